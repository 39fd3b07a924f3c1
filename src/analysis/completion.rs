//! What may be typed at the cursor.
//!
//! The entry is read again with a made-up word at the cursor. What that word turns out to be, a variable, a label,
//! a tag or a type, says what to offer.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::document::Placement;
use super::entry::{CheckedEntry, Reading};
use super::names::{Occurrence, Role, Sort};
use super::{Analysis, Document};
use crate::calculus::{Type, TypeKind};
use crate::frontend;
use crate::session::State;
use crate::support::{Name, Sorting, SourceId};
use crate::syntax::{
    COMMANDS, Entries, KEYWORDS, SYMBOL_NAMES, Syntax, Token, WordsVerb, find_command,
};
use crate::typing::TypeName;

/// The source of the entry with the made-up word. No real entry has it.
const TRIAL: SourceId = SourceId(u32::MAX);

/// What can take the place of the word before the cursor.
pub struct Completions {
    /// It ends at the cursor.
    pub range: Range<usize>,
    /// The likeliest first. Names are not filtered by what has been typed of them, since each editor has its own way.
    pub items: Vec<Completion>,
}

/// One thing to offer.
pub struct Completion {
    /// What is shown, and what the typed text is to be matched against.
    pub label: String,
    /// What is put in.
    pub text: String,
    pub kind: CompletionKind,
    /// A type, or a command's arguments. It may be empty, and so may the documentation.
    pub detail: String,
    pub documentation: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompletionKind {
    Variable,
    Definition,
    Type,
    Field,
    Tag,
    Keyword,
    Command,
    /// A word that a command takes, such as the name of a setting.
    Argument,
    /// `\lambda` and the like.
    Symbol,
}

impl Completion {
    fn new(label: &str, kind: CompletionKind, detail: impl Into<String>) -> Completion {
        Completion {
            label: label.into(),
            text: label.into(),
            kind,
            detail: detail.into(),
            documentation: String::new(),
        }
    }
}

fn is_in_name(c: char) -> bool {
    (c.is_alphanumeric() || c == '_' || c == '\'') && Token::of_symbol(c).is_none()
}

impl Analysis {
    /// In a comment or a string there are no items.
    pub fn complete(&self, offset: usize) -> Completions {
        let document = self.document();
        let text = document.text();
        let offset = text.floor_char_boundary(offset);
        let start = text[..offset].trim_end_matches(is_in_name).len();
        let line_start = document.line(document.line_of(offset)).start;
        if let Some(completions) = self.complete_command(line_start..offset) {
            return completions;
        }
        if text[..start].ends_with('\\') {
            return Completions {
                range: start - 1..offset,
                items: symbols(&text[start..offset]),
            };
        }
        let is_upper = text[start..offset].starts_with(char::is_uppercase);
        let mut items = Vec::new();
        if !is_upper {
            items = self.complete_as("cursor", start..offset);
        }
        // Where a term may begin, so may a tag; and a type is no lower-case word.
        if is_upper || start == offset && !text[..start].ends_with('.') {
            items.extend(self.complete_as("Cursor", start..offset));
        }
        let mut seen = FxHashSet::default();
        items.retain(|item| seen.insert(item.label.clone()));
        Completions {
            range: start..offset,
            items,
        }
    }

    /// The last of the text's entries that begins at or before a place.
    fn entry_before(&self, offset: usize) -> Option<&CheckedEntry> {
        self.entries_in(&(0..offset)).last()
    }

    /// The name of a command, or the plain words that it takes. `line` ends at the cursor.
    fn complete_command(&self, line: Range<usize>) -> Option<Completions> {
        let before = &self.document().text()[line.clone()];
        let first = before.split(char::is_whitespace).next()?;
        if !first.starts_with(':') || first.starts_with("::") {
            return None;
        }
        if first == before {
            let items = COMMANDS.iter().map(|command| Completion {
                documentation: command.summary.into(),
                ..Completion::new(command.name, CompletionKind::Command, command.arguments)
            });
            let items = items.collect();
            return Some(Completions { range: line, items });
        }
        let Syntax::Words(verb) = find_command(first).ok()?.syntax else {
            return None;
        };
        let state = &self.entry_before(line.end)?.state;
        let frontend::Completion::Words(start, candidates) = frontend::complete(before, state)
        else {
            return None;
        };
        let kind = match verb {
            WordsVerb::Info => CompletionKind::Definition,
            _ => CompletionKind::Argument,
        };
        let item = |word: frontend::Candidate| Completion::new(&word.replacement, kind, "");
        Some(Completions {
            range: line.start + start..line.end,
            items: candidates.into_iter().map(item).collect(),
        })
    }

    /// The entry as it is with `word` in place of the one around `typed`, and where that word is in it.
    fn trial(&self, word: &str, typed: Range<usize>) -> Option<(CheckedEntry, usize)> {
        let text = self.document().text();
        let end = text.len() - text[typed.end..].trim_start_matches(is_in_name).len();
        let earlier = self.entry_before(typed.start);
        let from = earlier.map_or(0, |entry| entry.range().start);
        let to = earlier.map_or(end, |entry| entry.range().end.max(end));
        // The space keeps it apart from a symbol that follows, with which it could make one token.
        let changed = format!("{}{word} {}", &text[from..typed.start], &text[end..to]);
        let document = Rc::new(Document::new(Default::default(), changed));
        for (number, raw) in Entries::of(document.text()).enumerate() {
            let placement = Placement::new(&document, raw.line, raw.column, &raw.text);
            let is_word = |at: usize| placement.in_document(at) == typed.start - from;
            let Some(lexeme) = raw.lexemes.iter().find(|each| is_word(each.bytes().start)) else {
                continue;
            };
            let at = lexeme.bytes().start;
            let state = match earlier {
                Some(entry) if number == 0 => &entry.state,
                Some(entry) => self.state_after(entry),
                None => &self.analyser.session.state,
            };
            let entry = CheckedEntry::new(raw, TRIAL, state.clone(), placement, 1);
            return Some((entry, at));
        }
        None
    }

    fn complete_as(&self, word: &str, typed: Range<usize>) -> Vec<Completion> {
        let Some((entry, at)) = self.trial(word, typed) else {
            return Vec::new();
        };
        let reading = self.reading(&entry);
        let names = reading.names();
        // Of a pun, the label comes first.
        let mut occurrences = names.occurrences.iter();
        let Some(occurrence) = occurrences.find(|each| each.span.bytes().start == at) else {
            return Vec::new();
        };
        match (occurrence.sort, occurrence.role) {
            (_, Role::Declaration | Role::Binder(_)) => Vec::new(),
            (Sort::Term, _) if let Some((monad, _)) = occurrence.name.split_once('.') => {
                definitions_of(&reading, monad)
            }
            (Sort::Term, _) => self.terms(&reading, at),
            (Sort::Type, _) => self.types(&reading, at),
            (Sort::Label, _) => members(&reading, occurrence, CompletionKind::Field),
            (Sort::Tag, _) => self.tags(&reading, occurrence),
        }
    }

    fn terms(&self, reading: &Reading, at: usize) -> Vec<Completion> {
        let state = &reading.entry.state;
        let mut items = Vec::new();
        for name in reading.names().visible(at, Sort::Term).into_iter().rev() {
            let ty = reading.type_of_variable(name.span()).unwrap_or_default();
            items.push(Completion::new(name, CompletionKind::Variable, ty));
        }
        for name in self.globals(state, Sort::Term) {
            if let Some(ty) = state.type_of_name(&name, &reading.meter, &reading.notation) {
                items.push(self.global(state, &name, CompletionKind::Definition, ty.to_string()));
            }
        }
        let keywords = KEYWORDS.iter().map(|(keyword, _)| keyword);
        items.extend(keywords.map(|keyword| Completion::new(keyword, CompletionKind::Keyword, "")));
        items
    }

    fn types(&self, reading: &Reading, at: usize) -> Vec<Completion> {
        let state = &reading.entry.state;
        let locals = reading.names().visible(at, Sort::Type).into_iter().rev();
        let local = |name: &Name| Completion::new(name, CompletionKind::Type, "");
        let mut items: Vec<_> = locals.map(local).collect();
        for name in self.globals(state, Sort::Type) {
            let declaration = state.type_declaration(&name, &reading.notation);
            let detail = declaration.unwrap_or_default().to_string();
            items.push(self.global(state, &name, CompletionKind::Type, detail));
        }
        items
    }

    /// The newest first. A name whose declaration has failed counts too.
    fn globals(&self, state: &State, sort: Sort) -> Vec<Name> {
        let mut names = state.names();
        names.extend(state.scope.failed_names().cloned());
        let is_type = |name: &Name| name.starts_with(char::is_uppercase) && !name.contains('.');
        names.retain(|name| is_type(name) == (sort == Sort::Type));
        names.order_by_key(|name| {
            let origin = state.origin_of(name).unwrap_or_default();
            (std::cmp::Reverse(origin.source.0), name.clone())
        });
        names
    }

    fn global(
        &self,
        state: &State,
        name: &Name,
        kind: CompletionKind,
        detail: String,
    ) -> Completion {
        let origin = state.origin_of(name).unwrap_or_default();
        Completion {
            documentation: self.session.documentation(name, origin),
            ..Completion::new(name, kind, detail)
        }
    }

    /// Those of the type that the place wants. If that is not known, those of all declared types.
    fn tags(&self, reading: &Reading, occurrence: &Occurrence) -> Vec<Completion> {
        let mut items = members(reading, occurrence, CompletionKind::Tag);
        if !items.is_empty() {
            return items;
        }
        let state = &reading.entry.state;
        for name in self.globals(state, Sort::Type) {
            if let Some(TypeName::Alias(alias)) = state.scope.type_name(&name) {
                let tags = tags_of(&alias.body).into_iter();
                items.extend(tags.map(|tag| Completion::new(&tag, CompletionKind::Tag, &*name)));
            }
        }
        items
    }
}

fn definitions_of(reading: &Reading, monad: &str) -> Vec<Completion> {
    let definition = |name| {
        let term = reading.entry.state.scope.term(&format!("{monad}.{name}"))?;
        let ty = reading.show(&term.global_type()?);
        Some(Completion::new(name, CompletionKind::Field, ty))
    };
    ["unit", "bind"]
        .into_iter()
        .filter_map(definition)
        .collect()
}

fn tags_of(mut ty: &Type) -> Vec<Name> {
    while let TypeKind::Mu { body, .. } = ty.shape() {
        ty = body;
    }
    match ty.shape() {
        TypeKind::Variant(tags) => tags.names().to_vec(),
        _ => Vec::new(),
    }
}

fn members(reading: &Reading, occurrence: &Occurrence, kind: CompletionKind) -> Vec<Completion> {
    let mut items = Vec::new();
    for owner in reading.owners(occurrence) {
        for (name, ty) in reading.members(&owner).iter().flat_map(|all| all.iter()) {
            let is_tag = name.starts_with(char::is_uppercase);
            if *name != occurrence.name && is_tag == (kind == CompletionKind::Tag) {
                items.push(Completion::new(name, kind, reading.show(ty)));
            }
        }
    }
    items
}

/// A lambda begins in the same way, so `\` alone offers nothing, and `\x` only what it begins.
fn symbols(typed: &str) -> Vec<Completion> {
    let fitting = SYMBOL_NAMES
        .iter()
        .filter(|(name, _)| !typed.is_empty() && name.starts_with(typed));
    let item = |(name, symbol): &(&str, &str)| Completion {
        text: (*symbol).into(),
        ..Completion::new(&format!("\\{name}"), CompletionKind::Symbol, *symbol)
    };
    fitting.map(item).collect()
}
