//! Inferring the type arguments that a call leaves out: Pierce and Turner's local type inference.
//!
//! The arguments put bounds on the unknowns, and each unknown gets the type within its bounds that makes the
//! result least. The expected result adds its own bounds only if that choice does not fit it. `arguments.rs`
//! decides the order in which the arguments are checked.

use super::arguments::Argument;
use super::{Checker, Expected};
use crate::calculus::{Builtin, Type, TypeKind};
use crate::support::Name;
use crate::typing::Polarity::{Negative, Positive};
use crate::typing::{Problem, TypeError, Typed};

/// A type argument that is being inferred.
#[derive(Clone)]
pub struct Unknown {
    name: Name,
    /// It may mention the unknowns before it.
    pub bound: Type,
    pub lower: Vec<Type>,
    pub upper: Vec<Type>,
}

/// The type of a function, with a variable for each of its unknowns.
pub struct Signature {
    pub unknowns: Vec<Unknown>,
    /// One for each argument, as far as the type is seen to take them.
    pub parameters: Vec<Type>,
    pub result: Type,
}

pub type Inferred<T> = Result<T, TypeError>;

impl Checker<'_> {
    /// The type arguments for `function`. There are none if it is not polymorphic.
    /// `expected` is for the call with all the `arguments`.
    pub(super) fn infer_type_arguments(
        &mut self,
        function: &Typed,
        arguments: &mut [Argument],
        expected: &Expected,
    ) -> Inferred<Vec<Type>> {
        let Some(signature) = self.signature(&function.ty, arguments.len())? else {
            return Ok(Vec::new());
        };
        // The expected type says nothing of a result that takes further arguments.
        let expected = if signature.parameters.len() == arguments.len() {
            expected.partly_known()
        } else {
            None
        };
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
    pub(super) fn solved(&self, ty: &Type, solution: &[Type]) -> Type {
        let floor = self.level();
        let body = self.close_levels(ty, floor..floor + solution.len() as u32);
        self.substitute(&body, solution)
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

    /// For each unknown, the type within its bounds that makes `result` least.
    fn choose(
        &mut self,
        mut unknowns: Vec<Unknown>,
        result: &Type,
        function: &Typed,
    ) -> Inferred<Vec<Type>> {
        // What lies below an unknown lies below its bound too, which may constrain an earlier unknown.
        for position in (0..unknowns.len()).rev() {
            unknowns[position].lower.retain(Type::is_determined);
            unknowns[position].upper.retain(Type::is_determined);
            let Unknown { lower, bound, .. } = unknowns[position].clone();
            for lower in &lower {
                self.constrain(&mut unknowns, lower, &bound)?;
            }
        }
        let floor = self.level();
        let occurs = self
            .subtyping
            .occurrences(result, floor..floor + unknowns.len() as u32)?;
        let mut solution = Vec::new();
        for (unknown, level) in unknowns.iter().zip(floor..) {
            let first_bound = unknown.lower.iter().chain(&unknown.upper).next();
            if let Some(exact) = first_bound
                && !self.subsumes()
            {
                solution.push(exact.clone());
                continue;
            }
            let is_positive = occurs.contains(&(level, Positive));
            let is_negative = occurs.contains(&(level, Negative));
            if is_positive && is_negative && first_bound.is_none() {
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
            let prefers_greatest = is_negative && (!is_positive || unknown.lower.is_empty());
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
    pub(super) fn constrain(
        &mut self,
        unknowns: &mut [Unknown],
        sub: &Type,
        sup: &Type,
    ) -> Inferred<()> {
        let floor = self.level();
        if sub.levels().max(sup.levels()) <= floor {
            return Ok(());
        }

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
            bounds.push(self.subtyping.eliminate_by_bounds(&bound, side, floor)?);
        }
        Ok(())
    }
}

pub fn has_invalid_type(arguments: &[Argument]) -> bool {
    let mut checked = arguments.iter().flat_map(|argument| &argument.typed);
    checked.any(|typed| typed.ty.is_invalid())
}

/// After an error, an unknown may lack the bounds that it would have had. This keeps it from causing another.
pub fn excuse_unbounded(unknowns: &mut [Unknown]) {
    for unknown in unknowns {
        if unknown.lower.is_empty() {
            unknown.lower.push(Type::invalid());
        }
    }
}

fn is_display(function: &Typed) -> bool {
    function.term.as_builtin() == Some(Builtin::Display)
}
