//! The interactive prompt.

use std::io::IsTerminal;

use rustyline::error::ReadlineError;

use super::history::History;
use super::interrupt;
use super::keyboard::Keyboard;
use super::status::Status;
use super::streams::Streams;
use crate::frontend::Console;
use crate::session::{Origin, Session};
use crate::syntax::Entries;

/// Gives an open stepper its requests from standard input, until it is closed. Says how many of them failed.
pub fn serve_stepper(
    session: &mut Session,
    console: &mut Console,
    streams: &Streams,
    keyboard: Option<&mut Keyboard>,
) -> usize {
    let needs_keyboard =
        session.is_stepping() && keyboard.is_none() && std::io::stdin().is_terminal();
    let mut opened = if needs_keyboard {
        Keyboard::new(streams.prompt_style()).ok()
    } else {
        None
    };
    let mut keyboard = keyboard.or(opened.as_mut());
    let mut errors = 0;
    while session.is_stepping() {
        streams.await_input();
        let line = match &mut keyboard {
            Some(keyboard) => {
                keyboard.learn(&session.state);
                interrupt::take();
                keyboard.read_request()
            }
            None => interrupt::fatal_during(|| std::io::stdin().lines().next()?.ok()),
        };
        match line {
            Some(line) => errors += session.request(&line, console).errors,
            None => session.close_stepper(console),
        }
    }
    errors
}

/// Reads and runs entries until Ctrl-D or `:quit`.
pub fn converse(session: &mut Session, console: &mut Console, streams: &Streams) -> Status {
    let unusable =
        |error: ReadlineError| streams.refuse(&format!("cannot read the terminal: {error}"));
    let mut keyboard = match Keyboard::new(streams.prompt_style()) {
        Ok(keyboard) => keyboard,
        Err(error) => return unusable(error),
    };
    let mut history = History::open(&mut keyboard.editor, streams);
    streams.remark(concat!(
        "moggi ",
        env!("CARGO_PKG_VERSION"),
        ". Type a term, :help for help, or Ctrl-D to leave.\n"
    ));
    interrupt::catch();
    loop {
        streams.await_input();
        keyboard.learn(&session.state);
        // A Ctrl-C that came too late for the last entry is not meant for the next.
        interrupt::take();
        let text = match keyboard.read_entry(console.take_opening()) {
            Ok(Some(text)) => text,
            Ok(None) => return Status::Success,
            Err(error) => return unusable(error),
        };
        history.add(text.trim_end(), &mut keyboard.editor, streams);

        let summary = session.run(
            &mut Entries::of(text.trim_end()),
            &Origin::Stream("<prompt>"),
            console,
        );
        serve_stepper(session, console, streams, Some(&mut keyboard));
        if summary.has_quit {
            return Status::Success;
        }
    }
}
