//! Terms. Variables are de Bruijn indices; binders keep their names only for printing.

use std::rc::Rc;

use smallvec::SmallVec;

use super::{Constant, Definition, EffectSet, Fields, Literal, Location, Meaning, Operation, Operator};
use super::{Type, TypeKind};
use crate::support::{Name, Span};

#[derive(Clone)]
pub enum Kind {
    // Brunotte, Figure 5.
    /// Counts term binders only; type binders have their own indices.
    Var(u32),
    Constant(Rc<Constant>),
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
    Defined(Rc<Definition>),
    Literal(Literal),
    Operate(Operator, Term, Term),
    If(Term, Term, Term),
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
    /// Without a type, it is part of a list literal that has not been checked yet.
    Fold(Option<Type>, Term),
    Unfold(Term),
}

/// Whether a type stood in the source at this place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Written {
    Explicit,
    Implied,
}

/// Every arm binds one variable. Without a tag it is `_ => body`.
#[derive(Clone)]
pub struct Arm {
    pub tag: Option<Name>,
    pub name: Name,
    pub body: Term,
    pub span: Span,
}

impl Arm {
    pub fn accepts(&self, tag: &str) -> bool {
        self.tag.as_deref().is_none_or(|own| own == tag)
    }
}

#[derive(Clone)]
pub struct Term(Rc<Node>);

struct Node {
    kind: Kind,
    span: Span,
    summary: Summary,
}

/// Facts gathered as a term is built, which let traversals skip it.
#[derive(Clone, Copy)]
struct Summary {
    loose: u32,
    loose_types: u32,
    size: u32,
    effects: EffectSet,
    is_value: bool,
    is_symbolic: bool,
    /// Whether it names no definition, behind which there may be more than its size tells.
    is_shallow: bool,
}

impl Summary {
    fn of(kind: &Kind) -> Summary {
        let effects = EffectSet::default();
        let mut own = Summary {
            loose: 0,
            loose_types: 0,
            size: 1,
            effects,
            is_value: true,
            is_symbolic: false,
            is_shallow: true,
        };
        kind.for_each_child(|child, binds| {
            let child = child.0.summary;
            own.loose = own.loose.max(child.loose.saturating_sub(binds.terms));
            own.loose_types = own.loose_types.max(child.loose_types.saturating_sub(binds.types));
            own.size = own.size.saturating_add(child.size);
            own.effects = own.effects.union(child.effects);
            own.is_value &= child.is_value;
            own.is_symbolic |= child.is_symbolic;
            own.is_shallow &= child.is_shallow;
        });
        own.loose_types = own.loose_types.max(kind.annotation().map_or(0, Type::loose));
        match kind {
            Kind::Var(index) => own.loose = index + 1,
            Kind::Constant(constant) => match &constant.meaning {
                Meaning::Effect(operation) => own.effects = EffectSet::of([operation.effect]),
                Meaning::Declared => own.is_symbolic = !matches!(constant.ty.shape(), TypeKind::Base(_)),
                _ => {}
            },
            Kind::Defined(definition) => {
                own.effects = definition.body.effects();
                own.is_symbolic = definition.body.is_symbolic();
                (own.is_value, own.is_shallow) = (definition.recursive, false);
            }
            Kind::Lambda { .. } | Kind::TypeLambda { .. } | Kind::Bind { .. } => own.is_value = true,
            Kind::Apply(head, _) | Kind::TypeApply(head, ..) | Kind::Project(head, _) => {
                own.is_value &= head.is_neutral();
            }
            Kind::Unfold(inner) => own.is_value &= inner.may_become_fold(),
            Kind::Operate(..) | Kind::If(..) | Kind::Let { .. } | Kind::Ascribe(..) | Kind::Case(..) => {
                own.is_value = false;
            }
            _ => {}
        }
        own
    }
}

impl Term {
    pub fn new(kind: Kind) -> Term {
        Term::at(Span::NONE, kind)
    }

    pub fn at(span: Span, kind: Kind) -> Term {
        Term(Rc::new(Node { summary: Summary::of(&kind), kind, span }))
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

    /// Whether this, if it is a value, is still one when it is applied or projected.
    pub fn is_neutral(&self) -> bool {
        match self.kind() {
            Kind::Constant(constant) => !constant.is_primitive(),
            Kind::Var(_) | Kind::Defined(_) | Kind::Unfold(_) => true,
            Kind::Apply(..) | Kind::TypeApply(..) | Kind::Project(..) => true,
            _ => false,
        }
    }

    /// Whether `unfold` must wait for this. The constants of effects, and `fix @A`, never give a `fold`.
    pub fn may_become_fold(&self) -> bool {
        self.is_neutral() && self.as_operation().is_none() && self.as_fix_instance().is_none()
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
        let Kind::Apply(head, function) = self.kind() else { return None };
        Some((head.as_fix_instance()?, function))
    }

    fn as_fix_instance(&self) -> Option<&Type> {
        let Kind::TypeApply(constant, ty, _) = self.kind() else { return None };
        constant.is_fix().then_some(ty)
    }

    pub fn is_fix(&self) -> bool {
        matches!(self.kind(), Kind::Constant(constant) if matches!(constant.meaning, Meaning::Fix))
    }

    /// For an effect's constant with some arguments: the constant, and how many it still lacks.
    pub fn as_operation(&self) -> Option<(&Constant, &Operation, usize)> {
        if self.effects() == EffectSet::default() {
            return None;
        }
        let (mut head, mut given) = (self, 0);
        while let Kind::Apply(function, _) | Kind::TypeApply(function, ..) = head.kind()
            && given < Term::MOST_ARGUMENTS
        {
            (head, given) = (function, given + 1);
        }
        let Kind::Constant(constant) = head.kind() else { return None };
        let operation = constant.operation()?;
        Some((
            constant,
            operation,
            (operation.type_parameters + operation.inspects.len()).checked_sub(given)?,
        ))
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
impl Drop for Node {
    fn drop(&mut self) {
        if self.summary.size <= 16 && self.summary.is_shallow {
            return;
        }
        let (mut kind, mut waiting) =
            (std::mem::replace(&mut self.kind, Kind::Var(0)), SmallVec::<[Term; 8]>::new());
        loop {
            let body = if let Kind::Defined(definition) = &kind { Some(&definition.body) } else { None };
            let parts = kind.children().map(|(child, _)| child).chain(body);
            waiting.extend(parts.filter(|part| part.size() > 16 || !part.0.summary.is_shallow).cloned());
            drop(kind);
            let Some(mut last) = std::iter::from_fn(|| waiting.pop()).find_map(|term| Rc::into_inner(term.0))
            else {
                return;
            };
            kind = std::mem::replace(&mut last.kind, Kind::Var(0));
        }
    }
}
