//! How calls make frames, and the addresses that the evaluator's own frames return to.

use rustc_hash::FxHashMap;

use super::fault::Address;
use super::slots::{Slot, Slots};
use crate::values::Pool;

/// Whether a term is in an evaluation context. There a computation is run and gives its result
/// directly, so neither `[t]` nor `let x <= t in u` allocates anything.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Mode {
    Compute,
    Run,
}

/// How the frame of a call is made from that of its caller.
pub struct CallSite {
    /// Slots of the caller's, each with the slot to copy into it. For a tail call: to swap it with.
    moves: Box<[(Slot, Slot)]>,
    /// Where the new frame begins in the caller's, which is also where its result will be.
    pub start: Slot,
    pub arguments: Slot,
    /// That of the caller's frame, before the call.
    pub height: Slot,
    /// The address after the call.
    pub resume_at: Address,
    pub mode: Mode,
    pub is_tail: bool,
}

impl CallSite {
    /// A call that comes back. Its first arguments stay where they are, if they are the topmost slots, and are all
    /// at or above `temporaries`.
    pub fn returning(arguments: &[Slot], temporaries: Slot, height: Slot, mode: Mode) -> CallSite {
        let start = match arguments.first() {
            Some(&first)
                if first >= temporaries
                    && arguments
                        .iter()
                        .copied()
                        .take((height - first) as usize)
                        .eq(first..height) =>
            {
                first
            }
            _ => height,
        };
        let moves = (start..).zip(arguments.iter().copied());
        CallSite {
            moves: moves.filter(|(to, from)| to != from).collect(),
            start,
            arguments: arguments.len() as Slot,
            height,
            resume_at: 0,
            mode,
            is_tail: false,
        }
    }

    /// A tail call moves its arguments into place, so they must all be different slots.
    pub fn tail(arguments: &[Slot], height: Slot, mode: Mode) -> CallSite {
        // Where a value has gone that was swapped out of its slot.
        let mut moved = FxHashMap::<Slot, Slot>::default();
        let mut swaps = Vec::new();
        for (place, argument) in (0..).zip(arguments) {
            let mut now = *argument;
            while now < place {
                now = moved[&now];
            }
            moved.insert(place, now);
            if now != place {
                swaps.push((place, now));
            }
        }
        CallSite {
            moves: swaps.into(),
            start: 0,
            arguments: arguments.len() as Slot,
            height,
            resume_at: 0,
            mode,
            is_tail: true,
        }
    }

    /// For a call that comes back: puts the arguments in the slots from `start` up.
    #[inline(always)]
    pub fn copy_arguments(&self, frame: &mut (impl Slots + ?Sized)) {
        for &(to, from) in &self.moves {
            frame.put(to, frame.at(from).clone());
        }
    }

    /// For a tail call: leaves just the arguments in the frame.
    #[inline(always)]
    pub fn move_arguments(&self, frame: &mut (impl Slots + ?Sized), pool: &mut Pool) {
        for &(to, from) in &self.moves {
            frame.exchange(to, from);
        }
        frame.clear(self.arguments, self.height, pool);
    }
}

// In the order of `instruction::PREAMBLE`.
pub const FINISH: Address = 0;
pub const LEAVE_HANDLER: Address = 1;
pub const REMEMBER: Address = 2;
pub const BACKTRACK: Address = 3;
pub const PAUSE: Address = 4;
pub const LEAVE_SEGMENT: Address = 5;
pub const REMEMBER_UNROLLING: Address = 6;
pub const LEAVE_CLAUSE: Address = 7;
pub const PASS_STATE: Address = 8;

pub fn apply_rest(mode: Mode) -> Address {
    9 + mode as Address
}
