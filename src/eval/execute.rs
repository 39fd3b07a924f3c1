//! The evaluator's loop.

use super::fault::{Address, Go, PROGRESS};
use super::handlers::Installed;
use super::instruction::{BACKTRACK, CallSite, Instruction, Mode, PAUSE, Slot, TypeArgument};
use super::operate::{arithmetic, holds, operate};
use super::program::{Program, SharedTerms};
use super::thread::{Pause, Thread};
use crate::calculus::Operator::{Add, Multiply, Subtract};
use crate::calculus::{Constant, Fields, Kind, Term, compare_data};
use crate::effects::{Action, Arguments, Fault, Next, Outcome, Sink};
use crate::values::{Datum, Object};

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
                Some(Pause::Outcome(outcome)) => {
                    self.world.reach_outcome(out);
                    return Ok(Some(outcome));
                }
                None => {
                    self.world.exhaust(out);
                    return Ok(None);
                }
            }
        }
    }

    fn execute(
        &mut self,
        mut next: Address,
        code: &[Instruction],
        shared: &mut SharedTerms,
        out: Sink,
    ) -> Go<()> {
        loop {
            let instruction = &code[next as usize];
            next += 1;
            let stack = &mut self.stack;
            match instruction {
                Instruction::Constant(datum) => stack.push(datum.clone()),
                Instruction::Operate {
                    operator,
                    left,
                    right,
                } => {
                    stack.push(operate(
                        *operator,
                        stack.get(*left),
                        stack.get(*right),
                        self.meter,
                    )?);
                }
                Instruction::OperateOnConstant {
                    operator,
                    left,
                    right,
                } => {
                    stack.push(operate(*operator, stack.get(*left), right, self.meter)?);
                }
                Instruction::Add(left, right) => stack.push(arithmetic(
                    Add,
                    stack.get(*left),
                    stack.get(*right),
                    self.meter,
                )?),
                Instruction::Subtract(left, right) => stack.push(arithmetic(
                    Subtract,
                    stack.get(*left),
                    stack.get(*right),
                    self.meter,
                )?),
                Instruction::Multiply(left, right) => stack.push(arithmetic(
                    Multiply,
                    stack.get(*left),
                    stack.get(*right),
                    self.meter,
                )?),
                Instruction::AddConstant(left, right) => {
                    stack.push(arithmetic(Add, stack.get(*left), right, self.meter)?)
                }
                Instruction::SubtractConstant(left, right) => {
                    stack.push(arithmetic(Subtract, stack.get(*left), right, self.meter)?)
                }
                Instruction::Jump(target) => next = *target,
                Instruction::JumpUnless { test, target } => {
                    if stack.get(*test).unfolded().as_truth() != Some(true) {
                        next = *target;
                    }
                }
                Instruction::JumpUnlessHolds {
                    comparison,
                    left,
                    right,
                    target,
                } => {
                    if !holds(*comparison, stack.get(*left), stack.get(*right), self.meter)? {
                        next = *target;
                    }
                }
                Instruction::JumpUnlessHoldsOfConstant {
                    comparison,
                    left,
                    right,
                    target,
                } => {
                    if !holds(*comparison, stack.get(*left), right, self.meter)? {
                        next = *target;
                    }
                }
                Instruction::Case(subject, arms) => {
                    let Some(Object::Tagged(tag, payload)) =
                        stack.get(*subject).unfolded().object()
                    else {
                        unreachable!("{PROGRESS}")
                    };
                    next = arms
                        .tagged
                        .find(tag)
                        .copied()
                        .or(arms.otherwise)
                        .expect(PROGRESS);
                    stack.push(payload.clone());
                }
                Instruction::Match(subject, tree) => {
                    next = tree.select(&stack.get(*subject).clone(), &mut stack.slots)
                }
                Instruction::Compare {
                    operator,
                    ty,
                    left,
                    right,
                } => {
                    let holds = compare_data(
                        *operator,
                        ty,
                        stack.get(*left),
                        stack.get(*right),
                        self.meter,
                    )?;
                    stack.push(holds.expect(PROGRESS).into());
                }
                Instruction::CloseMember(template, captured) => stack.push(Datum::built(|| {
                    Object::Member(template.clone(), stack.copies(captured))
                })),
                Instruction::Discard { height } => stack.truncate(stack.base + *height as usize),
                Instruction::Merge { result, height } => {
                    let result = stack.get(*result).clone();
                    stack.truncate(stack.base + *height as usize);
                    stack.push(result);
                }
                Instruction::Return(result) => next = stack.return_with(stack.get(*result).clone()),
                Instruction::Call(template, site) => {
                    stack.begin_call(site, next)?;
                    self.count_call()?;
                    next = self.enter(template, site.mode);
                }
                Instruction::Apply(function, site) => {
                    let function = stack.get(*function).clone();
                    stack.begin_call(site, next)?;
                    next = self.apply(function, site.mode, shared, out)?;
                }
                Instruction::Perform(call) => {
                    next = self.perform(&call.0, &call.1, &call.2, next, shared, out)?
                }
                Instruction::Backtrack(failing) => {
                    failing.map_or(Ok(()), |effect| self.world.require(effect))?;
                    let Some((continuation, computation)) = self.world.backtrack() else {
                        return Ok(());
                    };
                    stack.resume(continuation);
                    next = self.apply(computation, Mode::Run, shared, out)?;
                }
                Instruction::Project(record, label) => match stack.get(*record).unfolded().object()
                {
                    Some(Object::Record(fields)) => {
                        stack.push(fields.find(label).expect(PROGRESS).clone())
                    }
                    _ => {
                        next = self.take_apart(
                            *record,
                            Object::Projection(label.clone()),
                            next,
                            shared,
                            out,
                        )?
                    }
                },
                Instruction::Unfold(folded) => match stack.get(*folded).object() {
                    Some(Object::Folded(_, inner)) => stack.push(inner.clone()),
                    _ => next = self.take_apart(*folded, Object::Unfolding, next, shared, out)?,
                },
                Instruction::Shared(number) => match &shared.terms[*number as usize].value {
                    Some(value) => stack.push(value.clone()),
                    None => {
                        stack.open_frame(stack.slots.len(), next)?;
                        next = self.compute_shared(*number, shared)?;
                    }
                },
                Instruction::Remember => {
                    let value = stack.pop();
                    let number = stack.pop().as_small().expect(PROGRESS);
                    shared.terms[number as usize].value = Some(value.clone());
                    next = stack.return_with(value);
                }
                Instruction::ApplyRest(mode) => {
                    let function = stack.pop();
                    next = self.apply(function, *mode, shared, out)?;
                }
                Instruction::LeaveHandler => {
                    let result = stack.pop();
                    next = stack.return_with(result);
                }
                Instruction::Handle(body, parts) => {
                    let (code, captured, site) = &**parts;
                    let body = stack.get(*body).clone();
                    let handler = Installed {
                        code: code.clone(),
                        captured: stack.copies(captured),
                    };
                    stack.begin_call(site, next)?;
                    self.install(handler)?;
                    next = self.apply(body, Mode::Run, shared, out)?;
                }
                Instruction::LeaveSegment => next = self.leave_segment()?,
                Instruction::Finish => next = self.finish()?,
                Instruction::Pause => return Ok(()),
                Instruction::Record(labels, fields) => {
                    let items = fields
                        .iter()
                        .map(|field| stack.get(*field).clone())
                        .collect();
                    stack.push(
                        Object::Record(Fields {
                            labels: labels.clone(),
                            items,
                        })
                        .into(),
                    );
                }
                Instruction::Tag(payload, tag) => stack.push(Datum::built(|| {
                    Object::Tagged(tag.clone(), stack.get(*payload).clone())
                })),
                Instruction::Wrap(result) => stack.push(stack.get(*result).wrapped()),
                Instruction::Fold { ty, inner } => stack.push(Datum::built(|| {
                    Object::Folded(stack.get(*ty).clone(), stack.get(*inner).clone())
                })),
                Instruction::Close(template, captured) => stack.push(Datum::built(|| {
                    Object::Closure(template.clone(), stack.copies(captured))
                })),
                Instruction::Suspend(name, function, arguments) => {
                    let start = function
                        .as_ref()
                        .and_then(|template| template.code[Mode::Run as usize].get());
                    stack.push(Datum::built(|| {
                        Object::Applied(name.clone(), stack.copies(arguments), start)
                    }));
                }
                Instruction::Instantiate(instantiation) => {
                    stack.push(instantiation.apply(stack.frame()))
                }
            }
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

    #[cold]
    fn take_apart(
        &mut self,
        value: Slot,
        how: Object,
        next: Address,
        shared: &mut SharedTerms,
        out: Sink,
    ) -> Go {
        let value = self.stack.get(value).clone();
        self.stack.open_frame(self.stack.slots.len(), next)?;
        self.stack.push(how.into());
        self.apply(value, Mode::Compute, shared, out)
    }

    /// The effect reads the arguments where they are, and one that just gives a result needs no frame.
    #[inline(always)]
    fn perform(
        &mut self,
        constant: &Constant,
        ty: &TypeArgument,
        site: &CallSite,
        next: Address,
        shared: &mut SharedTerms,
        out: Sink,
    ) -> Go {
        let stack = &mut self.stack;
        let operation = constant.operation().expect(PROGRESS);
        if operation.takes_control() {
            stack.capture();
        }
        let mut made = None;
        let continuation = if operation.takes_control() {
            stack.continuation(&mut made)
        } else {
            None
        };
        let ty = match ty {
            TypeArgument::Closed(ty) => ty,
            TypeArgument::In(slot) => stack.get(*slot),
        };
        let arguments = Arguments {
            ty: Some(ty),
            values: stack.frame(),
            places: &site.arguments,
        };
        let action = self
            .world
            .perform(operation, arguments, continuation, out)?;
        let result = match action.0 {
            Next::Give(result) if !matches!(result.object(), Some(Object::Term(_))) => result,
            Next::Run(computation) => match computation.returned() {
                Some(result) => result,
                None => {
                    return self.go_on_with(
                        Action(Next::Run(computation)),
                        site,
                        next,
                        shared,
                        out,
                    );
                }
            },
            other => return self.go_on_with(Action(other), site, next, shared, out),
        };
        if site.is_tail {
            return Ok(stack.return_with(result));
        }
        stack.push(result);
        Ok(next)
    }

    #[inline(never)]
    fn go_on_with(
        &mut self,
        action: Action,
        site: &CallSite,
        next: Address,
        shared: &mut SharedTerms,
        out: Sink,
    ) -> Go {
        self.stack
            .begin_call(&CallSite::new(Box::new([]), site.mode, site.is_tail), next)?;
        let (function, mode) = self.follow(action);
        self.apply(function, mode, shared, out)
    }
}
