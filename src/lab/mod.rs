//! Labs: one Markdown file of prose and exercises, the handout made from it, and grading.

mod capture;
mod examiner;
mod file;
mod handout;
mod programs;
mod questions;
mod report;
#[cfg(feature = "web")]
mod sections;
mod submission;
mod survey;
mod tutor;

use std::ops::Range;

pub use examiner::Examiner;
pub use handout::{Answers, lab_of_handout};
pub use report::{Graded, Report, Score, as_number, gradescope, one_line};
#[cfg(feature = "web")]
pub use sections::Section;
pub use tutor::Tutor;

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
    "coercions"
];

pub struct Lab {
    pub name: String,
    pub title: String,
    /// With LF for every line ending.
    markdown: String,
    /// The fenced blocks that mean something to a lab, with their places in the text.
    blocks: Vec<(Range<usize>, Block)>,
    /// The steps of work that an answer may take, and each check of it.
    budget: usize,
    /// When Gradescope shows the marks and the feedback.
    visibility: &'static str,
    pub exercises: Vec<Exercise>,
}

enum Block {
    /// Entries that run before anything else, and the line where they begin.
    Given(String, usize),
    /// The number of one, counting from 0.
    Exercise(usize),
    /// A solution or a hidden check.
    Secret,
    Check,
}

pub struct Exercise {
    pub name: String,
    pub points: usize,
    task: Task,
    hints: Vec<String>,
    /// In place of the lab's own.
    effects: Option<String>,
    solution: Option<String>,
    checks: Vec<Check>,
    line: usize,
}

/// The terms and types are text, since each grading thread reads them for itself.
enum Task {
    Term {
        ty: String,
        without: Vec<String>,
    },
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
}

/// What is wrong with a lab's own file.
#[derive(Debug)]
pub struct LabError {
    pub line: usize,
    pub message: String,
}

impl Lab {
    pub fn points(&self) -> usize {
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

    fn given(&self) -> impl Iterator<Item = (&str, usize)> {
        self.blocks.iter().filter_map(|(_, block)| {
            if let Block::Given(text, line) = block {
                Some((text.as_str(), *line))
            } else {
                None
            }
        })
    }
}
