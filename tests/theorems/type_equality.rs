//! Brandt's Theorem 5.1.4: Figure 5.2 derives just the equations between types that have the same tree.

use std::collections::BTreeSet;

use super::outline::Node;
use super::subtyping::recursive_family;
use super::{Bench, assert_reached, seeds};
use crate::calculus::{Type, TypeKind};

/// Checks one use of a rule, and all above it.
fn check(bench: &mut Bench, node: &Node, hypotheses: &[[Type; 2]], rules: &mut BTreeSet<String>) {
    let mut sides = |node: &Node| {
        let (left, right) = node.judgement.split_once(" === ").unwrap();
        [left, right].map(|side| bench.ty(side).unaliased().clone())
    };
    let equation = sides(node);
    let premises: Vec<_> = node.premises.iter().map(sides).collect();
    let [left, right] = &equation;
    let mut hypotheses = hypotheses.to_vec();
    let applies = match (node.rule.as_str(), &premises[..]) {
        ("Ref=", []) => left == right,
        ("Unfold=", []) => left.unfolding().is_some_and(|ty| ty.unaliased() == right),
        ("Hyp=", []) => hypotheses.contains(&equation),
        ("Sym=", [[a, b]]) => a == right && b == left,
        ("Trans=", [[a, b], [c, d]]) => a == left && b == c && d == right,
        (rule, _) => {
            hypotheses.push(equation.clone());
            let has_parts = |side: usize| {
                let mut parts = Vec::new();
                let kind = equation[side].kind();
                kind.for_each_child(|part, _| parts.push(part.unaliased().clone()));
                parts.len() == premises.len()
                    && parts
                        .iter()
                        .all(|part| premises.iter().any(|premise| premise[side] == *part))
            };
            rule.ends_with("/Fix=") && has_parts(0) && has_parts(1)
        }
    };
    assert!(applies, "{}  {}", node.rule, node.judgement);
    rules.insert(node.rule.clone());
    for premise in &node.premises {
        check(bench, premise, &hypotheses, rules);
    }
}

#[test]
fn types_are_equal_just_when_each_is_below_the_other_and_the_derivation_follows_the_figure() {
    let mut benches = Bench::for_all_rules();
    let mut rules = BTreeSet::new();
    let mut answers = [0; 2];
    // Example 5.1.3.
    let example = benches[0].ok(":why (mu X. Bot -> X) === (mu Y. Bot -> Bot -> Y)");
    check(&mut benches[0], &Node::parse(&example), &[], &mut rules);
    for seed in seeds(24) {
        let bench = &mut benches[seed as usize % 2];
        let mut family = recursive_family(bench, seed);
        family.extend(family[0].unfolding());
        // The same tree with twice the period, which only a hypothesis shows.
        if let TypeKind::Mu { name, body } = family[0].shape() {
            family.push(Type::mu(name.clone(), body.open(body)));
        }
        for left in &family {
            for right in &family {
                let printed = bench.ok(&format!(":why {left} === {right}"));
                let is_equal = !printed.contains("\nno: ");
                let is_equivalent = bench.is_below(left, right) && bench.is_below(right, left);
                assert_eq!(is_equal, is_equivalent, "{printed}");
                answers[usize::from(is_equal)] += 1;
                // A premise under a binder has a free variable, and cannot be typed in.
                let is_closed = !printed.contains("All/Fix=") && !printed.contains("Mu=");
                if is_equal && is_closed && printed.lines().count() < 40 {
                    check(bench, &Node::parse(&printed), &[], &mut rules);
                }
            }
        }
    }
    assert!(answers.iter().all(|count| *count > 200), "{answers:?}");
    assert_reached(&rules, "Ref= Unfold= Hyp= Sym= Trans= Arrow/Fix=");
}
