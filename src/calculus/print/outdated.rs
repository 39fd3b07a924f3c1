//! What a name stood for before it was declared again. The first `a` of several is spelt `a'old1`.

use rustc_hash::FxBuildHasher;

use crate::calculus::{Fingerprint, Term, Type};
use crate::support::Name;

#[derive(Clone, Default)]
pub struct Outdated {
    spellings: imbl::GenericHashMap<Fingerprint, Name, FxBuildHasher, imbl::shared_ptr::RcK>,
    counts: imbl::GenericHashMap<Name, usize, FxBuildHasher, imbl::shared_ptr::RcK>,
}

impl Outdated {
    pub fn is_spelling(name: &str) -> bool {
        name.rsplit_once("'old").is_some_and(|(_, number)| number.parse::<usize>().is_ok())
    }

    /// `name` has gone from one meaning to another. Gives the spelling for the old one, if they differ.
    pub fn replace(&mut self, name: &Name, old: Fingerprint, new: Fingerprint) -> Option<Name> {
        self.spellings.remove(&new);
        (old != new).then(|| {
            let count = self.counts.entry(name.clone()).or_default();
            *count += 1;
            let spelling = Name::from(format!("{name}'old{count}"));
            self.spellings.insert(old, spelling.clone());
            spelling
        })
    }

    pub(super) fn of_term(&self, term: &Term) -> Option<&Name> {
        self.counts.get(term.global_name()?).and_then(|_| self.spellings.get(&term.kind().outline()))
    }

    /// `name` is how the former of `ty` is written.
    pub(super) fn of_type(&self, ty: &Type, name: &str) -> Option<&Name> {
        self.counts.get(name).and_then(|_| self.spellings.get(&ty.former().fingerprint()))
    }
}
