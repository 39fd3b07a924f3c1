//! One entry with the state that it was checked in, and what is found by reading it again.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use super::budget::{CHECKING, bounded};
use super::document::Placement;
use super::mending::parse_mended;
use super::names::Names;
use super::walk::Walk;
use crate::calculus::Type;
use crate::calculus::print::Notation;
use crate::languages::Observation;
use crate::session::State;
use crate::support::{Meter, SourceId, Span, Watcher};
use crate::syntax::{Entry, RawEntry};

/// The most bytes of a type that an editor is given.
const LONGEST_TYPE: usize = 2000;

pub struct CheckedEntry {
    pub raw: RawEntry,
    pub source: SourceId,
    /// As the entry found it.
    pub state: State,
    pub placement: Placement,
    /// 1 in the analysed text, and one more in each file that is loaded.
    pub depth: usize,
    tree: OnceCell<Option<Entry>>,
    names: OnceCell<Names>,
    types: OnceCell<Observation>,
}

/// `entries` are in the order of their sources.
pub fn find(entries: &[CheckedEntry], source: SourceId) -> Option<&CheckedEntry> {
    let found = entries.binary_search_by_key(&source.0, |entry| entry.source.0);
    Some(&entries[found.ok()?])
}

impl CheckedEntry {
    pub fn new(
        raw: RawEntry,
        source: SourceId,
        mut state: State,
        placement: Placement,
        depth: usize,
    ) -> CheckedEntry {
        state.scope.admits_outdated = true;
        CheckedEntry {
            raw,
            source,
            state,
            placement,
            depth,
            tree: OnceCell::new(),
            names: OnceCell::new(),
            types: OnceCell::new(),
        }
    }

    /// In its document.
    pub fn range(&self) -> Range<usize> {
        self.placement.range(0..self.raw.text.len())
    }
}

/// An entry, with a meter for one question about it.
pub struct Reading<'a> {
    pub entry: &'a CheckedEntry,
    pub meter: Rc<Meter>,
    pub notation: Notation,
}

impl<'a> Reading<'a> {
    pub fn new(entry: &'a CheckedEntry, watcher: &Rc<dyn Watcher>) -> Reading<'a> {
        let state = &entry.state;
        let watcher = bounded(CHECKING, watcher);
        watcher.begin();
        let meter = Rc::new(Meter::new(state.settings.limits, watcher));
        let notation = state.notation(&meter).limited(LONGEST_TYPE);
        Reading {
            entry,
            notation: state.core(&meter).notation(&notation),
            meter,
        }
    }

    /// If the entry has syntax errors, it is the tree of the nearest entry that has none.
    pub fn tree(&self) -> Option<&'a Entry> {
        let CheckedEntry {
            raw, source, state, ..
        } = self.entry;
        let parse = || parse_mended(raw, *source, state.language, &self.meter);
        self.entry.tree.get_or_init(parse).as_ref()
    }

    pub fn names(&self) -> &'a Names {
        let walk = || Walk::of(self.entry, self.tree(), &self.meter).names;
        self.entry.names.get_or_init(walk)
    }

    pub fn types(&self) -> &'a Observation {
        self.entry.types.get_or_init(|| {
            let state = &self.entry.state;
            let phrases = Walk::of(self.entry, self.tree(), &self.meter).phrases;
            state
                .languages
                .observe(&phrases, state.core(&self.meter), &self.notation)
        })
    }

    pub fn show(&self, ty: &Type) -> String {
        self.notation.ty(ty).to_string()
    }

    /// The type of the variable that is bound at `binder`.
    pub fn type_of_variable(&self, binder: Span) -> Option<String> {
        let (prefix, ty) = self.types().variables.get(&binder.bytes().start)?;
        Some(format!("{prefix}{}", self.show(ty)))
    }

    /// A type with its outermost form showing, be it behind an alias, a bound or a `mu`.
    pub fn exposed(&self, ty: &Type) -> Type {
        let mut subtyping = self.entry.state.subtyping(&self.meter);
        let exposed = subtyping.expose(ty).unwrap_or_else(|_| Type::invalid());
        exposed.unfolding().unwrap_or(exposed)
    }
}
