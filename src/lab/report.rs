//! Marks as text, as a table, and as CSV and JSON.

use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use super::Lab;
use super::handout::indented;
use crate::render::json::FORMAT;
use crate::render::{Ink, Style, defused};

pub struct Mark {
    pub number: usize,
    pub name: String,
    pub score: usize,
    pub points: usize,
    pub remarks: String,
    pub hints: Vec<String>,
}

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

    /// All that may quote the student is indented, so none of it can pass for a score.
    pub fn text(&self, style: Style, with_hints: bool) -> String {
        let Mark { number, name, score, points, remarks, .. } = self;
        let verdict = match score {
            _ if self.is_full() => style.paint(Ink::Result, "ok"),
            _ if remarks == Mark::UNANSWERED => {
                return format!(
                    "{number}. {name}: 0/{points} {}\n{}",
                    style.paint(Ink::Faint, remarks),
                    self.hint_lines(with_hints)
                );
            }
            0 => style.paint(Ink::Bad, "wrong"),
            _ => style.paint(Ink::Bad, "partly right"),
        };
        format!(
            "{number}. {name}: {score}/{points} {verdict}\n{}{}",
            indented(&defused(remarks), "    "),
            self.hint_lines(with_hints)
        )
    }

    fn hint_lines(&self, are_wanted: bool) -> String {
        self.hints
            .iter()
            .filter(|_| are_wanted && !self.is_full())
            .map(|hint| indented(&format!("hint: {}", defused(hint)), "    "))
            .collect()
    }
}

impl Report {
    pub fn score(&self) -> usize {
        self.marks.iter().map(|mark| mark.score).sum()
    }

    pub fn points(&self) -> usize {
        self.marks.iter().map(|mark| mark.points).sum()
    }

    pub fn text(&self, style: Style, with_hints: bool) -> String {
        let marks: String = self.marks.iter().map(|mark| mark.text(style, with_hints)).collect();
        let notices: String = self.notices.iter().take(5).map(|notice| one_line(notice) + "\n").collect();
        format!("{marks}{notices}score: {}/{}\n", self.score(), self.points())
    }
}

impl Graded {
    fn score(&self) -> usize {
        self.report.as_ref().map_or(0, Report::score)
    }

    fn marks(&self) -> &[Mark] {
        self.report.as_ref().map_or(&[], |report| &report.marks)
    }

    fn problem(&self) -> Option<&str> {
        self.report.as_ref().err().map(String::as_str)
    }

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
                "score": mark.score,
                "max_score": mark.points,
                "feedback": mark.remarks,
            })
        };
        let (exercises, points) = (
            self.marks().iter().map(mark).collect::<Vec<_>>(),
            self.report.as_ref().map_or(lab.points(), Report::points),
        );
        json!({
            "format": FORMAT,
            "lab": lab.name,
            "student": self.student,
            "score": self.score(),
            "max_score": points,
            "problem": self.problem(),
            "exercises": exercises,
        })
    }

    /// The student, the score, the most possible, and each exercise's score.
    fn row(&self, lab: &Lab) -> Vec<String> {
        let scores =
            (0..lab.exercises.len()).map(|index| self.marks().get(index).map_or(0, |mark| mark.score));
        [self.student.clone()]
            .into_iter()
            .chain([self.score(), lab.points()].into_iter().chain(scores).map(|number| number.to_string()))
            .collect()
    }
}

fn one_line(text: &str) -> String {
    defused(text).replace(['\n', '\t'], " ")
}

fn heading(lab: &Lab) -> Vec<String> {
    ["student", "score", "max"]
        .into_iter()
        .chain(lab.exercises.iter().map(|exercise| exercise.name.as_str()))
        .map(str::to_owned)
        .collect()
}

pub fn class_table(lab: &Lab, class: &[Graded]) -> String {
    let rows =
        class.iter().map(|own| (own.row(lab).iter().map(|cell| one_line(cell)).collect(), own.problem()));
    let rows: Vec<(Vec<String>, _)> = std::iter::once((heading(lab), None)).chain(rows).collect();
    let widths: Vec<usize> = (0..rows[0].0.len())
        .map(|column| rows.iter().map(|(cells, _)| cells[column].width()).max().unwrap_or(0))
        .collect();
    let line = |(cells, problem): &(Vec<String>, Option<&str>)| {
        let numbers = cells.iter().zip(&widths).skip(1).map(|(cell, width)| format!("  {cell:>width$}"));
        let problem = problem.map(|problem| format!("  {}", one_line(problem))).unwrap_or_default();
        format!(
            "{}{}{}{problem}\n",
            cells[0],
            " ".repeat(widths[0] - cells[0].width()),
            numbers.collect::<String>()
        )
    };
    rows.iter().map(line).collect()
}

pub fn class_csv(lab: &Lab, class: &[Graded]) -> String {
    // A spreadsheet would run a cell that begins like a formula.
    let as_text = |cell: String| {
        if cell.trim_start().starts_with(['=', '+', '-', '@']) || cell.starts_with('\t') {
            format!("'{cell}")
        } else {
            cell
        }
    };
    let rows = class.iter().map(|own| {
        [own.row(lab), vec![own.problem().unwrap_or_default().into(), own.feedback(lab)]].concat()
    });
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in std::iter::once([heading(lab), vec!["problem".into(), "feedback".into()]].concat()).chain(rows)
    {
        writer
            .write_record(row.iter().map(|cell| as_text(defused(cell).into_owned())))
            .expect("the rows are of one length, and go to memory");
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

pub fn class_json(lab: &Lab, class: &[Graded]) -> String {
    let students: Vec<_> = class.iter().map(|own| own.json(lab)).collect();
    format!(
        "{:#}\n",
        json!({"format": FORMAT, "lab": lab.name, "max_score": lab.points(), "students": students})
    )
}

/// Gradescope's `results.json`.
pub fn gradescope(lab: &Lab, graded: &Graded) -> String {
    let test = |(exercise, index): (&super::Exercise, usize)| {
        let (score, remarks) = graded
            .marks()
            .get(index)
            .map_or((0, graded.problem().unwrap_or_default()), |mark| (mark.score, &mark.remarks));
        json!({
            "name": format!("{}. {}", index + 1, exercise.name),
            "score": score,
            "max_score": exercise.points,
            "status": if score == exercise.points { "passed" } else { "failed" },
            "output": defused(remarks),
            "output_format": "text",
            "visibility": lab.visibility,
        })
    };
    let (tests, output) = (
        lab.exercises.iter().zip(0..).map(test).collect::<Vec<_>>(),
        graded.problem().map(one_line).unwrap_or_default(),
    );
    format!(
        "{:#}\n",
        json!({"score": graded.score(), "output": output, "output_format": "text", "tests": tests})
    )
}
