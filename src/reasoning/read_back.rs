//! The second half of normalisation: from a value to a term, guided by a type where one is known.
//! Reading at a type is what drops the fields that the type hides.

use rustc_hash::FxHashMap;

use super::semantics::{Closure, Evaluator, Form, NoNormalForm, Normalised, Value};
use crate::calculus::{
    Fields, Inspect, Kind, Literal, Primitive, Term, Type, TypeKind, Variable, Written,
};
use crate::machine::common_record;
use crate::support::{List, Name, deep};
use crate::typing::{RecursiveTypes, Subtyping};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// Every eta rule is applied as an expansion, and all terms of type `Top` or `{}` are `{}`. Equal
    /// terms then have the same form.
    Long,
    /// Every eta rule is applied as a contraction. This is for reading.
    Short,
}

pub struct Reader<'s, 'a> {
    pub evaluator: Evaluator<'a>,
    subtyping: &'s mut Subtyping<'a>,
    shape: Shape,
    terms: u32,
    types: u32,
    /// How many more branches on unknown values may nest. A recursion without `fix` would unfold them for ever.
    pub branches_left: u32,
    /// Subterms that some equation, which normalisation does not use, could rewrite. By address.
    pub doubtful: FxHashMap<usize, Term>,
    /// Whether a variable has an empty type, under which all terms are equal.
    pub has_absurd_variable: bool,
}

type Expected<'t> = Option<&'t Type>;

impl<'s, 'a> Reader<'s, 'a> {
    pub fn new(subtyping: &'s mut Subtyping<'a>, shape: Shape) -> Self {
        let evaluator = Evaluator::new(
            subtyping.meter,
            subtyping.rules.recursion == RecursiveTypes::Equi,
        );
        Reader {
            evaluator,
            subtyping,
            shape,
            terms: 0,
            types: 0,
            branches_left: 0,
            doubtful: FxHashMap::default(),
            has_absurd_variable: false,
        }
    }

    pub fn read(&mut self, value: &Value, ty: Expected) -> Normalised<Term> {
        self.subtyping.meter.tick()?;
        deep(|| self.read_form(value, ty))
    }

    fn read_form(&mut self, value: &Value, ty: Expected) -> Normalised<Term> {
        let expands = self.shape == Shape::Long || !value.is_neutral();
        let is_equi = self.subtyping.rules.recursion == RecursiveTypes::Equi;
        let shape = ty.map(Type::shape);
        Ok(match (value.form(), shape) {
            (Form::Fold(_, inner, _), _) if is_equi && self.shape == Shape::Long => {
                self.read(inner, ty)?
            }
            (_, Some(TypeKind::Top)) if self.shape == Shape::Long => Term::unit(),
            (Form::Fold(written, inner, how), _) => {
                let target = ty.filter(|ty| ty.unfolding().is_some()).unwrap_or(written);
                let inner_type = if is_equi {
                    ty.cloned()
                } else {
                    ty.and_then(Type::unfolding)
                };
                let inner = self.read(inner, inner_type.as_ref())?;
                match inner.kind() {
                    // The eta rule for `mu`.
                    Kind::Unfold(folded) => folded.clone(),
                    _ => Term::new(Kind::Fold(Some(self.close(target)), inner, *how)),
                }
            }
            (_, Some(TypeKind::Mu { .. })) if !value.is_neutral() => {
                self.read(value, ty.and_then(Type::unfolding).as_ref())?
            }
            (_, Some(TypeKind::Arrow(from, to))) if expands => {
                self.function(value, from, Some(to))?
            }
            (_, Some(TypeKind::Forall { name, bound, body })) if expands => {
                self.type_function(value, name, bound, Some(body))?
            }
            (_, Some(TypeKind::Record(fields))) if expands => {
                let read = fields
                    .iter()
                    .map(|(label, ty)| self.read(&value.field(label), Some(ty)));
                let fields = fields.holding(read.collect::<Normalised<_>>()?);
                self.record(fields, true)?
            }
            (Form::Function(Closure { term, environment }), _) => match term.kind() {
                Kind::TypeLambda { name, bound, .. } => {
                    self.type_function(value, name, &environment.open(bound), None)?
                }
                lambda => self.function(
                    value,
                    &lambda
                        .annotation()
                        .map_or_else(Type::top, |ty| environment.open(ty)),
                    None,
                )?,
            },
            (Form::Record(fields), _) => {
                let fields = fields.try_map(|field| self.read(field, None))?;
                self.record(fields, false)?
            }
            (Form::Atom(atom), Some(TypeKind::Primitive(Primitive::Float)))
                if self.shape == Shape::Long =>
            {
                atom.as_literal()
                    .and_then(|number| number.as_float())
                    .map_or(atom.clone(), |x| Literal::Float(x).into())
            }
            (Form::Atom(atom), _) => atom.clone(),
            (Form::Tag(tag, payload), _) => {
                let ty = shape.and_then(|shape| {
                    if let TypeKind::Variant(tags) = shape {
                        tags.get(tag)
                    } else {
                        None
                    }
                });
                Term::new(Kind::Tag(tag.clone(), self.read(payload, ty)?))
            }
            (Form::Return(result), _) => {
                Term::new(Kind::Return(self.read(result, ty.and_then(Type::result))?))
            }
            (Form::Bind(first, rest), _) => self.sequence(first, rest, ty)?,
            (_, Some(TypeKind::Monad(_))) if expands => {
                self.sequence(value, &Default::default(), ty)?
            }
            (Form::Branch(subject, closure), _) => {
                self.branches_left = self
                    .branches_left
                    .checked_sub(1)
                    .ok_or(NoNormalForm::Diverges)?;
                let branch = self.branch(subject, closure, ty)?;
                self.branches_left += 1;
                branch
            }
            (form, _) => {
                let (term, synthesised) = self.neutral(value)?;
                // Functions into a finite type obey equations of their own, such as f (f (f b)) = f b.
                let is_sum = matches!(
                    shape,
                    Some(TypeKind::Variant(_) | TypeKind::Primitive(Primitive::Bool))
                );
                let is_open_ended = match shape {
                    Some(TypeKind::Mu { .. }) | None => true,
                    Some(TypeKind::Variant(tags)) if tags.len() < 2 => true,
                    _ => {
                        is_sum
                            && !matches!(form, Form::Variable { .. } | Form::Constant(..))
                            && term.any(is_call)
                    }
                };
                if is_open_ended
                    || synthesised
                        .is_none_or(|synthesised| matches!(synthesised.shape(), TypeKind::Bot))
                {
                    self.doubt(term)
                } else {
                    term
                }
            }
        })
    }

    fn doubt(&mut self, term: Term) -> Term {
        self.doubtful.insert(term.address(), term.clone());
        term
    }

    fn close(&self, ty: &Type) -> Type {
        ty.close(0..self.types)
    }

    /// Without a type there is nothing to expand by, so contracting is what makes the form unique.
    fn contracts(&self, is_typed: bool) -> bool {
        self.shape == Shape::Short || !is_typed
    }

    fn under(
        &mut self,
        ty: Expected,
        body: impl FnOnce(&mut Self, Value) -> Normalised<Term>,
    ) -> Normalised<Term> {
        if self.terms as usize >= Evaluator::MOST_NESTED_CALLS * 10 {
            return Err(NoNormalForm::Diverges);
        }
        self.has_absurd_variable |=
            matches!(ty.map(Type::shape), Some(TypeKind::Variant(tags)) if tags.is_empty());
        self.terms += 1;
        let body = body(
            self,
            Form::Variable {
                level: self.terms - 1,
                ty: ty.cloned(),
            }
            .into(),
        );
        self.terms -= 1;
        body
    }

    fn function(&mut self, value: &Value, from: &Type, to: Expected) -> Normalised<Term> {
        // Such a function may also be one on the empty variant.
        self.has_absurd_variable |= matches!(from.shape(), TypeKind::Bot);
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

    fn type_function(
        &mut self,
        value: &Value,
        name: &Name,
        bound: &Type,
        result: Expected,
    ) -> Normalised<Term> {
        let variable = Type::variable(name, self.types, bound.clone());
        let instance = self
            .evaluator
            .instantiate(value, variable.clone(), Written::Explicit)?;
        self.types += 1;
        let body = self.read(
            &instance,
            result.map(|result| result.open(&variable)).as_ref(),
        );
        self.types -= 1;
        let body = body?;
        Ok(match body.kind() {
            Kind::TypeApply(function, argument, _)
                if self.contracts(result.is_some())
                    && matches!(argument.kind(), TypeKind::Bound(0))
                    && !function.mentions(Variable::Type(0))
                    && !function.is_fix() =>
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

    fn record(&mut self, fields: Fields<Term>, is_typed: bool) -> Normalised<Term> {
        let shorter = if self.contracts(is_typed) {
            common_record(&fields, self.subtyping.meter)?
        } else {
            None
        };
        Ok(shorter.unwrap_or_else(|| Term::new(Kind::Record(fields))))
    }

    /// `let x <= first in rest`, where `first` is neutral.
    fn sequence(&mut self, first: &Value, rest: &List<Closure>, ty: Expected) -> Normalised<Term> {
        let (first, synthesised) = self.neutral(first)?;
        let exposed = synthesised
            .map(|synthesised| self.subtyping.expose(&synthesised))
            .transpose()?;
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

    fn branch(
        &mut self,
        subject: &Value,
        Closure { term, environment }: &Closure,
        ty: Expected,
    ) -> Normalised<Term> {
        let (subject, synthesised) = self.neutral(subject)?;
        let exposed = synthesised
            .map(|synthesised| self.subtyping.expose(&synthesised))
            .transpose()?;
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

    /// Reads `body`, which is under a variable of each of the `types`.
    fn under_all(
        &mut self,
        types: &[Expected],
        body: &Term,
        environment: &super::semantics::Environment,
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
    fn neutral(&mut self, value: &Value) -> Normalised<(Term, Option<Type>)> {
        self.subtyping.meter.tick()?;
        let mut head = |value| -> Normalised<(Term, Option<Type>)> {
            let (term, ty) = deep(|| self.neutral(value))?;
            Ok((term, ty.map(|ty| self.subtyping.expose(&ty)).transpose()?))
        };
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
            Form::Constant(name, ty) => (name.clone(), Some(ty.clone())),
            Form::Apply(function, argument) => {
                let (function, ty) = head(function)?;
                let (from, to) = match ty.as_ref().map(Type::shape) {
                    Some(TypeKind::Arrow(from, to)) => (Some(from), Some(to.clone())),
                    _ => (None, None),
                };
                (Term::apply(function, self.read(argument, from)?), to)
            }
            Form::TypeApply(function, argument, written) => {
                let (function, ty) = head(function)?;
                let result = ty.and_then(|ty| {
                    if let TypeKind::Forall { body, .. } = ty.shape() {
                        Some(body.open(argument))
                    } else {
                        None
                    }
                });
                (
                    Term::new(Kind::TypeApply(function, self.close(argument), *written)),
                    result,
                )
            }
            Form::Project(record, label) => {
                let (record, ty) = head(record)?;
                let field = ty.and_then(|ty| {
                    if let TypeKind::Record(fields) = ty.shape() {
                        fields.get(label).cloned()
                    } else {
                        None
                    }
                });
                (Term::new(Kind::Project(record, label.clone())), field)
            }
            Form::Unfold(folded) => {
                let (folded, ty) = head(folded)?;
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
                let types: Vec<_> = group
                    .function_types()
                    .iter()
                    .map(|ty| environment.open(ty))
                    .collect();
                let variables: Vec<_> = types.iter().map(Some).collect();
                let function =
                    |(function, ty)| self.under_all(&variables, function, environment, Some(ty));
                let functions = group
                    .functions()
                    .iter()
                    .zip(&types)
                    .map(function)
                    .collect::<Normalised<Vec<_>>>()?;
                let member = Term::new(
                    term.kind()
                        .with_parts(Some(self.close(&environment.open(&group.types))), functions),
                );
                (
                    self.doubt(member),
                    group.selected().map(|(number, _)| types[number].clone()),
                )
            }
            _ => (self.read(value, None)?, None),
        })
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
