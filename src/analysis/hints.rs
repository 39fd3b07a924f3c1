//! The types that were inferred, at the places where they could have been written.

use std::ops::Range;

use super::Analysis;
use super::entry::Reading;
use super::hover::type_arguments;
use super::names::{Binder, Role, Sort};
use crate::render::clipped;
use crate::support::{Sorting, Span};
use crate::syntax::{Language, Token};

const LONGEST_HINT: usize = 60;

/// Text to show between two characters.
pub struct Hint {
    pub offset: usize,
    /// `: A`, or `@A`.
    pub text: String,
    /// Whether it reads better a space away from the word before it.
    pub is_spaced: bool,
}

impl Analysis {
    /// From the top.
    pub fn hints(&self, range: Range<usize>) -> Vec<Hint> {
        let mut hints = Vec::new();
        for entry in self.entries_in(&range) {
            let reading = self.reading(entry);
            let mut add = |at: usize, text: String, is_spaced| {
                hints.push(Hint {
                    offset: entry.placement.in_document(at),
                    text: clipped(&text, LONGEST_HINT).into(),
                    is_spaced,
                });
            };
            for (at, ty) in variables(&reading) {
                add(at, format!(": {ty}"), false);
            }
            for (at, ty) in results(&reading) {
                add(at, format!(": {ty}"), true);
            }
            for (at, arguments) in instances(&reading) {
                add(at, arguments, true);
            }
        }
        hints.retain(|hint| (range.start..=range.end).contains(&hint.offset));
        hints.order_by_key(|hint| hint.offset);
        hints
    }
}

/// The parameters, and the variables of `let <=`, that have no annotation.
fn variables(reading: &Reading) -> Vec<(usize, String)> {
    let lexemes = &reading.entry.raw.lexemes;
    let mut found = Vec::new();
    for occurrence in &reading.names().occurrences {
        let bytes = occurrence.span.bytes();
        let next = lexemes.partition_point(|lexeme| lexeme.bytes().start < bytes.end);
        let is_annotated = lexemes
            .get(next)
            .is_some_and(|next| next.token == Token::Colon);
        let is_variable = occurrence.sort == Sort::Term
            && matches!(
                occurrence.role,
                Role::Binder(Binder::Parameter | Binder::Result)
            );
        if is_variable
            && !is_annotated
            && let Some((prefix, ty)) = reading.types().variables.get(&bytes.start)
            && !ty.has_gap()
        {
            found.push((bytes.end, format!("{prefix}{}", reading.show(ty))));
        }
    }
    found
}

/// The result types that definitions leave out. Each belongs before the `=`.
fn results(reading: &Reading) -> Vec<(usize, String)> {
    let lexemes = &reading.entry.raw.lexemes;
    let result = |value: &Span| {
        let subterm = reading.types().term(*value)?;
        let ty = subterm.instance.as_ref().unwrap_or(&subterm.ty);
        let first = lexemes.partition_point(|lexeme| lexeme.bytes().start < value.bytes().start);
        match lexemes[..first] {
            [.., head, equals] if equals.token == Token::Equals && !ty.has_gap() => {
                Some((head.bytes().end, reading.show(ty)))
            }
            _ => None,
        }
    };
    let values = reading.names().untyped_values.iter();
    values.filter_map(result).collect()
}

/// The type arguments that calls leave out. ML has no way to write them.
fn instances(reading: &Reading) -> Vec<(usize, String)> {
    if reading.entry.state.language == Language::Ml {
        return Vec::new();
    }
    let terms = reading.types().terms.iter();
    let inferred = terms.filter(|(_, subterm)| {
        !subterm.arguments.is_empty() && subterm.arguments.iter().all(|ty| !ty.has_gap())
    });
    inferred
        .map(|((_, end), subterm)| (*end, type_arguments(reading, &subterm.arguments)))
        .collect()
}
