//! The students of a download, each with the files and folders that they handed in.

use std::collections::{BTreeMap, BTreeSet};

use super::uploads::{Listed, Upload, may_be_work, uploads};
use super::{Platform, Student};
use crate::support::Sorting;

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
        for (item, upload) in listing.iter().zip(&mut uploads) {
            if upload.is_some() {
                continue;
            }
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
    uploads.order_by_key(|(_, upload)| std::cmp::Reverse((upload.attempt, upload.attachment)));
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
