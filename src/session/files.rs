//! `:load` and `:save`.

use std::hash::Hasher;
use std::path::{Path, PathBuf};

use siphasher::sip::SipHasher13;

use super::reload::Load;
use super::turn::Done;
use super::{Error, FileError, Misuse, Origin, Turn};
use crate::support::{Limit, deep};
use crate::syntax::{Entries, decode, lines};

/// A saved session is a source file whose first line is this, a format and a checksum of the rest.
const SAVED: &str = "-- moggi session, format ";
const FORMAT: u32 = 1;

/// No program has files that load each other this deep; a chain of them would exhaust the stack.
const DEEPEST_LOAD: usize = 100;

fn checksum(body: &str) -> u64 {
    let mut hasher = SipHasher13::new();
    for line in lines(body) {
        hasher.write(line.as_bytes());
        hasher.write(b"\n");
    }
    hasher.finish()
}

/// What the first line of a saved session says.
struct Header {
    format: u32,
    /// There is none if the rest of the file has been edited since.
    checksum: Option<u64>,
}

fn header_of(text: &str) -> Option<Header> {
    let (header, body) = text.strip_prefix(SAVED)?.split_once('\n')?;
    let (format, claimed) = header.trim_end().split_once(", checksum ")?;
    let claimed = u64::from_str_radix(claimed, 16).ok();
    Some(Header {
        format: format.parse().ok()?,
        checksum: claimed.filter(|claimed| *claimed == checksum(body)),
    })
}

impl Turn<'_> {
    /// A path in a file is taken from that file's folder.
    pub(super) fn path(&self, written: &str) -> PathBuf {
        match &self.session.sources.get(self.source).origin {
            Origin::File(file) if !written.starts_with('~') => {
                file.parent().unwrap_or(file).join(written)
            }
            _ => written.into(),
        }
    }

    fn read(&mut self, path: &Path) -> Result<(String, PathBuf), FileError> {
        let file = self.host.read(path, self.meter.bound(Limit::Input))?;
        Ok((
            decode(&file.bytes).map_err(FileError::Undecodable)?,
            file.identity,
        ))
    }

    pub(super) fn load(&mut self, written: &str) -> Done {
        let path = self.path(written);
        self.load_file(&path)?;
        if self.session.loading.is_empty() {
            self.session.last_loaded = vec![path];
        }
        Ok(())
    }

    pub(super) fn load_file(&mut self, path: &Path) -> Done {
        let (text, identity) = self.read(path).map_err(|error| Error::File {
            path: path.into(),
            error,
            is_writing: false,
        })?;
        let loading = &mut self.session.loading;
        let mut cycle_start = loading.iter().position(|open| *open == identity);
        if cycle_start.is_none() && loading.len() >= DEEPEST_LOAD {
            cycle_start = Some(loading.len() - 1);
        }
        if let Some(start) = cycle_start {
            let mut cycle = loading[start..].to_vec();
            cycle.push(identity);
            return Err(Misuse::LoadsItself(cycle).into());
        }
        let header = header_of(&text);
        if header.as_ref().is_some_and(|header| header.format > FORMAT) {
            return Err(Misuse::NewerFormat(path.into()).into());
        }
        loading.push(identity.clone());
        let before = self.state().clone();
        let summary = deep(|| {
            self.session.run(
                &mut Entries::of(&text),
                &Origin::File(path.into()),
                self.host,
            )
        });
        self.session.loading.pop();
        if self.session.loading.is_empty() {
            self.session.state.scope.forget_failures();
            let load = Load::new(path, identity, before, self.state());
            self.session.loads.push(load);
        }
        if summary.errors == 0
            && let Some(checksum) = header.and_then(|header| header.checksum)
        {
            self.session.state.saves.push(checksum);
        }
        self.summary = self.summary.then(summary);
        Ok(())
    }

    pub(super) fn save(&mut self, written: &str, overwrite: bool) -> Done {
        let path = self.path(written);
        let saves = self.state().saves.clone();
        let is_included = |text: &str| {
            let checksum = header_of(text).and_then(|header| header.checksum);
            saves.iter().any(|saved| Some(*saved) == checksum)
        };
        if !overwrite && !self.may_replace(&path, is_included) {
            return Err(Misuse::WouldOverwrite {
                path,
                is_save: true,
            }
            .into());
        }
        let mut body = self.state().opening.to_string();
        for entry in self.state().history() {
            body += &format!("\n{}\n", entry.with_doc());
        }
        let sum = checksum(&body);
        let text = format!("{SAVED}{FORMAT}, checksum {sum:016x}\n{body}");
        self.host.write(&path, &text).map_err(|error| Error::File {
            path,
            error,
            is_writing: true,
        })?;
        self.session.state.saves.push(sum);
        Ok(())
    }

    /// Whether writing to `path` would lose nothing. If it cannot be written at all, writing will say so.
    pub(super) fn may_replace(&mut self, path: &Path, is_ours: impl FnOnce(&str) -> bool) -> bool {
        match self.read(path) {
            Ok((text, _)) => text.is_empty() || is_ours(&text),
            Err(FileError::Missing | FileError::Folder | FileError::Forbidden) => true,
            Err(_) => false,
        }
    }
}
