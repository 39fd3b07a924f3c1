//! Exercises whose answer is a term.

use super::attempt::{Attempt, Finding, Judged};
use super::behaviour::{Compared, Subject};
use super::checks::Tally;
use super::examiner::Audience;
use super::sharing::Key;
use super::{Task, restrictions};
use crate::calculus::Term;
use crate::support::Name;

impl Attempt<'_> {
    pub fn program(&mut self, without: &[String], using: &[String]) -> Judged {
        let given = self.session.state.clone();
        let defined = self.define()?;
        restrictions::check(&defined, without, using, &given).map_err(Finding::wrong)?;
        let findings = &self.examiner.findings;
        let key = match self.feedback.audience {
            Audience::Student => Key::of(self.index, &defined),
            _ => None,
        };
        if let Some(known) = key.as_ref().and_then(|key| findings.get(key)) {
            return Ok(known);
        }
        let finding = self.run_program(&defined)?;
        if let Some(key) = key {
            findings.insert(key, &finding);
        }
        Ok(finding)
    }

    /// Defines the answer. The session then has the lab's names and the answer, which it sees only at the type that
    /// was asked for.
    pub fn define(&mut self) -> Judged<Term> {
        let ty = match &self.exercise.task {
            Task::Term { ty, .. } => ty,
            Task::Monad(alias) => return Ok(self.declare_monad(alias)?.bind),
            _ => unreachable!("only a term or a monad is defined"),
        };
        let name = Name::from(self.exercise.name.as_str());
        let given = self.session.state.clone();
        self.examine(|turn, entry| turn.entry(entry))?;
        let theirs = std::mem::replace(&mut self.session.state, given);
        self.session.state.adopt(&name, &theirs);
        if let Err(refusal) = self.ask(&format!("def {name} : {ty} = {name}")) {
            let declared = self.ask(&format!(":type {name}"))?.concat();
            let mut remarks = format!("expected type: {ty}\ngot type:      {declared}");
            for note in refusal
                .errors
                .lines()
                .filter(|line| line.starts_with("  note:"))
            {
                remarks.extend(["\n", note.trim()]);
            }
            return Err(Finding::wrong(remarks));
        }
        let defined = self.session.state.scope.terms.get(&name);
        Ok(defined.expect("it has just been defined").item().clone())
    }

    pub fn run_program(&mut self, defined: &Term) -> Judged {
        let solution = if self.is_by_meaning() {
            self.examiner.solution(self.lab, self.index)
        } else {
            None
        };
        let Some(solution) = solution else {
            let tally = self.run_checks(false);
            return Ok(match tally.total {
                0 => Finding::RIGHT,
                total => Finding::partly(tally.passed, total, tally.remarks),
            });
        };
        // Checks are the quicker way to refuse a mutant.
        if self.feedback.audience == Audience::Nobody {
            let tally = self.run_checks(true);
            if tally.passed < tally.total {
                return Ok(Finding::wrong(""));
            }
        }
        let answer = self.subject(defined)?;
        let compared = match self.exercise.comparison {
            Some(_) => self.compare(&answer, solution)?,
            None => Compared::Alike { tests: 0 },
        };
        let difference = match &compared {
            Compared::Alike { .. } => None,
            Compared::Different(_) if self.feedback.audience == Audience::Nobody => {
                return Ok(Finding::wrong(""));
            }
            Compared::Different(_) if self.withholds() => {
                Some("it goes wrong in a generated test; an exam does not say in which\n")
            }
            Compared::Different(call) => Some(call.as_str()),
        };
        let tally = self.run_checks(matches!(compared, Compared::Alike { tests: 1.. }));
        if difference.is_none() && tally.passed == tally.total {
            return Ok(Finding::RIGHT);
        }
        let mut finding = self.partial_credit(&answer, solution, &tally, difference.is_some())?;
        finding.remarks = [
            difference.unwrap_or_default(),
            &tally.remarks,
            &finding.remarks,
        ]
        .concat();
        Ok(finding)
    }

    /// The share of the checks that pass. An answer that differs from the solution gets no more than its share of
    /// the generated tests, and no more than half.
    fn partial_credit(
        &mut self,
        answer: &Subject,
        solution: &Subject,
        tally: &Tally,
        differs: bool,
    ) -> Judged {
        if tally.passed == 0 && tally.total > 0 {
            return Ok(Finding::wrong(""));
        }
        let mut shares = vec![(tally.passed, tally.total)];
        let mut mostly_ends = true;
        if differs {
            let agreement = self.agreement(answer, solution)?;
            mostly_ends = 2 * agreement.unended <= agreement.same + agreement.different;
            shares.push((agreement.same, agreement.same + agreement.different));
            shares.push((1, 2));
        }
        if !mostly_ends {
            return Ok(Finding::wrong(
                self.reason("it mostly does not end, so it earns no points"),
            ));
        }
        if let Some(triviality) = self.triviality(answer, solution, tally)? {
            return Ok(Finding::wrong(
                self.reason(format!("{triviality}, so it earns no points")),
            ));
        }
        shares.retain(|(_, whole)| *whole > 0);
        // Fractions are compared by multiplying across.
        let least = shares
            .into_iter()
            .min_by(|(part, whole), (other_part, other_whole)| {
                (part * other_whole).cmp(&(other_part * whole))
            });
        let (passed, total) = least.unwrap_or((0, 1));
        Ok(Finding::partly(passed, total, ""))
    }
}
