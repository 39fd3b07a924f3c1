//! Small changes to the text of a solution, such as a student might make by mistake.
//!
//! They are made on tokens, so they serve every language. Most are ill typed, and the caller drops those.

use std::ops::Range;

use crate::syntax::{Entries, Lexeme, RawEntry, Token};

/// Of more, an even sample is taken.
const MOST_MUTANTS: usize = 120;

/// Each may be mistaken for the others of its group.
const CONFUSABLE: [&[&str]; 8] = [
    &["+", "-", "*"],
    &["/", "%"],
    &["+.", "-.", "*.", "/."],
    &["<", "<=", ">", ">="],
    &["==", "!="],
    &["&&", "||"],
    &["true", "false"],
    &["min", "max"],
];

pub(super) struct Mutant {
    /// The whole of the changed solution.
    pub text: String,
    /// The change, in words, and the line that it gives.
    pub description: String,
}

pub(super) fn mutants(solution: &str) -> Vec<Mutant> {
    let entries: Vec<_> = Entries::of(solution).collect();
    let mut all = Vec::new();
    for (number, entry) in entries.iter().enumerate() {
        all.extend(changes(entry).into_iter().map(|change| (number, change)));
    }
    let stride = all.len().div_ceil(MOST_MUTANTS).max(1);
    let mutant = |(number, (place, new)): (usize, (Range<usize>, String))| {
        let mut texts: Vec<_> = entries.iter().map(|entry| entry.text.clone()).collect();
        let change = match &texts[number][place.clone()] {
            old if new.is_empty() => format!("without `{}`", old.trim()),
            old => format!("`{new}` for `{old}`"),
        };
        texts[number].replace_range(place.clone(), &new);
        let line_start = texts[number][..place.start]
            .rfind('\n')
            .map_or(0, |newline| newline + 1);
        let line = texts[number][line_start..]
            .lines()
            .next()
            .unwrap_or_default();
        Mutant {
            description: format!("{change}: {}", line.trim()),
            text: texts.join("\n"),
        }
    };
    all.into_iter().step_by(stride).map(mutant).collect()
}

/// Places in the body of a definition, each with a text to put there.
fn changes(entry: &RawEntry) -> Vec<(Range<usize>, String)> {
    let lexemes = &entry.lexemes;
    let body = lexemes
        .iter()
        .position(|lexeme| lexeme.token == Token::Equals);
    let (Some(body), Token::Def) = (body, lexemes[0].token) else {
        return Vec::new();
    };
    let word = |position: usize| &entry.text[lexemes[position].bytes()];
    let mut variables = Vec::new();
    let mut labels = Vec::new();
    for position in 2..lexemes.len() {
        match role(lexemes, position, body) {
            Role::Binder if word(position) != "_" => variables.push(word(position)),
            Role::Label => labels.push(word(position)),
            _ => {}
        }
    }
    for names in [&mut variables, &mut labels] {
        names.sort_unstable();
        names.dedup();
    }
    let mut changes = Vec::new();
    for position in body + 1..lexemes.len() {
        let old = word(position);
        let others: Vec<String> = match (lexemes[position].token, role(lexemes, position, body)) {
            (_, Role::Binder) => continue,
            (_, Role::Label) => labels.iter().map(|label| (*label).into()).collect(),
            (Token::Lower, _) if variables.contains(&old) => {
                variables.iter().map(|name| (*name).into()).collect()
            }
            (Token::Int, _) => match old.parse::<u32>() {
                Ok(number) => vec![
                    (u64::from(number) + 1).to_string(),
                    number.saturating_sub(1).to_string(),
                ],
                Err(_) => vec!["0".into()],
            },
            (Token::Float, _) => vec!["0.0".into(), "1.0".into()],
            (Token::Text, _) => vec!["\"\"".into(), "\"x\"".into()],
            (Token::Semicolon, _) => {
                let start = statement_start(lexemes, position);
                changes.push((
                    lexemes[start].start as usize..lexemes[position].end as usize,
                    String::new(),
                ));
                continue;
            }
            _ => {
                let group = CONFUSABLE.into_iter().find(|group| group.contains(&old));
                group
                    .into_iter()
                    .flatten()
                    .map(|other| (*other).into())
                    .collect()
            }
        };
        let new = others.into_iter().filter(|other| other != old);
        changes.extend(new.map(|other| (lexemes[position].bytes(), other)));
    }
    changes
}

enum Role {
    Binder,
    /// After the dot of a projection.
    Label,
    Other,
}

/// As far as the neighbouring tokens tell. `body` is the position of the definition's `=`.
fn role(lexemes: &[Lexeme], position: usize, body: usize) -> Role {
    let this = lexemes[position];
    let before = lexemes[position - 1];
    let after = lexemes.get(position + 1).map(|after| after.token);
    match (before.token, this.token, after) {
        (Token::Dot, Token::Lower | Token::Int, _) if before.end == this.start => Role::Label,
        (Token::Rec, ..) => Role::Other,
        (_, Token::Lower, _) if position < body => Role::Binder,
        (Token::Let | Token::Lambda | Token::Catch, Token::Lower, _)
        | (_, Token::Lower, Some(Token::Colon | Token::FatArrow)) => Role::Binder,
        _ => Role::Other,
    }
}

/// The position of the first token of what a `;` ends.
fn statement_start(lexemes: &[Lexeme], semicolon: usize) -> usize {
    use Token::*;
    let mut depth = 0_usize;
    for position in (0..semicolon).rev() {
        match lexemes[position].token {
            token if token.is_closer() => depth += 1,
            token if token.closer().is_some() && depth > 0 => depth -= 1,
            _ if depth > 0 => {}
            token if token.closer().is_some() => return position + 1,
            In | Semicolon | Equals | Then | Else | FatArrow | Try => return position + 1,
            _ => {}
        }
    }
    0
}
