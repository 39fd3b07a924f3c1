//! Which types the generator can write a term for. Cells and values of a type variable can only come from
//! variables.

use super::Generator;
use super::types::element_of;
use crate::calculus::{Type, TypeKind};

impl Generator<'_> {
    pub(super) fn has_term(&mut self, ty: &Type) -> bool {
        self.can_introduce(ty)
            || self
                .variables
                .iter()
                .any(|(_, found)| self.is_below(found, ty))
    }

    /// Whether it has a term that begins with the type's own constructor.
    pub(super) fn can_introduce(&mut self, ty: &Type) -> bool {
        match ty.shape() {
            _ if element_of(ty).is_some() => true,
            TypeKind::Top | TypeKind::Primitive(_) | TypeKind::Base(_) => true,
            TypeKind::Arrow(from, to) => self.has_term_given(from, to),
            TypeKind::Monad(result) => self.has_term(result),
            TypeKind::Record(fields) => fields.items.iter().all(|field| self.has_term(field)),
            TypeKind::Variant(tags) => tags.items.iter().any(|payload| self.has_term(payload)),
            TypeKind::Forall { bound, body, .. } => self.opening(bound, |generator, variable| {
                generator.has_term(&body.open(variable))
            }),
            // A `let rec` can give it a computation of itself.
            TypeKind::Mu { .. } if !self.folding.contains(ty) => {
                self.while_folding(ty, |generator, unfolding| {
                    generator.has_term_given(&Type::monad(ty.clone()), unfolding)
                })
            }
            _ => false,
        }
    }

    fn has_term_given(&mut self, given: &Type, ty: &Type) -> bool {
        self.assuming(&[(String::new(), given.clone())], |generator| {
            generator.has_term(ty)
        })
    }

    /// `body` gets the unfolding of `mu`, and may not introduce `mu` again.
    pub(super) fn while_folding<T>(
        &mut self,
        mu: &Type,
        body: impl FnOnce(&mut Self, &Type) -> T,
    ) -> T {
        self.folding.push(mu.clone());
        let body = body(self, &mu.unfolding().expect("it is a `mu` type"));
        self.folding.pop();
        body
    }
}
