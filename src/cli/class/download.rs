//! The top of a download, which is a folder or a zip.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{BufReader, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use zip::ZipArchive;

use crate::class::{FileKind, Listed, is_platform_download};
use crate::cli::status::Called;
use crate::render::{clipped, file_diagnostic};
use crate::support::Sorting;

/// How many folders around the class are looked through.
const MOST_WRAPPERS: usize = 4;

/// A zip allows names of 64 KiB, which each file inside an archive of that name would repeat.
const LONGEST_PATH: usize = 1000;

pub struct Download {
    /// The name of the folder that holds the items.
    pub name: String,
    pub items: Vec<Item>,
    /// The zip that they are in, which the threads take turns to read.
    pub archive: Option<Mutex<ZipArchive<BufReader<File>>>>,
}

/// A file or folder at the top.
pub struct Item {
    pub name: String,
    pub is_folder: bool,
    pub place: Place,
}

pub enum Place {
    Disk(PathBuf),
    /// The file itself, or all the files in the folder.
    Zipped(Vec<Member>),
    /// It is not read, for this reason.
    Refused(&'static str),
}

/// A file in a zip.
#[derive(Clone)]
pub struct Member {
    pub path: String,
    pub index: usize,
}

/// What systems, editors and archivers leave behind.
fn is_litter(name: &str) -> bool {
    let known = ["__MACOSX", "Thumbs.db", "desktop.ini"];
    name.starts_with('.')
        || name.starts_with("~$")
        || known.iter().any(|litter| name.eq_ignore_ascii_case(litter))
}

pub fn file_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

/// What a folder holds, sorted, and without litter.
pub fn contents(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let paths = fs::read_dir(folder)?.flatten().map(|entry| entry.path());
    let mut paths: Vec<_> = paths.filter(|path| !is_litter(&file_name(path))).collect();
    paths.order();
    Ok(paths)
}

/// The files of a zip, without litter. An empty folder is listed with a final `/`.
pub fn members(archive: &ZipArchive<impl Read + Seek>) -> Vec<Member> {
    let mut members = Vec::new();
    for (index, (raw, decoded)) in archive
        .file_names_raw()
        .zip(archive.file_names())
        .enumerate()
    {
        // Many archivers write UTF-8 without saying so.
        let name = match (str::from_utf8(raw), decoded) {
            (Err(_), Ok(decoded)) => decoded,
            _ => String::from_utf8_lossy(raw),
        };
        // Nothing is ever written under these names, so `..` need only be kept out of the way.
        let parts: Vec<_> = name
            .split(['/', '\\'])
            .filter(|part| !["", ".", ".."].contains(part))
            .collect();
        if !parts.is_empty() && !parts.iter().any(|part| is_litter(part)) {
            let ending = if name.ends_with(['/', '\\']) { "/" } else { "" };
            members.push(Member {
                path: format!("{}{ending}", clipped(&parts.join("/"), LONGEST_PATH)),
                index,
            });
        }
    }
    members
}

impl Item {
    pub fn on_disk(path: &Path) -> Item {
        Item {
            name: file_name(path),
            is_folder: path.is_dir(),
            place: Place::Disk(path.into()),
        }
    }
}

fn zipped_items(members: Vec<Member>) -> Vec<Item> {
    let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for member in members {
        let top = match member.path.split_once('/') {
            Some((folder, _)) => (folder.to_owned(), true),
            None => (member.path.clone(), false),
        };
        groups.entry(top).or_default().push(member);
    }
    let item = |((name, is_folder), members)| Item {
        name,
        is_folder,
        place: Place::Zipped(members),
    };
    groups.into_iter().map(item).collect()
}

fn listing(items: &[Item]) -> Vec<Listed<'_>> {
    items
        .iter()
        .map(|item| Listed {
            name: &item.name,
            is_folder: item.is_folder,
        })
        .collect()
}

impl Download {
    /// `ours` are the files and folders of this call itself, which are no submissions.
    pub fn open(path: &Path, lab_name: &str, ours: &[PathBuf]) -> Called<Download> {
        let mut download = Download::read(path, ours)?;
        for _ in 0..MOST_WRAPPERS {
            if !download.unwrap(lab_name, ours) {
                break;
            }
        }
        Ok(download)
    }

    pub fn listing(&self) -> Vec<Listed<'_>> {
        listing(&self.items)
    }

    fn read(path: &Path, ours: &[PathBuf]) -> Called<Download> {
        let unread = |error: std::io::Error| file_diagnostic(path, &error.into(), false).message;
        let real = fs::canonicalize(path).map_err(unread)?;
        if real.is_file() {
            let file = BufReader::new(File::open(path).map_err(unread)?);
            let archive = ZipArchive::new(file).map_err(|error| {
                format!(
                    "cannot read `{}`: it is neither a folder nor a whole zip ({error})",
                    path.display()
                )
            })?;
            return Ok(Download {
                name: file_name(&real.with_extension("")),
                items: zipped_items(members(&archive)),
                archive: Some(Mutex::new(archive)),
            });
        }
        let mut items = Vec::new();
        for path in contents(path).map_err(unread)? {
            let mut item = Item::on_disk(&path);
            // A link up here is the teacher's, and is followed unless it would take in the whole class.
            match fs::canonicalize(&path) {
                Ok(target) if ours.contains(&target) => continue,
                Ok(target) if real.starts_with(&target) => {
                    item.place = Place::Refused("it is a link back to the class's folder");
                }
                _ => {}
            }
            items.push(item);
        }
        Ok(Download {
            name: file_name(&real),
            items,
            archive: None,
        })
    }

    /// Steps into the only item, if that holds the class and not one student's work.
    fn unwrap(&mut self, lab_name: &str, ours: &[PathBuf]) -> bool {
        let [only] = &self.items[..] else {
            return false;
        };
        if is_platform_download(&self.name, &self.listing()) {
            return false;
        }
        match &only.place {
            Place::Disk(path)
                if only.is_folder || FileKind::of(&only.name) == FileKind::Archive =>
            {
                match Download::read(path, ours) {
                    Ok(inner) if is_platform_download(&inner.name, &inner.listing()) => {
                        *self = inner
                    }
                    _ => return false,
                }
            }
            // Zipping a folder puts the folder itself into the zip.
            Place::Zipped(members) if only.is_folder => {
                let inside = |member: &Member| {
                    let (_, path) = member.path.split_once('/')?;
                    (!path.is_empty()).then(|| Member {
                        path: path.into(),
                        index: member.index,
                    })
                };
                let items = zipped_items(members.iter().filter_map(inside).collect());
                if items
                    .iter()
                    .any(|item| item.name == format!("{lab_name}.mog"))
                {
                    return false;
                }
                self.name = only.name.clone();
                self.items = items;
            }
            _ => return false,
        }
        true
    }
}
