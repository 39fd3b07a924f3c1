//! Files as the editor sees them: an open buffer counts before the disk.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fs;
use std::hash::BuildHasher;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use etcetera::BaseStrategy;

use crate::analysis::Document;
use crate::cli::disk;
use crate::frontend::Files;
use crate::session::{File, FileError};

/// The search for sources gives up after this many files and folders.
const MOST_SEARCHED: usize = 20_000;

/// The same for every spelling of a path, even if its file has not been saved yet.
pub fn identity(path: &Path) -> PathBuf {
    if let Ok(canonical) = dunce::canonicalize(path) {
        return canonical;
    }
    match (path.parent().map(dunce::canonicalize), path.file_name()) {
        (Some(Ok(folder)), Some(name)) => folder.join(name),
        _ => path.into(),
    }
}

/// The texts of the open buffers by their identities, and behind them the disk.
#[derive(Default)]
pub struct Overlay(pub RefCell<HashMap<PathBuf, Rc<Document>>>);

impl Files for Overlay {
    fn read(&self, path: &Path, most_bytes: usize) -> Result<File, FileError> {
        let identity = identity(&disk::expanded(path));
        if let Some(document) = self.0.borrow().get(&identity) {
            if document.text().len() > most_bytes {
                return Err(FileError::TooLarge(most_bytes));
            }
            let bytes = document.text().into();
            return Ok(File { bytes, identity });
        }
        // A pipe might never end, and standard input is the editor's.
        let kind = fs::metadata(&identity)?.file_type();
        if !kind.is_file() && !kind.is_dir() {
            return Err(FileError::System("an editor reads only plain files".into()));
        }
        disk::read(path, most_bytes)
    }

    fn write(&self, _path: &Path, _text: &str) -> Result<(), FileError> {
        Err(FileError::Forbidden)
    }
}

/// The `.mog` files under a folder, but for those in hidden folders.
pub fn sources_under(root: &Path) -> impl Iterator<Item = PathBuf> {
    let is_shown = |entry: &walkdir::DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let entries = walkdir::WalkDir::new(root)
        .into_iter()
        .filter_entry(is_shown);
    let paths = entries
        .take(MOST_SEARCHED)
        .flatten()
        .map(walkdir::DirEntry::into_path);
    paths.filter(|path| path.extension().is_some_and(|ending| ending == "mog"))
}

/// The prelude is inside the program, and an editor can open only files. So this makes a read-only copy in the
/// user's cache, in a folder that is named after the text.
pub fn copy_of_prelude(document: &Document) -> Option<PathBuf> {
    let cache = etcetera::choose_base_strategy().ok()?.cache_dir();
    let hash = rustc_hash::FxBuildHasher.hash_one(document.text());
    let path = cache
        .join(format!("moggi/{hash:016x}"))
        .join(&document.path);
    if !path.exists() {
        fs::create_dir_all(path.parent()?).ok()?;
        disk::write(&path, document.text()).ok()?;
        let mut permissions = fs::metadata(&path).ok()?.permissions();
        permissions.set_readonly(true);
        fs::set_permissions(&path, permissions).ok()?;
    }
    Some(path)
}
