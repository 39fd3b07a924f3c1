//! Whose each file and folder of a download is, by the names that the platforms give them.
//!
//! | platform | name |
//! | --- | --- |
//! | Canvas | `NAME_[LATE_]USER_ATTACHMENT_FILE`, `NAME_[LATE_]USER_text.html` |
//! | Moodle | `NAME_PARTICIPANT_assignsubmission_PLUGIN[_][FILE]` |
//! | Blackboard | `TITLE_USER_attempt_TIME_FILE`, and the receipt `TITLE_USER_attempt_TIME.txt` |
//! | GitHub Classroom | `ASSIGNMENT-USER/`, in `ASSIGNMENT-submissions/` |

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use regex_lite::Regex;

use super::{FileKind, Platform, Student, stem};

const MOST_FILES_OF_ONLY_USER: usize = 3;

/// A file or folder at the top of a download.
#[derive(Clone, Copy)]
pub struct Listed<'a> {
    pub name: &'a str,
    pub is_folder: bool,
}

/// The students of a download.
pub struct Roster {
    pub students: Vec<Handin>,
    /// The names in a platform's download that are nobody's.
    pub strays: Vec<String>,
    /// The assignment's title, if the names hold it.
    pub assignment: Option<String>,
}

/// All that one student handed in.
pub struct Handin {
    pub student: Student,
    /// Positions in the listing, the newest upload first.
    pub latest: Vec<usize>,
    /// Positions of what is not to be graded, each with the reason.
    pub left_out: Vec<(usize, &'static str)>,
}

/// What one name says.
#[derive(Clone, Copy)]
struct Upload<'a> {
    platform: Platform,
    /// It is the same in all uploads of one student.
    owner: &'a str,
    name: &'a str,
    is_late: bool,
    /// Blackboard's time, which sorts as text.
    attempt: &'a str,
    /// Canvas's number for the file, which grows with time.
    attachment: Option<u64>,
    file: &'a str,
    is_feedback: bool,
}

impl<'a> Upload<'a> {
    fn new(platform: Platform, owner: &'a str) -> Upload<'a> {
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

pub(super) fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the pattern is valid")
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
pub(super) fn is_receipt(name: &str) -> bool {
    blackboard(name).is_some_and(|upload| upload.file == ".txt")
}

/// The name that the student gave a file.
pub(super) fn original_name(name: &str) -> &str {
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
    let is_consistent = uploads.iter().flatten().all(|upload| {
        let file = stem(upload.file);
        *names.entry(upload.owner).or_insert(upload.name) == upload.name
            && *files
                .entry((upload.owner, upload.attachment))
                .or_insert(file)
                == file
    });
    let fitting = uploads.iter().flatten().count();
    let others = listing
        .iter()
        .zip(uploads)
        .filter(|(item, upload)| upload.is_none() && may_be_work(item));
    is_consistent
        && fitting >= others.count()
        && (names.len() > 1 || fitting <= MOST_FILES_OF_ONLY_USER)
}

/// For each name, what it says on the platform that the most names fit. A student chooses the end
/// of a name, so one name alone must not decide.
fn uploads<'a>(listing: &[Listed<'a>]) -> Vec<Option<Upload<'a>>> {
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

fn may_be_work(item: &Listed) -> bool {
    item.is_folder
        || matches!(
            FileKind::of(item.name),
            FileKind::Source | FileKind::Archive
        )
}

/// The longest beginning that all names share, up to and with a `separator`.
fn shared_prefix<'a>(names: &[&'a str], separator: char) -> Option<&'a str> {
    let first = names.first()?;
    let mut prefixes = first.rmatch_indices(separator).map(|(at, _)| &first[..=at]);
    prefixes.find(|prefix| {
        names
            .iter()
            .all(|name| name.starts_with(prefix) && name != prefix)
    })
}

/// The `ASSIGNMENT-` that the name of `gh classroom clone`'s folder gives.
fn cloned_prefix<'a>(folder: &'a str, listing: &[Listed]) -> Option<&'a str> {
    let prefix = folder.strip_suffix("submissions")?;
    let is_repository = |item: &Listed| item.is_folder && item.name.starts_with(prefix);
    (prefix.ends_with('-') && listing.iter().any(is_repository)).then_some(prefix)
}

/// The `ASSIGNMENT-` of a folder of repositories.
fn repository_prefix<'a>(folder: &'a str, listing: &[Listed<'a>]) -> Option<&'a str> {
    if let Some(prefix) = cloned_prefix(folder, listing) {
        return Some(prefix);
    }
    let names: Vec<_> = listing
        .iter()
        .filter(|item| item.is_folder)
        .map(|item| item.name)
        .collect();
    if names.len() < 2 {
        return None;
    }
    shared_prefix(&names, '-')
}

/// Whether a folder with this name and listing is surely a class, and not one student's work.
pub fn is_platform_download(folder: &str, listing: &[Listed]) -> bool {
    cloned_prefix(folder, listing).is_some() || uploads(listing).iter().any(Option::is_some)
}

impl Roster {
    /// The students in a folder with this name and listing.
    pub fn new(folder: &str, listing: &[Listed]) -> Roster {
        let mut uploads = uploads(listing);
        let has_platform = uploads.iter().any(Option::is_some);
        let prefix = if has_platform {
            let on_blackboard = uploads
                .iter()
                .flatten()
                .filter(|upload| upload.platform == Platform::Blackboard);
            shared_prefix(
                &on_blackboard.map(|upload| upload.owner).collect::<Vec<_>>(),
                '_',
            )
        } else {
            repository_prefix(folder, listing)
        };
        let mut strays = Vec::new();
        for (item, upload) in listing
            .iter()
            .zip(&mut uploads)
            .filter(|(_, upload)| upload.is_none())
        {
            if !has_platform
                && item.is_folder
                && prefix.is_some_and(|prefix| item.name.starts_with(prefix))
            {
                *upload = Some(Upload::new(Platform::GitHub, item.name));
            } else if has_platform && !may_be_work(item) {
                strays.push(item.name.to_owned());
            } else {
                *upload = Some(Upload::new(Platform::Plain, item.name));
            }
        }
        let mut students: Vec<_> = by_owner(&uploads)
            .into_iter()
            .map(|group| handin(group, prefix.unwrap_or_default()))
            .collect();
        tell_namesakes_apart(&mut students);
        let assignment = prefix.map(|prefix| prefix[..prefix.len() - 1].to_owned());
        Roster {
            students,
            strays,
            assignment,
        }
    }
}

/// The uploads of each student with their positions, in the order of the listing.
fn by_owner<'a>(uploads: &[Option<Upload<'a>>]) -> Vec<Vec<(usize, Upload<'a>)>> {
    let mut groups: Vec<Vec<_>> = Vec::new();
    let mut places = BTreeMap::new();
    for (position, upload) in uploads.iter().enumerate() {
        let Some(upload) = upload else { continue };
        // Two plain names that are no valid Unicode may read the same.
        let plain = (upload.platform == Platform::Plain).then_some(position);
        let place = *places
            .entry((upload.platform, upload.owner, plain))
            .or_insert(groups.len());
        if place == groups.len() {
            groups.push(Vec::new());
        }
        groups[place].push((position, *upload));
    }
    groups
}

fn handin(mut uploads: Vec<(usize, Upload)>, prefix: &str) -> Handin {
    uploads.sort_by_key(|(_, upload)| std::cmp::Reverse((upload.attempt, upload.attachment)));
    let newest = uploads[0].1;
    let id = match newest.platform {
        Platform::Canvas | Platform::Moodle => Some(newest.owner),
        Platform::Blackboard if prefix.is_empty() => newest.owner.rsplit('_').next(),
        Platform::Blackboard | Platform::GitHub => newest.owner.strip_prefix(prefix),
        Platform::Plain => None,
    };
    let name = (!newest.name.is_empty()).then_some(newest.name);
    let label = match newest.platform {
        Platform::GitHub | Platform::Plain => newest.owner,
        _ => name.or(id).unwrap_or(newest.owner),
    };
    let student = Student {
        platform: newest.platform,
        label: label.into(),
        id: id.map(str::to_owned),
        name: name.map(str::to_owned),
        is_late: (newest.platform == Platform::Canvas).then_some(newest.is_late),
    };
    let mut handin = Handin {
        student,
        latest: Vec::new(),
        left_out: Vec::new(),
    };
    for (position, upload) in uploads {
        if upload.is_feedback {
            handin
                .left_out
                .push((position, "it is a teacher's feedback"));
        } else if upload.attempt < newest.attempt {
            handin
                .left_out
                .push((position, "it is of an earlier attempt"));
        } else {
            handin.latest.push(position);
        }
    }
    handin
}

fn tell_namesakes_apart(students: &mut [Handin]) {
    let mut seen = BTreeSet::new();
    let labels = students.iter().map(|handin| &handin.student.label);
    let shared: BTreeSet<String> = labels
        .filter(|label| !seen.insert(*label))
        .cloned()
        .collect();
    for (handin, number) in students.iter_mut().zip(1..) {
        let student = &mut handin.student;
        if shared.contains(&student.label) {
            let id = student
                .id
                .clone()
                .unwrap_or_else(|| format!("row {number}"));
            student.label = format!("{} ({id})", student.label);
        }
    }
}
