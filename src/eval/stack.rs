//! The evaluator's stack: the slots of its frames, and the callers that are waiting.

use std::rc::Rc;

use super::fault::{Address, Go};
use super::frames::{CallSite, FINISH};
use super::frozen::Frozen;
use super::segments::Delimiters;
use super::slots::{Slot, Slots};
use crate::effects::Fault;
use crate::support::{Halt, Limit};
use crate::values::{Datum, Pool};

/// A frame that waits for the result of a call.
#[derive(Clone, Copy)]
pub struct Caller {
    pub resume_at: Address,
    pub base: u32,
}

/// Those whose frames are on the stack itself, and not frozen.
pub struct Callers {
    pub waiting: Vec<Caller>,
    /// How many of them are below the innermost handler.
    pub floor: usize,
    /// How many there may be.
    pub room: usize,
}

impl Callers {
    #[inline(always)]
    pub fn has_room_for(&self, more: usize) -> bool {
        self.waiting.len() + (more - 1) < self.room
    }

    #[inline(always)]
    pub fn push(&mut self, resume_at: Address, base: usize) {
        self.waiting.push(Caller {
            resume_at,
            base: base as u32,
        });
    }

    /// Whether the caller of the current frame is among them.
    #[inline(always)]
    pub fn has_caller(&self) -> bool {
        self.waiting.len() > self.floor
    }

    #[inline(always)]
    pub fn pop_caller(&mut self) -> Caller {
        self.waiting.pop().expect("there is a caller")
    }
}

pub struct Stack {
    pub slots: Vec<Datum>,
    /// Where the current frame begins.
    pub base: usize,
    /// Where it ends. This is not kept up while its code runs, since the compiler knows it.
    pub top: usize,
    pub callers: Callers,
    pub pool: Pool,
    /// The frames between the innermost handler and `callers`.
    pub(super) frozen: Option<Rc<Frozen>>,

    pub delimiters: Delimiters,
    /// How many of the innermost handlers are hidden, because a clause of the last of them is running in place.
    pub hidden: u32,
    pub(super) most_frames: usize,
}

impl Stack {
    pub fn new(depth_limit: usize) -> Stack {
        // The bottom frame does not count.
        let most_frames = depth_limit.saturating_add(1);
        Stack {
            slots: Vec::new(),
            base: 0,
            top: 0,
            callers: Callers {
                waiting: vec![Caller {
                    resume_at: FINISH,
                    base: 0,
                }],
                floor: 0,
                room: most_frames,
            },
            pool: Pool::default(),
            frozen: None,

            delimiters: Delimiters::default(),
            hidden: 0,
            most_frames,
        }
    }

    #[inline(always)]
    pub fn get(&self, slot: Slot) -> &Datum {
        &self.slots[self.base + slot as usize]
    }

    #[inline(always)]
    pub fn frame(&self) -> &[Datum] {
        &self.slots[self.base..self.top]
    }

    #[inline(always)]
    pub fn frame_mut(&mut self) -> &mut [Datum] {
        &mut self.slots[self.base..self.top]
    }

    /// Sees to it that there are this many slots.
    #[inline(always)]
    pub fn reserve(&mut self, length: usize) {
        if self.slots.len() < length {
            self.grow(length);
        }
    }

    #[cold]
    fn grow(&mut self, length: usize) {
        const MOST_AHEAD: usize = 4096;
        self.slots
            .resize(length + length.min(MOST_AHEAD), Datum::UNIT);
    }

    #[inline(always)]
    pub fn push(&mut self, datum: Datum) {
        self.reserve(self.top + 1);
        self.slots[self.top..].put(0, datum);
        self.top += 1;
    }

    #[inline(always)]
    pub fn push_all(&mut self, data: &[Datum]) {
        self.reserve(self.top + data.len());
        self.slots[self.top..].put_all(0, data);
        self.top += data.len();
    }

    /// Puts these before all that is in the current frame.
    #[inline]
    pub fn push_in_front(&mut self, data: &[Datum]) {
        let later = self.top - self.base;
        self.top += data.len();
        self.reserve(self.top);
        let frame = self.frame_mut();
        for slot in (0..later).rev() {
            frame.swap(slot, slot + data.len());
        }
        frame.put_all(0, data);
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Datum {
        self.top -= 1;
        std::mem::take(&mut self.slots[self.top])
    }

    /// Takes a slot out of the current frame. Those after it move down.
    pub fn remove(&mut self, slot: usize) -> Datum {
        self.frame_mut()[slot..].rotate_left(1);
        self.pop()
    }

    /// Gives up the slots of the stack from `start` on.
    #[inline(always)]
    pub fn truncate(&mut self, start: usize) {
        self.slots[..].clear(start as Slot, self.top as Slot, &mut self.pool);
        self.top = start;
    }

    /// Begins a frame with the slots from `start` up. The current one goes on at `resume_at`.
    #[inline(always)]
    pub fn open_frame(&mut self, start: usize, resume_at: Address) -> Go<()> {
        if !self.callers.has_room_for(1) {
            return Err(self.too_deep());
        }
        self.callers.push(resume_at, self.base);
        self.base = start;
        Ok(())
    }

    #[cold]
    pub(super) fn too_deep(&self) -> Box<Fault> {
        Halt::Exceeded {
            limit: Limit::Depth,
            bound: self.most_frames - 1,
        }
        .into()
    }

    /// Makes the slots from `start` up the whole of the current frame.
    #[inline]
    pub fn replace_frame(&mut self, start: usize) {
        let count = self.top - start;
        for offset in 0..count {
            self.slots.swap(self.base + offset, start + offset);
        }
        self.truncate(self.base + count);
    }

    /// Makes a frame that holds the call's arguments.
    #[inline(always)]
    pub fn begin_call(&mut self, site: &CallSite) -> Go<()> {
        let frame = &mut self.slots[self.base..];
        let start = self.base + site.start as usize;
        self.top = start + site.arguments as usize;
        if site.is_tail {
            site.move_arguments(frame, &mut self.pool);
            return Ok(());
        }
        site.copy_arguments(frame);
        self.open_frame(start, site.resume_at)
    }

    /// Drops the current frame, and says where its caller goes on.
    #[inline(always)]
    pub fn close_frame(&mut self) -> Address {
        self.truncate(self.base);
        if !self.callers.has_caller() {
            return self.thaw();
        }
        let Caller { resume_at, base } = self.callers.pop_caller();
        self.base = base as usize;
        resume_at
    }

    #[inline(always)]
    pub fn return_with(&mut self, result: Datum) -> Address {
        let resume_at = self.close_frame();
        self.push(result);
        resume_at
    }
}
