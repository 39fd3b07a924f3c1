//! Printing patterns, as they were written.

use super::{Printed, Printer};
use crate::calculus::{Pattern, PatternKind};
use crate::support::{Name, deep};

/// The loosest pattern that may stand at a place without parentheses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Cons,
    /// A tag with its payload, or a negative number.
    Tagged,
    Atom,
}

/// The names for the variables that are still to be printed.
type Names<'a> = std::slice::Iter<'a, Name>;

/// The heads of a list pattern, and its tail unless it is written in brackets.
fn list_parts(mut pattern: &Pattern) -> (Vec<&Pattern>, Option<&Pattern>) {
    let is_bracketed =
        pattern.is_short() || pattern.as_list_cell().is_some_and(<[Pattern]>::is_empty);
    let mut heads = Vec::new();
    while let Some([head, tail]) = pattern.as_list_cell()
        && (is_bracketed || !pattern.is_short())
    {
        heads.push(head);
        pattern = tail;
    }
    (heads, (!is_bracketed).then_some(pattern))
}

impl Printer<'_> {
    /// `names` has one for each variable of the pattern.
    pub(super) fn pattern(
        &mut self,
        pattern: &Pattern,
        place: Level,
        names: &mut Names,
    ) -> Printed {
        deep(|| match pattern.kind() {
            PatternKind::Variable(written) => self.put(names.next().unwrap_or(written)),
            PatternKind::Literal(literal) => self.parenthesised(
                place == Level::Atom && super::places::is_negative(literal),
                |p| p.put(literal),
            ),
            PatternKind::Record(fields) if fields.is_empty() || fields.is_tuple() => self
                .separated(["(", ",", ")"], &fields.items, |p, part| {
                    p.pattern(part, Level::Cons, names)
                }),
            PatternKind::Record(fields) => {
                self.separated(["{", ",", "}"], fields.iter(), |p, (label, part)| {
                    let is_punned = part.is_short()
                        && part.as_variable().is_some()
                        && names.as_slice().first() == Some(label);
                    if !is_punned {
                        p.put(format_args!("{label} = "))?;
                    }
                    p.pattern(part, Level::Cons, names)
                })
            }
            PatternKind::Tag(tag, payload) if payload.is_short() && payload.is_wildcard() => {
                names.next();
                self.put(tag)
            }
            PatternKind::Tag(tag, payload) => self.parenthesised(place == Level::Atom, |p| {
                p.put(format_args!("{tag} "))?;
                p.pattern(payload, Level::Atom, names)
            }),
            PatternKind::Unfold(_) if pattern.as_list_cell().is_some() => {
                self.list_pattern(pattern, place, names)
            }
            PatternKind::Unfold(inner) => self.pattern(inner, place, names),
        })
    }

    fn list_pattern(&mut self, pattern: &Pattern, place: Level, names: &mut Names) -> Printed {
        match list_parts(pattern) {
            (heads, None) => {
                self.bracketed_list(heads, |p, head| p.pattern(head, Level::Cons, names))
            }
            (heads, Some(tail)) => self.parenthesised(place > Level::Cons, |p| {
                let parts = heads.into_iter().chain([tail]);
                p.separated(["", " ::", ""], parts, |p, part| {
                    p.pattern(part, Level::Tagged, names)
                })
            }),
        }
    }
}
