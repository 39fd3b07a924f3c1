//! One point of a reduction, and how the next comes from it.

use std::rc::Rc;

use crate::effects::{Fault, Outcome};
use crate::machine::{Cursor, Machine, Move, Rule, Step, Strategy};
use crate::support::{Halt, Limit, List, Meter};

const SHOWN_OUTPUT: usize = 200;

/// Copying one is cheap, which is how the stepper goes back.
#[derive(Clone)]
pub struct Moment {
    pub machine: Machine,
    /// How many steps the machine has made.
    pub number: usize,
    /// The redex or the call that led here, and what was done with it. The start has none.
    pub taken: Option<(Cursor, Stride)>,
    /// The end of what has been printed.
    pub output: Rc<str>,
    /// Of the branches that have been left, as many as the limit on outcomes allows.
    pub outcomes: List<Outcome>,
    pub outcome_count: usize,
    /// After a step that the strategy did not pick: the depth from which it must search again.
    pub search_from: Option<usize>,
}

/// What is shown as one step.
#[derive(Clone)]
pub enum Stride {
    Single(Step),
    /// From a call to the body of its function. Each of `bindings` is a redex that bound a parameter.
    IntoCall {
        steps: usize,
        bindings: Vec<Cursor>,
    },
    /// From a call to its result.
    OverCall {
        steps: usize,
    },
}

/// What comes of a move.
pub struct Advance {
    /// There is none after the last branch.
    pub next: Option<Moment>,
    /// Of the branch that the move leaves.
    pub outcome: Option<Outcome>,
    pub output: Rc<str>,
}

/// Keeps only the end of the output, with dots for the rest.
fn append(output: &mut Rc<str>, text: &str) {
    if !text.is_empty() {
        let joined = format!("{output}{text}");
        let start = joined
            .char_indices()
            .rev()
            .nth(SHOWN_OUTPUT)
            .map_or(0, |(at, _)| at);
        *output = format!("{}{}", if start > 0 { "..." } else { "" }, &joined[start..]).into();
    }
}

/// Moves out until at most `depth` frames are left.
pub fn climb(cursor: &mut Cursor, depth: usize) {
    while cursor.frames.len() > depth {
        cursor.up();
    }
}

impl Moment {
    pub fn start(machine: Machine) -> Moment {
        Moment {
            machine,
            number: 0,
            taken: None,
            output: "".into(),
            outcomes: List::default(),
            outcome_count: 0,
            search_from: None,
        }
    }

    /// The move that the strategy makes next, or `None` at the end of a branch.
    pub fn next_move(&self, strategy: Strategy, meter: &Meter) -> Result<Option<Move>, Halt> {
        let mut machine = self.machine.clone();
        if let Some(depth) = self.search_from {
            climb(&mut machine.cursor, depth);
        }
        machine.next_move(strategy, meter)
    }

    /// Makes the move, or without one leaves this branch.
    pub fn after(&self, chosen: Option<Move>, meter: &Meter) -> Result<Advance, Fault> {
        let mut machine = self.machine.clone();
        let mut output = self.output.clone();
        let out = &mut |text: &str| append(&mut output, text);
        let before = chosen.as_ref().map_or_else(
            || Cursor::new(machine.cursor.whole(), true),
            |chosen| chosen.cursor.clone(),
        );
        let progress = machine.make(chosen, meter, out)?;
        let (step, outcome) = machine.go_on(progress, meter, out)?;
        let mut outcomes = self.outcomes.clone();
        if let Some(outcome) = &outcome
            && outcomes.len() < meter.bound(Limit::Outcomes)
        {
            outcomes.push(outcome.clone());
        }
        let next = step.map(|step| Moment {
            machine,
            number: self.number + 1,
            search_from: (step.rule == Rule::Backtrack).then_some(0),
            taken: Some((before, Stride::Single(step))),
            output: output.clone(),
            outcomes,
            outcome_count: self.outcome_count + usize::from(outcome.is_some()),
        });
        Ok(Advance {
            next,
            outcome,
            output,
        })
    }
}
