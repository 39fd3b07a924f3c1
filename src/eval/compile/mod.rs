//! From terms to bytecode. A function is compiled when it is first called, once for each mode.
//!
//! This file has the forms that neither call nor branch. Each gives an `Operand`, which `objects.rs` builds once it
//! is needed in a slot.

mod branches;
mod calls;
mod constants;
mod inlining;
mod objects;

use std::rc::Rc;

use super::contexts::Waiting;
use super::fault::Address;
use super::frames::{CallSite, Mode, Slot};
use super::instruction::Instruction;
use super::operands::{Form, Operand, Scope};
use super::program::Program;
use crate::calculus::{Defined, EffectId, Group, Kind, Operator, Term, Type, Variable, Written};
use crate::support::{Halt, List, Meter, Name, deep};
use crate::values::{Datum, Field, Layout, Template};
use inlining::Inlining;

impl Program {
    pub(super) fn compile(
        &mut self,
        template: &Rc<Template>,
        mode: Mode,
        meter: &Meter,
    ) -> Result<Address, Halt> {
        let start = self.code.len() as Address;
        let arity = template.arity as Slot;
        let height = arity + template.captured.len() as Slot;
        let mut compiler = Compiler {
            program: self,
            meter,
            source: template.source.address(),
            scope: Scope::new(template, (arity..height).map(Operand::Slot).collect()),
            waiting: List::default(),
            failures: Vec::new(),
            inlining: Inlining::within(&template.source),
            height,
        };
        let mut function = &template.source;
        if let (Kind::Rec(group), Some(_)) = (function.kind(), &template.member)
            && let Some((number, _)) = group.selected()
        {
            compiler.bind_members(group);
            function = &group.parts[number];
        }
        let parameters: Vec<_> = (0..arity).map(Operand::Slot).collect();
        let body = compiler.bind_parameters(function, &parameters);
        compiler.term(
            body,
            Place {
                mode,
                is_tail: true,
            },
        )?;
        compiler.emit_failures();
        template.code[mode as usize].set(Some(start));
        Ok(start)
    }
}

#[derive(Clone, Copy)]
struct Place {
    mode: Mode,
    is_tail: bool,
}

const OPERAND: Place = Place {
    mode: Mode::Compute,
    is_tail: false,
};

struct Compiler<'a> {
    program: &'a mut Program,
    meter: &'a Meter,
    /// The address of the term that is being compiled.
    source: usize,
    scope: Scope,
    /// The `let`s whose first part is being compiled.
    waiting: List<Waiting>,
    inlining: Inlining,
    /// Jumps to a `fail` of this effect. It is put after the function, so that what guards against it goes straight on.
    failures: Vec<(usize, EffectId)>,
    /// The size of the frame at this point.
    height: Slot,
}

type Compiled<T = Operand> = Result<T, Halt>;

/// Whether its value is a closure.
fn is_code(term: &Term) -> bool {
    matches!(
        term.kind(),
        Kind::Lambda { .. } | Kind::TypeLambda { .. } | Kind::Bind { .. } | Kind::Handle(_)
    )
}

impl Compiler<'_> {
    /// Gives the result. In tail position the code returns it instead.
    fn term(&mut self, term: &Term, place: Place) -> Compiled {
        self.meter.tick()?;
        // Reduction shares closed subterms, so a term may be far larger than the memory that it takes.
        let is_shared = term.is_worth_remembering()
            && term.is_closed()
            && term.is_value()
            && term.address() != self.source;
        deep(|| match (term.kind(), place.mode) {
            _ if is_shared && !matches!(term.kind(), Kind::Rec(_) | Kind::Return(_)) => {
                let value = self.closed(term)?;
                self.deliver(value, place)
            }
            (Kind::Return(result), Mode::Run) => self.term(
                result,
                Place {
                    mode: Mode::Compute,
                    ..place
                },
            ),
            (Kind::Bind { first, rest, .. }, Mode::Run) => {
                self.waiting.push(Waiting {
                    bind: term.clone(),
                    scope: self.scope.clone(),
                });
                let result = self.term(
                    first,
                    Place {
                        mode: Mode::Run,
                        is_tail: false,
                    },
                )?;
                self.waiting.pop();
                self.under(result, rest, place)
            }
            (Kind::Let { value, body, .. }, _) => {
                let value = self.term(value, OPERAND)?;
                self.under(value, body, place)
            }
            (Kind::Handle(handler), Mode::Run) => {
                let template = self.program.thunk(&handler.body);
                let body = self.closure(template);
                let body = self.slot(&body);
                let code = self.program.handler_code(term, handler);
                let captured = self.slots(&self.scope.captured_by(&code.template));
                let site = CallSite::without_arguments(Mode::Run, place.is_tail);
                Ok(self.push_call(Instruction::Handle(body, Box::new((code, captured, site)))))
            }
            (Kind::InMonad(form), _) => {
                let call = self.program.call_of(term, form);
                self.term(&call, place)
            }
            (Kind::Ascribe(inner, ..), _) => self.term(inner, place),
            (Kind::If(test, yes, no), _) => self.conditional(test, yes, no, place),
            (Kind::Case(subject, arms), _) => self.case(subject, arms, place),
            (Kind::Rec(group), _) => {
                self.bind_members(group);
                let result = self.term(group.body(), place);
                self.unbind(group.names.len());
                result
            }
            (Kind::Apply(..) | Kind::TypeApply(..), _) => self.application(term, place),
            (Kind::Project(..) | Kind::Unfold(_), Mode::Run) => {
                let head = self.head(term)?;
                self.deliver(head, place)
            }
            _ => {
                let value = self.value(term)?;
                self.deliver(value, place)
            }
        })
    }

    /// The forms that call nothing themselves.
    fn value(&mut self, term: &Term) -> Compiled {
        Ok(match term.kind() {
            Kind::Var(index) => self.scope.operand(Variable::Term(*index)),
            Kind::Defined(definition) if definition.recursion.is_none() => {
                self.definition(definition)?
            }
            Kind::Defined(_) | Kind::Constant(_) => {
                Operand::deferred(Form::Named(term.clone()), Vec::new())
            }
            _ if is_code(term) => {
                let template = self.program.template(term);
                self.closure(template)
            }
            Kind::Return(result) => {
                let result = self.term(result, OPERAND)?;
                self.defer(Form::Returned, vec![result])
            }
            Kind::Record(fields) if !fields.is_empty() => {
                let parts = fields
                    .try_map(|field| self.term(field, OPERAND).map(|field| self.built(field)))?;
                self.defer(Form::Record(Layout::of(&fields.labels)), parts.items)
            }
            Kind::Tag(tag, payload) => {
                let payload = self.term(payload, OPERAND)?;
                let payload = if matches!(payload.form(), Some(Form::Record(_))) {
                    payload
                } else {
                    self.built(payload)
                };
                self.defer(Form::Tag(tag.clone()), vec![payload])
            }
            Kind::Fold(ty, inner, written) => {
                let inner = self.term(inner, OPERAND)?;
                let inner = if matches!(inner.form(), Some(Form::Tag(_))) {
                    inner
                } else {
                    self.built(inner)
                };
                let ty = ty
                    .as_ref()
                    .map_or(Operand::Constant(Datum::UNTYPED_FOLD), |ty| {
                        self.ty(ty, *written)
                    });
                self.defer(Form::Fold, vec![ty, inner])
            }
            Kind::Project(record, label) => {
                let record = self.term(record, OPERAND)?;
                self.project(&record, label, false)
            }
            Kind::Unfold(inner) => {
                let inner = self.term(inner, OPERAND)?;
                let inner = self.slot(&inner);
                self.push(Instruction::Unfold(false, inner))
            }
            Kind::Operate(operator, left, right) => self.operation(*operator, left, right)?,
            Kind::Compare(operator, ty, left, right) => {
                let operands = [self.term(left, OPERAND)?, self.term(right, OPERAND)?];
                let [left, right] = operands.map(|operand| self.slot(&operand));
                self.push(Instruction::Compare(*operator, left, right, ty.clone()))
            }
            _ => Operand::Constant(Datum::of_term(term)),
        })
    }

    /// What a definition unfolds to.
    fn definition(&mut self, definition: &Defined) -> Compiled {
        let number = self.program.shared.of_definition(definition);
        let body = self.program.shared.terms[number as usize]
            .thunk
            .source
            .clone();
        deep(|| self.closed(&body))
    }

    /// The value of a closed term. If it takes any work, that is done once for the session.
    fn closed(&mut self, term: &Term) -> Compiled {
        let is_immediate = match term.kind() {
            Kind::Return(result) => is_code(result),
            form => {
                is_code(term)
                    || matches!(
                        form,
                        Kind::Literal(_) | Kind::Location(_) | Kind::Constant(_) | Kind::Defined(_)
                    )
            }
        };
        if is_immediate {
            return self.value(term);
        }
        let number = self.program.shared.of_term(term);
        Ok(
            match self.program.shared.terms[number as usize].value.clone() {
                Some(value) => Operand::Constant(value),
                None => self.push(Instruction::Shared(number)),
            },
        )
    }

    fn closure(&mut self, template: Rc<Template>) -> Operand {
        let captured = self.scope.captured_by(&template);
        self.defer(Form::Closure(template), captured)
    }

    /// Types decide nothing at run time. They are passed along because values are printed with them.
    fn ty(&mut self, ty: &Type, written: Written) -> Operand {
        let mut loose = Vec::new();
        ty.for_each_loose(|index| loose.push(index));
        loose.sort_unstable();
        loose.dedup();
        let parts = loose
            .iter()
            .map(|index| self.scope.operand(Variable::Type(*index)))
            .collect();
        let ty = self.defer(Form::Type(ty.clone(), written, loose), parts);
        ty.constant().map_or(ty, Operand::Constant)
    }

    fn project(&mut self, record: &Operand, label: &Name, is_head: bool) -> Operand {
        if let Some(deferred) = record.as_deferred()
            && let Form::Record(layout) = &deferred.form
            && let Some(position) = layout.0.find(label)
        {
            return deferred.parts[position].clone();
        }
        let instruction = match record {
            Operand::Payload(tagged) => Instruction::ProjectPayload(*tagged, Field::new(label)),
            _ => Instruction::Project(is_head, self.slot(record), Field::new(label)),
        };
        self.push(instruction)
    }

    fn operation(&mut self, operator: Operator, left: &Term, right: &Term) -> Compiled {
        let left = self.term(left, OPERAND)?;
        let right = self.term(right, OPERAND)?;
        if operator.is_comparison() || operator == Operator::And {
            return Ok(self.defer(Form::Test(operator), vec![left, right]));
        }
        let left = self.slot(&left);
        let instruction = match (operator, right) {
            (Operator::Concatenate, right) => Instruction::Concatenate(left, self.slot(&right)),
            (Operator::Add, Operand::Constant(right)) => Instruction::AddConstant(left, right),
            (Operator::Subtract, Operand::Constant(right)) => {
                Instruction::SubtractConstant(left, right)
            }
            (_, Operand::Constant(right)) => Instruction::OperateOnConstant(operator, left, right),
            (Operator::Add, right) => Instruction::Add(left, self.slot(&right)),
            (Operator::Subtract, right) => Instruction::Subtract(left, self.slot(&right)),
            (Operator::Multiply, right) => Instruction::Multiply(left, self.slot(&right)),
            (_, right) => Instruction::Operate(operator, left, self.slot(&right)),
        };
        Ok(self.push(instruction))
    }

    /// Binds a variable to each function of a `let rec`.
    fn bind_members(&mut self, group: &Group) {
        let templates = self.program.members(group);
        // They all capture the same, and each call passes that along.
        let captured: Vec<_> = self
            .scope
            .captured_by(&templates[0])
            .into_iter()
            .map(|operand| self.built(operand))
            .collect();
        for template in templates.iter() {
            self.scope.terms.push_back(Operand::deferred(
                Form::Member(template.clone()),
                captured.clone(),
            ));
        }
    }

    /// `body`, with `value` for its innermost variable.
    fn under(&mut self, value: Operand, body: &Term, place: Place) -> Compiled {
        let value = self.bound(value, body);
        self.scope.terms.push_back(value);
        let result = self.term(body, place);
        self.unbind(1);
        result
    }

    fn unbind(&mut self, count: usize) {
        for _ in 0..count {
            self.scope.terms.pop_back();
        }
    }

    /// Does with a value what its place asks for.
    fn deliver(&mut self, value: Operand, place: Place) -> Compiled {
        self.apply(value, &[], place, self.height)
    }

    /// The same for what is the result already.
    fn give(&mut self, result: Operand, place: Place) -> Operand {
        if place.is_tail {
            let result = self.slot(&result);
            self.emit(Instruction::Return(result));
        }
        result
    }

    fn emit(&mut self, instruction: Instruction) -> usize {
        self.program.code.push(instruction);
        self.program.code.len() - 1
    }

    /// Emits an instruction that has a result.
    fn push(&mut self, instruction: Instruction) -> Operand {
        self.emit(instruction);
        self.height += 1;
        Operand::Slot(self.height - 1)
    }

    /// The same for one under which an operation may be performed.
    fn push_call(&mut self, instruction: Instruction) -> Operand {
        let result = self.push(instruction);
        if !self.waiting.is_empty() {
            self.program
                .contexts
                .note(self.program.code.len() as Address, &self.waiting);
        }
        result
    }
}
