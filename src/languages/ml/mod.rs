//! Jones's core ML with qualified types.
//!
//! A predicate is kept as the type of its evidence, so a scheme is a core type:
//! `forall a. Same a => a -> Bool` is `forall A. Same A -> A -> Bool`, where `Same A` is an alias for the
//! record of the methods, and the predicate `a` of section 4.1 is `Rep A`. ML's global names are
//! therefore just the core's.

mod class_table;
mod classes;
mod draft;
mod entailment;
mod infer;
mod inference;
mod matching;
mod observation;
mod patterns;
mod scheme;
mod schemes;
mod unify;

pub use class_table::Classes;

use super::{Core, Definitions, LanguageError, Purpose, SourceProblem, Translated};
use crate::calculus::print::{Notation, Text};
use crate::calculus::{Term, Type};
use crate::support::Span;
use crate::syntax::{Binding, Expr, TypeExpr};
use inference::Inference;
use schemes::Variables;

impl Classes {
    /// The principal translation and the principal scheme.
    pub(super) fn translate(
        &self,
        written: &Expr,
        purpose: Purpose,
        core: Core,
        notation: &Notation,
    ) -> Translated<(Term, Text)> {
        let mut inference = Inference::new(self, core);
        // Under a `/\` a computation would not run.
        let generalises = |inference: &mut Inference, ty| {
            purpose == Purpose::Show || !inference.types.is_computation(ty)
        };
        let (draft, scheme) = inference.generalised(written.span, generalises, |inference| {
            inference.term(written)
        })?;
        let text = inference.describe(&scheme, notation);
        Ok((inference.finish(draft, &scheme)?.0, text))
    }

    pub(super) fn define(&self, binding: &Binding, core: Core) -> Translated<Definitions> {
        let mut definitions = Definitions {
            terms: Vec::new(),
            warnings: Vec::new(),
        };
        for (number, member) in binding.group().enumerate() {
            let mut inference = Inference::new(self, core);
            let (draft, scheme) = inference.binding(binding, number)?;
            let (term, ty) = inference.finish(draft, &scheme)?;
            definitions
                .terms
                .push(core.define(&member.name.item, &term, ty, binding.recursive)?);
            // Each function's translation holds the whole group.
            if number == 0 {
                definitions.warnings = core.checker().type_of(&term)?.warnings();
            }
        }
        Ok(definitions)
    }

    /// The core type of a single binding, if its scheme can be inferred.
    pub(super) fn declared_types(&self, binding: &Binding, core: Core) -> Vec<Type> {
        let mut inference = Inference::new(self, core);
        let scheme = inference.binding(binding, 0).ok().map(|(_, scheme)| scheme);
        Vec::from_iter(scheme.map(|scheme| inference.core_type(&scheme)))
    }

    /// The core type for a written scheme, whose free variables count as quantified.
    pub(super) fn scheme(&self, written: &TypeExpr, core: Core) -> Translated<Type> {
        let mut inference = Inference::new(self, core);
        let scheme = inference.written_scheme(written, &[])?;
        inference.require_unambiguous(&scheme, written.span)?;
        Ok(inference.core_type(&scheme))
    }

    /// A core type as a scheme, if it is one.
    pub(super) fn describe(&self, ty: &Type, core: Core, notation: &Notation) -> Option<Text> {
        let mut inference = Inference::new(self, core);
        let scheme = inference.import(ty, Variables::Flexible)?;
        Some(inference.describe(&scheme, notation))
    }

    /// Definition 2: the conversion from one scheme to another, if the first is at least as general.
    pub fn conversion(
        &self,
        general: &TypeExpr,
        specific: &TypeExpr,
        core: Core,
    ) -> Translated<Option<Term>> {
        let mut inference = Inference::new(self, core);
        let general = self.scheme(general, core)?;
        let specific = inference.written_scheme(specific, &[])?;
        // The conversion's own variable is the one index that points out of its body.
        let converted = inference.checked(&specific, Span::NONE, |inference| {
            let instance = inference
                .import(&general, Variables::Flexible)
                .expect("it was written as a scheme");
            let subject = inference.drafts.outer_variable();
            Ok(inference.instance(subject, &instance, Span::NONE))
        });
        match converted.and_then(|draft| inference.finish(draft, &specific)) {
            Ok((body, _)) => Ok(Some(Term::lambda("x", general, body))),
            Err(LanguageError::Source(_, problem))
                if matches!(
                    *problem,
                    SourceProblem::Clash { .. } | SourceProblem::NoInstance(_)
                ) =>
            {
                Ok(None)
            }
            Err(other) => Err(other),
        }
    }
}
