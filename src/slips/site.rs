//! A text with what is wrong with it, and the moves that lead on from there.

use std::ops::Range;

use super::SurpriseKind;
use super::habits::joined;
use super::habits::pieces::Pieces;
use super::verdict::{Complaint, Objection, Verdict};
use crate::syntax::{Command, Entry, Language, Token};
use crate::typing::{Problem, Sort};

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

/// A text, with the complaint that is to be mended next.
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
