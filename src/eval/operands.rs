//! What the compiler knows of a value.
//!
//! A closure, a computation or a tuple is not built where it is written, but where it is needed as an object. If it
//! is only called, run or taken apart, it is never built at all.

use std::rc::Rc;

use super::instantiation::Instantiation;
use super::operate::operate;
use super::program::parameters_and_body;
use super::slots::Slot;
use crate::calculus::{Kind, Operator, Term, Type, Variable, Written};
use crate::support::{Meter, Name};
use crate::values::{Data, Datum, Layout, Object, Template};

#[derive(Clone)]
pub enum Operand {
    Slot(Slot),
    Constant(Datum),

    Deferred(Rc<Deferred>),
}

/// A value that has not been built.
pub struct Deferred {
    pub form: Form,
    pub parts: Vec<Operand>,
    /// How many objects building it takes.
    weight: usize,
}

#[derive(Clone)]
pub enum Form {
    /// It has a part for each of these loose indices.
    Type(Type, Written, Vec<u32>),
    /// The parts of these two are what they capture.
    Closure(Rc<Template>),
    Member(Rc<Template>),
    /// `fix @A f`. The parts are `fix`, the type, and then what `f` captures.
    Fix(Rc<Template>),
    /// A constant or a recursive definition, with arguments that it has no step for here.
    Named(Term),
    /// A comparison, `&&` or `||`. If it is only tested, it becomes jumps, and so does a negation.
    Test(Operator),
    Not,
    Returned,
    Record(&'static Layout),
    Tag(Name),
    /// The record that the first part carries under its tag. The other parts are these fields of it.
    Payload(Rc<[Name]>),
    /// The parts are the type and what is folded.
    Fold,
}

impl Operand {
    pub const UNIT: Operand = Operand::Constant(Datum::UNIT);

    pub fn deferred(form: Form, parts: Vec<Operand>) -> Operand {
        let weight = 1 + parts.iter().map(Operand::weight).sum::<usize>();
        Operand::Deferred(Rc::new(Deferred {
            form,
            parts,
            weight,
        }))
    }

    pub fn weight(&self) -> usize {
        self.as_deferred().map_or(0, |deferred| deferred.weight)
    }

    pub fn as_deferred(&self) -> Option<&Deferred> {
        match self {
            Operand::Deferred(deferred) => Some(deferred),
            _ => None,
        }
    }

    pub fn form(&self) -> Option<&Form> {
        Some(&self.as_deferred()?.form)
    }

    /// How many of its parts, and of theirs, are neither deferred nor constant.
    pub fn slot_count(&self) -> usize {
        match self {
            Operand::Slot(_) => 1,
            Operand::Constant(_) => 0,
            Operand::Deferred(deferred) => deferred.parts.iter().map(Operand::slot_count).sum(),
        }
    }

    /// The same, but a constant that is a function or a computation is deferred again, so that its code is known.
    pub fn opened(&self) -> Operand {
        let Operand::Constant(datum) = self else {
            return self.clone();
        };
        let constants = |data: &[Datum]| {
            data.iter()
                .cloned()
                .map(Operand::Constant)
                .collect::<Vec<_>>()
        };
        let (form, parts) = match datum.object() {
            Some(Object::Closure(template, captured)) => {
                (Form::Closure(template.clone()), constants(captured))
            }
            Some(Object::Member(template, captured)) => {
                (Form::Member(template.clone()), constants(captured))
            }
            Some(Object::Named(name, _)) => (Form::Named(name.clone()), Vec::new()),
            Some(Object::Fixed(parts))
                if let [fix, ty, function] = &constants(parts)[..]
                    && let Some(opened) = Operand::fix_parts(fix, ty, function) =>
            {
                opened
            }
            _ => match datum.returned() {
                Some(result) => (Form::Returned, vec![Operand::Constant(result)]),
                None => return self.clone(),
            },
        };
        Operand::deferred(form, parts)
    }

    /// `fix @A f` as a deferred value, if unrolling it builds nothing: it is a function, or all in it is constant.
    /// Any other is built once, and its unrolling is remembered.
    pub fn fix_parts(
        fix: &Operand,
        ty: &Operand,
        function: &Operand,
    ) -> Option<(Form, Vec<Operand>)> {
        // A `fix` of a `fix` is not looked into, as there may be any number of them.
        if matches!(function, Operand::Constant(datum) if matches!(datum.object(), Some(Object::Fixed(_))))
        {
            return None;
        }
        let function = function.opened();
        let Deferred {
            form: Form::Closure(template),
            parts: captured,
            ..
        } = function.as_deferred()?
        else {
            return None;
        };
        let is_free = match parameters_and_body(&template.source).nth(1)?.kind() {
            Kind::Lambda { .. } | Kind::TypeLambda { .. } => true,
            Kind::Return(result) => match result.kind() {
                Kind::Lambda { .. } | Kind::TypeLambda { .. } => true,
                Kind::Record(fields) => {
                    captured.is_empty() && fields.items.iter().all(Term::is_value)
                }
                _ => false,
            },
            _ => false,
        };
        is_free.then(|| {
            (
                Form::Fix(template.clone()),
                [&[fix.clone(), ty.clone()], &captured[..]].concat(),
            )
        })
    }

    /// Its tag and its payload, if those are known.
    pub fn as_tagged(&self) -> Option<(Name, Operand)> {
        match self {
            Operand::Slot(_) => None,
            Operand::Constant(datum) => {
                let (constructor, _) = datum.as_tagged()?;
                Some((
                    constructor.tag.clone(),
                    Operand::Constant(datum.payload().into_owned()),
                ))
            }
            Operand::Deferred(deferred) => match &deferred.form {
                Form::Tag(tag) => Some((tag.clone(), deferred.parts[0].clone())),
                Form::Fold => deferred.parts[1].as_tagged(),
                _ => None,
            },
        }
    }

    /// One of its fields, if that is known.
    pub fn field(&self, label: &Name) -> Option<Operand> {
        match self {
            Operand::Slot(_) => None,
            Operand::Constant(datum) => match datum.unfolded().object()? {
                Object::Record(layout, fields) => {
                    Some(Operand::Constant(fields[layout.0.find(label)?].clone()))
                }
                _ => None,
            },
            Operand::Deferred(deferred) => match &deferred.form {
                Form::Record(layout) => Some(deferred.parts[layout.0.find(label)?].clone()),
                Form::Payload(labels) => Some(
                    deferred.parts[1 + labels.iter().position(|known| known == label)?].clone(),
                ),
                _ => None,
            },
        }
    }

    /// Its value, if that depends on no slot.
    pub fn constant(&self) -> Option<Datum> {
        self.value(None)
    }

    /// Its value in a frame with these slots.
    pub fn value(&self, frame: Option<&[Datum]>) -> Option<Datum> {
        let Deferred { form, parts, .. } = match self {
            Operand::Constant(datum) => return Some(datum.clone()),
            Operand::Slot(slot) => return Some(frame?[*slot as usize].clone()),

            Operand::Deferred(deferred) => &**deferred,
        };
        let parts: Data = parts
            .iter()
            .map(|part| part.value(frame))
            .collect::<Option<_>>()?;
        Some(match form {
            Form::Type(ty, written, loose) => Instantiation::new(
                *written,
                ty.clone(),
                loose.iter().copied().zip(0..).collect(),
            )
            .compute(&parts),
            Form::Closure(template) => Object::Closure(template.clone(), parts).into(),
            Form::Member(template) => Object::Member(template.clone(), parts).into(),
            Form::Fix(template) => {
                let function =
                    Object::Closure(template.clone(), parts[2..].iter().cloned().collect()).into();
                Object::Fixed([parts[0].clone(), parts[1].clone(), function]).into()
            }
            Form::Named(name) => Datum::applied(Datum::named(name), parts),
            Form::Test(operator) => {
                operate(*operator, &parts[0], &parts[1], &Meter::default()).ok()?
            }
            Form::Not => (!parts[0].unfolded().as_truth()?).into(),
            Form::Payload(_) => parts[0].payload().into_owned(),
            Form::Returned => parts[0].wrapped(),
            Form::Record(layout) => Datum::record(layout, parts),
            Form::Tag(tag) => Datum::tagged(tag, parts[0].clone()),
            Form::Fold => parts[1].folded(parts[0].clone()),
        })
    }
}

/// What the variables stand for at one place in a function. It is cheap to copy.
#[derive(Clone)]
pub struct Scope {
    template: Rc<Template>,
    captured: Rc<[Operand]>,
    /// Those that are bound inside the template, outermost first.
    pub terms: imbl::Vector<Operand>,
    pub types: imbl::Vector<Operand>,
}

impl Scope {
    /// That at the start of the template's source.
    pub fn new(template: &Rc<Template>, captured: Rc<[Operand]>) -> Scope {
        Scope {
            template: template.clone(),
            captured,
            terms: imbl::Vector::new(),
            types: imbl::Vector::new(),
        }
    }

    pub fn operand(&self, variable: Variable) -> Operand {
        let (bound, index, sort): (_, _, fn(u32) -> Variable) = match variable {
            Variable::Term(index) => (&self.terms, index, Variable::Term),
            Variable::Type(index) => (&self.types, index, Variable::Type),
        };
        match index.checked_sub(bound.len() as u32) {
            None => bound[bound.len() - 1 - index as usize].clone(),
            Some(loose) => self.captured[self.template.position(sort(loose))].clone(),
        }
    }

    /// What a closure of this template would capture here.
    pub fn captured_by(&self, template: &Template) -> Vec<Operand> {
        template
            .captured
            .iter()
            .map(|variable| self.operand(*variable))
            .collect()
    }
}
