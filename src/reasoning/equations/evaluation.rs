//! The first half of normalisation by evaluation: from terms to values. Declared constants and `fix` stay as they are.

use rustc_hash::FxHashMap;

use super::values::{Closure, Environment, Form, NoNormalForm, Normalised, Value};
use crate::calculus::{
    Inspect, Kind, Literal, Recursion, Term, Type, TypeKind, View, Written, compare_data,
    select_arm,
};
use crate::support::{List, Meter, deep};

pub struct Evaluator<'a> {
    meter: &'a Meter,
    /// Whether `fold` and `unfold` are the identity.
    is_equi_recursive: bool,
    /// Whether `unfold` and the conversions between base types stay, since no subsumption would stand in for them.
    pub keeps_coercions: bool,
    nested_calls: usize,
    /// The value of each closed term, by its address. The term is kept so that the address is not used again.
    closed: FxHashMap<usize, (Term, Value)>,
}

impl<'a> Evaluator<'a> {
    pub const MOST_NESTED_CALLS: usize = 100_000;

    pub fn new(meter: &'a Meter, is_equi_recursive: bool) -> Self {
        Evaluator {
            meter,
            is_equi_recursive,
            keeps_coercions: false,
            nested_calls: 0,
            closed: FxHashMap::default(),
        }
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
        self.closed
            .insert(term.address(), (term.clone(), value.clone()));
        Ok(value)
    }

    fn rule(&mut self, term: &Term, environment: &Environment) -> Normalised {
        let closure = || Closure {
            term: term.clone(),
            environment: environment.clone(),
        };
        let keeps_coercions = self.keeps_coercions;
        let mut part = |part: &Term| self.evaluate(part, environment);
        let form = match term.kind() {
            Kind::Var(index) => {
                return Ok(environment
                    .terms
                    .iter()
                    .nth(*index as usize)
                    .expect("terms are closed")
                    .clone());
            }
            Kind::Literal(_) | Kind::Location(_) => Form::Atom(term.clone()),
            Kind::Constant(constant) => Form::Constant(term.clone(), constant.ty.clone()),
            Kind::Defined(definition)
                if definition.recursion.is_some()
                    || keeps_coercions && is_conversion(&definition.body, &definition.ty) =>
            {
                Form::Constant(term.clone(), definition.ty.clone())
            }
            Kind::Defined(definition) => return self.evaluate_once(&definition.body),
            Kind::Lambda { .. } | Kind::TypeLambda { .. } => Form::Function(closure()),
            Kind::Apply(function, argument) => {
                let function = part(function)?;
                let argument = part(argument)?;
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
            Kind::Project(record, label) => return Ok(part(record)?.field(label)),
            Kind::Let { value, body, .. } => {
                let environment = environment.with(part(value)?);
                return self.evaluate(body, &environment);
            }
            Kind::Ascribe(inner, ty, _) => {
                let inner = part(inner)?;
                match inner.form() {
                    Form::Tag(tag, payload, _) => {
                        Form::Tag(tag.clone(), payload.clone(), Some(environment.open(ty)))
                    }
                    _ => return Ok(inner),
                }
            }
            Kind::Operate(operator, left, right) => {
                let left = part(left)?;
                let right = part(right)?;
                if let (Some(left), Some(right)) = (left.literal(), right.literal())
                    && let Some(result) = operator.apply(left, right, self.meter)?
                {
                    Form::Atom(result.into())
                } else {
                    Form::Operate(term.clone(), left, right)
                }
            }
            Kind::Compare(operator, ty, left, right) => {
                let left = part(left)?;
                let right = part(right)?;
                match compare_data(*operator, ty, &left, &right, self.meter)? {
                    Some(holds) => Form::Atom(Literal::Bool(holds).into()),
                    None => Form::Operate(term.clone(), left, right),
                }
            }
            Kind::Rec(group) => {
                return self.evaluate(group.body(), &environment.with_members(group));
            }
            Kind::InMonad(form) => return part(&form.call()),
            Kind::Handle(handler) => Form::Handle(part(&handler.body)?, closure()),
            Kind::Hole(_) => unreachable!("a term with a hole is not normalised"),
            Kind::If(test, yes, no) => {
                let test = part(test)?;
                if !test.unfolded().is_neutral() {
                    let is_true = test.literal() == Some(&Literal::Bool(true));
                    return part(if is_true { yes } else { no });
                }
                Form::Branch(test.unfolded().clone(), closure())
            }
            Kind::Tag(tag, payload) => Form::Tag(tag.clone(), part(payload)?, None),
            Kind::Case(subject, arms) => {
                let subject = part(subject)?.unfolded().clone();
                if let Some((arm, parts)) = select_arm(arms, &subject) {
                    return self.evaluate(&arm.body, &environment.with_all(parts));
                }
                Form::Branch(subject, closure())
            }
            Kind::Fold(ty, inner, written) => Form::Fold(
                ty.as_ref()
                    .map_or_else(Type::top, |ty| environment.open(ty)),
                part(inner)?,
                *written,
            ),
            Kind::Unfold(inner) => {
                let inner = part(inner)?;
                match inner.form() {
                    Form::Fold(_, folded, _) => return Ok(folded.clone()),
                    _ if !inner.is_neutral() => return Ok(inner),
                    _ if self.is_equi_recursive && !keeps_coercions => return Ok(inner),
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
            _ => self.stuck_or_computed(Form::Apply(function.clone(), argument).into()),
        }
    }

    /// A call of a built-in or structurally recursive function steps once it has the argument that it waits for.
    fn stuck_or_computed(&mut self, call: Value) -> Normalised {
        let (head, spine) = call.spine();
        let (Form::Constant(name, _) | Form::Member(Closure { term: name, .. })) = head.form()
        else {
            return Ok(call);
        };
        if name.awaited() as usize != spine.len() {
            return Ok(call);
        }
        let arguments: Vec<_> = spine
            .iter()
            .filter_map(|call| call.argument().cloned())
            .collect();
        if let Some(builtin) = name.as_builtin() {
            let ty = if let Form::TypeApply(_, ty, _) = spine[0].form() {
                Some(ty)
            } else {
                None
            };
            let Some(result) = builtin.apply(ty, &arguments, self.meter)? else {
                return Ok(call);
            };
            return self.evaluate(&result.into(), &Environment::default());
        }
        if !matches!(
            (name.recursion(), arguments.last().map(Value::view)),
            (Some(Recursion::Structural { .. }), Some(View::Tag(..)))
        ) {
            return Ok(call);
        }
        let mut function = self.unfolding(head)?;
        for call in spine {
            function = match call.form() {
                Form::Apply(_, argument) => self.apply(&function, argument.clone())?,
                Form::TypeApply(_, ty, written) => {
                    self.instantiate(&function, ty.clone(), *written)?
                }
                _ => function,
            };
        }
        Ok(function)
    }

    /// What a recursive function, global or local, unfolds to.
    fn unfolding(&mut self, function: &Value) -> Normalised {
        match function.form() {
            Form::Member(Closure { term, environment })
                if let Kind::Rec(group) = term.kind()
                    && let Some((number, _)) = group.selected() =>
            {
                self.evaluate(&group.parts[number], &environment.with_members(group))
            }
            Form::Constant(name, _) if let Some(body) = name.unfolding() => {
                self.evaluate(&body, &Environment::default())
            }
            _ => Ok(function.clone()),
        }
    }

    pub fn instantiate(
        &mut self,
        function: &Value,
        argument: Type,
        written: Written,
    ) -> Normalised {
        let function = function.unfolded();
        let Form::Function(Closure { term, environment }) = function.form() else {
            return Ok(Form::TypeApply(function.clone(), argument, written).into());
        };
        self.call(body_of(term), &environment.with_type(argument))
    }

    /// The left unit law, and associativity. `rest` lists `let`s, last first.
    pub fn bind(&mut self, mut first: Value, rest: &List<Closure>) -> Normalised {
        for Closure { term, environment } in rest.oldest_first() {
            let closure = || Closure {
                term: term.clone(),
                environment: environment.clone(),
            };
            first = match first.unfolded().form() {
                Form::Return(result) => {
                    self.evaluate(body_of(term), &environment.with(result.clone()))?
                }
                Form::Bind(neutral, earlier) => {
                    Form::Bind(neutral.clone(), earlier.with(closure())).into()
                }
                _ => Form::Bind(first.unfolded().clone(), List::default().with(closure())).into(),
            };
        }
        Ok(first)
    }
}

/// Whether a definition is the identity, from one type to another.
fn is_conversion(body: &Term, ty: &Type) -> bool {
    match (body.kind(), ty.shape()) {
        (Kind::Lambda { body, .. }, TypeKind::Arrow(from, to)) => {
            matches!(body.kind(), Kind::Var(0)) && from.unaliased() != to.unaliased()
        }
        _ => false,
    }
}

fn body_of(binder: &Term) -> &Term {
    binder
        .kind()
        .children()
        .last()
        .map_or(binder, |(body, _)| body)
}
