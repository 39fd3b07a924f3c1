//! From terms to bytecode. A function is compiled when it is first called, once for each mode.
//!
//! This file has the forms that neither call nor branch. Each gives an `Operand`, which `objects.rs` builds once it
//! is needed in a slot.

mod branches;
mod calls;
mod constants;
mod definitions;
mod handlers;
mod inlining;
mod matching;
mod objects;
mod operators;

use std::rc::Rc;

use super::building::Building;
use super::contexts::Waiting;
use super::fault::Address;
use super::frames::Mode;
use super::instruction::Instruction;
use super::operands::{Form, Operand, Scope};
use super::program::Program;
use super::slots::{Slot, Source};
use super::versions::Version;
use crate::calculus::{EffectId, Group, Kind, Term, Type, Variable, Written};
use crate::support::{Halt, List, Meter, Name, deep};
use crate::values::{Datum, Field, Layout, Template};
use branches::Jump;
use inlining::Inlining;

impl Program {
    /// The code for the closures of a template. It knows nothing of their arguments, or of what they capture.
    pub(super) fn compile(
        &mut self,
        template: &Rc<Template>,
        mode: Mode,
        meter: &Meter,
    ) -> Result<Address, Halt> {
        let arity = template.arity as Slot;
        let height = arity + template.captured.len() as Slot;
        let mut captured: Vec<_> = (arity..height).map(Operand::Slot).collect();
        for (position, function) in &template.known {
            captured[*position] = Operand::Constant(function.clone());
        }
        let start = Compiler::new(self, template, captured.into(), height, meter)
            .function(template, mode)?;
        template.code[mode as usize].set(Some(start));
        Ok(start)
    }

    pub(super) fn compile_version(
        &mut self,
        version: &Version,
        meter: &Meter,
    ) -> Result<Address, Halt> {
        let Version {
            template,
            variables,
            parameters,
            ..
        } = version;
        let mut compiler = Compiler::new(self, template, variables.clone(), *parameters, meter);
        compiler.version = Some(version);
        let start = compiler.function(template, version.mode)?;
        version.start.set(Some(start));
        Ok(start)
    }
}

#[derive(Clone, Copy)]
struct Place {
    mode: Mode,
    is_tail: bool,
}

impl Place {
    fn is_run(self) -> bool {
        self.mode == Mode::Run
    }

    fn not_tail(self) -> Place {
        Place {
            is_tail: false,
            ..self
        }
    }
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
    version: Option<&'a Version>,
    scope: Scope,
    /// The `let`s whose first part is being compiled.
    waiting: List<Waiting>,
    inlining: Inlining,
    /// Jumps to a `fail` of this effect. It is put after the function, so that what guards against it goes straight on.
    failures: Vec<(Jump, EffectId)>,
    /// For the constants that it makes computations of: templates that take their arguments and run them.
    runners: Vec<Rc<Template>>,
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

impl<'a> Compiler<'a> {
    fn new(
        program: &'a mut Program,
        template: &Rc<Template>,
        captured: Rc<[Operand]>,
        height: Slot,
        meter: &'a Meter,
    ) -> Self {
        Compiler {
            program,
            meter,
            source: template.source.address(),
            version: None,
            scope: Scope::new(template, captured),
            waiting: List::default(),
            failures: Vec::new(),
            runners: Vec::new(),
            inlining: Inlining::default(),
            height,
        }
    }

    fn function(mut self, template: &Template, mode: Mode) -> Compiled<Address> {
        let start = self.program.code.end();
        let parameters: Vec<_> = (0..template.arity as Slot).map(Operand::Slot).collect();
        let place = Place {
            mode,
            is_tail: true,
        };
        if matches!(template.source.kind(), Kind::Constant(_)) && !parameters.is_empty() {
            self.call_named(&template.source, &parameters, place, self.height)?;
            return Ok(start);
        }
        let body = self.bind_parameters(template, &parameters);
        self.inlining.begin(body);
        self.term(body, place)?;
        self.emit_failures();
        // No call enters these by their template, so none would have them compiled.
        for runner in self.runners {
            if runner.code[Mode::Run as usize].get().is_none() {
                self.program.compile(&runner, Mode::Run, self.meter)?;
            }
        }
        Ok(start)
    }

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
            (Kind::Bind { .. }, Mode::Run) if place.is_tail && self.program.passes_state(term) => {
                self.pass_state(term)
            }
            (Kind::Bind { first, rest, .. }, Mode::Run) => {
                self.waiting.push(Waiting {
                    bind: term.clone(),
                    scope: self.scope.clone(),
                });
                let result = self.term(first, place.not_tail())?;
                self.waiting.pop();
                self.under(result, rest, place)
            }
            (Kind::Let { value, body, .. }, _) => {
                let value = self.term(value, OPERAND)?;
                self.under(value, body, place)
            }
            (Kind::Handle(handler), Mode::Run) => Ok(self.handle(term, handler, place)),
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
                self.push(|to| Instruction::Build(to, Building::Unfold(false, inner)))
            }
            Kind::Operate(operator, left, right) => self.operation(*operator, left, right)?,
            Kind::Compare(operator, ty, left, right) => {
                self.comparison(*operator, ty, left, right)?
            }
            _ => Operand::Constant(Datum::of_term(term)),
        })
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
        record.field(label).unwrap_or_else(|| {
            let record = self.slot(record);
            self.push(|to| Instruction::Project(is_head, to, record, Field::new(label)))
        })
    }

    /// Binds a variable to each function of a `let rec`.
    fn bind_members(&mut self, group: &Group) {
        let templates = self.program.members(group);
        // They all capture the same, and each call passes that along. Only a light value stays deferred in them.
        const HEAVIEST: usize = 4;
        let mut captured = self.scope.captured_by(&templates[0]);
        for operand in captured
            .iter_mut()
            .filter(|operand| operand.weight() > HEAVIEST)
        {
            *operand = self.built(operand.clone());
        }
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
            let result = self.source(&result);
            self.fuse_with_return(&result);
            self.emit(Instruction::Return(self.height, result));
        }
        result
    }

    /// If the last instruction has built the result as a tagged value, it may return that itself.
    fn fuse_with_return(&mut self, result: &Source) {
        let instructions = &mut self.program.code.instructions;
        let builds_result = |last: &mut Instruction| {
            matches!((last, result), (Instruction::Tag(tagging), Source::Slot(slot))
                if tagging.to == *slot && tagging.has_distinct_parts())
        };
        if let Some(Instruction::Tag(tagging)) = instructions.pop_if(builds_result) {
            instructions.push(Instruction::TagResult(tagging));
        }
    }

    fn emit(&mut self, instruction: Instruction) -> Address {
        // It may have a result.
        self.need_slots(self.height + 1);
        let code = &mut self.program.code;
        code.instructions.push(instruction);
        code.heights.push(self.height);
        code.end() - 1
    }

    /// For an instruction that could not be written before the code after it.
    fn replace(&mut self, address: Address, instruction: Instruction) {
        self.program.code.instructions[address as usize] = instruction;
    }

    fn need_slots(&mut self, count: Slot) {
        let code = &mut self.program.code;
        code.largest_frame = code.largest_frame.max(count);
    }

    /// Emits an instruction that puts a result in the next slot, and gives that.
    fn fill(&mut self, instruction: impl FnOnce(Slot) -> Instruction) -> Slot {
        self.emit(instruction(self.height));
        self.height += 1;
        self.height - 1
    }

    fn push(&mut self, instruction: impl FnOnce(Slot) -> Instruction) -> Operand {
        Operand::Slot(self.fill(instruction))
    }
}
