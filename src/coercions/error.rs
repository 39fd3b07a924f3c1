//! Why a translation out of the core can fail.

use crate::calculus::Type;
use crate::support::{Halt, Span};
use crate::typing::{Stop, TypeError};

/// Why a term, a subtyping or a written coercion has no translation.
pub enum CoercionError {
    Type(TypeError),
    /// A construct that the translation does not cover.
    Outside(Construct, Span),
    /// A coercion that someone wrote does not lead from the first type to the second.
    Misfit(Span, Type, Type),
    /// Nothing says what the type after this coercion is.
    UnknownMiddle(Span),
    /// What a coercion variable stands for must act on a type former.
    Unguarded(Span),
    /// A translation failed the target's checker, which a theorem rules out.
    IllTyped(&'static str),
}

/// What a translation may not cover.
#[derive(Clone, Copy)]
pub enum Construct {
    /// Between `Ref` types whose contents are equivalent, but not the same.
    CellConversion,
    Location,
    /// `Top` has been put for a variable that is a bound, where no conversion can reach.
    TopAsBound,
    /// A recursive conversion that would call itself at another type.
    PolymorphicRecursion,
    /// A subtyping that needs Brandt's hypotheses, where the Amber rule does not give it.
    EquiRecursion,
    /// A conversion would stand between a structural call and the part that it passes.
    ConvertedRecursion,
    /// A `let rec` that is mutual or structural.
    LocalRecursion,
    /// `try t catch {...}`
    Handler,
}

impl From<TypeError> for CoercionError {
    fn from(error: TypeError) -> Self {
        CoercionError::Type(error)
    }
}

impl From<Stop> for CoercionError {
    fn from(stop: Stop) -> Self {
        CoercionError::Type(stop.into())
    }
}

impl From<Halt> for CoercionError {
    fn from(halt: Halt) -> Self {
        CoercionError::Type(halt.into())
    }
}

impl CoercionError {
    /// A construct that has no place yet gets this one.
    pub(super) fn within(self, span: Span) -> Self {
        match self {
            CoercionError::Outside(construct, place) if !place.is_known() => {
                CoercionError::Outside(construct, span)
            }
            other => other,
        }
    }
}
