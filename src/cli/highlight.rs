//! Colouring the line as it is typed, and picking out the bracket that matches the one at the cursor.

use std::borrow::Cow;

use rustyline::highlight::{CmdKind, Highlighter};

use super::completion::Assistant;
use crate::render::Ink;
use crate::syntax::{KEYWORDS, Lexer, Token, partners};

/// A longer line is redrawn faster without colour.
const LONGEST: usize = 10_000;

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

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, cursor: usize) -> Cow<'l, str> {
        if line.len() > LONGEST {
            return line.into();
        }
        let lexemes = Lexer::all(line);
        let touches = |(lexeme, partner): (&crate::syntax::Lexeme, Option<u32>)| {
            partner.filter(|_| {
                (lexeme.start as usize..=lexeme.end as usize).contains(&cursor) && !self.is_final.get()
            })
        };
        let matching = lexemes.iter().zip(partners(&lexemes)).find_map(touches);
        let (mut painted, mut at) = (String::new(), 0);
        // Between the tokens there are only spaces and comments.
        let between = |text: &str| {
            if text.trim().is_empty() { text.to_owned() } else { self.style.paint(Ink::Faint, text) }
        };
        for (lexeme, position) in lexemes.iter().zip(0..) {
            let (start, end) = (at.max(lexeme.start as usize), at.max(lexeme.end as usize));
            painted += &between(&line[at..start]);
            painted += &self.style.paint(
                if matching == Some(position) { Ink::Redex } else { ink(lexeme.token) },
                &line[start..end],
            );
            at = end;
        }
        (painted + &between(&line[at..])).into()
    }

    fn highlight_char(&self, line: &str, _cursor: usize, kind: CmdKind) -> bool {
        self.is_final.set(kind == CmdKind::ForcedRefresh);
        line.len() <= LONGEST
    }
}
