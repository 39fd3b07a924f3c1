//! Comparing the premises that someone wrote with those that a rule needs.

use super::contexts::rearranged;
use super::proof_checker::{ProofChecker, ProofFault};
use crate::calculus::Likeness;
use crate::support::Halt;
use crate::typing::{Assumption, Judgement};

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
    /// Whether `written` is the judgement `wanted`, whatever the order of its context.
    pub fn is_judgement(&self, written: &Judgement, wanted: &Judgement) -> Result<bool, Halt> {
        let Judgement::Typing { context, .. } = wanted else {
            return self.agrees(written, wanted);
        };
        rearranged(written.clone(), context, &[])
            .map_or(Ok(false), |written| self.agrees(&written, wanted))
    }

    /// The contexts must be in the same order. A typing without a type agrees with one of any type.
    pub fn agrees(&self, written: &Judgement, wanted: &Judgement) -> Result<bool, Halt> {
        Ok(match (written, wanted) {
            (Judgement::Subtyping { sub: a, sup: b }, Judgement::Subtyping { sub, sup }) => {
                self.is_same(a, sub)? && self.is_same(b, sup)?
            }
            (
                Judgement::Typing {
                    context: ours,
                    term: t,
                    ty: a,
                },
                Judgement::Typing { context, term, ty },
            ) => {
                let mut agrees = ours.0.len() == context.0.len()
                    && term.is_like(t, Likeness::Exact, self.resolver.meter)?;
                for pair in ours.0.iter().zip(context.0.iter()) {
                    agrees &= match pair {
                        (Assumption::Term(_, a), Assumption::Term(_, b))
                        | (Assumption::Type(a), Assumption::Type(b)) => self.is_same(a, b)?,
                        _ => false,
                    };
                }
                agrees
                    && a.iter()
                        .zip(ty)
                        .try_fold(true, |_, (a, b)| self.is_same(a, b))?
            }
            _ => false,
        })
    }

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
        let is_same = |left, right| self.is_same(left, right);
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
