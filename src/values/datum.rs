//! Values at run time. The fast evaluator computes with these, and effects store them.

use std::any::Any;
use std::cell::Cell;
use std::rc::Rc;

use smallvec::SmallVec;

use super::Datum;
use crate::calculus::{
    Computed, Fields, Inspect, Integer, Kind, Literal, Location, Primitive, Recursion, Term, Type,
    Variable, View, Written,
};
use crate::support::{Halt, Name};

/// A few values, such as those that a closure has captured.
pub type Data = SmallVec<[Datum; 2]>;

/// A value that does not fit in a word.
#[repr(usize)]
pub enum Object {
    /// A string, a float or a large integer.
    Literal(Literal),
    Location(Rc<Location>),
    Record(Fields<Datum>),
    Tagged(Name, Datum),
    /// `[v]`
    Returned(Datum),
    /// The first part is a `Type`.
    Folded(Datum, Datum),
    /// A lambda, or a `let <=` that is waiting to be run.
    Closure(Rc<Template>, Data),
    /// A function of a `let rec` that is no `fix`. Its template's code computes what it unfolds to.
    Member(Rc<Template>, Data),
    /// A constant or a recursive definition, and the evaluator's index for it once it has one.
    Named(Term, Cell<Option<u32>>),
    /// A closure that lacks arguments, or a name that has no step outside an evaluation context.
    /// If these are all the arguments of a recursive definition, it may know where the code that runs it is.
    Applied(Datum, Data, Option<u32>),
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
    /// The loose indices of the source, in order. A closure has a value for each.
    pub captured: Vec<Variable>,
    /// How many lambdas of either sort the source begins with.
    pub arity: usize,
    /// For a function of a `let rec`: when it unfolds.
    pub recursion: Option<Recursion>,
    /// Where the evaluator keeps the code that computes the body, and the code that runs it.
    pub code: [Cell<Option<u32>>; 2],
}

impl Template {
    pub fn new(source: Term, captured: Vec<Variable>, arity: usize) -> Template {
        Template {
            source,
            captured,
            arity,
            recursion: None,
            code: Default::default(),
        }
    }
}

impl Datum {
    pub fn literal(&self) -> Option<Literal> {
        match self.object() {
            Some(Object::Literal(literal)) => Some(literal.clone()),
            _ => self.as_truth().map(Literal::Bool).or(self
                .as_small()
                .map(|small| Literal::Int(Integer::Small(small)))),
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

    /// A list of the `elements`. `ty` is the type of its cells, or `UNIT` if that is not known.
    pub fn list(ty: Datum, elements: Vec<Datum>) -> Datum {
        let cell = |tag: &Name, payload| {
            Datum::from(Object::Folded(
                ty.clone(),
                Object::Tagged(tag.clone(), payload).into(),
            ))
        };
        let pair = Fields::tuple([(), ()]);
        let cons = Name::from("Cons");
        let prepend =
            |tail, head| cell(&cons, Object::Record(pair.holding(vec![head, tail])).into());
        elements
            .into_iter()
            .rev()
            .fold(cell(&"Nil".into(), Datum::UNIT), prepend)
    }

    pub fn of_term(term: &Term) -> Datum {
        match term.kind() {
            Kind::Literal(literal) => literal.clone().into(),
            Kind::Location(location) => Object::Location(location.clone()).into(),
            _ if term.is_unit() => Datum::UNIT,
            _ => Object::Term(term.clone()).into(),
        }
    }
}

impl From<Literal> for Datum {
    fn from(literal: Literal) -> Datum {
        match literal {
            Literal::Bool(truth) => truth.into(),
            Literal::Int(Integer::Small(small)) => small.into(),
            _ => Object::Literal(literal).into(),
        }
    }
}

impl From<Computed> for Datum {
    fn from(computed: Computed) -> Datum {
        let tagged = |tag: &Name, payload| Datum::from(Object::Tagged(tag.clone(), payload));
        match computed {
            Computed::Literal(literal) => literal.into(),
            Computed::Optional(Some(literal)) => tagged(&"Some".into(), literal.into()),
            Computed::Optional(None) => tagged(&"None".into(), Datum::UNIT),
            Computed::Strings(strings) => {
                let ty = Datum::from(Object::Type(
                    Type::list(Primitive::String.into()),
                    Written::Implied,
                ));
                Datum::list(ty, strings.into_iter().map(Datum::from).collect())
            }
        }
    }
}

impl Inspect for Datum {
    #[inline]
    fn view(&self) -> View<'_, Datum> {
        let datum = self.unfolded();
        match datum.object() {
            Some(Object::Tagged(tag, payload)) => View::Tag(tag, payload),
            Some(Object::Record(fields)) => View::Record(fields),
            _ => datum.literal().map_or(View::Other, View::Literal),
        }
    }

    fn projection(&self, label: &Name) -> Datum {
        let arguments = [Object::Projection(label.clone()).into()]
            .into_iter()
            .collect();
        Object::Applied(self.clone(), arguments, None).into()
    }
}

impl Object {
    pub fn for_each_part<'a>(&'a self, mut visit: impl FnMut(&'a Datum)) {
        match self {
            Object::Record(fields) => fields.items.iter().for_each(visit),
            Object::Tagged(_, inner) | Object::Returned(inner) | Object::Folded(_, inner) => {
                visit(inner)
            }
            Object::Closure(_, captured) | Object::Member(_, captured) => {
                captured.iter().for_each(visit)
            }
            Object::Applied(head, arguments, _) => {
                std::iter::once(head).chain(arguments).for_each(visit)
            }
            _ => {}
        }
    }
}
