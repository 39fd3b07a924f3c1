//! Reading back a value that is stuck on a variable or a constant. Its type is read off it on the way.

use super::reader::{Expected, Reader, has_enough_values};
use super::values::{Closure, Environment, Form, Normalised, Value};
use crate::calculus::{Group, Kind, Primitive, Term, Type, TypeKind};
use crate::support::deep;

impl Reader<'_, '_> {
    /// An `if` or a `case` on a neutral `subject`.
    pub fn branch(
        &mut self,
        subject: &Value,
        Closure { term, environment }: &Closure,
        ty: Expected,
    ) -> Normalised<Term> {
        let (subject, exposed) = self.exposed_neutral(subject)?;
        if self.is_absurd(exposed.as_ref()) {
            return Ok(self.absurdity(subject, ty));
        }
        let mut parts = vec![subject];
        for (position, (body, binds)) in term.kind().children().enumerate().skip(1) {
            let payload = match (term.kind(), exposed.as_ref().map(Type::shape)) {
                (Kind::Case(_, arms), Some(TypeKind::Variant(tags)))
                    if arms[position - 1].is_simple() =>
                {
                    arms[position - 1].tag().and_then(|tag| tags.find(tag))
                }
                _ => None,
            };
            parts.push(self.under_all(
                &vec![payload; binds.terms as usize],
                body,
                environment,
                ty,
            )?);
        }
        Ok(self.doubt(term.with_children(parts)))
    }

    /// A handler has no equations here: `search.rs` uses its two rules.
    fn handler(
        &mut self,
        body: &Value,
        Closure { term, environment }: &Closure,
    ) -> Normalised<(Term, Type)> {
        let result = term
            .kind()
            .annotation()
            .map_or_else(Type::top, |result| environment.open(result));
        let ty = Type::monad(result.clone());
        let mut parts = vec![self.read(body, None)?];
        for (position, (body, binds)) in term.kind().children().enumerate().skip(1) {
            let outer = self.types.end;
            let mut environment = environment.clone();
            for name in term.kind().bound_type_names(position) {
                environment =
                    environment.with_type(Type::variable(name, self.types.end, Type::top()));
                self.types.end += 1;
            }
            let clause = self.under_all(
                &vec![None; binds.terms as usize],
                body,
                &environment,
                Some(&ty),
            );
            self.types.end = outer;
            parts.push(clause?);
        }
        let handler = Term::new(term.kind().with_parts(Some(self.close(&result)), parts));
        Ok((self.doubt(handler), ty))
    }

    /// One function of a `let rec`, which is not unrolled here. `term` is the `group` as a term.
    fn member(
        &mut self,
        term: &Term,
        group: &Group,
        environment: &Environment,
    ) -> Normalised<(Term, Option<Type>)> {
        let types: Vec<_> = group
            .function_types()
            .iter()
            .map(|ty| environment.open(ty))
            .collect();
        let variables: Vec<_> = types.iter().map(Some).collect();
        let mut functions = Vec::new();
        for (function, ty) in group.functions().iter().zip(&types) {
            functions.push(self.under_all(&variables, function, environment, Some(ty))?);
        }
        let annotation = self.close(&environment.open(&group.types));
        let member = Term::new(term.kind().with_parts(Some(annotation), functions));
        let ty = group.selected().map(|(number, _)| types[number].clone());
        Ok((self.doubt(member), ty))
    }

    /// Reads `body`, which is under a variable of each of the `types`.
    fn under_all(
        &mut self,
        types: &[Expected],
        body: &Term,
        environment: &Environment,
        ty: Expected,
    ) -> Normalised<Term> {
        let Some((first, others)) = types.split_first() else {
            let value = self.evaluator.evaluate(body, environment)?;
            return self.read(&value, ty);
        };
        self.under(*first, |reader, variable| {
            deep(|| reader.under_all(others, body, &environment.with(variable), ty))
        })
    }

    /// A neutral value, and its type if that can be read off it.
    pub fn neutral(&mut self, value: &Value) -> Normalised<(Term, Option<Type>)> {
        let (term, ty) = self.neutral_form(value)?;
        if let Some(ty) = &ty {
            self.neutral_types
                .insert(term.address(), (term.clone(), ty.clone()));
        }
        Ok((term, ty))
    }

    /// The same, with the type exposed: a variable is replaced by its bound, so that its former shows.
    pub fn exposed_neutral(&mut self, value: &Value) -> Normalised<(Term, Option<Type>)> {
        match self.neutral(value)? {
            (term, Some(ty)) => Ok((term, Some(self.subtyping.expose(&ty)?))),
            (term, None) => Ok((term, None)),
        }
    }

    fn neutral_form(&mut self, value: &Value) -> Normalised<(Term, Option<Type>)> {
        self.subtyping.meter.tick()?;
        let mut head = |value| deep(|| self.exposed_neutral(value));
        Ok(match value.form() {
            Form::Variable { level, ty } => (Term::var(self.terms - 1 - level), ty.clone()),
            // The equations of `fix`, `show` and the like are not used.
            Form::Constant(name, ty)
                if name.is_fix()
                    || matches!(name.kind(), Kind::Defined(_))
                    || !name.is_neutral() =>
            {
                (self.doubt(name.clone()), Some(ty.clone()))
            }
            Form::Constant(name, ty) => {
                self.has_unused_laws |= name.as_operation().is_some() || !has_enough_values(ty);
                (name.clone(), Some(ty.clone()))
            }
            Form::Apply(function, argument) => {
                let (function, ty) = head(function)?;
                if self.is_absurd(ty.as_ref()) {
                    return Ok((function, ty));
                }
                let (from, to) = match ty.as_ref().map(Type::shape) {
                    Some(TypeKind::Arrow(from, to)) => (Some(from), Some(to.clone())),
                    _ => (None, None),
                };
                (Term::apply(function, self.read(argument, from)?), to)
            }
            Form::TypeApply(function, argument, written) => {
                let (function, ty) = head(function)?;
                if self.is_absurd(ty.as_ref()) {
                    return Ok((function, ty));
                }
                let result = match ty.as_ref().map(Type::shape) {
                    Some(TypeKind::Forall { body, .. }) => Some(body.open(argument)),
                    _ => None,
                };
                (
                    Term::new(Kind::TypeApply(function, self.close(argument), *written)),
                    result,
                )
            }
            Form::Project(record, label) => {
                let (record, ty) = head(record)?;
                if self.is_absurd(ty.as_ref()) {
                    return Ok((record, ty));
                }
                let field = match ty.as_ref().map(Type::shape) {
                    Some(TypeKind::Record(fields)) => fields.get(label).cloned(),
                    _ => None,
                };
                (Term::new(Kind::Project(record, label.clone())), field)
            }
            Form::Handle(body, closure) => self
                .handler(body, closure)
                .map(|(term, ty)| (term, Some(ty)))?,
            Form::Unfold(folded) => {
                let (folded, ty) = head(folded)?;
                if self.is_absurd(ty.as_ref()) {
                    return Ok((folded, ty));
                }
                (
                    Term::new(Kind::Unfold(folded)),
                    ty.and_then(|ty| ty.unfolding()),
                )
            }
            // Arithmetic has equations of its own.
            Form::Operate(form, left, right) => {
                let ty = form.kind().annotation();
                let result = match form.kind() {
                    Kind::Operate(operator, ..) => operator.signature().result,
                    _ => Primitive::Bool,
                };
                let operation = form.with_children([self.read(left, ty)?, self.read(right, ty)?]);
                (self.doubt(operation), Some(result.into()))
            }
            Form::Member(Closure { term, environment }) if let Kind::Rec(group) = term.kind() => {
                self.member(term, group, environment)?
            }
            _ => (self.read(value, None)?, None),
        })
    }
}
