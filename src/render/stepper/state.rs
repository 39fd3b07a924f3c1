//! The store, and the state of the other effects, below a step.

use unicode_width::UnicodeWidthStr;

use super::{BRIEF, ink_for};
use crate::calculus::print::Notation;
use crate::reasoning::{EffectView, StateLine, StepperView};
use crate::render::{Style, defused};
use crate::support::Sorting;

const SHOWN_LINES: usize = 12;
/// The most that is shown of a cell which shares its row.
const PACKED_CELL: usize = 24;

impl Style {
    pub(super) fn state(self, view: &StepperView, notation: &Notation) -> String {
        let mut text = String::new();
        for effect in &view.effects {
            let is_all_branches = effect.length > 0 && effect.branches == effect.length;
            if view.is_whole {
                for line in effect.lines.iter().filter(|line| !line.is_branch) {
                    text += &self.fact(effect.name, &line.note.text(notation));
                }
            } else if !self.keeps_state(view) || effect.length == 0 {
                text += &self.changes(effect, notation);
            } else if !is_all_branches {
                text += &self.kept(effect, view, notation);
            }
        }
        if view.is_whole {
            text += &self.whole_branches(view, notation);
        } else if self.keeps_state(view) {
            text += &self.brief_branches(view, notation);
        }
        text
    }

    /// The rows that one effect may take.
    pub(super) fn state_rows(self) -> usize {
        self.height
            .map_or(SHOWN_LINES, |height| (height / 8).clamp(1, SHOWN_LINES))
    }

    fn state_line(self, effect: &EffectView, line: &StateLine, notation: &Notation) -> String {
        let fact = self.fact(effect.name, &line.note.text(&self.brief(notation)));
        self.paint_lines(ink_for(line.is_new), &fact)
    }

    /// Nothing, if the effect's state is as it was. Of a long one, only the new lines.
    fn changes(self, effect: &EffectView, notation: &Notation) -> String {
        if !effect.has_changed {
            return String::new();
        }
        let is_long = effect.lines.len() > self.state_rows();
        let mut text: String = effect
            .lines
            .iter()
            .filter(|line| line.is_new || !is_long)
            .take(self.state_rows())
            .map(|line| self.state_line(effect, line, notation))
            .collect();
        if is_long {
            text += &self.fact(effect.name, &"...".into());
        } else if effect.lines.is_empty() {
            text += &self.fact(effect.name, &"empty".into());
        }
        text
    }

    /// A row for each cell. If there are too many they share rows, and the least relevant are left out.
    fn kept(self, effect: &EffectView, view: &StepperView, notation: &Notation) -> String {
        let lines: Vec<_> = effect.lines.iter().filter(|line| !line.is_branch).collect();
        if lines.len() <= self.state_rows() {
            let row = |line: &&StateLine| self.state_line(effect, line, notation);
            return lines.iter().map(row).collect();
        }
        let short = notation.limited(PACKED_CELL);
        let cells: Vec<String> = lines
            .iter()
            .map(|line| defused(line.note.text(&short).as_str()).into_owned())
            .collect();

        // First what has changed, then what the term mentions, and then the newest.
        let term = view.term.text(&notation.limited(10 * BRIEF));
        let is_mentioned = |cell: &str| {
            let mut words = term
                .as_str()
                .split(|c: char| c != '#' && !c.is_ascii_digit());
            words.any(|word| Some(word) == cell.split(' ').next())
        };
        let mut ranked: Vec<usize> = (0..cells.len()).rev().collect();
        ranked.order_by_key(|at| (!lines[*at].is_new, !is_mentioned(&cells[*at])));

        let lead = format!("  {}: ", effect.name);
        let room = self.width.unwrap_or(BRIEF).saturating_sub(lead.len());
        loop {
            let mut shown = ranked.clone();
            shown.order();
            let mut items: Vec<_> = shown
                .iter()
                .map(|at| (cells[*at].clone(), lines[*at].is_new))
                .collect();
            let left_out = effect.length - effect.branches - shown.len();
            if left_out > 0 {
                items.push((format!("{left_out} more in `state`"), false));
            }
            let rows = self.packed(&items, room);
            if rows.len() <= self.state_rows() || ranked.len() == 1 {
                return rows.iter().map(|row| format!("{lead}{row}\n")).collect();
            }
            ranked.pop();
        }
    }

    /// Rows of at most `room` columns. Each item comes with whether it is new.
    fn packed(self, items: &[(String, bool)], room: usize) -> Vec<String> {
        const SEPARATOR: &str = ";  ";
        let mut rows: Vec<String> = Vec::new();
        let mut used = 0;
        for (item, is_new) in items {
            let painted = self.paint(ink_for(*is_new), item);
            used += SEPARATOR.len() + item.width();
            match rows.last_mut() {
                Some(row) if used <= room => row.extend([SEPARATOR, &painted]),
                _ => {
                    rows.push(painted);
                    used = item.width();
                }
            }
        }
        rows
    }
}
