//! Standard output and standard error, kept in order.

use std::cell::{Cell, RefCell};
use std::io::{ErrorKind, IsTerminal, Write};

use clap::ColorChoice;

use super::status::Status;
use crate::frontend::Screen;
use crate::render::{Style, defused};

#[derive(Default)]
pub struct Streams {
    out: Stream,
    err: Stream,
    buffer: RefCell<String>,
    is_mid_line: Cell<bool>,
    shows_progress: Cell<bool>,
}

#[derive(Clone, Copy, Default)]
struct Stream {
    colour: bool,
    is_terminal: bool,
}

const BUFFER: usize = 32 << 10;

impl Streams {
    pub fn standard(choice: ColorChoice) -> Streams {
        let is_wanted =
            std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()) && !is_dumb();
        let kind = |is_terminal| Stream {
            colour: choice == ColorChoice::Always
                || choice == ColorChoice::Auto && is_wanted && is_terminal,
            is_terminal,
        };
        // From here on each `Style` decides, for `colored`, ariadne and rustyline alike.
        colored::control::set_override(true);
        #[cfg(windows)]
        let _ = colored::control::set_virtual_terminal(true);
        let out = kind(std::io::stdout().is_terminal());
        let err = kind(std::io::stderr().is_terminal());
        Streams {
            out,
            err,
            ..Streams::default()
        }
    }

    fn style(
        Stream {
            colour,
            is_terminal,
        }: Stream,
    ) -> Style {
        let measure = || {
            terminal_size::terminal_size().map_or((80, 24), |(width, height)| {
                (width.0.into(), height.0.into())
            })
        };
        let (width, height) = is_terminal.then(measure).unzip();
        Style {
            colour,
            width,
            height,
        }
    }

    /// The terminal has echoed something, such as `^C`.
    pub fn note_echo(&self) {
        self.is_mid_line
            .set(self.is_mid_line.get() || self.out.is_terminal);
    }

    /// Says why a call of the program is refused.
    pub fn refuse(&self, reason: &str) -> Status {
        self.complain(&format!("[command] Error: {}\n", defused(reason)));
        Status::WrongCall
    }

    pub fn flush(&self) {
        if self.buffer.borrow().is_empty() {
            return;
        }
        self.hide_progress();
        let text = self.buffer.take();
        let mut out = std::io::stdout().lock();
        match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
            Ok(()) => {}
            Err(error) if error.kind() == ErrorKind::BrokenPipe => std::process::exit(0),
            Err(error) => {
                self.is_mid_line.set(false);
                std::process::exit(self.refuse(&format!("cannot write the output: {error}")) as i32)
            }
        }
    }

    /// Shows a passing line, if there is a terminal and the line is free.
    pub fn show_progress(&self, text: &str) {
        if let Some(width) = self
            .diagnostic_style()
            .width
            .filter(|_| !(is_dumb() || self.is_mid_line.get() && self.out.is_terminal))
        {
            self.shows_progress.set(true);
            let _ = write!(
                std::io::stderr(),
                "\r{}\x1b[K",
                text.chars()
                    .take(width.saturating_sub(1))
                    .collect::<String>()
            );
        }
    }

    pub fn hide_progress(&self) {
        if self.shows_progress.replace(false) {
            let _ = write!(std::io::stderr(), "\r\x1b[K");
        }
    }
}

impl Screen for Streams {
    fn print(&self, text: &str) {
        if text.is_empty() {
            return;
        }
        self.is_mid_line.set(!text.ends_with('\n'));
        self.buffer.borrow_mut().push_str(text);
        if self.buffer.borrow().len() > BUFFER {
            self.flush();
        }
    }

    fn complain(&self, text: &str) {
        self.end_line();
        self.flush();
        self.hide_progress();
        // If even this stream is gone, there is nobody left to tell.
        let _ = std::io::stderr().write_all(text.as_bytes());
    }

    fn end_line(&self) {
        if self.is_mid_line.get() {
            self.print("\n");
        }
    }

    fn end_entry(&self) {
        self.end_line();
        self.hide_progress();
    }

    fn result_style(&self) -> Style {
        Streams::style(self.out)
    }

    fn diagnostic_style(&self) -> Style {
        Streams::style(self.err)
    }
}

fn is_dumb() -> bool {
    std::env::var_os("TERM").is_some_and(|name| name == "dumb")
}
