//! Algorithmic subtyping: Brunotte's Figure 6 made syntax-directed, with Brandt's assumptions.
//!
//! No rule has an alternative, so one failed goal fails the query. That is why assumptions can be
//! shared across branches, and each pair of types is examined once.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Bases, Polarity};
use crate::calculus::{Fingerprint, Primitive, Type, TypeKind, same_type};
use crate::support::{Halt, Meter, Name, unused_name};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Quantifiers {
    #[default]
    Kernel,
    Full,
}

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

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rules {
    pub subsumption: Subsumption,
    pub quantifiers: Quantifiers,
    pub recursion: RecursiveTypes,
}

/// Why there is no answer.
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

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Flaw {
    Unrelated,
    MissingField(Name),
    ExtraTag(Name),
    SubsumptionOff,
}

/// The innermost pair that fails, and the way to it.
pub struct Refutation {
    pub path: Vec<Via>,
    pub sub: Type,
    pub sup: Type,
    pub flaw: Flaw,
}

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

pub struct Goal {
    pub sub: Type,
    pub sup: Type,
    pub by: By,
    pub premises: Range<u32>,
    from: Option<(u32, Via)>,
    unfoldings: u32,
}

impl Goal {
    fn query(sub: &Type, sup: &Type) -> Goal {
        Goal {
            sub: sub.clone(),
            sup: sup.clone(),
            by: By::Pending,
            premises: 0..0,
            from: None,
            unfoldings: 0,
        }
    }
}

type Pair = (Fingerprint, Fingerprint);

fn pair(sub: &Type, sup: &Type) -> Pair {
    (sub.unaliased().fingerprint(), sup.unaliased().fingerprint())
}

pub struct Subtyping<'a> {
    pub rules: Rules,
    pub bases: &'a Bases,
    pub meter: &'a Meter,
    proven: FxHashSet<Pair>,
    refuted: FxHashSet<Pair>,
    unfoldings: FxHashMap<Fingerprint, Type>,
}

/// One query: its goals, each with the rule that met it.
#[derive(Default)]
pub(super) struct Search {
    pub goals: Vec<Goal>,
    pub failure: Option<(u32, Flaw)>,
    assumed: FxHashMap<Pair, u32>,
    /// Whether earlier answers may be used. An explanation must not.
    is_hasty: bool,
    /// The levels of variables that are being inferred, and the bounds found for them.
    unknowns: Range<u32>,
    pub bounds: Vec<(u32, Polarity, Type)>,
    risky_openings: usize,
    gave_up: bool,
}

/// How many quantifiers a search may open, beyond the size of its types, where it might not end.
pub(super) const PATIENCE: usize = 500;

impl<'a> Subtyping<'a> {
    pub fn new(rules: Rules, bases: &'a Bases, meter: &'a Meter) -> Self {
        let (proven, refuted, unfoldings) = Default::default();
        Subtyping { rules, bases, meter, proven, refuted, unfoldings }
    }

    pub fn holds(&mut self, sub: &Type, sup: &Type) -> Result<bool, Stop> {
        if sub.unaliased() == sup.unaliased() {
            return Ok(true);
        }
        let search = self.search(sub, sup, Search { is_hasty: true, ..Search::default() })?;
        match search.failure {
            None => self.proven.extend(search.assumed.into_keys()),
            Some((failed, _)) => {
                self.refuted.extend(search.ancestry(failed).map(|goal| pair(&goal.sub, &goal.sup)))
            }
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
            let mut path: Vec<_> =
                search.ancestry(*failed).filter_map(|goal| Some(goal.from.clone()?.1)).collect();
            path.reverse();
            let Goal { sub, sup, .. } = &search.goals[*failed as usize];
            Refutation { path, sub: sub.clone(), sup: sup.clone(), flaw: flaw.clone() }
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
        let mut search =
            Search { goals: vec![Goal::query(sub, sup)], unknowns: floor..floor, ..Search::default() };
        search.decompose(0, sub, sup, self.rules).ok()?;
        Some(search.goals.drain(1..).map(|goal| (goal.sub, goal.sup)).collect())
    }

    /// The bounds that `sub <: sup` puts on the variables at the levels `unknowns`: lower ones are
    /// `Positive`. Failures are passed over, for the check that follows inference to report.
    pub(super) fn bounds(
        &mut self,
        sub: &Type,
        sup: &Type,
        unknowns: Range<u32>,
    ) -> Result<Vec<(u32, Polarity, Type)>, Stop> {
        Ok(self.search(sub, sup, Search { unknowns, ..Search::default() })?.bounds)
    }

    /// The unfolding of a `mu` type, where it counts as the same type.
    pub fn silent_unfolding(&mut self, ty: &Type) -> Option<Type> {
        let TypeKind::Mu { body, .. } = ty.shape() else { return None };
        // A fingerprint does not tell the names of variables, so an open type is unfolded anew.
        let unfolded = || match ty.levels() {
            0 => self.unfoldings.entry(ty.fingerprint()).or_insert_with(|| body.open(ty)).clone(),
            _ => body.open(ty),
        };
        (self.rules.recursion == RecursiveTypes::Equi).then(unfolded)
    }

    /// The least supertype that is not a variable, nor a `mu` that unfolds silently.
    pub fn expose(&mut self, ty: &Type) -> Result<Type, Halt> {
        let mut exposed = ty.clone();
        loop {
            exposed = match (exposed.shape(), self.rules.recursion) {
                _ if self.rules.subsumption == Subsumption::Off => return Ok(exposed),
                (TypeKind::Free(variable), _) => variable.bound.clone(),
                // Unfolding the type as written keeps its alias in what is printed.
                (TypeKind::Mu { body, .. }, RecursiveTypes::Equi) => body.open(&exposed),
                _ => return Ok(exposed),
            };
            self.meter.tick()?;
        }
    }

    pub(super) fn search(&mut self, sub: &Type, sup: &Type, mut search: Search) -> Result<Search, Stop> {
        search.goals.push(Goal::query(sub, sup));
        let mut waiting = vec![0];
        while let Some(index) = waiting.pop() {
            self.meter.tick()?;
            let first_premise = search.goals.len() as u32;
            let verdict = self.meet_goal(&mut search, index)?;
            let premises = first_premise..search.goals.len() as u32;
            let goal = &mut search.goals[index as usize];
            goal.by = verdict.clone().unwrap_or(By::Failure);
            match verdict {
                Err(flaw) if search.unknowns.is_empty() => {
                    search.failure = Some((index, flaw));
                    return Ok(search);
                }
                _ => goal.premises = premises.clone(),
            }
            waiting.extend(premises.rev());
        }
        if search.gave_up { Err(Stop::Undecided(sub.clone(), sup.clone())) } else { Ok(search) }
    }

    /// Picks the one rule that fits a goal, and adds its premises as goals.
    fn meet_goal(&mut self, search: &mut Search, index: u32) -> Result<Result<By, Flaw>, Halt> {
        use TypeKind::*;
        let goal = &search.goals[index as usize];
        let (sub, sup) = (goal.sub.clone(), goal.sup.clone());
        let key = pair(&sub, &sup);
        Ok(Ok(match (sub.shape(), sup.shape()) {
            (_, Free(unknown)) if search.unknowns.contains(&unknown.level) => {
                search.bounds.push((unknown.level, Polarity::Positive, sub));
                By::Refl
            }
            (Free(unknown), _) if search.unknowns.contains(&unknown.level) => {
                search.bounds.push((unknown.level, Polarity::Negative, sup));
                By::Refl
            }
            // S-Refl
            _ if key.0 == key.1 => By::Refl,
            _ if self.rules.subsumption == Subsumption::Off && search.unknowns.is_empty() => {
                return Ok(if same_type(&sub, &sup, self.meter)? {
                    Ok(By::Refl)
                } else {
                    Err(Flaw::SubsumptionOff)
                });
            }
            // S-Top
            (_, Top) => By::Top,
            // S-Bot
            (Bot, _) => By::Bot,
            _ if search.is_hasty && self.proven.contains(&key) => By::Refl,
            _ if search.is_hasty && self.refuted.contains(&key) => return Ok(Err(Flaw::Unrelated)),
            // Unfold and Fold
            (Mu { .. }, _) | (_, Mu { .. }) if self.rules.recursion == RecursiveTypes::Equi => {
                let (by, sub, sup) = match self.silent_unfolding(&sub) {
                    Some(unfolded) => (By::Unfold, unfolded, sup),
                    None => (By::Fold, sub, self.silent_unfolding(&sup).unwrap_or(sup)),
                };
                search.require(index, Via::Unfolding, &sub, &sup);
                by
            }
            // S-TVar
            (Free(variable), _) => {
                search.require(index, Via::Promotion(variable.name.clone()), &variable.bound, &sup);
                By::Promote
            }
            // S-Base
            (Primitive(self::Primitive::Int), Primitive(self::Primitive::Float)) => By::Base,
            (Base(_), Base(above)) if Bases::is_below(&sub, above, self.meter)? => By::Base,
            // The Amber rule alone is not reflexive on negative types.
            (Mu { .. }, Mu { .. }) if same_type(&sub, &sup, self.meter)? => By::Refl,
            // Hyp
            _ => match *search.assumed.entry(key).or_insert(index) {
                earlier if earlier != index => search.repeat(index, earlier, self.rules),
                _ => return Ok(search.decompose(index, &sub, &sup, self.rules).map(|()| By::Former)),
            },
        }))
    }
}

/// Names only serve the reader, so a new variable is told apart from just this many others.
pub(super) const NAMES_AVOIDED: usize = 32;

pub(super) fn variable_name(name: &Name, level: u32, taken: &[Name]) -> Name {
    unused_name(name, level as usize, |own| taken.contains(own))
}

/// What the premise of S-All or S-Amber opens each side's body with. The levels are `floor` or higher.
pub fn premise_variables(sub: &Type, sup: &Type, floor: u32) -> [Type; 2] {
    let (level, mut waiting, mut taken) =
        (sub.levels().max(sup.levels()).max(floor), vec![sub.clone(), sup.clone()], Vec::new());
    while let Some(ty) = waiting.pop() {
        ty.walk(|part, _| {
            if let TypeKind::Free(variable) = part.kind()
                && taken.len() < NAMES_AVOIDED
                && !taken.contains(&variable.name)
            {
                taken.push(variable.name.clone());
                waiting.push(variable.bound.clone());
            }
            part.levels() > 0 && taken.len() < NAMES_AVOIDED
        });
    }
    match (sub.shape(), sup.shape()) {
        (_, TypeKind::Forall { name, bound, .. }) => {
            [(); 2].map(|()| Type::variable(&variable_name(name, level, &taken), level, bound.clone()))
        }
        (TypeKind::Mu { name: x, .. }, TypeKind::Mu { name: y, .. }) => {
            taken.push(variable_name(x, level + 1, &taken));
            let upper = Type::variable(&variable_name(y, level, &taken), level, Type::top());
            [Type::variable(&taken[taken.len() - 1], level + 1, upper.clone()), upper]
        }
        _ => [sub.clone(), sup.clone()],
    }
}

impl Search {
    fn require(&mut self, parent: u32, via: Via, sub: &Type, sup: &Type) {
        let unfoldings = self.goals[parent as usize].unfoldings + u32::from(via == Via::Unfolding);
        self.goals.push(Goal { from: Some((parent, via)), unfoldings, ..Goal::query(sub, sup) });
    }

    /// The rules for type formers.
    fn decompose(&mut self, goal: u32, sub: &Type, sup: &Type, rules: Rules) -> Result<(), Flaw> {
        use TypeKind::*;
        let floor = self.unknowns.end;
        match (sub.shape(), sup.shape()) {
            // S-Arrow
            (Arrow(a1, a2), Arrow(b1, b2)) => {
                self.require(goal, Via::Argument, b1, a1);
                self.require(goal, Via::Result, a2, b2);
            }
            // S-Mon
            (Monad(a), Monad(b)) => self.require(goal, Via::Computation, a, b),
            // S-RcdWidth, S-RcdDepth and S-RcdPerm
            (Record(ours), Record(wanted)) => {
                for (label, b) in wanted.iter() {
                    let a = ours.get(label).ok_or_else(|| Flaw::MissingField(label.clone()))?;
                    self.require(goal, Via::Field(label.clone()), a, b);
                }
            }
            // S-Variant
            (Variant(ours), Variant(allowed)) => {
                for (tag, a) in ours.iter() {
                    match allowed.get(tag) {
                        Some(b) => self.require(goal, Via::Tag(tag.clone()), a, b),
                        None => return Err(Flaw::ExtraTag(tag.clone())),
                    }
                }
            }
            // S-Ref
            (Ref(a), Ref(b)) => {
                self.require(goal, Via::Contents { reversed: false }, a, b);
                self.require(goal, Via::Contents { reversed: true }, b, a);
            }
            // S-All
            (Forall { bound: a1, body: a2, .. }, Forall { bound: b1, body: b2, .. }) => {
                if self.has_lost_patience(goal, rules) {
                    return Ok(());
                }
                self.require(goal, Via::Bound { reversed: true }, b1, a1);
                if rules.quantifiers == Quantifiers::Kernel {
                    self.require(goal, Via::Bound { reversed: false }, a1, b1);
                }
                let [variable, _] = premise_variables(sub, sup, floor);
                self.require(goal, Via::Body, &a2.open(&variable), &b2.open(&variable));
            }
            // S-Amber
            (Mu { body: a, .. }, Mu { body: b, .. }) => {
                let [lower, upper] = premise_variables(sub, sup, floor);
                self.require(goal, Via::Body, &a.open(&lower), &b.open(&upper));
            }
            _ => return Err(Flaw::Unrelated),
        }
        Ok(())
    }

    /// Opening quantifiers can go on for ever under the full rule, or below an unfolding; nowhere else.
    fn has_lost_patience(&mut self, goal: u32, rules: Rules) -> bool {
        if rules.quantifiers == Quantifiers::Full || self.goals[goal as usize].unfoldings > 0 {
            self.risky_openings += 1;
            let size =
                self.goals[0].sub.unaliased().size().saturating_add(self.goals[0].sup.unaliased().size());
            self.gave_up |= self.risky_openings > PATIENCE + size.min(50_000) as usize;
            return self.gave_up;
        }
        false
    }

    /// A goal may rest on itself only through an unfolding. Without one, the search is going round.
    fn repeat(&mut self, index: u32, earlier: u32, rules: Rules) -> By {
        let unfoldings = self.goals[index as usize].unfoldings;
        if rules.quantifiers == Quantifiers::Full && self.risky_openings > 0 {
            let earlier = &self.goals[earlier as usize];
            let mut since_unfolding = self.ancestry(index).take_while(|goal| goal.unfoldings == unfoldings);
            let goes_round = since_unfolding.any(|goal| std::ptr::eq(goal, earlier));
            drop(since_unfolding);
            self.gave_up |= goes_round;
        }
        By::Repeat(earlier)
    }

    /// A goal, its parent, and so on up to the query.
    fn ancestry(&self, index: u32) -> impl Iterator<Item = &Goal> {
        let goal = |index: u32| &self.goals[index as usize];
        std::iter::successors(Some(goal(index)), move |child| {
            child.from.as_ref().map(|(parent, _)| goal(*parent))
        })
    }
}
