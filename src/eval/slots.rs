//! The slots of a frame.

use std::mem::ManuallyDrop;

use crate::values::{Data, Datum, Object, Pool};

/// A place in a frame.
pub type Slot = u32;

/// An operand that need not be in the frame.
#[derive(Clone)]
pub enum Source {
    Slot(Slot),
    Constant(Datum),
}

/// While all frames are smaller than this, a byte names any slot. Then reading one needs no check of its bounds.
pub const WINDOW: usize = 256;
pub type Window = [Datum; WINDOW];

/// The stack from the base of a frame up: either all of that, or a `Window` on it.
///
/// A slot that is not in use holds no object. So it can be filled without dropping what it held, and a slot that
/// holds no object can be given up without touching it.
pub trait Slots: AsRef<[Datum]> + AsMut<[Datum]> {
    /// The frame that begins at `base`.
    fn within(stack: &mut [Datum], base: usize) -> &mut Self;
    fn place(slot: Slot) -> usize;

    #[inline(always)]
    fn at(&self, slot: Slot) -> &Datum {
        &self.as_ref()[Self::place(slot)]
    }

    #[inline(always)]
    fn read<'a>(&'a self, source: &'a Source) -> &'a Datum {
        match source {
            Source::Slot(slot) => self.at(*slot),
            Source::Constant(datum) => datum,
        }
    }

    /// For a slot that is not in use.
    #[inline(always)]
    fn put(&mut self, slot: Slot, datum: Datum) {
        let datum = ManuallyDrop::new(datum);
        let place = &mut self.as_mut()[Self::place(slot)];
        debug_assert!(place.object().is_none(), "the slot is not in use");
        std::mem::forget(std::mem::replace(place, ManuallyDrop::into_inner(datum)));
    }

    /// Fills the slots from `start` up.
    #[inline(always)]
    fn put_all(&mut self, start: Slot, data: &[Datum]) {
        for (number, datum) in data.iter().enumerate() {
            self.put(start + number as Slot, datum.clone());
        }
    }

    /// The same for values that are given away.
    #[inline(always)]
    fn put_each<const N: usize>(&mut self, start: Slot, data: [Datum; N]) {
        let mut data = ManuallyDrop::new(data);
        for number in 0..N {
            self.put(start + number as Slot, std::mem::take(&mut data[number]));
        }
    }

    #[inline(always)]
    fn take(&mut self, slot: Slot) -> Datum {
        std::mem::take(&mut self.as_mut()[Self::place(slot)])
    }

    #[inline(always)]
    fn exchange(&mut self, one: Slot, other: Slot) {
        self.as_mut().swap(Self::place(one), Self::place(other));
    }

    /// Gives up the slots from `start` to just below `end`.
    #[inline(always)]
    fn clear(&mut self, start: Slot, end: Slot, pool: &mut Pool) {
        for place in &mut self.as_mut()[Self::place(start)..Self::place(end)] {
            if place.object().is_some() {
                pool.release(std::mem::take(place));
            }
        }
    }

    fn copies(&self, slots: &[Slot]) -> Data {
        slots.iter().map(|slot| self.at(*slot).clone()).collect()
    }

    /// Builds an object around copies of some slots. A few of them go straight to their places in it.
    #[inline(always)]
    fn build(&self, slots: &[Slot], pool: &mut Pool, object: impl FnOnce(Data) -> Object) -> Datum {
        if slots.len() > 4 {
            return pool.build(|| object(self.as_ref().copies(slots)));
        }
        let copy = |number: usize| match slots.get(number) {
            Some(slot) => self.at(*slot).clone(),
            None => Datum::UNIT,
        };
        pool.build(|| {
            object(Data::from_buf_and_len(
                [copy(0), copy(1), copy(2), copy(3)],
                slots.len(),
            ))
        })
    }
}

impl Slots for [Datum] {
    #[inline(always)]
    fn within(stack: &mut [Datum], base: usize) -> &mut Self {
        &mut stack[base..]
    }

    #[inline(always)]
    fn place(slot: Slot) -> usize {
        slot as usize
    }
}

impl Slots for Window {
    #[inline(always)]
    fn within(stack: &mut [Datum], base: usize) -> &mut Self {
        stack[base..base + WINDOW]
            .as_mut_array()
            .expect("it has that length")
    }

    #[inline(always)]
    fn place(slot: Slot) -> usize {
        usize::from(slot as u8)
    }
}
