//! What the resolver and the checker can object to. The wording is in `render`.

use super::{Refutation, Stop};
use crate::calculus::{EffectId, Operator, Type};
use crate::support::{Halt, Name, Span};
use crate::syntax::Language;

pub struct TypeError {
    pub span: Span,
    pub problem: Box<Problem>,
    pub hint: Option<Hint>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Term,
    Type,
}

pub enum Problem {
    Unbound {
        name: Name,
        sort: Sort,
        nearest: Option<Name>,
    },
    /// A `def` without `rec` names itself.
    NotYetBound(Name),
    NoSuchCell(usize),
    WrongArity {
        name: Name,
        expected: usize,
        found: usize,
    },
    NotABaseType(Name),
    NoJoin {
        pair: [Type; 2],
        bounds: [Type; 2],
    },
    DuplicateLabel {
        label: Name,
        first: Span,
    },
    NotContractive(Name),
    /// A form that this language lacks.
    Foreign {
        form: &'static str,
        language: Language,
    },

    UnannotatedParameter(Name),
    UnannotatedRecursion(Name),
    MissingFoldType,
    BareFix,
    CannotInfer {
        variable: Name,
        /// How many type arguments come before it.
        earlier: usize,
        function: Type,
    },

    Mismatch {
        found: Type,
        expected: Type,
        demand: Demand,
        refutation: Refutation,
    },
    NotComparable(Operator, Type),
    NotAFunction(Type),
    NotPolymorphic(Type),
    NotARecord(Type, Name),
    NoField {
        record: Type,
        label: Name,
        nearest: Option<Name>,
    },
    NotAComputation {
        found: Type,
        place: Sequenced,
    },
    NotAVariant(Type),
    NotRecursive(Type),
    NotExhaustive {
        subject: Type,
        missing: Vec<Name>,
    },
    NotPointed {
        ty: Type,
        culprit: Type,
    },
    EffectOff {
        effect: EffectId,
        name: Name,
        is_hidden: bool,
    },
    Stop(Stop),
}

/// Where a `let <=` wants a computation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sequenced {
    Bound,
    Body,
    BesideSemicolon,
}

impl Sequenced {
    /// The two places in `let name <= t in u`.
    pub fn of(name: &str) -> [Sequenced; 2] {
        if name == "_" { [Sequenced::BesideSemicolon; 2] } else { [Sequenced::Bound, Sequenced::Body] }
    }
}

/// Why a term had to have a type.
#[derive(Clone, Copy)]
pub enum Demand {
    Argument {
        function: Span,
    },
    /// The two parts of a `try`.
    Tried,
    Handler,
    Operand(Operator),
    Condition,
    /// Without subsumption there are no joins.
    Branch,
    Ascription,
    ResultType,
    Bound,
    Fold,
    /// An object's type gives it to a field or a method.
    Member,
    /// A command asked whether it does.
    Query,
}

/// The slip that most likely lies behind an error.
pub enum Hint {
    MissingReturn,
    /// `bound_at` is the `let x =` that named the computation, if one did.
    ComputationAsValue {
        bound_at: Option<(Name, Span)>,
    },
    /// Only some branches are computations, so their join is `Top`.
    MixedBranches,
    NeedsUnfold,
    NeedsFold,
    NeedsTypeArgument,
    CapitalisedBoolean,
    /// A function gives a value where it must give a computation.
    MissingReturnInside,
    /// `[a]` for `[a,]`.
    ListOfOne,
    /// `print a ++ b`
    UnbracketedArgument,
    /// `f -1`
    NegativeArgument,
    MissingArgument,
    /// `print a print b`
    MissingSemicolon,
    NeedsDeref,
    NeedsShow,
    /// An alias names itself.
    NeedsMu,
}

pub struct Warning {
    pub span: Span,
    pub reason: Unreachable,
}

pub enum Unreachable {
    NoSuchTag {
        tag: Name,
        subject: Type,
    },
    AlreadyCovered,
    /// `{}` is pointed, being a record of no fields, but it is no computation.
    PureRecursion,
}

impl Problem {
    pub fn at(self, span: Span) -> TypeError {
        TypeError { span, problem: Box::new(self), hint: None }
    }
}

impl From<Stop> for Problem {
    fn from(stop: Stop) -> Problem {
        Problem::Stop(stop)
    }
}

impl From<Stop> for TypeError {
    fn from(stop: Stop) -> TypeError {
        Problem::Stop(stop).at(Span::NONE)
    }
}

impl From<Halt> for TypeError {
    fn from(halt: Halt) -> TypeError {
        Stop::from(halt).into()
    }
}
