//! Calls whose function is known only at run time.

use super::fault::{Address, Go, PROGRESS};
use super::frames::{Mode, REMEMBER_UNROLLING, apply_rest};
use super::instruction::Request;
use super::operate::call_builtin;
use super::perform::Sequel;
use super::program::SharedTerms;
use super::thread::Thread;
use crate::calculus::{Kind, Meaning, Recursion};
use crate::effects::Sink;
use crate::values::{Datum, Object};

#[inline(always)]
fn is_unfolding(argument: &Datum) -> bool {
    matches!(argument.object(), Some(Object::Unfolding))
}

impl Thread<'_> {
    /// Applies `function` to all that is in the current frame, and in `Run` mode runs the result. The arguments are
    /// terms and types alone.
    #[inline(always)]
    pub(super) fn apply(
        &mut self,
        function: Datum,
        mode: Mode,
        shared: &mut SharedTerms,
        out: Sink,
    ) -> Go {
        // The common cases: a function with just its arguments, and a recursive call that has waited.
        let given = self.stack.frame().len();
        let is_run = mode == Mode::Run;
        let (start, data) = match function.object() {
            Some(Object::Closure(template, captured))
                if template.arity == given && (given > 0 || is_run) =>
            {
                (self.enter(template, mode), captured)
            }
            Some(Object::Applied(start @ 1.., _, arguments)) if is_run && given == 0 => {
                (*start, arguments)
            }
            Some(Object::Member(member, captured))
                if let Some(template) = member.saturated(given, is_run)
                    && template.arity == given =>
            {
                (self.enter(template, mode), captured)
            }
            Some(Object::Fixed([_, _, body]))
                if let Some(Object::Closure(template, captured)) = body.object()
                    && is_run
                    && given > 0
                    && template.arity == given + 1 =>
            {
                self.stack.push_in_front(std::slice::from_ref(&function));
                (self.enter(template, mode), captured)
            }
            Some(Object::Applied(_, head, earlier))
                if let Some(Object::Closure(template, captured)) = head.object()
                    && template.arity == earlier.len() + given =>
            {
                self.stack.push_in_front(earlier);
                (self.enter(template, mode), captured)
            }
            Some(Object::Resumption(resumption)) if is_run => return self.resume(&**resumption),
            Some(Object::Applied(_, head, argument))
                if let Some(Object::Resumption(resumption)) = head.object()
                    && is_run
                    && given == 0 =>
            {
                self.stack.push_all(argument);
                return self.resume(&**resumption);
            }
            _ => return self.apply_anything(function, mode, shared, out),
        };
        self.stack.push_all(data);
        self.stack.pool.release(function);
        self.count_call().map(|()| start)
    }

    /// The same where the frame may also hold projections and unfoldings.
    #[inline(never)]
    pub(super) fn apply_anything(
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
                        | Object::Fixed(_)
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
                        object @ (Object::Closure(..) | Object::Record(..) | Object::Resumption(_)),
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
                Object::Fixed(_) if mode == Mode::Compute => {
                    self.applied(function.clone(), arguments.len())
                }
                Object::Fixed(_) if let Some(unrolling) = self.unrollings.of(&function) => {
                    unrolling.clone()
                }
                Object::Fixed([_, _, body]) => {
                    self.postpone_arguments(0, mode)?;
                    self.stack.push(function.clone());
                    self.stack.open_frame(self.stack.top, REMEMBER_UNROLLING)?;
                    self.stack.push(function.clone());
                    mode = Mode::Compute;
                    body.clone()
                }
                Object::Applied(_, head, earlier) => {
                    self.stack.push_in_front(earlier);
                    head.clone()
                }
                Object::Folded(_, inner) => {
                    if arguments.first().is_some_and(is_unfolding) {
                        self.take_argument();
                    }
                    inner.clone()
                }
                Object::Record(layout, fields) => match self.take_argument().object() {
                    Some(Object::Projection(label)) => {
                        fields[layout.0.find(label).expect(PROGRESS)].clone()
                    }
                    _ => unreachable!("{PROGRESS}"),
                },
                Object::Member(template, captured) => {
                    if !self.unfolds(
                        template.member.as_ref().map(|(recursion, _)| *recursion),
                        mode,
                    ) {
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
                                let result = call_builtin(
                                    *builtin,
                                    &self.stack.frame()[..builtin.arity()],
                                    self.meter,
                                )?;
                                self.stack.replace_frame(self.stack.base + builtin.arity());
                                result
                            }
                            (Meaning::Fix, _) if self.stack.frame().len() >= 2 => Object::Fixed([
                                function.clone(),
                                self.take_argument(),
                                self.take_argument(),
                            ])
                            .into(),
                            (Meaning::Operation(_), Mode::Run) => {
                                return self.request(&Request::new(constant, function.clone()));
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
        self.stack.remove(0)
    }

    /// `function` with the first `count` arguments, as a value.
    fn applied(&mut self, function: Datum, count: usize) -> Datum {
        let applied = Datum::applied(
            function,
            self.stack.frame()[..count].iter().cloned().collect(),
        );
        self.stack.replace_frame(self.stack.base + count);
        applied
    }

    /// Whether a recursive function unfolds, with the arguments in the frame. Evaluation is by value, so a
    /// structural argument is a tag as soon as it is there.
    fn unfolds(&mut self, recursion: Option<Recursion>, mode: Mode) -> bool {
        if let Some(Recursion::Structural { arguments }) = recursion {
            self.drop_idle_unfoldings(arguments as usize);
        }
        recursion
            .unwrap_or(Recursion::Fix)
            .unfolds(self.stack.frame().len(), mode == Mode::Run)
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
            self.stack.remove(at);
        }
    }

    /// Keeps the first `kept` arguments for a new frame, and the others for its result.
    fn postpone_arguments(&mut self, kept: usize, mode: Mode) -> Go<()> {
        self.stack.frame_mut().rotate_left(kept);
        self.stack
            .open_frame(self.stack.top - kept, apply_rest(mode))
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
}
