//! Long strings that were made by `++`. Their parts are copied together only when the text is read, so building
//! one piece by piece takes linear time.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use super::{Datum, Object};
use crate::calculus::Characters;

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

impl Rope {
    #[inline]
    fn new(length: usize, parts: Rc<Parts>) -> Rope {
        Rope {
            length,
            parts: RefCell::new(Some(parts)),
            text: OnceCell::new(),
        }
    }

    /// Two strings, which have `length` bytes together.
    pub fn joining(left: &Datum, right: &Datum, length: usize) -> Rope {
        let parts = Parts {
            joined: [left.clone(), right.clone()],
            joined_length: length,
            added: RefCell::default(),
        };
        Rope::new(length, Rc::new(parts))
    }

    /// Whether dropping it frees none of the strings that it was made from.
    #[inline]
    pub fn shares_its_parts(&self) -> bool {
        self.parts
            .borrow()
            .as_ref()
            .is_some_and(|parts| Rc::strong_count(parts) > 1)
    }

    /// In bytes.
    pub fn len(&self) -> usize {
        self.length
    }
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

    pub fn text(&self) -> &Rc<Characters> {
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
    #[inline(always)]
    pub fn extended(&self, piece: &str) -> Option<Rope> {
        let parts = self.parts.borrow().clone()?;
        let mut added = parts.added.borrow_mut();
        if parts.joined_length + added.len() != self.length {
            return None;
        }
        added.push_str(piece);
        drop(added);
        Some(Rope::new(self.length + piece.len(), parts))
    }
}
