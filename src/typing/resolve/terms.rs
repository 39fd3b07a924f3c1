//! Resolving terms: an arm for each form that can be written.

use super::{Resolved, Resolver, distinct, distinct_in_pattern};
use crate::calculus::{Arm, Fields, Hole, Kind, Pattern, Primitive, Site, Term, Written};
use crate::support::{Span, deep};
use crate::syntax::{Expr, Form, Word};
use crate::typing::Problem;

impl Resolver<'_> {
    pub fn term(&mut self, written: &Expr) -> Resolved {
        self.meter.tick()?;
        let kind = deep(|| self.kind(written));
        Ok(Term::at(
            written.span,
            self.recover(kind, || Kind::Hole(Hole::Unresolved))?,
        ))
    }

    fn kind(&mut self, written: &Expr) -> Resolved<Kind> {
        let span = written.span;
        Ok(match written.form() {
            Form::Name(name) => self.name(name, span)?,
            Form::Hole => Kind::Hole(Hole::Written),
            Form::Literal(literal) => Kind::Literal(literal.clone()),
            Form::Location(number) => {
                let cell = self.run_time.and_then(|run_time| run_time.cell(*number));
                cell.ok_or_else(|| Problem::NoSuchCell(*number).at(span))?
                    .kind()
                    .clone()
            }
            Form::Lambda(parameters, body) => self
                .function(parameters, span, &|r| r.term(body))?
                .kind()
                .clone(),
            Form::Apply(function, argument) => match function.form() {
                _ if self.is_keyword(function, "unfold") => Kind::Unfold(self.term(argument)?),
                Form::TypeApply(head, ty) if self.is_keyword(head, "fold") => {
                    Kind::Fold(Some(self.ty(ty)?), self.term(argument)?, Written::Explicit)
                }
                _ => Kind::Apply(self.term(function)?, self.term(argument)?),
            },
            Form::TypeApply(function, ty) => {
                Kind::TypeApply(self.term(function)?, self.ty(ty)?, Written::Explicit)
            }
            Form::Return(result) => self.returned(result)?,
            Form::InMonad(monad, inner) => self.in_monad(monad, inner)?,
            Form::Handle {
                body,
                result,
                clauses,
            } => self.handler(body, result.as_ref(), clauses)?,
            Form::Project(record, label)
                if let Some(definition) = self.definition_of_monad(record, label) =>
            {
                definition
            }
            Form::List(elements) => self.list(elements, span)?,
            Form::Cons(head, tail) => cons(self.term(head)?, self.term(tail)?, span)
                .kind()
                .clone(),
            Form::Bind { name, first, rest } => self.sequenced(name.item.clone(), first, |r| {
                r.under([&name.item], |r| r.term(rest))
            })?,
            Form::Unpack {
                pattern,
                value,
                body,
                is_monadic: true,
            } => self.sequenced(UNPACKED.into(), value, |r| {
                r.parameter_match(pattern, span, &|r| r.term(body))
            })?,
            Form::Unpack {
                pattern,
                value,
                body,
                is_monadic: false,
            } => Kind::Case(
                self.term(value)?,
                vec![self.arm(pattern, Site::Let, &|r| r.term(body))?],
            ),
            Form::Let(binding, body) => self.local_definition(binding, body)?,
            Form::Try {
                body,
                name,
                handler,
            } => self.try_catch(body, name, handler, span)?,
            Form::If(test, yes, no) => Kind::If(self.term(test)?, self.term(yes)?, self.term(no)?),
            Form::Ascribe(inner, ty) => {
                Kind::Ascribe(self.term(inner)?, self.ty(ty)?, Written::Explicit)
            }
            Form::Operate(operator, left, right) => {
                Kind::Operate(*operator, self.term(left)?, self.term(right)?)
            }
            Form::Record(fields) => {
                self.recover(distinct(fields.iter().map(|(label, _)| label)), || ())?;
                let field =
                    |(label, field): &(Word, Expr)| Ok((label.item.clone(), self.term(field)?));
                Kind::Record(fields.iter().map(field).collect::<Resolved<_>>()?)
            }
            Form::Project(record, label) => Kind::Project(self.term(record)?, label.item.clone()),
            Form::Tag(tag, None) => Kind::Tag(tag.clone(), Term::unit()),
            Form::Tag(tag, Some(payload)) => Kind::Tag(tag.clone(), self.term(payload)?),
            Form::Case(subject, arms) => {
                let subject = self.term(subject)?;
                let arms = arms
                    .iter()
                    .map(|arm| self.arm(&arm.pattern, Site::Case, &|r| r.term(&arm.body)));
                Kind::Case(subject, arms.collect::<Resolved<_>>()?)
            }
            Form::Object(_) | Form::Assign(..) | Form::Skipped => {
                return Err(self.foreign("this form", span));
            }
        })
    }

    /// `[a, b]` is `a :: b :: []`.
    fn list(&mut self, elements: &[Expr], span: Span) -> Resolved<Kind> {
        let mut heads = Vec::new();
        for element in elements {
            heads.push(self.term(element)?);
        }
        let mut list = Term::list_cell(None, Term::unit().tagged("Nil").spanning(span));
        for head in heads.into_iter().rev() {
            list = cons(head, list, span);
        }
        Ok(list.kind().clone())
    }

    /// `try body catch name => handler` is `handle body (\name: String. handler)`.
    fn try_catch(
        &mut self,
        body: &Expr,
        name: &Word,
        handler: &Expr,
        span: Span,
    ) -> Resolved<Kind> {
        let handle = self.built_in("handle", span)?;
        let head = Term::at(span, Kind::Apply(handle, self.term(body)?));
        let lambda = Kind::Lambda {
            name: name.item.clone(),
            annotation: Primitive::String.into(),
            body: self.under([&name.item], |r| r.term(handler))?,
        };
        Ok(Kind::Apply(head, Term::at(handler.span, lambda)))
    }

    /// `fold` and `unfold` are keywords only until the user defines them.
    fn is_keyword(&self, written: &Expr, keyword: &str) -> bool {
        matches!(written.form(), Form::Name(name) if name.as_str() == keyword)
            && self.lookup(keyword).is_none()
    }

    fn arm(
        &mut self,
        pattern: &Pattern,
        site: Site,
        body: &dyn Fn(&mut Self) -> Resolved,
    ) -> Resolved<Arm> {
        self.recover(distinct_in_pattern(pattern), || ())?;
        Ok(Arm {
            pattern: pattern.clone(),
            body: self.under(pattern.variables(), body)?,
            site,
        })
    }

    /// The body of a binder that was written with a pattern. It takes apart a variable that nothing can name.
    pub(super) fn parameter_match(
        &mut self,
        pattern: &Pattern,
        span: Span,
        body: &dyn Fn(&mut Self) -> Resolved,
    ) -> Resolved {
        let arm = self.under([&"_".into()], |r| r.arm(pattern, Site::Parameter, body))?;
        let span = if arm.body.span().is_known() {
            arm.body.span()
        } else {
            span
        };
        Ok(Term::at(
            span,
            Kind::Case(Term::var(0).spanning(pattern.span()), vec![arm]),
        ))
    }
}

/// What a derivation calls the value that a parameter's pattern takes apart.
pub(super) const UNPACKED: &str = "p";

/// `head :: tail`
fn cons(head: Term, tail: Term, span: Span) -> Term {
    let pair = Term::at(span, Kind::Record(Fields::tuple([head, tail])));
    Term::list_cell(None, Term::at(span, Kind::Tag("Cons".into(), pair)))
}
