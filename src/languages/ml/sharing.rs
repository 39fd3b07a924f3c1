//! Choosing a translation to run.
//!
//! By Figure 7, `let y = same x x` takes the evidence about `x` as a parameter, so each use of `y` computes it
//! again. Inside a recursion that can take exponential time. Where the evidence can come from outside and the
//! scheme stays the same, the translation is equal (Theorem 8), and computes `y` once.

use rustc_hash::FxHashSet;

use super::class_table::Classes;
use super::draft::Draft;
use super::inference::Inference;
use super::scheme::Scheme;
use super::variation::Variation;
use crate::calculus::Fingerprint;
use crate::languages::{Core, Translated};

/// The inference of a whole entry, before it is finished.
pub struct Entry<'a> {
    pub inference: Inference<'a>,
    pub draft: Draft,
    pub scheme: Scheme,
}

impl<'a> Entry<'a> {
    /// By `infer`, with the choices of `variation`.
    pub fn inferred(
        classes: &'a Classes,
        core: Core<'a>,
        variation: Variation,
        infer: &dyn Fn(&mut Inference) -> Translated<(Draft, Scheme)>,
    ) -> Translated<Self> {
        let mut inference = Inference::varied(classes, core, variation);
        let (draft, scheme) = infer(&mut inference)?;
        Ok(Entry {
            inference,
            draft,
            scheme,
        })
    }

    /// At the principal scheme, and without repeating work if that can be done.
    pub fn shared(
        classes: &'a Classes,
        core: Core<'a>,
        infer: &dyn Fn(&mut Inference) -> Translated<(Draft, Scheme)>,
    ) -> Translated<Self> {
        let mut principal = Entry::inferred(classes, core, Variation::Principal, infer)?;
        if principal.inference.abstracts_outer_evidence
            && let Ok(mut shared) = Entry::inferred(classes, core, Variation::OuterEvidence, infer)
            && shared.predicates() == principal.predicates()
        {
            return Ok(shared);
        }
        core.meter.status()?;
        Ok(principal)
    }

    /// The variables are numbered as they occur in the scheme's body, so two inferences can be compared.
    fn predicates(&mut self) -> FxHashSet<Fingerprint> {
        let types = [vec![self.scheme.body], self.scheme.predicates()].concat();
        let shown = self.inference.shown(&types);
        shown[1..]
            .iter()
            .map(|predicate| predicate.fingerprint())
            .collect()
    }
}
