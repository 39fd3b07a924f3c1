//! Tests that are kept, so that comparing many terms with one reference makes and runs its side only once.

use std::cell::RefCell;
use std::hash::Hash;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::tester::Test;
use super::vocabulary::Vocabulary;
use crate::calculus::{Fingerprint, Term};

const MOST_SUITES: usize = 16;
pub(super) const MOST_KEPT_TESTS: usize = 2_000;

/// All that a random test is made from, besides the vocabulary.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Recipe {
    pub seed: u64,
    pub size: u64,
    pub favourite: Option<i64>,
}

/// A recipe gives no test if the precondition refuses it.
pub(super) type Suite = RefCell<FxHashMap<Recipe, Option<Rc<Test>>>>;

/// For trials that differ only in their first term. It saves work, and changes no finding.
#[derive(Default)]
pub struct Suites(RefCell<FxHashMap<Fingerprint, Rc<Suite>>>);

impl Suites {
    pub(super) fn with(&self, vocabulary: &Vocabulary) -> Rc<Suite> {
        if !vocabulary.unknowns.is_empty() || !vocabulary.cells.is_empty() {
            return Rc::default();
        }
        let operations: Vec<_> = vocabulary
            .operations
            .iter()
            .map(Term::global_name)
            .collect();
        let key = Fingerprint::of(|hasher| {
            (&vocabulary.integers, &vocabulary.strings, &operations).hash(hasher)
        });
        let mut suites = self.0.borrow_mut();
        if suites.len() == MOST_SUITES && !suites.contains_key(&key) {
            return Rc::default();
        }
        suites.entry(key).or_default().clone()
    }
}
