//! `moggi lab`, and opening a lab for `:lab`.

use std::path::Path;
use std::time::Duration;

use super::arguments::{LabCall, Table};
use super::streams::Streams;
use super::{Status, class, disk, heap};
use crate::lab::{Answers, Examiner, Graded, Lab, LabError, SHIPPED, gradescope};
use crate::render::{defused, file_diagnostic};
use crate::session::FileError;
use crate::support::nearest;

/// For a lab, and for a submission.
const LARGEST_FILE: usize = 4 << 20;

/// An error is the reason why the call is refused.
pub type Called<T = Status> = Result<T, String>;

pub fn unwritten(path: &Path) -> impl Fn(FileError) -> String {
    move |error| file_diagnostic(path, &error, true).message
}

pub fn read(path: &Path) -> Called<String> {
    disk::read_text(path, LARGEST_FILE).map_err(|error| file_diagnostic(path, &error, false).message)
}

fn located(name: &str, LabError { line, message }: &LabError) -> String {
    format!("{name}:{line}: {}", message.trim_end())
}

fn source(name: &str, has_files: bool) -> Called<String> {
    match SHIPPED.iter().find(|(own, _)| *own == name) {
        Some((_, text)) => Ok((*text).to_owned()),
        None if has_files && Path::new(name).exists() => read(Path::new(name)),
        None => {
            let guess = nearest(name, SHIPPED.iter().map(|(own, _)| *own))
                .map(|near| format!("; did you mean `{near}`?"));
            Err(format!(
                "there is no lab `{name}`, and no such file{}",
                guess.unwrap_or("; `moggi lab list` shows the labs".into())
            ))
        }
    }
}

pub fn open(name: &str, has_files: bool) -> Called<(Lab, Examiner)> {
    prepare(name, &source(name, has_files)?)
}

fn prepare(name: &str, text: &str) -> Called<(Lab, Examiner)> {
    let stem = Path::new(name).file_stem().unwrap_or_default().to_string_lossy();
    let opened = Lab::parse(&stem, text)
        .and_then(|lab| Examiner::new(&lab, heap::in_use).map(|examiner| (lab, examiner)));
    opened.map_err(|error| located(name, &error))
}

pub fn list() -> String {
    let labs = SHIPPED.iter().filter_map(|(name, text)| Lab::parse(name, text).ok());
    labs.map(|lab| {
        format!(
            "{:13} {} ({} exercises, {} points)\n",
            lab.name,
            lab.title,
            lab.exercises.len(),
            lab.points()
        )
    })
    .collect()
}

pub fn run(call: LabCall, is_json: bool, streams: &Streams) -> Called {
    let text = match call {
        LabCall::List => list(),
        LabCall::Start { name } => {
            let (lab, _) = open(&name, true)?;
            let file = format!("{}.mog", lab.name);
            if Path::new(&file).symlink_metadata().is_ok() {
                return Err(format!("`{file}` exists already, and is left as it is"));
            }
            disk::create(Path::new(&file), &lab.handout(Answers::Holes, &name))
                .map_err(unwritten(Path::new(&file)))?;
            format!("wrote {file}: fill its holes, and run `moggi lab check {name} {file}`\n")
        }
        LabCall::Solution { name } => {
            let (lab, _) = open(&name, true)?;
            if !lab.has_solutions() {
                return Err(format!("`{name}` is a students' copy, without solutions"));
            }
            lab.handout(Answers::Solutions, &name)
        }
        LabCall::Strip { name } => open(&name, true)?.0.students_copy(),
        LabCall::Verify { name } => {
            let (lab, examiner) = open(&name, true)?;
            let problems = examiner.verify(&lab);
            if !problems.is_empty() {
                problems
                    .iter()
                    .for_each(|problem| streams.print(&format!("{}\n", defused(&located(&name, problem)))));
                return Ok(Status::EntryFailed);
            }
            format!("ok: in all {} exercises the solution passes and the hole fails\n", lab.exercises.len())
        }
        LabCall::Check { name, file, gradescope: Some(results), .. } => {
            let (lab, examiner) = open(&name, true)?;
            let graded = class::grade_one(&lab, &examiner, &file);
            disk::write(&results, &gradescope(&lab, &graded)).map_err(unwritten(&results))?;
            graded.feedback(&lab)
        }
        LabCall::Check { name, file, exercise, watch, hints, .. } => {
            let (lab, examiner) = open(&name, true)?;
            let only = exercise.map(|word| lab.find(&word)).transpose()?;
            let check = |text: &str| {
                let report = examiner.grade(&lab, text, &file.to_string_lossy(), only);
                let status =
                    if report.score() == report.points() { Status::Success } else { Status::EntryFailed };
                match is_json {
                    true => streams.print(&format!(
                        "{}\n",
                        Graded { student: file.to_string_lossy().into(), report: Ok(report) }.json(&lab)
                    )),
                    false => streams.print(&report.text(streams.out_style(), hints)),
                }
                status
            };
            return if watch { watch_file(&file, streams, check) } else { Ok(check(&read(&file)?)) };
        }
        LabCall::Grade { name, folder, format, csv, feedback } => {
            let format = if is_json {
                Table::Json
            } else if csv {
                Table::Csv
            } else {
                format
            };
            class::grade(&open(&name, true)?.0, &folder, format, feedback.as_deref(), streams)?
        }
        LabCall::Gradescope { name, folder } => {
            let text = source(&name, true)?;
            class::autograder(&prepare(&name, &text)?.0, &text, &folder)?
        }
    };
    streams.print(&text);
    Ok(Status::Success)
}

/// Ends only by Ctrl-C. An editor may remove the file for a moment as it saves.
fn watch_file(file: &Path, streams: &Streams, check: impl Fn(&str) -> Status) -> Called {
    let mut text = read(file)?;
    loop {
        check(&text);
        streams.complain(&format!("watching {} (Ctrl-C stops)\n\n", defused(&file.to_string_lossy())));
        let polls = std::iter::repeat_with(|| {
            std::thread::sleep(Duration::from_millis(200));
            read(file).ok()
        });
        text = polls.flatten().find(|new| *new != text).unwrap_or_default();
    }
}
