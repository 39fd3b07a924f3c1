//! The operators and the built-in functions, with short ways for what fits in a word, for floats and for strings.

use std::hint::cold_path;

use super::equality::Equality;
use super::fault::{Go, PROGRESS};
use super::slots::{Slot, Slots, Source};
use crate::calculus::{Builtin, Literal, Operator};
use crate::support::Meter;
use crate::values::{Datum, Object, Pool};

/// The operands of an operator. Those in the slots from `to` up were made just for it, and it uses them up.
pub struct Operands {
    /// Where any result goes.
    pub to: Slot,
    pub left: Slot,
    pub right: Source,
}

/// A comparison operator, with a bit each for whether it holds of a left operand that is less, equal or greater.
#[derive(Clone, Copy)]
pub struct Comparison(Operator, u8);

impl Comparison {
    pub fn new(operator: Operator) -> Comparison {
        let bit = |left: u8| u8::from(operator.compare(left, 1) == Some(true)) << left;
        Comparison(operator, bit(0) | bit(1) | bit(2))
    }
}

/// The words from `lowest` up to `further` above it, going round after the highest.
#[derive(Clone, Copy)]
pub struct Words {
    lowest: usize,
    further: usize,
}

impl Words {
    /// There is no answer for an object.
    #[inline(always)]
    pub fn has(self, value: &Datum) -> Option<bool> {
        value
            .object()
            .is_none()
            .then(|| value.identity().wrapping_sub(self.lowest) <= self.further)
    }
    /// Of the values that are no objects: those that stand in this relation to the constant, if that is a range.
    pub fn related(operator: Operator, constant: &Datum) -> Option<Words> {
        if constant.object().is_some() || constant.as_small().is_none() && !operator.is_equality() {
            return None;
        }
        let word = constant.identity();
        let [least, greatest] = [isize::MIN, isize::MAX].map(|word| word as usize);
        // The word of an integer is odd, so it is not the least.
        let (lowest, highest) = match operator {
            Operator::Equal => (word, word),
            Operator::NotEqual => (word.wrapping_add(1), word.wrapping_sub(1)),
            Operator::Less => (least, word.wrapping_sub(1)),
            Operator::AtMost => (least, word),
            Operator::Greater if word != greatest => (word.wrapping_add(1), greatest),
            Operator::AtLeast => (word, greatest),
            _ => return None,
        };
        Some(Words {
            lowest,
            further: highest.wrapping_sub(lowest),
        })
    }
}

/// The forms in which an instruction can have its right operand.
pub trait Right {
    fn in_frame<'a>(&'a self, frame: &'a (impl Slots + ?Sized)) -> &'a Datum;
}

impl Right for Slot {
    #[inline(always)]
    fn in_frame<'a>(&'a self, frame: &'a (impl Slots + ?Sized)) -> &'a Datum {
        frame.at(*self)
    }
}

impl Right for Datum {
    #[inline(always)]
    fn in_frame<'a>(&'a self, _: &'a (impl Slots + ?Sized)) -> &'a Datum {
        self
    }
}

impl Right for Source {
    #[inline(always)]
    fn in_frame<'a>(&'a self, frame: &'a (impl Slots + ?Sized)) -> &'a Datum {
        frame.read(self)
    }
}

impl Operands {
    /// For an operator on integers.
    #[inline(always)]
    pub fn calculate(
        &self,
        operator: Operator,
        right: &impl Right,
        frame: &mut (impl Slots + ?Sized),
        pool: &mut Pool,
        meter: &Meter,
    ) -> Go<()> {
        if let Some(result) = frame
            .at(self.left)
            .small_result(operator, right.in_frame(frame))
        {
            frame.put(self.to, result);
            return Ok(());
        }
        cold_path();
        self.operate(operator, frame.as_mut(), pool, meter)
    }

    #[inline(never)]
    pub fn on_floats(
        &self,
        operator: Operator,
        frame: &mut [Datum],
        pool: &mut Pool,
        meter: &Meter,
    ) -> Go<()> {
        if let Some(x) = frame.at(self.left).as_float()
            && let Some(y) = frame.read(&self.right).as_float()
            && let Some(result) = operator.on_floats(x, y)
        {
            let result = pool.build(|| Object::Literal(Literal::Float(result)));
            self.replace_by(result, frame, pool);
            return Ok(());
        }
        self.operate(operator, frame, pool, meter)
    }

    #[inline(never)]
    pub fn concatenate(&self, frame: &mut [Datum], pool: &mut Pool, meter: &Meter) -> Go<()> {
        let result = frame
            .at(self.left)
            .concatenated(frame.read(&self.right), pool, meter)?;
        self.replace_by(result, frame, pool);
        Ok(())
    }

    /// For any other operator.
    #[inline(never)]
    pub fn operate(
        &self,
        operator: Operator,
        frame: &mut [Datum],
        pool: &mut Pool,
        meter: &Meter,
    ) -> Go<()> {
        let result = operate(
            operator,
            frame.at(self.left),
            frame.read(&self.right),
            meter,
        )?;
        self.replace_by(result, frame, pool);
        Ok(())
    }

    /// Whether the comparison holds, if the words of the operands show that.
    #[inline(always)]
    pub fn of_words(
        &self,
        Comparison(_, bits): Comparison,
        frame: &(impl Slots + ?Sized),
    ) -> Option<bool> {
        let (left, right) = frame
            .at(self.left)
            .comparable_words(frame.read(&self.right))?;
        Some(bits >> (u8::from(left >= right) + u8::from(left > right)) & 1 == 1)
    }

    /// Whether it holds of any other operands.
    #[cold]
    #[inline(never)]
    pub fn of_objects(
        &self,
        Comparison(operator, _): Comparison,
        frame: &mut [Datum],
        pool: &mut Pool,
        meter: &Meter,
    ) -> Go<bool> {
        self.operate(operator, frame, pool, meter)?;
        Ok(frame.at(self.to).as_truth() == Some(true))
    }

    /// For a comparison at a type. Of those, only `Float` has an order.
    #[inline(never)]
    pub fn compare(
        &self,
        operator: Operator,
        equality: &Equality,
        frame: &mut [Datum],
        pool: &mut Pool,
        meter: &Meter,
    ) -> Go<()> {
        let left = frame.at(self.left);
        let right = frame.read(&self.right);
        let holds = if operator.is_equality() {
            equality.holds(left, right, meter)? == (operator == Operator::Equal)
        } else {
            let order = left
                .unfolded()
                .as_float()
                .partial_cmp(&right.unfolded().as_float());
            order.and_then(|order| operator.compare(order, std::cmp::Ordering::Equal)) == Some(true)
        };
        self.replace_by(holds.into(), frame, pool);
        Ok(())
    }

    #[inline(always)]
    fn replace_by(&self, result: Datum, frame: &mut [Datum], pool: &mut Pool) {
        let highest = match self.right {
            Source::Slot(right) => right.max(self.left),
            Source::Constant(_) => self.left,
        };
        if highest >= self.to {
            frame.clear(self.to, highest + 1, pool);
        }
        frame.put(self.to, result);
    }
}

#[inline(always)]
pub fn operate(operator: Operator, left: &Datum, right: &Datum, meter: &Meter) -> Go<Datum> {
    match truth(operator, left, right) {
        Some(truth) => Ok(truth.into()),
        None => on_literals(operator, left, right, meter),
    }
}

/// The result, if it is a Boolean that takes too little work to count.
#[inline(always)]
fn truth(operator: Operator, left: &Datum, right: &Datum) -> Option<bool> {
    const SHORT: usize = 64;
    if let Some((left, right)) = left.comparable_words(right) {
        return operator.compare(left, right);
    }
    if let Some((left, right)) = left.as_truth().zip(right.as_truth()) {
        return operator.on_truths(left, right);
    }
    let (left, right) = left.text().zip(right.text())?;
    if left.len().min(right.len()) < SHORT {
        operator.compare(left, right)
    } else {
        None
    }
}

#[inline(never)]
fn on_literals(operator: Operator, left: &Datum, right: &Datum, meter: &Meter) -> Go<Datum> {
    let [left, right] = [left, right].map(|operand| operand.unfolded().literal().expect(PROGRESS));
    Ok(operator
        .apply(&left, &right, meter)?
        .expect(PROGRESS)
        .into())
}

/// The commonest calls on small values, without a `Literal` for each argument.
#[inline(always)]
fn call_builtin_quickly<'a>(
    builtin: Builtin,
    argument: impl Fn(usize) -> &'a Datum,
) -> Option<Datum> {
    const SHORT: usize = 64;
    let position = |number: &Datum| usize::try_from(number.as_small()?).ok();
    let short_text = |text: &'a Datum| text.text().filter(|text| text.len() < SHORT);
    match builtin {
        Builtin::Show => Some(itoa::Buffer::new().format(argument(0).as_small()?).into()),
        Builtin::ToFloat => Some(Literal::Float(argument(0).as_float()?).into()),
        Builtin::Size => {
            let count = match argument(0).as_short_text() {
                Some(text) => text.chars().count(),
                None => argument(0).characters()?.count(),
            };
            Some((count as i64).into())
        }
        Builtin::Slice => {
            let from = position(argument(0))?;
            let to = position(argument(1))?;
            let part = match argument(2).characters() {
                Some(characters) => characters.slice(from, to),
                None => argument(2)
                    .as_short_text()
                    .filter(|text| text.is_ascii())?
                    .get(from..to)?,
            };
            (part.len() < SHORT).then(|| part.into())
        }
        Builtin::Chars => {
            let character = |character: char| Datum::from(&*character.encode_utf8(&mut [0; 4]));
            let text = argument(0)
                .text()
                .filter(|text| text.len() < Meter::POLL_EVERY)?;
            Some(Datum::strings(text.chars().map(character).collect()))
        }
        Builtin::ToInt => {
            let digits = short_text(argument(0)).filter(|text| !text.starts_with('+'))?;
            Some(Datum::option(Some(digits.parse::<i64>().ok()?.into())))
        }
        Builtin::ShowFloat | Builtin::Display => None,
    }
}

/// The arguments are in these slots, with any type first.
#[inline(never)]
pub fn call_builtin_in(
    builtin: Builtin,
    frame: &[Datum],
    slots: &[Slot],
    meter: &Meter,
) -> Go<Datum> {
    match call_builtin_quickly(builtin, |number| frame.at(slots[number])) {
        Some(result) => Ok(result),
        None => call_builtin(builtin, &frame.copies(slots), meter),
    }
}

/// The arguments are just those that it takes, with any type first.
#[inline(never)]
pub fn call_builtin(builtin: Builtin, arguments: &[Datum], meter: &Meter) -> Go<Datum> {
    let ty = arguments[0].ty();
    let terms = &arguments[usize::from(ty.is_some())..];
    Ok(builtin.apply(ty, terms, meter)?.expect(PROGRESS).into())
}
