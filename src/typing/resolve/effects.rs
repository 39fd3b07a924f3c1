//! Resolving handlers, the notation `M.(t)`, and the definitions of a monad.

use std::rc::Rc;

use super::{Resolved, Resolver, distinct, distinct_in_pattern};
use crate::calculus::{
    Clause, Fields, Group, Handler, InMonad, Kind, Monad, Pattern, PatternKind, Signature, Term,
    Type, TypeKind, Written,
};
use crate::support::{Name, Span, Spanned};
use crate::syntax::{
    Binding, Expr, Form, HandlerClause, Language, Parameter, TypeExpr, TypeForm, Word,
};
use crate::typing::{EffectProblem, Problem};

impl Resolver<'_> {
    pub(super) fn handler(
        &mut self,
        body: &Expr,
        result: Option<&TypeExpr>,
        clauses: &[HandlerClause],
    ) -> Resolved<Kind> {
        let head = |clause: &HandlerClause| {
            clause.operation.clone().unwrap_or_else(|| Spanned {
                item: "[x]".into(),
                span: clause.parameters[0].span(),
            })
        };
        let heads: Vec<_> = clauses.iter().map(head).collect();
        self.recover(distinct(&heads), || ())?;
        Ok(Kind::Handle(Box::new(Handler {
            body: self.term(body)?,
            result: self.annotation(result)?,
            is_result_written: result.is_some(),
            clauses: clauses
                .iter()
                .map(|clause| self.clause(clause))
                .collect::<Resolved<_>>()?,
        })))
    }

    fn clause(&mut self, written: &HandlerClause) -> Resolved<Clause> {
        let all = Pattern::new(
            Span::NONE,
            PatternKind::Record(Fields::tuple(written.parameters.iter().cloned())),
        );
        self.recover(
            distinct_in_pattern(&all).and(distinct(&written.type_names)),
            || (),
        )?;

        let operation = written
            .operation
            .as_ref()
            .map(|name| self.operation(name, written))
            .transpose()?;
        let mut type_names = Vec::new();
        for name in &written.type_names {
            type_names.push(name.item.clone());
            self.type_variables.push(&name.item);
        }
        // Those that are not named have the names of the declaration, but only for printing.
        if let Some(ty) = operation.as_ref().and_then(Term::global_type) {
            for name in quantified_names(&ty)
                .into_iter()
                .skip(written.type_names.len())
            {
                type_names.push(Name::from(name.as_str()));
                self.type_variables.push(&"_".into());
            }
        }
        let body = self.under(all.variables(), |r| r.term(&written.body));
        for _ in &type_names {
            self.type_variables.pop();
        }
        Ok(Clause {
            operation,
            type_names: type_names.into(),
            parameters: written.parameters.as_slice().into(),
            body: body?,
        })
    }

    /// The operation that a clause names. A local variable does not hide it.
    fn operation(&mut self, name: &Word, clause: &HandlerClause) -> Resolved {
        let generated = || self.run_time?.generated(&name.item);
        let Some(term) = self.scope.term(&name.item).cloned().or_else(generated) else {
            return self.global(&name.item, &[], name.span);
        };
        let Some(Signature {
            type_parameters,
            parameters,
        }) = signature_of(&term)
        else {
            let problem = if term.has_gap() {
                Problem::UsesFailed
            } else {
                Problem::Effect(EffectProblem::NotAnOperation(name.item.clone()))
            };
            return Err(problem.at(name.span));
        };
        let has_resumption = clause
            .parameters
            .last()
            .is_some_and(|last| last.as_variable().is_some());
        if clause.parameters.len() != parameters + 1
            || clause.type_names.len() > type_parameters
            || !has_resumption
        {
            let span = clause
                .parameters
                .last()
                .map_or(name.span, |last| name.span.to(last.span()));
            return Err(EffectProblem::ClauseArity {
                operation: name.item.clone(),
                type_parameters,
                parameters,
            }
            .at(span));
        }
        Ok(term.spanning(name.span))
    }

    /// `M.(inner)`
    pub(super) fn in_monad(&mut self, name: &Word, inner: &Expr) -> Resolved<Kind> {
        if self.language != Language::Core {
            return Err(self.foreign("`M.(t)`", name.span));
        }
        let monad = if name.item.as_str() == "T" {
            None
        } else {
            Some(Rc::new(self.monad_named(name)?))
        };
        let outer = std::mem::replace(&mut self.monad, monad);
        let inner = self.term(inner);
        self.monad = outer;
        Ok(inner?.kind().clone())
    }

    /// The declared monad with this name.
    pub fn monad_named(&self, name: &Word) -> Resolved<Monad> {
        // The definitions of `M'old1` are `M.unit'old1` and `M.bind'old1`.
        let (stem, number) = name
            .item
            .find("'old")
            .map_or((name.item.as_str(), ""), |at| name.item.split_at(at));
        let definition = |method: &str| self.scope.term(&format!("{stem}.{method}{number}"));
        match definition("unit").zip(definition("bind")) {
            Some((unit, _)) if unit.has_gap() => Err(Problem::UsesFailed.at(name.span)),
            found => found
                .and_then(|(unit, bind)| Monad::of(unit, bind))
                .ok_or_else(|| EffectProblem::NotAMonad(name.item.clone()).at(name.span)),
        }
    }

    /// `M.unit` or `M.bind`, if `record.label` is one of those.
    pub(super) fn definition_of_monad(&self, record: &Expr, label: &Word) -> Option<Kind> {
        let Form::Tag(monad, None) = record.form() else {
            return None;
        };
        match &self.defining_monad {
            Some(defining) if defining == monad => self.lookup(&label.item),
            _ => self.lookup(&format!("{monad}.{}", label.item)),
        }
    }

    /// `[result]`, in the monad that is in force.
    pub(super) fn returned(&mut self, result: &Expr) -> Resolved<Kind> {
        let first = self.term(result)?;
        Ok(match self.monad.clone() {
            Some(monad) => InMonad {
                monad,
                types: Type::omitted(),
                first,
                rest: None,
            }
            .into(),
            None => Kind::Return(first),
        })
    }

    /// `let name <= first in rest`, likewise.
    pub(super) fn sequenced(
        &mut self,
        name: Name,
        first: &Expr,
        rest: impl FnOnce(&mut Self) -> Resolved,
    ) -> Resolved<Kind> {
        let Some(monad) = self.monad.clone() else {
            return Ok(Kind::Bind {
                name,
                first: self.term(first)?,
                rest: rest(self)?,
            });
        };
        let (first, types) = match variable_annotation(first) {
            Some((first, annotation)) => {
                let mut types = vec![Type::omitted(); monad.parameter_count() + 2];
                types[monad.parameter_count()] = self.ty(annotation)?;
                (first, Type::tuple(types))
            }
            None => (first, Type::omitted()),
        };
        Ok(InMonad {
            monad,
            types,
            first: self.term(first)?,
            rest: Some((name, rest(self)?)),
        }
        .into())
    }

    /// A definition of the monad `monad`, whose type is `declared`. It may leave out its type variables, and can use
    /// them all the same. A recursive one is a group, whose function has the name `qualified`.
    pub fn monad_definition(
        &mut self,
        monad: &Name,
        qualified: Name,
        written: &Binding,
        declared: &Type,
    ) -> Resolved {
        self.defining_monad = Some(monad.clone());
        let mut variables = Vec::new();
        if !matches!(written.parameters.first(), Some(Parameter::Type { .. })) {
            let mut rest = declared;
            while let TypeKind::Forall { name, body, .. } = rest.kind() {
                let name = Spanned {
                    item: name.clone(),
                    span: written.name.span,
                };
                variables.push(Parameter::Type { name, bound: None });
                rest = body;
            }
        }
        let span = written.name.span.to(written.value.span);
        let function = |r: &mut Self| {
            r.function(&variables, span, &|r| {
                r.defined_function(written, Written::Implied)
            })
        };
        if !written.recursive {
            return function(self);
        }
        let function = self.under([&written.name.item], function)?;
        Ok(Term::from(Group::new(
            vec![qualified],
            vec![declared.clone()],
            vec![function],
            Term::var(0),
        ))
        .spanning(span))
    }
}

/// The variables of the `forall`s that a type begins with.
fn quantified_names(mut ty: &Type) -> Vec<&Name> {
    let mut names = Vec::new();
    while let TypeKind::Forall { name, body, .. } = ty.shape() {
        names.push(name);
        ty = body;
    }
    names
}

/// The signature of a declared operation. In `cbv` the operation stands behind a definition of the same name,
/// whose type is in direct style.
fn signature_of(operation: &Term) -> Option<Signature> {
    match operation.kind() {
        Kind::Constant(constant) => constant.signature(),
        Kind::Defined(definition) if operation.global_name() == definition.body.global_name() => {
            signature_of(&definition.body)
        }
        _ => None,
    }
}

/// The `t` and the `A` of `let x : A <= t`, which the grammar gives as `t as T A`, with a `T` that has no text of its own.
fn variable_annotation(first: &Expr) -> Option<(&Expr, &TypeExpr)> {
    let Form::Ascribe(inner, ty) = first.form() else {
        return None;
    };
    match ty.form() {
        TypeForm::Named(monad, arguments)
            if arguments.len() == 1 && monad.span == arguments[0].span =>
        {
            Some((inner, &arguments[0]))
        }
        _ => None,
    }
}
