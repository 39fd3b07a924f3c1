//! Flags, files, the prompt and colour: the only part that does I/O.
#![allow(
    clippy::disallowed_methods,
    clippy::disallowed_macros,
    clippy::disallowed_types
)]

mod arguments;
mod assistant;
mod autograder;
mod class;
mod disk;
mod heap;
mod history;
mod interrupt;
mod keyboard;
mod keys;
mod lab;
mod lab_search;
mod lsp;
mod pipe;
mod prompt;
mod status;
mod streams;
mod terminal;
mod transcript;
mod watch;
#[cfg(windows)]
mod wildcards;
#[cfg(windows)]
mod windows_console;

use std::io::IsTerminal;
use std::path::PathBuf;
use std::process::ExitCode;
use std::rc::Rc;

use clap::CommandFactory;

pub use heap::Allocator;

use crate::effects::Effect;
use crate::frontend::Console;
use crate::frontend::Screen;
use crate::session::{Error, Origin, Session, Setting, Summary};
use crate::support::on_fresh_stack;
use crate::syntax::Entries;
use arguments::{Arguments, Call, FilesCall, Options};
use disk::Disk;
use status::Status;
use streams::Streams;
use watch::Watch;

/// The `moggi` program, with these effects beside the built-in ones.
pub fn main(effects: Vec<Box<dyn Effect>>) -> ExitCode {
    let arguments = Arguments::of_this_call();
    let streams = Rc::new(Streams::standard(arguments.options.color));
    // A panic in an entry is reported as its error.
    std::panic::set_hook(Box::new(|panic| {
        if std::env::var_os("RUST_BACKTRACE").is_some() {
            eprintln!("{panic}");
        }
    }));
    let work = || run(arguments, effects, &streams);
    // On Windows the main thread's own stack has only 1 MiB.
    let status = if cfg!(windows) {
        on_fresh_stack(work)
    } else {
        work()
    };
    streams.flush();
    ExitCode::from(status as u8)
}

fn run(
    Arguments {
        call,
        files,
        entries,
        options,
    }: Arguments,
    effects: Vec<Box<dyn Effect>>,
    streams: &Rc<Streams>,
) -> Status {
    let is_server = matches!(call, Some(Call::Lsp { .. }));
    let call = match call {
        Some(Call::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "moggi", &mut script);
            streams.print(&String::from_utf8_lossy(&script));
            return Status::Success;
        }
        Some(Call::Lab(call)) => {
            return lab::run(call, options.json, streams)
                .unwrap_or_else(|reason| streams.refuse(&reason));
        }
        Some(Call::Files(call)) => Some(call),
        Some(Call::Lsp { .. }) | None => None,
    };
    let watch = Rc::new(Watch::new(streams.clone(), options.timeout));
    // It is never dropped: the system frees a large session faster than its destructors would.
    let session = match Session::new(effects, !options.no_prelude, watch) {
        Ok(session) => Box::leak(Box::new(session)),
        Err(invalid) => return streams.refuse(&invalid.to_string()),
    };
    let console = &mut Console::new(streams.clone(), Rc::new(Disk), options.json);
    if let Err(error) = configure(session, &options) {
        session.complain(error, console);
        return Status::WrongCall;
    }
    if is_server {
        return lsp::serve(session, options.timeout);
    }
    let is_terminal = std::io::stdin().is_terminal();
    session.keeps_stepper_open = is_terminal;
    match call {
        Some(FilesCall::Run { files }) => load(session, &files, console, streams).0,
        Some(FilesCall::Check { files }) => {
            session.evaluates = false;
            console.is_quiet = true;
            load(session, &files, console, streams).0
        }
        Some(FilesCall::Test { files, update }) => {
            transcript::test(session, &files, update, console, streams)
        }
        None => {
            let is_interactive = entries.is_empty() && is_terminal;
            let (status, summary) = load(session, &files, console, streams);
            if summary.has_quit || status >= Status::WrongCall && !is_interactive {
                status
            } else if is_interactive {
                prompt::converse(session, console, streams)
            } else if entries.is_empty() {
                status.max(pipe::read(session, console, streams))
            } else {
                status.max(run_arguments(session, &entries, console, streams))
            }
        }
    }
}

fn configure(session: &mut Session, options: &Options) -> Result<(), Error> {
    let state = &mut session.state;
    if let Some(list) = &options.effects {
        state.effects.restack(list)?;
    }
    state.settings.unicode = options.unicode;
    for (name, value) in &options.settings {
        state.settings.set(Setting::named(name)?, value)?;
    }
    session.settle();
    Ok(())
}

fn load(
    session: &mut Session,
    files: &[PathBuf],
    console: &mut Console,
    streams: &Streams,
) -> (Status, Summary) {
    let (mut summary, are_readable) = session.load(files, console);
    summary.errors += prompt::serve_stepper(session, console, streams, None);
    if are_readable {
        (summary.into(), summary)
    } else {
        (Status::WrongCall, summary)
    }
}

fn run_arguments(
    session: &mut Session,
    entries: &[String],
    console: &mut Console,
    streams: &Streams,
) -> Status {
    // Standard input is free for the stepper's requests, even if it is no terminal.
    session.keeps_stepper_open = true;
    let mut status = Status::Success;
    for entry in entries {
        let mut summary = session.run(
            &mut Entries::of(entry),
            &Origin::Stream("<argument>"),
            console,
        );
        summary.errors += prompt::serve_stepper(session, console, streams, None);
        status = status.max(summary.into());
        if summary.has_quit || summary.was_interrupted {
            break;
        }
    }
    status
}
