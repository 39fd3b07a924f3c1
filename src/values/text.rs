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
        Datum::short_text(text).unwrap_or_else(|| Object::Literal(Literal::text(text)).into())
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
    #[inline(always)]
    pub fn concatenated(
        &self,
        other: &Datum,
        pool: &mut Pool,
        meter: &Meter,
    ) -> Result<Datum, Halt> {
        if let Some(short) = self.joined_words(other) {
            return Ok(short);
        }
        if let Some(Object::Rope(rope)) = self.object()
            && let Some(piece) = other.as_short_text()
            && !needs_asking(rope.len(), piece.len())
            && let Some(extended) = rope.extended(piece)
        {
            return Ok(pool.build(|| Object::Rope(extended)));
        }
        self.unfolded().joined(other.unfolded(), meter)
    }

    #[inline(never)]
    fn joined(&self, other: &Datum, meter: &Meter) -> Result<Datum, Halt> {
        let before = self.text_length();
        let added = other.text_length();
        let length = before.saturating_add(added);
        if needs_asking(before, added) {
            meter.spend(before.min(added) / 64, length)?;
        }
        Ok(match self.object() {
            _ if added == 0 => self.clone(),
            _ if before == 0 => other.clone(),
            _ if length <= COPIED => {
                let mut text = String::with_capacity(length);
                text.push_str(self.as_str());
                text.push_str(other.as_str());
                Literal::text(text).into()
            }
            Some(Object::Rope(rope))
                if added <= COPIED
                    && let Some(extended) = rope.extended(other.as_str()) =>
            {
                Object::Rope(extended).into()
            }
            _ => Object::Rope(Rope::joining(self, other, length)).into(),
        })
    }
}

/// The meter is asked each time that a string has grown by some thousands of bytes.
#[inline(always)]
fn needs_asking(before: usize, added: usize) -> bool {
    const ASKED_EVERY: usize = 4096;
    before.saturating_add(added) / ASKED_EVERY != before / ASKED_EVERY
}
