//! Questions whose answer is a type: that of a term, a join or a meet. The checker knows what is right, so they
//! need no checks.

use rustc_hash::FxHashSet;

use super::attempt::{Attempt, Finding, Judged};
use crate::calculus::{Type, TypeKind};
use crate::render::Style;
use crate::session::{Error, Reply, Turn};
use crate::syntax::Command;

/// A question for the best of many types, with the text of its term or its two types.
#[derive(Clone, Copy)]
pub(super) enum Best<'q> {
    Type(&'q str),
    Join(&'q str),
    Meet(&'q str),
}

impl Best<'_> {
    /// The command that answers it.
    pub fn command(self) -> String {
        match self {
            Best::Type(term) => format!(":type {term}"),
            Best::Join(types) => format!(":join {types}"),
            Best::Meet(types) => format!(":meet {types}"),
        }
    }
}

/// Why `sub` is not a subtype of `sup`, in two lines: the innermost pair that fails, and the way to it.
fn refutation(turn: &Turn, sub: &Type, sup: &Type) -> Result<Option<(String, String)>, Error> {
    let state = turn.state();
    let Some(refutation) = state.subtyping(&turn.meter).refute(sub, sup)? else {
        return Ok(None);
    };
    let notation = state.core(&turn.meter).notation(&turn.notation);
    let text = Style::default().reply(&Reply::Subtyping(Some(refutation)), &notation);
    let (pair, way) = text.split_once('\n').unwrap_or((&text, ""));
    Ok(Some((
        pair.trim_start_matches("no: ").into(),
        way.trim().into(),
    )))
}

/// Whether the type has no label, tag or base type, as `Bot -> Top` has none. It then fits any question of its form.
fn says_nothing(ty: &Type) -> bool {
    let mut seen = FxHashSet::default();
    let mut waiting = vec![ty];
    while let Some(part) = waiting.pop() {
        match part.shape() {
            TypeKind::Primitive(_) | TypeKind::Base(_) => return false,
            TypeKind::Record(fields) if !fields.is_empty() && !fields.is_tuple() => return false,
            TypeKind::Variant(tags) if !tags.is_empty() => return false,
            form if seen.insert(part.fingerprint()) => {
                form.for_each_child(|child, _| waiting.push(child))
            }
            _ => {}
        }
    }
    true
}

/// Why `answered` is not the best type, in words that do not give that away. `operands` are the types of a join or a meet.
fn why_not_best(
    turn: &Turn,
    question: Best,
    operands: &[Type],
    wanted: &Type,
    answered: &Type,
) -> Result<String, Error> {
    let is_meet = matches!(question, Best::Meet(_));
    // Whether `bound` is on the side of `ty` that the question asks for.
    let why_no_bound = |ty: &Type, bound: &Type| {
        if is_meet {
            refutation(turn, bound, ty)
        } else {
            refutation(turn, ty, bound)
        }
    };
    let relation = if is_meet { "subtype" } else { "supertype" };
    for (operand, which) in operands.iter().zip(["first", "second"]) {
        if let Some((pair, way)) = why_no_bound(operand, answered)? {
            return Ok(format!(
                "this is no {relation} of the {which} type: {pair}\n{way}"
            ));
        }
    }
    if let Some((_, way)) = why_no_bound(wanted, answered)? {
        return Ok(match (question, way.as_str()) {
            (Best::Type(_), "") => "the term does not have this type, nor any of this form".into(),
            (Best::Type(_), _) => format!("the term does not have this type\nlook: {way}"),
            _ => format!("this is a {relation} of both, but not the one that the rules give"),
        });
    }
    let summary = match question {
        Best::Type(_) => "the term has this type, but also a smaller one",
        Best::Join(_) => "this is a supertype of both, but not the least",
        Best::Meet(_) => "this is a subtype of both, but not the greatest",
    };
    Ok(match why_no_bound(answered, wanted)? {
        Some((_, way)) if !way.is_empty() => format!("{summary}\nlook: {way}"),
        _ => summary.into(),
    })
}

impl Attempt<'_> {
    /// The two types of a command.
    fn types_of(&mut self, command: &str) -> Judged<[Type; 2]> {
        self.read(command, |turn, command| match command {
            Command::Types(_, left, right) => {
                Some(turn.ty(left).and_then(|left| Ok([left, turn.ty(right)?])))
            }
            _ => None,
        })
    }

    /// A bound that is not the best one gets half the points, unless it would fit any question.
    pub fn ty(&mut self, question: Best) -> Judged {
        let expected = self.ask(&question.command())?.concat();
        let [wanted, _] = self.types_of(&format!(":sub {expected} <: Top"))?;
        let operands = match question {
            Best::Type(_) => Vec::new(),
            _ => self.types_of(&question.command())?.to_vec(),
        };
        let phrase = self.phrase();
        let is_by_meaning = self.is_by_meaning();
        let judged = self.examine(|turn, _| {
            let answered = turn.ty(&turn.answer(&phrase).ty().map_err(Error::Syntax)?)?;
            let mut subtyping = turn.state().subtyping(&turn.meter);
            let is_above = subtyping.holds(&wanted, &answered)?;
            let is_below = subtyping.holds(&answered, &wanted)?;
            if is_above && is_below {
                return Ok(None);
            }
            let (is_bound, extreme) = match question {
                Best::Meet(_) => (is_below, Type::bot()),
                _ => (is_above, Type::top()),
            };
            let is_trivial = subtyping.is_equivalent(&answered, &extreme)?
                || is_by_meaning && says_nothing(&answered);
            let mut reason = why_not_best(turn, question, &operands, &wanted, &answered)?;
            if is_bound && is_trivial {
                reason += "\nit would fit any question of this form, so it earns no points";
            }
            Ok(Some((is_bound && !is_trivial, reason)))
        });
        let form = "a type alone, such as `{x: Int} -> Top`";
        Ok(match judged.map_err(|finding| finding.wanting(form))? {
            None => Finding::RIGHT,
            Some((earns_half, reason)) => {
                Finding::partly(usize::from(earns_half), 2, self.reason(reason))
            }
        })
    }
}
