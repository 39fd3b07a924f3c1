//! Errors in written derivations and coercions, and constructs that a translation does not cover.

use super::{Words, bug, listed, quoted};
use crate::coercions::{CoercionError, Construct};
use crate::reasoning::{Discrepancy, ProofFault};
use crate::render::Diagnostic;
use crate::session::{Code, judgement_text};
use crate::support::{Span, nearest};
use crate::typing::{Judgement, Rule};

impl Words<'_> {
    pub(super) fn wrong_inference(&self, span: Span, rule: &str, fault: &ProofFault) -> Diagnostic {
        let error =
            |message: String| Diagnostic::new(Code::WrongStep, message).label(span, "this line");
        let layout =
            "each premise has a line of its own below its conclusion, and is indented further";
        let name = quoted(rule);
        let shown =
            |judgement: &Judgement| format!("`{}`", judgement_text(judgement, &self.notation));
        match fault {
            ProofFault::SecondConclusion => {
                error("a derivation has one conclusion, and this is a second".into()).help(layout)
            }
            ProofFault::UnknownRule => {
                let names = Rule::SUBTYPING.map(|(name, _)| name);
                error(format!("no rule of subtyping is called {name}"))
                    .note(format!(
                        "the rules are {}",
                        listed(names.map(quoted), "and")
                    ))
                    .maybe_help(super::did_you_mean(&nearest(rule, names)))
            }
            ProofFault::OtherRule(fitting) => {
                error(format!("{name} is not the rule for a term of this form"))
                    .help(format!("it is `{fitting}`, or `T-Sub`"))
            }
            ProofFault::DoesNotApply => error(format!("the rule {name} does not conclude this")),
            ProofFault::PremiseCount { expected, found } => error(format!(
                "the rule {name} needs {expected} such premises here, and has {found}"
            ))
            .help(layout),
            ProofFault::MissingPremise(premise) => error(format!("a premise of {name} is missing"))
                .note(format!("it needs {}", shown(premise)))
                .help(layout),
            ProofFault::MissingSubtyping(ty) => error(format!("a premise of {name} is missing"))
                .note(format!(
                    "it needs a subtyping that leads from {} to this line's type",
                    self.ty(ty)
                ))
                .help(layout),
            ProofFault::WrongPremise {
                written,
                wanted,
                discrepancy,
            } => {
                let how = match discrepancy {
                    Discrepancy::Sort => "is the wrong sort of judgement",
                    Discrepancy::Reversed => "is the wrong way round",
                    Discrepancy::Left => "has the wrong type on the left",
                    Discrepancy::Right => "has the wrong type on the right",
                    Discrepancy::BothSides => "has the wrong types",
                    Discrepancy::Term => "is about the wrong term",
                    Discrepancy::Context => "has the wrong assumptions",
                };
                error(format!("the premise {} of {name} {how}", shown(written)))
                    .note(format!("it needs {}", shown(wanted)))
            }
            ProofFault::NeedlessPremise(premise) => error(format!(
                "the rule {name} does not take the premise {} here",
                shown(premise)
            )),
            ProofFault::MissingAssumption(variable) => error(format!(
                "a premise of {name} does not assume {}",
                quoted(variable)
            ))
            .help("a premise has all the assumptions of its conclusion, under the same names"),
            ProofFault::SubsumptionOff => error(format!("the rule {name} does not conclude this"))
                .note("`subsumption` is off, so a type is a subtype of itself alone".to_owned()),
            ProofFault::OtherType(ty) => error(format!(
                "the rule {name} gives the type {} here",
                self.ty(ty)
            ))
            .help("a larger type needs `T-Sub`"),
        }
    }

    pub(super) fn coercion(&self, error: &CoercionError) -> Diagnostic {
        match error {
            CoercionError::Type(error) => self.type_error(error),
            CoercionError::Outside(construct, span) => {
                let (what, why) = match construct {
                    Construct::CellConversion => (
                        "a conversion between `Ref` types",
                        "their contents are equivalent, but not the same, and a cell cannot be \
                         converted",
                    ),
                    Construct::Handler => (
                        "a handler",
                        "the papers have no rule for `try t catch {...}`",
                    ),
                    Construct::Location => (
                        "a location whose type has `Top` or a bound",
                        "the translation changes that type, but not the store",
                    ),
                    Construct::TopAsBound => (
                        "`Top` for a variable that is a bound under `Ref` or `mu`",
                        "that quantifier takes a conversion, and the one that it must equal takes \
                         none",
                    ),
                    Construct::PolymorphicRecursion => (
                        "a `forall` inside a recursive subtyping",
                        "the conversion would have to call itself at another type",
                    ),
                    Construct::ConvertedRecursion => (
                        "structural recursion on a part that needs a conversion",
                        "the converted part is a new value, which is not seen to be smaller",
                    ),
                    Construct::LocalRecursion => (
                        "a `let rec` that is mutual or structural",
                        "the coercion calculus has `fix` alone; define the functions with `def \
                         rec`",
                    ),
                    Construct::EquiRecursion => (
                        "equi-recursive subtyping",
                        "the coercion calculus has the Amber rule, which does not relate these \
                         `mu` types",
                    ),
                };
                Diagnostic::new(
                    Code::Command,
                    format!("this translation does not cover {what}"),
                )
                .label(*span, "here")
                .note(why.to_owned())
            }
            CoercionError::Misfit(span, sub, sup) => Diagnostic::new(
                Code::Mismatch,
                format!(
                    "this is no coercion from {} to {}",
                    self.ty(sub),
                    self.ty(sup)
                ),
            )
            .label(*span, "here"),
            CoercionError::UnknownMiddle(span) => Diagnostic::new(
                Code::NeedsAnnotation,
                "the type after this coercion is not known",
            )
            .label(*span, "here")
            .help("state it with a further link, as in `c; id @A; d`"),
            CoercionError::Unguarded(span) => Diagnostic::new(
                Code::NotContractive,
                "a named coercion must act on a type former",
            )
            .label(*span, "here")
            .help("it is one of `c -> d`, `T c`, `Ref c d`, `{l: c}`, `<L: c>` and `forall X. c`"),
            CoercionError::IllTyped(reason) => bug(reason),
        }
    }
}
