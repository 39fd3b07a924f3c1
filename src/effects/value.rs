//! Values as an effect sees them.

use crate::calculus::{Integer, Literal};
use crate::values::{Datum, Object};

/// An argument or a result of an effect's constant. It is cheap to clone, and may be kept.
///
/// An argument that is declared `Int`, `Bool` or `String` has been evaluated, and can be read. One of
/// any other type can only be stored and handed back.
#[derive(Clone)]
pub struct Value(pub(crate) Datum);

impl Value {
    /// `{}`
    pub fn unit() -> Value {
        Value(Datum::UNIT)
    }

    /// `None` also for an integer that does not fit.
    pub fn as_int(&self) -> Option<i64> {
        match self.0.unfolded().literal()? {
            Literal::Int(Integer::Small(small)) => Some(small),
            _ => None,
        }
    }

    pub fn as_bool(&self) -> Option<bool> {
        self.0.unfolded().as_truth()
    }

    pub fn as_text(&self) -> Option<&str> {
        match self.0.unfolded().object()? {
            Object::Literal(Literal::Text(text)) => Some(text),
            _ => None,
        }
    }
}

impl From<i64> for Value {
    fn from(int: i64) -> Value {
        Value(int.into())
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Value {
        Value(truth.into())
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Value {
        Value(Literal::text(text).into())
    }
}
