//! Where the variables of a function are in its frame.

use std::rc::Rc;

use super::instruction::Slot;
use crate::calculus::Variable;
use crate::values::Template;

/// The slots of the variables at one place in a function. It is cheap to copy.
#[derive(Clone)]
pub struct Variables {
    template: Rc<Template>,
    /// Of those that are bound inside the template, outermost first.
    terms: imbl::Vector<Slot>,
    types: imbl::Vector<Slot>,
}

impl Variables {
    pub fn of(template: &Rc<Template>) -> Variables {
        Variables {
            template: template.clone(),
            terms: imbl::Vector::new(),
            types: imbl::Vector::new(),
        }
    }

    pub fn push_term(&mut self, slot: Slot) {
        self.terms.push_back(slot);
    }

    pub fn push_type(&mut self, slot: Slot) {
        self.types.push_back(slot);
    }

    pub fn pop_terms(&mut self, count: usize) {
        self.terms.truncate(self.terms.len() - count);
    }

    pub fn slot(&self, variable: Variable) -> Slot {
        let (bound, index, sort): (_, _, fn(u32) -> Variable) = match variable {
            Variable::Term(index) => (&self.terms, index, Variable::Term),
            Variable::Type(index) => (&self.types, index, Variable::Type),
        };
        match index.checked_sub(bound.len() as u32) {
            None => bound[bound.len() - 1 - index as usize],
            Some(loose) => {
                let captured = self.template.captured.binary_search(&sort(loose));
                (self.template.arity + captured.expect("a closure captures what is loose")) as Slot
            }
        }
    }
}
