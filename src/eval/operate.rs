//! The operators, with a short way for small integers and for Booleans.

use super::fault::{Go, PROGRESS};
use crate::calculus::{Builtin, Operator};
use crate::support::Meter;
use crate::values::Datum;

/// A comparison operator, with a bit each for whether it holds of a left operand that is less, equal or greater.
#[derive(Clone, Copy)]
pub struct Comparison(Operator, u8);

impl Comparison {
    pub fn new(operator: Operator) -> Comparison {
        Comparison(
            operator,
            (0..3)
                .map(|left| u8::from(operator.compare(left, 1) == Some(true)) << left)
                .sum(),
        )
    }
}

#[inline(always)]
pub fn holds(
    Comparison(operator, bits): Comparison,
    left: &Datum,
    right: &Datum,
    meter: &Meter,
) -> Go<bool> {
    Ok(match left.small_words(right) {
        Some((left, right)) => bits >> (u8::from(left >= right) + u8::from(left > right)) & 1 == 1,
        None => on_literals(operator, left, right, meter)?.as_truth() == Some(true),
    })
}

/// For `+`, `-` and `*`.
#[inline(always)]
pub fn arithmetic(operator: Operator, left: &Datum, right: &Datum, meter: &Meter) -> Go<Datum> {
    left.small_result(operator, right)
        .map_or_else(|| on_literals(operator, left, right, meter), Ok)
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

/// The arguments are just those that it takes, with any type first.
#[inline(never)]
pub fn call_builtin(builtin: Builtin, arguments: &[Datum], meter: &Meter) -> Go<Datum> {
    let ty = arguments[0].ty();
    Ok(builtin
        .apply(ty, &arguments[usize::from(ty.is_some())..], meter)?
        .expect(PROGRESS)
        .into())
}

#[cold]
#[inline(never)]
fn on_literals(operator: Operator, left: &Datum, right: &Datum, meter: &Meter) -> Go<Datum> {
    let [left, right] = [left, right].map(|operand| operand.unfolded().literal().expect(PROGRESS));
    Ok(operator
        .apply(&left, &right, meter)?
        .expect(PROGRESS)
        .into())
}
