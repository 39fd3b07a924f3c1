//! Inferring the type arguments that a call leaves out: Pierce and Turner's local type inference.
//!
//! The arguments put bounds on the unknowns, and each unknown gets the type within its bounds that makes the
//! result least. The expected result adds its own bounds only if that choice does not fit it. An argument that
//! needs a type from its place is checked last, with what the others have shown.

use super::calls::is_polymorphic_where_not_wanted;
use super::{Checker, Expected};
use crate::calculus::{Builtin, Kind, Term, Type, TypeKind, TypeVariable};
use crate::support::{Name, deep};
use crate::typing::Polarity::{self, Negative, Positive};
use crate::typing::{Problem, TypeError, Typed};

/// An argument of a call, with its tree once it has been checked.
#[derive(Clone)]
pub struct Argument<'t> {
    pub term: &'t Term,
    pub typed: Option<Typed>,
}

/// A type argument that is being inferred.
#[derive(Clone)]
struct Unknown {
    name: Name,
    /// It may mention the unknowns before it.
    bound: Type,
    lower: Vec<Type>,
    upper: Vec<Type>,
}

/// The type of a function, with a variable for each of its unknowns.
struct Signature {
    unknowns: Vec<Unknown>,
    /// One for each argument, as far as the type is seen to take them.
    parameters: Vec<Type>,
    result: Type,
}

/// How often the waiting arguments are checked. The type of a fold's accumulator grows with each round.
const MOST_ROUNDS: usize = 4;

type Inferred<T> = Result<T, TypeError>;

impl Checker<'_> {
    /// None, if the function is not polymorphic. `expected` is for the call with all the `arguments`.
    pub(super) fn infer_type_arguments(
        &mut self,
        function: &Typed,
        arguments: &mut [Argument],
        expected: &Expected,
    ) -> Inferred<Vec<Type>> {
        let Some(signature) = self.signature(&function.ty, arguments.len())? else {
            return Ok(Vec::new());
        };
        let expected = expected
            .partly_known()
            .filter(|_| signature.parameters.len() == arguments.len());
        let arguments = &mut arguments[..signature.parameters.len()];
        self.check_arguments(&signature, arguments, expected.as_ref())?;
        let mut unknowns = signature.unknowns.clone();
        for (argument, parameter) in arguments.iter().zip(&signature.parameters) {
            if let Some(typed) = &argument.typed {
                self.constrain(&mut unknowns, &typed.ty, parameter)?;
            }
        }
        if has_invalid_type(arguments) {
            excuse_unbounded(&mut unknowns);
        }
        let least = self.choose(unknowns.clone(), &signature.result, function);
        let Some(expected) = expected else {
            return least;
        };
        // A bare `display` would fit its place at `Top`, which it cannot show.
        let is_bare_display = is_display(function) && arguments.is_empty();
        if let Ok(least) = &least
            && !is_bare_display
            && self.holds(&self.solved(&signature.result, least), &expected)
        {
            return Ok(least.clone());
        }
        self.constrain(&mut unknowns, &signature.result, &expected)?;
        match self.choose(unknowns, &signature.result, function) {
            Ok(guided) if self.fits_all(&signature, &guided, arguments, &expected) => Ok(guided),
            _ => least,
        }
    }

    fn signature(&mut self, function: &Type, arguments: usize) -> Inferred<Option<Signature>> {
        let mut result = self.subtyping.expose(function)?;
        let mut unknowns = Vec::new();
        while let TypeKind::Forall { name, bound, body } = result.shape() {
            self.subtyping.meter.tick()?;
            let variable = Type::variable(name, self.level() + unknowns.len() as u32, Type::top());
            unknowns.push(Unknown {
                name: name.clone(),
                bound: bound.clone(),
                lower: Vec::new(),
                upper: Vec::new(),
            });
            result = self.substitute(body, &[variable]);
        }
        if unknowns.is_empty() {
            return Ok(None);
        }
        let mut parameters = Vec::new();
        while parameters.len() < arguments {
            let exposed = self.subtyping.expose(&result)?;
            let TypeKind::Arrow(parameter, rest) = exposed.shape() else {
                break;
            };
            parameters.push(parameter.clone());
            result = rest.clone();
        }
        Ok(Some(Signature {
            unknowns,
            parameters,
            result,
        }))
    }

    /// `ty`, with these types for its unknowns.
    fn solved(&self, ty: &Type, solution: &[Type]) -> Type {
        let floor = self.level();
        let body = self.close_levels(ty, floor..floor + solution.len() as u32);
        self.substitute(&body, solution)
    }

    /// Gives each argument a tree: first those that need nothing from their place, and then the others.
    fn check_arguments(
        &mut self,
        signature: &Signature,
        arguments: &mut [Argument],
        expected: Option<&Type>,
    ) -> Inferred<()> {
        let mut waiting = Vec::new();
        for (position, (argument, parameter)) in
            arguments.iter_mut().zip(&signature.parameters).enumerate()
        {
            if argument.typed.is_none() && !self.awaits_type(argument.term) {
                argument.typed = Some(self.check_once(argument.term, &Expected::NOTHING));
            }
            let needs_place = |typed: &mut Typed| {
                lacks_annotation(typed) || is_polymorphic_where_not_wanted(&typed.ty, parameter)
            };
            if self.uses_expectations {
                argument.typed.take_if(needs_place);
            }
            if argument.typed.is_none() {
                waiting.push(position);
            }
        }
        if waiting.is_empty() {
            return Ok(());
        }
        let mut unknowns = signature.unknowns.clone();
        for (argument, parameter) in arguments.iter().zip(&signature.parameters) {
            let ty = match &argument.typed {
                Some(typed) => typed.ty.clone(),
                None => self.written_type(argument.term),
            };
            self.constrain(&mut unknowns, &ty, parameter)?;
        }
        if let Some(expected) = expected {
            self.constrain(&mut unknowns, &signature.result, expected)?;
        }
        if has_invalid_type(arguments) || expected.is_some_and(Type::is_invalid) {
            excuse_unbounded(&mut unknowns);
        }
        for round in 1..=MOST_ROUNDS {
            if !self.check_waiting(
                signature,
                arguments,
                &waiting,
                &mut unknowns,
                round == MOST_ROUNDS,
            )? {
                break;
            }
        }
        // An argument that is wrong might have given the missing types, so its error is enough.
        let still_lacks =
            |argument: &Argument| argument.typed.as_ref().is_some_and(lacks_annotation);
        if arguments.iter().any(still_lacks) && self.has_wrong_argument(signature, arguments) {
            for unknown in &mut unknowns {
                if unknown.lower.iter().all(Type::has_gap) {
                    unknown.lower = vec![Type::invalid()];
                }
            }
            self.check_waiting(signature, arguments, &waiting, &mut unknowns, false)?;
        }
        Ok(())
    }

    /// Whether an argument that lacks no annotation is wrong whatever the type arguments are.
    fn has_wrong_argument(&mut self, signature: &Signature, arguments: &[Argument]) -> bool {
        let gaps = vec![Type::omitted(); signature.unknowns.len()];
        let mut pairs = arguments.iter().zip(&signature.parameters);
        pairs.any(|(argument, parameter)| match &argument.typed {
            Some(typed) if !lacks_annotation(typed) => {
                let parameter = self.solved(parameter, &gaps);
                typed.ty.is_invalid() || !self.make_fit(&mut argument.clone(), &parameter)
            }
            _ => false,
        })
    }

    /// What the annotations of a lambda's parameters say of its type. The rest is left as gaps.
    fn written_type(&self, term: &Term) -> Type {
        let Kind::Lambda {
            annotation, body, ..
        } = term.kind()
        else {
            return Type::omitted();
        };
        let body = body.as_parameter_match().map_or(body, |arm| &arm.body);
        Type::arrow(self.open(annotation), deep(|| self.written_type(body)))
    }

    /// One round: checks each waiting argument that has no tree, or one that the present guesses have outgrown.
    /// Says whether there was any.
    fn check_waiting(
        &mut self,
        signature: &Signature,
        arguments: &mut [Argument],
        waiting: &[usize],
        unknowns: &mut [Unknown],
        is_last: bool,
    ) -> Inferred<bool> {
        let mut left = waiting.to_vec();
        let mut has_checked = false;
        while !left.is_empty() {
            let guesses = self.guesses(unknowns, is_last)?;
            let place = |checker: &Self, position: usize| {
                checker.expecting(&checker.solved(&signature.parameters[position], &guesses))
            };
            let is_ready = |position: &usize| match arguments[*position].term.kind() {
                Kind::Lambda { .. } => {
                    place(self, *position).suffices_for(arguments[*position].term)
                }
                _ => place(self, *position).parameter().known().is_some(),
            };
            let position = left.remove(left.iter().position(is_ready).unwrap_or(0));
            let parameter = &signature.parameters[position];
            let wanted = self.solved(parameter, &guesses);
            let argument = &mut arguments[position];
            let is_settled = match &argument.typed {
                Some(typed) if typed.is_valid() => self.holds(&typed.ty, &wanted),
                Some(typed) => !lacks_annotation(typed),
                None => false,
            };
            if !is_settled {
                let typed = self.check_once(argument.term, &self.expecting(&wanted));
                // Its parameters have just the types that were guessed, so only its results are news.
                let uppers: Vec<_> = unknowns.iter().map(|unknown| unknown.upper.len()).collect();
                if !lacks_annotation(&typed) {
                    self.constrain(unknowns, &typed.ty, parameter)?;
                }
                unknowns
                    .iter_mut()
                    .zip(uppers)
                    .for_each(|(unknown, count)| unknown.upper.truncate(count));
                argument.typed = Some(typed);
                has_checked = true;
            }
        }
        Ok(has_checked)
    }

    /// For each unknown: the join of its lower bounds, or else the meet of its upper ones, or else a gap.
    /// If the lower bounds have not stopped growing, `prefers_upper` ends that.
    fn guesses(&mut self, unknowns: &[Unknown], prefers_upper: bool) -> Inferred<Vec<Type>> {
        let mut guesses = Vec::new();
        for unknown in unknowns {
            let bound = self.solved(&unknown.bound, &guesses);
            let lower: Vec<_> = unknown
                .lower
                .iter()
                .filter(|ty| !ty.has_gap() || ty.is_invalid())
                .collect();
            let upper: Vec<_> = unknown
                .upper
                .iter()
                .chain([&bound])
                .filter(|ty| !matches!(ty.shape(), TypeKind::Top | TypeKind::Gap(_)))
                .collect();
            guesses.push(match (&lower[..], &upper[..]) {
                ([], []) => Type::omitted(),
                ([], _) => self.subtyping.meet_all(upper)?,
                (_, [_, ..]) if prefers_upper => self.subtyping.meet_all(upper)?,
                ([first, ..], _) if !self.subsumes() => (*first).clone(),
                _ => self.subtyping.join_all(lower)?,
            });
        }
        Ok(guesses)
    }

    /// Whether the call fits `expected` with this solution, and each argument can be made to fit its parameter.
    fn fits_all(
        &mut self,
        signature: &Signature,
        solution: &[Type],
        arguments: &mut [Argument],
        expected: &Type,
    ) -> bool {
        let mut tried = arguments.to_vec();
        let fits = self.holds(&self.solved(&signature.result, solution), expected)
            && tried
                .iter_mut()
                .zip(&signature.parameters)
                .all(|(argument, parameter)| {
                    self.make_fit(argument, &self.solved(parameter, solution))
                });
        if fits {
            arguments.clone_from_slice(&tried);
        }
        fits
    }

    /// Checks an argument again, knowing its parameter, if it does not fit as it is. Says whether it fits then.
    pub(super) fn make_fit(&mut self, argument: &mut Argument, parameter: &Type) -> bool {
        let Some(earlier) = &argument.typed else {
            return false;
        };
        if !lacks_annotation(earlier) && self.holds(&earlier.ty, parameter) {
            return true;
        }
        // The parameter may be invalid through this very argument, whose error must then stay.
        if lacks_annotation(earlier) && parameter.is_invalid() {
            return false;
        }
        let again = self.check_once(argument.term, &self.expecting(parameter));
        let fits = again.is_valid() && self.holds(&again.ty, parameter);
        if fits {
            argument.typed = Some(again);
        }
        fits
    }

    /// For each unknown, the type within its bounds that makes `result` least.
    fn choose(
        &mut self,
        mut unknowns: Vec<Unknown>,
        result: &Type,
        function: &Typed,
    ) -> Inferred<Vec<Type>> {
        let is_known = |ty: &Type| !ty.has_gap() || ty.is_invalid();
        for position in (0..unknowns.len()).rev() {
            unknowns[position].lower.retain(is_known);
            unknowns[position].upper.retain(is_known);
            let Unknown { lower, bound, .. } = unknowns[position].clone();
            lower
                .iter()
                .try_for_each(|lower| self.constrain(&mut unknowns, lower, &bound))?;
        }
        let floor = self.level();
        let occurs = self
            .subtyping
            .occurrences(result, floor..floor + unknowns.len() as u32)?;
        let mut solution = Vec::new();
        for (unknown, level) in unknowns.iter().zip(floor..) {
            let first_bound = unknown.lower.iter().chain(&unknown.upper).next();
            if let Some(exact) = first_bound.filter(|_| !self.subsumes()) {
                solution.push(exact.clone());
                continue;
            }
            let is_given = occurs.contains(&(level, Positive));
            let is_taken = occurs.contains(&(level, Negative));
            if is_given && is_taken && first_bound.is_none() {
                let problem = Problem::CannotInfer {
                    variable: unknown.name.clone(),
                    earlier: solution.len(),
                    function: function.ty.clone(),
                };
                return Err(problem.at(function.term.span()));
            }
            let bound = self.solved(&unknown.bound, &solution);
            let greatest = self
                .subtyping
                .meet_all(unknown.upper.iter().chain([&bound]))?;
            let least = self.subtyping.join_all(&unknown.lower)?;
            let prefers_greatest = is_taken && (!is_given || unknown.lower.is_empty());
            // `display` stores what it is to show, so for it nothing is better than the argument's own type.
            let is_shown = is_display(function) && !unknown.lower.is_empty();
            // Where no choice works, the greatest lets the error blame the argument that is too large.
            let takes_greatest = prefers_greatest && !is_shown
                || !self.subtyping.holds(&least, &greatest)?
                || function.term.is_fix() && self.unpointed_part(&least).is_some();
            solution.push(if takes_greatest { greatest } else { least });
        }
        Ok(solution)
    }

    /// Adds the bounds under which `sub <: sup`.
    fn constrain(&mut self, unknowns: &mut [Unknown], sub: &Type, sup: &Type) -> Inferred<()> {
        let floor = self.level();
        if sub.levels().max(sup.levels()) <= floor {
            return Ok(());
        }
        let outward = |variable: &TypeVariable, way: Polarity| {
            if way == Positive {
                variable.bound.clone()
            } else {
                Type::bot()
            }
        };
        for (level, side, bound) in
            self.subtyping
                .bounds(sub, sup, floor..floor + unknowns.len() as u32)?
        {
            let unknown = &mut unknowns[(level - floor) as usize];
            let bounds = if side == Positive {
                &mut unknown.lower
            } else {
                &mut unknown.upper
            };
            bounds.push(self.subtyping.eliminate(&bound, side, floor, &outward)?);
        }
        Ok(())
    }
}

fn has_invalid_type(arguments: &[Argument]) -> bool {
    let mut checked = arguments.iter().flat_map(|argument| &argument.typed);
    checked.any(|typed| typed.ty.is_invalid())
}

/// What has failed may have left an unknown without the bounds that it would have had.
fn excuse_unbounded(unknowns: &mut [Unknown]) {
    for unknown in unknowns {
        if unknown.lower.is_empty() {
            unknown.lower.push(Type::invalid());
        }
    }
}

fn is_display(function: &Typed) -> bool {
    function.term.as_builtin() == Some(Builtin::Display)
}

/// Whether a term fails for want of a type that its place might give.
fn lacks_annotation(typed: &Typed) -> bool {
    let is_lacking = |error: &TypeError| {
        matches!(
            *error.problem,
            Problem::UnannotatedParameter { .. }
                | Problem::CannotInfer { .. }
                | Problem::BareConstant(_)
        )
    };
    !typed.is_valid() && typed.errors().iter().any(is_lacking)
}
