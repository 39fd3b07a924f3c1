//! What the stepper shows.

use super::layout::Laid;
use super::replies::outcome_text;
use super::{Ink, Style, help};
use crate::calculus::Literal;
use crate::calculus::print::{Notation, Text};
use crate::reasoning::{Excerpt, Status, StepperReply, StepperView};
use crate::session::Topic;

/// How much of a term is printed before it is cut down to the part around its focus.
const PRINTED: usize = 1 << 16;
const BRIEF: usize = 300;
const SHOWN_STATE: usize = 12;
/// On a terminal, the lines of a step that are neither term nor state.
const OTHER_LINES: usize = 8;

impl Style {
    pub(super) fn stepper(self, reply: &StepperReply, notation: &Notation) -> String {
        match reply {
            StepperReply::View(view) => self.view(view, notation),
            StepperReply::Redexes(redexes) if redexes.is_empty() => "there is no redex\n".into(),
            StepperReply::Redexes(redexes) => self.redexes(redexes, &notation.limited(BRIEF)),
            StepperReply::Message(message) => format!("{message}\n"),
            StepperReply::Help => help::text(&Topic::Stepper),
        }
    }

    fn view(self, view: &StepperView, notation: &Notation) -> String {
        // On a terminal each fact gets one line, so that the redex stays on the screen.
        let brief = notation.limited(
            self.width
                .map_or(BRIEF, |width| width.saturating_sub(30).max(20)),
        );
        let most_state = self
            .height
            .map_or(SHOWN_STATE, |height| (height / 8).clamp(1, SHOWN_STATE));
        let fact = |name: &str, text: Text| self.indented(&format!("  {name}: "), &text);
        let mut text: String = view
            .passed
            .iter()
            .map(|outcome| fact("passed the outcome", outcome_text(Some(outcome), &brief)))
            .collect();
        match &view.step {
            Some((before, rule, explanation)) => {
                let heading = self.paint(Ink::Strong, &format!("step {}", view.number));
                text += &format!(
                    "{heading}\n{}\n",
                    self.excerpt(before, Ink::Redex, notation)
                );
                text += &format!(
                    "  {} {explanation}\n",
                    self.paint(Ink::Rule, &format!("~{}~>", rule.name()))
                );
            }
            None => text += &format!("{}\n", self.paint(Ink::Strong, "start")),
        }
        text += &format!("{}\n", self.excerpt(&view.term, Ink::Result, notation));
        let earlier = view
            .earlier_type
            .as_ref()
            .map(|earlier| Text::from("(was ").then(brief.ty(earlier)).then(")"));
        text += &fact(
            "type",
            earlier
                .into_iter()
                .fold(notation.limited(BRIEF).ty(&view.ty), Text::then_hanging),
        );

        for (effect, notes) in &view.changes {
            let is_long = notes.len() > most_state;
            let shown: Vec<_> = notes
                .iter()
                .filter(|(_, is_new)| *is_new || !is_long)
                .take(most_state)
                .collect();
            for (note, is_new) in &shown {
                text += &self.paint(
                    if *is_new { Ink::Plain } else { Ink::Faint },
                    &fact(effect, note.text(&brief)),
                );
            }
            if is_long || notes.is_empty() {
                text += &fact(effect, if is_long { "..." } else { "empty" }.into());
            }
        }
        text.extend(
            view.output
                .iter()
                .map(|output| fact("output", notation.term(&Literal::text(&**output).into()))),
        );
        text + &match &view.status {
            Status::Running {
                is_paused: true, ..
            } => "  paused after a long run; the term may never end\n".into(),
            Status::Running {
                at_choice: true, ..
            } => "  a choice is next: `left` or `right` picks the branch to take first\n".into(),
            Status::Running { .. } => String::new(),
            Status::Ended {
                outcome,
                has_alternative,
            } => {
                let ending = outcome.as_ref().map_or_else(
                    || "  this branch fails\n".into(),
                    |_| {
                        fact(
                            "outcome",
                            outcome_text(outcome.as_ref(), &notation.limited(BRIEF)),
                        )
                    },
                );
                ending
                    + if *has_alternative {
                        "  the next step backtracks\n"
                    } else {
                        "  there is no further step\n"
                    }
            }
        }
    }

    fn excerpt(self, excerpt: &Excerpt, ink: Ink, notation: &Notation) -> String {
        let mut text = excerpt.text(&notation.limited(PRINTED));
        if excerpt.is_partial {
            text = Text::from("... ").then(text).then(" ...");
        }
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
