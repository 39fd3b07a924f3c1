//! Brunotte's Table 1, extended to the other forms: call by value and call by name, into the core.
//! A term of type `A` becomes a computation of type `T A*`.

use rustc_hash::FxHashMap;

use super::{Core, find_part};
use crate::calculus::{Arm, Binds, Fingerprint, Kind, Term, Type, TypeKind, Written};
use crate::support::{Name, deep};
use crate::syntax::Language;
use crate::typing::TypeError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    ByValue,
    ByName,
}

use Order::{ByName, ByValue};

impl Order {
    pub fn of(language: Language) -> Option<Order> {
        match language {
            Language::ByValue => Some(ByValue),
            Language::ByName => Some(ByName),
            _ => None,
        }
    }

    pub fn other(self) -> Order {
        if self == ByValue { ByName } else { ByValue }
    }

    /// `A*`
    pub fn ty(self, ty: &Type) -> Type {
        self.shared_type(ty, &mut FxHashMap::default())
    }

    fn shared_type(self, ty: &Type, done: &mut FxHashMap<Fingerprint, Type>) -> Type {
        if let Some(known) = done.get(&ty.fingerprint()) {
            return known.clone();
        }
        let mut part = |part: &Type| deep(|| self.shared_type(part, done));
        let translated = match ty.shape() {
            TypeKind::Arrow(from, to) => Type::arrow(self.passed(part(from)), Type::monad(part(to))),
            TypeKind::Forall { name, bound, body } => {
                Type::forall(name.clone(), part(bound), Type::monad(part(body)))
            }
            data @ (TypeKind::Record(_) | TypeKind::Variant(_)) => {
                Type::new(data.map_children(|item, _| self.passed(part(item))))
            }
            other => Type::new(other.map_children(|item, _| part(item))),
        };
        let translated = if translated == *ty.unaliased() { ty.clone() } else { translated };
        done.entry(ty.fingerprint()).or_insert(translated).clone()
    }

    /// The type of what a variable, a field or a tag holds.
    fn passed(self, ty: Type) -> Type {
        if self == ByName { Type::monad(ty) } else { ty }
    }

    pub fn term(self, checked: &Term, core: Core) -> Result<Term, TypeError> {
        Table { order: self, core, variables: Vec::new(), depth: 0 }.term(checked)
    }
}

pub fn mentions_monad(ty: &Type) -> bool {
    let found = find_part(ty, |part, inside| {
        part.for_each_child(|child, _| inside.push(child.clone()));
        matches!(part, TypeKind::Monad(_))
    });
    found.is_some()
}

/// The type that a name of the core has in direct style: its own without `T`. There is none unless
/// `Table::call` can adapt the arguments, and the results need no adapting.
pub fn direct_type(core_type: &Type, order: Order) -> Option<Type> {
    fn data(ty: &Type, order: Order) -> Option<Type> {
        (!mentions_monad(ty) && order.ty(ty) == *ty).then(|| ty.clone())
    }
    fn value(ty: &Type, order: Order) -> Option<Type> {
        match ty.shape() {
            TypeKind::Arrow(from, to) => {
                let from = if order == ByValue { deep(|| value(from, order)) } else { data(from, order) };
                Some(Type::arrow(from?, data(to.result()?, order)?))
            }
            _ => data(ty, order),
        }
    }
    let rest = |rest| deep(|| direct_type(rest, order));
    match core_type.shape() {
        TypeKind::Forall { name, bound, body } => {
            Some(Type::forall(name.clone(), data(bound, order)?, rest(body)?))
        }
        TypeKind::Arrow(from, to) => Some(Type::arrow(
            from.result().map_or_else(|| value(from, order), |result| data(result, order))?,
            rest(to)?,
        )),
        _ => data(core_type.result().unwrap_or(core_type), order),
    }
}

struct Table<'a> {
    order: Order,
    core: Core<'a>,
    /// What each variable of the source has become, outermost first.
    variables: Vec<Operand>,
    /// The number of binders in the translation so far.
    depth: u32,
}

#[derive(Clone)]
enum Operand {
    Literal(Term),
    Value(u32),
    Computation(u32),
}

/// What a function of the core is given.
enum Argument<'t> {
    Type(Type, Written),
    Value(Operand),
    Computation(&'t Term),
    /// The core will give it a value, under either order.
    Lambda(&'t Term),
    /// By name a function takes a computation, but the core will give it a value of this type.
    Function(Operand, Type),
}

/// The `let`s that have been put around the term being built, outermost first.
type Lets = Vec<(Name, Term)>;
type Built<T = Term> = Result<T, TypeError>;

impl Table<'_> {
    fn term(&mut self, term: &Term) -> Built {
        self.core.meter.tick()?;
        let mut lets = Lets::new();
        let last = deep(|| self.rule(term, &mut lets))?;
        self.depth -= lets.len() as u32;
        Ok(lets
            .into_iter()
            .rev()
            .fold(last, |rest, (name, first)| Term::bind(name, first, rest))
            .spanning(term.span()))
    }

    fn rule(&mut self, term: &Term, lets: &mut Lets) -> Built {
        let order = self.order;
        if let Some(call) = self.call(term, lets)? {
            return Ok(call);
        }
        Ok(match term.kind() {
            // x* = [x], or by name x
            Kind::Var(index) => match self.variable(*index) {
                Operand::Computation(level) => Term::level(level, self.depth),
                value => self.refer(&value).returned(),
            },
            Kind::Literal(_) => term.clone().returned(),
            // (\x: A. t)* = [\x: A*. t*], or by name [\x: T A*. t*]
            Kind::Lambda { name, annotation, body } => {
                Term::lambda(name.clone(), order.passed(order.ty(annotation)), self.under(order, body)?)
                    .returned()
            }
            // (fix (\f: A. t))* = fix (\f: T A*. t*), under either order
            Kind::Apply(head, function) if term.as_fix().is_some() => {
                let (Kind::Lambda { name, body, .. }, Kind::TypeApply(fix, ty, _)) =
                    (function.kind(), head.kind())
                else {
                    return Err(self.core.foreign("`fix` of anything but a lambda", term.span()));
                };
                let ty = Type::monad(order.ty(ty));
                fix.clone().instance(ty.clone(), Written::Implied).apply(Term::lambda(
                    name.clone(),
                    ty,
                    self.under(ByName, body)?,
                ))
            }
            // (t u)* = let f <= t* in let y <= u* in f y, or by name let f <= t* in f u*
            Kind::Apply(function, argument) => {
                let function = self.run("f", function, lets)?;
                let argument = match order {
                    ByValue => self.run("y", argument, lets).map(|value| self.refer(&value))?,
                    ByName => self.term(argument)?,
                };
                self.refer(&function).apply(argument)
            }
            // (t; u)* = let z <= t* in u*. Likewise `let x <= t in u` evaluates t first under either order.
            Kind::Bind { name, first, rest } => {
                Term::bind(name.clone(), self.term(first)?, self.under(ByValue, rest)?)
            }
            Kind::Let { name, value, body } => {
                let (name, value, body) = (name.clone(), self.term(value)?, self.under(order, body)?);
                if order == ByValue {
                    Term::bind(name, value, body)
                } else {
                    Term::new(Kind::Let { name, value, body })
                }
            }
            // By name, the parts of data are computations too.
            Kind::Record(_) | Kind::Tag(..) if order == ByName => term
                .with_children(
                    term.kind().children().map(|(part, _)| self.term(part)).collect::<Built<Vec<_>>>()?,
                )
                .returned(),
            Kind::Project(..) if order == ByName => self.strictly(term, lets)?,
            Kind::Record(_) | Kind::Tag(..) | Kind::Project(..) | Kind::Operate(..) | Kind::Unfold(_) => {
                self.strictly(term, lets)?.returned()
            }
            Kind::Fold(ty, inner) => {
                let inner = self.operand(inner, lets)?;
                Term::new(Kind::Fold(ty.as_ref().map(|ty| order.ty(ty)), self.refer(&inner))).returned()
            }
            Kind::If(test, yes, no) => {
                let test = self.operand(test, lets)?;
                Term::new(Kind::If(self.refer(&test), self.term(yes)?, self.term(no)?))
            }
            Kind::Case(subject, arms) => {
                let subject = self.operand(subject, lets)?;
                let arm = |arm: &Arm| Ok(Arm { body: self.under(order, &arm.body)?, ..arm.clone() });
                let arms = arms.iter().map(arm).collect::<Built<_>>()?;
                Term::new(Kind::Case(self.refer(&subject), arms))
            }
            Kind::Ascribe(inner, ty, _) => self.term(inner)?.ascribed(Type::monad(order.ty(ty))),
            Kind::TypeLambda { name, bound, body } => {
                Term::type_lambda(name.clone(), order.ty(bound), self.term(body)?).returned()
            }
            Kind::TypeApply(function, argument, _) => {
                let function = self.run("f", function, lets)?;
                self.refer(&function).instance(order.ty(argument), Written::Explicit)
            }
            // A function of the core that is not called at once is used through a lambda that calls it.
            Kind::Defined(definition) => {
                self.term(&expanded(term.clone(), &definition.ty, arity(&definition.body)))?
            }
            Kind::Constant(_) | Kind::Location(_) | Kind::Return(_) => {
                return Err(self.core.foreign("this form", term.span()));
            }
        })
    }

    /// A global name with just the arguments that its core term takes: (print s)* = print s.
    fn call(&mut self, term: &Term, lets: &mut Lets) -> Built<Option<Term>> {
        let (mut head, mut spine) = (term, Vec::new());
        while let Kind::Apply(function, _) | Kind::TypeApply(function, ..) = head.kind()
            && spine.len() < Term::MOST_ARGUMENTS
        {
            spine.push(head);
            head = function;
        }
        let Kind::Defined(definition) = head.kind() else { return Ok(None) };
        let (function, mut ty) = (definition.body.spanning(head.span()), core_type(&definition.body));
        if spine.len() != arity(&function) {
            return Ok(None);
        }
        let (mut arguments, mut types) = (Vec::new(), Vec::new());
        for node in spine.into_iter().rev() {
            let (argument, rest) = match (node.kind(), ty.shape()) {
                (Kind::TypeApply(_, argument, written), TypeKind::Forall { body, .. }) => {
                    types.push(self.order.ty(argument));
                    (Argument::Type(self.order.ty(argument), *written), body)
                }
                (Kind::Apply(_, argument), TypeKind::Arrow(from, to)) => match from.shape() {
                    // So `choose` evaluates neither argument first, and `try` neither its body.
                    TypeKind::Monad(_) => (Argument::Computation(argument), to),
                    TypeKind::Arrow(..) if matches!(argument.kind(), Kind::Lambda { .. }) => {
                        (Argument::Lambda(argument), to)
                    }
                    TypeKind::Arrow(parameter, _) if self.order == ByName => {
                        (Argument::Function(self.operand(argument, lets)?, parameter.instantiate(&types)), to)
                    }
                    _ => (Argument::Value(self.operand(argument, lets)?), to),
                },
                _ => return Ok(None),
            };
            arguments.push(argument);
            ty = rest.clone();
        }
        let call = arguments.into_iter().try_fold(function, |call, argument| -> Built {
            Ok(match argument {
                Argument::Type(ty, written) => call.instance(ty, written),
                Argument::Value(value) => call.apply(self.refer(&value)),
                Argument::Computation(term) => call.apply(self.term(term)?),
                Argument::Lambda(lambda) => {
                    let body = lambda
                        .kind()
                        .children()
                        .map(|(body, _)| self.under(ByValue, body))
                        .collect::<Built<Vec<_>>>()?;
                    call.apply(Term::new(
                        lambda.with_children(body).kind().map(|ty| self.order.ty(ty), |body, _| body.clone()),
                    ))
                }
                Argument::Function(function, parameter) => {
                    let adapted = self.refer(&function).shifted(Binds::TERM).apply(Term::var(0).returned());
                    call.apply(Term::lambda("x", parameter, adapted))
                }
            })
        })?;
        Ok(Some(if ty.result().is_some() { call } else { call.returned() }))
    }

    /// The same form, on the values of its parts.
    fn strictly(&mut self, term: &Term, lets: &mut Lets) -> Built {
        let values =
            term.kind().children().map(|(part, _)| self.operand(part, lets)).collect::<Built<Vec<_>>>()?;
        Ok(term.with_children(values.iter().map(|value| self.refer(value))))
    }

    /// The value of a term, with no `let` if it is one already.
    fn operand(&mut self, term: &Term, lets: &mut Lets) -> Built<Operand> {
        match term.kind() {
            Kind::Literal(_) => Ok(Operand::Literal(term.clone())),
            Kind::Var(index) if matches!(self.variable(*index), Operand::Value(_)) => {
                Ok(self.variable(*index))
            }
            _ => self.run("y", term, lets),
        }
    }

    /// Adds `let name <= term* in`.
    fn run(&mut self, name: &str, term: &Term, lets: &mut Lets) -> Built<Operand> {
        lets.push((name.into(), self.term(term)?));
        self.depth += 1;
        Ok(Operand::Value(self.depth - 1))
    }

    /// The body of a binder whose variable is passed in the given way.
    fn under(&mut self, passing: Order, body: &Term) -> Built {
        self.variables.push(if passing == ByValue {
            Operand::Value(self.depth)
        } else {
            Operand::Computation(self.depth)
        });
        self.depth += 1;
        let body = self.term(body);
        self.depth -= 1;
        self.variables.pop();
        body
    }

    fn variable(&self, index: u32) -> Operand {
        self.variables[self.variables.len() - 1 - index as usize].clone()
    }

    fn refer(&self, operand: &Operand) -> Term {
        match operand {
            Operand::Literal(literal) => literal.clone(),
            Operand::Value(level) | Operand::Computation(level) => Term::level(*level, self.depth),
        }
    }
}

/// A named result is kept as `[v]`.
fn core_type(global: &Term) -> Type {
    global.global_type().unwrap_or_else(|| Type::monad(Type::top()))
}

/// How many arguments of either sort a global of the core takes.
pub fn arity(global: &Term) -> usize {
    let rest = |ty: &Type| match ty.shape() {
        TypeKind::Arrow(_, rest) | TypeKind::Forall { body: rest, .. } => Some(rest.clone()),
        _ => None,
    };
    std::iter::successors(rest(&core_type(global)), rest).count()
}

/// `\x1 ... xn. function x1 ... xn`, in the source language.
fn expanded(function: Term, ty: &Type, arity: usize) -> Term {
    match ty.shape() {
        TypeKind::Arrow(from, to) if arity > 0 => Term::lambda(
            "x",
            from.clone(),
            expanded(function.shifted(Binds::TERM).apply(Term::var(0)), to, arity - 1),
        ),
        TypeKind::Forall { name, bound, body } if arity > 0 => {
            let instance = function.shifted(Binds::TYPE).instance(Type::index(0), Written::Implied);
            Term::type_lambda(name.clone(), bound.clone(), expanded(instance, body, arity - 1))
        }
        _ => function,
    }
}
