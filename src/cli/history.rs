//! The history file. Each entry is appended under a lock, so running copies share it safely.

use std::fs;
use std::path::{Path, PathBuf};

use etcetera::BaseStrategy;
use rustyline::Editor;
use rustyline::history::FileHistory;

use super::assistant::Assistant;
use super::disk;
use super::streams::Streams;

/// Without a path, history lasts only as long as the session.
pub struct History(Option<PathBuf>);

fn path() -> Option<PathBuf> {
    if let Some(chosen) = std::env::var_os("MOGGI_HISTORY") {
        return (!chosen.is_empty()).then(|| chosen.into());
    }
    // A home that is not there is not made up.
    let folders = etcetera::choose_base_strategy().ok()?;
    let folder = folders.state_dir().unwrap_or_else(|| folders.data_dir());
    (folders.home_dir().is_dir() || folder.is_dir()).then(|| folder.join("moggi").join("history"))
}

/// Replaces the bytes that are no UTF-8, and gives the path of a copy of the file as it was.
fn mend(path: &Path, bytes: &[u8]) -> Option<PathBuf> {
    let copy = (1..=1000)
        .map(|number| path.with_extension(format!("damaged{number}")))
        .find(|name| !name.exists())?;
    fs::copy(path, &copy).ok()?;
    disk::write(path, &String::from_utf8_lossy(bytes)).ok()?;
    Some(copy)
}

impl History {
    pub fn open(editor: &mut Editor<Assistant, FileHistory>, streams: &Streams) -> History {
        let Some(path) = path() else {
            return History(None);
        };
        let _ = path.parent().map(fs::create_dir_all);
        if let Ok(bytes) = fs::read(&path)
            && str::from_utf8(&bytes).is_err()
        {
            let Some(copy) = mend(&path, &bytes) else {
                return History(None);
            };
            streams.remark(&format!(
                "The history file was damaged. It is mended, and the old one is kept as {}.\n",
                copy.display()
            ));
        }
        // There may be none yet. Any other trouble shows when it is written.
        let _ = editor.load_history(&path);
        History(Some(path))
    }

    pub fn add(
        &mut self,
        entry: &str,
        editor: &mut Editor<Assistant, FileHistory>,
        streams: &Streams,
    ) {
        let is_new = editor.add_history_entry(entry).unwrap_or(false);
        if let Some(path) = &self.0
            && is_new
            && editor.append_history(path).is_err()
        {
            streams.remark(&format!(
                "{} cannot be written, so the history will last only for this session.\n",
                path.display()
            ));
            self.0 = None;
        }
    }
}
