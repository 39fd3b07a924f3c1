//! Brunotte's Table 1, extended to the other forms: call by value and call by name, into the core.
//! A term of type `A` becomes a computation of type `T A*`.

mod calls;

use super::Core;
use super::forcing::{Direction, converter};
use super::lets::{Lets, Operand};
use super::order::Order::{self, ByName, ByValue};
use super::order::arity;
use crate::calculus::{
    Arm, Binds, Clause, Group, Handler, Kind, Term, Type, TypeKind, Written, same_type,
};
use crate::support::{Span, deep};
use crate::typing::TypeError;

/// `checked*`. By name, its patterns must have been expanded.
pub fn translate(checked: &Term, order: Order, core: Core) -> Built {
    Table {
        order,
        core,
        variables: Vec::new(),
        lets: Lets::default(),
    }
    .term(checked)
}

struct Table<'a> {
    order: Order,
    core: Core<'a>,
    /// What each variable of the source has become, outermost first. By name it is a computation.
    variables: Vec<(Operand, Order)>,
    lets: Lets,
}

type Built<T = Term> = Result<T, TypeError>;

impl Table<'_> {
    fn term(&mut self, term: &Term) -> Built {
        self.core.meter.tick()?;
        let mark = self.lets.mark();
        let last = deep(|| self.rule(term))?;
        Ok(self.lets.finish(mark, last).spanning(term.span()))
    }

    /// One arm for each row of the table, and for each further form.
    fn rule(&mut self, term: &Term) -> Built {
        let order = self.order;
        if let Some(call) = self.call(term)? {
            return Ok(call);
        }
        Ok(match term.kind() {
            // x* = [x], or by name x
            Kind::Var(index) => match self.variable(*index) {
                (value, ByValue) => self.lets.refer(&value).returned(),
                (computation, ByName) => self.lets.refer(&computation),
            },
            Kind::Literal(_) => term.clone().returned(),
            // (\x: A. t)* = [\x: A*. t*], or by name [\x: T A*. t*]
            Kind::Lambda {
                name,
                annotation,
                body,
            } => Term::lambda(
                name.clone(),
                order.passed(order.ty(annotation)),
                self.under(order, 1, body)?,
            )
            .returned(),
            Kind::Apply(..) if let Some((ty, function)) = term.as_fix() => {
                self.fixed_point(ty, function, term)?
            }
            Kind::Apply(instance, _) if let Some((ty, datum)) = term.as_display() => {
                let datum = self.forced(datum, ty, &[])?;
                instance.clone().apply(self.lets.refer(&datum)).returned()
            }
            // (t u)* = let f <= t* in let y <= u* in f y, or by name let f <= t* in f u*
            Kind::Apply(function, argument) => {
                let function = self.run("f", function)?;
                let argument = match order {
                    ByValue => self
                        .run("y", argument)
                        .map(|value| self.lets.refer(&value))?,
                    ByName => self.term(argument)?,
                };
                self.lets.refer(&function).apply(argument)
            }
            // (t; u)* = let z <= t* in u*. Likewise `let x <= t in u` evaluates t first under either order.
            Kind::Bind { name, first, rest } => Term::bind(
                name.clone(),
                self.term(first)?,
                self.under(ByValue, 1, rest)?,
            ),
            Kind::Let { name, value, body } => {
                let value = self.term(value)?;
                let body = self.under(order, 1, body)?;
                match order {
                    ByValue => Term::bind(name.clone(), value, body),
                    ByName => Term::new(Kind::Let {
                        name: name.clone(),
                        value,
                        body,
                    }),
                }
            }
            // Each function of the group is a computation, as that of a `fix` is.
            Kind::Rec(group) => {
                let types = Type::tuple(
                    group
                        .function_types()
                        .iter()
                        .map(|ty| Type::monad(order.ty(ty))),
                );
                let parts = group
                    .parts
                    .iter()
                    .map(|part| self.under(ByName, group.names.len() as u32, part));
                Group {
                    parts: parts.collect::<Built<_>>()?,
                    types,
                    ..(**group).clone()
                }
                .into()
            }
            // By name, the parts of data are computations too.
            Kind::Record(_) | Kind::Tag(..) if order == ByName => {
                let parts = term.kind().children().map(|(part, _)| self.term(part));
                term.with_children(parts.collect::<Built<Vec<_>>>()?)
                    .returned()
            }
            Kind::Project(..) if order == ByName => self.strictly(term)?,
            Kind::Record(_)
            | Kind::Tag(..)
            | Kind::Project(..)
            | Kind::Operate(..)
            | Kind::Unfold(_) => self.strictly(term)?.returned(),
            Kind::Compare(_, ty, left, right) => {
                let operands = [self.forced(left, ty, &[])?, self.forced(right, ty, &[])?];
                term.with_children(operands.iter().map(|operand| self.lets.refer(operand)))
                    .returned()
            }
            Kind::Fold(ty, inner, _) => {
                let inner = self.operand(inner)?;
                Term::new(Kind::Fold(
                    ty.as_ref().map(|ty| order.ty(ty)),
                    self.lets.refer(&inner),
                    Written::Explicit,
                ))
                .returned()
            }
            Kind::If(test, yes, no) => {
                let test = self.operand(test)?;
                Term::new(Kind::If(
                    self.lets.refer(&test),
                    self.term(yes)?,
                    self.term(no)?,
                ))
            }
            Kind::Case(subject, arms) => {
                let subject = self.operand(subject)?;
                let arm = |arm: &Arm| {
                    Ok(Arm {
                        body: self.under(order, arm.pattern.variable_count(), &arm.body)?,
                        ..arm.clone()
                    })
                };
                let arms = arms.iter().map(arm).collect::<Built<_>>()?;
                Term::new(Kind::Case(self.lets.refer(&subject), arms))
            }
            Kind::Handle(handler) => self.handler(handler, term.span())?,
            Kind::Ascribe(inner, ty, _) => self.term(inner)?.ascribed(Type::monad(order.ty(ty))),
            Kind::TypeLambda { name, bound, body } => {
                Term::type_lambda(name.clone(), order.ty(bound), self.term(body)?).returned()
            }
            // A function of the core that is not called at once is used through a lambda that calls it.
            Kind::TypeApply(constant, argument, _) if constant.is_restricted() => {
                match constant.global_type().as_ref().map(Type::shape) {
                    Some(TypeKind::Forall { body, .. }) => {
                        self.term(&expanded(term.clone(), &body.open(argument), 1))?
                    }
                    _ => unreachable!("`fix` and `display` are polymorphic"),
                }
            }
            Kind::Defined(definition) => self.term(&expanded(
                term.clone(),
                &definition.ty,
                arity(&definition.body),
            ))?,
            Kind::TypeApply(function, argument, _) => {
                let function = self.run("f", function)?;
                self.lets
                    .refer(&function)
                    .instance(order.ty(argument), Written::Explicit)
            }
            Kind::Constant(_)
            | Kind::Location(_)
            | Kind::Return(_)
            | Kind::Hole(_)
            | Kind::InMonad(_) => {
                return Err(self.core.foreign("this form", term.span()));
            }
        })
    }

    /// (fix (\f: A. t))* = fix (\f: T A*. t*), under either order. Any other argument `u` is evaluated to a
    /// function `g` first, and `fix u` is then `fix (\f: A. g f)`.
    fn fixed_point(&mut self, ty: &Type, function: &Term, call: &Term) -> Built {
        let translated = Type::monad(self.order.ty(ty));
        let fix = call
            .head()
            .clone()
            .instance(translated.clone(), Written::Implied);
        if let Kind::Lambda { name, body, .. } = function.kind() {
            return Ok(fix.apply(Term::lambda(
                name.clone(),
                translated,
                self.under(ByName, 1, body)?,
            )));
        }
        let itself = if self.order == ByValue {
            postponed(Term::var(0), ty)
        } else {
            Term::var(0)
        };
        let function = self.run("g", function)?;
        self.variables.push((function, ByValue));
        let body = self.under(ByName, 1, &Term::var(1).apply(itself));
        self.variables.pop();
        Ok(fix.apply(Term::lambda("f", translated, body?)))
    }

    /// The same form, on the values of its parts.
    fn strictly(&mut self, term: &Term) -> Built {
        let values = term
            .kind()
            .children()
            .map(|(part, _)| self.operand(part))
            .collect::<Built<Vec<_>>>()?;
        Ok(term.with_children(values.iter().map(|value| self.lets.refer(value))))
    }

    /// The value of a term, with no `let` if it is one already.
    fn operand(&mut self, term: &Term) -> Built<Operand> {
        match term.kind() {
            Kind::Literal(_) => Ok(Operand::Closed(term.clone())),
            Kind::Var(index) if let (value, ByValue) = self.variable(*index) => Ok(value),
            _ => self.run("y", term),
        }
    }

    /// The value of a term, in the form that the core's functions take: by name, every part of it is run first.
    /// The loose indices of `ty` stand for the `types`.
    fn forced(&mut self, term: &Term, ty: &Type, types: &[Type]) -> Built<Operand> {
        let value = self.operand(term)?;
        if self.order.keeps(ty) {
            return Ok(value);
        }
        let forced = self
            .converter(Direction::Force, ty, types)?
            .apply(self.lets.refer(&value));
        Ok(self.lets.run("y", forced))
    }

    /// (try t catch {op x k => u})* = try t* catch {op x k => u*}
    fn handler(&mut self, handler: &Handler, span: Span) -> Built {
        if self.order == ByName {
            return Err(self.core.foreign("a handler", span));
        }
        let body = self.term(&handler.body)?;
        let mut clauses = Vec::new();
        for clause in &handler.clauses {
            let operation = clause.operation.as_ref().and_then(Term::unfolding);
            if self.takes_computation(clause) {
                return Err(self
                    .core
                    .foreign("a clause for an operation that takes a computation", span));
            }
            let body = self.under(ByValue, clause.binds().terms, &clause.body)?;
            clauses.push(Clause {
                operation,
                body,
                ..clause.clone()
            });
        }
        Ok(Term::new(Kind::Handle(Box::new(Handler {
            result: self.order.ty(&handler.result),
            is_result_written: handler.is_result_written,
            body,
            clauses,
        }))))
    }

    /// Whether the clause's operation has a `T` in its core type that the translation of its direct type lacks.
    fn takes_computation(&self, clause: &Clause) -> bool {
        let Some(operation) = &clause.operation else {
            return false;
        };
        let in_core = operation
            .unfolding()
            .and_then(|constant| constant.global_type());
        let (Some(in_core), Some(direct)) = (in_core, operation.global_type()) else {
            return false;
        };
        let translated = self.core.type_of_operation(&direct);
        same_type(&in_core, &translated, self.core.meter) == Ok(false)
    }

    fn converter(&self, direction: Direction, ty: &Type, types: &[Type]) -> Built {
        let fix = self.core.built_in("fix", Span::default())?;
        Ok(converter(direction, ty, types, &fix, self.core.meter)?)
    }

    /// Adds `let name <= term* in`.
    fn run(&mut self, name: &str, term: &Term) -> Built<Operand> {
        let computation = self.term(term)?;
        Ok(self.lets.run(name, computation))
    }

    /// The body of `count` binders, whose variables are passed in the given way.
    fn under(&mut self, passing: Order, count: u32, body: &Term) -> Built {
        for _ in 0..count {
            self.variables.push((self.lets.enter(), passing));
        }
        let body = self.term(body);
        for _ in 0..count {
            self.lets.leave();
            self.variables.pop();
        }
        body
    }

    fn variable(&self, index: u32) -> (Operand, Order) {
        self.variables[self.variables.len() - 1 - index as usize].clone()
    }
}

/// `\x1 ... xn. function x1 ... xn`, in the source language.
fn expanded(function: Term, ty: &Type, arity: usize) -> Term {
    match ty.shape() {
        TypeKind::Arrow(from, to) if arity > 0 => Term::lambda(
            "x",
            from.clone(),
            expanded(
                function.shifted(Binds::TERM).apply(Term::var(0)),
                to,
                arity - 1,
            ),
        ),
        TypeKind::Forall { name, bound, body } if arity > 0 => {
            let instance = function
                .shifted(Binds::TYPE)
                .instance(Type::index(0), Written::Implied);
            Term::type_lambda(
                name.clone(),
                bound.clone(),
                expanded(instance, body, arity - 1),
            )
        }
        _ => function,
    }
}

/// `term` by the eta rules, as a value that evaluates `term` only when it is used. At a type that has no such
/// value, it is `term` itself.
fn postponed(term: Term, ty: &Type) -> Term {
    match ty.shape() {
        TypeKind::Record(fields) => {
            let parts = fields
                .iter()
                .map(|(label, ty)| deep(|| postponed(term.clone().project(label.clone()), ty)));
            Term::new(Kind::Record(fields.holding(parts.collect())))
        }
        _ => expanded(term, ty, 1),
    }
}
