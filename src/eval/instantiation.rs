//! Putting the run-time type arguments into a type.

use std::cell::RefCell;

use super::execute::PROGRESS;
use super::instruction::Slot;
use super::stack::Stack;
use crate::calculus::{Type, TypeKind, Written};
use crate::effects::{Data, Datum, Object};

pub struct Instantiation {
    written: Written,
    ty: Type,
    /// Each loose index with its slot, in order.
    loose: Vec<(u32, Slot)>,
    /// The last arguments and what they gave. So all the cells of a list share one type.
    last: RefCell<(Data, Datum)>,
}

impl Instantiation {
    pub fn new(written: Written, ty: Type, loose: Vec<(u32, Slot)>) -> Instantiation {
        Instantiation { written, ty, loose, last: RefCell::default() }
    }

    pub fn apply(&self, stack: &Stack) -> Datum {
        let (arguments, mut last) =
            (self.loose.iter().map(|(_, slot)| stack.get(*slot)), self.last.borrow_mut());
        if !arguments.clone().map(Datum::identity).eq(last.0.iter().map(Datum::identity)) {
            *last = (arguments.cloned().collect(), self.compute(stack));
        }
        last.1.clone()
    }

    fn compute(&self, stack: &Stack) -> Datum {
        let given = |index| stack.get(self.loose[self.loose.partition_point(|(own, _)| *own < index)].1);
        if let TypeKind::Bound(index) = self.ty.kind()
            && matches!(given(*index).object(), Some(Object::Type(_, written)) if *written == self.written)
        {
            return given(*index).clone();
        }
        let ty = self.ty.replace_loose(0, &|index| given(index).ty().expect(PROGRESS).clone());
        Object::Type(ty, self.written).into()
    }
}
