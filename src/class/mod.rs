//! A class, from the names in a platform's download to its gradebook. Nothing here judges an
//! answer or touches a file.

mod choice;
mod feedback;
mod gradebook;
mod roster;
mod summary;
mod tables;
mod text_entry;
mod uploads;
mod workbook;

pub use choice::{FileKind, HandedFile, PassedOver, mark_student};
pub use feedback::feedback_files;
pub use gradebook::Gradebook;
pub use roster::{Handin, Roster, is_platform_download};
pub use summary::summary_text;
pub use tables::{class_csv, class_json, class_table};
pub use uploads::Listed;
pub use workbook::workbook;

use regex_lite::Regex;

use crate::lab::Graded;

/// Where a download or a gradebook comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Platform {
    Canvas,
    Moodle,
    Blackboard,
    GitHub,
    /// Files and folders that are simply named after their students.
    Plain,
}

/// Who handed something in, as far as the download tells.
#[derive(Clone)]
pub struct Student {
    pub platform: Platform,
    /// What the reports call them. No two students of a class have the same.
    pub label: String,
    /// The platform's number or user name.
    pub id: Option<String>,
    pub name: Option<String>,
    /// Only Canvas tells.
    pub is_late: Option<bool>,
}

/// One student's marks, and the files that they rest on.
pub struct Row {
    pub student: Student,
    /// The file that was graded.
    pub file: Option<String>,
    pub passed_over: Vec<PassedOver>,
    pub graded: Graded,
}

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the pattern is valid")
}

/// A file's name without its folders.
fn base_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// A file's name up to its first dot.
fn stem(path: &str) -> &str {
    base_name(path).split('.').next().unwrap_or_default()
}

/// The first few items, and how many more there are.
fn first_of<'a>(
    items: impl ExactSizeIterator<Item = &'a str>,
    most: usize,
    separator: &str,
) -> String {
    let more = items.len().saturating_sub(most);
    let shown = items.take(most).collect::<Vec<_>>().join(separator);
    if more == 0 {
        shown
    } else {
        format!("{shown}{separator}and {more} more")
    }
}
