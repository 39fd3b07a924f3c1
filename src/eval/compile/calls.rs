//! Calls. Where the function is known, no closure is built: its body is put in place, or is called directly with
//! just the variables that it uses.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Compiled, Compiler, OPERAND, Place, is_code};
use crate::calculus::{Kind, Recursion, Term, TypeKind};
use crate::eval::building::Building;
use crate::eval::frames::{CallSite, Mode};
use crate::eval::instruction::Instruction;
use crate::eval::operands::{Form, Operand, Scope};
use crate::eval::slots::Slot;
use crate::support::deep;
use crate::values::Template;

impl Compiler<'_> {
    pub(super) fn application(&mut self, term: &Term, place: Place) -> Compiled {
        let (head, spine) = term.spine();
        let function = if place.mode == Mode::Run {
            self.head(head)?
        } else {
            self.term(head, OPERAND)?
        };
        let temporaries = self.height;
        let argument = |call: &&Term| match call.kind() {
            Kind::TypeApply(_, ty, written) => Ok(self.ty(ty, *written)),
            apply => self.term(
                apply.child(1).map_or(call, |(argument, _)| argument),
                OPERAND,
            ),
        };
        let arguments = spine.iter().map(argument).collect::<Compiled<Vec<_>>>()?;
        self.apply(function, &arguments, place, temporaries)
    }

    /// The head of what is being run. There a recursive record unfolds, so its field can be taken at once.
    pub(super) fn head(&mut self, term: &Term) -> Compiled {
        deep(|| match term.kind() {
            Kind::Project(record, label) => {
                let record = self.head(record)?;
                Ok(self.project(&record, label, true))
            }
            Kind::Unfold(folded) => {
                let folded = self.head(folded)?;
                let folded = self.slot(&folded);
                Ok(self.push(|to| Instruction::Build(to, Building::Unfold(true, folded))))
            }
            Kind::Defined(definition) if definition.recursion == Some(Recursion::Fix) => {
                self.definition(definition)
            }
            _ => self.term(term, OPERAND),
        })
    }

    /// Applies a function to any number of arguments, and does with the result what its place asks for. The slots
    /// from `temporaries` up hold nothing but arguments, so the call may use them up.
    pub(super) fn apply(
        &mut self,
        mut function: Operand,
        mut arguments: &[Operand],
        place: Place,
        temporaries: Slot,
    ) -> Compiled {
        loop {
            self.meter.tick()?;
            if arguments.is_empty() && place.mode == Mode::Compute {
                return Ok(self.give(function, place));
            }
            let Operand::Deferred(known) = function.opened() else {
                break;
            };
            let template = match &known.form {
                Form::Returned => return Ok(self.give(known.parts[0].clone(), place)),
                Form::Named(name) => {
                    return self.call_named(
                        name,
                        &[&known.parts, arguments].concat(),
                        place,
                        temporaries,
                    );
                }
                Form::Fix(template) if place.is_run() => {
                    let unrolled = Operand::deferred(
                        Form::Closure(template.clone()),
                        known.parts[2..].to_vec(),
                    );
                    let arguments = [&[Operand::Deferred(known.clone())], arguments].concat();
                    self.inlining.note_recursive(&template.source);
                    return deep(|| self.apply(unrolled, &arguments, place, temporaries));
                }
                Form::Closure(template) => template,
                Form::Member(member)
                    if let Some(template) = member.saturated(arguments.len(), place.is_run()) =>
                {
                    template
                }
                _ => break,
            };
            let (given, rest) = arguments.split_at(template.arity.min(arguments.len()));
            let is_last = rest.is_empty() && given.len() == template.arity;
            let (inner, free) = if is_last {
                (place, temporaries)
            } else {
                (OPERAND, self.height)
            };
            function = self.enter(template, &known.parts, given, inner, free)?;
            if is_last {
                return Ok(function);
            }
            arguments = rest;
        }
        Ok(self.call_unknown(&function, arguments, place, temporaries))
    }

    /// Gives a closure some of its arguments.
    fn enter(
        &mut self,
        template: &Rc<Template>,
        captured: &[Operand],
        arguments: &[Operand],
        place: Place,
        temporaries: Slot,
    ) -> Compiled {
        let outer = std::mem::replace(&mut self.scope, Scope::new(template, captured.into()));
        let body = self.bind_parameters(template, arguments);
        let result = self.inline_or_call(body, place, temporaries);
        self.scope = outer;
        result
    }

    /// Puts a body in place if it is small. Otherwise calls a version of it, with the variables that it uses.
    pub(super) fn inline_or_call(
        &mut self,
        body: &Term,
        place: Place,
        temporaries: Slot,
    ) -> Compiled {
        if !place.is_run() && is_code(body) {
            let closure = self.value(body)?;
            return Ok(self.give(closure, place));
        }
        if self.inlining.enter(body) {
            let result = self.term(body, place);
            self.inlining.leave();
            return result;
        }
        let thunk = self.program.thunk(body);
        let variables = self.scope.captured_by(&thunk);
        let (version, arguments) =
            self.program
                .versions
                .for_call(&thunk, place.mode, &variables, self.version);
        Ok(self.push_call(&arguments, place, temporaries, |site| {
            if place.is_tail {
                Instruction::TailCall(site, version)
            } else {
                Instruction::Call(site, version)
            }
        }))
    }

    /// Binds a parameter of the function to each argument, and gives what is under those.
    pub(super) fn bind_parameters<'t>(
        &mut self,
        template: &'t Template,
        arguments: &[Operand],
    ) -> &'t Term {
        let mut function = &template.source;
        if let (Kind::Rec(group), Some(_)) = (function.kind(), &template.member)
            && let Some((number, _)) = group.selected()
        {
            self.bind_members(group);
            function = &group.parts[number];
            self.inlining.note_recursive(function);
        }
        for argument in arguments {
            match function.kind() {
                Kind::TypeLambda { body, .. } => {
                    self.scope.types.push_back(as_parameter(argument).clone());
                    function = body;
                }
                Kind::Lambda { body, .. } => {
                    let value = self.bound(argument.clone(), body);
                    self.scope.terms.push_back(value);
                    function = body;
                }
                _ => unreachable!("a template counts its lambdas"),
            }
        }
        function
    }

    pub(super) fn call_unknown(
        &mut self,
        function: &Operand,
        arguments: &[Operand],
        place: Place,
        temporaries: Slot,
    ) -> Operand {
        let function = self.slot(function);
        self.push_call(arguments, place, temporaries, |site| {
            Instruction::Apply(function, site)
        })
    }

    /// Puts the arguments in slots, and emits their call. An operation may be performed under it.
    pub(super) fn push_call(
        &mut self,
        arguments: &[Operand],
        place: Place,
        temporaries: Slot,
        instruction: impl FnOnce(CallSite) -> Instruction,
    ) -> Operand {
        let mut site = self.site(arguments, place, temporaries);
        site.resume_at = self.program.code.end() + 1;
        let start = site.start;
        self.need_slots(start + site.arguments);
        self.emit(instruction(site));
        self.height = start + 1;
        if !self.waiting.is_empty() {
            self.program
                .contexts
                .note(self.program.code.end(), &self.waiting);
        }
        Operand::Slot(start)
    }

    fn site(&mut self, arguments: &[Operand], place: Place, temporaries: Slot) -> CallSite {
        let mut slots = self.slots(arguments);
        if !place.is_tail {
            return CallSite::returning(&slots, temporaries, self.height, place.mode);
        }
        let mut seen = FxHashSet::default();
        for slot in slots.iter_mut().filter(|slot| !seen.insert(**slot)) {
            *slot = self.fill(|to| Instruction::Copy(to, *slot));
        }
        CallSite::tail(&slots, self.height, place.mode)
    }
}

/// A type variable that is passed on needs no type of its own, since a parameter is never printed as an argument.
fn as_parameter(ty: &Operand) -> &Operand {
    match ty.as_deferred() {
        Some(deferred) if matches!(&deferred.form, Form::Type(ty, ..) if matches!(ty.kind(), TypeKind::Bound(_))) => {
            &deferred.parts[0]
        }
        _ => ty,
    }
}
