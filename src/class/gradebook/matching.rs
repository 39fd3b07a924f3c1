//! Which row of a gradebook is which student. A doubtful match is no match.

use std::collections::{BTreeMap, BTreeSet};

use unicode_normalization::UnicodeNormalization;

use super::layout::{Layout, Person};
use crate::class::{FileKind, Platform, Student};

/// The letters and digits of a text, without case or accents, as Canvas writes a name into a file's.
pub fn folded(text: &str) -> String {
    text.nfkd()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// A name as it is, with its last word first, and with its first word last.
fn name_keys(name: &str) -> Vec<String> {
    let mut keys = vec![folded(name)];
    let splits = [
        name.split_once(','),
        name.split_once(' '),
        name.rsplit_once(' '),
    ];
    keys.extend(
        splits
            .into_iter()
            .flatten()
            .map(|(first, last)| folded(last) + &folded(first)),
    );
    keys
}

fn person_keys(person: &Person) -> Vec<String> {
    let mut keys = name_keys(&person.name);
    for alias in &person.aliases {
        keys.push(alias.to_lowercase());
        keys.extend(alias.split_once('@').map(|(user, _)| user.to_lowercase()));
    }
    keys
}

/// What a student may be called in the sheet, the surest first.
fn student_keys(student: &Student) -> Vec<String> {
    let mut keys = Vec::new();
    // The numbers of Canvas and Moodle mean nothing elsewhere.
    if !matches!(student.platform, Platform::Canvas | Platform::Moodle) {
        let label = student.label.to_lowercase();
        let bare = match FileKind::of(&label) {
            FileKind::Other => &label,
            _ => label
                .trim_end_matches(".txt")
                .trim_end_matches(".zip")
                .trim_end_matches(".mog"),
        };
        keys.push(bare.to_owned());
        keys.extend(student.id.as_deref().map(str::to_lowercase));
        keys.push(folded(bare));
    }
    keys.extend(student.name.as_deref().map(folded));
    keys
}

/// For each student, their position among the layout's people.
pub fn matches(layout: &Layout, students: &[&Student]) -> Vec<Option<usize>> {
    let mut by_id: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
    let mut by_key: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
    for (position, person) in layout.people.iter().enumerate() {
        by_id
            .entry(person.id.to_lowercase())
            .or_default()
            .insert(position);
        for key in person_keys(person)
            .into_iter()
            .filter(|key| !key.is_empty())
        {
            by_key.entry(key).or_default().insert(position);
        }
    }
    // On one platform the id decides: a namesake is somebody else.
    let goes_by_id = |student: &Student| {
        student.platform == layout.platform
            && !matches!(layout.platform, Platform::GitHub | Platform::Plain)
    };
    let find = |student: &&Student| {
        let found = if goes_by_id(student) {
            by_id.get(&student.id.as_ref()?.to_lowercase())?
        } else {
            student_keys(student)
                .iter()
                .find_map(|key| by_key.get(key))?
        };
        if found.len() == 1 {
            found.first().copied()
        } else {
            None
        }
    };
    let mut found: Vec<_> = students.iter().map(find).collect();
    let mut claims = vec![0; layout.people.len()];
    for position in found.iter().flatten() {
        claims[*position] += 1;
    }
    for position in &mut found {
        position.take_if(|position| claims[*position] > 1);
    }
    found
}
