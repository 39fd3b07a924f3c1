//! Evaluation (appendix B.2) and canonicalisation (Figure 13), on closed terms. The calculus has no
//! store, so a computation runs up to its first effect.

use super::compile::{Compiler, restricted};
use super::syntax::{Coercion, Form, Shape, Substitution, Target};
use crate::calculus::{Binds, Kind, Literal, Recursion, Term, Type, TypeKind, compare_data};
use crate::coercions::{Translated, labelled};
use crate::support::{deep, opening};
use crate::typing::Polarity;

pub struct Reduction {
    /// Those that begin with `c.` only move coercions, and leave the erasure as it is.
    pub rule: &'static str,
    pub result: Target,
}

pub enum Progress {
    Step(Reduction),
    /// A canonical value, or a computation that gives one.
    Done,
    /// The next step is an effect's, or needs a declared constant.
    Waiting,
}

type Stepped = Translated<Option<Reduction>>;

/// As in the core, a recursion unfolds only where a computation is being run.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Demand {
    Value,
    Run,
}

fn step(rule: &'static str, result: Target) -> Stepped {
    Ok(Some(Reduction { rule, result }))
}

/// The same step, with subterm number `position` of `whole` as its redex.
fn inside(whole: &Target, position: usize, inner: Option<Reduction>) -> Option<Reduction> {
    let Reduction { rule, result } = inner?;
    let result = match whole.shape() {
        Shape::Coerced(by, _) => result.coerced(by.clone()),
        Shape::Core(model, parts) => {
            let mut parts = parts.clone();
            parts[position] = result;
            Shape::Core(model.clone(), parts).into()
        }
    };
    Some(Reduction { rule, result })
}

/// An inclusion stays on a canonical value, since dropping a field would change the erasure.
fn bare(mut value: &Target) -> Option<(&Term, &[Target])> {
    loop {
        match value.shape() {
            Shape::Coerced(by, inner) if matches!(by.form(), Form::Include(..)) => value = inner,
            Shape::Coerced(..) => return None,
            Shape::Core(model, parts) => return Some((model, parts)),
        }
    }
}

fn literal(value: &Target) -> Option<&Literal> {
    bare(value)?.0.as_literal()
}

impl Target {
    /// Whether it is a built-in function, perhaps with some of its arguments.
    fn is_builtin_call(&self) -> bool {
        let mut head = self;
        while let Some((model, parts)) = bare(head) {
            match (model.kind(), parts) {
                (Kind::Apply(..), [function, _]) => head = function,
                _ => return model.head().as_builtin().is_some(),
            }
        }
        false
    }
}

impl Compiler<'_> {
    pub fn progress(&mut self, term: &Target, ty: &Type) -> Translated<Progress> {
        // A substitution may copy the whole term, and cannot be interrupted.
        self.core
            .meter
            .spend(term.size(), term.size().saturating_mul(512))?;
        let is_computation = ty.result().is_some();
        let mut next = if is_computation {
            self.run(term)?
        } else {
            self.exposing(term, Demand::Value)?
        };
        let mut value = term;
        if let (None, true, Some((model, [result]))) = (&next, is_computation, bare(term))
            && matches!(model.kind(), Kind::Return(_))
        {
            (next, value) = (inside(term, 0, self.canonicalise(result)?), result);
        } else if next.is_none() && is_computation {
            return Ok(Progress::Waiting);
        }
        let erased = value.erasure();
        let is_stuck = erased.is_symbolic() && !erased.is_value();
        Ok(next.map_or(
            if is_stuck {
                Progress::Waiting
            } else {
                Progress::Done
            },
            Progress::Step,
        ))
    }

    fn run(&mut self, term: &Target) -> Stepped {
        let exposing = self.exposing(term, Demand::Run)?;
        let (None, Some((model, [first, rest]))) = (&exposing, bare(term)) else {
            return Ok(exposing);
        };
        if !matches!(model.kind(), Kind::Bind { .. }) {
            return Ok(None);
        }
        match (deep(|| self.run(first))?, bare(first)) {
            (None, Some((model, [result]))) if matches!(model.kind(), Kind::Return(_)) => {
                step("beta.let", rest.open(result))
            }
            (inner, _) => Ok(inside(term, 0, inner)),
        }
    }

    fn exposing(&mut self, term: &Target, demand: Demand) -> Stepped {
        self.evaluate(term, demand)?
            .map_or_else(|| self.canonicalise(term), |found| Ok(Some(found)))
    }

    fn evaluate(&mut self, term: &Target, demand: Demand) -> Stepped {
        self.core.meter.tick()?;
        let (model, parts) = match term.shape() {
            Shape::Coerced(_, inner) => {
                return Ok(inside(term, 0, deep(|| self.evaluate(inner, demand))?));
            }
            Shape::Core(model, parts) => (model, parts),
        };
        // How many of the subterms become values, and how many of those must be canonical.
        let (evaluated, inspected) = match model.kind() {
            Kind::Lambda { .. } | Kind::TypeLambda { .. } | Kind::Bind { .. } => (0, 0),
            Kind::Let { .. } => (1, 0),
            Kind::If(..) | Kind::Case(..) | Kind::Project(..) => (1, 1),
            Kind::Operate(..) => (2, 2),
            Kind::Apply(..) if parts[0].is_builtin_call() => (2, 2),
            Kind::Apply(..) => (2, 1),
            _ => (parts.len(), 0),
        };
        let demand_on = |position| {
            if position == 0 && matches!(model.kind(), Kind::Apply(..) | Kind::Project(..)) {
                demand
            } else {
                Demand::Value
            }
        };
        for (position, is_value) in (0..evaluated)
            .map(|at| (at, false))
            .chain((0..inspected).map(|at| (at, true)))
        {
            let part = &parts[position];
            let demand = demand_on(position);
            if let inner @ Some(_) = deep(|| {
                if is_value {
                    self.canonicalise(part)
                } else {
                    self.evaluate(part, demand)
                }
            })? {
                return Ok(inside(term, position, inner));
            }
        }
        self.contract(term, model, parts, demand)
    }

    fn contract(
        &mut self,
        term: &Target,
        model: &Term,
        parts: &[Target],
        demand: Demand,
    ) -> Stepped {
        let head = parts
            .first()
            .and_then(bare)
            .map(|(model, parts)| (model.kind(), parts));
        let computed = |result: Option<Literal>| {
            result.map_or(Ok(None), |result| step("prim", Term::from(result).into()))
        };
        match (model.kind(), head) {
            (Kind::Apply(..), Some((Kind::Lambda { .. }, [body]))) => {
                step("beta", body.open(&parts[1]))
            }
            (Kind::Apply(..), _) if term.is_builtin_call() => self.call_builtin(term),
            (Kind::Apply(..), None) => match parts[0].shape() {
                // A constant never becomes a lambda, so its coercion is applied around the call.
                Shape::Coerced(by, function) => match by.form() {
                    Form::Arrow(before, after) => step(
                        "c.call",
                        function
                            .clone()
                            .apply(parts[1].clone().coerced(before.clone()))
                            .coerced(after.clone()),
                    ),
                    Form::App(..)
                        if demand == Demand::Run
                            && bare(function).is_some_and(|(head, _)| head.is_fix()) =>
                    {
                        step("fix", parts[1].clone().apply(term.clone()))
                    }
                    _ => Ok(None),
                },
                Shape::Core(..) => Ok(None),
            },
            (Kind::Project(_, label), Some((Kind::Record(labelled), fields))) => labelled
                .labels
                .position(label)
                .map_or(Ok(None), |at| step("beta.rec", fields[at].clone())),
            (Kind::Let { .. }, _) => step("let", parts[1].open(&parts[0])),
            (Kind::If(..), Some((Kind::Literal(test), _))) => step(
                "if",
                parts[if *test == Literal::Bool(true) { 1 } else { 2 }].clone(),
            ),
            (Kind::Case(_, arms), Some((Kind::Tag(tag, _), [payload]))) => arms
                .iter()
                .position(|arm| arm.accepts(tag))
                .map_or(Ok(None), |at| step("case", parts[at + 1].open(payload))),
            (Kind::Case(_, arms), _) if arms[0].tag().is_none() => {
                step("case", parts[1].open(&parts[0]))
            }
            (Kind::Compare(operator, ty, ..), _) => computed(
                compare_data(
                    *operator,
                    ty,
                    &parts[0].erasure(),
                    &parts[1].erasure(),
                    self.core.meter,
                )?
                .map(Literal::Bool),
            ),
            (Kind::Operate(operator, ..), _) => match literal(&parts[0]).zip(literal(&parts[1])) {
                Some((left, right)) => computed(operator.apply(left, right, self.core.meter)?),
                None => Ok(None),
            },
            (Kind::Defined(definition), _) => match definition.recursion {
                None => step("def", self.unfolding(definition)?),
                // Nothing reduces under a lambda here, so the function need not wait for its argument.
                Some(Recursion::Structural { .. }) => step("rec", self.unfolding(definition)?),
                Some(Recursion::Fix) if demand == Demand::Run => {
                    step("fix", self.unfolding(definition)?)
                }
                Some(Recursion::Fix) => Ok(None),
            },
            _ => Ok(None),
        }
    }

    /// Coercions do nothing to data, so the core's rule works on the erasure. Its result is compiled in turn.
    fn call_builtin(&mut self, call: &Target) -> Stepped {
        let erased = call.erasure();
        let (head, spine) = erased.spine();
        let Some(builtin) = head
            .as_builtin()
            .filter(|builtin| builtin.arity() == spine.len())
        else {
            return Ok(None);
        };
        let arguments: Vec<_> = spine
            .iter()
            .filter_map(|call| Some(call.kind().child(1)?.0.clone()))
            .collect();
        let Some(result) =
            builtin.apply(spine[0].kind().annotation(), &arguments, self.core.meter)?
        else {
            return Ok(None);
        };
        let ty = self
            .core
            .checker()
            .type_of(
                &spine
                    .iter()
                    .fold(head.clone(), |function, call| match call.kind() {
                        Kind::Apply(..) => function.apply(Term::opaque("_".into(), Type::bot())),
                        _ => call.with_children([function]),
                    }),
            )?
            .ty;
        step("prim", self.compile(&result.into(), &ty)?.0)
    }

    fn canonicalise(&mut self, value: &Target) -> Stepped {
        self.core.meter.tick()?;
        let Shape::Coerced(by, inner) = value.shape() else {
            return Ok(None);
        };
        match by.form() {
            Form::Pair(..) | Form::Top(_) | Form::Fold(_) => return Ok(None),
            Form::Id => return step("c.id", inner.clone()),
            Form::Compose(second, first) => {
                return step(
                    "c.compose",
                    inner.clone().coerced(first.clone()).coerced(second.clone()),
                );
            }
            Form::Gen => {
                return step(
                    "c.gen",
                    Shape::Core(
                        Term::type_lambda("X", Type::top(), Term::unit()),
                        vec![inner.clone()],
                    )
                    .into(),
                );
            }
            _ => {}
        }
        if let found @ Some(_) = deep(|| self.canonicalise(inner))? {
            return Ok(inside(value, 0, found));
        }
        match inner.shape() {
            Shape::Core(model, parts) => self.enter(by, model, parts),
            Shape::Coerced(earlier, inner) => self.cancel(by, earlier, inner),
        }
    }

    /// A coercion meets the form that it acts on.
    fn enter(&mut self, by: &Coercion, model: &Term, parts: &[Target]) -> Stepped {
        let with = |parts: Vec<Target>| Target::from(Shape::Core(model.clone(), parts));
        let coerced = |position: usize, by: &Coercion| parts[position].clone().coerced(by.clone());
        match (by.form(), model.kind()) {
            (Form::Arrow(before, after), Kind::Lambda { annotation, .. }) => {
                let body = parts[0]
                    .open(&Target::from(Term::var(0)).coerced(before.clone()))
                    .coerced(after.clone());
                let from = self.other_end(before, annotation, Polarity::Negative)?;
                step("c.arrow", Target::like(model, |_| from, vec![body]))
            }
            (Form::Record(labelled), Kind::Record(fields)) => step(
                "c.record",
                with(
                    restricted(labelled, fields)
                        .items
                        .iter()
                        .enumerate()
                        .map(|(at, by)| coerced(at, by))
                        .collect(),
                ),
            ),
            (Form::Forall(_, body), Kind::TypeLambda { .. }) => {
                step("c.forall", with(vec![coerced(0, body)]))
            }
            (Form::App(_, argument), Kind::TypeLambda { .. }) => {
                step("c.app", parts[0].open_type(argument))
            }
            (Form::Variant(labelled), Kind::Tag(..)) => {
                step("c.variant", with(vec![coerced(0, &labelled.items[0])]))
            }
            (Form::Monad(result), Kind::Return(_)) => {
                step("c.monad", with(vec![coerced(0, result)]))
            }
            (Form::Monad(_), Kind::Bind { .. }) => {
                step("c.monad", with(vec![parts[0].clone(), coerced(1, by)]))
            }
            _ => Ok(None),
        }
    }

    /// A coercion meets one that is part of a canonical value.
    fn cancel(&mut self, by: &Coercion, earlier: &Coercion, value: &Target) -> Stepped {
        let coerced =
            |first: Coercion, second: Form| value.clone().coerced(first).coerced(second.into());
        let target = |of: &Coercion, source: &Type| self.other_end(of, source, Polarity::Positive);
        match (by.form(), earlier.form()) {
            (Form::Project(side, _), Form::Pair(left, right)) => {
                step("c.pi", value.clone().coerced([left, right][*side].clone()))
            }
            (Form::Both(c, d), Form::Pair(left, right)) => step(
                "c.both",
                value.clone().coerced(
                    Form::Pair(
                        c.clone().after(left.clone()),
                        d.clone().after(right.clone()),
                    )
                    .into(),
                ),
            ),
            (Form::Unfold(_), Form::Fold(_)) => step("c.unfold", value.clone()),
            (Form::Rec(_, body) | Form::IsoRec(_, body, _), Form::Fold(from)) => {
                let ends = [from.clone(), target(by, from)?];
                let mut itself = vec![by.clone()];
                if let Form::IsoRec(name, forth, back) = by.form() {
                    itself.push(Form::IsoRec(name.clone(), reversed(back), reversed(forth)).into());
                }
                let unrolled = body.substitute(
                    &Substitution {
                        variables: &opening(&itself, Coercion::variable),
                        types: &opening(&ends, Type::index),
                    },
                    Binds::NONE,
                );
                step(
                    if itself.len() == 1 {
                        "c.rec"
                    } else {
                        "c.isorec"
                    },
                    coerced(unrolled, Form::Fold(ends[1].clone())),
                )
            }
            (Form::Record(parts), Form::Include(from, to))
                if matches!(from.shape(), TypeKind::Record(_)) =>
            {
                let all = labelled(from)
                    .names()
                    .iter()
                    .map(|label| parts.get(label).cloned().unwrap_or_else(|| Form::Id.into()));
                let all = Coercion::from(Form::Record(labelled(from).holding(all.collect())));
                step(
                    "c.record",
                    coerced(
                        all.clone(),
                        Form::Include(target(&all, from)?, target(by, to)?),
                    ),
                )
            }
            (Form::Variant(parts), Form::Include(from, to))
                if matches!(from.shape(), TypeKind::Variant(_)) =>
            {
                let some = Coercion::from(Form::Variant(restricted(parts, labelled(from))));
                step(
                    "c.variant",
                    coerced(
                        some.clone(),
                        Form::Include(target(&some, from)?, target(by, to)?),
                    ),
                )
            }
            _ => Ok(None),
        }
    }
}

/// A part of an `isorec`, for the `isorec` that goes the other way: each pair of variables is swapped.
fn reversed(part: &Coercion) -> Coercion {
    let swap = |index: u32| if index < 2 { 1 - index } else { index };
    part.substitute(
        &Substitution {
            variables: &|index| Coercion::variable(swap(index)),
            types: &|index| Type::index(swap(index)),
        },
        Binds::NONE,
    )
}
