//! `:load` and `:save`.

use std::hash::Hasher;
use std::path::{Path, PathBuf};

use siphasher::sip::SipHasher13;

use super::reload::Load;
use super::turn::Done;
use super::{Error, FileError, Misuse, Origin, Turn};
use crate::support::Limit;
use crate::syntax::{Entries, decode, lines};

/// A saved session is a source file whose first line is this, a format and a checksum of the rest.
const SAVED: &str = "-- moggi session, format ";
const FORMAT: u32 = 1;

/// No program has files that load each other this deep; a chain of them would exhaust the stack.
const DEEPEST_LOAD: usize = 100;

fn checksum(body: &str) -> u64 {
    let mut hasher = SipHasher13::new();
    lines(body).for_each(|line| {
        [line, "\n"]
            .iter()
            .for_each(|piece| hasher.write(piece.as_bytes()))
    });
    hasher.finish()
}

/// The format of a saved session, and its checksum if it has not been edited since.
fn saved_session(text: &str) -> Option<(u32, Option<u64>)> {
    let (header, body) = text.strip_prefix(SAVED)?.split_once('\n')?;
    let (format, claimed) = header.trim_end().split_once(", checksum ")?;
    let claimed = u64::from_str_radix(claimed, 16).ok();
    Some((
        format.parse().ok()?,
        claimed.filter(|claimed| *claimed == checksum(body)),
    ))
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
        let repeated = loading.iter().position(|open| *open == identity);
        if let Some(first) = repeated.or((loading.len() >= DEEPEST_LOAD).then(|| loading.len() - 1))
        {
            return Err(Misuse::LoadsItself(
                loading[first..].iter().cloned().chain([identity]).collect(),
            )
            .into());
        }
        let saved = saved_session(&text);
        if saved.is_some_and(|(format, _)| format > FORMAT) {
            return Err(Misuse::NewerFormat(path.into()).into());
        }
        loading.push(identity.clone());
        let before = self.state().clone();
        let summary = crate::support::deep(|| {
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
        if let (0, Some((_, Some(checksum)))) = (summary.errors, saved) {
            self.session.state.saves.push(checksum);
        }
        self.summary = self.summary.then(summary);
        Ok(())
    }

    pub(super) fn save(&mut self, written: &str, overwrite: bool) -> Done {
        let path = self.path(written);
        let saves = self.state().saves.clone();
        let is_included = |text: &str| {
            saved_session(text)
                .is_some_and(|(_, sum)| saves.iter().any(|saved| Some(*saved) == sum))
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
            body.push('\n');
            body.extend(entry.doc.lines().map(|line| format!("-- {line}\n")));
            body.extend([&*entry.text, "\n"]);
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
