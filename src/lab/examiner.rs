//! Grading: from a submission to its marks.

use std::cell::OnceCell;
use std::rc::Rc;

use super::attempt::{Attempt, Finding};
use super::behaviour::Subject;
use super::capture::Capture;
use super::report::{Mark, Report};
use super::sharing::Findings;
use super::submission::{Answer, Submission};
use super::{Answers, Format, Lab, LabError};
use crate::render::Style;
use crate::session::{Origin, Session};
use crate::support::{Budget, Limit, Unwatched, on_fresh_stack};
use crate::syntax::{Command, Entries, Entry, Language, RawEntry, WordsVerb};

const LIMITS: [(Limit, usize); 3] = [
    (Limit::Memory, 64 << 20),
    (Limit::Print, 4 << 10),
    (Limit::Outcomes, 1000),
];

pub(super) const LAB: Origin = Origin::Stream("<lab>");

/// Marks answers to the one lab that it was made for.
pub struct Examiner {
    given: Session,
    /// For each exercise, what its answers are compared with, once one has needed it.
    solutions: Vec<OnceCell<Option<Subject>>>,
    pub(super) findings: Findings,
}

/// Who reads the remarks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Audience {
    Student,
    /// Sees hidden checks, and what an exam withholds.
    Author,
    /// It matters only whether the marks are full.
    Nobody,
}

/// How the remarks on a submission are worded.
#[derive(Clone)]
pub(super) struct Feedback {
    pub audience: Audience,
    /// What diagnostics call the submission.
    pub origin: Origin,
    pub style: Style,
}

impl Feedback {
    pub fn plain(audience: Audience, file: &str) -> Feedback {
        Feedback {
            audience,
            origin: Origin::File(std::path::Path::new(file).into()),
            style: Style::default(),
        }
    }
}

impl Examiner {
    pub fn new(lab: &Lab) -> Result<Examiner, LabError> {
        let mut given = Session::new(Vec::new(), true, Rc::new(Unwatched))
            .expect("the built-in effects are valid");
        for (limit, bound) in LIMITS {
            given.state.settings.limits.set(limit, bound);
        }
        given.watcher = Rc::new(Budget::for_each_entry(lab.budget.max(1_000_000)));
        for (text, first_line) in lab.given() {
            for raw in Entries::of(text) {
                let line = raw.line + first_line - 1;
                run_given(&mut given, &RawEntry { line, ..raw })?;
            }
        }
        given.settle();
        Ok(Examiner {
            given,
            solutions: lab.exercises.iter().map(|_| OnceCell::new()).collect(),
            findings: Findings::default(),
        })
    }

    /// Commands that give another session the language, the effects and the rules that answers are judged under.
    pub(super) fn settings(&self) -> String {
        self.given.state.rules_as_commands(Language::Core)
    }

    /// A session that has just what is given.
    pub(super) fn session(&self) -> Session {
        self.given.sibling(Rc::new(Unwatched))
    }

    /// `file` is what diagnostics call the text.
    pub fn grade(&self, lab: &Lab, text: &str, file: &str, only: Option<usize>) -> Report {
        let feedback = Feedback::plain(Audience::Student, file);
        self.report(lab, Submission::read(text, lab), only, &feedback)
    }

    pub(super) fn report(
        &self,
        lab: &Lab,
        submission: Submission,
        only: Option<usize>,
        feedback: &Feedback,
    ) -> Report {
        let wanted = only.map_or(0..lab.exercises.len(), |index| index..index + 1);
        Report {
            marks: wanted
                .map(|index| self.mark(lab, &submission, index, feedback))
                .collect(),
            notices: submission.notices,
        }
    }

    pub(super) fn mark(
        &self,
        lab: &Lab,
        submission: &Submission,
        index: usize,
        feedback: &Feedback,
    ) -> Mark {
        let exercise = &lab.exercises[index];
        let finding = match submission.answer_to(exercise) {
            // What a recursion needs beyond its stack counts as memory, so on the thread's own stack a score near
            // that limit would depend on the thread.
            Some(answer) if answer.is_begun(exercise) => {
                on_fresh_stack(|| Attempt::new(self, lab, index, answer, feedback).judge())
            }
            _ => Finding::wrong(Mark::UNANSWERED),
        };
        let score = exercise.points.share(finding.passed, finding.total);
        Mark {
            number: index + 1,
            name: exercise.name.clone(),
            score: match lab.format {
                Format::First => score.without_half(),
                Format::Second => score,
            },
            points: exercise.points,
            remarks: finding.errors.clone() + &finding.remarks,
            errors: finding.errors,
            hints: exercise.hints.clone(),
        }
    }

    /// The solution of a `term` exercise, ready to be compared. A students' copy has none.
    pub(super) fn solution(&self, lab: &Lab, index: usize) -> Option<&Subject> {
        let define = || {
            lab.exercises[index].solution.as_ref()?;
            let solutions = Submission::read(&lab.handout(Answers::Solutions, ""), lab);
            let answer: Answer = solutions.answer_to(&lab.exercises[index])?;
            let feedback = Feedback::plain(Audience::Nobody, "");
            let mut attempt = Attempt::new(self, lab, index, answer, &feedback);
            attempt.set_effects().ok()?;
            let defined = attempt.define().ok()?;
            attempt.subject(&defined).ok()
        };
        self.solutions[index].get_or_init(define).as_ref()
    }
}

/// Whether a `given` block may hold the entry.
fn runs_nothing(entry: &Entry) -> bool {
    match entry {
        Entry::Command(Command::Words(verb, _)) => {
            matches!(verb, WordsVerb::Lang | WordsVerb::Effects | WordsVerb::Set)
        }
        Entry::Command(_) | Entry::Term(_) | Entry::Let { .. } | Entry::Unpack { .. } => false,
        _ => true,
    }
}

fn run_given(session: &mut Session, raw: &RawEntry) -> Result<(), LabError> {
    let mut capture = Capture::default();
    let mut is_allowed = true;
    let summary = session.run_entry(raw, &LAB, &mut capture, |turn, entry| {
        is_allowed = runs_nothing(entry);
        if is_allowed {
            turn.entry(entry)
        } else {
            Ok(())
        }
    });
    let failure = |why: &str| Err(LabError::at(raw.line, format!("this entry fails\n{why}")));
    if !is_allowed {
        return failure("what is given may define and declare, but runs nothing");
    }
    if summary.errors > 0 {
        return failure(&capture.diagnostics);
    }
    Ok(())
}
