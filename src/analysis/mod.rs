//! What an editor asks of a text: diagnostics, types, names and completions. It knows no protocol.
//!
//! An [`Analyser`] checks a text once, as `moggi check` would, and keeps the session's state before each entry.
//! The [`Analysis`] answers each question by looking again at just the entries that it concerns.
//! Every position is a byte offset into a [`Document`], which also converts to lines and UTF-16.

mod arms;
mod budget;
mod check;
mod completion;
mod diagnostics;
mod document;
mod entry;
mod hints;
mod hover;
mod members;
mod mending;
mod names;
mod navigation;
mod outline;
mod rename;
mod running;
mod walk;

use std::ops::Range;
use std::path::Path;
use std::rc::Rc;

pub use completion::{Completion, CompletionKind};
pub use diagnostics::{Diagnostic, Fix, TextEdit};
pub use document::{Document, Location, Position};
pub use hover::Hover;
pub use navigation::Usage;
pub use outline::Class;

use crate::frontend::Files;
use crate::session::{Origin, PRELUDE, Session, State};
use crate::support::{Span, Watcher};
use document::Placement;
use entry::{CheckedEntry, Reading};
use names::Occurrence;

/// Analyses texts, each from the same beginning.
#[derive(Clone)]
pub struct Analyser {
    session: Rc<Session>,
    prelude: Rc<[Rc<Document>]>,
    watcher: Rc<dyn Watcher>,
}

impl Analyser {
    /// Each text will begin as `session` began. Work is bounded anyway; `watcher` may end it sooner.
    pub fn new(session: &Session, watcher: Rc<dyn Watcher>) -> Analyser {
        let document = |(name, text): &(&str, &str)| Rc::new(Document::of_prelude(name, text));
        Analyser {
            session: Rc::new(session.sibling(watcher.clone())),
            prelude: PRELUDE.iter().map(document).collect(),
            watcher,
        }
    }

    /// Checks `text` as the file at `path`. It reads what the text loads from `files`, and evaluates and writes nothing.
    pub fn analyse(&self, text: &str, path: &Path, files: Rc<dyn Files>) -> Analysis {
        check::check(self, text, path, files)
    }
}

/// A checked text, with the files that it loads.
pub struct Analysis {
    analyser: Analyser,
    files: Rc<dyn Files>,
    /// As it was given. Relative paths are taken from its folder.
    path: Rc<Path>,
    /// The text itself comes first.
    documents: Vec<Rc<Document>>,
    /// As it is after the last entry.
    session: Session,
    /// Of all the documents, in the order in which they were checked.
    entries: Vec<CheckedEntry>,
    /// The positions of the text's own entries.
    outermost: Vec<usize>,
    diagnostics: Vec<Diagnostic>,
    /// Those in loaded files count too.
    errors: usize,
    was_interrupted: bool,
}

impl Analysis {
    /// The text that was analysed.
    pub fn document(&self) -> &Rc<Document> {
        &self.documents[0]
    }

    /// Whether the file with this identity is the text, or is loaded by it.
    pub fn includes(&self, path: &Path) -> bool {
        self.documents.iter().any(|document| document.path == path)
    }

    /// In the order of the entries. The errors of a loaded file are reported at its `:load`.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Whether the watcher stopped the check, so that a part of the text was not looked at.
    pub fn was_interrupted(&self) -> bool {
        self.was_interrupted
    }

    fn outermost_entries(&self) -> impl Iterator<Item = &CheckedEntry> {
        self.outermost.iter().map(|index| &self.entries[*index])
    }

    /// The text's entries that touch a range.
    fn entries_in(&self, range: &Range<usize>) -> impl Iterator<Item = &CheckedEntry> {
        self.outermost_entries().filter(|entry| {
            let extent = entry.range();
            extent.start <= range.end && range.start <= extent.end
        })
    }

    fn entry_at(&self, offset: usize) -> Option<&CheckedEntry> {
        self.entries_in(&(offset..offset)).last()
    }

    fn reading<'a>(&'a self, entry: &'a CheckedEntry) -> Reading<'a> {
        Reading::new(entry, &self.analyser.watcher)
    }

    /// Those of loaded files too.
    fn entries_after(&self, entry: &CheckedEntry) -> &[CheckedEntry] {
        let is_earlier = |other: &CheckedEntry| other.source.0 <= entry.source.0;
        &self.entries[self.entries.partition_point(is_earlier)..]
    }

    /// With the names that the entry declares.
    fn state_after(&self, entry: &CheckedEntry) -> &State {
        let mut later = self.entries_after(entry).iter();
        let next = later.find(|other| other.depth <= entry.depth);
        next.map_or(&self.session.state, |other| &other.state)
    }

    /// A state in which a global name means what it does at this occurrence.
    fn state_with<'a>(&'a self, entry: &'a CheckedEntry, occurrence: &Occurrence) -> &'a State {
        match occurrence.origin {
            Some(origin) if origin.source == entry.source => self.state_after(entry),
            _ => &entry.state,
        }
    }

    /// The place of a span in the text, in a loaded file or in the prelude.
    fn locate(&self, span: Span) -> Option<Location> {
        if let Some(entry) = entry::find(&self.entries, span.source) {
            return Some(entry.placement.locate(span.bytes()));
        }
        let source = self.session.sources.get(span.source);
        let Origin::Prelude(name) = source.origin else {
            return None;
        };
        let mut prelude = self.analyser.prelude.iter();
        let document = prelude.find(|document| document.path == Path::new(name))?;
        let placement = Placement::new(document, source.line, source.column, &source.text);
        Some(placement.locate(span.bytes()))
    }
}
