//! The rules for comparing and displaying data. Each stores the type that it works at, since a step can
//! narrow its operands, and the fields that come into view then must not count.

use super::{Checker, Conclusion};
use crate::calculus::{Kind, Operator, Primitive, Term, Type, TypeKind};
use crate::typing::data::non_data_part;
use crate::typing::{Demand, Polarity, Problem, Typed};

impl Checker<'_> {
    /// `A` is the join of the operands' types, with each type variable raised to its bound. It must be data,
    /// and for an order `Int`, `Float` or `String`.
    ///
    /// ```text
    /// Γ ⊢ t : A1    Γ ⊢ u : A2    A1 <: A    A2 <: A
    /// ────────────────────────────────────────────── T-Prim
    ///                Γ ⊢ t op u : Bool
    /// ```
    pub(super) fn comparison(&mut self, operator: Operator, t: &Term, u: &Term) -> Conclusion {
        let [mut t, mut u] = self.operands(t, u);
        let Some(a) = self.compared_type(operator, &t, &u) else {
            return Conclusion::new(Primitive::Bool.into(), [t, u]);
        };
        self.expect_subtype(&mut t, &a, Demand::Operand(operator));
        self.expect_subtype(&mut u, &a, Demand::Operand(operator));
        // Two literals of one base type compare the same at any type, so nothing need be stored for them.
        let is_plain = match a.shape() {
            TypeKind::Primitive(primitive) => operator.signature().operands.contains(primitive),
            _ => false,
        };
        let stored =
            (!is_plain).then(|| Kind::Compare(operator, a, t.term.clone(), u.term.clone()));
        Conclusion::new(Primitive::Bool.into(), [t, u]).storing(stored)
    }

    /// The same rule, once `A` is stored.
    pub(super) fn comparison_at(&mut self, a: &Type, t: &Term, u: &Term) -> Conclusion {
        let t = self.check_subtype(t, a, Demand::Ascription);
        let u = self.check_subtype(u, a, Demand::Ascription);
        Conclusion::new(Primitive::Bool.into(), [t, u])
    }

    /// An operand that needs a type from its place takes that of the other.
    fn operands(&mut self, left: &Term, right: &Term) -> [Typed; 2] {
        if self.awaits_type(left) {
            let right = self.infer(right);
            return [self.check(left, &self.expecting(&right.ty)), right];
        }
        let left = self.infer(left);
        let takes_left = self.awaits_type(right) || !self.subsumes();
        let right = if takes_left {
            self.check(right, &self.expecting(&left.ty))
        } else {
            self.infer(right)
        };
        [left, right]
    }

    /// There is none if the operands cannot be compared, which is then reported.
    fn compared_type(&mut self, operator: Operator, left: &Typed, right: &Typed) -> Option<Type> {
        let left_raised = self.raised(&left.ty);
        let right_raised = self.raised(&right.ty);
        let join = self.join(&left_raised, &right_raised);
        let left_form = self.expose(&left_raised);
        let right_form = self.expose(&right_raised);
        let join_form = self.expose(&join);
        let is_comparable = |checker: &mut Self, form: &Type| match form.shape() {
            TypeKind::Primitive(primitive) => {
                operator.is_equality() || *primitive != Primitive::Bool
            }
            TypeKind::Bot | TypeKind::Gap(_) => true,
            _ => operator.is_equality() && checker.non_data_part(form).is_none(),
        };
        if is_comparable(self, &join_form) {
            return Some(match join_form.shape() {
                TypeKind::Bot => Primitive::Int.into(),
                TypeKind::Primitive(primitive) => (*primitive).into(),
                _ => join,
            });
        }
        if !is_comparable(self, &left_form) {
            self.blame(left, Problem::NotComparable(operator, left.ty.clone()));
        } else if matches!(left_form.shape(), TypeKind::Primitive(_)) {
            // The error is then that the right operand does not have this type.
            return Some(left_form);
        } else if !is_comparable(self, &right_form) {
            self.blame(right, Problem::NotComparable(operator, right.ty.clone()));
        } else {
            self.report(
                Problem::Incomparable {
                    operator,
                    left: left.ty.clone(),
                    right: right.ty.clone(),
                }
                .unplaced(),
            );
        }
        None
    }

    /// A supertype without type variables.
    pub(super) fn raised(&mut self, ty: &Type) -> Type {
        if !self.subsumes() {
            return ty.clone();
        }
        let raised = self
            .subtyping
            .eliminate_by_bounds(ty, Polarity::Positive, 0);
        self.or_report(raised).unwrap_or_else(Type::invalid)
    }

    fn non_data_part(&mut self, ty: &Type) -> Option<Type> {
        self.or_report(non_data_part(ty, self.subtyping.meter))?
    }

    /// The type that `display` stores, for its type argument `ty`.
    pub(super) fn expect_data(&mut self, ty: &Type) -> Type {
        let raised = self.raised(ty);
        let Some(part) = self.non_data_part(&raised) else {
            return raised;
        };
        self.report(
            Problem::NotData {
                ty: ty.clone(),
                part,
            }
            .unplaced(),
        );
        Type::invalid()
    }
}
