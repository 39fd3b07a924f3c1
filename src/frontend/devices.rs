//! What a console needs from its front end: somewhere to show text, and files.

use std::cell::RefCell;
use std::path::Path;

use crate::render::Style;
use crate::session::{File, FileError};
use crate::syntax::decode;

/// Where results and diagnostics are shown, in their order.
pub trait Screen {
    /// Shows results, or what a program printed. The text need not end its line.
    fn print(&self, text: &str);

    /// Shows a diagnostic, on lines of its own.
    fn complain(&self, text: &str);

    /// Ends the last line, if `print` left it open.
    fn end_line(&self);

    /// An entry is over.
    fn end_entry(&self) {
        self.end_line();
    }

    /// Whether the user has asked to stop, so that what was printed may have been cut short.
    fn is_interrupted(&self) -> bool {
        false
    }

    fn result_style(&self) -> Style {
        Style::default()
    }

    fn diagnostic_style(&self) -> Style {
        Style::default()
    }
}

/// A screen that keeps all that it is shown.
#[derive(Default)]
pub struct Buffer(RefCell<String>);

impl Buffer {
    /// The text since the last call.
    pub fn take(&self) -> String {
        self.0.take()
    }
}

impl Screen for Buffer {
    fn print(&self, text: &str) {
        self.0.borrow_mut().push_str(text);
    }

    fn complain(&self, text: &str) {
        self.end_line();
        self.print(text);
    }

    fn end_line(&self) {
        let mut text = self.0.borrow_mut();
        if !text.is_empty() && !text.ends_with('\n') {
            text.push('\n');
        }
    }
}

/// The files that `:load`, `:save`, `:export` and `:lab` can reach.
pub trait Files {
    fn read(&self, path: &Path, most_bytes: usize) -> Result<File, FileError>;

    /// Either writes all of the text or leaves the file as it was.
    fn write(&self, path: &Path, text: &str) -> Result<(), FileError>;

    /// A file's text, in whatever encoding it was saved.
    fn read_text(&self, path: &Path, most_bytes: usize) -> Result<String, FileError> {
        decode(&self.read(path, most_bytes)?.bytes).map_err(FileError::Undecodable)
    }
}

/// For a front end that has none.
pub struct NoFiles;

impl Files for NoFiles {
    fn read(&self, _path: &Path, _most_bytes: usize) -> Result<File, FileError> {
        Err(FileError::Forbidden)
    }

    fn write(&self, _path: &Path, _text: &str) -> Result<(), FileError> {
        Err(FileError::Forbidden)
    }
}
