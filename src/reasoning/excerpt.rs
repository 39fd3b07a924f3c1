//! A term with one subterm picked out, ready to be printed.

use crate::calculus::Term;
use crate::calculus::print::{Notation, Surroundings, Text};
use crate::machine::{Cursor, Position};

#[derive(Clone)]
pub struct Excerpt {
    pub term: Term,
    focus: Option<Term>,
    /// If the focus is a declared operation: the handler in the term that will take it.
    handler: Option<Term>,
    surroundings: Surroundings,
    /// Whether outer frames were left out.
    pub is_partial: bool,
}

impl Excerpt {
    pub fn whole(cursor: &Cursor) -> Excerpt {
        Excerpt::near(cursor, usize::MAX)
    }

    /// The largest term around the focus that has at most `most_nodes`.
    pub fn near(cursor: &Cursor, most_nodes: usize) -> Excerpt {
        // A copy, since the same node may also stand elsewhere in the term.
        let focus = cursor.focus.with_children([]);
        let (term, filled) = cursor.around(focus.clone(), most_nodes);
        let is_partial = filled < cursor.frames.len();
        let surroundings = if term.is_closed() {
            Surroundings::default()
        } else {
            cursor.surroundings(filled)
        };
        let handler = handler_in(&term, cursor, filled).cloned();
        Excerpt {
            term,
            handler,
            focus: Some(focus),
            surroundings,
            is_partial,
        }
    }

    pub fn text(&self, notation: &Notation) -> Text {
        match (&self.focus, &self.handler) {
            (Some(operation), Some(handler)) => notation.request(&self.term, operation, handler),
            (focus, _) => notation.open_term(&self.term, &self.surroundings, focus.as_ref()),
        }
    }
}

impl From<Term> for Excerpt {
    fn from(term: Term) -> Excerpt {
        Excerpt {
            term,
            focus: None,
            handler: None,
            surroundings: Surroundings::default(),
            is_partial: false,
        }
    }
}

/// If the focus is an operation that is about to be performed: its handler, if that is part of `term`.
/// `term` is the focus inside the `filled` innermost frames of the cursor.
fn handler_in<'t>(term: &'t Term, cursor: &Cursor, filled: usize) -> Option<&'t Term> {
    let (_, frames_inside) = cursor.handler_of_request()?;
    if cursor.position() != Position::Active || frames_inside >= filled {
        return None;
    }
    let frames_outside: Vec<_> = cursor
        .frames
        .iter()
        .take(filled)
        .skip(frames_inside + 1)
        .collect();
    let mut part = term;
    for frame in frames_outside.iter().rev() {
        (part, _) = part.kind().child(frame.index)?;
    }
    Some(part)
}
