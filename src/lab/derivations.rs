//! Exercises whose answer is a derivation.

use super::attempt::{Attempt, Finding, Judged};
use crate::session::Error;
use crate::syntax::Command;
use crate::typing::Judgement;

impl Attempt<'_> {
    /// The judgement that a derivation must conclude.
    pub fn goal(&mut self, judgement: &str) -> Judged<Judgement> {
        let command = format!(":proof Goal {}", judgement.replace('\n', " "));
        self.read(&command, |turn, command| match command {
            Command::Proof(lines) => Some(turn.with_proof_checker(|proof_checker| {
                Ok(proof_checker.judgement(&lines[0].claim, &[])?)
            })),
            _ => None,
        })
    }

    pub fn derivation(&mut self, judgement: &str) -> Judged {
        const FORM: &str = "a line `Rule judgement` for the conclusion, and one for each premise, indented below it";
        let goal = self.goal(judgement)?;
        let phrase = self.phrase();
        let judged = self.examine(|turn, _| {
            let lines = turn.answer(&phrase).proof().map_err(Error::Syntax)?;
            turn.with_proof_checker(|proof_checker| {
                let Some(first) = lines.first() else {
                    return Ok(false);
                };
                // The context may have other names, or the same ones in another order.
                let conclusion = proof_checker.judgement(&first.claim, &[])?;
                let is_goal = proof_checker.agrees(&conclusion, &goal)?
                    || proof_checker.is_judgement(&conclusion, &goal)?;
                if is_goal {
                    proof_checker.check(&lines)?;
                }
                Ok(is_goal)
            })
        });
        let is_goal = judged.map_err(|finding| finding.wanting(FORM))?;
        if is_goal {
            return Ok(Finding::RIGHT);
        }
        Ok(Finding::wrong(format!(
            "expected a derivation whose first line concludes `{judgement}`"
        )))
    }
}
