//! The state of one evaluation. `inner_loop.rs`, `execute.rs` and `apply.rs` hold what it does.

use std::rc::Rc;

use super::fault::{Address, Go};
use super::frames::{Mode, PAUSE, REMEMBER};
use super::program::SharedTerms;
use super::stack::Stack;
use super::states::States;
use super::unrolling::Unrollings;
use super::versions::Version;
use crate::calculus::Term;
use crate::effects::{Outcome, World};
use crate::support::{Limit, Meter};
use crate::values::Template;

pub struct Thread<'a> {
    pub states: States,
    pub stack: Stack,
    pub meter: &'a Meter,
    /// Why the loop is to be left, when it goes to `PAUSE`.
    pub pause: Option<Pause>,
    /// That of the entry as a whole.
    pub mode: Mode,
    pub unrollings: Unrollings,
    /// Whether a `try t catch e => u` has been inside a handler of declared operations.
    pub has_try_under_handler: bool,
    pub calls: Calls,
}

/// Every loop goes through a call, so that is where the meter is consulted.
pub struct Calls {
    until_poll: usize,
}

impl Calls {
    #[inline(always)]
    pub fn count(&mut self, meter: &Meter) -> Go<()> {
        self.until_poll -= 1;
        if self.until_poll == 0 {
            self.poll(meter)
        } else {
            Ok(())
        }
    }

    #[cold]
    fn poll(&mut self, meter: &Meter) -> Go<()> {
        self.until_poll = Meter::POLL_EVERY;
        Ok(meter.spend(Meter::POLL_EVERY, 0)?)
    }
}

pub enum Pause {
    /// The frame is ready, but the code is not.
    Compile(Rc<Template>, Mode),
    CompileVersion(Rc<Version>),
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
            states: States::new(world),
            stack: Stack::new(meter.bound(Limit::Depth)),
            meter,
            pause: Some(Pause::Compile(Rc::new(Template::new(term, 0)), mode)),
            unrollings: Unrollings::default(),
            has_try_under_handler: false,
            mode,
            calls: Calls {
                until_poll: Meter::POLL_EVERY,
            },
        }
    }

    #[inline(always)]
    pub fn count_call(&mut self) -> Go<()> {
        self.calls.count(self.meter)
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
        self.stack.open_frame(self.stack.top, REMEMBER)?;
        Ok(self.enter(&shared.terms[number as usize].thunk, Mode::Compute))
    }
}
