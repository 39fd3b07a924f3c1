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
        let inside = cursor
            .handler_of_request()
            .filter(|_| cursor.position() == Position::Active)
            .map(|(_, inside)| inside);
        let handler = inside.filter(|inside| *inside < filled).and_then(|inside| {
            let outer: Vec<_> = cursor.frames.iter().take(filled).skip(inside + 1).collect();
            outer
                .iter()
                .rev()
                .try_fold(&term, |term, frame| Some(term.kind().child(frame.index)?.0))
                .cloned()
        });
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
