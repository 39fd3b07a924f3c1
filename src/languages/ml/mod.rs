//! Jones's core ML with qualified types.
//!
//! A predicate is kept as the type of its evidence, so a scheme is a core type:
//! `forall a. Same a => a -> Bool` is `forall A. Same A -> A -> Bool`, where `Same A` is an alias for the
//! record of the methods, and the predicate `a` of section 4.1 is `Rep A`. ML's global names are
//! therefore just the core's.

// Each file uses only those of earlier groups.
mod unify;

mod class_table;
mod scheme;
mod variation;

mod draft;

mod inference;

mod comparisons;
mod import;
mod print;
mod sharing;
mod writer;

mod ambiguity;
mod annotations;

mod data;
mod entailment;
mod functions;

mod finish;
mod generalisation;
mod matching;

mod patterns;

mod infer;

mod classes;

mod coherence;
mod instances;
mod observation;

pub use class_table::Classes;
pub use coherence::SchemeCoherence;

use super::{Core, Definitions, LanguageError, Purpose, SourceProblem, Translated};
use crate::calculus::print::{Notation, Text};
use crate::calculus::{Term, Type};
use crate::support::Span;
use crate::syntax::{Binding, Expr, TypeExpr};
use import::Variables;
use inference::Inference;
use sharing::Entry;
use variation::Variation;

impl Classes {
    /// A translation and the principal scheme. The one that is shown is the principal translation.
    pub(super) fn translate(
        &self,
        written: &Expr,
        purpose: Purpose,
        core: Core,
        notation: &Notation,
    ) -> Translated<(Term, Text)> {
        // Under a `/\` a computation would not run.
        let generalises = |inference: &mut Inference, ty| {
            purpose == Purpose::Show || !inference.types.is_computation(ty)
        };
        let infer = |inference: &mut Inference| {
            inference.whole(written.span, generalises, |inference| {
                inference.term(written)
            })
        };
        let Entry {
            mut inference,
            draft,
            scheme,
        } = match purpose {
            Purpose::Show => Entry::inferred(self, core, Variation::Principal, &infer)?,
            Purpose::Run => Entry::shared(self, core, &infer)?,
        };
        let text = inference.describe(&scheme, notation);
        Ok((inference.finish(draft, &scheme)?.0, text))
    }

    pub(super) fn define(&self, binding: &Binding, core: Core) -> Translated<Definitions> {
        let mut definitions = Definitions {
            terms: Vec::new(),
            warnings: Vec::new(),
        };
        for (number, member) in binding.group().enumerate() {
            let entry = Entry::shared(self, core, &|inference| inference.binding(binding, number))?;
            let (term, ty) = entry.inference.finish(entry.draft, &entry.scheme)?;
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
        match Entry::shared(self, core, &|inference| inference.binding(binding, 0)) {
            Ok(mut entry) => vec![entry.inference.core_type(&entry.scheme)],
            Err(_) => Vec::new(),
        }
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
