//! One line on what a step did.

use crate::calculus::print::Notation;
use crate::calculus::{Arm, Kind, Term, select_arm};
use crate::machine::{Cursor, Rule};

/// A term in an explanation is cut after this many bytes.
const LONGEST_TERM: usize = 60;
const SHOWN_BINDINGS: usize = 4;

/// `before` is on the redex, and `result` is what that became.
pub fn explain(rule: &Rule, before: &Cursor, result: &Term, notation: &Notation) -> String {
    let notation = notation.limited(LONGEST_TERM);
    let redex = &before.focus;
    let surroundings = if redex.is_closed() {
        Default::default()
    } else {
        before.surroundings(0)
    };
    let show = |term: &Term| notation.open_term(term, &surroundings, None);
    let becomes = |name: &str, value: &Term| match name {
        "_" => format!("{} is not needed", show(value)),
        _ => format!("{name} becomes {}", show(value)),
    };
    // The number of the arm that matches, and what its variables become.
    let binds = |arms: &[Arm], subject: &Term| {
        let (arm, parts) = select_arm(arms, subject)?;
        let variables = arm.pattern.variables().zip(&parts);
        let named = variables
            .filter(|(name, _)| !name.is_wildcard())
            .take(SHOWN_BINDINGS);
        let bindings: Vec<_> = named.map(|(name, part)| becomes(name, part)).collect();
        let number = arms.iter().position(|other| std::ptr::eq(other, arm))?;
        Some((number, bindings.join(", ")))
    };
    // What a parameter becomes, or the variables of the pattern that stands in its place.
    let given = |name: &str, body: &Term, value: &Term| match body.as_parameter_match() {
        Some(arm) => binds(std::slice::from_ref(arm), value)
            .map_or_else(String::new, |(_, bindings)| bindings),
        None => becomes(name, value),
    };
    let first = redex.kind().child(0).map(|(first, _)| first.kind());
    match (rule, redex.kind(), first) {
        (Rule::Beta, Kind::Apply(_, argument), Some(Kind::Lambda { name, body, .. })) => {
            given(name, body, argument)
        }
        (Rule::BetaLet, Kind::Bind { name, rest, .. }, Some(Kind::Return(value))) => {
            given(name, rest, value)
        }
        (Rule::Let, Kind::Rec(_), _) => "each name becomes its recursive function".into(),
        (Rule::Rec, ..) => format!(
            "its argument is a tag, so {} becomes its definition",
            redex.head().global_name().unwrap_or("the function")
        ),
        (Rule::Let, Kind::Let { name, value, .. }, _) => becomes(name, value),
        (Rule::BetaType, Kind::TypeApply(_, ty, _), Some(Kind::TypeLambda { name, .. })) => {
            format!(
                "{name} becomes {}",
                notation.open_type(ty, &surroundings.types)
            )
        }
        (Rule::Case | Rule::Let, Kind::Case(subject, arms), _)
            if let Some((number, bindings)) = binds(arms, subject) =>
        {
            let reason = match subject.kind() {
                Kind::Tag(tag, _) if arms.iter().all(Arm::is_simple) => format!("the tag is {tag}"),
                _ if arms.len() == 1 => "the pattern matches".into(),
                _ => format!("arm {} matches", number + 1),
            };
            if bindings.is_empty() {
                reason
            } else {
                format!("{reason}, and {bindings}")
            }
        }
        (Rule::BetaRecord, Kind::Project(_, label), _) => format!("the field {label} is taken"),
        (Rule::If, Kind::If(test, ..), _) => format!("the condition is {}", show(test)),
        (Rule::Prim, ..) => format!("{} is {}", show(redex), show(result)),
        (Rule::Def | Rule::Fix, Kind::Defined(definition), _) => {
            format!("{} becomes its definition", definition.name)
        }
        (Rule::Fix, Kind::Rec(_), _) => "the function becomes its definition".into(),
        (Rule::Fix, ..) => "the function is given its own fixed point".into(),
        (Rule::Eta, Kind::Lambda { name, .. }, _) => format!("the lambda only passes {name} on"),
        (Rule::EtaRecord, ..) => format!("the record only copies fields of {}", show(result)),
        (Rule::EtaLet, Kind::Bind { name, .. }, _) => format!("the let only returns {name}"),
        (Rule::Handle, ..) => format!(
            "the nearest handler for {} takes it, and its clause is given the rest of the `try`",
            redex.head().global_name().unwrap_or_default()
        ),
        (Rule::Return, _, Some(Kind::Return(value))) => {
            format!("the handler is left with the result {}", show(value))
        }
        (Rule::Monad, Kind::InMonad(_), _) => format!(
            "the notation stands for {}",
            result.head().global_name().unwrap_or_default()
        ),
        (_, Kind::Handle(_), _) => "it passes through the handler".into(),
        (Rule::Assoc, ..) => "the inner let moves to the front".into(),
        (Rule::As, ..) => "the ascription is dropped".into(),
        (Rule::Unfold, ..) => "folding and unfolding leave the value as it is".into(),
        (Rule::Backtrack, ..) => "this branch is over, and the newest alternative goes on".into(),
        (_, Kind::Bind { .. }, _) => "the rest of the let is dropped".into(),
        _ => format!("it goes on with {}", show(result)),
    }
}
