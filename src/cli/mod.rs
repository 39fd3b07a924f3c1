//! Flags, files, the prompt and colour: the only part that does I/O.
#![allow(clippy::disallowed_methods, clippy::disallowed_macros, clippy::disallowed_types)]

mod arguments;
mod class;
mod completion;
mod console;
mod disk;
mod heap;
mod highlight;
mod history;
mod lab;
mod pipe;
mod prompt;
mod streams;
mod transcript;
mod watch;

use std::io::IsTerminal;
use std::path::PathBuf;
use std::process::ExitCode;
use std::rc::Rc;

use clap::{CommandFactory, Parser};

pub use console::Console;
pub use heap::{Allocator, in_use as heap_in_use};

use crate::effects::Effect;
use crate::session::{Error, Origin, Session, Setting, Summary};
use crate::syntax::Entries;
use arguments::{Arguments, Call, Options};
use streams::Streams;
use watch::Watch;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success = 0,
    EntryFailed = 1,
    WrongCall = 2,
    Interrupted = 130,
}

impl From<Summary> for Status {
    fn from(summary: Summary) -> Status {
        match summary {
            Summary { was_interrupted: true, .. } => Status::Interrupted,
            Summary { errors: 0, .. } => Status::Success,
            _ => Status::EntryFailed,
        }
    }
}

/// The `moggi` program, with these effects beside the built-in ones.
pub fn main(effects: Vec<Box<dyn Effect>>) -> ExitCode {
    let arguments = Arguments::parse();
    let streams = Rc::new(Streams::standard(arguments.options.color));
    // A panic in an entry is reported as its error.
    std::panic::set_hook(Box::new(|panic| {
        if std::env::var_os("RUST_BACKTRACE").is_some() {
            eprintln!("{panic}");
        }
    }));
    let status = run(arguments, effects, &streams);
    streams.flush();
    ExitCode::from(status as u8)
}

fn run(
    Arguments { call, files, entries, options }: Arguments,
    effects: Vec<Box<dyn Effect>>,
    streams: &Rc<Streams>,
) -> Status {
    if let Some(Call::Completions { shell }) = call {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Arguments::command(), "moggi", &mut script);
        streams.print(&String::from_utf8_lossy(&script));
        return Status::Success;
    }
    if let Some(Call::Lab(call)) = call {
        return lab::run(call, options.json, streams).unwrap_or_else(|reason| streams.refuse(&reason));
    }
    let watch = Rc::new(Watch::new(streams.clone(), options.timeout));
    // It is never dropped: the system frees a large session faster than its destructors would.
    let session = match Session::new(effects, !options.no_prelude, watch.clone()) {
        Ok(session) => Box::leak(Box::new(session)),
        Err(invalid) => return streams.refuse(&invalid.to_string()),
    };
    let console = &mut Console::new(streams.clone(), options.json);
    if let Err(error) = configure(session, &options) {
        session.complain(error, console);
        return Status::WrongCall;
    }
    match call {
        Some(Call::Run { files }) => load(session, &files, console).0,
        Some(Call::Check { files }) => {
            (session.evaluates, console.is_quiet) = (false, true);
            load(session, &files, console).0
        }
        Some(Call::Test { files, update }) => transcript::test(session, &files, update, console),
        Some(Call::Completions { .. } | Call::Lab(_)) => Status::Success,
        None => {
            let is_interactive = entries.is_empty() && std::io::stdin().is_terminal();
            let (status, summary) = load(session, &files, console);
            if summary.has_quit || status >= Status::WrongCall && !is_interactive {
                status
            } else if is_interactive {
                prompt::converse(session, console, &watch)
            } else if entries.is_empty() {
                status.max(pipe::read(session, console))
            } else {
                status.max(run_arguments(session, &entries, console))
            }
        }
    }
}

fn configure(session: &mut Session, options: &Options) -> Result<(), Error> {
    let state = &mut session.state;
    options.effects.iter().try_for_each(|list| state.effects.restack(list))?;
    state.settings.unicode = options.unicode;
    for (name, value) in &options.settings {
        state.settings.set(Setting::named(name)?, value)?;
    }
    session.settle();
    Ok(())
}

fn load(session: &mut Session, files: &[PathBuf], console: &mut Console) -> (Status, Summary) {
    let (summary, are_readable) = session.load(files, console);
    (if are_readable { summary.into() } else { Status::WrongCall }, summary)
}

fn run_arguments(session: &mut Session, entries: &[String], console: &mut Console) -> Status {
    console.reads_requests = true;
    let mut status = Status::Success;
    for entry in entries {
        let summary = session.run(&mut Entries::of(entry), &Origin::Stream("<argument>"), console);
        status = status.max(summary.into());
        if summary.has_quit || summary.was_interrupted {
            break;
        }
    }
    status
}
