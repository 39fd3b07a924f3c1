//! The segments of the stack. Each handler of declared operations begins one.

use std::rc::Rc;

use super::clauses::Installed;
use super::fault::Go;
use super::frozen::Frozen;
use super::stack::Stack;
use crate::support::List;
use crate::values::Datum;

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

    /// Innermost first.
    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = &Delimiter> {
        self.newer.iter().rev().chain(self.shared.iter())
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
