//! Grading. Each exercise is judged in a session of its own, which begins as the lab's, and in which
//! work is counted in steps.

use std::rc::Rc;

use super::capture::Capture;
use super::report::{Mark, Report};
use super::submission::{Submission, has_hole};
use super::{Answers, Exercise, Lab, LabError, Task};
use crate::session::{Error, Origin, Session, Turn};
use crate::support::{Budget, Limit, Unwatched};
use crate::syntax::{Command, Entries, Entry, Language, RawEntry, WordsVerb};

const LIMITS: [(Limit, usize); 3] = [
    (Limit::Memory, 64 << 20),
    (Limit::Print, 4 << 10),
    (Limit::Outcomes, 1000),
];

pub struct Examiner {
    given: Session,
}

/// How much of an exercise is done, and what to tell the student.
pub(super) struct Finding {
    pub passed: usize,
    pub total: usize,
    pub remarks: String,
}

/// An error is a finding that ends the judging early.
pub(super) type Judged<T = Finding> = Result<T, Finding>;

impl Finding {
    pub const RIGHT: Finding = Finding {
        passed: 1,
        total: 1,
        remarks: String::new(),
    };

    pub fn wrong(remarks: impl Into<String>) -> Finding {
        Finding {
            passed: 0,
            total: 1,
            remarks: remarks.into(),
        }
    }
}

/// One exercise of one submission.
pub(super) struct Attempt<'a> {
    pub session: Session,
    pub exercise: &'a Exercise,
    pub answer: &'a RawEntry,
    helpers: Vec<&'a RawEntry>,
    origin: Origin,
    budget: usize,
}

const LAB: Origin = Origin::Stream("<lab>");

impl Examiner {
    pub fn new(lab: &Lab) -> Result<Examiner, LabError> {
        let mut given = Session::new(Vec::new(), true, Rc::new(Unwatched))
            .expect("the built-in effects are valid");
        LIMITS
            .into_iter()
            .for_each(|(limit, bound)| given.state.settings.limits.set(limit, bound));
        given.watcher = Rc::new(Budget::for_each_entry(lab.budget.max(1_000_000)));
        for (text, first_line) in lab.given() {
            for raw in Entries::of(text) {
                let raw = RawEntry {
                    line: raw.line + first_line - 1,
                    ..raw
                };
                let mut capture = Capture::default();
                let mut is_allowed = true;
                let summary = given.run_entry(&raw, &LAB, &mut capture, |turn, entry| {
                    is_allowed = match entry {
                        Entry::Command(command) => matches!(
                            command,
                            Command::Words(
                                WordsVerb::Lang | WordsVerb::Effects | WordsVerb::Set,
                                _
                            )
                        ),
                        _ => !matches!(entry, Entry::Term(_) | Entry::Let { .. }),
                    };
                    if is_allowed {
                        turn.entry(entry)
                    } else {
                        Ok(())
                    }
                });
                if summary.errors > 0 || !is_allowed {
                    let why = if is_allowed {
                        &capture.diagnostics
                    } else {
                        "what is given may define and declare, but runs nothing"
                    };
                    return Err(LabError {
                        line: raw.line,
                        message: format!("this entry fails\n{why}"),
                    });
                }
            }
        }
        given.settle();
        Ok(Examiner { given })
    }

    /// Commands that give another session the language, the effects and the rules that answers are judged under.
    pub(super) fn settings(&self) -> String {
        self.given.state.rules_as_commands(Language::Core)
    }

    /// `file` is what diagnostics call the text.
    pub fn grade(&self, lab: &Lab, text: &str, file: &str, only: Option<usize>) -> Report {
        let submission = Submission::read(text, lab);
        let origin = Origin::File(std::path::Path::new(file).into());
        let mark = |(index, exercise): (usize, &Exercise)| {
            let answer = submission.answer_to(exercise).filter(|(_, answer)| {
                !has_hole(answer) || matches!(exercise.task, Task::Reduction { .. })
            });
            let finding = answer.map_or_else(
                || Finding::wrong(Mark::UNANSWERED),
                |(helpers, answer)| {
                    let session = self.given.sibling(Rc::new(Unwatched));
                    let mut attempt = Attempt {
                        session,
                        exercise,
                        answer,
                        helpers,
                        origin: origin.clone(),
                        budget: lab.budget,
                    };
                    attempt.judge().unwrap_or_else(|finding| finding)
                },
            );
            let score = exercise.points * finding.passed / finding.total;
            Mark {
                number: index + 1,
                name: exercise.name.clone(),
                score,
                points: exercise.points,
                remarks: finding.remarks,
                hints: exercise.hints.clone(),
            }
        };
        let marks = lab
            .exercises
            .iter()
            .enumerate()
            .filter(|(index, _)| only.is_none_or(|only| only == *index))
            .map(mark)
            .collect();
        Report {
            marks,
            notices: submission.notices,
        }
    }

    /// All that keeps the solutions from full marks, or gives the holes any.
    pub fn verify(&self, lab: &Lab) -> Vec<LabError> {
        let [solved, untouched] = [Answers::Solutions, Answers::Holes]
            .map(|answers| self.grade(lab, &lab.handout(answers, ""), "<solution>", None));
        let problem = |((exercise, solved), untouched): ((&Exercise, Mark), Mark)| {
            let message = match &exercise.solution {
                None => "has no solution".into(),
                Some(_) if solved.score < solved.points => {
                    format!("has a solution that does not pass\n{}", solved.remarks)
                }
                Some(_) if untouched.score > 0 => "gives points for the untouched handout".into(),
                Some(_) => return None,
            };
            Some(LabError {
                line: exercise.line,
                message: format!("`{}` {message}", exercise.name),
            })
        };
        lab.exercises
            .iter()
            .zip(solved.marks)
            .zip(untouched.marks)
            .filter_map(problem)
            .collect()
    }
}

impl Attempt<'_> {
    fn judge(&mut self) -> Judged {
        if let Some(effects) = &self.exercise.effects {
            self.ask(&format!(":effects {effects}"), Capture::default())?;
        }
        match &self.exercise.task {
            Task::Term { ty, without } => self.program(ty, without),
            Task::Type { term } => self.ty(&format!(":type {term}"), true),
            Task::Join { types } => self.ty(&format!(":join {types}"), true),
            Task::Meet { types } => self.ty(&format!(":meet {types}"), false),
            Task::Subtyping { claim } => self.subtyping(claim),
            Task::Outcomes { term } => self.outcomes(term),
            Task::Stack { term, outcomes } => self.stack(term, outcomes),
            Task::Reduction { term, strategy } => self.reduction(term, *strategy),
            Task::Derivation { judgement } => self.derivation(judgement),
        }
    }

    fn renew_budget(&mut self) {
        self.session.watcher = Rc::new(Budget::in_all(self.budget));
    }

    /// Runs entries of the lab's own. Says whether they succeeded.
    pub fn run(&mut self, entries: &str, capture: &mut Capture) -> bool {
        self.renew_budget();
        self.session
            .run(&mut Entries::of(entries), &LAB, capture)
            .errors
            == 0
    }

    /// The lines that entries of the lab's own print.
    pub fn ask(&mut self, entries: &str, mut capture: Capture) -> Judged<Vec<String>> {
        if self.run(entries, &mut capture) {
            Ok(capture.lines().to_vec())
        } else {
            Err(Finding::wrong(capture.diagnostics))
        }
    }

    /// Gives a command of the lab's own to `action`, in place of running it.
    pub fn read<T>(
        &mut self,
        command: &str,
        action: impl FnOnce(&mut Turn, &Command) -> Option<Result<T, Error>>,
    ) -> Judged<T> {
        let raw = Entries::of(command).next().unwrap_or_default();
        self.renew_budget();
        let found = self.attempt(&raw, &LAB, Capture::default(), |turn, entry| match entry {
            Entry::Command(command) => action(turn, command).transpose(),
            _ => Ok(None),
        })?;
        found.ok_or_else(|| Finding::wrong("the lab's question is ill formed"))
    }

    /// Gives the answer to `action`, after the definitions that it needs. If one of those fails, that
    /// counts only if the answer then fails too.
    pub fn examine<T>(
        &mut self,
        action: impl FnOnce(&mut Turn, &Entry) -> Result<T, Error>,
    ) -> Judged<T> {
        let mut capture = Capture::default();
        let origin = self.origin.clone();
        self.renew_budget();
        for helper in &self.helpers {
            self.session
                .run_entry(helper, &origin, &mut capture, |turn, entry| {
                    turn.entry(entry)
                });
        }
        self.attempt(self.answer, &origin, capture, action)
    }

    fn attempt<T>(
        &mut self,
        raw: &RawEntry,
        origin: &Origin,
        mut capture: Capture,
        action: impl FnOnce(&mut Turn, &Entry) -> Result<T, Error>,
    ) -> Judged<T> {
        let mut found = None;
        let summary = self
            .session
            .run_entry(raw, origin, &mut capture, |turn, entry| {
                action(turn, entry).map(|result| found = Some(result))
            });
        found
            .filter(|_| summary.errors == 0)
            .ok_or_else(|| Finding::wrong(capture.diagnostics))
    }
}
