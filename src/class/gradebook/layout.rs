//! Which platform a sheet is from, where it names its students, and where marks can go.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::sheet::Sheet;
use crate::class::{Platform, pattern};

pub struct Layout {
    pub platform: Platform,
    pub people: Vec<Person>,
    /// The columns that take marks.
    pub columns: Vec<Column>,
}

/// A row that stands for a student.
pub struct Person {
    pub row: usize,
    /// The id that the same platform's download has.
    pub id: String,
    pub name: String,
    /// Logins, student numbers and addresses.
    pub aliases: Vec<String>,
}

pub struct Column {
    pub index: usize,
    /// Without the numbers that the platform adds.
    pub title: String,
    /// The most points, as written.
    pub maximum: Option<String>,
}

/// `Lab 1 (123)`
static CANVAS_TITLE: LazyLock<Regex> = LazyLock::new(|| pattern(r"^(.*) \(\d+\)$"));

/// `Lab 1 [Total Pts: 20 Score] |123`, where a computed column has `up to 20`.
static BLACKBOARD_TITLE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^(.*?) ?(?:\[[^\[:]*: *([^\[]*)\])? ?\|\d+$"));

/// `Participant 201`, in any language.
static PARTICIPANT: LazyLock<Regex> = LazyLock::new(|| pattern(r"^\D+(\d+)$"));

static DECIMAL: LazyLock<Regex> = LazyLock::new(|| pattern(r"^\d+[.,]\d+$"));

impl Layout {
    pub fn of(sheet: &Sheet) -> Layout {
        canvas(sheet)
            .or_else(|| github(sheet))
            .or_else(|| blackboard(sheet))
            .or_else(|| moodle(sheet))
            .unwrap_or_else(|| plain(sheet))
    }
}

/// The rows that have something in the column `id`.
fn people(sheet: &Sheet, id: usize, names: &[usize], aliases: &[usize]) -> Vec<Person> {
    let person = |row: usize| {
        let cells = |columns: &[usize]| -> Vec<String> {
            columns
                .iter()
                .map(|column| sheet.cell(row, *column).to_owned())
                .collect()
        };
        Person {
            row,
            id: sheet.cell(row, id).into(),
            name: cells(names).join(" "),
            aliases: cells(aliases),
        }
    };
    sheet
        .body()
        .map(person)
        .filter(|person| !person.id.is_empty())
        .collect()
}

fn columns_titled(sheet: &Sheet, titles: &[&str]) -> Vec<usize> {
    titles
        .iter()
        .filter_map(|title| sheet.column_titled(title))
        .collect()
}

fn canvas(sheet: &Sheet) -> Option<Layout> {
    let id = sheet.column_titled("ID")?;
    let logins = columns_titled(sheet, &["SIS User ID", "SIS Login ID", "Integration ID"]);
    // Above the students are a row of points, and perhaps one that says how marks are posted.
    let points = sheet
        .body()
        .take_while(|row| sheet.cell(*row, id).is_empty());
    let points = points.filter(|row| !sheet.cell(*row, 0).is_empty()).last();
    if logins.is_empty() && points.is_none() && sheet.column_titled("Section").is_none() {
        return None;
    }
    let column = |index: usize| {
        let maximum = points.map(|row| sheet.cell(row, index));
        let title = match CANVAS_TITLE.captures(sheet.title(index)) {
            Some(parts) => parts[1].to_owned(),
            // An assignment that the teacher has added to the sheet has points, but no number yet.
            None if maximum?.starts_with(|c: char| c.is_ascii_digit()) => sheet.title(index).into(),
            None => return None,
        };
        Some(Column {
            index,
            title,
            maximum: maximum.map(str::to_owned),
        })
    };
    Some(Layout {
        platform: Platform::Canvas,
        people: people(
            sheet,
            id,
            &Vec::from_iter(0..id),
            &[logins, vec![id]].concat(),
        ),
        columns: sheet.columns().filter_map(column).collect(),
    })
}

fn github(sheet: &Sheet) -> Option<Layout> {
    let user = sheet.column_titled("github_username")?;
    let index = sheet.column_titled("points_awarded")?;
    let names = columns_titled(sheet, &["roster_identifier"]);
    let aliases = columns_titled(sheet, &["student_repository_name", "github_username"]);
    let maximum = sheet
        .column_titled("points_available")
        .map(|column| sheet.cell(1, column).into());
    Some(Layout {
        platform: Platform::GitHub,
        people: people(sheet, user, &names, &aliases),
        columns: vec![Column {
            index,
            title: sheet.title(index).into(),
            maximum,
        }],
    })
}

fn blackboard(sheet: &Sheet) -> Option<Layout> {
    let has_marks = sheet
        .columns()
        .any(|column| BLACKBOARD_TITLE.is_match(sheet.title(column)));
    if !has_marks && columns_titled(sheet, &["Last Name", "First Name", "Username"]) != [0, 1, 2] {
        return None;
    }
    let column = |index: usize| {
        let parts = BLACKBOARD_TITLE.captures(sheet.title(index))?;
        let maximum = parts
            .get(2)
            .and_then(|points| points.as_str().split(' ').next());
        let is_computed = maximum
            .is_some_and(|word| !word.starts_with(|c: char| c.is_ascii_digit()))
            || ["Total", "Weighted Total", "Overall Grade"].contains(&&parts[1]);
        (!is_computed).then(|| Column {
            index,
            title: parts[1].into(),
            maximum: maximum.map(str::to_owned),
        })
    };
    // In every language it begins with the last name, the first name and the user name.
    let user = sheet.column_titled("Username").unwrap_or(2);
    let names = if user == 2 {
        vec![1, 0]
    } else {
        columns_titled(sheet, &["First Name", "Last Name"])
    };
    let aliases = [vec![user], columns_titled(sheet, &["Student ID"])].concat();
    Some(Layout {
        platform: Platform::Blackboard,
        people: people(sheet, user, &names, &aliases),
        columns: sheet.columns().filter_map(column).collect(),
    })
}

/// Moodle translates every title. In other languages than English, the maximum is the last column
/// with one decimal number in all rows, and the grade is just before it.
fn moodle(sheet: &Sheet) -> Option<Layout> {
    let mut people = people(sheet, 0, &[], &[]);
    let first = people.first()?.row;
    let is_maximum = |column: &usize| {
        let text = sheet.cell(first, *column);
        DECIMAL.is_match(text)
            && people
                .iter()
                .all(|person| sheet.cell(person.row, *column) == text)
    };
    let maximum = sheet
        .column_titled("Maximum grade")
        .or_else(|| sheet.columns().rfind(is_maximum));
    if maximum.is_none() && sheet.column_titled("Identifier").is_none() {
        return None;
    }
    let index = sheet
        .column_titled("Grade")
        .or_else(|| maximum?.checked_sub(1))?;
    // With anonymous marking there are no names, and the status comes second.
    let has_names = index > 1 && sheet.column_titled("Status") != Some(1);
    for person in &mut people {
        person.id = PARTICIPANT.captures(&person.id)?[1].to_owned();
        if has_names {
            person.name = sheet.cell(person.row, 1).into();
            person.aliases = (2..index)
                .map(|column| sheet.cell(person.row, column).into())
                .collect();
        }
    }
    let maximum = maximum.map(|column| sheet.cell(first, column).into());
    let mut columns = vec![Column {
        index,
        title: sheet.title(index).into(),
        maximum,
    }];
    // An assignment that is graded on a scale of words takes no points.
    if sheet.column_titled("Scale").is_some() {
        columns.clear();
    }
    Some(Layout {
        platform: Platform::Moodle,
        people,
        columns,
    })
}

/// Any cell may name the student, and only the teacher can say where the marks go.
fn plain(sheet: &Sheet) -> Layout {
    let mut names = columns_titled(sheet, &["First name", "Last name", "Surname"]);
    if names.is_empty() {
        names.push(0);
    }
    let people = people(sheet, 0, &names, &Vec::from_iter(sheet.columns()));
    Layout {
        platform: Platform::Plain,
        people,
        columns: Vec::new(),
    }
}
