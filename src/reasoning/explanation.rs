//! One line on what a step did.

use crate::calculus::print::Notation;
use crate::calculus::{Kind, Term};
use crate::machine::{Cursor, Rule};

/// `before` is on the redex, and `result` is what that became.
pub fn explain(rule: &Rule, before: &Cursor, result: &Term, notation: &Notation) -> String {
    const BRIEF: usize = 60;
    let (notation, redex) = (notation.limited(BRIEF), &before.focus);
    let surroundings = if redex.is_closed() { Default::default() } else { before.surroundings(0) };
    let show = |term: &Term| notation.open_term(term, &surroundings, None);
    let becomes = |name: &str, value: &Term| match name {
        "_" => format!("{} is not needed", show(value)),
        _ => format!("{name} becomes {}", show(value)),
    };
    let first = redex.kind().child(0).map(|(first, _)| first.kind());
    match (rule, redex.kind(), first) {
        (Rule::Beta, Kind::Apply(_, argument), Some(Kind::Lambda { name, .. })) => becomes(name, argument),
        (Rule::BetaLet, Kind::Bind { name, .. }, Some(Kind::Return(value))) => becomes(name, value),
        (Rule::Let, Kind::Let { name, value, .. }, _) => becomes(name, value),
        (Rule::BetaType, Kind::TypeApply(_, ty, _), Some(Kind::TypeLambda { name, .. })) => {
            format!("{name} becomes {}", notation.open_type(ty, &surroundings.types))
        }
        (Rule::Case, Kind::Case(_, arms), Some(Kind::Tag(tag, payload))) => {
            match arms.iter().find(|arm| arm.accepts(tag)) {
                Some(arm) if &*arm.name != "_" => {
                    format!("the tag is {tag}, and {}", becomes(&arm.name, payload))
                }
                _ => format!("the tag is {tag}"),
            }
        }
        (Rule::BetaRecord, Kind::Project(_, label), _) => format!("the field {label} is taken"),
        (Rule::If, Kind::If(test, ..), _) => format!("the condition is {}", show(test)),
        (Rule::Prim, ..) => format!("{} is {}", show(redex), show(result)),
        (Rule::Def | Rule::Fix, Kind::Defined(definition), _) => {
            format!("{} becomes its definition", definition.name)
        }
        (Rule::Fix, ..) => "the function is given its own fixed point".into(),
        (Rule::Eta, Kind::Lambda { name, .. }, _) => format!("the lambda only passes {name} on"),
        (Rule::EtaRecord, ..) => format!("the record only copies fields of {}", show(result)),
        (Rule::EtaLet, Kind::Bind { name, .. }, _) => format!("the let only returns {name}"),
        (Rule::Assoc, ..) => "the inner let moves to the front".into(),
        (Rule::As, ..) => "the ascription is dropped".into(),
        (Rule::Unfold, ..) => "folding and unfolding leave the value as it is".into(),
        (Rule::Backtrack, ..) => "this branch is over, and the newest alternative goes on".into(),
        (_, Kind::Bind { .. }, _) => "the rest of the let is dropped".into(),
        _ => format!("it goes on with {}", show(result)),
    }
}
