//! The stepper as part of a session. `:step` opens it, and each request is a call of its own, so
//! the session never waits for its front end.

use super::turn::Done;
use super::{Host, Origin, Reply, Session, Summary, Turn};
use crate::calculus::{Kind, Term};
use crate::reasoning::{Request, Stepper, StepperReply, Tools};
use crate::support::SourceId;
use crate::syntax::{Command, Entries, Entry, RawEntry, Syntax, TermVerb, WordsVerb};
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
        self.answer_request(&mut stepper, &Request::Forward(0))?;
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
            is_prelude: &|term| self.is_prelude(term),
        };
        let reply = stepper.answer(request, &tools)?;
        self.reply(Reply::Stepper(reply))
    }

    fn is_prelude(&self, term: &Term) -> bool {
        let Kind::Defined(definition) = term.kind() else {
            return false;
        };
        let name = &definition.name;
        // The other languages make their own copies of the prelude's functions, which have no source.
        !self.session.sources.get(name.span().source).is_users()
            && self.session.initial.scope.terms.contains_key(name)
    }

    fn advise(&mut self, advice: &str) -> Done {
        self.reply(Reply::Stepper(StepperReply::Message(advice.into())))
    }
}

/// Whether an entry can run while a stepper is open: it must leave the names and the effects as they are.
fn may_run_in_stepper(entry: &Entry) -> bool {
    use WordsVerb::{Effects, Lab, Lang, Load, Reload, Reset};
    match entry {
        Entry::Command(Command::Words(Effects | Lang, words)) => words.bare().is_empty(),
        Entry::Command(
            Command::Words(Load | Reload | Reset | Lab, _)
            | Command::Term(TermVerb::Step, _)
            | Command::Answer,
        ) => false,
        Entry::Command(_) => true,
        _ => false,
    }
}

/// Takes the next line if it is a request to the stepper, and gives it both as text and as parsed.
pub fn next_request(entries: &mut Entries) -> Option<(String, Request)> {
    entries.offer_line(|line| Some((line.to_owned(), Request::parse(line)?)))
}

impl Session {
    /// Whether a stepper is waiting for a request.
    pub fn is_stepping(&self) -> bool {
        self.stepper.is_some()
    }

    /// Gives the open stepper one line. A limit or an interrupt ends that request alone, and the stepper
    /// stays where it got to.
    pub fn request(&mut self, line: &str, host: &mut dyn Host) -> Summary {
        let Some(mut open) = self.stepper.take() else {
            return Summary::default();
        };
        let request = if line.trim_start().starts_with(':') {
            Some(Request::Command(line.to_owned()))
        } else {
            Request::parse(line)
        };
        let summary = match request {
            Some(Request::Quit) => Summary {
                has_quit: true,
                ..Summary::default()
            },
            Some(Request::Command(text)) => self.run_all_in_stepper(&text, &open, host),
            Some(request) => self.attempt(open.source, host, |turn| {
                turn.answer_request(&mut open.stepper, &request)
            }),
            None => self.attempt(open.source, host, |turn| {
                turn.advise("that is no request; `help` lists them, and `quit` leaves the stepper")
            }),
        };
        if summary.errors > 0 {
            open.unended.fill(false);
        }
        self.stepper = Some(open);
        if summary.has_quit {
            self.close_stepper(host);
        }
        Summary {
            errors: summary.errors,
            ..Summary::default()
        }
    }

    fn run_all_in_stepper(
        &mut self,
        text: &str,
        open: &OpenStepper,
        host: &mut dyn Host,
    ) -> Summary {
        let mut summary = Summary::default();
        for raw in Entries::of(text) {
            summary = summary.then(self.run_in_stepper(&raw, open, host));
            if summary.has_quit || summary.was_interrupted {
                break;
            }
        }
        summary
    }

    /// Runs a command with the store as the stepper has it. Only a changed setting lasts.
    fn run_in_stepper(
        &mut self,
        raw: &RawEntry,
        open: &OpenStepper,
        host: &mut dyn Host,
    ) -> Summary {
        let syntax = raw.command();
        if matches!(syntax, Some(Syntax::Term(TermVerb::Type))) && raw.lexemes.len() == 1 {
            return self.attempt(open.source, host, |turn| {
                turn.reply(Reply::Type(turn.notation.ty(open.stepper.ty())))
            });
        }
        let is_about_session = matches!(
            syntax,
            Some(Syntax::Words(WordsVerb::Set | WordsVerb::Save { .. }))
        );
        let outside = self.state.clone();
        if !is_about_session {
            self.state.effects = open.stepper.effects();
            // The steps so far may have stored a declared constant.
            self.state.is_symbolic = true;
        }
        let summary = self.run_entry(raw, &Origin::Stream("<stepper>"), host, |turn, entry| {
            if may_run_in_stepper(entry) {
                turn.entry(entry)
            } else {
                turn.advise("that cannot be done in the stepper; `quit` leaves it")
            }
        });
        if !is_about_session {
            self.state = outside;
        }
        summary
    }

    /// Does nothing if none is open.
    pub fn close_stepper(&mut self, host: &mut dyn Host) {
        if let Some(open) = self.stepper.take() {
            for succeeded in open.unended {
                host.end(succeeded);
            }
        }
    }

    /// In a file or a pipe, the lines after `:step` are its requests, up to the first that is none.
    /// Says how many of them failed.
    pub(super) fn take_requests(&mut self, entries: &mut Entries, host: &mut dyn Host) -> usize {
        let mut errors = 0;
        while let Some((line, request)) = next_request(entries) {
            let was_stepping = self.is_stepping();
            errors += self.request(&line, host).errors;
            if request == Request::Quit || was_stepping && !self.is_stepping() {
                break;
            }
        }
        errors
    }
}
