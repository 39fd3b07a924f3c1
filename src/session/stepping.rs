//! The stepper as part of a session. `:step` opens it, and each request is a call of its own, so
//! the session never waits for its front end.

use super::turn::Done;
use super::{Host, Reply, Session, Summary, Turn};
use crate::calculus::Term;
use crate::reasoning::{Request, Stepper, StepperReply, Tools};
use crate::support::SourceId;
use crate::syntax::Entries;
use crate::typing::Typed;

/// A stepper between two requests.
pub(super) struct OpenStepper {
    stepper: Stepper,
    /// The entry that opened it.
    source: SourceId,
    /// That entry, and those that were loading it, end only when it is closed. For each: has it succeeded so far?
    pub unended: Vec<bool>,
}

impl Turn<'_> {
    /// `:step`
    pub(super) fn open_stepper(&mut self, typed: &Typed) -> Done {
        let mut stepper = Stepper::new(
            self.machine(typed)?,
            typed.ty.clone(),
            self.state().settings.strategy,
        );
        self.answer_request(&mut stepper, &Request::Show)?;
        self.session.stepper = Some(OpenStepper {
            stepper,
            source: self.source,
            unended: Vec::new(),
        });
        Ok(())
    }

    fn answer_request(&mut self, stepper: &mut Stepper, request: &Request) -> Done {
        let type_of = |term: &Term| {
            self.state()
                .checker(&self.meter)
                .type_of(term)
                .ok()
                .map(|typed| typed.ty)
        };
        let tools = Tools {
            meter: &self.meter,
            notation: &self.notation,
            type_of: &type_of,
        };
        let reply = stepper.answer(request, &tools)?;
        self.reply(Reply::Stepper(reply))
    }
}

impl Session {
    /// Whether a stepper is waiting for a request.
    pub fn is_stepping(&self) -> bool {
        self.stepper.is_some()
    }

    /// Gives the open stepper one line. A limit or an interrupt ends that request alone, and the stepper
    /// stays where it got to.
    pub fn request(&mut self, line: &str, host: &mut dyn Host) -> Summary {
        let request = Request::parse(line);
        if request == Some(Request::Quit) {
            self.close_stepper(host);
        }
        let Some(mut open) = self.stepper.take() else {
            return Summary::default();
        };
        let summary = self.attempt(open.source, host, |turn| match &request {
            Some(request) => turn.answer_request(&mut open.stepper, request),
            None => {
                let advice = "that is no request; `help` lists them, and `quit` leaves the stepper";
                turn.reply(Reply::Stepper(StepperReply::Message(advice.into())))
            }
        });
        if summary.errors > 0 {
            open.unended.fill(false);
        }
        self.stepper = Some(open);
        Summary {
            errors: summary.errors,
            ..Summary::default()
        }
    }

    /// Does nothing if none is open.
    pub fn close_stepper(&mut self, host: &mut dyn Host) {
        for succeeded in self
            .stepper
            .take()
            .into_iter()
            .flat_map(|open| open.unended)
        {
            host.end(succeeded);
        }
    }

    /// In a file or a pipe, the lines after `:step` are its requests, up to the first that is none.
    /// Says how many of them failed.
    pub(super) fn take_requests(&mut self, entries: &mut Entries, host: &mut dyn Host) -> usize {
        let mut errors = 0;
        while let Some((line, request)) =
            entries.offer_line(|line| Some((line.to_owned(), Request::parse(line)?)))
        {
            errors += self.request(&line, host).errors;
            if request == Request::Quit {
                break;
            }
        }
        errors
    }
}
