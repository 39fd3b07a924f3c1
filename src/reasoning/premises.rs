//! Comparing the premises that someone wrote with those that a rule needs.

use super::proof_checker::{ProofChecker, ProofFault};
use crate::calculus::{Likeness, same_type};
use crate::support::Halt;
use crate::typing::Judgement;

/// The part in which a premise differs from the one that is needed.
#[derive(Clone, Copy)]
pub enum Discrepancy {
    /// A typing stands for a subtyping, or the other way round.
    Sort,
    /// The two types of a subtyping have changed places.
    Reversed,
    Left,
    Right,
    BothSides,
    Term,
    Context,
}

impl ProofChecker<'_> {
    /// What is wrong, unless the premises are the `needed` ones in any order, and perhaps `allowed` ones.
    pub(super) fn premise_fault(
        &self,
        premises: &[&Judgement],
        needed: &[Judgement],
        allowed: &[Judgement],
    ) -> Result<Option<ProofFault>, Halt> {
        let mut strays = Vec::new();
        for written in premises {
            if !self.is_among(written, needed.iter().chain(allowed))? {
                strays.push(*written);
            }
        }
        for wanted in needed {
            if self.is_among(wanted, premises.iter().copied())? {
                continue;
            }
            return Ok(Some(match strays.first() {
                None => ProofFault::MissingPremise(wanted.clone()),
                Some(written) => ProofFault::WrongPremise {
                    discrepancy: self.discrepancy(written, wanted)?,
                    written: (*written).clone(),
                    wanted: wanted.clone(),
                },
            }));
        }
        Ok(strays
            .first()
            .map(|stray| ProofFault::NeedlessPremise((*stray).clone())))
    }

    fn is_among<'j>(
        &self,
        judgement: &Judgement,
        others: impl Iterator<Item = &'j Judgement>,
    ) -> Result<bool, Halt> {
        for other in others {
            if self.agrees(judgement, other)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn discrepancy(&self, written: &Judgement, wanted: &Judgement) -> Result<Discrepancy, Halt> {
        let meter = self.resolver.meter;
        let is_same = |left, right| same_type(left, right, meter);
        Ok(match (written, wanted) {
            (
                Judgement::Subtyping {
                    sub: left,
                    sup: right,
                },
                Judgement::Subtyping { sub, sup },
            ) => {
                if is_same(left, sup)? && is_same(right, sub)? {
                    Discrepancy::Reversed
                } else if is_same(left, sub)? {
                    Discrepancy::Right
                } else if is_same(right, sup)? {
                    Discrepancy::Left
                } else {
                    Discrepancy::BothSides
                }
            }
            (Judgement::Typing { term: theirs, .. }, Judgement::Typing { term, .. }) => {
                if term.is_like(theirs, Likeness::Exact, meter)? {
                    Discrepancy::Context
                } else {
                    Discrepancy::Term
                }
            }
            _ => Discrepancy::Sort,
        })
    }
}
