//! What Tab offers.

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::{Context, Helper};

use crate::lab::{SHIPPED, Tutor};
use crate::render::Style;
use crate::session::{Code, Setting, State, Topic};
use crate::syntax::{
    COMMANDS, KEYWORDS, Language, Lexer, SYMBOL_NAMES, Syntax, Token, WordsVerb, find_command, partners,
};

pub struct Assistant {
    pub state: Option<State>,
    pub style: Style,
    /// Whether the line is being drawn for the last time, when no bracket is picked out.
    pub is_final: std::cell::Cell<bool>,
    files: FilenameCompleter,
}

impl Helper for Assistant {}

impl rustyline::validate::Validator for Assistant {}

impl rustyline::hint::Hinter for Assistant {
    type Hint = String;
}

impl Assistant {
    pub fn new(style: Style) -> Assistant {
        Assistant { state: None, style, is_final: false.into(), files: FilenameCompleter::new() }
    }
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _context: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let Some(state) = &self.state else { return Ok((cursor, Vec::new())) };
        let before = &line[..cursor];
        let stem = before.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_' || c == '\'');
        let (word, start) = (&before[stem.len()..], stem.len());
        let words: Vec<_> = before.split(char::is_whitespace).filter(|word| !word.is_empty()).collect();
        let command = words.first().and_then(|first| find_command(first).ok()).map(|command| &command.syntax);
        let position = words.len() - usize::from(!before.ends_with(char::is_whitespace) && !words.is_empty());
        let offer = |start: usize, candidates: Vec<String>| {
            let mut fitting: Vec<_> =
                candidates.into_iter().filter(|candidate| candidate.starts_with(&before[start..])).collect();
            fitting.sort();
            fitting.dedup();
            Ok((
                start,
                fitting.into_iter().map(|text| Pair { display: text.clone(), replacement: text }).collect(),
            ))
        };
        let argument = before.trim_end_matches(|c: char| !c.is_whitespace() && c != ',').len();
        match command {
            _ if stem.trim_start() == ":"
                || matches!(command, Some(Syntax::Export)) && position == 2 && stem.ends_with(':') =>
            {
                offer(
                    start - 1,
                    COMMANDS
                        .iter()
                        .map(|command| {
                            format!("{}{}", command.name, if command.arguments.is_empty() { "" } else { " " })
                        })
                        .collect(),
                )
            }
            Some(Syntax::Words(WordsVerb::Load | WordsVerb::Save { .. })) => {
                self.files.complete_path(line, cursor)
            }
            Some(Syntax::Export) if position == 1 => self.files.complete_path(line, cursor),
            Some(Syntax::Words(verb)) if *verb != WordsVerb::Info => offer(
                argument,
                arguments(*verb, &words[1..position.max(1)], state).into_iter().map(str::to_owned).collect(),
            ),
            _ if stem.ends_with('\\') && !word.is_empty() => Ok((start - 1, symbols(word))),
            _ => match stem.strip_suffix('.').and_then(|record| state.labels_of(last_atom(record))) {
                Some(labels) => offer(start, labels.iter().map(ToString::to_string).collect()),
                None => {
                    let keywords = KEYWORDS.iter().map(|(keyword, _)| (*keyword).to_owned());
                    // Local variables and labels are known only from the line itself.
                    let own = Lexer::all(stem)
                        .into_iter()
                        .filter(|lexeme| lexeme.token == Token::Lower)
                        .map(|own| stem[own.bytes()].to_owned());
                    offer(
                        start,
                        state.names().iter().map(ToString::to_string).chain(keywords).chain(own).collect(),
                    )
                }
            },
        }
    }
}

fn arguments(verb: WordsVerb, earlier: &[&str], state: &State) -> Vec<&'static str> {
    match (verb, earlier) {
        (WordsVerb::Set, []) => Setting::all().map(Setting::name).collect(),
        (WordsVerb::Set, [name]) => Setting::named(name).map(Setting::choices).unwrap_or_default(),
        (WordsVerb::Effects, _) => state.effects.all().map(|effect| effect.name).chain(["none"]).collect(),
        (WordsVerb::Lang, []) => Language::ALL.map(|(name, _)| name).into(),
        (WordsVerb::Lab, []) => SHIPPED.iter().map(|(name, _)| *name).chain(Tutor::REQUESTS).collect(),
        (WordsVerb::Explain, []) => Code::ALL.iter().map(|code| code.name()).collect(),
        (WordsVerb::Help, []) => {
            COMMANDS.iter().map(|command| &command.name[1..]).chain(Topic::NAMES).collect()
        }
        _ => Vec::new(),
    }
}

fn symbols(word: &str) -> Vec<Pair> {
    let is_whole = SYMBOL_NAMES.iter().any(|(name, _)| *name == word);
    let fitting =
        SYMBOL_NAMES.iter().filter(|(name, _)| if is_whole { *name == word } else { name.starts_with(word) });
    fitting
        .map(|(name, symbol)| Pair {
            display: format!("\\{name} {symbol}"),
            replacement: (*symbol).to_owned(),
        })
        .collect()
}

/// The name or bracketed term that `text` ends in, with its projections.
fn last_atom(text: &str) -> &str {
    let lexemes = Lexer::all(text);
    let (partners, mut first) = (partners(&lexemes), lexemes.len());
    while let Some(last) = first.checked_sub(1) {
        first = partners[last].map_or(last, |partner| last.min(partner as usize));
        match first.checked_sub(1).map(|dot| lexemes[dot]) {
            Some(dot) if dot.token == Token::Dot && dot.end == lexemes[first].start => first -= 1,
            _ => break,
        }
    }
    lexemes.get(first).map_or("", |lexeme| &text[lexeme.start as usize..])
}
