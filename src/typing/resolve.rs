//! From written terms to terms: names become indices or definitions, and sugar is expanded.

use rustc_hash::FxHashMap;

use super::{Problem, Scope, Sort, TypeError};
use crate::calculus::{
    Arm, Fields, Hole, Kind, Pattern, PatternKind, Primitive, Site, Term, Type, Written,
};
use crate::support::{Binders, Meter, Name, Span, deep, nearest};
use crate::syntax::{Expr, Form, Language, TypeExpr, Word};

/// What only a run can make, and a source may still name.
pub trait RunTime {
    /// `#number`
    fn cell(&self, number: usize) -> Option<Term>;

    /// A name that no declaration in the scope has.
    fn generated(&self, _name: &Name) -> Option<Term> {
        None
    }
}

/// Turns what was parsed into terms and types, in one scope.
pub struct Resolver<'a> {
    pub scope: &'a Scope,
    pub meter: &'a Meter,
    pub language: Language,
    pub run_time: Option<&'a dyn RunTime>,
    variables: Binders,
    pub(super) type_variables: Binders,
    /// The non-recursive bindings that are being resolved.
    pub(super) defining: Vec<Name>,
    /// The declared monad that `[u]` and `let <=` are read in here.
    pub(super) monad: Option<std::rc::Rc<crate::calculus::Monad>>,
    /// The monad whose definitions are being resolved. In them, `M.bind` is `bind`.
    pub(super) defining_monad: Option<Name>,
    /// While it goes on after errors: those so far.
    errors: Option<Vec<TypeError>>,
}

pub(super) type Resolved<T = Term> = Result<T, TypeError>;

/// After this many errors in one entry, the rest of it is not looked at.
const MOST_ERRORS: usize = 20;

fn first_repeat<'n>(names: impl IntoIterator<Item = (&'n Name, Span)>) -> Resolved<()> {
    let mut seen = FxHashMap::default();
    names
        .into_iter()
        .try_for_each(|(name, span)| match seen.insert(name, span) {
            Some(first) => Err(Problem::DuplicateLabel {
                label: name.clone(),
                first,
            }
            .at(span)),
            None => Ok(()),
        })
}

/// That no label occurs twice.
pub fn distinct<'w>(labels: impl IntoIterator<Item = &'w Word>) -> Resolved<()> {
    first_repeat(labels.into_iter().map(|label| (&label.item, label.span)))
}

/// That a pattern has no variable twice, nor a field twice in one record.
pub fn distinct_in_pattern(pattern: &Pattern) -> Resolved<()> {
    for part in pattern.subpatterns() {
        if let PatternKind::Record(fields) = part.kind() {
            first_repeat(fields.names().iter().map(|label| (label, label.span())))?;
        }
    }
    first_repeat(
        pattern
            .variables()
            .filter(|name| !name.is_wildcard())
            .map(|name| (name, name.span())),
    )
}

impl<'a> Resolver<'a> {
    pub fn new(scope: &'a Scope, meter: &'a Meter) -> Self {
        Resolver {
            scope,
            meter,
            language: Language::Core,
            run_time: None,
            variables: Binders::default(),
            type_variables: Binders::default(),
            defining: Vec::new(),
            monad: None,
            defining_monad: None,
            errors: None,
        }
    }

    /// Runs `resolve` so that it goes on after an error, with a hole or an invalid type for what failed.
    /// Gives what it built, and the errors.
    pub fn recovering(
        &mut self,
        resolve: impl FnOnce(&mut Self) -> Resolved,
    ) -> (Term, Vec<TypeError>) {
        self.errors = Some(Vec::new());
        let resolved = resolve(self);
        let mut errors = self.errors.take().unwrap_or_default();
        let term = resolved.unwrap_or_else(|error| {
            errors.push(error);
            Term::new(Kind::Hole(Hole::Unresolved))
        });
        (term, errors)
    }

    /// The result, or if it is an error that can be recovered from, `fallback`.
    pub(super) fn recover<T>(
        &mut self,
        result: Resolved<T>,
        fallback: impl FnOnce() -> T,
    ) -> Resolved<T> {
        match (result, &mut self.errors) {
            (Err(error), Some(errors))
                if errors.len() < MOST_ERRORS && !matches!(*error.problem, Problem::Stop(_)) =>
            {
                errors.push(error);
                Ok(fallback())
            }
            (result, _) => result,
        }
    }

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
            Form::List(elements) => {
                let elements = elements
                    .iter()
                    .map(|element| self.term(element))
                    .collect::<Resolved<Vec<_>>>()?;
                let nil = Term::list_cell(None, Term::unit().tagged("Nil").spanning(span));
                elements
                    .into_iter()
                    .rev()
                    .fold(nil, |tail, head| cons(head, tail, span))
                    .kind()
                    .clone()
            }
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
            } => {
                let head = Term::at(
                    span,
                    Kind::Apply(self.built_in("handle", span)?, self.term(body)?),
                );
                let body = self.under([&name.item], |r| r.term(handler))?;
                let lambda = Kind::Lambda {
                    name: name.item.clone(),
                    annotation: Primitive::String.into(),
                    body,
                };
                Kind::Apply(head, Term::at(handler.span, lambda))
            }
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

    /// The error for a form that the current language lacks.
    pub fn foreign(&self, form: &'static str, span: Span) -> TypeError {
        Problem::Foreign {
            form,
            language: self.language,
        }
        .at(span)
    }

    pub(super) fn lookup(&self, name: &str) -> Option<Kind> {
        let global = || self.scope.term(name).map(|term| term.kind().clone());
        self.variables.index_of(name).map(Kind::Var).or_else(global)
    }

    fn name(&self, name: &Name, span: Span) -> Resolved<Kind> {
        let generated = || Some(self.run_time?.generated(name)?.kind().clone());
        self.lookup(name).or_else(generated).ok_or_else(|| {
            let problem = match name.as_str() {
                "fold" | "unfold" => Problem::MissingFoldType,
                _ if self.defining.contains(name) => Problem::NotYetBound(name.clone()),
                _ => self.unbound(name, self.variables.names()),
            };
            problem.at(span)
        })
    }

    /// For a language with binders of its own, of which none is `name`.
    pub fn global(&self, name: &Name, binders: &[Name], span: Span) -> Resolved {
        let declared = self.scope.term(name).map(|term| term.spanning(span));
        declared.ok_or_else(|| self.unbound(name, binders).at(span))
    }

    fn unbound(&self, name: &Name, binders: &[Name]) -> Problem {
        let known = self.scope.terms.keys().chain(binders).map(Name::as_str);
        Problem::Unbound {
            name: name.clone(),
            sort: Sort::Term,
            nearest: nearest(name, known),
        }
    }

    /// `fold` and `unfold` are keywords only until the user defines them.
    fn is_keyword(&self, written: &Expr, keyword: &str) -> bool {
        matches!(written.form(), Form::Name(name) if name.as_str() == keyword)
            && self.lookup(keyword).is_none()
    }

    /// What sugar means by `name`, whatever the user has defined since.
    pub fn built_in(&self, name: &str, span: Span) -> Resolved {
        let missing = || {
            Problem::Unbound {
                name: name.into(),
                sort: Sort::Term,
                nearest: None,
            }
            .at(span)
        };
        Ok(self
            .scope
            .built_in(name)
            .ok_or_else(missing)?
            .spanning(span))
    }

    pub(super) fn under<'n, T>(
        &mut self,
        names: impl IntoIterator<Item = &'n Name>,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let count = names
            .into_iter()
            .map(|name| self.variables.push(name))
            .count();
        let body = body(self);
        (0..count).for_each(|_| self.variables.pop());
        body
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

    pub(super) fn annotation(&mut self, written: Option<&TypeExpr>) -> Resolved<Type> {
        written.map_or_else(|| Ok(Type::omitted()), |written| self.ty(written))
    }
}

/// What a derivation calls the value that a parameter's pattern takes apart.
pub(super) const UNPACKED: &str = "p";

/// `head :: tail`
fn cons(head: Term, tail: Term, span: Span) -> Term {
    let pair = Term::at(span, Kind::Record(Fields::tuple([head, tail])));
    Term::list_cell(None, Term::at(span, Kind::Tag("Cons".into(), pair)))
}
