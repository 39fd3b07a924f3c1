//! From terms to bytecode. A function is compiled when it is first called, once for each mode.

use std::rc::Rc;

use super::contexts::Waiting;
use super::decision::DecisionTree;
use super::fault::Address;
use super::handlers::HandlerCode;
use super::instantiation::Instantiation;
use super::instruction::{Arms, CallSite, Instruction, Mode, Slot, TypeArgument};
use super::operate::Comparison;
use super::program::{Program, parameters_and_body, template, thunk};
use super::variables::Variables;
use crate::calculus::{
    Arm, EffectId, Group, Kind, Operator, Recursion, Role, Term, Type, Variable, Written,
};
use crate::support::{Halt, List, Meter, deep};
use crate::values::{Datum, Object, Template};

impl Program {
    pub(super) fn compile(
        &mut self,
        template: &Rc<Template>,
        mode: Mode,
        meter: &Meter,
    ) -> Result<Address, Halt> {
        let start = self.code.len() as Address;
        let height = (template.arity + template.captured.len()) as Slot;
        let mut compiler = Compiler {
            program: self,
            template,
            meter,
            variables: Variables::of(template),
            waiting: List::default(),
            height,
        };
        let mut body = &template.source;
        for (lambda, slot) in parameters_and_body(&template.source)
            .take(template.arity)
            .zip(0..)
        {
            match lambda.kind() {
                Kind::TypeLambda { .. } => compiler.variables.push_type(slot),
                _ => compiler.variables.push_term(slot),
            }
            body = lambda.kind().child(0).map_or(body, |(inner, _)| inner);
        }
        let place = Place {
            mode,
            is_tail: true,
        };
        match body.kind() {
            Kind::Rec(group)
                if let (Some(_), Some((number, _))) = (template.recursion, group.selected()) =>
            {
                compiler.inside_group(group, number, place)?
            }
            _ => compiler.term(body, place)?,
        };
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
    template: &'a Template,
    meter: &'a Meter,
    variables: Variables,
    /// The `let`s whose first part is being compiled.
    waiting: List<Waiting>,
    /// The size of the frame at this point.
    height: Slot,
}

type Compiled<T = Slot> = Result<T, Halt>;

fn failure(term: &Term) -> Option<EffectId> {
    term.as_operation()
        .filter(|(_, operation, _)| operation.role == Role::Failure)
        .map(|(_, operation, _)| operation.effect)
}

/// Whether a small term calls nothing, and so must end.
fn is_arithmetic(term: &Term) -> bool {
    term.size() < 64
        && !term.any(|part| {
            !matches!(
                part.kind(),
                Kind::Var(_) | Kind::Literal(_) | Kind::Operate(..)
            )
        })
}

impl Compiler<'_> {
    /// Gives the slot of the result. In tail position the code returns instead.
    fn term(&mut self, term: &Term, place: Place) -> Compiled {
        self.meter.tick()?;
        let is_shared = term.is_worth_remembering()
            && term.is_closed()
            && term.address() != self.template.source.address();
        deep(|| match (term.kind(), place.mode) {
            _ if is_shared && term.is_value() => {
                let number = self.program.shared.of_term(term);
                let slot = self.push(Instruction::Shared(number));
                Ok(self.deliver(slot, place))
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
                    variables: self.variables.clone(),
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
                let body = self.closure(thunk(&handler.body));
                let code = Rc::new(HandlerCode::new(handler, &self.program.contexts));
                let captured = self.captured(&code.template);
                let site = CallSite::new(Box::new([]), Mode::Run, place.is_tail);
                Ok(self.push(Instruction::Handle(body, Box::new((code, captured, site)))))
            }
            (Kind::InMonad(form), _) => self.term(&form.call(), place),
            (Kind::Ascribe(inner, ..), _) => self.term(inner, place),
            (Kind::If(test, yes, no), _) => self.conditional(test, yes, no, place),
            (Kind::Case(subject, arms), _)
                if arms[0].tag().is_some() && arms.iter().all(Arm::is_simple) =>
            {
                self.case(subject, arms, place)
            }
            (Kind::Case(subject, arms), _) => self.nested_case(subject, arms, place),
            (Kind::Rec(group), _) => self.inside_group(group, group.names.len(), place),
            (Kind::Constant(_), Mode::Run) if failure(term).is_some() => {
                Ok(self.push(Instruction::Backtrack(failure(term))))
            }
            (Kind::Apply(..) | Kind::TypeApply(..), _) => self.application(term, place),
            _ => self.value(term).map(|slot| self.deliver(slot, place)),
        })
    }

    /// The forms that call nothing themselves.
    fn value(&mut self, term: &Term) -> Compiled {
        let instruction = match term.kind() {
            Kind::Var(index) => return Ok(self.slot(Variable::Term(*index))),
            Kind::Defined(definition) if definition.recursion.is_none() => {
                Instruction::Shared(self.program.shared.of_definition(definition))
            }
            Kind::Defined(_) | Kind::Constant(_) => {
                Instruction::Constant(Object::Named(term.clone(), Default::default()).into())
            }
            Kind::Lambda { .. } | Kind::TypeLambda { .. } | Kind::Bind { .. } | Kind::Handle(_) => {
                return Ok(self.closure(template(term)));
            }
            Kind::Return(result) => Instruction::Wrap(self.term(result, OPERAND)?),
            Kind::Record(fields) if !fields.is_empty() => Instruction::Record(
                fields.labels.clone(),
                fields
                    .try_map(|field| self.term(field, OPERAND))?
                    .items
                    .into(),
            ),
            Kind::Project(record, label) => {
                Instruction::Project(self.term(record, OPERAND)?, label.clone())
            }
            Kind::Operate(operator, left, right) => {
                let operator = *operator;
                let left = self.term(left, OPERAND)?;
                match (operator, right.as_literal().cloned().map(Datum::from)) {
                    (Operator::Add, Some(right)) => Instruction::AddConstant(left, right),
                    (Operator::Subtract, Some(right)) => Instruction::SubtractConstant(left, right),
                    (_, Some(right)) => Instruction::OperateOnConstant {
                        operator,
                        left,
                        right,
                    },
                    (Operator::Add, None) => Instruction::Add(left, self.term(right, OPERAND)?),
                    (Operator::Subtract, None) => {
                        Instruction::Subtract(left, self.term(right, OPERAND)?)
                    }
                    (Operator::Multiply, None) => {
                        Instruction::Multiply(left, self.term(right, OPERAND)?)
                    }
                    (_, None) => Instruction::Operate {
                        operator,
                        left,
                        right: self.term(right, OPERAND)?,
                    },
                }
            }
            Kind::Tag(tag, payload) => Instruction::Tag(self.term(payload, OPERAND)?, tag.clone()),
            Kind::Compare(operator, ty, left, right) => Instruction::Compare {
                operator: *operator,
                ty: ty.clone(),
                left: self.term(left, OPERAND)?,
                right: self.term(right, OPERAND)?,
            },
            Kind::Fold(ty, inner, written) => {
                let inner = self.term(inner, OPERAND)?;
                Instruction::Fold {
                    inner,
                    ty: self.ty(&ty.clone().unwrap_or_else(Type::top), *written),
                }
            }
            Kind::Unfold(inner) => Instruction::Unfold(self.term(inner, OPERAND)?),
            _ => Instruction::Constant(Datum::of_term(term)),
        };
        Ok(self.push(instruction))
    }

    fn captured(&self, template: &Template) -> Box<[Slot]> {
        template
            .captured
            .iter()
            .map(|variable| self.slot(*variable))
            .collect()
    }

    fn closure(&mut self, template: Rc<Template>) -> Slot {
        let captured = self.captured(&template);
        self.push(if captured.is_empty() {
            Instruction::Constant(Object::Closure(template, Default::default()).into())
        } else {
            Instruction::Close(template, captured)
        })
    }

    /// Types decide nothing at run time. They are passed along because values are printed with them.
    fn ty(&mut self, ty: &Type, written: Written) -> Slot {
        let mut loose = Vec::new();
        ty.for_each_loose(|index| loose.push((index, self.slot(Variable::Type(index)))));
        loose.sort_unstable();
        loose.dedup();
        self.push(match loose[..] {
            [] => Instruction::Constant(Object::Type(ty.clone(), written).into()),
            _ => Instruction::Instantiate(Box::new(Instantiation::new(written, ty.clone(), loose))),
        })
    }

    /// Does with a value what its place asks for.
    fn deliver(&mut self, slot: Slot, Place { mode, is_tail }: Place) -> Slot {
        match (mode, is_tail) {
            (Mode::Run, _) => self.push(Instruction::Apply(
                slot,
                CallSite::new(Box::new([]), mode, is_tail),
            )),
            (Mode::Compute, true) => self.push(Instruction::Return(slot)),
            (Mode::Compute, false) => slot,
        }
    }

    fn application(&mut self, term: &Term, Place { mode, is_tail }: Place) -> Compiled {
        let (head, spine) = term.spine();
        if let (Kind::Constant(constant), Some((_, operation, 0)), Mode::Run) =
            (head.kind(), term.as_operation(), mode)
            && (operation.role == Role::Operation || operation.takes_control() && is_tail)
        {
            let (types, terms) = spine.split_at(operation.type_parameters);
            let ty = match types.first().map(|call| call.kind()) {
                Some(Kind::TypeApply(_, ty, written)) if ty.loose() > 0 => {
                    TypeArgument::In(self.ty(ty, *written))
                }
                Some(Kind::TypeApply(_, ty, written)) => {
                    TypeArgument::Closed(Object::Type(ty.clone(), *written).into())
                }
                _ => TypeArgument::Closed(Datum::UNIT),
            };
            let site = CallSite::new(self.arguments(terms)?, mode, is_tail);
            return Ok(self.push(Instruction::Perform(Box::new((constant.clone(), ty, site)))));
        }
        let is_called = |template: &Rc<Template>| {
            template.arity == spine.len() && head.awaited() as usize <= spine.len()
        };
        let known = self.known_function(head).filter(is_called);
        if mode == Mode::Compute
            && matches!(head.kind(), Kind::Defined(_))
            && head.recursion() == Some(Recursion::Fix)
        {
            let arguments = self.arguments(&spine)?;
            let suspended = self.push(Instruction::Suspend(
                Object::Named(head.clone(), Default::default()).into(),
                known,
                arguments,
            ));
            return Ok(self.deliver(suspended, Place { mode, is_tail }));
        }
        let function = if known.is_none() {
            self.term(head, OPERAND)?
        } else {
            0
        };
        let start = self.height;
        let mut site = CallSite::new(self.arguments(&spine)?, mode, is_tail);
        if site
            .arguments
            .iter()
            .copied()
            .take((self.height - start) as usize)
            .eq(start..self.height)
        {
            site.on_top = (self.height - start) as usize;
            self.height = start;
        }
        Ok(self.push(match known {
            Some(template) => Instruction::Call(template, site),
            None => Instruction::Apply(function, site),
        }))
    }

    fn arguments(&mut self, calls: &[&Term]) -> Compiled<Box<[Slot]>> {
        let argument = |call: &&Term| match call.kind() {
            Kind::TypeApply(_, ty, written) => Ok(self.ty(ty, *written)),
            apply => self.term(
                apply.child(1).map_or(call, |(argument, _)| argument),
                OPERAND,
            ),
        };
        calls.iter().map(argument).collect()
    }

    fn known_function(&mut self, head: &Term) -> Option<Rc<Template>> {
        let Kind::Defined(definition) = head.kind() else {
            return None;
        };
        let is_function = matches!(
            definition.body.kind(),
            Kind::Lambda { .. } | Kind::TypeLambda { .. }
        );
        if !is_function {
            return None;
        }
        let number = self.program.shared.of_definition(definition);
        match self.program.shared.terms[number as usize]
            .value
            .as_ref()?
            .object()?
        {
            Object::Closure(template, _) => Some(template.clone()),
            _ => None,
        }
    }

    fn conditional(&mut self, test: &Term, yes: &Term, no: &Term, place: Place) -> Compiled {
        let start = self.height;
        let mut jumps = Vec::new();
        let mut exits = Vec::new();
        self.test(test, &mut jumps)?;
        let result = self.term(yes, place)?;
        self.end_branch(result, start, place, &mut exits);
        // Each test leaves the slots of its operands behind.
        if let [(only, height)] = jumps[..] {
            self.land(only);
            self.height = height;
        } else {
            jumps.into_iter().for_each(|(jump, _)| self.land(jump));
            if place.mode == Mode::Compute || failure(no).is_none() {
                self.emit(Instruction::Discard { height: start });
            }
        }
        let result = self.term(no, place)?;
        self.end_branch(result, start, place, &mut exits);
        Ok(self.merge(exits))
    }

    /// Goes on if the test holds. `jumps` gains those that are taken otherwise, each with its height.
    fn test(&mut self, test: &Term, jumps: &mut Vec<(usize, Slot)>) -> Compiled<()> {
        let target = 0;
        let jump = match test.kind() {
            // Nothing shows whether such a right operand was computed.
            Kind::Operate(Operator::And, left, right) if is_arithmetic(right) => {
                deep(|| self.test(left, jumps))?;
                return self.test(right, jumps);
            }
            Kind::Operate(operator, left, right) if operator.is_comparison() => {
                let comparison = Comparison::new(*operator);
                let left = self.term(left, OPERAND)?;
                match right.as_literal() {
                    Some(right) => Instruction::JumpUnlessHoldsOfConstant {
                        comparison,
                        left,
                        right: right.clone().into(),
                        target,
                    },
                    None => Instruction::JumpUnlessHolds {
                        comparison,
                        left,
                        right: self.term(right, OPERAND)?,
                        target,
                    },
                }
            }
            _ => Instruction::JumpUnless {
                test: self.term(test, OPERAND)?,
                target,
            },
        };
        jumps.push((self.emit(jump), self.height));
        Ok(())
    }

    fn case(&mut self, subject: &Term, arms: &[Arm], place: Place) -> Compiled {
        let subject = self.term(subject, OPERAND)?;
        let dispatch = self.emit(Instruction::Jump(0));
        let height = self.height;
        let mut exits = Vec::new();
        let mut tagged = Vec::new();
        let mut seen = rustc_hash::FxHashSet::default();
        let mut otherwise = None;
        for arm in arms.iter().filter(|arm| seen.insert(arm.tag())) {
            let start = self.program.code.len() as Address;
            self.height += 1;
            let result = self.under(height, &arm.body, place)?;
            self.end_branch(result, height, place, &mut exits);
            match arm.tag() {
                Some(tag) => tagged.push((tag.clone(), start)),
                None => {
                    otherwise = Some(start);
                    break;
                }
            }
        }
        let arms = Arms {
            tagged: tagged.into_iter().collect(),
            otherwise,
        };
        self.program.code[dispatch] = Instruction::Case(subject, Box::new(arms));
        Ok(self.merge(exits))
    }

    fn nested_case(&mut self, subject: &Term, arms: &[Arm], place: Place) -> Compiled {
        let subject = self.term(subject, OPERAND)?;
        let dispatch = self.emit(Instruction::Jump(0));
        let height = self.height;
        let mut tree = DecisionTree::new(arms);
        let mut exits = Vec::new();
        for arm in arms {
            tree.targets.push(self.program.code.len() as Address);
            // Nothing reads a `_`, so it has no slot.
            for name in arm.pattern.variables() {
                self.variables.push_term(self.height);
                self.height += Slot::from(!name.is_wildcard());
            }
            let result = self.term(&arm.body, place)?;
            self.variables
                .pop_terms(arm.pattern.variable_count() as usize);
            self.end_branch(result, height, place, &mut exits);
        }
        self.program.code[dispatch] = Instruction::Match(subject, Box::new(tree));
        Ok(self.merge(exits))
    }

    /// One of the parts of a `let rec`, with a closure for each of its functions.
    fn inside_group(&mut self, group: &Group, part: usize, place: Place) -> Compiled {
        let mut members = Vec::new();
        for template in self.program.members(group).iter() {
            let captured = self.captured(template);
            members.push(self.push(Instruction::CloseMember(template.clone(), captured)));
        }
        members
            .iter()
            .for_each(|member| self.variables.push_term(*member));
        let result = self.term(&group.parts[part], place);
        self.variables.pop_terms(members.len());
        result
    }

    fn end_branch(&mut self, result: Slot, height: Slot, place: Place, exits: &mut Vec<usize>) {
        if !place.is_tail {
            self.emit(Instruction::Merge { result, height });
            exits.push(self.emit(Instruction::Jump(0)));
        }
        self.height = height;
    }

    fn merge(&mut self, exits: Vec<usize>) -> Slot {
        exits.into_iter().for_each(|exit| self.land(exit));
        self.height += 1;
        self.height - 1
    }

    /// Makes an earlier jump come here.
    fn land(&mut self, jump: usize) {
        use Instruction::*;
        let here = self.program.code.len() as Address;
        if let Jump(target)
        | JumpUnless { target, .. }
        | JumpUnlessHolds { target, .. }
        | JumpUnlessHoldsOfConstant { target, .. } = &mut self.program.code[jump]
        {
            *target = here;
        }
    }

    fn under(&mut self, variable: Slot, body: &Term, place: Place) -> Compiled {
        self.variables.push_term(variable);
        let result = self.term(body, place);
        self.variables.pop_terms(1);
        result
    }

    fn slot(&self, variable: Variable) -> Slot {
        self.variables.slot(variable)
    }

    fn emit(&mut self, instruction: Instruction) -> usize {
        self.program.code.push(instruction);
        self.program.code.len() - 1
    }

    /// Emits an instruction that has a result.
    fn push(&mut self, instruction: Instruction) -> Slot {
        let may_wait = matches!(
            instruction,
            Instruction::Apply(..)
                | Instruction::Call(..)
                | Instruction::Perform(_)
                | Instruction::Handle(..)
        );
        let next = self.emit(instruction) as Address + 1;
        if may_wait && !self.waiting.is_empty() {
            self.program.contexts.note(next, &self.waiting);
        }
        self.height += 1;
        self.height - 1
    }
}
