//! A run-time value in one machine word, so that the evaluator moves values in registers.
//! All that is unsafe about it is in this file.

use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::ptr::NonNull;
use std::rc::Rc;

use super::Object;
use crate::calculus::{Integer, Literal, Operator};
use crate::support::deep;

/// By its low bits: `1` is a small integer, `10` one of the forms below, `00` an `Rc<Object>`.
pub struct Datum(NonNull<Object>, PhantomData<Rc<Object>>);

/// The low bits of `[n]`, whose high bits are those of `n`.
const RETURNED: usize = 0b1010;

const _: () = assert!(align_of::<Object>() >= 4);

impl Datum {
    pub const UNIT: Datum = Datum::immediate(0b0010);
    pub const FALSE: Datum = Datum::immediate(0b0110);
    pub const TRUE: Datum = Datum::immediate(0b1110);

    #[inline(always)]
    const fn immediate(bits: usize) -> Datum {
        // SAFETY: every caller sets one of the two low bits.
        Datum(
            unsafe { NonNull::new_unchecked(std::ptr::without_provenance_mut(bits)) },
            PhantomData,
        )
    }

    /// Equal for the same object, and for equal values that are no objects.
    #[inline(always)]
    pub fn identity(&self) -> usize {
        self.0.addr().get()
    }

    #[inline(always)]
    pub fn small(int: i64) -> Option<Datum> {
        Some(Datum::immediate(
            isize::try_from(int).ok()?.checked_mul(2)? as usize | 1,
        ))
    }

    #[inline(always)]
    pub fn as_small(&self) -> Option<i64> {
        (self.identity() & 1 == 1).then_some((self.identity() as isize >> 1) as i64)
    }

    /// If both are small integers, their words, which are in the order of their values.
    #[inline(always)]
    pub fn small_words(&self, other: &Datum) -> Option<(isize, isize)> {
        (self.identity() & other.identity() & 1 == 1)
            .then_some((self.identity() as isize, other.identity() as isize))
    }

    /// Arithmetic on the words `2m + 1` and `2n + 1` themselves, where the result is small too.
    #[inline(always)]
    pub fn small_result(&self, operator: Operator, other: &Datum) -> Option<Datum> {
        let (left, right) = self.small_words(other)?;
        let doubled = match operator {
            Operator::Add => (left - 1).checked_add(right - 1),
            Operator::Subtract => left.checked_sub(right),
            Operator::Multiply => (left >> 1).checked_mul(right - 1),
            _ => None,
        };
        Some(Datum::immediate(doubled? as usize | 1))
    }

    #[inline(always)]
    pub fn as_truth(&self) -> Option<bool> {
        (self.identity() & 0b111 == 0b110).then_some(self.identity() & 0b1000 != 0)
    }

    /// `[self]`. For a small enough integer that too needs no object.
    #[inline(always)]
    pub fn wrapped(&self) -> Datum {
        match (self.identity() as isize)
            .checked_mul(16)
            .filter(|_| self.as_small().is_some())
        {
            Some(bits) => Datum::immediate(bits as usize | RETURNED),
            None => Datum::built(|| Object::Returned(self.clone())),
        }
    }

    /// The `v` of `[v]`.
    #[inline(always)]
    pub fn returned(&self) -> Option<Datum> {
        match self.object() {
            Some(Object::Returned(result)) => Some(result.clone()),
            _ => (self.identity() & 0b1111 == RETURNED)
                .then(|| Datum::immediate((self.identity() as isize >> 4) as usize)),
        }
    }

    /// Most data are no objects, and for those this is cheaper than `Vec::truncate`.
    #[inline(always)]
    pub fn truncate(data: &mut Vec<Datum>, length: usize) {
        let dropped = length..data.len();
        let start = data.as_mut_ptr();
        // SAFETY: each of these is dropped once, after the vector has given it up.
        unsafe {
            data.set_len(length.min(data.len()));
            for place in dropped {
                drop(start.add(place).read());
            }
        }
    }

    /// Allocating first lets the object be built in place.
    #[inline(always)]
    pub fn built(build: impl FnOnce() -> Object) -> Datum {
        let place = Rc::into_raw(Rc::<Object>::new_uninit())
            .cast::<Object>()
            .cast_mut();
        // SAFETY: an `Rc` is never null, and nothing else points to this one yet.
        unsafe {
            place.write(build());
            Datum(NonNull::new_unchecked(place), PhantomData)
        }
    }

    /// The reference that this holds, which must not be dropped through the result.
    #[inline(always)]
    fn counted(&self) -> Option<ManuallyDrop<Rc<Object>>> {
        // SAFETY: such a word came from `Rc::into_raw`, and owns one count.
        (self.identity() & 0b11 == 0)
            .then(|| ManuallyDrop::new(unsafe { Rc::from_raw(self.0.as_ptr()) }))
    }

    #[inline(always)]
    pub fn object(&self) -> Option<&Object> {
        // SAFETY: the count that this word owns keeps the object alive.
        if self.identity() & 0b11 == 0 {
            Some(unsafe { self.0.as_ref() })
        } else {
            None
        }
    }

    /// How many references there are to its object, if it is one.
    #[inline(always)]
    pub fn references(&self) -> Option<usize> {
        self.counted().map(|object| Rc::strong_count(&object))
    }
}

impl From<Object> for Datum {
    fn from(object: Object) -> Datum {
        Datum::built(|| object)
    }
}

impl From<i64> for Datum {
    #[inline]
    fn from(int: i64) -> Datum {
        Datum::small(int)
            .unwrap_or_else(|| Object::Literal(Literal::Int(Integer::Small(int))).into())
    }
}

impl From<bool> for Datum {
    #[inline(always)]
    fn from(truth: bool) -> Datum {
        if truth { Datum::TRUE } else { Datum::FALSE }
    }
}

impl Default for Datum {
    fn default() -> Self {
        Datum::UNIT
    }
}

impl Clone for Datum {
    #[inline(always)]
    fn clone(&self) -> Datum {
        std::mem::forget(self.counted().map(|object| Rc::clone(&object)));
        Datum(self.0, PhantomData)
    }
}

impl Drop for Datum {
    #[inline(always)]
    fn drop(&mut self) {
        match self.counted().map(ManuallyDrop::into_inner) {
            Some(last) if Rc::strong_count(&last) == 1 => release(last),
            other => drop(other),
        }
    }
}

#[inline(never)]
fn release(mut last: Rc<Object>) {
    let is_last = |part: &Datum| part.references() == Some(1);
    loop {
        // A list goes on in one of its parts, which this loop takes next.
        let (next, has_other_last) = match Rc::get_mut(&mut last) {
            Some(Object::Tagged(_, _, parts)) => {
                let next = parts
                    .iter_mut()
                    .rfind(|part| is_last(part))
                    .map(std::mem::take);
                // Two of the parts may be the only references to one object.
                let has_other_last = parts
                    .iter()
                    .any(|part| part.references().is_some_and(|count| count <= 3));
                (next, has_other_last)
            }
            _ => (None, true),
        };
        // Its parts may be the last references to theirs, and so on without bound.
        if has_other_last {
            deep(|| drop(last))
        } else {
            drop(last)
        }
        match ManuallyDrop::new(next).as_ref().and_then(Datum::counted) {
            Some(next) => last = ManuallyDrop::into_inner(next),
            None => return,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Around each width at which the representation changes.
    fn edges() -> Vec<i64> {
        let powers = [0, 1, 2, 30, 31, 32, 57, 58, 59, 60, 61, 62].map(|bits| 1_i64 << bits);
        let near = powers
            .into_iter()
            .flat_map(|power| [power - 1, power, power + 1]);
        near.flat_map(|int| [int, -int])
            .chain([i64::MAX, i64::MIN])
            .collect()
    }

    #[test]
    fn every_value_reads_back_as_itself_and_as_nothing_else() {
        let literals = edges()
            .into_iter()
            .map(|int| Literal::Int(Integer::Small(int)));
        for literal in literals.chain([
            Literal::Bool(true),
            Literal::Bool(false),
            Literal::text("a"),
        ]) {
            let datum = Datum::from(literal.clone());
            assert_eq!(datum.literal(), Some(literal.clone()));
            assert!(datum.returned().is_none());
            let wrapped = datum.wrapped();
            assert_eq!(wrapped.literal(), None);
            assert_eq!(wrapped.returned().unwrap().literal(), Some(literal));
        }
        assert!(Datum::UNIT.literal().is_none() && Datum::UNIT.returned().is_none());
    }

    #[test]
    fn arithmetic_on_words_is_right_or_declines() {
        let mut answered = 0;
        for (m, n) in edges()
            .into_iter()
            .flat_map(|m| edges().into_iter().map(move |n| (m, n)))
        {
            let [left, right] = [m, n].map(i128::from);
            for (operator, exact) in [
                (Operator::Add, left + right),
                (Operator::Subtract, left - right),
                (Operator::Multiply, left * right),
            ] {
                if let Some(result) = Datum::from(m).small_result(operator, &n.into()) {
                    assert_eq!(
                        result.as_small().map(i128::from),
                        Some(exact),
                        "{m} {operator:?} {n}"
                    );
                    answered += 1;
                }
            }
        }
        assert!(answered > 1000);
    }

    #[test]
    fn each_reference_is_counted_and_released_once() {
        let text = Rc::new(crate::calculus::Characters::new("held".into()));
        let datum = Datum::from(Literal::Text(text.clone()));
        let mut stack = vec![datum.clone(), 1.into(), datum.wrapped(), datum.clone()];
        assert_eq!(datum.references(), Some(4));
        Datum::truncate(&mut stack, 9);
        assert_eq!((stack.len(), datum.references()), (4, Some(4)));
        Datum::truncate(&mut stack, 1);
        assert_eq!((stack.len(), datum.references()), (1, Some(2)));
        drop((stack, datum));
        assert_eq!(Rc::strong_count(&text), 1);
    }

    #[test]
    fn a_deep_value_is_released_whole() {
        let text = Rc::default();
        drop(
            (0..300_000).fold(Datum::from(Literal::Text(Rc::clone(&text))), |inner, _| {
                inner.wrapped()
            }),
        );
        assert_eq!(Rc::strong_count(&text), 1);
    }
}
