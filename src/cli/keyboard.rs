//! Reading entries and the stepper's requests as they are typed.

use std::io::{ErrorKind, IsTerminal};

use rustyline::error::{ReadlineError, Signal};
use rustyline::history::FileHistory;
use rustyline::{Behavior, ColorMode, CompletionType, Config, Editor};

use super::assistant::Assistant;
use super::interrupt;
use super::keys::{Above, Draft, Exchange, Keys};
use super::terminal::Terminal;
use crate::frontend::Opening;
use crate::render::Style;
use crate::session::State;
use crate::syntax::{Completeness, completeness};

pub struct Keyboard {
    pub editor: Editor<Assistant, FileHistory>,
    keys: Keys,
    terminal: Terminal,
}

impl Keyboard {
    pub fn new(style: Style) -> rustyline::Result<Keyboard> {
        let config = Config::builder()
            .max_history_size(10_000)?
            .completion_type(CompletionType::List)
            .behavior(if std::io::stdout().is_terminal() {
                Behavior::Stdio
            } else {
                Behavior::PreferTerm
            })
            .color_mode(if style.colour {
                ColorMode::Forced
            } else {
                ColorMode::Disabled
            });
        let mut editor = Editor::with_config(config.build())?;
        editor.set_helper(Some(Assistant::new(style)));
        Ok(Keyboard {
            keys: Keys::bind(&mut editor),
            editor,
            terminal: Terminal::open(),
        })
    }

    /// Gives Tab the names of the session.
    pub fn learn(&mut self, state: &State) {
        if let Some(assistant) = self.editor.helper_mut() {
            assistant.state = Some(state.clone());
        }
    }

    /// `None` is Ctrl-C or Ctrl-D.
    pub fn read_request(&mut self) -> Option<String> {
        self.read_line("step> ", Draft::default(), Above::History)
            .ok()
    }

    /// Lines up to the end of an entry, or a pasted block. `None` is Ctrl-D. The first line starts as `opening`.
    pub fn read_entry(
        &mut self,
        mut opening: Option<Opening>,
    ) -> rustyline::Result<Option<String>> {
        let mut text = String::new();
        // What the editor has left on the screen for it, with the prompts.
        let mut drawn = Vec::new();
        let mut reopened = None;
        let mut empty_lines = 0;
        loop {
            let (prompt, above) = match reopened {
                Some(_) => ("> ", Above::Nothing),
                None if text.is_empty() => ("> ", Above::History),
                None => ("| ", Above::Lines),
            };
            let opening = opening.take();
            let draft = match &opening {
                Some(opening) => Draft {
                    text: opening.text().into(),
                    cursor: opening.text().len(),
                },
                None => reopened.take().unwrap_or_default(),
            };
            let mut line = match self.read_line(prompt, draft, above) {
                Ok(line) => line,
                Err(ReadlineError::Interrupted) => return Ok(Some(String::new())),
                Err(ReadlineError::Eof) => return Ok((!text.is_empty()).then_some(text)),
                Err(error) => return Err(error),
            };
            drawn.push(format!("{prompt}{line}"));
            if let Some(opening) = opening {
                line = opening.meant(&line).to_owned();
            }

            let went_up_from = self.keys.exchange().went_up_from;
            if let Some(cursor) = went_up_from {
                self.erase(&std::mem::take(&mut drawn))?;
                reopened = Some(reopen(std::mem::take(&mut text), &line, cursor));
                continue;
            }

            if line.trim().is_empty() {
                empty_lines += 1;
            } else {
                empty_lines = 0;
            }
            text.extend([&line, "\n"]);
            if !self.goes_on(&text, empty_lines) {
                return Ok(Some(text));
            }
        }
    }

    fn erase(&mut self, drawn: &[String]) -> std::io::Result<()> {
        let columns = self.editor.dimensions().map_or(80, |(columns, _)| columns);
        self.terminal.erase(drawn, columns.into())
    }

    fn goes_on(&self, text: &str, empty_lines: usize) -> bool {
        #[cfg(windows)]
        if super::windows_console::is_pasting() {
            return true;
        }
        let assistant = self.editor.helper();
        let state = assistant.and_then(|assistant| assistant.state.as_ref());
        match completeness(text) {
            Completeness::Complete => {
                empty_lines < 1 && state.is_some_and(|state| state.awaits_and(text))
            }
            Completeness::MayGoOn => empty_lines < 1,
            Completeness::Unfinished => empty_lines < 2,
        }
    }

    /// Starts from `draft`. Bytes that are no text, a resize and a failed paste only make it ask again.
    fn read_line(
        &mut self,
        prompt: &str,
        mut draft: Draft,
        above: Above,
    ) -> rustyline::Result<String> {
        loop {
            *self.keys.exchange() = Exchange {
                above,
                ..Exchange::default()
            };
            let result = if self.terminal.can_edit {
                let initial = draft.text.split_at(draft.cursor);
                self.editor.readline_with_initial(prompt, initial)
            } else {
                self.terminal.read_plain_line(prompt)
            };
            // On Windows an interrupt, such as Ctrl-Break, does not end the reading. It is not meant for this line.
            if cfg!(windows) {
                interrupt::take();
            }
            match result {
                Err(ReadlineError::Signal(Signal::Resize)) => self.recover(prompt, &mut draft)?,
                // Ctrl-V has found no text on the clipboard.
                #[cfg(windows)]
                Err(ReadlineError::SystemError(_)) => self.recover(prompt, &mut draft)?,
                #[cfg(windows)]
                Err(ReadlineError::Decode(_)) => {}
                #[cfg(unix)]
                Err(ReadlineError::Signal(Signal::Interrupt)) => {
                    return Err(ReadlineError::Interrupted);
                }
                Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::InvalidData => {}
                result => return result,
            }
        }
    }

    /// Gets back the text that the editor dropped after Ctrl-V, and erases it so that it is not shown twice.
    fn recover(&mut self, prompt: &str, draft: &mut Draft) -> std::io::Result<()> {
        if let Some(dropped) = self.keys.exchange().quoted_in.take() {
            *draft = dropped;
        }
        self.erase(&[format!("{prompt}{}", &draft.text[..draft.cursor])])
    }
}

/// The `earlier` lines and `line` as one text, with the cursor one line above the byte `cursor` of `line`.
/// From an empty line it goes to the end of the one above.
fn reopen(earlier: String, line: &str, cursor: usize) -> Draft {
    let end = earlier.len() - "\n".len();
    let start = earlier[..end].rfind('\n').map_or(0, |newline| newline + 1);
    let column = line[..cursor].chars().count();
    let cursor = match earlier[start..end].char_indices().nth(column) {
        Some((offset, _)) if !line.is_empty() => start + offset,
        _ => end,
    };
    Draft {
        text: earlier + line,
        cursor,
    }
}
