//! Guessing which classic slip lies behind a type error.

use super::{Hint, Problem, RecursiveTypes, Subtyping};
use crate::calculus::{Kind, Term, Type, TypeKind};
use crate::support::{Name, Span};

impl Hint {
    /// `bound_at` is set if the term is a variable of a `let x =`.
    pub(super) fn guess(
        subtyping: &mut Subtyping,
        term: &Term,
        found: &Type,
        problem: &Problem,
        bound_at: Option<(Name, Span)>,
    ) -> Option<Hint> {
        let is_iso = subtyping.rules.recursion == RecursiveTypes::Iso;
        let expected = match problem {
            Problem::Mismatch { expected, .. } => Some(expected.shape()),
            _ => None,
        };
        let wants_computation = matches!(expected, Some(TypeKind::Monad(_)))
            || matches!(problem, Problem::NotAComputation { .. });
        Some(match (found.shape(), expected) {
            _ if matches!(term.kind(), Kind::Tag(tag, _) if matches!(&**tag, "True" | "False")) => {
                Hint::CapitalisedBoolean
            }
            (TypeKind::Top, _) if wants_computation && ends_in_branches(term) => Hint::MixedBranches,
            (TypeKind::Monad(_), _) if !wants_computation => Hint::ComputationAsValue { bound_at },
            (_, Some(TypeKind::Monad(result))) if subtyping.holds(found, result).ok()? => Hint::MissingReturn,
            (TypeKind::Mu { .. }, Some(TypeKind::Mu { .. })) => return None,
            (TypeKind::Mu { .. }, _) if is_iso => Hint::NeedsUnfold,
            (_, Some(TypeKind::Mu { .. })) if is_iso => Hint::NeedsFold,
            (TypeKind::Forall { .. }, Some(TypeKind::Forall { .. })) => return None,
            (TypeKind::Forall { .. }, _) => Hint::NeedsTypeArgument,
            _ => return None,
        })
    }
}

fn ends_in_branches(mut term: &Term) -> bool {
    while let Kind::Let { body, .. } = term.kind() {
        term = body;
    }
    matches!(term.kind(), Kind::If(..) | Kind::Case(..))
}
