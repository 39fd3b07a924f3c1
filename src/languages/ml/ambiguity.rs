//! Ambiguous schemes, whose evidence the type does not determine (Jones's Definition 6).

use super::inference::Inference;
use super::scheme::Scheme;
use super::unify::Mono;
use crate::calculus::Type;
use crate::calculus::print::Notation;
use crate::languages::{SourceProblem, Translated};
use crate::support::Span;

impl Inference<'_> {
    /// Each quantified variable in a predicate must occur in the type.
    pub fn require_unambiguous(&mut self, scheme: &Scheme, span: Span) -> Translated<()> {
        if scheme.predicates().is_empty() {
            return Ok(());
        }
        let determined = self.types.variables(&[scheme.body], 0);
        let qualified = self.types.variables(&scheme.predicates(), 0);
        match scheme
            .variables()
            .into_iter()
            .find(|variable| qualified.contains(variable) && !determined.contains(variable))
        {
            Some(variable) => Err(self.ambiguity(scheme, variable).at(span)),
            None => Ok(()),
        }
    }

    pub fn ambiguity(&mut self, scheme: &Scheme, variable: Mono) -> SourceProblem {
        let shown = self.shown(&[vec![scheme.body], scheme.predicates(), vec![variable]].concat());
        let variable = shown.last().map(Type::to_string).unwrap_or_default().into();
        SourceProblem::Ambiguous {
            variable,
            scheme: self.describe(scheme, &Notation::default().limited(400)),
        }
    }
}
