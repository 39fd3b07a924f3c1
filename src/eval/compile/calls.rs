//! Calls. Where the function is known, no closure is built: its body is put in place, or is called directly with
//! just the variables that it uses.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Compiled, Compiler, OPERAND, Place, is_code};
use crate::calculus::{Kind, Recursion, Term, TypeKind};
use crate::eval::frames::{CallSite, Mode, Slot};
use crate::eval::instruction::Instruction;
use crate::eval::operands::{Form, Operand, Scope};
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
                Ok(self.push(Instruction::Unfold(true, folded)))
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
            let Operand::Deferred(known) = function.clone() else {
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
                Form::Closure(template) => template,
                Form::Member(member)
                    if let Some(template) = saturated(member, arguments.len(), place.mode) =>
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
            function = match known.form {
                Form::Member(_) => self.call(
                    template.clone(),
                    &[given, &known.parts].concat(),
                    inner,
                    free,
                ),
                _ => self.enter(template, &known.parts, given, inner, free)?,
            };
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
        let body = self.bind_parameters(&template.source, arguments);
        let result = if place.mode == Mode::Compute && is_code(body) {
            self.value(body).map(|closure| self.give(closure, place))
        } else if self.inlining.enter(body) {
            let result = self.term(body, place);
            self.inlining.leave();
            result
        } else {
            let thunk = self.program.thunk(body);
            let variables = self.scope.captured_by(&thunk);
            Ok(self.call(thunk, &variables, place, temporaries))
        };
        self.scope = outer;
        result
    }

    /// Binds a parameter of the function to each argument, and gives what is under those.
    pub(super) fn bind_parameters<'t>(
        &mut self,
        mut function: &'t Term,
        arguments: &[Operand],
    ) -> &'t Term {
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

    fn call(
        &mut self,
        template: Rc<Template>,
        arguments: &[Operand],
        place: Place,
        temporaries: Slot,
    ) -> Operand {
        let site = self.site(arguments, place, temporaries);
        self.push_call(Instruction::Call(template, site))
    }

    pub(super) fn call_unknown(
        &mut self,
        function: &Operand,
        arguments: &[Operand],
        place: Place,
        temporaries: Slot,
    ) -> Operand {
        let function = self.slot(function);
        let site = self.site(arguments, place, temporaries);
        self.push_call(if arguments.is_empty() {
            Instruction::Run(function, site)
        } else {
            Instruction::Apply(function, site)
        })
    }

    /// Puts the arguments in slots, and says how the frame of their call is made.
    pub(super) fn site(
        &mut self,
        arguments: &[Operand],
        place: Place,
        temporaries: Slot,
    ) -> CallSite {
        let mut slots = self.slots(arguments);
        if place.is_tail {
            let mut seen = FxHashSet::default();
            for slot in slots.iter_mut().filter(|slot| !seen.insert(**slot)) {
                self.push(Instruction::Copy(*slot));
                *slot = self.height - 1;
            }
            return CallSite::tail(&slots, place.mode);
        }
        let first = slots
            .first()
            .copied()
            .filter(|first| *first >= temporaries)
            .unwrap_or(self.height);
        let count = (self.height - first) as usize;
        let on_top = if slots.iter().copied().take(count).eq(first..self.height) {
            count
        } else {
            0
        };
        self.height -= on_top as Slot;
        CallSite {
            slots: slots[on_top..].into(),
            on_top: on_top as u32,
            mode: place.mode,
            is_tail: false,
        }
    }
}

/// For a function of a `let rec`: the template that takes its parameters, if it unfolds and has enough arguments.
fn saturated(member: &Template, arguments: usize, mode: Mode) -> Option<&Rc<Template>> {
    let (recursion, template) = member.member.as_ref()?;
    template.as_ref().filter(|template| {
        recursion.unfolds(arguments, mode == Mode::Run) && arguments >= template.arity
    })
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
