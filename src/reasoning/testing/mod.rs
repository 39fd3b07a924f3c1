//! Looking for a difference between two terms, by running both in generated programs.
//!
//! Seeds are fixed and work is counted, so the answer is the same on every machine.

mod arguments;
mod behaviour;
mod choices;
mod computations;
mod generator;
mod operations;
mod probes;
mod suites;
mod tester;
mod uses;
mod vocabulary;

pub use behaviour::{Behaviour, End, Event, Sight, visible};
pub use suites::Suites;

use crate::calculus::{Term, Type};
use crate::effects::Effects;
use crate::support::Halt;
use crate::typing::{Scope, Subtyping};
use behaviour::Comparison;
use tester::Tester;

/// Two terms to compare.
pub struct Trial<'t> {
    /// Both are closed and checked, and have the type `ty`.
    pub terms: [&'t Term; 2],
    pub ty: &'t Type,
    /// A checked function to `Bool` of the terms' first arguments, with its type. Calls for which it is false are not made.
    pub precondition: Option<(&'t Term, &'t Type)>,
    pub tests: usize,
    /// Whether the second term says what is right. Where it does not end, the first may then do anything.
    pub has_reference: bool,
    pub suites: Option<&'t Suites>,
}

impl<'t> Trial<'t> {
    pub fn new(terms: [&'t Term; 2], ty: &'t Type) -> Self {
        Trial {
            terms,
            ty,
            precondition: None,
            tests: 200,
            has_reference: false,
            suites: None,
        }
    }
}

/// What testing has found.
pub enum Finding {
    /// With the number of tests in which both sides ended.
    NoDifference(usize),
    Difference(Box<Difference>),
}

/// One program around each of the terms, and how the two behave.
pub struct Difference {
    pub programs: [Term; 2],
    pub behaviours: [Behaviour; 2],
    /// Constants that the programs use, and that are not declared.
    pub invented: Vec<Term>,
}

impl Difference {
    /// Whether it rests on what both runs showed, and not on one's failing to end.
    pub fn is_certain(&self) -> bool {
        self.behaviours[0].compare(&self.behaviours[1]) == Comparison::Different
    }
}

/// Compares the trial's terms. The store of `effects` is where each run starts, and is not changed.
pub fn test(
    trial: &Trial,
    scope: &Scope,
    effects: &Effects,
    subtyping: &Subtyping,
) -> Result<Finding, Halt> {
    Tester::new(trial, scope, effects, subtyping).search()
}

/// In how many distinct tests two terms behave alike, and in how many they do not.
#[derive(Default)]
pub struct Agreement {
    pub same: usize,
    pub different: usize,
    /// Of the latter, those in which one term does not end.
    pub unended: usize,
}

/// Runs all of the trial's tests, and goes on after a difference.
pub fn agreement(
    trial: &Trial,
    scope: &Scope,
    effects: &Effects,
    subtyping: &Subtyping,
) -> Result<Agreement, Halt> {
    Tester::new(trial, scope, effects, subtyping).agreement()
}
