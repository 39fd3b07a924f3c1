//! The marks, the summary and the feedback as a workbook for Excel.

use rust_xlsxwriter::{Format, Workbook, XlsxError};

use super::Row;
use super::summary::Summary;
use super::tables::{DETAILS, heading};
use crate::lab::{Lab, as_number};
use crate::render::{clipped, defused};

/// Excel allows 32,767 units of UTF-16 in a cell, and a character may take two.
const LONGEST_CELL: usize = 16_000;

enum Cell {
    /// It is never taken for a formula or a number.
    Text(String),
    Number(f64),
    Share(f64),
}

/// The bytes of an `.xlsx` file.
pub fn workbook(lab: &Lab, class: &[Row]) -> Result<Vec<u8>, String> {
    let build = || {
        let mut book = Workbook::new();
        add_marks(&mut book, lab, class)?;
        add_summary(&mut book, &Summary::of(lab, class))?;
        add_feedback(&mut book, class)?;
        book.save_to_buffer()
    };
    build().map_err(|error| error.to_string())
}

fn add_marks(book: &mut Workbook, lab: &Lab, class: &[Row]) -> Result<(), XlsxError> {
    let heading = heading(lab);
    let titles: Vec<_> = heading.iter().map(String::as_str).chain(DETAILS).collect();
    let cells = |row: &Row| {
        let mut cells = vec![Cell::Text(row.student.label.clone())];
        cells.extend(
            row.numbers(lab)
                .into_iter()
                .map(as_number)
                .map(Cell::Number),
        );
        cells.extend(row.details().map(Cell::Text));
        cells
    };
    add_sheet(book, "Marks", &titles, class.iter().map(cells).collect())
}

fn add_summary(book: &mut Workbook, summary: &Summary) -> Result<(), XlsxError> {
    let titles = [
        "exercise",
        "max",
        "mean",
        "solved",
        "share",
        "unanswered",
        "commonest failures",
    ];
    let mut rows = Vec::new();
    for exercise in &summary.exercises {
        let failures: Vec<_> = exercise
            .failures
            .iter()
            .map(|(gist, count)| format!("{count} x {gist}"))
            .collect();
        rows.push(vec![
            Cell::Text(exercise.name.clone()),
            Cell::Number(as_number(exercise.points)),
            Cell::Number(exercise.mean),
            Cell::Number(exercise.solved as f64),
            Cell::Share(exercise.share),
            Cell::Number(exercise.unanswered as f64),
            Cell::Text(failures.join("\n")),
        ]);
    }
    add_sheet(book, "Summary", &titles, rows)
}

fn add_feedback(book: &mut Workbook, class: &[Row]) -> Result<(), XlsxError> {
    let mut rows = Vec::new();
    for row in class {
        let student = || Cell::Text(row.student.label.clone());
        for mark in row.graded.marks().iter().filter(|mark| !mark.is_full()) {
            let remarks = Cell::Text(mark.remarks.trim_end().into());
            rows.push(vec![student(), Cell::Text(mark.name.clone()), remarks]);
        }
        let notices = row.graded.notices().iter().map(String::as_str).take(20);
        for notice in notices.chain(row.graded.problem()) {
            rows.push(vec![
                student(),
                Cell::Text(String::new()),
                Cell::Text(notice.into()),
            ]);
        }
    }
    add_sheet(book, "Feedback", &["student", "exercise", "feedback"], rows)
}

fn add_sheet(
    book: &mut Workbook,
    name: &str,
    titles: &[&str],
    rows: Vec<Vec<Cell>>,
) -> Result<(), XlsxError> {
    let wrapped = Format::new().set_text_wrap();
    let percent = Format::new().set_num_format("0%");
    let sheet = book.add_worksheet().set_name(name)?;
    sheet.write_row_with_format(0, 0, titles.iter().copied(), &Format::new().set_bold())?;
    sheet.set_freeze_panes(1, 1)?;
    sheet.autofilter(0, 0, rows.len() as u32, titles.len() as u16 - 1)?;
    for (cells, row) in rows.into_iter().zip(1..) {
        for (cell, column) in cells.into_iter().zip(0..) {
            match cell {
                Cell::Number(number) => sheet.write_number(row, column, number)?,
                Cell::Share(share) => {
                    sheet.write_number_with_format(row, column, share, &percent)?
                }
                Cell::Text(text) => {
                    let text = defused(&clipped(&text, LONGEST_CELL)).into_owned();
                    if text.contains('\n') {
                        sheet.write_string_with_format(row, column, text, &wrapped)?
                    } else {
                        sheet.write_string(row, column, text)?
                    }
                }
            };
        }
    }
    sheet.set_autofit_max_width(600).autofit();
    Ok(())
}
