//! The operators, with a short way for small integers and for Booleans.

use std::cmp::Ordering;

use super::execute::{Go, PROGRESS};
use crate::calculus::Operator;
use crate::effects::Datum;
use crate::support::Meter;

/// A comparison operator, and whether it holds of a left operand that is less, equal or greater.
#[derive(Clone, Copy)]
pub struct Comparison(Operator, [bool; 3]);

impl Comparison {
    pub fn new(operator: Operator) -> Comparison {
        Comparison(operator, [-1, 0, 1].map(|left| operator.compare(left, 0) == Some(true)))
    }
}

#[inline(always)]
pub fn holds(
    Comparison(operator, [less, equal, greater]): Comparison,
    left: &Datum,
    right: &Datum,
    meter: &Meter,
) -> Go<bool> {
    Ok(match left.as_small().zip(right.as_small()).map(|(left, right)| left.cmp(&right)) {
        Some(Ordering::Less) => less,
        Some(Ordering::Equal) => equal,
        Some(Ordering::Greater) => greater,
        None => on_literals(operator, left, right, meter)?.as_truth() == Some(true),
    })
}

#[inline(always)]
pub fn operate(operator: Operator, left: &Datum, right: &Datum, meter: &Meter) -> Go<Datum> {
    let result = match left.as_small().zip(right.as_small()) {
        Some((left, right)) => match operator.on_words(left, right) {
            Some(word) => Datum::small(word),
            None => operator.compare(left, right).map(Datum::from),
        },
        None => left
            .as_truth()
            .zip(right.as_truth())
            .and_then(|(left, right)| operator.on_truths(left, right))
            .map(Datum::from),
    };
    result.map_or_else(|| on_literals(operator, left, right, meter), Ok)
}

#[inline(never)]
fn on_literals(operator: Operator, left: &Datum, right: &Datum, meter: &Meter) -> Go<Datum> {
    let [left, right] = [left, right].map(|operand| operand.unfolded().literal().expect(PROGRESS));
    Ok(operator.apply(&left, &right, meter)?.expect(PROGRESS).into())
}
