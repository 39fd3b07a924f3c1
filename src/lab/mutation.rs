//! Grading the mutants of a lab's solutions, to find the mistakes that its checks let through.

use super::attempt::Attempt;
use super::behaviour::Compared;
use super::examiner::{Audience, Feedback};
use super::handout::indented;
use super::mutants::{Mutant, mutants};
use super::{Examiner, Lab, LabError};

/// How the mutants of a lab's solutions have fared.
#[derive(Default)]
pub struct Mutation {
    /// Those that are well typed.
    pub tried: usize,
    /// Those that keep full marks. Some may well be right.
    pub survivors: Vec<LabError>,
}

/// What becomes of one mutant.
enum Fate {
    IllTyped,
    Caught,
    /// With a call in which it differs from the solution, if tests find one.
    Survives(Option<String>),
}

impl Examiner {
    /// Grades small changes of each `term` exercise's solution.
    pub fn mutate(&self, lab: &Lab) -> Mutation {
        let mut mutation = Mutation::default();
        for (index, exercise) in lab.exercises.iter().enumerate() {
            let solution = match &exercise.solution {
                Some(solution) if exercise.is_term() => solution,
                _ => continue,
            };
            let borrowed = Mutant {
                text: format!("def {0} = {0}", exercise.name),
                description: format!("the `{}` that is defined already", exercise.name),
            };
            for Mutant { text, description } in mutants(solution).into_iter().chain([borrowed]) {
                let fate = self.fate_of(lab, index, &text);
                if !matches!(fate, Fate::IllTyped) {
                    mutation.tried += 1;
                }
                if let Fate::Survives(difference) = fate {
                    let message = survival(&description, difference);
                    mutation
                        .survivors
                        .push(exercise.fault(exercise.line, &message));
                }
            }
        }
        mutation
    }

    fn fate_of(&self, lab: &Lab, index: usize, mutant: &str) -> Fate {
        let exercise = &lab.exercises[index];
        let feedback = Feedback::plain(Audience::Nobody, "");
        let submission = Examiner::solutions_with(lab, index, mutant);
        let attempt = || {
            let answer = submission.answer_to(exercise)?;
            Some(Attempt::new(self, lab, index, answer, &feedback))
        };
        let is_typed = attempt()
            .is_some_and(|mut attempt| attempt.set_effects().is_ok() && attempt.define().is_ok());
        if !is_typed {
            return Fate::IllTyped;
        }
        if !self.mark(lab, &submission, index, &feedback).is_full() {
            return Fate::Caught;
        }
        // Marking has then compared it with the solution already.
        if exercise.comparison.is_some() {
            return Fate::Survives(None);
        }
        match attempt().and_then(|mut attempt| attempt.against_solution()) {
            Some(Ok(Compared::Different(call))) => Fate::Survives(Some(call)),
            _ => Fate::Survives(None),
        }
    }
}

fn survival(description: &str, difference: Option<String>) -> String {
    let evidence = match difference {
        Some(call) => format!("but differs here:\n{call}"),
        None => "and may be right: no test tells it from the solution".into(),
    };
    let details = format!("{description}\nkeeps full marks, {evidence}");
    format!("has a mutant that survives\n{}", indented(&details, "    "))
}
