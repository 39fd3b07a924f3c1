//! Calling a function of the core from `cbv` or `cbn`: (print s)* = print s.

use super::{Built, Table};
use crate::calculus::{Binds, Kind, Term, Type, TypeKind, Written};
use crate::languages::forcing::Direction;
use crate::languages::lets::Operand;
use crate::languages::order::Order::{ByName, ByValue};
use crate::languages::order::arity;

/// What a function of the core is given.
enum Argument<'t> {
    Type(Type, Written),
    Value(Operand),
    Computation(&'t Term),
    /// The core will give it a value, under either order.
    Lambda(&'t Term),
    /// By name a function takes a computation, but the core will give it a value of this type.
    Function(Operand, Type),
}

impl Table<'_> {
    /// The translation, if `term` is a global name with just the arguments that its core term takes.
    pub(super) fn call(&mut self, term: &Term) -> Built<Option<Term>> {
        let mut head = term;
        let mut spine = Vec::new();
        while let Kind::Apply(function, _) | Kind::TypeApply(function, ..) = head.kind()
            && spine.len() < Term::MOST_ARGUMENTS
        {
            spine.push(head);
            head = function;
        }
        let Kind::Defined(definition) = head.kind() else {
            return Ok(None);
        };
        let function = definition.body.spanning(head.span());
        if spine.len() != arity(&function) {
            return Ok(None);
        }
        // A named result is kept as `[v]`.
        let Some(mut ty) = function.global_type() else {
            return Ok(Some(function));
        };
        let mut arguments = Vec::new();
        let mut types = Vec::new();
        for call in spine.iter().rev() {
            ty = match (call.kind(), ty.shape()) {
                (Kind::TypeApply(_, argument, written), TypeKind::Forall { body, .. }) => {
                    types.push(self.order.ty(argument));
                    arguments.push(Argument::Type(self.order.ty(argument), *written));
                    body.clone()
                }
                (Kind::Apply(_, argument), TypeKind::Arrow(from, to)) => {
                    arguments.push(self.prepare(argument, from, &types)?);
                    to.clone()
                }
                _ => return Ok(None),
            };
        }
        let call = arguments
            .into_iter()
            .try_fold(function, |call, argument| self.pass(call, argument))?;
        let result = ty.result().unwrap_or(&ty);
        let call = if ty.result().is_some() {
            call
        } else {
            call.returned()
        };
        // What the language has defined itself has its translated type already.
        if self.order.keeps(result) || spine.is_empty() && *result == self.order.ty(&definition.ty)
        {
            return Ok(Some(call));
        }
        let value = self.lets.run("y", call);
        Ok(Some(
            self.converter(Direction::Delay, result, &types)?
                .apply(self.lets.refer(&value)),
        ))
    }

    /// Evaluates an argument, unless its `parameter` takes it unevaluated. That type is under binders for the `types`.
    fn prepare<'t>(
        &mut self,
        argument: &'t Term,
        parameter: &Type,
        types: &[Type],
    ) -> Built<Argument<'t>> {
        Ok(match parameter.shape() {
            // So `choose` evaluates neither argument first, and `try` neither its body.
            TypeKind::Monad(_) => Argument::Computation(argument),
            TypeKind::Arrow(..) if matches!(argument.kind(), Kind::Lambda { .. }) => {
                Argument::Lambda(argument)
            }
            TypeKind::Arrow(from, _) if self.order == ByName => {
                Argument::Function(self.operand(argument)?, from.instantiate(types))
            }
            TypeKind::Arrow(..) => Argument::Value(self.operand(argument)?),
            _ => Argument::Value(self.forced(argument, parameter, types)?),
        })
    }

    fn pass(&mut self, function: Term, argument: Argument) -> Built {
        Ok(match argument {
            Argument::Type(ty, written) => function.instance(ty, written),
            Argument::Value(value) => function.apply(self.lets.refer(&value)),
            Argument::Computation(term) => function.apply(self.term(term)?),
            Argument::Lambda(lambda) => {
                let annotation = lambda.kind().annotation().map(|ty| self.order.ty(ty));
                let body = lambda
                    .kind()
                    .children()
                    .map(|(body, _)| self.under(ByValue, 1, body));
                function.apply(Term::new(
                    lambda
                        .kind()
                        .with_parts(annotation, body.collect::<Built<Vec<_>>>()?),
                ))
            }
            Argument::Function(callback, parameter) => {
                let adapted = self
                    .lets
                    .refer(&callback)
                    .shifted(Binds::TERM)
                    .apply(Term::var(0).returned());
                function.apply(Term::lambda("x", parameter, adapted))
            }
        })
    }
}
