//! The imperative object calculus: its checker, which also translates into the core. `objects/rules.rs` has the
//! rules. An object type is kept as its translation, `{f: Ref A, m: T B}`, and printed as `[f: A, m(): B]`.

mod creation;
mod derivation;
mod primitives;
mod print;
mod rules;
mod types;

pub use types::{foreign_part, imported, tidy};

use super::lets::{Lets, Operand};
use super::{Core, Observation, Outline, Phrase, SourceProblem, Translated};
use crate::calculus::print::Notation;
use crate::calculus::{Term, Type, Written};
use crate::support::{Binders, Name, Span, deep};
use crate::syntax::{Binding, Expr, Form, TypeExpr};
use crate::typing::{Demand, Problem, Subtyping};
use derivation::{Context, Typings};

/// A term of type `T A*`, and `A`.
type Computation = (Term, Type);

pub fn translate(written: &Expr, core: Core) -> Translated<Computation> {
    Objects::new(core).term(written, None)
}

/// The derivation by Figure 12 of a term of the object calculus, as far as it goes, and then the translation
/// or the error. A term with an unknown name or a foreign form has no derivation to show.
/// `assumed` are the constants that are to be shown as variables of the context.
pub fn derive_object(
    assumed: &Context,
    written: &Expr,
    target: Option<&Type>,
    core: Core,
    notation: &Notation,
) -> (Option<Outline>, Translated) {
    let mut objects = Objects::new(core);
    objects.typings = Typings::recording();
    let translation = match target {
        Some(ty) => objects.term_of_type(written, ty, Demand::Query),
        None => objects.term(written, None).map(|(term, _)| term),
    };
    let outline = objects.typings.derivation(assumed, written, core, notation);
    (outline, translation)
}

pub fn define(binding: &Binding, core: Core) -> Translated {
    let (term, ty) = Objects::new(core).binding(binding)?;
    Ok(core.define(&binding.name.item, &term, Type::monad(ty), false)?)
}

/// Adds the types in a phrase. Its errors have been reported, and are passed over.
pub fn observe(phrase: Phrase, core: Core, observation: Observation) -> Observation {
    let mut objects = Objects::new(core);
    objects.observation = Some(observation);
    match phrase {
        Phrase::Term(_, written) => drop(objects.term(written, None)),
        Phrase::Binding(binding) => drop(objects.binding(binding)),
        Phrase::Monad(_) => {}
    }
    objects.observation.unwrap_or_default()
}

struct Objects<'a> {
    core: Core<'a>,
    subtyping: Subtyping<'a>,
    /// The variables of the source, and for each its variable in the translation and its type.
    binders: Binders,
    variables: Vec<(Operand, Type)>,
    lets: Lets,
    typings: Typings,
    /// Kept only for an editor.
    observation: Option<Observation>,
}

impl<'a> Objects<'a> {
    fn new(core: Core<'a>) -> Self {
        Objects {
            core,
            subtyping: core.subtyping(),
            binders: Binders::default(),
            variables: Vec::new(),
            lets: Lets::default(),
            typings: Typings::default(),
            observation: None,
        }
    }

    fn conclude(&mut self, written: &Expr, ty: &Type) {
        self.typings.conclude(written, ty);
        if let Some(observation) = &mut self.observation {
            observation.note_term(written.span, ty);
        }
    }

    /// `wanted` is a type that the term will have to have. It decides the types of a new object's fields.
    fn term(&mut self, written: &Expr, wanted: Option<&Type>) -> Translated<Computation> {
        self.core.meter.tick()?;
        let mark = self.lets.mark();
        self.typings.begin(written);
        let (last, ty) = match deep(|| self.rule(written, wanted)) {
            Err(_) if self.observation.is_some() => {
                (Term::unit(), wanted.cloned().unwrap_or_else(Type::invalid))
            }
            result => result?,
        };
        self.conclude(written, &ty);
        Ok((self.lets.finish(mark, last).spanning(written.span), ty))
    }

    fn binding(&mut self, binding: &Binding) -> Translated<Computation> {
        if binding.recursive || !binding.parameters.is_empty() {
            return Err(self.core.foreign("a function", binding.name.span).into());
        }
        match &binding.result {
            Some(ty) => self.ascribed(&binding.value, ty, Demand::ResultType),
            None => self.term(&binding.value, None),
        }
    }

    fn ascribed(
        &mut self,
        written: &Expr,
        ty: &TypeExpr,
        demand: Demand,
    ) -> Translated<Computation> {
        let ty = self.core.ty(&[], ty)?;
        Ok((
            self.term_of_type(written, &ty, demand)?
                .ascribed(Type::monad(ty.clone())),
            ty,
        ))
    }

    fn term_of_type(&mut self, written: &Expr, expected: &Type, demand: Demand) -> Translated {
        let (term, found) = self.term(written, Some(expected))?;
        self.require(&found, expected, demand, written)?;
        Ok(term)
    }

    /// O-Sub: the `written` term has the type `found`, which must be below `expected`.
    fn require(
        &mut self,
        found: &Type,
        expected: &Type,
        demand: Demand,
        written: &Expr,
    ) -> Translated<()> {
        self.typings.raise(written, expected);
        if let Some(observation) = &mut self.observation {
            observation.note_use(written.span, expected);
            return Ok(());
        }
        let Some(refutation) = self.subtyping.refute(found, expected)? else {
            return Ok(());
        };
        Err(Problem::Mismatch {
            found: found.clone(),
            expected: expected.clone(),
            demand,
            refutation,
        }
        .at(written.span)
        .into())
    }

    /// A variable, a literal or a named value.
    fn atom(&self, written: &Expr) -> Translated<Option<(Operand, Type)>> {
        Ok(match written.form() {
            Form::Literal(literal) => Some((
                Operand::Closed(literal.clone().into()),
                literal.primitive().into(),
            )),
            Form::Record(fields) if fields.is_empty() => {
                Some((Operand::Closed(Term::unit()), Type::unit()))
            }
            Form::Name(name) => match self.binders.index_of(name) {
                Some(index) => self.variables.iter().rev().nth(index as usize).cloned(),
                None => {
                    let (term, ty) = self.global(name, written.span)?;
                    let is_value = term
                        .global_type()
                        .is_some_and(|declared| declared.result().is_none());
                    is_value.then_some((Operand::Closed(term), ty))
                }
            },
            _ => None,
        })
    }

    fn global(&self, name: &Name, span: Span) -> Translated<(Term, Type)> {
        let term = self
            .core
            .resolver()
            .global(name, self.binders.names(), span)?;
        let core_type = term.global_type().unwrap_or_else(Type::bot);
        match imported(&core_type) {
            Some(ty) => Ok((term, ty.clone())),
            None => Err(SourceProblem::NotImportable {
                name: name.clone(),
                ty: core_type.to_string().into(),
            }
            .at(span)),
        }
    }

    /// Any term may stand where the thesis wants a variable: it gets a `let`.
    fn operand(&mut self, written: &Expr, wanted: Option<&Type>) -> Translated<(Operand, Type)> {
        self.typings.begin(written);
        // `term` meets any error again.
        if let Ok(Some((atom, ty))) = self.atom(written) {
            self.conclude(written, &ty);
            return Ok((atom, ty));
        }
        let (term, ty) = self.term(written, wanted)?;
        Ok((self.lets.run("x", term), ty))
    }

    fn operand_of_type(
        &mut self,
        written: &Expr,
        expected: &Type,
        demand: Demand,
    ) -> Translated<Operand> {
        let (operand, found) = self.operand(written, Some(expected))?;
        self.require(&found, expected, demand, written)?;
        Ok(operand)
    }

    /// Translates what stands where the source's `name` is this variable.
    fn naming<T>(
        &mut self,
        name: &Name,
        variable: Operand,
        ty: Type,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        if let Some(observation) = &mut self.observation {
            observation.note_variable(name, &ty);
        }
        self.binders.push(name);
        self.variables.push((variable, ty));
        let body = body(self);
        self.variables.pop();
        self.binders.pop();
        body
    }

    /// `new`, `deref` or `update`, at the type of a cell's contents.
    fn effect(&self, name: &str, contents: &Type, span: Span) -> Translated {
        Ok(self
            .core
            .built_in(name, span)?
            .instance(contents.clone(), Written::Implied))
    }
}
