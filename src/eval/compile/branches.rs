//! `if`, tests as jumps, and the places where branches meet again.

use super::{Compiled, Compiler, OPERAND, Place};
use crate::calculus::{EffectId, Kind, Literal, Operator, Role, Term};
use crate::eval::fault::Address;
use crate::eval::frames::Mode;
use crate::eval::instruction::Instruction;
use crate::eval::operands::{Form, Operand};
use crate::eval::operate::{Comparison, Words};
use crate::eval::slots::{Slot, Source};
use crate::support::deep;

/// A jump whose target is not known yet, and the height of the frame when it is taken.
#[derive(Clone, Copy)]
pub struct Jump {
    address: Address,
    height: Slot,
}

fn failure(term: &Term) -> Option<EffectId> {
    let (_, operation, _) = term.as_operation()?;
    (operation.role == Role::Failure).then_some(operation.effect)
}

/// Whether a small term calls nothing, and so must end.
fn is_arithmetic(term: &Term) -> bool {
    let is_other = |part: &Term| {
        !matches!(
            part.kind(),
            Kind::Var(_) | Kind::Literal(_) | Kind::Operate(..) | Kind::Project(..)
        )
    };
    term.size() < 64 && !term.any(is_other)
}

impl Compiler<'_> {
    pub(super) fn conditional(
        &mut self,
        test: &Term,
        yes: &Term,
        no: &Term,
        place: Place,
    ) -> Compiled {
        if let (Some(Literal::Bool(false)), Some(Literal::Bool(true))) =
            (yes.as_literal(), no.as_literal())
        {
            let test = self.term(test, OPERAND)?;
            let negation = self.defer(Form::Not, vec![test]);
            return self.deliver(negation, place);
        }
        let start = self.height;
        let mut jumps = Vec::new();
        self.test(test, &mut jumps)?;
        if jumps.is_empty() {
            return self.term(yes, place);
        }
        if let (Some(effect), Mode::Run) = (failure(no), place.mode) {
            self.failures
                .extend(jumps.into_iter().map(|jump| (jump, effect)));
            return self.term(yes, place);
        }
        let mut exits = Vec::new();
        let result = self.term(yes, place)?;
        self.end_branch(&result, start, place, &mut exits);
        self.land(jumps);
        let result = self.term(no, place)?;
        self.end_branch(&result, start, place, &mut exits);
        Ok(self.merge(exits, start))
    }

    /// Goes on if the test holds. `jumps` gains those that are taken otherwise.
    fn test(&mut self, test: &Term, jumps: &mut Vec<Jump>) -> Compiled<()> {
        // Nothing shows whether such a right operand was computed.
        if let Kind::Operate(Operator::And, left, right) = test.kind()
            && is_arithmetic(right)
        {
            deep(|| self.test(left, jumps))?;
            return self.test(right, jumps);
        }
        let temporaries = self.height;
        let test = self.term(test, OPERAND)?;
        self.jump_if(false, &test, temporaries, jumps);
        Ok(())
    }

    /// Jumps if the test has this truth value. Nothing else needs the slots from `temporaries` up.
    pub(super) fn jump_if(
        &mut self,
        truth: bool,
        test: &Operand,
        temporaries: Slot,
        jumps: &mut Vec<Jump>,
    ) {
        if let Some(known) = test.constant().and_then(|datum| datum.as_truth()) {
            if known == truth {
                jumps.push(self.emit_jump(Instruction::Jump(0)));
            }
            return;
        }
        match test
            .as_deferred()
            .map(|deferred| (&deferred.form, &deferred.parts[..]))
        {
            Some((Form::Not, [negated])) => self.jump_if(!truth, negated, temporaries, jumps),
            Some((Form::Test(operator @ (Operator::And | Operator::Or)), [left, right])) => {
                // This value of the left operand is that of the whole.
                let decisive = *operator == Operator::Or;
                let mut past = Vec::new();
                let early = if decisive == truth {
                    &mut *jumps
                } else {
                    &mut past
                };
                self.jump_if(decisive, left, self.height, early);
                self.jump_if(truth, right, temporaries, jumps);
                past.push(self.here());
                self.land(past);
            }
            Some((Form::Test(operator), [left, right])) => {
                let operator = if truth { *operator } else { operator.negated() };
                let (operator, operands) = self.operands(operator, left, right, temporaries);
                let height = operands.to;
                let comparison = Comparison::new(operator);
                let address = self.emit(match &operands.right {
                    Source::Constant(constant)
                        if let Some(words) = Words::related(operator, constant) =>
                    {
                        Instruction::JumpIfWithin(comparison, 0, operands, words)
                    }
                    _ => Instruction::JumpIfHolds(comparison, 0, operands),
                });
                self.height = height;
                jumps.push(Jump { address, height });
            }
            _ => {
                let parts = vec![test.clone(), Operand::Constant(true.into())];
                self.jump_if(
                    truth,
                    &Operand::deferred(Form::Test(Operator::Equal), parts),
                    temporaries,
                    jumps,
                );
            }
        }
    }

    /// Puts the value of a test in a slot.
    pub(super) fn truth_value(&mut self, test: Operand) -> Slot {
        let to = self.height;
        let mut jumps = Vec::new();
        let mut exits = Vec::new();
        self.jump_if(false, &test, to, &mut jumps);
        self.end_branch(&Operand::Constant(true.into()), to, OPERAND, &mut exits);
        self.land(jumps);
        self.end_branch(&Operand::Constant(false.into()), to, OPERAND, &mut exits);
        self.merge(exits, to);
        to
    }

    pub(super) fn emit_failures(&mut self) {
        for (jump, effect) in std::mem::take(&mut self.failures) {
            self.land(vec![jump]);
            self.emit(Instruction::Fail(self.height, effect));
        }
    }

    pub(super) fn emit_jump(&mut self, instruction: Instruction) -> Jump {
        Jump {
            address: self.emit(instruction),
            height: self.height,
        }
    }

    /// Going straight on, as if it were a jump.
    fn here(&self) -> Jump {
        Jump {
            address: self.program.code.end(),
            height: self.height,
        }
    }

    /// Makes earlier jumps come here. The frame counts as the highest of theirs, since the slots that the others do
    /// not use hold no objects.
    pub(super) fn land(&mut self, jumps: Vec<Jump>) {
        let here = self.program.code.end();
        self.height = jumps
            .iter()
            .map(|jump| jump.height)
            .max()
            .unwrap_or(self.height);
        for jump in jumps {
            if let Some(
                Instruction::Jump(target)
                | Instruction::JumpIfWithin(_, target, ..)
                | Instruction::JumpIfHolds(_, target, _)
                | Instruction::Unpack(_, target, _)
                | Instruction::Merge { target, .. },
            ) = self
                .program
                .code
                .instructions
                .get_mut(jump.address as usize)
            {
                *target = here;
            }
        }
    }

    /// Unless the branch has returned its result, puts that in the slot `to`, and leaves for where the branches meet.
    pub(super) fn end_branch(
        &mut self,
        result: &Operand,
        to: Slot,
        place: Place,
        exits: &mut Vec<Jump>,
    ) {
        if place.is_tail {
            return;
        }
        let instruction = match self.source(result) {
            Source::Slot(slot) if slot == to && self.height == to + 1 => Instruction::Jump(0),
            result => Instruction::Merge {
                to,
                height: self.height,
                target: 0,
                result,
            },
        };
        exits.push(self.emit_jump(instruction));
    }

    /// The result of all the branches.
    pub(super) fn merge(&mut self, mut exits: Vec<Jump>, to: Slot) -> Operand {
        // The last branch needs no jump to get here.
        let code = &mut self.program.code;
        if matches!(code.instructions.last(), Some(Instruction::Jump(_)))
            && exits
                .pop_if(|exit| exit.address + 1 == code.end())
                .is_some()
        {
            code.instructions.pop();
            code.heights.pop();
        }
        self.land(exits);
        self.height = to + 1;
        Operand::Slot(to)
    }
}
