//! Evaluation (appendix B.2), on closed terms. The calculus has no store, so a computation runs up to
//! its first effect.

use super::coercion::Form;
use super::compile::Compiler;
use super::reduction::{Reduction, Stepped, inside, step};
use super::target::{Shape, Target};
use crate::calculus::{Kind, Literal, Recursion, Term, Type, compare_data};
use crate::coercions::Translated;
use crate::support::deep;

/// What a compiled term does next.
pub enum Progress {
    Step(Reduction),
    /// A canonical value, or a computation that gives one.
    Done,
    /// The next step is an effect's, or needs a declared constant.
    Waiting,
}

/// As in the core, a recursion unfolds only where a computation is being run.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Demand {
    Value,
    Run,
}

/// The form of the core under a value's inclusions, with its parts. An inclusion stays on a canonical value,
/// since dropping a field would change the erasure.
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

/// Why a pure term takes no step.
fn at_rest(term: &Target) -> Progress {
    let erased = term.erasure();
    if erased.is_symbolic() && !erased.is_value() {
        Progress::Waiting
    } else {
        Progress::Done
    }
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
    /// The next step of a closed term of type `ty`.
    pub fn progress(&mut self, term: &Target, ty: &Type) -> Translated<Progress> {
        // A substitution may copy the whole term, and cannot be interrupted.
        self.core
            .meter
            .spend(term.size(), term.size().saturating_mul(512))?;
        if ty.result().is_none() {
            let next = self.exposing(term, Demand::Value)?;
            return Ok(next.map_or_else(|| at_rest(term), Progress::Step));
        }
        if let Some(next) = self.run(term)? {
            return Ok(Progress::Step(next));
        }
        match bare(term) {
            Some((model, [result])) if matches!(model.kind(), Kind::Return(_)) => {
                let next = inside(term, 0, self.canonicalise(result)?);
                Ok(next.map_or_else(|| at_rest(result), Progress::Step))
            }
            _ => Ok(Progress::Waiting),
        }
    }

    /// A step of a computation that is being run.
    fn run(&mut self, term: &Target) -> Stepped {
        if let Some(found) = self.exposing(term, Demand::Run)? {
            return Ok(Some(found));
        }
        let Some((model, [first, rest])) = bare(term) else {
            return Ok(None);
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

    /// A step towards a canonical value: by evaluation, or once that is over by moving a coercion.
    fn exposing(&mut self, term: &Target, demand: Demand) -> Stepped {
        match self.evaluate(term, demand)? {
            Some(found) => Ok(Some(found)),
            None => self.canonicalise(term),
        }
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
        for (position, part) in parts.iter().enumerate().take(evaluated) {
            let inner = deep(|| self.evaluate(part, demand_on(position)))?;
            if inner.is_some() {
                return Ok(inside(term, position, inner));
            }
        }
        for (position, part) in parts.iter().enumerate().take(inspected) {
            let inner = deep(|| self.canonicalise(part))?;
            if inner.is_some() {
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
        let computed = |result: Option<Literal>| match result {
            Some(result) => step("prim", Term::from(result).into()),
            None => Ok(None),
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
            (Kind::Project(_, label), Some((Kind::Record(labelled), fields))) => {
                match labelled.labels.position(label) {
                    Some(at) => step("beta.rec", fields[at].clone()),
                    None => Ok(None),
                }
            }
            (Kind::Let { .. }, _) => step("let", parts[1].open(&parts[0])),
            (Kind::If(..), Some((Kind::Literal(test), _))) => step(
                "if",
                parts[if *test == Literal::Bool(true) { 1 } else { 2 }].clone(),
            ),
            (Kind::Case(_, arms), Some((Kind::Tag(tag, _), [payload]))) => {
                match arms.iter().position(|arm| arm.accepts(tag)) {
                    Some(at) => step("case", parts[at + 1].open(payload)),
                    None => Ok(None),
                }
            }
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
        let Some(builtin) = head.as_builtin() else {
            return Ok(None);
        };
        if spine.len() != builtin.arity() {
            return Ok(None);
        }
        // The erased arguments have lost their types, so the call is typed with stand-ins for them.
        let stand_in = Term::opaque("_".into(), Type::bot());
        let mut typable = head.clone();
        let mut arguments = Vec::new();
        for application in &spine {
            if let Kind::Apply(_, argument) = application.kind() {
                arguments.push(argument.clone());
                typable = typable.apply(stand_in.clone());
            } else {
                typable = application.with_children([typable]);
            }
        }
        let type_argument = spine[0].kind().annotation();
        let Some(result) = builtin.apply(type_argument, &arguments, self.core.meter)? else {
            return Ok(None);
        };
        let ty = self.core.checker().type_of(&typable)?.ty;
        let (compiled, _) = self.compile(&result.into(), &ty)?;
        step("prim", compiled)
    }
}
