//! Grading a class: downloads as the platforms make them, and what is given back.

mod downloads;
mod gradebook;
mod limits;

use std::io::{Cursor, Read, Write};
use std::sync::LazyLock;

use serde_json::Value;

use crate::{Folder, Ran};

fn solution(lab: &str) -> String {
    Folder::new().run(&["lab", "solution", lab]).ok()
}

/// Files for the lab `functions`, with 18, 0, 2 and 0 points.
static SOLVED: LazyLock<String> = LazyLock::new(|| solution("functions"));
static UNTOUCHED: LazyLock<String> = LazyLock::new(|| {
    let folder = Folder::new();
    folder.run(&["lab", "start", "functions"]).ok();
    folder.read("functions.mog")
});
const DOUBLE: &[u8] = b"def double (n: Int) = n + n\n";
const WRONG: &[u8] = b"def double (n: Int) = 0\n";

type Files<'a> = [(&'a str, &'a [u8])];

fn zipped(files: &Files) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        writer
            .start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn unzipped(folder: &Folder, archive: &str, name: &str) -> String {
    let mut archive =
        zip::ZipArchive::new(std::fs::File::open(folder.path(archive)).unwrap()).unwrap();
    let mut text = String::new();
    archive
        .by_name(name)
        .unwrap()
        .read_to_string(&mut text)
        .unwrap();
    text
}

fn class_of(files: &Files) -> Folder {
    let folder = Folder::new();
    for (name, bytes) in files {
        folder.write(&format!("class/{name}"), bytes);
    }
    folder
}

fn grade(folder: &Folder, flags: &[&str]) -> Ran {
    folder.run(&[&["lab", "grade", "functions", "class"], flags].concat())
}

fn students_in(folder: &Folder, class: &str) -> Vec<Value> {
    let out = folder
        .run(&["lab", "grade", "functions", class, "--json"])
        .fails(0, "");
    serde_json::from_str::<Value>(&out).unwrap()["students"]
        .as_array()
        .unwrap()
        .clone()
}

fn fields(students: &[Value], names: &[&str]) -> Value {
    students
        .iter()
        .map(|student| {
            names
                .iter()
                .map(|name| student[name].clone())
                .collect::<Value>()
        })
        .collect()
}

#[track_caller]
fn assert_mentions(value: &Value, words: &str) {
    assert!(
        value.to_string().contains(words),
        "{words:?} is not in {value}"
    );
}

#[test]
fn the_table_and_the_csv_say_what_was_graded() {
    let folder = class_of(&[
        ("sa_LATE_1_7_a.mog", WRONG),
        ("sa_LATE_1_8_b.mog", b""),
        ("notes.pdf", b""),
    ]);
    let table = grade(&folder, &[]).fails(0, "`notes.pdf` is no student's");
    assert!(
        table.ends_with(
            "  1   sa_LATE_1_7_a.mog  late; its one answer earns no points; passed over sa_LATE_1_8_b.mog\n"
        ),
        "{table}"
    );
    let csv = grade(&folder, &["--csv"]).out;
    assert!(
        csv.contains(",times,problem,feedback,id,name,late,file,passed over,reason\n"),
        "{csv}"
    );
    assert!(csv.ends_with(
        ",1,sa,yes,sa_LATE_1_7_a.mog,sa_LATE_1_8_b.mog,its one answer earns no points\n"
    ));
}

#[test]
fn the_summary_has_the_shares_and_the_commonest_failures() {
    let folder = class_of(&[
        ("a.mog", SOLVED.as_bytes()),
        ("b.mog", b"def double (n: Int) = n +"),
        ("c.mog", b"\n\ndef double (m: Int) = m + m +"),
        ("d.mog", WRONG),
        ("e.mog", b""),
    ]);
    let text = grade(&folder, &["--summary"]).fails(0, "");
    let expected = "5 students: mean 3.6, median 0, of 18\n\
                    1. double: solved by 1 (20%), unanswered by 1, mean 0.4/2\n    2 x [syntax]";
    assert!(
        text.starts_with(expected) && text.contains("\n    1 x "),
        "{text}"
    );
    let report: Value = serde_json::from_str(&grade(&folder, &["--json"]).out).unwrap();
    assert_eq!(
        report["summary"]["exercises"][0]["failures"][0]["students"],
        2
    );
}

#[test]
fn the_workbook_has_marks_as_numbers_and_names_as_text() {
    let folder = class_of(&[("=1+1.mog", SOLVED.as_bytes()), ("b.mog", WRONG)]);
    grade(&folder, &["--xlsx", "marks.xlsx"]).fails(0, "");
    let part = |name| unzipped(&folder, "marks.xlsx", name);
    let marks = part("xl/worksheets/sheet1.xml");
    assert!(
        marks.contains(r#"<c r="B2"><v>18</v>"#) && !marks.contains("<f>"),
        "{marks}"
    );
    assert!(part("xl/worksheets/sheet2.xml").contains("<v>0.5</v>"));
    assert!(part("xl/sharedStrings.xml").contains("<t>=1+1.mog</t>"));
}

#[test]
fn feedback_is_named_as_moodle_takes_it_back() {
    let folder = class_of(&[(
        "Student_Ä_201_assignsubmission_onlinetext_/onlinetext.html",
        DOUBLE,
    )]);
    let name = "Student Ä_201_assignsubmission_file_/feedback.txt";
    grade(&folder, &["--feedback", "back.zip"]).fails(0, "");
    assert!(unzipped(&folder, "back.zip", name).ends_with("score: 2/18\n"));
    // The second time, the folder is there and is no student.
    let table = grade(&folder, &["--feedback", "class/back"]).fails(0, "");
    assert_eq!(
        grade(&folder, &["--feedback", "class/back"]).fails(0, ""),
        table
    );
    assert!(
        folder
            .read(&format!("class/back/{name}"))
            .ends_with("score: 2/18\n")
    );
}

#[test]
fn a_file_that_cannot_be_written_costs_no_marks_and_no_input() {
    let folder = class_of(&[("a.mog", DOUBLE)]);
    let table = grade(
        &folder,
        &["--xlsx", "missing/a.xlsx", "--feedback", "notes"],
    )
    .fails(2, "cannot write");
    assert!(table.contains("a.mog") && folder.path("notes/a.mog.txt").exists());
    folder.write("class.zip", zipped(&[("a.mog", DOUBLE)]));
    folder
        .run(&[
            "lab",
            "grade",
            "functions",
            "class.zip",
            "--feedback",
            "class.zip",
        ])
        .fails(2, "not written over");
    folder
        .run(&["lab", "grade", "functions", "class/a.mog"])
        .fails(2, "neither a folder nor a whole zip");
}

const LAB: &str = "```lab\nformat: 1\n```\n\n```exercise\nname: one\nkind: type\nterm: 1\n```\n\n\
                   ```solution\nInt\n```\n";

#[test]
fn grading_verifies_the_lab_first() {
    let folder = class_of(&[("a.mog", b":answer one Int")]);
    folder
        .write("good.md", LAB)
        .write("bad.md", LAB.replace("term: 1", "term: (1"));
    assert_eq!(
        folder
            .run(&["lab", "grade", "bad.md", "class"])
            .fails(1, "bad.md:"),
        ""
    );
    assert!(
        folder
            .run(&["lab", "grade", "bad.md", "class", "--force"])
            .fails(0, "bad.md:")
            .contains("a.mog")
    );
    let table = folder.run(&["lab", "grade", "good.md", "class"]).ok();
    folder.write("copy.md", folder.run(&["lab", "strip", "good.md"]).ok());
    assert_eq!(
        folder
            .run(&["lab", "grade", "copy.md", "class"])
            .fails(0, "stripped copy"),
        table
    );
}

#[test]
fn check_finds_the_lab_by_itself() {
    let folder = Folder::new();
    let score = |file: &str, status: i32, words: &str| {
        folder
            .run(&["lab", "check", file])
            .fails(status, words)
            .lines()
            .last()
            .unwrap_or_default()
            .to_owned()
    };
    folder
        .write("state.mog", &*SOLVED)
        .write("functions.mog", "")
        .write("x.mog", DOUBLE)
        .write("y.mog", "");
    assert_eq!(score("state.mog", 0, ""), "score: 18/18");
    assert_eq!(score("functions.mog", 1, ""), "score: 0/18");
    assert_eq!(score("functions", 1, ""), "score: 0/18");
    assert_eq!(score("x.mog", 1, "the lab `functions`"), "score: 2/18");
    score("y.mog", 2, "cannot tell which lab");

    folder
        .write("week/my lab.md", LAB)
        .write("week/z.mog", ":answer one Int");
    assert_eq!(score("week/z.mog", 0, "my lab.md"), "score: 1/1");
    folder.run(&["lab", "start", "week/my lab.md"]).ok();
    assert_eq!(score("my lab.mog", 1, ""), "score: 0/1");
    std::fs::remove_file(folder.path("week/my lab.md")).unwrap();
    score("my lab.mog", 2, "`week/my lab.md`, which is not here");
}

#[test]
fn notices_reach_the_json_and_gradescope() {
    let folder = class_of(&[("a/work.zip", &zipped(&[("a.mog", b":answer curied Int")]))]);
    assert_mentions(
        &students_in(&folder, "class")[0]["notices"],
        "did you mean `curried`?",
    );
    folder
        .run(&[
            "lab",
            "check",
            "functions",
            "class/a",
            "--gradescope",
            "results.json",
        ])
        .ok();
    let results: Value = serde_json::from_str(&folder.read("results.json")).unwrap();
    assert_mentions(&results["output"], "did you mean `curried`?");
    assert_mentions(&results["output"], "no exercise is answered");
}

#[cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]
#[test]
fn the_autograder_says_when_its_program_may_not_run() {
    let advice = Folder::new()
        .run(&["lab", "gradescope", "functions", "source"])
        .ok();
    assert_eq!(
        advice.contains("must have glibc 2."),
        !cfg!(target_feature = "crt-static"),
        "{advice}"
    );
}

#[test]
fn an_autograder_for_a_stripped_lab_comes_with_a_warning() {
    let folder = Folder::new();
    let stripped = folder.run(&["lab", "strip", "functions"]).ok();
    folder.write("stripped.md", stripped);
    let warns = |lab, into| {
        folder
            .run(&["lab", "gradescope", lab, into])
            .ok()
            .contains("has no solutions")
    };
    assert!(warns("stripped.md", "one"));
    assert!(!warns("functions", "other"));
}

#[test]
fn a_class_is_graded_into_a_table_csv_and_json() {
    let folder = Folder::new();
    let right = solution("state");
    let wide: Vec<u8> = format!("\u{feff}{right}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    folder
        .write("class/=1+1.mog", "")
        .write("class/a.mog", &right)
        .write("class/b/work/x.mog", wide)
        .write("class/c.mog", b"\0\xff\0\0\x01")
        .write("class/.DS_Store", "");
    let grade = |flags: &[&str]| {
        folder
            .run(&[&["lab", "grade", "state", "class"], flags].concat())
            .fails(0, "1 of the 4 submissions could not be read")
    };
    let table = grade(&["--feedback", "notes"]);
    let rows: Vec<Vec<_>> = table
        .lines()
        .map(|line| line.split_whitespace().take(3).collect())
        .collect();
    assert_eq!(
        rows,
        [
            ["student", "score", "max"],
            ["=1+1.mog", "0", "20"],
            ["a.mog", "20", "20"],
            ["b", "20", "20"],
            ["c.mog", "0", "20"]
        ]
    );
    assert!(
        table.contains("it is a binary file")
            && folder.read("notes/b.txt").ends_with("score: 20/20\n")
    );
    assert!(
        grade(&["--csv"])
            .lines()
            .nth(1)
            .unwrap()
            .starts_with("'=1+1.mog,0,20,")
    );
    let report: Value = serde_json::from_str(&grade(&["--json"])).unwrap();
    assert!(report["students"][2]["score"] == 20 && report["students"][3]["problem"].is_string());
}

#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
#[test]
fn the_autograder_folder_runs_as_it_stands() {
    let folder = Folder::new();
    folder
        .write(
            "submission/mine.mog",
            solution("objects").replace("x = 0", "x = 1"),
        )
        .run(&["lab", "gradescope", "objects", "source"])
        .ok();
    folder
        .shell("bash source/setup.sh && AUTOGRADER=$PWD source/run_autograder")
        .ok();
    let results: Value = serde_json::from_str(&folder.read("results/results.json")).unwrap();
    let fields = |test: usize| {
        ["score", "max_score", "status", "output_format"]
            .map(|field| results["tests"][test][field].to_string())
            .join(" ")
    };
    assert_eq!(
        [fields(0), fields(3)],
        [r#"1 1 "passed" "text""#, r#"0 2 "failed" "text""#]
    );
}

#[cfg(unix)]
#[test]
fn a_link_out_of_a_submission_is_not_followed() {
    let folder = Folder::new();
    folder
        .write("class/a.mog", solution("state"))
        .write("class/b/notes.txt", "");
    std::os::unix::fs::symlink("../a.mog", folder.path("class/b/state.mog")).unwrap();
    assert!(
        folder
            .run(&["lab", "grade", "state", "class"])
            .fails(0, "1 of the 2")
            .contains("leads out of the submission")
    );
}
