//! Colouring a line as it is typed, and picking out the bracket that matches the one at the cursor.

use std::ops::Range;

use crate::render::Ink;
use crate::syntax::{KEYWORDS, Lexeme, Lexer, Token, partners};

fn ink(token: Token) -> Ink {
    match token {
        Token::Int | Token::Float | Token::Text | Token::True | Token::False | Token::Location => {
            Ink::Literal
        }
        Token::Upper | Token::Step => Ink::Type,
        Token::Command => Ink::Strong,
        Token::Fault(_) => Ink::Bad,
        Token::TypeLambda => Ink::Keyword,
        _ if KEYWORDS.iter().any(|(_, keyword)| *keyword == token) => Ink::Keyword,
        _ => Ink::Plain,
    }
}

/// The position of the bracket that matches the one which the cursor touches.
fn matching_bracket(lexemes: &[Lexeme], cursor: usize) -> Option<u32> {
    let touches = |lexeme: &Lexeme| (lexeme.start as usize..=lexeme.end as usize).contains(&cursor);
    lexemes
        .iter()
        .zip(partners(lexemes))
        .filter(|(lexeme, _)| touches(lexeme))
        .find_map(|(_, partner)| partner)
}

/// The whole text as ranges of bytes, in order, each with its ink.
pub fn highlight(text: &str, cursor: Option<usize>) -> Vec<(Range<usize>, Ink)> {
    let lexemes = Lexer::all(text);
    let matching = cursor.and_then(|cursor| matching_bracket(&lexemes, cursor));
    // Between the tokens there are only spaces and comments.
    let between = |bytes: Range<usize>| {
        let ink = if text[bytes.clone()].trim().is_empty() {
            Ink::Plain
        } else {
            Ink::Faint
        };
        (bytes, ink)
    };
    let mut pieces = Vec::new();
    let mut at = 0;
    for (lexeme, position) in lexemes.iter().zip(0..) {
        let start = at.max(lexeme.start as usize);
        let end = at.max(lexeme.end as usize);
        pieces.push(between(at..start));
        pieces.push((
            start..end,
            if matching == Some(position) {
                Ink::Redex
            } else {
                ink(lexeme.token)
            },
        ));
        at = end;
    }
    pieces.push(between(at..text.len()));
    pieces
}
