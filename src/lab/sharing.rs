//! Many students write the same program, so each is run only once.

use std::cell::RefCell;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::attempt::Finding;
use crate::calculus::{Fingerprint, Kind, Term};

/// A program with more nodes is not remembered, and neither is any after so many programs.
const MOST_NODES: usize = 5_000;
const MOST_PROGRAMS: usize = 10_000;

/// The same for two answers to one exercise that differ only in layout, comments and the names of variables.
pub(super) struct Key {
    fingerprint: Fingerprint,
    /// Fingerprints may rest on addresses, which must not be used again.
    term: Term,
}

impl Key {
    pub fn of(exercise: usize, term: &Term) -> Option<Key> {
        let mut nodes = 0;
        let fingerprint = Fingerprint::of(|hasher| {
            exercise.hash(hasher);
            let mut numbers = FxHashMap::default();
            let mut waiting = vec![term];
            while nodes < MOST_NODES
                && let Some(part) = waiting.pop()
            {
                nodes += 1;
                let Kind::Defined(definition) = part.kind() else {
                    let kind = part.kind();
                    (kind.outline(), kind.annotation(), kind.children().count()).hash(hasher);
                    waiting.extend(kind.children().map(|(child, _)| child));
                    continue;
                };
                let group = definition.group();
                let next = numbers.len();
                let number = *numbers.entry(group.as_ptr()).or_insert(next);
                (number, definition.name.as_str()).hash(hasher);
                if number == next {
                    for member in group {
                        (member.name.as_str(), &member.ty, member.recursion.is_some()).hash(hasher);
                        waiting.push(&member.body);
                    }
                }
            }
        });
        // The remarks on a term with a declared constant quote its text.
        (nodes < MOST_NODES && !term.is_symbolic()).then(|| Key {
            fingerprint,
            term: term.clone(),
        })
    }
}

/// What has been found of the programs so far.
#[derive(Default)]
pub(super) struct Findings(RefCell<FxHashMap<Fingerprint, (Term, Finding)>>);

impl Findings {
    pub fn get(&self, key: &Key) -> Option<Finding> {
        let known = self.0.borrow();
        known
            .get(&key.fingerprint)
            .map(|(_, finding)| finding.clone())
    }

    pub fn insert(&self, key: Key, finding: &Finding) {
        let mut known = self.0.borrow_mut();
        if known.len() < MOST_PROGRAMS {
            known.insert(key.fingerprint, (key.term, finding.clone()));
        }
    }
}
