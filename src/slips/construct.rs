//! Which construct was being read at a syntax error.

use crate::syntax::{Lexeme, Token};

/// A form of the language that a user may get wrong.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Construct {
    Definition,
    TypeDeclaration,
    Constant,
    Lambda,
    TypeLambda,
    Let,
    If,
    Case,
    Try,
    Handler,
    Record,
    Brackets,
    Variant,
}

/// The innermost construct that is unfinished after these tokens. One that has come to its last part is finished.
pub fn construct_at(before: &[Lexeme]) -> Option<Construct> {
    // Each with the token that finishes it. Parentheses are no construct, but they end those inside them.
    let mut open: Vec<(Option<Construct>, Token)> = Vec::new();
    for (position, lexeme) in before.iter().enumerate() {
        let next = before.get(position + 1).map(|next| next.token);
        let (construct, finisher) = match lexeme.token {
            Token::Def => (Construct::Definition, Token::Equals),
            Token::Type => (Construct::TypeDeclaration, Token::End),
            Token::Const => (Construct::Constant, Token::End),
            Token::Lambda => (Construct::Lambda, Token::Dot),
            Token::TypeLambda => (Construct::TypeLambda, Token::Dot),
            Token::Let => (Construct::Let, Token::In),
            Token::If => (Construct::If, Token::Else),
            Token::Case => (Construct::Case, Token::End),
            Token::Try => (Construct::Try, Token::FatArrow),
            Token::OpenBrace if position > 0 && before[position - 1].token == Token::Catch => {
                (Construct::Handler, Token::CloseBrace)
            }
            Token::OpenBrace => (Construct::Record, Token::CloseBrace),
            Token::OpenBracket => (Construct::Brackets, Token::CloseBracket),
            Token::LESS if next == Some(Token::Upper) => (Construct::Variant, Token::GREATER),
            Token::OpenParen => {
                open.push((None, Token::CloseParen));
                continue;
            }
            token => {
                // A closing bracket or an `in` also finishes what is still open inside its construct.
                let reach = if token.is_closer() || token == Token::In {
                    64
                } else {
                    1
                };
                let mut innermost = open.iter().rev().take(reach);
                if let Some(depth) = innermost.position(|(_, finisher)| *finisher == token) {
                    open.truncate(open.len() - depth - 1);
                }
                continue;
            }
        };
        open.push((Some(construct), finisher));
    }
    open.iter().rev().find_map(|(construct, _)| *construct)
}
