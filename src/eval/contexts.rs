//! From frames of the stack back to the evaluation context that they stand for, so that a resumption can be printed.

use std::cell::RefCell;
use std::rc::Rc;

use super::fault::{Address, PROGRESS};
use super::instruction::LEAVE_HANDLER;
use super::stack::Frozen;
use super::variables::Variables;
use crate::calculus::{Kind, Term};
use crate::support::{Halt, List};
use crate::values::{Datum, Object, Quote, with_values};

/// A `let x <= t in u` whose `t` is being run, and the slots of the variables around it.
#[derive(Clone)]
pub struct Waiting {
    pub bind: Term,
    pub variables: Variables,
}

/// For each address that a computation returns to, in order: the `let`s that wait there, innermost first.
#[derive(Clone, Default)]
pub struct Contexts(Rc<RefCell<Vec<(Address, List<Waiting>)>>>);

impl Contexts {
    pub fn note(&self, address: Address, waiting: &List<Waiting>) {
        self.0.borrow_mut().push((address, waiting.clone()));
    }

    fn at(&self, address: Address) -> List<Waiting> {
        let all = self.0.borrow();
        all.binary_search_by_key(&address, |(address, _)| *address)
            .map_or_else(|_| List::default(), |place| all[place].1.clone())
    }

    /// `E[term]`, for the `E` that these frames stand for.
    pub fn fill(&self, frames: &Frozen, mut term: Term, quote: Quote) -> Result<Term, Halt> {
        for frame in frames.iter() {
            if frame.resume_at == LEAVE_HANDLER {
                term = TryFrame::of(&frame.slots).around(term, quote)?;
            }
            for Waiting { bind, variables } in self.at(frame.resume_at).iter() {
                let source = bind.with_children([Term::unit()]);
                let loose: Vec<_> = source.free_variables().into_iter().collect();
                let values: Vec<_> = loose
                    .iter()
                    .map(|variable| frame.slots[variables.slot(*variable) as usize].clone())
                    .collect();
                term = with_values(&source, &loose, &values, quote)?.with_children([term]);
            }
        }
        Ok(term)
    }
}

/// The slots of the frame of `handle body handler`.
pub struct TryFrame<'f> {
    type_arguments: &'f [Datum],
    pub handler: &'f Datum,
    pub constant: &'f Datum,
    /// The snapshot that its segment had been resumed with, when it was entered.
    pub resumed: &'f Datum,
    pub checkpoint: &'f Datum,
}

impl<'f> TryFrame<'f> {
    pub fn of(slots: &'f [Datum]) -> Self {
        let [
            type_arguments @ ..,
            _body,
            handler,
            constant,
            resumed,
            checkpoint,
        ] = slots
        else {
            unreachable!("{PROGRESS}")
        };
        TryFrame {
            type_arguments,
            handler,
            constant,
            resumed,
            checkpoint,
        }
    }

    fn around(&self, body: Term, quote: Quote) -> Result<Term, Halt> {
        let instance = |function, argument: &Datum| match argument.object() {
            Some(Object::Type(ty, written)) => {
                Term::new(Kind::TypeApply(function, ty.clone(), *written))
            }
            _ => function,
        };
        let head = self
            .type_arguments
            .iter()
            .fold(quote(self.constant)?, instance);
        Ok(head.apply(body).apply(quote(self.handler)?))
    }
}
