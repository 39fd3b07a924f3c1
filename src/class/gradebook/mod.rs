//! Filling the marks into the sheet that a platform exported.

mod columns;
mod layout;
mod matching;
mod sheet;

use super::summary::rounded;
use super::{Platform, Row};
use crate::lab::{Lab, as_number};
use columns::{likely_column, named_column};
use layout::{Column, Layout, Person};
use matching::matches;
use sheet::{Edit, Sheet};

/// A sheet, and the column of it that gets the marks.
pub struct Gradebook {
    sheet: Sheet,
    layout: Layout,
    column: Column,
}

/// A gradebook with its marks.
pub struct Filled {
    /// In the encoding that it came in.
    pub bytes: Vec<u8>,
    /// What the teacher should know before uploading it.
    pub notes: Vec<String>,
    /// How many marks went in.
    pub count: usize,
}

impl Gradebook {
    /// `wanted` is the column that the teacher names, and `assignment` what the download calls the lab.
    pub fn open(
        bytes: &[u8],
        lab: &Lab,
        wanted: Option<&str>,
        assignment: Option<&str>,
    ) -> Result<Gradebook, String> {
        let sheet = Sheet::read(bytes)?;
        let mut layout = Layout::of(&sheet);
        let columns = std::mem::take(&mut layout.columns);
        let column = match (wanted, layout.platform) {
            (Some(wanted), _) => named_column(&sheet, columns, wanted)?,
            (None, Platform::Plain) => {
                return Err("it is no gradebook of Canvas, Moodle, Blackboard or GitHub Classroom; to fill \
                            it all the same, name a column with --column"
                    .into());
            }
            (None, Platform::Moodle) if columns.is_empty() => {
                return Err("the assignment is graded on a scale, and not in points".into());
            }
            // Canvas and Blackboard make an assignment of a new column.
            (None, _) if columns.is_empty() => Column {
                index: sheet.columns().end,
                title: lab.name.clone(),
                maximum: None,
            },
            (None, _) => likely_column(columns, lab, assignment)?,
        };
        Ok(Gradebook {
            sheet,
            layout,
            column,
        })
    }

    /// If `scales`, full marks become the column's maximum.
    pub fn fill(&self, lab: &Lab, class: &[Row], scales: bool) -> Filled {
        let Gradebook {
            sheet,
            layout,
            column,
        } = self;
        let points = as_number(lab.points());
        let written_maximum = column.maximum.as_deref().unwrap_or_default();
        let (maximum, decimal_point) = match number(written_maximum) {
            Some((maximum, decimal_point)) if maximum > 0.0 => (maximum, decimal_point),
            _ => (points, "."),
        };
        let factor = if scales { maximum / points } else { 1.0 };

        let mut edits = Vec::new();
        let mut notes = Vec::new();
        let mut has_submitted = vec![false; layout.people.len()];
        let students: Vec<_> = class.iter().map(|row| &row.student).collect();
        for (row, position) in class.iter().zip(matches(layout, &students)) {
            let Some(position) = position else {
                let student = described(
                    &row.student.label,
                    row.student.id.as_deref().unwrap_or_default(),
                );
                let score = row.graded.score();
                notes.push(format!(
                    "no single row in the gradebook: {student}, who has {score}/{points}"
                ));
                continue;
            };
            has_submitted[position] = true;
            let Person {
                row: line,
                id,
                name,
                ..
            } = &layout.people[position];
            let mark = rounded(as_number(row.graded.score()) * factor);
            let old = sheet.cell(*line, column.index);
            if old.eq_ignore_ascii_case("EX") {
                notes.push(format!("excused, and left so: {}", described(name, id)));
                continue;
            }
            if number(old).is_some_and(|(old, _)| old != mark) {
                notes.push(format!(
                    "{old} is replaced by {mark}: {}",
                    described(name, id)
                ));
            }
            let value = mark.to_string().replace('.', decimal_point);
            edits.push(Edit {
                row: *line,
                column: column.index,
                value,
            });
        }
        for (person, has_submitted) in layout.people.iter().zip(has_submitted) {
            if !has_submitted {
                let person = described(&person.name, &person.id);
                notes.push(format!("no submission, and left as it was: {person}"));
            }
        }

        let count = edits.len();
        let mut headline = format!(
            "filled {count} of the {} rows of `{}`",
            layout.people.len(),
            column.title
        );
        if factor != 1.0 {
            headline +=
                &format!(", scaled from the lab's {points} points to the column's {maximum}");
        }
        notes.insert(0, headline);
        if column.index == sheet.columns().end {
            self.add_column(&mut edits);
        }
        Filled {
            bytes: sheet.edited(edits),
            notes,
            count,
        }
    }

    /// Gives the new column its title, and an empty cell in each row without a mark.
    fn add_column(&self, edits: &mut Vec<Edit>) {
        let column = self.column.index;
        for row in self.sheet.body() {
            if edits.iter().all(|edit| edit.row != row) {
                edits.push(Edit {
                    row,
                    column,
                    value: String::new(),
                });
            }
        }
        edits.push(Edit {
            row: 0,
            column,
            value: self.column.title.clone(),
        });
    }
}

fn described(name: &str, id: &str) -> String {
    if name.is_empty() {
        id.into()
    } else if id.is_empty() || name == id || name.ends_with(&format!("({id})")) {
        name.into()
    } else {
        format!("{name} ({id})")
    }
}

/// A number such as `20`, `7,5` or `1,000.00`, and its decimal point.
fn number(text: &str) -> Option<(f64, &'static str)> {
    let (whole, fraction) = match text.rsplit_once(['.', ',']) {
        Some((_, last)) if last.len() == 3 && !text.contains('.') => (text, ""),
        Some(parts) => parts,
        None => (text, ""),
    };
    let decimal_point = if text[whole.len()..].starts_with(',') {
        ","
    } else {
        "."
    };
    let value: f64 = format!("{}.{fraction}", whole.replace(['.', ','], ""))
        .parse()
        .ok()?;
    value.is_finite().then_some((value, decimal_point))
}
