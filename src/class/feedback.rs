//! The files of feedback, and their names.

use std::collections::HashSet;

use super::{Platform, Row, Student};
use crate::lab::Lab;

/// File systems allow 255 bytes, and this leaves room for a number and an ending.
const LONGEST_NAME: usize = 200;

/// For each student a relative path, which no other has, and the text for it.
pub fn feedback_files(lab: &Lab, class: &[Row]) -> Vec<(String, String)> {
    let mut taken = HashSet::new();
    let mut files = Vec::new();
    for row in class {
        // Some file systems do not tell capitals apart.
        let mut paths = (1..).map(|copy| path(&row.student, copy));
        let path = paths
            .find(|path| taken.insert(path.to_lowercase()))
            .unwrap_or_default();
        files.push((path, row.graded.feedback(lab)));
    }
    files
}

fn path(student: &Student, copy: usize) -> String {
    let copy = if copy == 1 {
        String::new()
    } else {
        format!(" ({copy})")
    };
    let id = student.id.as_deref().unwrap_or_default();
    let name = student.name.as_deref().unwrap_or_default();
    match student.platform {
        // Moodle splits this at underscores, and finds the student by the second part.
        Platform::Moodle => {
            let name = file_name(name).replace('_', " ");
            format!("{name}_{id}_assignsubmission_file_/feedback{copy}.txt")
        }
        Platform::Canvas => format!("{}_{id}{copy}.txt", file_name(name)),
        _ => format!("{}{copy}.txt", file_name(&student.label)),
    }
}

/// A name from a zip may hold anything.
fn file_name(text: &str) -> String {
    let is_barred =
        |c: char| c.is_control() || "/\\".contains(c) || cfg!(windows) && ":*?\"<>|".contains(c);
    let mut name = text.replace(is_barred, "-");
    if cfg!(windows) && is_device(&name) {
        name.insert(0, '-');
    }
    name[..name.floor_char_boundary(LONGEST_NAME)].to_owned()
}

/// Windows takes these names for devices, whatever their ending.
fn is_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default();
    matches!(
        stem.trim_end().to_ascii_lowercase().as_bytes(),
        b"con"
            | b"prn"
            | b"aux"
            | b"nul"
            | [b'c', b'o', b'm', b'0'..=b'9']
            | [b'l', b'p', b't', b'0'..=b'9']
    )
}
