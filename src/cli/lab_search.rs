//! Finding the lab that a file of answers is for.

use std::path::{Path, PathBuf};

use super::class::contents;
use super::disk::Disk;
use super::status::Called;
use super::streams::Streams;
use crate::frontend::{Screen, lab_source, read_for_lab};
use crate::lab::{Lab, SHIPPED, lab_of_handout, one_line};
use crate::support::Sorting;

/// The lab and the file for `moggi lab check WORD`, where the word is a file of answers, or a lab
/// whose handout is here.
pub fn lab_and_file(word: &str, streams: &Streams) -> Called<(String, PathBuf)> {
    let file = PathBuf::from(word);
    if let Some(lab) = parsed(word) {
        let handout = format!(
            "{}.mog",
            Path::new(&lab.name)
                .file_stem()
                .unwrap_or_default()
                .display()
        );
        return Ok((word.into(), handout.into()));
    }
    let text = read_for_lab(&file, &Disk)?;
    let folder = file.parent().unwrap_or(Path::new(""));
    if let Some(named) = lab_of_handout(&text) {
        // The handout may have been moved since, or made on another machine.
        let base = named.rsplit(['/', '\\']).next().unwrap_or(named);
        let places = [
            named.into(),
            beside(folder, named),
            beside(folder, base),
            base.into(),
        ];
        return match places.into_iter().find(|place: &String| exists(place)) {
            Some(lab) => Ok((lab, file)),
            None => Err(format!(
                "`{word}` is for the lab `{named}`, which is not here; {}",
                advice(word)
            )),
        };
    }
    let lab = likeliest_lab(&file, folder, &text)
        .ok_or_else(|| format!("cannot tell which lab `{word}` is for; {}", advice(word)))?;
    if Path::new(&lab).file_stem() != file.file_stem() {
        streams.complain(&format!(
            "by its answers, this is the lab `{}`\n",
            one_line(&lab)
        ));
    }
    Ok((lab, file))
}

fn advice(file: &str) -> String {
    format!("name the lab, as in `moggi lab check NAME {file}`")
}

fn beside(folder: &Path, name: &str) -> String {
    folder.join(name).to_string_lossy().into_owned()
}

fn exists(lab: &str) -> bool {
    SHIPPED.iter().any(|(shipped, _)| *shipped == lab) || Path::new(lab).is_file()
}

fn parsed(name: &str) -> Option<Lab> {
    if !exists(name) {
        return None;
    }
    Lab::parse(name, &lab_source(name, &Disk).ok()?).ok()
}

/// Of the labs beside the file and the shipped ones, that with the most exercises in the text. In a
/// tie, it is the one that is named like the file.
fn likeliest_lab(file: &Path, folder: &Path, text: &str) -> Option<String> {
    let nearby = contents(&Path::new(".").join(folder))
        .unwrap_or_default()
        .into_iter();
    let nearby = nearby.filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    let nearby = nearby.map(|path| {
        path.strip_prefix(".")
            .unwrap_or(&path)
            .to_string_lossy()
            .into_owned()
    });
    let shipped = SHIPPED.iter().map(|(name, _)| (*name).to_owned());
    let mut ranked = Vec::new();
    for (name, is_nearby) in nearby
        .map(|name| (name, true))
        .chain(shipped.map(|name| (name, false)))
    {
        let Some(lab) = parsed(&name) else { continue };
        let exercises = lab.exercises_in(text);
        let is_namesake = Path::new(&name).file_stem() == file.file_stem();
        if exercises > 0 || is_namesake {
            ranked.push(((exercises, is_namesake, is_nearby), name));
        }
    }
    ranked.order();
    let (best, name) = ranked.pop()?;
    ranked
        .last()
        .is_none_or(|(second, _)| *second < best)
        .then_some(name)
}
