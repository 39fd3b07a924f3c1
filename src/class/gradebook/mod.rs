//! Filling the marks into the sheet that a platform exported.

mod layout;
mod matching;
mod sheet;

use super::summary::rounded;
use super::{Platform, Row};
use crate::lab::{Lab, as_number};
use layout::{Column, Layout, Person};
use matching::{folded, matches};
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
        for (person, _) in layout
            .people
            .iter()
            .zip(has_submitted)
            .filter(|(_, has_submitted)| !has_submitted)
        {
            notes.push(format!(
                "no submission, and left as it was: {}",
                described(&person.name, &person.id)
            ));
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

fn titles(columns: &[Column]) -> String {
    columns
        .iter()
        .map(|column| format!("`{}`", column.title))
        .collect::<Vec<_>>()
        .join(", ")
}

/// By its whole heading, or by its title alone.
fn named_column(sheet: &Sheet, mut columns: Vec<Column>, wanted: &str) -> Result<Column, String> {
    if let Some(index) = sheet.column_titled(wanted) {
        let known = columns.into_iter().find(|column| column.index == index);
        return Ok(known.unwrap_or(Column {
            index,
            title: wanted.into(),
            maximum: None,
        }));
    }
    let is_wanted = |column: &mut Column| column.title.to_lowercase() == wanted.to_lowercase();
    let mut found: Vec<_> = columns.extract_if(.., is_wanted).collect();
    match found.len() {
        1 => Ok(found.remove(0)),
        0 if columns.is_empty() => Err(format!("it has no column `{wanted}`")),
        0 => Err(format!(
            "it has no column `{wanted}`; its assignments are {}",
            titles(&columns)
        )),
        _ => Err(format!(
            "several columns are called `{wanted}`; give a whole heading, such as `{}`",
            sheet.title(found[0].index)
        )),
    }
}

/// The only column, or the only one that is called like the assignment or the lab.
fn likely_column(
    mut columns: Vec<Column>,
    lab: &Lab,
    assignment: Option<&str>,
) -> Result<Column, String> {
    let words = |text: &str| -> Vec<String> {
        text.split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty())
            .map(folded)
            .collect()
    };
    let only = |fits: &dyn Fn(&str) -> bool| {
        let fitting: Vec<_> = (0..columns.len())
            .filter(|index| fits(&columns[*index].title))
            .collect();
        (fitting.len() == 1).then(|| fitting[0])
    };
    let names: Vec<_> = assignment
        .into_iter()
        .chain([lab.title.as_str(), &lab.name])
        .collect();
    let called = names
        .iter()
        .find_map(|name| only(&|title| folded(title) == folded(name)));
    let mentioning = || {
        let mut phrases = names
            .iter()
            .map(|name| words(name))
            .filter(|phrase| !phrase.is_empty());
        phrases.find_map(|phrase| {
            only(&|title| {
                words(title)
                    .windows(phrase.len())
                    .any(|part| part == phrase)
            })
        })
    };
    match called.or_else(mentioning).or_else(|| only(&|_| true)) {
        Some(index) => Ok(columns.swap_remove(index)),
        None => Err(format!(
            "say with --column which of these gets the marks: {}",
            titles(&columns)
        )),
    }
}
