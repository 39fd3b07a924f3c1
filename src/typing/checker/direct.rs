//! What changes for `cbv` and `cbn`, whose checker is the core's in direct style.

use super::{Checker, Conclusion, Expected};
use crate::calculus::{Term, Type};
use crate::support::Name;
use crate::typing::unpointed_part;

/// Whether effects show in types.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Monadic,
    /// Any term may have effects: `let <=` needs no `T`, nor `fix` a pointed type.
    Direct,
}

impl Checker<'_> {
    /// ```text
    /// Γ ⊢ t : A    Γ, x: A ⊢ u : B
    /// ────────────────────────────
    ///    Γ ⊢ let x <= t in u : B
    /// ```
    pub(super) fn direct_bind(
        &mut self,
        x: &Name,
        t: &Term,
        u: &Term,
        expected: &Expected,
    ) -> Conclusion {
        let t = self.infer(t);
        let u = self.assuming(x, &t.ty, |checker| checker.check(u, expected));
        Conclusion::new(u.ty.clone(), [t, u])
    }

    /// Of the two languages, only `cbn` has its patterns expanded.
    pub(super) fn is_by_name(&self) -> bool {
        self.style == Style::Direct && self.expands_patterns
    }

    /// The part of a type that keeps `fix` from being used at it. In direct style there is none.
    pub(super) fn unpointed_part(&mut self, ty: &Type) -> Option<Type> {
        match self.style {
            Style::Monadic => self.or_report(unpointed_part(ty, self.subtyping.meter))?,
            Style::Direct => None,
        }
    }
}
