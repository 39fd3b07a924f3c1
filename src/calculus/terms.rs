//! Terms. Variables are de Bruijn indices; binders keep their names only for printing.

use std::rc::Rc;

use smallvec::SmallVec;

use super::summary::Summary;
use super::{
    Arm, Builtin, Constant, Defined, EffectSet, Fields, Group, Handler, InMonad, Literal, Location,
    Meaning, Operation, Operator, Site, Type,
};
use crate::support::{Name, Span};

/// The forms of a term. A `Name` knows where it was written.
#[derive(Clone)]
pub enum Kind {
    // Brunotte, Figure 5.
    /// Counts term binders only; type binders have their own indices.
    Var(u32),
    Constant(Rc<Constant>),
    /// An annotation that was left out is a `Gap`, until the checker fills it in.
    Lambda {
        name: Name,
        annotation: Type,
        body: Term,
    },
    Apply(Term, Term),
    /// `[t]`
    Return(Term),
    /// `let name <= first in rest`
    Bind {
        name: Name,
        first: Term,
        rest: Term,
    },
    Record(Fields<Term>),
    Project(Term, Name),

    // What programs need besides.
    Location(Rc<Location>),
    Defined(Defined),
    Literal(Literal),
    Operate(Operator, Term, Term),
    /// A comparison of data or of floats. The checker makes it from an `Operate`, and stores the closed type
    /// that the operands are compared at.
    Compare(Operator, Type, Term, Term),
    If(Term, Term, Term),
    Rec(Box<Group>),
    Hole(Hole),
    Let {
        name: Name,
        value: Term,
        body: Term,
    },
    /// An implied one is a declared result type. The checker takes it out, as it needs no step.
    Ascribe(Term, Type, Written),

    // Polymorphism, variants and recursive types.
    TypeLambda {
        name: Name,
        bound: Type,
        body: Term,
    },
    TypeApply(Term, Type, Written),
    Tag(Name, Term),
    Case(Term, Vec<Arm>),
    /// An implied one is a cell of `[a, b]` or of `a :: rest`, which has no type until it is checked.
    Fold(Option<Type>, Term, Written),
    Unfold(Term),

    // Declared effects and monads.
    Handle(Box<Handler>),
    InMonad(Box<InMonad>),
}

/// Whether a type stood in the source at this place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Written {
    Explicit,
    Implied,
}

/// A part of a term that is missing. A term that has one is checked, and never run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Hole {
    /// `???`
    Written,
    /// What stood here could not be resolved, and that has been reported.
    Unresolved,
}

/// A term. It is immutable, and cheap to copy.
#[derive(Clone)]
pub struct Term(Rc<TermNode>);

struct TermNode {
    kind: Kind,
    span: Span,
    summary: Summary,
}

impl Term {
    pub(super) fn summary(&self) -> &Summary {
        &self.0.summary
    }

    pub fn new(kind: Kind) -> Term {
        Term::at(Span::NONE, kind)
    }

    pub fn at(span: Span, kind: Kind) -> Term {
        Term(Rc::new(TermNode {
            summary: Summary::of(&kind),
            kind,
            span,
        }))
    }

    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    pub fn span(&self) -> Span {
        self.0.span
    }

    /// Identifies this node for as long as it lives.
    pub fn address(&self) -> usize {
        Rc::as_ptr(&self.0) as usize
    }

    /// Whether a traversal may meet this node again, and it is large enough for that to matter.
    pub fn is_worth_remembering(&self) -> bool {
        self.size() > super::type_substitution::WORTH_REMEMBERING && Rc::strong_count(&self.0) > 1
    }

    /// One more than the highest term index that points out of this term.
    pub fn loose(&self) -> u32 {
        self.0.summary.loose
    }

    pub fn loose_types(&self) -> u32 {
        self.0.summary.loose_types
    }

    pub fn is_closed(&self) -> bool {
        self.loose() == 0 && self.loose_types() == 0
    }

    /// The number of nodes as printed, saturating.
    pub fn size(&self) -> u32 {
        self.0.summary.size
    }

    /// The effects whose constants it mentions, also through definitions.
    pub fn effects(&self) -> EffectSet {
        self.0.summary.effects
    }

    /// Whether it has no step outside binders, so long as it is not in an evaluation context.
    pub fn is_value(&self) -> bool {
        self.0.summary.is_value
    }

    /// Whether it mentions a declared constant that evaluation could get stuck on.
    pub fn is_symbolic(&self) -> bool {
        self.0.summary.is_symbolic
    }

    /// Whether a part of it is missing or has failed: it has a hole, an omitted or invalid type, or a name
    /// whose definition failed.
    pub fn has_gap(&self) -> bool {
        self.0.summary.has_gap
    }

    /// For a built-in or structurally recursive function: how many more arguments it needs before it can step.
    pub fn awaited(&self) -> u32 {
        self.0.summary.awaited
    }

    /// Whether this, if it is a value, is still one when it is applied or projected.
    pub fn is_neutral(&self) -> bool {
        match self.kind() {
            Kind::Constant(constant) => constant.builtin().is_none(),
            Kind::Var(_) | Kind::Defined(_) | Kind::Rec(_) | Kind::Unfold(_) => true,
            Kind::Apply(..) | Kind::TypeApply(..) | Kind::Project(..) => true,
            _ => false,
        }
    }

    /// Whether `unfold` must wait for this. The constants of effects, and `fix @A`, never give a `fold`.
    pub fn may_become_fold(&self) -> bool {
        self.is_neutral()
            && self.awaited() == 0
            && self.as_operation().is_none()
            && self.as_request().is_none()
            && self.as_fix_instance().is_none()
    }

    /// The name of a constant or a definition.
    pub fn global_name(&self) -> Option<&str> {
        match self.kind() {
            Kind::Constant(constant) => Some(&constant.name),
            Kind::Defined(definition) => Some(&definition.name),
            _ => None,
        }
    }

    /// The type of a constant, a definition or a literal.
    pub fn global_type(&self) -> Option<Type> {
        match self.kind() {
            Kind::Constant(constant) => Some(constant.ty.clone()),
            Kind::Defined(definition) => Some(definition.ty.clone()),
            _ => self.as_literal().map(|literal| literal.primitive().into()),
        }
    }

    pub fn is_unit(&self) -> bool {
        matches!(self.kind(), Kind::Record(fields) if fields.is_empty())
    }

    pub fn as_literal(&self) -> Option<&Literal> {
        match self.kind() {
            Kind::Literal(literal) => Some(literal),
            _ => None,
        }
    }

    /// The type and the function of `fix @A t`.
    pub fn as_fix(&self) -> Option<(&Type, &Term)> {
        let Kind::Apply(head, function) = self.kind() else {
            return None;
        };
        Some((head.as_fix_instance()?, function))
    }

    fn as_fix_instance(&self) -> Option<&Type> {
        let Kind::TypeApply(constant, ty, _) = self.kind() else {
            return None;
        };
        constant.is_fix().then_some(ty)
    }

    pub fn is_fix(&self) -> bool {
        matches!(self.kind(), Kind::Constant(constant) if matches!(constant.meaning, Meaning::Fix))
    }

    pub fn as_builtin(&self) -> Option<Builtin> {
        match self.kind() {
            Kind::Constant(constant) => constant.builtin(),
            _ => None,
        }
    }

    /// Whether it is `fix` or `display`, which exist only at some types, and so need their type argument.
    pub fn is_restricted(&self) -> bool {
        self.is_fix() || self.as_builtin() == Some(Builtin::Display)
    }

    /// For `display @A t`: the type and the argument.
    pub fn as_display(&self) -> Option<(&Type, &Term)> {
        let Kind::Apply(instance, argument) = self.kind() else {
            return None;
        };
        let Kind::TypeApply(constant, ty, _) = instance.kind() else {
            return None;
        };
        (constant.as_builtin() == Some(Builtin::Display)).then_some((ty, argument))
    }

    /// For the body of a binder that was written with a pattern in place of its variable: the one arm.
    pub fn as_parameter_match(&self) -> Option<&Arm> {
        let Kind::Case(subject, arms) = self.kind() else {
            return None;
        };
        arms.first()
            .filter(|arm| arm.site == Site::Parameter && matches!(subject.kind(), Kind::Var(0)))
    }

    /// For the body of a binder: the body as it was written, without the match that a pattern stands for.
    pub fn written_body(&self) -> &Term {
        match self.as_parameter_match() {
            Some(arm) => &arm.body,
            None => self,
        }
    }

    /// For an effect's constant with some arguments: the constant, and how many it still lacks.
    pub fn as_operation(&self) -> Option<(&Constant, &Operation, usize)> {
        if self.effects() == EffectSet::default() {
            return None;
        }
        let (constant, given) = self.as_constant_call()?;
        let operation = constant.operation()?;
        let arity = operation.type_parameters + operation.inspects.len();
        Some((constant, operation, arity.checked_sub(given)?))
    }

    /// For a constant with at most `MOST_ARGUMENTS` arguments of either sort: the constant, and their number.
    pub(super) fn as_constant_call(&self) -> Option<(&Rc<Constant>, usize)> {
        let mut head = self;
        for given in 0..=Term::MOST_ARGUMENTS {
            match head.kind() {
                Kind::Apply(function, _) | Kind::TypeApply(function, ..) => head = function,
                Kind::Constant(constant) => return Some((constant, given)),
                _ => break,
            }
        }
        None
    }

    /// No constant of an effect takes more, types included.
    pub const MOST_ARGUMENTS: usize = 16;
}

impl From<Literal> for Term {
    fn from(literal: Literal) -> Term {
        Term::new(Kind::Literal(literal))
    }
}

/// Reduction can build a term of any depth, so its nodes are taken apart in a loop.
impl Drop for TermNode {
    fn drop(&mut self) {
        if self.summary.is_small() {
            return;
        }
        let mut kind = std::mem::replace(&mut self.kind, Kind::Var(0));
        let mut waiting = SmallVec::<[Term; 8]>::new();
        loop {
            let group = if let Kind::Defined(definition) = &kind {
                definition.group()
            } else {
                &[]
            };
            let parts = kind
                .children()
                .map(|(child, _)| child)
                .chain(group.iter().map(|member| &member.body));
            waiting.extend(parts.filter(|part| !part.summary().is_small()).cloned());
            drop(kind);
            // Go on with the next waiting node that nothing else holds.
            let Some(mut last) =
                std::iter::from_fn(|| waiting.pop()).find_map(|term| Rc::into_inner(term.0))
            else {
                return;
            };
            kind = std::mem::replace(&mut last.kind, Kind::Var(0));
        }
    }
}
