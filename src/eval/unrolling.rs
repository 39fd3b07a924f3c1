//! Remembering what `fix f` has unrolled to. An object calls its methods through such a term, and without this
//! each call would build the whole record of methods again.
//!
//! The unrolling holds the `fix`, so keeping it inside the `fix` would make a cycle that is never freed. A table
//! of fixed size keeps the latest ones instead.

use crate::calculus::Inspect;
use crate::values::{Datum, Field, Object};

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
    #[inline(always)]
    pub fn of(&self, fixed: &Datum) -> Option<&Datum> {
        let [known, unrolling] = self.0.get(place(fixed))?;
        (known.identity() == fixed.identity() && fixed.object().is_some()).then_some(unrolling)
    }

    /// At the head of what is being run, a `fix` counts as its unrolling, if that is known.
    #[inline]
    pub fn at_head<'a>(&'a self, value: &'a Datum, is_head: bool) -> &'a Datum {
        match self.of(value) {
            Some(unrolling) if is_head => unrolling,
            _ => value,
        }
    }

    /// A field of a record that is defined by recursion.
    #[inline(never)]
    pub fn project(&self, record: &Datum, field: &Field, is_head: bool) -> Datum {
        let record = self.at_head(record, is_head);
        match record.record_field(field) {
            Some(value) => value.clone(),
            None => record.unfolded().projection(&field.label),
        }
    }

    /// What is run in place of a computation. For a `fix`, or a field of one, that is found in its unrolling.
    #[inline(always)]
    pub fn to_run<'a>(&'a self, computation: &'a Datum) -> &'a Datum {
        match computation.object() {
            Some(Object::Fixed(_)) => self.of(computation).unwrap_or(computation),
            Some(Object::Applied(0, head, waiting)) => {
                self.field(head, waiting).unwrap_or(computation)
            }
            _ => computation,
        }
    }

    /// For a `fix` with just a projection waiting on it: that field of its unrolling, if that is known.
    #[inline(never)]
    fn field(&self, fixed: &Datum, waiting: &[Datum]) -> Option<&Datum> {
        let [projection] = waiting else { return None };
        match (self.of(fixed)?.object()?, projection.object()?) {
            (Object::Record(layout, fields), Object::Projection(label)) => {
                fields.get(layout.0.find(label)?)
            }
            _ => None,
        }
    }

    pub fn remember(&mut self, fixed: Datum, unrolling: Datum) {
        self.0.resize_with(SIZE, Default::default);
        let place = place(&fixed);
        self.0[place] = [fixed, unrolling];
    }
}
