//! The values of normalisation by evaluation: terms in which no beta rule, and no monad law but the eta rule, applies.

use std::rc::Rc;

use crate::calculus::{Fields, Group, Inspect, Literal, Term, Type, View, Written};
use crate::support::{Halt, List, Name, deep};

/// Why normalisation gave up.
pub enum NoNormalForm {
    Halt(Halt),
    /// Calls nest too deeply. With a negative recursive type they may do so for ever.
    Diverges,
}

impl From<Halt> for NoNormalForm {
    fn from(halt: Halt) -> Self {
        NoNormalForm::Halt(halt)
    }
}

pub type Normalised<T = Value> = Result<T, NoNormalForm>;

#[derive(Clone)]
pub struct Value(Rc<SharedForm>);

struct SharedForm(Form);

pub enum Form {
    /// A literal or a location.
    Atom(Term),
    /// A lambda of either sort.
    Function(Closure),
    Record(Fields<Value>),
    /// With the variant that an `as` has put it in, if one has.
    Tag(Name, Value, Option<Type>),
    Fold(Type, Value, Written),
    Return(Value),
    /// The first part is neutral. The `let`s that follow it are listed last first.
    Bind(Value, List<Closure>),

    // The neutral forms.
    Variable {
        level: u32,
        ty: Option<Type>,
    },
    Constant(Term, Type),
    Apply(Value, Value),
    TypeApply(Value, Type, Written),
    Project(Value, Name),
    Unfold(Value),
    /// An `Operate` or a `Compare`, which is the term, on these operands.
    Operate(Term, Value, Value),
    /// A function of a `let rec`.
    Member(Closure),
    /// A handler around this computation.
    Handle(Value, Closure),
    /// An `if` or a `case` on a neutral value.
    Branch(Value, Closure),
}

/// A term that binds or branches, with its surroundings.
#[derive(Clone)]
pub struct Closure {
    pub term: Term,
    pub environment: Environment,
}

#[derive(Clone, Default)]
pub struct Environment {
    pub terms: List<Value>,
    pub types: Rc<Vec<Type>>,
}

impl Environment {
    pub fn with(&self, value: Value) -> Environment {
        Environment {
            terms: self.terms.with(value),
            types: self.types.clone(),
        }
    }

    pub fn with_type(&self, ty: Type) -> Environment {
        Environment {
            terms: self.terms.clone(),
            types: Rc::new(self.types.iter().cloned().chain([ty]).collect()),
        }
    }

    pub fn with_all(&self, values: impl IntoIterator<Item = Value>) -> Environment {
        values
            .into_iter()
            .fold(self.clone(), |environment, value| environment.with(value))
    }

    pub fn with_members(&self, group: &Group) -> Environment {
        let member = |term| {
            Form::Member(Closure {
                term,
                environment: self.clone(),
            })
            .into()
        };
        self.with_all(group.members().into_iter().map(member))
    }

    pub fn open(&self, ty: &Type) -> Type {
        ty.instantiate(&self.types)
    }
}

impl From<Form> for Value {
    fn from(form: Form) -> Value {
        Value(Rc::new(SharedForm(form)))
    }
}

impl Value {
    pub fn form(&self) -> &Form {
        &self.0.0
    }

    pub fn unfolded(&self) -> &Value {
        let mut value = self;
        while let Form::Fold(_, inner, _) = value.form() {
            value = inner;
        }
        value
    }

    pub fn is_neutral(&self) -> bool {
        !matches!(
            self.form(),
            Form::Atom(_)
                | Form::Function(_)
                | Form::Record(_)
                | Form::Tag(..)
                | Form::Fold(..)
                | Form::Return(_)
                | Form::Bind(..)
        )
    }

    /// If it is an application to a term: that argument.
    pub fn argument(&self) -> Option<&Value> {
        match self.form() {
            Form::Apply(_, argument) => Some(argument),
            _ => None,
        }
    }

    pub fn literal(&self) -> Option<&Literal> {
        match self.unfolded().form() {
            Form::Atom(atom) => atom.as_literal(),
            _ => None,
        }
    }

    /// What a run of applications begins with, and those applications, the innermost first. A long one is cut short.
    pub fn spine(&self) -> (&Value, Vec<&Value>) {
        let mut head = self;
        let mut calls = Vec::new();
        while let Form::Apply(function, _) | Form::TypeApply(function, ..) = head.form()
            && calls.len() < 64
        {
            calls.push(head);
            head = function;
        }
        calls.reverse();
        (head, calls)
    }
}

impl Inspect for Value {
    fn view(&self) -> View<'_, Value> {
        match self.unfolded().form() {
            Form::Tag(tag, payload, _) => View::Tag(tag, std::borrow::Cow::Borrowed(payload)),
            Form::Record(fields) => View::Record(&fields.labels, &fields.items),
            _ => self.literal().cloned().map_or(View::Other, View::Literal),
        }
    }

    fn projection(&self, label: &Name) -> Value {
        Form::Project(self.unfolded().clone(), label.clone()).into()
    }
}

impl Drop for SharedForm {
    fn drop(&mut self) {
        let form = std::mem::replace(&mut self.0, Form::Variable { level: 0, ty: None });
        deep(|| drop(form));
    }
}
