//! Building tagged values.

use super::slots::{Slot, Slots, Source};
use crate::values::{Constructor, Datum, Object, Pool};

pub struct Tagging {
    pub to: Slot,
    count: u8,
    /// The first `count` of these hold the payload, or its fields.
    parts: [Slot; Constructor::MOST_FIELDS],
    constructor: &'static Constructor,
    /// The type of any `fold` around it.
    fold: Source,
}

impl Tagging {
    pub fn new(
        to: Slot,
        constructor: &'static Constructor,
        slots: &[Slot],
        fold: Source,
    ) -> Tagging {
        let mut parts = [0; Constructor::MOST_FIELDS];
        parts[..slots.len()].copy_from_slice(slots);
        Tagging {
            to,
            count: slots.len() as u8,
            parts,
            constructor,
            fold,
        }
    }

    /// Whether no slot is in it twice, so that its parts can be moved out of the frame.
    pub fn has_distinct_parts(&self) -> bool {
        let parts = &self.parts[..usize::from(self.count)];
        (0..parts.len()).all(|number| !parts[..number].contains(&parts[number]))
    }

    /// `part` gets each part from the frame.
    #[inline(always)]
    pub fn build<F: Slots + ?Sized>(
        &self,
        frame: &mut F,
        pool: &mut Pool,
        part: impl Fn(&mut F, Slot) -> Datum,
    ) -> Datum {
        const UNIT: Datum = Datum::UNIT;
        let object = |frame: &mut F, parts| {
            Object::Tagged(self.constructor, frame.read(&self.fold).clone(), parts)
        };
        // A cell of a list is the commonest.
        if self.count == 2 {
            return pool.build(|| {
                let parts = [
                    part(frame, self.parts[0]),
                    part(frame, self.parts[1]),
                    UNIT,
                    UNIT,
                ];
                object(frame, parts)
            });
        }
        pool.build(|| {
            let mut next = |number: u8| {
                if number < self.count {
                    part(frame, self.parts[usize::from(number)])
                } else {
                    UNIT
                }
            };
            let parts = [next(0), next(1), next(2), next(3)];
            object(frame, parts)
        })
    }
}
