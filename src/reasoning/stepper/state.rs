//! The state of the effects and the waiting branches, as the stepper shows them.

use rustc_hash::FxHashSet;

use super::Tools;
use super::view::SHOWN_NODES;
use crate::effects::{Line, Piece};
use crate::machine::{Machine, Note};
use crate::reasoning::Excerpt;
use crate::support::{Halt, Limit, Meter};

/// A large state is known by this many lines at each end. The step's label says what changed in between.
const END_LINES: usize = 50;
const SHOWN_BRANCHES: usize = 12;

/// The state of one effect.
pub struct EffectView {
    pub name: &'static str,
    pub lines: Vec<StateLine>,
    /// How many lines there are, with those that were left out.
    pub length: usize,
    /// How many of them are waiting branches.
    pub branches: usize,
    /// Whether it is not as it was last shown.
    pub has_changed: bool,
}

/// A cell, or whatever else an effect has.
pub struct StateLine {
    pub note: Note,
    pub is_new: bool,
    pub is_branch: bool,
}

/// A branch as it will be when it is resumed.
pub struct Waiting {
    /// Its focus is the alternative.
    pub term: Excerpt,
    /// Each effect's name and lines. It is filled in only if all of the state was asked for.
    pub state: Vec<(&'static str, Vec<Note>)>,
}

fn is_branch(line: &Line) -> bool {
    line.0.iter().any(|piece| matches!(piece, Piece::Branch(_)))
}

/// `shown` has each effect's lines as they were last shown, and is brought up to date.
pub(super) fn effect_views(
    machine: &Machine,
    is_whole: bool,
    shown: &mut Vec<Vec<String>>,
    tools: &Tools,
) -> Result<Vec<EffectView>, Halt> {
    let notation = tools.notation.limited(2000);
    let mut views = Vec::new();
    for (place, (name, all_lines)) in machine.world.view().enumerate() {
        shown.resize(shown.len().max(place + 1), Vec::new());
        let known: FxHashSet<&String> = shown[place].iter().collect();
        let mut lines = Vec::new();
        let mut texts = Vec::new();
        for (at, line) in all_lines.iter().enumerate() {
            let is_near_an_end = at < END_LINES || at + END_LINES >= all_lines.len();
            if !is_near_an_end && (!is_whole || is_branch(line)) {
                continue;
            }
            let note = Note::of(line, tools.meter)?;
            let text = note.text(&notation).to_string();
            lines.push(StateLine {
                note,
                is_new: !known.contains(&text),
                is_branch: is_branch(line),
            });
            if is_near_an_end {
                texts.push(text);
            }
        }
        views.push(EffectView {
            name,
            lines,
            length: all_lines.len(),
            branches: all_lines.iter().filter(|line| is_branch(line)).count(),
            has_changed: shown[place] != texts,
        });
        shown[place] = texts;
    }
    Ok(views)
}

/// Backtracks on a copy of the machine, so each branch has just the state that the stack of effects gives it.
pub(super) fn waiting_branches(
    machine: &Machine,
    count: usize,
    is_whole: bool,
    tools: &Tools,
) -> Result<Vec<Waiting>, Halt> {
    let meter = tools.meter;
    let most = if is_whole {
        meter.bound(Limit::Outcomes)
    } else {
        SHOWN_BRANCHES
    };
    let mut resumed = machine.clone();
    let mut branches = Vec::new();
    while branches.len() < count.min(most) && resumed.backtrack(meter, &mut |_| {})?.is_some() {
        branches.push(if is_whole {
            Waiting {
                term: Excerpt::whole(&resumed.cursor),
                state: state_without_branches(&resumed, meter)?,
            }
        } else {
            Waiting {
                term: Excerpt::near(&resumed.cursor, SHOWN_NODES),
                state: Vec::new(),
            }
        });
    }
    Ok(branches)
}

fn state_without_branches(
    machine: &Machine,
    meter: &Meter,
) -> Result<Vec<(&'static str, Vec<Note>)>, Halt> {
    let mut state = Vec::new();
    for (name, lines) in machine.world.view() {
        meter.spend(lines.len(), 0)?;
        let notes = lines
            .iter()
            .filter(|line| !is_branch(line))
            .map(|line| Note::of(line, meter));
        state.push((name, notes.collect::<Result<_, _>>()?));
    }
    Ok(state)
}
