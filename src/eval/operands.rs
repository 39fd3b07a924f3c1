//! What the compiler knows of a value.
//!
//! A closure, a computation or a tuple is not built where it is written, but where it is needed as an object. If it
//! is only called, run or taken apart, it is never built at all.

use std::rc::Rc;

use super::frames::Slot;
use super::instantiation::Instantiation;
use super::operate::operate;
use crate::calculus::{Operator, Term, Type, Variable, Written};
use crate::support::{Meter, Name};
use crate::values::{Data, Datum, Layout, Object, Template};

#[derive(Clone)]
pub enum Operand {
    Slot(Slot),
    Constant(Datum),
    /// The payload of the tagged value in this slot.
    Payload(Slot),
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
    /// A constant or a recursive definition, with arguments that it has no step for here.
    Named(Term),
    /// A comparison, or `&&`. If it is only tested, it becomes jumps.
    Test(Operator),
    Returned,
    Record(&'static Layout),
    Tag(Name),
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

    /// Its value, if that depends on no slot.
    pub fn constant(&self) -> Option<Datum> {
        self.value(None)
    }

    /// Its value in a frame with these slots.
    pub fn value(&self, frame: Option<&[Datum]>) -> Option<Datum> {
        let Deferred { form, parts, .. } = match self {
            Operand::Constant(datum) => return Some(datum.clone()),
            Operand::Slot(slot) => return Some(frame?[*slot as usize].clone()),
            Operand::Payload(slot) => return Some(frame?[*slot as usize].payload().into_owned()),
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
            Form::Named(name) => Datum::applied(Datum::named(name), parts),
            Form::Test(operator) => {
                operate(*operator, &parts[0], &parts[1], &Meter::default()).ok()?
            }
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
