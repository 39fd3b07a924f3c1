//! The type at each place of an ML phrase, also if it has errors.

use super::Classes;
use super::inference::{Inference, Inferred, Log};
use super::print::scheme_prefix;
use crate::calculus::Term;
use crate::calculus::print::Notation;
use crate::languages::{Core, Observation, Phrase, Translated};
use crate::support::deep;
use crate::syntax::Expr;

impl Inference<'_> {
    /// Logs the type of a term. If the term has an error, inference goes on as if it could have any type.
    pub fn logged(&mut self, written: &Expr) -> Translated<Inferred> {
        let locals = self.locals.len();
        let level = self.types.level;
        let Ok((draft, ty)) = deep(|| self.rule(written)) else {
            self.core.meter.status()?;
            while self.locals.len() > locals {
                self.leave();
            }
            self.types.level = level;
            return Ok((self.drafts.closed(Term::unit()), self.types.fresh()));
        };
        if let Some(log) = &mut self.log {
            log.terms.push((written.span, ty));
        }
        Ok((draft, ty))
    }
}

impl Classes {
    pub(in crate::languages) fn observe(
        &self,
        phrase: Phrase,
        core: Core,
        notation: &Notation,
        observation: &mut Observation,
    ) {
        let mut inference = Inference::new(self, core);
        inference.log = Some(Log::default());
        let whole = match phrase {
            Phrase::Term(_, written) => inference
                .generalised(written.span, |inner| inner.term(written))
                .ok(),
            Phrase::Binding(binding) => inference.binding(binding, 0).ok(),
            Phrase::Monad(_) => None,
        };
        let log = inference.log.take().unwrap_or_default();

        // All are shown at once, so that a variable has one name throughout: that in the phrase's own scheme.
        let mut types = Vec::from_iter(whole.map(|(_, scheme)| scheme.body));
        let skipped = types.len();
        types.extend(log.terms.iter().map(|(_, ty)| *ty));
        types.extend(log.instances.iter().flat_map(|(_, arguments)| arguments));
        for (_, scheme) in &log.variables {
            types.extend(scheme.variables());
            types.extend(scheme.predicates());
            types.push(scheme.body);
        }
        let mut shown = inference.shown(&types).into_iter().skip(skipped);
        let mut next = |count: usize| shown.by_ref().take(count).collect::<Vec<_>>();

        for ((span, _), ty) in log.terms.iter().zip(next(log.terms.len())) {
            observation.note_term(*span, &ty);
        }
        for (span, arguments) in &log.instances {
            let arguments = next(arguments.len());
            if let Some(subterm) = observation.term_mut(*span) {
                subterm.arguments = arguments;
            }
        }
        for (span, scheme) in &log.variables {
            let variables = next(scheme.variables().len());
            let predicates = next(scheme.predicates().len());
            let prefix = scheme_prefix(&variables, &predicates, notation).to_string();
            if let Some(body) = next(1).pop()
                && span.is_known()
            {
                let start = span.bytes().start;
                observation.variables.insert(start, (prefix, body));
            }
        }
    }
}
