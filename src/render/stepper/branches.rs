//! The branches that are waiting. They are numbered from the oldest, so each keeps its number.

use super::{BRIEF, PRINTED};
use crate::calculus::print::Notation;
use crate::reasoning::{StepperView, Waiting};
use crate::render::{Ink, Style, clipped, defused};

/// How many characters are shown before the place that matters.
const RUN_UP: usize = 12;

/// A branch on one line.
struct Printed {
    text: String,
    /// The byte at which the alternative begins.
    alternative: usize,
    is_partial: bool,
}

impl Printed {
    fn new(branch: &Waiting, notation: &Notation) -> Printed {
        let text = branch.term.text(&notation.limited(PRINTED));
        Printed {
            alternative: text.focus().map_or(0, |focus| focus.start),
            text: text.to_string(),
            is_partial: branch.term.is_partial,
        }
    }

    /// At most `room` characters, from the start of a word just before the byte `place`.
    fn window(&self, place: usize, room: usize) -> String {
        let start = match self.text[..place].char_indices().rev().nth(RUN_UP) {
            Some((at, _)) => self.text[at..place]
                .find(' ')
                .map_or(at, |space| at + space + 1),
            None => 0,
        };
        let dots = if start > 0 || self.is_partial {
            "... "
        } else {
            ""
        };
        let rest = format!("{dots}{}", &self.text[start..]);
        clipped(&rest, room.saturating_sub("...".len())).into_owned()
    }

    /// Branches mostly begin alike, so of a long one the part around its alternative is shown.
    fn brief(&self, room: usize) -> String {
        if !self.is_partial && self.text.chars().count() <= room {
            return self.text.clone();
        }
        self.window(self.alternative, room)
    }

    /// The first byte, from its alternative on, at which it is not like `other`.
    fn difference(&self, other: &Printed) -> Option<usize> {
        let mut theirs = other.text[other.alternative..].chars();
        let mut ours = self.text[self.alternative..].char_indices();
        let (offset, _) = ours.find(|(_, c)| theirs.next() != Some(*c))?;
        Some(self.alternative + offset)
    }
}

/// If another branch would look the same, half of the room goes to where the two differ.
fn told_apart(branch: &Printed, all: &[Printed], room: usize) -> String {
    let brief = branch.brief(room);
    let difference = all
        .iter()
        .filter(|other| other.brief(room) == brief)
        .filter_map(|other| branch.difference(other))
        .max();
    match difference {
        Some(place) => {
            let alternative = branch.window(branch.alternative, room / 2);
            alternative.trim_end_matches("...").to_owned() + &branch.window(place, room / 2)
        }
        None => brief,
    }
}

fn branch_name(view: &StepperView, position: usize) -> String {
    format!("branch {} waiting", view.waiting_count - position)
}

impl Style {
    /// A line for each of the newest.
    pub(super) fn brief_branches(self, view: &StepperView, notation: &Notation) -> String {
        let newest = view.waiting.iter().take(self.state_rows());
        let all: Vec<_> = newest
            .map(|branch| Printed::new(branch, notation))
            .collect();
        let mut text = String::new();
        for (position, branch) in all.iter().enumerate() {
            let lead = format!("  {}: ", branch_name(view, position));
            let room = self
                .width
                .map_or(BRIEF, |width| width.saturating_sub(lead.len()).max(20));
            text += &format!("{lead}{}\n", defused(&told_apart(branch, &all, room)));
        }
        let left_out = view.waiting_count - all.len();
        if left_out > 0 {
            let line = format!("  {left_out} more waiting; `state` shows them\n");
            text += &self.paint_lines(Ink::Faint, &self.prose(&line));
        }
        text
    }

    /// Each with the state that it will go on with.
    pub(super) fn whole_branches(self, view: &StepperView, notation: &Notation) -> String {
        let chooser = view.effects.iter().find(|effect| effect.branches > 0);
        let mut text = String::new();
        for (position, branch) in view.waiting.iter().enumerate() {
            let name = match chooser {
                Some(chooser) if !self.keeps_state(view) => format!("{}: waiting", chooser.name),
                _ => branch_name(view, position),
            };
            text += &self.fact(&name, &branch.term.text(notation));
            for ((name, notes), present) in branch.state.iter().zip(&view.effects) {
                let lead = format!("    with {name}: ");
                for note in notes {
                    text += &self.indented(&lead, &note.text(notation));
                }
                if notes.is_empty() && present.length > present.branches {
                    text += &format!("{lead}empty\n");
                }
            }
        }
        let left_out = view.waiting_count - view.waiting.len();
        if left_out > 0 {
            text += &self.prose(&format!(
                "  {left_out} more waiting; `:set outcomes` says how many are shown\n"
            ));
        }
        text
    }
}
