//! The ordinary diagnostics at their places in a document, and the edits that repair them.

use std::ops::Range;

use super::{Analysis, Location, entry};
use crate::render::{self, diagnose};
use crate::session::{Code, Error, ErrorContext};
use crate::support::{SourceId, Span};

/// No editor is of use beyond these.
const MOST_DIAGNOSTICS: usize = 1000;
const MOST_FROM_A_LOAD: usize = 20;

/// An error or a warning in the analysed text. In its words, code stands between backticks.
#[derive(Clone)]
pub struct Diagnostic {
    pub range: Range<usize>,
    pub code: Code,
    pub is_warning: bool,
    pub message: String,
    /// What is said of the range itself.
    pub label: String,
    pub notes: Vec<String>,
    pub help: Option<String>,
    /// Other places that matter, each with what is said of it.
    pub related: Vec<(Location, String)>,
    /// What the help asks for.
    pub fix: Option<Fix>,
}

/// A change to the analysed text that an editor can offer.
#[derive(Clone, PartialEq)]
pub struct Fix {
    pub title: String,
    /// They do not overlap, and their ranges are in the text as it is before any of them.
    pub edits: Vec<TextEdit>,
}

/// Text to put in the place of some bytes.
#[derive(Clone, PartialEq)]
pub struct TextEdit {
    pub range: Range<usize>,
    pub text: String,
}

impl Diagnostic {
    /// The message, and on further lines whatever the label, the notes and the help add.
    pub fn full_text(&self) -> String {
        let mut lines = vec![self.message.clone()];
        if !matches!(self.label.as_str(), "" | "here" | "in this entry") {
            lines.push(self.label.clone());
        }
        lines.extend(self.notes.iter().map(|note| format!("note: {note}")));
        lines.extend(self.help.iter().map(|help| format!("help: {help}")));
        lines.join("\n")
    }
}

/// Diagnostics in words, each with the entry of the analysed text that led to it.
#[derive(Default)]
pub(super) struct Reports(Vec<(SourceId, render::Diagnostic)>);

impl Reports {
    pub fn add(&mut self, error: &Error, context: &ErrorContext, entry: SourceId) {
        let is_loaded = context.entry.source != entry;
        let of_entry = self.0.iter().rev().take_while(|(other, _)| *other == entry);
        let is_enough = is_loaded && (error.is_warning() || of_entry.count() >= MOST_FROM_A_LOAD);
        if self.0.len() < MOST_DIAGNOSTICS && !is_enough {
            let diagnostics = diagnose(error, context).into_iter();
            self.0.extend(diagnostics.map(|each| (entry, each)));
        }
    }

    pub fn placed(self, analysis: &Analysis) -> Vec<Diagnostic> {
        let place = |(entry, diagnostic)| analysis.placed(entry, diagnostic);
        self.0.into_iter().filter_map(place).collect()
    }
}

impl Analysis {
    fn placed(&self, entry: SourceId, diagnostic: render::Diagnostic) -> Option<Diagnostic> {
        let entry = entry::find(&self.entries, entry)?;
        let located = |(span, text): &(Span, String)| Some((self.locate(*span)?, text.clone()));
        let mut placed = Diagnostic {
            range: entry.range(),
            code: diagnostic.code,
            is_warning: diagnostic.is_warning(),
            label: String::new(),
            related: diagnostic.labels.iter().filter_map(located).collect(),
            fix: self.fix_of(&diagnostic),
            message: diagnostic.message,
            notes: diagnostic.notes,
            help: diagnostic.help,
        };
        match placed.related.first() {
            Some((first, _)) if first.document.path == self.document().path => {
                let (first, label) = placed.related.remove(0);
                placed.range = first.range;
                placed.label = label;
            }
            Some((first, _)) => placed.message = format!("{}: {}", first.place(), placed.message),
            None => {}
        }
        Some(placed)
    }

    fn fix_of(&self, diagnostic: &render::Diagnostic) -> Option<Fix> {
        let edit = diagnostic.edit.as_ref()?;
        let location = self.locate(edit.span)?;
        if location.document.path != self.document().path {
            return None;
        }
        let edits = vec![TextEdit {
            range: location.range,
            text: edit
                .replacement
                .replace('\n', self.document().line_ending()),
        }];
        let title = diagnostic.help.clone()?;
        Some(Fix { title, edits })
    }

    /// All that can be offered for a cursor or a selection: the fixes of its diagnostics, and missing arms.
    pub fn fixes(&self, range: Range<usize>) -> Vec<Fix> {
        let touches = |diagnostic: &&Diagnostic| {
            diagnostic.range.start <= range.end && range.start <= diagnostic.range.end
        };
        let touching = self.diagnostics.iter().filter(touches);
        let mut fixes: Vec<_> = touching.filter_map(|each| each.fix.clone()).collect();
        if let Some(arms) = self.missing_arms(range)
            && fixes.iter().all(|fix| fix.edits != arms.edits)
        {
            fixes.push(arms);
        }
        fixes
    }
}
