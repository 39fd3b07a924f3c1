//! Strong typing: Brunotte's Figure 9, a function for each rule.
//!
//! A premise is a call of `infer`, or of `check` where the place has a type to pass on. The `expect_`
//! functions read a premise's type in the form that the rule needs. If it has another, they report that and
//! give an invalid type, so each rule reads as if nothing could fail.

use super::{Checker, Conclusion, Expected};
use crate::calculus::{Fields, Term, Type, TypeKind};
use crate::support::Name;
use crate::typing::{Demand, Sequenced, Typed};

impl Checker<'_> {
    /// ```text
    /// ─────────────── T-Var
    /// Γ, x: A ⊢ x : A
    /// ```
    pub(super) fn variable(&mut self, x: u32) -> Conclusion {
        let a = self.type_of_variable(x);
        Conclusion::new(a, [])
    }

    /// Literals and defined names are constants too.
    ///
    /// ```text
    /// c: A ∈ Const
    /// ──────────── T-Const
    ///  Γ ⊢ c : A
    /// ```
    pub(super) fn constant(&mut self, c: &Term) -> Conclusion {
        let a = self.type_of_constant(c);
        Conclusion::new(a, [])
    }

    /// ```text
    ///    Γ, x: A ⊢ t : B
    /// ───────────────────── T-Abs
    /// Γ ⊢ \x: A. t : A -> B
    /// ```
    pub(super) fn abstraction(
        &mut self,
        x: &Name,
        annotation: &Type,
        t: &Term,
        expected: &Expected,
    ) -> Conclusion {
        let a = self.parameter_type(x, annotation, t, expected);
        let t = self.assuming(x, &a, |checker| checker.check(t, &expected.result()));
        let b = t.ty.clone();
        let lambda = self.annotated_lambda(x, annotation, &a);
        Conclusion::new(Type::arrow(a, b), [t]).storing(lambda)
    }

    /// The two typings come from `calls.rs`, which has supplied any type arguments that `t1` lacked.
    ///
    /// ```text
    /// Γ ⊢ t1 : A -> B    Γ ⊢ t2 : A'    A' <: A
    /// ───────────────────────────────────────── T-App
    ///               Γ ⊢ t1 t2 : B
    /// ```
    pub(super) fn application(
        &mut self,
        mut t1: Typed,
        mut t2: Typed,
        demand: Demand,
    ) -> Conclusion {
        let (a, b) = self.expect_function(&mut t1);
        self.expect_subtype(&mut t2, &a, demand);
        Conclusion::new(b, [t1, t2])
    }

    /// ```text
    ///   Γ ⊢ t : A
    /// ───────────── T-Mon
    /// Γ ⊢ [t] : T A
    /// ```
    pub(super) fn unit(&mut self, t: &Term, expected: &Expected) -> Conclusion {
        let t = self.check(t, &expected.computed());
        let a = t.ty.clone();
        Conclusion::new(Type::monad(a), [t])
    }

    /// ```text
    /// Γ ⊢ t1 : T A    Γ, x: A ⊢ t2 : T B
    /// ────────────────────────────────── T-Let
    ///    Γ ⊢ let x <= t1 in t2 : T B
    /// ```
    pub(super) fn bind(
        &mut self,
        x: &Name,
        t1: &Term,
        t2: &Term,
        expected: &Expected,
    ) -> Conclusion {
        let [first, second] = Sequenced::of(x);
        let mut t1 = self.check(t1, &self.expecting_computation());
        let a = self.expect_computation(&mut t1, first);
        let mut t2 = self.assuming(x, &a, |checker| checker.check(t2, expected));
        let b = self.expect_computation(&mut t2, second);
        Conclusion::new(t2.ty.as_computation_of(b), [t1, t2])
    }

    /// ```text
    ///        Γ ⊢ ti : Ai for each i
    /// ────────────────────────────────── T-Rcd
    /// Γ ⊢ {li = ti, ...} : {li: Ai, ...}
    /// ```
    pub(super) fn record(&mut self, fields: &Fields<Term>, expected: &Expected) -> Conclusion {
        let ts: Vec<_> = fields
            .iter()
            .map(|(l, t)| self.check(t, &expected.field(l)))
            .collect();
        let types = fields.holding(ts.iter().map(|t| t.ty.clone()).collect());
        Conclusion::new(Type::new(TypeKind::Record(types)), ts)
    }

    /// ```text
    /// Γ ⊢ t : {..., l: A, ...}
    /// ──────────────────────── T-Proj
    ///       Γ ⊢ t.l : A
    /// ```
    pub(super) fn projection(&mut self, t: &Term, l: &Name) -> Conclusion {
        let mut t = self.infer(t);
        let a = self.expect_field(&mut t, l);
        Conclusion::new(a, [t])
    }
}
