//! Expected types: what a place knows of the type that it wants, and how that reaches the subterms.
//!
//! An expected type gives a parameter the type that was left out, and guides the choice of type arguments.
//! Either is then stored in the term, which has a strong type by Figure 9 as any other.

use super::Checker;
use crate::calculus::{Fingerprint, Hole, Kind, Term, Type, TypeKind};
use crate::support::{Name, deep};
use crate::typing::Problem;

/// The type that a place expects, if any. The parts of it that the place does not say are gaps.
#[derive(Clone)]
pub struct Expected(Option<Type>);

impl Expected {
    pub const NOTHING: Expected = Expected(None);

    /// The type, if the place says at least its outermost form.
    pub fn partly_known(&self) -> Option<Type> {
        self.0
            .clone()
            .filter(|ty| !matches!(ty.shape(), TypeKind::Gap(_)))
    }

    /// The type, if the place says all of it.
    pub fn known(&self) -> Option<Type> {
        self.0.clone().filter(Type::is_determined)
    }

    pub fn fingerprint(&self) -> Option<Fingerprint> {
        self.0.as_ref().map(Type::fingerprint)
    }

    /// What is expected of a part, which `select` finds in the form of the type behind any `mu`.
    fn part(&self, select: impl FnOnce(&TypeKind) -> Option<Type>) -> Expected {
        let Some(ty) = &self.0 else {
            return Expected::NOTHING;
        };
        match ty.fully_unfolded().shape() {
            TypeKind::Gap(_) => self.clone(),
            shape => Expected(select(shape)),
        }
    }

    /// What is expected of `x` in `\x. t`.
    pub fn parameter(&self) -> Expected {
        self.part(|shape| match shape {
            TypeKind::Arrow(parameter, _) => Some(parameter.clone()),
            _ => None,
        })
    }

    /// What is expected of `t` in `\x. t`.
    pub fn result(&self) -> Expected {
        self.part(|shape| match shape {
            TypeKind::Arrow(_, result) => Some(result.clone()),
            _ => None,
        })
    }

    /// What is expected of `t` in `[t]`.
    pub fn computed(&self) -> Expected {
        self.part(|shape| match shape {
            TypeKind::Monad(result) => Some(result.clone()),
            _ => None,
        })
    }

    /// What is expected of `t` in `{label = t}`.
    pub fn field(&self, label: &str) -> Expected {
        self.part(|shape| match shape {
            TypeKind::Record(fields) => fields.get(label).cloned(),
            _ => None,
        })
    }

    /// What is expected of `t` in `Tag t`.
    pub fn payload(&self, tag: &str) -> Expected {
        self.part(|shape| match shape {
            TypeKind::Variant(tags) => tags.get(tag).cloned(),
            _ => None,
        })
    }

    /// What is expected of `t` in `[t,]`.
    pub fn element(&self) -> Expected {
        self.payload("Cons").field("1")
    }

    /// What is expected of `t` in `/\X. t`, where `variable` stands for `X`.
    pub fn instance(&self, variable: &Type) -> Expected {
        self.part(|shape| match shape {
            TypeKind::Forall { body, .. } => Some(body.open(variable)),
            _ => None,
        })
    }

    /// Whether it gives each parameter that `term` begins with the type that it lacks.
    pub fn suffices_for(&self, term: &Term) -> bool {
        match term.kind() {
            Kind::Lambda {
                annotation, body, ..
            } => {
                let body = body.written_body();
                (!annotation.is_omitted() || self.parameter().known().is_some())
                    && deep(|| self.result().suffices_for(body))
            }
            _ => true,
        }
    }
}

impl Checker<'_> {
    pub(super) fn expecting(&self, ty: &Type) -> Expected {
        Expected(self.uses_expectations.then(|| ty.clone()))
    }

    /// `T ?`
    pub(super) fn expecting_computation(&self) -> Expected {
        Expected(self.uses_expectations.then(|| Type::monad(Type::omitted())))
    }

    /// The type of the parameter of `\name: annotation. body`.
    pub(super) fn parameter_type(
        &mut self,
        name: &Name,
        annotation: &Type,
        body: &Term,
        expected: &Expected,
    ) -> Type {
        if !annotation.is_omitted() {
            return self.open(annotation);
        }
        expected.parameter().known().unwrap_or_else(|| {
            let pattern = body.as_parameter_match().map(|arm| arm.pattern.span());
            let is_function = expected.parameter().0.is_some();
            let expected = expected
                .partly_known()
                .filter(|ty| !is_function && !matches!(ty.shape(), TypeKind::Top));
            self.report(
                Problem::UnannotatedParameter { expected }.at(pattern.unwrap_or(name.span())),
            );
            Type::invalid()
        })
    }

    /// If a lambda's annotation was left out: its form with `parameter` for that.
    pub(super) fn annotated_lambda(
        &self,
        name: &Name,
        annotation: &Type,
        parameter: &Type,
    ) -> Option<Kind> {
        annotation.is_omitted().then(|| Kind::Lambda {
            name: name.clone(),
            annotation: self.close(parameter),
            body: Term::var(0),
        })
    }

    /// Whether a term has no type unless its place gives it one, so that its neighbours should be looked at first.
    pub(super) fn awaits_type(&self, term: &Term) -> bool {
        if !term.has_gap() {
            return self.uses_expectations && term.is_restricted();
        }
        let awaits = |part: &Term| deep(|| self.awaits_type(part));
        match term.kind() {
            Kind::Hole(hole) => *hole == Hole::Written,
            Kind::Lambda {
                annotation, body, ..
            } => annotation.is_omitted() || awaits(body),
            Kind::TypeLambda { body, .. }
            | Kind::Let { body, .. }
            | Kind::Bind { rest: body, .. } => awaits(body),
            Kind::Return(part) | Kind::Tag(_, part) | Kind::Fold(None, part, _) => awaits(part),
            Kind::Rec(group) => awaits(group.body()),
            Kind::InMonad(form) => {
                form.rest.is_none() && form.monad.parameter_count() > 0 || awaits(&form.first)
            }
            Kind::Record(fields) => fields.items.iter().any(awaits),
            Kind::If(..) | Kind::Case(..) => term
                .kind()
                .children()
                .skip(1)
                .all(|(branch, _)| awaits(branch)),
            _ => false,
        }
    }
}
