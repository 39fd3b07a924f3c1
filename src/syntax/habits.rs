//! Recognising what students bring from other languages, to answer it with a pointed hint.

use super::{Fault, RawEntry, Token};
use crate::calculus::Operator;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Habit {
    PastedPrompt,
    Fun,
    LambdaArrow,
    Return,
    HaskellBind,
    Do,
    Assignment,
    Bang,
    MlComment,
    SlashComment,
    Match,
    ClosingSemicolon,
    LetWithoutIn,
    EquationWithoutDef,
    ChainedComparison,
    UnbracketedBinder,
    LowerCaseType,
    ForeignType(&'static str),
    ForeignConstant(&'static str),
    CapitalisedName,
    ColonInRecord,
    EqualsInComparison,
    Negation,
    MissingElse,
    IndentedEntry,
    BracketedPattern,
}

impl Habit {
    /// For a name that is not defined.
    pub fn of_name(name: &str) -> Option<Habit> {
        Some(match name {
            "return" | "pure" => Habit::Return,
            "fun" | "fn" | "function" => Habit::Fun,
            "do" => Habit::Do,
            "match" => Habit::Match,
            "ref" | "newIORef" => Habit::ForeignConstant("new"),
            "throw" | "error" | "failwith" => Habit::ForeignConstant("raise"),
            "putStrLn" | "print_endline" => Habit::ForeignConstant("println"),
            "unit" => Habit::ForeignConstant("()"),
            "quit" | "exit" => Habit::ForeignConstant(":quit"),
            "help" => Habit::ForeignConstant(":help"),
            _ => return None,
        })
    }

    /// For a type name that is not defined.
    pub fn of_type_name(name: &str) -> Option<Habit> {
        Some(Habit::ForeignType(match name {
            "int" | "nat" | "Nat" | "Integer" | "integer" => "Int",
            "bool" | "Boolean" | "boolean" => "Bool",
            "string" | "str" | "Str" | "Text" => "String",
            "float" | "Double" | "double" | "Real" | "real" => "Float",
            "unit" | "void" | "Void" => "Unit",
            "top" | "Any" | "Object" => "Top",
            "bot" | "Bottom" | "Never" => "Bot",
            "IO" | "M" => "T",
            "Maybe" | "option" => "Option",
            "list" => "List",
            _ => return None,
        }))
    }

    /// For an entry whose parse failed at the token numbered `at`.
    pub(super) fn of_failure(
        entry: &RawEntry,
        at: usize,
        wanted: &dyn Fn(Token) -> bool,
    ) -> Option<Habit> {
        let token = |position: usize| {
            entry
                .lexemes
                .get(position)
                .map_or(Token::End, |lexeme| lexeme.token)
        };
        let word = |position: usize| {
            entry
                .lexemes
                .get(position)
                .map(|lexeme| entry.word(lexeme))
                .unwrap_or_default()
        };
        let earlier = || (0..=at).rev().take(64);
        let names = |names: &[&str]| {
            earlier().any(|p| token(p) == Token::Lower && names.contains(&&*word(p)))
        };
        let is_comparison =
            |token| matches!(token, Token::Operator(operator) if operator.is_comparison());
        let last_binder = earlier()
            .skip(1)
            .map(token)
            .find(|t| matches!(t, Token::Lambda | Token::Dot));
        let found = token(at);
        let before = token(at.wrapping_sub(1));
        Some(match found {
            _ if token(0) == Token::GREATER || word(0) == "moggi" && token(1) == Token::GREATER => {
                Habit::PastedPrompt
            }
            _ if earlier()
                .any(|p| token(p) == Token::OpenParen && word(p + 1).starts_with('*')) =>
            {
                Habit::MlComment
            }
            Token::Fault(Fault::SlashComment) => Habit::SlashComment,
            Token::Fault(Fault::HaskellBind) => Habit::HaskellBind,
            Token::Fault(Fault::Bang) => Habit::Bang,
            Token::Fault(_) => return None,
            Token::Assign => Habit::Assignment,
            Token::Def | Token::Type | Token::Const | Token::Command
                if at > 0
                    && entry.text[..entry.lexemes[at].start as usize]
                        .trim_end_matches([' ', '\t'])
                        .ends_with('\n') =>
            {
                Habit::IndentedEntry
            }
            Token::CloseBracket
                if wanted(Token::Cons)
                    && wanted(Token::Comma)
                    && !wanted(Token::TIMES)
                    && !wanted(Token::CloseBracket) =>
            {
                Habit::BracketedPattern
            }
            _ if names(&["match"]) => Habit::Match,
            _ if names(&["fun", "fn", "function"]) => Habit::Fun,
            _ if names(&["do"]) => Habit::Do,
            Token::Arrow | Token::FatArrow if last_binder == Some(Token::Lambda) => {
                Habit::LambdaArrow
            }
            Token::Lower if wanted(Token::Upper) && Habit::of_type_name(&word(at)).is_some() => {
                Habit::of_type_name(&word(at))?
            }
            _ if before == Token::Arrow && last_binder == Some(Token::Lambda) => Habit::LambdaArrow,
            Token::Lower if wanted(Token::Upper) => Habit::LowerCaseType,
            Token::Upper if wanted(Token::Lower) => Habit::CapitalisedName,
            _ if before == Token::Operator(Operator::Subtract)
                && wanted(Token::Int)
                && !wanted(Token::Lower) =>
            {
                Habit::Negation
            }
            Token::End | Token::CloseParen if wanted(Token::Else) => Habit::MissingElse,
            Token::End if before == Token::Semicolon => Habit::ClosingSemicolon,
            Token::Semicolon if wanted(Token::End) => Habit::ClosingSemicolon,
            Token::End if token(0) == Token::Let && wanted(Token::In) => Habit::LetWithoutIn,
            Token::BindArrow if wanted(Token::TIMES) => Habit::Do,
            Token::Equals if wanted(Token::End) && (0..at).all(|p| token(p) == Token::Lower) => {
                Habit::EquationWithoutDef
            }
            Token::Equals if wanted(Token::Operator(Operator::Equal)) && wanted(Token::Then) => {
                Habit::EqualsInComparison
            }
            Token::Colon
                if wanted(Token::Equals) && earlier().any(|p| token(p) == Token::OpenBrace) =>
            {
                Habit::ColonInRecord
            }
            Token::Lambda
            | Token::TypeLambda
            | Token::Let
            | Token::If
            | Token::Try
            | Token::Case
                if wanted(Token::Int) =>
            {
                Habit::UnbracketedBinder
            }
            _ if is_comparison(found) && wanted(Token::TIMES) && wanted(Token::Int) => {
                Habit::ChainedComparison
            }
            _ => return None,
        })
    }
}
