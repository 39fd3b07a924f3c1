//! Entries and commands in, structured replies out. Every front end comes through [`Session::run`].

mod advice;
mod code;
mod coercions;
mod commands;
mod compilation;
mod context;
mod declarations;
mod effects;
mod elaboration;
mod equations;
mod error;
mod evaluation;
mod export;
mod files;
mod host;
mod inspection;
#[cfg(feature = "web")]
mod journal;
mod languages;
mod laws;
mod markdown;
mod names;
mod prelude;
mod proof;
mod questions;
mod recovery;
mod reductions;
mod reload;
mod settings;
mod source;
mod state;
mod stepping;
mod transcript;
mod trials;
mod turn;

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::rc::Rc;

pub use advice::Explanation;
pub use code::Code;
pub use error::{Error, Misuse};
pub use export::{Document, Format};
pub use host::{ErrorContext, File, FileError, Host, Reply, SilentHost, Topic, TraceStep};
pub use laws::Standing;
pub use markdown::{Fence, fences, with_line_feeds};
pub use prelude::FILES as PRELUDE;
pub use proof::{Proof, ProofLine, judgement_text};
pub use settings::{Setting, Settings};
pub use source::{Origin, Source, Sources};
pub use state::State;
#[cfg(feature = "web")]
pub use stepping::next_request;
pub use transcript::{Exchange, transcripts};
pub use turn::Turn;

use crate::effects::{Effect, InvalidEffect};
use crate::eval::Program;
use crate::support::{Halt, SourceId, Watcher};
use crate::syntax::{Entries, Entry, RawEntry};
use stepping::OpenStepper;

/// Definitions, settings and a store, which entries change one after another.
pub struct Session {
    pub state: State,
    /// What `:reset` goes back to.
    initial: State,
    pub sources: Sources,
    program: Rc<RefCell<Program>>,
    pub watcher: Rc<dyn Watcher>,
    /// If this is off, entries are only checked.
    pub evaluates: bool,
    /// The files that are being loaded, outermost first.
    loading: Vec<PathBuf>,
    last_loaded: Vec<PathBuf>,
    loads: Vec<reload::Load>,
    stepper: Option<OpenStepper>,
    /// Whether a stepper stays open when the entries run out, for the front end to give it requests.
    pub keeps_stepper_open: bool,
    /// Whether an error is worth the search for its cause and cure. It is not where nobody reads it.
    pub seeks_cures: bool,
    /// What is left of the budget for finding cures.
    checks_left: usize,
}

/// How a run of entries ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    pub errors: usize,
    pub has_quit: bool,
    pub was_interrupted: bool,
}

impl Summary {
    /// Of this run and the next together.
    fn then(self, next: Summary) -> Summary {
        Summary {
            errors: self.errors + next.errors,
            ..next
        }
    }
}

impl Session {
    pub fn new(
        effects: Vec<Box<dyn Effect>>,
        with_prelude: bool,
        watcher: Rc<dyn Watcher>,
    ) -> Result<Session, InvalidEffect> {
        let mut session = Session::starting_from(State::new()?, Sources::default(), watcher);
        if with_prelude {
            session.load_prelude();
        }
        session.state.finish_setup(effects)?;
        session.settle();
        Ok(session)
    }

    fn starting_from(state: State, sources: Sources, watcher: Rc<dyn Watcher>) -> Session {
        Session {
            initial: state.clone(),
            state,
            sources,
            program: Rc::default(),
            watcher,
            evaluates: true,
            loading: Vec::new(),
            last_loaded: Vec::new(),
            loads: Vec::new(),
            stepper: None,
            keeps_stepper_open: false,
            seeks_cures: true,
            checks_left: advice::CHECKS_FOR_A_RUN,
        }
    }

    /// Makes the present state the one that the session began with. The store must still be empty.
    pub fn settle(&mut self) {
        self.state.begin_journal();
        self.initial = self.state.clone();
    }

    /// Another session that begins as this one did, and shares nothing that changes.
    pub fn sibling(&self, watcher: Rc<dyn Watcher>) -> Session {
        Session::starting_from(self.initial.clone(), self.sources.clone(), watcher)
    }

    /// Runs the entries in turn. An error ends its own entry alone; an interrupt ends them all.
    pub fn run(&mut self, entries: &mut Entries, origin: &Origin, host: &mut dyn Host) -> Summary {
        let mut summary = Summary::default();
        if self.loading.len() <= 1 {
            self.checks_left = advice::CHECKS_FOR_A_RUN;
        }
        while !summary.has_quit
            && !summary.was_interrupted
            && let Some(raw) = entries.next()
        {
            let ran = self.run_entry(&raw, origin, host, |turn, entry| turn.entry(entry));
            summary = summary.then(ran);
            if raw.is_step() && (self.is_stepping() || !self.evaluates) {
                summary.errors += self.take_requests(entries, host);
            }
            if !self.keeps_stepper_open {
                self.close_stepper(host);
            }
        }
        summary
    }

    /// Parses one entry and gives it to `action`.
    pub fn run_entry(
        &mut self,
        raw: &RawEntry,
        origin: &Origin,
        host: &mut dyn Host,
        action: impl FnOnce(&mut Turn, &Entry) -> Result<(), Error>,
    ) -> Summary {
        self.close_stepper(host);
        let source = self.sources.add(raw, origin);
        host.begin(self.sources.get(source));
        host.inspect(raw, source, self);
        let summary = self.attempt(source, host, |turn| {
            let entry = turn
                .parse(raw)
                .map_err(|error| turn.explained(error, raw))?;
            turn.surprises = turn.find_surprises(&entry, raw);
            action(turn, &entry).map_err(|error| turn.explained(turn.excused(error, raw), raw))?;
            // An entry that checks no term has not reported its surprises yet.
            turn.warn(Vec::new());
            Ok(())
        });
        if summary.errors > 0 && !summary.was_interrupted && !self.loading.is_empty() {
            self.attempt(source, &mut SilentHost, |turn| {
                turn.declare_stand_ins(raw);
                Ok(())
            });
        }
        match &mut self.stepper {
            Some(open) => open.unended.push(summary.errors == 0),
            None => host.end(summary.errors == 0),
        }
        summary
    }

    /// All or nothing: if `action` fails, the error is reported and the state is as it was.
    fn attempt(
        &mut self,
        source: SourceId,
        host: &mut dyn Host,
        action: impl FnOnce(&mut Turn) -> Result<(), Error>,
    ) -> Summary {
        let before = self.state.clone();
        let loading = self.loading.len();
        let mut turn = Turn::new(self, host, source);
        let result = catch_unwind(AssertUnwindSafe(|| action(&mut turn)))
            .unwrap_or_else(|panic| Err(Error::bug(&*panic)));
        let result = result.and_then(|()| Ok(turn.meter.status()?));
        let mut summary = turn.summary;
        if let Err(error) = result {
            // Where nothing is run, there is no need to say so.
            if turn.session.evaluates || !matches!(error, Error::NotRun(_)) {
                turn.report(&error);
            }
            summary.errors += 1;
            summary.was_interrupted |= error.halt() == Some(Halt::Interrupted);
        }
        if summary.errors > turn.summary.errors || summary.was_interrupted {
            self.state = before;
            self.loading.truncate(loading);
        }
        summary
    }

    /// Reports an error that arose outside any entry.
    pub fn complain(&mut self, error: Error, host: &mut dyn Host) {
        self.attempt(SourceId::default(), host, |_| Err(error));
    }

    /// Loads files that were named outside any entry. Also says whether all could be read.
    pub fn load(&mut self, paths: &[PathBuf], host: &mut dyn Host) -> (Summary, bool) {
        let mut total = Summary::default();
        let mut are_readable = true;
        for path in paths {
            if total.has_quit || total.was_interrupted {
                break;
            }
            let loaded = self.attempt(SourceId::default(), host, |turn| {
                turn.load_file(path).inspect_err(|_| are_readable = false)
            });
            total = total.then(loaded);
        }
        self.last_loaded = paths.to_vec();
        (total, are_readable)
    }
}
