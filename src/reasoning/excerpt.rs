//! A term with one subterm picked out, ready to be printed.

use crate::calculus::Term;
use crate::calculus::print::{Notation, Surroundings, Text};
use crate::machine::Cursor;

#[derive(Clone)]
pub struct Excerpt {
    pub term: Term,
    focus: Option<Term>,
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
        Excerpt {
            term,
            focus: Some(focus),
            surroundings,
            is_partial,
        }
    }

    pub fn text(&self, notation: &Notation) -> Text {
        notation.open_term(&self.term, &self.surroundings, self.focus.as_ref())
    }
}

impl From<Term> for Excerpt {
    fn from(term: Term) -> Excerpt {
        Excerpt {
            term,
            focus: None,
            surroundings: Surroundings::default(),
            is_partial: false,
        }
    }
}
