//! What checking a text has found wrong with it.

use std::ops::Range;

use super::types::{is_computation, is_top};
use super::{SurpriseKind, Types};
use crate::calculus::Type;
use crate::syntax::{Entry, Token};
use crate::typing::Problem;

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
