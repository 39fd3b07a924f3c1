//! Wrong answers that earn no partial credit: constants, and those that ignore an argument.
//!
//! To ask whether `f` ignores its argument, it builds the two terms `\a b. f a` and `\a b. f b`, and tests whether
//! they behave alike. The other questions are asked in the same way.

use super::attempt::{Attempt, Judged};
use super::behaviour::{Subject, TRIAL_STEPS, sample};
use super::checks::Tally;
use crate::calculus::{Binds, Term, Type, TypeKind, Written};
use crate::reasoning::Trial;
use crate::session::{Error, Turn};
use crate::support::deep;

/// No later argument is asked whether it is ignored.
const MOST_ARGUMENTS: usize = 8;

/// Two terms, and their type.
type Pair = ([Term; 2], Type);

impl Attempt<'_> {
    /// If the answer is trivial where the solution is not: a phrase that says how.
    pub fn triviality(
        &mut self,
        answer: &Subject,
        solution: &Subject,
        tally: &Tally,
    ) -> Judged<Option<String>> {
        let arguments = (0..MOST_ARGUMENTS)
            .take_while(|position| {
                with_either_argument(&answer.term, &answer.ty, *position).is_some()
            })
            .count();
        if arguments == 0 {
            return Ok(tally
                .a_constant_would_do
                .then(|| "it passes only checks that a constant would pass".into()));
        }
        self.compute(TRIAL_STEPS, |turn| {
            let mut ignored = Vec::new();
            for position in 0..arguments {
                let pair =
                    |subject: &Subject| with_either_argument(&subject.term, &subject.ty, position);
                if only_first_is_alike(turn, pair(answer), pair(solution))? {
                    ignored.push((position + 1).to_string());
                }
            }
            let pair = |subject: &Subject| with_either_result([&subject.term; 2], &subject.ty);
            Ok(match ignored.len() {
                0 => only_first_is_alike(turn, pair(answer), pair(solution))?
                    .then(|| "its result is a constant".into()),
                1 if arguments == 1 => Some("it ignores its argument".into()),
                1 => Some(format!("it ignores argument {}", ignored[0])),
                all if all == arguments => Some("it ignores its arguments".into()),
                _ => Some(format!("it ignores arguments {}", ignored.join(" and "))),
            })
        })
    }
}

/// Whether tests tell the second pair's terms apart, and not the first's.
fn only_first_is_alike(
    turn: &Turn,
    first: Option<Pair>,
    second: Option<Pair>,
) -> Result<bool, Error> {
    let (Some(first), Some(second)) = (first, second) else {
        return Ok(false);
    };
    let agreement = |(terms, ty): Pair| sample(turn, Trial::new(terms.each_ref(), &ty));
    let of_first = agreement(first)?;
    Ok(of_first.different == 0 && of_first.same > 0 && agreement(second)?.different > 0)
}

/// `term`, under a new type variable, at that variable.
fn at_variable(term: &Term) -> Term {
    term.shifted(Binds::TYPE)
        .instance(Type::index(0), Written::Explicit)
}

/// The pair under the binder of `quantified`, which is a `forall`.
fn generalised(quantified: &Type, (terms, body): Pair) -> Pair {
    let TypeKind::Forall { name, bound, .. } = quantified.shape() else {
        return (terms, body);
    };
    let ty = Type::new(TypeKind::Forall {
        name: name.clone(),
        bound: bound.clone(),
        body,
    });
    (
        terms.map(|term| Term::type_lambda(name.clone(), bound.clone(), term)),
        ty,
    )
}

/// The pair under a lambda.
fn taking(parameter: &Type, (terms, result): Pair) -> Pair {
    let terms = terms.map(|term| Term::lambda("x", parameter.clone(), term));
    (terms, Type::arrow(parameter.clone(), result))
}

/// Under two new variables: the first function applied to the outer one, and the second to the inner.
fn applied_apart([first, second]: [&Term; 2]) -> [Term; 2] {
    let applied =
        |function: &Term, index| function.shifted(Binds::terms(2)).apply(Term::var(index));
    [applied(first, 1), applied(second, 0)]
}

/// `\x a b. f x a` and `\x a b. f x b`, with so many `x` as `position` says.
fn with_either_argument(function: &Term, ty: &Type, position: usize) -> Option<Pair> {
    Some(match ty.shape() {
        TypeKind::Forall { body, .. } => generalised(
            ty,
            deep(|| with_either_argument(&at_variable(function), body, position))?,
        ),
        TypeKind::Arrow(from, to) if position > 0 => {
            let call = function.shifted(Binds::TERM).apply(Term::var(0));
            taking(from, with_either_argument(&call, to, position - 1)?)
        }
        TypeKind::Arrow(from, to) => taking(
            from,
            taking(from, (applied_apart([function; 2]), to.clone())),
        ),
        _ => return None,
    })
}

/// `\a b. let x <= f a in let y <= f b in [x]`, and the same with `[y]`, for any number of arguments.
fn with_either_result(calls: [&Term; 2], ty: &Type) -> Option<Pair> {
    let inside = |calls: [Term; 2], ty| deep(|| with_either_result(calls.each_ref(), ty));
    Some(match ty.shape() {
        TypeKind::Forall { body, .. } => generalised(ty, inside(calls.map(at_variable), body)?),
        TypeKind::Arrow(from, to) => taking(from, taking(from, inside(applied_apart(calls), to)?)),
        TypeKind::Monad(_) => {
            let giving = |index| {
                let second = Term::bind(
                    "y",
                    calls[1].shifted(Binds::TERM),
                    Term::var(index).returned(),
                );
                Term::bind("x", calls[0].clone(), second)
            };
            ([giving(1), giving(0)], ty.clone())
        }
        _ => return None,
    })
}
