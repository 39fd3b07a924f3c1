//! Handlers of declared operations.
//!
//! Each handler begins a new segment of the stack. To capture a resumption is to freeze and take the segments above
//! its handler, and to call one is to put them back. A frame is frozen once, and thawed only when it is returned to.
//!
//! A clause that ends by resuming captures nothing. It runs on top of the stack as an ordinary call, and meanwhile
//! the handlers from there down to its own are hidden.

use std::rc::Rc;

use smallvec::SmallVec;

use super::clauses::{Installed, with_resumption};
use super::fault::{Address, Go, PROGRESS};
use super::frames::{CallSite, LEAVE_CLAUSE, LEAVE_SEGMENT, Mode};
use super::frozen::Frozen;
use super::instruction::Request;
use super::segments::{Delimiter, InPlace};
use super::slots::{Slot, Slots};
use super::stack::Stack;
use super::thread::{Pause, Thread};
use crate::calculus::{Constant, Kind, Term, resumption};
use crate::effects::Outcome;
use crate::support::Halt;
use crate::values::{Datum, Object, Quote, Resumption};

/// The frames above one handler.
struct Segment {
    handler: Rc<Installed>,
    frames: Rc<Frozen>,
    /// How many handlers are hidden at its top.
    hidden: u32,
}

/// A resumption: the segments from an operation down to its handler, innermost first.
struct Captured {
    segments: SmallVec<[Segment; 1]>,
    operation: Datum,
    type_arguments: Box<[Datum]>,
}

fn operation_of(constant: &Datum) -> &Rc<Constant> {
    match constant.object() {
        Some(Object::Named(name, _)) if let Kind::Constant(operation) = name.kind() => operation,
        _ => unreachable!("{PROGRESS}"),
    }
}

/// The frame below a clause that runs in place.
pub struct ClauseFrame<'f> {
    type_arguments: &'f [Datum],
    operation: &'f Datum,
    /// How many handlers are hidden above the frame, and how many below it.
    hides: usize,
    pub hidden_before: u32,
}

impl<'f> ClauseFrame<'f> {
    /// How many slots come before the type arguments.
    const FIXED: Slot = 3;

    #[inline(always)]
    pub fn length(request: &Request) -> Slot {
        ClauseFrame::FIXED + request.type_parameters as Slot
    }

    /// Puts one in front of the arguments of an operation, with which the frame begins.
    #[inline(always)]
    pub fn insert(
        frame: &mut (impl Slots + ?Sized),
        arguments: Slot,
        request: &Request,
        hides: u32,
        before: u32,
    ) {
        let length = ClauseFrame::length(request);
        for slot in (0..arguments).rev() {
            frame.exchange(slot, slot + length);
        }
        frame.put(0, request.operation.clone());
        frame.put(1, i64::from(hides).into());
        frame.put(2, i64::from(before).into());
        for slot in ClauseFrame::FIXED..length {
            frame.put(slot, frame.at(slot - ClauseFrame::FIXED + length).clone());
        }
    }

    #[inline(always)]
    pub fn of(slots: &'f [Datum]) -> Self {
        let [operation, hides, before, type_arguments @ ..] = slots else {
            unreachable!("{PROGRESS}")
        };
        let count = |count: &Datum| count.as_small().expect(PROGRESS);
        ClauseFrame {
            type_arguments,
            operation,
            hides: count(hides) as usize,
            hidden_before: count(before) as u32,
        }
    }
}

/// `\y: R. body`, for this operation.
fn as_function(operation: &Datum, type_arguments: &[Datum], body: Term) -> Term {
    let types: Vec<_> = type_arguments
        .iter()
        .filter_map(Datum::ty)
        .cloned()
        .collect();
    resumption(operation_of(operation), &types, body)
}

impl Resumption for Captured {
    fn quote(&self, quote: Quote) -> Result<Term, Halt> {
        let hole = Term::var(0).returned();
        let mut term = hole.clone();
        // On the machine, a clause that runs in place here has left its segments, and has them as its `k`.
        let mut clauses: Vec<(Term, ClauseFrame, usize)> = Vec::new();
        for (
            number,
            Segment {
                handler, frames, ..
            },
        ) in self.segments.iter().enumerate()
        {
            for (resume_at, slots) in frames.iter() {
                if resume_at == LEAVE_CLAUSE {
                    let frame = ClauseFrame::of(slots);
                    let last = number + frame.hides - 1;
                    clauses.push((std::mem::replace(&mut term, hole.clone()), frame, last));
                }
                term = handler.code.contexts.fill(resume_at, slots, term, quote)?;
            }
            term = handler
                .code
                .template
                .quote(&handler.captured, quote)?
                .with_children([term]);
            if let Some((clause, frame, _)) = clauses.pop_if(|(.., last)| *last == number) {
                term = with_resumption(
                    &clause,
                    &as_function(frame.operation, frame.type_arguments, term),
                );
            }
        }
        Ok(as_function(&self.operation, &self.type_arguments, term))
    }
}

impl Stack {
    /// The common case of a request, for the inner loop: calls a clause that runs in place, and says where its code is.
    /// It does nothing if the clause has no code yet, or if its frame would begin above `highest_base`.
    #[inline(always)]
    pub(super) fn request_in_place<F: Slots + ?Sized>(
        &mut self,
        site: &CallSite,
        request: &Request,
        highest_base: usize,
    ) -> Option<Address> {
        let Stack {
            slots,
            base,
            callers,
            delimiters,
            hidden,
            ..
        } = self;
        let nearest = delimiters.nearest(&request.constant, *hidden, callers)?;
        let way = nearest.in_place(callers)?;
        let (start, arity) = way.entry()?;
        let arguments_at = *base + site.start as usize;
        let length = ClauseFrame::length(request) as usize;
        if arguments_at + length > highest_base || !callers.has_room_for(2) {
            return None;
        }
        site.copy_arguments(F::within(slots, *base));
        callers.push(site.resume_at, std::mem::replace(base, arguments_at));
        if let InPlace::Step(_, place) = way {
            let state = slots[place].clone();
            F::within(slots, *base).put_each(site.arguments, [(place as i64).into(), state]);
        } else {
            let before = std::mem::replace(hidden, nearest.count);
            ClauseFrame::insert(
                F::within(slots, *base),
                site.arguments,
                request,
                nearest.count,
                before,
            );
            callers.push(LEAVE_CLAUSE, std::mem::replace(base, arguments_at + length));
        }
        F::within(slots, *base).put_all(arity, &nearest.handler.captured);
        Some(start)
    }
}

impl Thread<'_> {
    /// Begins a segment in place of the current frame, which is empty.
    pub(super) fn install(&mut self, handler: Installed) -> Go<()> {
        self.stack.begin_segment(Rc::new(handler), None, None)?;
        self.stack.open_frame(self.stack.top, LEAVE_SEGMENT)
    }

    /// The rule `return`. The current frame holds the result of the innermost handler's body.
    pub(super) fn leave_segment(&mut self) -> Go {
        let Delimiter { handler, .. } = self.stack.end_segment();
        let Some(clause) = handler.code.clause(None) else {
            let result = self.stack.pop();
            return Ok(self.stack.return_with(result));
        };
        self.stack.push_all(&handler.captured);
        Ok(self.enter(&clause.function, Mode::Run))
    }

    /// The rule `handle`. The current frame holds the arguments of the operation.
    pub(super) fn request(&mut self, request: &Request) -> Go {
        self.count_call()?;
        let Stack {
            delimiters,
            hidden,
            callers,
            ..
        } = &self.stack;
        let Some(nearest) = delimiters.nearest(&request.constant, *hidden, callers) else {
            return self.unhandled(&request.operation);
        };
        let handler = nearest.handler.clone();
        let count = nearest.count;
        // In place, a `try` among the frames would be neither left nor entered afresh.
        let function = match nearest
            .in_place(callers)
            .filter(|_| !self.has_try_under_handler)
        {
            Some(InPlace::Answer(answer)) => {
                let answer = answer.clone();
                self.hide(request, count)?;
                answer
            }
            // It must return to a frame that is above the one that it changes.
            Some(InPlace::Step(step, place)) if callers.has_caller() => {
                let step = step.clone();
                self.stack.push((place as i64).into());
                self.stack.push(self.stack.slots[place].clone());
                step
            }
            _ => {
                let function = nearest.clause.function.clone();
                self.push_resumption(request, count);
                function
            }
        };
        self.stack.push_all(&handler.captured);
        Ok(self.enter(&function, Mode::Run))
    }

    /// Takes the top `count` segments from under the current frame, and adds them to that as `k`.
    #[inline(always)]
    fn push_resumption(&mut self, request: &Request, count: u32) {
        let stack = &mut self.stack;
        let mut captured = Box::new(Captured {
            segments: SmallVec::new(),
            operation: request.operation.clone(),
            type_arguments: stack.frame()[..request.type_parameters].into(),
        });
        for _ in 0..count {
            let hidden = stack.hidden;
            let (frames, Delimiter { handler, .. }) = stack.take_segment();
            captured.segments.push(Segment {
                handler,
                frames,
                hidden,
            });
        }
        let k = stack.pool.build(|| Object::Resumption(captured));
        stack.push(k);
    }

    /// Puts a `ClauseFrame` under the current one, and hides the handlers of the top `count` segments.
    #[inline(always)]
    fn hide(&mut self, request: &Request, count: u32) -> Go<()> {
        let stack = &mut self.stack;
        let before = std::mem::replace(&mut stack.hidden, count);
        let arguments = stack.frame().len() as Slot;
        let length = ClauseFrame::length(request) as usize;
        stack.top += length;
        stack.reserve(stack.top);
        ClauseFrame::insert(stack.frame_mut(), arguments, request, count, before);
        stack.open_frame(stack.base + length, LEAVE_CLAUSE)
    }

    #[cold]
    fn unhandled(&mut self, constant: &Datum) -> Go {
        let call = Datum::applied(
            constant.clone(),
            self.stack.frame().iter().cloned().collect(),
        );
        let outcome = Outcome::unhandled(call.quote(self.meter)?);
        Ok(self.pause(Pause::Outcome(outcome)))
    }

    /// Runs `k y`, where the current frame holds just `y`.
    pub(super) fn resume(&mut self, k: &dyn Resumption) -> Go {
        let Captured { segments, .. } = (k as &dyn std::any::Any).downcast_ref().expect(PROGRESS);
        // Each `try` in it is entered afresh, and so goes back to the effects' states as they are now.
        let has_try = segments.iter().any(|segment| segment.frames.has_try);
        self.has_try_under_handler |= has_try;
        let snapshot = has_try.then(|| self.states.world().snapshot().into_datum());
        for Segment {
            handler,
            frames,
            hidden,
        } in segments.iter().rev()
        {
            self.stack
                .begin_segment(handler.clone(), Some(frames.clone()), snapshot.clone())?;
            self.stack.hidden = *hidden;
        }
        let result = self.stack.pop();
        Ok(self.stack.return_with(result))
    }
}
