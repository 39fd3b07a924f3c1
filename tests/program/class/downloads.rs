//! Each student of a download is one row, with the right file.

use serde_json::{Value, json};

use super::{
    DOUBLE, Files, SOLVED, UNTOUCHED, WRONG, assert_mentions, class_of, fields, students_in, zipped,
};

/// The students of a download, who must be the same in a folder, a zip, and a zip of the folder.
fn students(files: &Files) -> Vec<Value> {
    let folder = class_of(files);
    let names: Vec<_> = files
        .iter()
        .map(|(name, _)| format!("download/{name}"))
        .collect();
    let wrapped: Vec<_> = names
        .iter()
        .zip(files)
        .map(|(name, (_, bytes))| (name.as_str(), *bytes))
        .collect();
    folder
        .write("flat.zip", zipped(files))
        .write("wrapped.zip", zipped(&wrapped));
    let students = students_in(&folder, "class");
    assert_eq!(students_in(&folder, "flat.zip"), students);
    assert_eq!(students_in(&folder, "wrapped.zip"), students);
    students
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
        (
            "studentd_104_9005_functions.zip",
            &zipped(&[("__MACOSX/._a.mog", WRONG), ("w/a.mog", DOUBLE)]),
        ),
        ("studente_105_text.html", page.as_bytes()),
        ("studente_106_link.html", b"<a href=\"elsewhere\">here</a>"),
        ("studentf_107_9006_functions.mog", WRONG),
        ("studentf_107_9007_functions-1.mog", DOUBLE),
    ]);
    assert_eq!(
        fields(&class, &["student", "id", "late", "score", "file"]),
        json!([
            [
                "studenta",
                "101",
                false,
                18,
                "studenta_101_9001_functions.mog"
            ],
            [
                "studentb",
                "102",
                true,
                2,
                "studentb_LATE_102_9002_functions-1.mog"
            ],
            [
                "studentc",
                "103",
                false,
                18,
                "studentc_103_9003_functions.mog"
            ],
            [
                "studentd",
                "104",
                false,
                2,
                "studentd_104_9005_functions.zip/w/a.mog"
            ],
            ["studente (105)", "105", false, 2, "studente_105_text.html"],
            ["studente (106)", "106", false, 0, null],
            [
                "studentf",
                "107",
                false,
                2,
                "studentf_107_9007_functions-1.mog"
            ],
        ])
    );
    assert_eq!(
        class[2]["passed_over"],
        json!([{"file": "studentc_103_9004_scratch.mog", "reason": "it has fewer answers"}])
    );
    assert_mentions(&class[2]["notices"], "scratch.mog");
    assert_mentions(&class[5]["reason"], "address of a web page");

    let anonymous = students(&[
        ("LATE_anon_a1B2c_1_a.mog", DOUBLE),
        ("anon_zzzz9_2_a.mog", DOUBLE),
    ]);
    assert_eq!(
        fields(&anonymous, &["id", "late"]),
        json!([["anon_a1B2c", true], ["anon_zzzz9", false]])
    );
}

#[test]
fn moodle() {
    let class = students(&[
        (
            "Student B_202_assignsubmission_file_/functions.mog.txt",
            DOUBLE,
        ),
        (
            "Student C_203_assignsubmission_file_/functions.mog",
            UNTOUCHED.as_bytes(),
        ),
        (
            "Student C_203_assignsubmission_file_/functions (1).mog",
            SOLVED.as_bytes(),
        ),
        (
            "Student D_204_assignsubmission_file/lab1.zip",
            &zipped(&[("in.zip", &zipped(&[("a.mog", DOUBLE)]))]),
        ),
        (
            "Student E_205_assignsubmission_file_functions.mog",
            UNTOUCHED.as_bytes(),
        ),
        ("Student F_206_assignsubmission_file_/scan.pdf", b"%PDF-1.7"),
        ("Student G_207_assignsubmission_file_/a.mog", WRONG),
        (
            "Student Ä_201_assignsubmission_file_/functions.mog",
            SOLVED.as_bytes(),
        ),
        (
            "Student Ä_201_assignsubmission_onlinetext_/onlinetext.html",
            b"<p>See the file.</p>",
        ),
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
        (
            "Lab_1_s_a_attempt_2026-10-01-12-00-00.txt",
            receipt("Student A (s_a)", nothing).as_bytes(),
        ),
        (
            "Lab_1_s_a_attempt_2026-09-30-09-00-00_functions.mog",
            SOLVED.as_bytes(),
        ),
        (
            "Lab_1_s_a_attempt_2026-10-01-12-00-00_functions.mog",
            DOUBLE,
        ),
        (
            "Lab_1_s_b_attempt_2026-10-01-12-00-00.txt",
            receipt("Student B (s_b)", "<p>def double (n: Int) = 2 * n</p>").as_bytes(),
        ),
        (
            "Lab_1_s_c_attempt_2026-10-01-12-00-00_functions.mog",
            DOUBLE,
        ),
        (
            "Lab_1_s_c_attempt_2026-10-02-12-00-00.txt",
            receipt("Student C (s_c)", nothing).as_bytes(),
        ),
    ]);
    assert_eq!(
        fields(&class, &["id", "name", "score"]),
        json!([
            ["s_a", "Student A", 2],
            ["s_b", "Student B", 2],
            ["s_c", "Student C", 0]
        ])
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
        (
            "lab1-studentc/functions.md",
            include_bytes!("../../../docs/labs/functions.md"),
        ),
    ]);
    assert_eq!(
        fields(&class, &["student", "id", "score"]),
        json!([
            ["lab1-studenta", "studenta", 2],
            ["lab1-studentb", "studentb", 18],
            ["lab1-studentc", "studentc", 0]
        ])
    );
    let cloned = class_of(&[
        ("lab1-submissions/lab1-s-a/a.mog", DOUBLE),
        ("lab1-submissions/lab1-s-b/a.mog", DOUBLE),
    ]);
    assert_eq!(
        fields(&students_in(&cloned, "class"), &["id"]),
        json!([["s-a"], ["s-b"]])
    );
}

#[test]
fn names_that_resemble_a_platforms_merge_nobody() {
    for [first, second] in [
        ["lab_1_2_a.mog", "lab_1_2_b.mog"],
        ["a_2026_10_01.mog", "b_2026_11_01.mog"],
    ] {
        let class = students(&[(first, DOUBLE), (second, WRONG)]);
        assert_eq!(
            fields(&class, &["student", "score"]),
            json!([[first, 2], [second, 0]])
        );
    }
    let numbered = [
        "lab_1_11_a.mog",
        "lab_1_12_b.mog",
        "lab_1_13_c.mog",
        "lab_1_14_d.mog",
    ];
    assert_eq!(students(&numbered.map(|name| (name, DOUBLE))).len(), 4);
    let renamed = students(&[
        ("sa_1_7_x_9_assignsubmission_file_a.mog", DOUBLE),
        ("sb_2_8_a.mog", DOUBLE),
    ]);
    assert_eq!(fields(&renamed, &["id"]), json!([["1"], ["2"]]));
    let alone = students(&[("one/functions.mog", DOUBLE), ("one/b.mog", WRONG)]);
    assert_eq!(fields(&alone, &["student", "score"]), json!([["one", 2]]));
}
