//! Guessing which classic slip lies behind a type error.

use crate::calculus::print::is_named_list;
use crate::calculus::{Kind, Operator, Primitive, Term, Type, TypeKind};
use crate::support::{Name, Span};
use crate::typing::{Demand, Hint, Problem, RecursiveTypes, Subtyping};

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
        let (wanted, operator) = match problem {
            Problem::Mismatch {
                expected,
                demand: Demand::Operand(operator),
                ..
            } => (Some(expected), Some(*operator)),
            Problem::Mismatch { expected, .. } => (Some(expected), None),
            _ => (None, None),
        };
        let expected = wanted.map(Type::shape);
        let wants_computation = matches!(expected, Some(TypeKind::Monad(_)))
            || matches!(problem, Problem::NotAComputation { .. });
        let is_call = matches!(term.kind(), Kind::Apply(..));

        let mut fits = |ty: &Type| match wanted {
            Some(wanted) => subtyping.holds(ty, wanted).unwrap_or(false),
            None => wants_computation && ty.result().is_some(),
        };
        Some(match (found.shape(), expected) {
            _ if matches!(term.kind(), Kind::Tag(tag, _) if matches!(&**tag, "True" | "False")) => {
                Hint::CapitalisedBoolean
            }
            (TypeKind::Top, _) if wants_computation && ends_in_branches(term) => {
                Hint::MixedBranches
            }
            (TypeKind::Monad(result), _)
                if matches!(term.kind(), Kind::Return(_))
                    && (wanted.is_some_and(is_named_list)
                        || matches!(problem, Problem::NotAList(_)))
                    && !is_named_list(result) =>
            {
                Hint::ListOfOne
            }
            (TypeKind::Monad(result), _) if is_call && result.unaliased().is_unit() => {
                match problem {
                    _ if operator.is_some() => Hint::UnbracketedArgument,
                    Problem::NotAFunction(_) => Hint::MissingSemicolon,
                    _ => return None,
                }
            }
            (TypeKind::Monad(result), Some(TypeKind::Arrow(..)))
                if !matches!(result.shape(), TypeKind::Arrow(..)) =>
            {
                return None;
            }
            (TypeKind::Monad(_), _) if !wants_computation => Hint::ComputationAsValue { bound_at },
            (TypeKind::Arrow(..), _) if operator == Some(Operator::Subtract) => {
                Hint::NegativeArgument
            }
            (TypeKind::Arrow(..), _)
                if !matches!(term.kind(), Kind::Lambda { .. }) && fits(last_result(found)) =>
            {
                Hint::MissingArgument
            }
            (TypeKind::Arrow(..), Some(TypeKind::Arrow(_, to)))
                if last_result(to).result().is_some() && last_result(found).result().is_none() =>
            {
                Hint::MissingReturnInside
            }
            (TypeKind::Ref(contents), Some(_)) if fits(contents) => Hint::NeedsDeref,
            (TypeKind::Primitive(Primitive::Int), Some(TypeKind::Primitive(Primitive::String))) => {
                Hint::NeedsShow
            }
            (TypeKind::Monad(_), Some(TypeKind::Monad(_)))
                if !fits(&Type::monad(found.clone())) =>
            {
                return None;
            }
            (_, Some(TypeKind::Monad(result)))
                if matches!(result.shape(), TypeKind::Bot) || fits(&Type::monad(found.clone())) =>
            {
                Hint::MissingReturn
            }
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

/// What a function gives once it has all its arguments.
pub(super) fn last_result(mut ty: &Type) -> &Type {
    while let TypeKind::Arrow(_, result) = ty.shape() {
        ty = result;
    }
    ty
}
