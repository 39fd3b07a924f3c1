//! The evaluator's loop.

use std::rc::Rc;

use super::instruction::{Address, CallSite, Instruction, Mode, REMEMBER, Slot};
use super::program::{Program, SharedTerms, thunk};
use super::stack::Stack;
use crate::calculus::{Constant, Fields, Kind, Operator, Term, Type, TypeKind, Written};
use crate::effects::{Datum, Fault, Next, Object, Outcome, Performed, Sink, Template, World};
use crate::support::{Halt, Limit, Meter};

pub struct Thread<'a> {
    pub world: World,
    pub(super) stack: Stack,
    pub(super) meter: &'a Meter,
    entry: Rc<Template>,
    mode: Mode,
    calls_until_poll: usize,
}

/// Where to go on.
pub(super) enum Go {
    At(Address),
    /// The frame is ready, but the code is not.
    Compile(Rc<Template>, Mode),
    Backtrack,
    Outcome(Box<Outcome>),
}

pub(super) const PROGRESS: &str = "a well-typed term does not get stuck";

impl<'a> Thread<'a> {
    pub fn new(term: &Term, is_computation: bool, world: World, meter: &'a Meter) -> Self {
        let (stack, mode) =
            (Stack::new(meter.bound(Limit::Depth)), if is_computation { Mode::Run } else { Mode::Compute });
        Thread { world, stack, meter, entry: thunk(term), mode, calls_until_poll: Meter::POLL_EVERY }
    }

    pub fn next_outcome(
        &mut self,
        has_begun: bool,
        program: &mut Program,
        out: Sink,
    ) -> Result<Option<Outcome>, Fault> {
        let mut go = if has_begun { Go::Backtrack } else { Go::Compile(self.entry.clone(), self.mode) };
        loop {
            go = match go {
                Go::At(address) => self.execute(address, &program.code, &mut program.shared, out)?,
                Go::Compile(template, mode) => Go::At(program.compile(&template, mode, self.meter)?),
                Go::Backtrack => {
                    let Some((continuation, computation)) = self.world.backtrack() else {
                        self.world.exhaust(out);
                        return Ok(None);
                    };
                    self.stack.resume(continuation);
                    self.apply(computation, Mode::Run, &mut program.shared, out)?
                }
                Go::Outcome(outcome) => {
                    self.world.reach_outcome(out);
                    return Ok(Some(*outcome));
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
    ) -> Result<Go, Fault> {
        loop {
            let instruction = &code[next as usize];
            next += 1;
            let stack = &mut self.stack;
            // An arm either pushes its result and continues, or says where to go.
            let go = match instruction {
                Instruction::Constant(datum) => {
                    stack.push(datum.clone());
                    continue;
                }
                Instruction::Operate { operator, left, right } => {
                    stack.push(operate(*operator, stack.get(*left), stack.get(*right), self.meter)?);
                    continue;
                }
                Instruction::OperateOnWord { operator, left, right } => {
                    stack.push(operate_on_word(*operator, stack.get(*left), *right, self.meter)?);
                    continue;
                }
                Instruction::Jump(target) => {
                    next = *target;
                    continue;
                }
                Instruction::JumpUnless { test, target } => {
                    next = if matches!(stack.get(*test).unfolded(), Datum::True) { next } else { *target };
                    continue;
                }
                Instruction::JumpUnlessHolds { operator, left, right, target } => {
                    let holds = match stack.get(*right) {
                        Datum::Int(right) => holds_of_word(*operator, stack.get(*left), *right, self.meter)?,
                        right => matches!(
                            operate_slowly(*operator, stack.get(*left), right, self.meter)?,
                            Datum::True
                        ),
                    };
                    next = if holds { next } else { *target };
                    continue;
                }
                Instruction::JumpUnlessHoldsOfWord { operator, left, right, target } => {
                    next = if holds_of_word(*operator, stack.get(*left), *right, self.meter)? {
                        next
                    } else {
                        *target
                    };
                    continue;
                }
                Instruction::Case(subject, arms) => {
                    let Some(Object::Tagged(tag, payload)) = stack.get(*subject).unfolded().object() else {
                        unreachable!("{PROGRESS}")
                    };
                    next = arms.tagged.get(tag).copied().or(arms.otherwise).expect(PROGRESS);
                    stack.push(payload.clone());
                    continue;
                }
                Instruction::Merge { result, height } => {
                    let result = stack.get(*result).clone();
                    stack.truncate(stack.base + *height as usize);
                    stack.push(result);
                    continue;
                }
                Instruction::Return(result) => {
                    next = stack.return_with(stack.get(*result).clone());
                    continue;
                }
                Instruction::Call(template, site) => {
                    stack.begin_call(site, next)?;
                    self.count_call()?;
                    let Some(start) = template.code[site.mode as usize].get() else {
                        return Ok(Go::Compile(template.clone(), site.mode));
                    };
                    next = start;
                    continue;
                }
                Instruction::Apply(function, site) => {
                    let function = stack.get(*function).clone();
                    stack.begin_call(site, next)?;
                    self.apply(function, site.mode, shared, out)?
                }
                Instruction::Perform(constant, site) => {
                    self.perform_directly(constant, site, next, shared, out)?
                }
                Instruction::Project(record, label) => match stack.get(*record).unfolded().object() {
                    Some(Object::Record(fields)) => {
                        stack.push(fields.get(label).expect(PROGRESS).clone());
                        continue;
                    }
                    _ => self.take_apart(*record, Object::Projection(label.clone()), next, shared, out)?,
                },
                Instruction::Unfold(folded) => match stack.get(*folded).object() {
                    Some(Object::Folded(_, inner)) => {
                        stack.push(inner.clone());
                        continue;
                    }
                    _ => self.take_apart(*folded, Object::Unfolding, next, shared, out)?,
                },
                Instruction::Shared(number) => match &shared.terms[*number as usize].value {
                    Some(value) => {
                        stack.push(value.clone());
                        continue;
                    }
                    None => {
                        stack.open_frame(stack.slots.len(), next)?;
                        self.compute_shared(*number, shared)?
                    }
                },
                Instruction::Remember => {
                    let (value, Datum::Int(number)) = (stack.pop(), stack.pop()) else {
                        unreachable!("{PROGRESS}")
                    };
                    shared.terms[number as usize].value = Some(value.clone());
                    Go::At(stack.return_with(value))
                }
                Instruction::ApplyRest(mode) => {
                    let function = stack.pop();
                    self.apply(function, *mode, shared, out)?
                }
                Instruction::LeaveHandler => {
                    let result = stack.pop();
                    Go::At(stack.return_with(result))
                }
                Instruction::Finish => {
                    let result = stack.pop().quote(self.meter)?;
                    let result =
                        if self.mode == Mode::Run { Term::new(Kind::Return(result)) } else { result };
                    Go::Outcome(Box::new(Outcome::Final(result)))
                }
                building => {
                    stack.push(build(building, stack));
                    continue;
                }
            };
            match go {
                Go::At(address) => next = address,
                elsewhere => return Ok(elsewhere),
            }
        }
    }

    /// Every loop goes through a call, so this is where the meter is consulted.
    #[inline(always)]
    pub(super) fn count_call(&mut self) -> Result<(), Halt> {
        self.calls_until_poll -= 1;
        if self.calls_until_poll == 0 {
            self.calls_until_poll = Meter::POLL_EVERY;
            self.meter.spend(Meter::POLL_EVERY, 0)?;
        }
        Ok(())
    }

    /// Computes a shared term in the current frame, which must be empty.
    pub(super) fn compute_shared(&mut self, number: u32, shared: &SharedTerms) -> Result<Go, Halt> {
        self.stack.push(Datum::Int(number.into()));
        self.stack.open_frame(self.stack.slots.len(), REMEMBER)?;
        Ok(enter(&shared.terms[number as usize].thunk, Mode::Compute))
    }

    fn take_apart(
        &mut self,
        value: Slot,
        how: Object,
        next: Address,
        shared: &mut SharedTerms,
        out: Sink,
    ) -> Result<Go, Fault> {
        let value = self.stack.get(value).clone();
        self.stack.open_frame(self.stack.slots.len(), next)?;
        self.stack.push(how.into());
        self.apply(value, Mode::Compute, shared, out)
    }

    /// An operation that just gives a result needs no frame.
    #[inline(always)]
    fn perform_directly(
        &mut self,
        constant: &Constant,
        site: &CallSite,
        next: Address,
        shared: &mut SharedTerms,
        out: Sink,
    ) -> Result<Go, Fault> {
        let (stack, operation) = (&mut self.stack, constant.operation().expect(PROGRESS));
        let start = stack.slots.len();
        stack.push_copies(&site.arguments);
        let performed = self.world.perform(operation, &stack.slots[start..], None, out)?;
        stack.truncate(start);
        match performed {
            Performed::Step(crate::effects::Action(Next::Give(result)))
                if !matches!(result.object(), Some(Object::Term(_))) =>
            {
                if site.is_tail {
                    return Ok(Go::At(stack.return_with(result)));
                }
                stack.push(result);
                Ok(Go::At(next))
            }
            performed => {
                stack.begin_call(&CallSite { arguments: Box::new([]), ..*site }, next)?;
                let (function, mode) = self.follow(performed);
                self.apply(function, mode, shared, out)
            }
        }
    }
}

#[inline(always)]
pub(super) fn enter(template: &Rc<Template>, mode: Mode) -> Go {
    template.code[mode as usize].get().map_or_else(|| Go::Compile(template.clone(), mode), Go::At)
}

/// The instructions that allocate a value.
fn build(instruction: &Instruction, stack: &Stack) -> Datum {
    let copy = |slot: &Slot| stack.get(*slot).clone();
    match instruction {
        Instruction::Record(labels, fields) => {
            Object::Record(Fields { labels: labels.clone(), items: fields.iter().map(copy).collect() })
        }
        Instruction::Tag(payload, tag) => Object::Tagged(tag.clone(), copy(payload)),
        Instruction::Wrap(result) => Object::Returned(copy(result)),
        Instruction::Fold { ty, inner } => Object::Folded(copy(ty), copy(inner)),
        Instruction::Close(template, captured) => {
            Object::Closure(template.clone(), captured.iter().map(copy).collect())
        }
        Instruction::Instantiate(written, ty, loose) => return instantiate(*written, ty, loose, stack),
        _ => unreachable!("the loop has done the others"),
    }
    .into()
}

fn instantiate(written: Written, ty: &Type, loose: &[(u32, Slot)], stack: &Stack) -> Datum {
    let given = |index| stack.get(loose[loose.partition_point(|(own, _)| *own < index)].1);
    if let TypeKind::Bound(index) = ty.kind()
        && matches!(given(*index).object(), Some(Object::Type(_, same)) if *same == written)
    {
        return given(*index).clone();
    }
    Object::Type(ty.replace_loose(0, &|index| given(index).ty().expect(PROGRESS).clone()), written).into()
}

#[inline(always)]
fn operate(operator: Operator, left: &Datum, right: &Datum, meter: &Meter) -> Result<Datum, Halt> {
    match right {
        Datum::Int(right) => operate_on_word(operator, left, *right, meter),
        _ => operate_slowly(operator, left, right, meter),
    }
}

#[inline(always)]
fn operate_on_word(operator: Operator, left: &Datum, right: i64, meter: &Meter) -> Result<Datum, Halt> {
    if let Datum::Int(left) = *left {
        if let Some(word) = operator.on_words(left, right) {
            return Ok(Datum::Int(word));
        }
        if let Some(truth) = operator.compare(left, right) {
            return Ok(truth.into());
        }
    }
    operate_slowly(operator, left, &Datum::Int(right), meter)
}

#[inline(always)]
fn holds_of_word(operator: Operator, left: &Datum, right: i64, meter: &Meter) -> Result<bool, Halt> {
    match left {
        Datum::Int(left) => Ok(operator.compare(*left, right) == Some(true)),
        _ => Ok(matches!(operate_slowly(operator, left, &Datum::Int(right), meter)?, Datum::True)),
    }
}

#[inline(never)]
fn operate_slowly(operator: Operator, left: &Datum, right: &Datum, meter: &Meter) -> Result<Datum, Halt> {
    if let (Datum::True | Datum::False, Datum::True | Datum::False) = (left, right) {
        return Ok(operator
            .on_truths(matches!(left, Datum::True), matches!(right, Datum::True))
            .expect(PROGRESS)
            .into());
    }
    let [left, right] = [left, right].map(|operand| operand.unfolded().literal().expect(PROGRESS));
    Ok(operator.apply(&left, &right, meter)?.expect(PROGRESS).into())
}
