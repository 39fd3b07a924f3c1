//! Putting the run-time type arguments into a type.

use std::cell::RefCell;

use super::fault::PROGRESS;
use crate::calculus::{Type, TypeKind, Written};
use crate::values::{Data, Datum, Object};

pub struct Instantiation {
    written: Written,
    ty: Type,
    /// Each loose index with its slot, in order.
    loose: Vec<(u32, u32)>,
    /// The last arguments and what they gave. So all the cells of a list share one type.
    last: RefCell<(Data, Datum)>,
}

impl Instantiation {
    pub fn new(written: Written, ty: Type, loose: Vec<(u32, u32)>) -> Instantiation {
        Instantiation {
            written,
            ty,
            loose,
            last: RefCell::default(),
        }
    }

    pub fn apply(&self, frame: &[Datum]) -> Datum {
        let arguments = self.loose.iter().map(|(_, slot)| &frame[*slot as usize]);
        let mut last = self.last.borrow_mut();
        if !arguments
            .clone()
            .map(Datum::identity)
            .eq(last.0.iter().map(Datum::identity))
        {
            *last = (arguments.cloned().collect(), self.compute(frame));
        }
        last.1.clone()
    }

    /// The same, without remembering it.
    pub fn compute(&self, frame: &[Datum]) -> Datum {
        let given = |index| {
            &frame[self.loose[self.loose.partition_point(|(loose, _)| *loose < index)].1 as usize]
        };
        if let TypeKind::Bound(index) = self.ty.kind()
            && matches!(given(*index).object(), Some(Object::Type(_, written)) if *written == self.written)
        {
            return given(*index).clone();
        }
        let ty = self
            .ty
            .replace_loose(0, &|index| given(index).ty().expect(PROGRESS).clone());
        Object::Type(ty, self.written).into()
    }
}
