//! Calls whose function is known only at run time, and what the roles of effects do to the stack.

use super::execute::{Go, PROGRESS, Thread, enter};
use super::instruction::{FINISH, LEAVE_HANDLER, Mode, apply_rest};
use super::program::SharedTerms;
use crate::calculus::{EffectId, Kind, Meaning, Operation, Role};
use crate::effects::{Datum, Fault, Next, Object, Outcome, Performed, Sink};
use crate::support::Halt;

fn is_unfolding(argument: &Datum) -> bool {
    matches!(argument.object(), Some(Object::Unfolding))
}

/// What an effect's constant leads to.
enum Sequel {
    Apply(Datum, Mode),
    Go(Go),
}

impl Thread<'_> {
    /// Applies `function` to all that is in the current frame, and in `Run` mode runs the result.
    pub(super) fn apply(
        &mut self,
        mut function: Datum,
        mut mode: Mode,
        shared: &mut SharedTerms,
        out: Sink,
    ) -> Result<Go, Fault> {
        loop {
            self.count_call()?;
            let arguments = self.stack.frame();
            let object = match (function.object(), arguments.first()) {
                (Some(Object::Term(term)), _) => {
                    let number = shared.of_term(term);
                    match self.shared_value(number, mode, shared)? {
                        Ok(value) => function = value,
                        Err(go) => return Ok(go),
                    }
                    continue;
                }
                (_, None) if mode == Mode::Compute => return Ok(Go::At(self.stack.return_with(function))),
                (Some(object @ (Object::Applied(..) | Object::Named(..) | Object::Folded(..))), _) => object,
                (_, Some(first)) if is_unfolding(first) => {
                    self.take_argument();
                    continue;
                }
                (object, _) => object.expect(PROGRESS),
            };
            function = match object {
                Object::Closure(template, captured) => {
                    let taken = arguments
                        .iter()
                        .take(template.arity)
                        .take_while(|argument| !is_unfolding(argument))
                        .count();
                    if taken < template.arity {
                        let partial = self.applied(function.clone(), taken);
                        // If anything is left it begins with an `unfold`, which does nothing to a function.
                        if !self.stack.frame().is_empty() {
                            self.take_argument();
                        }
                        partial
                    } else {
                        if taken < arguments.len() {
                            self.postpone_arguments(taken, mode)?;
                            mode = Mode::Compute;
                        }
                        self.stack.slots.extend_from_slice(captured);
                        return Ok(enter(template, mode));
                    }
                }
                Object::Returned(result) => return Ok(Go::At(self.stack.return_with(result.clone()))),
                Object::Applied(head, earlier) => {
                    let later = arguments.len();
                    self.stack.slots.extend_from_slice(earlier);
                    if later > 0 {
                        self.stack.slots[self.stack.base..].rotate_left(later);
                    }
                    head.clone()
                }
                Object::Folded(_, inner) => {
                    if arguments.first().is_some_and(is_unfolding) {
                        self.take_argument();
                    }
                    inner.clone()
                }
                Object::Record(fields) => match self.take_argument().object() {
                    Some(Object::Projection(label)) => fields.get(label).expect(PROGRESS).clone(),
                    _ => unreachable!("{PROGRESS}"),
                },
                Object::Named(name, number) => match name.kind() {
                    Kind::Defined(definition) if mode == Mode::Run => {
                        let known = number.get().unwrap_or_else(|| shared.of_definition(name, definition));
                        number.set(Some(known));
                        match self.shared_value(known, mode, shared)? {
                            Ok(body) => body,
                            Err(go) => return Ok(go),
                        }
                    }
                    Kind::Constant(constant) => {
                        self.drop_idle_unfoldings(&constant.meaning);
                        match (&constant.meaning, mode) {
                            (Meaning::Show | Meaning::ShowFloat, _) if !self.stack.frame().is_empty() => {
                                let number = self.take_argument().unfolded().literal().expect(PROGRESS);
                                let text = constant.apply(&number).expect(PROGRESS);
                                self.meter.spend(text.bytes(), 0)?;
                                text.into()
                            }
                            (Meaning::Fix, Mode::Run) => {
                                let body = self.stack.get(1).clone();
                                let itself = self.applied(function.clone(), 2);
                                self.stack.slots.insert(self.stack.base, itself);
                                body
                            }
                            (Meaning::Effect(operation), Mode::Run) => match self.perform(operation, out)? {
                                Sequel::Apply(next, next_mode) => {
                                    mode = next_mode;
                                    next
                                }
                                Sequel::Go(go) => return Ok(go),
                            },
                            _ => self.applied(function.clone(), self.stack.frame().len()),
                        }
                    }
                    _ => self.applied(function.clone(), arguments.len()),
                },
                _ => unreachable!("{PROGRESS}"),
            };
        }
    }

    fn take_argument(&mut self) -> Datum {
        self.stack.slots.remove(self.stack.base)
    }

    /// `function` with the first `count` arguments, as a value.
    fn applied(&mut self, function: Datum, count: usize) -> Datum {
        if count == 0 {
            return function;
        }
        let applied = Object::Applied(function, self.stack.frame()[..count].iter().cloned().collect());
        self.stack.replace_frame(self.stack.base + count);
        applied.into()
    }

    /// `unfold` waits only for what may become a `fold`.
    fn drop_idle_unfoldings(&mut self, meaning: &Meaning) {
        let idle_before = match meaning {
            Meaning::Declared => 0,
            Meaning::Fix => 2,
            _ => usize::MAX,
        };
        while let Some(at) = self.stack.frame().iter().take(idle_before).position(is_unfolding) {
            self.stack.slots.remove(self.stack.base + at);
        }
    }

    /// Keeps the first `kept` arguments for a new frame, and the others for its result.
    fn postpone_arguments(&mut self, kept: usize, mode: Mode) -> Result<(), Halt> {
        self.stack.slots[self.stack.base..].rotate_left(kept);
        self.stack.open_frame(self.stack.slots.len() - kept, apply_rest(mode))
    }

    /// The value, or else where to go to compute it and then apply it.
    fn shared_value(
        &mut self,
        number: u32,
        mode: Mode,
        shared: &SharedTerms,
    ) -> Result<Result<Datum, Go>, Halt> {
        if let Some(value) = &shared.terms[number as usize].value {
            return Ok(Ok(value.clone()));
        }
        self.postpone_arguments(0, mode)?;
        self.compute_shared(number, shared).map(Err)
    }

    fn perform(&mut self, operation: &Operation, out: Sink) -> Result<Sequel, Fault> {
        let continuation = match operation.role {
            Role::Operation => None,
            Role::Control | Role::Choice => Some(self.stack.capture()),
            Role::Failure => return self.world.require(operation.effect).map(|()| Sequel::Go(Go::Backtrack)),
            Role::Signal { outcome } => return self.signal(operation.effect, outcome),
            Role::Handler { .. } => {
                let body = self.stack.get(operation.type_parameters as u32).clone();
                self.stack.push(Object::Checkpoint(self.world.checkpoint(operation.effect)?).into());
                self.stack.push(Datum::Int(operation.effect.0 as i64));
                self.stack.open_frame(self.stack.slots.len(), LEAVE_HANDLER)?;
                return Ok(Sequel::Apply(body, Mode::Run));
            }
        };
        let performed = self.world.perform(operation, self.stack.frame(), continuation, out)?;
        self.stack.truncate(self.stack.base);
        let (function, mode) = self.follow(performed);
        Ok(Sequel::Apply(function, mode))
    }

    /// What to apply next, after an operation has left the current frame empty.
    pub(super) fn follow(&mut self, performed: Performed) -> (Datum, Mode) {
        match performed {
            Performed::Jump(continuation, result) => {
                self.stack.resume(continuation);
                (result, Mode::Compute)
            }
            Performed::Step(action) => match action.0 {
                Next::Give(result) => (result, Mode::Compute),
                Next::Run(computation) => (computation, Mode::Run),
                Next::Apply(function, argument) => {
                    self.stack.push(argument);
                    (function, Mode::Run)
                }
            },
        }
    }

    fn signal(&mut self, effect: EffectId, word: &'static str) -> Result<Sequel, Fault> {
        let mut payload = self.stack.pop();
        if payload.unfolded().literal().is_some() {
            payload = payload.unfolded().clone();
        }
        loop {
            match (self.stack.close_frame(), self.stack.frame()) {
                (FINISH, _) => {
                    self.world.undo_all(effect, &payload)?;
                    let payload = payload.quote(self.meter)?;
                    return Ok(Sequel::Go(Go::Outcome(Box::new(Outcome::Signalled { word, payload }))));
                }
                (LEAVE_HANDLER, [.., handler, saved, Datum::Int(own)]) if *own == effect.0 as i64 => {
                    let Some(Object::Checkpoint(checkpoint)) = saved.object() else {
                        unreachable!("{PROGRESS}")
                    };
                    self.world.undo(checkpoint, &payload);
                    let handler = handler.clone();
                    self.stack.truncate(self.stack.base);
                    self.stack.push(payload);
                    return Ok(Sequel::Apply(handler, Mode::Run));
                }
                _ => {}
            }
        }
    }
}
