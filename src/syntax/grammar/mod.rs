//! The grammar, in chumsky. Alternatives share no prefix, and chains are parsed by loops.

mod answers;
mod bindings;
mod coercions;
mod effects;
mod entries;
mod nesting;
mod parts;
mod patterns;
mod proofs;
mod terms;
mod types;

use chumsky::Parser;

use super::{
    Command, Entry, Language, RawEntry, Syntax, SyntaxError, SyntaxProblem, Token, find_command,
};
use crate::support::{Halt, Limit, Meter, SourceId, Span, nearest};
pub use answers::Answer;
use parts::Reader;

pub fn parse(
    raw: &RawEntry,
    source: SourceId,
    language: Language,
    meter: &Meter,
) -> Result<Entry, Vec<SyntaxError>> {
    let first = Span::new(
        source,
        raw.lexemes.first().map_or(0..0, |lexeme| lexeme.bytes()),
    );
    let error = |span, problem| {
        vec![SyntaxError {
            span,
            problem,
            wanted: Vec::new(),
        }]
    };
    check_size(raw, meter).map_err(|halt| error(first, SyntaxProblem::Halt(halt)))?;
    for (position, lexeme) in raw
        .lexemes
        .iter()
        .enumerate()
        .take(3)
        .filter(|(_, l)| l.token == Token::Command)
    {
        let word = raw.word(lexeme).into_owned();
        let span = Span::new(source, lexeme.bytes());
        match find_command(&word) {
            Ok(command) if position + 1 == raw.lexemes.len() => {
                return Err(error(span, SyntaxProblem::MissingArguments(command)));
            }
            Ok(_) => {}
            Err(begins) => {
                let nearest = nearest(&word, super::COMMANDS.iter().map(|command| command.name));
                return Err(error(
                    span,
                    SyntaxProblem::UnknownCommand {
                        word,
                        begins,
                        nearest,
                    },
                ));
            }
        }
    }
    let entry = match raw.command().filter(|_| {
        raw.lexemes
            .get(1)
            .is_some_and(|next| next.token != Token::Words)
    }) {
        Some(Syntax::Answer) => Ok(Entry::Command(Command::Answer)),
        Some(Syntax::Proof) => proofs::inferences(raw, source, meter)
            .map(Command::Proof)
            .map(Entry::Command),
        _ => {
            let reader = Reader::new(raw, source, language, meter);
            reader.finish(entries::entry(&reader).parse(&raw.lexemes).into_output())
        }
    };
    meter
        .status()
        .map_err(|halt| error(first, SyntaxProblem::Halt(halt)))?;
    entry
}

/// Refuses an entry that is too deep or too large, before anything is built for it.
fn check_size(raw: &RawEntry, meter: &Meter) -> Result<(), Halt> {
    const BYTES_PER_TOKEN: usize = 256;
    const BYTES_PER_LEVEL: usize = 8192;
    meter.within(Limit::Input, raw.text.len())?;
    let mut brackets = 0usize;
    let mut deepest = 0;
    let mut lets = 0usize;
    let mut levels = 0;
    let mut branches = 0;
    let is_coercion = matches!(raw.command(), Some(Syntax::Coercion(_)));
    for lexeme in &raw.lexemes {
        match lexeme.token {
            Token::Let | Token::Try => lets += 1,
            Token::In | Token::Catch => lets = lets.saturating_sub(1),
            Token::If | Token::Case | Token::Subtype | Token::Assign | Token::LESS => branches += 1,
            Token::Arrow | Token::Dot if is_coercion => branches += 1,
            Token::Int => meter.within(Limit::Integer, lexeme.bytes().len() * 2 / 5)?,
            token if token.closer().is_some() => brackets += 1,
            token if token.is_closer() => brackets = brackets.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(brackets);
        levels = levels.max(brackets + lets);
    }
    meter.within(Limit::Nesting, deepest)?;
    // The meter does not see the parser's stack, so this asks for a generous estimate of it.
    meter.spend(
        0,
        raw.lexemes.len() * BYTES_PER_TOKEN + (levels + branches / 4) * BYTES_PER_LEVEL,
    )
}
