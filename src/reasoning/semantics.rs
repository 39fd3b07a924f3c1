//! The first half of normalisation by evaluation: terms to values in which no beta rule, and no
//! monad law but the eta rule, applies. Constants, `fix` and effects stay as they are.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::calculus::{Fields, Kind, Literal, Operator, Term, Type, Written};
use crate::support::{Halt, List, Meter, Name, deep};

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
pub struct Value(Rc<Node>);

struct Node(Form);

pub enum Form {
    /// A literal or a location.
    Atom(Term),
    /// A lambda of either sort.
    Function(Closure),
    Record(Fields<Value>),
    Tag(Name, Value),
    Fold(Type, Value),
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
    Operate(Operator, Value, Value),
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
    terms: List<Value>,
    types: Rc<Vec<Type>>,
}

impl Environment {
    pub fn with(&self, value: Value) -> Environment {
        Environment { terms: self.terms.with(value), types: self.types.clone() }
    }

    pub fn open(&self, ty: &Type) -> Type {
        ty.instantiate(&self.types)
    }
}

impl From<Form> for Value {
    fn from(form: Form) -> Value {
        Value(Rc::new(Node(form)))
    }
}

impl Value {
    pub fn form(&self) -> &Form {
        &self.0.0
    }

    pub fn unfolded(&self) -> &Value {
        let mut value = self;
        while let Form::Fold(_, inner) = value.form() {
            value = inner;
        }
        value
    }

    pub fn is_neutral(&self) -> bool {
        use Form::*;
        !matches!(self.form(), Atom(_) | Function(_) | Record(_) | Tag(..) | Fold(..) | Return(_) | Bind(..))
    }

    fn literal(&self) -> Option<&Literal> {
        match self.unfolded().form() {
            Form::Atom(atom) => atom.as_literal(),
            _ => None,
        }
    }

    pub fn project(&self, label: &Name) -> Value {
        let field = match self.unfolded().form() {
            Form::Record(fields) => fields.get(label).cloned(),
            _ => None,
        };
        field.unwrap_or_else(|| Form::Project(self.unfolded().clone(), label.clone()).into())
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        let form = std::mem::replace(&mut self.0, Form::Variable { level: 0, ty: None });
        deep(|| drop(form));
    }
}

pub struct Evaluator<'a> {
    meter: &'a Meter,
    /// Whether `fold` and `unfold` are the identity.
    is_equi_recursive: bool,
    pub nested_calls: usize,
    closed: FxHashMap<usize, (Term, Value)>,
}

impl<'a> Evaluator<'a> {
    pub const MOST_NESTED_CALLS: usize = 100_000;

    pub fn new(meter: &'a Meter, is_equi_recursive: bool) -> Self {
        Evaluator { meter, is_equi_recursive, nested_calls: 0, closed: FxHashMap::default() }
    }

    pub fn evaluate(&mut self, term: &Term, environment: &Environment) -> Normalised {
        self.meter.tick()?;
        if term.is_closed() && term.is_worth_remembering() {
            return self.evaluate_once(term);
        }
        deep(|| self.rule(term, environment))
    }

    fn evaluate_once(&mut self, term: &Term) -> Normalised {
        if let Some((_, known)) = self.closed.get(&term.address()) {
            return Ok(known.clone());
        }
        let value = deep(|| self.rule(term, &Environment::default()))?;
        self.closed.insert(term.address(), (term.clone(), value.clone()));
        Ok(value)
    }

    fn rule(&mut self, term: &Term, environment: &Environment) -> Normalised {
        let closure = || Closure { term: term.clone(), environment: environment.clone() };
        let mut part = |part: &Term| self.evaluate(part, environment);
        let form = match term.kind() {
            Kind::Var(index) => {
                return Ok(environment.terms.iter().nth(*index as usize).expect("terms are closed").clone());
            }
            Kind::Literal(_) | Kind::Location(_) => Form::Atom(term.clone()),
            Kind::Constant(constant) => Form::Constant(term.clone(), constant.ty.clone()),
            Kind::Defined(definition) if definition.recursive => {
                Form::Constant(term.clone(), definition.ty.clone())
            }
            Kind::Defined(definition) => return self.evaluate_once(&definition.body),
            Kind::Lambda { .. } | Kind::TypeLambda { .. } => Form::Function(closure()),
            Kind::Apply(function, argument) => {
                let (function, argument) = (part(function)?, part(argument)?);
                return self.apply(&function, argument);
            }
            Kind::TypeApply(function, ty, written) => {
                let function = part(function)?;
                return self.instantiate(&function, environment.open(ty), *written);
            }
            Kind::Return(result) => Form::Return(part(result)?),
            Kind::Bind { first, .. } => {
                let first = part(first)?;
                return self.bind(first, &List::default().with(closure()));
            }
            Kind::Record(fields) => Form::Record(fields.try_map(part)?),
            Kind::Project(record, label) => return Ok(part(record)?.project(label)),
            Kind::Let { value, body, .. } => {
                let environment = environment.with(part(value)?);
                return self.evaluate(body, &environment);
            }
            Kind::Ascribe(inner, ..) => return part(inner),
            Kind::Operate(operator, left, right) => {
                let (left, right) = (part(left)?, part(right)?);
                let result = left
                    .literal()
                    .zip(right.literal())
                    .map(|(l, r)| operator.apply(l, r, self.meter))
                    .transpose()?;
                result
                    .flatten()
                    .map_or_else(|| Form::Operate(*operator, left, right), |result| Form::Atom(result.into()))
            }
            Kind::If(test, yes, no) => match part(test)? {
                test if test.unfolded().is_neutral() => Form::Branch(test.unfolded().clone(), closure()),
                test => return part(if test.literal() == Some(&Literal::Bool(true)) { yes } else { no }),
            },
            Kind::Tag(tag, payload) => Form::Tag(tag.clone(), part(payload)?),
            Kind::Case(subject, arms) => {
                let subject = part(subject)?.unfolded().clone();
                if let Form::Tag(tag, payload) = subject.form()
                    && let Some(arm) = arms.iter().find(|arm| arm.accepts(tag))
                {
                    return self.evaluate(&arm.body, &environment.with(payload.clone()));
                }
                Form::Branch(subject, closure())
            }
            Kind::Fold(ty, inner) => {
                Form::Fold(ty.as_ref().map_or_else(Type::top, |ty| environment.open(ty)), part(inner)?)
            }
            Kind::Unfold(inner) => {
                let inner = part(inner)?;
                match inner.form() {
                    Form::Fold(_, folded) => return Ok(folded.clone()),
                    _ if self.is_equi_recursive || !inner.is_neutral() => return Ok(inner),
                    _ => Form::Unfold(inner),
                }
            }
        };
        Ok(form.into())
    }

    fn call(&mut self, body: &Term, environment: &Environment) -> Normalised {
        if self.nested_calls >= Self::MOST_NESTED_CALLS {
            return Err(NoNormalForm::Diverges);
        }
        self.nested_calls += 1;
        let result = self.evaluate(body, environment);
        self.nested_calls -= 1;
        result
    }

    pub fn apply(&mut self, function: &Value, argument: Value) -> Normalised {
        let function = function.unfolded();
        match function.form() {
            Form::Function(Closure { term, environment }) => {
                self.call(body_of(term), &environment.with(argument))
            }
            Form::Constant(name, _) => match (name.kind(), argument.literal()) {
                (Kind::Constant(constant), Some(literal)) if constant.is_primitive() => {
                    Ok(Form::Atom(constant.apply(literal).map_or_else(Term::unit, Term::from)).into())
                }
                _ => Ok(Form::Apply(function.clone(), argument).into()),
            },
            _ => Ok(Form::Apply(function.clone(), argument).into()),
        }
    }

    pub fn instantiate(&mut self, function: &Value, argument: Type, written: Written) -> Normalised {
        let function = function.unfolded();
        let Form::Function(Closure { term, environment }) = function.form() else {
            return Ok(Form::TypeApply(function.clone(), argument, written).into());
        };
        let types = Rc::new(environment.types.iter().cloned().chain([argument]).collect());
        self.call(body_of(term), &Environment { terms: environment.terms.clone(), types })
    }

    /// The left unit law, and associativity. `rest` lists `let`s, last first.
    pub fn bind(&mut self, mut first: Value, rest: &List<Closure>) -> Normalised {
        for Closure { term, environment } in rest.oldest_first() {
            let closure = || Closure { term: term.clone(), environment: environment.clone() };
            first = match first.unfolded().form() {
                Form::Return(result) => self.evaluate(body_of(term), &environment.with(result.clone()))?,
                Form::Bind(neutral, earlier) => Form::Bind(neutral.clone(), earlier.with(closure())).into(),
                _ => Form::Bind(first.unfolded().clone(), List::default().with(closure())).into(),
            };
        }
        Ok(first)
    }
}

fn body_of(binder: &Term) -> &Term {
    binder.kind().children().last().map_or(binder, |(body, _)| body)
}
