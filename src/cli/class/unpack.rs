//! Reading one student's files into memory, within limits that are theirs alone.

use std::collections::VecDeque;
use std::fs::{self, File};
use std::io::{Cursor, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use zip::ZipArchive;
use zip::result::ZipError;

use super::download::{Download, Item, Member, Place, contents, file_name, members};
use crate::class::{FileKind, HandedFile};
use crate::frontend::LARGEST_FILE;
use crate::render::file_diagnostic;
use crate::session::FileError;
use crate::support::Sorting;
use crate::syntax::decode;

/// For one student: archives count, and so does what comes out of them.
const MOST_BYTES: u64 = 64 << 20;
const MOST_ENTRIES: usize = 10_000;
const DEEPEST_ARCHIVE: usize = 4;

const OTHER_ARCHIVES: [&str; 7] = [".7z", ".rar", ".tar", ".gz", ".tgz", ".xz", ".bz2"];

struct Unpacker {
    files: Vec<HandedFile>,
    bytes_left: u64,
    entries_left: usize,
}

/// The files in these items, and in the zips among them. `download` is what the items are from.
pub fn unpack(download: Option<&Download>, items: &[&Item]) -> Vec<HandedFile> {
    let mut unpacker = Unpacker {
        files: Vec::new(),
        bytes_left: MOST_BYTES,
        entries_left: MOST_ENTRIES,
    };
    let mut items = items.to_vec();
    items.order_by_key(|item| FileKind::of(&item.name));
    for item in items {
        match &item.place {
            Place::Disk(path) if item.is_folder => unpacker.folder(path, &item.name),
            Place::Disk(path) => unpacker.file(path, item.name.clone()),
            Place::Zipped(members) => {
                if let Some(archive) = download.and_then(|download| download.archive.as_ref()) {
                    unpacker.members(archive, members.clone(), "", 0);
                }
            }
            Place::Refused(reason) => unpacker.fail(item.name.clone(), because(reason)),
        }
    }
    unpacker.files
}

fn because(reason: &str) -> FileError {
    FileError::System(reason.into())
}

fn zip_failure(error: ZipError) -> FileError {
    because(match error {
        ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED) => "it needs a password",
        ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => {
            "it is packed by a method that moggi does not know"
        }
        _ => "the zip is damaged",
    })
}

/// The likeliest files are read first, so that a limit falls on the others.
fn urgency(path: &str) -> (FileKind, usize) {
    (FileKind::of(path), path.matches('/').count())
}

impl Unpacker {
    fn fail(&mut self, name: String, error: FileError) {
        let reason = file_diagnostic(Path::new(&name), &error, false).message;
        self.files.push(HandedFile {
            name,
            text: Err(reason),
        });
    }

    /// Drops the entries of `holder` that are over the limit.
    fn admit<T>(&mut self, entries: &mut Vec<T>, holder: &str) {
        if entries.len() > self.entries_left {
            entries.truncate(self.entries_left);
            let reason = format!(
                "`{holder}` is not read to its end: a submission may have {MOST_ENTRIES} files"
            );
            self.files.push(HandedFile {
                name: holder.into(),
                text: Err(reason),
            });
        }
        self.entries_left -= entries.len();
    }

    /// Level by level. No link to a folder is followed, so the walk ends.
    fn folder(&mut self, root: &Path, name: &str) {
        let real_root = fs::canonicalize(root).unwrap_or(root.into());
        let mut waiting = VecDeque::from([(root.to_owned(), name.to_owned())]);
        let mut found: Vec<(PathBuf, String)> = Vec::new();
        while let Some((folder, name)) = waiting.pop_front() {
            let mut paths = contents(&folder).unwrap_or_else(|error| {
                self.fail(name.clone(), error.into());
                Vec::new()
            });
            paths.order_by_key(|path| FileKind::of(&file_name(path)));
            self.admit(&mut paths, &name);
            for path in paths {
                let name = format!("{name}/{}", file_name(&path));
                let is_link = path.is_symlink();
                if is_link
                    && fs::canonicalize(&path).is_ok_and(|target| !target.starts_with(&real_root))
                {
                    self.fail(
                        name,
                        because("it is a link that leads out of the submission"),
                    );
                } else if is_link && path.is_dir() {
                    self.fail(name, because("it is a link to a folder"));
                } else if path.is_dir() {
                    waiting.push_back((path, name));
                } else {
                    found.push((path, name));
                }
            }
        }
        found.order_by_key(|(_, name)| urgency(name));
        for (path, name) in found {
            self.file(&path, name);
        }
    }

    fn file(&mut self, path: &Path, name: String) {
        let bytes = fs::metadata(path)
            .map_err(FileError::from)
            .and_then(|metadata| {
                // Opening a pipe would wait for ever.
                if !metadata.is_file() {
                    return Err(because("it is not a plain file"));
                }
                self.read(File::open(path)?, metadata.len(), &name)
            });
        self.keep(name, bytes, 0);
    }

    /// `prefix` is the archive's own path with a `/`, and `depth` counts the student's archives around them.
    fn members<R: Read + Seek>(
        &mut self,
        archive: &Mutex<ZipArchive<R>>,
        mut members: Vec<Member>,
        prefix: &str,
        depth: usize,
    ) {
        members.retain(|member| !member.path.ends_with('/'));
        members.order_by_key(|member| (urgency(&member.path), member.path.clone()));
        let top = members
            .first()
            .and_then(|member| member.path.split('/').next())
            .unwrap_or_default();
        let holder = prefix.strip_suffix('/').unwrap_or(top).to_owned();
        self.admit(&mut members, &holder);
        for member in members {
            let name = format!("{prefix}{}", member.path);
            let bytes = self.member(
                &mut archive.lock().unwrap_or_else(PoisonError::into_inner),
                member.index,
                &name,
            );
            self.keep(name, bytes, depth);
        }
    }

    fn member<R: Read + Seek>(
        &mut self,
        archive: &mut ZipArchive<R>,
        index: usize,
        name: &str,
    ) -> Result<Vec<u8>, FileError> {
        let file = archive.by_index(index).map_err(zip_failure)?;
        if file.is_symlink() {
            return Err(because("it is a link"));
        }
        // Packed bytes are work too, even if nothing comes of them.
        let size = file.size().max(file.compressed_size());
        self.read(file, size, name)
    }

    /// A zip may understate `size`, so what really comes is limited too.
    fn read(&mut self, source: impl Read, size: u64, name: &str) -> Result<Vec<u8>, FileError> {
        let is_archive = FileKind::of(name) == FileKind::Archive;
        let most = if is_archive {
            self.bytes_left
        } else {
            self.bytes_left.min(LARGEST_FILE as u64)
        };
        let too_large = || {
            if most == LARGEST_FILE as u64 && !is_archive {
                because(&format!(
                    "it is too large: a file may have {} MiB",
                    LARGEST_FILE >> 20
                ))
            } else {
                because(&format!(
                    "it is too large: a submission may unpack to {} MiB",
                    MOST_BYTES >> 20
                ))
            }
        };
        if size > most {
            return Err(too_large());
        }
        let mut bytes = Vec::new();
        let outcome = source.take(most + 1).read_to_end(&mut bytes);
        self.bytes_left = self.bytes_left.saturating_sub(size.max(bytes.len() as u64));
        if bytes.len() as u64 > most {
            return Err(too_large());
        }
        outcome?;
        Ok(bytes)
    }

    fn keep(&mut self, name: String, bytes: Result<Vec<u8>, FileError>, depth: usize) {
        let bytes = match bytes {
            Ok(bytes) => bytes,
            Err(error) => return self.fail(name, error),
        };
        if FileKind::of(&name) == FileKind::Archive {
            return self.archive(name, bytes, depth);
        }
        if OTHER_ARCHIVES
            .iter()
            .any(|ending| name.to_lowercase().ends_with(ending))
        {
            return self.fail(name, because("of archives, only zips are opened"));
        }
        match decode(&bytes) {
            Ok(text) => self.files.push(HandedFile {
                name,
                text: Ok(text),
            }),
            Err(error) => self.fail(name, FileError::Undecodable(error)),
        }
    }

    fn archive(&mut self, name: String, bytes: Vec<u8>, depth: usize) {
        if depth == DEEPEST_ARCHIVE {
            return self.fail(
                name,
                because(&format!("zips may be nested {DEEPEST_ARCHIVE} deep")),
            );
        }
        match ZipArchive::new(Cursor::new(bytes)) {
            Ok(archive) => {
                let members = members(&archive);
                self.members(
                    &Mutex::new(archive),
                    members,
                    &format!("{name}/"),
                    depth + 1,
                );
            }
            Err(error) => self.fail(name, zip_failure(error)),
        }
    }
}
