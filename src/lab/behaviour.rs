//! Comparing a `term` answer with the solution, as `:test` does.

use super::attempt::{Attempt, Finding, Judged};
use super::checks::failed_call;
use crate::calculus::{Kind, Primitive, Term, Type, TypeKind};
use crate::reasoning::{self, Agreement, Difference, Suites, Trial};
use crate::session::{Error, Turn};
use crate::support::deep;
use crate::syntax::Language;

/// Each run of a trial has a bound of its own, so this is only for what lies between them.
pub(super) const TRIAL_STEPS: usize = 500_000_000;

/// The tests that measure how often two terms agree.
const SAMPLE: usize = 40;

/// What is compared: the answer by its name, or the exercise's `compare` term around it.
pub(super) struct Subject {
    pub term: Term,
    pub ty: Type,
    /// For a solution: the tests that answers have been given.
    suites: Suites,
}

pub(super) enum Compared {
    Alike {
        tests: usize,
    },
    /// The smallest failing call, with what was expected.
    Different(String),
}

impl Attempt<'_> {
    /// `defined` is the answer, which the session must have.
    pub fn subject(&mut self, defined: &Term) -> Judged<Subject> {
        let comparison = self.exercise.comparison.as_ref();
        let Some(text) = comparison.and_then(|comparison| comparison.term.as_ref()) else {
            return Ok(Subject {
                term: defined.clone(),
                ty: defined.global_type().unwrap_or_else(Type::top),
                suites: Suites::default(),
            });
        };
        let typed = self.core_term(text)?;
        let mut mentions_answer = false;
        typed.term.walk(|part, _| {
            mentions_answer |= part.global_name() == Some(&self.exercise.name);
            true
        });
        if !mentions_answer {
            let name = &self.exercise.name;
            return Err(Finding::wrong(format!(
                "`compare` is `on`, `off`, or a term that mentions `{name}`"
            )));
        }
        Ok(Subject {
            term: typed.term.clone(),
            ty: typed.ty.clone(),
            suites: Suites::default(),
        })
    }

    /// The exercise's `assume`, with its type. It must take the first arguments of a term of type `ty` to a `Bool`.
    fn precondition(&mut self, ty: &Type) -> Judged<Option<(Term, Type)>> {
        let comparison = self.exercise.comparison.as_ref();
        let Some(text) = comparison.and_then(|comparison| comparison.assumption.as_ref()) else {
            return Ok(None);
        };
        let typed = self.core_term(text)?;
        let fits = self.compute(self.lab.budget, |turn| {
            let Some(wanted) = as_predicate(ty, &typed.ty) else {
                return Ok(false);
            };
            Ok(turn
                .state()
                .subtyping(&turn.meter)
                .holds(&typed.ty, &wanted)?)
        })?;
        if !fits {
            return Err(Finding::wrong(format!(
                "`assume` must take the first arguments of `{ty}` to a `Bool`, but has the type `{}`",
                typed.ty
            )));
        }
        Ok(Some((typed.term.clone(), typed.ty.clone())))
    }

    fn with_trial<T>(
        &mut self,
        answer: &Subject,
        solution: &Subject,
        action: impl FnOnce(&mut Turn, Trial) -> Result<T, Error>,
    ) -> Judged<T> {
        let precondition = self.precondition(&solution.ty)?;
        let mut trial = Trial::new([&answer.term, &solution.term], &solution.ty);
        trial.precondition = precondition.as_ref().map(|(term, ty)| (term, ty));
        trial.has_reference = true;
        trial.suites = Some(&solution.suites);
        if let Some(comparison) = &self.exercise.comparison {
            trial.tests = comparison.tests;
        }
        self.compute(TRIAL_STEPS, |turn| action(turn, trial))
    }

    pub fn compare(&mut self, answer: &Subject, solution: &Subject) -> Judged<Compared> {
        self.with_trial(answer, solution, |turn, trial| {
            Ok(match turn.run_trial(&trial)? {
                reasoning::Finding::NoDifference(tests) => Compared::Alike { tests },
                reasoning::Finding::Difference(difference) => {
                    Compared::Different(difference_text(turn, &difference, &answer.term))
                }
            })
        })
    }

    pub fn agreement(&mut self, answer: &Subject, solution: &Subject) -> Judged<Agreement> {
        self.with_trial(answer, solution, |turn, trial| sample(turn, trial))
    }
}

/// How often the trial's terms agree.
pub(super) fn sample(turn: &Turn, trial: Trial) -> Result<Agreement, Error> {
    let state = turn.state();
    let trial = Trial {
        tests: SAMPLE,
        ..trial
    };
    let subtyping = state.subtyping(&turn.meter);
    Ok(reasoning::agreement(
        &trial,
        &state.scope,
        &state.effects,
        &subtyping,
    )?)
}

/// The type of a predicate that takes as many arguments of `function` as `model` has.
fn as_predicate(function: &Type, model: &Type) -> Option<Type> {
    let rest = |function, model| deep(|| as_predicate(function, model));
    Some(match (function.shape(), model.shape()) {
        (TypeKind::Arrow(from, to), TypeKind::Arrow(_, model)) => {
            Type::arrow(from.clone(), rest(to, model)?)
        }
        (TypeKind::Forall { name, bound, body }, TypeKind::Forall { body: model, .. }) => {
            Type::new(TypeKind::Forall {
                name: name.clone(),
                bound: bound.clone(),
                body: rest(body, model)?,
            })
        }
        (_, TypeKind::Primitive(Primitive::Bool)) => Primitive::Bool.into(),
        _ => return None,
    })
}

/// Only the program around the answer is shown, so nothing of the solution's text is.
fn difference_text(turn: &Turn, difference: &Difference, subject: &Term) -> String {
    let notation = turn.notation.limited(1000);
    let mut text = String::new();
    for constant in &difference.invented {
        let ty = constant.global_type().unwrap_or_else(Type::top);
        text += &format!("> const {}\n", notation.typed(constant, &ty));
    }
    let [got, expected] = difference.behaviours.each_ref().map(|behaviour| {
        let phrase = turn.behaviour_text(behaviour);
        phrase.strip_prefix("gives ").unwrap_or(&phrase).to_owned()
    });
    let program = with_calls_opened(&difference.programs[0], subject);
    text += &failed_call(notation.term(&program).as_str(), &expected, &got);
    if turn.state().language != Language::Core {
        text += "that is a term of the core, as `:translate` would write it\n";
    }
    text
}

/// If `subject` is a lambda: `program` with the arguments of each call of it put in its body.
fn with_calls_opened(program: &Term, subject: &Term) -> Term {
    program.replacing(&|part, _| {
        let (head, calls) = part.spine();
        if head.address() != subject.address() {
            return None;
        }
        let mut opened = head.clone();
        for call in calls {
            opened = match (opened.kind(), call.kind()) {
                (Kind::Lambda { body, .. }, Kind::Apply(_, argument)) => body.open(argument),
                _ => call.with_children([opened]),
            };
        }
        Some(opened)
    })
}
