//! What can be wrong with a derivation that someone wrote.

use crate::calculus::Type;
use crate::support::{Halt, Name, Span};
use crate::typing::{Judgement, TypeError};

/// Why a written derivation is refused.
pub enum ProofError {
    Type(TypeError),
    Wrong {
        span: Span,
        rule: Name,
        fault: Box<ProofFault>,
    },
}

/// Why a line does not follow from its premises by its rule.
pub enum ProofFault {
    SecondConclusion,
    UnknownRule,
    /// The form of the term asks for this rule.
    OtherRule(&'static str),
    DoesNotApply,
    PremiseCount {
        expected: usize,
        found: usize,
    },
    MissingPremise(Judgement),
    /// T-Sub has its typing, and lacks its subtyping.
    MissingSubtyping(Type),
    WrongPremise {
        written: Judgement,
        wanted: Judgement,
        discrepancy: Discrepancy,
    },
    NeedlessPremise(Judgement),
    /// The context of a premise lacks this variable of the conclusion's.
    MissingAssumption(Name),
    /// It is a proper subtyping, and `subsumption` is off.
    SubsumptionOff,
    /// The premises give this type.
    OtherType(Type),
}

/// The part in which a premise differs from the one that is needed.
#[derive(Clone, Copy)]
pub enum Discrepancy {
    /// A typing stands for a subtyping, or the other way round.
    Sort,
    /// The two types of a subtyping have changed places.
    Reversed,
    Left,
    Right,
    BothSides,
    Term,
    Context,
}

pub type Verified<T = ()> = Result<T, ProofError>;

impl From<TypeError> for ProofError {
    fn from(error: TypeError) -> Self {
        ProofError::Type(error)
    }
}

impl From<Halt> for ProofError {
    fn from(halt: Halt) -> Self {
        ProofError::Type(halt.into())
    }
}
