//! From written terms to terms: names become indices or definitions, and sugar is expanded.

use rustc_hash::FxHashMap;

use super::{Problem, Scope, Sort, TypeError};
use crate::calculus::{Arm, Fields, Kind, Primitive, Term, Type, TypeKind, Written};
use crate::support::{Binders, Meter, Name, Span, deep, nearest};
use crate::syntax::{Binding, CaseArm, Expr, Form, Language, Parameter, Word};

/// What only a run can make, and a source may still name.
pub trait RunTime {
    /// `#number`
    fn cell(&self, number: usize) -> Option<Term>;

    fn generated(&self, _name: &Name) -> Option<Term> {
        None
    }
}

pub struct Resolver<'a> {
    pub scope: &'a Scope,
    pub meter: &'a Meter,
    pub language: Language,
    pub run_time: Option<&'a dyn RunTime>,
    variables: Binders,
    pub(super) type_variables: Binders,
    /// The non-recursive bindings that are being resolved.
    defining: Vec<Name>,
}

type Resolved<T = Term> = Result<T, TypeError>;

pub fn distinct<'w>(labels: impl IntoIterator<Item = &'w Word>) -> Resolved<()> {
    let mut seen = FxHashMap::default();
    labels.into_iter().try_for_each(|label| match seen.insert(&label.item, label.span) {
        Some(first) => Err(Problem::DuplicateLabel { label: label.item.clone(), first }.at(label.span)),
        None => Ok(()),
    })
}

impl<'a> Resolver<'a> {
    pub fn new(scope: &'a Scope, meter: &'a Meter) -> Self {
        let (variables, type_variables, defining) = Default::default();
        Resolver {
            scope,
            meter,
            language: Language::Core,
            run_time: None,
            variables,
            type_variables,
            defining,
        }
    }

    pub fn term(&mut self, written: &Expr) -> Resolved {
        self.meter.tick()?;
        deep(|| Ok(Term::at(written.span, self.kind(written)?)))
    }

    fn kind(&mut self, written: &Expr) -> Resolved<Kind> {
        let span = written.span;
        Ok(match written.form() {
            Form::Name(name) => self.name(name, span)?,
            Form::Literal(literal) => Kind::Literal(literal.clone()),
            Form::Location(number) => {
                let cell = self.run_time.and_then(|run_time| run_time.cell(*number));
                cell.ok_or_else(|| Problem::NoSuchCell(*number).at(span))?.kind().clone()
            }
            Form::Lambda(parameters, body) => {
                self.function(parameters, span, &|r| r.term(body))?.kind().clone()
            }
            Form::Apply(function, argument) => match function.form() {
                _ if self.is_keyword(function, "unfold") => Kind::Unfold(self.term(argument)?),
                Form::TypeApply(head, ty) if self.is_keyword(head, "fold") => {
                    Kind::Fold(Some(self.ty(ty)?), self.term(argument)?)
                }
                _ => Kind::Apply(self.term(function)?, self.term(argument)?),
            },
            Form::TypeApply(function, ty) => {
                Kind::TypeApply(self.term(function)?, self.ty(ty)?, Written::Explicit)
            }
            Form::Return(result) => Kind::Return(self.term(result)?),
            Form::List(elements) => self.list(elements, span)?,
            Form::Bind { name, first, rest } => Kind::Bind {
                name: name.item.clone(),
                first: self.term(first)?,
                rest: self.under(&name.item, |r| r.term(rest))?,
            },
            Form::Let(binding, body) => Kind::Let {
                name: binding.name.item.clone(),
                value: self.binding(binding, Written::Explicit)?,
                body: self.under(&binding.name.item, |r| r.term(body))?,
            },
            Form::Try { body, name, handler } => {
                let head = Term::at(span, Kind::Apply(self.built_in("handle", span)?, self.term(body)?));
                let (annotation, body) =
                    (Primitive::String.into(), self.under(&name.item, |r| r.term(handler))?);
                Kind::Apply(
                    head,
                    Term::at(handler.span, Kind::Lambda { name: name.item.clone(), annotation, body }),
                )
            }
            Form::If(test, yes, no) => Kind::If(self.term(test)?, self.term(yes)?, self.term(no)?),
            Form::Ascribe(inner, ty) => Kind::Ascribe(self.term(inner)?, self.ty(ty)?, Written::Explicit),
            Form::Operate(operator, left, right) => {
                Kind::Operate(*operator, self.term(left)?, self.term(right)?)
            }
            Form::Record(fields) => {
                distinct(fields.iter().map(|(label, _)| label))?;
                let field = |(label, field): &(Word, Expr)| Ok((label.item.clone(), self.term(field)?));
                Kind::Record(fields.iter().map(field).collect::<Resolved<_>>()?)
            }
            Form::Project(record, label) => Kind::Project(self.term(record)?, label.item.clone()),
            Form::Tag(tag, None) => Kind::Tag(tag.clone(), Term::unit()),
            Form::Tag(tag, Some(payload)) => Kind::Tag(tag.clone(), self.term(payload)?),
            Form::Case(subject, arms) => Kind::Case(
                self.term(subject)?,
                arms.iter().map(|arm| self.arm(arm)).collect::<Resolved<_>>()?,
            ),
            Form::Unpack { .. } | Form::Object(_) | Form::Assign(..) | Form::Skipped => {
                return Err(self.foreign("this form", span));
            }
        })
    }

    pub fn foreign(&self, form: &'static str, span: Span) -> TypeError {
        Problem::Foreign { form, language: self.language }.at(span)
    }

    fn lookup(&self, name: &str) -> Option<Kind> {
        let global = || self.scope.term(name).map(|term| term.kind().clone());
        self.variables.index_of(name).map(Kind::Var).or_else(global)
    }

    fn name(&self, name: &Name, span: Span) -> Resolved<Kind> {
        let generated = || Some(self.run_time?.generated(name)?.kind().clone());
        self.lookup(name).or_else(generated).ok_or_else(|| {
            match &**name {
                "fold" | "unfold" => Problem::MissingFoldType,
                _ if self.defining.contains(name) => Problem::NotYetBound(name.clone()),
                _ => self.unbound(name, self.variables.names()),
            }
            .at(span)
        })
    }

    /// For a language with binders of its own, of which none is `name`.
    pub fn global(&self, name: &Name, binders: &[Name], span: Span) -> Resolved {
        let declared = self.scope.term(name).map(|term| term.spanning(span));
        declared.ok_or_else(|| self.unbound(name, binders).at(span))
    }

    fn unbound(&self, name: &Name, binders: &[Name]) -> Problem {
        let known = self.scope.terms.keys().chain(binders).map(|name| &**name);
        Problem::Unbound { name: name.clone(), sort: Sort::Term, nearest: nearest(name, known) }
    }

    /// `fold` and `unfold` are keywords only until the user defines them.
    fn is_keyword(&self, written: &Expr, keyword: &str) -> bool {
        matches!(written.form(), Form::Name(name) if &**name == keyword) && self.lookup(keyword).is_none()
    }

    pub fn built_in(&self, name: &str, span: Span) -> Resolved {
        let missing = || Problem::Unbound { name: name.into(), sort: Sort::Term, nearest: None }.at(span);
        Ok(Term::at(span, self.scope.built_in(name).ok_or_else(missing)?.kind().clone()))
    }

    fn under<T>(&mut self, name: &Name, body: impl FnOnce(&mut Self) -> T) -> T {
        self.variables.push(name);
        let body = body(self);
        self.variables.pop();
        body
    }

    fn arm(&mut self, arm: &CaseArm) -> Resolved<Arm> {
        let body = self.under(&arm.name, |r| r.term(&arm.body))?;
        Ok(Arm {
            tag: arm.tag.as_ref().map(|tag| tag.item.clone()),
            name: arm.name.clone(),
            body,
            span: arm.span,
        })
    }

    fn list(&mut self, elements: &[Expr], span: Span) -> Resolved<Kind> {
        let tagged = |tag: &str, payload| Kind::Fold(None, Term::at(span, Kind::Tag(tag.into(), payload)));
        let elements = elements.iter().map(|element| self.term(element)).collect::<Resolved<Vec<_>>>()?;
        Ok(elements.into_iter().rev().fold(tagged("Nil", Term::unit()), |rest, element| {
            tagged("Cons", Term::at(span, Kind::Record(Fields::tuple([element, Term::at(span, rest)]))))
        }))
    }

    /// What `body` resolves, under a lambda for each parameter.
    pub fn function(
        &mut self,
        parameters: &[Parameter],
        span: Span,
        body: &dyn Fn(&mut Self) -> Resolved,
    ) -> Resolved {
        let Some((first, others)) = parameters.split_first() else { return body(self) };
        let kind = match first {
            Parameter::Term { name, annotation: Some(annotation) } => Kind::Lambda {
                name: name.item.clone(),
                annotation: self.ty(annotation)?,
                body: self.under(&name.item, |r| deep(|| r.function(others, span, body)))?,
            },
            Parameter::Term { name, annotation: None } => {
                return Err(Problem::UnannotatedParameter(name.item.clone()).at(name.span));
            }
            Parameter::Type { name, bound } => {
                let bound = self.bound(bound.as_ref())?;
                self.type_variables.push(&name.item);
                let body = deep(|| self.function(others, span, body));
                self.type_variables.pop();
                Kind::TypeLambda { name: name.item.clone(), bound, body: body? }
            }
            Parameter::Tuple(pattern) => return Err(self.foreign("a tuple pattern", pattern.span)),
        };
        Ok(Term::at(span, kind))
    }

    /// The term that a `def` or a `let` names. A recursive one is a `fix`.
    pub fn binding(&mut self, binding: &Binding, result_type: Written) -> Resolved {
        let (name, span) = (&binding.name.item, binding.name.span.to(binding.value.span));
        let written = if binding.recursive { Written::Implied } else { result_type };
        let value = |r: &mut Self| match &binding.result {
            Some(ty) => {
                Ok(Term::at(binding.value.span, Kind::Ascribe(r.term(&binding.value)?, r.ty(ty)?, written)))
            }
            None => r.term(&binding.value),
        };
        if !binding.recursive {
            self.defining.push(name.clone());
            let function = self.function(&binding.parameters, span, &value);
            self.defining.pop();
            return function;
        }
        let body = self.under(name, |r| r.function(&binding.parameters, span, &value))?;
        let ty = declared_type(&body, binding.parameters.len())
            .filter(|_| binding.result.is_some())
            .ok_or_else(|| Problem::UnannotatedRecursion(name.clone()).at(binding.name.span))?;
        let fix = Term::at(span, Kind::TypeApply(self.built_in("fix", span)?, ty.clone(), Written::Explicit));
        let function = Term::at(span, Kind::Lambda { name: name.clone(), annotation: ty, body });
        Ok(Term::at(span, Kind::Apply(fix, function)))
    }
}

/// The type that a function's parameters and result type spell out.
fn declared_type(function: &Term, parameters: usize) -> Option<Type> {
    let rest = |body| deep(|| declared_type(body, parameters - 1));
    match (function.kind(), parameters) {
        (Kind::Ascribe(_, result, _), 0) => Some(result.clone()),
        (Kind::Lambda { annotation, body, .. }, 1..) => Some(Type::arrow(annotation.clone(), rest(body)?)),
        (Kind::TypeLambda { name, bound, body }, 1..) => {
            Some(Type::new(TypeKind::Forall { name: name.clone(), bound: bound.clone(), body: rest(body)? }))
        }
        _ => None,
    }
}
