//! An error or a warning in words, and how it is drawn.

mod drawing;
mod excerpt;

use super::clipped;
use crate::session::Code;
use crate::support::{Name, Span};

/// An error or a warning in words, ready to be drawn.
pub struct Diagnostic {
    pub code: Code,
    pub message: String,
    /// The first is the place of the error.
    pub labels: Vec<(Span, String)>,
    pub notes: Vec<String>,
    pub help: Option<String>,
    /// The change to the source that the help asks for, if it can be made without the user.
    pub edit: Option<Edit>,
}

/// A part of a source, and the text to put in its place.
#[derive(Clone)]
pub struct Edit {
    pub span: Span,
    pub replacement: String,
}

impl Diagnostic {
    pub(super) fn new(code: Code, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            code,
            message: message.into(),
            labels: Vec::new(),
            notes: Vec::new(),
            help: None,
            edit: None,
        }
    }

    pub(super) fn label(mut self, span: Span, text: impl Into<String>) -> Diagnostic {
        if span.is_known() {
            self.labels.push((span, text.into()));
        }
        self
    }

    pub(super) fn note(mut self, note: impl Into<Option<String>>) -> Diagnostic {
        self.notes.extend(note.into());
        self
    }

    /// The last help that is given counts.
    pub(super) fn help(self, help: impl Into<String>) -> Diagnostic {
        self.maybe_help(Some(help.into()))
    }

    pub(super) fn maybe_help(self, help: Option<String>) -> Diagnostic {
        if help.is_some() {
            Diagnostic {
                help,
                edit: None,
                ..self
            }
        } else {
            self
        }
    }

    /// Gives the last help its edit.
    pub(super) fn edit(self, span: Span, replacement: impl Into<String>) -> Diagnostic {
        Diagnostic {
            edit: span.is_known().then(|| Edit {
                span,
                replacement: replacement.into(),
            }),
            ..self
        }
    }

    /// A help that offers `nearest`, if there is one, for the name at `span`.
    pub(super) fn did_you_mean(self, nearest: &Option<Name>, span: Span) -> Diagnostic {
        let Some(name) = nearest else { return self };
        self.help(format!("did you mean `{}`?", clipped(name, 60)))
            .edit(span, name.as_str())
    }

    pub fn is_warning(&self) -> bool {
        matches!(self.code, Code::Unreachable | Code::NotRun | Code::Surprise)
    }

    pub fn severity(&self) -> &'static str {
        if self.is_warning() {
            "Warning"
        } else {
            "Error"
        }
    }
}
