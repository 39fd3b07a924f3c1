//! Strings at run time. A short one is kept in its word, a longer one is a literal, and a long one may be a rope.

use std::rc::Rc;

use super::rope::Rope;
use super::{Datum, Object, Pool};
use crate::calculus::{Characters, Literal};
use crate::support::{Halt, Meter};

/// Up to this many bytes, copying is cheaper than a rope.
const COPIED: usize = 128;

impl From<&str> for Datum {
    #[inline]
    fn from(text: &str) -> Datum {
        Datum::short_text(text, "").unwrap_or_else(|| Object::Literal(Literal::text(text)).into())
    }
}

impl Datum {
    /// The contents of a string.
    #[inline]
    pub fn text(&self) -> Option<&str> {
        match self.characters() {
            Some(characters) => Some(characters),
            None => self.as_short_text(),
        }
    }

    /// The same for one that is an object.
    #[inline]
    pub fn characters(&self) -> Option<&Rc<Characters>> {
        match self.object()? {
            Object::Literal(Literal::Text(text)) => Some(text),
            Object::Rope(rope) => Some(rope.text()),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn as_str(&self) -> &str {
        self.text().unwrap_or_default()
    }

    #[inline]
    fn text_length(&self) -> usize {
        match self.object() {
            Some(Object::Rope(rope)) => rope.len(),
            _ => self.as_str().len(),
        }
    }

    /// `self ++ other`. The meter is asked now for the memory that reading it will take.
    pub fn concatenated(
        &self,
        other: &Datum,
        pool: &mut Pool,
        meter: &Meter,
    ) -> Result<Datum, Halt> {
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
            _ if length <= COPIED => {
                let parts = [left.as_str(), right.as_str()];
                Datum::short_text(parts[0], parts[1]).unwrap_or_else(|| {
                    pool.build(|| Object::Literal(Literal::text(parts.concat())))
                })
            }
            Some(Object::Rope(rope))
                if added <= COPIED
                    && let Some(extended) = rope.extended(right.as_str()) =>
            {
                pool.build(|| Object::Rope(extended))
            }
            _ => pool.build(|| Object::Rope(Rope::joining(left, right, length))),
        })
    }
}
