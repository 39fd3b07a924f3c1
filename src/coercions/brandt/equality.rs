//! Normal forms (section 7.2) and algorithm E (Figure 7.2).

use rustc_hash::FxHashSet;

use super::{Coercion, CoercionNode, Coercions};
use crate::calculus::TypeKind;
use crate::coercions::{Translated, composed_premises, labelled};
use crate::support::Sorting;
use crate::typing::Rule;

/// A composition. The empty one is `id`.
type Chain = Vec<Coercion>;

impl Coercions<'_> {
    /// `nf(c)`. As in the thesis, nothing is reduced under a type former.
    pub fn normal_form(&mut self, coercion: Coercion) -> Translated<Coercion> {
        let CoercionNode { sub, sup, .. } = self.node(coercion).clone();
        let mut chain = self.reduced(self.chain(coercion))?;
        for link in &mut chain {
            // A copy is no longer what its own parts refer to: fix f. d => d[fix f. d / f]
            let CoercionNode {
                rule,
                sub,
                sup,
                parts,
            } = self.node(*link).clone();
            let rule = match sup.shape() {
                TypeKind::Top => Rule::Top,
                _ => rule,
            };
            *link = self.add(rule, &sub, &sup, parts);
        }
        Ok(self.sequence(chain, &sub, &sup))
    }

    fn is_identity(&mut self, link: Coercion) -> bool {
        let CoercionNode { sub, sup, .. } = self.node(link).clone();
        self.is_same(&sub, &sup)
            && self
                .node(link)
                .parts
                .iter()
                .all(|part| self.node(*part).rule == Rule::Refl)
    }

    /// The reduction rules, on each pair of neighbours.
    pub(super) fn reduced(&mut self, mut chain: Chain) -> Translated<Chain> {
        let mut done = Chain::new();
        chain.reverse();
        while let Some(link) = chain.pop() {
            self.core.meter.tick()?;
            if self.is_identity(link) {
                continue;
            }
            let Some(previous) = done.pop() else {
                done.push(link);
                continue;
            };
            let first = self.node(previous).clone();
            let second = self.node(link).clone();
            let sub = &first.sub;
            let sup = &second.sup;
            match (first.rule, second.rule) {
                (Rule::Unfold, Rule::Fold) | (Rule::Fold, Rule::Unfold)
                    if self.is_same(sub, sup) => {}
                (_, rule @ Rule::Top) | (rule @ Rule::Bot, _) | (rule @ Rule::Base, Rule::Base) => {
                    chain.push(self.add(rule, sub, sup, Vec::new()))
                }
                // The two bodies speak of different variables, so they are not composed, but proved anew.
                (Rule::Forall, Rule::Forall) => chain.push(self.optimal(sub, sup)?),
                // (c1 -> c2); (d1 -> d2) => (d1; c1) -> (c2; d2)
                _ if first.is_former() && second.is_former() => {
                    let pairs = composed_premises(
                        (sub, &first.sup, &first.parts),
                        (&second.sub, sup, &second.parts),
                    );
                    let mut parts = Vec::new();
                    for [c, d] in pairs {
                        let from = self.node(c).sub.clone();
                        let to = self.node(d).sup.clone();
                        parts.push(self.sequence(vec![c, d], &from, &to));
                    }
                    chain.push(self.add(first.rule, sub, sup, parts));
                }
                _ => done.extend([previous, link]),
            }
        }
        Ok(done)
    }

    /// Algorithm E. The two must have one type. By the coherence theorem of section 7.2, the answer is then yes.
    pub fn are_equal(&mut self, left: Coercion, right: Coercion) -> Translated<bool> {
        let mut assumed = FxHashSet::default();
        let mut waiting = vec![[self.chain(left), self.chain(right)]];
        while let Some(pair) = waiting.pop() {
            let [left, right] = pair.map(|chain| self.without_loops(chain, &mut waiting));
            // Lines 15 and 5
            if left == right || !assumed.insert([left.clone(), right.clone()]) {
                continue;
            }
            let left = self.exposed(left)?;
            let right = self.exposed(right)?;
            match [&left[..], &right[..]].map(|chain| chain.first().map(|link| self.node(*link))) {
                [None, None] => {}
                [Some(c), Some(d)] if c.rule == Rule::Variable && d.rule == Rule::Variable => {
                    waiting.push([left[1..].to_vec(), right[1..].to_vec()])
                }
                _ if left.len() > 1 || right.len() > 1 => return Ok(false),
                // Line 6
                [Some(c), Some(d)] if c.rule == d.rule => waiting.extend(
                    self.parts(c)
                        .into_iter()
                        .zip(self.parts(d))
                        .map(|(c, d)| [c, d]),
                ),
                // CE5
                [Some(c), Some(d)]
                    if [c, d]
                        .iter()
                        .all(|candidate| matches!(candidate.rule, Rule::Top | Rule::Bot)) => {}
                // Lines 3 and 4
                [Some(c), None] | [None, Some(c)] if c.is_former() => {
                    waiting.extend(self.parts(c).into_iter().map(|part| [part, Chain::new()]))
                }
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// Lines 1, 2 and 7 to 14 at once: `fold` and `unfold` are inverse, so they can be cancelled at both ends.
    fn exposed(&mut self, mut chain: Chain) -> Translated<Chain> {
        let (Some(first), Some(last)) = (chain.first(), chain.last()) else {
            return Ok(chain);
        };
        let mut sub = self.node(*first).sub.clone();
        let mut sup = self.node(*last).sup.clone();
        while let Some(unfolded) = sub.unfolding() {
            chain.insert(0, self.add(Rule::Fold, &unfolded, &sub, Vec::new()));
            sub = unfolded;
        }
        while let Some(unfolded) = sup.unfolding() {
            chain.push(self.add(Rule::Unfold, &sup, &unfolded, Vec::new()));
            sup = unfolded;
        }
        self.reduced(chain)
    }

    /// In the order of their labels, if they have any.
    fn parts(&self, node: &CoercionNode) -> Vec<Chain> {
        let mut parts: Vec<_> = node
            .parts
            .iter()
            .map(|part| self.chain(*part))
            .enumerate()
            .collect();
        match node.rule {
            Rule::Record => {
                parts.order_by_key(|(position, _)| &labelled(&node.sup).names()[*position])
            }
            Rule::Variant => {
                parts.order_by_key(|(position, _)| &labelled(&node.sub).names()[*position])
            }
            _ => {}
        }
        parts.into_iter().map(|(_, part)| part).collect()
    }

    /// Compositions could grow for ever, as under `fix f. (f; f) -> id`. What lies between two uses of
    /// one link is cut out, and is itself to be shown equal to `id`.
    fn without_loops(&self, chain: Chain, waiting: &mut Vec<[Chain; 2]>) -> Chain {
        let mut kept = Chain::new();
        for link in chain
            .into_iter()
            .filter(|link| self.node(*link).rule != Rule::Refl)
        {
            if let Some(earlier) = kept.iter().position(|candidate| *candidate == link) {
                waiting.push([kept.split_off(earlier), Chain::new()]);
            }
            kept.push(link);
        }
        kept
    }
}
