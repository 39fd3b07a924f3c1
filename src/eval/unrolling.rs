//! Remembering what `fix f` has unrolled to. An object calls its methods through such a term, and without this
//! each call would build the whole record of methods again.
//!
//! The unrolling holds the `fix`, so keeping it inside the `fix` would make a cycle that is never freed. A table
//! of fixed size keeps the latest ones instead.

use crate::values::Datum;

const SIZE: usize = 1024;

/// Pairs of a `fix` and its unrolling, each at the place that the address of the first gives.
#[derive(Default)]
pub struct Unrollings(Vec<[Datum; 2]>);

#[inline(always)]
fn place(fixed: &Datum) -> usize {
    const OBJECT_BYTES: usize = 64;
    fixed.identity() / OBJECT_BYTES % SIZE
}

impl Unrollings {
    #[inline]
    pub fn of(&self, fixed: &Datum) -> Option<&Datum> {
        let [known, unrolling] = self.0.get(place(fixed))?;
        (known.identity() == fixed.identity() && fixed.object().is_some()).then_some(unrolling)
    }

    pub fn remember(&mut self, fixed: Datum, unrolling: Datum) {
        self.0.resize_with(SIZE, Default::default);
        let place = place(&fixed);
        self.0[place] = [fixed, unrolling];
    }
}
