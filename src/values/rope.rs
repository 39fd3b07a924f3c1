//! Long strings that were made by `++`. Their parts are copied together only when the text is read, so building
//! one piece by piece takes linear time.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use super::{Datum, Object};
use crate::calculus::{Characters, Literal};
use crate::support::{Halt, Meter};

/// Up to this many bytes, copying is cheaper.
const SHORT: usize = 128;

/// A text that has its parts until it is first read.
pub struct Rope {
    length: usize,
    parts: RefCell<Option<Rc<Parts>>>,
    text: OnceCell<Rc<Characters>>,
}

/// Two strings, and the short ones that have been added after them. Each rope that shares this has as much of
/// those as its length takes.
struct Parts {
    joined: [Datum; 2],
    joined_length: usize,
    added: RefCell<String>,
}

enum Piece {
    Whole(Datum),
    Added(Rc<Parts>, usize),
}

fn rope_of(length: usize, parts: Rc<Parts>) -> Datum {
    Datum::built(|| {
        Object::Rope(Rope {
            length,
            parts: RefCell::new(Some(parts)),
            text: OnceCell::new(),
        })
    })
}

impl Rope {
    /// Adds its pieces, last first, unless it has been read.
    fn push_pieces(&self, waiting: &mut Vec<Piece>) -> bool {
        let Some(parts) = self.parts.borrow().clone() else {
            return false;
        };
        let [front, back] = parts.joined.clone();
        let added = self.length - parts.joined_length;
        waiting.extend([
            Piece::Added(parts, added),
            Piece::Whole(back),
            Piece::Whole(front),
        ]);
        true
    }

    fn text(&self) -> &Rc<Characters> {
        self.text.get_or_init(|| {
            let mut text = String::with_capacity(self.length);
            let mut waiting = Vec::new();
            self.push_pieces(&mut waiting);
            while let Some(piece) = waiting.pop() {
                match piece {
                    Piece::Added(parts, length) => text.push_str(&parts.added.borrow()[..length]),
                    Piece::Whole(whole) => match whole.object() {
                        Some(Object::Rope(rope)) if rope.push_pieces(&mut waiting) => {}
                        _ => text.push_str(whole.as_str()),
                    },
                }
            }
            self.parts.take();
            Rc::new(Characters::new(text))
        })
    }

    /// This text and then `piece`, if nothing else has been added after it.
    fn extended(&self, piece: &str) -> Option<Datum> {
        let parts = self.parts.borrow().clone()?;
        let is_last = parts.joined_length + parts.added.borrow().len() == self.length;
        is_last.then(|| {
            parts.added.borrow_mut().push_str(piece);
            rope_of(self.length + piece.len(), parts)
        })
    }
}

impl Datum {
    /// The contents of a string.
    #[inline]
    pub fn text(&self) -> Option<&Rc<Characters>> {
        match self.object()? {
            Object::Literal(Literal::Text(text)) => Some(text),
            Object::Rope(rope) => Some(rope.text()),
            _ => None,
        }
    }

    fn as_str(&self) -> &str {
        self.text().map_or("", |text| text)
    }

    fn text_length(&self) -> usize {
        match self.object() {
            Some(Object::Rope(rope)) => rope.length,
            _ => self.as_str().len(),
        }
    }

    /// `self ++ other`. The meter is asked now for the memory that reading it will take.
    pub fn concatenated(&self, other: &Datum, meter: &Meter) -> Result<Datum, Halt> {
        const ASKED_EVERY: usize = 4096;
        let left = self.unfolded();
        let right = other.unfolded();
        let before = left.text_length();
        let added = right.text_length();
        let length = before.saturating_add(added);
        if length / ASKED_EVERY != before / ASKED_EVERY {
            meter.spend(before.min(added) / 64, length)?;
        }
        Ok(match left.object() {
            _ if added == 0 => left.clone(),
            _ if before == 0 => right.clone(),
            _ if length <= SHORT => Literal::text([left.as_str(), right.as_str()].concat()).into(),
            Some(Object::Rope(rope))
                if added <= SHORT
                    && let Some(extended) = rope.extended(right.as_str()) =>
            {
                extended
            }
            _ => rope_of(
                length,
                Rc::new(Parts {
                    joined: [left.clone(), right.clone()],
                    joined_length: length,
                    added: RefCell::default(),
                }),
            ),
        })
    }
}
