//! Handlers of declared operations.
//!
//! Each handler begins a new segment of the stack, and keeps the frozen frames below it. To capture a resumption is
//! to take the segments above its handler, and to call one is to put them back. Neither looks at their frames.

use std::rc::Rc;

use smallvec::SmallVec;

use super::clauses::{HandlerCode, Installed};
use super::fault::{Go, PROGRESS};
use super::frames::{LEAVE_SEGMENT, Mode};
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
}

/// A resumption: the segments from an operation down to its handler, innermost first.
struct Captured {
    segments: SmallVec<[Segment; 1]>,
    operation: Rc<Constant>,
    type_arguments: Box<[Datum]>,
}

impl Resumption for Captured {
    fn quote(&self, quote: Quote) -> Result<Term, Halt> {
        let mut term = Term::var(0).returned();
        for Segment { handler, frames } in &self.segments {
            let HandlerCode {
                template, contexts, ..
            } = &*handler.code;
            let body = contexts.fill(frames.iter(), term, quote)?;
            term = template
                .quote(&handler.captured, quote)?
                .with_children([body]);
        }
        let types: Vec<_> = self
            .type_arguments
            .iter()
            .filter_map(Datum::ty)
            .cloned()
            .collect();
        Ok(resumption(&self.operation, &types, term))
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

    /// The rule `handle`. The current frame holds the arguments of the operation, which is `constant`.
    pub(super) fn request(&mut self, constant: &Datum) -> Go {
        self.count_call()?;
        let Some(Object::Named(name, _)) = constant.object() else {
            unreachable!("{PROGRESS}")
        };
        let Kind::Constant(operation) = name.kind() else {
            unreachable!("{PROGRESS}")
        };
        // A clause that only works out an answer is an ordinary call. That would not enter a `try` afresh, though.
        let nearest = self
            .stack
            .delimiters
            .iter()
            .find_map(|Delimiter { handler, .. }| {
                Some((handler, handler.code.clause(Some(operation))?))
            });
        if let Some((handler, clause)) = nearest.filter(|_| !self.has_try_under_handler)
            && let Some(answer) = clause.answer.clone()
        {
            self.stack.slots.extend_from_slice(&handler.captured);
            return Ok(self.enter(&answer, Mode::Run));
        }
        let mut segments = SmallVec::<[Segment; 1]>::new();
        let (handler, clause) = loop {
            let Some((frames, Delimiter { handler, .. })) = self.stack.take_segment() else {
                return self.unhandled(constant);
            };
            let clause = handler
                .code
                .clause(Some(operation))
                .map(|clause| clause.function.clone());
            segments.push(Segment {
                handler: handler.clone(),
                frames,
            });
            if let Some(clause) = clause {
                break (handler, clause);
            }
        };
        let types = operation.signature().expect(PROGRESS).type_parameters;
        let captured = Captured {
            segments,
            operation: operation.clone(),
            type_arguments: self.stack.frame()[..types].into(),
        };
        self.stack
            .push(Datum::built(|| Object::Resumption(Box::new(captured))));
        self.stack.push_all(&handler.captured);
        Ok(self.enter(&clause, Mode::Run))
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
        for Segment { handler, frames } in segments.iter().rev() {
            self.stack
                .begin_segment(handler.clone(), snapshot.clone())?;
            self.stack.set_frozen(Some(frames.clone()));
        }
        let result = self.stack.pop();
        Ok(self.stack.return_with(result))
    }
}
