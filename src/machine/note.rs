//! What effects say about a step or about their state, with values turned into terms.

use super::configuration::Saved;
use crate::calculus::print::{Notation, Text};
use crate::calculus::{Term, Type};
use crate::effects::{Line, Piece};
use crate::support::{Halt, Meter};

/// A line of text, with terms in it.
#[derive(Clone, Default)]
pub struct Note(pub Vec<Remark>);

#[derive(Clone)]
pub enum Remark {
    Text(String),
    Term(Term),
    Typed(Term, Type),
}

impl Note {
    pub fn of(line: &Line, meter: &Meter) -> Result<Note, Halt> {
        let remark = |piece: &Piece| {
            Ok(match piece {
                Piece::Text(text) => Remark::Text(text.clone()),
                Piece::Value(value) => Remark::Term(value.quote(meter)?),
                Piece::Typed(value, ty) => Remark::Typed(value.quote(meter)?, ty.clone()),
                Piece::Branch(branch) => {
                    let cursor = &Saved::of(branch.continuation()).cursor;
                    let computation = branch.computation.quote(meter)?;
                    Remark::Term(cursor.filled(computation, cursor.frames.len()))
                }
            })
        };
        line.0
            .iter()
            .map(remark)
            .collect::<Result<_, _>>()
            .map(Note)
    }

    pub fn text(&self, notation: &Notation) -> Text {
        self.0
            .iter()
            .fold(Text::default(), |text, remark| match remark {
                Remark::Text(words) => text.then(words.as_str()),
                Remark::Term(term) => text.then(notation.term(term)),
                Remark::Typed(term, ty) => text.then(notation.typed(term, ty)),
            })
    }
}
