//! The tree of a search, with the moment at which each thing happened to each branch.

use serde::Serialize;

use crate::calculus::Kind;
use crate::calculus::print::Notation;
use crate::effects::{Outcome, Piece};
use crate::machine::{Machine, Move};
use crate::render::outcome_text;

const LABEL_BYTES: usize = 48;

#[derive(Default, Serialize)]
pub struct Branch {
    parent: Option<usize>,
    label: String,
    pub opened: usize,
    entered: Option<usize>,
    ended: Option<usize>,
    /// A branch that fails has none.
    outcome: Option<String>,
    /// When a raise or a jump threw it away untried.
    dropped: Option<usize>,
}

pub struct Branches {
    /// In the order of their opening. The first is the root.
    pub all: Vec<Branch>,
    current: usize,
    /// Oldest first, as the machine has them.
    waiting: Vec<usize>,
}

fn alternatives_in(machine: &Machine) -> usize {
    let lines = machine.world.view().flat_map(|(_, lines)| lines);
    let pieces = lines.flat_map(|line| line.0);
    pieces
        .filter(|piece| matches!(piece, Piece::Branch(_)))
        .count()
}

impl Branches {
    pub fn new() -> Branches {
        let root = Branch {
            entered: Some(0),
            ..Branch::default()
        };
        Branches {
            all: vec![root],
            current: 0,
            waiting: Vec::new(),
        }
    }

    fn open(&mut self, parent: usize, label: String, at: usize) -> usize {
        self.all.push(Branch {
            parent: Some(parent),
            label,
            opened: at,
            ..Branch::default()
        });
        self.all.len() - 1
    }

    fn enter(&mut self, branch: usize, at: usize) {
        self.current = branch;
        self.all[branch].entered = Some(at);
    }

    /// `choice` has been made, with its alternatives in the order in which they are tried.
    pub fn split(&mut self, at: usize, choice: &Move, after: &Machine, notation: &Notation) {
        let notation = notation.limited(LABEL_BYTES);
        let mut opened = Vec::new();
        for call in choice.cursor.focus.spine().1 {
            if let Kind::Apply(_, alternative) = call.kind() {
                let label = notation.term(alternative).to_string();
                opened.push(self.open(self.current, label, at));
            }
        }
        if let Some((first, others)) = opened.split_first() {
            self.enter(*first, at);
            self.waiting.extend(others.iter().rev());
        }
        self.drop_lost(at, after);
    }

    pub fn end(&mut self, at: usize, outcome: Option<&Outcome>, notation: &Notation) {
        let notation = notation.limited(LABEL_BYTES);
        let branch = &mut self.all[self.current];
        branch.ended = Some(at);
        branch.outcome = outcome.map(|_| outcome_text(outcome, &notation).to_string());
    }

    /// The machine has backtracked.
    pub fn resume(&mut self, at: usize, after: &Machine) {
        self.keep_waiting(alternatives_in(after) + 1, at);
        // A jump can bring back an alternative that was already tried.
        let branch = match self.waiting.pop() {
            Some(branch) => branch,
            None => self.open(0, "an earlier alternative".into(), at),
        };
        self.enter(branch, at);
    }

    /// Marks the alternatives that the machine no longer has.
    pub fn drop_lost(&mut self, at: usize, after: &Machine) {
        if !self.waiting.is_empty() {
            self.keep_waiting(alternatives_in(after), at);
        }
    }

    pub fn keep_waiting(&mut self, count: usize, at: usize) {
        for branch in self.waiting.split_off(count.min(self.waiting.len())) {
            self.all[branch].dropped = Some(at);
        }
    }
}
