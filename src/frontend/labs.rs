//! Finding and opening labs.

use std::path::Path;

use super::Files;
use crate::lab::{Examiner, Lab, LabError, SHIPPED};
use crate::render::file_diagnostic;
use crate::session::FileError;
use crate::support::nearest;

/// For a lab, and for a submission.
pub const LARGEST_FILE: usize = 4 << 20;

/// The text of a lab or a submission, or why it cannot be read.
pub fn read_for_lab(path: &Path, files: &dyn Files) -> Result<String, String> {
    files
        .read_text(path, LARGEST_FILE)
        .map_err(|error| file_diagnostic(path, &error, false).message)
}

/// A fault of the lab file `name`, behind its place.
pub fn located(name: &str, LabError { line, message }: &LabError) -> String {
    format!("{name}:{line}: {}", message.trim_end())
}

/// The text of the shipped lab with this name, or else of the file.
pub fn lab_source(name: &str, files: &dyn Files) -> Result<String, String> {
    if let Some((_, text)) = SHIPPED.iter().find(|(shipped, _)| *shipped == name) {
        return Ok((*text).to_owned());
    }
    match files.read_text(Path::new(name), LARGEST_FILE) {
        Ok(text) => Ok(text),
        Err(FileError::Missing | FileError::Forbidden) => {
            let advice = match nearest(name, SHIPPED.iter().map(|(shipped, _)| *shipped)) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "`moggi lab list` shows the labs".into(),
            };
            Err(format!(
                "there is no lab `{name}`, and no such file; {advice}"
            ))
        }
        Err(error) => Err(file_diagnostic(Path::new(name), &error, false).message),
    }
}

/// A shipped lab or a lab file, ready to grade answers.
pub fn open_lab(name: &str, files: &dyn Files) -> Result<(Lab, Examiner), String> {
    prepare_lab(name, &lab_source(name, files)?)
}

/// The same, from the lab's text.
pub fn prepare_lab(name: &str, text: &str) -> Result<(Lab, Examiner), String> {
    let stem = Path::new(name)
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy();
    let lab = Lab::parse(&stem, text).map_err(|error| located(name, &error))?;
    let examiner = Examiner::new(&lab).map_err(|error| located(name, &error))?;
    Ok((lab, examiner))
}

/// A line for each shipped lab.
pub fn list_labs() -> String {
    let labs = SHIPPED
        .iter()
        .filter_map(|(name, text)| Lab::parse(name, text).ok());
    let line = |lab: Lab| {
        format!(
            "{:13} {} ({} exercises, {} points)\n",
            lab.name,
            lab.title,
            lab.exercises.len(),
            lab.points()
        )
    };
    labs.map(line).collect()
}
