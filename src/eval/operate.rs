//! The operators, with a short way for small integers and for Booleans.

use super::fault::{Go, PROGRESS};
use crate::calculus::{Builtin, Literal, Operator};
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
        None => on_others(operator, left, right, meter)?.as_truth() == Some(true),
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
    result.map_or_else(|| on_others(operator, left, right, meter), Ok)
}

/// Comparing with a short string is too little work to count.
#[inline(never)]
fn on_others(operator: Operator, left: &Datum, right: &Datum, meter: &Meter) -> Go<Datum> {
    const SHORT: usize = 64;
    match left.text().zip(right.text()) {
        Some((s, t))
            if s.len().min(t.len()) < SHORT
                && let Some(holds) = operator.compare(s.as_str(), t.as_str()) =>
        {
            Ok(holds.into())
        }
        _ => on_literals(operator, left, right, meter),
    }
}

thread_local! {
    /// The string of each ASCII character. A scanner takes one at each step, and need not allocate it.
    static CHARACTERS: [Datum; 128] = std::array::from_fn(|code| Literal::text(char::from(code as u8)).into());
}

/// The commonest calls on strings, without a `Literal` for each argument.
#[inline(always)]
fn on_text(builtin: Builtin, arguments: &[Datum]) -> Option<Datum> {
    let position = |number: &Datum| usize::try_from(number.as_small()?).ok();
    match (builtin, arguments) {
        (Builtin::Show, [number]) => Some(Literal::text(number.as_small()?.to_string()).into()),
        (Builtin::Size, [text]) => Some((text.text()?.count() as i64).into()),
        (Builtin::Slice, [from, to, text]) => match text
            .text()?
            .slice(position(from)?, position(to)?)
            .as_bytes()
        {
            [code] => CHARACTERS.with(|all| all.get(usize::from(*code)).cloned()),
            _ => None,
        },
        _ => None,
    }
}

/// The arguments are just those that it takes, with any type first.
#[inline(never)]
pub fn call_builtin(builtin: Builtin, arguments: &[Datum], meter: &Meter) -> Go<Datum> {
    if let Some(result) = on_text(builtin, arguments) {
        return Ok(result);
    }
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
