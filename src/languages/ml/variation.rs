//! The choices that Jones's Figure 4 leaves to a derivation. Figure 7 makes each of them in one way.

use std::collections::BTreeSet;

use crate::calculus::Primitive;

#[derive(Clone, PartialEq, Eq)]
pub enum Variation {
    /// Figure 7.
    Principal,
    /// A local `let` abstracts only over predicates about its own type variables.
    OuterEvidence,
    /// A local `let` takes one parameter for each predicate that arose in it, even if an instance gives it.
    Unsimplified,
    /// A local `let` takes its types, and its evidence, in the opposite order.
    Reversed,
    /// The local `let`s with these numbers are not generalised.
    Monomorphic(BTreeSet<usize>),
    /// The type variables that make the whole term ambiguous stand for this type.
    Defaulted(Primitive),
}
