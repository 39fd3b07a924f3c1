//! From frames of the stack back to the evaluation context that they stand for, so that a resumption can be printed.

use std::cell::RefCell;
use std::rc::Rc;

use super::fault::{Address, PROGRESS};
use super::frames::{LEAVE_HANDLER, PASS_STATE};
use super::operands::Scope;
use super::passing::reminder;
use crate::calculus::{Kind, Term};
use crate::support::{Halt, List};
use crate::values::{Datum, Object, Quote, Template};

/// A `let x <= t in u` whose `t` is being run, and the variables around it.
#[derive(Clone)]
pub struct Waiting {
    pub bind: Term,
    pub scope: Scope,
}

/// For each address that a computation returns to, in order: the `let`s that wait there, innermost first.
#[derive(Clone, Default)]
pub struct Contexts(Rc<RefCell<Vec<Return>>>);

type Return = (Address, List<Waiting>);

impl Contexts {
    pub fn note(&self, address: Address, waiting: &List<Waiting>) {
        self.0.borrow_mut().push((address, waiting.clone()));
    }

    fn at(&self, address: Address) -> List<Waiting> {
        let all = self.0.borrow();
        all.binary_search_by_key(&address, |(address, _)| *address)
            .map_or_else(|_| List::default(), |place| all[place].1.clone())
    }

    /// `E[term]`, for the `E` that a frame with these slots stands for, if it goes on at `resume_at`.
    pub fn fill(
        &self,
        resume_at: Address,
        slots: &[Datum],
        mut term: Term,
        quote: Quote,
    ) -> Result<Term, Halt> {
        if resume_at == LEAVE_HANDLER {
            return TryFrame::of(slots).around(term, quote);
        }
        if resume_at == PASS_STATE {
            return Ok(quote(reminder(slots))?.with_children([term]));
        }
        for Waiting { bind, scope } in self.at(resume_at).iter() {
            let template = Template::new(&bind.with_children([Term::unit()]), 0);
            let values: Vec<_> = scope
                .captured_by(&template)
                .iter()
                .filter_map(|operand| operand.value(Some(slots)))
                .collect();
            term = template.quote(&values, quote)?.with_children([term]);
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
