//! The second half of normalisation: from a value to a term, guided by a type where one is known.
//! Reading at a type is what drops the fields that the type hides.

use rustc_hash::FxHashMap;

use super::evaluation::Evaluator;
use super::values::{Closure, Environment, Form, NoNormalForm, Normalised, Value};
use crate::calculus::{
    Fields, Inspect, Kind, Literal, Primitive, Term, Type, TypeKind, Variable, Written,
};
use crate::machine::common_record;
use crate::support::{List, Name, deep};
use crate::typing::{Quantifiers, RecursiveTypes, Subsumption, Subtyping};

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
    pub subtyping: &'s mut Subtyping<'a>,
    pub shape: Shape,
    pub terms: u32,
    /// The levels of the type variables that have been opened on the way here. Lower ones are free in the term.
    pub types: std::ops::Range<u32>,
    /// The type of each neutral term that has been read, by address. An eta rule must keep the type.
    pub neutral_types: FxHashMap<usize, (Term, Type)>,
    /// How many more branches on unknown values may nest. A recursion without `fix` would unfold them for ever.
    pub branches_left: u32,
    /// Subterms that some equation, which normalisation does not use, could rewrite. By address.
    pub doubtful: FxHashMap<usize, Term>,
    /// Whether an effect's own laws, an empty type or parametricity might make different forms equal.
    pub has_unused_laws: bool,
}

pub type Expected<'t> = Option<&'t Type>;

impl<'s, 'a> Reader<'s, 'a> {
    /// The terms to be read may mention the type variables below `level`.
    pub fn new(subtyping: &'s mut Subtyping<'a>, shape: Shape, level: u32) -> Self {
        let mut evaluator = Evaluator::new(
            subtyping.meter,
            subtyping.rules.recursion == RecursiveTypes::Equi,
        );
        evaluator.keeps_coercions =
            shape == Shape::Short && subtyping.rules.subsumption == Subsumption::Off;
        Reader {
            evaluator,
            subtyping,
            shape,
            terms: 0,
            types: level..level,
            neutral_types: FxHashMap::default(),
            branches_left: 0,
            doubtful: FxHashMap::default(),
            has_unused_laws: false,
        }
    }

    pub fn normalise(&mut self, term: &Term, ty: &Type) -> Normalised<Term> {
        self.branches_left = term.size().saturating_add(1000);
        let value = self.evaluator.evaluate(term, &Environment::default())?;
        self.read(&value, Some(ty))
    }

    pub fn read(&mut self, value: &Value, ty: Expected) -> Normalised<Term> {
        self.subtyping.meter.tick()?;
        deep(|| self.read_form(value, ty))
    }

    fn read_form(&mut self, value: &Value, ty: Expected) -> Normalised<Term> {
        let expands = self.shape == Shape::Long || !value.is_neutral();
        let is_equi = self.subtyping.rules.recursion == RecursiveTypes::Equi;
        let shape = ty.map(Type::shape);
        if let Some(simpler) = self.by_effect_law(value)? {
            return self.read(&simpler, ty);
        }
        Ok(match (value.form(), shape) {
            (Form::Fold(_, inner, _), _) if is_equi && self.shape == Shape::Long => {
                self.read(inner, ty)?
            }
            (_, Some(TypeKind::Top)) if self.shape == Shape::Long => Term::unit(),
            (Form::Fold(written, inner, how), _) => {
                let target = ty.filter(|ty| ty.unfolding().is_some()).unwrap_or(written);
                let inner_type = if is_equi && self.subsumes() {
                    ty.cloned()
                } else {
                    target.unfolding()
                };
                let mut inner = self.read(inner, inner_type.as_ref())?;
                // A `fold` puts a tag in its variant, as an `as` does.
                if let Kind::Ascribe(tagged, ..) = inner.kind()
                    && matches!(tagged.kind(), Kind::Tag(..))
                {
                    inner = tagged.clone();
                }
                match inner.kind() {
                    // The eta rule for `mu`.
                    Kind::Unfold(folded) if self.has_type(folded, target) => folded.clone(),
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
            (Form::Atom(atom), _) => {
                self.has_unused_laws |= atom.as_literal().is_none();
                atom.clone()
            }
            (Form::Tag(tag, payload, ascribed), _) => {
                let variant = ty.or(ascribed.as_ref().filter(|_| !self.subsumes()));
                let Some((variant, TypeKind::Variant(tags))) = variant.map(|ty| (ty, ty.shape()))
                else {
                    return Ok(self.read(payload, None)?.tagged(tag.clone()));
                };
                let tagged = self.read(payload, tags.get(tag))?.tagged(tag.clone());
                if tags.len() > 1 {
                    self.raised(tagged, variant)
                } else {
                    tagged
                }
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
                if let Some((found, wanted)) = synthesised.as_ref().zip(ty)
                    && !self.subsumes()
                    && !self.subtyping.holds(found, wanted).unwrap_or(true)
                {
                    return Ok(self.raised(term, wanted));
                }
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

    pub fn subsumes(&self) -> bool {
        self.subtyping.rules.subsumption == Subsumption::On
    }

    /// Without subsumption, it takes an `as` to put a tag in its variant or to use a term of an empty type.
    pub fn raised(&self, term: Term, ty: &Type) -> Term {
        if self.subsumes() || self.shape == Shape::Long {
            term
        } else {
            term.ascribed(self.close(ty))
        }
    }

    /// The type of a neutral term that has just been read, if that is known.
    fn type_of(&mut self, neutral: &Term) -> Option<Type> {
        let (_, ty) = self.neutral_types.get(&neutral.address())?;
        self.subtyping.expose(ty).ok()
    }

    fn has_type(&mut self, neutral: &Term, wanted: &Type) -> bool {
        self.type_of(neutral)
            .is_some_and(|found| self.subtyping.holds(&found, wanted).unwrap_or(false))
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

    pub fn doubt(&mut self, term: Term) -> Term {
        self.doubtful.insert(term.address(), term.clone());
        term
    }

    pub fn close(&self, ty: &Type) -> Type {
        ty.close(self.types.clone())
    }

    /// Without a type there is nothing to expand by, so contracting is what makes the form unique.
    fn contracts(&self, is_typed: bool) -> bool {
        self.shape == Shape::Short || !is_typed
    }

    pub fn under(
        &mut self,
        ty: Expected,
        body: impl FnOnce(&mut Self, Value) -> Normalised<Term>,
    ) -> Normalised<Term> {
        if self.terms as usize >= Evaluator::MOST_NESTED_CALLS * 10 {
            return Err(NoNormalForm::Diverges);
        }
        self.has_unused_laws |= self.shape == Shape::Long && !ty.is_some_and(is_free);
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

    fn record(&mut self, fields: Fields<Term>, is_typed: bool) -> Normalised<Term> {
        let shorter = if self.contracts(is_typed) {
            common_record(&fields, self.subtyping.meter)?
        } else {
            None
        };
        // Without subsumption, a record with further fields has another type.
        let shorter = shorter.filter(|record| {
            self.subsumes()
                || matches!(self.type_of(record).as_ref().map(Type::shape), Some(TypeKind::Record(all)) if all.len() == fields.len())
        });
        Ok(shorter.unwrap_or_else(|| Term::new(Kind::Record(fields))))
    }

    /// `let x <= first in rest`, where `first` is neutral.
    fn sequence(&mut self, first: &Value, rest: &List<Closure>, ty: Expected) -> Normalised<Term> {
        if let Some(term) = self.sequence_by_effect_law(first, rest, ty)? {
            return Ok(term);
        }
        let (first, synthesised) = self.neutral(first)?;
        let exposed = synthesised
            .map(|synthesised| self.subtyping.expose(&synthesised))
            .transpose()?;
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

/// Whether a variable of this type can stand for enough values that different forms really differ. It cannot if
/// part of the type may be empty, or is polymorphic, or is a cell.
pub fn is_free(ty: &Type) -> bool {
    let mut seen = rustc_hash::FxHashSet::default();
    let mut waiting = vec![ty];
    while let Some(part) = waiting.pop() {
        match part.shape() {
            TypeKind::Variant(tags) if tags.is_empty() => return false,
            TypeKind::Bot | TypeKind::Forall { .. } | TypeKind::Mu { .. } | TypeKind::Ref(_) => {
                return false;
            }
            TypeKind::Free(variable) => waiting.push(&variable.bound),
            form if seen.insert(part.fingerprint()) => {
                form.for_each_child(|child, _| waiting.push(child))
            }
            _ => {}
        }
    }
    true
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
