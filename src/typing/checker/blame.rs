//! Reporting errors and warnings, and choosing whom to blame.

use super::{Checker, Conclusion};
use crate::calculus::{Fields, Kind, Role, Term, Type, TypeKind, Written};
use crate::support::{Name, Span, nearest};
use crate::typing::tree::Finding;
use crate::typing::{Demand, Hint, Problem, TypeError, Typed, Unreachable, Via, Warning};

impl Checker<'_> {
    /// An error without a place gets that of the term whose rule is under way.
    pub(super) fn report(&mut self, error: TypeError) {
        self.findings.push(Finding::Error(error));
    }

    pub(super) fn warn(&mut self, span: Span, reason: Unreachable) {
        self.findings
            .push(Finding::Warning(Warning { span, reason }));
    }

    pub(super) fn or_report<T>(&mut self, result: Result<T, impl Into<TypeError>>) -> Option<T> {
        result.map_err(|error| self.report(error.into())).ok()
    }

    /// For a term that no rule applies to.
    pub(super) fn failed(&mut self, error: TypeError) -> Conclusion {
        self.report(error);
        Conclusion::new(Type::invalid(), [])
    }

    /// Reports an error about a term, with a guess at the slip behind it, and gives the type to go on with.
    /// Nothing is reported of a term whose type is not known, since that comes of an earlier error.
    pub(super) fn blame(&mut self, culprit: &Typed, problem: Problem) -> Type {
        if !matches!(self.expose(&culprit.ty).shape(), TypeKind::Gap(_)) {
            let local = match culprit.term.kind() {
                Kind::Var(index) => self.local(*index).filter(|local| local.ty == culprit.ty),
                _ => None,
            };
            let bound_at = local.and_then(|local| Some((local.name.clone(), local.named?)));
            let hint = Hint::guess(
                &mut self.subtyping,
                &culprit.term,
                &culprit.ty,
                &problem,
                bound_at,
            );
            self.report(TypeError {
                hint,
                ..problem.at(culprit.term.span())
            });
        }
        Type::invalid()
    }

    /// An argument of the wrong form leaves its type arguments at `Bot`. This makes the error that has just been
    /// reported say `Ref A`, and not `Ref Bot`. `declared` is the type of the head of `function`.
    pub(super) fn name_open_parameter(&mut self, declared: &Type, function: &Term) {
        let parameter = self.open_parameter(declared, function);
        if let Some(Finding::Error(error)) = self.findings.last_mut()
            && let Problem::Mismatch {
                expected,
                refutation,
                ..
            } = &mut *error.problem
            && refutation.path.iter().all(|via| *via == Via::Unfolding)
            && let Some(parameter) = parameter
        {
            *expected = parameter;
            refutation.path.clear();
        }
    }

    /// The next parameter of `function`, with a variable for each type argument that was inferred as `Bot`.
    fn open_parameter(&self, declared: &Type, function: &Term) -> Option<Type> {
        let mut rest = declared.clone();
        for call in function.spine().1 {
            rest = match (rest.shape(), call.kind()) {
                (TypeKind::Forall { name, body, .. }, Kind::TypeApply(_, argument, written)) => {
                    let is_open =
                        *written == Written::Implied && matches!(argument.kind(), TypeKind::Bot);
                    let argument = if is_open {
                        Type::variable(name, 0, Type::top())
                    } else {
                        self.open(argument)
                    };
                    body.open(&argument)
                }
                (TypeKind::Arrow(_, result), Kind::Apply(..)) => result.clone(),
                _ => return None,
            };
        }
        match rest.shape() {
            TypeKind::Arrow(parameter, _) => Some(parameter.clone()),
            _ => None,
        }
    }
}

/// Why the argument of `call` must have its type, as an error will put it.
pub fn argument_demand(function: &Term, call: &Term) -> Demand {
    // Only in a `try` does the function have the same place as its call.
    let is_try = function.span() == call.span() && call.span().is_known();
    match function.as_operation() {
        Some((_, operation, lacking))
            if is_try && matches!(operation.role, Role::Handler { .. }) =>
        {
            if lacking == 2 {
                Demand::Tried
            } else {
                Demand::Handler
            }
        }
        _ => Demand::Argument {
            function: function.span(),
        },
    }
}

/// The problem with asking for `label` of a `record` that has just these `fields`.
pub fn no_field(record: &Type, fields: &Fields<Type>, label: &Name) -> Problem {
    Problem::NoField {
        record: record.clone(),
        label: label.clone(),
        nearest: nearest(label, fields.names().iter().map(Name::as_str)),
    }
}
