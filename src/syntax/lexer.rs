//! Lines to tokens. It works a line at a time, as the prompt and pipes need, and never fails:
//! what is no token becomes a `Fault`.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::commands::{Syntax, WordsVerb, find_command};
use super::token::{Fault, KEYWORDS, Lexeme, SYMBOLS, Token};
use crate::calculus::Operator;

/// What the prompt turns `\name` into.
#[rustfmt::skip]
pub const SYMBOL_NAMES: [(&str, &str); 20] = [
    ("lambda", "λ"), ("Lambda", "Λ"), ("to", "→"), ("rightarrow", "→"), ("Leftarrow", "⇐"), ("leftarrow", "←"),
    ("gets", "←"), ("Rightarrow", "⇒"), ("forall", "∀"), ("mu", "μ"), ("top", "⊤"), ("bot", "⊥"), ("times", "×"),
    ("le", "≤"), ("ge", "≥"), ("ne", "≠"), ("equiv", "≡"), ("sigma", "ς"), ("land", "∧"), ("lor", "∨"),
];

pub fn is_invisible(c: char) -> bool {
    matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}'..='\u{2064}' | '\u{feff}' | '\u{ad}' | '\u{fe00}'..='\u{fe0f}')
}

/// Undoes what typesetting does to a character: italics, ligatures, special spaces and minus signs.
fn fold(c: char, mut emit: impl FnMut(char)) {
    match c {
        _ if c.is_ascii() => emit(c),
        _ if is_invisible(c) => {}
        '−' | '‐' | '‑' => emit('-'),
        '∗' => emit('*'),
        '′' => emit('\''),
        '∣' => emit('|'),
        '∶' => emit(':'),
        '∼' | '˜' => emit('~'),
        _ => std::iter::once(c).nfkc().for_each(emit),
    }
}

/// The canonical spelling of a name or a number.
pub fn spelling(written: &str) -> Cow<'_, str> {
    if written.is_ascii() {
        return written.into();
    }
    let mut folded = String::new();
    written
        .chars()
        .for_each(|c| fold(c, |plain| folded.push(plain)));
    match folded.as_str() {
        "∀" => "forall".into(),
        "μ" => "mu".into(),
        "ς" => "sigma".into(),
        "⊤" => "Top".into(),
        "⊥" => "Bot".into(),
        _ => folded.nfc().collect::<String>().into(),
    }
}

/// The contents of a string between its quotes, or `None` if an escape is unknown.
pub fn unescape(inside: &str) -> Option<String> {
    let mut text = String::with_capacity(inside.len());
    let mut rest = inside;
    while let Some((before, escape)) = rest.split_once('\\') {
        text.push_str(before);
        let (c, after) = match escape.split_at_checked(1)? {
            ("n", after) => ('\n', after),
            ("t", after) => ('\t', after),
            ("\"", after) => ('"', after),
            ("\\", after) => ('\\', after),
            ("u", after) => {
                let (digits, after) = after.strip_prefix('{')?.split_once('}')?;
                (
                    char::from_u32(u32::from_str_radix(digits, 16).ok()?)?,
                    after,
                )
            }
            _ => return None,
        };
        text.push(c);
        rest = after;
    }
    Some(text + rest)
}

fn is_name_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '\'' || !c.is_ascii() && is_combining_mark(c)
}

#[derive(Clone, Default)]
pub struct Lexer {
    pub in_comment: bool,
}

impl Lexer {
    /// The tokens of a text of any number of lines.
    pub fn all(text: &str) -> Vec<Lexeme> {
        let mut lexer = Lexer::default();
        let mut offset = 0;
        let mut lexemes = Vec::new();
        for line in text.split('\n') {
            let moved = |lexeme: Lexeme| Lexeme {
                start: lexeme.start + offset,
                end: lexeme.end + offset,
                ..lexeme
            };
            lexemes.extend(lexer.line(line).into_iter().map(moved));
            offset += line.len() as u32 + 1;
        }
        lexemes
    }

    pub fn line(&mut self, line: &str) -> Vec<Lexeme> {
        if !self.in_comment && line.starts_with("--") {
            return Vec::new();
        }
        let mut characters = Vec::with_capacity(line.len());
        for (offset, c) in line.char_indices() {
            fold(c, |plain| characters.push((offset as u32, plain)));
        }
        let mut scanner = Scanner {
            line,
            characters,
            at: 0,
            found: Vec::new(),
        };
        while let Some(c) = scanner.peek(0) {
            if self.in_comment {
                if scanner.eat("*/") {
                    self.in_comment = false;
                } else {
                    scanner.at += 1;
                }
            } else if c.is_whitespace() || c == '\u{1a}' {
                scanner.at += 1;
            } else if scanner.sees("--") || scanner.at == 0 && scanner.sees("#!") {
                break;
            } else if scanner.eat("/*") {
                self.in_comment = true;
            } else if scanner.is_at_start_of_entry() && scanner.sees_command() {
                scanner.command();
            } else {
                scanner.emit(|scanner| scanner.token(c));
            }
        }
        scanner.found
    }
}

struct Scanner<'a> {
    line: &'a str,
    /// Folded, each with the offset of the character that it came from.
    characters: Vec<(u32, char)>,
    at: usize,
    found: Vec<Lexeme>,
}

impl Scanner<'_> {
    fn peek(&self, ahead: usize) -> Option<char> {
        self.characters.get(self.at + ahead).map(|(_, c)| *c)
    }

    fn peek_is(&self, ahead: usize, test: impl Fn(char) -> bool) -> bool {
        self.peek(ahead).is_some_and(test)
    }

    fn offset(&self) -> usize {
        self.characters
            .get(self.at)
            .map_or(self.line.len(), |(offset, _)| *offset as usize)
    }

    fn sees(&self, ascii: &str) -> bool {
        ascii
            .bytes()
            .enumerate()
            .all(|(ahead, byte)| self.peek(ahead) == Some(char::from(byte)))
    }

    fn eat(&mut self, ascii: &str) -> bool {
        let seen = self.sees(ascii);
        if seen {
            self.at += ascii.len();
        }
        seen
    }

    fn skip_while(&mut self, test: impl Fn(char) -> bool) {
        while self.peek_is(0, &test) {
            self.at += 1;
        }
    }

    fn skip_to_offset(&mut self, offset: usize) {
        while self.offset() < offset {
            self.at += 1;
        }
    }

    /// Makes a lexeme of what `scan` reads, and gives its text.
    fn emit(&mut self, scan: impl FnOnce(&mut Self) -> Token) -> &str {
        let start = self.offset();
        let token = scan(self);
        self.found.push(Lexeme {
            token,
            start: start as u32,
            end: self.offset() as u32,
        });
        &self.line[start..self.offset()]
    }

    fn is_at_start_of_entry(&self) -> bool {
        self.found
            .last()
            .is_none_or(|last| last.token == Token::EndOfEntry)
    }

    fn sees_command(&self) -> bool {
        self.sees(":") && self.peek_is(1, |c| c.is_ascii_alphabetic() || c == '?')
    }

    fn command(&mut self) {
        let word = self.emit(|scanner| {
            scanner.at += 2;
            scanner.skip_while(|c| c.is_ascii_alphabetic());
            scanner.eat("!");
            Token::Command
        });
        match find_command(&spelling(word)).map(|command| &command.syntax) {
            Ok(Syntax::Words(WordsVerb::Load | WordsVerb::Save { .. })) => self.words(true),
            Ok(Syntax::Words(_)) | Err(_) => self.words(false),
            // One level only, so that a long run of `:export` cannot exhaust the stack.
            Ok(Syntax::Export) if !self.is_inside_export() => self.export(),
            Ok(_) => {}
        }
    }

    /// Takes the rest of the entry as it stands. A path in quotes may have a `;;` in it.
    fn words(&mut self, is_path: bool) {
        self.skip_while(char::is_whitespace);
        self.emit(|scanner| {
            if is_path && scanner.eat("\"") {
                scanner.skip_while(|c| c != '"');
            }
            while scanner.peek(0).is_some() && !scanner.sees(";;") {
                scanner.at += 1;
            }
            Token::Words
        });
    }

    /// Whether the command that has just been read follows the path of an `:export`.
    fn is_inside_export(&self) -> bool {
        matches!(self.found[..], [.., path, _] if path.token == Token::Words)
    }

    /// Takes the path of an `:export`, and the command after it.
    fn export(&mut self) {
        self.skip_while(char::is_whitespace);
        self.emit(|scanner| {
            if scanner.sees("\"") {
                scanner.string();
            }
            scanner.skip_while(|c| !c.is_whitespace());
            Token::Words
        });
        self.skip_while(char::is_whitespace);
        if self.sees_command() {
            self.command();
        }
    }

    fn token(&mut self, first: char) -> Token {
        if let Some(token) = Token::of_symbol(first) {
            self.at += 1;
            return token;
        }
        match first {
            '"' => self.string(),
            '0'..='9' => self.number(),
            '#' if self.peek_is(1, |c| c.is_ascii_digit()) => {
                self.at += 1;
                self.skip_while(|c| c.is_ascii_digit());
                Token::Location
            }
            '~' => self.step(),
            '/' if self.sees("//") => {
                self.at = self.characters.len();
                Token::Fault(Fault::SlashComment)
            }
            // `μX` is a binder, but `μέσος` is a name.
            'μ' if self.peek_is(1, char::is_uppercase) => {
                self.at += 1;
                Token::Lower
            }
            _ if first.is_alphabetic() || first == '_' => {
                let start = self.offset();
                self.at += 1;
                self.skip_while(is_name_character);
                let word = spelling(&self.line[start..self.offset()]);
                match KEYWORDS.iter().find(|(keyword, _)| *keyword == word) {
                    Some((_, keyword)) => *keyword,
                    None if first.is_uppercase() => Token::Upper,
                    None => Token::Lower,
                }
            }
            _ => {
                let operators = Operator::ALL
                    .iter()
                    .map(|operator| (operator.symbol(), Token::Operator(*operator)));
                let matching = SYMBOLS
                    .iter()
                    .copied()
                    .chain(operators)
                    .filter(|(text, _)| char::from(text.as_bytes()[0]) == first && self.sees(text));
                let longest = matching.max_by_key(|(text, _)| text.len());
                let (text, token) = longest.unwrap_or(("?", Token::Fault(Fault::Character)));
                self.at += text.len();
                token
            }
        }
    }

    /// Reads the line itself, not the folded characters: a string keeps its exact content.
    fn string(&mut self) -> Token {
        let Some(inside) = self.line[self.offset()..].strip_prefix('"') else {
            self.at += 1;
            return Token::Fault(Fault::CurlyQuote);
        };
        let mut escaped = false;
        let length = inside.bytes().position(|byte| {
            let closes = byte == b'"' && !escaped;
            escaped = byte == b'\\' && !escaped;
            closes
        });
        let Some(length) = length else {
            self.skip_to_offset(self.line.len());
            return Token::Fault(Fault::OpenString);
        };
        // Past the contents and both quotes.
        self.skip_to_offset(self.offset() + length + 2);
        match unescape(&inside[..length]) {
            Some(_) => Token::Text,
            None => Token::Fault(Fault::Escape),
        }
    }

    fn number(&mut self) -> Token {
        let digit = |c: char| c.is_ascii_digit();
        // In `t.1.2` these are labels; in `\x: Int.1.5` they are not.
        let is_label = matches!(self.found[..], [.., before, dot]
            if dot.token == Token::Dot && dot.end as usize == self.offset() && before.token != Token::Upper);
        self.skip_while(digit);
        let whole = self.at;
        if !is_label && self.sees(".") && self.peek_is(1, digit) {
            self.at += 1;
            self.skip_while(digit);
        }
        let sign = usize::from(self.peek_is(1, |c| c == '-' || c == '+'));
        if !is_label && self.peek_is(0, |c| c == 'e' || c == 'E') && self.peek_is(1 + sign, digit) {
            self.at += 1 + sign;
            self.skip_while(digit);
        }
        if self.at == whole {
            Token::Int
        } else {
            Token::Float
        }
    }

    fn step(&mut self) -> Token {
        self.at += 1;
        let after_tilde = self.at;
        self.skip_while(|c| c.is_alphanumeric() || matches!(c, '.' | '*' | '_' | '\''));
        if self.eat(if self.at == after_tilde { ">" } else { "~>" }) {
            return Token::Step;
        }
        self.at = after_tilde;
        Token::Fault(Fault::Character)
    }
}
