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
        let [a, b, c, d] = self.parts;
        pool.build(|| {
            let fold = frame.read(&self.fold).clone();
            let parts = match self.count {
                2 => [part(frame, a), part(frame, b), UNIT, UNIT],
                1 => [part(frame, a), UNIT, UNIT, UNIT],
                3 => [part(frame, a), part(frame, b), part(frame, c), UNIT],
                _ => [
                    part(frame, a),
                    part(frame, b),
                    part(frame, c),
                    part(frame, d),
                ],
            };
            Object::Tagged(self.constructor, fold, parts)
        })
    }
}
