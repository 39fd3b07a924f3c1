//! Errors that arise while a term runs, or while a written reduction is checked.

use super::{Diagnostic, Words, did_you_mean, listed, quoted};
use crate::calculus::{EffectId, Kind};
use crate::effects::{Fault, Outcome};
use crate::machine::Rule;
use crate::reasoning::{Miss, WrongStep};
use crate::render::help::purpose;
use crate::render::outcome_text;
use crate::session::{Code, Setting};
use crate::support::{Halt, Limit, Name, Span, nearest};
use crate::syntax::WrittenStep;

pub fn exceeded(limit: Limit, bound: usize) -> Diagnostic {
    let name = limit.name();
    let mut amount = Setting::amount(limit, bound);
    if limit.counts_bytes() && !amount.contains(' ') {
        amount += " bytes";
    }
    let cause = match limit {
        Limit::Depth => Some("a recursion that never ends does this"),
        Limit::Steps => Some("`:count` and `:step` have no such limit"),
        _ => None,
    };
    Diagnostic::new(
        Code::Limit,
        format!(
            "the limit `{name}` was reached: at most {amount} {}",
            purpose(limit)
        ),
    )
    .note(cause.map(str::to_owned))
    .help(format!("`:set {name} N` changes it"))
}

impl Words<'_> {
    pub(super) fn halt(&self, halt: Halt) -> Diagnostic {
        match halt {
            Halt::Interrupted => Diagnostic::new(
                Code::Interrupted,
                "interrupted; the session is as it was before this entry",
            ),
            Halt::TimedOut => Diagnostic::new(Code::Limit, "the limit `timeout` was reached")
                .help("`--timeout SECONDS` changes it"),
            Halt::OverBudget => Diagnostic::new(Code::Limit, "the `budget` of steps ran out")
                .note("a recursion that never ends does this".to_owned()),
            Halt::Exceeded { limit, bound } => exceeded(limit, bound),
        }
    }

    /// `subject` ends in a verb.
    pub(super) fn effect_off(&self, effect: EffectId, subject: &str) -> Diagnostic {
        let effects = self.context.effects;
        let name = self.context.effects.description(effect).name;
        let stack: Vec<_> = effects.stack().map(|on| on.name).chain([name]).collect();
        Diagnostic::new(
            Code::EffectOff,
            format!("{subject} the effect `{name}`, which is off"),
        )
        .help(format!("`:effects {}` turns it on", stack.join(", ")))
    }

    pub(super) fn fault(&self, fault: Fault) -> Diagnostic {
        match fault {
            Fault::Halt(halt) => self.halt(halt),
            Fault::EffectOff(effect) => {
                self.effect_off(effect, "a computation from the store uses")
            }
            Fault::Expired => Diagnostic::new(
                Code::NoResult,
                "a continuation of an earlier entry was called",
            )
            .note("a continuation lasts only as long as the entry that captured it".to_owned()),
        }
    }

    pub(super) fn no_result(&self, name: &Name, outcome: Option<&Outcome>) -> Diagnostic {
        Diagnostic::new(
            Code::NoResult,
            format!("there is no result for {} to name", quoted(name)),
        )
        .note(match outcome {
            Some(Outcome::Final(term)) => {
                format!("the computation is stuck at {}", self.term(term))
            }
            Some(Outcome::Signalled {
                word: "unhandled",
                payload,
            }) => format!("nothing handles {}", self.term(payload)),
            Some(_) => format!("the computation {}", outcome_text(outcome, &self.notation)),
            None => "every branch fails".into(),
        })
        .note("the store and the names are as they were".to_owned())
    }

    /// A help for a step that names a rule with no redex: the redex may be out of reach, or the name misspelt.
    fn why_inapplicable(&self, rule: &str, wrong: &WrongStep) -> Option<String> {
        let is_about_let = ["beta.let", "eta.let", "assoc"].contains(&rule);
        let is_about_constant = rule == "fix" || self.context.effects.has_rule(rule);
        let has_let = || {
            wrong
                .from
                .any(|part| matches!(part.kind(), Kind::Bind { .. }))
        };
        let has_constant = || wrong.from.any(|part| part.global_name().is_some());
        if is_about_let && has_let() || is_about_constant && has_constant() {
            return Some(format!(
                "`{rule}` applies only in an evaluation context: not under a lambda, inside `[ \
                 ]`, in an argument or right of an `in`"
            ));
        }
        if Rule::PURE.iter().any(|known| known.name() == rule) {
            return None;
        }
        let possible = wrong.possible.iter().map(|(known, _)| known);
        did_you_mean(&nearest(
            rule,
            Rule::PURE.iter().chain(possible).map(Rule::name),
        ))
    }

    pub(super) fn wrong_step(
        &self,
        wrong: &WrongStep,
        written: &WrittenStep,
        arrow: Span,
        target: Span,
    ) -> Diagnostic {
        let WrongStep {
            index,
            from,
            miss,
            possible,
        } = wrong;
        let named = match written {
            WrittenStep::By(rule) => Some(rule.as_str()),
            _ => None,
        };
        let applies = |rule: &str| possible.iter().any(|(known, _)| known.name() == rule);
        let reason = match (miss, named) {
            (Miss::OtherRule(rule), _) => {
                format!("the term is right, but the rule is `{}`", rule.name())
            }
            (Miss::OtherLength(0), _) => "this is the same term again".into(),
            (Miss::OtherLength(steps), _) => {
                format!("the term is right, but it takes {steps} steps")
            }
            (Miss::OtherOrder, _) => {
                "the relation allows it, but the strategy takes another redex first".into()
            }
            (Miss::NotOneStep, Some(rule)) if !applies(rule) => {
                format!("the rule {} does not apply", quoted(rule))
            }
            (Miss::NotOneStep, Some(rule)) => {
                format!("the rule {} does not give this term", quoted(rule))
            }
            (Miss::NotOneStep, None) => "no single step gives this term".into(),
            (Miss::Unreachable, _) => "no reduction leads to this term".into(),
            (Miss::Undecided, _) => {
                return Diagnostic::new(
                    Code::Undecided,
                    format!(
                        "step {} could not be checked: there are too many reductions to try",
                        index + 1
                    ),
                )
                .label(arrow.to(target), "here")
                .help("write out a term in between");
            }
        };
        let help = match (miss, named) {
            (Miss::OtherLength(2..), _) => Some(
                "write out the terms in between; outside a lab, `~*~>` stands for any number of \
                 steps"
                    .into(),
            ),
            (Miss::NotOneStep, Some(rule)) if !applies(rule) => self.why_inapplicable(rule, wrong),
            _ => None,
        };
        let options = possible
            .iter()
            .take(4)
            .map(|(rule, term)| format!("`{}` gives {}", rule.name(), self.term(term)));
        Diagnostic::new(
            Code::WrongStep,
            format!("step {} is wrong: {reason}", index + 1),
        )
        .label(arrow.to(target), "this step")
        .note(format!("it starts from {}", self.term(from)))
        .note(if possible.is_empty() {
            "that term has no step".into()
        } else {
            listed(options, "and")
        })
        .maybe_help(help)
    }
}
