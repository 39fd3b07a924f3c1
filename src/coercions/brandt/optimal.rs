//! Algorithm O (Figure 9.3). It is read off the checker's search, which meets each pair of types once,
//! so it takes quadratic time where the figure's takes exponential time.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Coercion, Coercions};
use crate::calculus::{Type, TypeKind};
use crate::coercions::{CoercionError, Translated};
use crate::typing::{By, Goal, Rule};

/// The coercion for each goal that relates two formers, and those whose parts are still to be read.
#[derive(Default)]
struct Formers {
    known: FxHashMap<u32, Coercion>,
    waiting: Vec<(u32, Coercion)>,
}

impl Coercions<'_> {
    /// Algorithm O. The subtyping must hold.
    pub fn optimal(&mut self, sub: &Type, sup: &Type) -> Translated<Coercion> {
        let goals = self
            .subtyping
            .goals(sub, sup)?
            .ok_or(CoercionError::IllTyped("no coercion proves the subtyping"))?;
        let mut formers = Formers::default();
        let root = self.read(&goals, 0, &mut formers)?;
        // Lines 11 to 16
        while let Some((index, former)) = formers.waiting.pop() {
            let mut premises: Vec<u32> = goals[index as usize].premises.clone().collect();
            if self.node(former).rule == Rule::Forall {
                premises.drain(1..premises.len() - 1);
            }
            self.nodes[former.0].parts = premises
                .into_iter()
                .map(|premise| self.read(&goals, premise, &mut formers))
                .collect::<Translated<_>>()?;
        }
        Ok(root)
    }

    fn read(
        &mut self,
        goals: &[Goal],
        mut index: u32,
        formers: &mut Formers,
    ) -> Translated<Coercion> {
        let whole = &goals[index as usize];
        let mut chain = Vec::new();
        let mut folds = Vec::new();
        let last = loop {
            self.core.meter.tick()?;
            let Goal {
                sub,
                sup,
                by,
                premises,
                ..
            } = &goals[index as usize];
            let next = || &goals[premises.start as usize];
            match *by {
                // Line 1
                _ if self.is_same(sub, sup) => break None,
                // Lines 2 and 3
                _ if matches!(sub.shape(), TypeKind::Bot) => {
                    break Some(self.add(Rule::Bot, sub, sup, Vec::new()));
                }
                By::Top => break Some(self.add(Rule::Top, sub, sup, Vec::new())),
                // Lines 4 to 9
                By::Unfold => chain.push(self.add(Rule::Unfold, sub, &next().sub, Vec::new())),
                By::Fold => folds.push(self.add(Rule::Fold, &next().sup, sup, Vec::new())),
                // Line 10
                By::Repeat(earlier) => break Some(self.former(goals, earlier, formers)),
                By::Former => break Some(self.former(goals, index, formers)),
                // Beyond the figure
                By::Promote => chain.push(self.add(Rule::Variable, sub, &next().sub, Vec::new())),
                _ => break Some(self.add(Rule::Base, sub, sup, Vec::new())),
            }
            index = premises.start;
        };
        chain.extend(last.into_iter().chain(folds.into_iter().rev()));
        // Unlike Brandt's, our `mu` may stand over `Top` or another `mu`, and then some links cancel.
        let chain = self.reduced(chain)?;
        Ok(self.sequence(chain, &whole.sub, &whole.sup))
    }

    fn former(&mut self, goals: &[Goal], index: u32, formers: &mut Formers) -> Coercion {
        *formers.known.entry(index).or_insert_with(|| {
            let Goal { sub, sup, .. } = &goals[index as usize];
            let former = self.add(
                Rule::for_former(sub).expect("the search took it apart"),
                sub,
                sup,
                Vec::new(),
            );
            formers.waiting.push((index, former));
            former
        })
    }

    /// Whether it is in `C_min`: no composition reduces, and from a type to itself there is only `id`.
    pub fn is_minimal(&mut self, coercion: Coercion) -> Translated<bool> {
        let mut seen = FxHashSet::default();
        let mut waiting = vec![coercion];
        while let Some(next) = waiting.pop() {
            let node = self.node(next).clone();
            let chain = self.chain(next);
            if node.rule != Rule::Refl && seen.insert(next) {
                if self.is_same(&node.sub, &node.sup) || self.reduced(chain.clone())? != chain {
                    return Ok(false);
                }
                waiting.extend(node.parts);
            }
        }
        Ok(true)
    }
}
