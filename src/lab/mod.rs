//! Labs: one Markdown file of prose and exercises, the handout made from it, and grading.

mod attempt;
mod behaviour;
mod capture;
mod checks;
mod constants;
mod derivations;
mod examiner;
mod file;
mod handout;
mod header;
mod items;
mod leaks;
mod monads;
mod mutants;
mod mutation;
mod outcomes;
mod programs;
mod questions;
mod reductions;
mod report;
mod restrictions;
mod score;
#[cfg(feature = "web")]
mod sections;
mod sharing;
mod submission;
mod survey;
mod tutor;
mod verdicts;
mod verify;

use std::ops::Range;

pub use examiner::Examiner;
pub use handout::{Answers, lab_of_handout};
pub use report::{Graded, Report, gradescope, one_line};
pub use score::{Score, as_number};
#[cfg(feature = "web")]
pub use sections::Section;
pub use tutor::{Response, Styles, Tutor};

use crate::machine::Strategy;
use crate::session::Exchange;

macro_rules! shipped {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../../docs/labs/", $name, ".md")))),*] };
}

/// The course, in its order: names and texts.
pub const SHIPPED: &[(&str, &str)] = shipped![
    "functions",
    "subtyping",
    "monads",
    "contexts",
    "state",
    "effects",
    "objects",
    "polymorphism",
    "coercions",
    "handlers",
    "laws"
];

pub struct Lab {
    pub name: String,
    pub title: String,
    /// With LF for every line ending.
    markdown: String,
    /// The fenced blocks that mean something to a lab, with their places in the text.
    blocks: Vec<(Range<usize>, Block)>,
    format: Format,
    /// The steps of work that an answer may take, and each check of it.
    budget: usize,
    /// When Gradescope shows the marks and the feedback.
    visibility: &'static str,
    /// Whether answers are compared with the solution, unless their exercise says otherwise.
    compares: bool,
    /// Whether an exercise is an exam, unless it says otherwise.
    is_exam: bool,
    pub exercises: Vec<Exercise>,
    /// Lines that are accepted, but probably do not mean what the author intended.
    pub slips: Vec<LabError>,
}

/// The version of a lab's file. It also fixes how answers are judged, so that a lab keeps its marks.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd)]
enum Format {
    First,
    /// Answers are judged by their meaning, and scores may have half points.
    Second,
}

enum Block {
    /// Entries that run before anything else, and the line where they begin.
    Given(String, usize),
    /// The exercise's position among the lab's, counting from 0.
    Exercise(usize),
    /// A solution, a hidden check or a sample answer.
    Secret,
    Check,
}

pub struct Exercise {
    pub name: String,
    pub points: Score,
    task: Task,
    hints: Vec<String>,
    /// In place of the lab's own.
    effects: Option<String>,
    solution: Option<String>,
    checks: Vec<Check>,
    comparison: Option<Comparison>,
    samples: Vec<Sample>,
    /// Whether students are not told why an answer is wrong.
    is_exam: bool,
    line: usize,
}

/// The terms and types are text, since each grading thread reads them for itself.
enum Task {
    Term {
        ty: String,
        without: Vec<String>,
        using: Vec<String>,
    },
    Monad(monads::Alias),
    Type {
        term: String,
    },
    Join {
        types: String,
    },
    Meet {
        types: String,
    },
    Subtyping {
        claim: String,
    },
    Outcomes {
        term: String,
    },
    Stack {
        term: String,
        outcomes: String,
    },
    Reduction {
        term: String,
        strategy: Option<Strategy>,
    },
    Derivation {
        judgement: String,
    },
}

/// Entries that run in one session. Each that expects something is a test.
struct Check {
    exchanges: Vec<Exchange>,
    is_hidden: bool,
    /// Of each test.
    weight: usize,
    /// For a student who fails one.
    message: Option<String>,
}

/// How a `term` answer is compared with the solution. The terms are of the core.
struct Comparison {
    /// A term around the exercise's name, which is compared in place of the name itself.
    term: Option<String>,
    /// A function that says which arguments may be tried.
    assumption: Option<String>,
    tests: usize,
}

/// An answer that the author knows to be right, or wrong.
struct Sample {
    text: String,
    is_right: bool,
    /// What a wrong one may earn.
    most: Option<Score>,
    line: usize,
}

/// What is wrong with a lab's own file.
#[derive(Clone, Debug)]
pub struct LabError {
    pub line: usize,
    pub message: String,
}

impl LabError {
    fn at(line: usize, message: impl Into<String>) -> LabError {
        LabError {
            line,
            message: message.into(),
        }
    }
}

impl Exercise {
    /// Whether it is answered by a definition, and not by `:answer`.
    fn is_term(&self) -> bool {
        matches!(self.task, Task::Term { .. } | Task::Monad(_))
    }

    /// The tests in those blocks that are `wanted`.
    fn count_checks(&self, wanted: impl Fn(&Check) -> bool) -> usize {
        let checks = self.checks.iter().filter(|check| wanted(check));
        let exchanges = checks.flat_map(|check| &check.exchanges);
        exchanges
            .filter(|exchange| !exchange.expected.is_empty())
            .count()
    }
}

impl Lab {
    pub fn points(&self) -> Score {
        self.exercises.iter().map(|exercise| exercise.points).sum()
    }

    pub fn has_solutions(&self) -> bool {
        self.exercises
            .iter()
            .any(|exercise| exercise.solution.is_some())
    }

    /// By its name, or by its number from 1.
    pub fn find(&self, word: &str) -> Result<usize, String> {
        let names = || self.exercises.iter().map(|exercise| exercise.name.as_str());
        let found = names()
            .zip(1..)
            .position(|(name, number): (_, usize)| name == word || number.to_string() == word);
        found.ok_or_else(|| {
            format!(
                "there is no exercise `{word}`; the lab has {}",
                names().collect::<Vec<_>>().join(", ")
            )
        })
    }

    /// The text of each block of given entries, and the line where it begins.
    fn given(&self) -> impl Iterator<Item = (&str, usize)> {
        self.blocks.iter().filter_map(|(_, block)| match block {
            Block::Given(text, line) => Some((text.as_str(), *line)),
            _ => None,
        })
    }
}
