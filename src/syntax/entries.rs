//! Where one entry ends and the next begins, decided from tokens alone.

use super::commands::{Syntax, TermVerb, find_command};
use super::heads::begins_with_joiner;
use super::lexer::{Lexer, is_invisible, spelling};
use super::token::{Fault, Lexeme, Token};
use crate::calculus::Operator;

/// The text of one entry, from its first token to its last.
#[derive(Clone, Default)]
pub struct RawEntry {
    pub text: String,
    pub lexemes: Vec<Lexeme>,
    /// Where it starts, counting from 1.
    pub line: usize,
    pub column: usize,
    /// The `--` comment directly above it.
    pub doc: String,
}

impl RawEntry {
    pub fn word(&self, lexeme: &Lexeme) -> std::borrow::Cow<'_, str> {
        spelling(&self.text[lexeme.bytes()])
    }

    /// Whether it is a command that takes no term or type.
    pub fn is_plain_command(&self) -> bool {
        matches!(self.command(), Some(Syntax::Words(_)))
    }

    /// For an entry that begins with `let`: whether that has no `in` of its own.
    pub fn lacks_in(&self) -> bool {
        let mut open = 0;
        self.lexemes.iter().all(|lexeme| {
            open += i64::from(lexeme.token == Token::Let) - i64::from(lexeme.token == Token::In);
            open > 0
        })
    }

    /// Whether it is an `effect` declaration.
    pub fn declares_effect(&self) -> bool {
        begins_effect(&self.text, &self.lexemes)
    }

    /// Whether it is a `monad` declaration.
    pub fn declares_monad(&self) -> bool {
        begins_monad(&self.text, &self.lexemes)
    }

    /// The names that stand before a `:` directly inside its braces: the operations of an effect.
    pub fn members(&self) -> Vec<&Lexeme> {
        let mut depth = 0_usize;
        let mut members = Vec::new();
        for pair in self.lexemes.windows(2) {
            match pair[0].token {
                Token::OpenBrace => depth += 1,
                Token::CloseBrace => depth = depth.saturating_sub(1),
                Token::Lower if depth == 1 && pair[1].token == Token::Colon => {
                    members.push(&pair[0])
                }
                _ => {}
            }
        }
        members
    }

    /// Whether it declares a monad, and has not come to the definitions.
    fn awaits_definitions(&self) -> bool {
        let is_where =
            |pair: &[Lexeme]| pair[1].token == Token::OpenBrace && self.word(&pair[0]) == "where";
        self.declares_monad() && !self.lexemes.windows(2).any(is_where)
    }

    /// Whether it is `:step`, which the stepper's requests may follow.
    pub fn is_step(&self) -> bool {
        let first = self
            .lexemes
            .first()
            .filter(|first| first.token == Token::Command);
        first.is_some_and(|first| {
            find_command(&self.word(first)).is_ok_and(|command| command.name == ":step")
        })
    }

    /// How the arguments are written, if it is a command. For an `:export`, those of the command inside.
    pub fn command(&self) -> Option<&'static Syntax> {
        let last = self
            .lexemes
            .iter()
            .take(3)
            .rfind(|lexeme| lexeme.token == Token::Command)?;
        find_command(&self.word(last))
            .ok()
            .map(|command| &command.syntax)
    }
}

/// The tokens after `keyword` and a capitalised name. There are none unless the lexemes begin with those.
fn after_head<'a>(
    keyword: &str,
    text: &str,
    lexemes: &'a [Lexeme],
) -> impl Iterator<Item = Token> + use<'a> {
    let rest = match lexemes {
        [first, name, rest @ ..]
            if name.token == Token::Upper && text[first.bytes()] == *keyword =>
        {
            rest
        }
        _ => &[],
    };
    rest.iter().map(|lexeme| lexeme.token)
}

/// `effect Name { op :` begins no term, so `effect` is an ordinary name elsewhere.
fn begins_effect(text: &str, lexemes: &[Lexeme]) -> bool {
    // With type parameters it is refused, but as a declaration.
    after_head("effect", text, lexemes)
        .skip_while(|token| *token == Token::Upper)
        .take(3)
        .eq([Token::OpenBrace, Token::Lower, Token::Colon])
}

/// Nor does `monad Name A =`.
fn begins_monad(text: &str, lexemes: &[Lexeme]) -> bool {
    after_head("monad", text, lexemes).find(|token| !matches!(token, Token::Upper | Token::Lower))
        == Some(Token::Equals)
}

/// Whether a line begins an `effect` or a `monad` declaration, as far as that line shows.
pub fn begins_declaration(text: &str, lexemes: &[Lexeme]) -> bool {
    begins_effect(text, lexemes) || begins_monad(text, lexemes)
}

/// What the tokens so far leave open.
#[derive(Default)]
struct Progress {
    brackets: usize,
    variants: usize,
    last: Option<Token>,
    awaits_more: bool,
    /// A broken string may have swallowed closing brackets.
    is_broken: bool,
    /// Whether there has been a `rec`, which a line that begins with `and` may add to.
    has_rec: bool,
}

impl Progress {
    fn note(&mut self, token: Token) {
        let after_less = self.last.replace(token) == Some(Token::LESS);
        self.variants +=
            usize::from(after_less && (token == Token::Upper || token == Token::GREATER));
        self.awaits_more = !token.can_end();
        self.has_rec |= token == Token::Rec;
        match token {
            Token::GREATER if self.variants > 0 => {
                self.variants -= 1;
                self.awaits_more = false;
            }
            Token::Fault(Fault::OpenString | Fault::SlashComment) => self.is_broken = true,
            _ if token.closer().is_some() => self.brackets += 1,
            _ if token.is_closer() => self.brackets = self.brackets.saturating_sub(1),
            _ => {}
        }
    }

    fn is_unfinished(&self) -> bool {
        !self.is_broken && (self.brackets > 0 || self.awaits_more)
    }

    fn is_continued_by(&self, line: &Line, first: Token) -> bool {
        let indented = line
            .text
            .chars()
            .find(|c| !is_invisible(*c))
            .is_some_and(char::is_whitespace);
        let always_starts = matches!(
            first,
            Token::Def | Token::Type | Token::Const | Token::Command
        ) || begins_declaration(&line.text, &line.lexemes[line.taken..]);
        let closes_variant = first == Token::GREATER && self.variants > 0;
        let is_joined = self.has_rec && begins_with_joiner(&line.text, &line.lexemes[line.taken..]);
        indented
            || is_joined
            || !always_starts && (first.continues() || closes_variant || self.is_unfinished())
    }
}

struct Line {
    text: String,
    lexemes: Vec<Lexeme>,
    /// How many lexemes earlier entries took, and how many bytes and characters lie before the rest.
    taken: usize,
    passed: (usize, usize),
}

/// Reads no further ahead than it must, so that it can serve a pipe.
pub struct Entries<'a> {
    lines: Box<dyn Iterator<Item = String> + 'a>,
    lexer: Lexer,
    number: usize,
    held: Option<Line>,
    doc: String,
    comment_opened_at: usize,
}

impl<'a> Entries<'a> {
    pub fn new(lines: impl Iterator<Item = String> + 'a) -> Self {
        let lines = Box::new(lines.fuse());
        let lexer = Lexer::default();
        Entries {
            lines,
            lexer,
            number: 0,
            held: None,
            doc: String::new(),
            comment_opened_at: 0,
        }
    }

    pub fn of(text: &'a str) -> Self {
        Entries::new(super::lines(text).map(str::to_owned))
    }

    /// Offers the next line, as it stands, to `reader`. A line that it declines stays for the next entry.
    pub fn offer_line<T>(&mut self, reader: impl FnOnce(&str) -> Option<T>) -> Option<T> {
        let line = self.next_line()?;
        let answer = if line.taken == 0 {
            reader(&line.text)
        } else {
            None
        };
        if answer.is_none() {
            self.held = Some(line);
        }
        answer
    }

    fn next_line(&mut self) -> Option<Line> {
        if let Some(line) = self.held.take() {
            return Some(line);
        }
        let text = self.lines.next()?;
        self.number += 1;
        if !self.lexer.in_comment || text.contains("*/") {
            self.comment_opened_at = self.number;
        }
        let lexemes = self.lexer.line(&text);
        if lexemes.is_empty() {
            match text.trim_start_matches(is_invisible).strip_prefix("--") {
                Some(comment) => self
                    .doc
                    .extend([comment.strip_prefix(' ').unwrap_or(comment), "\n"]),
                None => self.doc.clear(),
            }
        }
        Some(Line {
            text,
            lexemes,
            taken: 0,
            passed: (0, 0),
        })
    }

    /// Moves the line's tokens into the entry, up to a `;;`. Says whether it met one.
    fn take(&mut self, mut line: Line, entry: &mut RawEntry, progress: &mut Progress) -> bool {
        let rest = &line.lexemes[line.taken..];
        let count = rest
            .iter()
            .position(|lexeme| lexeme.token == Token::EndOfEntry)
            .unwrap_or(rest.len());
        let mut start = 0;
        if entry.lexemes.is_empty() {
            start = rest[0].start as usize;
            let before = line.text[line.passed.0..start].trim_start_matches('\u{feff}');
            line.passed = (start, line.passed.1 + before.chars().count());
            let doc = std::mem::take(&mut self.doc);
            *entry = RawEntry {
                line: self.number,
                column: line.passed.1 + 1,
                doc,
                ..RawEntry::default()
            };
        }
        self.doc.clear();
        let moved = |offset: u32| (offset as usize - start + entry.text.len()) as u32;
        for lexeme in &rest[..count] {
            progress.note(lexeme.token);
            entry.lexemes.push(Lexeme {
                token: lexeme.token,
                start: moved(lexeme.start),
                end: moved(lexeme.end),
            });
        }
        let stop = rest.get(count).map(|stop| stop.start as usize);
        entry
            .text
            .extend([&line.text[start..stop.unwrap_or(line.text.len())], "\n"]);
        line.taken += count + 1;
        if line.taken < line.lexemes.len() {
            self.held = Some(line);
        }
        stop.is_some()
    }
}

impl Iterator for Entries<'_> {
    type Item = RawEntry;

    fn next(&mut self) -> Option<RawEntry> {
        let mut entry = RawEntry::default();
        let mut progress = Progress::default();
        while let Some(line) = self.next_line() {
            let has_begun = !entry.lexemes.is_empty();
            let Some(first) = line.lexemes.get(line.taken) else {
                if has_begun {
                    entry.text.extend([&line.text, "\n"]);
                }
                continue;
            };
            progress.awaits_more |=
                entry.lexemes.len() == 2 && matches!(entry.command(), Some(Syntax::Answer));
            let begins_definitions =
                first.token == Token::OpenBrace || line.text[first.bytes()] == *"where";
            progress.awaits_more |= begins_definitions && entry.awaits_definitions();
            if has_begun && !progress.is_continued_by(&line, first.token) {
                self.held = Some(line);
                break;
            }
            let is_stopped = self.take(line, &mut entry, &mut progress);
            // What follows `:step` is for the stepper.
            let ends_with_line = match entry.command() {
                Some(Syntax::Term(TermVerb::Step)) => !progress.is_unfinished(),
                _ => progress.last == Some(Token::Words),
            };
            if !entry.lexemes.is_empty() && (is_stopped || ends_with_line) {
                break;
            }
        }
        if entry.lexemes.is_empty() && std::mem::take(&mut self.lexer.in_comment) {
            let lexemes = vec![Lexeme {
                token: Token::Fault(Fault::OpenComment),
                start: 0,
                end: 2,
            }];
            entry = RawEntry {
                text: "/*".into(),
                lexemes,
                line: self.comment_opened_at,
                column: 1,
                doc: String::new(),
            };
        }
        entry.text.truncate(entry.lexemes.last()?.end as usize);
        Some(entry)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Completeness {
    Complete,
    /// It would parse, but it is laid out as if more arms or steps will follow.
    MayGoOn,
    Unfinished,
}

/// For the prompt, which cannot look at the next line: is the last entry of `text` ready to run?
pub fn completeness(text: &str) -> Completeness {
    let Some(entry) = Entries::of(text).last() else {
        return Completeness::Complete;
    };
    let tokens: Vec<Token> = entry.lexemes.iter().map(|lexeme| lexeme.token).collect();
    if tokens == [Token::Fault(Fault::OpenComment)] {
        return Completeness::Unfinished;
    }
    let mut progress = Progress::default();
    tokens.iter().for_each(|token| progress.note(*token));
    if progress.is_broken
        || Lexer::all(text)
            .last()
            .is_some_and(|last| last.token == Token::EndOfEntry)
    {
        return Completeness::Complete;
    }
    let count = |wanted: Token| tokens.iter().filter(|token| **token == wanted).count();
    let pairs = [
        (Token::If, Token::Else),
        (Token::Try, Token::Catch),
        (Token::Case, Token::Of),
    ];
    let is_check = matches!(entry.command(), Some(Syntax::Reduction));
    let awaits_keyword = pairs
        .iter()
        .any(|(opener, closer)| count(*opener) > count(*closer))
        || count(Token::Let) > count(Token::In) + usize::from(tokens[0] == Token::Let)
        || tokens[0] == Token::Def && count(Token::Equals) == 0
        || entry.awaits_definitions()
        || is_check && count(Token::Step) + count(Token::Arrow) == 0 && tokens.len() > 1;
    let last_line = entry.text.rfind('\n').map(|newline| newline as u32);
    let on_last_line = |lexeme: &&Lexeme| last_line.is_some_and(|newline| lexeme.start > newline);
    let is_proof = matches!(entry.command(), Some(Syntax::Proof));
    let begins_with_rule = matches!(
        tokens[..],
        [_, _, Token::Upper, Token::Operator(Operator::Subtract), ..]
    );
    let is_answer_in_lines = matches!(entry.command(), Some(Syntax::Answer))
        && (tokens.len() <= 2 || begins_with_rule || last_line.is_some());
    let is_listing = entry
        .lexemes
        .iter()
        .filter(on_last_line)
        .any(|lexeme| match lexeme.token {
            Token::FatArrow => count(Token::Case) > 0,
            Token::Step => true,
            _ => false,
        });
    if progress.is_unfinished() {
        Completeness::Unfinished
    } else if awaits_keyword || is_listing || is_proof || is_answer_in_lines {
        Completeness::MayGoOn
    } else {
        Completeness::Complete
    }
}
