//! Handlers of declared operations, and the clauses that pass a state.

use std::rc::Rc;

use super::{Compiled, Compiler, OPERAND, Place};
use crate::calculus::{Handler, Term};
use crate::eval::instruction::{Control, Handling, Instruction};
use crate::eval::operands::Operand;
use crate::eval::passing::{Passing, PassingTerm};
use crate::values::Template;

impl Compiler<'_> {
    pub(super) fn handle(&mut self, term: &Term, handler: &Handler, place: Place) -> Operand {
        let template = self.program.thunk(&handler.body);
        let body = self.closure(template);
        let body = self.slot(&body);
        let code = self.program.handler_code(term, handler);
        let captured = self.slots(&self.scope.captured_by(&code.template));
        self.push_call(&[], place, self.height, |site| {
            Instruction::Control(Control::Handle(Box::new(Handling {
                body,
                code,
                captured,
                site,
            })))
        })
    }

    /// `let g <= k answer in g state`, in tail position.
    pub(super) fn pass_state(&mut self, term: &Term) -> Compiled {
        let PassingTerm { k, answer, state } =
            PassingTerm::of(term).expect("the handler has found it so");
        let k = self.term(k, OPERAND)?;
        let answer = self.term(answer, OPERAND)?;
        let state = self.under(Operand::UNIT, state, OPERAND)?;
        let reminder = self.closure(Rc::new(Template::new(
            &term.with_children([Term::unit()]),
            0,
        )));
        let passing = Passing {
            k: self.slot(&k),
            answer: self.source(&answer),
            state: self.source(&state),
            reminder: self.source(&reminder),
            height: self.height,
        };
        Ok(self.push(|_| Instruction::PassState(Box::new(passing))))
    }
}
