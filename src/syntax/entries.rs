//! Where one entry ends and the next begins, decided from tokens alone.

use super::commands::{Syntax, TermVerb};
use super::heads::begins_with_joiner;
use super::lexer::{Lexer, is_invisible};
use super::raw_entry::{RawEntry, begins_declaration};
use super::token::{Fault, Lexeme, Token};

/// What the tokens so far leave open.
#[derive(Default)]
pub(super) struct Progress {
    brackets: usize,
    /// How many variant types are open. A `<` opens one if a tag or a `>` follows it.
    variants: usize,
    last: Option<Token>,
    awaits_more: bool,
    /// A broken string may have swallowed closing brackets.
    pub is_broken: bool,
    /// Whether there has been a `rec`, which a line that begins with `and` may add to.
    has_rec: bool,
}

impl Progress {
    pub fn note(&mut self, token: Token) {
        let after_less = self.last.replace(token) == Some(Token::LESS);
        if after_less && (token == Token::Upper || token == Token::GREATER) {
            self.variants += 1;
        }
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

    pub fn is_unfinished(&self) -> bool {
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
    /// How many lexemes earlier entries took.
    taken: usize,
    /// How much lies before the newest entry that began in this line. Columns are counted on from there.
    passed_bytes: usize,
    passed_characters: usize,
}

/// The entries of a text. It reads no further ahead than it must, so that it can serve a pipe.
pub struct Entries<'a> {
    lines: Box<dyn Iterator<Item = String> + 'a>,
    lexer: Lexer,
    /// The number of the line that was read last.
    number: usize,
    /// A line that has been read, and belongs to the next entry.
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
            passed_bytes: 0,
            passed_characters: 0,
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
            let before = line.text[line.passed_bytes..start].trim_start_matches('\u{feff}');
            line.passed_characters += before.chars().count();
            line.passed_bytes = start;
            let doc = std::mem::take(&mut self.doc);
            *entry = RawEntry {
                line: self.number,
                column: line.passed_characters + 1,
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
            // `:answer NAME` may have its answer in the next line, and a monad its definitions.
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
