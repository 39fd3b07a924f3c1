//! Telling tagged values apart, and taking them apart.

use std::cell::Cell;

use super::fault::PROGRESS;
use super::slots::{Slot, Slots};
use crate::calculus::Inspect;
use crate::support::{Name, Sorting};
use crate::values::{Constructor, Datum, Field, Object};

/// Something for each of some tags, in the order of their numbers.
pub struct Tags<T>(Box<[(u32, T)]>);

impl<T> Tags<T> {
    pub fn new(items: Vec<(Name, T)>) -> Self {
        let mut items: Vec<_> = items
            .into_iter()
            .map(|(tag, item)| (Constructor::number_of(&tag), item))
            .collect();
        items.order_by_key(|(number, _)| *number);
        Tags(items.into())
    }

    /// That for the tag of `tagged`.
    #[inline(always)]
    pub fn find(&self, tagged: &Datum) -> Option<&T> {
        const SCANNED: usize = 8;
        let wanted = tagged.as_tagged()?.0.number;
        let place = if self.0.len() > SCANNED {
            self.0
                .binary_search_by_key(&wanted, |(number, _)| *number)
                .ok()
        } else {
            self.0.iter().position(|(number, _)| *number == wanted)
        };
        Some(&self.0[place?].1)
    }
}

/// What to take out of a value with one tag, and where the parts were in the last such value.
pub struct Unpacking {
    number: u32,
    /// The slot for the first part.
    to: Slot,
    /// The constructor that has the parts at `positions`, if one is known.
    last: Cell<*const Constructor>,
    positions: Cell<[u8; Constructor::MOST_FIELDS]>,
    /// Each is a field of the payload, or for `None` the payload itself.
    parts: Box<[Option<Field>]>,
}

impl Unpacking {
    pub fn new(tag: &Name, to: Slot, parts: Vec<Option<Field>>) -> Unpacking {
        Unpacking {
            number: Constructor::number_of(tag),
            to,
            last: Cell::new(std::ptr::null()),
            positions: Cell::default(),
            parts: parts.into(),
        }
    }

    /// Says whether the subject has the tag. If so, its parts are put in the frame.
    #[inline(always)]
    pub fn apply(&self, frame: &mut (impl Slots + ?Sized), subject: Slot) -> bool {
        if let Some(Object::Tagged(constructor, _, parts)) = frame.at(subject).object() {
            if std::ptr::eq(self.last.get(), *constructor) {
                let positions = self.positions.get();
                let part =
                    |number: usize| parts[usize::from(positions[number]) % parts.len()].clone();
                match self.parts.len() {
                    // A cell of a list is the commonest.
                    2 => frame.put_each(self.to, [part(0), part(1)]),
                    1 => frame.put_each(self.to, [part(0)]),
                    count if count > 2 => {
                        let last = if count > 3 { part(3) } else { Datum::UNIT };
                        frame.put_each(self.to, [part(0), part(1), part(2), last]);
                    }
                    _ => {}
                }
                return true;
            }
            if constructor.number != self.number {
                return false;
            }
        }
        self.apply_by_label(frame.as_mut(), subject)
    }

    #[cold]
    #[inline(never)]
    fn apply_by_label(&self, frame: &mut [Datum], subject: Slot) -> bool {
        let (used, free) = frame.split_at_mut(self.to as usize);
        let subject = used.at(subject);
        let (constructor, _) = subject.as_tagged().expect(PROGRESS);
        if constructor.number != self.number {
            return false;
        }
        for (slot, part) in (0..).zip(&self.parts) {
            let value = match part {
                None => subject.payload().into_owned(),
                Some(field) => match subject.payload_field(field) {
                    Some(value) => value.clone(),
                    None => subject.payload().projection(&field.label),
                },
            };
            free.put(slot, value);
        }
        if let Some(positions) = self.positions_in(constructor) {
            self.last.set(constructor);
            self.positions.set(positions);
        }
        true
    }

    /// There are none if a part is not kept in the tagged value itself.
    fn positions_in(&self, constructor: &Constructor) -> Option<[u8; Constructor::MOST_FIELDS]> {
        let mut positions = [0; Constructor::MOST_FIELDS];
        for (number, part) in self.parts.iter().enumerate() {
            *positions.get_mut(number)? = match (part, constructor.layout) {
                (None, None) => 0,
                (Some(field), Some(layout)) => field.position(layout) as u8,
                _ => return None,
            };
        }
        Some(positions)
    }
}
