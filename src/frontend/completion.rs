//! What Tab offers.

use super::paths::{PathArgument, command_start};
use crate::lab::{SHIPPED, Tutor};
use crate::session::{Code, Setting, State, Topic};
use crate::support::Sorting;
use crate::syntax::{
    COMMANDS, KEYWORDS, Language, Lexer, SYMBOL_NAMES, Syntax, Token, WordsVerb, find_command,
    partners,
};

/// What may be put at the cursor.
pub enum Completion {
    /// One of these, in place of the text from this byte up to the cursor.
    Words(usize, Vec<Candidate>),
    /// The name of a file, which only the front end knows. [`complete_path`](super::complete_path) spells it.
    Path,
}

/// One thing that Tab offers.
pub struct Candidate {
    /// As a list shows it.
    pub label: String,
    pub replacement: String,
}

/// Those of `words` that go on from `before[start..]`.
fn offer(before: &str, start: usize, words: impl IntoIterator<Item = impl ToString>) -> Completion {
    let words = words.into_iter().map(|word| word.to_string());
    let mut fitting: Vec<_> = words
        .filter(|word| word.starts_with(&before[start..]))
        .collect();
    fitting.order();
    fitting.dedup();
    let candidate = |word: String| Candidate {
        label: word.clone(),
        replacement: word,
    };
    Completion::Words(start, fitting.into_iter().map(candidate).collect())
}

/// `before` is the text up to the cursor.
pub fn complete(before: &str, state: &State) -> Completion {
    if PathArgument::at_end_of(before).is_some() {
        return Completion::Path;
    }
    let stem = before.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_' || c == '\'');
    let start = stem.len();
    let word = &before[start..];
    let entry = command_start(before).unwrap_or(0);
    let words: Vec<_> = before[entry..].split_whitespace().collect();
    let command = words
        .first()
        .and_then(|first| find_command(first).ok())
        .map(|command| &command.syntax);
    // The number of the word that is being typed, counting from 0.
    let position = if before.ends_with(char::is_whitespace) {
        words.len()
    } else {
        words.len().saturating_sub(1)
    };
    // `:export FILE` is followed by another command.
    let is_exported = matches!(command, Some(Syntax::Export))
        && (position == 2 && stem.ends_with(':') || stem.ends_with("\" :"));
    match command {
        _ if stem[entry..].trim_start() == ":" || is_exported => {
            let space = |arguments: &str| if arguments.is_empty() { "" } else { " " };
            offer(
                before,
                start - 1,
                COMMANDS
                    .iter()
                    .map(|command| command.name.to_owned() + space(command.arguments)),
            )
        }
        Some(Syntax::Words(verb)) if *verb != WordsVerb::Info => {
            let argument = before
                .trim_end_matches(|c: char| !c.is_whitespace() && c != ',')
                .len();
            offer(
                before,
                argument,
                arguments(*verb, &words[1..position.max(1)], state),
            )
        }
        _ if stem.ends_with('\\') && !word.is_empty() => {
            Completion::Words(start - 1, symbols(word))
        }
        _ => match stem
            .strip_suffix('.')
            .and_then(|record| state.labels_of(last_atom(record)))
        {
            Some(labels) => offer(before, start, labels),
            None => offer(before, start, names(stem, state)),
        },
    }
}

/// Local variables and labels are known only from the line itself.
fn names(line: &str, state: &State) -> Vec<String> {
    let mut names: Vec<_> = state.names().iter().map(ToString::to_string).collect();
    names.extend(KEYWORDS.iter().map(|(keyword, _)| (*keyword).to_owned()));
    let written = Lexer::all(line)
        .into_iter()
        .filter(|lexeme| lexeme.token == Token::Lower);
    names.extend(written.map(|lexeme| line[lexeme.bytes()].to_owned()));
    names
}

fn arguments(verb: WordsVerb, earlier: &[&str], state: &State) -> Vec<&'static str> {
    match (verb, earlier) {
        (WordsVerb::Set, []) => Setting::all().map(Setting::name).collect(),
        (WordsVerb::Set, [name]) => Setting::named(name)
            .map(Setting::choices)
            .unwrap_or_default(),
        (WordsVerb::Effects, _) => state
            .effects
            .all()
            .map(|effect| effect.name)
            .chain(["none"])
            .collect(),
        (WordsVerb::Lang, []) => Language::ALL.map(|(name, _)| name).into(),
        (WordsVerb::Lab, []) => SHIPPED
            .iter()
            .map(|(name, _)| *name)
            .chain(Tutor::REQUESTS)
            .collect(),
        (WordsVerb::Explain, []) => Code::ALL.iter().map(|code| code.name()).collect(),
        (WordsVerb::Help, []) => COMMANDS
            .iter()
            .map(|command| &command.name[1..])
            .chain(Topic::NAMES)
            .collect(),
        _ => Vec::new(),
    }
}

fn symbols(word: &str) -> Vec<Candidate> {
    let is_whole = SYMBOL_NAMES.iter().any(|(name, _)| *name == word);
    let fitting = SYMBOL_NAMES.iter().filter(|(name, _)| {
        if is_whole {
            *name == word
        } else {
            name.starts_with(word)
        }
    });
    fitting
        .map(|(name, symbol)| Candidate {
            label: format!("\\{name} {symbol}"),
            replacement: (*symbol).to_owned(),
        })
        .collect()
}

/// The name or bracketed term that `text` ends in, with its projections.
fn last_atom(text: &str) -> &str {
    let lexemes = Lexer::all(text);
    let partners = partners(&lexemes);
    let mut first = lexemes.len();
    while let Some(last) = first.checked_sub(1) {
        first = partners[last].map_or(last, |partner| last.min(partner as usize));
        match first.checked_sub(1).map(|dot| lexemes[dot]) {
            Some(dot) if dot.token == Token::Dot && dot.end == lexemes[first].start => first -= 1,
            _ => break,
        }
    }
    lexemes
        .get(first)
        .map_or("", |lexeme| &text[lexeme.start as usize..])
}
