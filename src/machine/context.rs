//! Contexts, kept as a stack of frames around a focus, so that a step costs the same at any depth.

use crate::calculus::print::Surroundings;
use crate::calculus::{Arm, Builtin, EffectId, Kind, Role, Term, Type, TypeKind};
use crate::support::{List, deep};

/// What the context lets happen in its hole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    /// The context is an `E`: effects happen here.
    Active,
    /// The head of a run of applications and projections that is in an `E`: `fix` unfolds here.
    Head,
    /// Any other `C`: pure rules only.
    Inert,
}

/// `parent` with a hole for its subterm number `index`.
#[derive(Clone)]
pub struct Frame {
    pub parent: Term,
    pub index: usize,
    /// The subterms left of the hole as they are now, nearest first; empty while none has changed.
    left: List<Term>,
    pub hole: Position,
    /// Whether what is in the hole is about to be taken apart, so that a `fold` is in the way.
    pub inspects: bool,
    /// The effects of the handlers whose frames are this one or around it, innermost first.
    pub handlers: List<EffectId>,
    /// Whether a step in the hole can make an eta redex of this frame, or of one around it.
    pub is_under_eta: bool,
    /// Whether the hole is a part of some data that a pattern, a comparison or a function is waiting for.
    pub is_matched: bool,
}

/// A term as a subterm in focus and the frames around it.
#[derive(Clone)]
pub struct Cursor {
    pub focus: Term,
    pub frames: List<Frame>,
    /// `Active` if the entry is a computation.
    pub(super) root: Position,
    /// Whether a term may step to one of a smaller type. If not, `eta.rec` must not add fields.
    pub subsumes: bool,
    /// The fewest frames that there have been since this was last set.
    pub shallowest: usize,
}

impl Cursor {
    pub fn new(term: Term, is_computation: bool) -> Cursor {
        Cursor {
            focus: term,
            frames: List::default(),
            root: if is_computation {
                Position::Active
            } else {
                Position::Inert
            },
            subsumes: true,
            shallowest: 0,
        }
    }

    pub fn position(&self) -> Position {
        self.frames.top().map_or(self.root, |frame| frame.hole)
    }

    pub fn is_inspected(&self) -> bool {
        self.position() == Position::Active || self.frames.top().is_some_and(|frame| frame.inspects)
    }

    pub fn handlers(&self) -> List<EffectId> {
        self.frames
            .top()
            .map(|frame| frame.handlers.clone())
            .unwrap_or_default()
    }

    /// Moves into a subterm, which must exist.
    pub fn down(&mut self, index: usize) {
        let parent = self.focus.clone();
        self.enter(parent, index, List::default());
    }

    /// The grammar of contexts. For subterm number `index` of `parent`: its position, and whether it is inspected.
    /// If `parent` is a handler around it, that is added to `handlers`.
    fn hole_in(
        &self,
        parent: &Term,
        index: usize,
        handlers: &mut List<EffectId>,
    ) -> (Position, bool) {
        use Kind::*;
        let here = self.position();
        match (parent.kind(), index) {
            // E ::= let x <= E in t | try E catch {...}
            (Bind { .. } | Handle(_), 0) if here == Position::Active => (Position::Active, true),
            (Bind { .. } | Handle(_), 0) => (Position::Inert, true),
            (Apply(..) | TypeApply(..) | Project(..), 0) => (here.head(), true),
            (Unfold(_), 0) => (here.head(), false),
            (Operate(..), _) | (If(..), 0) => (Position::Inert, true),
            // A nested pattern sees through a `fold`.
            (Case(_, arms), 0) => (Position::Inert, arms.iter().all(Arm::is_simple)),
            (Apply(function, _), _) => match function.as_operation() {
                // E ::= handle E h
                Some((_, operation, 2))
                    if matches!(operation.role, Role::Handler { .. }) && self.is_applied_in_e() =>
                {
                    handlers.push(operation.effect);
                    (Position::Active, true)
                }
                Some((_, operation, lacking)) => {
                    let parameter = operation.inspects.len().checked_sub(lacking);
                    let is_needed =
                        parameter.is_some_and(|at| operation.inspects.get(at) == Some(&true));
                    (Position::Inert, is_needed && here != Position::Inert)
                }
                None => (Position::Inert, awaits_literal(function)),
            },
            _ => (Position::Inert, false),
        }
    }

    fn enter(&mut self, parent: Term, index: usize, left: List<Term>) {
        use Kind::*;
        let mut handlers = self.handlers();
        let (hole, inspects) = self.hole_in(&parent, index, &mut handlers);
        let is_under_eta = matches!(
            (parent.kind(), index),
            (Lambda { .. } | Record(_), _) | (Bind { .. }, 1)
        ) || self.frames.top().is_some_and(|frame| frame.is_under_eta);
        let is_matched = match (parent.kind(), index) {
            (Case(..), 0) => !inspects,
            (Compare(..), _) => true,
            (Apply(function, _), 1) => function.awaited() > 0,
            (Record(_) | Tag(..) | Fold(..), _) => {
                self.frames.top().is_some_and(|frame| frame.is_matched)
            }
            _ => false,
        };
        let (child, _) = parent.kind().child(index).expect("the subterm exists");
        self.focus = child.clone();
        self.frames.push(Frame {
            parent,
            index,
            left,
            hole,
            inspects,
            handlers,
            is_under_eta,
            is_matched,
        });
    }

    /// Whether the focus is the function of an application that is in an `E`.
    fn is_applied_in_e(&self) -> bool {
        let mut frames = self.frames.iter();
        frames
            .next()
            .is_some_and(|frame| frame.index == 0 && matches!(frame.parent.kind(), Kind::Apply(..)))
            && frames.next().map_or(self.root, |outer| outer.hole) == Position::Active
    }

    pub(super) fn pop(&mut self) -> Option<Frame> {
        let frame = self.frames.pop();
        self.shallowest = self.shallowest.min(self.frames.len());
        frame
    }

    /// Fills the innermost frame with the focus, and returns the number of its hole.
    pub fn up(&mut self) -> Option<usize> {
        let Frame {
            parent,
            index,
            left,
            ..
        } = self.pop()?;
        self.focus = fill(&parent, index, &left, self.focus.clone());
        Some(index)
    }

    /// Moves to the next subterm of the parent, which must exist.
    pub fn right(&mut self) {
        let Some(Frame {
            parent,
            index,
            mut left,
            ..
        }) = self.pop()
        else {
            return;
        };
        // A wide record is rebuilt once, at the end. Any other parent decides what its next hole is.
        if matches!(parent.kind(), Kind::Record(_)) {
            if left.is_empty() && !is_child(&parent, index, &self.focus) {
                for (sibling, _) in parent.kind().children().take(index) {
                    left.push(sibling.clone());
                }
                left.push(self.focus.clone());
            } else if !left.is_empty() {
                left.push(self.focus.clone());
            }
            self.enter(parent, index + 1, left);
        } else {
            self.enter(
                fill(&parent, index, &left, self.focus.clone()),
                index + 1,
                List::default(),
            );
        }
    }

    pub fn whole(&self) -> Term {
        self.around(self.focus.clone(), usize::MAX).0
    }

    /// Fills frames with `term`, innermost first, while the result has at most `most_nodes`. Also
    /// says how many it filled.
    pub fn around(&self, mut term: Term, most_nodes: usize) -> (Term, usize) {
        for (filled, frame) in self.frames.iter().enumerate() {
            let larger = fill(&frame.parent, frame.index, &frame.left, term.clone());
            if larger.size() as usize > most_nodes {
                return (term, filled);
            }
            term = larger;
        }
        (term, self.frames.len())
    }

    /// The innermost `count` frames, filled with `term`.
    pub fn filled(&self, term: Term, count: usize) -> Term {
        self.frames.iter().take(count).fold(term, |term, frame| {
            fill(&frame.parent, frame.index, &frame.left, term)
        })
    }

    /// The numbers of the subterms that lead from the root to the focus.
    pub fn path(&self) -> Vec<usize> {
        self.frames
            .oldest_first()
            .iter()
            .map(|frame| frame.index)
            .collect()
    }

    /// The type that is written for a global name, for a parameter around the focus, or for a field of either.
    pub fn declared_type(&self, term: &Term) -> Option<Type> {
        match term.kind() {
            Kind::Project(record, label) => match deep(|| self.declared_type(record))?.shape() {
                TypeKind::Record(fields) => fields.get(label).cloned(),
                _ => None,
            },
            Kind::Var(index) => {
                // The form of each binder, once for each variable that it binds.
                let mut binders = self.frames.iter().flat_map(|frame| {
                    let form = frame.parent.kind();
                    std::iter::repeat_n(form, form.bound_names(frame.index).len())
                });
                match binders.nth(*index as usize)? {
                    Kind::Lambda { annotation, .. } => Some(annotation.clone()),
                    _ => None,
                }
            }
            _ => term.global_type(),
        }
    }

    /// The names that are bound outside the innermost `skipped` frames.
    pub fn surroundings(&self, skipped: usize) -> Surroundings {
        let mut names = Surroundings::default();
        let frames = self.frames.oldest_first();
        for Frame { parent, index, .. } in &frames[..frames.len() - skipped] {
            names
                .types
                .extend_from_slice(parent.kind().bound_type_names(*index));
            names.terms.extend(parent.kind().bound_names(*index));
        }
        names
    }
}

impl Position {
    /// The position of `t` in `t u` or `t.l`, if that stands at this one.
    fn head(self) -> Position {
        if self == Position::Inert {
            self
        } else {
            Position::Head
        }
    }
}

/// Whether it is a built-in function whose next argument must be a literal.
fn awaits_literal(function: &Term) -> bool {
    function.awaited() > 0
        && function
            .head()
            .as_builtin()
            .is_some_and(|builtin| builtin != Builtin::Display)
}

fn is_child(parent: &Term, index: usize, term: &Term) -> bool {
    parent
        .kind()
        .child(index)
        .is_some_and(|(child, _)| child.address() == term.address())
}

/// `parent` with `term` for its subterm number `index`, and with `left` for those before it, if any have changed.
fn fill(parent: &Term, index: usize, left: &List<Term>, term: Term) -> Term {
    if !left.is_empty() {
        return parent.with_children(left.oldest_first().into_iter().cloned().chain([term]));
    }
    if is_child(parent, index, &term) {
        return parent.clone();
    }
    parent.with_children(
        parent
            .kind()
            .children()
            .take(index)
            .map(|(child, _)| child.clone())
            .chain([term]),
    )
}
