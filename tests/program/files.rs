//! Files as people save them, and `:load` and `:save`.

use crate::Folder;

const SOURCE: &str =
    "-- café\ndef café (n: Int) =\n  n + 1\nprint \"é\"; [café 1]\n\"é\" ++ café\n";

#[test]
fn every_way_of_saving_a_file_gives_the_same_results_and_places() {
    let wide = |mark: &str, order: fn(u16) -> [u8; 2]| {
        format!("{mark}{SOURCE}")
            .encode_utf16()
            .flat_map(order)
            .collect::<Vec<u8>>()
    };
    let variants = [
        SOURCE.into(),
        format!("\u{feff}{SOURCE}").into_bytes(),
        wide("\u{feff}", u16::to_le_bytes),
        wide("\u{feff}", u16::to_be_bytes),
        wide("", u16::to_le_bytes),
        SOURCE.chars().map(|c| c as u8).collect(),
        SOURCE.replace('\n', "\r\n").into_bytes(),
        SOURCE.replace('\n', "\r").into_bytes(),
        SOURCE.replace("  ", "\t").trim_end().into(),
        SOURCE
            .replace("-- café", "#!/usr/bin/env moggi")
            .replace("def café", "def cafe\u{301}")
            .into_bytes(),
    ];
    let folder = Folder::new();
    let name = "my données/a b.mog";
    for bytes in variants {
        folder.write(name, &bytes);
        for ran in [
            folder.run(&["run", name]),
            folder.run(&["-e", &format!(":load {name}")]),
            folder.feed(&[], &bytes),
        ] {
            assert_eq!(
                ran.fails(1, ":5:8 ]"),
                "café : Int -> Int\né\n[2] : T Int\n"
            );
        }
        folder.run(&["check", name]).fails(1, "a b.mog:5:8 ]");
    }
}

#[test]
fn windows_1252_is_read_even_where_some_of_it_looks_like_utf_8() {
    assert_eq!(
        Folder::new()
            .write("a.mog", b"\"\x84Gru\xdf\x93\"")
            .run(&["run", "a.mog"])
            .ok(),
        "\"„Gruß“\" : String\n"
    );
}

#[test]
fn what_is_no_text_is_named() {
    let folder = Folder::new();
    folder
        .write("a.mog", b"\x7fELF\x02\x01\0\0\0\xff")
        .write("b.mog", "%PDF-1.4")
        .write("c.mog", b"\"\xc3\xa9\"\n\"\xe9\"")
        .write("d/e.mog", "");
    assert_eq!(
        folder.run(&["run", "a.mog"]).err,
        "[encoding] Error: cannot read `a.mog`: it is a binary file, not text\n"
    );
    folder.run(&["run", "b.mog"]).fails(2, "it is a PDF");
    folder
        .run(&["run", "c.mog"])
        .fails(2, "in UTF-8, but line 2 is damaged");
    folder.run(&["run", "d"]).fails(2, "it is a folder");
}

#[test]
fn an_error_points_at_the_annotation_in_another_file() {
    let folder = Folder::new();
    folder
        .write("lib/a.mog", ":load b.mog")
        .write("lib/b.mog", "\ndef f (p: {x: Int}) = p.x");
    let ran = folder.feed(&[], ":load lib/a.mog\nf {y = 1}");
    assert!(
        ran.err.contains("<stdin>:2:3 ]") && ran.err.contains("b.mog:2:11 ]"),
        "{ran:?}"
    );
}

#[test]
fn files_that_load_each_other_are_stopped() {
    let folder = Folder::new();
    folder
        .write("a.mog", ":load b.mog\n1")
        .write("b.mog", ":load ./a.mog\n2");
    assert_eq!(
        folder.run(&["run", "a.mog"]).fails(1, "in a cycle"),
        "2 : Int\n1 : Int\n"
    );
}

#[test]
fn a_saved_session_comes_back_with_its_settings_shadowed_names_and_store() {
    let folder = Folder::new();
    let look = ":env\n:set\n:effects\n:store\n:info g\ng\n:lang\n";
    let work = "def f = 1\n-- Uses the first f.\ndef g = f\ndef f = true\nwrong\nlet r <= new 1\nupdate r \
                5\n:set strategy name\n:effects state\n";
    let before = folder
        .feed(
            &["--set", "steps=9"],
            format!("{work}:save s.mog\n:echo ==\n{look}"),
        )
        .out;
    let after = folder
        .feed(&[], format!(":load s.mog\n:echo ==\n{look}"))
        .ok();
    let seen = |text: &str| {
        text.split("==")
            .nth(1)
            .unwrap()
            .lines()
            .filter(|line| !line.starts_with("Defined at"))
            .collect::<Vec<_>>()
            .join("\n")
    };
    assert_eq!(seen(&before), seen(&after));
    assert!(
        after.contains("#0 = 5 : Int")
            && after.contains("Uses the first f.")
            && after.contains("steps 9")
    );
}

/// Every later release must read this.
#[test]
fn a_session_of_format_1_opens() {
    let folder = Folder::new();
    folder.write("s.mog", include_str!("session-1.mog"));
    assert!(
        folder
            .feed(&[], ":load s.mog\nnext\n:save s.mog")
            .ok()
            .ends_with("[3] : T Id\n")
    );
}

#[test]
fn saving_never_silently_replaces_other_work() {
    let folder = Folder::new();
    folder
        .write("mine.mog", "def mine = 1")
        .feed(&[], ":save mine.mog")
        .fails(1, "holds work that this session does not");
    folder
        .feed(&[], "def a = 1\n:save s.mog\ndef b = 2\n:save s.mog")
        .ok();
    folder
        .feed(&[], "def c = 3\n:save s.mog")
        .fails(1, ":save!");
    folder
        .write("s.mog", folder.read("s.mog") + "-- a note\n")
        .feed(&[], ":load s.mog\n:save s.mog")
        .fails(1, ":save!");
    assert!(
        folder.read("mine.mog") == "def mine = 1"
            && folder.read("s.mog").ends_with("def b = 2\n-- a note\n")
    );
    folder.feed(&[], ":save! mine.mog").ok();
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_leaves_the_old_file_and_the_session() {
    let folder = Folder::new();
    folder
        .feed(&[], ":save s.mog\n:export t.html :trace 1")
        .ok();
    let before = [folder.read("s.mog"), folder.read("t.html")];
    folder.write(
        "big.mog",
        format!(
            "def big = \"{}\"\n:save! s.mog\n:export t.html :trace big\n1",
            "x".repeat(50_000)
        ),
    );
    // The system refuses to let a file grow, as it does on a full disk.
    let printed = folder
        .shell(r#"trap '' XFSZ; ulimit -f 8; "$0" run big.mog"#)
        .fails(1, "the file is as it was");
    assert_eq!(
        (printed.as_str(), before),
        (
            "big : String\n1 : Int\n",
            [folder.read("s.mog"), folder.read("t.html")]
        )
    );
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 3);
}
