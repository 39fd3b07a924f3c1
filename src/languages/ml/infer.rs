//! Jones's Figure 7: inference that also translates.

use rustc_hash::FxHashMap;

use super::super::{Core, SourceProblem, Translated};
use super::Classes;
use super::draft::{Draft, Drafts, Node, Writer};
use super::entailment::Wanted;
use super::schemes::{Parameter, Scheme, Variables};
use super::unify::{Failure, Mono, Shape, Types};
use crate::calculus::{Fields, Kind, Operator, Primitive, Term, Type, TypeKind};
use crate::support::{Binders, Name, Span, deep};
use crate::syntax::{self, Binding, Expr, Form, TypeForm, Word};
use crate::typing::{Problem, Sequenced, unpointed_part};

pub struct Inference<'a> {
    pub classes: &'a Classes,
    pub core: Core<'a>,
    pub types: Types<'a>,
    pub drafts: Drafts,
    /// Figure 7's `P`: the predicates that evidence is still wanted for.
    pub wanted: Vec<Wanted>,
    /// The operands of `==` whose types are not known yet.
    pub compared: Vec<(Mono, Operator, Span)>,
    /// The type variables of annotations.
    pub annotated: Vec<(Word, Mono)>,
    binders: Binders,
    pub locals: Vec<(Draft, Scheme)>,
    /// The types at which `fix` is used.
    recursive: Vec<(Mono, Span)>,
}

/// A translation and its type.
pub type Inferred = (Draft, Mono);

/// A `let` whose variable is in scope, and whose body is not translated yet.
pub struct Open {
    name: Name,
    variable: Draft,
    value: Draft,
    is_monadic: bool,
}

impl<'a> Inference<'a> {
    pub fn new(classes: &'a Classes, core: Core<'a>) -> Self {
        let (drafts, wanted, compared, annotated, binders, locals, recursive) = Default::default();
        Inference {
            classes,
            core,
            types: Types::new(core.meter),
            drafts,
            wanted,
            compared,
            annotated,
            binders,
            locals,
            recursive,
        }
    }

    pub fn term(&mut self, written: &Expr) -> Translated<Inferred> {
        self.core.meter.tick()?;
        let (draft, ty) = deep(|| self.rule(written))?;
        Ok((self.drafts.place(draft, written.span), ty))
    }

    fn rule(&mut self, written: &Expr) -> Translated<Inferred> {
        let span = written.span;
        Ok(match written.form() {
            // (var)
            Form::Name(name) => match self.binders.index_of(name) {
                Some(index) => self.local(self.locals.len() - 1 - index as usize, span),
                None => self.global(self.core.resolver().global(name, self.binders.names(), span)?)?,
            },
            Form::Literal(literal) => {
                (self.drafts.closed(literal.clone().into()), self.primitive(literal.primitive()))
            }
            // (->I)
            Form::Lambda(parameters, body) => self.function(parameters, &|inference| inference.term(body))?,
            // (->E)
            Form::Apply(function, argument) => {
                let (function, argument) =
                    ((self.term(function)?, function.span), (self.term(argument)?, argument.span));
                self.call(function, argument)?
            }
            // (let)
            Form::Let(binding, body) => {
                let (value, scheme) = self.binding(binding)?;
                let open = self.open(&binding.name.item, value, scheme, false);
                let body = self.term(body)?;
                self.close([open], body)
            }
            Form::Unpack { pattern, value, body, is_monadic: true } => {
                let ((first, bound), expected) =
                    (self.computation(value, Sequenced::Bound)?, self.pattern_type(pattern)?);
                self.require(bound, expected, value.span)?;
                let opened = self.unpack_unnamed(pattern, (first, bound.into()), true)?;
                let (rest, result) = self.computation(body, Sequenced::Body)?;
                let ty = self.types.monad(result);
                self.close(opened, (rest, ty))
            }
            Form::Unpack { pattern, value, body, is_monadic: false } => {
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
                (self.drafts.form([result], |[result]| result.returned()), self.types.monad(ty))
            }
            Form::Bind { name, first, rest } => {
                let [left, right] = Sequenced::of(&name.item);
                let (value, bound) = self.computation(first, left)?;
                let open = self.open(&name.item, value, bound.into(), true);
                let (rest, result) = self.computation(rest, right)?;
                let ty = self.types.monad(result);
                self.close([open], (rest, ty))
            }
            Form::Try { body, name, handler } => {
                let (handle, tried) = (self.global(self.core.built_in("handle", span)?)?, self.term(body)?);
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
                (self.drafts.form([test, yes, no], |[test, yes, no]| Term::new(Kind::If(test, yes, no))), ty)
            }
            Form::Operate(operator, left, right) => {
                let signature = operator.signature();
                let ty =
                    if let [only] = signature.operands { self.primitive(*only) } else { self.types.fresh() };
                self.compared.extend((signature.operands.len() > 1).then_some((ty, *operator, left.span)));
                let operands = [self.term_of_type(left, ty)?, self.term_of_type(right, ty)?];
                let draft = self
                    .drafts
                    .form(operands, |[left, right]| Term::new(Kind::Operate(*operator, left, right)));
                (draft, self.primitive(signature.result))
            }
            Form::Ascribe(inner, ty) => {
                let ty = self.annotation(ty)?;
                (self.term_of_type(inner, ty)?, ty)
            }
            Form::Record(parts)
                if parts.iter().zip(1..).all(|((label, _), n): (_, usize)| *label.item == n.to_string())
                    && parts.len() != 1 =>
            {
                let (drafts, types): (Vec<_>, _) = parts
                    .iter()
                    .map(|(_, part)| self.term(part))
                    .collect::<Translated<Vec<_>>>()?
                    .into_iter()
                    .unzip();
                (
                    self.drafts.add(Node::Form(Term::tuple(drafts.iter().map(|_| Term::var(0))), drafts)),
                    self.tuple(types),
                )
            }
            Form::Project(tuple, label) => {
                let (draft, ty) = self.term(tuple)?;
                let part = match self.types.shape(ty) {
                    Shape::Formed(former, parts) => match former.kind() {
                        TypeKind::Record(fields) => {
                            fields.labels.position(&label.item).map(|position| parts[position])
                        }
                        _ => {
                            return Err(Problem::NotARecord(self.shown(&[ty]).remove(0), label.item.clone())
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
                let part = part.ok_or_else(missing).map_err(|problem| problem.at(span))?;
                (self.drafts.project(draft, label.item.clone()), part)
            }
            Form::List(elements) => self.list(elements)?,
            Form::Record(_) => return Err(self.core.foreign("a record", span).into()),
            Form::Tag(..) | Form::Case(..) => return Err(self.core.foreign("a variant", span).into()),
            _ => return Err(self.core.foreign("this form", span).into()),
        })
    }

    pub fn local(&mut self, level: usize, span: Span) -> Inferred {
        let ((variable, scheme), mut copies) = (self.locals[level].clone(), FxHashMap::default());
        let mut copy = |ty| self.types.instantiate(ty, &mut copies);
        let parameter = |parameter: &Parameter| match *parameter {
            Parameter::Type(variable) => Parameter::Type(copy(variable)),
            Parameter::Evidence(predicate) => Parameter::Evidence(copy(predicate)),
        };
        let scheme =
            Scheme { parameters: scheme.parameters.iter().map(parameter).collect(), body: copy(scheme.body) };
        self.instance(variable, &scheme, span)
    }

    fn global(&mut self, term: Term) -> Translated<Inferred> {
        let (ty, span) = (term.global_type().unwrap_or_else(Type::top), term.span());
        let Some(scheme) = self.import(&ty, Variables::Flexible) else {
            return Err(SourceProblem::NotImportable {
                name: term.to_string().into(),
                ty: ty.to_string().into(),
            }
            .at(span));
        };
        if term.is_fix() {
            self.recursive.extend(scheme.variables().into_iter().map(|ty| (ty, span)));
        }
        let draft = self.drafts.closed(term);
        Ok(self.instance(draft, &scheme, span))
    }

    /// Applies a term to the types of a scheme, and to evidence that is yet to be found.
    pub fn instance(&mut self, term: Draft, scheme: &Scheme, span: Span) -> Inferred {
        let applied = scheme.parameters.iter().fold(term, |function, parameter| match *parameter {
            Parameter::Type(ty) => self.drafts.add(Node::TypeApply(function, ty)),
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
            _ => return Err(Problem::NotAFunction(self.shown(&[ty]).remove(0)).at(at).into()),
        };
        self.require(found, parameter, span)?;
        Ok((self.drafts.apply(function, argument), result))
    }

    /// The translation, and the type of its result.
    fn computation(&mut self, written: &Expr, place: Sequenced) -> Translated<Inferred> {
        let ((draft, found), result) = (self.term(written)?, self.types.fresh());
        let monad = self.types.monad(result);
        if self.types.unify(found, monad).is_err() {
            return Err(Problem::NotAComputation { found: self.shown(&[found]).remove(0), place }
                .at(written.span)
                .into());
        }
        Ok((draft, result))
    }

    fn list(&mut self, elements: &[Expr]) -> Translated<Inferred> {
        let element = self.types.fresh();
        let ty = self.types.formed(Type::list(Type::top()), vec![element]);
        let drafts = elements
            .iter()
            .map(|written| self.term_of_type(written, element))
            .collect::<Translated<Vec<_>>>()?;
        let nil = self.drafts.closed(Term::unit().tagged("Nil"));
        let cell = drafts.into_iter().rev().fold(nil, |rest, head| {
            let rest = self.drafts.add(Node::Fold(ty, rest));
            let pair = self.drafts.form([head, rest], Term::tuple);
            self.drafts.form([pair], |[pair]| pair.tagged("Cons"))
        });
        Ok((self.drafts.add(Node::Fold(ty, cell)), ty))
    }

    fn function(
        &mut self,
        parameters: &[syntax::Parameter],
        body: &dyn Fn(&mut Self) -> Translated<Inferred>,
    ) -> Translated<Inferred> {
        let Some((first, others)) = parameters.split_first() else { return body(self) };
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
            syntax::Parameter::Tuple(pattern) => {
                let ty = self.pattern_type(pattern)?;
                self.lambda(&"p".into(), ty, |inference| {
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
            self.drafts.add(Node::Lambda { name: name.clone(), variable, annotation, body }),
            self.types.arrow(annotation, result),
        ))
    }

    /// The value of a `let` or a `def`, abstracted over its types and its evidence.
    pub fn binding(&mut self, binding: &Binding) -> Translated<(Draft, Scheme)> {
        let is_scheme =
            |ty: &&syntax::TypeExpr| matches!(ty.form(), TypeForm::Forall { .. } | TypeForm::Qualified(..));
        let Some(signature) =
            binding.result.as_ref().filter(is_scheme).filter(|_| binding.parameters.is_empty())
        else {
            return self.generalised(
                binding.name.span,
                |_, _| true,
                |inference| inference.value(binding, binding.result.as_ref()),
            );
        };
        let scheme = self.written_scheme(signature, &[])?;
        self.require_unambiguous(&scheme, signature.span)?;
        Ok((self.checked(&scheme, binding.value.span, |inference| inference.value(binding, None))?, scheme))
    }

    pub fn value(&mut self, binding: &Binding, result: Option<&syntax::TypeExpr>) -> Translated<Inferred> {
        let body =
            |inference: &mut Self| match result.map(|written| inference.annotation(written)).transpose()? {
                Some(ty) => Ok((inference.term_of_type(&binding.value, ty)?, ty)),
                None => inference.term(&binding.value),
            };
        if !binding.recursive {
            return self.function(&binding.parameters, &body);
        }
        let (own, span) = (self.types.fresh(), binding.name.span);
        let function = self.lambda(&binding.name.item, own, |inference| {
            let (value, ty) = inference.function(&binding.parameters, &body)?;
            inference.require(ty, own, binding.value.span).map(|()| (value, ty))
        })?;
        let fix = self.global(self.core.built_in("fix", span)?)?;
        self.call((fix, span), (function, span))
    }

    pub fn open(&mut self, name: &Name, value: Draft, scheme: Scheme, is_monadic: bool) -> Open {
        Open { name: name.clone(), variable: self.enter(name, scheme), value, is_monadic }
    }

    fn close(
        &mut self,
        opened: impl IntoIterator<Item = Open, IntoIter: DoubleEndedIterator>,
        (body, ty): Inferred,
    ) -> Inferred {
        let close = |body, Open { name, variable, value, is_monadic }| {
            self.leave();
            self.drafts.add(Node::Let { name, variable, value, body, is_monadic })
        };
        (opened.into_iter().rev().fold(body, close), ty)
    }

    fn enter(&mut self, name: &Name, scheme: Scheme) -> Draft {
        let variable = self.drafts.add(Node::Variable);
        self.binders.push(name);
        self.locals.push((variable, scheme));
        variable
    }

    /// For a variable that the translation has made up.
    pub fn hide_innermost(&mut self) {
        self.binders.pop();
        self.binders.push(&"_".into());
    }

    fn leave(&mut self) {
        self.binders.pop();
        self.locals.pop();
    }

    pub fn primitive(&mut self, primitive: Primitive) -> Mono {
        self.types.formed(primitive.into(), Vec::new())
    }

    pub fn tuple(&mut self, parts: Vec<Mono>) -> Mono {
        self.types
            .formed(Type::new(TypeKind::Record(Fields::tuple(parts.iter().map(|_| Type::top())))), parts)
    }

    fn term_of_type(&mut self, written: &Expr, expected: Mono) -> Translated<Draft> {
        let (draft, found) = self.term(written)?;
        self.require(found, expected, written.span).map(|()| draft)
    }

    pub fn require(&mut self, found: Mono, expected: Mono, span: Span) -> Translated<()> {
        let Err(Failure(left, right, reason)) = self.types.unify(found, expected) else {
            return Ok(self.core.meter.status()?);
        };
        let Ok([found, expected, left, right]) =
            <[Type; 4]>::try_from(self.shown(&[found, expected, left, right]))
        else {
            unreachable!("there is one for each")
        };
        Err(SourceProblem::Clash { found, expected, parts: [left, right], reason }.at(span))
    }

    /// The translation as a core term, with its core type.
    pub fn finish(mut self, draft: Draft, scheme: &Scheme) -> Translated<(Term, Type)> {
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
