//! The error for a term whose type is not below the one that is wanted.

use super::{Diagnostic, Words, quoted, refutation};
use crate::calculus::{Operator, Primitive, Type, TypeKind};
use crate::session::Code;
use crate::support::{Name, Span, nearest};
use crate::syntax::Language;
use crate::typing::{Demand, Flaw, Refutation, Via};

impl Words<'_> {
    pub(super) fn mismatch(
        &self,
        found: &Type,
        expected: &Type,
        demand: Demand,
        reason: &Refutation,
        span: Span,
    ) -> Diagnostic {
        let what = self.ty(found);
        let wanted = self.ty(expected);
        let message = match demand {
            Demand::Argument { .. } => {
                format!("the function takes {wanted}, but the argument has type {what}")
            }
            Demand::Operand(operator) => {
                format!("`{}` takes {wanted} here, not {what}", operator.symbol())
            }
            Demand::Tried => format!("the body of this `try` must have type {wanted}, not {what}"),
            Demand::Handler => format!(
                "the handler of this `try`, as a function of the message, must have type \
                 {wanted}, not {what}"
            ),
            Demand::Clause => {
                format!("the handler has type {wanted}, but this clause has type {what}")
            }
            Demand::InMonad => format!("in this monad {wanted} is wanted, not {what}"),
            Demand::Condition => format!("a condition has type `Bool`, not {what}"),
            Demand::Branch => {
                format!(
                    "without subsumption the branches must have one type, not {wanted} and {what}"
                )
            }
            Demand::Bound => format!("the type argument {what} is not within its bound {wanted}"),
            Demand::ResultType => {
                format!("the result type is {wanted}, but the body has type {what}")
            }
            Demand::Ascription | Demand::Fold | Demand::Member | Demand::Query => {
                format!("expected {wanted}, but found {what}")
            }
        };
        let label = if matches!(demand, Demand::Bound) {
            "here".into()
        } else {
            format!("this has type {what}")
        };
        let mut diagnostic = Diagnostic::new(Code::Mismatch, message).label(span, label);
        diagnostic = match demand {
            _ if expected.span().is_known() => {
                diagnostic.label(expected.span(), "the type is required here")
            }
            Demand::Argument { function } => {
                diagnostic.label(function, format!("this takes {wanted}"))
            }
            _ => diagnostic,
        };
        let (pair, way) = refutation(reason, &self.notation);
        let is_inner = !reason.path.is_empty();
        diagnostic
            .note(way)
            .note(is_inner.then(|| format!("there, {pair}")))
            .maybe_help(flaw_help(reason))
            .maybe_help(spelling_help(reason))
            .maybe_help(operator_help(demand, found))
            .maybe_help(self.invariance_help(reason))
    }

    fn invariance_help(&self, reason: &Refutation) -> Option<String> {
        let is_under_ref = reason
            .path
            .iter()
            .any(|via| matches!(via, Via::Contents { .. }));
        if !is_under_ref || self.context.language == Language::Objects {
            return None;
        }
        let help = "a cell is both read and written, so a subtype under `Ref` is not enough: \
                    allocate it at the larger type, as in `new @A t`";
        Some(help.into())
    }
}

/// For an operator on integers that is given a string or a float.
fn operator_help(demand: Demand, found: &Type) -> Option<String> {
    let Demand::Operand(operator) = demand else {
        return None;
    };
    match found.shape() {
        TypeKind::Primitive(Primitive::String) if operator == Operator::Add => {
            Some("strings are joined with `++`".into())
        }
        TypeKind::Primitive(Primitive::Float) if operator.signature().result == Primitive::Int => {
            Some("the operators on floats are `+.`, `-.`, `*.` and `/.`".into())
        }
        _ => None,
    }
}

/// For a label that one side lacks, if that side has one like it.
fn spelling_help(reason: &Refutation) -> Option<String> {
    let (label, others) = match (&reason.flaw, reason.sub.shape(), reason.sup.shape()) {
        (Flaw::MissingField(label), TypeKind::Record(fields), _) => (label, fields),
        (Flaw::ExtraTag(tag), _, TypeKind::Variant(tags)) => (tag, tags),
        _ => return None,
    };
    let near = nearest(label, others.names().iter().map(Name::as_str))?;
    Some(format!(
        "is one of {} and {} misspelt?",
        quoted(&near),
        quoted(label)
    ))
}

/// For a label that one side lacks, where no arrow or cell has turned the question round.
fn flaw_help(reason: &Refutation) -> Option<String> {
    if reason.path.iter().any(|via| *via != Via::Unfolding) {
        return None;
    }
    match &reason.flaw {
        Flaw::MissingField(label) => Some(format!(
            "a record may have more fields than are wanted, but not fewer: give it a field {}",
            quoted(label)
        )),
        Flaw::ExtraTag(tag) if !matches!(tag.as_str(), "Nil" | "Cons") => Some(format!(
            "the wanted type has no tag {}: use one of its tags, or add this one to it",
            quoted(tag)
        )),
        _ => None,
    }
}
