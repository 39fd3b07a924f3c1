//! What can be said of a lab or a file without judging any answer.

use super::submission::{Submission, has_hole, words};
use super::{Answers, Exercise, Lab};

impl Lab {
    /// How many exercises the text answers with more than the handout's hole.
    pub fn answers_in(&self, text: &str) -> usize {
        if !self
            .exercises
            .iter()
            .any(|exercise| text.contains(&exercise.name))
        {
            return 0;
        }
        let submission = Submission::read(text, self);
        let handout = Submission::read(&self.handout(Answers::Holes, ""), self);
        let is_answered = |exercise: &&Exercise| match (
            submission.answer_to(exercise),
            handout.answer_to(exercise),
        ) {
            (None, _) => false,
            // A reduction that is begun may still end in a hole.
            (Some(answer), Some(hole)) if has_hole(answer.entry) => {
                words(answer.entry) != words(hole.entry)
            }
            (Some(_), _) => true,
        };
        self.exercises.iter().filter(is_answered).count()
    }

    /// How many exercises the text has an answer or a hole for.
    pub fn exercises_in(&self, text: &str) -> usize {
        let submission = Submission::read(text, self);
        self.exercises
            .iter()
            .filter(|exercise| submission.answer_to(exercise).is_some())
            .count()
    }
}
