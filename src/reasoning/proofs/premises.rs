//! Comparing the premises that someone wrote with those that a rule needs.

use super::ProofChecker;
use super::contexts::rearranged;
use super::error::{Discrepancy, ProofFault, Verified};
use super::tree::Tree;
use crate::calculus::Likeness;
use crate::support::Halt;
use crate::typing::{Assumption, Context, Judgement};

impl ProofChecker<'_> {
    /// Whether `written` is the judgement `wanted`, whatever the order of its context.
    pub fn is_judgement(&self, written: &Judgement, wanted: &Judgement) -> Result<bool, Halt> {
        let Judgement::Typing { context, .. } = wanted else {
            return self.agrees(written, wanted);
        };
        match rearranged(written.clone(), context, &[]) {
            Ok(written) => self.agrees(&written, wanted),
            Err(_) => Ok(false),
        }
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
                self.is_same_context(ours, context)?
                    && term.is_like(t, Likeness::Exact, self.resolver.meter)?
                    && match (a, ty) {
                        (Some(a), Some(b)) => self.is_same(a, b)?,
                        _ => true,
                    }
            }
            _ => false,
        })
    }

    fn is_same_context(&self, left: &Context, right: &Context) -> Result<bool, Halt> {
        if left.0.len() != right.0.len() {
            return Ok(false);
        }
        for pair in left.0.iter().zip(right.0.iter()) {
            match pair {
                (Assumption::Term(_, a), Assumption::Term(_, b))
                | (Assumption::Type(a), Assumption::Type(b))
                    if self.is_same(a, b)? => {}
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// The `premises` must have all the `needed` ones, in any order. Any others must be `allowed` ones.
    pub(super) fn expect(
        &self,
        tree: Tree,
        premises: &[&Judgement],
        needed: &[Judgement],
        allowed: &[Judgement],
    ) -> Verified {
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
            let fault = match strays.first() {
                None => ProofFault::MissingPremise(wanted.clone()),
                Some(&written) => ProofFault::WrongPremise {
                    discrepancy: self.discrepancy(written, wanted)?,
                    written: written.clone(),
                    wanted: wanted.clone(),
                },
            };
            return Err(tree.wrong(fault));
        }
        match strays.first() {
            Some(&stray) => Err(tree.wrong(ProofFault::NeedlessPremise(stray.clone()))),
            None => Ok(()),
        }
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
