//! T-App and T-TApp. An application is checked together with all its arguments, because a type
//! argument that is left out is inferred from them (Pierce and Turner's local type inference).

use super::check::{Checked, Typed};
use super::hints::last_result;
use super::variance::unpointed_part;
use super::{Checker, Demand, Polarity, Problem, Style, Subsumption, TypeError, Unreachable, Warning};
use crate::calculus::{Kind, Operation, Role, Term, Type, TypeKind, TypeVariable, Written};
use crate::support::{Name, Span};
use Polarity::{Negative, Positive};

/// A type argument that is being inferred.
struct Unknown {
    name: Name,
    /// It may mention the unknowns before it.
    bound: Type,
    lower: Vec<Type>,
    upper: Vec<Type>,
}

impl Checker<'_> {
    pub(super) fn application(&mut self, term: &Term) -> Checked {
        let (head, spine) = term.spine();
        let mark = self.mark();
        let mut function = match head.kind() {
            Kind::Constant(fix) if head.is_fix() => {
                self.concluding(mark, head, |_| Ok((head.clone(), fix.ty.clone())))
            }
            _ => self.infer(head),
        }
        .map_err(|error| self.failing(mark, term, error))?;

        let declared = function.ty.clone();
        let is_call = |node: &&Term| matches!(node.kind(), Kind::Apply(..));
        for run in spine.chunk_by(|a, b| is_call(a) && is_call(b)) {
            if let Kind::TypeApply(_, argument, written) = run[0].kind() {
                function = self.type_application(mark, &function, argument, *written, run[0].span())?;
                continue;
            }
            let arguments = self.arguments(run).map_err(|error| self.failing(mark, term, error))?;
            for (position, node) in run.iter().enumerate() {
                function = self.instantiated(mark, function, &arguments[position..], node)?;
                function = self
                    .concluding(mark, node, |checker| checker.call(&function, &arguments[position], node))
                    .map_err(|error| self.with_open_parameter(error, &declared, &function.term))?;
            }
        }
        Ok(function)
    }

    fn arguments(&mut self, calls: &[&Term]) -> Checked<Vec<Typed>> {
        let arguments = calls.iter().filter_map(|call| call.kind().child(1)).map(|(argument, _)| {
            let typed = self.infer(argument)?;
            self.recorder.iter_mut().for_each(|recorder| recorder.postpone());
            Ok(typed)
        });
        arguments.collect()
    }

    /// T-App
    fn call(&mut self, function: &Typed, argument: &Typed, node: &Term) -> Checked<(Term, Type)> {
        if let Some(recorder) = &mut self.recorder {
            recorder.resume(argument.note);
        }
        let exposed = self.exposed(function, || Type::arrow(Type::top(), Type::bot()))?;
        let TypeKind::Arrow(parameter, result) = exposed.shape() else {
            return Err(self.blame(function, Problem::NotAFunction(function.ty.clone())));
        };
        // Only in a `try` does the function have the same place as its call.
        let demand = match function
            .term
            .as_operation()
            .filter(|_| function.term.span() == node.span() && node.span().is_known())
        {
            Some((_, Operation { role: Role::Handler { .. }, .. }, 2)) => Demand::Tried,
            Some((_, Operation { role: Role::Handler { .. }, .. }, _)) => Demand::Handler,
            _ => Demand::Argument { function: function.term.span() },
        };
        self.require(argument, parameter, demand)?;
        Ok((node.with_children([function.term.clone(), argument.term.clone()]), result.clone()))
    }

    /// An argument of the wrong form leaves its type arguments at `Bot`. The error says `Ref A`, not `Ref Bot`.
    fn with_open_parameter(&self, mut error: TypeError, declared: &Type, function: &Term) -> TypeError {
        let Problem::Mismatch { expected, refutation, .. } = &mut *error.problem else { return error };
        let rest = function.spine().1.into_iter().try_fold(declared.clone(), |ty, node| {
            match (ty.shape(), node.kind()) {
                (TypeKind::Forall { name, body, .. }, Kind::TypeApply(_, argument, written)) => {
                    let is_open = *written == Written::Implied && matches!(argument.kind(), TypeKind::Bot);
                    Some(body.open(&if is_open {
                        Type::variable(name, 0, Type::top())
                    } else {
                        self.open(argument)
                    }))
                }
                (TypeKind::Arrow(_, result), Kind::Apply(..)) => Some(result.clone()),
                _ => None,
            }
        });
        if let (Some(TypeKind::Arrow(parameter, _)), true) =
            (rest.as_ref().map(Type::shape), refutation.path.iter().all(|via| *via == super::Via::Unfolding))
        {
            *expected = parameter.clone();
            refutation.path.clear();
        }
        error
    }

    /// T-TApp
    fn type_application(
        &mut self,
        mark: usize,
        function: &Typed,
        argument: &Type,
        written: Written,
        span: Span,
    ) -> Checked {
        let node = Term::at(span, Kind::TypeApply(function.term.clone(), argument.clone(), written));
        self.concluding(mark, &node, |checker| {
            let least = || Type::forall("X", Type::top(), Type::bot());
            let exposed = checker.exposed(function, least)?;
            let TypeKind::Forall { bound, body, .. } = exposed.shape() else {
                return Err(checker.blame(function, Problem::NotPolymorphic(function.ty.clone())));
            };
            let argument = checker.open(argument);
            checker.within_bound(&argument, bound, span)?;
            if let Some(culprit) = checker.obstacle_to_recursion(function, &argument)? {
                let place = if culprit.span().source == span.source { culprit.span() } else { span };
                return Err(Problem::NotPointed { ty: argument, culprit }.at(place));
            }
            if function.term.is_fix()
                && checker.style == Style::Monadic
                && matches!(argument.shape(), TypeKind::Arrow(_, to) if last_result(to).unaliased().is_unit())
            {
                checker.warnings.push(Warning { span, reason: Unreachable::PureRecursion });
            }
            Ok((node.clone(), body.open(&argument)))
        })
    }

    fn within_bound(&mut self, argument: &Type, bound: &Type, span: Span) -> Checked<()> {
        if matches!(bound.kind(), TypeKind::Top) {
            return Ok(());
        }
        if let Some(recorder) = &mut self.recorder {
            recorder.bound = Some(self.subtyping.derive(argument, bound)?);
        }
        let Some(refutation) = self.subtyping.refute(argument, bound)? else { return Ok(()) };
        Err(Problem::Mismatch {
            found: argument.clone(),
            expected: bound.clone(),
            demand: Demand::Bound,
            refutation,
        }
        .at(span))
    }

    fn obstacle_to_recursion(&self, function: &Typed, argument: &Type) -> Checked<Option<Type>> {
        let must_be_pointed = function.term.is_fix() && self.style == Style::Monadic;
        Ok(if must_be_pointed { unpointed_part(argument, self.subtyping.meter)? } else { None })
    }

    /// Supplies the type arguments that `function` needs before it can take `arguments`.
    fn instantiated(
        &mut self,
        mark: usize,
        mut function: Typed,
        arguments: &[Typed],
        node: &Term,
    ) -> Checked {
        // `mu X. forall A. X` would take type arguments for ever.
        const MOST_ROUNDS: usize = 64;
        for _ in 0..MOST_ROUNDS {
            let inferred = self.infer_type_arguments(&function, arguments);
            let inferred = inferred.map_err(|error| self.failing(mark, node, error))?;
            if inferred.is_empty() {
                break;
            }
            for argument in inferred {
                let span = function.term.span();
                function =
                    self.type_application(mark, &function, &self.close(&argument), Written::Implied, span)?;
            }
        }
        Ok(function)
    }

    fn infer_type_arguments(&mut self, function: &Typed, arguments: &[Typed]) -> Checked<Vec<Type>> {
        let floor = self.type_variables.len() as u32;
        let (mut ty, mut unknowns) = (self.subtyping.expose(&function.ty)?, Vec::new());
        while let TypeKind::Forall { name, bound, body } = ty.shape() {
            self.subtyping.meter.tick()?;
            let variable = Type::variable(name, floor + unknowns.len() as u32, Type::top());
            unknowns.push(Unknown { name: name.clone(), bound: bound.clone(), lower: vec![], upper: vec![] });
            ty = body.open(&variable);
        }
        if unknowns.is_empty() {
            return Ok(Vec::new());
        }
        for argument in arguments {
            let exposed = self.subtyping.expose(&ty)?;
            let TypeKind::Arrow(parameter, result) = exposed.shape() else { break };
            self.constrain(&mut unknowns, &argument.ty, parameter)?;
            ty = result.clone();
        }
        for position in (0..unknowns.len()).rev() {
            let Unknown { lower, bound, .. } = &unknowns[position];
            let (lower, bound) = (lower.clone(), bound.clone());
            lower.iter().try_for_each(|lower| self.constrain(&mut unknowns, lower, &bound))?;
        }

        self.choose(&unknowns, &ty, function)
    }

    /// For each unknown, the type within its bounds that makes `result` least.
    fn choose(&mut self, unknowns: &[Unknown], result: &Type, function: &Typed) -> Checked<Vec<Type>> {
        let floor = self.type_variables.len() as u32;
        let occurs = self.subtyping.occurrences(result, floor..floor + unknowns.len() as u32)?;
        let mut solved = Vec::new();
        for (unknown, level) in unknowns.iter().zip(floor..) {
            if let Some(exact) = unknown.lower.iter().chain(&unknown.upper).next()
                && self.subtyping.rules.subsumption == Subsumption::Off
            {
                solved.push(exact.clone());
                continue;
            }
            let bound = unknown.bound.close(floor..level).instantiate(&solved);
            let greatest = self.subtyping.meet_all(unknown.upper.iter().chain([&bound]))?;
            let least = self.subtyping.join_all(&unknown.lower)?;
            let [is_given, is_taken] =
                [Positive, Negative].map(|polarity| occurs.contains(&(level, polarity)));
            if is_given && is_taken && unknown.lower.is_empty() && unknown.upper.is_empty() {
                let problem = Problem::CannotInfer {
                    variable: unknown.name.clone(),
                    earlier: solved.len(),
                    function: function.ty.clone(),
                };
                return Err(problem.at(function.term.span()));
            }
            let prefers_greatest = is_taken && (!is_given || unknown.lower.is_empty());
            // Where no choice works, the greatest lets the error blame the argument that is too large.
            let takes_greatest = prefers_greatest
                || !self.subtyping.holds(&least, &greatest)?
                || self.obstacle_to_recursion(function, &least)?.is_some();
            solved.push(if takes_greatest { greatest } else { least });
        }
        Ok(solved)
    }

    /// Adds the bounds under which `sub <: sup`.
    fn constrain(&mut self, unknowns: &mut [Unknown], sub: &Type, sup: &Type) -> Checked<()> {
        let floor = self.type_variables.len() as u32;
        if sup.levels() <= floor {
            return Ok(());
        }
        let outward =
            |variable: &TypeVariable, way| if way == Positive { variable.bound.clone() } else { Type::bot() };
        for (level, side, bound) in self.subtyping.bounds(sub, sup, floor..floor + unknowns.len() as u32)? {
            let unknown = &mut unknowns[(level - floor) as usize];
            let bounds = if side == Positive { &mut unknown.lower } else { &mut unknown.upper };
            bounds.push(self.subtyping.eliminate(&bound, side, floor, &outward)?);
        }
        Ok(())
    }
}
