//! Standard output and standard error, kept in order.

use std::cell::{Cell, RefCell};
use std::io::{ErrorKind, IsTerminal, Write};

use clap::ColorChoice;

use super::interrupt;
use super::status::Status;
use crate::frontend::Screen;
use crate::render::{Style, defused};

#[derive(Default)]
pub struct Streams {
    out: Stream,
    err: Stream,
    /// The terminal that is typed at, if there is one.
    prompt: Stream,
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
/// A terminal gets this much at a time, so that Ctrl-C can come in between.
const PIECE: usize = 1 << 10;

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
        let _ = super::windows_console::enable_escapes();
        let out = kind(std::io::stdout().is_terminal());
        let err = kind(std::io::stderr().is_terminal());
        Streams {
            out,
            err,
            prompt: kind(true),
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
        if self.out.is_terminal {
            self.is_mid_line.set(true);
        } else if self.err.is_terminal && !self.shows_progress.get() {
            let _ = writeln!(std::io::stderr());
        }
    }

    /// For the line that is being typed.
    pub fn prompt_style(&self) -> Style {
        Streams::style(self.prompt)
    }

    /// Shows all that is due, and leaves the cursor at the start of a line.
    pub fn await_input(&self) {
        self.flush();
        // The text may have been cut short.
        self.end_entry();
        self.flush();
    }

    /// Tells the user something that is neither a result nor an error.
    pub fn remark(&self, text: &str) {
        self.complain(&self.diagnostic_style().prose(text));
    }

    /// Says why a call of the program is refused.
    pub fn refuse(&self, reason: &str) -> Status {
        self.remark(&format!("[command] Error: {}\n", defused(reason)));
        Status::WrongCall
    }

    pub fn flush(&self) {
        if self.buffer.borrow().is_empty() {
            return;
        }
        self.hide_progress();
        let text = self.buffer.take();
        match self.write(&text) {
            Ok(()) => {}
            Err(error) if error.kind() == ErrorKind::BrokenPipe => std::process::exit(0),
            Err(error) => {
                self.is_mid_line.set(false);
                std::process::exit(self.refuse(&format!("cannot write the output: {error}")) as i32)
            }
        }
    }

    /// After Ctrl-C a terminal is spared the rest of the text. A file or a pipe gets all of it.
    fn write(&self, text: &str) -> std::io::Result<()> {
        let mut out = std::io::stdout().lock();
        let mut rest = text;
        while self.out.is_terminal && rest.len() > PIECE {
            let (piece, later) = rest.split_at(rest.floor_char_boundary(PIECE));
            out.write_all(piece.as_bytes())?;
            out.flush()?;
            rest = later;
            if interrupt::is_pending() {
                self.is_mid_line.set(true);
                rest = if self.out.colour { "\x1b[0m" } else { "" };
            }
        }
        out.write_all(rest.as_bytes())?;
        out.flush()
    }

    /// Shows a passing line, if there is a terminal and the line is free.
    pub fn show_progress(&self, text: &str) {
        let Some(width) = self.diagnostic_style().width else {
            return;
        };
        if is_dumb() || self.is_mid_line.get() && self.out.is_terminal {
            return;
        }
        self.shows_progress.set(true);
        let fitting: String = text.chars().take(width.saturating_sub(1)).collect();
        let _ = write!(std::io::stderr(), "\r{fitting}\x1b[K");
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

    fn is_interrupted(&self) -> bool {
        interrupt::is_pending()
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
