//! Grading a folder of submissions, and the autograder for Gradescope.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use indicatif::{ProgressBar, ProgressStyle};

use super::arguments::Table;
use super::disk::{self, Disk, unwritten};
use super::status::Called;
use super::streams::Streams;
use crate::frontend::{Screen, read_for_lab};

use crate::lab::{Examiner, Graded, Lab, class_csv, class_json, class_table};
use crate::render::file_diagnostic;

/// Sorted, and without what systems and archivers leave behind.
fn contents(folder: &Path) -> Called<Vec<PathBuf>> {
    let listing =
        fs::read_dir(folder).map_err(|error| file_diagnostic(folder, &error.into(), false).message)?;
    let is_litter = |entry: &fs::DirEntry| {
        entry.file_name().to_string_lossy().starts_with('.') || entry.file_name() == "__MACOSX"
    };
    let mut paths: Vec<_> =
        listing.flatten().filter(|entry| !is_litter(entry)).map(|entry| entry.path()).collect();
    paths.sort();
    Ok(paths)
}

fn sources_in(folder: &Path, depth: usize) -> Vec<PathBuf> {
    let inside = |path: PathBuf| match path.is_dir() {
        true if depth > 0 => sources_in(&path, depth - 1),
        _ => Vec::from_iter(
            Some(path).filter(|path| path.extension().is_some_and(|own| own.eq_ignore_ascii_case("mog"))),
        ),
    };
    contents(folder).unwrap_or_default().into_iter().flat_map(inside).collect()
}

/// In a student's folder it is the file with the lab's name, or else the only source.
fn submitted_file(lab: &Lab, place: &Path) -> Called<PathBuf> {
    let mut sources = if place.is_dir() { sources_in(place, 3) } else { vec![place.to_owned()] };
    if sources.len() > 1 {
        sources.retain(|path| path.file_stem().is_some_and(|stem| *stem == *lab.name));
    }
    match &sources[..] {
        // Reading a pipe would wait for ever.
        [only] if only.exists() && !only.is_file() => {
            Err(format!("cannot read `{}`: it is not a plain file", only.display()))
        }
        [only]
            if fs::canonicalize(only)
                .ok()
                .zip(fs::canonicalize(place).ok())
                .is_some_and(|(file, folder)| !file.starts_with(folder)) =>
        {
            Err(format!("cannot read `{}`: it is a link that leads out of the submission", only.display()))
        }
        [only] => Ok(only.clone()),
        _ => Err(format!(
            "cannot read `{}`: it must hold one `.mog` file, or one called `{}.mog`",
            place.display(),
            lab.name
        )),
    }
}

pub fn grade_one(lab: &Lab, examiner: &Examiner, place: &Path) -> Graded {
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let report = submitted_file(lab, place)
        .and_then(|file| Ok(examiner.grade(lab, &read_for_lab(&file, &Disk)?, &name(&file), None)));
    Graded { student: name(place), report }
}

fn grade_all(lab: &Lab, places: &[PathBuf]) -> Vec<Graded> {
    let style =
        ProgressStyle::with_template("grading {wide_bar} {pos}/{len}").expect("the template is valid");
    let (bar, next) = (ProgressBar::new(places.len() as u64).with_style(style), AtomicUsize::new(0));
    let work = || {
        let examiner = Examiner::new(lab).expect("the lab has been opened before");
        let claimed =
            std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|index| *index < places.len());
        claimed
            .map(|index| (index, grade_one(lab, &examiner, &places[index])))
            .inspect(|_| bar.inc(1))
            .collect::<Vec<_>>()
    };
    let mut graded = std::thread::scope(|scope| {
        let others = 1..std::thread::available_parallelism().map_or(1, usize::from).min(places.len());
        let workers: Vec<_> =
            others.filter_map(|_| std::thread::Builder::new().spawn_scoped(scope, work).ok()).collect();
        let own = work();
        workers
            .into_iter()
            .flat_map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .chain(own)
            .collect::<Vec<_>>()
    });
    bar.finish_and_clear();
    graded.sort_by_key(|(index, _)| *index);
    graded.into_iter().map(|(_, own)| own).collect()
}

pub fn grade(
    lab: &Lab,
    folder: &Path,
    format: Table,
    feedback: Option<&Path>,
    streams: &Streams,
) -> Called<String> {
    let resolved = feedback.and_then(|own| fs::canonicalize(own).ok());
    let is_feedback = |path: &PathBuf| resolved.is_some() && fs::canonicalize(path).ok() == resolved;
    let places: Vec<_> = contents(folder)?.into_iter().filter(|path| !is_feedback(path)).collect();
    if places.is_empty() {
        return Err(format!("`{}` holds no submission", folder.display()));
    }
    let class = grade_all(lab, &places);
    if let Some(feedback) = feedback {
        fs::create_dir_all(feedback).map_err(|error| unwritten(feedback)(error.into()))?;
        for own in &class {
            let path = feedback.join(format!("{}.txt", own.student));
            fs::write(&path, own.feedback(lab)).map_err(|error| unwritten(&path)(error.into()))?;
        }
    }
    match class.iter().filter(|own| own.report.is_err()).count() {
        0 => {}
        count => streams.complain(&format!(
            "{count} of the {} submissions could not be read, and scored 0\n",
            class.len()
        )),
    }
    Ok(match format {
        Table::Text => class_table(lab, &class),
        Table::Csv => class_csv(lab, &class),
        Table::Json => class_json(lab, &class),
    })
}

const SETUP: &str = r#"#!/usr/bin/env bash
# The grader is the one file `moggi`, built for Linux on x86-64. This fails early if it does not run here.
set -euo pipefail
cd "$(dirname "$0")"
[ -e moggi ] || cd /autograder/source
chmod +x moggi
./moggi lab verify lab/*.md
"#;

const RUN: &str = r#"#!/usr/bin/env bash
set -euo pipefail
root=${AUTOGRADER:-/autograder}
mkdir -p "$root/results"
"$root/source/moggi" lab check "$root"/source/lab/*.md "$root/submission" --gradescope "$root/results/results.json"
"#;

/// `source` is the text of the lab's file.
pub fn autograder(lab: &Lab, source: &str, folder: &Path) -> Called<String> {
    if contents(folder).is_ok_and(|inside| !inside.is_empty()) {
        return Err(format!("`{}` is not empty, and is left as it is", folder.display()));
    }
    let fits_gradescope = cfg!(all(target_os = "linux", target_arch = "x86_64"));
    let written = || -> std::io::Result<()> {
        fs::create_dir_all(folder.join("lab"))?;
        if fits_gradescope {
            fs::copy(std::env::current_exe()?, folder.join("moggi"))?;
        }
        Ok(())
    };
    written().map_err(|error| unwritten(folder)(error.into()))?;
    for (name, text) in
        [(format!("lab/{}.md", lab.name), source), ("setup.sh".into(), SETUP), ("run_autograder".into(), RUN)]
    {
        let path = folder.join(name);
        disk::create(&path, text).map_err(unwritten(&path))?;
        #[cfg(unix)]
        if text.starts_with("#!") {
            fs::set_permissions(&path, std::os::unix::fs::PermissionsExt::from_mode(0o755))
                .map_err(|error| unwritten(&path)(error.into()))?;
        }
    }
    let missing = if fits_gradescope { "" } else { "add a `moggi` that is built for Linux on x86-64, " };
    Ok(format!("wrote {}: {missing}zip its contents, and upload that as the autograder\n", folder.display()))
}
