//! Finding the cure of an entry that has failed, and the surprises of one that has not.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use super::trials::{STEPS, Trials, complaints, only_checks};
use super::{Error, Origin, Turn};
use crate::slips::{
    Advice, Blame, Construct, Objection, Types, Verdict, advise, blame, construct_at,
};
use crate::support::{Budget, Meter};
use crate::syntax::{Entry, RawEntry, Token};
use crate::typing::Problem;

/// A longer entry, in bytes, is not looked into.
const LONGEST: usize = 8_000;

/// How many short texts may be checked for all the entries of one file or pipe.
pub(super) const CHECKS_FOR_A_RUN: usize = 20_000;
/// Setting up a search counts as this many of them.
const CHECKS_FOR_A_SEARCH: usize = 10;
/// A long text counts once more for each so many bytes.
const BYTES_FOR_A_CHECK: usize = 200;

/// What is known about an error or a surprise beyond itself.
pub struct Explanation {
    pub advice: Advice,
    pub blame: Option<Blame>,
    /// For a syntax error.
    pub construct: Option<Construct>,
}

impl Turn<'_> {
    /// For work that only serves advice, and so must not use up the entry's own limits.
    fn side_meter(&self) -> Meter {
        Meter::new(
            self.state().settings.limits,
            Rc::new(Budget::in_all(STEPS / 10)),
        )
    }

    /// The surprises of an entry that is about to be checked, to be reported if it has no error.
    pub(super) fn find_surprises(&mut self, entry: &Entry, raw: &RawEntry) -> Vec<Error> {
        let is_prelude = matches!(
            self.session.sources.get(self.source).origin,
            Origin::Prelude(_)
        );
        if is_prelude || raw.text.len() > LONGEST {
            return Vec::new();
        }
        let meter = self.side_meter();
        let has_branches = raw
            .lexemes
            .iter()
            .any(|lexeme| matches!(lexeme.token, Token::If | Token::Case));
        let types = if has_branches {
            self.types_in(entry, &meter)
        } else {
            Types::default()
        };
        let mut surprises = self
            .surprises_in(entry, raw, &types)
            .into_iter()
            .map(Error::Surprise);
        let Some(first) = surprises.next() else {
            return Vec::new();
        };
        // A cure for the first surprise removes the others too, so they are not reported.
        match self.explained(first, raw) {
            Error::Explained(first, explanation) if explanation.advice.cure.is_some() => {
                vec![Error::Explained(first, explanation)]
            }
            first => [first].into_iter().chain(surprises).collect(),
        }
    }

    /// The error with its causes and its cure, as far as they can be found.
    pub(super) fn explained(&mut self, error: Error, raw: &RawEntry) -> Error {
        let is_slip = match &error {
            Error::Syntax(errors) => errors.first().is_some_and(|first| !first.wanted.is_empty()),
            Error::Several(_) | Error::Type(_) | Error::Source(_) | Error::Surprise(_) => true,
            _ => false,
        };
        if !is_slip
            || !self.session.seeks_cures
            || error.halt().is_some()
            || raw.text.len() > LONGEST
            || self.session.checks_left == 0
        {
            return error;
        }
        // A failure of the search must not take the place of the user's error.
        match catch_unwind(AssertUnwindSafe(|| self.explanation(&error, raw))) {
            Ok(Some(explanation)) => Error::Explained(Box::new(error), Box::new(explanation)),
            _ => error,
        }
    }

    /// What is wrong with the entry, in the form that `slips` reads. `None` if no advice can be given.
    fn verdict_on(&self, error: &Error, raw: &RawEntry, trials: &mut Trials) -> Option<Verdict> {
        if matches!(error, Error::Syntax(_)) {
            return Some(Verdict {
                complaints: complaints(error, raw, self.source),
                ..Verdict::default()
            });
        }
        if !only_checks(raw) {
            return None;
        }
        let mut verdict = trials.verdict(&raw.text)?;
        // A trial evaluates nothing, so it takes every cell to exist, and misses this error.
        if let Error::Type(found) = error
            && matches!(*found.problem, Problem::NoSuchCell(_))
            && raw.lexemes.len() > 1
        {
            verdict.complaints = complaints(error, raw, self.source);
            verdict.entry = None;
            return Some(verdict);
        }
        // Otherwise the trial must agree on whether this is an error or only a surprise.
        let finds_surprise = verdict
            .complaints
            .iter()
            .any(|found| matches!(found.objection, Objection::Surprise(_)));
        if finds_surprise != matches!(error, Error::Surprise(_)) {
            return None;
        }
        Some(verdict)
    }

    fn explanation(&mut self, error: &Error, raw: &RawEntry) -> Option<Explanation> {
        let mut trials = Trials::new(self.session, self.source);
        let verdict = self.verdict_on(error, raw, &mut trials)?;
        let place = verdict.complaints.first()?.bytes.start;
        let mut construct = None;
        if matches!(error, Error::Syntax(_)) {
            let before = raw
                .lexemes
                .partition_point(|lexeme| lexeme.bytes().start < place);
            construct = construct_at(&raw.lexemes[..before]);
        }
        let meter = self.side_meter();
        let blame = blame(
            &verdict,
            &self.state().scope,
            &mut self.state().subtyping(&meter),
        );
        let advice = match blame {
            // The search would advise running the `def` first. That checks, but makes yet another cell.
            Some(Blame::DefinedCell { .. }) => Advice::default(),
            _ => self.search_for_cure(raw, &verdict, &mut trials),
        };
        Some(Explanation {
            advice,
            blame,
            construct,
        })
    }

    /// Each search, and each text that it tries, is charged to the budget of the whole run.
    fn search_for_cure(
        &mut self,
        raw: &RawEntry,
        verdict: &Verdict,
        trials: &mut Trials,
    ) -> Advice {
        let can_try = only_checks(raw);
        let language = self.state().language;
        let checks_left = &mut self.session.checks_left;
        *checks_left = checks_left.saturating_sub(CHECKS_FOR_A_SEARCH);
        advise(&raw.text, verdict, language, &mut |text| {
            *checks_left = checks_left.saturating_sub(1 + text.len() / BYTES_FOR_A_CHECK);
            if *checks_left == 0 || !can_try {
                return None;
            }
            trials.verdict_on_cure(text)
        })
    }
}
