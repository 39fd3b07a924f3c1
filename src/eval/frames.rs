//! A frame's slots, how calls make frames, and the addresses that the evaluator's own frames return to.

use rustc_hash::FxHashMap;

use super::fault::Address;
use crate::values::{Data, Datum, Pool};

/// A place in a frame.
pub type Slot = u32;

/// Whether a term is in an evaluation context. There a computation is run and gives its result
/// directly, so neither `[t]` nor `let x <= t in u` allocates anything.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Mode {
    Compute,
    Run,
}

/// An operand that need not be in the frame.
pub enum Source {
    Slot(Slot),
    Constant(Datum),
}

/// The stack from the base of a frame up.
///
/// A slot that is not in use holds no object. So it can be filled without dropping what it held, and a slot that
/// holds no object can be given up without touching it.
pub trait Slots {
    fn at(&self, slot: Slot) -> &Datum;
    fn read<'a>(&'a self, source: &'a Source) -> &'a Datum;
    /// For a slot that is not in use.
    fn put(&mut self, slot: Slot, datum: Datum);
    fn take(&mut self, slot: Slot) -> Datum;
    /// Gives up the slots from `start` to just below `end`.
    fn clear(&mut self, start: Slot, end: Slot, pool: &mut Pool);
    fn copies(&self, slots: &[Slot]) -> Data;
    /// Fills the slots from `start` up.
    fn put_all(&mut self, start: Slot, data: &[Datum]);
}

impl Slots for [Datum] {
    #[inline(always)]
    fn at(&self, slot: Slot) -> &Datum {
        &self[slot as usize]
    }

    #[inline(always)]
    fn read<'a>(&'a self, source: &'a Source) -> &'a Datum {
        match source {
            Source::Slot(slot) => self.at(*slot),
            Source::Constant(datum) => datum,
        }
    }

    #[inline(always)]
    fn put(&mut self, slot: Slot, datum: Datum) {
        let datum = std::mem::ManuallyDrop::new(datum);
        let place = &mut self[slot as usize];
        debug_assert!(place.object().is_none(), "the slot is not in use");
        std::mem::forget(std::mem::replace(
            place,
            std::mem::ManuallyDrop::into_inner(datum),
        ));
    }

    #[inline(always)]
    fn take(&mut self, slot: Slot) -> Datum {
        std::mem::take(&mut self[slot as usize])
    }

    #[inline(always)]
    fn clear(&mut self, start: Slot, end: Slot, pool: &mut Pool) {
        for place in &mut self[start as usize..end as usize] {
            if place.object().is_some() {
                pool.release(std::mem::take(place));
            }
        }
    }

    #[inline(always)]
    fn copies(&self, slots: &[Slot]) -> Data {
        if slots.len() > 4 {
            return Data::from_vec(slots.iter().map(|slot| self.at(*slot).clone()).collect());
        }
        let copy = |number: usize| match slots.get(number) {
            Some(slot) => self.at(*slot).clone(),
            None => Datum::UNIT,
        };
        Data::from_buf_and_len([copy(0), copy(1), copy(2), copy(3)], slots.len())
    }

    #[inline(always)]
    fn put_all(&mut self, start: Slot, data: &[Datum]) {
        for (slot, datum) in (start..).zip(data) {
            self.put(slot, datum.clone());
        }
    }
}

/// How the frame of a call is made from that of its caller.
pub struct CallSite {
    /// Slots of the caller's, each with the slot to copy into it. For a tail call: to swap it with.
    moves: Box<[(Slot, Slot)]>,
    /// Where the new frame begins in the caller's, which is also where its result will be.
    pub start: Slot,
    pub arguments: Slot,
    /// That of the caller's frame, before the call.
    height: Slot,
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
            mode,
            is_tail: true,
        }
    }

    /// For a call that comes back: puts the arguments in the slots from `start` up.
    #[inline(always)]
    pub fn copy_arguments(&self, frame: &mut [Datum]) {
        for &(to, from) in &self.moves {
            frame.put(to, frame.at(from).clone());
        }
    }

    /// For a tail call: leaves just the arguments in the frame.
    #[inline(always)]
    pub fn move_arguments(&self, frame: &mut [Datum], pool: &mut Pool) {
        for &(to, from) in &self.moves {
            frame.swap(to as usize, from as usize);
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

pub fn apply_rest(mode: Mode) -> Address {
    8 + mode as Address
}
