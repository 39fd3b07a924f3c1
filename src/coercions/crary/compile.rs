//! The two translations of terms: Figure 5, which keeps subsumption, and appendix C, which makes it a coercion.

use rustc_hash::FxHashMap;

use super::coercion::{Coercion, Form};
use super::subtyping::instantiation;
use super::target::Target;
use crate::calculus::{Defined, Kind, Term, Type, Written};
use crate::coercions::images::{Bounds, Images};
use crate::coercions::{CoercionError, Construct, Translated, weak_derivation};
use crate::languages::Core;
use crate::support::deep;
use crate::typing::{Derivation, Polarity, Rule};

/// Compiles terms and subtypings, and checks and runs what it has compiled.
pub struct Compiler<'a> {
    pub(super) core: Core<'a>,
    pub(super) images: Images<'a>,
    /// What each definition has been compiled to, by its address.
    definitions: FxHashMap<usize, Target>,
    /// The pairs that the Amber rule is being tried on, with `Top` for their variables.
    pub(super) opened: Vec<[Type; 2]>,
}

impl<'a> Compiler<'a> {
    /// One for terms over the names of `core`.
    pub fn new(core: Core<'a>) -> Self {
        Compiler {
            core,
            images: Images::new(Bounds::AsIntersections, core.meter),
            definitions: FxHashMap::default(),
            opened: Vec::new(),
        }
    }

    /// Gives the term and the type that the target's checker finds for it, which is the image of `ty`.
    pub fn compile(&mut self, term: &Term, ty: &Type) -> Translated<(Target, Type)> {
        let target = self.term(&*weak_derivation(self.core, term, ty)?)?;
        let image = self.images.of(ty)?;
        self.require(&target, &image)?;
        Ok((target, image))
    }

    /// Figure 4: the translation of a closed type.
    pub fn image(&mut self, ty: &Type) -> Translated<Type> {
        Ok(self.images.of(ty)?)
    }

    /// The coercion for a subtyping. The target's checker must find that it leads from image to image.
    pub fn compile_subtyping(&mut self, by: &Derivation) -> Translated<Coercion> {
        let coercion = self.coercion(by)?;
        let from = self.image(&by.source())?;
        let to = self.image(&by.target())?;
        let reached = self.other_end(&coercion, &from, Polarity::Positive)?;
        self.same(&reached, &to)?;
        Ok(coercion)
    }

    /// Figure 5: the term and its type without bounds. It still needs subsumption.
    pub fn compile_bounds(&mut self, term: &Term, ty: &Type) -> Translated<(Term, Type)> {
        Ok((
            self.without_bounds(term, &mut Vec::new())?,
            self.images.of(ty)?,
        ))
    }

    fn without_bounds(&mut self, term: &Term, variables: &mut Vec<Type>) -> Translated<Term> {
        let outer = self.images.outer();
        let count = variables.len();
        let mut image = term.kind().annotation().map(|ty| ty.instantiate(variables));
        if let (Kind::TypeLambda { name, .. }, Some(bound)) = (term.kind(), &mut image) {
            variables.push(Type::variable(name, count as u32, bound.clone()));
            *bound = Type::top();
            self.images.enter(&variables[count])?;
        }
        let image = image.map(|ty| self.images.written(&ty)).transpose()?;
        let mut parts = Vec::new();
        for (part, _) in term.kind().children() {
            self.core.meter.tick()?;
            parts.push(deep(|| self.without_bounds(part, variables))?);
        }
        variables.truncate(count);
        self.images.leave(outer);
        Ok(Term::new(match term.kind().with_parts(image, parts) {
            Kind::TypeApply(function, argument, _) => {
                Kind::TypeApply(function, argument, Written::Explicit)
            }
            other => other,
        }))
    }

    /// What a definition unfolds to.
    pub(super) fn unfolding(&mut self, definition: &Defined) -> Translated<Target> {
        let address = definition.address();
        if !self.definitions.contains_key(&address) {
            let body = definition.unfolding();
            let compiled = self.term(&*weak_derivation(self.core, &body, &definition.ty)?)?;
            self.definitions.insert(address, compiled);
        }
        Ok(self.definitions[&address].clone())
    }

    fn term(&mut self, derivation: &Derivation) -> Translated<Target> {
        self.core.meter.tick()?;
        deep(|| self.form(derivation)).map_err(|error| error.within(derivation.subject().1.span()))
    }

    fn form(&mut self, derivation: &Derivation) -> Translated<Target> {
        let (context, term) = derivation.subject();
        let premises = &derivation.premises;
        let coercion = match term.kind() {
            _ if derivation.rule == Rule::Subsumption => self.coercion(&premises[1])?,
            Kind::Rec(_) => {
                return Err(CoercionError::Outside(
                    Construct::LocalRecursion,
                    term.span(),
                ));
            }
            // The type that `display` stores decides what it does, so it is no coercion, and is not erased.
            Kind::TypeApply(function, ..) if function.as_builtin().is_some() => {
                return Ok(term.clone().into());
            }
            Kind::Ascribe(..) => Form::Id.into(),
            Kind::Fold(..) => Form::Fold(self.images.written(&derivation.target())?).into(),
            // Equi-recursive typing allows an `unfold` at any type.
            Kind::Unfold(_) if premises[0].target().unfolding().is_none() => Form::Id.into(),
            Kind::Unfold(_) => Form::Unfold(self.images.written(&premises[0].target())?).into(),
            Kind::TypeApply(_, argument, _) => {
                let argument = self.images.written(&context.open(argument))?;
                let within_bound = match premises.get(1) {
                    Some(by) => self.coercion(by)?,
                    None => Form::Top(argument.clone()).into(),
                };
                let function = self.parts_of(&premises[0].target())?;
                instantiation(&function, &argument, within_bound, self.core.meter)
            }
            Kind::TypeLambda { .. } => {
                let variable = premises[0].subject().0.newest_variable();
                let outer = self.images.outer();
                self.images.enter(variable)?;
                let body = self.term(&premises[0])?;
                self.images.leave(outer);
                return Ok(Target::like(term, |_| Type::top(), vec![body]));
            }
            form => {
                let image = form
                    .annotation()
                    .map(|ty| self.images.written(&context.open(ty)))
                    .transpose()?;
                let parts = premises
                    .iter()
                    .map(|premise| self.term(premise))
                    .collect::<Translated<_>>()?;
                return Ok(Target::like(term, |ty| image.unwrap_or(ty.clone()), parts));
            }
        };
        let inner = self.term(&premises[0])?;
        Ok(if coercion.is_identity() {
            inner
        } else {
            inner.coerced(coercion)
        })
    }
}
