//! Subtyping, joins and meets. The rules are in `rules.rs`; this file has the questions that one can ask.

mod bases;
mod derivation;
mod equations;
mod lattice;
mod rules;
mod search;
mod variables;
mod variance;

use std::cell::RefCell;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

pub use bases::Bases;
pub use search::{By, Goal};
pub use variables::{NAMES_AVOIDED, fresh_variable, premise_variables};
pub use variance::Polarity;

use crate::calculus::{Differences, Fingerprint, Type, TypeKind};
use crate::support::{Halt, Meter, Name};
use search::{Pair, Search, pair};
use variance::Occurrences;

/// The rule for `forall`: whether two bounds must be equivalent, or are contravariant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Quantifiers {
    #[default]
    Kernel,
    Full,
}

/// Whether a `mu` type equals its unfolding, or is only isomorphic to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RecursiveTypes {
    #[default]
    Equi,
    Iso,
}

/// Without it a type is a subtype of itself alone, as in the target of Schwinghammer's translation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Subsumption {
    #[default]
    On,
    Off,
}

/// The settings that choose among the rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rules {
    pub subsumption: Subsumption,
    pub quantifiers: Quantifiers,
    pub recursion: RecursiveTypes,
}

impl Rules {
    /// Whether a term of a `mu` type may be used at its unfolding, without an `unfold`.
    pub fn unfolds_silently(self) -> bool {
        self.recursion == RecursiveTypes::Equi && self.subsumption == Subsumption::On
    }
}

/// Why there is no answer.
#[derive(Clone)]
pub enum Stop {
    Halt(Halt),
    Undecided(Type, Type),
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Stop {
        Stop::Halt(halt)
    }
}

/// How a goal arose from its parent.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Via {
    Argument,
    Result,
    Field(Name),
    Tag(Name),
    Computation,
    Contents { reversed: bool },
    Bound { reversed: bool },
    Body,
    Promotion(Name),
    Unfolding,
}

/// Why no rule concludes a goal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Flaw {
    Unrelated,
    MissingField(Name),
    ExtraTag(Name),
    SubsumptionOff,
}

/// The innermost pair that fails, and the way to it.
#[derive(Clone)]
pub struct Refutation {
    pub path: Vec<Via>,
    pub sub: Type,
    pub sup: Type,
    pub flaw: Flaw,
}

/// Answers questions about subtyping under one choice of rules, and remembers its answers.
pub struct Subtyping<'a> {
    pub rules: Rules,
    pub bases: &'a Bases,
    pub meter: &'a Meter,
    proven: FxHashSet<Pair>,
    refuted: FxHashSet<Pair>,
    unfoldings: FxHashMap<Fingerprint, Type>,
    differences: Differences,
    /// By type, and by the lowest level that was asked about.
    occurrences: RefCell<FxHashMap<(Fingerprint, u32), Occurrences>>,
}

impl<'a> Subtyping<'a> {
    pub fn new(rules: Rules, bases: &'a Bases, meter: &'a Meter) -> Self {
        Subtyping {
            rules,
            bases,
            meter,
            proven: FxHashSet::default(),
            refuted: FxHashSet::default(),
            unfoldings: FxHashMap::default(),
            differences: Differences::default(),
            occurrences: RefCell::default(),
        }
    }

    /// Whether `sub <: sup`.
    pub fn holds(&mut self, sub: &Type, sup: &Type) -> Result<bool, Stop> {
        if rules::refl(sub, sup) {
            return Ok(true);
        }
        let search = self.search(sub, sup, Search::with_memo())?;
        match search.failure {
            None => self.proven.extend(search.assumed.into_keys()),
            Some((failed, _)) => self.refuted.extend(
                search
                    .ancestry(failed)
                    .map(|goal| pair(&goal.sub, &goal.sup)),
            ),
        }
        Ok(search.failure.is_none())
    }

    pub fn is_equivalent(&mut self, left: &Type, right: &Type) -> Result<bool, Stop> {
        Ok(self.holds(left, right)? && self.holds(right, left)?)
    }

    /// `None` if `sub <: sup`.
    pub fn refute(&mut self, sub: &Type, sup: &Type) -> Result<Option<Refutation>, Stop> {
        if self.holds(sub, sup)? {
            return Ok(None);
        }
        let search = self.search(sub, sup, Search::default())?;
        Ok(search.failure.as_ref().map(|(failed, flaw)| {
            let mut path: Vec<_> = search
                .ancestry(*failed)
                .filter_map(|goal| Some(goal.from.clone()?.1))
                .collect();
            path.reverse();
            let Goal { sub, sup, .. } = &search.goals[*failed as usize];
            Refutation {
                path,
                sub: sub.clone(),
                sup: sup.clone(),
                flaw: flaw.clone(),
            }
        }))
    }

    /// The proof of `sub <: sup` as a graph, with each pair of types once. The first goal is the query.
    pub fn goals(&mut self, sub: &Type, sup: &Type) -> Result<Option<Vec<Goal>>, Stop> {
        let search = self.search(sub, sup, Search::default())?;
        Ok(search.failure.is_none().then_some(search.goals))
    }

    /// The premises of the rule for the former that both types share, if it applies. A variable that it
    /// opens has a level of `floor` or more.
    pub fn premises(&self, sub: &Type, sup: &Type, floor: u32) -> Option<Vec<(Type, Type)>> {
        let premises = rules::by_former(sub, sup, self.rules.quantifiers, floor);
        let pairs = premises
            .found
            .into_iter()
            .map(|premise| (premise.sub, premise.sup));
        premises.flaw.is_none().then(|| pairs.collect())
    }

    /// The bounds that `sub <: sup` puts on the variables at the levels `unknowns`: lower ones are
    /// `Positive`. Failures are passed over, for the check that follows inference to report.
    pub(super) fn bounds(
        &mut self,
        sub: &Type,
        sup: &Type,
        unknowns: Range<u32>,
    ) -> Result<Vec<(u32, Polarity, Type)>, Stop> {
        Ok(self.search(sub, sup, Search::for_bounds(unknowns))?.bounds)
    }

    /// The unfolding of a `mu` type, where it counts as the same type.
    pub fn silent_unfolding(&mut self, ty: &Type) -> Option<Type> {
        let TypeKind::Mu { body, .. } = ty.shape() else {
            return None;
        };
        if self.rules.recursion != RecursiveTypes::Equi {
            return None;
        }
        // A fingerprint does not tell the names of variables, so an open type is unfolded anew.
        if ty.levels() > 0 {
            return Some(body.open(ty));
        }
        let known = self.unfoldings.entry(ty.fingerprint());
        Some(known.or_insert_with(|| body.open(ty)).clone())
    }

    /// The least supertype that is not a variable, nor a `mu` that unfolds silently.
    pub fn expose(&mut self, ty: &Type) -> Result<Type, Halt> {
        let mut exposed = ty.clone();
        if self.rules.subsumption == Subsumption::Off {
            return Ok(exposed);
        }
        loop {
            exposed = match (exposed.shape(), self.rules.recursion) {
                (TypeKind::Free(variable), _) => variable.bound.clone(),
                // Unfolding the type as written keeps its alias in what is printed.
                (TypeKind::Mu { body, .. }, RecursiveTypes::Equi) => body.open(&exposed),
                _ => return Ok(exposed),
            };
            self.meter.tick()?;
        }
    }
}
