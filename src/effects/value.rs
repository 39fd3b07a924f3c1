//! Values as an effect sees them.

use std::rc::Rc;

use crate::calculus::{Fields, Inspect, Integer, Literal, Location, Type, View};
use crate::support::Meter;
use crate::values::{Datum, Layout, Object};

/// An argument or a result of an effect's constant. It is cheap to clone, and may be kept.
///
/// An argument whose declared type is a number, a Boolean, a string, a reference, a record or a variant has been
/// evaluated, and can be read. One of any other type can only be stored and handed back.
///
/// Nothing checks that a result has the type that the constant declares. That is the effect's promise.
#[derive(Clone)]
pub struct Value(pub(crate) Datum);

/// A type argument of an effect's constant.
#[derive(Clone)]
pub struct ValueType(pub(crate) Type);

impl Value {
    /// `{label = value, ...}`. The parts of a tuple have the labels `1`, `2` and so on.
    pub fn record<'l>(fields: impl IntoIterator<Item = (&'l str, Value)>) -> Value {
        let fields: Fields<Datum> = fields
            .into_iter()
            .map(|(label, value)| (label.into(), value.0))
            .collect();
        Value::holding(
            &fields.items,
            Datum::record(
                Layout::of(&fields.labels),
                fields.items.iter().cloned().collect(),
            ),
        )
    }

    /// A value that has a term of the machine's among its `parts` is a term itself.
    fn holding(parts: &[Datum], whole: Datum) -> Value {
        if !parts.iter().any(Datum::is_term) {
            return Value(whole);
        }
        Value(
            whole
                .quote(&Meter::default())
                .map_or(whole, |term| Datum::of_term(&term)),
        )
    }

    /// `Tag payload`
    pub fn tagged(tag: &str, payload: Value) -> Value {
        Value::holding(
            std::slice::from_ref(&payload.0),
            Datum::tagged(&tag.into(), payload.0.clone()),
        )
    }

    /// `[a, b, c]`
    pub fn list(elements: impl IntoIterator<Item = Value>) -> Value {
        let elements: Vec<_> = elements.into_iter().map(|element| element.0).collect();
        Value::holding(
            &elements,
            Datum::list(Datum::UNTYPED_FOLD, elements.clone()),
        )
    }

    /// `#number`, a reference to values of type `contents`. Only the effect that makes it can read or write it, so it
    /// must not be on together with `state`.
    pub fn location(number: usize, contents: &ValueType) -> Value {
        Value(
            Rc::new(Location {
                number,
                contents: contents.0.clone(),
            })
            .into(),
        )
    }

    /// The number of a location.
    #[inline]
    pub fn as_location(&self) -> Option<usize> {
        match self.0.unfolded().object()? {
            Object::Location(number, _) => Some(*number),
            _ => None,
        }
    }

    /// Whether there can be a location inside it, so that a store must keep that cell.
    pub fn may_hold_locations(&self) -> bool {
        self.0.object().is_some() && self.0.literal().is_none()
    }

    /// A field of a record.
    pub fn field(&self, label: &str) -> Option<Value> {
        match (self.0.object()?, self.0.view()) {
            (Object::Term(term), _) if let View::Record(labels, fields) = term.view() => {
                Some(Value::of_term(&fields[labels.position(label)?]))
            }
            (_, View::Record(labels, fields)) => {
                Some(Value(fields[labels.position(label)?].clone()))
            }
            _ => None,
        }
    }

    /// The tag of a variant, and its payload.
    pub fn as_tagged(&self) -> Option<(&str, Value)> {
        match (self.0.object()?, self.0.view()) {
            (Object::Term(term), _) if let View::Tag(tag, payload) = term.view() => {
                Some((tag, Value::of_term(&payload)))
            }
            (_, View::Tag(tag, payload)) => Some((tag, Value(payload.into_owned()))),
            _ => None,
        }
    }

    /// The elements of a list.
    pub fn as_list(&self) -> Option<Vec<Value>> {
        let mut elements = Vec::new();
        let mut rest = self.clone();
        loop {
            let pair = match rest.as_tagged()? {
                ("Nil", _) => return Some(elements),
                ("Cons", pair) => pair,
                _ => return None,
            };
            elements.push(pair.field("1")?);
            rest = pair.field("2")?;
        }
    }

    /// The machine hands over terms, where the fast evaluator has objects.
    fn of_term(term: &crate::calculus::Term) -> Value {
        match term.view() {
            View::Literal(literal) => Value(literal.into()),
            _ => Value(Datum::of_term(term)),
        }
    }

    /// An `Int` is a `Float` too.
    pub fn as_float(&self) -> Option<f64> {
        self.0.unfolded().as_float()
    }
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
        self.0.unfolded().text()
    }
}

impl From<i64> for Value {
    fn from(int: i64) -> Value {
        Value(int.into())
    }
}

impl From<f64> for Value {
    fn from(float: f64) -> Value {
        Value(Literal::Float(float).into())
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Value {
        Value(truth.into())
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Value {
        Value(text.into())
    }
}
