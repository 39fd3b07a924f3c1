//! What an effect implements, and what it is given. The machine and the fast evaluator call the
//! same code.

use std::any::Any;
use std::rc::Rc;

use dyn_clone::DynClone;

use super::world::Rest;
use super::{Continuation, Value, ValueType};
use crate::calculus::{Constant, Kind, Meaning, Operation, Role, Term, Type};
use crate::values::Datum;

/// An effect: its constants, their rules, and (as `self`) its part of the machine's state.
///
/// The state is saved by cloning it, whenever something may undo it, so cloning should be cheap and
/// clones must not share anything that changes.
pub trait Effect: DynClone + Any {
    fn description(&self) -> Description;

    /// The rule for a constant whose role is `Operation`, `Control` or `Choice`.
    fn perform(&mut self, call: Call<'_>) -> Action;

    /// The comment that a trace puts after the step. It is asked for just after `perform`.
    fn label(&self, _call: Call<'_>, _action: &Action) -> Line {
        Line::default()
    }

    /// The state, as the stepper shows it. States that look the same are the same node of a `:graph`.
    fn view(&self) -> Vec<Line> {
        Vec::new()
    }

    /// For an effect with a `Choice`: where to go on when a branch has ended.
    fn next_branch(&mut self) -> Option<Branch> {
        None
    }

    /// For an effect that `writes`: the text that has not been shown yet. It is asked for once
    /// nothing can undo it, or an outcome is about to be printed.
    fn take_output(&mut self) -> String {
        String::new()
    }

    /// This state has just been put back in place of `undone`, by a signal or a jump that carries
    /// `carried`. Here it can keep what must not be undone.
    fn after_undo(&mut self, undone: &dyn Effect, carried: &Value) {
        self.outlast(undone, carried);
    }

    /// Another name for [`Effect::after_undo`]. An effect may implement either.
    fn outlast(&mut self, _undone: &dyn Effect, _carried: &Value) {}

    /// What `#number` stands for in a source.
    fn location(&self, _number: usize) -> Option<Value> {
        None
    }
}

pub struct Description {
    pub(crate) name: &'static str,
    pub(crate) transformer: &'static str,
    pub(crate) constants: Vec<Signature>,
    pub(crate) is_lasting: bool,
    pub(crate) writes: bool,
    pub(crate) is_on_by_default: bool,
}

pub(crate) struct Signature {
    pub name: &'static str,
    pub ty: &'static str,
    pub role: Role,
    pub doc: &'static str,
}

impl Description {
    /// `name` is for `:effects`, which shows `transformer` as the effect's part of the monad.
    pub fn new(name: &'static str, transformer: &'static str) -> Description {
        Description {
            name,
            transformer,
            constants: Vec::new(),
            is_lasting: false,
            writes: false,
            is_on_by_default: true,
        }
    }

    /// Adds a constant. Its type is written as in a source, and must end in `T A`.
    pub fn constant(
        mut self,
        name: &'static str,
        ty: &'static str,
        role: Role,
        doc: &'static str,
    ) -> Description {
        self.constants.push(Signature {
            name,
            ty,
            role,
            doc,
        });
        self
    }

    /// The state is kept from one entry to the next.
    pub fn lasting(self) -> Description {
        Description {
            is_lasting: true,
            ..self
        }
    }

    /// The effect has text for [`Effect::take_output`].
    pub fn writes(self) -> Description {
        Description {
            writes: true,
            ..self
        }
    }

    pub fn off_by_default(self) -> Description {
        Description {
            is_on_by_default: false,
            ..self
        }
    }
}

/// The arguments of a constant, wherever the evaluator has them.
pub struct Arguments<'a> {
    /// The first type argument, if there is one.
    pub ty: Option<&'a Datum>,
    pub values: &'a [Datum],
    /// Where each term argument is among the values.
    pub places: &'a [u32],
}

impl<'a> Arguments<'a> {
    /// The type arguments come first.
    pub fn in_order(operation: &Operation, values: &'a [Datum]) -> Self {
        const PLACES: [u32; Term::MOST_ARGUMENTS] =
            [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
        Arguments {
            ty: values.first(),
            values,
            places: &PLACES[operation.type_parameters..values.len()],
        }
    }
}

/// A constant with all its arguments, in an evaluation context.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub(super) operation: &'a Operation,
    pub(super) arguments: &'a Arguments<'a>,
    pub(super) rest: Option<&'a Rest>,
}

impl<'a> Call<'a> {
    /// Which constant it is, counting from 0 in the order of the description.
    pub fn constant(&self) -> usize {
        self.operation.index
    }

    /// Counting from 0, without type arguments. Panics if the constant has no such parameter.
    pub fn argument(&self, position: usize) -> Value {
        Value(self.datum(position).clone())
    }

    pub(super) fn datum(&self, position: usize) -> &'a Datum {
        &self.arguments.values[self.arguments.places[position] as usize]
    }

    /// The first type argument, or `Top` if the constant is not polymorphic.
    pub fn type_argument(&self) -> ValueType {
        ValueType(
            self.arguments
                .ty
                .and_then(Datum::ty)
                .cloned()
                .unwrap_or_else(Type::top),
        )
    }

    #[inline]
    fn rest(&self) -> Rest {
        self.rest
            .expect("only a `Control` or a `Choice` may take the rest of the computation")
            .clone()
    }

    /// The rest of the computation, going on with `computation` in place of this call, and with the
    /// effects listed before this one as they are now. Panics unless the role is `Control` or `Choice`.
    #[inline]
    pub fn branch(&self, computation: Value) -> Branch {
        Branch {
            rest: self.rest(),
            computation: computation.0,
        }
    }

    /// The same as a function of type `A -> T Bot`, where `A` is the call's first type argument.
    pub fn continuation(&self, name: &str) -> Value {
        let operation = Operation {
            role: Role::Operation,
            type_parameters: 0,
            inspects: vec![false],
            takes_data: vec![false],
            shows_type_arguments: false,
            target: Some(Rc::new(self.rest())),
            ..*self.operation
        };
        let ty = Type::arrow(self.type_argument().0, Type::monad(Type::bot()));
        let constant = Constant {
            name: name.into(),
            ty,
            meaning: Meaning::Effect(operation),
        };
        Value(Datum::named(&Term::new(Kind::Constant(Rc::new(constant)))))
    }
}

/// A way for a computation to go on later.
#[derive(Clone)]
pub struct Branch {
    pub(super) rest: Rest,
    pub(crate) computation: Datum,
}

/// What a call steps to.
pub struct Action(pub(crate) Next);

/// The rare ones are boxed, so that it fits in registers.
pub(crate) enum Next {
    Give(Datum),
    Run(Datum),
    Apply(Box<(Datum, Datum)>),
    /// A continuation was called with this result.
    Jump(Box<(Continuation, Datum)>),
}

impl Action {
    /// `[result]`
    pub fn give(result: Value) -> Action {
        Action(Next::Give(result.0))
    }

    /// An argument of type `T A`.
    pub fn run(computation: Value) -> Action {
        Action(Next::Run(computation.0))
    }

    /// `function argument`
    pub fn apply(function: Value, argument: Value) -> Action {
        Action(Next::Apply(Box::new((function.0, argument.0))))
    }

    /// The result, if this is `[result]`.
    pub fn result(&self) -> Option<Value> {
        match &self.0 {
            Next::Give(result) => Some(Value(result.clone())),
            _ => None,
        }
    }
}

/// Text with values in it, which are printed as terms.
#[derive(Clone, Default)]
pub struct Line(pub(crate) Vec<Piece>);

#[derive(Clone)]
pub enum Piece {
    Text(String),
    Value(Datum),
    Typed(Datum, Type),
    Branch(Branch),
}

impl Line {
    pub fn text(self, text: &str) -> Line {
        self.then(Piece::Text(text.to_owned()))
    }

    pub fn value(self, value: Value) -> Line {
        self.then(Piece::Value(value.0))
    }

    /// `value : ty`
    pub fn typed(self, value: Value, ty: &ValueType) -> Line {
        self.then(Piece::Typed(value.0, ty.0.clone()))
    }

    pub fn branch(self, branch: &Branch) -> Line {
        self.then(Piece::Branch(branch.clone()))
    }

    fn then(mut self, piece: Piece) -> Line {
        self.0.push(piece);
        self
    }
}
