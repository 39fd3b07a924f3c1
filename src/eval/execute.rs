//! The evaluator's outer loop, with the instructions that the inner loop leaves to it.

use super::building::Building;
use super::clauses::Installed;
use super::fault::{Address, Go, PROGRESS};
use super::frames::{BACKTRACK, Mode, PAUSE};
use super::handlers::ClauseFrame;
use super::instruction::{Code, Control, Handling, Instruction};
use super::program::{Program, SharedTerms};
use super::slots::Slots;
use super::thread::{Pause, Thread};
use crate::calculus::{Kind, Term};
use crate::effects::{Fault, Outcome, Sink};
use crate::values::Object;

impl Thread<'_> {
    /// Runs until a branch has an outcome, or no branch is left.
    pub fn next_outcome(
        &mut self,
        program: &mut Program,
        out: Sink,
    ) -> Result<Option<Outcome>, Fault> {
        let mut next = if self.pause.is_some() {
            PAUSE
        } else {
            BACKTRACK
        };
        loop {
            self.execute(next, &program.code, &mut program.shared, out)?;
            match self.pause.take() {
                Some(Pause::Compile(template, mode)) => {
                    next = program.compile(&template, mode, self.meter)?
                }
                Some(Pause::CompileVersion(version)) => {
                    next = program.compile_version(&version, self.meter)?
                }
                Some(Pause::Outcome(outcome)) => {
                    self.states.world().reach_outcome(out);
                    return Ok(Some(outcome));
                }
                None => {
                    self.states.world().exhaust(out);
                    return Ok(None);
                }
            }
        }
    }

    #[inline(never)]
    fn execute(
        &mut self,
        mut next: Address,
        code: &Code,
        shared: &mut SharedTerms,
        out: Sink,
    ) -> Go<()> {
        while next != PAUSE {
            let address = self.run_in_frames(next, code, shared)?;
            if let Some(height) = code.height_at(address) {
                self.stack.top = self.stack.base + height as usize;
            }
            next = match &code.instructions[address as usize] {
                Instruction::Control(control) => self.control(control, shared, out),
                unfinished => self.complete(unfinished, address + 1, shared, out),
            }?;
        }
        Ok(())
    }

    /// The hard cases of the inner loop's instructions: code that is not compiled yet, a stack that must grow, a
    /// frozen caller, and a value that takes work to call or to take apart.
    #[inline(never)]
    fn complete(
        &mut self,
        instruction: &Instruction,
        next: Address,
        shared: &mut SharedTerms,
        out: Sink,
    ) -> Go {
        let stack = &mut self.stack;
        match instruction {
            Instruction::Call(site, version) | Instruction::TailCall(site, version) => {
                stack.begin_call(site)?;
                self.count_call()?;
                Ok(version
                    .start
                    .get()
                    .unwrap_or_else(|| self.pause(Pause::CompileVersion(version.clone()))))
            }
            Instruction::Apply(function, site) => {
                let function = stack.get(*function).clone();
                stack.begin_call(site)?;
                self.apply(function, site.mode, shared, out)
            }
            Instruction::Request(site, request) => {
                stack.begin_call(site)?;
                self.request(request)
            }
            Instruction::Choose(left, right, _) if self.states.can_keep_alternatives() => {
                self.choose(*left, *right, shared, out)
            }
            Instruction::Choose(_, _, performance) => self.perform(performance, shared, out),
            Instruction::Fail(_, effect) => {
                self.states.require(*effect)?;
                self.backtrack(shared, out)
            }
            Instruction::PassState(passing) => self.pass_state(passing, shared, out),
            Instruction::Return(_, result) => {
                let result = stack.frame().read(result).clone();
                Ok(stack.return_with(result))
            }
            Instruction::Build(_, Building::Shared(number)) => {
                stack.open_frame(stack.top, next)?;
                self.compute_shared(*number, shared)
            }
            Instruction::Build(_, Building::Unfold(is_head, folded)) => {
                let folded = self
                    .unrollings
                    .at_head(stack.get(*folded), *is_head)
                    .clone();
                stack.open_frame(stack.top, next)?;
                stack.push(Object::Unfolding.into());
                self.apply_anything(folded, Mode::Compute, shared, out)
            }
            Instruction::Deref(_, location) => {
                let term = self.states.read(stack.frame().read(location))?;
                stack.open_frame(stack.top, next)?;
                self.apply_anything(term, Mode::Compute, shared, out)
            }
            _ => unreachable!("the inner loop always finishes the others"),
        }
    }

    #[inline(never)]
    fn control(&mut self, control: &Control, shared: &mut SharedTerms, out: Sink) -> Go {
        let stack = &mut self.stack;
        match control {
            Control::Perform(performance) => self.perform(performance, shared, out),
            Control::PerformOnFrame(constant, call) => {
                let (itself, site) = &**call;
                stack.begin_call(site)?;
                let sequel =
                    self.perform_on_frame(itself, constant.operation().expect(PROGRESS), out)?;
                self.go_on(sequel, shared, out)
            }

            Control::Handle(handling) => {
                let Handling {
                    body,
                    code,
                    captured,
                    site,
                } = &**handling;
                let body = stack.get(*body).clone();
                let handler = Installed {
                    code: code.clone(),
                    captured: stack.frame().copies(captured),
                };
                stack.begin_call(site)?;
                self.install(handler)?;
                self.apply(body, Mode::Run, shared, out)
            }
            Control::Backtrack => self.backtrack(shared, out),
            Control::Remember => {
                let value = stack.pop();
                let number = stack.pop().as_small().expect(PROGRESS);
                shared.terms[number as usize].value = Some(value.clone());
                Ok(stack.return_with(value))
            }
            Control::RememberUnrolling => {
                let unrolling = stack.pop();
                self.unrollings.remember(stack.pop(), unrolling.clone());
                Ok(stack.return_with(unrolling))
            }
            Control::ApplyRest(mode) => {
                let function = stack.pop();
                self.apply_anything(function, *mode, shared, out)
            }
            Control::LeaveHandler => {
                let result = stack.pop();
                Ok(stack.return_with(result))
            }
            Control::LeaveClause => {
                let answer = stack.pop();
                stack.hidden = ClauseFrame::of(stack.frame()).hidden_before;
                Ok(stack.return_with(answer))
            }
            Control::ApplyToState => self.apply_to_state(shared, out),
            Control::LeaveSegment => self.leave_segment(),
            Control::Finish => self.finish(),
            Control::Pause => Ok(PAUSE),
        }
    }

    #[cold]
    fn finish(&mut self) -> Go {
        let result = self.stack.pop().quote(self.meter)?;
        let result = if self.mode == Mode::Run {
            Term::new(Kind::Return(result))
        } else {
            result
        };
        Ok(self.pause(Pause::Outcome(Outcome::Final(result))))
    }
}
