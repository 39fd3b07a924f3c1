//! Jones's Figure 7: inference that also translates. Only this file walks over the written term.
//! It has the rule (let), and `functions.rs` has (var), (->E) and (->I).

use super::draft::Draft;
use super::inference::{Inference, Inferred};
use super::patterns::is_tuple_of_names;
use super::scheme::Scheme;
use super::unify::Mono;
use crate::calculus::{Kind, Pattern, Primitive, Site, Term};
use crate::languages::Translated;
use crate::support::{Span, deep};
use crate::syntax::{self, Binding, Expr, Form, TypeForm, Word};
use crate::typing::{Problem, Sequenced};

/// Whether the labels are `1`, `2` and so on.
fn is_tuple(parts: &[(Word, Expr)]) -> bool {
    let is_numbered =
        |(position, (label, _)): (usize, &(Word, Expr))| *label.item == (position + 1).to_string();
    parts.len() != 1 && parts.iter().enumerate().all(is_numbered)
}

/// The scheme that a binding declares for itself, if it does.
fn signature(binding: &Binding) -> Option<&syntax::TypeExpr> {
    let written = binding.result.as_ref()?;
    let is_scheme = matches!(
        written.form(),
        TypeForm::Forall { .. } | TypeForm::Qualified(..)
    );
    let is_alone = binding.parameters.is_empty() && binding.others.is_empty();
    (is_scheme && is_alone).then_some(written)
}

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
            Form::Name(name) => self.variable(name, span)?,
            Form::Literal(literal) => (
                self.drafts.closed(literal.clone().into()),
                self.primitive(literal.primitive()),
            ),
            Form::Lambda(parameters, body) => {
                self.function(parameters, &|inference| inference.term(body))?
            }
            Form::Apply(function, argument) => {
                let function = (self.term(function)?, function.span);
                let argument = (self.term(argument)?, argument.span);
                self.call(function, argument)?
            }
            Form::Let(binding, body) => self.let_in(binding, body)?,
            Form::Unpack {
                pattern,
                value,
                body,
                is_monadic: false,
            } => self.let_pattern(pattern, value, body)?,
            Form::Unpack {
                pattern,
                value,
                body,
                is_monadic: true,
            } => self.bind_pattern(pattern, value, body)?,
            Form::Case(subject, arms) => {
                let subject = self.term(subject)?;
                let patterns: Vec<_> = arms.iter().map(|arm| &arm.pattern).collect();
                self.case(subject, &patterns, Site::Case, &|inference, number| {
                    Ok((inference.term(&arms[number].body)?, arms[number].body.span))
                })?
            }
            Form::Tag(tag, payload) => {
                let payload = payload
                    .as_ref()
                    .map(|payload| |inference: &mut Self, ty| inference.term_of_type(payload, ty));
                self.tagged(tag, payload, span)?
            }
            Form::Cons(head, tail) => {
                let (head, element) = self.term(head)?;
                let list = self.list_of(element);
                let tail = self.term_of_type(tail, list)?;
                (self.cons(head, tail, list), list)
            }
            Form::Hole => self.hole(span),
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
            } => self.try_catch(body, name, handler, span)?,
            Form::If(test, yes, no) => {
                let truth = self.primitive(Primitive::Bool);
                let test = self.term_of_type(test, truth)?;
                let (yes, ty) = self.term(yes)?;
                let no = self.term_of_type(no, ty)?;
                (
                    self.drafts.form([test, yes, no], |[test, yes, no]| {
                        Term::new(Kind::If(test, yes, no))
                    }),
                    ty,
                )
            }
            Form::Operate(operator, left, right) => {
                let ty = self.operand_type(*operator, left.span);
                let operands = [self.term_of_type(left, ty)?, self.term_of_type(right, ty)?];
                let draft = self.drafts.form(operands, |[left, right]| {
                    Term::new(Kind::Operate(*operator, left, right))
                });
                (draft, self.primitive(operator.signature().result))
            }
            Form::Ascribe(inner, ty) => {
                let ty = self.annotation(ty)?;
                (self.term_of_type(inner, ty)?, ty)
            }
            Form::Record(parts) if is_tuple(parts) => {
                let parts = parts.iter().map(|(_, part)| self.term(part));
                let parts = parts.collect::<Translated<_>>()?;
                self.tuple_of(parts)
            }
            Form::Project(tuple, label) => {
                let tuple = (self.term(tuple)?, tuple.span);
                self.projection(tuple, label, span)?
            }
            Form::List(elements) => {
                let element = self.types.fresh();
                let list = self.list_of(element);
                let drafts = elements
                    .iter()
                    .map(|written| self.term_of_type(written, element));
                let drafts = drafts.collect::<Translated<_>>()?;
                (self.list(drafts, list), list)
            }
            Form::Record(_) => return Err(self.core.foreign("a record", span).into()),
            _ => return Err(self.core.foreign("this form", span).into()),
        })
    }

    /// ```text
    /// v: P | A ⊢ E ⇝ E' : t    Q | A, x: Gen(A, P => t) ⊢ F ⇝ F' : u
    /// ─────────────────────────────────────────────────────────────── (let)
    ///     Q | A ⊢ let x = E in F ⇝ let x = /\a. \v. E' in F' : u
    /// ```
    fn let_in(&mut self, binding: &Binding, body: &Expr) -> Translated<Inferred> {
        let values = (0..=binding.others.len())
            .map(|number| self.binding(binding, number))
            .collect::<Translated<Vec<_>>>()?;
        let mut opened = Vec::new();
        for (member, (value, scheme)) in binding.group().zip(values) {
            opened.push(self.open(&member.name.item, value, scheme, false));
        }
        let body = self.term(body)?;
        Ok(self.close(opened, body))
    }

    /// `let pattern = value in body`. If the pattern tests something, its variables are not generalised.
    fn let_pattern(
        &mut self,
        pattern: &Pattern,
        value: &Expr,
        body: &Expr,
    ) -> Translated<Inferred> {
        if !is_tuple_of_names(pattern) {
            let value = self.term(value)?;
            return self.case(value, &[pattern], Site::Let, &|inference, _| {
                Ok((inference.term(body)?, body.span))
            });
        }
        let whole = self.generalised(value.span, |inference| {
            let expected = inference.pattern_type(pattern)?;
            Ok((inference.term_of_type(value, expected)?, expected))
        })?;
        let opened = self.unpack(pattern, whole)?;
        let body = self.term(body)?;
        Ok(self.close(opened, body))
    }

    /// `let pattern <= value in body`
    fn bind_pattern(
        &mut self,
        pattern: &Pattern,
        value: &Expr,
        body: &Expr,
    ) -> Translated<Inferred> {
        let (first, bound) = self.computation(value, Sequenced::Bound)?;
        let rest = |inference: &mut Self| {
            let (rest, result) = inference.computation(body, Sequenced::Body)?;
            Ok((rest, inference.types.monad(result)))
        };
        if !is_tuple_of_names(pattern) {
            let open = self.open(&"p".into(), first, bound.into(), true);
            let matched = self.match_innermost(pattern, &rest)?;
            return Ok(self.close([open], matched));
        }
        let expected = self.pattern_type(pattern)?;
        self.require(bound, expected, value.span)?;
        let opened = self.unpack_unnamed(pattern, (first, bound.into()), true)?;
        let rest = rest(self)?;
        Ok(self.close(opened, rest))
    }

    /// `try body catch name => handler` is `handle body (\name. handler)`.
    fn try_catch(
        &mut self,
        body: &Expr,
        name: &Word,
        handler: &Expr,
        span: Span,
    ) -> Translated<Inferred> {
        let handle = self.global(self.core.built_in("handle", span)?)?;
        let (tried, ty) = self.term(body)?;
        let guarded = self.call((handle, span), ((tried, ty), body.span))?;
        let message = self.primitive(Primitive::String);
        let function = self.lambda(&name.item, message, |inference| {
            Ok((inference.term_of_type(handler, ty)?, ty))
        })?;
        self.call((guarded, span), (function, handler.span))
    }

    /// The translation, and the type of its result.
    fn computation(&mut self, written: &Expr, place: Sequenced) -> Translated<Inferred> {
        let (draft, found) = self.term(written)?;
        let result = self.types.fresh();
        let monad = self.types.monad(result);
        if self.types.unify(found, monad).is_err() {
            return Err(Problem::NotAComputation {
                found: self.shown_alone(found),
                place,
            }
            .at(written.span)
            .into());
        }
        Ok((draft, result))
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
                let ty = match annotation {
                    Some(written) => self.annotation(written)?,
                    None => self.types.fresh(),
                };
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

    /// The value of a `let` or a `def`, abstracted over its types and its evidence. Of a group, it is the
    /// function with this number.
    pub fn binding(&mut self, binding: &Binding, number: usize) -> Translated<(Draft, Scheme)> {
        let Some(signature) = signature(binding) else {
            return self.generalised(binding.name.span, |inference| {
                inference.value(binding, number, true)
            });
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

    /// The same, not abstracted. `uses_result` is false if the result type is a signature, which the caller checks.
    pub fn value(
        &mut self,
        binding: &Binding,
        number: usize,
        uses_result: bool,
    ) -> Translated<Inferred> {
        let function = |inference: &mut Self, member: &Binding| {
            inference.function(&member.parameters, &|inference| match &member.result {
                Some(written) if uses_result => {
                    let ty = inference.annotation(written)?;
                    Ok((inference.term_of_type(&member.value, ty)?, ty))
                }
                _ => inference.term(&member.value),
            })
        };
        if !binding.recursive {
            return function(self, binding);
        }
        self.recursive_group(binding, number, function)
    }

    pub fn term_of_type(&mut self, written: &Expr, expected: Mono) -> Translated<Draft> {
        let (draft, found) = self.term(written)?;
        self.require(found, expected, written.span)?;
        Ok(draft)
    }
}
