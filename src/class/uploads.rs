//! What the name of a file or folder says, in each platform's download.
//!
//! | platform | name |
//! | --- | --- |
//! | Canvas | `NAME_[LATE_]USER_ATTACHMENT_FILE`, `NAME_[LATE_]USER_text.html` |
//! | Moodle | `NAME_PARTICIPANT_assignsubmission_PLUGIN[_][FILE]` |
//! | Blackboard | `TITLE_USER_attempt_TIME_FILE`, and the receipt `TITLE_USER_attempt_TIME.txt` |
//! | GitHub Classroom | `ASSIGNMENT-USER/`, in `ASSIGNMENT-submissions/` |

use std::collections::BTreeMap;
use std::sync::LazyLock;

use regex_lite::Regex;

use super::{FileKind, Platform, pattern, stem};

const MOST_FILES_OF_ONLY_USER: usize = 3;

/// A file or folder at the top of a download.
#[derive(Clone, Copy)]
pub struct Listed<'a> {
    pub name: &'a str,
    pub is_folder: bool,
}

/// What one name says.
#[derive(Clone, Copy)]
pub struct Upload<'a> {
    pub platform: Platform,
    /// It is the same in all uploads of one student.
    pub owner: &'a str,
    pub name: &'a str,
    pub is_late: bool,
    /// Blackboard's time, which sorts as text.
    pub attempt: &'a str,
    /// Canvas's number for the file, which grows with time.
    pub attachment: Option<u64>,
    pub file: &'a str,
    pub is_feedback: bool,
}

impl<'a> Upload<'a> {
    pub fn new(platform: Platform, owner: &'a str) -> Upload<'a> {
        Upload {
            platform,
            owner,
            name: "",
            is_late: false,
            attempt: "",
            attachment: None,
            file: "",
            is_feedback: false,
        }
    }
}

static CANVAS: LazyLock<Regex> = LazyLock::new(|| {
    pattern(concat!(
        r"^(?:(?<name>.*?)_)??(?<late>(?:LATE|late)_)?(?<user>\d+|anon_[0-9A-Za-z]{5})_",
        r"(?:(?<attachment>\d+)_(?<file>.+)|(?:text|link)\.html)$"
    ))
});

static MOODLE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^(?<name>.*?)_(?<id>\d+)_assign(?<kind>submission|feedback)_[a-z]"));

static BLACKBOARD: LazyLock<Regex> = LazyLock::new(|| {
    pattern(concat!(
        r"^(?<owner>.+?)_(?i:attempt|poging|intento|tentativ[aeo]|versuch|försök|forsøg|forsøk)_",
        r"(?<time>\d{4}(?:-\d\d){5})(?<file>.*)$"
    ))
});

fn moodle(name: &str) -> Option<Upload<'_>> {
    let parts = MOODLE.captures(name)?;
    Some(Upload {
        name: parts.name("name")?.as_str(),
        is_feedback: &parts["kind"] == "feedback",
        ..Upload::new(Platform::Moodle, parts.name("id")?.as_str())
    })
}

fn blackboard(name: &str) -> Option<Upload<'_>> {
    let parts = BLACKBOARD.captures(name)?;
    Some(Upload {
        attempt: parts.name("time")?.as_str(),
        file: parts.name("file")?.as_str(),
        ..Upload::new(Platform::Blackboard, parts.name("owner")?.as_str())
    })
}

fn canvas(name: &str) -> Option<Upload<'_>> {
    let parts = CANVAS.captures(name)?;
    let part = |name| parts.name(name).map_or("", |found| found.as_str());
    Some(Upload {
        name: part("name"),
        is_late: !part("late").is_empty(),
        attachment: part("attachment").parse().ok(),
        file: part("file"),
        ..Upload::new(Platform::Canvas, part("user"))
    })
}

/// Whether this is the file that Blackboard writes about an attempt.
pub fn is_receipt(name: &str) -> bool {
    blackboard(name).is_some_and(|upload| upload.file == ".txt")
}

/// The name that the student gave a file.
pub fn original_name(name: &str) -> &str {
    match blackboard(name).or_else(|| canvas(name)) {
        Some(upload) => upload.file.trim_start_matches('_'),
        None => name,
    }
}

/// Names such as `lab_1_2_a.mog` look like Canvas's by chance, and would merge students. In a real
/// download most names fit, a user has one name, an attachment is one file, and many files are not
/// all one user's.
fn is_from_canvas(listing: &[Listed], uploads: &[Option<Upload>]) -> bool {
    let mut names = BTreeMap::new();
    let mut files = BTreeMap::new();
    for upload in uploads.iter().flatten() {
        let file = stem(upload.file);
        let known_name = *names.entry(upload.owner).or_insert(upload.name);
        let known_file = *files
            .entry((upload.owner, upload.attachment))
            .or_insert(file);
        if known_name != upload.name || known_file != file {
            return false;
        }
    }
    let fitting = uploads.iter().flatten().count();
    let others = listing
        .iter()
        .zip(uploads)
        .filter(|(item, upload)| upload.is_none() && may_be_work(item));
    fitting >= others.count() && (names.len() > 1 || fitting <= MOST_FILES_OF_ONLY_USER)
}

/// For each name, what it says on the platform that the most names fit. A student chooses the end
/// of a name, so one name alone must not decide.
pub fn uploads<'a>(listing: &[Listed<'a>]) -> Vec<Option<Upload<'a>>> {
    let read = |platform: fn(&str) -> Option<Upload<'_>>| -> Vec<_> {
        listing.iter().map(|item| platform(item.name)).collect()
    };
    let mut on_canvas = read(canvas);
    if !is_from_canvas(listing, &on_canvas) {
        on_canvas.fill(None);
    }
    // In a tie the last wins, and its names are the harder to have by chance.
    let readings = [on_canvas, read(blackboard), read(moodle)];
    readings
        .into_iter()
        .max_by_key(|uploads| uploads.iter().flatten().count())
        .unwrap_or_default()
}

pub fn may_be_work(item: &Listed) -> bool {
    item.is_folder
        || matches!(
            FileKind::of(item.name),
            FileKind::Source | FileKind::Archive
        )
}
