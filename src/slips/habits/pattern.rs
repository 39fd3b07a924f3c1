//! The left sides of the table's rules. `README.md` beside this file describes them.

use std::cell::Cell;
use std::ops::Range;

use super::names;
use super::pieces::{Pieces, Sort, is_among};

/// What a `$word` of a pattern stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    One(Sort),
    Word,
    Operator,
    Atom,
    Call,
    Term,
    Pattern,
    Type,
    Parameters,
    Any,
    Line,
    // These take no text.
    Start,
    End,
    Glued,
    Spaced,
    NewLine,
    Open,
    Close,
    NoCommand,
    From,
    To,
}

const CLASSES: &[(&str, Class)] = &[
    ("name", Class::One(Sort::Name)),
    ("Name", Class::One(Sort::Capitalised)),
    ("number", Class::One(Sort::Number)),
    ("text", Class::One(Sort::Text)),
    ("quoted", Class::One(Sort::Quoted)),
    ("variable", Class::One(Sort::TypeVariable)),
    ("word", Class::Word),
    ("op", Class::Operator),
    ("atom", Class::Atom),
    ("call", Class::Call),
    ("term", Class::Term),
    ("pattern", Class::Pattern),
    ("type", Class::Type),
    ("params", Class::Parameters),
    ("any", Class::Any),
    ("line", Class::Line),
    ("start", Class::Start),
    ("end", Class::End),
    ("glued", Class::Glued),
    ("spaced", Class::Spaced),
    ("newline", Class::NewLine),
    ("open", Class::Open),
    ("close", Class::Close),
    ("nocommand", Class::NoCommand),
    ("from", Class::From),
    ("to", Class::To),
];

enum Item {
    Words {
        choices: Vec<&'static str>,
        is_optional: bool,
    },
    Variable {
        name: &'static str,
        class: Class,
        is_optional: bool,
    },
}

impl Item {
    fn parse(word: &'static str) -> Item {
        let (word, is_optional) = match word.strip_suffix('?') {
            Some(shorter) if !shorter.is_empty() => (shorter, true),
            _ => (word, false),
        };
        if let Some(name) = word.strip_prefix('$').filter(|name| !name.is_empty()) {
            let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
            let class = CLASSES.iter().find(|(known, _)| *known == stem);
            let (_, class) = class.expect("the table names only classes that exist");
            return Item::Variable {
                name,
                class: *class,
                is_optional,
            };
        }
        let choices = match word
            .strip_prefix('{')
            .and_then(|rest| rest.strip_suffix('}'))
        {
            Some(set) => set.split('/').collect(),
            None => vec![word],
        };
        Item::Words {
            choices,
            is_optional,
        }
    }
}

pub struct Pattern(Vec<Item>);

type Captures = Vec<(&'static str, Range<usize>)>;

/// Where a pattern fits, in positions of pieces.
pub struct Match {
    pub whole: Range<usize>,
    pub captures: Captures,
}

impl Match {
    pub fn get(&self, name: &str) -> Option<Range<usize>> {
        if name == "replaced" {
            return Some(self.replaced());
        }
        let capture = self.captures.iter().find(|(captured, _)| *captured == name);
        capture.map(|(_, range)| range.clone())
    }

    /// The part between `$from` and `$to`.
    pub fn replaced(&self) -> Range<usize> {
        let start = self.get("from").map_or(self.whole.start, |from| from.start);
        start..self.get("to").map_or(self.whole.end, |to| to.start)
    }
}

impl Pattern {
    pub fn parse(text: &'static str) -> Pattern {
        Pattern(text.split_whitespace().map(Item::parse).collect())
    }
}

/// Whether an item with these after it counts as the last, and so takes as much as it can.
fn is_last(later: &[Item]) -> bool {
    for item in later {
        match item {
            Item::Words {
                is_optional: true, ..
            } => {}
            Item::Variable {
                class: Class::To, ..
            } => return true,
            _ => return false,
        }
    }
    true
}

/// Matches patterns against one text, by backtracking.
pub struct Matcher<'a> {
    pieces: &'a Pieces<'a>,
    /// For all patterns together.
    steps_left: Cell<usize>,
}

impl<'a> Matcher<'a> {
    pub fn new(pieces: &'a Pieces<'a>) -> Self {
        Matcher {
            pieces,
            steps_left: Cell::new(200_000),
        }
    }

    pub fn at(&self, pattern: &Pattern, start: usize) -> Option<Match> {
        // An operand on the left is taken whole.
        let is_inside = |start: usize| start > 0 && self.pieces.is_selection(start - 1);
        let is_whole = match pattern.0.first() {
            Some(Item::Variable {
                class: Class::Call, ..
            }) => {
                !is_inside(start)
                    && (!self.pieces.follows_atom(start) || self.pieces.may_begin_term(start))
            }
            Some(Item::Variable {
                class: Class::Atom, ..
            }) => !is_inside(start) && !self.is_called_with(start),
            _ => true,
        };
        if !is_whole {
            return None;
        }
        let mut captures = Vec::new();
        let end = self.rest(&pattern.0, start, &mut captures)?;
        Some(Match {
            whole: start..end,
            captures,
        })
    }

    /// Matches `items` from the piece `at` on, and gives the position after them.
    fn rest(&self, items: &[Item], at: usize, captures: &mut Captures) -> Option<usize> {
        self.steps_left.set(self.steps_left.get().checked_sub(1)?);
        let Some((item, later)) = items.split_first() else {
            return Some(at);
        };
        match item {
            Item::Words {
                choices,
                is_optional,
            } => {
                if choices.contains(&self.pieces.word(at))
                    && let Some(end) = self.rest(later, at + 1, captures)
                {
                    return Some(end);
                }
                if *is_optional {
                    self.rest(later, at, captures)
                } else {
                    None
                }
            }
            Item::Variable {
                name,
                class,
                is_optional,
            } => {
                let mut ends = self.ends(*class, at);
                if *is_optional {
                    ends.insert(0, at);
                }
                if let Some((_, earlier)) = captures.iter().find(|(known, _)| known == name) {
                    let text = self.pieces.slice(earlier.clone());
                    ends.retain(|end| self.pieces.slice(at..*end) == text);
                }
                if is_last(later) {
                    ends.reverse();
                }
                ends.into_iter().find_map(|end| {
                    captures.push((name, at..end));
                    let found = self.rest(later, end, captures);
                    if found.is_none() {
                        captures.pop();
                    }
                    found
                })
            }
        }
    }

    /// Where something of this class that begins at `at` may end, shortest first.
    fn ends(&self, class: Class, at: usize) -> Vec<usize> {
        let pieces = self.pieces;
        let one = |fits: bool| Vec::from_iter(fits.then_some(at + 1));
        let none = |fits: bool| Vec::from_iter(fits.then_some(at));
        let run = |fits: &dyn Fn(usize) -> bool| -> Vec<usize> {
            pieces
                .level(at)
                .take_while(|at| fits(*at))
                .map(|at| pieces.after(at))
                .collect()
        };
        match class {
            Class::One(sort) => one(pieces.is(at, sort)),
            Class::Word => one(pieces.is(at, Sort::Name) || pieces.is(at, Sort::Capitalised)),
            Class::Operator => one(pieces.is_operator(at)),
            Class::Atom => self.atom_ends(at),
            Class::Call => {
                Vec::from_iter(run(&|at| pieces.begins_atom(at) || pieces.is_selection(at)).pop())
            }
            Class::Term => {
                let end = pieces.end_of_term(at);
                run(&|at| at < end)
            }
            Class::Pattern => {
                run(&|at| pieces.begins_atom(at) || is_among(pieces.word(at), ":: : -"))
            }
            Class::Parameters => run(&|at| pieces.begins_atom(at) || pieces.word(at) == "@"),
            Class::Type => self.type_ends(at),
            Class::Any => [vec![at], run(&|_| true)].concat(),
            Class::Line => Vec::from_iter(
                (at..=pieces.len()).find(|at| *at == pieces.len() || pieces.begins_line(*at)),
            ),
            Class::Start => none(at == 0),
            Class::End => none(at == pieces.len()),
            Class::Glued => none(pieces.is_glued(at)),
            Class::Spaced => none(!pieces.is_glued(at)),
            Class::NewLine => none(pieces.begins_line(at)),
            Class::Open => none(pieces.may_begin_term(at)),
            Class::Close => none(pieces.ends_term(at)),
            Class::NoCommand => none(pieces.word(0) != ":"),
            Class::From | Class::To => vec![at],
        }
    }

    /// Whether this is the `(` of `f(x)`.
    fn is_called_with(&self, at: usize) -> bool {
        self.pieces.word(at) == "(" && self.pieces.is_glued(at) && self.pieces.follows_atom(at)
    }

    fn atom_ends(&self, start: usize) -> Vec<usize> {
        let pieces = self.pieces;
        if !pieces.begins_atom(start) {
            return Vec::new();
        }
        let longer = |end: &usize| {
            if pieces.is_selection(*end) {
                Some(end + 2)
            } else {
                self.is_called_with(*end).then(|| pieces.after(*end))
            }
        };
        std::iter::successors(Some(pieces.after(start)), longer).collect()
    }

    fn type_ends(&self, start: usize) -> Vec<usize> {
        let pieces = self.pieces;
        let mut ends = Vec::new();
        let mut angles = 0;
        for at in pieces.level(start) {
            match pieces.word(at) {
                "<" => angles += 1,
                ">" if angles > 0 => angles -= 1,
                "," | "|" | ":" if angles > 0 => {}
                "->" | "*" | "&" | "(" | "[" => {}
                word if pieces.is(at, Sort::Name)
                    && (word.len() == 1 || names::our_type(word).is_some()) => {}
                _ if pieces.is(at, Sort::Capitalised) || pieces.is(at, Sort::TypeVariable) => {}
                "{" if at == start => {}
                _ => break,
            }
            if angles == 0 && !is_among(pieces.word(at), "-> * &") {
                ends.push(pieces.after(at));
            }
        }
        ends
    }
}
