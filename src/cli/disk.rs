//! Reading and writing whole files.

use std::fs;
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use crate::frontend::{Files, FolderEntry};
use crate::render::file_diagnostic;
use crate::session::{File, FileError};

/// The files of the system.
pub struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path, most_bytes: usize) -> Result<File, FileError> {
        read(path, most_bytes)
    }

    fn write(&self, path: &Path, text: &str) -> Result<(), FileError> {
        write(path, text)
    }
}

/// Puts into words why `path` could not be written.
pub fn unwritten(path: &Path) -> impl Fn(FileError) -> String {
    move |error| file_diagnostic(path, &error, true).message
}

impl From<io::Error> for FileError {
    fn from(error: io::Error) -> FileError {
        match error.kind() {
            ErrorKind::NotFound => FileError::Missing,
            ErrorKind::IsADirectory => FileError::Folder,
            // The rest of the message would name a temporary file.
            _ => FileError::System(
                error
                    .to_string()
                    .split(" (os error")
                    .next()
                    .unwrap_or_default()
                    .trim_end_matches('.')
                    .to_lowercase(),
            ),
        }
    }
}

/// With the home folder for a leading `~`.
pub fn expanded(path: &Path) -> PathBuf {
    match (path.strip_prefix("~"), etcetera::home_dir()) {
        (Ok(rest), Ok(home)) => home.join(rest),
        _ => path.into(),
    }
}

pub fn read(path: &Path, most_bytes: usize) -> Result<File, FileError> {
    let path = expanded(path);
    let metadata = fs::metadata(&path)?;
    if metadata.is_dir() {
        return Err(FileError::Folder);
    }
    // A device or a pipe does not know its size.
    let mut bytes = Vec::new();
    if metadata.len() <= most_bytes as u64 {
        fs::File::open(&path)?
            .take(most_bytes as u64 + 1)
            .read_to_end(&mut bytes)?;
    }
    if metadata.len().max(bytes.len() as u64) > most_bytes as u64 {
        return Err(FileError::TooLarge(most_bytes));
    }
    Ok(File {
        bytes,
        identity: dunce::canonicalize(&path).unwrap_or(path),
    })
}

/// What a folder holds, as far as it can be read. The empty path is the present folder.
pub fn list(folder: &str) -> Vec<FolderEntry> {
    let inside = fs::read_dir(Path::new(".").join(expanded(folder.as_ref())));
    let described = |entry: fs::DirEntry| {
        Some(FolderEntry {
            name: entry.file_name().into_string().ok()?,
            is_folder: entry.path().is_dir(),
        })
    };
    let entries = inside.into_iter().flatten().flatten();
    entries.filter_map(described).collect()
}

/// Never replaces anything.
pub fn create(path: &Path, text: &str) -> Result<(), FileError> {
    let file = beside(path, text.as_bytes())?;
    file.persist_noclobber(path).map_err(io::Error::from)?;
    Ok(())
}

fn beside(path: &Path, bytes: &[u8]) -> io::Result<tempfile::NamedTempFile> {
    let folder = match path.parent() {
        Some(parent) if !parent.as_os_str().is_empty() => parent,
        _ => Path::new("."),
    };
    let mut file = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
    file.as_file_mut().write_all(bytes)?;
    file.as_file().sync_all()?;
    Ok(file)
}

pub fn write(path: &Path, text: &str) -> Result<(), FileError> {
    write_bytes(path, text.as_bytes())
}

/// Writes beside the file and then takes its place, so a full disk leaves the old one whole.
pub fn write_bytes(path: &Path, bytes: &[u8]) -> Result<(), FileError> {
    let path = expanded(path);
    let path = fs::canonicalize(&path).unwrap_or(path);
    let existing = fs::metadata(&path).ok();
    if let Some(metadata) = &existing {
        if metadata.is_dir() {
            return Err(FileError::Folder);
        }
        if !metadata.is_file() {
            return Ok(fs::write(&path, bytes)?);
        }
        if metadata.permissions().readonly() {
            return Err(FileError::System("it is read-only".into()));
        }
    }
    let file = beside(&path, bytes)?;
    if let Some(metadata) = existing {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    match file.persist(&path).map_err(io::Error::from) {
        Ok(_) => Ok(()),
        // Windows does not replace a file that is open, such as a table of marks in Excel.
        Err(error) if cfg!(windows) && error.kind() == ErrorKind::PermissionDenied => {
            Err(FileError::System(
                "access is denied, perhaps because another program has it open".into(),
            ))
        }
        Err(error) => Err(error.into()),
    }
}
