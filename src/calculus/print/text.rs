//! Printed text: one line, with marks that say where it may be broken and what to highlight.

use std::fmt::{self, Display};
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Group,
    Indent,
    /// Ends the latest `Group` or `Indent`.
    End,
    /// The space that follows may become a line break.
    Gap,
    FocusStart,
    FocusEnd,
    /// Around the context that the operation in focus will capture.
    CapturedStart,
    CapturedEnd,
    /// Around the clauses that will handle it.
    HandlerStart,
    HandlerEnd,
}

#[derive(Clone, Debug, Default)]
pub struct Text {
    line: String,
    marks: Vec<(usize, Mark)>,
}

impl Text {
    pub fn as_str(&self) -> &str {
        &self.line
    }

    /// Each mark with its byte offset, in order.
    pub fn marks(&self) -> &[(usize, Mark)] {
        &self.marks
    }

    pub fn push(&mut self, piece: &str) {
        self.line.push_str(piece);
    }

    pub fn mark(&mut self, mark: Mark) {
        self.marks.push((self.line.len(), mark));
    }

    pub fn then(mut self, more: impl Into<Text>) -> Text {
        let more = more.into();
        let offset = self.line.len();
        self.marks
            .extend(more.marks.iter().map(|(at, mark)| (at + offset, *mark)));
        self.line.push_str(&more.line);
        self
    }

    /// Adds `more` after a space, or on an indented line if it does not fit.
    pub fn then_hanging(mut self, more: impl Into<Text>) -> Text {
        self.mark(Mark::Group);
        self.mark(Mark::Indent);
        self.mark(Mark::Gap);
        self = self.then(" ").then(more);
        self.mark(Mark::End);
        self.mark(Mark::End);
        self
    }

    pub fn focus(&self) -> Option<Range<usize>> {
        self.between(Mark::FocusStart, Mark::FocusEnd)
    }

    /// The bytes from the first mark of one kind to the first of another.
    pub fn between(&self, start: Mark, end: Mark) -> Option<Range<usize>> {
        let find = |wanted| {
            self.marks
                .iter()
                .find(|(_, mark)| *mark == wanted)
                .map(|(at, _)| *at)
        };
        Some(find(start)?..find(end)?)
    }
}

impl From<&str> for Text {
    fn from(line: &str) -> Text {
        line.to_owned().into()
    }
}

impl From<String> for Text {
    fn from(line: String) -> Text {
        Text {
            line,
            marks: Vec::new(),
        }
    }
}

impl Display for Text {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.line)
    }
}
