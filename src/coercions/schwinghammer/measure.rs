//! The measure that each rewrite of a typing makes smaller, so that rewriting ends.

use num_bigint::BigUint;

use super::rewriting::rule_out_of;
use crate::calculus::Kind;
use crate::support::deep;
use crate::typing::{Derivation, Rule};

/// Lemma 4.6's measure. `variables` has the weight of each, outermost first.
pub fn measure(tree: &Derivation, variables: &mut Vec<BigUint>) -> BigUint {
    let form = tree.subject().1.kind();
    match form {
        _ if tree.rule == Rule::Subsumption => {
            return deep(|| measure(&tree.premises[0], variables)) + 1u8;
        }
        Kind::Var(index) => return variables[variables.len() - 1 - *index as usize].clone(),
        _ => {}
    }
    let mut total = BigUint::ZERO;
    let mut first = BigUint::ZERO;
    for (position, (premise, (_, binds))) in tree.premises.iter().zip(form.children()).enumerate() {
        // A lambda's variable weighs nothing, and any other as much as the term that it comes from.
        let inherited = if matches!(form, Kind::Rec(_)) {
            BigUint::ZERO
        } else {
            first.clone()
        };
        variables.resize(variables.len() + binds.terms as usize, inherited);
        let weight = deep(|| measure(premise, variables));
        variables.truncate(variables.len() - binds.terms as usize);
        let factor: u8 = match (form, position) {
            _ if rule_out_of(form, position).is_none() => 1,
            (Kind::Apply(..), _) => 3,
            (Kind::Bind { .. } | Kind::Let { .. } | Kind::Case(..), 0) => 1,
            _ => 2,
        };
        total += &weight * factor;
        if position == 0 {
            first = weight;
        }
    }
    total
}
