//! From a typing derivation to a term in which each T-Sub has become a conversion.

use std::rc::Rc;

use super::conversions::eta_short;
use super::{Converter, Simplification};
use crate::calculus::{Binds, Kind, Term, Type, TypeKind, Written, same_type};
use crate::coercions::images::marked_top;
use crate::coercions::{
    CoercionError, Construct, Translated, definiens, weak_derivation, with_simple_patterns,
};
use crate::support::deep;
use crate::typing::{Derivation, Rule};

/// With `marked_top` for each type argument that is `Top`.
pub(super) fn with_marked_tops(term: &Term) -> Term {
    let is_top = matches!(term.kind(), Kind::TypeApply(_, argument, _) if matches!(argument.shape(), TypeKind::Top));
    let mark = |ty: &Type| if is_top { marked_top() } else { ty.clone() };
    deep(|| {
        Term::at(
            term.span(),
            term.kind().map(mark, |child, _| with_marked_tops(child)),
        )
    })
}

/// With its result type ascribed inside each function of a `let rec` group. A conversion of the result then
/// stands inside the function. Around it, it would hide that the recursion is structural.
fn with_result_types(term: &Term) -> Term {
    let parts = term.kind().children().map(|(part, _)| part);
    let mut parts: Vec<_> = parts.map(|part| deep(|| with_result_types(part))).collect();
    if let Kind::Rec(group) = term.kind() {
        for (function, ty) in parts.iter_mut().zip(group.function_types()) {
            *function = with_result_type(function, ty);
        }
    }
    term.with_children(parts)
}

fn with_result_type(function: &Term, ty: &Type) -> Term {
    match (function.kind(), ty.shape()) {
        (Kind::Lambda { body, .. }, TypeKind::Arrow(_, result))
        | (Kind::TypeLambda { body, .. }, TypeKind::Forall { body: result, .. }) => {
            function.with_children([deep(|| with_result_type(body, result))])
        }
        _ => function.clone().ascribed(ty.clone()),
    }
}

impl Converter<'_> {
    pub(super) fn closed_term(&mut self, term: &Term, ty: &Type) -> Translated<Term> {
        // Marking copies each use of a shared subterm.
        self.core
            .meter
            .spend(0, term.size() as usize * size_of::<Kind>())?;
        let term = with_simple_patterns(self.core, &with_marked_tops(term))?;
        let derivation = weak_derivation(self.core, &with_result_types(&term), ty)?;
        self.term(&derivation)
    }

    pub fn term(&mut self, derivation: &Derivation) -> Translated<Term> {
        self.core.meter.tick()?;
        deep(|| self.form(derivation)).map_err(|error| error.within(derivation.subject().1.span()))
    }

    fn form(&mut self, derivation: &Derivation) -> Translated<Term> {
        let (context, term) = derivation.subject();
        let premises = &derivation.premises;
        if derivation.rule == Rule::Subsumption {
            let inner = self.term(&premises[0])?;
            return self.converted(&premises[1], inner);
        }
        let image = term
            .kind()
            .annotation()
            .map(|ty| self.images.written(&context.open(ty)))
            .transpose()?;
        Ok(match (term.kind(), image) {
            (Kind::Var(index), _) => Term::level(
                self.variables[self.variables.len() - 1 - *index as usize],
                self.depth,
            ),
            (Kind::Constant(_) | Kind::Defined(_), _) => self.global(term, &derivation.target())?,
            (Kind::Location(_), _) if !self.is_unchanged(&derivation.target())? => {
                return Err(CoercionError::Outside(Construct::Location, term.span()));
            }
            (Kind::Ascribe(..), _) => self.term(&premises[0])?,
            // Equi-recursive typing allows an `unfold` at any type.
            (Kind::Unfold(_), _) if premises[0].target().unfolding().is_none() => {
                self.term(&premises[0])?
            }
            (Kind::TypeLambda { .. }, _) => {
                let variable = premises[0].subject().0.newest_variable();
                self.quantified(variable, |inner, _| inner.term(&premises[0]))?
            }
            (Kind::TypeApply(..), Some(image)) => {
                let instance = self.term(&premises[0])?.instance(image, Written::Explicit);
                let Some(within_bound) = premises.get(1) else {
                    return Ok(instance);
                };
                let to_bound = self.conversion(within_bound)?;
                instance.apply(if self.simplification == Simplification::None {
                    to_bound
                } else {
                    eta_short(to_bound)
                })
            }
            (form, image) => {
                let parts = form
                    .children()
                    .zip(premises)
                    .map(|((_, binds), premise)| self.part(binds, premise));
                let mut translated = form.with_parts(image, parts.collect::<Translated<Vec<_>>>()?);
                // A bound's conversion is a further parameter, so the target's checker must look at the recursion anew.
                if let Kind::Rec(group) = &mut translated {
                    group.recursions = None;
                }
                Term::new(translated)
            }
        })
    }

    fn part(&mut self, binds: Binds, premise: &Derivation) -> Translated<Term> {
        self.variables.extend(self.depth..self.depth + binds.terms);
        self.depth += binds.terms;
        let body = self.term(premise);
        self.depth -= binds.terms;
        self.variables
            .truncate(self.variables.len() - binds.terms as usize);
        body
    }

    fn is_unchanged(&mut self, ty: &Type) -> Translated<bool> {
        Ok(same_type(ty, &self.images.of(ty)?, self.core.meter)?)
    }

    /// A name stays, unless its type changes. Then a definition is written out, and a constant gets the new type.
    fn global(&mut self, name: &Term, ty: &Type) -> Translated<Term> {
        let address = match name.kind() {
            _ if self.is_unchanged(ty)? => return Ok(name.clone()),
            Kind::Defined(definition) => definition.address(),
            Kind::Constant(constant) => Rc::as_ptr(constant) as usize,
            _ => unreachable!("it is a name"),
        };
        if let Some(known) = self.globals.get(&address) {
            return Ok(known.clone());
        }
        let translation = match name.kind() {
            Kind::Defined(definition) => self.closed_term(&definiens(self.core, definition), ty)?,
            _ => {
                // The printer will not know the new constant, so it is spelt here if it is outdated.
                let spelling = self.core.default_notation().term(name);
                Term::opaque(spelling.as_str().into(), self.images.of(ty)?)
            }
        };
        Ok(self.globals.entry(address).or_insert(translation).clone())
    }
}
