//! Why a subtyping fails.

use super::quoted;
use crate::calculus::TypeKind;
use crate::calculus::print::Notation;
use crate::typing::{Flaw, Refutation, Via};

/// The innermost pair that fails; and the way to it with what is wrong there, if there is more to say.
pub fn refutation(reason: &Refutation, notation: &Notation) -> (String, Option<String>) {
    let Refutation {
        path,
        sub,
        sup,
        flaw,
    } = reason;
    let member = if notation.objects { "member" } else { "field" };
    let step = |via: &Via| {
        Some(match via {
            Via::Argument => "in the argument, so reversed".into(),
            Via::Result => "in the result".into(),
            Via::Field(label) => format!("in {member} {}", quoted(label)),
            Via::Tag(tag) => format!("in tag {}", quoted(tag)),
            Via::Computation if notation.objects => return None,
            Via::Computation => "under `T`".into(),
            Via::Contents { reversed } => {
                let place = if notation.objects {
                    "a field is invariant"
                } else {
                    "under `Ref`, which is invariant"
                };
                format!(
                    "{place}{}",
                    if *reversed { ", so also reversed" } else { "" }
                )
            }
            Via::Bound { reversed: true } => "in the bound, so reversed".into(),
            Via::Bound { reversed: false } => {
                "in the bound, which the kernel rule wants equal".into()
            }
            Via::Body => "in the body".into(),
            Via::Promotion(variable) => format!("by the bound of {}", quoted(variable)),
            Via::Unfolding => return None,
        })
    };
    let mut way: Vec<String> = path.iter().filter_map(step).collect();
    if way.len() > 16 {
        let elided = format!("{} more steps", way.len() - 12);
        way.splice(6..way.len() - 6, [elided]);
    }
    way.extend(match flaw {
        Flaw::Unrelated => None,
        Flaw::SubsumptionOff => Some("subsumption is off, so the types must be the same".into()),
        Flaw::MissingField(label) => Some(format!("{member} {} is missing", quoted(label))),
        Flaw::ExtraTag(tag) => Some(format!("tag {} is not allowed", quoted(tag))),
    });
    let pair = match (sub.kind(), sup.kind()) {
        (TypeKind::Ref(_), TypeKind::Monad(_)) if notation.objects => {
            "a field is not a method".into()
        }
        (TypeKind::Monad(_), TypeKind::Ref(_)) if notation.objects => {
            "a method is not a field".into()
        }
        _ => format!(
            "{} is not a subtype of {}",
            notation.ty(sub),
            notation.ty(sup)
        ),
    };
    (pair, (!way.is_empty()).then(|| way.join("; ")))
}
