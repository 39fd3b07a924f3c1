//! Which of a student's files is graded, and why the others are not.

use std::cmp::Reverse;

use super::text_entry::{html_text, receipt_sender, receipt_text};
use super::uploads::{is_receipt, original_name};
use super::{Platform, Row, Student, base_name, first_of, stem};
use crate::lab::{Graded, Lab, Report};
use crate::support::Sorting;

/// What a file's name promises, the most promising first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum FileKind {
    Source,
    /// Plain text, or what was typed into the platform.
    Text,
    Archive,
    Other,
}

/// A file of the latest attempt, with its text or why it has none.
pub struct HandedFile {
    /// Its path in the download, through any archives.
    pub name: String,
    pub text: Result<String, String>,
}

/// A file that was not graded.
pub struct PassedOver {
    pub file: String,
    pub reason: String,
}

struct Candidate {
    name: String,
    text: String,
    kind: FileKind,
    answers: usize,
}

impl FileKind {
    pub fn of(path: &str) -> FileKind {
        let name = base_name(path).to_lowercase();
        if name.ends_with(".mog") || name.ends_with(".mog.txt") {
            FileKind::Source
        } else if name.ends_with(".zip") {
            FileKind::Archive
        } else if name.ends_with(".txt") || name.ends_with("text.html") {
            FileKind::Text
        } else {
            FileKind::Other
        }
    }
}

/// Grades the file with the most answers. `left_out` are the files of other attempts, and `judge`
/// takes a file's text and name.
pub fn mark_student(
    lab: &Lab,
    mut student: Student,
    files: Vec<HandedFile>,
    left_out: Vec<PassedOver>,
    judge: impl FnOnce(&str, &str) -> Report,
) -> Row {
    let mut candidates = Vec::new();
    let mut unreadable = Vec::new();
    let mut passed_over = Vec::new();
    for HandedFile { name, text } in files {
        match text.map(|text| work_in(&name, text, &mut student)) {
            Ok(Ok(text)) => {
                let answers = lab.answers_in(&text);
                candidates.push(Candidate {
                    kind: FileKind::of(&name),
                    name,
                    text,
                    answers,
                });
            }
            Ok(Err(reason)) => passed_over.push(PassedOver {
                file: name,
                reason: reason.into(),
            }),
            Err(reason) => unreadable.push(PassedOver { file: name, reason }),
        }
    }
    candidates.order_by_key(|candidate| Reverse(merit(candidate, lab, student.platform)));
    unreadable.order_by_key(|failure| FileKind::of(&failure.file));
    passed_over.extend(left_out);

    // Where nothing is answered, a file that could not be read is the likelier reason.
    let is_blocked = |best: &Candidate| {
        let may_hold_work = |failure: &PassedOver| {
            best.kind != FileKind::Source || FileKind::of(&failure.file) != FileKind::Other
        };
        best.answers == 0 && unreadable.iter().any(may_hold_work)
    };
    let chosen = match candidates.first() {
        Some(best) if !is_blocked(best) => Some(candidates.remove(0)),
        _ => None,
    };
    let report = match &chosen {
        Some(chosen) => {
            let mut report = judge(&chosen.text, base_name(&chosen.name));
            report
                .notices
                .splice(..0, notices(chosen, &candidates, &unreadable));
            Ok(report)
        }
        None => Err(why_nothing_is_graded(&unreadable, &passed_over)),
    };
    let rivals = candidates.into_iter().map(|rival| PassedOver {
        reason: why_not(&rival, chosen.as_ref()).into(),
        file: rival.name,
    });
    Row {
        passed_over: rivals.chain(unreadable).chain(passed_over).collect(),
        file: chosen.map(|chosen| chosen.name),
        graded: Graded {
            student: student.label.clone(),
            report,
        },
        student,
    }
}

/// The part of a file that the student wrote, or why there is none. A receipt also names the student.
fn work_in(name: &str, text: String, student: &mut Student) -> Result<String, &'static str> {
    let lowercase = name.to_lowercase();
    if student.platform == Platform::Blackboard && is_receipt(name) && !name.contains('/') {
        if let Some((full_name, user)) = receipt_sender(&text) {
            student.name = Some(full_name.into());
            // The file's name alone does not show where a user name with `_` begins.
            if name.contains(&format!("_{user}_")) {
                student.id = Some(user.into());
                student.label = user.into();
            }
        }
        receipt_text(&text).ok_or("it is Blackboard's receipt")
    } else if student.platform == Platform::Canvas && name.ends_with("_link.html") {
        Err("it is the address of a web page")
    } else if lowercase.ends_with(".html") || lowercase.ends_with(".htm") {
        Ok(html_text(&text))
    } else if lowercase.ends_with(".md") && Lab::parse("", &text).is_ok() {
        Err("it is a lab's own file")
    } else {
        Ok(text)
    }
}

/// Greater is better. Among equals the first stays, which on Canvas is the newest upload.
fn merit(candidate: &Candidate, lab: &Lab, platform: Platform) -> impl Ord + use<> {
    // A README or an editor's backup counts only where no likelier file has an answer.
    let is_meant = candidate.answers > 0 && candidate.kind != FileKind::Other;
    let given = stem(original_name(base_name(&candidate.name))).to_lowercase();
    let wanted = stem(&lab.name).to_lowercase();
    // Canvas renames a second upload of `a.mog` to `a-1.mog`.
    let is_named =
        given == wanted || platform == Platform::Canvas && given.starts_with(&format!("{wanted}-"));
    let depth = candidate.name.matches('/').count();
    (
        is_meant,
        candidate.answers,
        Reverse(candidate.kind),
        is_named,
        Reverse(depth),
    )
}

fn why_not(rival: &Candidate, chosen: Option<&Candidate>) -> &'static str {
    match chosen {
        Some(chosen) if rival.text == chosen.text => "it is the same as the graded file",
        Some(chosen) if rival.answers > 0 => {
            if rival.answers < chosen.answers {
                "it has fewer answers"
            } else if rival.kind == FileKind::Other && chosen.kind != FileKind::Other {
                "it is no `.mog` or text file"
            } else {
                "it has as many answers, and only one file is graded"
            }
        }
        _ => "it has no answers",
    }
}

/// What the student should know of the choice.
fn notices(chosen: &Candidate, rivals: &[Candidate], unreadable: &[PassedOver]) -> Vec<String> {
    let mut notices = Vec::new();
    let answering = rivals
        .iter()
        .filter(|rival| rival.answers > 0 && rival.text != chosen.text);
    let names: Vec<_> = answering.map(|rival| format!("`{}`", rival.name)).collect();
    if !names.is_empty() {
        let names = first_of(names.iter().map(String::as_str), 3, ", ");
        notices.push(format!(
            "only `{}` is graded, and not the answers in {names}",
            chosen.name
        ));
    }
    let missed = unreadable
        .iter()
        .filter(|failure| FileKind::of(&failure.file) != FileKind::Other);
    notices.extend(missed.take(3).map(|failure| failure.reason.clone()));
    notices
}

fn why_nothing_is_graded(unreadable: &[PassedOver], passed_over: &[PassedOver]) -> String {
    if !unreadable.is_empty() {
        return first_of(
            unreadable.iter().map(|failure| failure.reason.as_str()),
            2,
            "; ",
        );
    }
    if passed_over.is_empty() {
        return "the submission holds no file".into();
    }
    let reasons: Vec<_> = passed_over
        .iter()
        .map(|file| format!("`{}`: {}", file.file, file.reason))
        .collect();
    format!(
        "there is no file to grade ({})",
        first_of(reasons.iter().map(String::as_str), 3, "; ")
    )
}
