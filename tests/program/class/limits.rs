//! One student never costs another.

use serde_json::json;

use super::{DOUBLE, assert_mentions, class_of, fields, grade, students_in, zipped};

#[test]
fn archives_that_swell_or_are_damaged_cost_only_their_student() {
    let spaces = vec![b' '; 4 << 20];
    let inner = zipped(&[("a.mog", &spaces)]);
    let names: Vec<_> = (0..17).map(|number| format!("{number}.zip")).collect();
    let swelling: Vec<_> = names
        .iter()
        .map(|name| (name.as_str(), inner.as_slice()))
        .collect();
    let nested = (0..5).fold(zipped(&[("a.mog", DOUBLE)]), |inner, _| {
        zipped(&[("in.zip", &inner)])
    });
    let large = zipped(&[("a.mog", &[&spaces, DOUBLE].concat())]);
    // Both headers say that the file has one byte.
    let mut lying = large.clone();
    let size = ((spaces.len() + DOUBLE.len()) as u32).to_le_bytes();
    for at in (0..large.len() - 4).filter(|at| large[*at..at + 4] == size) {
        lying[at..at + 4].copy_from_slice(&1u32.to_le_bytes());
    }
    let folder = class_of(&[
        ("a.zip", &zipped(&swelling)),
        ("b.zip", &nested),
        ("c.zip", &large),
        ("d.zip", &lying),
        ("e.zip", &inner[..inner.len() / 2]),
        ("f.rar", b"Rar!"),
        ("g/a.zip", &large),
        ("g/b.mog", DOUBLE),
    ]);
    let class = students_in(&folder, "class");
    assert_eq!(
        fields(&class, &["score"]),
        json!([[0], [0], [0], [0], [0], [0], [2]])
    );
    for (student, words) in class.iter().zip([
        "64 MiB",
        "4 deep",
        "4 MiB",
        "cannot read",
        "damaged",
        "only zips",
    ]) {
        assert_mentions(&student["reason"], words);
    }
    assert_mentions(&class[6]["notices"], "4 MiB");
}

#[test]
fn a_flood_of_files_is_cut_short_after_the_likely_ones() {
    let folder = class_of(&[("a/z.mog", DOUBLE)]);
    for number in 0..10_001 {
        std::fs::write(folder.path(&format!("class/a/{number}")), "").unwrap();
    }
    let class = students_in(&folder, "class");
    assert_eq!(class[0]["score"], 2);
    assert_mentions(&class[0]["passed_over"], "may have 10000 files");
}

#[cfg(unix)]
#[test]
fn links_and_pipes_hold_nobody_up() {
    let folder = class_of(&[("a/a.mog", DOUBLE), ("b/.keep", b"")]);
    for number in 0..100 {
        std::os::unix::fs::symlink(".", folder.path(&format!("class/a/{number}"))).unwrap();
    }
    folder
        .shell("cd class && mkfifo b/a.mog && ln -s . c && ln -s d.mog d.mog")
        .ok();
    let class = students_in(&folder, "class");
    assert_eq!(fields(&class, &["score"]), json!([[2], [0], [0], [0]]));
    assert_mentions(&class[1]["reason"], "not a plain file");
    assert_mentions(&class[2]["reason"], "link back to the class");
}

#[test]
fn each_student_gets_feedback_inside_the_folder_whatever_their_name() {
    let long = "ä".repeat(200);
    let folder = crate::Folder::new();
    let names = [
        &format!("{long}1.mog"),
        &format!("{long}2.mog"),
        "../up.mog",
        "A.mog",
        "a.mog",
        "Nul.mog",
        "what?.mog",
    ];
    folder.write("class", zipped(&names.map(|name| (name, DOUBLE))));
    assert_eq!(
        grade(&folder, &["--feedback", "notes"])
            .fails(0, "")
            .lines()
            .count(),
        8
    );
    assert_eq!(std::fs::read_dir(folder.path("notes")).unwrap().count(), 7);
    assert!(
        folder.path("notes/up.mog.txt").exists() && folder.path("notes/a.mog (2).txt").exists()
    );
}

/// Somewhere among these lengths an answer runs out of memory, and its stack is part of that.
#[cfg(target_os = "linux")]
#[test]
fn scores_do_not_depend_on_the_stack_of_the_thread() {
    let folder = crate::Folder::new();
    for zeros in [8_000, 12_000, 18_000, 27_000, 40_000, 46_190, 60_000] {
        let answer = format!("def double (n: Int) = n + n{}", " + 0".repeat(zeros));
        folder.write(&format!("class/{zeros}.mog"), answer);
    }
    let marks = |kibibytes: usize| {
        let stacks = format!(
            "ulimit -s {kibibytes}; export RUST_MIN_STACK={}",
            kibibytes << 10
        );
        folder
            .shell(&format!("{stacks}; $0 lab grade functions class"))
            .fails(0, "")
    };
    assert_eq!(marks(1 << 10), marks(256 << 10));
}
