//! Long strings that were made by `++`. Their parts are copied together only when the text is read, so building
//! one piece by piece takes linear time.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use super::{Datum, Object};
use crate::calculus::{Characters, Literal};
use crate::support::{Halt, Meter};

/// Up to this many bytes, copying is cheaper.
const SHORT: usize = 128;

/// A text that has its two parts until it is first read.
pub struct Rope {
    length: usize,
    parts: RefCell<Option<[Datum; 2]>>,
    text: OnceCell<Rc<Characters>>,
}

impl Rope {
    fn text(&self) -> &Rc<Characters> {
        self.text.get_or_init(|| {
            let mut text = String::with_capacity(self.length);
            let mut waiting: Vec<Datum> = self.parts.take().into_iter().flatten().rev().collect();
            while let Some(part) = waiting.pop() {
                match part.object() {
                    Some(Object::Rope(rope)) if let Some(parts) = &*rope.parts.borrow() => {
                        waiting.extend(parts.iter().rev().cloned())
                    }
                    _ => text.push_str(part.text().map_or("", |text| text)),
                }
            }
            Rc::new(Characters::new(text))
        })
    }
}

impl Datum {
    /// The contents of a string.
    pub fn text(&self) -> Option<&Rc<Characters>> {
        match self.object()? {
            Object::Literal(Literal::Text(text)) => Some(text),
            Object::Rope(rope) => Some(rope.text()),
            _ => None,
        }
    }

    fn text_length(&self) -> usize {
        match self.object() {
            Some(Object::Rope(rope)) => rope.length,
            _ => self.text().map_or(0, |text| text.len()),
        }
    }

    /// `self ++ other`. The meter is asked now for the memory that reading it will take.
    pub fn concatenated(&self, other: &Datum, meter: &Meter) -> Result<Datum, Halt> {
        let parts = [self, other].map(Datum::unfolded);
        let lengths = parts.map(Datum::text_length);
        let length = lengths[0].saturating_add(lengths[1]);
        meter.spend(lengths[0].min(lengths[1]) / 64, length)?;
        Ok(match (parts, lengths) {
            ([whole, _], [_, 0]) | ([_, whole], [0, _]) => whole.clone(),
            _ if length <= SHORT => Literal::text(
                parts
                    .map(|part| part.text().map_or("", |text| text))
                    .concat(),
            )
            .into(),
            _ => Object::Rope(Rope {
                length,
                parts: RefCell::new(Some(parts.map(Datum::clone))),
                text: OnceCell::new(),
            })
            .into(),
        })
    }
}
