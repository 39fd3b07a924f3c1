//! What the stepper has to show of a moment. The renderer picks what fits.

use std::rc::Rc;

use super::moment::{Moment, Stride};
use super::state::{EffectView, Waiting, effect_views, waiting_branches};
use super::{Stepper, Tools, is_choice};
use crate::calculus::{Term, Type};
use crate::effects::{Fault, Outcome};
use crate::machine::{Cursor, Note, Redex, Rule};
use crate::reasoning::{Excerpt, explain};
use crate::support::Halt;

pub(super) const SHOWN_NODES: usize = 400;

/// A moment of a reduction, and what is new since the last one that was shown.
pub struct StepperView {
    pub number: usize,
    /// The start has none.
    pub step: Option<StepView>,
    pub term: Excerpt,
    pub ty: Type,
    /// The type that was shown last, if it was another.
    pub earlier_type: Option<Type>,
    pub effects: Vec<EffectView>,
    /// The first few, in the order in which they will be resumed.
    pub waiting: Vec<Waiting>,
    pub waiting_count: usize,
    /// The end of the output.
    pub output: Rc<str>,
    pub has_new_output: bool,
    /// The outcomes of branches that the request ran past.
    pub passed: Vec<Outcome>,
    /// Those of all earlier branches, as far as they were kept.
    pub earlier_outcomes: Vec<Outcome>,
    pub earlier_outcome_count: usize,
    pub status: Status,
    /// Whether the state stays in view when it has not changed, if the user has said.
    pub keeps_state: Option<bool>,
    /// Whether all of the state was asked for.
    pub is_whole: bool,
}

/// How a moment came about.
pub struct StepView {
    /// The redex or the call, in its term.
    pub before: Excerpt,
    /// A stride over a call has none.
    pub rule: Option<Rule>,
    /// How many steps of the machine it took.
    pub steps: usize,
    pub explanation: String,
}

/// What can happen next.
pub enum Status {
    Running {
        at_choice: bool,
        is_paused: bool,
    },
    /// This branch is over; without an outcome, it failed.
    Ended {
        outcome: Option<Outcome>,
        has_alternative: bool,
    },
}

/// What the last view showed.
pub(super) struct Shown {
    pub ty: Type,
    /// For each effect, the lines of its state.
    pub state: Vec<Vec<String>>,
    pub output: Rc<str>,
}

impl Stepper {
    pub(super) fn view(
        &mut self,
        is_paused: bool,
        is_whole: bool,
        tools: &Tools,
    ) -> Result<StepperView, Fault> {
        let (status, output) = self.status(is_paused, tools)?;
        let Moment {
            machine,
            number,
            taken,
            outcomes,
            outcome_count,
            ..
        } = &self.now;
        let step = match taken {
            Some((before, stride)) => {
                Some(step_view(before, stride, &machine.cursor.focus, tools)?)
            }
            None => None,
        };
        let term = if step.is_some() {
            Excerpt::near(&machine.cursor, SHOWN_NODES)
        } else {
            machine.cursor.whole().into()
        };
        let ty = (tools.type_of)(&machine.cursor.whole()).unwrap_or_else(|| self.shown.ty.clone());
        let earlier_type = std::mem::replace(&mut self.shown.ty, ty.clone());
        if is_whole {
            self.shown.state.clear();
            self.shown.output = "".into();
        }
        let effects = effect_views(machine, is_whole, &mut self.shown.state, tools)?;
        let waiting_count = effects.iter().map(|effect| effect.branches).sum();
        let earlier_output = std::mem::replace(&mut self.shown.output, output.clone());
        Ok(StepperView {
            number: *number,
            step,
            term,
            earlier_type: (earlier_type != ty).then_some(earlier_type),
            ty,
            effects,
            waiting: waiting_branches(machine, waiting_count, is_whole, tools)?,
            waiting_count,
            has_new_output: earlier_output != output,
            output,
            passed: std::mem::take(&mut self.passed),
            earlier_outcomes: outcomes.oldest_first().into_iter().cloned().collect(),
            earlier_outcome_count: *outcome_count,
            status,
            keeps_state: self.keeps_state,
            is_whole,
        })
    }

    /// Also gives the output, to which the end of a branch adds what was held back.
    fn status(&self, is_paused: bool, tools: &Tools) -> Result<(Status, Rc<str>), Fault> {
        match self.now.next_move(self.strategy, tools.meter)? {
            Some(next) if !matches!(next.redex, Redex::Failure(_)) => {
                let status = Status::Running {
                    at_choice: is_choice(&next),
                    is_paused,
                };
                Ok((status, self.now.output.clone()))
            }
            last => {
                let advance = self.now.after(last, tools.meter)?;
                let status = Status::Ended {
                    outcome: advance.outcome,
                    has_alternative: advance.next.is_some(),
                };
                Ok((status, advance.output))
            }
        }
    }
}

fn step_view(
    before: &Cursor,
    stride: &Stride,
    result: &Term,
    tools: &Tools,
) -> Result<StepView, Halt> {
    let notation = tools.notation;
    let (rule, steps, explanation) = match stride {
        Stride::Single(step) => {
            let explanation = match &step.label {
                Some(label) => {
                    let note = Note::of(label, tools.meter)?;
                    note.text(&notation.limited(80)).to_string()
                }
                None => explain(&step.rule, before, result, notation),
            };
            (Some(step.rule.clone()), 1, explanation)
        }
        Stride::IntoCall { steps, bindings } => {
            let bound: Vec<_> = bindings
                .iter()
                .map(|redex| explain(&Rule::Beta, redex, result, notation))
                .filter(|words| !words.is_empty())
                .collect();
            let called = format!("{} is called", function_name(&before.focus));
            if bound.is_empty() {
                (None, *steps, called)
            } else {
                (None, *steps, format!("{called}, and {}", bound.join(", ")))
            }
        }
        Stride::OverCall { steps } => {
            let name = function_name(&before.focus);
            let explanation = format!("the prelude's {name} is stepped over");
            (None, *steps, explanation)
        }
    };
    Ok(StepView {
        before: Excerpt::near(before, SHOWN_NODES),
        rule,
        steps,
        explanation,
    })
}

fn function_name(call: &Term) -> &str {
    let head = call.head();
    match head.global_name() {
        Some(name) if !head.is_fix() => name,
        _ => "the function",
    }
}
