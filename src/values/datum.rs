//! Values at run time. The fast evaluator computes with these, and effects store them.

use std::any::Any;
use std::cell::Cell;
use std::rc::Rc;

use smallvec::SmallVec;

use super::data::Parts;
use super::rope::Rope;
use super::{Constructor, Datum, Layout, Pool};
use crate::calculus::{Integer, Kind, Literal, Location, Recursion, Term, Type, Variable, Written};
use crate::support::{Halt, Name};

/// A few values, such as those that a closure has captured.
pub type Data = SmallVec<[Datum; 4]>;

/// A value that does not fit in a word.
#[repr(u32)]
pub enum Object {
    /// A float, a large integer, or a string that is too long for a word.
    Literal(Literal),
    Rope(Rope),
    /// With its number at hand.
    Location(usize, Rc<Location>),
    Record(&'static Layout, Data),
    /// The second part is the `Type` of a `fold` around it, or else `NO_FOLD`.
    Tagged(&'static Constructor, Datum, Parts),
    /// `[v]`
    Returned(Datum),
    /// Any other `fold`. The first part is a `Type`.
    Folded(Datum, Datum),
    /// A lambda, or a computation that is waiting to be run.
    Closure(Rc<Template>, Data),
    /// A function of a `let rec` that is no `fix`. Its template's code computes what it unfolds to.
    Member(Rc<Template>, Data),
    /// `fix @A f`, as these three parts.
    Fixed([Datum; 3]),
    /// A constant or a recursive definition, and the evaluator's index for it once it has one.
    Named(Term, Cell<Option<u32>>),
    /// A closure that lacks arguments, or a name that has no step outside an evaluation context. If these are all
    /// the arguments of a recursive definition, the number may be where the code that runs it is, and is otherwise 0.
    Applied(u32, Datum, Data),
    /// The `k` of a handler's clause.
    Resumption(Box<dyn Resumption>),
    /// From the machine. It is closed, but need not be a value.
    Term(Term),

    // These occur only as arguments. They let one rule of application take any value apart.
    Type(Type, Written),
    Projection(Name),
    Unfolding,

    /// In the frame of a handler: the state that it goes back to. Only `effects` looks inside.
    Checkpoint(Rc<dyn Any>),
}

/// Turns a value into its term.
pub type Quote<'a> = &'a mut dyn FnMut(&Datum) -> Result<Term, Halt>;

/// A captured part of the evaluator's stack, which only the evaluator can read.
pub trait Resumption: Any {
    /// The function that the machine would have in its place.
    fn quote(&self, quote: Quote) -> Result<Term, Halt>;
}

/// What all closures for one place in the source share.
pub struct Template {
    pub source: Term,
    /// The loose indices of the source: types before terms, and outer ones first. A closure has a value for each.
    pub captured: Vec<Variable>,
    /// How many lambdas of either sort the source begins with.
    pub arity: usize,
    /// For a function of a `let rec`: when it unfolds, and a template that also takes the parameters of what it unfolds to.
    pub member: Option<(Recursion, Option<Rc<Template>>)>,
    /// What all its closures have among their captured values, by position. The code may count on those.
    pub known: Vec<(usize, Datum)>,
    /// Where the evaluator keeps the code that computes the body, and the code that runs it.
    pub code: [Cell<Option<u32>>; 2],
}

impl Template {
    pub fn new(source: &Term, arity: usize) -> Template {
        let captured = source.free_variables().into_iter().rev().collect();
        Template {
            source: source.clone(),
            captured,
            arity,
            member: None,
            known: Vec::new(),
            code: Default::default(),
        }
    }

    /// For a function of a `let rec`: the template that takes its parameters, if it unfolds and has enough arguments.
    #[inline]
    pub fn saturated(&self, arguments: usize, is_run: bool) -> Option<&Rc<Template>> {
        let (recursion, template) = self.member.as_ref()?;
        let template = template.as_ref()?;
        (recursion.unfolds(arguments, is_run) && arguments >= template.arity).then_some(template)
    }

    /// Where a closure has the value of one of the source's loose variables.
    pub fn position(&self, variable: Variable) -> usize {
        self.captured
            .binary_search_by(|captured| variable.cmp(captured))
            .expect("a closure captures what is loose")
    }
}

impl Datum {
    pub fn literal(&self) -> Option<Literal> {
        match self.object() {
            Some(Object::Literal(literal)) => Some(literal.clone()),
            Some(_) => self.characters().cloned().map(Literal::Text),
            None if let Some(text) = self.as_short_text() => Some(Literal::text(text)),
            None => self.as_truth().map(Literal::Bool).or(self
                .as_small()
                .map(|small| Literal::Int(Integer::Small(small)))),
        }
    }

    /// An `Int` is a `Float` too.
    #[inline]
    pub fn as_float(&self) -> Option<f64> {
        match self.object() {
            Some(Object::Literal(Literal::Float(float))) => Some(*float),
            Some(Object::Literal(other)) => other.as_float(),
            _ => self.as_small().map(|small| small as f64),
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

    /// A constant or a recursive definition.
    pub fn named(name: &Term) -> Datum {
        Object::Named(name.clone(), Cell::default()).into()
    }

    /// A function with arguments that it has no step for yet.
    pub fn applied(function: Datum, arguments: Data) -> Datum {
        if arguments.is_empty() {
            function
        } else {
            Object::Applied(0, function, arguments).into()
        }
    }

    pub fn of_term(term: &Term) -> Datum {
        match term.kind() {
            Kind::Literal(literal) => literal.clone().into(),
            Kind::Location(location) => location.clone().into(),
            _ if term.is_unit() => Datum::UNIT,
            _ => Object::Term(term.clone()).into(),
        }
    }

    /// Whether it is from the machine, so that the fast evaluator must evaluate it before using it.
    #[inline(always)]
    pub fn is_term(&self) -> bool {
        matches!(self.object(), Some(Object::Term(_)))
    }
}

impl Default for Datum {
    #[inline(always)]
    fn default() -> Self {
        Datum::UNIT
    }
}

impl From<Object> for Datum {
    fn from(object: Object) -> Datum {
        Pool::with_room(0).build(|| object)
    }
}

impl From<i64> for Datum {
    #[inline]
    fn from(int: i64) -> Datum {
        Datum::small(int)
            .unwrap_or_else(|| Object::Literal(Literal::Int(Integer::Small(int))).into())
    }
}

impl From<Rc<Location>> for Datum {
    fn from(location: Rc<Location>) -> Datum {
        Object::Location(location.number, location).into()
    }
}

impl From<bool> for Datum {
    #[inline(always)]
    fn from(truth: bool) -> Datum {
        if truth { Datum::TRUE } else { Datum::FALSE }
    }
}

impl From<Literal> for Datum {
    fn from(literal: Literal) -> Datum {
        match literal {
            Literal::Bool(truth) => truth.into(),
            Literal::Int(Integer::Small(small)) => small.into(),
            Literal::Text(text) if let Some(short) = Datum::short_text(&text) => short,
            _ => Object::Literal(literal).into(),
        }
    }
}

impl Object {
    pub fn for_each_part<'a>(&'a self, mut visit: impl FnMut(&'a Datum)) {
        match self {
            Object::Returned(inner) | Object::Folded(_, inner) => visit(inner),
            Object::Tagged(_, _, parts) => parts.iter().for_each(visit),
            Object::Fixed(parts) => parts.iter().for_each(visit),
            Object::Record(_, parts) | Object::Closure(_, parts) | Object::Member(_, parts) => {
                parts.iter().for_each(visit)
            }
            Object::Applied(_, head, arguments) => {
                std::iter::once(head).chain(arguments).for_each(visit)
            }
            _ => {}
        }
    }
}
