//! One answer being judged, in a session of its own. That begins as the lab's, and its work is counted in steps.

use std::rc::Rc;

use super::capture::Capture;
use super::examiner::{Audience, Examiner, Feedback, LAB};
use super::questions::Best;
use super::submission::Answer;
use super::{Exercise, Format, Lab, Task};
use crate::session::{Error, Origin, Session, Turn};
use crate::support::Budget;
use crate::syntax::{Command, Entries, Entry, Language, RawEntry, Token};
use crate::typing::Typed;

/// How much of an exercise is done, and what to tell the student.
#[derive(Clone)]
pub(super) struct Finding {
    pub passed: usize,
    pub total: usize,
    /// Diagnostics, which come before the remarks.
    pub errors: String,
    pub remarks: String,
}

/// An error is a finding that ends the judging early.
pub(super) type Judged<T = Finding> = Result<T, Finding>;

impl Finding {
    pub const RIGHT: Finding = Finding {
        passed: 1,
        total: 1,
        errors: String::new(),
        remarks: String::new(),
    };

    pub fn partly(passed: usize, total: usize, remarks: impl Into<String>) -> Finding {
        Finding {
            passed,
            total,
            errors: String::new(),
            remarks: remarks.into(),
        }
    }

    pub fn wrong(remarks: impl Into<String>) -> Finding {
        Finding::partly(0, 1, remarks)
    }

    /// If the answer could not be parsed, it is also told what form is wanted.
    pub fn wanting(mut self, form: &str) -> Finding {
        if self.errors.contains("[syntax]") {
            self.remarks = format!("the answer is {form}");
        }
        self
    }

    fn failed(capture: Capture) -> Finding {
        Finding {
            errors: capture.diagnostics,
            ..Finding::wrong("")
        }
    }
}

/// One exercise of one submission.
pub(super) struct Attempt<'a> {
    pub examiner: &'a Examiner,
    pub lab: &'a Lab,
    pub index: usize,
    pub exercise: &'a Exercise,
    pub answer: Answer<'a>,
    pub feedback: &'a Feedback,
    pub session: Session,
}

impl<'a> Attempt<'a> {
    pub fn new(
        examiner: &'a Examiner,
        lab: &'a Lab,
        index: usize,
        answer: Answer<'a>,
        feedback: &'a Feedback,
    ) -> Self {
        Attempt {
            examiner,
            lab,
            index,
            exercise: &lab.exercises[index],
            answer,
            feedback,
            session: examiner.session(),
        }
    }

    pub fn judge(&mut self) -> Finding {
        let judged = self.set_effects().and_then(|()| match &self.exercise.task {
            Task::Term { without, using, .. } => self.program(without, using),
            Task::Monad(alias) => self.monad(alias),
            Task::Type { term } => self.ty(Best::Type(term)),
            Task::Join { types } => self.ty(Best::Join(types)),
            Task::Meet { types } => self.ty(Best::Meet(types)),
            Task::Subtyping { claim } => self.subtyping(claim),
            Task::Outcomes { term } => self.outcomes(term),
            Task::Stack { term, outcomes } => self.stack(term, outcomes),
            Task::Reduction { term, strategy } => self.reduction(term, *strategy),
            Task::Derivation { judgement } => self.derivation(judgement),
        });
        judged.unwrap_or_else(|finding| finding)
    }

    pub fn set_effects(&mut self) -> Judged<()> {
        match &self.exercise.effects {
            Some(effects) => self.ask(&format!(":effects {effects}")).map(drop),
            None => Ok(()),
        }
    }

    /// Whether an answer is judged by its meaning. Format 1 reads it to the letter, and must keep its marks.
    pub fn is_by_meaning(&self) -> bool {
        self.lab.format > Format::First
    }

    /// Whether to keep quiet about why the answer is wrong.
    pub fn withholds(&self) -> bool {
        self.exercise.is_exam && self.feedback.audience != Audience::Author
    }

    /// Why the answer is wrong, unless this is an exam.
    pub fn reason(&self, reason: impl Into<String>) -> String {
        if self.withholds() {
            "this is not right; an exam does not say why".into()
        } else {
            reason.into()
        }
    }

    /// The entry of a question's answer, without a `:` or `=` after the name, or a full stop at the end.
    pub fn phrase(&self) -> RawEntry {
        let mut phrase = self.answer.entry.clone();
        if self.is_by_meaning() {
            let lexemes = &mut phrase.lexemes;
            lexemes.pop_if(|last| last.token == Token::Dot);
            let first = lexemes.get(2).map(|first| first.token);
            if matches!(first, Some(Token::Colon | Token::Equals)) {
                lexemes.remove(2);
            }
        }
        phrase
    }

    /// The answer's phrase as text, after the exercise's name and without comments.
    pub fn text(&self) -> String {
        let RawEntry { text, lexemes, .. } = self.phrase();
        let mut spaced = String::new();
        for pair in lexemes.windows(2).skip(1) {
            let gap = &text[pair[0].end as usize..pair[1].start as usize];
            if !gap.is_empty() {
                spaced.push(if gap.contains('\n') { '\n' } else { ' ' });
            }
            spaced += &text[pair[1].bytes()];
        }
        spaced.trim().to_owned()
    }

    fn allow(&mut self, steps: usize) {
        self.session.watcher = Rc::new(Budget::in_all(steps));
    }

    /// Runs entries of the lab's own. Says whether they succeeded.
    pub fn run(&mut self, entries: &str, steps: usize, capture: &mut Capture) -> bool {
        self.allow(steps);
        let summary = self.session.run(&mut Entries::of(entries), &LAB, capture);
        summary.errors == 0
    }

    /// Runs entries of the lab's own, which must succeed, and gives all that they show.
    pub fn observe(&mut self, entries: &str, mut capture: Capture) -> Judged<Capture> {
        if self.run(entries, self.lab.budget, &mut capture) {
            Ok(capture)
        } else {
            Err(Finding::failed(capture))
        }
    }

    /// The same, but gives only the lines that they print.
    pub fn ask(&mut self, entries: &str) -> Judged<Vec<String>> {
        Ok(self.observe(entries, Capture::default())?.lines().to_vec())
    }

    /// Gives a command of the lab's own to `action`, in place of running it.
    pub fn read<T>(
        &mut self,
        command: &str,
        action: impl FnOnce(&mut Turn, &Command) -> Option<Result<T, Error>>,
    ) -> Judged<T> {
        let raw = Entries::of(command).next().unwrap_or_default();
        self.allow(self.lab.budget);
        let found = self.attempt(&raw, &LAB, Capture::default(), |turn, entry| match entry {
            Entry::Command(command) => action(turn, command).transpose(),
            _ => Ok(None),
        })?;
        found.ok_or_else(|| Finding::wrong("the lab's question is ill formed"))
    }

    /// Checks a term of the lab's language, without running it.
    pub fn term(&mut self, text: &str) -> Judged<Typed> {
        self.read(&format!(":trace {text}"), |turn, command| match command {
            Command::Term(_, written) => Some(turn.elaborate(written)),
            _ => None,
        })
    }

    /// The same for a term of the core, which sees the names of any language.
    pub fn core_term(&mut self, text: &str) -> Judged<Typed> {
        let language = std::mem::replace(&mut self.session.state.language, Language::Core);
        let typed = self.term(text);
        self.session.state.language = language;
        typed
    }

    /// Does something that belongs to no entry, in so many steps.
    pub fn compute<T>(
        &mut self,
        steps: usize,
        action: impl FnOnce(&mut Turn) -> Result<T, Error>,
    ) -> Judged<T> {
        let raw = Entries::of(":effects").next().unwrap_or_default();
        self.allow(steps);
        self.attempt(&raw, &LAB, Capture::default(), |turn, _| action(turn))
    }

    /// Gives the answer to `action`, after the definitions that it needs. If one of those fails, that
    /// counts only if the answer then fails too.
    pub fn examine<T>(
        &mut self,
        action: impl FnOnce(&mut Turn, &Entry) -> Result<T, Error>,
    ) -> Judged<T> {
        let mut capture = Capture::in_style(self.feedback.style);
        let origin = &self.feedback.origin;
        self.allow(self.lab.budget);
        for helper in &self.answer.helpers {
            self.session
                .run_entry(helper, origin, &mut capture, |turn, entry| {
                    turn.entry(entry)
                });
        }
        self.attempt(self.answer.entry, origin, capture, action)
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
                found = Some(action(turn, entry)?);
                Ok(())
            });
        match found {
            Some(found) if summary.errors == 0 => Ok(found),
            _ if capture.has_wrong_step && self.withholds() => Err(Finding::wrong(self.reason(""))),
            _ => Err(Finding::failed(capture)),
        }
    }
}
