//! Building the values that were deferred, once they are needed in slots.

use super::Compiler;
use crate::calculus::{Kind, Operator, Recursion, Term};
use crate::eval::building::Building;
use crate::eval::instantiation::Instantiation;
use crate::eval::instruction::Instruction;
use crate::eval::operands::{Deferred, Form, Operand};
use crate::eval::slots::{Slot, Source};
use crate::eval::tagging::Tagging;
use crate::support::Name;
use crate::values::{Constructor, Datum};

/// A deferred value is built anew wherever it is needed, so it must stay small.
const HEAVIEST: usize = 12;
/// A test builds no object.
const HEAVIEST_TEST: usize = 40;

impl Compiler<'_> {
    pub(super) fn defer(&mut self, form: Form, parts: Vec<Operand>) -> Operand {
        let is_test = matches!(form, Form::Test(_) | Form::Not);
        let operand = Operand::deferred(form, parts);
        if operand.weight() > if is_test { HEAVIEST_TEST } else { HEAVIEST } {
            self.built(operand)
        } else {
            operand
        }
    }

    /// The same value as a constant, or in a slot.
    pub(super) fn built(&mut self, operand: Operand) -> Operand {
        match self.source(&operand) {
            Source::Constant(datum) => Operand::Constant(datum),
            Source::Slot(slot) => Operand::Slot(slot),
        }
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

    pub(super) fn source(&mut self, operand: &Operand) -> Source {
        match operand {
            Operand::Slot(slot) => Source::Slot(*slot),
            Operand::Constant(datum) => Source::Constant(datum.clone()),
            // As a constant it would not know where its code is.
            Operand::Deferred(deferred)
                if matches!(deferred.form, Form::Named(_)) && !deferred.parts.is_empty() =>
            {
                Source::Slot(self.construct(deferred))
            }
            Operand::Deferred(_) if let Some(datum) = operand.constant() => Source::Constant(datum),
            Operand::Deferred(deferred) => Source::Slot(self.construct(deferred)),
        }
    }

    pub(super) fn slot(&mut self, operand: &Operand) -> Slot {
        match self.source(operand) {
            Source::Slot(slot) => slot,
            Source::Constant(datum) => self.fill(|to| Instruction::Constant(to, datum)),
        }
    }

    pub(super) fn slots(&mut self, operands: &[Operand]) -> Box<[Slot]> {
        operands.iter().map(|operand| self.slot(operand)).collect()
    }

    fn construct(&mut self, Deferred { form, parts, .. }: &Deferred) -> Slot {
        match form {
            Form::Type(ty, written, loose) => {
                let loose = loose.iter().copied().zip(self.slots(parts)).collect();
                let instantiation = Box::new(Instantiation::new(*written, ty.clone(), loose));
                self.fill(|to| Instruction::Build(to, Building::Instantiate(instantiation)))
            }
            Form::Closure(template) => {
                let template = self.program.versions.for_closure(template, parts);
                let captured = self.slots(parts);
                self.fill(|to| Instruction::Close(to, template, captured))
            }
            Form::Member(template) => {
                let captured = self.slots(parts);
                self.fill(|to| Instruction::Build(to, Building::Member(template.clone(), captured)))
            }
            Form::Fix(template) => {
                let function =
                    Operand::deferred(Form::Closure(template.clone()), parts[2..].to_vec());
                self.fix([&parts[0], &parts[1], &function])
            }
            Form::Named(name) => self.suspend(name, parts),
            Form::Test(Operator::And | Operator::Or) | Form::Not => {
                self.truth_value(Operand::deferred(form.clone(), parts.clone()))
            }
            Form::Test(operator) => self.operate(*operator, &parts[0], &parts[1], self.height),

            Form::Returned => {
                let result = self.slot(&parts[0]);
                self.fill(|to| Instruction::Wrap(to, result))
            }
            Form::Record(layout) => {
                let fields = self.slots(parts);
                self.fill(|to| Instruction::Record(to, layout, fields))
            }
            Form::Payload(_) => {
                let tagged = self.slot(&parts[0]);
                self.fill(|to| Instruction::Build(to, Building::Payload(tagged)))
            }
            Form::Tag(tag) => self.tag(tag, &parts[0], &Operand::Constant(Datum::NO_FOLD)),
            Form::Fold => match parts[1].as_deferred() {
                Some(Deferred {
                    form: Form::Tag(tag),
                    parts: payload,
                    ..
                }) => self.tag(tag, &payload[0], &parts[0]),
                _ => {
                    let ty = self.slot(&parts[0]);
                    let inner = self.slot(&parts[1]);
                    self.fill(|to| Instruction::Build(to, Building::Fold { ty, inner }))
                }
            },
        }
    }

    /// `fix @A f`, from these three parts.
    pub(super) fn fix(&mut self, parts: [&Operand; 3]) -> Slot {
        let parts = parts.map(|part| self.slot(part));
        self.fill(|to| Instruction::Build(to, Building::Fix(parts)))
    }

    fn suspend(&mut self, name: &Term, arguments: &[Operand]) -> Slot {
        let function = match name.kind() {
            Kind::Defined(definition) if definition.recursion == Some(Recursion::Fix) => {
                self.program.shared.function(definition)
            }
            Kind::Constant(constant)
                if !arguments.is_empty() && constant.arity_to_run() == Some(arguments.len()) =>
            {
                let runner = self.program.with_arity(name, arguments.len());
                self.runners.push(runner.clone());
                Some(runner)
            }
            _ => None,
        };
        let function = function.filter(|function| function.arity == arguments.len());
        let arguments = self.slots(arguments);
        self.fill(|to| Instruction::Suspend(to, Datum::named(name), function, arguments))
    }

    fn tag(&mut self, tag: &Name, payload: &Operand, fold: &Operand) -> Slot {
        let (layout, parts) = match payload.as_deferred() {
            Some(Deferred {
                form: Form::Record(layout),
                parts,
                ..
            }) if parts.len() <= Constructor::MOST_FIELDS => (Some(*layout), &parts[..]),
            _ => (None, std::slice::from_ref(payload)),
        };
        let parts = self.slots(parts);
        let fold = self.source(fold);
        self.fill(|to| {
            Instruction::Tag(Tagging::new(to, Constructor::of(tag, layout), &parts, fold))
        })
    }
}
