//! A lab at the prompt, one exercise at a time. The session's own history is the submission.

use super::report::Report;
use super::submission::Submission;
use super::{Examiner, Lab};
use crate::render::Style;
use crate::session::State;

pub struct Tutor {
    lab: Lab,
    examiner: Examiner,
    /// The current exercise, and how many of its hints have been shown.
    position: usize,
    hints: usize,
}

impl Tutor {
    pub const REQUESTS: [&str; 5] = ["next", "hint", "check", "score", "close"];

    pub fn new(lab: Lab, examiner: Examiner) -> Tutor {
        Tutor {
            lab,
            examiner,
            position: 0,
            hints: 0,
        }
    }

    /// The entries that set the session up for the lab.
    pub fn setup(&self) -> String {
        self.examiner.settings() + &self.lab.given().map(|(text, _)| text).collect::<String>()
    }

    fn grade(&self, state: &State, only: Option<usize>) -> Report {
        let text: String = state
            .history()
            .flat_map(|entry| [&*entry.text, "\n"])
            .collect();
        self.examiner.grade(&self.lab, &text, "<session>", only)
    }

    /// `None` if the words are no request.
    pub fn respond(&mut self, words: &str, state: &State, style: Style) -> Option<String> {
        let hints = &self.lab.exercises[self.position].hints;
        Some(match words {
            "" => {
                let advice = "Type your answer in place of the hole. `:lab hint`, `:lab next` and `:lab \
                              score` go on, and `:save FILE` keeps your work.";
                format!("{}\n\n{advice}", self.lab.exercise_text(self.position))
            }
            "hint" if hints.is_empty() => "this exercise has no hint".into(),
            "hint" => {
                self.hints = hints.len().min(self.hints + 1);
                format!(
                    "hint {} of {}: {}",
                    self.hints,
                    hints.len(),
                    hints[self.hints - 1]
                )
            }
            "check" => self.grade(state, Some(self.position)).marks[0].text(style, false),
            "score" => self.grade(state, None).text(style, false),
            "next" if self.position + 1 == self.lab.exercises.len() => {
                format!(
                    "that was the last exercise\n{}",
                    self.grade(state, None).text(style, false)
                )
            }
            _ if words.parse::<usize>().is_ok() && self.lab.find(words).is_err() => {
                self.lab.find(words).err()?
            }
            _ => {
                (self.position, self.hints) = (
                    if words == "next" {
                        self.position + 1
                    } else {
                        self.lab.find(words).ok()?
                    },
                    0,
                );
                self.lab.exercise_text(self.position)
            }
        })
    }

    /// The mark for the newest entry, if that answers an exercise.
    pub fn react(&self, state: &State, style: Style) -> Option<String> {
        let newest = Submission::read(&state.history().last()?.text, &self.lab);
        match self
            .lab
            .exercises
            .iter()
            .position(|exercise| newest.answer_to(exercise).is_some())
        {
            Some(answered) => Some(self.grade(state, Some(answered)).marks[0].text(style, false)),
            None => newest.notices.first().cloned(),
        }
    }
}
