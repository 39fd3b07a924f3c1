//! The end of an inference: what could not be judged until all types were known.

use super::draft::Draft;
use super::inference::{Hole, Inference, Inferred};
use super::scheme::Scheme;
use super::writer::Writer;
use crate::calculus::{Term, Type};
use crate::languages::{LanguageError, Translated};
use crate::support::Span;
use crate::typing::{Problem, unpointed_part};

impl Inference<'_> {
    /// The translation as a core term, with its core type.
    pub fn finish(mut self, draft: Draft, scheme: &Scheme) -> Translated<(Term, Type)> {
        if !self.holes.is_empty() {
            let holes = std::mem::take(&mut self.holes);
            let errors = holes.into_iter().map(|hole| self.hole_error(hole));
            return Err(LanguageError::Several(errors.collect()));
        }
        // Only the variables of annotations outlive the outermost `let`.
        self.types.level = 0;
        self.settle_comparisons(0)?;
        if let Some(wanted) = self.simplify(0, &[])?.first() {
            return Err(self.no_instance(wanted));
        }
        for (ty, span) in std::mem::take(&mut self.recursive) {
            let ty = self.shown_alone(ty);
            if let Some(culprit) = unpointed_part(&ty, self.core.meter)? {
                return Err(Problem::NotPointed { ty, culprit }.at(span).into());
            }
        }
        let term = Writer::new(&self.drafts, &mut self.types, self.core.meter).term(draft)?;
        Ok((term, self.core_type(scheme)))
    }

    /// A `???`. It is reported at the end, when all is known of its type.
    pub fn hole(&mut self, span: Span) -> Inferred {
        let ty = self.types.fresh();
        let mut locals = Vec::new();
        for (level, name) in self.binders.names().iter().enumerate() {
            let index = (self.locals.len() - 1 - level) as u32;
            if self.binders.index_of(name) == Some(index) {
                let (_, scheme) = &self.locals[level];
                locals.push((name.clone(), scheme.body));
            }
        }
        self.holes.push(Hole { span, ty, locals });
        (self.drafts.closed(Term::unit()), ty)
    }

    fn hole_error(&mut self, hole: Hole) -> LanguageError {
        let (names, types): (Vec<_>, Vec<_>) = hole.locals.into_iter().unzip();
        let mut shown = self.shown(&[vec![hole.ty], types].concat()).into_iter();
        let expected = shown.next();
        let locals = names.into_iter().zip(shown).collect();
        Problem::Hole { expected, locals }.at(hole.span).into()
    }
}
