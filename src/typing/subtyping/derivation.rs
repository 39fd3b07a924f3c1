//! Reading a derivation by Brunotte's Figure 6, or Brandt's Figure 5.3, off a subtyping search.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::search::{By, Goal, Search};
use super::{Quantifiers, Stop, Subtyping, rules};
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
        let mut reader = Reader {
            goals: &search.goals,
            quantifiers: self.rules.quantifiers,
            is_recursive,
            open: FxHashSet::default(),
            finished: FxHashMap::default(),
            held: Vec::new(),
            meter: self.meter,
        };
        Ok(reader.goal(0, sub, sup)?)
    }
}

struct Reader<'a> {
    goals: &'a [Goal],
    quantifiers: Quantifiers,
    is_recursive: bool,
    /// The hypotheses: goals between the root and here.
    open: FxHashSet<u32>,
    /// By goal, and by the addresses of its types as written. It stays empty for a recursive derivation, where
    /// a goal has other hypotheses at each place.
    finished: FxHashMap<(u32, [usize; 2]), Rc<Derivation>>,
    /// The types whose addresses are in those keys, so that none is used again.
    held: Vec<Type>,
    meter: &'a Meter,
}

impl Reader<'_> {
    /// The search takes types that differ only in the names of variables for the same, so `sub` and `sup` are the
    /// goal's types as they are written at this place.
    fn goal(&mut self, index: u32, sub: &Type, sup: &Type) -> Result<Rc<Derivation>, Halt> {
        self.meter.tick()?;
        let Goal { by, premises, .. } = &self.goals[index as usize];
        let axiom = |rule| Derivation::subtyping(rule, sub, sup, Vec::new());
        let mut premise = |sub: &Type, sup: &Type| deep(|| self.goal(premises.start, sub, sup));
        Ok(match *by {
            By::Pending => axiom(Rule::Unexamined),
            By::Failure => axiom(Rule::Failed),
            By::Refl => axiom(Rule::Refl),
            By::Top => axiom(Rule::Top),
            By::Bot => axiom(Rule::Bot),
            By::Base => axiom(Rule::Base),
            By::Promote | By::Unfold => {
                let rest = premise(&larger(sub), sup)?;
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
                let first = premise(sub, &larger(sup))?;
                let fold = Derivation::subtyping(Rule::Fold, &first.target(), sup, Vec::new());
                chain([first, fold])
            }
            By::Former => self.former(index, sub, sup)?,
            By::Repeat(earlier) => self.former(earlier, sub, sup)?,
        })
    }

    fn former(&mut self, index: u32, sub: &Type, sup: &Type) -> Result<Rc<Derivation>, Halt> {
        let key = (
            index,
            [sub, sup].map(|ty| std::ptr::from_ref(ty.kind()).addr()),
        );
        if let Some(finished) = self.finished.get(&key) {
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
        let written = rules::by_former(sub, sup, self.quantifiers, 0).found;
        let premises = goals
            .enumerate()
            .map(|(number, premise)| {
                let Goal { sub, sup, .. } = &self.goals[premise as usize];
                // A premise that fails for its form, such as a missing field, has no counterpart.
                let same = written
                    .get(number)
                    .filter(|same| same.sub == *sub && same.sup == *sup);
                let (sub, sup) = same.map_or((sub, sup), |same| (&same.sub, &same.sup));
                deep(|| self.goal(premise, sub, sup))
            })
            .collect::<Result<_, _>>()?;
        self.open.remove(&index);
        let derivation = match (sub.shape(), sup.shape()) {
            (TypeKind::Record(ours), TypeKind::Record(wanted)) if !self.is_recursive => {
                record(sub, sup, ours, wanted, premises)
            }
            _ => Rc::new(Derivation {
                rule: Rule::for_former(sub).unwrap_or(Rule::Failed),
                conclusion: Judgement::Subtyping {
                    sub: sub.clone(),
                    sup: sup.clone(),
                },
                premises,
                is_assumed: self.is_recursive,
            }),
        };
        if !self.is_recursive {
            self.held.extend([sub.clone(), sup.clone()]);
            self.finished.insert(key, derivation.clone());
        }
        Ok(derivation)
    }
}

/// The bound of a variable, or the unfolding of a `mu` type.
fn larger(ty: &Type) -> Type {
    match ty.shape() {
        TypeKind::Free(variable) => variable.bound.clone(),
        _ => ty.unfolding().unwrap_or_else(|| ty.clone()),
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
