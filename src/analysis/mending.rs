//! Parsing an entry that is still being typed.
//!
//! Where the parser stops, a token that it expects is put in, or the one that it met is taken out. What is put in
//! has no width, so every span is still a place in the text. A missing term becomes a hole, and a missing name is empty.

use crate::support::{Meter, SourceId};
use crate::syntax::{
    Entry, Expected, Language, Lexeme, RawEntry, SyntaxError, SyntaxProblem, Token, parse,
};

const MOST_REPAIRS: usize = 40;

/// Tokens that bring a phrase nearer to its end, the likeliest first.
const CLOSING: [Token; 15] = [
    Token::CloseParen,
    Token::CloseBracket,
    Token::CloseBrace,
    Token::In,
    Token::Then,
    Token::Else,
    Token::Of,
    Token::Catch,
    Token::FatArrow,
    Token::Equals,
    Token::Dot,
    Token::Lower,
    Token::Upper,
    Token::Colon,
    Token::GREATER,
];

/// The tree of the entry, or else of one that differs from it by a few tokens.
pub fn parse_mended(
    raw: &RawEntry,
    source: SourceId,
    language: Language,
    meter: &Meter,
) -> Option<Entry> {
    let attempt = |raw: &RawEntry| parse(raw, source, language, meter);
    let mut errors = match attempt(raw) {
        Ok(entry) => return Some(entry),
        Err(errors) => errors,
    };
    let mut raw = raw.clone();
    for _ in 0..MOST_REPAIRS {
        let mut best: Option<(usize, RawEntry, Vec<SyntaxError>)> = None;
        for repaired in repairs(&raw, errors.first()?) {
            meter.spend(repaired.lexemes.len() * 16, 0).ok()?;
            let errors = match attempt(&repaired) {
                Ok(entry) => return Some(entry),
                Err(errors) => errors,
            };
            let unread = repaired.lexemes.len() - stop(&repaired, errors.first()?);
            if best.as_ref().is_none_or(|(least, ..)| unread < *least) {
                best = Some((unread, repaired, errors));
            }
        }
        (_, raw, errors) = best?;
    }
    None
}

/// The position of the token at which the parser stopped.
fn stop(raw: &RawEntry, error: &SyntaxError) -> usize {
    let is_at_end = matches!(error.problem, SyntaxProblem::Unexpected { found: None, .. });
    let mut lexemes = raw.lexemes.iter();
    match lexemes.position(|lexeme| lexeme.bytes() == error.span.bytes()) {
        Some(position) if !is_at_end => position,
        _ => raw.lexemes.len(),
    }
}

fn insertions(expected: &[Expected]) -> Vec<Token> {
    let phrases = expected.iter().filter_map(|expected| match expected {
        Expected::Term => Some(Token::Hole),
        Expected::Type => Some(Token::Upper),
        Expected::Pattern => Some(Token::Lower),
        Expected::Token(_) => None,
    });
    let closing = CLOSING
        .into_iter()
        .filter(|token| expected.contains(&Expected::Token(*token)));
    phrases.chain(closing).collect()
}

/// Each entry that is one token away, at the place of the error.
fn repairs(raw: &RawEntry, error: &SyntaxError) -> Vec<RawEntry> {
    let tokens = match &error.problem {
        SyntaxProblem::Unexpected { expected, .. } => insertions(expected),
        SyntaxProblem::Fault(..) => Vec::new(),
        _ => return Vec::new(),
    };
    let position = stop(raw, error);
    let at = raw.lexemes[..position].last().map_or(0, |last| last.end);
    let mut repairs = Vec::new();
    for token in tokens {
        let mut repaired = raw.clone();
        let lexeme = Lexeme {
            token,
            start: at,
            end: at,
        };
        repaired.lexemes.insert(position, lexeme);
        repairs.push(repaired);
    }
    // At the end of the entry, only the last token can be too much.
    let is_removable = position < raw.lexemes.len() || repairs.is_empty();
    if is_removable && raw.lexemes.len() > 1 {
        let mut repaired = raw.clone();
        repaired.lexemes.remove(position.min(raw.lexemes.len() - 1));
        repairs.push(repaired);
    }
    repairs
}
