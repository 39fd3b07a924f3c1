//! The evaluator's inner loop. It keeps the frame in registers, and runs the instructions that need no more than
//! that: computing, building, branching, and the plain cases of calls. It leaves all others to `execute.rs`.

use super::fault::{Address, Go};
use super::frames::{CallSite, Mode, Slot, Slots, Source};
use super::instruction::{Code, Instruction, Tagging};
use super::operate::call_builtin_in;
use super::program::SharedTerms;
use super::stack::{Callers, Stack};
use super::thread::Thread;
use super::unrolling::Unrollings;
use crate::calculus::Operator::{Add, Divide, Multiply, Remainder, Subtract};
use crate::values::{Datum, Object, Pool};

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

/// Whether there is room for the frame of a call that comes back.
#[inline(always)]
fn has_room(frame: &[Datum], site: &CallSite, callers: &Callers, code: &Code) -> bool {
    callers.has_room() && site.start as usize + code.largest_frame as usize <= frame.len()
}

impl Tagging {
    #[inline(always)]
    fn build(&self, frame: &[Datum], pool: &mut Pool) -> Datum {
        let part = |number: usize| match self.parts.get(number) {
            Some(slot) => frame.at(*slot).clone(),
            None => Datum::UNIT,
        };
        pool.build(|| {
            let fold = frame.read(&self.fold).clone();
            Object::Tagged(self.constructor, fold, [part(0), part(1), part(2), part(3)])
        })
    }
}

/// The value of an operand, in a frame that is about to be given up from that slot on.
#[inline(always)]
fn last_use(frame: &mut [Datum], source: &Source, given_up: Slot) -> Datum {
    match source {
        Source::Slot(slot) if *slot >= given_up => frame.take(*slot),
        _ => frame.read(source).clone(),
    }
}

/// What is run in place of a computation: for a `fix`, or a field of one, that is found in its unrolling.
#[inline(always)]
fn to_run<'a>(computation: &'a Datum, unrollings: &'a Unrollings) -> &'a Datum {
    match computation.object() {
        Some(Object::Fixed(_)) => unrollings.of(computation).unwrap_or(computation),
        Some(Object::Applied(0, head, arguments)) => {
            unrollings.field(head, arguments).unwrap_or(computation)
        }
        _ => computation,
    }
}

impl Thread<'_> {
    /// Runs the code from `next` on, up to an instruction that it must leave undone. Gives the address of that.
    #[inline(always)]
    pub(super) fn run_in_frames(
        &mut self,
        mut next: Address,
        code: &Code,
        shared: &SharedTerms,
    ) -> Go {
        let Thread {
            stack,
            states,
            unrollings,
            calls,
            meter,
            ..
        } = self;
        stack.reserve(stack.base + code.largest_frame as usize);
        let Stack {
            slots,
            base,
            top,
            callers,
            pool,
            ..
        } = stack;
        let instructions = &code.instructions[..];
        let mut frame = &mut slots[*base..];
        loop {
            let instruction = &instructions[next as usize];
            next += 1;
            match instruction {
                Instruction::Constant(to, datum) => frame.put(*to, datum.clone()),
                Instruction::Copy(to, from) => frame.put(*to, frame.at(*from).clone()),
                Instruction::Add(operands) => operands.calculate(Add, frame, pool, meter)?,
                Instruction::Subtract(operands) => {
                    operands.calculate(Subtract, frame, pool, meter)?
                }
                Instruction::Multiply(operands) => {
                    operands.calculate(Multiply, frame, pool, meter)?
                }
                Instruction::Divide(operands) => operands.calculate(Divide, frame, pool, meter)?,
                Instruction::Remainder(operands) => {
                    operands.calculate(Remainder, frame, pool, meter)?
                }
                Instruction::Operate(operator, operands) => {
                    operands.operate(*operator, frame, pool, meter)?
                }
                Instruction::Compare(operator, operands, equality) => {
                    operands.compare(*operator, equality, frame, pool, meter)?
                }
                Instruction::Builtin(to, builtin, arguments) => {
                    frame.put(*to, call_builtin_in(*builtin, frame, arguments, meter)?)
                }

                Instruction::Record(to, layout, fields) => frame.put(
                    *to,
                    pool.build(|| Object::Record(layout, frame.copies(fields))),
                ),
                Instruction::Tag(to, tagging) => frame.put(*to, tagging.build(frame, pool)),
                Instruction::Project(is_head, to, record, field) => {
                    let record = frame.at(*record);
                    let value = match record.record_field(field) {
                        Some(value) => value.clone(),
                        None => unrollings.project(record, field, *is_head),
                    };
                    frame.put(*to, value);
                }
                Instruction::Payload(to, tagged) => {
                    frame.put(*to, frame.at(*tagged).payload().into_owned())
                }
                Instruction::Wrap(to, result) => frame.put(*to, frame.at(*result).wrapped()),
                Instruction::Fold { to, ty, inner } => {
                    frame.put(*to, frame.at(*inner).folded(frame.at(*ty).clone()))
                }
                Instruction::Unfold(is_head, to, folded) => {
                    match unrollings
                        .at_head(frame.at(*folded), *is_head)
                        .inside_fold()
                    {
                        Some(inner) => frame.put(*to, inner),
                        None => break,
                    }
                }
                Instruction::Instantiate(to, instantiation) => {
                    frame.put(*to, instantiation.apply(frame))
                }
                Instruction::Close(to, template, captured) => frame.put(
                    *to,
                    pool.build(|| Object::Closure(template.clone(), frame.copies(captured))),
                ),
                Instruction::CloseMember(to, template, captured) => frame.put(
                    *to,
                    pool.build(|| Object::Member(template.clone(), frame.copies(captured))),
                ),
                Instruction::Fix(to, parts) => frame.put(
                    *to,
                    pool.build(|| Object::Fixed(parts.map(|part| frame.at(part).clone()))),
                ),
                Instruction::Suspend(to, name, function, arguments) => {
                    let start = function
                        .as_ref()
                        .and_then(|template| template.code[Mode::Run as usize].get());
                    let suspended = || {
                        Object::Applied(start.unwrap_or(0), name.clone(), frame.copies(arguments))
                    };
                    frame.put(*to, pool.build(suspended));
                }
                Instruction::Shared(to, number) => match &shared.terms[*number as usize].value {
                    Some(value) => frame.put(*to, value.clone()),
                    None => break,
                },

                Instruction::Jump(target) => next = *target,
                Instruction::JumpIf(truth, test, target) => {
                    if frame.at(*test).unfolded().as_truth() == Some(*truth) {
                        next = *target;
                    }
                }
                Instruction::JumpIfHolds(comparison, target, operands) => {
                    if operands.holds(*comparison, frame, pool, meter)? {
                        next = *target;
                    }
                }
                Instruction::Unpack(subject, otherwise, unpacking) => {
                    if !unpacking.apply(frame, *subject) {
                        next = *otherwise;
                    }
                }
                Instruction::SwitchOnTag(subject, otherwise, arms) => {
                    next = *arms.find(frame.at(*subject)).unwrap_or(otherwise)
                }
                Instruction::SwitchOnLiteral(subject, otherwise, arms) => {
                    let literal = frame.at(*subject).unfolded().literal();
                    next = *literal
                        .and_then(|literal| arms.get(&literal))
                        .unwrap_or(otherwise);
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
                    next = *target;
                }

                Instruction::Call(site, version) => {
                    let Some(start) = version
                        .start
                        .get()
                        .filter(|_| has_room(frame, site, callers, code))
                    else {
                        break;
                    };
                    calls.count(meter)?;
                    site.copy_arguments(frame);
                    callers.push(next, *base);
                    *base += site.start as usize;
                    frame = &mut frame[site.start as usize..];
                    next = start;
                }
                Instruction::TailCall(site, version) => {
                    let Some(start) = version.start.get() else {
                        break;
                    };
                    calls.count(meter)?;
                    site.move_arguments(frame, pool);
                    next = start;
                }
                Instruction::Apply(function, site) | Instruction::Run(_, function, site) => {
                    let mut function = frame.at(*function);
                    if let Instruction::Run(to, ..) = instruction {
                        function = to_run(function, unrollings);
                        if let Some(result) = function.returned() {
                            frame.put(*to, result);
                            continue;
                        }
                    }
                    let function = function.clone();
                    let Some((start, data)) = entry(&function, site) else {
                        break;
                    };
                    if site.is_tail {
                        site.move_arguments(frame, pool);
                    } else if has_room(frame, site, callers, code) {
                        site.copy_arguments(frame);
                        callers.push(next, *base);
                        *base += site.start as usize;
                        frame = &mut frame[site.start as usize..];
                    } else {
                        break;
                    }
                    frame.put_all(site.arguments, data);
                    pool.release(function);
                    calls.count(meter)?;
                    next = start;
                }
                Instruction::Return(height, result) => {
                    let Some(caller) = callers.pop() else { break };
                    let result = last_use(frame, result, 0);
                    frame.clear(0, *height, pool);
                    frame.put(0, result);
                    *top = *base + 1;
                    *base = caller.base as usize;
                    frame = &mut slots[*base..];
                    next = caller.resume_at;
                }

                Instruction::New { to, ty, contents } => {
                    frame.put(*to, states.allocate(frame.read(ty), frame.read(contents))?)
                }
                Instruction::Deref(to, location) => {
                    let contents = states.read(frame.read(location))?;
                    if contents.is_term() {
                        break;
                    }
                    frame.put(*to, contents);
                }
                Instruction::Update(location, contents) => {
                    pool.release(states.write(frame.read(location), frame.read(contents))?)
                }
                Instruction::Control(_) => break,
            }
        }
        Ok(next - 1)
    }
}
