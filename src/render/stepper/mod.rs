//! What the stepper shows. A terminal keeps the state in view, and a pipe gets what has changed.

mod branches;
mod state;

use super::layout::Laid;
use super::replies::outcome_text;
use super::{Ink, Style, help};
use crate::calculus::Literal;
use crate::calculus::print::{Notation, Text};
use crate::effects::Outcome;
use crate::reasoning::{Excerpt, Status, StepperReply, StepperView};

/// How much of a term is printed before it is cut down to the part around its focus.
const PRINTED: usize = 1 << 16;
const BRIEF: usize = 300;
/// On a terminal, the lines of a step that are neither term nor state.
const OTHER_LINES: usize = 8;

impl Style {
    pub(super) fn stepper(self, reply: &StepperReply, notation: &Notation) -> String {
        match reply {
            StepperReply::View(view) => self.view(view, notation),
            StepperReply::Redexes(redexes) if redexes.is_empty() => "there is no redex\n".into(),
            StepperReply::Redexes(redexes) => self.redexes(redexes, &notation.limited(BRIEF)),
            StepperReply::Message(message) => self.prose(&format!("{message}\n")),
            StepperReply::Help => self.prose(&help::requests()),
        }
    }

    fn fact(self, name: &str, text: &Text) -> String {
        self.indented(&format!("  {name}: "), text)
    }

    /// On a terminal each fact gets one line, so that the redex stays on the screen.
    fn brief(self, notation: &Notation) -> Notation {
        notation.limited(
            self.width
                .map_or(BRIEF, |width| width.saturating_sub(30).max(20)),
        )
    }

    fn keeps_state(self, view: &StepperView) -> bool {
        view.keeps_state.unwrap_or(self.width.is_some())
    }

    fn view(self, view: &StepperView, notation: &Notation) -> String {
        let brief = self.brief(notation);
        let is_over = matches!(
            view.status,
            Status::Ended {
                has_alternative: false,
                ..
            }
        );
        let lists_outcomes = is_over && self.keeps_state(view) && view.earlier_outcome_count > 0;
        let mut text = String::new();
        if !lists_outcomes {
            for outcome in &view.passed {
                text += &self.fact("passed the outcome", &outcome_text(Some(outcome), &brief));
            }
        }
        text += &self.step(view, notation);
        text += &format!("{}\n", self.excerpt(&view.term, Ink::Result, notation));
        let mut ty = notation.limited(BRIEF).ty(&view.ty);
        if let Some(earlier) = &view.earlier_type {
            ty = ty.then_hanging(Text::from("(was ").then(brief.ty(earlier)).then(")"));
        }
        text += &self.fact("type", &ty);
        text += &self.state(view, notation);
        if view.has_new_output || self.keeps_state(view) && !view.output.is_empty() {
            let output = notation.term(&Literal::text(&*view.output).into());
            let ink = ink_for(view.has_new_output);
            text += &self.paint_lines(ink, &self.fact("output", &output));
        }
        text + &self.status(view, lists_outcomes, notation)
    }

    /// The heading, and how the term came about.
    fn step(self, view: &StepperView, notation: &Notation) -> String {
        let Some(step) = &view.step else {
            return format!("{}\n", self.paint(Ink::Strong, "start"));
        };
        let heading = match step.steps {
            1 => format!("step {}", view.number),
            steps => format!("steps {} to {}", view.number + 1 - steps, view.number),
        };
        let heading = self.paint(Ink::Strong, &heading);
        // The step is still on the screen, and the state needs the room.
        if view.is_whole && self.height.is_some() {
            return format!("{heading}\n");
        }
        let rule = step.rule.as_ref().map_or("*", |rule| rule.name());
        let arrow = self.paint(Ink::Rule, &format!("~{rule}~>"));
        format!(
            "{heading}\n{}\n{}",
            self.excerpt(&step.before, Ink::Redex, notation),
            self.hanging(&format!("  {arrow} "), &step.explanation)
        )
    }

    fn status(self, view: &StepperView, lists_outcomes: bool, notation: &Notation) -> String {
        let (outcome, has_alternative) = match &view.status {
            Status::Running {
                is_paused: true, ..
            } => return self.prose("  paused after a long run; the term may never end\n"),
            Status::Running {
                at_choice: true, ..
            } => {
                return self.prose(
                    "  a choice is next: `left` or `right` picks the branch to take first\n",
                );
            }
            Status::Running { .. } => return String::new(),
            Status::Ended {
                outcome,
                has_alternative,
            } => (outcome.as_ref(), *has_alternative),
        };
        let brief = notation.limited(BRIEF);
        let mut text = match outcome {
            Some(_) => self.fact("outcome", &outcome_text(outcome, &brief)),
            None => "  this branch fails\n".into(),
        };
        if lists_outcomes {
            text += &self.fact("all outcomes", &all_outcomes(view, outcome, &brief));
        }
        text + if has_alternative {
            "  the next step backtracks\n"
        } else {
            "  there is no further step\n"
        }
    }

    /// `text` ends in a newline, which is left bare.
    fn paint_lines(self, ink: Ink, text: &str) -> String {
        if ink == Ink::Plain {
            return text.to_owned();
        }
        format!("{}\n", self.paint(ink, text.trim_end_matches('\n')))
    }

    fn excerpt(self, excerpt: &Excerpt, ink: Ink, notation: &Notation) -> String {
        let text = excerpt_text(excerpt, &notation.limited(PRINTED));
        let width = self.width.map(|width| width.saturating_sub(4).max(8));
        // Two terms share two thirds of what is left, and carets take a line of their own.
        let lines = self.height.map(|height| {
            (height.saturating_sub(OTHER_LINES) / if self.colour { 3 } else { 5 }).max(3)
        });
        let laid = Laid::out(&text, width, 0);
        let laid = match lines {
            Some(lines) => laid
                .lines_near_focus(lines)
                .near_focus(lines * width.unwrap_or(BRIEF)),
            None => laid.near_focus(BRIEF),
        };
        let shown = if self.colour {
            laid.painted(self, ink, Ink::Faint)
        } else {
            laid.underlined()
        };
        format!("    {}", shown.replace('\n', "\n    "))
    }
}

/// With dots around it, if it is only a part of the term.
pub fn excerpt_text(excerpt: &Excerpt, notation: &Notation) -> Text {
    let text = excerpt.text(notation);
    if excerpt.is_partial {
        Text::from("... ").then(text).then(" ...")
    } else {
        text
    }
}

/// What has not changed is faint.
fn ink_for(is_new: bool) -> Ink {
    if is_new { Ink::Plain } else { Ink::Faint }
}

/// Those of the earlier branches, and then `last`.
fn all_outcomes(view: &StepperView, last: Option<&Outcome>, notation: &Notation) -> Text {
    let shown = |outcome| outcome_text(Some(outcome), notation);
    let mut items: Vec<Text> = view.earlier_outcomes.iter().map(shown).collect();
    let left_out = view.earlier_outcome_count - items.len();
    if left_out > 0 {
        items.push(format!("... {left_out} more").into());
    }
    items.extend(last.map(shown));
    let joined = items
        .into_iter()
        .reduce(|list, item| list.then(",").then_hanging(item));
    joined.unwrap_or_default()
}
