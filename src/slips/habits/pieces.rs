//! Cutting text into pieces loosely enough for any language. The lexer knows only ours.

use std::ops::Range;

use crate::syntax::{KEYWORDS, Token};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Name,
    Capitalised,
    Keyword,
    Number,
    Text,
    /// `'text'`
    Quoted,
    /// `'a`
    TypeVariable,
    Symbol,
}

/// Words that other languages reserve, and that end a call there.
const FOREIGN_KEYWORDS: &str = "and andalso begin div do done elif end fn for fun function match mod or orelse return where with";

/// Longer ones come first.
const SYMBOLS: &str = "=== !== ==> >>= =<< <$> ..= ... -> => <- <= >= == != /= <> :: := <: ++ +. -. *. /. \
                       ** && || |> !! .. // += -= *= /\\ ???";

const OPERATORS: &str = "+ - * / % ++ +. -. *. /. == != < <= > >= && || ::";

/// After one of these a whole term may begin.
const OPENERS: &str =
    "( [ { , ; = => -> ==> <- := | : . if then else in of case try return do match elif begin";

/// One of these ends a term.
const STOPPERS: &str = ") ] } , ; | then else in of catch where end done with elif for";

/// Whether `word` is among the words of `list`.
pub fn is_among(word: &str, list: &str) -> bool {
    !word.is_empty() && list.split(' ').any(|listed| listed == word)
}

struct Piece<'a> {
    sort: Sort,
    /// In ASCII, where it has such a spelling.
    word: &'a str,
    bytes: Range<usize>,
    /// For an opening bracket: where it is closed.
    closed_at: Option<usize>,
}

/// A text with its pieces, which are known by their positions.
pub struct Pieces<'a> {
    pub text: &'a str,
    pieces: Vec<Piece<'a>>,
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '\''
}

fn run_of(text: &str, test: impl Fn(char) -> bool) -> usize {
    text.find(|c| !test(c)).unwrap_or(text.len())
}

fn blank_length(rest: &str) -> usize {
    if rest.starts_with("--") {
        run_of(rest, |c| c != '\n')
    } else if rest.starts_with("/*") {
        rest.find("*/").map_or(rest.len(), |end| end + 2)
    } else {
        run_of(rest, char::is_whitespace)
    }
}

fn string_length(rest: &str) -> Option<usize> {
    let mut is_escaped = false;
    let inside = rest[1..].lines().next()?.bytes().position(|byte| {
        let closes = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        closes
    });
    Some(inside? + 2)
}

fn after_apostrophe(rest: &str) -> (Sort, usize) {
    let line = rest[1..].lines().next().unwrap_or_default();
    match line.split_once('\'') {
        Some((inside, after)) if !after.starts_with(|c| is_in_word(c) || c == '(') => {
            (Sort::Quoted, inside.len() + 2)
        }
        _ if line.starts_with(char::is_alphabetic) => {
            (Sort::TypeVariable, 1 + run_of(line, char::is_alphanumeric))
        }
        _ => (Sort::Symbol, 1),
    }
}

fn first_piece(rest: &str, first: char, is_label: bool) -> (Sort, usize) {
    let digits = |text: &str| run_of(text, |c| c.is_ascii_digit());
    match first {
        '"' => string_length(rest).map_or((Sort::Symbol, 1), |length| (Sort::Text, length)),
        '\'' => after_apostrophe(rest),
        '0'..='9' => {
            let whole = digits(rest);
            match rest[whole..].strip_prefix('.').map(digits) {
                Some(fraction @ 1..) if !is_label => (Sort::Number, whole + 1 + fraction),
                _ => (Sort::Number, whole),
            }
        }
        _ if Token::of_symbol(first).is_some() => (Sort::Symbol, first.len_utf8()),
        _ if is_in_word(first) => {
            let word = &rest[..run_of(rest, is_in_word)];
            let is_ours = KEYWORDS.iter().any(|(keyword, _)| *keyword == word);
            let sort = if is_among(word, "true false") {
                Sort::Number
            } else if is_ours || is_among(word, FOREIGN_KEYWORDS) {
                Sort::Keyword
            } else if first.is_uppercase() {
                Sort::Capitalised
            } else {
                Sort::Name
            };
            (sort, word.len())
        }
        _ => {
            let symbol = SYMBOLS.split(' ').find(|symbol| rest.starts_with(symbol));
            (Sort::Symbol, symbol.map_or(first.len_utf8(), str::len))
        }
    }
}

impl<'a> Pieces<'a> {
    pub fn of(text: &'a str) -> Self {
        let mut pieces: Vec<Piece> = Vec::new();
        let mut open: Vec<usize> = Vec::new();
        let mut start = 0;
        while let Some(first) = text[start..].chars().next() {
            let blank = blank_length(&text[start..]);
            if blank > 0 {
                start += blank;
                continue;
            }
            let is_label = text[..start].ends_with('.') && !text[..start].ends_with("..");
            let (sort, length) = first_piece(&text[start..], first, is_label);
            let bytes = start..start + length;
            let ascii = Token::of_symbol(first).and_then(Token::spelling);
            let word = ascii.unwrap_or(&text[bytes.clone()]);
            if is_among(word, "( [ {") {
                open.push(pieces.len());
            } else if let Some(opener) = open.pop_if(|opener| {
                matches!(
                    (pieces[*opener].word, word),
                    ("(", ")") | ("[", "]") | ("{", "}")
                )
            }) {
                pieces[opener].closed_at = Some(pieces.len());
            }
            start = bytes.end;
            pieces.push(Piece {
                sort,
                word,
                bytes,
                closed_at: None,
            });
        }
        Pieces { text, pieces }
    }

    pub fn len(&self) -> usize {
        self.pieces.len()
    }

    /// Empty outside the text.
    pub fn word(&self, at: usize) -> &'a str {
        self.pieces.get(at).map_or("", |piece| piece.word)
    }

    pub fn word_before(&self, at: usize) -> &'a str {
        self.word(at.wrapping_sub(1))
    }

    pub fn is(&self, at: usize, sort: Sort) -> bool {
        self.pieces.get(at).is_some_and(|piece| piece.sort == sort)
    }

    fn start(&self, at: usize) -> usize {
        self.pieces
            .get(at)
            .map_or(self.text.len(), |piece| piece.bytes.start)
    }

    pub fn bytes(&self, range: Range<usize>) -> Range<usize> {
        let start = self.start(range.start);
        if range.is_empty() {
            return start..start;
        }
        start..self.pieces[range.end - 1].bytes.end
    }

    pub fn slice(&self, range: Range<usize>) -> &'a str {
        &self.text[self.bytes(range)]
    }

    /// The first piece that ends after this byte.
    pub fn at_byte(&self, offset: usize) -> usize {
        self.pieces
            .partition_point(|piece| piece.bytes.end <= offset)
    }

    fn gap_before(&self, at: usize) -> Option<&'a str> {
        let before = self.pieces.get(at.checked_sub(1)?)?;
        Some(&self.text[before.bytes.end..self.pieces.get(at)?.bytes.start])
    }

    pub fn is_glued(&self, at: usize) -> bool {
        self.gap_before(at) == Some("")
    }

    pub fn begins_line(&self, at: usize) -> bool {
        self.gap_before(at).is_some_and(|gap| gap.contains('\n'))
    }

    pub fn is_operator(&self, at: usize) -> bool {
        is_among(self.word(at), OPERATORS)
    }

    pub fn is_closer(&self, at: usize) -> bool {
        matches!(self.word(at), ")" | "]" | "}")
    }

    /// The position after this piece, or after its partner if it opens a bracket.
    pub fn after(&self, at: usize) -> usize {
        let closed_at = self.pieces.get(at).and_then(|piece| piece.closed_at);
        closed_at.unwrap_or(at) + 1
    }

    pub fn begins_atom(&self, at: usize) -> bool {
        self.pieces.get(at).is_some_and(|piece| {
            piece.closed_at.is_some() || !matches!(piece.sort, Sort::Symbol | Sort::Keyword)
        })
    }

    pub fn follows_atom(&self, at: usize) -> bool {
        at > 0 && (self.is_closer(at - 1) || self.begins_atom(at - 1) && self.after(at - 1) == at)
    }

    /// Whether the dot at this position selects a field. That of a lambda follows a type, or has a space.
    pub fn is_selection(&self, at: usize) -> bool {
        self.word(at) == "."
            && self.is_glued(at + 1)
            && self.follows_atom(at)
            && (self.is(at + 1, Sort::Name) || self.is(at + 1, Sort::Number))
    }

    /// Whether a whole term may begin here.
    pub fn may_begin_term(&self, at: usize) -> bool {
        let is_bound = self.word_before(at) == "<=" && self.word(at.wrapping_sub(3)) == "let";
        let is_command = at == 2 && self.word(0) == ":";
        at == 0
            || is_bound
            || is_command
            || is_among(self.word_before(at), OPENERS) && !self.is_selection(at - 1)
    }

    pub fn ends_term(&self, at: usize) -> bool {
        at >= self.len() || is_among(self.word(at), STOPPERS)
    }

    /// Where the longest term from `start` ends.
    pub fn end_of_term(&self, start: usize) -> usize {
        let mut awaited = Vec::new();
        let mut has_arms = false;
        let mut at = start;
        while at < self.len() {
            match self.word(at) {
                "let" => awaited.push("in"),
                "try" => awaited.push("catch"),
                "case" => awaited.push("of"),
                "match" => awaited.push("with"),
                "if" => awaited.extend(["else", "then"]),
                word if awaited.contains(&word) => {
                    has_arms |= is_among(word, "of with");
                    while awaited.pop() != Some(word) {}
                }
                "|" if has_arms => {}
                _ if self.ends_term(at) => break,
                _ => {}
            }
            at = self.after(at);
        }
        at
    }

    /// The positions from `start` that are outside any further bracket, up to the one that closes.
    pub fn level(&self, start: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(start), |at| Some(self.after(*at)))
            .take_while(|at| *at < self.len() && !self.is_closer(*at))
    }

    /// The parts between the `separators` that are outside brackets. Empty ones are left out.
    pub fn split(&self, separators: &str) -> Vec<&'a str> {
        let cuts = self
            .level(0)
            .filter(|at| is_among(self.word(*at), separators));
        let mut parts = Vec::new();
        let mut start = 0;
        for cut in cuts.chain([self.len()]) {
            if cut > start {
                parts.push(self.slice(start..cut));
            }
            start = cut + 1;
        }
        parts
    }

    /// Whether the text can be an argument as it stands.
    pub fn is_atom(&self) -> bool {
        let mut at = self.after(0);
        while self.is_selection(at) {
            at += 2;
        }
        self.begins_atom(0) && at == self.len()
    }

    /// Whether the text can be an operand as it stands.
    pub fn is_call(&self) -> bool {
        self.level(0)
            .all(|at| self.begins_atom(at) || self.is_selection(at))
    }
}

/// The text, in parentheses if it needs them as an argument.
pub fn argument(text: &str) -> String {
    if Pieces::of(text).is_atom() {
        text.to_owned()
    } else {
        format!("({text})")
    }
}
