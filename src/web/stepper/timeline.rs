//! A reduction as the list of its configurations, worked out some way ahead of the one that is shown.

use serde::Deserialize;

use super::branches::Branches;
use crate::calculus::Type;
use crate::effects::Outcome;
use crate::machine::{Cursor, Machine, Move, Rule, Step, Strategy};
use crate::session::{Error, Turn};
use crate::support::{Halt, Meter};
use crate::typing::Typed;

/// The timeline grows by this many steps when less than half as many are left.
const STRETCH: usize = 1000;
/// Each configuration is kept, so an endless term is followed only so far.
const MOST_STEPS: usize = 100_000;
/// How many redexes of one term can be picked.
pub const MOST_REDEXES: usize = 60;

/// A step that the user chose.
#[derive(Deserialize, PartialEq)]
pub struct Pick {
    at: usize,
    /// Its number among all redexes, from 0. Without one it is the strategy's.
    redex: Option<usize>,
    /// For a choice: the alternative to take first, from 0.
    first: usize,
}

pub struct Moment {
    pub machine: Machine,
    /// The step that led here, and the cursor on its redex.
    pub step: Option<(Cursor, Step)>,
    /// How many bytes have been printed.
    pub printed: usize,
    /// Whether the strategy knows that all to the left of the cursor is finished.
    is_in_order: bool,
}

pub struct Timeline {
    strategy: Strategy,
    pub ty: Type,
    pub moments: Vec<Moment>,
    pub output: String,
    /// Each with the number of the moment at which its branch ended.
    pub outcomes: Vec<(usize, Outcome)>,
    pub branches: Branches,
    pub has_ended: bool,
}

impl Timeline {
    pub fn new(turn: &Turn, typed: &Typed) -> Result<Timeline, Error> {
        let start = Moment {
            machine: turn.machine(typed)?,
            step: None,
            printed: 0,
            is_in_order: true,
        };
        Ok(Timeline {
            strategy: turn.state().settings.strategy,
            ty: typed.ty.clone(),
            moments: vec![start],
            output: String::new(),
            outcomes: Vec::new(),
            branches: Branches::new(),
            has_ended: false,
        })
    }

    /// The strategy's move at a moment, or `None` if its branch is over.
    pub fn next_move(&self, at: usize, meter: &Meter) -> Result<Option<Move>, Halt> {
        let moment = &self.moments[at];
        let mut machine = moment.machine.clone();
        if !moment.is_in_order {
            machine.rewind();
        }
        machine.next_move(self.strategy, meter)
    }

    /// The move that is made at a moment.
    fn chosen_move(
        &self,
        at: usize,
        pick: Option<&Pick>,
        meter: &Meter,
    ) -> Result<Option<Move>, Halt> {
        match pick.and_then(|pick| pick.redex) {
            Some(number) => {
                let moves = self.moments[at].machine.moves(MOST_REDEXES, meter)?;
                Ok(moves.into_iter().nth(number))
            }
            None => self.next_move(at, meter),
        }
    }

    pub fn look_ahead(&mut self, at: usize, picks: &[Pick], turn: &Turn) -> Result<(), Error> {
        let at = at.min(MOST_STEPS);
        if self.moments.len() > at + STRETCH / 2 {
            return Ok(());
        }
        let horizon = MOST_STEPS.min((at + STRETCH / 2 + 1).next_multiple_of(STRETCH));
        while !self.has_ended && self.moments.len() <= horizon {
            let last = self.moments.len() - 1;
            self.advance(picks.iter().find(|pick| pick.at == last), turn)?;
        }
        Ok(())
    }

    fn advance(&mut self, pick: Option<&Pick>, turn: &Turn) -> Result<(), Error> {
        let meter = &*turn.meter;
        let at = self.moments.len() - 1;
        let written = self.chosen_move(at, pick, meter)?;
        let first = pick.map_or(0, |pick| pick.first);
        let preferred = written.as_ref().and_then(|next| next.preferring(first));
        let mut machine = self.moments[at].machine.clone();
        let before = match &written {
            Some(written) => written.cursor.clone(),
            None => Cursor::new(machine.cursor.whole(), true),
        };

        let mut printed = String::new();
        let out = &mut |text: &str| printed.push_str(text);
        let progress = machine.make(preferred.clone().or(written), meter, out)?;
        let (step, outcome) = machine.go_on(progress, meter, out)?;
        self.output += &printed;

        let is_backtrack = step
            .as_ref()
            .is_some_and(|step| step.rule == Rule::Backtrack);
        if step.is_none() || is_backtrack {
            self.branches.end(at, outcome.as_ref(), &turn.notation);
            // What was held back until the outcome is shown with the outcome.
            self.moments[at].printed = self.output.len();
        }
        self.outcomes.extend(outcome.map(|outcome| (at, outcome)));
        let Some(step) = step else {
            self.branches.keep_waiting(0, at);
            self.has_ended = true;
            return Ok(());
        };
        if let Some(choice) = &preferred {
            self.branches
                .split(at + 1, choice, &machine, &turn.notation);
        } else if is_backtrack {
            self.branches.resume(at + 1, &machine);
        } else if matches!(step.rule, Rule::Effect(_)) {
            self.branches.drop_lost(at + 1, &machine);
        }
        self.moments.push(Moment {
            machine,
            step: Some((before, step)),
            printed: self.output.len(),
            is_in_order: pick.is_none() && !is_backtrack,
        });
        Ok(())
    }
}
