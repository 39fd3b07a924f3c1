//! How calls make frames, and the addresses that the evaluator's own frames return to.

use rustc_hash::FxHashMap;

use super::fault::Address;

/// A place in a frame.
pub type Slot = u32;

/// Whether a term is in an evaluation context. There a computation is run and gives its result
/// directly, so neither `[t]` nor `let x <= t in u` allocates anything.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Compute,
    Run,
}

/// How the frame of a call is made from that of its caller.
pub struct CallSite {
    /// The arguments that must be copied. For a tail call: what each slot in turn is swapped with.
    pub slots: Box<[Slot]>,
    /// How many arguments come before those. They are the topmost slots, and go into the new frame as they are.
    pub on_top: u32,
    pub mode: Mode,
    pub is_tail: bool,
}

impl CallSite {
    pub fn without_arguments(mode: Mode, is_tail: bool) -> CallSite {
        CallSite {
            slots: Box::new([]),
            on_top: 0,
            mode,
            is_tail,
        }
    }

    /// A tail call moves its arguments into place, so they must all be different slots.
    pub fn tail(arguments: &[Slot], mode: Mode) -> CallSite {
        // Where a value has gone that was swapped out of its slot.
        let mut moved = FxHashMap::<Slot, Slot>::default();
        let mut swaps = Vec::new();
        for (place, argument) in (0..).zip(arguments) {
            let mut now = *argument;
            while now < place {
                now = moved[&now];
            }
            moved.insert(place, now);
            swaps.push(now);
        }
        CallSite {
            slots: swaps.into(),
            on_top: 0,
            mode,
            is_tail: true,
        }
    }
}

// In the order of `instruction::preamble`.
pub const FINISH: Address = 0;
pub const LEAVE_HANDLER: Address = 1;
pub const REMEMBER: Address = 2;
pub const BACKTRACK: Address = 3;
pub const PAUSE: Address = 4;
pub const LEAVE_SEGMENT: Address = 5;
pub const REMEMBER_UNROLLING: Address = 6;
pub const LEAVE_CLAUSE: Address = 7;

pub fn apply_rest(mode: Mode) -> Address {
    8 + mode as Address
}
