//! `moggi lab grade`: from a download to the marks and the feedback.

mod download;
mod feedback;
mod marking;
mod unpack;

use std::fs;
use std::io::{ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

pub use download::contents;
pub use marking::grade_one;

use super::arguments::{GradeCall, Table};
use super::disk::{self, Disk, unwritten};
use super::status::{Called, Status};
use super::streams::Streams;
use crate::class::{
    Gradebook, Roster, Row, class_csv, class_json, class_table, feedback_files, summary_text,
    workbook,
};
use crate::frontend::{Screen, located, open_lab};
use crate::lab::{Examiner, Lab, one_line};
use crate::render::{defused, file_diagnostic};
use crate::session::FileError;
use crate::syntax::decode;
use download::Download;

const LARGEST_GRADEBOOK: usize = 64 << 20;

pub fn grade(call: &GradeCall, is_json: bool, streams: &Streams) -> Called {
    if is_json && (call.gradebook.is_some() || call.summary) {
        return Err("--json cannot be used with --gradebook or --summary".into());
    }
    let ours = files_of_call(call)?;
    let (lab, examiner) = open_lab(&call.name, &Disk)?;
    if !verify(call, &lab, &examiner, streams) {
        return Ok(Status::EntryFailed);
    }
    let download = Download::open(&call.class, &lab.name, &ours)?;
    let roster = Roster::new(&download.name, &download.listing());
    if roster.students.is_empty() {
        return Err(format!("`{}` holds no submission", call.class.display()));
    }
    // A wrong sheet is refused before the long part.
    let gradebook = match &call.gradebook {
        Some(path) => Some(open_gradebook(path, call, &lab, &roster)?),
        None => None,
    };
    let class = marking::grade_all(&lab, &download, &roster.students);

    let mut status = Status::Success;
    let mut notes: Vec<_> = roster
        .strays
        .iter()
        .map(|name| format!("`{name}` is no student's, and is left out"))
        .collect();
    let unread = class
        .iter()
        .filter(|row| row.graded.problem().is_some())
        .count();
    if unread > 0 {
        notes.push(format!(
            "{unread} of the {} submissions could not be read, and scored 0",
            class.len()
        ));
    }
    let marks = match gradebook {
        Some(gradebook) => {
            let filled = gradebook.fill(&lab, &class, !call.no_scale);
            // The sheet has no place for these.
            notes.extend(class.iter().filter_map(|row| {
                Some(format!(
                    "{} scores 0: {}",
                    row.student.label,
                    row.graded.reason()?
                ))
            }));
            notes.extend(filled.notes);
            if filled.count == 0 {
                status = Status::EntryFailed;
            }
            filled.bytes
        }
        None => report(call, is_json, &lab, &class).into_bytes(),
    };

    // A reader that stops early must not cost the files, nor a file that fails the marks.
    let mut failures = write_files(call, &lab, &class);
    match &call.output {
        Some(path) => failures.extend(disk::write_bytes(path, &marks).err().map(unwritten(path))),
        None => failures.extend(print_bytes(&marks, streams).err()),
    }
    for note in notes {
        streams.complain(&(one_line(&note) + "\n"));
    }
    for failure in failures {
        status = streams.refuse(&failure);
    }
    Ok(status)
}

/// The existing files that the call names, besides the class. It refuses to write over what it reads.
fn files_of_call(call: &GradeCall) -> Called<Vec<PathBuf>> {
    let existing = |paths: &[Option<&Path>]| -> Vec<PathBuf> {
        paths.iter().flatten().flat_map(fs::canonicalize).collect()
    };
    let lab = Path::new(&call.name);
    let lab = lab.is_file().then_some(lab);
    let read = existing(&[lab, call.class.is_file().then_some(&call.class)]);
    let written = existing(&[
        call.output.as_deref(),
        call.feedback.as_deref(),
        call.xlsx.as_deref(),
    ]);
    if let Some(path) = written.iter().find(|path| read.contains(path)) {
        return Err(format!(
            "`{}` is read by this call, and is not written over",
            dunce::simplified(path).display()
        ));
    }
    Ok([read, written, existing(&[call.gradebook.as_deref()])].concat())
}

/// Tells what is wrong with the lab, and whether to go on.
fn verify(call: &GradeCall, lab: &Lab, examiner: &Examiner, streams: &Streams) -> bool {
    let verification = examiner.verify(lab);
    let faults = verification.faults;
    let say = |text: String| streams.complain(&format!("{}\n", defused(&text)));
    if lab.has_solutions() {
        for fault in verification.unsolved.iter().chain(&verification.slips) {
            say(format!("warning: {}", located(&call.name, fault)));
        }
    } else {
        say(format!(
            "warning: `{}` has no solutions, so it seems to be the stripped copy for students. That lacks \
             the hidden checks, and has nothing to compare with, so wrong answers may get full marks. Grade with the lab's own file.",
            call.name
        ));
    }
    for fault in &faults {
        say(located(&call.name, fault));
    }
    if !faults.is_empty() && !call.force {
        say("nobody is graded, since the lab does not verify; mend it, or add --force".into());
        return false;
    }
    true
}

fn open_gradebook(path: &Path, call: &GradeCall, lab: &Lab, roster: &Roster) -> Called<Gradebook> {
    let file = disk::read(path, LARGEST_GRADEBOOK)
        .map_err(|error| file_diagnostic(path, &error, false).message)?;
    Gradebook::open(
        &file.bytes,
        lab,
        call.column.as_deref(),
        roster.assignment.as_deref(),
    )
    .map_err(|reason| format!("cannot fill `{}`: {reason}", path.display()))
}

fn report(call: &GradeCall, is_json: bool, lab: &Lab, class: &[Row]) -> String {
    match call.format {
        _ if is_json => class_json(lab, class),
        _ if call.csv => class_csv(lab, class),
        _ if call.summary => summary_text(lab, class),
        Table::Text => class_table(lab, class),
        Table::Csv => class_csv(lab, class),
        Table::Json => class_json(lab, class),
    }
}

/// Writes the feedback and the workbook, and says what could not be written.
fn write_files(call: &GradeCall, lab: &Lab, class: &[Row]) -> Vec<String> {
    let mut failures = Vec::new();
    if let Some(place) = &call.feedback {
        failures.extend(feedback::write(place, &feedback_files(lab, class)));
    }
    if let Some(path) = &call.xlsx {
        let bytes = workbook(lab, class).map_err(FileError::System);
        failures.extend(
            bytes
                .and_then(|bytes| disk::write_bytes(path, &bytes))
                .err()
                .map(unwritten(path)),
        );
    }
    failures
}

/// A gradebook keeps its encoding and all its bytes, unless a terminal is to show it.
fn print_bytes(bytes: &[u8], streams: &Streams) -> Called<()> {
    let mut out = std::io::stdout();
    if out.is_terminal() {
        let text = decode(bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes).into_owned());
        streams.print(&defused(&text.replace("\r\n", "\n")));
        return Ok(());
    }
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(format!("cannot write the output: {error}"))
        }
        _ => Ok(()),
    }
}
