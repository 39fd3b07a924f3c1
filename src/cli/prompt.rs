//! The interactive prompt.

use std::io::IsTerminal;

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{ColorMode, CompletionType, Config, Editor};

use super::assistant::Assistant;
use super::history::History;
use super::status::Status;
use super::streams::Streams;
use super::watch::Watch;
use crate::frontend::{Console, Screen};
use crate::render::Style;
use crate::session::{Origin, Session};
use crate::syntax::{Completeness, Entries, completeness};

pub struct Keyboard {
    editor: Editor<Assistant, FileHistory>,
}

impl Keyboard {
    pub fn new(style: Style) -> rustyline::Result<Keyboard> {
        let config = Config::builder()
            .max_history_size(10_000)?
            .completion_type(CompletionType::List)
            .color_mode(if style.colour {
                ColorMode::Forced
            } else {
                ColorMode::Disabled
            });
        let mut editor = Editor::with_config(config.build())?;
        editor.set_helper(Some(Assistant::new(style)));
        Ok(Keyboard { editor })
    }

    pub fn ask_stepper(&mut self) -> Option<String> {
        self.editor
            .readline("step> ")
            .ok()
            .filter(|line| !matches!(line.trim(), ":q" | ":quit"))
    }

    /// Lines up to the end of an entry, or a pasted block. `None` is Ctrl-D.
    fn read(&mut self) -> rustyline::Result<Option<String>> {
        let mut text = String::new();
        let mut empty_lines = 0;
        loop {
            let line = match self
                .editor
                .readline(if text.is_empty() { "> " } else { "| " })
            {
                Ok(line) => line,
                Err(ReadlineError::Interrupted) => return Ok(Some(String::new())),
                Err(ReadlineError::Eof) => return Ok(Some(text).filter(|text| !text.is_empty())),
                Err(ReadlineError::Io(error))
                    if error.kind() == std::io::ErrorKind::InvalidData =>
                {
                    continue;
                }
                Err(error) => return Err(error),
            };
            empty_lines = if line.trim().is_empty() {
                empty_lines + 1
            } else {
                0
            };
            text.extend([&line, "\n"]);
            let state = self
                .editor
                .helper()
                .and_then(|assistant| assistant.state.as_ref());
            match completeness(&text) {
                Completeness::Complete
                    if empty_lines < 1 && state.is_some_and(|state| state.awaits_and(&text)) => {}
                Completeness::MayGoOn if empty_lines < 1 => {}
                Completeness::Unfinished if empty_lines < 2 => {}
                _ => return Ok(Some(text)),
            }
        }
    }
}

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
        Keyboard::new(streams.result_style()).ok()
    } else {
        None
    };
    let mut keyboard = keyboard.or(opened.as_mut());
    let mut errors = 0;
    while session.is_stepping() {
        streams.flush();
        streams.hide_progress();
        let line = match &mut keyboard {
            Some(keyboard) => keyboard.ask_stepper(),
            None => Watch::waiting(|| std::io::stdin().lines().next()?.ok()),
        };
        match line {
            Some(line) => errors += session.request(&line, console).errors,
            None => session.close_stepper(console),
        }
    }
    errors
}

/// Reads and runs entries until Ctrl-D or `:quit`.
pub fn converse(
    session: &mut Session,
    console: &mut Console,
    streams: &Streams,
    watch: &Watch,
) -> Status {
    let unusable =
        |error: ReadlineError| streams.refuse(&format!("cannot read the terminal: {error}"));
    let mut keyboard = match Keyboard::new(streams.result_style()) {
        Ok(keyboard) => keyboard,
        Err(error) => return unusable(error),
    };
    let mut history = History::open(&mut keyboard.editor, streams);
    streams.complain(concat!(
        "moggi ",
        env!("CARGO_PKG_VERSION"),
        ". Type a term, :help for help, or Ctrl-D to leave.\n"
    ));
    Watch::catch_interrupts();
    loop {
        streams.flush();
        keyboard
            .editor
            .helper_mut()
            .into_iter()
            .for_each(|assistant| assistant.state = Some(session.state.clone()));
        let text = match keyboard.read() {
            Ok(Some(text)) => text,
            Ok(None) => return Status::Success,
            Err(error) => return unusable(error),
        };
        history.add(text.trim_end(), &mut keyboard.editor, streams);
        watch.forget_interrupt();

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
