//! Checking the arguments of a call whose type arguments are not known yet.
//!
//! An argument such as `\x. t` needs a type from its place. It waits until the others have been checked, and is
//! then checked against a guess at its parameter. What it gives may change the guess, so there are several rounds.

use super::calls::is_polymorphic_where_not_wanted;
use super::type_arguments::{Inferred, Signature, Unknown, excuse_unbounded, has_invalid_type};
use super::{Checker, Expected};
use crate::calculus::{Kind, Term, Type, TypeKind};
use crate::support::deep;
use crate::typing::{Problem, TypeError, Typed};

/// An argument of a call, with its tree once it has been checked.
#[derive(Clone)]
pub struct Argument<'t> {
    pub term: &'t Term,
    pub typed: Option<Typed>,
}

/// How often the waiting arguments are checked. The type of a fold's accumulator grows with each round.
const MOST_ROUNDS: usize = 4;

impl Checker<'_> {
    /// Gives each argument a tree: first those that need nothing from their place, and then the others.
    pub(super) fn check_arguments(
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
            let is_last = round == MOST_ROUNDS;
            if !self.check_waiting(signature, arguments, &waiting, &mut unknowns, is_last)? {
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
        let body = body.written_body();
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
                // Its parameters were given the guessed types, so the upper bounds that they bring are dropped.
                let uppers: Vec<_> = unknowns.iter().map(|unknown| unknown.upper.len()).collect();
                if !lacks_annotation(&typed) {
                    self.constrain(unknowns, &typed.ty, parameter)?;
                }
                for (unknown, count) in unknowns.iter_mut().zip(uppers) {
                    unknown.upper.truncate(count);
                }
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
                .filter(|ty| ty.is_determined())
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
