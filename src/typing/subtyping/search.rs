//! The search for a derivation of a subtyping, with Brandt's assumptions.
//!
//! No rule has an alternative, so one failed goal fails the query. That is why assumptions can be
//! shared across branches, and each pair of types is examined once.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::rules::{self, Premises};
use super::{
    Bases, Flaw, Polarity, Quantifiers, RecursiveTypes, Stop, Subsumption, Subtyping, Via,
};
use crate::calculus::{Fingerprint, Primitive, Type, TypeKind, same_type};
use crate::support::Halt;

/// The rule that a goal was met with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum By {
    Pending,
    Refl,
    Top,
    Bot,
    Base,
    Promote,
    Unfold,
    Fold,
    /// The rule for the type former that both sides share.
    Former,
    /// The same as an earlier goal.
    Repeat(u32),
    Failure,
}

/// A subtyping that a search had to show. Its premises are the goals with these numbers.
pub struct Goal {
    pub sub: Type,
    pub sup: Type,
    pub by: By,
    pub premises: Range<u32>,
    /// The goal that it is a premise of.
    pub(super) from: Option<(u32, Via)>,
    /// How many unfoldings lie between the query and here.
    unfoldings: u32,
}

/// A goal, as a key.
pub type Pair = (Fingerprint, Fingerprint);

pub fn pair(sub: &Type, sup: &Type) -> Pair {
    (sub.unaliased().fingerprint(), sup.unaliased().fingerprint())
}

/// One query: its goals, each with the rule that met it.
#[derive(Default)]
pub struct Search {
    pub goals: Vec<Goal>,
    pub failure: Option<(u32, Flaw)>,
    pub assumed: FxHashMap<Pair, u32>,
    /// Whether earlier answers may be used. An explanation must not.
    uses_memo: bool,
    /// The levels of variables that are being inferred, and the bounds found for them.
    unknowns: Range<u32>,
    pub bounds: Vec<(u32, Polarity, Type)>,
    risky_openings: usize,
    gave_up: bool,
}

/// How many quantifiers a search may open, beyond the size of its types, where it might not end.
pub const MOST_RISKY_OPENINGS: usize = 500;

impl Subtyping<'_> {
    pub(super) fn search(
        &mut self,
        sub: &Type,
        sup: &Type,
        mut search: Search,
    ) -> Result<Search, Stop> {
        search.add_goal(sub.clone(), sup.clone(), None);
        let mut waiting = vec![0];
        while let Some(index) = waiting.pop() {
            self.meter.tick()?;
            let (by, premises) = self.select_rule(&mut search, index)?;
            search.goals[index as usize].by = if premises.flaw.is_some() {
                By::Failure
            } else {
                by
            };
            // A search for bounds passes over failures.
            if let Some(flaw) = premises.flaw
                && search.unknowns.is_empty()
            {
                search.failure = Some((index, flaw));
                return Ok(search);
            }
            let first = search.goals.len() as u32;
            for premise in premises.found {
                search.add_goal(premise.sub, premise.sup, Some((index, premise.via)));
            }
            let added = first..search.goals.len() as u32;
            search.goals[index as usize].premises = added.clone();
            waiting.extend(added.rev());
        }
        if search.gave_up {
            Err(Stop::Undecided(sub.clone(), sup.clone()))
        } else {
            Ok(search)
        }
    }

    /// The one rule that fits a goal, with its premises.
    fn select_rule(&mut self, search: &mut Search, index: u32) -> Result<(By, Premises), Halt> {
        use TypeKind::{Base, Free, Gap, Mu};
        let sub = search.goals[index as usize].sub.clone();
        let sup = search.goals[index as usize].sup.clone();
        let key = pair(&sub, &sup);
        let axiom = |by| (by, Premises::default());
        let refused = |flaw| (By::Failure, Premises::refused(flaw));
        Ok(match (sub.shape(), sup.shape()) {
            (_, Free(unknown)) if search.unknowns.contains(&unknown.level) => {
                search.bounds.push((unknown.level, Polarity::Positive, sub));
                axiom(By::Refl)
            }
            (Free(unknown), _) if search.unknowns.contains(&unknown.level) => {
                search.bounds.push((unknown.level, Polarity::Negative, sup));
                axiom(By::Refl)
            }
            _ if rules::refl(&sub, &sup) => axiom(By::Refl),
            // A type that is not known fits everywhere, so it causes no further error.
            (Gap(_), _) | (_, Gap(_)) => axiom(By::Refl),
            _ if self.rules.subsumption == Subsumption::Off && search.unknowns.is_empty() => {
                let is_same = sub.has_gap() || sup.has_gap() || same_type(&sub, &sup, self.meter)?;
                if is_same {
                    axiom(By::Refl)
                } else {
                    refused(Flaw::SubsumptionOff)
                }
            }
            _ if rules::top(&sup) => axiom(By::Top),
            _ if rules::bot(&sub) => axiom(By::Bot),
            _ if search.uses_memo && self.proven.contains(&key) => axiom(By::Refl),
            _ if search.uses_memo && self.refuted.contains(&key) => refused(Flaw::Unrelated),
            (Mu { .. }, _) | (_, Mu { .. }) if self.rules.recursion == RecursiveTypes::Equi => {
                match self.silent_unfolding(&sub) {
                    Some(unfolding) => (By::Unfold, rules::unfolded(&unfolding, &sup)),
                    None => (
                        By::Fold,
                        rules::unfolded(&sub, &self.silent_unfolding(&sup).unwrap_or(sup)),
                    ),
                }
            }
            (Free(variable), _) => (By::Promote, rules::variable(variable, &sup)),
            (TypeKind::Primitive(Primitive::Int), TypeKind::Primitive(Primitive::Float)) => {
                axiom(By::Base)
            }
            (Base(_), Base(above)) if Bases::is_below(&sub, above, self.meter)? => axiom(By::Base),
            // The Amber rule alone is not reflexive on negative types.
            (Mu { .. }, Mu { .. }) if self.differences.same_type(&sub, &sup, self.meter)? => {
                axiom(By::Refl)
            }
            _ => {
                let earlier = *search.assumed.entry(key).or_insert(index);
                if earlier != index {
                    // Brandt's Hyp.
                    axiom(search.repeat(index, earlier, self.rules.quantifiers))
                } else if search.must_give_up(index, self.rules.quantifiers) {
                    axiom(By::Former)
                } else {
                    (
                        By::Former,
                        rules::by_former(&sub, &sup, self.rules.quantifiers, search.unknowns.end),
                    )
                }
            }
        })
    }
}

impl Search {
    /// A search that needs only the answer, and so may use earlier ones.
    pub fn with_memo() -> Search {
        Search {
            uses_memo: true,
            ..Search::default()
        }
    }

    /// A search that gathers bounds for the variables at these levels, and passes over failures.
    pub fn for_bounds(unknowns: Range<u32>) -> Search {
        Search {
            unknowns,
            ..Search::default()
        }
    }

    fn add_goal(&mut self, sub: Type, sup: Type, from: Option<(u32, Via)>) {
        let unfoldings = match &from {
            Some((parent, via)) => {
                self.goals[*parent as usize].unfoldings + u32::from(*via == Via::Unfolding)
            }
            None => 0,
        };
        self.goals.push(Goal {
            sub,
            sup,
            by: By::Pending,
            premises: 0..0,
            from,
            unfoldings,
        });
    }

    /// Opening quantifiers can go on for ever under the full rule, or below an unfolding; nowhere else.
    fn must_give_up(&mut self, index: u32, quantifiers: Quantifiers) -> bool {
        let goal = &self.goals[index as usize];
        let opens = matches!(
            (goal.sub.shape(), goal.sup.shape()),
            (TypeKind::Forall { .. }, TypeKind::Forall { .. })
        );
        if !opens || quantifiers == Quantifiers::Kernel && goal.unfoldings == 0 {
            return false;
        }
        self.risky_openings += 1;
        let size = self.goals[0]
            .sub
            .unaliased()
            .size()
            .saturating_add(self.goals[0].sup.unaliased().size());
        self.gave_up |= self.risky_openings > MOST_RISKY_OPENINGS + size.min(50_000) as usize;
        self.gave_up
    }

    /// A goal may rest on itself only through an unfolding. Without one, the search is going round.
    fn repeat(&mut self, index: u32, earlier: u32, quantifiers: Quantifiers) -> By {
        let unfoldings = self.goals[index as usize].unfoldings;
        if quantifiers == Quantifiers::Full && self.risky_openings > 0 {
            let earlier = &self.goals[earlier as usize];
            let goes_round = self
                .ancestry(index)
                .take_while(|goal| goal.unfoldings == unfoldings)
                .any(|goal| std::ptr::eq(goal, earlier));
            self.gave_up |= goes_round;
        }
        By::Repeat(earlier)
    }

    /// A goal, its parent, and so on up to the query.
    pub fn ancestry(&self, index: u32) -> impl Iterator<Item = &Goal> {
        let goal = |index: u32| &self.goals[index as usize];
        std::iter::successors(Some(goal(index)), move |child| {
            child.from.as_ref().map(|(parent, _)| goal(*parent))
        })
    }
}
