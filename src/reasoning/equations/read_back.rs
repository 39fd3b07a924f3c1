//! The second half of normalisation: from a value to a term, guided by a type where one is known.
//! Reading at a type is what drops the fields that the type hides.

use super::reader::{Expected, Reader, Shape};
use super::values::{Closure, Environment, Form, NoNormalForm, Normalised, Value};
use crate::calculus::{
    Fields, Inspect, Kind, Literal, Primitive, Term, Type, TypeKind, Variable, Written,
};
use crate::machine::common_record;
use crate::support::{List, Name, deep};
use crate::typing::Quantifiers;

impl Reader<'_, '_> {
    pub fn normalise(&mut self, term: &Term, ty: &Type) -> Normalised<Term> {
        self.branches_left = term.size().saturating_add(1000);
        let value = self.evaluator.evaluate(term, &Environment::default())?;
        self.read(&value, Some(ty))
    }

    pub fn read(&mut self, value: &Value, ty: Expected) -> Normalised<Term> {
        self.subtyping.meter.tick()?;
        deep(|| self.read_form(value, ty))
    }

    /// One arm for each type that a value can be expanded at, and then for each form of value.
    fn read_form(&mut self, value: &Value, ty: Expected) -> Normalised<Term> {
        if let Some(simpler) = self.by_effect_law(value)? {
            return self.read(&simpler, ty);
        }
        let is_long = self.shape == Shape::Long;
        let expands = is_long || !value.is_neutral();
        match (value.form(), ty.map(Type::shape)) {
            (Form::Fold(_, inner, _), _) if is_long && self.is_equi_recursive() => {
                self.read(inner, ty)
            }
            (_, Some(TypeKind::Top)) if is_long => Ok(Term::unit()),
            (Form::Fold(annotation, inner, written), _) => {
                self.fold(annotation, inner, *written, ty)
            }
            (_, Some(TypeKind::Mu { .. })) if !value.is_neutral() => {
                self.read(value, ty.and_then(Type::unfolding).as_ref())
            }
            (_, Some(TypeKind::Arrow(from, to))) if expands => self.function(value, from, Some(to)),
            (_, Some(TypeKind::Forall { name, bound, body })) if expands => {
                self.type_function(value, name, bound, Some(body))
            }
            (_, Some(TypeKind::Record(types))) if expands => {
                let mut fields = Vec::new();
                for (label, ty) in types.iter() {
                    fields.push(self.read(&value.field(label), Some(ty))?);
                }
                self.record(types.holding(fields), true)
            }
            (Form::Function(Closure { term, environment }), _) => {
                let annotation = term
                    .kind()
                    .annotation()
                    .map_or_else(Type::top, |ty| environment.open(ty));
                match term.kind() {
                    Kind::TypeLambda { name, .. } => {
                        self.type_function(value, name, &annotation, None)
                    }
                    _ => self.function(value, &annotation, None),
                }
            }
            (Form::Record(fields), _) => {
                let fields = fields.try_map(|field| self.read(field, None))?;
                self.record(fields, false)
            }
            // `1` and `1.0` are equal as floats.
            (Form::Atom(atom), Some(TypeKind::Primitive(Primitive::Float))) if is_long => {
                match atom.as_literal().and_then(Literal::as_float) {
                    Some(number) => Ok(Literal::Float(number).into()),
                    None => Ok(atom.clone()),
                }
            }
            (Form::Atom(atom), _) => {
                self.has_unused_laws |= atom.as_literal().is_none();
                Ok(atom.clone())
            }
            (Form::Tag(tag, payload, ascribed), _) => self.tag(tag, payload, ascribed.as_ref(), ty),
            (Form::Return(result), _) => {
                Ok(self.read(result, ty.and_then(Type::result))?.returned())
            }
            (Form::Bind(first, rest), _) => self.sequence(first, rest, ty),
            (_, Some(TypeKind::Monad(_))) if expands => self.sequence(value, &List::default(), ty),
            (Form::Branch(subject, closure), _) => {
                if self.branches_left == 0 {
                    return Err(NoNormalForm::Diverges);
                }
                self.branches_left -= 1;
                let branch = self.branch(subject, closure, ty)?;
                self.branches_left += 1;
                Ok(branch)
            }
            _ => self.unexpanded(value, ty),
        }
    }

    /// `fold (unfold t) = t`
    fn fold(
        &mut self,
        annotation: &Type,
        inner: &Value,
        written: Written,
        ty: Expected,
    ) -> Normalised<Term> {
        let target = match ty {
            Some(ty) if ty.unfolding().is_some() => ty,
            _ => annotation,
        };
        let inner_type = if self.is_equi_recursive() && self.subsumes() {
            ty.cloned()
        } else {
            target.unfolding()
        };
        let mut inner = self.read(inner, inner_type.as_ref())?;
        // A `fold` puts a tag in its variant, so the tag needs no `as`.
        if let Kind::Ascribe(tagged, ..) = inner.kind()
            && matches!(tagged.kind(), Kind::Tag(..))
        {
            inner = tagged.clone();
        }
        Ok(match inner.kind() {
            Kind::Unfold(folded) if self.has_type(folded, target) => folded.clone(),
            _ => Term::new(Kind::Fold(Some(self.close(target)), inner, written)),
        })
    }

    /// `ascribed` is the variant that an `as` has put the tag in. It matters only without subsumption.
    fn tag(
        &mut self,
        tag: &Name,
        payload: &Value,
        ascribed: Expected,
        ty: Expected,
    ) -> Normalised<Term> {
        let variant = if self.subsumes() { ty } else { ty.or(ascribed) };
        let (Some(variant), Some(TypeKind::Variant(tags))) = (variant, variant.map(Type::shape))
        else {
            return Ok(self.read(payload, None)?.tagged(tag.clone()));
        };
        let tagged = self.read(payload, tags.get(tag))?.tagged(tag.clone());
        Ok(if tags.len() > 1 {
            self.raised(tagged, variant)
        } else {
            tagged
        })
    }

    /// A neutral value that no eta rule expands here.
    fn unexpanded(&mut self, value: &Value, ty: Expected) -> Normalised<Term> {
        let (term, found) = self.neutral(value)?;
        if let (Some(found), Some(wanted)) = (&found, ty)
            && !self.subsumes()
            && !self.subtyping.holds(found, wanted).unwrap_or(true)
        {
            // An `as` does not reach under `T`, so there it goes on the result.
            if found.result().is_some() && wanted.result().is_some() {
                return self.sequence(value, &List::default(), ty);
            }
            return Ok(self.raised(term, wanted));
        }
        let has_other_equations = match ty.map(Type::shape) {
            Some(TypeKind::Mu { .. }) | None => true,
            Some(TypeKind::Variant(tags)) if tags.len() < 2 => true,
            // Functions into a finite type obey equations of their own, such as f (f (f b)) = f b.
            Some(TypeKind::Variant(_) | TypeKind::Primitive(Primitive::Bool)) => {
                !matches!(value.form(), Form::Variable { .. } | Form::Constant(..))
                    && term.any(is_call)
            }
            Some(_) => false,
        };
        let may_be_empty = found.is_none_or(|found| matches!(found.shape(), TypeKind::Bot));
        Ok(if has_other_equations || may_be_empty {
            self.doubt(term)
        } else {
            term
        })
    }

    /// Whether `/\X <: bound. function @X` has the type of `function`, or a larger one.
    fn keeps_bound(&mut self, function: &Term, bound: &Type) -> bool {
        let is_contravariant =
            self.subsumes() && self.subtyping.rules.quantifiers == Quantifiers::Full;
        match self.type_of(function).as_ref().map(Type::shape) {
            _ if is_contravariant => true,
            Some(TypeKind::Forall {
                bound: declared, ..
            }) => self
                .subtyping
                .is_equivalent(declared, bound)
                .unwrap_or(false),
            found => matches!(found, Some(TypeKind::Bot)),
        }
    }

    /// Without a type there is nothing to expand by, so contracting is what makes the form unique.
    fn contracts(&self, is_typed: bool) -> bool {
        self.shape == Shape::Short || !is_typed
    }

    /// `\x. f x = f`, unless `f` mentions `x`
    fn function(&mut self, value: &Value, from: &Type, to: Expected) -> Normalised<Term> {
        let body = self.under(Some(from), |reader, variable| {
            let result = reader.evaluator.apply(value, variable)?;
            reader.read(&result, to)
        })?;
        let shorter = match body.kind() {
            Kind::Apply(function, argument)
                if self.contracts(to.is_some()) && is_variable(argument, Some(from)) =>
            {
                function.without_binder()
            }
            _ => None,
        };
        let name = match value.form() {
            Form::Function(closure) => binder_name(&closure.term),
            _ => "x".into(),
        };
        Ok(shorter.unwrap_or_else(|| {
            Term::new(Kind::Lambda {
                name,
                annotation: self.close(from),
                body,
            })
        }))
    }

    /// `/\X. f @X = f`, unless `f` mentions `X`
    fn type_function(
        &mut self,
        value: &Value,
        name: &Name,
        bound: &Type,
        result: Expected,
    ) -> Normalised<Term> {
        let variable = Type::variable(name, self.types.end, bound.clone());
        let instance = self
            .evaluator
            .instantiate(value, variable.clone(), Written::Explicit)?;
        self.types.end += 1;
        let body = self.read(
            &instance,
            result.map(|result| result.open(&variable)).as_ref(),
        );
        self.types.end -= 1;
        let body = body?;
        Ok(match body.kind() {
            Kind::TypeApply(function, argument, _)
                if self.contracts(result.is_some())
                    && matches!(argument.kind(), TypeKind::Bound(0))
                    && !function.mentions(Variable::Type(0))
                    && !function.is_restricted()
                    && self.keeps_bound(function, bound) =>
            {
                function.open_type(&Type::top())
            }
            _ => Term::new(Kind::TypeLambda {
                name: name.clone(),
                bound: self.close(bound),
                body,
            }),
        })
    }

    /// `{a = r.a, b = r.b} = r`
    fn record(&mut self, fields: Fields<Term>, is_typed: bool) -> Normalised<Term> {
        // Without subsumption, a record with further fields has another type.
        if self.contracts(is_typed)
            && let Some(record) = common_record(&fields, self.subtyping.meter)?
            && (self.subsumes() || self.field_count(&record) == Some(fields.len()))
        {
            return Ok(record);
        }
        Ok(Term::new(Kind::Record(fields)))
    }

    fn field_count(&mut self, record: &Term) -> Option<usize> {
        match self.type_of(record)?.shape() {
            TypeKind::Record(fields) => Some(fields.len()),
            _ => None,
        }
    }

    /// `let x <= first in rest`, where `first` is neutral. Its eta rule is `let x <= m in [x] = m`.
    fn sequence(&mut self, first: &Value, rest: &List<Closure>, ty: Expected) -> Normalised<Term> {
        if let Some(term) = self.sequence_by_effect_law(first, rest, ty)? {
            return Ok(term);
        }
        let (first, exposed) = self.exposed_neutral(first)?;
        if self.is_absurd(exposed.as_ref()) {
            return Ok(self.absurdity(first, ty));
        }
        let bound = exposed.as_ref().and_then(Type::result);
        let first = if bound.is_none() {
            self.doubt(first)
        } else {
            first
        };
        let body = self.under(bound, |reader, variable| {
            let rest = reader.evaluator.bind(Form::Return(variable).into(), rest)?;
            reader.read(&rest, ty)
        })?;
        let is_typed = ty.and_then(Type::result).is_some();
        if self.contracts(is_typed)
            && matches!(body.kind(), Kind::Return(result) if is_variable(result, bound))
        {
            return Ok(first);
        }
        let written = rest.iter().last().map(|closure| binder_name(&closure.term));
        let name = written
            .filter(|name| &**name != "_" || !body.mentions(Variable::Term(0)))
            .unwrap_or_else(|| "x".into());
        Ok(Term::new(Kind::Bind {
            name,
            first,
            rest: body,
        }))
    }
}

fn is_call(term: &Term) -> bool {
    matches!(term.kind(), Kind::Apply(..))
}

/// Whether `term` is the innermost variable. At type `{}`, so is `{}`.
fn is_variable(term: &Term, ty: Expected) -> bool {
    matches!(term.kind(), Kind::Var(0))
        || term.is_unit() && ty.is_some_and(|ty| ty.unaliased().is_unit())
}

fn binder_name(binder: &Term) -> Name {
    match binder.kind() {
        Kind::Lambda { name, .. } | Kind::Bind { name, .. } => name.clone(),
        _ => "x".into(),
    }
}
