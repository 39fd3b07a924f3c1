//! Which column of a gradebook gets the marks.

use super::layout::Column;
use super::matching::folded;
use super::sheet::Sheet;
use crate::lab::Lab;

fn titles(columns: &[Column]) -> String {
    columns
        .iter()
        .map(|column| format!("`{}`", column.title))
        .collect::<Vec<_>>()
        .join(", ")
}

/// By its whole heading, or by its title alone.
pub(super) fn named_column(
    sheet: &Sheet,
    mut columns: Vec<Column>,
    wanted: &str,
) -> Result<Column, String> {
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
pub(super) fn likely_column(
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
