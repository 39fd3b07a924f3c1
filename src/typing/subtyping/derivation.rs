//! Reading a derivation by Brunotte's Figure 6, or Brandt's Figure 5.3, off a subtyping search.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::search::{By, Goal, Search};
use super::{Stop, Subtyping};
use crate::calculus::{Fields, Type, TypeKind};
use crate::support::{Halt, Meter, deep};
use crate::typing::{Derivation, Judgement, Rule};

impl Subtyping<'_> {
    /// If the subtyping fails, so does a premise of the result.
    pub fn derive(&mut self, sub: &Type, sup: &Type) -> Result<Rc<Derivation>, Stop> {
        let search = self.search(sub, sup, Search::default())?;
        let is_recursive = search
            .goals
            .iter()
            .any(|goal| matches!(goal.by, By::Unfold | By::Fold));
        let mut reading = Reading {
            goals: &search.goals,
            is_recursive,
            open: FxHashSet::default(),
            finished: FxHashMap::default(),
            meter: self.meter,
        };
        Ok(reading.goal(0)?)
    }
}

struct Reading<'a> {
    goals: &'a [Goal],
    is_recursive: bool,
    /// The hypotheses: goals between the root and here.
    open: FxHashSet<u32>,
    /// Only without hypotheses does a goal have the same derivation everywhere.
    finished: FxHashMap<u32, Rc<Derivation>>,
    meter: &'a Meter,
}

impl Reading<'_> {
    fn goal(&mut self, index: u32) -> Result<Rc<Derivation>, Halt> {
        self.meter.tick()?;
        let Goal {
            sub,
            sup,
            by,
            premises,
            ..
        } = &self.goals[index as usize];
        let axiom = |rule| Derivation::subtyping(rule, sub, sup, Vec::new());
        let mut premise = |index| deep(|| self.goal(index));
        Ok(match *by {
            By::Pending => axiom(Rule::Unexamined),
            By::Failure => axiom(Rule::Failed),
            By::Refl => axiom(Rule::Refl),
            By::Top => axiom(Rule::Top),
            By::Bot => axiom(Rule::Bot),
            By::Base => axiom(Rule::Base),
            By::Promote | By::Unfold => {
                let rest = premise(premises.start)?;
                let rule = if *by == By::Promote {
                    Rule::Variable
                } else {
                    Rule::Unfold
                };
                chain([
                    Derivation::subtyping(rule, sub, &rest.source(), Vec::new()),
                    rest,
                ])
            }
            By::Fold => {
                let first = premise(premises.start)?;
                let fold = Derivation::subtyping(Rule::Fold, &first.target(), sup, Vec::new());
                chain([first, fold])
            }
            By::Former => self.former(index, sub, sup)?,
            By::Repeat(earlier) => self.former(earlier, sub, sup)?,
        })
    }

    fn former(&mut self, index: u32, sub: &Type, sup: &Type) -> Result<Rc<Derivation>, Halt> {
        if let Some(finished) = self.finished.get(&index) {
            return Ok(finished.clone());
        }
        if !self.open.insert(index) {
            return Ok(Derivation::subtyping(
                Rule::Hypothesis,
                sub,
                sup,
                Vec::new(),
            ));
        }
        let goals = self.goals[index as usize].premises.clone();
        let premises = goals
            .map(|premise| deep(|| self.goal(premise)))
            .collect::<Result<_, _>>()?;
        self.open.remove(&index);
        let rule = match (sub.shape(), sup.shape()) {
            (TypeKind::Record(ours), TypeKind::Record(wanted)) if !self.is_recursive => {
                let derivation = record(sub, sup, ours, wanted, premises);
                return Ok(self.finished.entry(index).or_insert(derivation).clone());
            }
            _ => Rule::for_former(sub).unwrap_or(Rule::Failed),
        };
        let conclusion = Judgement::Subtyping {
            sub: sub.clone(),
            sup: sup.clone(),
        };
        let derivation = Rc::new(Derivation {
            rule,
            conclusion,
            premises,
            is_assumed: self.is_recursive,
        });
        if !self.is_recursive {
            self.finished.insert(index, derivation.clone());
        }
        Ok(derivation)
    }
}

/// Moves the wanted fields to the front, drops the others, then goes inside.
fn record(
    sub: &Type,
    sup: &Type,
    ours: &Fields<Type>,
    wanted: &Fields<Type>,
    depth: Vec<Rc<Derivation>>,
) -> Rc<Derivation> {
    let kept = wanted
        .names()
        .iter()
        .filter_map(|label| Some((label.clone(), ours.get(label)?.clone())));
    let dropped = ours.iter().filter(|(label, _)| wanted.get(label).is_none());
    let permuted = kept
        .clone()
        .chain(dropped.map(|(label, ty)| (label.clone(), ty.clone())));
    let as_written = |fields: Fields<Type>| {
        let ty = Type::new(TypeKind::Record(fields));
        [sub, sup]
            .into_iter()
            .find(|written| *written.unaliased() == ty)
            .cloned()
            .unwrap_or(ty)
    };
    let permuted = as_written(permuted.collect());
    let narrowed = as_written(kept.collect());
    chain([
        Derivation::subtyping(Rule::RecordPermutation, sub, &permuted, Vec::new()),
        Derivation::subtyping(Rule::RecordWidth, &permuted, &narrowed, Vec::new()),
        Derivation::subtyping(Rule::RecordDepth, &narrowed, sup, depth),
    ])
}

/// Joins the links by S-Trans, without those that change nothing.
fn chain<const N: usize>(links: [Rc<Derivation>; N]) -> Rc<Derivation> {
    let changes = |link: &&Rc<Derivation>| link.source().unaliased() != link.target().unaliased();
    let joined = links
        .iter()
        .filter(changes)
        .cloned()
        .rev()
        .reduce(|rest, link| link.then(rest));
    joined.unwrap_or_else(|| links[0].clone())
}
