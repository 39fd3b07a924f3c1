//! Grading a class: downloads as the platforms make them, and what is given back.

mod gradebook;
mod limits;

use std::io::{Cursor, Read, Write};
use std::sync::LazyLock;

use serde_json::{Value, json};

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
        writer.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn unzipped(folder: &Folder, archive: &str, name: &str) -> String {
    let mut archive = zip::ZipArchive::new(std::fs::File::open(folder.path(archive)).unwrap()).unwrap();
    let mut text = String::new();
    archive.by_name(name).unwrap().read_to_string(&mut text).unwrap();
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
    let out = folder.run(&["lab", "grade", "functions", class, "--json"]).fails(0, "");
    serde_json::from_str::<Value>(&out).unwrap()["students"].as_array().unwrap().clone()
}

/// The students of a download, who must be the same in a folder, a zip, and a zip of the folder.
fn students(files: &Files) -> Vec<Value> {
    let folder = class_of(files);
    let names: Vec<_> = files.iter().map(|(name, _)| format!("download/{name}")).collect();
    let wrapped: Vec<_> = names.iter().zip(files).map(|(name, (_, bytes))| (name.as_str(), *bytes)).collect();
    folder.write("flat.zip", zipped(files)).write("wrapped.zip", zipped(&wrapped));
    let students = students_in(&folder, "class");
    assert_eq!(students_in(&folder, "flat.zip"), students);
    assert_eq!(students_in(&folder, "wrapped.zip"), students);
    students
}

fn fields(students: &[Value], names: &[&str]) -> Value {
    students.iter().map(|student| names.iter().map(|name| student[name].clone()).collect::<Value>()).collect()
}

#[track_caller]
fn assert_mentions(value: &Value, words: &str) {
    assert!(value.to_string().contains(words), "{words:?} is not in {value}");
}

#[test]
fn canvas() {
    let page = "<html><head><title>Lab: E</title></head><body><h1>Lab: E</h1><div>\n  \
                <p>def double (n: Int) =<br />&nbsp; if n &lt; 0 then n + n else 2 * n</p>\n</div></body></html>";
    let class = students(&[
        ("studenta_101_9001_functions.mog", SOLVED.as_bytes()),
        ("studentb_LATE_102_9002_functions-1.mog", DOUBLE),
        ("studentc_103_9003_functions.mog", SOLVED.as_bytes()),
        ("studentc_103_9004_scratch.mog", WRONG),
        ("studentd_104_9005_functions.zip", &zipped(&[("__MACOSX/._a.mog", WRONG), ("w/a.mog", DOUBLE)])),
        ("studente_105_text.html", page.as_bytes()),
        ("studente_106_link.html", b"<a href=\"elsewhere\">here</a>"),
        ("studentf_107_9006_functions.mog", WRONG),
        ("studentf_107_9007_functions-1.mog", DOUBLE),
    ]);
    assert_eq!(
        fields(&class, &["student", "id", "late", "score", "file"]),
        json!([
            ["studenta", "101", false, 18, "studenta_101_9001_functions.mog"],
            ["studentb", "102", true, 2, "studentb_LATE_102_9002_functions-1.mog"],
            ["studentc", "103", false, 18, "studentc_103_9003_functions.mog"],
            ["studentd", "104", false, 2, "studentd_104_9005_functions.zip/w/a.mog"],
            ["studente (105)", "105", false, 2, "studente_105_text.html"],
            ["studente (106)", "106", false, 0, null],
            ["studentf", "107", false, 2, "studentf_107_9007_functions-1.mog"],
        ])
    );
    assert_eq!(
        class[2]["passed_over"],
        json!([{"file": "studentc_103_9004_scratch.mog", "reason": "it has fewer answers"}])
    );
    assert_mentions(&class[2]["notices"], "scratch.mog");
    assert_mentions(&class[5]["reason"], "address of a web page");

    let anonymous = students(&[("LATE_anon_a1B2c_1_a.mog", DOUBLE), ("anon_zzzz9_2_a.mog", DOUBLE)]);
    assert_eq!(fields(&anonymous, &["id", "late"]), json!([["anon_a1B2c", true], ["anon_zzzz9", false]]));
}

#[test]
fn moodle() {
    let class = students(&[
        ("Student B_202_assignsubmission_file_/functions.mog.txt", DOUBLE),
        ("Student C_203_assignsubmission_file_/functions.mog", UNTOUCHED.as_bytes()),
        ("Student C_203_assignsubmission_file_/functions (1).mog", SOLVED.as_bytes()),
        (
            "Student D_204_assignsubmission_file/lab1.zip",
            &zipped(&[("in.zip", &zipped(&[("a.mog", DOUBLE)]))]),
        ),
        ("Student E_205_assignsubmission_file_functions.mog", UNTOUCHED.as_bytes()),
        ("Student F_206_assignsubmission_file_/scan.pdf", b"%PDF-1.7"),
        ("Student G_207_assignsubmission_file_/a.mog", WRONG),
        ("Student Ä_201_assignsubmission_file_/functions.mog", SOLVED.as_bytes()),
        ("Student Ä_201_assignsubmission_onlinetext_/onlinetext.html", b"<p>See the file.</p>"),
        ("Thumbs.db", b"\0"),
        ("index.html", b"<p>The class</p>"),
        ("mailed.mog", DOUBLE),
    ]);
    assert_eq!(
        fields(&class, &["name", "id", "score"]),
        json!([
            ["Student B", "202", 2],
            ["Student C", "203", 18],
            ["Student D", "204", 2],
            ["Student E", "205", 0],
            ["Student F", "206", 0],
            ["Student G", "207", 0],
            ["Student Ä", "201", 18],
            [null, null, 2],
        ])
    );
    assert!(class[1]["reason"].is_null());
    assert_eq!(class[3]["reason"], "no exercise is answered");
    assert_mentions(&class[4]["reason"], "it is a PDF");
    assert_eq!(class[5]["reason"], "its one answer earns no points");
}

#[test]
fn blackboard() {
    let receipt = |sender: &str, field: &str| {
        format!(
            "Name: {sender}\r\nAssignment: Lab_1\r\n\r\nSubmission Field:\r\n{field}\r\n\r\nComments:\r\nNone"
        )
    };
    let nothing = "There is no student submission text data for this assignment.";
    let class = students(&[
        ("Lab_1_s_a_attempt_2026-10-01-12-00-00.txt", receipt("Student A (s_a)", nothing).as_bytes()),
        ("Lab_1_s_a_attempt_2026-09-30-09-00-00_functions.mog", SOLVED.as_bytes()),
        ("Lab_1_s_a_attempt_2026-10-01-12-00-00_functions.mog", DOUBLE),
        (
            "Lab_1_s_b_attempt_2026-10-01-12-00-00.txt",
            receipt("Student B (s_b)", "<p>def double (n: Int) = 2 * n</p>").as_bytes(),
        ),
        ("Lab_1_s_c_attempt_2026-10-01-12-00-00_functions.mog", DOUBLE),
        ("Lab_1_s_c_attempt_2026-10-02-12-00-00.txt", receipt("Student C (s_c)", nothing).as_bytes()),
    ]);
    assert_eq!(
        fields(&class, &["id", "name", "score"]),
        json!([["s_a", "Student A", 2], ["s_b", "Student B", 2], ["s_c", "Student C", 0]])
    );
    assert_mentions(&class[0]["passed_over"], "earlier attempt");
    assert_mentions(&class[2]["reason"], "earlier attempt");
}

#[test]
fn github_classroom() {
    let class = students(&[
        ("lab1-studenta/functions.mog", DOUBLE),
        ("lab1-studenta/README.md", SOLVED.as_bytes()),
        ("lab1-studenta/.git/functions.mog", SOLVED.as_bytes()),
        ("lab1-studenta/starter/functions.mog", UNTOUCHED.as_bytes()),
        ("lab1-studentb/a/b/c/d/functions.mog", SOLVED.as_bytes()),
        ("lab1-studentc/functions.md", include_bytes!("../../docs/labs/functions.md")),
    ]);
    assert_eq!(
        fields(&class, &["student", "id", "score"]),
        json!([
            ["lab1-studenta", "studenta", 2],
            ["lab1-studentb", "studentb", 18],
            ["lab1-studentc", "studentc", 0]
        ])
    );
    let cloned =
        class_of(&[("lab1-submissions/lab1-s-a/a.mog", DOUBLE), ("lab1-submissions/lab1-s-b/a.mog", DOUBLE)]);
    assert_eq!(fields(&students_in(&cloned, "class"), &["id"]), json!([["s-a"], ["s-b"]]));
}

#[test]
fn names_that_resemble_a_platforms_merge_nobody() {
    for [first, second] in [["lab_1_2_a.mog", "lab_1_2_b.mog"], ["a_2026_10_01.mog", "b_2026_11_01.mog"]] {
        let class = students(&[(first, DOUBLE), (second, WRONG)]);
        assert_eq!(fields(&class, &["student", "score"]), json!([[first, 2], [second, 0]]));
    }
    let numbered = ["lab_1_11_a.mog", "lab_1_12_b.mog", "lab_1_13_c.mog", "lab_1_14_d.mog"];
    assert_eq!(students(&numbered.map(|name| (name, DOUBLE))).len(), 4);
    let renamed = students(&[("sa_1_7_x_9_assignsubmission_file_a.mog", DOUBLE), ("sb_2_8_a.mog", DOUBLE)]);
    assert_eq!(fields(&renamed, &["id"]), json!([["1"], ["2"]]));
    let alone = students(&[("one/functions.mog", DOUBLE), ("one/b.mog", WRONG)]);
    assert_eq!(fields(&alone, &["student", "score"]), json!([["one", 2]]));
}

#[test]
fn the_table_and_the_csv_say_what_was_graded() {
    let folder = class_of(&[("sa_LATE_1_7_a.mog", WRONG), ("sa_LATE_1_8_b.mog", b""), ("notes.pdf", b"")]);
    let table = grade(&folder, &[]).fails(0, "`notes.pdf` is no student's");
    assert!(
        table.ends_with(
            "  1   sa_LATE_1_7_a.mog  late; its one answer earns no points; passed over sa_LATE_1_8_b.mog\n"
        ),
        "{table}"
    );
    let csv = grade(&folder, &["--csv"]).out;
    assert!(csv.contains(",times,problem,feedback,id,name,late,file,passed over,reason\n"), "{csv}");
    assert!(csv.ends_with(",1,sa,yes,sa_LATE_1_7_a.mog,sa_LATE_1_8_b.mog,its one answer earns no points\n"));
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
    assert!(text.starts_with(expected) && text.contains("\n    1 x "), "{text}");
    let report: Value = serde_json::from_str(&grade(&folder, &["--json"]).out).unwrap();
    assert_eq!(report["summary"]["exercises"][0]["failures"][0]["students"], 2);
}

#[test]
fn the_workbook_has_marks_as_numbers_and_names_as_text() {
    let folder = class_of(&[("=1+1.mog", SOLVED.as_bytes()), ("b.mog", WRONG)]);
    grade(&folder, &["--xlsx", "marks.xlsx"]).fails(0, "");
    let part = |name| unzipped(&folder, "marks.xlsx", name);
    let marks = part("xl/worksheets/sheet1.xml");
    assert!(marks.contains(r#"<c r="B2"><v>18</v>"#) && !marks.contains("<f>"), "{marks}");
    assert!(part("xl/worksheets/sheet2.xml").contains("<v>0.5</v>"));
    assert!(part("xl/sharedStrings.xml").contains("<t>=1+1.mog</t>"));
}

#[test]
fn feedback_is_named_as_moodle_takes_it_back() {
    let folder = class_of(&[("Student_Ä_201_assignsubmission_onlinetext_/onlinetext.html", DOUBLE)]);
    let name = "Student Ä_201_assignsubmission_file_/feedback.txt";
    grade(&folder, &["--feedback", "back.zip"]).fails(0, "");
    assert!(unzipped(&folder, "back.zip", name).ends_with("score: 2/18\n"));
    // The second time, the folder is there and is no student.
    let table = grade(&folder, &["--feedback", "class/back"]).fails(0, "");
    assert_eq!(grade(&folder, &["--feedback", "class/back"]).fails(0, ""), table);
    assert!(folder.read(&format!("class/back/{name}")).ends_with("score: 2/18\n"));
}

#[test]
fn a_file_that_cannot_be_written_costs_no_marks_and_no_input() {
    let folder = class_of(&[("a.mog", DOUBLE)]);
    let table = grade(&folder, &["--xlsx", "missing/a.xlsx", "--feedback", "notes"]).fails(2, "cannot write");
    assert!(table.contains("a.mog") && folder.path("notes/a.mog.txt").exists());
    folder.write("class.zip", zipped(&[("a.mog", DOUBLE)]));
    folder
        .run(&["lab", "grade", "functions", "class.zip", "--feedback", "class.zip"])
        .fails(2, "not written over");
    folder.run(&["lab", "grade", "functions", "class/a.mog"]).fails(2, "neither a folder nor a whole zip");
}

const LAB: &str = "```lab\nformat: 1\n```\n\n```exercise\nname: one\nkind: type\nterm: 1\n```\n\n\
                   ```solution\nInt\n```\n";

#[test]
fn grading_verifies_the_lab_first() {
    let folder = class_of(&[("a.mog", b":answer one Int")]);
    folder.write("good.md", LAB).write("bad.md", LAB.replace("term: 1", "term: (1"));
    assert_eq!(folder.run(&["lab", "grade", "bad.md", "class"]).fails(1, "bad.md:"), "");
    assert!(
        folder.run(&["lab", "grade", "bad.md", "class", "--force"]).fails(0, "bad.md:").contains("a.mog")
    );
    let table = folder.run(&["lab", "grade", "good.md", "class"]).ok();
    folder.write("copy.md", folder.run(&["lab", "strip", "good.md"]).ok());
    assert_eq!(folder.run(&["lab", "grade", "copy.md", "class"]).fails(0, "stripped copy"), table);
}

#[test]
fn check_finds_the_lab_by_itself() {
    let folder = Folder::new();
    let score = |file: &str, status: i32, words: &str| {
        folder.run(&["lab", "check", file]).fails(status, words).lines().last().unwrap_or_default().to_owned()
    };
    folder.write("state.mog", &*SOLVED).write("functions.mog", "").write("x.mog", DOUBLE).write("y.mog", "");
    assert_eq!(score("state.mog", 0, ""), "score: 18/18");
    assert_eq!(score("functions.mog", 1, ""), "score: 0/18");
    assert_eq!(score("functions", 1, ""), "score: 0/18");
    assert_eq!(score("x.mog", 1, "the lab `functions`"), "score: 2/18");
    score("y.mog", 2, "cannot tell which lab");

    folder.write("week/my lab.md", LAB).write("week/z.mog", ":answer one Int");
    assert_eq!(score("week/z.mog", 0, "my lab.md"), "score: 1/1");
    folder.run(&["lab", "start", "week/my lab.md"]).ok();
    assert_eq!(score("my lab.mog", 1, ""), "score: 0/1");
    std::fs::remove_file(folder.path("week/my lab.md")).unwrap();
    score("my lab.mog", 2, "`week/my lab.md`, which is not here");
}

#[test]
fn notices_reach_the_json_and_gradescope() {
    let folder = class_of(&[("a/work.zip", &zipped(&[("a.mog", b":answer curied Int")]))]);
    assert_mentions(&students_in(&folder, "class")[0]["notices"], "did you mean `curried`?");
    folder.run(&["lab", "check", "functions", "class/a", "--gradescope", "results.json"]).ok();
    let results: Value = serde_json::from_str(&folder.read("results.json")).unwrap();
    assert_mentions(&results["output"], "did you mean `curried`?");
    assert_mentions(&results["output"], "no exercise is answered");
}

#[cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]
#[test]
fn the_autograder_says_when_its_program_may_not_run() {
    let advice = Folder::new().run(&["lab", "gradescope", "functions", "source"]).ok();
    assert_eq!(advice.contains("must have glibc 2."), !cfg!(target_feature = "crt-static"), "{advice}");
}

#[test]
fn a_class_is_graded_into_a_table_csv_and_json() {
    let (folder, right) = (Folder::new(), solution("state"));
    let wide: Vec<u8> = format!("\u{feff}{right}").encode_utf16().flat_map(u16::to_le_bytes).collect();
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
    let rows: Vec<Vec<_>> = table.lines().map(|line| line.split_whitespace().take(3).collect()).collect();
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
    assert!(table.contains("it is a binary file") && folder.read("notes/b.txt").ends_with("score: 20/20\n"));
    assert!(grade(&["--csv"]).lines().nth(1).unwrap().starts_with("'=1+1.mog,0,20,"));
    let report: Value = serde_json::from_str(&grade(&["--json"])).unwrap();
    assert!(report["students"][2]["score"] == 20 && report["students"][3]["problem"].is_string());
}

#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
#[test]
fn the_autograder_folder_runs_as_it_stands() {
    let folder = Folder::new();
    folder
        .write("submission/mine.mog", solution("objects").replace("x = 0", "x = 1"))
        .run(&["lab", "gradescope", "objects", "source"])
        .ok();
    folder.shell("bash source/setup.sh && AUTOGRADER=$PWD source/run_autograder").ok();
    let results: Value = serde_json::from_str(&folder.read("results/results.json")).unwrap();
    let fields = |test: usize| {
        ["score", "max_score", "status", "output_format"]
            .map(|field| results["tests"][test][field].to_string())
            .join(" ")
    };
    assert_eq!([fields(0), fields(3)], [r#"1 1 "passed" "text""#, r#"1 2 "failed" "text""#]);
}

#[cfg(unix)]
#[test]
fn a_link_out_of_a_submission_is_not_followed() {
    let folder = Folder::new();
    folder.write("class/a.mog", solution("state")).write("class/b/notes.txt", "");
    std::os::unix::fs::symlink("../a.mog", folder.path("class/b/state.mog")).unwrap();
    assert!(
        folder
            .run(&["lab", "grade", "state", "class"])
            .fails(0, "1 of the 2")
            .contains("leads out of the submission")
    );
}
