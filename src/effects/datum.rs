//! Values at run time. The fast evaluator computes with these, and effects store them.

use std::cell::Cell;
use std::rc::Rc;

use smallvec::SmallVec;

use super::Checkpoint;
use crate::calculus::{Fields, Integer, Kind, Literal, Location, Term, Type, Variable, Written};
use crate::support::{Name, deep};

#[derive(Clone, Default)]
pub enum Datum {
    #[default]
    Unit,
    False,
    True,
    Int(i64),
    Location(Rc<Location>),
    Object(Rc<Object>),
}

pub enum Object {
    /// A string, a float or a large integer.
    Literal(Literal),
    Record(Fields<Datum>),
    Tagged(Name, Datum),
    /// `[v]`
    Returned(Datum),
    /// The first part is a `Type`.
    Folded(Datum, Datum),
    /// A lambda, or a `let <=` that is waiting to be run.
    Closure(Rc<Template>, SmallVec<[Datum; 2]>),
    /// A constant or a recursive definition, and the evaluator's index for it once it has one.
    Named(Term, Cell<Option<u32>>),
    /// A closure that lacks arguments, or a name that has no step outside an evaluation context.
    Applied(Datum, SmallVec<[Datum; 2]>),
    /// From the machine. It is closed, but need not be a value.
    Term(Term),

    // These occur only as arguments. They let one rule of application take any value apart.
    Type(Type, Written),
    Projection(Name),
    Unfolding,

    /// In the frame of a handler.
    Checkpoint(Checkpoint),
}

/// What all closures for one place in the source share.
pub struct Template {
    pub source: Term,
    /// The loose indices of the source, in order. A closure has a value for each.
    pub captured: Vec<Variable>,
    /// How many lambdas of either sort the source begins with.
    pub arity: usize,
    /// Where the evaluator keeps the code that computes the body, and the code that runs it.
    pub code: [Cell<Option<u32>>; 2],
}

impl Datum {
    #[inline]
    pub fn object(&self) -> Option<&Object> {
        match self {
            Datum::Object(object) => Some(object),
            _ => None,
        }
    }

    pub fn literal(&self) -> Option<Literal> {
        match self {
            Datum::False | Datum::True => Some(Literal::Bool(matches!(self, Datum::True))),
            Datum::Int(small) => Some(Literal::Int(Integer::Small(*small))),
            _ => match self.object()? {
                Object::Literal(literal) => Some(literal.clone()),
                _ => None,
            },
        }
    }

    pub fn ty(&self) -> Option<&Type> {
        match self.object()? {
            Object::Type(ty, _) => Some(ty),
            _ => None,
        }
    }

    /// Folds do not matter to what takes a value apart, so a change of `recursion` leaves nothing stuck.
    #[inline]
    pub fn unfolded(&self) -> &Datum {
        let mut datum = self;
        while let Some(Object::Folded(_, inner)) = datum.object() {
            datum = inner;
        }
        datum
    }

    pub fn of_term(term: &Term) -> Datum {
        match term.kind() {
            Kind::Literal(literal) => literal.clone().into(),
            Kind::Location(location) => Datum::Location(location.clone()),
            _ if term.is_unit() => Datum::Unit,
            _ => Object::Term(term.clone()).into(),
        }
    }
}

impl From<Object> for Datum {
    #[inline]
    fn from(object: Object) -> Datum {
        Datum::Object(Rc::new(object))
    }
}

impl From<bool> for Datum {
    #[inline]
    fn from(truth: bool) -> Datum {
        if truth { Datum::True } else { Datum::False }
    }
}

impl From<Literal> for Datum {
    fn from(literal: Literal) -> Datum {
        match literal {
            Literal::Bool(truth) => truth.into(),
            Literal::Int(Integer::Small(small)) => Datum::Int(small),
            _ => Object::Literal(literal).into(),
        }
    }
}

impl Object {
    pub fn for_each_part<'a>(&'a self, mut visit: impl FnMut(&'a Datum)) {
        match self {
            Object::Record(fields) => fields.items.iter().for_each(visit),
            Object::Tagged(_, inner) | Object::Returned(inner) | Object::Folded(_, inner) => visit(inner),
            Object::Closure(_, captured) => captured.iter().for_each(visit),
            Object::Applied(head, arguments) => std::iter::once(head).chain(arguments).for_each(visit),
            _ => {}
        }
    }

    #[inline(never)]
    fn release_parts(&mut self) {
        deep(|| match self {
            Object::Record(fields) => fields.items.clear(),
            Object::Tagged(_, inner) | Object::Returned(inner) | Object::Folded(_, inner) => {
                *inner = Datum::Unit
            }
            Object::Closure(_, captured) => captured.clear(),
            Object::Applied(head, arguments) => {
                *head = Datum::Unit;
                arguments.clear();
            }
            _ => {}
        });
    }
}

impl Drop for Object {
    #[inline]
    fn drop(&mut self) {
        let mut may_recurse = false;
        self.for_each_part(|part| may_recurse |= matches!(part, Datum::Object(_)));
        if may_recurse {
            self.release_parts();
        }
    }
}
