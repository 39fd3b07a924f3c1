//! The names that are written in an entry, and what each refers to.

use std::ops::Range;

use crate::calculus::Pattern;
use crate::support::{Name, Span};

/// Names of different sorts have nothing to do with each other.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Sort {
    Term,
    Type,
    Label,
    Tag,
}

/// What a name does at its place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// It declares a global name.
    Declaration,
    /// It binds a local name.
    Binder(Binder),
    Use,
    /// A label that is projected from the term at this place, or a label or tag that helps to build it.
    PartOf(Span),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binder {
    Parameter,
    /// `let x <= t`
    Result,
    /// `let f x = t`
    Definition,
    /// In a pattern or a type, or after `catch`.
    Other,
}

/// One written name.
pub struct Occurrence {
    /// For the `bind` of a monad `M`, it is `M.bind`.
    pub name: Name,
    pub span: Span,
    pub sort: Sort,
    pub role: Role,
    /// Where its meaning is declared or bound. The span is unknown for what is built in. There is none for a label, a
    /// tag, or a name that is not defined.
    pub origin: Option<Span>,
    /// Whether `origin` is a binder, and no declaration.
    pub is_local: bool,
    /// Whether it is in a pattern `{x}`, where one word is both a label and a variable.
    pub is_pun: bool,
}

impl Occurrence {
    /// Whether it is the label in `t.label`.
    pub fn is_projected(&self) -> bool {
        matches!(self.role, Role::PartOf(term) if term.bytes().end <= self.span.bytes().start)
    }

    /// Whether it declares or binds its name.
    pub fn is_declaration(&self) -> bool {
        matches!(self.role, Role::Declaration | Role::Binder(_))
    }
}

/// A local name, and the bytes in which it can be used.
pub struct Local {
    pub name: Name,
    pub sort: Sort,
    pub scope: Range<usize>,
}

/// A `case`, or a `let` with a pattern.
pub struct Matching {
    pub span: Span,
    pub subject: Span,
    pub patterns: Vec<Pattern>,
    /// The body of the last arm. A `let` has no arms.
    pub last_body: Option<Span>,
}

#[derive(Default)]
pub struct Names {
    /// From left to right.
    pub occurrences: Vec<Occurrence>,
    /// An inner one comes after those around it.
    pub locals: Vec<Local>,
    pub matchings: Vec<Matching>,
    /// The values of the definitions that declare no result type.
    pub untyped_values: Vec<Span>,
    /// Whether the entry could not be parsed, so that each word is only taken for a global name.
    pub are_guessed: bool,
}

impl Names {
    /// The name that the cursor is in, or else just behind. Of a pun, it is the variable.
    pub fn at(&self, offset: usize) -> Option<&Occurrence> {
        let begun = self
            .occurrences
            .partition_point(|occurrence| occurrence.span.bytes().start <= offset);
        let last = self.occurrences[..begun].last()?;
        (offset <= last.span.bytes().end).then_some(last)
    }

    /// The local names that can be used at a place, outermost first.
    pub fn visible(&self, offset: usize, sort: Sort) -> Vec<&Name> {
        let mut seen = rustc_hash::FxHashSet::default();
        let is_visible = |local: &&Local| {
            local.sort == sort
                && (local.scope.start..=local.scope.end).contains(&offset)
                && seen.insert(local.name.clone())
        };
        let inner_first = self.locals.iter().rev().filter(is_visible);
        let mut visible: Vec<_> = inner_first.map(|local| &local.name).collect();
        visible.reverse();
        visible
    }
}
