//! The evaluator's stack. To capture it, its frames are frozen into a shared list, from which they
//! are copied back one at a time as they are returned to. So a `choose` costs the same at any depth.

use std::rc::Rc;

use smallvec::SmallVec;

use super::clauses::Installed;
use super::fault::{Address, Go};
use super::frames::{CallSite, FINISH, LEAVE_HANDLER, LEAVE_SEGMENT, Slot};
use crate::effects::{Continuation, Fault};
use crate::support::{Halt, Limit, List, deep};
use crate::values::{Data, Datum};

/// A caller that is waiting.
#[derive(Clone, Copy)]
struct Frame {
    resume_at: Address,
    base: u32,
}

pub struct Frozen {
    resume_at: Address,
    slots: SmallVec<[Datum; 6]>,
    /// Within its segment.
    below: Option<Rc<Frozen>>,
    depth: u32,
    /// Whether this frame or one of those is that of a `try t catch e => u`.
    pub has_try: bool,
    /// Only in what an effect is given as the rest of the computation. That is no frame, but stands on top of them.
    delimiters: List<Delimiter>,
    hidden: u32,
}

impl Frozen {
    /// This frame and those below it.
    pub fn iter(&self) -> impl Iterator<Item = (Address, &[Datum])> {
        std::iter::successors(Some(self), |frame| frame.below.as_deref())
            .map(|frame| (frame.resume_at, &frame.slots[..]))
    }
}

/// Where a segment of the stack begins: at a handler of declared operations.
#[derive(Clone)]
pub struct Delimiter {
    pub handler: Rc<Installed>,
    /// If the segment was put back by a resumption that has a `try`: the effects' states at that time.
    pub resumed: Option<Datum>,
    /// How many handlers are hidden at the top of the segment below.
    pub hidden: u32,
    below: Option<Rc<Frozen>>,
    /// The number of frames in all the segments below.
    depth: usize,
}

impl Drop for Frozen {
    fn drop(&mut self) {
        deep(|| {
            self.slots.clear();
            self.below = None;
        });
    }
}

pub struct Stack {
    pub slots: Vec<Datum>,
    /// Where the current frame begins.
    pub base: usize,
    frames: Vec<Frame>,
    frozen: Option<Rc<Frozen>>,
    /// The frozen frame that was last returned to. A failure most often goes back to it.
    thawed: Option<Rc<Frozen>>,
    /// The innermost is on top. The frames above are all in its segment.
    pub delimiters: List<Delimiter>,
    /// How many of the innermost handlers are hidden, because a clause of the last of them is running in place.
    pub hidden: u32,
    depth_limit: usize,
    /// How many frames there may be above the frozen ones.
    room: usize,
}

impl Stack {
    pub fn new(depth_limit: usize) -> Stack {
        let frames = vec![Frame {
            resume_at: FINISH,
            base: 0,
        }];
        Stack {
            slots: Vec::new(),
            base: 0,
            frames,
            frozen: None,
            thawed: None,
            hidden: 0,
            delimiters: List::default(),
            depth_limit,
            room: depth_limit,
        }
    }

    #[inline(always)]
    pub fn get(&self, slot: Slot) -> &Datum {
        &self.slots[self.base + slot as usize]
    }

    /// For a slot that is about to be dropped.
    #[inline(always)]
    pub fn take(&mut self, slot: Slot) -> Datum {
        std::mem::take(&mut self.slots[self.base + slot as usize])
    }

    #[inline(always)]
    pub fn push(&mut self, datum: Datum) {
        self.slots.push(datum);
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Datum {
        self.slots.pop().unwrap_or_default()
    }

    #[inline(always)]
    pub fn truncate(&mut self, length: usize) {
        Datum::truncate(&mut self.slots, length);
    }

    #[inline(always)]
    pub fn frame(&self) -> &[Datum] {
        &self.slots[self.base..]
    }

    #[inline(always)]
    pub fn copies(&self, slots: &[Slot]) -> Data {
        let copy = |slot: &Slot| self.get(*slot).clone();
        match slots {
            [only] => Data::from_buf_and_len([copy(only), Datum::UNIT, Datum::UNIT], 1),
            [first, second] => Data::from_buf_and_len([copy(first), copy(second), Datum::UNIT], 2),
            [first, second, third] => Data::from_buf([copy(first), copy(second), copy(third)]),
            _ => Data::from_vec(slots.iter().map(copy).collect()),
        }
    }

    #[inline(always)]
    pub fn push_all(&mut self, data: &[Datum]) {
        for datum in data {
            self.slots.push(datum.clone());
        }
    }

    /// Begins a frame with the slots from `start` up. The current one goes on at `resume_at`.
    #[inline(always)]
    pub fn open_frame(&mut self, start: usize, resume_at: Address) -> Go<()> {
        if self.frames.len() > self.room {
            return Err(self.too_deep());
        }
        self.frames.push(Frame {
            resume_at,
            base: self.base as u32,
        });
        self.base = start;
        Ok(())
    }

    #[cold]
    fn too_deep(&self) -> Box<Fault> {
        Halt::Exceeded {
            limit: Limit::Depth,
            bound: self.depth_limit,
        }
        .into()
    }

    /// Makes the slots from `start` up the whole of the current frame.
    #[inline(always)]
    pub fn replace_frame(&mut self, start: usize) {
        let count = self.slots.len() - start;
        (0..count).for_each(|offset| self.slots.swap(self.base + offset, start + offset));
        self.truncate(self.base + count);
    }

    /// Makes a frame that holds the call's arguments.
    #[inline(always)]
    pub fn begin_call(&mut self, site: &CallSite, resume_at: Address) -> Go<()> {
        if site.is_tail {
            let frame = &mut self.slots[self.base..];
            site.slots
                .iter()
                .enumerate()
                .for_each(|(place, slot)| frame.swap(place, *slot as usize));
            self.truncate(self.base + site.slots.len());
            return Ok(());
        }
        let start = self.slots.len() - site.on_top as usize;
        for slot in &site.slots {
            self.push(self.get(*slot).clone());
        }
        self.open_frame(start, resume_at)
    }

    /// Drops the current frame, and says where its caller goes on.
    #[inline(always)]
    pub fn close_frame(&mut self) -> Address {
        self.truncate(self.base);
        let Some(Frame { resume_at, base }) = self.frames.pop() else {
            return self.thaw();
        };
        self.base = base as usize;
        resume_at
    }

    #[inline(always)]
    pub fn return_with(&mut self, result: Datum) -> Address {
        let resume_at = self.close_frame();
        self.push(result);
        resume_at
    }

    #[inline(always)]
    fn thaw(&mut self) -> Address {
        let frame = self
            .frozen
            .take()
            .expect("the bottom frame finishes the branch");
        self.push_all(&frame.slots);
        self.set_frozen(frame.below.clone());
        self.thawed.insert(frame).resume_at
    }

    #[inline]
    pub fn set_frozen(&mut self, frozen: Option<Rc<Frozen>>) {
        self.frozen = frozen;
        self.room = self.depth_limit.saturating_sub(self.frozen_depth());
    }

    #[inline]
    fn frozen_depth(&self) -> usize {
        self.frozen.as_ref().map_or(0, |top| top.depth as usize)
            + self.delimiters.top().map_or(0, |top| top.depth)
    }

    /// Begins a segment under the current frame.
    #[inline]
    pub fn begin_segment(&mut self, handler: Rc<Installed>, resumed: Option<Datum>) -> Go<()> {
        self.capture();
        let depth = self.frozen_depth() + 1;
        if depth > self.depth_limit {
            return Err(self.too_deep());
        }
        self.delimiters.push(Delimiter {
            handler,
            resumed,
            hidden: std::mem::take(&mut self.hidden),
            below: self.frozen.take(),
            depth,
        });
        self.set_frozen(None);
        Ok(())
    }

    /// Ends the innermost segment, of which only the current frame is left.
    #[inline]
    pub fn end_segment(&mut self) -> Delimiter {
        let mut delimiter = self.delimiters.pop().expect("a segment has a delimiter");
        self.set_frozen(delimiter.below.take());
        self.hidden = delimiter.hidden;
        delimiter
    }

    /// Takes the innermost segment away from under the current frame.
    #[inline]
    pub fn take_segment(&mut self) -> (Rc<Frozen>, Delimiter) {
        self.capture();
        (
            self.frozen.take().expect("a segment has a frame"),
            self.end_segment(),
        )
    }

    /// Freezes all that lies below the current frame.
    #[inline(always)]
    pub fn capture(&mut self) {
        if !self.frames.is_empty() {
            self.freeze();
        }
    }

    /// All that lies below the current frame, for an effect to keep. Under handlers it is made in `made`.
    #[inline(always)]
    pub fn continuation<'s>(&'s self, made: &'s mut Option<Rc<Frozen>>) -> Option<&'s Rc<Frozen>> {
        if self.delimiters.is_empty() {
            return self.frozen.as_ref();
        }
        Some(made.insert(Rc::new(Frozen {
            resume_at: LEAVE_SEGMENT,
            slots: SmallVec::new(),
            below: self.frozen.clone(),
            depth: 0,
            has_try: false,
            delimiters: self.delimiters.clone(),
            hidden: self.hidden,
        })))
    }

    #[inline(never)]
    fn freeze(&mut self) {
        let ends = self
            .frames
            .iter()
            .skip(1)
            .map(|frame| frame.base as usize)
            .chain([self.base]);
        let mut slots = self.slots.drain(..self.base);
        let frozen =
            self.frames
                .iter()
                .zip(ends)
                .fold(self.frozen.take(), |below, (frame, end)| {
                    let slots = slots.by_ref().take(end - frame.base as usize).collect();
                    let depth = below.as_ref().map_or(0, |below| below.depth) + 1;
                    Some(Rc::new(Frozen {
                        resume_at: frame.resume_at,
                        slots,
                        has_try: frame.resume_at == LEAVE_HANDLER
                            || below.as_ref().is_some_and(|below| below.has_try),
                        below,
                        depth,
                        delimiters: List::default(),
                        hidden: 0,
                    }))
                });
        drop(slots);
        self.frames.clear();
        self.base = 0;
        self.set_frozen(frozen);
    }

    /// Replaces everything by an empty frame on top of `continuation`.
    #[inline(always)]
    pub fn resume(&mut self, continuation: &Continuation) {
        self.truncate(0);
        self.frames.clear();
        self.base = 0;
        let thawed = self
            .thawed
            .take()
            .filter(|thawed| std::ptr::addr_eq(Rc::as_ptr(thawed), Rc::as_ptr(continuation)));
        let top: Rc<Frozen> = thawed.unwrap_or_else(|| {
            continuation
                .clone()
                .downcast()
                .expect("one entry is run by one evaluator")
        });
        if top.delimiters.is_empty() && self.delimiters.is_empty() {
            return self.set_frozen(Some(top));
        }
        self.delimiters = top.delimiters.clone();
        self.hidden = top.hidden;
        self.set_frozen(if top.delimiters.is_empty() {
            Some(top)
        } else {
            top.below.clone()
        });
    }
}
