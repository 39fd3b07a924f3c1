//! What the checkers of the source languages can object to, beyond what the core's can.

use crate::calculus::Type;
use crate::calculus::print::Text;
use crate::support::{Halt, Name, Span};
use crate::typing::{Stop, TypeError};

/// An error in a term of a language other than the core.
pub enum LanguageError {
    Type(TypeError),
    Source(Span, Box<SourceProblem>),
    Several(Vec<LanguageError>),
}

/// What is wrong, in the language's own terms.
pub enum SourceProblem {
    /// A name of the core whose type the language cannot express.
    NotImportable {
        name: Name,
        ty: Text,
    },
    /// A name of `cbv` that `cbn` lacks, or the other way round.
    OtherOrder(Name),

    /// An object against its self type, or an instance against its class.
    MissingMember {
        label: Name,
        owner: Type,
    },
    ExtraMember {
        label: Name,
        owner: Type,
    },
    /// A field where the self type has a method, or the other way round.
    OtherSortOfMember {
        label: Name,
        owner: Type,
        is_method: bool,
    },
    SelfTypesDiffer {
        first: Span,
    },
    NotAnObject(Type),
    NoSuchMember {
        object: Type,
        label: Name,
        nearest: Option<Name>,
    },
    NotAField(Option<Name>),

    /// `parts` are the innermost pair that cannot be unified.
    Clash {
        found: Type,
        expected: Type,
        parts: [Type; 2],
        reason: Clash,
    },
    UnknownTuple,
    /// In ML, a tag that no declared variant has.
    UnknownTag {
        tag: Name,
        nearest: Option<Name>,
    },
    NoInstance(Text),
    /// A method of an instance needs that very instance.
    OwnInstance(Text),
    Ambiguous {
        variable: Name,
        scheme: Text,
    },
    Overlap {
        first: Span,
    },
    NotAClass(Name),
    IllFormedHead(&'static str),
}

/// Why two types of ML cannot be unified.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Clash {
    Different,
    Infinite,
    /// A variable that a signature quantifies would have to be one particular type.
    Rigid,
}

impl SourceProblem {
    /// The error for this problem at a place.
    pub fn at(self, span: Span) -> LanguageError {
        LanguageError::Source(span, Box::new(self))
    }
}

impl From<TypeError> for LanguageError {
    fn from(error: TypeError) -> LanguageError {
        LanguageError::Type(error)
    }
}

impl From<Stop> for LanguageError {
    fn from(stop: Stop) -> LanguageError {
        LanguageError::Type(stop.into())
    }
}

impl From<Halt> for LanguageError {
    fn from(halt: Halt) -> LanguageError {
        LanguageError::Type(halt.into())
    }
}
