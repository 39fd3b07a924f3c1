//! Writing the students' feedback into a folder or a zip.

use std::fs;
use std::io::{Cursor, Write};
use std::path::Path;

use zip::ZipWriter;
use zip::result::ZipResult;
use zip::write::SimpleFileOptions;

use crate::cli::disk::{self, unwritten};

/// Writes all that it can of `files`, which are paths and texts, and says what it could not.
pub fn write(place: &Path, files: &[(String, String)]) -> Vec<String> {
    let is_zip = place
        .extension()
        .is_some_and(|ending| ending.eq_ignore_ascii_case("zip"));
    if is_zip && !place.is_dir() {
        let bytes = zipped(files).map_err(|error| std::io::Error::from(error).into());
        let written = bytes.and_then(|bytes| disk::write_bytes(place, &bytes));
        return Vec::from_iter(written.err().map(unwritten(place)));
    }
    if let Err(error) = fs::create_dir_all(place) {
        return vec![unwritten(place)(error.into())];
    }
    let mut failures = Vec::new();
    for (name, text) in files {
        let path = place.join(name);
        let folder = path.parent().unwrap_or(place);
        if let Err(error) = fs::create_dir_all(folder).and_then(|()| fs::write(&path, text)) {
            failures.push(unwritten(&path)(error.into()));
        }
    }
    failures
}

fn zipped(files: &[(String, String)]) -> ZipResult<Vec<u8>> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files {
        writer.start_file(name, SimpleFileOptions::default())?;
        writer.write_all(text.as_bytes())?;
    }
    Ok(writer.finish()?.into_inner())
}
