//! A class's marks as a table, as CSV and as JSON.

use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use super::summary::Summary;
use super::{PassedOver, Row, first_of};
use crate::lab::{Lab, Score, one_line};
use crate::render::defused;
use crate::render::json::FORMAT;

/// A longer name sticks out of its column, and does not widen every row.
const WIDEST_COLUMN: usize = 60;

/// The titles of `Row::details`.
pub const DETAILS: [&str; 6] = ["id", "name", "late", "file", "passed over", "reason"];

impl Row {
    /// The score, the most possible, and each exercise's score.
    pub(super) fn numbers(&self, lab: &Lab) -> Vec<Score> {
        [
            vec![self.graded.score(), lab.points()],
            self.graded.scores(lab),
        ]
        .concat()
    }

    pub(super) fn details(&self) -> [String; 6] {
        let late = match self.student.is_late {
            Some(true) => "yes",
            Some(false) => "no",
            None => "",
        };
        [
            self.student.id.clone().unwrap_or_default(),
            self.student.name.clone().unwrap_or_default(),
            late.into(),
            self.file.clone().unwrap_or_default(),
            self.passed_over_names(20),
            self.graded.reason().unwrap_or_default(),
        ]
    }

    fn passed_over_names(&self, most: usize) -> String {
        first_of(
            self.passed_over.iter().map(|file| file.file.as_str()),
            most,
            ", ",
        )
    }

    fn cells(&self, lab: &Lab) -> Vec<String> {
        let mut cells = vec![self.student.label.clone()];
        cells.extend(self.numbers(lab).iter().map(Score::to_string));
        cells
    }

    /// The table's last column.
    fn notes(&self) -> String {
        let mut notes = Vec::new();
        if self.student.is_late == Some(true) {
            notes.push("late".into());
        }
        notes.extend(self.graded.reason());
        // A problem has named the files already.
        if !self.passed_over.is_empty() && self.graded.problem().is_none() {
            notes.push(format!("passed over {}", self.passed_over_names(2)));
        }
        notes.join("; ")
    }

    fn json(&self, lab: &Lab) -> Value {
        let passed_over = |file: &PassedOver| json!({"file": file.file, "reason": file.reason});
        let mut object = self.graded.json(lab);
        object["id"] = json!(self.student.id);
        object["name"] = json!(self.student.name);
        object["late"] = json!(self.student.is_late);
        object["file"] = json!(self.file);
        object["passed_over"] = self.passed_over.iter().map(passed_over).collect();
        object
    }
}

/// The titles of the student's column and of `Row::numbers`.
pub fn heading(lab: &Lab) -> Vec<String> {
    let exercises = lab.exercises.iter().map(|exercise| exercise.name.as_str());
    ["student", "score", "max"]
        .into_iter()
        .chain(exercises)
        .map(str::to_owned)
        .collect()
}

/// For a terminal. A column that only repeats the students' labels is left out.
pub fn class_table(lab: &Lab, class: &[Row]) -> String {
    let mut lines = vec![heading(lab)];
    lines.extend(class.iter().map(|row| row.cells(lab)));
    let numbers = 1..lines[0].len();
    let mut add_column = |title: &str, cell: fn(&Row) -> Option<String>| {
        let tells_more =
            |row: &Row| cell(row).is_some_and(|text| !text.is_empty() && text != row.student.label);
        if class.iter().any(tells_more) {
            lines[0].push(title.into());
            for (line, row) in lines[1..].iter_mut().zip(class) {
                line.push(cell(row).unwrap_or_default());
            }
        }
    };
    add_column("id", |row| row.student.id.clone());
    add_column("name", |row| row.student.name.clone());
    add_column("file", |row| row.file.clone());
    add_column("notes", |row| Some(row.notes()));

    for cell in lines.iter_mut().flatten() {
        *cell = one_line(cell);
    }
    let width = |column: usize| {
        let widths = lines.iter().map(|cells| cells[column].width());
        widths.max().unwrap_or(0).min(WIDEST_COLUMN)
    };
    let widths: Vec<_> = (0..lines[0].len()).map(width).collect();
    let mut table = String::new();
    for cells in &lines {
        let padded = cells.iter().enumerate().map(|(column, cell)| {
            let gap = " ".repeat(widths[column].saturating_sub(cell.width()));
            if numbers.contains(&column) {
                gap + cell
            } else {
                format!("{cell}{gap}")
            }
        });
        table += padded.collect::<Vec<_>>().join("  ").trim_end();
        table.push('\n');
    }
    table
}

/// A spreadsheet would run a cell that begins like a formula.
fn as_text(cell: &str) -> String {
    let cell = defused(cell);
    if cell.trim_start().starts_with(['=', '+', '-', '@']) || cell.starts_with('\t') {
        format!("'{cell}")
    } else {
        cell.into_owned()
    }
}

/// Programs read these columns by position, so new ones go at the end.
pub fn class_csv(lab: &Lab, class: &[Row]) -> String {
    let mut titles = heading(lab);
    titles.extend(
        ["problem", "feedback"]
            .into_iter()
            .chain(DETAILS)
            .map(str::to_owned),
    );
    let records = class.iter().map(|row| {
        let mut cells = row.cells(lab);
        cells.push(row.graded.problem().unwrap_or_default().into());
        cells.push(row.graded.feedback(lab));
        cells.extend(row.details());
        cells
    });
    let mut writer = csv::Writer::from_writer(Vec::new());
    for record in std::iter::once(titles).chain(records) {
        writer
            .write_record(record.iter().map(|cell| as_text(cell)))
            .expect("the rows are of one length, and go to memory");
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

/// One object, with the students and the summary.
pub fn class_json(lab: &Lab, class: &[Row]) -> String {
    let object = json!({
        "format": FORMAT,
        "lab": lab.name,
        "max_score": lab.points().json(),
        "students": class.iter().map(|row| row.json(lab)).collect::<Vec<_>>(),
        "summary": Summary::of(lab, class).json(),
    });
    format!("{object:#}\n")
}
