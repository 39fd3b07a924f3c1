//! From a name to its declaration, and to its other uses.

use std::ops::Range;

use super::entry::CheckedEntry;
use super::names::{Occurrence, Sort};
use super::{Analysis, Location};
use crate::support::Sorting;
use crate::syntax::{Syntax, WordsVerb};

/// What a name means, in a form that the analyses of different texts agree on.
///
/// Types are structural, so a label or a tag is one symbol wherever it is spelt alike.
pub struct Symbol {
    pub name: String,
    pub(super) sort: Sort,
    /// There is none for a label, a tag, or what is built in.
    pub(super) origin: Option<Location>,
}

/// One place where a symbol is written.
pub struct Reference {
    pub location: Location,
    pub is_declaration: bool,
    pub(super) is_pun: bool,
    /// Whether its entry could not be parsed, so that it may be another name of the same spelling.
    pub(super) is_guessed: bool,
}

impl Symbol {
    pub(super) fn is_member(&self) -> bool {
        matches!(self.sort, Sort::Label | Sort::Tag)
    }
}

impl Analysis {
    fn occurrence_at(&self, offset: usize) -> Option<(&CheckedEntry, &Occurrence)> {
        let entry = self.entry_at(offset)?;
        let names = self.reading(entry).names();
        Some((entry, names.at(entry.placement.in_entry(offset))?))
    }

    /// The name at the cursor, if it means something, and its place.
    pub fn symbol_at(&self, offset: usize) -> Option<(Symbol, Range<usize>)> {
        let (entry, occurrence) = self.occurrence_at(offset)?;
        let symbol = Symbol {
            name: occurrence.name.to_string(),
            sort: occurrence.sort,
            origin: occurrence.origin.and_then(|origin| self.locate(origin)),
        };
        let is_meaningful = symbol.is_member() || occurrence.origin.is_some();
        is_meaningful.then(|| (symbol, entry.placement.range(occurrence.span.bytes())))
    }

    /// Where the name at the cursor is declared. A label or a tag leads to its type, and a `:load` to its file.
    pub fn definition(&self, offset: usize) -> Option<Location> {
        let Some((entry, occurrence)) = self.occurrence_at(offset) else {
            return self.loaded_file(self.entry_at(offset)?);
        };
        match occurrence.sort {
            Sort::Term | Sort::Type => self.locate(occurrence.origin?),
            Sort::Label | Sort::Tag => {
                self.locate(self.reading(entry).member(occurrence)?.0.span())
            }
        }
    }

    fn loaded_file(&self, entry: &CheckedEntry) -> Option<Location> {
        if !matches!(entry.raw.command()?, Syntax::Words(WordsVerb::Load)) {
            return None;
        }
        let next = self.entries_after(entry).first()?;
        (next.depth > entry.depth).then(|| Location {
            document: next.placement.document.clone(),
            range: 0..0,
        })
    }

    /// The entries, also of loaded files, in which a name may be written.
    pub(super) fn entries_with(&self, name: &str) -> impl Iterator<Item = &CheckedEntry> {
        // A name that is not ASCII has several spellings.
        let may_have = move |text: &str| text.contains(name) || !text.is_ascii();
        self.entries
            .iter()
            .filter(move |entry| may_have(&entry.raw.text))
    }

    /// In the text and in the files that it loads.
    pub fn references(&self, symbol: &Symbol) -> Vec<Reference> {
        let mut references = Vec::new();
        for entry in self.entries_with(symbol.name.rsplit('.').next().unwrap_or_default()) {
            let names = self.reading(entry).names();
            for occurrence in &names.occurrences {
                let is_same = occurrence.sort == symbol.sort
                    && *occurrence.name == *symbol.name
                    && (symbol.is_member()
                        || occurrence
                            .origin
                            .is_some_and(|at| self.locate(at) == symbol.origin));
                if is_same {
                    references.push(Reference {
                        location: entry.placement.locate(occurrence.span.bytes()),
                        is_declaration: occurrence.is_declaration(),
                        is_pun: occurrence.is_pun,
                        is_guessed: names.are_guessed,
                    });
                }
            }
        }
        references
    }
}

/// All the uses of a symbol in some texts that may load each other.
pub struct Usage<'a> {
    pub(super) symbol: Symbol,
    /// Those that hold a file in which the symbol is written.
    pub(super) analyses: Vec<&'a Analysis>,
    /// Each once, by file and from the top.
    pub references: Vec<Reference>,
}

impl<'a> Usage<'a> {
    /// `symbol` was found in `first`. Of the `others`, those count that share a file in which it is written.
    pub fn of(symbol: Symbol, first: &'a Analysis, mut others: Vec<&'a Analysis>) -> Usage<'a> {
        let mut references = first.references(&symbol);
        let mut analyses = vec![first];
        while let Some(position) = others.iter().position(|other| {
            let mut documents = references.iter().map(|each| &each.location.document);
            documents.any(|document| other.includes(&document.path))
        }) {
            let other = others.swap_remove(position);
            references.extend(other.references(&symbol));
            analyses.push(other);
        }
        references.order_by_key(|Reference { location, .. }| {
            (location.document.path.clone(), location.range.start)
        });
        references.dedup_by(|one, other| one.location == other.location);
        Usage {
            symbol,
            analyses,
            references,
        }
    }
}
