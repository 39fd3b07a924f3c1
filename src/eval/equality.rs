//! `==` on data, by a plan that is made once from the type. `calculus/data.rs` has the rule that it must agree with.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::fault::PROGRESS;
use super::tags::Tags;
use crate::calculus::{Primitive, Type, TypeKind};
use crate::support::{Halt, Meter};
use crate::values::{Datum, Field};

/// How to compare at a type, and at each type inside it. The whole has the number 0.
pub struct Equality {
    shapes: Vec<Shape>,
    /// `nan` is not equal to itself, so with a float inside, no value is known to be.
    has_floats: bool,
}

enum Shape {
    Literal,
    Float,
    Record(Vec<(Field, usize)>),
    Variant(Tags<usize>),
}

type Pairs<'a> = SmallVec<[(usize, &'a Datum, &'a Datum); 16]>;

impl Equality {
    pub fn at(ty: &Type, meter: &Meter) -> Result<Equality, Halt> {
        let mut types = vec![ty.clone()];
        let mut numbers = FxHashMap::from_iter([(ty.clone(), 0)]);
        let mut shapes = Vec::new();
        while let Some(mut ty) = types.get(shapes.len()).cloned() {
            meter.tick()?;
            while let Some(unfolding) = ty.unfolding() {
                meter.tick()?;
                ty = unfolding;
            }
            let mut number = |part: &Type| {
                *numbers.entry(part.clone()).or_insert_with(|| {
                    types.push(part.clone());
                    types.len() - 1
                })
            };
            shapes.push(match ty.shape() {
                TypeKind::Record(fields) => Shape::Record(
                    fields
                        .iter()
                        .map(|(label, ty)| (Field::new(label), number(ty)))
                        .collect(),
                ),
                TypeKind::Variant(tags) => Shape::Variant(Tags::new(
                    tags.iter()
                        .map(|(tag, ty)| (tag.clone(), number(ty)))
                        .collect(),
                )),
                TypeKind::Primitive(Primitive::Float) => Shape::Float,
                _ => Shape::Literal,
            });
        }
        let has_floats = shapes.iter().any(|shape| matches!(shape, Shape::Float));
        Ok(Equality { shapes, has_floats })
    }

    pub fn holds(&self, left: &Datum, right: &Datum, meter: &Meter) -> Result<bool, Halt> {
        let mut waiting = Pairs::new();
        waiting.push((0, left, right));
        let mut work = 0;
        while let Some((shape, left, right)) = waiting.pop() {
            if left.identity() == right.identity() && !self.has_floats {
                continue;
            }
            work += 1 + left.text().map_or(0, |text| text.len() / 64);
            if work >= Meter::POLL_EVERY {
                meter.spend(std::mem::take(&mut work), 0)?;
            }
            if !self.agree(shape, left.unfolded(), right.unfolded(), &mut waiting) {
                return Ok(false);
            }
        }
        meter.spend(work, 0).map(|()| true)
    }

    /// Whether two values are equal, apart from the pairs of parts that this adds to `waiting`.
    #[inline(always)]
    fn agree<'a>(
        &self,
        shape: usize,
        left: &'a Datum,
        right: &'a Datum,
        waiting: &mut Pairs<'a>,
    ) -> bool {
        let mut add_fields =
            |fields: &[(Field, usize)], read: fn(&'a Datum, &Field) -> Option<&'a Datum>| {
                for (field, shape) in fields.iter().rev() {
                    // A record that `fix` has made has no field at hand, but then it has only `{}` in it.
                    if let Some((ours, theirs)) = read(left, field).zip(read(right, field)) {
                        waiting.push((*shape, ours, theirs));
                    }
                }
            };
        match &self.shapes[shape] {
            Shape::Literal => match left.comparable_words(right) {
                Some((ours, theirs)) => return ours == theirs,
                None if left.text().is_some() => return left.text() == right.text(),
                None => return left.literal() == right.literal(),
            },
            Shape::Float => return left.as_float() == right.as_float(),
            Shape::Record(fields) => add_fields(fields, Datum::record_field),
            Shape::Variant(tags) => {
                let (our_constructor, our_parts) = left.as_tagged().expect(PROGRESS);
                let (their_constructor, their_parts) = right.as_tagged().expect(PROGRESS);
                if our_constructor.number != their_constructor.number {
                    return false;
                }
                let payload = *tags.find(left).expect(PROGRESS);
                match &self.shapes[payload] {
                    Shape::Record(fields) => add_fields(fields, Datum::payload_field),
                    _ => waiting.push((payload, &our_parts[0], &their_parts[0])),
                }
            }
        }
        true
    }
}
