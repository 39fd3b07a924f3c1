//! The arms of a `case` beside the type of its subject: which values they miss, which arms take none, and
//! the same match in simple steps.

mod coverage;
mod expansion;

use rustc_hash::FxHashSet;

use super::{Subtyping, is_inhabited};
use crate::calculus::matrix::{Matrix, PlaceId, Row, Selector, Test};
use crate::calculus::{Arm, Integer, Literal, Primitive, Type, TypeKind};
use crate::support::{Halt, Meter};

/// The type that a pattern finds when it looks into a value of type `ty`. With `is_unfolded` it unfolds the
/// value first, and there is no such type if that cannot be done.
pub fn inspected(
    ty: &Type,
    is_unfolded: bool,
    subtyping: &mut Subtyping,
) -> Result<Option<Type>, Halt> {
    let exposed = subtyping.expose(ty)?;

    if !is_unfolded
        || subtyping.rules.unfolds_silently()
        || matches!(exposed.shape(), TypeKind::Bot | TypeKind::Gap(_))
    {
        return Ok(Some(exposed));
    }
    exposed
        .unfolding()
        .map(|unfolding| subtyping.expose(&unfolding))
        .transpose()
}

/// A matrix whose patterns fit the subject's type, with the type that is found at each place.
pub struct Match<'a> {
    matrix: Matrix,
    types: Vec<Type>,
    /// Whether each part of a value is a computation, which is run when a pattern looks into it.
    is_by_name: bool,
    meter: &'a Meter,
}

/// Which values count.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Values {
    /// Those that exist.
    Existing,
    /// Also those that would need a `Bot` inside. An arm for one is never taken, but gets no warning.
    Conceivable,
}

impl<'a> Match<'a> {
    pub fn new(
        arms: &[Arm],
        subject: &Type,
        is_by_name: bool,
        subtyping: &mut Subtyping<'a>,
    ) -> Result<Match<'a>, Halt> {
        let matrix = Matrix::new(arms);
        let mut types: Vec<Type> = Vec::new();
        for place in &matrix.places {
            let ty = match &place.parent {
                None => Some(subject),
                Some((parent, selector)) => match (types[*parent].shape(), selector) {
                    (TypeKind::Record(parts), Selector::Field(label))
                    | (TypeKind::Variant(parts), Selector::Payload(label)) => parts.find(label),
                    _ => None,
                },
            };
            let found = ty
                .map(|ty| inspected(ty, place.is_unfolded, subtyping))
                .transpose()?;
            types.push(found.flatten().unwrap_or_else(Type::bot));
        }
        Ok(Match {
            matrix,
            types,
            is_by_name,
            meter: subtyping.meter,
        })
    }

    /// Whether a variable or a part of a value can have this type. By name even a `Bot` can, as in `Some fail`.
    fn may_hold(&self, ty: &Type) -> Result<bool, Halt> {
        Ok(self.is_by_name || is_inhabited(ty, self.meter)?)
    }

    /// Whether a value at `place` can pass `test`.
    fn can_pass(&self, place: PlaceId, test: &Test, values: Values) -> Result<bool, Halt> {
        Ok(match (self.types[place].shape(), test) {
            (TypeKind::Bot, _) => values == Values::Conceivable,
            (TypeKind::Variant(tags), Test::Tag(tag)) => match tags.find(tag) {
                Some(payload) => values == Values::Conceivable || self.may_hold(payload)?,
                None => false,
            },
            _ => true,
        })
    }

    /// Tests that stand for the values at `place` which pass none of the `branches`. For numbers and strings
    /// one stands for all.
    fn untested(
        &self,
        place: PlaceId,
        branches: &[(Test, Vec<Row>)],
        values: Values,
    ) -> Result<Vec<Test>, Halt> {
        let tested: FxHashSet<_> = branches.iter().map(|(test, _)| test).collect();
        let is_new = |test: &Test| !tested.contains(test);
        let candidates: Vec<_> = match self.types[place].shape() {
            TypeKind::Variant(tags) => tags.names().iter().cloned().map(Test::Tag).collect(),
            TypeKind::Primitive(Primitive::Bool) => {
                [true, false].map(Literal::Bool).map(Test::Literal).into()
            }
            TypeKind::Primitive(Primitive::String) => {
                let text = |number: usize| {
                    if number == 0 {
                        String::new()
                    } else {
                        number.to_string()
                    }
                };
                (0..)
                    .map(|number| Test::Literal(Literal::text(text(number))))
                    .find(is_new)
                    .into_iter()
                    .collect()
            }
            // `Int`. This also serves for `Bot`, where any literal may stand for a conceivable value.
            _ => (0..)
                .map(|number| Test::Literal(Literal::Int(Integer::Small(number))))
                .find(is_new)
                .into_iter()
                .collect(),
        };
        let mut untested = Vec::new();
        for test in candidates.into_iter().filter(is_new) {
            if self.can_pass(place, &test, values)? {
                untested.push(test);
            }
        }
        Ok(untested)
    }
}
