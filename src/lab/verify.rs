//! What an author should know of a lab before it is handed out.

use super::attempt::{Attempt, Finding, Judged};
use super::behaviour::Compared;
use super::examiner::{Audience, Feedback};
use super::handout::indented;

use super::questions::Best;
use super::report::Mark;
use super::restrictions::{ANY_RECURSION, named};
use super::submission::{Answer, Submission};
use super::{Answers, Examiner, Exercise, Format, Lab, LabError, Sample, Score, Task};
use crate::render::counted;
use crate::syntax::RawEntry;

const NO_ARGUMENTS: &str = "cannot be compared: no arguments are found that `assume` admits and on \
                            which the solution ends; write a `compare:` term, or `compare: off`";

/// What is wrong with a lab, by how much it matters.
#[derive(Default)]
pub struct Verification {
    /// With one of these, marks would be wrong.
    pub faults: Vec<LabError>,
    /// A lab of format 1 can still be graded with these, as it always could.
    pub slips: Vec<LabError>,
    /// Exercises without a solution, as all are in a students' copy.
    pub unsolved: Vec<LabError>,
    /// A line for each exercise that has checks or sample answers, which counts them.
    pub counts: Vec<String>,
}

impl Exercise {
    pub(super) fn fault(&self, line: usize, message: &str) -> LabError {
        LabError::at(line, format!("`{}` {message}", self.name))
    }
}

impl Examiner {
    /// Checks the questions, the solutions, the holes and the sample answers.
    pub fn verify(&self, lab: &Lab) -> Verification {
        let mut found = Verification {
            slips: lab.slips.clone(),
            ..Verification::default()
        };
        let solutions = Submission::read(&lab.handout(Answers::Solutions, ""), lab);
        let holes = Submission::read(&lab.handout(Answers::Holes, ""), lab);
        for index in 0..lab.exercises.len() {
            if let Err(message) = self.verify_exercise(lab, index, [&solutions, &holes], &mut found)
            {
                let exercise = &lab.exercises[index];
                found.faults.push(exercise.fault(exercise.line, &message));
            }
        }
        if lab.format > Format::First {
            found.faults.append(&mut found.slips);
        }
        found
    }

    fn verify_exercise(
        &self,
        lab: &Lab,
        index: usize,
        [solutions, holes]: [&Submission; 2],
        found: &mut Verification,
    ) -> Result<(), String> {
        let exercise = &lab.exercises[index];
        let feedback = Feedback::plain(Audience::Author, "<solution>");
        let words = |finding: Finding| finding.errors + &finding.remarks;
        let blank = RawEntry::default();
        let nothing = Answer {
            helpers: Vec::new(),
            entry: &blank,
        };
        Attempt::new(self, lab, index, nothing, &feedback)
            .read_question()
            .map_err(|(key, finding)| {
                format!("has a fault in its `{key}:` line\n{}", words(finding))
            })?;
        if exercise.solution.is_none() {
            found
                .unsolved
                .push(exercise.fault(exercise.line, "has no solution"));
            return Ok(());
        }
        let Some(answer) = solutions.answer_to(exercise) else {
            return Err(format!(
                "has a solution that does not define `{}`",
                exercise.name
            ));
        };
        let mut tests = 0;
        if exercise.comparison.is_some() {
            match Attempt::new(self, lab, index, answer, &feedback).against_solution() {
                Some(Ok(Compared::Alike { tests: count @ 1.. })) => tests = count,
                Some(Ok(_)) => return Err(NO_ARGUMENTS.into()),
                Some(Err(finding)) => {
                    return Err(format!("cannot be compared\n{}", words(finding)));
                }
                // The solution is ill typed, which is reported below.
                None => {}
            }
        }
        let solved = self.mark(lab, solutions, index, &feedback);
        if !solved.is_full() {
            return Err(format!(
                "has a solution that does not pass\n{}",
                solved.remarks
            ));
        }
        if self.mark(lab, holes, index, &feedback).score > Score::ZERO {
            return Err("gives points for the untouched handout".into());
        }
        if exercise.is_term() && exercise.checks.is_empty() && tests == 0 {
            let message = "has no checks, so any term of its type gets full marks";
            found.slips.push(exercise.fault(exercise.line, message));
        }
        for sample in &exercise.samples {
            let mark = self.mark_in_place(lab, index, &sample.text, Audience::Student);
            if let Some(message) = sample_fault(sample, &mark, exercise) {
                found.faults.push(exercise.fault(sample.line, &message));
            }
        }
        found.counts.extend(counts(exercise, tests));
        Ok(())
    }

    /// The solutions, with `text` in place of that of one exercise.
    pub(super) fn solutions_with(lab: &Lab, index: usize, text: &str) -> Submission {
        let earlier = lab.exercises[..index]
            .iter()
            .map(|exercise| exercise.answer(Answers::Solutions));
        let file = earlier.collect::<String>() + &lab.exercises[index].answer_with(text);
        Submission::read(&file, lab)
    }

    fn mark_in_place(&self, lab: &Lab, index: usize, text: &str, audience: Audience) -> Mark {
        let submission = Examiner::solutions_with(lab, index, text);
        self.mark(
            lab,
            &submission,
            index,
            &Feedback::plain(audience, "<answer>"),
        )
    }
}

fn sample_fault(sample: &Sample, mark: &Mark, exercise: &Exercise) -> Option<String> {
    let Mark {
        score,
        points,
        remarks,
        ..
    } = mark;
    match sample.most {
        _ if sample.is_right && mark.is_full() => None,
        _ if sample.is_right => Some(format!(
            "gives {score}/{points} for a right answer\n{remarks}"
        )),
        _ if mark.is_full() => Some(format!(
            "gives full marks for a wrong answer\n{}",
            indented(&sample.text, "    ")
        )),
        Some(most) if *score > most => Some(format!(
            "gives {score}/{points} for a wrong answer that should get at most {most}"
        )),
        // It would be refused whatever the checks were.
        _ if !mark.is_answered() => Some(format!(
            "has a wrong answer that does not answer `{}`",
            exercise.name
        )),
        _ if mark.errors.contains("[syntax]") => {
            Some(format!("has a wrong answer that cannot be read\n{remarks}"))
        }
        _ => None,
    }
}

fn counts(exercise: &Exercise, tests: usize) -> Option<String> {
    let mut parts = Vec::new();
    if exercise.is_term() {
        let checks = counted(exercise.count_checks(|_| true), "check");
        let hidden = exercise.count_checks(|check| check.is_hidden);
        parts.push(format!("{checks} ({hidden} hidden)"));
    }
    let right = exercise
        .samples
        .iter()
        .filter(|sample| sample.is_right)
        .count();
    let wrong = exercise.samples.len() - right;
    for (count, noun) in [
        (tests, "generated test"),
        (wrong, "wrong answer"),
        (right, "other right answer"),
    ] {
        if count > 0 {
            parts.push(counted(count, noun));
        }
    }
    (!parts.is_empty()).then(|| format!("{}: {}", exercise.name, parts.join(", ")))
}

impl Attempt<'_> {
    /// Reads what the exercise's block says, without any answer. An error comes with the key at fault.
    fn read_question(&mut self) -> Result<(), (&'static str, Finding)> {
        self.set_effects().map_err(|finding| ("effects", finding))?;
        let (key, read) = match &self.exercise.task {
            Task::Term { ty, without, using } => {
                let look_up = |name| named(name, &self.session.state).map_err(Finding::wrong);
                for name in without.iter().filter(|name| *name != ANY_RECURSION) {
                    look_up(name).map_err(|finding| ("without", finding))?;
                }
                for name in using {
                    look_up(name).map_err(|finding| ("using", finding))?;
                }
                let declaration = format!("const {} : {ty}", self.exercise.name);
                ("type", self.ask(&declaration).map(drop))
            }
            Task::Monad(alias) => ("type", self.ask(&format!("type {}", alias.text)).map(drop)),
            Task::Type { term } => ("term", self.ask(&Best::Type(term).command()).map(drop)),
            Task::Join { types } => ("types", self.ask(&Best::Join(types).command()).map(drop)),
            Task::Meet { types } => ("types", self.ask(&Best::Meet(types).command()).map(drop)),
            Task::Subtyping { claim } => ("claim", self.ask(&format!(":sub {claim}")).map(drop)),
            Task::Outcomes { term } => ("term", self.ask(term).map(drop)),
            // Its effects may be on only under the answer.
            Task::Stack { term, .. } => match self.term(term) {
                Err(finding) if finding.errors.contains("[effect-off]") => ("term", Ok(())),
                read => ("term", read.map(drop)),
            },
            Task::Reduction { term, .. } => ("term", self.term(term).map(drop)),
            Task::Derivation { judgement } => ("judgement", self.goal(judgement).map(drop)),
        };
        read.map_err(|finding| (key, finding))
    }

    /// Compares the answer with the solution, whatever the exercise says. There is nothing if either is ill typed.
    pub(super) fn against_solution(&mut self) -> Option<Judged<Compared>> {
        self.set_effects().ok()?;
        let defined = self.define().ok()?;
        Some(match self.subject(&defined) {
            Ok(answer) => self.compare(&answer, self.examiner.solution(self.lab, self.index)?),
            Err(finding) => Err(finding),
        })
    }
}
