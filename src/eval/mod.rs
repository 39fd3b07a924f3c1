//! The fast evaluator: bytecode with its stack on the heap. It must agree with the machine under
//! the `value` strategy, down to the printed form of functions.

mod apply;
mod building;
mod choices;
mod clauses;
mod compile;
mod contexts;
mod decision;
mod equality;
mod execute;
mod fault;
mod frames;
mod frozen;
mod handlers;
mod inner_loop;
mod instantiation;
mod instruction;
mod operands;
mod operate;
mod passing;
mod perform;
mod program;
mod segments;
mod slots;
mod stack;
mod states;
mod subject;
mod tagging;
mod tags;
mod thread;
mod unrolling;
mod versions;

pub use program::Program;

use crate::calculus::Term;
use crate::effects::{Effects, Fault, Outcome, Sink, World};
use crate::machine::{Machine, Progress, Strategy};
use crate::support::Meter;
use thread::Thread;

/// The outcomes of one entry, found one at a time.
pub struct Evaluation<'a> {
    engine: Engine<'a>,
    meter: &'a Meter,
    has_begun: bool,
}

enum Engine<'a> {
    Fast(Box<Thread<'a>>, &'a mut Program),
    Machine(Box<Machine>, Strategy),
}

impl<'a> Evaluation<'a> {
    /// Neither the term nor the effects' state may be symbolic.
    pub fn fast(
        term: &Term,
        is_computation: bool,
        effects: &Effects,
        program: &'a mut Program,
        meter: &'a Meter,
    ) -> Self {
        program.versions.renew_budget();
        let thread = Thread::new(term, is_computation, World::new(effects), meter);
        Evaluation {
            engine: Engine::Fast(Box::new(thread), program),
            meter,
            has_begun: false,
        }
    }

    pub fn stepwise(machine: Machine, strategy: Strategy, meter: &'a Meter) -> Self {
        Evaluation {
            engine: Engine::Machine(Box::new(machine), strategy),
            meter,
            has_begun: false,
        }
    }

    pub fn next_outcome(&mut self, out: Sink) -> Result<Option<Outcome>, Fault> {
        let mut must_backtrack = std::mem::replace(&mut self.has_begun, true);
        match &mut self.engine {
            Engine::Fast(thread, program) => thread.next_outcome(program, out),
            Engine::Machine(machine, strategy) => loop {
                if must_backtrack && machine.backtrack(self.meter, out)?.is_none() {
                    return Ok(None);
                }
                must_backtrack = match machine.advance(*strategy, self.meter, out)? {
                    Progress::Ended(Some(outcome)) => return Ok(Some(outcome)),
                    Progress::Ended(None) => true,
                    Progress::Stepped(_) => false,
                };
            },
        }
    }

    /// The effects as they are now, for the next entry.
    pub fn effects(&mut self) -> Effects {
        match &mut self.engine {
            Engine::Fast(thread, _) => thread.states.world().lasting(),
            Engine::Machine(machine, _) => machine.world.lasting(),
        }
    }
}
