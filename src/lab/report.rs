//! One student's marks: as text, as JSON, and for Gradescope.

use serde_json::{Value, json};

use super::handout::indented;
use super::{Lab, Score};
use crate::render::json::FORMAT;
use crate::render::{Ink, Style, defused};

/// As many as a student is shown.
const MOST_NOTICES: usize = 10;

/// The mark for one exercise.
pub struct Mark {
    pub number: usize,
    pub name: String,
    pub score: Score,
    pub points: Score,
    pub remarks: String,
    /// The diagnostics that the remarks begin with.
    pub(super) errors: String,
    pub hints: Vec<String>,
}

/// The marks of one file.
pub struct Report {
    pub marks: Vec<Mark>,
    /// What grading left out, and why.
    pub notices: Vec<String>,
}

/// One student's report, or why their file could not be read.
pub struct Graded {
    pub student: String,
    pub report: Result<Report, String>,
}

impl Mark {
    pub const UNANSWERED: &str = "not answered yet";

    pub fn is_full(&self) -> bool {
        self.score == self.points
    }

    pub fn is_answered(&self) -> bool {
        self.remarks != Mark::UNANSWERED
    }

    /// All that may quote the student is indented, so none of it can pass for a score.
    pub fn text(&self, style: Style, with_hints: bool) -> String {
        let Mark {
            number,
            name,
            score,
            points,
            remarks,
            ..
        } = self;
        let mut hints = String::new();
        if with_hints && !self.is_full() {
            for hint in &self.hints {
                hints += &indented(&format!("hint: {}", defused(hint)), "    ");
            }
        }
        let verdict = if self.is_full() {
            style.paint(Ink::Result, "ok")
        } else if !self.is_answered() {
            let remarks = style.paint(Ink::Faint, remarks);
            return format!("{number}. {name}: 0/{points} {remarks}\n{hints}");
        } else if *score == Score::ZERO {
            style.paint(Ink::Bad, "wrong")
        } else {
            style.paint(Ink::Bad, "partly right")
        };
        let remarks = indented(&defused(remarks), "    ");
        format!("{number}. {name}: {score}/{points} {verdict}\n{remarks}{hints}")
    }
}

impl Report {
    pub fn score(&self) -> Score {
        self.marks.iter().map(|mark| mark.score).sum()
    }

    pub fn points(&self) -> Score {
        self.marks.iter().map(|mark| mark.points).sum()
    }

    pub fn text(&self, style: Style, with_hints: bool) -> String {
        let marks: String = self
            .marks
            .iter()
            .map(|mark| mark.text(style, with_hints))
            .collect();
        let notices: String = self
            .notices
            .iter()
            .take(MOST_NOTICES)
            .map(|notice| one_line(notice) + "\n")
            .collect();
        format!(
            "{marks}{notices}score: {}/{}\n",
            self.score(),
            self.points()
        )
    }
}

impl Graded {
    pub fn score(&self) -> Score {
        self.report.as_ref().map_or(Score::ZERO, Report::score)
    }

    /// Empty if no file could be read.
    pub fn marks(&self) -> &[Mark] {
        self.report.as_ref().map_or(&[], |report| &report.marks)
    }

    /// The score of each of the lab's exercises.
    pub fn scores(&self, lab: &Lab) -> Vec<Score> {
        match &self.report {
            Ok(report) => report.marks.iter().map(|mark| mark.score).collect(),
            Err(_) => vec![Score::ZERO; lab.exercises.len()],
        }
    }

    pub fn notices(&self) -> &[String] {
        self.report.as_ref().map_or(&[], |report| &report.notices)
    }

    /// Why no file could be read.
    pub fn problem(&self) -> Option<&str> {
        self.report.as_ref().err().map(String::as_str)
    }

    /// Why the score is zero, if it is.
    pub fn reason(&self) -> Option<String> {
        if let Some(problem) = self.problem() {
            return Some(problem.into());
        }
        if self.score() != Score::ZERO {
            return None;
        }
        let answered = self.marks().iter().filter(|mark| mark.is_answered());
        Some(match answered.count() {
            0 => "no exercise is answered".into(),
            1 => "its one answer earns no points".into(),
            count => format!("none of its {count} answers earns points"),
        })
    }

    /// What the student is told.
    pub fn feedback(&self, lab: &Lab) -> String {
        match &self.report {
            Ok(report) => report.text(Style::default(), false),
            Err(problem) => format!("{}\nscore: 0/{}\n", one_line(problem), lab.points()),
        }
    }

    pub fn json(&self, lab: &Lab) -> Value {
        let mark = |mark: &Mark| {
            json!({
                "name": mark.name,
                "score": mark.score.json(),
                "max_score": mark.points.json(),
                "feedback": mark.remarks,
            })
        };
        json!({
            "format": FORMAT,
            "lab": lab.name,
            "student": self.student,
            "score": self.score().json(),
            "max_score": self.report.as_ref().map_or(lab.points(), Report::points).json(),
            "problem": self.problem(),
            "exercises": self.marks().iter().map(mark).collect::<Vec<_>>(),
            "reason": self.reason(),
            "notices": self.notices(),
        })
    }
}

/// Text that a terminal shows on one line, and does not act on.
pub fn one_line(text: &str) -> String {
    defused(text).replace(['\n', '\t'], " ")
}

/// Gradescope's `results.json`.
pub fn gradescope(lab: &Lab, graded: &Graded) -> String {
    let mut tests = Vec::new();
    for (index, (exercise, score)) in lab.exercises.iter().zip(graded.scores(lab)).enumerate() {
        let remarks = graded
            .problem()
            .unwrap_or_else(|| &graded.marks()[index].remarks);
        tests.push(json!({
            "name": format!("{}. {}", index + 1, exercise.name),
            "score": score.json(),
            "max_score": exercise.points.json(),
            "status": if score == exercise.points { "passed" } else { "failed" },
            "output": defused(remarks),
            "output_format": "text",
            "visibility": lab.visibility,
        }));
    }
    // Students see this whatever the visibility, so it says nothing of how their answers fared.
    let mut output = Vec::new();
    if !graded.marks().iter().any(Mark::is_answered) {
        output.extend(graded.reason().as_deref().map(one_line));
    }
    output.extend(
        graded
            .notices()
            .iter()
            .take(MOST_NOTICES)
            .map(|notice| one_line(notice)),
    );
    let results = json!({
        "score": graded.score().json(),
        "output": output.join("\n"),
        "output_format": "text",
        "tests": tests,
    });
    format!("{results:#}\n")
}
