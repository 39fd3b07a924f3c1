//! The state of one evaluation. `execute.rs` and `apply.rs` hold what it does.

use std::rc::Rc;

use super::fault::{Address, Go};
use super::frames::{Mode, PAUSE, REMEMBER};
use super::program::SharedTerms;
use super::stack::Stack;
use super::unrolling::Unrollings;
use crate::calculus::Term;
use crate::effects::{Outcome, World};
use crate::support::{Limit, Meter};
use crate::values::{Datum, Template};

pub struct Thread<'a> {
    pub world: World,
    pub stack: Stack,
    pub meter: &'a Meter,
    /// Why the loop is to be left, when it goes to `PAUSE`.
    pub pause: Option<Pause>,
    /// That of the entry as a whole.
    pub mode: Mode,
    pub unrollings: Unrollings,
    /// Whether a `try t catch e => u` has been inside a handler of declared operations.
    pub has_try_under_handler: bool,
    /// The variables of a match, on their way to the stack.
    pub matched: Vec<Datum>,
    calls_until_poll: usize,
}

pub enum Pause {
    /// The frame is ready, but the code is not.
    Compile(Rc<Template>, Mode),
    Outcome(Outcome),
}

impl<'a> Thread<'a> {
    pub fn new(term: &Term, is_computation: bool, world: World, meter: &'a Meter) -> Self {
        let mode = if is_computation {
            Mode::Run
        } else {
            Mode::Compute
        };
        Thread {
            world,
            stack: Stack::new(meter.bound(Limit::Depth)),
            meter,
            pause: Some(Pause::Compile(Rc::new(Template::new(term, 0)), mode)),
            unrollings: Unrollings::default(),
            has_try_under_handler: false,
            matched: Vec::new(),
            mode,
            calls_until_poll: Meter::POLL_EVERY,
        }
    }

    /// Every loop goes through a call, so this is where the meter is consulted.
    #[inline(always)]
    pub fn count_call(&mut self) -> Go<()> {
        self.calls_until_poll -= 1;
        if self.calls_until_poll == 0 {
            self.poll()
        } else {
            Ok(())
        }
    }

    #[cold]
    fn poll(&mut self) -> Go<()> {
        self.calls_until_poll = Meter::POLL_EVERY;
        Ok(self.meter.spend(Meter::POLL_EVERY, 0)?)
    }

    /// Where the code of a function begins. If there is none yet, the loop pauses to compile it.
    #[inline(always)]
    pub fn enter(&mut self, template: &Rc<Template>, mode: Mode) -> Address {
        template.code[mode as usize]
            .get()
            .unwrap_or_else(|| self.pause(Pause::Compile(template.clone(), mode)))
    }

    #[cold]
    pub fn pause(&mut self, reason: Pause) -> Address {
        self.pause = Some(reason);
        PAUSE
    }

    /// Computes a shared term in the current frame, which must be empty.
    pub fn compute_shared(&mut self, number: u32, shared: &SharedTerms) -> Go {
        self.stack.push(i64::from(number).into());
        self.stack.open_frame(self.stack.slots.len(), REMEMBER)?;
        Ok(self.enter(&shared.terms[number as usize].thunk, Mode::Compute))
    }
}
