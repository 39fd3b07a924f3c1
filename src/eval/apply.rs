//! Calls whose function is known only at run time, and what the roles of effects do to the stack.

use super::contexts::TryFrame;
use super::fault::Address;
use super::fault::{Go, PROGRESS};
use super::instruction::{BACKTRACK, FINISH, LEAVE_HANDLER, LEAVE_SEGMENT, Mode, apply_rest};
use super::program::SharedTerms;
use super::thread::{Pause, Thread};
use crate::calculus::{Builtin, EffectId, Kind, Meaning, Operation, Recursion, Role};
use crate::effects::exceptions::{self, Arrival, Frame};
use crate::effects::{Action, Arguments, Checkpoint, Next, Outcome, Sink};
use crate::values::{Datum, Object};

#[inline(always)]
fn is_unfolding(argument: &Datum) -> bool {
    matches!(argument.object(), Some(Object::Unfolding))
}

fn effect_of(constant: &Datum) -> EffectId {
    match constant.object() {
        Some(Object::Named(name, _)) if let Some((_, operation, _)) = name.as_operation() => {
            operation.effect
        }
        _ => unreachable!("{PROGRESS}"),
    }
}

/// What an effect's constant leads to.
enum Sequel {
    Apply(Datum, Mode),
    Go(Address),
}

impl Thread<'_> {
    /// Applies `function` to all that is in the current frame, and in `Run` mode runs the result.
    #[inline(always)]
    pub(super) fn apply(
        &mut self,
        function: Datum,
        mode: Mode,
        shared: &mut SharedTerms,
        out: Sink,
    ) -> Go {
        // The two common cases: a closure with just its arguments, and a recursive call that has waited.
        let given = self.stack.frame();
        let (start, data) = match function.object() {
            Some(Object::Applied(_, arguments, Some(start)))
                if mode == Mode::Run && given.is_empty() =>
            {
                (*start, arguments)
            }
            Some(Object::Closure(template, captured))
                if template.arity == given.len()
                    && (template.arity > 0 || mode == Mode::Run)
                    && !given.iter().any(is_unfolding) =>
            {
                (self.enter(template, mode), captured)
            }
            _ => return self.apply_anything(function, mode, shared, out),
        };
        self.stack.push_all(data);
        self.count_call().map(|()| start)
    }

    #[inline(never)]
    fn apply_anything(
        &mut self,
        mut function: Datum,
        mut mode: Mode,
        shared: &mut SharedTerms,
        out: Sink,
    ) -> Go {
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
                (_, None) if mode == Mode::Compute => return Ok(self.stack.return_with(function)),
                (
                    Some(
                        object @ (Object::Applied(..)
                        | Object::Named(..)
                        | Object::Member(..)
                        | Object::Folded(..)),
                    ),
                    _,
                ) => object,
                (_, Some(first)) if is_unfolding(first) => {
                    self.take_argument();
                    continue;
                }
                (
                    Some(
                        object @ (Object::Closure(..) | Object::Record(_) | Object::Resumption(_)),
                    ),
                    _,
                ) => object,
                _ => return Ok(self.stack.return_with(function.returned().expect(PROGRESS))),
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
                        self.stack.push_all(captured);
                        return Ok(self.enter(template, mode));
                    }
                }
                Object::Resumption(resumption) => {
                    // Anything after its argument is an `unfold`, which does nothing to a computation.
                    self.stack.truncate(self.stack.base + 1);
                    match mode {
                        Mode::Run => return self.resume(&**resumption),
                        Mode::Compute => self.applied(function.clone(), 1),
                    }
                }
                Object::Applied(head, earlier, _) => {
                    let later = arguments.len();
                    self.stack.push_all(earlier);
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
                    Some(Object::Projection(label)) => fields.find(label).expect(PROGRESS).clone(),
                    _ => unreachable!("{PROGRESS}"),
                },
                Object::Member(template, captured) => {
                    if !self.unfolds(template.recursion, mode) {
                        self.applied(function.clone(), self.stack.frame().len())
                    } else {
                        if !self.stack.frame().is_empty() {
                            self.postpone_arguments(0, mode)?;
                            mode = Mode::Compute;
                        }
                        self.stack.push_all(captured);
                        return Ok(self.enter(template, mode));
                    }
                }
                Object::Named(name, number) => match name.kind() {
                    Kind::Defined(definition) if self.unfolds(definition.recursion, mode) => {
                        let known = number
                            .get()
                            .unwrap_or_else(|| shared.of_definition(definition));
                        number.set(Some(known));
                        match self.shared_value(known, mode, shared)? {
                            Ok(body) => body,
                            Err(go) => return Ok(go),
                        }
                    }
                    Kind::Constant(constant) => {
                        self.drop_idle_unfoldings(match constant.meaning {
                            Meaning::Declared => 0,
                            Meaning::Fix => 2,
                            _ => usize::MAX,
                        });
                        match (&constant.meaning, mode) {
                            (Meaning::Builtin(builtin), _)
                                if self.stack.frame().len() >= builtin.arity() =>
                            {
                                self.call_builtin(*builtin)?
                            }
                            (Meaning::Fix, Mode::Run) => {
                                let body = self.stack.get(1).clone();
                                let itself = self.applied(function.clone(), 2);
                                self.stack.slots.insert(self.stack.base, itself);
                                body
                            }
                            (Meaning::Operation(_), Mode::Run) => {
                                return self.request(&function, constant);
                            }
                            (Meaning::Effect(operation), Mode::Run) => {
                                match self.perform_on_frame(&function, operation, out)? {
                                    Sequel::Apply(next, next_mode) => {
                                        mode = next_mode;
                                        next
                                    }
                                    Sequel::Go(go) => return Ok(go),
                                }
                            }
                            _ => self.applied(function.clone(), self.stack.frame().len()),
                        }
                    }
                    _ => self.applied(function.clone(), self.stack.frame().len()),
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
        let applied = Object::Applied(
            function,
            self.stack.frame()[..count].iter().cloned().collect(),
            None,
        );
        self.stack.replace_frame(self.stack.base + count);
        applied.into()
    }

    /// Whether a recursive function unfolds, with the arguments in the frame. Evaluation is by value, so a
    /// structural argument is a tag as soon as it is there.
    fn unfolds(&mut self, recursion: Option<Recursion>, mode: Mode) -> bool {
        let Some(Recursion::Structural { arguments }) = recursion else {
            return mode == Mode::Run;
        };
        self.drop_idle_unfoldings(arguments as usize);
        self.stack.frame().len() >= arguments as usize
    }

    fn call_builtin(&mut self, builtin: Builtin) -> Go<Datum> {
        let arguments = &self.stack.frame()[..builtin.arity()];
        let ty = arguments[0].ty();
        let result = builtin.apply(ty, &arguments[usize::from(ty.is_some())..], self.meter)?;
        self.stack.replace_frame(self.stack.base + builtin.arity());
        Ok(result.expect(PROGRESS).into())
    }

    /// `unfold` waits only for what may become a `fold`. A function with fewer than `idle_before` arguments cannot.
    fn drop_idle_unfoldings(&mut self, idle_before: usize) {
        while let Some(at) = self
            .stack
            .frame()
            .iter()
            .take(idle_before)
            .position(is_unfolding)
        {
            self.stack.slots.remove(self.stack.base + at);
        }
    }

    /// Keeps the first `kept` arguments for a new frame, and the others for its result.
    fn postpone_arguments(&mut self, kept: usize, mode: Mode) -> Go<()> {
        self.stack.slots[self.stack.base..].rotate_left(kept);
        self.stack
            .open_frame(self.stack.slots.len() - kept, apply_rest(mode))
    }

    /// The value, or else where to go to compute it and then apply it.
    fn shared_value(
        &mut self,
        number: u32,
        mode: Mode,
        shared: &SharedTerms,
    ) -> Go<Result<Datum, Address>> {
        if let Some(value) = &shared.terms[number as usize].value {
            return Ok(Ok(value.clone()));
        }
        self.postpone_arguments(0, mode)?;
        self.compute_shared(number, shared).map(Err)
    }

    fn perform_on_frame(
        &mut self,
        constant: &Datum,
        operation: &Operation,
        out: Sink,
    ) -> Go<Sequel> {
        let mut made = None;
        let continuation = match operation.role {
            Role::Operation => None,
            Role::Control | Role::Choice => {
                self.stack.capture();
                self.stack.continuation(&mut made)
            }
            Role::Failure => {
                return Ok(self
                    .world
                    .require(operation.effect)
                    .map(|()| Sequel::Go(BACKTRACK))?);
            }
            Role::Signal { outcome } => return self.signal(operation.effect, outcome),
            Role::Handler { .. } => {
                let body = self.stack.get(operation.type_parameters as u32).clone();
                let resumed = self
                    .stack
                    .delimiters
                    .top()
                    .and_then(|delimiter| delimiter.resumed.clone());
                self.stack.push(constant.clone());
                self.stack.push(resumed.unwrap_or_default());
                self.stack
                    .push(self.world.checkpoint(operation.effect)?.into_datum());
                self.stack
                    .open_frame(self.stack.slots.len(), LEAVE_HANDLER)?;
                return Ok(Sequel::Apply(body, Mode::Run));
            }
        };
        let action = self.world.perform(
            operation,
            Arguments::in_order(operation, self.stack.frame()),
            continuation,
            out,
        )?;
        self.stack.truncate(self.stack.base);
        let (function, mode) = self.follow(action);
        Ok(Sequel::Apply(function, mode))
    }

    /// What to apply next, after an operation has left the current frame empty.
    pub(super) fn follow(&mut self, action: Action) -> (Datum, Mode) {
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
                self.stack.resume(&continuation);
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
                    self.world.undo_all(effect, &payload)?;
                    let payload = payload.quote(self.meter)?;
                    return Ok(Sequel::Go(
                        self.pause(Pause::Outcome(Outcome::Signalled { word, payload })),
                    ));
                }
                (LEAVE_HANDLER, slots) => Frame::Handler(effect_of(TryFrame::of(slots).constant)),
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
                    .top()
                    .and_then(|delimiter| delimiter.resumed.as_ref())
                {
                    Some(snapshot) if snapshot.identity() != frame.resumed.identity() => {
                        self.world.before(effect, &checkpoint(snapshot))?
                    }
                    _ => checkpoint(frame.checkpoint),
                };
                self.world.undo(&checkpoint, &payload);
                let handler = frame.handler.clone();
                self.stack.truncate(self.stack.base);
                self.stack.push(payload);
                return Ok(Sequel::Apply(handler, Mode::Run));
            }
        }
    }
}
