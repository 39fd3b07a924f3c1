//! Building the values that were deferred, once they are needed in slots.

use super::Compiler;
use crate::calculus::{Kind, Recursion, Term};
use crate::eval::frames::Slot;
use crate::eval::instantiation::Instantiation;
use crate::eval::instruction::{Instruction, TypeArgument};
use crate::eval::operands::{Deferred, Form, Operand};
use crate::values::{Constructor, Datum};

/// A deferred value is built anew wherever it is needed, so it must stay small.
const HEAVIEST: usize = 12;

impl Compiler<'_> {
    pub(super) fn defer(&mut self, form: Form, parts: Vec<Operand>) -> Operand {
        let operand = Operand::deferred(form, parts);
        if operand.weight() > HEAVIEST {
            self.built(operand)
        } else {
            operand
        }
    }

    /// The same value as a constant, or in a slot.
    pub(super) fn built(&mut self, operand: Operand) -> Operand {
        operand
            .constant()
            .map_or_else(|| Operand::Slot(self.slot(&operand)), Operand::Constant)
    }

    /// What a variable of `body` is to stand for. Data is built now, and so only once, unless the body does no more
    /// than wrap it further or take it apart.
    pub(super) fn bound(&mut self, value: Operand, body: &Term) -> Operand {
        let is_used_at_once = body.size() <= 4 || body.as_parameter_match().is_some();
        match value.form() {
            Some(Form::Record(_) | Form::Tag(_) | Form::Fold) if !is_used_at_once => {
                self.built(value)
            }
            _ => value,
        }
    }

    pub(super) fn slots(&mut self, operands: &[Operand]) -> Box<[Slot]> {
        operands.iter().map(|operand| self.slot(operand)).collect()
    }

    pub(super) fn slot(&mut self, operand: &Operand) -> Slot {
        let instruction = match (operand, operand.constant()) {
            (Operand::Slot(slot), _) => return *slot,
            (Operand::Payload(tagged), _) => Instruction::Payload(*tagged),
            (Operand::Deferred(deferred), None) => self.construction(deferred),
            (_, constant) => Instruction::Constant(constant.unwrap_or_default()),
        };
        self.push(instruction);
        self.height - 1
    }

    pub(super) fn type_argument(&mut self, ty: &Operand) -> TypeArgument {
        ty.constant()
            .map_or_else(|| TypeArgument::In(self.slot(ty)), TypeArgument::Closed)
    }

    fn construction(&mut self, Deferred { form, parts, .. }: &Deferred) -> Instruction {
        match form {
            Form::Type(ty, written, loose) => {
                let loose = loose.iter().copied().zip(self.slots(parts)).collect();
                Instruction::Instantiate(Box::new(Instantiation::new(*written, ty.clone(), loose)))
            }
            Form::Closure(template) => Instruction::Close(template.clone(), self.slots(parts)),
            Form::Member(template) => Instruction::CloseMember(template.clone(), self.slots(parts)),
            Form::Named(name) => {
                let function = match name.kind() {
                    Kind::Defined(definition) if definition.recursion == Some(Recursion::Fix) => {
                        self.program.shared.function(definition)
                    }
                    _ => None,
                };
                Instruction::Suspend(
                    Datum::named(name),
                    function.filter(|function| function.arity == parts.len()),
                    self.slots(parts),
                )
            }
            Form::Test(operator) => match parts[1].constant() {
                Some(right) => {
                    Instruction::OperateOnConstant(*operator, self.slot(&parts[0]), right)
                }
                None => Instruction::Operate(*operator, self.slot(&parts[0]), self.slot(&parts[1])),
            },
            Form::Returned => Instruction::Wrap(self.slot(&parts[0])),
            Form::Record(layout) => Instruction::Record(layout, self.slots(parts)),
            Form::Tag(tag) => self.tagging(tag, &parts[0], &Operand::Constant(Datum::NO_FOLD)),
            Form::Fold => match parts[1].as_deferred() {
                Some(Deferred {
                    form: Form::Tag(tag),
                    parts: payload,
                    ..
                }) => self.tagging(tag, &payload[0], &parts[0]),
                _ => Instruction::Fold {
                    ty: self.slot(&parts[0]),
                    inner: self.slot(&parts[1]),
                },
            },
        }
    }

    fn tagging(
        &mut self,
        tag: &crate::support::Name,
        payload: &Operand,
        fold: &Operand,
    ) -> Instruction {
        let (layout, parts) = match payload.as_deferred() {
            Some(Deferred {
                form: Form::Record(layout),
                parts,
                ..
            }) if parts.len() <= Constructor::MOST_FIELDS => (Some(*layout), &parts[..]),
            _ => (None, std::slice::from_ref(payload)),
        };
        let mut slots = [0; Constructor::MOST_FIELDS];
        slots[..parts.len()].copy_from_slice(&self.slots(parts));
        Instruction::Tag(
            parts.len() as u8,
            slots,
            Constructor::of(tag, layout),
            self.type_argument(fold),
        )
    }
}
