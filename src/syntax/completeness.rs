//! Whether what has been typed at the prompt is ready to run. The prompt cannot look at the next line, as
//! the reader of a file does.

use super::entries::Progress;
use super::{Entries, Fault, Lexer, RawEntry, Syntax, Token};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Completeness {
    Complete,
    /// It would parse, but it is laid out as if more arms or steps will follow.
    MayGoOn,
    Unfinished,
}

/// Whether the last entry of `text` is ready to run.
pub fn completeness(text: &str) -> Completeness {
    let Some(entry) = Entries::of(text).last() else {
        return Completeness::Complete;
    };
    let tokens: Vec<Token> = entry.lexemes.iter().map(|lexeme| lexeme.token).collect();
    if tokens == [Token::Fault(Fault::OpenComment)] {
        return Completeness::Unfinished;
    }
    let mut progress = Progress::default();
    for token in &tokens {
        progress.note(*token);
    }
    let is_ended = Lexer::all(text)
        .last()
        .is_some_and(|last| last.token == Token::EndOfEntry);
    if progress.is_broken || is_ended {
        Completeness::Complete
    } else if progress.is_unfinished() {
        Completeness::Unfinished
    } else if awaits_keyword(&tokens)
        || entry.awaits_definitions()
        || is_listing(&entry, &tokens)
        || command_may_go_on(&entry, &tokens)
    {
        Completeness::MayGoOn
    } else {
        Completeness::Complete
    }
}

fn count(tokens: &[Token], wanted: Token) -> usize {
    tokens.iter().filter(|token| **token == wanted).count()
}

/// Whether an `else`, a `catch`, an `of`, an `in` or the `=` of a `def` is still to come.
fn awaits_keyword(tokens: &[Token]) -> bool {
    let count = |wanted| count(tokens, wanted);
    // A `let` that begins the entry needs no `in`.
    let inner_lets = count(Token::Let) - usize::from(tokens[0] == Token::Let);
    count(Token::If) > count(Token::Else)
        || count(Token::Try) > count(Token::Catch)
        || count(Token::Case) > count(Token::Of)
        || inner_lets > count(Token::In)
        || tokens[0] == Token::Def && count(Token::Equals) == 0
}

/// Whether the entry has several lines, and the last has an arm of a `case` or a step of a reduction.
fn is_listing(entry: &RawEntry, tokens: &[Token]) -> bool {
    let Some(newline) = entry.text.rfind('\n') else {
        return false;
    };
    let has_case = tokens.contains(&Token::Case);
    let mut last_line = entry
        .lexemes
        .iter()
        .filter(|lexeme| lexeme.start as usize > newline);
    last_line.any(|lexeme| match lexeme.token {
        Token::FatArrow => has_case,
        Token::Step => true,
        _ => false,
    })
}

/// Whether it is a command whose argument is often written in several lines, and may not be whole yet.
fn command_may_go_on(entry: &RawEntry, tokens: &[Token]) -> bool {
    match entry.command() {
        Some(Syntax::Proof) => true,
        Some(Syntax::Reduction) => {
            let has_step = tokens.contains(&Token::Step) || tokens.contains(&Token::Arrow);
            tokens.len() > 1 && !has_step
        }
        Some(Syntax::Answer) => {
            // As in `:answer name T-App ...`.
            let begins_with_rule = matches!(tokens, [_, _, Token::Upper, Token::MINUS, ..]);
            tokens.len() <= 2 || begins_with_rule || entry.text.contains('\n')
        }
        _ => false,
    }
}
