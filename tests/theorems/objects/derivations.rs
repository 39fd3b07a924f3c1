//! What `:derive` prints in `objects` is a derivation by Figure 12.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::super::outline::Node;
use super::super::{Bench, assert_reached, seeds};
use super::{Ty, generate, is_method};

/// Takes a type off the front of the text.
fn parse_type(text: &mut &str) -> Ty {
    if let Some(rest) = text.strip_prefix("Int") {
        *text = rest;
        return Ty::Int;
    }
    *text = text.strip_prefix('[').expect("an object type");
    let mut members = Vec::new();
    while !text.starts_with(']') {
        let (label, rest) = text.trim_start_matches(", ").split_once(": ").unwrap();
        *text = rest;
        members.push((label.chars().next().unwrap(), parse_type(text)));
    }
    *text = &text[1..];
    members.sort_by_key(|(label, _)| *label);
    Ty::Object(members)
}

fn term_of(node: &Node) -> &str {
    let (_, claim) = node.judgement.split_once("|- ").unwrap();
    claim.rsplit_once(" : ").unwrap().0
}

fn type_of(node: &Node) -> Ty {
    parse_type(&mut node.judgement.rsplit_once(" : ").unwrap().1)
}

fn context_of(node: &Node) -> Vec<(&str, Ty)> {
    let (mut text, _) = node.judgement.split_once("|- ").unwrap();
    let mut context = Vec::new();
    while let Some((name, rest)) = text.trim_start_matches(", ").split_once(": ") {
        text = rest;
        context.push((name, parse_type(&mut text)));
    }
    context
}

fn sides_of(node: &Node) -> [Ty; 2] {
    let (sub, sup) = node.judgement.split_once(" <: ").unwrap();
    [sub, sup].map(|mut side| parse_type(&mut side))
}

fn members(ty: &Ty) -> Vec<(char, Ty)> {
    match ty {
        Ty::Object(members) => members.clone(),
        Ty::Int => Vec::new(),
    }
}

/// Whether the premises give the conclusion by the rule that is named.
fn applies(node: &Node) -> bool {
    let newest = |premise: &Node| context_of(premise).pop().map(|(_, ty)| ty);
    match (node.rule.as_str(), &node.premises[..]) {
        ("O-Var", []) => context_of(node).contains(&(term_of(node), type_of(node))),
        ("O-F-Proj" | "O-M-Proj", [object]) => {
            let label = term_of(node).chars().last().unwrap();
            is_method(label) == (node.rule == "O-M-Proj")
                && members(&type_of(object)).contains(&(label, type_of(node)))
        }
        ("O-F-Upd", [object, value]) => {
            let is_updated = |(label, ty): &(char, Ty)| {
                term_of(node).contains(&format!(".{label} := ")) && *ty == type_of(value)
            };
            type_of(object) == type_of(node) && members(&type_of(node)).iter().any(is_updated)
        }
        ("O-Obj", premises) => {
            let members = members(&type_of(node));
            let has_premise = |(label, ty): &(char, Ty)| {
                premises.iter().any(|premise| {
                    type_of(premise) == *ty
                        && (!is_method(*label) || newest(premise) == Some(type_of(node)))
                })
            };
            premises.len() == members.len() && members.iter().all(has_premise)
        }
        ("O-Let", [value, body]) => {
            let binds = term_of(node).starts_with("let ");
            type_of(body) == type_of(node) && (!binds || newest(body) == Some(type_of(value)))
        }
        ("O-Sub", [term, by]) => {
            term_of(term) == term_of(node) && sides_of(by) == [type_of(term), type_of(node)]
        }
        ("S-Obj", premises) => {
            let [sub, sup] = sides_of(node);
            let is_shown = |(label, wanted): &(char, Ty)| {
                members(&sub).into_iter().any(|(ours, ty)| {
                    let pair = [ty, wanted.clone()];
                    ours == *label
                        && match is_method(ours) {
                            true => premises.iter().any(|premise| sides_of(premise) == pair),
                            false => pair[0] == pair[1],
                        }
                })
            };
            members(&sup).iter().all(is_shown)
        }
        ("S-Refl", []) => sides_of(node) == [Ty::Int, Ty::Int],
        ("O-As", [term]) => type_of(term) == type_of(node),
        ("O-Const", []) => type_of(node) == Ty::Int,
        _ => false,
    }
}

fn check(node: &Node, rules: &mut BTreeSet<String>) {
    // These are beyond the figure. `print` gives the empty object, and `show` a type that `Ty` lacks.
    if node.rule == "O-Prim" {
        return;
    }
    assert!(applies(node), "{}  {}", node.rule, node.judgement);
    rules.insert(node.rule.clone());
    for premise in &node.premises {
        check(premise, rules);
    }
}

#[test]
fn a_derivation_follows_figure_12_and_is_about_the_term() {
    let mut bench = Bench::new(":lang objects\n:set print 64 MiB");
    let mut rules = BTreeSet::new();
    for seed in seeds(200) {
        let rng = &mut Rng::with_seed(seed);
        let ty = Ty::random(rng, 2);
        let text = generate(rng, &ty, &[], 3).text(0);
        let root = Node::parse(&bench.ok(&format!(":derive {text} : {ty}")));
        assert!(
            type_of(&root).is_below(&ty) && ty.is_below(&type_of(&root)),
            "{text}"
        );
        assert_eq!(
            bench.ok(&format!(":translate {}", term_of(&root))),
            bench.ok(&format!(":translate {text}"))
        );
        check(&root, &mut rules);
    }
    assert_reached(
        &rules,
        "O-Var O-F-Proj O-M-Proj O-F-Upd O-Obj O-Let O-Sub S-Obj",
    );
}
