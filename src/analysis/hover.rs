//! What is said of the name or the term under the pointer.

use std::ops::Range;

use super::Analysis;
use super::entry::Reading;
use super::names::{Occurrence, Role, Sort};
use crate::calculus::Type;
use crate::languages::Subterm;
use crate::render::clipped;

use crate::syntax::{Lexeme, Token, find_command, spelling};

/// A longer term is not quoted before its type.
const LONGEST_QUOTE: usize = 48;

const MOST_LOCALS: usize = 40;

/// All of it is plain text.
pub struct Hover {
    pub range: Range<usize>,
    /// Code, such as `x : Int`.
    pub signature: String,
    /// Each is a heading and some code, such as `Type arguments` and `@Int`. The code may have several lines.
    pub details: Vec<(&'static str, String)>,
    /// The comment above a declaration. It may be empty.
    pub documentation: String,
}

impl Hover {
    fn new(reading: &Reading, bytes: Range<usize>, signature: String) -> Hover {
        Hover {
            range: reading.entry.placement.range(bytes),
            signature,
            details: Vec::new(),
            documentation: String::new(),
        }
    }
}

impl Analysis {
    /// For an empty range, of the word that begins or goes on there. For a selection, of the least term that holds it.
    pub fn hover(&self, range: Range<usize>) -> Option<Hover> {
        let selected = self.document().text().get(range.clone())?;
        let start = range.end - selected.trim_start().len();
        let end = start + selected.trim().len();
        let entry = self.entry_at(start)?;
        let reading = self.reading(entry);
        let mut bytes = entry.placement.in_entry(start)..entry.placement.in_entry(end);
        let lexemes = &entry.raw.lexemes;
        let begun = lexemes.partition_point(|lexeme| lexeme.bytes().start <= bytes.start);
        let lexeme = lexemes[..begun].last()?;
        if bytes.end <= lexeme.bytes().end {
            bytes = lexeme.bytes();
            if let Some(hover) = self.hover_on_word(&reading, lexeme) {
                return Some(hover);
            }
        } else if bytes.is_empty() {
            return None;
        }
        hover_on_term(&reading, bytes)
    }

    fn hover_on_word(&self, reading: &Reading, lexeme: &Lexeme) -> Option<Hover> {
        if lexeme.token == Token::Command {
            let command = find_command(&reading.entry.raw.word(lexeme)).ok()?;
            let usage = format!("{} {}", command.name, command.arguments);
            let mut hover = Hover::new(reading, lexeme.bytes(), usage.trim_end().into());
            hover.documentation = command.summary.into();
            return Some(hover);
        }
        let occurrence = reading.names().at(lexeme.bytes().start)?;
        if occurrence.span.bytes() != lexeme.bytes() {
            return None;
        }
        let signature = self.signature(reading, occurrence)?;
        let mut hover = Hover::new(reading, lexeme.bytes(), signature);
        if !occurrence.is_local
            && let Some(origin) = occurrence.origin
        {
            hover.documentation = self.session.documentation(&occurrence.name, origin);
        }
        if let Some((bytes, subterm)) = least_term(reading, &lexeme.bytes())
            && occurrence.sort == Sort::Term
            && occurrence.role == Role::Use
            && is_just(reading, &bytes, &occurrence.name)
        {
            hover.details = details(reading, subterm);
        }
        Some(hover)
    }

    /// A name with its type, or the declaration of a type.
    pub(super) fn signature(&self, reading: &Reading, occurrence: &Occurrence) -> Option<String> {
        let entry = reading.entry;
        let name = &occurrence.name;
        let state = self.state_with(entry, occurrence);
        let ty = match occurrence.sort {
            Sort::Type if occurrence.is_local => return Some(format!("type {name}")),
            Sort::Type => {
                return Some(state.type_declaration(name, &reading.notation)?.to_string());
            }
            Sort::Term if occurrence.is_local => reading.type_of_variable(occurrence.origin?)?,
            Sort::Term => state
                .type_of_name(name, &reading.meter, &reading.notation)?
                .to_string(),
            Sort::Label | Sort::Tag if is_shown_whole(occurrence) => return None,
            Sort::Label | Sort::Tag => reading.show(&reading.member(occurrence)?.1),
        };
        Some(format!("{name} : {ty}"))
    }
}

/// A projection and a tag are shown as the terms that they are, and not as names.
fn is_shown_whole(occurrence: &Occurrence) -> bool {
    let is_in_term = matches!(occurrence.role, Role::PartOf(_));
    occurrence.is_projected() || is_in_term && occurrence.sort == Sort::Tag
}

/// Whether the term at `bytes` is this name, perhaps in parentheses.
fn is_just(reading: &Reading, bytes: &Range<usize>, name: &str) -> bool {
    let written = &reading.entry.raw.text[bytes.clone()];
    spelling(written.trim_matches(['(', ')', ' '])) == name
}

fn least_term<'a>(
    reading: &Reading<'a>,
    bytes: &Range<usize>,
) -> Option<(Range<usize>, &'a Subterm)> {
    let terms = reading.types().terms.iter();
    let around = terms.filter(|((start, end), _)| *start <= bytes.start && bytes.end <= *end);
    let ((start, end), subterm) = around.min_by_key(|((start, end), _)| (end - start, *start))?;
    Some((*start..*end, subterm))
}

fn hover_on_term(reading: &Reading, bytes: Range<usize>) -> Option<Hover> {
    let (bytes, subterm) = least_term(reading, &bytes)?;
    let written = reading.entry.raw.text.get(bytes.clone())?;
    let is_hole = is_just(reading, &bytes, "???");
    if subterm.ty.is_invalid() && !is_hole {
        return None;
    }
    let words: Vec<_> = written.split_whitespace().take(LONGEST_QUOTE).collect();
    let quote = clipped(&words.join(" "), LONGEST_QUOTE).into_owned();
    let signature = format!("{quote} : {}", reading.show(&subterm.ty));
    let mut hover = Hover::new(reading, bytes.clone(), signature);
    hover.details = details(reading, subterm);
    if is_hole {
        let visible = reading.names().visible(bytes.start, Sort::Term);
        let nearest = &visible[visible.len().saturating_sub(MOST_LOCALS)..];
        let lines = nearest.iter().map(|name| {
            let ty = reading.type_of_variable(name.span());
            format!("{name} : {}", ty.as_deref().unwrap_or("?"))
        });
        let lines: Vec<_> = lines.collect();
        if !lines.is_empty() {
            hover.details.push(("In scope", lines.join("\n")));
        }
    }
    Some(hover)
}

/// `@A @(B -> C)`
pub(super) fn type_arguments(reading: &Reading, arguments: &[Type]) -> String {
    let argument = |ty| format!("@{}", reading.notation.open_atom(ty, &[]));
    arguments.iter().map(argument).collect::<Vec<_>>().join(" ")
}

fn details(reading: &Reading, subterm: &Subterm) -> Vec<(&'static str, String)> {
    let mut details = Vec::new();
    if !subterm.arguments.is_empty() {
        let arguments = type_arguments(reading, &subterm.arguments);
        details.push(("Inferred type arguments", arguments));
    }
    if let Some(instance) = &subterm.instance {
        details.push(("With them", reading.show(instance)));
    }
    let found = subterm.instance.as_ref().unwrap_or(&subterm.ty);
    if let Some(used_at) = &subterm.used_at
        && !found.has_gap()
        && !used_at.has_gap()
    {
        let mut subtyping = reading.entry.state.subtyping(&reading.meter);
        let is_below = subtyping.holds(found, used_at).unwrap_or(false);
        if is_below && !subtyping.holds(used_at, found).unwrap_or(true) {
            let step = format!("{} <: {}", reading.show(found), reading.show(used_at));
            details.push(("Subsumption", step));
        }
    }
    details
}
