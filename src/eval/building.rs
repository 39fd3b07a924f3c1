//! The rarer ways to make a value from the slots of a frame. They are kept out of the inner loop, so that it stays small.

use std::rc::Rc;

use super::instantiation::Instantiation;
use super::program::SharedTerms;
use super::slots::{Slot, Slots};
use super::unrolling::Unrollings;
use crate::values::{Datum, Object, Template};

pub enum Building {
    Payload(Slot),
    Fold {
        ty: Slot,
        inner: Slot,
    },
    /// With `true`, it is the head of what is being run, so a `fix` may be unrolled.
    Unfold(bool, Slot),
    Instantiate(Box<Instantiation>),
    /// A function of a `let rec`, with what it captures.
    Member(Rc<Template>, Box<[Slot]>),
    /// `fix @A f`
    Fix([Slot; 3]),
    /// The value of a closed term that is computed at most once.
    Shared(u32),
}

impl Building {
    /// There is none if it takes a call: an `unfold` of what is no `fold`, or a shared term for the first time.
    #[inline(never)]
    pub fn value(
        &self,
        frame: &[Datum],
        unrollings: &Unrollings,
        shared: &SharedTerms,
    ) -> Option<Datum> {
        Some(match self {
            Building::Payload(tagged) => frame.at(*tagged).payload().into_owned(),
            Building::Fold { ty, inner } => frame.at(*inner).folded(frame.at(*ty).clone()),
            Building::Unfold(is_head, folded) => unrollings
                .at_head(frame.at(*folded), *is_head)
                .inside_fold()?,
            Building::Instantiate(instantiation) => instantiation.apply(frame),
            Building::Member(template, captured) => {
                Object::Member(template.clone(), frame.copies(captured)).into()
            }
            Building::Fix(parts) => Object::Fixed(parts.map(|part| frame.at(part).clone())).into(),
            Building::Shared(number) => shared.terms[*number as usize].value.clone()?,
        })
    }
}
