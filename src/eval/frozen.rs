//! Capturing the stack. Its frames are frozen into a shared list, from which they are copied back one at a time as
//! they are returned to. So a `choose` costs the same at any depth.

use std::rc::Rc;

use smallvec::SmallVec;

use super::fault::Address;
use super::frames::{LEAVE_HANDLER, LEAVE_SEGMENT};
use super::segments::Delimiter;
use super::stack::Stack;
use crate::effects::Continuation;
use crate::support::{List, deep};
use crate::values::Datum;

pub struct Frozen {
    resume_at: Address,
    slots: SmallVec<[Datum; 8]>,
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
    /// What an effect has kept as the rest of the computation.
    pub fn of(continuation: Continuation) -> Rc<Frozen> {
        continuation
            .downcast()
            .expect("one entry is run by one evaluator")
    }
    /// This frame and those below it.
    pub fn iter(&self) -> impl Iterator<Item = (Address, &[Datum])> {
        std::iter::successors(Some(self), |frame| frame.below.as_deref())
            .map(|frame| (frame.resume_at, &frame.slots[..]))
    }
}

impl Drop for Frozen {
    /// The frames below may be very many. Values see to their own depth.
    #[inline]
    fn drop(&mut self) {
        if self
            .below
            .as_ref()
            .is_some_and(|below| Rc::strong_count(below) == 1)
        {
            deep(|| self.below = None);
        }
    }
}

impl Stack {
    /// Makes the topmost frozen frame the current one, in place of an empty one, and says where it goes on.
    #[inline(always)]
    pub(super) fn thaw(&mut self) -> Address {
        let frame = self
            .frozen
            .take()
            .expect("the bottom frame finishes the branch");
        self.push_all(&frame.slots);
        self.frozen = frame.below.clone();
        self.callers.room += 1;
        frame.resume_at
    }

    #[inline(always)]
    pub fn set_frozen(&mut self, frozen: Option<Rc<Frozen>>) {
        self.frozen = frozen;
        self.callers.room = self.most_frames.saturating_sub(self.frozen_depth());
    }

    /// How many frames and handlers there are, besides `callers`.
    #[inline(always)]
    pub(super) fn frozen_depth(&self) -> usize {
        self.frozen.as_ref().map_or(0, |top| top.depth as usize) + self.delimiters.depth()
    }

    /// Freezes the frames between the innermost handler and the current frame.
    #[inline(never)]
    pub(super) fn freeze_segment(&mut self) {
        let callers = &self.callers.waiting[self.callers.floor..];
        let Some(lowest) = callers.first().map(|caller| caller.base as usize) else {
            return;
        };
        let mut frozen = self.frozen.take();
        for (number, caller) in callers.iter().enumerate() {
            let end = callers
                .get(number + 1)
                .map_or(self.base, |next| next.base as usize);
            let slots = &mut self.slots[caller.base as usize..end];
            frozen = Some(Rc::new(Frozen {
                resume_at: caller.resume_at,
                slots: slots.iter_mut().map(std::mem::take).collect(),
                depth: frozen.as_ref().map_or(0, |below| below.depth) + 1,
                has_try: caller.resume_at == LEAVE_HANDLER
                    || frozen.as_ref().is_some_and(|below| below.has_try),
                below: frozen,
                delimiters: List::default(),
                hidden: 0,
            }));
        }
        self.callers.waiting.truncate(self.callers.floor);
        let start = std::mem::replace(&mut self.base, lowest);
        self.replace_frame(start);
        self.set_frozen(frozen);
    }

    /// Freezes all that lies below the current frame.
    #[inline(always)]
    pub fn capture(&mut self) {
        if self.delimiters.are_shared() && self.callers.waiting.is_empty() {
            return;
        }
        self.share_segments();
    }

    /// After `capture`: all that lies below the current frame, for an effect to keep.
    #[inline(always)]
    pub fn continuation(&self) -> Option<Rc<Frozen>> {
        if self.delimiters.shared.is_empty() {
            self.frozen.clone()
        } else {
            Some(self.with_segments())
        }
    }

    #[inline(never)]
    fn with_segments(&self) -> Rc<Frozen> {
        Rc::new(Frozen {
            resume_at: LEAVE_SEGMENT,
            slots: SmallVec::new(),
            below: self.frozen.clone(),
            depth: 0,
            has_try: false,
            delimiters: self.delimiters.shared.clone(),
            hidden: self.hidden,
        })
    }

    /// Replaces everything by an empty frame on top of `continuation`.
    #[inline(always)]
    pub fn resume(&mut self, top: Rc<Frozen>) {
        self.truncate(0);
        self.base = 0;
        self.callers.waiting.clear();
        self.callers.floor = 0;
        if top.delimiters.is_empty() && self.delimiters.is_empty() {
            return self.set_frozen(Some(top));
        }
        self.resume_segments(top);
    }

    #[inline(never)]
    fn resume_segments(&mut self, top: Rc<Frozen>) {
        self.delimiters.replace(top.delimiters.clone());
        self.hidden = top.hidden;
        self.set_frozen(if top.delimiters.is_empty() {
            Some(top)
        } else {
            top.below.clone()
        });
    }
}
