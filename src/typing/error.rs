//! What the resolver and the checker can object to. The wording is in `render`.

use super::{Refutation, Stop};
use crate::calculus::{EffectId, Operator, Pattern, Site, Term, Type};
use crate::support::{Halt, Name, Span};
use crate::syntax::Language;

/// A problem at a place, perhaps with a guess at the slip behind it.
#[derive(Clone)]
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

/// What is wrong.
#[derive(Clone)]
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

    /// Its place does not give it a type either. `expected` is what the place wants, if that is no function.
    UnannotatedParameter {
        expected: Option<Type>,
    },
    /// `???`, with what its place expects and the names that it can use.
    Hole {
        expected: Option<Type>,
        locals: Vec<(Name, Type)>,
    },
    UnannotatedRecursion(Name),
    MissingFoldType,
    /// `fix` or `display`, without a type argument.
    BareConstant(Name),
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
    /// Each operand is data, but their join is not.
    Incomparable {
        operator: Operator,
        left: Type,
        right: Type,
    },
    /// The argument of `display`, and the part of its type that is not data.
    NotData {
        ty: Type,
        part: Type,
    },
    NotAList(Type),
    PatternMismatch {
        pattern: Pattern,
        ty: Type,
    },
    FloatPattern,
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
        missed: Vec<Term>,
        site: Site,
    },
    /// A `rec` whose type is not pointed, and whose recursion is not structural either.
    NotStructural {
        function: Name,
        /// Whether the function has a parameter of a variant type at all.
        has_variant: bool,
        /// The call that is not smaller.
        call: Option<Span>,
        /// The result types that are not pointed.
        results: Vec<Type>,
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
    Effect(EffectProblem),
    /// The term is well typed, but rests on a declaration that failed, and so cannot be used.
    UsesFailed,
    Stop(Stop),
}

/// What is wrong with a declared effect, a handler or a monad.
#[derive(Clone)]
pub enum EffectProblem {
    /// An operation's type does not end in `T R`, or has a `forall` after an arrow.
    OperationType(Type),
    TooManyParameters,
    NotAnOperation(Name),
    /// A clause has other numbers of type variables or of patterns than these, which are its operation's.
    ClauseArity {
        operation: Name,
        type_parameters: usize,
        parameters: usize,
    },
    /// The type of a clause's result mentions the clause's own type variable.
    Escapes(Type),
    NotAMonad(Name),
    /// A monad lacks this definition.
    MissingDefinition(&'static str),
    UnknownDefinition(Name),
    /// Nothing says what this parameter of the monad is.
    UnknownParameter {
        monad: Name,
        parameter: Name,
    },
}

impl EffectProblem {
    pub fn at(self, span: Span) -> TypeError {
        Problem::Effect(self).at(span)
    }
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
        if name == "_" {
            [Sequenced::BesideSemicolon; 2]
        } else {
            [Sequenced::Bound, Sequenced::Body]
        }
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
    /// The body of one clause of a handler.
    Clause,
    /// A part of a `let <=` in a declared monad.
    InMonad,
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
#[derive(Clone)]
pub enum Hint {
    MissingReturn,
    /// A handler's type was inferred from its other clauses, and would have to be this one.
    WiderHandler(Type),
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

/// Something that is allowed, and most likely not meant.
#[derive(Clone)]
pub struct Warning {
    pub span: Span,
    pub reason: Unreachable,
}

/// Why a part of a term will never run.
#[derive(Clone)]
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
        TypeError {
            span,
            problem: Box::new(self),
            hint: None,
        }
    }

    /// An error that is to get the place of the term around it.
    pub fn unplaced(self) -> TypeError {
        self.at(Span::NONE)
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
