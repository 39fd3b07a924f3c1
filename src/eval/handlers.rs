//! Handlers of declared operations.
//!
//! Each handler begins a new segment of the stack, and keeps the frozen frames below it. To capture a resumption is
//! to take the segments above its handler, and to call one is to put them back. Neither looks at their frames.
//!
//! A clause that ends by resuming captures nothing. It runs on top of the stack as an ordinary call, and meanwhile
//! the handlers from there down to its own are hidden.

use std::rc::Rc;

use smallvec::SmallVec;

use super::clauses::{ClauseCode, Installed, with_resumption};
use super::fault::{Go, PROGRESS};
use super::frames::{LEAVE_CLAUSE, LEAVE_SEGMENT, Mode};
use super::stack::{Delimiter, Frozen};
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
    #[inline]
    pub fn of(slots: &'f [Datum]) -> Self {
        let [type_arguments @ .., operation, hides, before] = slots else {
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

impl Thread<'_> {
    /// Begins a segment in place of the current frame, which is empty.
    pub(super) fn install(&mut self, handler: Installed) -> Go<()> {
        self.stack.begin_segment(Rc::new(handler), None)?;
        self.stack.open_frame(0, LEAVE_SEGMENT)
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

    /// The nearest handler for an operation that is not hidden, its clause, and the number of segments down to it.
    #[inline]
    fn nearest(&self, operation: &Rc<Constant>) -> Option<(&Rc<Installed>, &ClauseCode, u32)> {
        let mut hidden = self.stack.hidden;
        for (count, delimiter) in (1..).zip(self.stack.delimiters.iter()) {
            if hidden > 0 {
                hidden -= 1;
            } else if let Some(clause) = delimiter.handler.code.clause(Some(operation)) {
                return Some((&delimiter.handler, clause, count));
            }
            // The next segment may hide handlers too, and those may reach further down.
            hidden = hidden.max(delimiter.hidden);
        }
        None
    }

    /// The rule `handle`. The current frame holds the arguments of the operation, which is `constant`.
    pub(super) fn request(&mut self, constant: &Datum) -> Go {
        self.count_call()?;
        let operation = operation_of(constant);
        let Some((handler, clause, count)) = self.nearest(operation) else {
            return self.unhandled(constant);
        };
        let types = operation.signature().expect(PROGRESS).type_parameters;
        // In place, a `try` among the hidden frames would be neither left nor entered afresh.
        let answer = clause
            .answer
            .clone()
            .filter(|_| !self.has_try_under_handler);
        let function = answer.clone().unwrap_or_else(|| clause.function.clone());
        let handler = handler.clone();
        if answer.is_some() {
            self.hide(constant, types, count)?;
        } else {
            let mut segments = SmallVec::new();
            for _ in 0..count {
                let hidden = self.stack.hidden;
                let (frames, Delimiter { handler, .. }) = self.stack.take_segment();
                segments.push(Segment {
                    handler,
                    frames,
                    hidden,
                });
            }
            let captured = Captured {
                segments,
                operation: constant.clone(),
                type_arguments: self.stack.frame()[..types].into(),
            };
            self.stack
                .push(Datum::built(|| Object::Resumption(Box::new(captured))));
        }
        self.stack.push_all(&handler.captured);
        Ok(self.enter(&function, Mode::Run))
    }

    /// Puts a `ClauseFrame` under the current one, and hides the handlers of the top `count` segments.
    #[inline]
    fn hide(&mut self, constant: &Datum, types: usize, count: u32) -> Go<()> {
        let stack = &mut self.stack;
        let arguments = stack.frame().len() as u32;
        let before = std::mem::replace(&mut stack.hidden, count);
        let given: SmallVec<[Datum; 4]> = (0..arguments)
            .map(|slot| {
                if (slot as usize) < types {
                    stack.get(slot).clone()
                } else {
                    stack.take(slot)
                }
            })
            .collect();
        stack.truncate(stack.base + types);
        stack.push(constant.clone());
        stack.push(i64::from(count).into());
        stack.push(i64::from(before).into());
        stack.open_frame(stack.slots.len(), LEAVE_CLAUSE)?;
        given.into_iter().for_each(|argument| stack.push(argument));
        Ok(())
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
        let snapshot = has_try.then(|| self.world.snapshot().into_datum());
        for Segment {
            handler,
            frames,
            hidden,
        } in segments.iter().rev()
        {
            self.stack
                .begin_segment(handler.clone(), snapshot.clone())?;
            self.stack.set_frozen(Some(frames.clone()));
            self.stack.hidden = *hidden;
        }
        let result = self.stack.pop();
        Ok(self.stack.return_with(result))
    }
}
