//! The segments of the stack. Each handler of declared operations begins one.

use std::rc::Rc;

use super::clauses::{ClauseCode, Installed};
use super::fault::{Address, Go};
use super::frames::{Mode, PASS_STATE};
use super::frozen::Frozen;
use super::slots::Slot;
use super::stack::{Callers, Stack};
use crate::calculus::Constant;
use crate::support::List;
use crate::values::{Datum, Template};

/// Where a segment begins, with what must be known to go on in the segment below.
#[derive(Clone)]
pub struct Delimiter {
    pub handler: Rc<Installed>,
    /// If the segment was put back by a resumption that has a `try`: the effects' states at that time.
    pub resumed: Option<Datum>,
    /// How many handlers are hidden at the top of the segment below.
    pub hidden: u32,
    /// The frozen frames of that segment, and the number of callers below it.
    frozen: Option<Rc<Frozen>>,
    floor: usize,
    /// The number of frozen frames and handlers, from this one down.
    depth: usize,
}

/// The delimiters of the stack.
#[derive(Default)]
pub struct Delimiters {
    /// Those that were there when the whole stack was last captured, innermost first. All below them is frozen.
    pub(super) shared: List<Delimiter>,
    /// The others, innermost last.
    newer: Vec<Delimiter>,
}

impl Delimiters {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.newer.is_empty() && self.shared.is_empty()
    }

    #[inline(always)]
    pub(super) fn are_shared(&self) -> bool {
        self.newer.is_empty()
    }

    #[inline(always)]
    pub fn innermost(&self) -> Option<&Delimiter> {
        self.newer.last().or(self.shared.top())
    }

    #[inline(always)]
    pub(super) fn depth(&self) -> usize {
        self.innermost().map_or(0, |innermost| innermost.depth)
    }

    pub(super) fn replace(&mut self, shared: List<Delimiter>) {
        self.newer.clear();
        self.shared = shared;
    }
}

/// The handler that takes an operation.
pub struct Nearest<'s> {
    pub handler: &'s Rc<Installed>,
    pub clause: &'s ClauseCode,
    /// The number of segments down to it.
    pub count: u32,
    /// The number of the caller just below it, unless that is frozen.
    below: Option<usize>,
}

/// A way to run a clause on top of the stack.
pub enum InPlace<'s> {
    /// It ends by resuming.
    Answer(&'s Rc<Template>),
    /// It passes the state that is at this place of the stack.
    Step(&'s Rc<Template>, usize),
}

impl InPlace<'_> {
    /// Where its code is and how many arguments it takes, once it has been compiled.
    #[inline(always)]
    pub fn entry(&self) -> Option<(Address, Slot)> {
        let (InPlace::Answer(function) | InPlace::Step(function, _)) = self;
        Some((
            function.code[Mode::Run as usize].get()?,
            function.arity as Slot,
        ))
    }
}

impl<'s> Nearest<'s> {
    #[inline(always)]
    pub fn in_place(&self, callers: &Callers) -> Option<InPlace<'s>> {
        if let Some(answer) = &self.clause.answer {
            return Some(InPlace::Answer(answer));
        }
        let step = self.clause.step.as_ref()?;
        let below = callers.waiting[self.below?];
        (below.resume_at == PASS_STATE).then_some(InPlace::Step(step, below.base as usize))
    }
}

impl Delimiters {
    /// The nearest handler for an operation, among those that are not hidden.
    #[inline(always)]
    pub fn nearest(
        &self,
        operation: &Rc<Constant>,
        mut hidden: u32,
        callers: &Callers,
    ) -> Option<Nearest<'_>> {
        let mut newer = self.newer.iter();
        let mut shared = self.shared.iter();
        let mut floor = callers.floor;
        let mut count = 0;
        loop {
            let delimiter = newer.next_back().or_else(|| shared.next())?;
            let handler = &delimiter.handler;
            count += 1;
            if hidden > 0 {
                hidden -= 1;
            } else if let Some(clause) = handler.code.clause(Some(operation)) {
                let below = (floor > delimiter.floor).then(|| floor - 1);
                return Some(Nearest {
                    handler,
                    clause,
                    count,
                    below,
                });
            }
            // The next segment may hide handlers too, and those may reach further down.
            hidden = hidden.max(delimiter.hidden);
            floor = delimiter.floor;
        }
    }
}

impl Stack {
    /// Begins a segment under the current frame, with these frozen frames in it.
    #[inline(always)]
    pub fn begin_segment(
        &mut self,
        handler: Rc<Installed>,
        frames: Option<Rc<Frozen>>,
        resumed: Option<Datum>,
    ) -> Go<()> {
        let depth = self.frozen_depth() + 1;
        let floor = self.callers.waiting.len();
        if depth + floor >= self.most_frames {
            return Err(self.too_deep());
        }
        self.delimiters.newer.push(Delimiter {
            handler,
            resumed,
            hidden: std::mem::take(&mut self.hidden),
            frozen: self.frozen.take(),
            floor: std::mem::replace(&mut self.callers.floor, floor),
            depth,
        });
        self.set_frozen(frames);
        Ok(())
    }

    /// Ends the innermost segment, of which only the current frame is left.
    #[inline(always)]
    pub fn end_segment(&mut self) -> Delimiter {
        let Delimiters { newer, shared } = &mut self.delimiters;
        let mut delimiter = newer
            .pop()
            .or_else(|| shared.pop())
            .expect("a segment has a delimiter");
        self.set_frozen(delimiter.frozen.take());
        self.callers.floor = delimiter.floor;
        self.hidden = delimiter.hidden;
        delimiter
    }

    /// Takes the innermost segment away from under the current frame.
    #[inline(always)]
    pub fn take_segment(&mut self) -> (Rc<Frozen>, Delimiter) {
        self.freeze_segment();
        let frames = self.frozen.take().expect("a segment has a frame");
        (frames, self.end_segment())
    }

    /// Freezes every segment, so that a copy of the stack is a copy of two pointers.
    #[inline(never)]
    pub(super) fn share_segments(&mut self) {
        let hidden = self.hidden;
        let mut taken = Vec::new();
        while !self.delimiters.are_shared() {
            self.freeze_segment();
            taken.push((self.frozen.take(), self.end_segment()));
        }
        self.freeze_segment();
        for (frames, delimiter) in taken.into_iter().rev() {
            let depth = self.frozen_depth() + 1;
            let frozen = self.frozen.take();
            self.delimiters.shared.push(Delimiter {
                frozen,
                floor: 0,
                depth,
                ..delimiter
            });
            self.set_frozen(frames);
        }
        self.hidden = hidden;
    }
}
