//! The built-in `choose`, and going back to an alternative.

use super::fault::{Address, Go, PROGRESS};
use super::frames::{Mode, PAUSE};
use super::program::SharedTerms;
use super::slots::{Slot, Slots};
use super::stack::Stack;
use super::states::{Alternative, States};
use super::thread::Thread;
use crate::effects::Sink;
use crate::values::{Datum, Object};

impl Stack {
    /// Keeps all that lies below the current frame, to run `computation` on it later.
    #[inline(always)]
    pub(super) fn open_alternative(&mut self, computation: Datum, states: &mut States) {
        self.capture();
        let continuation = self.continuation().expect("the bottom frame is frozen");
        states.keep(Alternative {
            continuation,
            computation,
        });
    }

    /// Resumes an alternative whose code is known, and says where that is.
    #[inline(always)]
    pub(super) fn resume_compiled(
        &mut self,
        Alternative {
            continuation,
            computation,
        }: Alternative,
    ) -> Address {
        let Some(Object::Applied(start, _, arguments)) = computation.object() else {
            unreachable!("{PROGRESS}")
        };
        let start = *start;
        self.resume(continuation);
        self.push_all(arguments);
        self.pool.release(computation);
        start
    }
}

impl Thread<'_> {
    /// Chooses between the computations in two slots.
    pub(super) fn choose(
        &mut self,
        left: Slot,
        right: Slot,
        shared: &mut SharedTerms,
        out: Sink,
    ) -> Go {
        let stack = &mut self.stack;
        let first = stack.get(left).clone();
        let second = stack.frame_mut().take(right);
        stack.open_alternative(second, &mut self.states);
        stack.truncate(stack.base);
        self.apply(first, Mode::Run, shared, out)
    }

    /// Resumes the newest alternative.
    pub(super) fn backtrack(&mut self, shared: &mut SharedTerms, out: Sink) -> Go {
        let Some(Alternative {
            continuation,
            computation,
        }) = self.states.newest_alternative()
        else {
            return Ok(PAUSE);
        };
        self.stack.resume(continuation);
        self.apply(computation, Mode::Run, shared, out)
    }
}
