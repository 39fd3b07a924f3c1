//! The evaluator's inner loop. It keeps the frame in registers, and runs the instructions that need no more than
//! that: computing, building, branching, and the plain cases of calls. It leaves all others to `execute.rs`.

use rustc_hash::FxHashMap;

use super::fault::{Address, Go};
use super::frames::{CallSite, Mode};
use super::handlers::ClauseFrame;
use super::instruction::{Code, Control, Instruction};
use super::operate::call_builtin_in;
use super::passing::replace_waiting_frame;
use super::program::SharedTerms;
use super::slots::{Slot, Slots, Source, WINDOW, Window};
use super::stack::Stack;
use super::thread::Thread;
use crate::calculus::Literal;
use crate::calculus::Operator::{Add, Divide, Multiply, Remainder, Subtract};
use crate::effects::NONDETERMINISM;
use crate::values::{Datum, Object};

/// For a function or a computation that has just the arguments of this call: where its code is, and what that
/// expects in the frame after them.
#[inline(always)]
fn entry<'a>(function: &'a Datum, site: &CallSite) -> Option<(Address, &'a [Datum])> {
    let given = site.arguments as usize;
    let is_run = site.mode == Mode::Run;
    let (template, data) = match function.object()? {
        Object::Closure(template, captured) => (template, captured),
        Object::Applied(start @ 1.., _, arguments) if is_run && given == 0 => {
            return Some((*start, arguments));
        }
        Object::Member(member, captured) => (member.saturated(given, is_run)?, captured),
        _ => return None,
    };
    if template.arity != given {
        return None;
    }
    Some((template.code[site.mode as usize].get()?, data))
}

/// The value of an operand, in a frame that is about to be given up from that slot on.
#[inline(always)]
fn last_use(frame: &mut (impl Slots + ?Sized), source: &Source, given_up: Slot) -> Datum {
    match source {
        Source::Slot(slot) if *slot >= given_up => frame.take(*slot),
        _ => frame.read(source).clone(),
    }
}

#[inline(never)]
fn arm_for_literal(arms: &FxHashMap<Literal, Address>, subject: &Datum) -> Option<Address> {
    arms.get(&subject.unfolded().literal()?).copied()
}

impl Thread<'_> {
    /// Runs the code from `start` on, up to an instruction that it must leave undone. Gives the address of that.
    #[inline(always)]
    pub(super) fn run_in_frames(
        &mut self,
        start: Address,
        code: &Code,
        shared: &SharedTerms,
    ) -> Go {
        let largest = code.largest_frame as usize;
        if largest < WINDOW {
            self.run::<Window>(start, &code.instructions, WINDOW, shared)
        } else {
            self.run::<[Datum]>(start, &code.instructions, largest, shared)
        }
    }

    /// Above the base of each frame there must be `margin` slots.
    #[inline(never)]
    fn run<F: Slots + ?Sized>(
        &mut self,
        start: Address,
        code: &[Instruction],
        margin: usize,
        shared: &SharedTerms,
    ) -> Go {
        let Thread {
            stack,
            states,
            unrollings,
            calls,
            meter,
            has_try_under_handler,
            ..
        } = self;
        stack.reserve(stack.base + margin);
        let highest_base = stack.slots.len() - margin;
        let mut frame = F::within(&mut stack.slots, stack.base);
        let from = |address: Address| code[address as usize..].iter();
        let mut rest = from(start);
        'run: while let Some(instruction) = rest.next() {
            let Stack {
                base,
                callers,
                pool,
                ..
            } = stack;
            // Each arm goes on with the next instruction, unless it has a result for the function.
            let (result, height) = 'result: {
                match instruction {
                    Instruction::Constant(to, datum) => frame.put(*to, datum.clone()),
                    Instruction::Copy(to, from) => frame.put(*to, frame.at(*from).clone()),
                    Instruction::Add(right, on) => on.calculate(Add, right, frame, pool, meter)?,
                    Instruction::Subtract(right, on) => {
                        on.calculate(Subtract, right, frame, pool, meter)?
                    }
                    Instruction::Multiply(right, on) => {
                        on.calculate(Multiply, right, frame, pool, meter)?
                    }
                    Instruction::AddConstant(on, right) => {
                        on.calculate(Add, right, frame, pool, meter)?
                    }
                    Instruction::SubtractConstant(on, right) => {
                        on.calculate(Subtract, right, frame, pool, meter)?
                    }
                    Instruction::MultiplyConstant(on, right) => {
                        on.calculate(Multiply, right, frame, pool, meter)?
                    }
                    Instruction::Divide(on) => {
                        on.calculate(Divide, &on.right, frame, pool, meter)?
                    }
                    Instruction::Remainder(on) => {
                        on.calculate(Remainder, &on.right, frame, pool, meter)?
                    }
                    Instruction::OnFloats(operator, on) => {
                        on.on_floats(*operator, frame.as_mut(), pool, meter)?
                    }
                    Instruction::Concatenate(on) => on.concatenate(frame.as_mut(), pool, meter)?,
                    Instruction::Operate(operator, on) => {
                        on.operate(*operator, frame.as_mut(), pool, meter)?
                    }
                    Instruction::Compare(operator, on, equality) => {
                        on.compare(*operator, equality, frame.as_mut(), pool, meter)?
                    }
                    Instruction::Builtin(to, builtin, arguments) => frame.put(
                        *to,
                        call_builtin_in(*builtin, frame.as_ref(), arguments, meter)?,
                    ),

                    Instruction::Record(to, layout, fields) => frame.put(
                        *to,
                        frame.build(fields, pool, |fields| Object::Record(layout, fields)),
                    ),
                    Instruction::TagResult(tagging) if callers.has_caller() => {
                        break 'result (tagging.build(frame, pool, F::take), tagging.to);
                    }
                    Instruction::Tag(tagging) | Instruction::TagResult(tagging) => {
                        let tagged =
                            tagging.build(frame, pool, |frame, slot| frame.at(slot).clone());
                        frame.put(tagging.to, tagged);
                    }
                    Instruction::Project(is_head, to, record, field) => {
                        let mut record = frame.at(*record);
                        if *is_head {
                            record = unrollings.to_run(record);
                        }
                        let value = match record.object() {
                            Some(Object::Record(layout, fields)) => {
                                (**fields)[field.position(layout)].clone()
                            }
                            _ => unrollings.project(record, field, *is_head),
                        };
                        frame.put(*to, value);
                    }
                    Instruction::Wrap(to, result) => frame.put(*to, frame.at(*result).wrapped()),
                    Instruction::Close(to, template, captured) => {
                        let closure = |captured| Object::Closure(template.clone(), captured);
                        frame.put(*to, frame.build(captured, pool, closure));
                    }
                    Instruction::Suspend(to, name, function, arguments) => {
                        let start = function
                            .as_ref()
                            .and_then(|template| template.code[Mode::Run as usize].get());
                        let suspended = |arguments| {
                            Object::Applied(start.unwrap_or(0), name.clone(), arguments)
                        };
                        frame.put(*to, frame.build(arguments, pool, suspended));
                    }
                    Instruction::Build(to, building) => {
                        match building.value(frame.as_ref(), unrollings, shared) {
                            Some(value) => frame.put(*to, value),
                            None => break 'run,
                        }
                    }

                    Instruction::Jump(target) => rest = from(*target),
                    Instruction::JumpIfHolds(comparison, target, on) => {
                        match on.of_words(*comparison, frame) {
                            Some(false) => {}
                            Some(true) => rest = from(*target),
                            None if on.of_objects(*comparison, frame.as_mut(), pool, meter)? => {
                                rest = from(*target)
                            }
                            None => {}
                        }
                    }
                    Instruction::JumpIfWithin(comparison, target, on, words) => {
                        match words.has(frame.at(on.left)) {
                            Some(false) => {}
                            Some(true) => rest = from(*target),
                            None if on.of_objects(*comparison, frame.as_mut(), pool, meter)? => {
                                rest = from(*target)
                            }
                            None => {}
                        }
                    }
                    Instruction::Unpack(subject, otherwise, unpacking) => {
                        if !unpacking.apply(frame, *subject) {
                            rest = from(*otherwise);
                        }
                    }
                    Instruction::SwitchOnTag(subject, otherwise, arms) => {
                        rest = from(*arms.find(frame.at(*subject)).unwrap_or(otherwise))
                    }
                    Instruction::SwitchOnLiteral(subject, otherwise, arms) => {
                        rest = from(arm_for_literal(arms, frame.at(*subject)).unwrap_or(*otherwise))
                    }
                    Instruction::Merge {
                        to,
                        height,
                        target,
                        result,
                    } => {
                        let result = last_use(frame, result, *to);
                        frame.clear(*to, *height, pool);
                        frame.put(*to, result);
                        rest = from(*target);
                    }

                    Instruction::Call(site, version) if let Some(start) = version.start.get() => {
                        let new_base = *base + site.start as usize;
                        if new_base > highest_base || !callers.has_room_for(1) {
                            break 'run;
                        }
                        site.copy_arguments(frame);
                        callers.push(site.resume_at, std::mem::replace(base, new_base));
                        frame = F::within(&mut stack.slots, new_base);
                        rest = from(start);
                        calls.count(meter)?;
                    }
                    Instruction::TailCall(site, version)
                        if let Some(start) = version.start.get() =>
                    {
                        site.move_arguments(frame, pool);
                        rest = from(start);
                        calls.count(meter)?;
                    }
                    Instruction::Apply(function, site) => {
                        let mut function = frame.at(*function);
                        if site.arguments == 0 {
                            function = unrollings.to_run(function);
                            match function.returned() {
                                Some(result) if !site.is_tail => {
                                    frame.put(site.start, result);
                                    continue 'run;
                                }
                                Some(result) if callers.has_caller() => {
                                    break 'result (result, site.height);
                                }
                                _ => {}
                            }
                        }
                        let function = function.clone();
                        let Some((start, data)) = entry(&function, site) else {
                            break 'run;
                        };
                        let new_base = *base + site.start as usize;
                        if site.is_tail {
                            site.move_arguments(frame, pool);
                        } else if new_base <= highest_base && callers.has_room_for(1) {
                            site.copy_arguments(frame);
                            callers.push(site.resume_at, std::mem::replace(base, new_base));
                            frame = F::within(&mut stack.slots, new_base);
                        } else {
                            break 'run;
                        }
                        frame.put_all(site.arguments, data);
                        pool.release(function);
                        rest = from(start);
                        calls.count(meter)?;
                    }
                    Instruction::Return(height, result) if callers.has_caller() => {
                        break 'result (last_use(frame, result, 0), *height);
                    }

                    Instruction::New { to, ty, contents } => {
                        frame.put(*to, states.allocate(frame.read(ty), frame.read(contents))?)
                    }
                    Instruction::Deref(to, location) => {
                        let contents = states.read(frame.read(location))?;
                        if contents.is_term() {
                            break 'run;
                        }
                        frame.put(*to, contents);
                    }
                    Instruction::Update(location, contents) => {
                        pool.release(states.write(frame.read(location), frame.read(contents))?)
                    }
                    Instruction::Request(site, request) if !*has_try_under_handler => {
                        let Some(start) = stack.request_in_place::<F>(site, request, highest_base)
                        else {
                            break 'run;
                        };
                        frame = F::within(&mut stack.slots, stack.base);
                        rest = from(start);
                        calls.count(meter)?;
                    }
                    Instruction::Choose(left, right, performance)
                        if states.can_keep_alternatives()
                            && let Some(result) = frame.at(*left).returned() =>
                    {
                        let alternative = frame.take(*right);
                        stack.top = *base + performance.site.height as usize;
                        stack.open_alternative(alternative, states);
                        rest = from(stack.return_with(result));
                        frame = F::within(&mut stack.slots, stack.base);
                    }
                    Instruction::Fail(height, effect)
                        if *effect == NONDETERMINISM
                            && let Some(alternative) = states.compiled_alternative() =>
                    {
                        stack.top = *base + *height as usize;
                        rest = from(stack.resume_compiled(alternative));
                        frame = F::within(&mut stack.slots, stack.base);
                        calls.count(meter)?;
                    }
                    Instruction::PassState(passing)
                        if let Some(place) = frame.at(passing.k).as_small() =>
                    {
                        let waiting = passing.waiting_frame(frame);
                        replace_waiting_frame(&mut stack.slots, place as usize, waiting, pool);
                        frame = F::within(&mut stack.slots, *base);
                        break 'result (last_use(frame, &passing.answer, 0), passing.height);
                    }
                    Instruction::Control(Control::LeaveClause) if callers.has_caller() => {
                        let height = (stack.top - *base - 1) as Slot;
                        stack.hidden =
                            ClauseFrame::of(&frame.as_ref()[..height as usize]).hidden_before;
                        break 'result (frame.take(height), height);
                    }
                    Instruction::Call(..)
                    | Instruction::TailCall(..)
                    | Instruction::Return(..)
                    | Instruction::Request(..)
                    | Instruction::PassState(_)
                    | Instruction::Choose(..)
                    | Instruction::Fail(..)
                    | Instruction::Control(_) => break 'run,
                }
                continue 'run;
            };
            frame.clear(0, height, &mut stack.pool);
            frame.put(0, result);
            let caller = stack.callers.pop_caller();
            stack.top = stack.base + 1;
            stack.base = caller.base as usize;
            frame = F::within(&mut stack.slots, stack.base);
            rest = from(caller.resume_at);
        }
        Ok((code.len() - rest.len() - 1) as Address)
    }
}
