//! Calls of constants and of recursive definitions, which have instructions of their own once they can step.

use std::rc::Rc;

use super::{Compiled, Compiler, Place};
use crate::calculus::{Constant, Kind, Meaning, Operation, Role, Term};
use crate::effects::{NONDETERMINISM, STATE, state};
use crate::eval::handlers::ClauseFrame;
use crate::eval::instruction::{Control, Instruction, Performance, Request};
use crate::eval::operands::{Form, Operand};
use crate::eval::slots::Slot;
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
        let is_run = place.is_run();
        let constant = match name.kind() {
            Kind::Defined(definition)
                if definition
                    .recursion
                    .is_some_and(|recursion| recursion.unfolds(arguments.len(), is_run)) =>
            {
                let body = self.definition(definition)?.opened();
                match body.form() {
                    // A definition that is just another name may go round for ever, which is for the run to find.
                    Some(Form::Named(_)) => {
                        return Ok(self.call_unknown(&body, arguments, place, temporaries));
                    }
                    Some(Form::Closure(template)) => self.inlining.note_recursive(&template.source),
                    _ => {}
                }
                return deep(|| self.apply(body, arguments, place, temporaries));
            }
            Kind::Constant(constant) => Some(constant),
            _ => None,
        };
        let itself = Datum::named(name);
        Ok(
            match constant.map(|constant| (constant, &constant.meaning)) {
                Some((_, Meaning::Builtin(builtin))) if arguments.len() == builtin.arity() => {
                    let arguments = self.slots(arguments);
                    let result = self.push(|to| Instruction::Builtin(to, *builtin, arguments));
                    self.give(result, place)
                }
                Some((_, Meaning::Fix)) if let [ty, function, rest @ ..] = arguments => {
                    let itself = Operand::Constant(itself);
                    let fixed = match Operand::fix_parts(&itself, ty, function) {
                        Some((form, parts)) => self.defer(form, parts),
                        None => Operand::Slot(self.fix([&itself, ty, function])),
                    };
                    self.apply(fixed, rest, place, self.height)?
                }
                _ if !is_run => {
                    let suspended = self.defer(Form::Named(name.clone()), arguments.to_vec());
                    self.give(suspended, place)
                }
                Some((constant, Meaning::Operation(_))) => {
                    let request = Box::new(Request::new(constant, itself));
                    let room = ClauseFrame::length(&request) + arguments.len() as Slot;
                    let result = self.push_call(arguments, place.not_tail(), temporaries, |site| {
                        Instruction::Request(site, request)
                    });
                    self.need_slots(self.height + room);
                    self.give(result, place)
                }
                Some((constant, Meaning::Effect(operation))) => match self
                    .perform(constant, operation, arguments, place)
                {
                    Some(result) => result,
                    // A choice needs a frame to return from, and gets it from a function that makes it in tail position.
                    None if operation.role == Role::Choice && !arguments.is_empty() => {
                        let runner = Form::Closure(self.program.with_arity(name, arguments.len()));
                        self.call_unknown(
                            &Operand::deferred(runner, Vec::new()),
                            arguments,
                            place,
                            temporaries,
                        )
                    }
                    None => self.push_call(arguments, place, temporaries, |site| {
                        Instruction::Control(Control::PerformOnFrame(
                            constant.clone(),
                            Box::new((itself, site)),
                        ))
                    }),
                },
                _ => self.call_unknown(&Operand::Constant(itself), arguments, place, temporaries),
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
        if operation.effect == STATE {
            let result = self.use_store(state::Operation::ALL[operation.index], types, terms);
            return Some(self.give(result, place));
        }
        if operation.role == Role::Failure {
            return Some(self.push(|height| Instruction::Fail(height, operation.effect)));
        }

        if operation.role != Role::Operation && !(operation.takes_control() && place.is_tail) {
            return None;
        }
        let ty = self.source(types.first().unwrap_or(&Operand::UNIT));
        let arguments = self.slots(terms);
        Some(self.push_call(&[], place, self.height, |site| {
            let constant = constant.clone();
            let performance = Box::new(Performance {
                constant,
                ty,
                arguments,
                site,
            });
            match performance.arguments[..] {
                [left, right] if operation.effect == NONDETERMINISM => {
                    Instruction::Choose(left, right, performance)
                }
                _ => Instruction::Control(Control::Perform(performance)),
            }
        }))
    }

    fn use_store(
        &mut self,
        operation: state::Operation,
        types: &[Operand],
        terms: &[Operand],
    ) -> Operand {
        let first = self.source(&terms[0]);
        match operation {
            state::Operation::New => {
                let ty = self.source(&types[0]);
                self.push(|to| Instruction::New {
                    to,
                    ty,
                    contents: first,
                })
            }
            state::Operation::Deref => self.push(|to| Instruction::Deref(to, first)),
            state::Operation::Update => {
                let contents = self.source(&terms[1]);
                self.emit(Instruction::Update(first, contents));
                Operand::UNIT
            }
        }
    }
}
