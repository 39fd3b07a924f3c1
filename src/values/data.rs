//! Building and reading records and tagged values.
//!
//! A `fold`, a tag and a small record inside it are one object, so a cell of a list is one allocation.

use std::borrow::Cow;

use super::{Constructor, Data, Datum, Field, Layout, Object};
use crate::calculus::{Computed, Fields, Inspect, Primitive, Type, View, Written};
use crate::support::Name;

/// The payload, or the fields of the payload.
pub type Parts = [Datum; Constructor::MOST_FIELDS];

/// The constructors of the lists and options that built-in functions give.
#[derive(Clone, Copy)]
struct Built {
    nil: &'static Constructor,
    cons: &'static Constructor,
    none: &'static Constructor,
    some: &'static Constructor,
}

thread_local! {
    static BUILT: Built = Built {
        nil: Constructor::of(&"Nil".into(), None),
        cons: Constructor::of(&"Cons".into(), Some(Layout::of(&Fields::tuple([(), ()]).labels))),
        none: Constructor::of(&"None".into(), None),
        some: Constructor::of(&"Some".into(), None),
    };
    static STRINGS: Datum = Object::Type(Type::list(Primitive::String.into()), Written::Implied).into();
}

fn constructed(
    constructor: &'static Constructor,
    fold: Datum,
    first: Datum,
    second: Datum,
) -> Datum {
    Object::Tagged(constructor, fold, [first, second, Datum::UNIT, Datum::UNIT]).into()
}

impl Datum {
    /// In place of a tagged value's type: it has no `fold` around it.
    pub const NO_FOLD: Datum = Datum::UNIT;
    /// It has the `fold` of a list whose type is not known.
    pub const UNTYPED_FOLD: Datum = Datum::FALSE;

    pub fn record(layout: &'static Layout, fields: Data) -> Datum {
        if fields.is_empty() {
            Datum::UNIT
        } else {
            Object::Record(layout, fields).into()
        }
    }

    pub fn tagged(tag: &Name, payload: Datum) -> Datum {
        let mut parts = Parts::default();
        let layout = match payload.object() {
            Some(Object::Record(layout, fields)) if fields.len() <= parts.len() => {
                parts[..fields.len()].clone_from_slice(fields);
                Some(*layout)
            }
            _ => {
                parts[0] = payload;
                None
            }
        };
        Object::Tagged(Constructor::of(tag, layout), Datum::NO_FOLD, parts).into()
    }

    /// `fold @ty self`
    pub fn folded(&self, ty: Datum) -> Datum {
        Datum::from(match self.object() {
            Some(Object::Tagged(constructor, fold, parts)) if !fold.is_fold() => {
                Object::Tagged(constructor, ty, parts.clone())
            }
            _ => Object::Folded(ty, self.clone()),
        })
    }

    /// For what a tagged value has in place of a type.
    pub fn is_fold(&self) -> bool {
        self.identity() != Datum::NO_FOLD.identity()
    }

    /// The `v` of `fold @A v`.
    pub fn inside_fold(&self) -> Option<Datum> {
        match self.object()? {
            Object::Folded(_, inner) => Some(inner.clone()),
            Object::Tagged(constructor, fold, parts) if fold.is_fold() => {
                Some(Object::Tagged(constructor, Datum::NO_FOLD, parts.clone()).into())
            }
            _ => None,
        }
    }

    /// `Some value`, or `None`.
    pub fn option(value: Option<Datum>) -> Datum {
        let Built { none, some, .. } = BUILT.with(|built| *built);
        let constructor = if value.is_some() { some } else { none };
        constructed(
            constructor,
            Datum::NO_FOLD,
            value.unwrap_or_default(),
            Datum::UNIT,
        )
    }

    /// A `List String`.
    pub fn strings(elements: Vec<Datum>) -> Datum {
        Datum::list(STRINGS.with(Datum::clone), elements)
    }

    /// A list of the `elements`, whose cells have the type `ty`.
    pub fn list(ty: Datum, elements: Vec<Datum>) -> Datum {
        let Built { nil, cons, .. } = BUILT.with(|built| *built);
        let empty = constructed(nil, ty.clone(), Datum::UNIT, Datum::UNIT);
        let prepend = |tail, head| constructed(cons, ty.clone(), head, tail);
        elements.into_iter().rev().fold(empty, prepend)
    }

    #[inline(always)]
    pub fn as_tagged(&self) -> Option<(&'static Constructor, &Parts)> {
        match self.object()? {
            Object::Tagged(constructor, _, parts) => Some((constructor, parts)),
            _ => match self.unfolded().object()? {
                Object::Tagged(constructor, _, parts) => Some((constructor, parts)),
                _ => None,
            },
        }
    }

    /// For a tagged value. A record that is kept inside it becomes an object of its own.
    #[inline(always)]
    pub fn payload(&self) -> Cow<'_, Datum> {
        let (constructor, parts) = self.as_tagged().expect("only a tagged value has a payload");
        match constructor.layout {
            Some(layout) => Cow::Owned(Datum::record(
                layout,
                parts[..layout.len()].iter().cloned().collect(),
            )),
            None => Cow::Borrowed(&parts[0]),
        }
    }

    /// A field of a record. One that `fix` has made does not have it at hand.
    #[inline(always)]
    pub fn record_field(&self, field: &Field) -> Option<&Datum> {
        match self.unfolded().object()? {
            Object::Record(layout, fields) => fields.get(field.position(layout)),
            _ => None,
        }
    }

    /// The same for the payload of a tagged value.
    #[inline(always)]
    pub fn payload_field(&self, field: &Field) -> Option<&Datum> {
        let (constructor, parts) = self.as_tagged()?;
        match constructor.layout {
            Some(layout) => Some(&parts[field.position(layout)]),
            None => parts[0].record_field(field),
        }
    }
}

impl Inspect for Datum {
    fn view(&self) -> View<'_, Datum> {
        let datum = self.unfolded();
        match datum.object() {
            Some(Object::Tagged(constructor, ..)) => View::Tag(&constructor.tag, datum.payload()),
            Some(Object::Record(layout, fields)) => View::Record(&layout.0, fields),
            _ => datum.literal().map_or(View::Other, View::Literal),
        }
    }

    fn projection(&self, label: &Name) -> Datum {
        Datum::applied(
            self.clone(),
            [Object::Projection(label.clone()).into()]
                .into_iter()
                .collect(),
        )
    }
}

impl From<Computed> for Datum {
    fn from(computed: Computed) -> Datum {
        match computed {
            Computed::Literal(literal) => literal.into(),
            Computed::Optional(literal) => Datum::option(literal.map(Datum::from)),
            Computed::Strings(strings) => {
                Datum::strings(strings.into_iter().map(Datum::from).collect())
            }
        }
    }
}
