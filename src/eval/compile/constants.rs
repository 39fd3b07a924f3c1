//! Calls of constants and of recursive definitions, which have instructions of their own once they can step.

use std::rc::Rc;

use super::{Compiled, Compiler, Place};
use crate::calculus::{Constant, Kind, Meaning, Operation, Role, Term};
use crate::effects::{STATE, state};
use crate::eval::frames::{CallSite, Mode, Slot};
use crate::eval::instruction::{Instruction, Performance};
use crate::eval::operands::{Form, Operand};
use crate::support::deep;
use crate::values::Datum;

impl Compiler<'_> {
    pub(super) fn call_named(
        &mut self,
        name: &Term,
        arguments: &[Operand],
        place: Place,
        temporaries: Slot,
    ) -> Compiled {
        let is_run = place.mode == Mode::Run;
        let constant = match name.kind() {
            // A definition that is just another name may go round for ever, which is for the run to find.
            Kind::Defined(definition)
                if definition
                    .recursion
                    .is_some_and(|recursion| recursion.unfolds(arguments.len(), is_run))
                    && !matches!(definition.body.kind(), Kind::Var(_)) =>
            {
                let body = self.definition(definition)?;
                return deep(|| self.apply(body, arguments, place, temporaries));
            }
            Kind::Constant(constant) => Some(constant),
            _ => None,
        };
        let itself = Operand::Constant(Datum::named(name));
        Ok(
            match constant.map(|constant| (constant, &constant.meaning)) {
                Some((_, Meaning::Builtin(builtin))) if arguments.len() == builtin.arity() => {
                    let arguments = self.slots(arguments);
                    let result = self.push(Instruction::Builtin(*builtin, arguments));
                    self.give(result, place)
                }
                Some((_, Meaning::Fix)) if let [ty, function, rest @ ..] = arguments => {
                    let parts = [&itself, ty, function].map(|part| self.slot(part));
                    let fixed = self.push(Instruction::Fix(parts));
                    self.apply(fixed, rest, place, self.height)?
                }
                _ if !is_run => {
                    let suspended = self.defer(Form::Named(name.clone()), arguments.to_vec());
                    self.give(suspended, place)
                }
                Some((_, Meaning::Operation(_))) => {
                    let site = self.site(arguments, place, temporaries);
                    self.push_call(Instruction::Request(Datum::named(name), site))
                }
                Some((constant, Meaning::Effect(operation)))
                    if let Some(result) = self.perform(constant, operation, arguments, place) =>
                {
                    result
                }
                _ => self.call_unknown(&itself, arguments, place, temporaries),
            },
        )
    }

    /// Runs a constant of an effect, unless it is one that works on a frame of its own.
    fn perform(
        &mut self,
        constant: &Rc<Constant>,
        operation: &Operation,
        arguments: &[Operand],
        place: Place,
    ) -> Option<Operand> {
        let (types, terms) = arguments.split_at(operation.type_parameters);
        let of_state = (operation.effect == STATE).then(|| state::Operation::ALL[operation.index]);
        let instruction = match (of_state, operation.role) {
            (Some(state::Operation::Deref), _) => Instruction::Deref(self.slot(&terms[0])),
            (Some(state::Operation::Update), _) => {
                let update = Instruction::Update(self.slot(&terms[0]), self.slot(&terms[1]));
                self.emit(update);
                return Some(self.give(Operand::UNIT, place));
            }
            (_, Role::Failure) => {
                return Some(self.push(Instruction::Backtrack(Some(operation.effect))));
            }
            _ if operation.role == Role::Operation
                || operation.takes_control() && place.is_tail =>
            {
                let performance = Performance {
                    constant: constant.clone(),
                    ty: self.type_argument(types.first().unwrap_or(&Operand::UNIT)),
                    arguments: self.slots(terms),
                    site: CallSite::without_arguments(Mode::Run, place.is_tail),
                };
                return Some(self.push_call(Instruction::Perform(Box::new(performance))));
            }
            _ => return None,
        };
        let contents = self.push(instruction);
        Some(self.give(contents, place))
    }
}
