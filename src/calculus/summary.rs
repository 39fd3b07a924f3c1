//! Facts that are gathered as a term is built, so that nobody has to walk it to learn them.

use super::{EffectSet, Inspect, Kind, Meaning, Recursion, Term, Type, TypeKind, View};

/// The methods of `Term` with the same names say what these are.
#[derive(Clone, Copy)]
pub struct Summary {
    pub loose: u32,
    pub loose_types: u32,
    pub size: u32,
    pub effects: EffectSet,
    pub awaited: u32,
    pub is_value: bool,
    pub is_symbolic: bool,
    pub has_gap: bool,
    /// Whether it names no definition. The body of a definition is not counted in `size`.
    pub is_shallow: bool,
}

impl Summary {
    pub fn of(kind: &Kind) -> Summary {
        let mut summary = Summary {
            loose: 0,
            loose_types: kind.annotation().map_or(0, Type::loose),
            size: 1,
            effects: EffectSet::default(),
            awaited: 0,
            is_value: true,
            is_symbolic: false,
            has_gap: kind.annotation().is_some_and(Type::has_gap),
            is_shallow: true,
        };
        kind.for_each_child(|child, binds| {
            let child = child.summary();
            summary.loose = summary.loose.max(child.loose.saturating_sub(binds.terms));
            summary.loose_types = summary
                .loose_types
                .max(child.loose_types.saturating_sub(binds.types));
            summary.size = summary.size.saturating_add(child.size);
            summary.is_value &= child.is_value;
            summary.is_shallow &= child.is_shallow;
            summary.inherit(child);
        });
        summary.note_form(kind);
        summary
    }

    /// Whether the term is so small that dropping it by recursion cannot overflow the stack.
    pub fn is_small(&self) -> bool {
        self.size <= 16 && self.is_shallow
    }

    /// Takes over the facts that pass up from a subterm, and also from a definition that the term names.
    fn inherit(&mut self, part: &Summary) {
        self.effects = self.effects.union(part.effects);
        self.is_symbolic |= part.is_symbolic;
        self.has_gap |= part.has_gap;
    }

    fn note_form(&mut self, kind: &Kind) {
        match kind {
            Kind::Var(index) => self.loose = index + 1,
            Kind::Constant(constant) => match &constant.meaning {
                Meaning::Effect(operation) => self.effects = EffectSet::of([operation.effect]),
                Meaning::Declared => {
                    self.is_symbolic = !matches!(constant.ty.shape(), TypeKind::Base(_))
                }
                Meaning::Builtin(builtin) => self.awaited = builtin.arity() as u32,
                Meaning::Failed => self.has_gap = true,
                Meaning::Fix | Meaning::Operation(_) => {}
            },
            Kind::Defined(definition) => {
                for member in definition.group() {
                    self.inherit(member.body.summary());
                }
                self.is_shallow = false;
                self.note_recursion(definition.recursion);
            }
            Kind::Rec(group) => {
                self.note_recursion(group.selected().map(|(_, recursion)| recursion))
            }
            Kind::Handle(_) | Kind::InMonad(_) => {
                for name in kind.held_names() {
                    self.inherit(name.summary());
                }
                self.is_value = matches!(kind, Kind::Handle(_));
            }
            Kind::Lambda { .. } | Kind::TypeLambda { .. } | Kind::Bind { .. } => {
                self.is_value = true
            }
            Kind::Apply(head, _) | Kind::TypeApply(head, ..) | Kind::Project(head, _) => {
                match head.awaited() {
                    0 => self.is_value &= head.is_neutral(),
                    1 => self.is_value &= !is_ready(head, kind),
                    awaited => self.awaited = awaited - 1,
                }
            }
            Kind::Unfold(inner) => self.is_value &= inner.may_become_fold(),
            Kind::Operate(..)
            | Kind::Compare(..)
            | Kind::If(..)
            | Kind::Let { .. }
            | Kind::Ascribe(..)
            | Kind::Case(..) => {
                self.is_value = false;
            }
            Kind::Hole(_) => self.has_gap = true,
            Kind::Return(_)
            | Kind::Record(_)
            | Kind::Location(_)
            | Kind::Literal(_)
            | Kind::Tag(..)
            | Kind::Fold(..) => {}
        }
    }

    fn note_recursion(&mut self, recursion: Option<Recursion>) {
        self.is_value = recursion.is_some();
        if let Some(Recursion::Structural { arguments }) = recursion {
            self.awaited = arguments;
        }
    }
}

/// For a `call` that gives `head` the last argument that it awaits: whether that may be a redex.
fn is_ready(head: &Term, call: &Kind) -> bool {
    let is_tag = call
        .argument()
        .is_some_and(|argument| matches!(argument.view(), View::Tag(..)));
    is_tag || head.head().recursion().is_none()
}
