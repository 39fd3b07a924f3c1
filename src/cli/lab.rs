//! `moggi lab`.

use std::path::Path;
use std::time::Duration;

use super::arguments::{CheckCall, LabCall};
use super::disk::{self, Disk, unwritten};
use super::status::{Called, Status};
use super::streams::Streams;
use super::{autograder, class, lab_search};
use crate::frontend::{
    Screen, lab_source, list_labs, located, open_lab, prepare_lab, read_for_lab,
};
use crate::lab::{Answers, Graded, Lab, gradescope};
use crate::render::defused;
use crate::support::Sorting;

pub fn run(call: LabCall, is_json: bool, streams: &Streams) -> Called {
    let text = match call {
        LabCall::List => list_labs(),
        LabCall::Start { name } => start(&name, streams)?,
        LabCall::Check(call) => return check(call, is_json, streams),
        LabCall::Solution { name } => {
            let (lab, _) = open_lab(&name, &Disk)?;
            if !lab.has_solutions() {
                return Err(format!("`{name}` is a students' copy, without solutions"));
            }
            lab.handout(Answers::Solutions, &name)
        }
        LabCall::Strip { name } => {
            let (lab, _) = open_lab(&name, &Disk)?;
            warn_of_slips(&name, &lab, streams);
            lab.students_copy()
        }
        LabCall::Verify { name } => return verify(&name, streams),
        LabCall::Grade(call) => return class::grade(&call, is_json, streams),
        LabCall::Gradescope { name, folder } => {
            let text = lab_source(&name, &Disk)?;
            let (lab, _) = prepare_lab(&name, &text)?;
            autograder::write(&lab, &text, &folder)?
        }
    };
    streams.print(&text);
    Ok(Status::Success)
}

/// Writes the handout, and says what to do next.
fn start(name: &str, streams: &Streams) -> Called<String> {
    let (lab, _) = open_lab(name, &Disk)?;
    let file = format!("{}.mog", lab.name);
    let path = Path::new(&file);
    if path.symlink_metadata().is_ok() {
        return Err(format!("`{file}` exists already, and is left as it is"));
    }
    warn_of_slips(name, &lab, streams);
    disk::create(path, &lab.handout(Answers::Holes, name)).map_err(unwritten(path))?;
    Ok(format!(
        "wrote {file}: fill its holes, and run `moggi lab check {name} {file}`\n"
    ))
}

fn check(call: CheckCall, is_json: bool, streams: &Streams) -> Called {
    let (name, file) = match call.file {
        Some(file) => (call.name, file),
        None => lab_search::lab_and_file(&call.name, streams)?,
    };
    let (lab, examiner) = open_lab(&name, &Disk)?;
    if let Some(results) = &call.gradescope {
        let graded = class::grade_one(&lab, &examiner, &file);
        disk::write(results, &gradescope(&lab, &graded)).map_err(unwritten(results))?;
        streams.print(&graded.feedback(&lab));
        return Ok(Status::Success);
    }
    let only = call.exercise.map(|word| lab.find(&word)).transpose()?;
    let check_text = |text: &str| {
        let report = examiner.grade(&lab, text, &file.to_string_lossy(), only);
        let status = Status::failed_if(report.score() != report.points());
        if is_json {
            let graded = Graded {
                student: file.to_string_lossy().into(),
                report: Ok(report),
            };
            streams.print(&format!("{}\n", graded.json(&lab)));
        } else {
            streams.print(&report.text(streams.result_style(), call.hints));
        }
        status
    };
    if call.watch {
        watch_file(&file, streams, check_text)
    } else {
        Ok(check_text(&read_for_lab(&file, &Disk)?))
    }
}

/// What students get may differ from what the author thinks.
fn warn_of_slips(name: &str, lab: &Lab, streams: &Streams) {
    if lab.has_solutions() {
        for slip in &lab.slips {
            streams.complain(&format!("warning: {}\n", defused(&located(name, slip))));
        }
    }
}

/// A mutant that survives may be a right answer, so it does not make the call fail.
fn verify(name: &str, streams: &Streams) -> Called {
    let (lab, examiner) = open_lab(name, &Disk)?;
    let say = |text: &str| streams.print(&format!("{}\n", defused(text)));
    let found = examiner.verify(&lab);
    let mut problems = [found.faults, found.slips, found.unsolved].concat();
    problems.order_by_key(|problem| problem.line);
    for problem in &problems {
        say(&located(name, problem));
    }
    if !problems.is_empty() {
        return Ok(Status::EntryFailed);
    }
    say(&format!(
        "ok: in all {} exercises the solution passes and the hole fails",
        lab.exercises.len()
    ));
    for line in &found.counts {
        say(&format!("  {line}"));
    }
    let mutation = examiner.mutate(&lab);
    if mutation.tried > 0 {
        let caught = mutation.tried - mutation.survivors.len();
        say(&format!(
            "mutants of the solutions: {caught} of {} lose marks",
            mutation.tried
        ));
    }
    for survivor in &mutation.survivors {
        say(&format!("note: {}", located(name, survivor)));
    }
    Ok(Status::Success)
}

/// Ends only by Ctrl-C. An editor may remove the file for a moment as it saves.
fn watch_file(file: &Path, streams: &Streams, check: impl Fn(&str) -> Status) -> Called {
    let mut text = read_for_lab(file, &Disk)?;
    loop {
        check(&text);
        streams.complain(&format!(
            "watching {} (Ctrl-C stops)\n\n",
            defused(&file.to_string_lossy())
        ));
        let polls = std::iter::repeat_with(|| {
            std::thread::sleep(Duration::from_millis(200));
            read_for_lab(file, &Disk).ok()
        });
        text = polls.flatten().find(|new| *new != text).unwrap_or_default();
    }
}
