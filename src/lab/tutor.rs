//! A lab at the prompt, one exercise at a time. The session's own history is the submission.

use super::examiner::{Audience, Feedback};
use super::report::Report;
use super::submission::{Submission, answered_name};
use super::{Answers, Examiner, Lab};
use crate::render::Style;
use crate::session::{Origin, Source, State};
use crate::syntax::{Entries, Syntax};

const ADVICE: &str = "Type your answer in place of the hole. `:lab hint`, `:lab next` and `:lab score` go \
                      on, and `:save FILE` keeps your work.";

/// Leads a student through one lab.
pub struct Tutor {
    lab: Lab,
    examiner: Examiner,
    /// The exercise that was last shown.
    position: usize,
    /// The exercise that was last shown or tried, which `:lab hint` and `:lab check` are about.
    focus: usize,
    progress: Vec<Progress>,
    /// The start of the answer to an exercise that has just been shown.
    opening: Option<String>,
}

/// What has happened in one exercise.
#[derive(Clone, Default)]
struct Progress {
    hints_shown: usize,
    /// The entries of the last answer that had full marks.
    best: Option<String>,
}

/// How the front end shows marks, and the diagnostics that come with them.
#[derive(Clone, Copy, Default)]
pub struct Styles {
    pub results: Style,
    pub diagnostics: Style,
}

/// What the tutor makes of an entry or a request.
#[derive(Default)]
pub struct Response {
    /// Diagnostics, to be shown as any others are.
    pub errors: String,
    pub text: String,
    /// Entries that the session is to run.
    pub entries: String,
}

impl From<String> for Response {
    fn from(text: String) -> Response {
        Response {
            text,
            ..Response::default()
        }
    }
}

impl Tutor {
    pub const REQUESTS: [&str; 7] = [
        "next", "hint", "check", "score", "solution", "restore", "close",
    ];

    pub fn new(lab: Lab, examiner: Examiner) -> Tutor {
        Tutor {
            progress: vec![Progress::default(); lab.exercises.len()],
            lab,
            examiner,
            position: 0,
            focus: 0,
            opening: None,
        }
    }

    /// The commands that give a session the lab's effects and rules.
    pub fn settings(&self) -> String {
        let opening = self.lab.given().next().map(|(text, _)| text);
        self.examiner.settings() + opening.unwrap_or_default()
    }

    /// The entries that set the session up for the lab.
    pub fn setup(&self) -> String {
        self.examiner.settings() + &self.lab.given().map(|(text, _)| text).collect::<String>()
    }

    /// Once after an exercise is shown: the line of its answer, up to the hole.
    pub fn take_opening(&mut self) -> Option<String> {
        self.opening.take()
    }

    fn submission(&self, state: &State) -> Submission {
        let entries = state.history().flat_map(|source| {
            Entries::of(&source.text).map(|mut entry| {
                entry.line = source.line;
                entry.column = source.column;
                entry
            })
        });
        Submission::of(entries, &self.lab)
    }

    fn grade(&self, state: &State, only: Option<usize>, style: Style) -> Report {
        let newest = state.history().last();
        let feedback = Feedback {
            audience: Audience::Student,
            origin: newest.map_or(Origin::Stream("<prompt>"), |source| source.origin.clone()),
            style,
        };
        let mut report = self
            .examiner
            .report(&self.lab, self.submission(state), only, &feedback);
        for mark in &mut report.marks {
            if !mark.is_full() && self.progress[mark.number - 1].best.is_some() {
                let name = &mark.name;
                mark.remarks
                    .truncate(mark.remarks.trim_end().len().max(mark.errors.len()));
                if !mark.remarks.is_empty() && !mark.remarks.ends_with('\n') {
                    mark.remarks.push('\n');
                }
                mark.remarks += &format!(
                    "this replaces an answer that had full marks; `:lab restore {name}` brings that back"
                );
            }
        }
        report
    }

    fn score(&self, state: &State, style: Style) -> String {
        self.grade(state, None, Style::default()).text(style, false)
    }

    /// Marks one exercise, and remembers its answer if that is right.
    fn check(&mut self, index: usize, state: &State, styles: Styles) -> Response {
        let mut mark = self
            .grade(state, Some(index), styles.diagnostics)
            .marks
            .remove(0);
        if mark.is_full() {
            let submission = self.submission(state);
            let answer = submission.answer_to(&self.lab.exercises[index]);
            self.progress[index].best = answer.map(|answer| answer.text());
        }
        mark.remarks.drain(..mark.errors.len());
        Response {
            text: mark.text(styles.results, false),
            errors: mark.errors,
            entries: String::new(),
        }
    }

    /// `None` if the words are no request.
    pub fn respond(
        &mut self,
        words: &str,
        state: &State,
        styles: Styles,
    ) -> Option<Result<Response, String>> {
        let style = styles.results;
        let (request, exercise) = match words.split_once(char::is_whitespace) {
            Some((request, name)) => (request, self.lab.find(name.trim())),
            None => (words, Ok(self.focus)),
        };
        let text = match (words, self.lab.find(words)) {
            ("", _) => format!("{}\n\n{ADVICE}", self.show(self.position)),
            ("score", _) => self.score(state, style),
            ("next", _) if self.position + 1 == self.lab.exercises.len() => {
                format!("that was the last exercise\n{}", self.score(state, style))
            }
            ("next", _) => self.show(self.position + 1),
            (_, Ok(index)) if !["hint", "check"].contains(&words) => self.show(index),
            (_, Err(unknown)) if words.parse::<usize>().is_ok() => unknown,
            _ => {
                return Some(match request {
                    "hint" => exercise.map(|index| self.hint(index).into()),
                    "check" => exercise.map(|index| self.check(index, state, styles)),
                    "solution" => exercise.and_then(|index| self.solution(index)),
                    "restore" => exercise.and_then(|index| self.restore(index)),
                    _ => return None,
                });
            }
        };
        Some(Ok(text.into()))
    }

    fn show(&mut self, index: usize) -> String {
        self.position = index;
        self.focus = index;
        let template = self.lab.exercises[index].answer(Answers::Holes);
        let (before_hole, _) = template.split_once("???").unwrap_or_default();
        let lines: Vec<_> = before_hole.lines().map(str::trim).collect();
        self.opening = Some(lines.join(" ").trim_end().to_owned() + " ");
        self.lab.exercise_text(index)
    }

    fn hint(&mut self, index: usize) -> String {
        let exercise = &self.lab.exercises[index];
        let count = exercise.hints.len();
        if count == 0 {
            return format!("`{}` has no hint", exercise.name);
        }
        let shown = &mut self.progress[index].hints_shown;
        *shown = count.min(*shown + 1);
        format!(
            "hint {shown} of {count} for `{}`: {}",
            exercise.name,
            exercise.hints[*shown - 1]
        )
    }

    fn solution(&self, index: usize) -> Result<Response, String> {
        let exercise = &self.lab.exercises[index];
        match exercise.solution {
            None => Err(format!(
                "this copy of the lab has no solution of `{}`",
                exercise.name
            )),
            Some(_) if exercise.is_exam => Err("an exam does not show its solutions".into()),
            Some(_) => Ok(exercise.answer(Answers::Solutions).into()),
        }
    }

    fn restore(&self, index: usize) -> Result<Response, String> {
        let name = &self.lab.exercises[index].name;
        let Some(best) = &self.progress[index].best else {
            return Err(format!("no answer to `{name}` has had full marks yet"));
        };
        Ok(Response {
            text: format!("{best}this is your answer to `{name}` again"),
            entries: best.clone(),
            errors: String::new(),
        })
    }

    /// Notes which exercise an entry tries, whether or not it will succeed.
    pub fn watch(&mut self, entry: &Source) {
        if let Some(index) = self.exercise_of(entry) {
            self.focus = index;
        }
    }

    fn exercise_of(&self, entry: &Source) -> Option<usize> {
        let submission = Submission::read(&entry.text, &self.lab);
        let mut exercises = self.lab.exercises.iter();
        exercises.position(|exercise| submission.answer_to(exercise).is_some())
    }

    /// The mark for the newest entry, if that answers an exercise. An `:answer` that answers none is an error.
    pub fn react(&mut self, state: &State, styles: Styles) -> Result<Response, String> {
        let Some(newest) = state.history().last() else {
            return Ok(Response::default());
        };
        if let Some(index) = self.exercise_of(newest) {
            return Ok(self.check(index, state, styles));
        }
        let notice = Submission::read(&newest.text, &self.lab)
            .notices
            .into_iter()
            .next();
        let entry = Entries::of(&newest.text).next().unwrap_or_default();
        if !matches!(entry.command(), Some(Syntax::Answer)) {
            // A helper may well be named like an exercise that has its answer.
            let is_standing = |notice: &String| {
                self.submission(state).notices.contains(notice) || notice.starts_with("line")
            };
            return Ok(notice.filter(is_standing).unwrap_or_default().into());
        }
        match (answered_name(&entry), notice) {
            (Some(_), Some(notice)) => Err(notice),
            _ => Err(self.how_to_answer()),
        }
    }

    /// For an `:answer` that names no exercise.
    fn how_to_answer(&self) -> String {
        let questions = self.lab.exercises.iter().filter(|each| !each.is_term());
        let names: Vec<_> = questions.map(|each| format!("`{}`", each.name)).collect();
        if names.is_empty() {
            return "each exercise of this lab is answered by a `def`".into();
        }
        format!(
            "`:answer` needs the name of an exercise first: {}",
            names.join(", ")
        )
    }
}
