//! The evaluator's loop.

use super::clauses::Installed;
use super::fault::{Address, Go, PROGRESS};
use super::frames::{BACKTRACK, Mode, PAUSE, Slot};
use super::handlers::ClauseFrame;
use super::instruction::{Instruction, TypeArgument};
use super::operate::{arithmetic, call_builtin, holds, operate};
use super::program::{Program, SharedTerms};
use super::thread::{Pause, Thread};
use crate::calculus::Operator::{Add, Multiply, Subtract};
use crate::calculus::{Inspect, Kind, Term, compare_data};
use crate::effects::{Fault, Outcome, Sink, Value};
use crate::values::{Datum, Field, Object};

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
        let meter = self.meter;
        loop {
            let instruction = &code[next as usize];
            next += 1;
            let stack = &mut self.stack;
            match instruction {
                Instruction::Constant(datum) => stack.push(datum.clone()),
                Instruction::Copy(slot) => stack.push(stack.get(*slot).clone()),
                Instruction::Operate(operator, t, u) => {
                    stack.push(operate(*operator, stack.get(*t), stack.get(*u), meter)?)
                }
                Instruction::OperateOnConstant(operator, t, u) => {
                    stack.push(operate(*operator, stack.get(*t), u, meter)?)
                }
                Instruction::Add(t, u) => {
                    stack.push(arithmetic(Add, stack.get(*t), stack.get(*u), meter)?)
                }
                Instruction::Subtract(t, u) => {
                    stack.push(arithmetic(Subtract, stack.get(*t), stack.get(*u), meter)?)
                }
                Instruction::Multiply(t, u) => {
                    stack.push(arithmetic(Multiply, stack.get(*t), stack.get(*u), meter)?)
                }
                Instruction::AddConstant(t, u) => {
                    stack.push(arithmetic(Add, stack.get(*t), u, meter)?)
                }
                Instruction::SubtractConstant(t, u) => {
                    stack.push(arithmetic(Subtract, stack.get(*t), u, meter)?)
                }
                Instruction::Concatenate(t, u) => {
                    stack.push(stack.get(*t).concatenated(stack.get(*u), meter)?)
                }
                Instruction::Compare(operator, t, u, ty) => {
                    let holds = compare_data(*operator, ty, stack.get(*t), stack.get(*u), meter)?;
                    stack.push(holds.expect(PROGRESS).into());
                }
                Instruction::Builtin(builtin, arguments) => {
                    stack.push(call_builtin(*builtin, &stack.copies(arguments), meter)?)
                }

                Instruction::Record(layout, fields) => stack.push(Datum::built(|| {
                    Object::Record(layout, stack.copies(fields))
                })),
                Instruction::Tag(count, slots, constructor, fold) => {
                    let part = |number: u8| {
                        if number < *count {
                            stack.get(slots[number as usize]).clone()
                        } else {
                            Datum::UNIT
                        }
                    };
                    let fold = fold.in_frame(stack.frame());
                    stack.push(Datum::built(|| {
                        Object::Tagged(constructor, fold.clone(), [part(0), part(1), part(2)])
                    }));
                }
                Instruction::Project(is_head, record, field) => {
                    match stack.get(*record).record_field(field) {
                        Some(field) => stack.push(field.clone()),
                        None => self.project_recursive(*record, field, *is_head),
                    }
                }
                Instruction::Payload(tagged) => {
                    stack.push(stack.get(*tagged).payload().into_owned())
                }
                Instruction::ProjectPayload(tagged, field) => {
                    let tagged = stack.get(*tagged);
                    stack.push(
                        tagged.payload_field(field).map_or_else(
                            || tagged.payload().projection(&field.label),
                            Datum::clone,
                        ),
                    );
                }
                Instruction::Wrap(result) => stack.push(stack.get(*result).wrapped()),
                Instruction::Fold { ty, inner } => {
                    stack.push(stack.get(*inner).folded(stack.get(*ty).clone()))
                }
                Instruction::Unfold(is_head, folded) => {
                    next = self.unfold(*folded, *is_head, next, shared, out)?
                }
                Instruction::Instantiate(instantiation) => {
                    stack.push(instantiation.apply(stack.frame()))
                }
                Instruction::Close(template, captured) => {
                    stack.push(Datum::built(|| {
                        Object::Closure(template.clone(), stack.copies(captured))
                    }));
                }
                Instruction::CloseMember(template, captured) => {
                    stack.push(Datum::built(|| {
                        Object::Member(template.clone(), stack.copies(captured))
                    }));
                }
                Instruction::Fix(parts) => stack.push(Datum::built(|| {
                    Object::Fixed(parts.map(|part| stack.get(part).clone()))
                })),
                Instruction::Suspend(name, function, arguments) => {
                    let start = function
                        .as_ref()
                        .and_then(|template| template.code[Mode::Run as usize].get());
                    stack.push(Datum::built(|| {
                        Object::Applied(start.unwrap_or(0), name.clone(), stack.copies(arguments))
                    }));
                }
                Instruction::Shared(number) => match &shared.terms[*number as usize].value {
                    Some(value) => stack.push(value.clone()),
                    None => {
                        stack.open_frame(stack.slots.len(), next)?;
                        next = self.compute_shared(*number, shared)?;
                    }
                },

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
                    if !holds(*comparison, stack.get(*left), stack.get(*right), meter)? {
                        next = *target;
                    }
                }
                Instruction::JumpUnlessHoldsOfConstant {
                    comparison,
                    left,
                    right,
                    target,
                } => {
                    if !holds(*comparison, stack.get(*left), right, meter)? {
                        next = *target;
                    }
                }
                Instruction::Case(subject, otherwise, arms) => {
                    next = *arms.find(stack.get(*subject)).unwrap_or(otherwise)
                }
                Instruction::Match(tree) => {
                    next = tree.select(stack.frame(), &mut self.matched);
                    self.matched
                        .drain(..)
                        .for_each(|variable| stack.push(variable));
                }
                Instruction::Discard { height } => stack.truncate(stack.base + *height as usize),
                Instruction::Merge {
                    result,
                    height,
                    target,
                } => {
                    let result = stack.get(*result).clone();
                    stack.truncate(stack.base + *height as usize);
                    stack.push(result);
                    next = *target;
                }

                Instruction::Return(result) => {
                    let result = stack.take(*result);
                    next = stack.return_with(result);
                }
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
                Instruction::Run(computation, site) => {
                    let computation = stack.get(*computation);
                    let computation = match computation.object() {
                        Some(Object::Fixed(_)) => {
                            self.unrollings.of(computation).unwrap_or(computation)
                        }
                        _ => computation,
                    };
                    match computation.returned() {
                        Some(result) if site.is_tail => next = stack.return_with(result),
                        Some(result) => stack.push(result),
                        None => {
                            let computation = computation.clone();
                            stack.begin_call(site, next)?;
                            next = self.apply(computation, Mode::Run, shared, out)?;
                        }
                    }
                }
                Instruction::Perform(performance) => {
                    next = self.perform(performance, next, shared, out)?
                }
                Instruction::Deref(location) => {
                    let contents = self
                        .world
                        .store()?
                        .read(cell_number(stack.get(*location)))
                        .0;
                    if contents.is_term() {
                        stack.open_frame(stack.slots.len(), next)?;
                        next = self.apply_anything(contents, Mode::Compute, shared, out)?;
                    } else {
                        stack.push(contents);
                    }
                }
                Instruction::Update(location, contents) => {
                    self.world.store_mut()?.write(
                        cell_number(stack.get(*location)),
                        Value(stack.get(*contents).clone()),
                    );
                }
                Instruction::Request(operation, site) => {
                    stack.begin_call(site, next)?;
                    next = self.request(operation)?;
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
                    next = self.apply_anything(body, Mode::Run, shared, out)?;
                }
                Instruction::Backtrack(failing) => {
                    failing.map_or(Ok(()), |effect| self.world.require(effect))?;
                    let Some((continuation, computation)) = self.world.backtrack() else {
                        return Ok(());
                    };
                    stack.resume(continuation);
                    next = self.apply(computation, Mode::Run, shared, out)?;
                }

                Instruction::Remember => {
                    let value = stack.pop();
                    let number = stack.pop().as_small().expect(PROGRESS);
                    shared.terms[number as usize].value = Some(value.clone());
                    next = stack.return_with(value);
                }
                Instruction::RememberUnrolling => {
                    let unrolling = stack.pop();
                    self.unrollings.remember(stack.pop(), unrolling.clone());
                    next = stack.return_with(unrolling);
                }
                Instruction::ApplyRest(mode) => {
                    let function = stack.pop();
                    next = self.apply_anything(function, *mode, shared, out)?;
                }
                Instruction::LeaveHandler => {
                    let result = stack.pop();
                    next = stack.return_with(result);
                }
                Instruction::LeaveClause => {
                    let answer = stack.pop();
                    stack.hidden = ClauseFrame::of(stack.frame()).hidden_before;
                    next = stack.return_with(answer);
                }
                Instruction::LeaveSegment => next = self.leave_segment()?,
                Instruction::Finish => next = self.finish()?,
                Instruction::Pause => return Ok(()),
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

    /// The value in a slot. At the head of what is being run, a `fix` counts as its unrolling, if that is known.
    #[inline]
    fn unrolled(&self, slot: Slot, is_head: bool) -> &Datum {
        let value = self.stack.get(slot);
        self.unrollings
            .of(value)
            .filter(|_| is_head)
            .unwrap_or(value)
    }

    /// Pushes a field of a record that is defined by recursion.
    #[inline(never)]
    fn project_recursive(&mut self, record: Slot, field: &Field, is_head: bool) {
        let record = self.unrolled(record, is_head);
        let field = record
            .record_field(field)
            .map_or_else(|| record.unfolded().projection(&field.label), Datum::clone);
        self.stack.push(field);
    }

    #[inline(never)]
    fn unfold(
        &mut self,
        folded: Slot,
        is_head: bool,
        next: Address,
        shared: &mut SharedTerms,
        out: Sink,
    ) -> Go {
        let folded = self.unrolled(folded, is_head).clone();
        if let Some(inner) = folded.inside_fold() {
            self.stack.push(inner);
            return Ok(next);
        }
        self.stack.open_frame(self.stack.slots.len(), next)?;
        self.stack.push(Object::Unfolding.into());
        self.apply_anything(folded, Mode::Compute, shared, out)
    }
}

#[inline(always)]
fn cell_number(location: &Datum) -> usize {
    match location.unfolded().object() {
        Some(Object::Location(location)) => location.number,
        _ => unreachable!("{PROGRESS}"),
    }
}

impl TypeArgument {
    #[inline(always)]
    pub fn in_frame<'a>(&'a self, frame: &'a [Datum]) -> &'a Datum {
        match self {
            TypeArgument::Closed(ty) => ty,
            TypeArgument::In(slot) => &frame[*slot as usize],
        }
    }
}
