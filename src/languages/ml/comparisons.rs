//! The types at which values are compared or displayed. They are not overloaded through evidence.

use super::inference::Inference;
use super::unify::Shape;
use crate::calculus::{Primitive, TypeKind};
use crate::languages::Translated;
use crate::typing::{Problem, non_data_part};

impl Inference<'_> {
    /// As in Standard ML, what is still open in the type of a comparison at a `let` is taken to be `Int`.
    pub fn settle_comparisons(&mut self, first: usize) -> Translated<()> {
        for (ty, operator, span) in self.compared.split_off(first) {
            for variable in self.types.variables(&[ty], self.types.level) {
                if matches!(self.types.shape(variable), Shape::Flexible) {
                    let int = self.primitive(Primitive::Int);
                    self.require(variable, int, span)?;
                }
            }
            // An outer `let` will settle the rest.
            let mut variables = self.types.variables(&[ty], 0).into_iter();
            if variables.any(|variable| matches!(self.types.shape(variable), Shape::Flexible)) {
                self.compared.push((ty, operator, span));
                continue;
            }
            let ty = self.shown_alone(ty);
            let is_ordered = matches!(ty.shape(), TypeKind::Primitive(primitive) if *primitive != Primitive::Bool);
            let problem = match (operator, non_data_part(&ty, self.core.meter)?) {
                (Some(operator), part)
                    if part.is_some() || !operator.is_equality() && !is_ordered =>
                {
                    Problem::NotComparable(operator, ty)
                }
                (None, Some(part)) => Problem::NotData { ty, part },
                _ => continue,
            };
            return Err(problem.at(span).into());
        }
        Ok(())
    }
}
