//! Completion and highlighting, as rustyline asks for them.

use std::borrow::Cow;
use std::cell::Cell;

use rustyline::completion::{Completer, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::{Context, Helper};

use super::disk;
use crate::frontend::{Candidate, Completion, complete, complete_path, highlight};
use crate::render::Style;
use crate::session::State;

/// A longer line is redrawn faster without colour.
const LONGEST_COLOURED: usize = 10_000;

pub struct Assistant {
    /// The session's, as it was after the last entry.
    pub state: Option<State>,
    style: Style,
    /// Whether the line is being drawn for the last time, when no bracket is picked out.
    is_final: Cell<bool>,
}

impl Assistant {
    pub fn new(style: Style) -> Assistant {
        Assistant {
            state: None,
            style,
            is_final: false.into(),
        }
    }
}

impl Helper for Assistant {}

impl rustyline::validate::Validator for Assistant {}

impl rustyline::hint::Hinter for Assistant {
    type Hint = String;
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _context: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let Some(state) = &self.state else {
            return Ok((cursor, Vec::new()));
        };
        let pair = |Candidate { label, replacement }| Pair {
            display: label,
            replacement,
        };
        match complete(&line[..cursor], state) {
            Completion::Words(start, candidates) => {
                Ok((start, candidates.into_iter().map(pair).collect()))
            }
            Completion::Path => {
                let (start, paths) = complete_path(&line[..cursor], disk::list);
                let pair = |(display, replacement)| Pair {
                    display,
                    replacement,
                };
                Ok((start, paths.into_iter().map(pair).collect()))
            }
        }
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, cursor: usize) -> Cow<'l, str> {
        if line.len() > LONGEST_COLOURED {
            return line.into();
        }
        let pieces = highlight(line, (!self.is_final.get()).then_some(cursor));
        pieces
            .into_iter()
            .map(|(bytes, ink)| self.style.paint(ink, &line[bytes]))
            .collect()
    }

    fn highlight_char(&self, line: &str, _cursor: usize, kind: CmdKind) -> bool {
        self.is_final.set(kind == CmdKind::ForcedRefresh);
        line.len() <= LONGEST_COLOURED
    }
}
