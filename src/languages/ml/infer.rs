//! Jones's Figure 7: inference that also translates.

use rustc_hash::FxHashMap;

use super::super::LanguageError;
use super::super::{SourceProblem, Translated};
use super::draft::{Draft, DraftFunction, DraftKind, Writer};
use super::inference::{Hole, Inference, Inferred};
use super::patterns::is_tuple_of_names;
use super::scheme::{Parameter, Scheme};
use super::schemes::Variables;
use super::unify::{Mono, Shape};
use crate::calculus::{Kind, Pattern, Primitive, Site, Term, Type, TypeKind};
use crate::support::{Name, Span, deep};
use crate::syntax::{self, Binding, Expr, Form, TypeForm};
use crate::typing::{Problem, Sequenced, unpointed_part};

impl Inference<'_> {
    pub fn term(&mut self, written: &Expr) -> Translated<Inferred> {
        self.core.meter.tick()?;
        if self.log.is_some() {
            return self.logged(written);
        }
        let (draft, ty) = deep(|| self.rule(written))?;
        Ok((self.drafts.place(draft, written.span), ty))
    }

    pub fn rule(&mut self, written: &Expr) -> Translated<Inferred> {
        let span = written.span;
        Ok(match written.form() {
            // (var)
            Form::Name(name) => match self.binders.index_of(name) {
                Some(index) => self.local(self.locals.len() - 1 - index as usize, span),
                None => self.global(self.core.resolver().global(
                    name,
                    self.binders.names(),
                    span,
                )?)?,
            },
            Form::Literal(literal) => (
                self.drafts.closed(literal.clone().into()),
                self.primitive(literal.primitive()),
            ),
            // (->I)
            Form::Lambda(parameters, body) => {
                self.function(parameters, &|inference| inference.term(body))?
            }
            // (->E)
            Form::Apply(function, argument) => {
                let function = (self.term(function)?, function.span);
                let argument = (self.term(argument)?, argument.span);
                self.call(function, argument)?
            }
            // (let)
            Form::Let(binding, body) => {
                let values = (0..=binding.others.len())
                    .map(|number| self.binding(binding, number))
                    .collect::<Translated<Vec<_>>>()?;
                let open = |(member, (value, scheme)): (&Binding, _)| {
                    self.open(&member.name.item, value, scheme, false)
                };
                let opened: Vec<_> = binding.group().zip(values).map(open).collect();
                let body = self.term(body)?;
                self.close(opened, body)
            }
            Form::Unpack {
                pattern,
                value,
                body,
                is_monadic,
            } if !is_tuple_of_names(pattern) => {
                self.unpack_by_case(pattern, value, body, *is_monadic)?
            }
            Form::Case(subject, arms) => {
                let subject = self.term(subject)?;
                let patterns: Vec<_> = arms.iter().map(|arm| &arm.pattern).collect();
                self.case(subject, &patterns, Site::Case, &|inference, number| {
                    Ok((inference.term(&arms[number].body)?, arms[number].body.span))
                })?
            }
            Form::Tag(tag, payload) => self.tagged(tag, payload.as_ref(), span)?,
            Form::Cons(head, tail) => {
                let (head, element) = self.term(head)?;
                let list = self.list_of(element);
                let tail = self.term_of_type(tail, list)?;
                (self.cons(head, tail, list), list)
            }
            Form::Hole => self.hole(span),
            Form::Unpack {
                pattern,
                value,
                body,
                is_monadic: true,
            } => {
                let ((first, bound), expected) = (
                    self.computation(value, Sequenced::Bound)?,
                    self.pattern_type(pattern)?,
                );
                self.require(bound, expected, value.span)?;
                let opened = self.unpack_unnamed(pattern, (first, bound.into()), true)?;
                let (rest, result) = self.computation(body, Sequenced::Body)?;
                let ty = self.types.monad(result);
                self.close(opened, (rest, ty))
            }
            Form::Unpack {
                pattern,
                value,
                body,
                is_monadic: false,
            } => {
                let whole = self.generalised(
                    value.span,
                    |_, _| true,
                    |inference| {
                        let expected = inference.pattern_type(pattern)?;
                        Ok((inference.term_of_type(value, expected)?, expected))
                    },
                )?;
                let opened = self.unpack(pattern, whole)?;
                let body = self.term(body)?;
                self.close(opened, body)
            }
            Form::Return(result) => {
                let (result, ty) = self.term(result)?;
                (
                    self.drafts.form([result], |[result]| result.returned()),
                    self.types.monad(ty),
                )
            }
            Form::Bind { name, first, rest } => {
                let [left, right] = Sequenced::of(&name.item);
                let (value, bound) = self.computation(first, left)?;
                let open = self.open(&name.item, value, bound.into(), true);
                let (rest, result) = self.computation(rest, right)?;
                let ty = self.types.monad(result);
                self.close([open], (rest, ty))
            }
            Form::Try {
                body,
                name,
                handler,
            } => {
                let handle = self.global(self.core.built_in("handle", span)?)?;
                let tried = self.term(body)?;
                let guarded = self.call((handle, span), (tried, body.span))?;
                let message = self.primitive(Primitive::String);
                let function = self.lambda(&name.item, message, |inference| {
                    Ok((inference.term_of_type(handler, tried.1)?, tried.1))
                })?;
                self.call((guarded, span), (function, handler.span))?
            }
            Form::If(test, yes, no) => {
                let truth = self.primitive(Primitive::Bool);
                let (test, (yes, ty)) = (self.term_of_type(test, truth)?, self.term(yes)?);
                let no = self.term_of_type(no, ty)?;
                (
                    self.drafts.form([test, yes, no], |[test, yes, no]| {
                        Term::new(Kind::If(test, yes, no))
                    }),
                    ty,
                )
            }
            Form::Operate(operator, left, right) => {
                let signature = operator.signature();
                let ty = if let [only] = signature.operands {
                    self.primitive(*only)
                } else {
                    self.types.fresh()
                };
                self.compared
                    .extend((signature.operands.len() > 1).then_some((
                        ty,
                        Some(*operator),
                        left.span,
                    )));
                let operands = [self.term_of_type(left, ty)?, self.term_of_type(right, ty)?];
                let draft = self.drafts.form(operands, |[left, right]| {
                    Term::new(Kind::Operate(*operator, left, right))
                });
                (draft, self.primitive(signature.result))
            }
            Form::Ascribe(inner, ty) => {
                let ty = self.annotation(ty)?;
                (self.term_of_type(inner, ty)?, ty)
            }
            Form::Record(parts)
                if parts
                    .iter()
                    .zip(1..)
                    .all(|((label, _), n): (_, usize)| *label.item == n.to_string())
                    && parts.len() != 1 =>
            {
                let (drafts, types): (Vec<_>, _) = parts
                    .iter()
                    .map(|(_, part)| self.term(part))
                    .collect::<Translated<Vec<_>>>()?
                    .into_iter()
                    .unzip();
                (
                    self.drafts.add(DraftKind::Form(
                        Term::tuple(drafts.iter().map(|_| Term::var(0))),
                        drafts,
                    )),
                    self.tuple(types),
                )
            }
            Form::Project(tuple, label) => {
                let (draft, ty) = self.term(tuple)?;
                let part = match self.types.shape(ty) {
                    Shape::Formed(former, parts) => match former.kind() {
                        TypeKind::Record(fields) => fields
                            .labels
                            .position(&label.item)
                            .map(|position| parts[position]),
                        _ => {
                            return Err(Problem::NotARecord(
                                self.shown(&[ty]).remove(0),
                                label.item.clone(),
                            )
                            .at(tuple.span)
                            .into());
                        }
                    },
                    _ => return Err(SourceProblem::UnknownTuple.at(span)),
                };
                let missing = || Problem::NoField {
                    record: self.shown(&[ty]).remove(0),
                    label: label.item.clone(),
                    nearest: None,
                };
                let part = part
                    .ok_or_else(missing)
                    .map_err(|problem| problem.at(span))?;
                (self.drafts.project(draft, label.item.clone()), part)
            }
            Form::List(elements) => self.list(elements)?,
            Form::Record(_) => return Err(self.core.foreign("a record", span).into()),

            _ => return Err(self.core.foreign("this form", span).into()),
        })
    }

    /// `let pattern = value in body`, where the pattern tests something. Its variables are not generalised.
    fn unpack_by_case(
        &mut self,
        pattern: &Pattern,
        value: &Expr,
        body: &Expr,
        is_monadic: bool,
    ) -> Translated<Inferred> {
        if !is_monadic {
            let value = self.term(value)?;
            return self.case(value, &[pattern], Site::Let, &|inference, _| {
                Ok((inference.term(body)?, body.span))
            });
        }
        let (first, bound) = self.computation(value, Sequenced::Bound)?;
        let open = self.open(&"p".into(), first, bound.into(), true);
        let matched = self.match_innermost(pattern, &|inference| {
            let (rest, result) = inference.computation(body, Sequenced::Body)?;
            Ok((rest, inference.types.monad(result)))
        })?;
        Ok(self.close([open], matched))
    }

    /// Takes apart the innermost variable, which stands for a pattern.
    fn match_innermost(
        &mut self,
        pattern: &Pattern,
        body: &dyn Fn(&mut Self) -> Translated<Inferred>,
    ) -> Translated<Inferred> {
        self.hide_innermost();
        let subject = self.local(self.locals.len() - 1, pattern.span());
        self.case(subject, &[pattern], Site::Parameter, &|inference, _| {
            Ok((body(inference)?, pattern.span()))
        })
    }

    /// It is reported at the end, when all is known of its type.
    fn hole(&mut self, span: Span) -> Inferred {
        let ty = self.types.fresh();
        let names = self.binders.names().iter().zip(&self.locals).enumerate();
        let is_visible = |level: usize, name: &Name| {
            self.binders.index_of(name) == Some((self.locals.len() - 1 - level) as u32)
        };
        let locals = names
            .filter(|(level, (name, _))| is_visible(*level, name))
            .map(|(_, (name, (_, scheme)))| (name.clone(), scheme.body));
        let hole = Hole {
            span,
            ty,
            locals: locals.collect(),
        };
        self.holes.push(hole);
        (self.drafts.closed(Term::unit()), ty)
    }

    fn hole_error(&mut self, hole: Hole) -> LanguageError {
        let types: Vec<_> = [hole.ty]
            .into_iter()
            .chain(hole.locals.iter().map(|(_, ty)| *ty))
            .collect();
        let mut shown = self.shown(&types).into_iter();
        let expected = shown.next();
        Problem::Hole {
            expected,
            locals: hole
                .locals
                .into_iter()
                .map(|(name, _)| name)
                .zip(shown)
                .collect(),
        }
        .at(hole.span)
        .into()
    }

    pub fn local(&mut self, level: usize, span: Span) -> Inferred {
        let ((variable, scheme), mut copies) = (self.locals[level].clone(), FxHashMap::default());
        let mut copy = |ty| self.types.instantiate(ty, &mut copies);
        let parameter = |parameter: &Parameter| match *parameter {
            Parameter::Type(variable) => Parameter::Type(copy(variable)),
            Parameter::Evidence(predicate) => Parameter::Evidence(copy(predicate)),
        };
        let scheme = Scheme {
            parameters: scheme.parameters.iter().map(parameter).collect(),
            body: copy(scheme.body),
        };
        self.instance(variable, &scheme, span)
    }

    fn global(&mut self, term: Term) -> Translated<Inferred> {
        let ty = term.global_type().unwrap_or_else(Type::top);
        let span = term.span();
        let Some(scheme) = self.import(&ty, Variables::Flexible) else {
            return Err(SourceProblem::NotImportable {
                name: term.to_string().into(),
                ty: ty.to_string().into(),
            }
            .at(span));
        };
        if term.is_fix() {
            self.recursive
                .extend(scheme.variables().into_iter().map(|ty| (ty, span)));
        } else if term.is_restricted() {
            self.compared
                .extend(scheme.variables().into_iter().map(|ty| (ty, None, span)));
        }
        let draft = self.drafts.closed(term);
        Ok(self.instance(draft, &scheme, span))
    }

    /// Applies a term to the types of a scheme, and to evidence that is yet to be found.
    pub fn instance(&mut self, term: Draft, scheme: &Scheme, span: Span) -> Inferred {
        if let Some(log) = &mut self.log {
            log.instances.push((span, scheme.variables()));
        }
        let applied = scheme
            .parameters
            .iter()
            .fold(term, |function, parameter| match *parameter {
                Parameter::Type(ty) => self.drafts.add(DraftKind::TypeApply(function, ty)),
                Parameter::Evidence(predicate) => {
                    let evidence = self.want(predicate, span);
                    self.drafts.apply(function, evidence)
                }
            });
        (applied, scheme.body)
    }

    fn call(
        &mut self,
        ((function, ty), at): (Inferred, Span),
        ((argument, found), span): (Inferred, Span),
    ) -> Translated<Inferred> {
        let (parameter, result) = match self.types.shape(ty) {
            Shape::Formed(former, parts) if matches!(former.kind(), TypeKind::Arrow(..)) => {
                (parts[0], parts[1])
            }
            Shape::Flexible => {
                let result = self.types.fresh();
                let arrow = self.types.arrow(found, result);
                self.require(ty, arrow, at)?;
                (found, result)
            }
            _ => {
                return Err(Problem::NotAFunction(self.shown(&[ty]).remove(0))
                    .at(at)
                    .into());
            }
        };
        self.require(found, parameter, span)?;
        Ok((self.drafts.apply(function, argument), result))
    }

    /// The translation, and the type of its result.
    fn computation(&mut self, written: &Expr, place: Sequenced) -> Translated<Inferred> {
        let ((draft, found), result) = (self.term(written)?, self.types.fresh());
        let monad = self.types.monad(result);
        if self.types.unify(found, monad).is_err() {
            return Err(Problem::NotAComputation {
                found: self.shown(&[found]).remove(0),
                place,
            }
            .at(written.span)
            .into());
        }
        Ok((draft, result))
    }

    fn list(&mut self, elements: &[Expr]) -> Translated<Inferred> {
        let element = self.types.fresh();
        let ty = self.list_of(element);
        let drafts = elements
            .iter()
            .map(|written| self.term_of_type(written, element))
            .collect::<Translated<Vec<_>>>()?;
        let nil = self.drafts.closed(Term::unit().tagged("Nil"));
        let cell = drafts.into_iter().rev().fold(nil, |rest, head| {
            let rest = self.drafts.add(DraftKind::Fold(ty, rest));
            let pair = self.drafts.form([head, rest], Term::tuple);
            self.drafts.form([pair], |[pair]| pair.tagged("Cons"))
        });
        Ok((self.drafts.add(DraftKind::Fold(ty, cell)), ty))
    }

    fn function(
        &mut self,
        parameters: &[syntax::Parameter],
        body: &dyn Fn(&mut Self) -> Translated<Inferred>,
    ) -> Translated<Inferred> {
        let Some((first, others)) = parameters.split_first() else {
            return body(self);
        };
        let rest = |inference: &mut Self| deep(|| inference.function(others, body));
        match first {
            syntax::Parameter::Term { name, annotation } => {
                let ty = annotation
                    .as_ref()
                    .map(|written| self.annotation(written))
                    .transpose()?
                    .unwrap_or_else(|| self.types.fresh());
                self.lambda(&name.item, ty, rest)
            }
            syntax::Parameter::Pattern {
                pattern,
                annotation,
            } => {
                let ty = if is_tuple_of_names(pattern) {
                    self.pattern_type(pattern)?
                } else {
                    self.types.fresh()
                };
                if let Some(written) = annotation {
                    let annotated = self.annotation(written)?;
                    self.require(ty, annotated, pattern.span())?;
                }
                self.lambda(&"p".into(), ty, |inference| {
                    if !is_tuple_of_names(pattern) {
                        return inference.match_innermost(pattern, &rest);
                    }
                    inference.hide_innermost();
                    let opened = inference.components(pattern, inference.locals.len() - 1)?;
                    let body = rest(inference)?;
                    Ok(inference.close(opened, body))
                })
            }
            syntax::Parameter::Type { name, .. } => {
                Err(self.core.foreign("a type parameter", name.span).into())
            }
        }
    }

    fn lambda(
        &mut self,
        name: &Name,
        annotation: Mono,
        body: impl FnOnce(&mut Self) -> Translated<Inferred>,
    ) -> Translated<Inferred> {
        let variable = self.enter(name, annotation.into());
        let (body, result) = body(self)?;
        self.leave();
        Ok((
            self.drafts.add(DraftKind::Lambda {
                name: name.clone(),
                variable,
                annotation,
                body,
            }),
            self.types.arrow(annotation, result),
        ))
    }

    /// The value of a `let` or a `def`, abstracted over its types and its evidence. Of a group, it is the
    /// function with this number.
    pub fn binding(&mut self, binding: &Binding, number: usize) -> Translated<(Draft, Scheme)> {
        let is_scheme = |ty: &&syntax::TypeExpr| {
            matches!(ty.form(), TypeForm::Forall { .. } | TypeForm::Qualified(..))
        };
        let may_have_signature = binding.parameters.is_empty() && binding.others.is_empty();
        let Some(signature) = binding
            .result
            .as_ref()
            .filter(is_scheme)
            .filter(|_| may_have_signature)
        else {
            return self.generalised(
                binding.name.span,
                |_, _| true,
                |inference| inference.value(binding, number, true),
            );
        };
        let scheme = self.written_scheme(signature, &[])?;
        self.require_unambiguous(&scheme, signature.span)?;
        Ok((
            self.checked(&scheme, binding.value.span, |inference| {
                inference.value(binding, number, false)
            })?,
            scheme,
        ))
    }

    /// The same, not abstracted. A result type that is a signature has been dealt with, and is not `used`.
    pub fn value(
        &mut self,
        binding: &Binding,
        number: usize,
        uses_result: bool,
    ) -> Translated<Inferred> {
        let function = |inference: &mut Self, member: &Binding| {
            inference.function(&member.parameters, &|inference| match member
                .result
                .as_ref()
                .filter(|_| uses_result)
            {
                Some(written) => {
                    let ty = inference.annotation(written)?;
                    Ok((inference.term_of_type(&member.value, ty)?, ty))
                }
                None => inference.term(&member.value),
            })
        };
        if !binding.recursive {
            return function(self, binding);
        }
        crate::typing::distinct(binding.group().map(|member| &member.name))?;
        // Inside the group, each function has one type.
        let mut functions = Vec::new();
        for member in binding.group() {
            let ty = self.types.fresh();
            let variable = self.enter(&member.name.item, ty.into());
            functions.push(DraftFunction {
                name: member.name.item.clone(),
                variable,
                ty,
                body: variable,
            });
        }
        for (member, draft) in binding.group().zip(&mut functions) {
            let (body, ty) = function(self, member)?;
            self.require(ty, draft.ty, member.value.span)?;
            draft.body = body;
        }
        functions.iter().for_each(|_| self.leave());
        let ty = functions[number].ty;
        let fix = self.core.built_in("fix", binding.name.span)?;
        Ok((
            self.drafts.add(DraftKind::Recursive {
                functions,
                selected: number,
                fix,
            }),
            ty,
        ))
    }

    pub fn term_of_type(&mut self, written: &Expr, expected: Mono) -> Translated<Draft> {
        let (draft, found) = self.term(written)?;
        self.require(found, expected, written.span).map(|()| draft)
    }

    /// The translation as a core term, with its core type.
    pub fn finish(mut self, draft: Draft, scheme: &Scheme) -> Translated<(Term, Type)> {
        if !self.holes.is_empty() {
            let holes = std::mem::take(&mut self.holes);
            return Err(LanguageError::Several(
                holes
                    .into_iter()
                    .map(|hole| self.hole_error(hole))
                    .collect(),
            ));
        }
        self.require_all_solved()?;
        for (ty, span) in std::mem::take(&mut self.recursive) {
            let ty = self.shown(&[ty]).remove(0);
            if let Some(culprit) = unpointed_part(&ty, self.core.meter)? {
                return Err(Problem::NotPointed { ty, culprit }.at(span).into());
            }
        }
        let term = Writer::new(&self.drafts, &mut self.types, self.core.meter).term(draft)?;
        Ok((term, self.core_type(scheme)))
    }
}
