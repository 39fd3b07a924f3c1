//! The platforms' sheets come back with the marks, and with every other byte.

use super::{DOUBLE, SOLVED, class_of, grade};
use crate::Folder;

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

/// In `sheet`, `<old/new>` is a cell before and after. Gives the notes.
#[track_caller]
fn assert_filled(
    folder: &Folder,
    sheet: &str,
    encode: fn(&str) -> Vec<u8>,
    flags: &[&str],
) -> String {
    let version = |side: usize| -> String {
        let parts = sheet.split(['<', '>']).enumerate();
        parts
            .map(|(index, part)| {
                if index % 2 == 0 {
                    part
                } else {
                    part.split('/').nth(side).unwrap()
                }
            })
            .collect()
    };
    folder.write("book", encode(&version(0)));
    let arguments = [
        &["lab", "grade", "functions", "class", "--gradebook", "book"],
        flags,
    ]
    .concat();
    let output = folder
        .command(crate::MOGGI)
        .args(arguments)
        .output()
        .unwrap();
    let notes = String::from_utf8(output.stderr).unwrap();
    assert!(
        output.status.success() && output.stdout == encode(&version(1)),
        "{notes}{}",
        String::from_utf8_lossy(&output.stdout)
    );
    notes
}

fn utf8(text: &str) -> Vec<u8> {
    text.into()
}

#[test]
fn canvas() {
    let folder = class_of(&[
        ("astudent_101_1_a.mog", SOLVED.as_bytes()),
        ("bstudent_102_2_a.mog", DOUBLE),
        ("cstudent_999_3_a.mog", DOUBLE),
        ("dstudent_104_4_a.mog", DOUBLE),
        ("estudent_105_5_a.mog", b""),
    ]);
    let sheet = "\u{feff}Student,ID,SIS User ID,SIS Login ID,Section,Quiz (7),Lab 1: Functions (8),Final Score\r\n\
                 ,,,,,,Manual Posting,\r\n    Points Possible,,,,,10.00,18.00,(read only)\r\n\
                 \"A, Student\",101,007,sa,\"One\r\n\"\"x\"\"\",1.50,</18>,15\r\n\
                 \"B, Student\",102,008,sb,One,,<5.00/2>,\r\n\
                 \"C, Student\",103,009,sc,One,,,\r\n\
                 \"D, Student\",104,010,sd,One,,EX,\r\n\
                 \"E, Student\",105,011,se,One,,</0>,";
    let notes = assert_filled(&folder, sheet, utf8, &[]);
    for words in [
        "filled 3 of the 5 rows of `Lab 1: Functions`\n",
        "5.00 is replaced by 2: B, Student (102)",
        "in the gradebook: cstudent (999), who has 2/18",
        "no submission, and left as it was: C, Student (103)",
        "excused, and left so: D, Student",
        "estudent scores 0: no exercise is answered",
    ] {
        assert!(notes.contains(words), "{words}: {notes}");
    }
    let two = "Student;ID;Section;Lab 1 (7);Lab 10 (8)\nPoints Possible;;;10,00;10,00\nB;102;One;</1,11>;\n";
    assert_filled(&folder, two, utf8, &["--column", "lab 1"]);
    grade(&folder, &["--gradebook", "book"]).fails(
        2,
        "--column which of these gets the marks: `Lab 1`, `Lab 10`",
    );
    grade(&folder, &["--gradebook", "book", "--column", "Lab 2"]).fails(2, "no column `Lab 2`");
    assert_filled(
        &folder,
        "Student,ID,New\nPoints Possible,,9\nB,102,</1>\n",
        utf8,
        &[],
    );
    assert_filled(
        &folder,
        "Student,ID,Section</,functions>\nB,102,One</,2>\nX,7,One</,>\n",
        utf8,
        &[],
    );
}

#[test]
fn moodle() {
    let folder = class_of(&[
        (
            "Student Ä_201_assignsubmission_file_/a.mog",
            SOLVED.as_bytes(),
        ),
        ("Student B_202_assignsubmission_file_/a.mog", DOUBLE),
    ]);
    let english = "Identifier,\"Full name\",Status,Grade,\"Maximum Grade\",\"Feedback comments\"\n\
                   \"Participant 201\",\"Student Ä\",Submitted,</100>,100.00,\n\
                   \"Participant 2010\",\"Student B\",\"No submission\",,100.00,\n\
                   \"Participant 202\",\"Student B\",Submitted,</11.11>,100.00,kept\n";
    assert!(assert_filled(&folder, english, utf8, &[]).contains("scaled from the lab's 18 points"));
    assert_filled(
        &folder,
        &english.replace("/100>", "/18>").replace("11.11", "2"),
        utf8,
        &["--no-scale"],
    );
    let german = "sep=;\r\nID;Vollständiger Name;Status;Bewertung;Bestwertung;Bewertung kann geändert werden\r\n\
                  Teilnehmer/in201;Student Ä;Abgegeben;</10>;10,00;Ja\r\n\r\n\
                  Teilnehmer/in202;Student B;Abgegeben;</1,11>;10,00;Ja\r\n";
    assert_filled(
        &folder,
        german,
        |text| text.chars().map(|c| c as u8).collect(),
        &[],
    );
}

#[test]
fn blackboard() {
    let folder = class_of(&[
        (
            "Lab 1_sa_attempt_2026-10-01-12-00-00_a.mog",
            SOLVED.as_bytes(),
        ),
        ("Lab 1_sb_attempt_2026-10-01-12-00-00_a.mog", DOUBLE),
    ]);
    let sheet = "\"Last Name\"\t\"First Name\"\t\"Username\"\t\"Total [Total Pts: up to 28 Score] |1\"\t\
                 \"Lab 10 [Total Pts: 10 Score] |2\"\t\"Lab 1 [Total Pts: 18 Score] |3\"\r\n\
                 \"Ä\"\t\"Student\"\t\"SA\"\t\"\"\t\"3.00\"\t\"<Needs Grading/18>\"\r\n\
                 B\tStudent\tsb</\t\t\t2>\r\n";
    assert_filled(
        &folder,
        &format!("\u{feff}{sheet}"),
        |text| utf16(text, u16::to_le_bytes),
        &[],
    );
    assert_filled(&folder, sheet, |text| utf16(text, u16::to_be_bytes), &[]);
    assert_filled(&folder, &sheet.replace('\t', ","), utf8, &[]);
}

#[test]
fn without_a_common_id_only_a_sure_match_is_filled() {
    let folder = class_of(&[
        ("lab1-sa/a.mog", DOUBLE),
        ("lab1-sb/a.mog", DOUBLE),
        ("Student Ç.mog", DOUBLE),
        ("Student D.mog", DOUBLE),
        ("se.mog", DOUBLE),
        ("se.mog.txt", DOUBLE),
    ]);
    let canvas = "Student,ID,SIS Login ID,Lab (7)\nA,1,sa@school.example,</2>\n\"C, Student\",3,sc,</2>\n\
                  \"D, Student\",4,sd,\n\"D, Student\",5,sd2,\nE,6,se,\n";
    assert_filled(&folder, canvas, utf8, &[]);
    let github = "github_username,student_repository_name,points_awarded,points_available\nsb,lab1-sb,<0/2>,0";
    assert_filled(&folder, github, utf8, &[]);
    assert_filled(
        &folder,
        "login,mark\nsb,</2>\n",
        utf8,
        &["--column", "mark"],
    );
    grade(
        &folder,
        &["--gradebook", "book", "--column", "mark", "-o", "book"],
    )
    .fails(0, "filled 1");
    assert_eq!(folder.read("book"), "login,mark\nsb,2\n");
}

#[test]
fn a_wrong_sheet_is_refused() {
    let folder = class_of(&[("sa_101_1_a.mog", DOUBLE)]);
    let sheets: [(&[u8], i32, &str); 5] = [
        (b"", 2, "no rows"),
        (b"PK\x03\x04", 2, "export the sheet as CSV"),
        (b"\xff\xfea", 2, "not text"),
        (b"a,b\n\"1,2", 2, "no gradebook of"),
        (
            b"Identifier,Full name,Grade\nParticipant 101,Other,\n",
            1,
            "filled 0",
        ),
    ];
    for (sheet, status, words) in sheets {
        grade(folder.write("book", sheet), &["--gradebook", "book"]).fails(status, words);
    }
}
