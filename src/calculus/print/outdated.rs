//! What a name stood for before it was declared again. The first `a` of several is spelt `a'old1`.

use rustc_hash::FxBuildHasher;

use crate::calculus::{Fingerprint, Term, Type};
use crate::support::Name;

type Map<K, V> = imbl::GenericHashMap<K, V, FxBuildHasher, imbl::shared_ptr::RcK>;

#[derive(Clone, Default)]
pub struct Outdated {
    /// The spelling of each meaning that has lost its name.
    spellings: Map<Fingerprint, Name>,
    /// For each name, the number in its newest spelling.
    counts: Map<Name, usize>,
    /// The names whose present meaning will be `name'old0`.
    uncounted: imbl::GenericHashSet<Name, FxBuildHasher, imbl::shared_ptr::RcK>,
}

/// The built-in and prelude names whose first meaning is `name'old1`. That of any other is `name'old0`, so
/// the prelude can gain a name without renumbering the user's own definitions of it.
const NUMBERED_FROM_ONE: &str = "fix show showFloat toFloat infinity negativeInfinity nan raise handle new deref \
    update choose fail print callcc not id abs min max showBool println divide when unless repeat while between \
    guard finally modify isSome orElse mapOption andThen attempt nil cons isEmpty head tail foldl foldr length sum \
    reverse append map filter find any all range fmap bind join traverse sequence forEach oneOf typeOf";

impl Outdated {
    /// Whether a name of the prelude was there in the first release, and so counts in its outdated spellings.
    pub fn is_numbered_from_one(name: &str) -> bool {
        NUMBERED_FROM_ONE
            .split(' ')
            .any(|numbered| numbered == name)
    }

    /// Notes that `name` has a meaning from the prelude, which is to be `name'old0` if it is replaced.
    pub fn leave_uncounted(&mut self, name: &Name) {
        self.uncounted.insert(name.clone());
    }

    /// Whether `name` has the form `a'old1`.
    pub fn is_spelling(name: &str) -> bool {
        name.rsplit_once("'old")
            .is_some_and(|(_, number)| number.parse::<usize>().is_ok())
    }

    /// `name` has gone from one meaning to another. Gives the spelling for the old one, if they differ.
    pub fn replace(&mut self, name: &Name, old: Fingerprint, new: Fingerprint) -> Option<Name> {
        self.spellings.remove(&new);
        if old == new {
            return None;
        }
        let count = self.counts.entry(name.clone()).or_default();
        if self.uncounted.remove(name).is_none() {
            *count += 1;
        }
        let spelling = Name::from(format!("{name}'old{count}"));
        self.spellings.insert(old, spelling.clone());
        Some(spelling)
    }

    pub(super) fn of_term(&self, term: &Term) -> Option<&Name> {
        if !self.counts.contains_key(term.global_name()?) {
            return None;
        }
        self.spellings.get(&term.kind().outline())
    }

    /// `name` is how the former of `ty` is written.
    pub(super) fn of_type(&self, ty: &Type, name: &str) -> Option<&Name> {
        if !self.counts.contains_key(name) {
            return None;
        }
        self.spellings.get(&ty.former().fingerprint())
    }
}
