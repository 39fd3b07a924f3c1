//! Resolving functions with their parameters, and what a `def` or a `let` names.

use super::terms::UNPACKED;
use super::{Resolved, Resolver, distinct};
use crate::calculus::{Group, Kind, PatternKind, Term, Type, Written};
use crate::support::{Span, deep};
use crate::syntax::{Binding, Expr, Language, Parameter};
use crate::typing::{Problem, unpointed_part};

impl Resolver<'_> {
    /// What `body` resolves, under a lambda for each parameter.
    pub fn function(
        &mut self,
        parameters: &[Parameter],
        span: Span,
        body: &dyn Fn(&mut Self) -> Resolved,
    ) -> Resolved {
        let Some((first, others)) = parameters.split_first() else {
            return body(self);
        };
        let rest = |r: &mut Self| deep(|| r.function(others, span, body));
        let kind = match first {
            Parameter::Term { name, annotation } => Kind::Lambda {
                name: name.item.clone(),
                annotation: self.annotation(annotation.as_ref())?,
                body: self.under([&name.item], rest)?,
            },
            Parameter::Pattern {
                pattern,
                annotation,
            } => Kind::Lambda {
                name: UNPACKED.into(),
                annotation: match (annotation, pattern.kind()) {
                    (None, PatternKind::Record(fields)) if fields.is_empty() => Type::unit(),
                    _ => self.annotation(annotation.as_ref())?,
                },
                body: self.parameter_match(pattern, span, &rest)?,
            },
            Parameter::Type { name, bound } => {
                let bound = self.bound(bound.as_ref())?;
                self.type_variables.push(&name.item);
                let body = rest(self);
                self.type_variables.pop();
                Kind::TypeLambda {
                    name: name.item.clone(),
                    bound,
                    body: body?,
                }
            }
        };
        Ok(Term::at(span, kind))
    }

    /// A binding's value under its parameters, with an `as` for its result type.
    pub(super) fn defined_function(&mut self, binding: &Binding, result_type: Written) -> Resolved {
        let value = |r: &mut Self| match &binding.result {
            Some(ty) => Ok(Term::at(
                binding.value.span,
                Kind::Ascribe(r.term(&binding.value)?, r.ty(ty)?, result_type),
            )),
            None => r.term(&binding.value),
        };
        self.function(
            &binding.parameters,
            binding.name.span.to(binding.value.span),
            &value,
        )
    }

    /// The term that a `def` or a `let` names. A single recursive function is a `fix` if its type allows that.
    /// Any other `rec` is a group, whose body is its first function.
    pub fn binding(&mut self, binding: &Binding, result_type: Written) -> Resolved {
        if !binding.recursive {
            self.defining.push(binding.name.item.clone());
            let function = self.defined_function(binding, result_type);
            self.defining.pop();
            return function;
        }
        self.recover(distinct(binding.group().map(|member| &member.name)), || ())?;
        let names: Vec<_> = binding
            .group()
            .map(|member| member.name.item.clone())
            .collect();
        let mut types = Vec::new();
        let mut functions = Vec::new();
        for member in binding.group() {
            let function = self.under(&names, |r| r.defined_function(member, Written::Implied))?;
            let declared = match member.result {
                Some(_) => declared_type(&function, member.parameters.len()),
                None => None,
            };
            let missing =
                || Problem::UnannotatedRecursion(member.name.item.clone()).at(member.name.span);
            types.push(self.recover(declared.ok_or_else(missing), Type::invalid)?);
            functions.push(function);
        }
        let span = binding
            .name
            .span
            .to(binding.others.last().unwrap_or(binding).value.span);
        let is_direct = matches!(self.language, Language::ByValue | Language::ByName);
        if names.len() == 1 && (is_direct || unpointed_part(&types[0], self.meter)?.is_none()) {
            let fix = self
                .built_in("fix", span)?
                .instance(types[0].clone(), Written::Explicit)
                .spanning(span);
            let function =
                Term::lambda(names[0].clone(), types.remove(0), functions.remove(0)).spanning(span);
            return Ok(fix.apply(function).spanning(span));
        }
        let first = Term::level(0, names.len() as u32);
        Ok(Term::from(Group::new(names, types, functions, first)).spanning(span))
    }

    /// `let binding in body`
    pub(super) fn local_definition(&mut self, binding: &Binding, body: &Expr) -> Resolved<Kind> {
        let value = self.binding(binding, Written::Explicit)?;
        let body = self.under(binding.group().map(|member| &member.name.item), |r| {
            r.term(body)
        })?;
        Ok(match value.kind() {
            Kind::Rec(group) if binding.recursive => {
                let mut group = group.clone();
                group.parts[group.names.len()] = body;
                Kind::Rec(group)
            }
            _ => Kind::Let {
                name: binding.name.item.clone(),
                value,
                body,
            },
        })
    }
}

/// The type that a function's parameters and result type spell out.
fn declared_type(function: &Term, parameters: usize) -> Option<Type> {
    let rest = |body: &Term| deep(|| declared_type(body.written_body(), parameters - 1));
    match (function.kind(), parameters) {
        (Kind::Ascribe(_, result, _), 0) => Some(result.clone()),
        (
            Kind::Lambda {
                annotation, body, ..
            },
            1..,
        ) => Some(Type::arrow(annotation.clone(), rest(body)?)),
        (Kind::TypeLambda { name, bound, body }, 1..) => {
            Some(Type::forall(name.clone(), bound.clone(), rest(body)?))
        }
        _ => None,
    }
}
