//! Plain evaluation: a term as an entry, and `let x <= t`.

use std::ops::ControlFlow;

use super::turn::Done;
use super::{Error, Reply, Turn};
use crate::calculus::{Inspect, Kind, Term, Type, TypeKind};
use crate::effects::Outcome;
use crate::eval::Evaluation;
use crate::languages::Purpose;
use crate::machine::Strategy;
use crate::support::{Limit, Name};
use crate::syntax::{Expr, Word};
use crate::typing::{Sequenced, Typed};

impl Turn<'_> {
    pub(super) fn evaluate(&mut self, written: &Expr) -> Done {
        let typed = self.elaborate(written)?;
        // A computation may change the store, and is then saved, so it must do without outdated names.
        if self.session.sources.get(self.source).text.contains("'old")
            && self.is_computation(&typed.ty)?
        {
            self.session.state.scope.admits_outdated = false;
            let resolved = self.resolve(written, Purpose::Run)?;
            self.judge(
                resolved,
                &Typed::assumed(typed.term.clone(), typed.ty.clone()),
            )?;
        }
        self.run(typed)
    }

    pub(super) fn run(&mut self, typed: Typed) -> Done {
        if !self.session.evaluates {
            return self.reply(Reply::Type(self.notation.ty(&typed.ty)));
        }
        let before = self.state().effects.clone();
        let mut is_silent = true;
        self.for_each_outcome(&typed, |turn, outcome| {
            is_silent = false;
            turn.reply(Reply::Outcome {
                outcome: Some(outcome),
                ty: typed.ty.clone(),
            })?;
            Ok(ControlFlow::Continue(()))
        })?;
        if !self.state().effects.has_state_of(&before) {
            self.remember();
        }
        if is_silent {
            self.reply(Reply::Outcome {
                outcome: None,
                ty: typed.ty,
            })
        } else {
            Ok(())
        }
    }

    pub(super) fn name_result(&mut self, name: &Word, computation: &Expr) -> Done {
        let typed = self.elaborate(computation)?;
        let ty = self.core().tidy(
            self.state()
                .checker(&self.meter)
                .result_of(&typed, Sequenced::Bound)?,
        );
        let named = if self.session.evaluates {
            Some(self.first_result(&name.item, &typed)?)
        } else {
            None
        };
        let named = self.named(&name.item, named, ty)?;
        self.extend_language(|languages, core| {
            languages.declare_result(name, computation, &named, core)
        })?;
        self.declare(name, named);
        Ok(())
    }

    /// `let pattern <= t`. The computation gives a tuple that begins with the values of the names.
    pub(super) fn name_parts(&mut self, names: &[Name], computation: &Expr) -> Done {
        let typed = self.elaborate(computation)?;
        let tuple = self
            .state()
            .checker(&self.meter)
            .result_of(&typed, Sequenced::Bound)?;
        let TypeKind::Record(types) = tuple.shape() else {
            return Ok(());
        };
        let first = names.first().cloned().unwrap_or_else(|| "_".into());
        let result = if self.session.evaluates {
            Some(self.first_result(&first, &typed)?)
        } else {
            None
        };
        for (name, (label, ty)) in names.iter().zip(types.iter()) {
            let named = self.named(
                name,
                result.as_ref().map(|tuple| tuple.field(label)),
                ty.clone(),
            )?;
            self.declare(
                &Word {
                    item: name.clone(),
                    span: name.span(),
                },
                named,
            );
        }
        Ok(())
    }

    /// The term that a name of a result stands for. Where nothing is evaluated, it has no value.
    fn named(&mut self, name: &Name, value: Option<Term>, ty: Type) -> Result<Term, Error> {
        let Some(value) = value else {
            return Ok(Term::opaque(name.clone(), ty));
        };
        self.reply(Reply::Named {
            name: name.clone(),
            value: value.clone(),
            ty: ty.clone(),
        })?;
        Ok(value.defined(name.clone(), ty, false))
    }

    fn first_result(&mut self, name: &Name, typed: &Typed) -> Result<Term, Error> {
        let mut result = None;
        let mut other = None;
        self.for_each_outcome(typed, |_, outcome| {
            if let Outcome::Final(term) = &outcome
                && let Kind::Return(value) = term.kind()
            {
                result = Some(value.clone());
                return Ok(ControlFlow::Break(()));
            }
            other = Some(outcome);
            Ok(ControlFlow::Continue(()))
        })?;
        result.ok_or_else(|| Error::NoResult(name.clone(), other))
    }

    /// Runs a term until `visit` has seen enough, and keeps the store that it has then.
    fn for_each_outcome(
        &mut self,
        typed: &Typed,
        mut visit: impl FnMut(&mut Self, Outcome) -> Result<ControlFlow<()>, Error>,
    ) -> Done {
        let meter = self.meter.clone();
        let program = self.session.program.clone();
        let strategy = self.state().settings.strategy;
        let is_symbolic = typed.term.is_symbolic() || self.state().is_symbolic;
        let mut program = program.borrow_mut();
        let mut evaluation = if strategy == Strategy::Value && !is_symbolic {
            Evaluation::fast(
                &typed.term,
                self.is_computation(&typed.ty)?,
                &self.state().effects,
                &mut program,
                &meter,
            )
        } else {
            Evaluation::stepwise(self.machine(typed)?, strategy, &meter)
        };
        for count in 1.. {
            let host = &mut *self.host;
            let notation = &self.notation;
            let mut show = |text: &str| {
                if !text.is_empty() && meter.spend(text.len() / 16, 0).is_ok() {
                    host.reply(Reply::Output(text.to_owned()), notation);
                }
            };
            let Some(outcome) = evaluation.next_outcome(&mut show)? else {
                break;
            };
            meter.within(Limit::Outcomes, count)?;
            self.keep_cells_of(&outcome);
            if visit(self, outcome)?.is_break() {
                break;
            }
        }
        let state = &mut self.session.state;
        let before = std::mem::replace(&mut state.effects, evaluation.effects());
        state.is_symbolic |= is_symbolic && !state.effects.has_state_of(&before);
        Ok(())
    }

    /// The user may now name the cells that the outcome shows, so they must not be collected.
    fn keep_cells_of(&mut self, outcome: &Outcome) {
        let (Outcome::Final(term) | Outcome::Signalled { payload: term, .. }) = outcome;
        term.walk(|part, _| {
            if let Kind::Location(location) = part.kind() {
                self.session.state.shown_cells.push(location.clone());
            }
            true
        });
    }
}
