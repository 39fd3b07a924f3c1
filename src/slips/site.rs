//! A text with what is wrong with it, and the moves that lead on from there.

use std::ops::Range;

use super::habits::joined;
use super::habits::pieces::Pieces;
use super::outline::{is_computation, is_top};
use super::{SurpriseKind, Types};
use crate::calculus::Type;
use crate::syntax::{Command, Entry, Language, Token};
use crate::typing::{Problem, Sort};

/// What checking a text has found.
#[derive(Default)]
pub struct Verdict {
    /// From left to right. There are none if the text is fine.
    pub complaints: Vec<Complaint>,
    pub entry: Option<Entry>,
    pub types: Types,
    /// The names of the types that the user has declared, to be tried where a type is missing.
    pub aliases: Vec<String>,
}

/// An objection to a part of a text.
pub struct Complaint {
    pub bytes: Range<usize>,
    pub objection: Objection,
}

/// An error or a surprise, as far as it guides the search.
pub enum Objection {
    /// With the tokens that the parser would have taken. At the end of the text, the place is empty.
    Syntax(Vec<Token>),
    Type(Problem),
    /// Two types that ML cannot unify.
    Clash {
        found: Type,
        expected: Type,
    },
    Surprise(SurpriseKind),
    Other,
}

impl Complaint {
    pub(super) fn is_syntax(&self) -> bool {
        matches!(self.objection, Objection::Syntax(_))
    }

    /// How much it speaks against a text. What lacks only a type or a `[ ]` is nearly right.
    pub(super) fn weight(&self) -> usize {
        let is_about_running = [self.found(), self.expected()]
            .into_iter()
            .flatten()
            .any(|ty| is_computation(ty) || is_top(ty));
        match self.problem() {
            Some(Problem::NotAComputation { .. } | Problem::NotStructural { .. }) => 1,
            Some(Problem::UnannotatedParameter { .. } | Problem::UnannotatedRecursion(_)) => 1,
            Some(Problem::Unbound { .. } | Problem::NotYetBound(_)) => 2,
            _ if is_about_running => 1,
            _ if self.is_syntax() => 3,
            _ => 5,
        }
    }

    pub(super) fn problem(&self) -> Option<&Problem> {
        match &self.objection {
            Objection::Type(problem) => Some(problem),
            _ => None,
        }
    }

    /// The type that the culprit has.
    pub(super) fn found(&self) -> Option<&Type> {
        if let Objection::Clash { found, .. } = &self.objection {
            return Some(found);
        }
        match self.problem()? {
            Problem::Mismatch { found, .. } | Problem::NotAComputation { found, .. } => Some(found),
            Problem::NotComparable(_, ty)
            | Problem::NotData { ty, .. }
            | Problem::NotAList(ty)
            | Problem::NotAFunction(ty)
            | Problem::NotARecord(ty, _)
            | Problem::NotAVariant(ty)
            | Problem::PatternMismatch { ty, .. } => Some(ty),
            _ => None,
        }
    }

    pub(super) fn expected(&self) -> Option<&Type> {
        match &self.objection {
            Objection::Clash { expected, .. }
            | Objection::Type(Problem::Mismatch { expected, .. }) => Some(expected),
            _ => None,
        }
    }
}

impl Verdict {
    /// The complaint to mend first. Names come before types, which may be wrong only for lack of them.
    pub(super) fn first(&self) -> Option<&Complaint> {
        self.complaints
            .iter()
            .min_by_key(|complaint| match complaint.problem() {
                Some(Problem::Unbound { .. } | Problem::NotYetBound(_)) => 0,
                Some(Problem::UnannotatedParameter { .. }) => 1,
                Some(Problem::UnannotatedRecursion(_)) => 2,
                _ => 3,
            })
    }
}

/// How much it says that a move can be made.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trust {
    /// The text is in another language's notation, or lacks what the move adds.
    Sure,
    /// It counts only if it helps.
    Guess,
    /// A token is changed for no reason but that it may help. These are tried last.
    Blind,
}

/// Another text, and what was wrong if that one is meant.
pub struct Move {
    pub text: String,
    pub cause: String,
    pub cost: usize,
    pub trust: Trust,
}

pub struct Site<'a> {
    pub pieces: Pieces<'a>,
    pub language: Language,
    pub verdict: &'a Verdict,
    pub complaint: &'a Complaint,
}

impl<'a> Site<'a> {
    pub fn text(&self) -> &'a str {
        self.pieces.text
    }

    /// The pieces that the complaint is about.
    pub fn focus(&self) -> Range<usize> {
        let Range { start, end } = self.complaint.bytes;
        let first = self.pieces.at_byte(start);
        if self.is_syntax() {
            return first..first + 1;
        }
        first..self.pieces.at_byte(end).max(first + 1)
    }

    pub fn is_syntax(&self) -> bool {
        self.complaint.is_syntax()
    }

    /// Whether a command has asked if a term has a type, and the complaint is that it has not.
    pub fn is_answer(&self) -> bool {
        let Some(Entry::Command(Command::Judgement(_, term, _))) = &self.verdict.entry else {
            return false;
        };
        term.span.bytes() == self.complaint.bytes && self.complaint.expected().is_some()
    }

    pub fn wants(&self, token: Token) -> bool {
        matches!(&self.complaint.objection, Objection::Syntax(wanted) if wanted.contains(&token))
    }

    pub fn is_unbound(&self) -> bool {
        matches!(self.complaint.problem(), Some(Problem::Unbound { .. }))
    }

    /// Whether the place of the complaint is that of a type.
    pub fn wants_type(&self) -> bool {
        let is_unbound = matches!(
            self.complaint.problem(),
            Some(Problem::Unbound {
                sort: Sort::Type,
                ..
            })
        );
        is_unbound || self.wants(Token::Upper) && !self.wants(Token::Int)
    }

    /// Whether the way in which a type is written may be at fault.
    pub fn may_be_in_type(&self) -> bool {
        match &self.complaint.objection {
            Objection::Syntax(_)
            | Objection::Surprise(SurpriseKind::AngleBrackets)
            | Objection::Other => true,
            Objection::Type(Problem::WrongArity { .. } | Problem::Foreign { .. }) => true,
            _ => self.wants_type(),
        }
    }

    /// The text with these parts replaced. They must be in order.
    pub fn edited(&self, edits: &[(Range<usize>, impl AsRef<str>)]) -> String {
        let mut text = String::new();
        let mut from = 0;
        for (bytes, replacement) in edits {
            text += self.text().get(from..bytes.start).unwrap_or_default();
            text += replacement.as_ref();
            from = bytes.end;
        }
        text + self.text().get(from..).unwrap_or_default()
    }

    /// The text with these pieces replaced, and spaced as words need.
    pub fn replaced(&self, pieces: Range<usize>, replacement: &str) -> String {
        let bytes = self.pieces.bytes(pieces);
        joined(&[
            &self.text()[..bytes.start],
            replacement,
            &self.text()[bytes.end..],
        ])
    }

    /// The text with another word wherever this one stands.
    pub fn renamed(&self, word: &str, other: &str) -> String {
        let places = (0..self.pieces.len()).filter(|at| self.pieces.word(*at) == word);
        let edits: Vec<_> = places
            .map(|at| (self.pieces.bytes(at..at + 1), other))
            .collect();
        self.edited(&edits)
    }
}
