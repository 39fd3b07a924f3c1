//! The terminal that the user types at, wherever the results go.

use std::fs::File;
use std::io::{self, BufRead, BufReader, IsTerminal, Stdin, Write};

use rustyline::error::ReadlineError;
use unicode_width::UnicodeWidthChar;

use super::interrupt;
#[cfg(windows)]
use super::windows_console;

const DEVICE: &str = if cfg!(windows) { "CONOUT$" } else { "/dev/tty" };

/// The values of `TERM` for which the line editor does no editing.
const WITHOUT_CURSOR: [&str; 3] = ["dumb", "cons25", "emacs"];

const TAB_STOP: usize = 8;

pub struct Terminal {
    input: BufReader<Stdin>,
    output: Box<dyn Write>,
    /// Whether the line editor can draw on it.
    pub can_edit: bool,
}

impl Terminal {
    pub fn open() -> Terminal {
        let name = std::env::var("TERM").unwrap_or_default();
        let mut can_edit = !WITHOUT_CURSOR.contains(&name.to_lowercase().as_str());
        #[cfg(windows)]
        if !windows_console::is_standard_input() {
            can_edit = false;
        }
        let output: Box<dyn Write> = if io::stdout().is_terminal() {
            Box::new(io::stdout())
        } else if let Ok(device) = File::options().write(true).open(DEVICE) {
            Box::new(device)
        } else {
            can_edit = false;
            Box::new(io::stderr())
        };
        Terminal {
            input: BufReader::new(io::stdin()),
            output,
            can_edit,
        }
    }

    fn write(&mut self, text: &str) -> io::Result<()> {
        self.output.write_all(text.as_bytes())?;
        self.output.flush()
    }

    /// Reads a line with no more editing than the terminal itself has.
    pub fn read_plain_line(&mut self, prompt: &str) -> rustyline::Result<String> {
        self.write(prompt)?;
        while self.input.buffer().is_empty() && !interrupt::is_pending() && !wait_for_line() {}
        if interrupt::take() {
            self.write("\n")?;
            return Err(ReadlineError::Interrupted);
        }
        let mut line = String::new();
        if self.input.read_line(&mut line)? == 0 {
            self.write("\n")?;
            return Err(ReadlineError::Eof);
        }
        Ok(line.trim_end_matches(['\n', '\r']).to_owned())
    }

    /// Takes back what the editor has left on the screen: each of `texts`, and the line break after it.
    pub fn erase(&mut self, texts: &[String], columns: usize) -> io::Result<()> {
        let rows: usize = texts.iter().map(|text| rows(text, columns)).sum();
        self.write(&format!("\x1b[{rows}A\r\x1b[J"))
    }
}

/// How many rows the editor takes for `text`. It starts a new one when the last is just full.
fn rows(text: &str, columns: usize) -> usize {
    let mut rows = 1;
    let mut column = 0;
    for c in text.chars() {
        let width = match c {
            '\t' => TAB_STOP - column % TAB_STOP,
            _ => c.width().unwrap_or(0),
        };
        column += width;
        if c == '\n' || column > columns {
            rows += 1;
            column = width;
        }
    }
    rows + usize::from(column == columns)
}

/// Waits a moment for a line, and says whether to read. Unlike a read, it gives way to Ctrl-C.
#[cfg(unix)]
fn wait_for_line() -> bool {
    use std::os::fd::AsFd;

    use nix::errno::Errno;
    use nix::poll::{PollFd, PollFlags, poll};

    const MILLISECONDS: u16 = 200;
    let stdin = io::stdin();
    let mut watched = [PollFd::new(stdin.as_fd(), PollFlags::POLLIN)];
    !matches!(poll(&mut watched, MILLISECONDS), Ok(0) | Err(Errno::EINTR))
}

#[cfg(not(unix))]
fn wait_for_line() -> bool {
    true
}
