//! The infix operators.

use super::{Compiled, Compiler, OPERAND};
use crate::calculus::{Operator, Primitive, Term, Type};
use crate::eval::equality::Equality;
use crate::eval::instruction::Instruction;
use crate::eval::operands::{Form, Operand};
use crate::eval::operate::Operands;
use crate::eval::slots::{Slot, Source};

impl Compiler<'_> {
    pub(super) fn operation(&mut self, operator: Operator, left: &Term, right: &Term) -> Compiled {
        let temporaries = self.height;
        let left = self.term(left, OPERAND)?;
        let right = self.term(right, OPERAND)?;
        if operator.is_comparison() || matches!(operator, Operator::And | Operator::Or) {
            return Ok(self.defer(Form::Test(operator), vec![left, right]));
        }
        Ok(Operand::Slot(self.operate(
            operator,
            &left,
            &right,
            temporaries,
        )))
    }

    /// A comparison of data or of floats, at the type `ty`.
    pub(super) fn comparison(
        &mut self,
        operator: Operator,
        ty: &Type,
        left: &Term,
        right: &Term,
    ) -> Compiled {
        let temporaries = self.height;
        let left = self.term(left, OPERAND)?;
        let right = self.term(right, OPERAND)?;
        let equality = Box::new(Equality::at(ty, self.meter)?);
        let (operator, operands) = self.operands(operator, &left, &right, temporaries);
        let to = operands.to;
        self.emit(Instruction::Compare(operator, operands, equality));
        self.height = to + 1;
        Ok(Operand::Slot(to))
    }

    /// Nothing else needs the slots from `temporaries` up.
    pub(super) fn operate(
        &mut self,
        operator: Operator,
        left: &Operand,
        right: &Operand,
        temporaries: Slot,
    ) -> Slot {
        let (operator, operands) = self.operands(operator, left, right, temporaries);
        let to = operands.to;
        self.emit(match (operator, operands.right.clone()) {
            (Operator::Add, Source::Slot(right)) => Instruction::Add(right, operands),
            (Operator::Subtract, Source::Slot(right)) => Instruction::Subtract(right, operands),
            (Operator::Multiply, Source::Slot(right)) => Instruction::Multiply(right, operands),
            (Operator::Add, Source::Constant(right)) => Instruction::AddConstant(operands, right),
            (Operator::Subtract, Source::Constant(right)) => {
                Instruction::SubtractConstant(operands, right)
            }
            (Operator::Multiply, Source::Constant(right)) => {
                Instruction::MultiplyConstant(operands, right)
            }
            (Operator::Concatenate, _) => Instruction::Concatenate(operands),
            (Operator::Divide, _) => Instruction::Divide(operands),
            (Operator::Remainder, _) => Instruction::Remainder(operands),
            _ if operator.signature().result == Primitive::Float => {
                Instruction::OnFloats(operator, operands)
            }
            _ => Instruction::Operate(operator, operands),
        });
        self.height = to + 1;
        to
    }

    /// Only the right operand can be a constant, so the two may change places. If they are the topmost slots, and at
    /// or above `temporaries`, they are used up.
    pub(super) fn operands(
        &mut self,
        operator: Operator,
        left: &Operand,
        right: &Operand,
        temporaries: Slot,
    ) -> (Operator, Operands) {
        let (operator, left, right) = match (left, operator.swapped()) {
            (Operand::Constant(_), Some(swapped)) => (swapped, right, left),
            _ => (operator, left, right),
        };
        let left = self.slot(left);
        let right = self.source(right);
        let is_operand =
            |slot| slot == left || matches!(right, Source::Slot(right) if right == slot);
        let mut to = self.height;
        while to > temporaries && is_operand(to - 1) {
            to -= 1;
        }
        (operator, Operands { to, left, right })
    }
}
