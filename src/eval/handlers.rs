//! Handlers of declared operations.
//!
//! Each handler begins a new segment of the stack, and keeps the frozen frames below it. To capture a resumption is
//! to take the segments above its handler, and to call one is to put them back. Neither looks at their frames.

use std::rc::Rc;

use smallvec::SmallVec;

use super::contexts::Contexts;
use super::fault::{Go, PROGRESS};
use super::instruction::{LEAVE_SEGMENT, Mode};
use super::stack::{Delimiter, Frozen};
use super::thread::{Pause, Thread};
use crate::calculus::{Clause, Constant, Handler, Kind, PatternKind, Term, Type, resumption};
use crate::effects::Outcome;
use crate::support::Halt;
use crate::values::{Data, Datum, Object, Quote, Resumption, Template, with_values};

/// What all uses of one `try t catch {...}` in the source share.
pub struct HandlerCode {
    /// Its source is the handler around `{}`. The clauses are functions that capture just what it does.
    pub template: Rc<Template>,
    clauses: Vec<(Option<Rc<Constant>>, Rc<Template>)>,
    contexts: Contexts,
}

impl HandlerCode {
    pub fn new(handler: &Handler, contexts: &Contexts) -> HandlerCode {
        let template = super::program::thunk(&handler.around(Term::unit()));
        let function = |clause: &Clause| {
            let operation = match clause.operation.as_ref().map(Term::kind) {
                Some(Kind::Constant(operation)) => Some(operation.clone()),
                _ => None,
            };
            let arity = clause.type_names.len() + clause.parameters.len();
            (
                operation,
                Rc::new(Template::new(
                    as_function(clause),
                    template.captured.clone(),
                    arity,
                )),
            )
        };
        let clauses = handler.clauses.iter().map(function).collect();
        HandlerCode {
            template,
            clauses,
            contexts: contexts.clone(),
        }
    }

    /// The clause for an operation, or for `None` the result clause.
    #[inline]
    fn clause(&self, operation: Option<&Rc<Constant>>) -> Option<&Rc<Template>> {
        let wanted = operation.map(Rc::as_ptr);
        self.clauses
            .iter()
            .find(|(handled, _)| handled.as_ref().map(Rc::as_ptr) == wanted)
            .map(|(_, clause)| clause)
    }
}

/// `/\X. \x1 ... xn. body`. The types of the parameters are never looked at.
fn as_function(clause: &Clause) -> Term {
    let count = clause.parameters.len() as u32;
    let mut body = clause.body.clone();
    if !clause
        .parameters
        .iter()
        .all(|pattern| matches!(pattern.kind(), PatternKind::Variable(_)))
    {
        let bound = clause.binds().terms;
        let past_parameters = |index| Term::var(if index < bound { index } else { index + count });
        body = clause.unpacking(
            (0..count).rev().map(Term::var).collect(),
            body.substitute(Some(&past_parameters), None),
        );
    }
    let function = (0..count).fold(body, |body, _| Term::lambda("x", Type::top(), body));
    clause.type_names.iter().fold(function, |body, _| {
        Term::type_lambda("X", Type::top(), body)
    })
}

/// A handler with the values that its clauses use.
pub struct Installed {
    pub code: Rc<HandlerCode>,
    pub captured: Data,
}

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
            let body = contexts.fill(frames, term, quote)?;
            term = with_values(
                &template.source,
                &template.captured,
                &handler.captured,
                quote,
            )?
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
        Ok(self.enter(clause, Mode::Run))
    }

    /// The rule `handle`. The current frame holds the arguments of `operation`, which is `constant`.
    pub(super) fn request(&mut self, constant: &Datum, operation: &Rc<Constant>) -> Go {
        self.count_call()?;
        let mut segments = SmallVec::<[Segment; 1]>::new();
        let (handler, clause) = loop {
            let Some((frames, Delimiter { handler, .. })) = self.stack.take_segment() else {
                return self.unhandled(constant);
            };
            let clause = handler.code.clause(Some(operation)).cloned();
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
        let call = Datum::from(Object::Applied(
            constant.clone(),
            self.stack.frame().iter().cloned().collect(),
            None,
        ));
        let outcome = Outcome::unhandled(call.quote(self.meter)?);
        Ok(self.pause(Pause::Outcome(outcome)))
    }

    /// Runs `k y`, where the current frame holds just `y`.
    pub(super) fn resume(&mut self, k: &dyn Resumption) -> Go {
        let Captured { segments, .. } = (k as &dyn std::any::Any).downcast_ref().expect(PROGRESS);
        // Each `try` in it is entered afresh, and so goes back to the effects' states as they are now.
        let has_try = segments.iter().any(|segment| segment.frames.has_try);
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
