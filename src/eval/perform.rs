//! Performing the constants of effects, and what their roles do to the stack.

use super::contexts::TryFrame;
use super::fault::{Address, Go, PROGRESS};
use super::frames::{
    BACKTRACK, CallSite, FINISH, LEAVE_CLAUSE, LEAVE_HANDLER, LEAVE_SEGMENT, Mode,
};
use super::frozen::Frozen;
use super::handlers::ClauseFrame;
use super::instruction::Performance;
use super::program::SharedTerms;
use super::slots::Slots;
use super::thread::{Pause, Thread};
use crate::calculus::{EffectId, Operation, Role};
use crate::effects::exceptions::{self, Arrival, Frame};
use crate::effects::{Action, Arguments, Checkpoint, Next, Outcome, Sink};
use crate::values::{Datum, Object};

fn effect_of(constant: &Datum) -> EffectId {
    match constant.object() {
        Some(Object::Named(name, _)) if let Some((_, operation, _)) = name.as_operation() => {
            operation.effect
        }
        _ => unreachable!("{PROGRESS}"),
    }
}

/// What an effect's constant leads to.
pub enum Sequel {
    Apply(Datum, Mode),
    Go(Address),
}

impl Thread<'_> {
    /// The effect reads the arguments where they are, and one that just gives a result needs no frame.
    #[inline(never)]
    pub(super) fn perform(
        &mut self,
        Performance {
            constant,
            ty,
            arguments,
            site,
        }: &Performance,
        shared: &mut SharedTerms,
        out: Sink,
    ) -> Go {
        let stack = &mut self.stack;
        let operation = constant.operation().expect(PROGRESS);
        if operation.takes_control() {
            stack.capture();
        }

        let continuation = if operation.takes_control() {
            stack.continuation()
        } else {
            None
        };

        let arguments = Arguments {
            ty: Some(stack.frame().read(ty)),
            values: stack.frame(),
            places: arguments,
        };
        let action =
            self.states
                .world()
                .perform(operation, arguments, continuation.as_ref(), out)?;
        let result = match action.0 {
            Next::Give(result) if !result.is_term() => result,
            Next::Run(computation) => match computation.returned() {
                Some(result) => result,
                None => {
                    return self.go_on_with(Action(Next::Run(computation)), site, shared, out);
                }
            },
            other => return self.go_on_with(Action(other), site, shared, out),
        };
        if site.is_tail {
            return Ok(stack.return_with(result));
        }
        stack.push(result);
        Ok(site.resume_at)
    }

    #[inline(never)]
    fn go_on_with(
        &mut self,
        action: Action,
        site: &CallSite,
        shared: &mut SharedTerms,
        out: Sink,
    ) -> Go {
        self.stack.begin_call(site)?;
        let (function, mode) = self.follow(action);
        self.apply(function, mode, shared, out)
    }

    #[inline]
    pub(super) fn go_on(&mut self, sequel: Sequel, shared: &mut SharedTerms, out: Sink) -> Go {
        match sequel {
            Sequel::Apply(function, mode) => self.apply(function, mode, shared, out),
            Sequel::Go(address) => Ok(address),
        }
    }

    /// Performs a constant whose arguments are the current frame.
    pub(super) fn perform_on_frame(
        &mut self,
        constant: &Datum,
        operation: &Operation,
        out: Sink,
    ) -> Go<Sequel> {
        let continuation = match operation.role {
            Role::Operation => None,
            Role::Control | Role::Choice => {
                self.stack.capture();
                self.stack.continuation()
            }
            Role::Failure => {
                return Ok(self
                    .states
                    .world()
                    .require(operation.effect)
                    .map(|()| Sequel::Go(BACKTRACK))?);
            }
            Role::Signal { outcome } => return self.signal(operation.effect, outcome),
            Role::Handler { .. } => {
                let body = self.stack.get(operation.type_parameters as u32).clone();
                let resumed = self
                    .stack
                    .delimiters
                    .innermost()
                    .and_then(|delimiter| delimiter.resumed.clone());
                self.has_try_under_handler |= !self.stack.delimiters.is_empty();
                self.stack.push(constant.clone());
                self.stack.push(resumed.unwrap_or_default());
                let checkpoint = self.states.world().checkpoint(operation.effect)?;
                self.stack.push(checkpoint.into_datum());
                self.stack.open_frame(self.stack.top, LEAVE_HANDLER)?;
                return Ok(Sequel::Apply(body, Mode::Run));
            }
        };
        let action = self.states.world().perform(
            operation,
            Arguments::in_order(operation, self.stack.frame()),
            continuation.as_ref(),
            out,
        )?;
        self.stack.truncate(self.stack.base);
        let (function, mode) = self.follow(action);
        Ok(Sequel::Apply(function, mode))
    }

    /// What to apply next, after an operation has left the current frame empty.
    fn follow(&mut self, action: Action) -> (Datum, Mode) {
        match action.0 {
            Next::Give(result) => (result, Mode::Compute),
            Next::Run(computation) => (computation, Mode::Run),
            Next::Apply(call) => {
                let (function, argument) = *call;
                self.stack.push(argument);
                (function, Mode::Run)
            }
            Next::Jump(jump) => {
                let (continuation, result) = *jump;
                self.stack.resume(Frozen::of(continuation));
                (result, Mode::Compute)
            }
        }
    }

    fn signal(&mut self, effect: EffectId, word: &'static str) -> Go<Sequel> {
        let mut payload = self.stack.pop();
        if payload.unfolded().literal().is_some() {
            payload = payload.unfolded().clone();
        }
        loop {
            let frame = match (self.stack.close_frame(), self.stack.frame()) {
                (FINISH, _) => {
                    self.states.world().undo_all(effect, &payload)?;
                    let payload = payload.quote(self.meter)?;
                    return Ok(Sequel::Go(
                        self.pause(Pause::Outcome(Outcome::Signalled { word, payload })),
                    ));
                }
                (LEAVE_HANDLER, slots) => Frame::Handler(effect_of(TryFrame::of(slots).constant)),
                (LEAVE_CLAUSE, slots) => {
                    self.stack.hidden = ClauseFrame::of(slots).hidden_before;
                    Frame::Let
                }
                (LEAVE_SEGMENT, _) => {
                    self.stack.end_segment();
                    Frame::Let
                }
                _ => Frame::Let,
            };
            if exceptions::rule(frame, Arrival::Signal(effect)) == Some(exceptions::Rule::Catch) {
                let frame = TryFrame::of(self.stack.frame());
                let checkpoint = |saved| Checkpoint::of_datum(saved).expect(PROGRESS);
                // If a resumption has put this frame back, that is when it was last entered.
                let checkpoint = match self
                    .stack
                    .delimiters
                    .innermost()
                    .and_then(|delimiter| delimiter.resumed.as_ref())
                {
                    Some(snapshot) if snapshot.identity() != frame.resumed.identity() => {
                        self.states.world().before(effect, &checkpoint(snapshot))?
                    }
                    _ => checkpoint(frame.checkpoint),
                };
                self.states.world().undo(&checkpoint, &payload);
                let handler = frame.handler.clone();
                self.stack.truncate(self.stack.base);
                self.stack.push(payload);
                return Ok(Sequel::Apply(handler, Mode::Run));
            }
        }
    }
}
