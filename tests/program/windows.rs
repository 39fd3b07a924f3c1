//! Paths and files as only Windows has them. `.ci/windows` checks the console.

use std::os::windows::fs::OpenOptionsExt;

use crate::{Folder, MOGGI, finish};

#[test]
fn paths_may_have_drives_and_backslashes() {
    let folder = Folder::new();
    folder
        .write("new work/top.mog", r":load ..\lib\b.mog")
        .write("lib/b.mog", "def b = 1");
    let here = folder.path("new work").display().to_string();
    let entries = format!(
        ":load {here}\\top.mog\n:load \"{here}\\TOP.mog\"\n:load ~\\b.mog\n:save {here}\\s.mog\n\
         :export \"{here}\\t.html\" :trace b\n:export lib\\u.tex :derive b\n:load .\\new work\\s.mog"
    );
    let mut command = folder.command(MOGGI);
    command.env("USERPROFILE", folder.path("lib"));
    let printed = finish(&mut command, entries.as_bytes()).ok();
    assert_eq!(printed, "b : Int\n".repeat(6));
    assert!(folder.path("new work/t.html").exists() && folder.path("lib/u.tex").exists());
}

#[test]
fn messages_spell_paths_as_users_do() {
    let folder = Folder::new();
    folder.write("a.mog", ":load A.MOG").write("class.zip", "");
    for (call, words) in [
        ("run a.mog", "in a cycle"),
        (
            "lab grade functions class.zip -o CLASS.zip",
            "is read by this call",
        ),
    ] {
        let ran = folder.run(&Vec::from_iter(call.split(' ')));
        assert!(
            ran.err.contains(words) && !ran.err.contains(r"\\?\"),
            "{ran:?}"
        );
    }
}

#[test]
fn wildcards_are_expanded_in_files_but_not_in_entries() {
    let folder = Folder::new();
    folder
        .write("hw [1]/b.MOG", "2")
        .write("hw [1]/a.mog", "1")
        .write("hw [1]/c.txt", "3")
        .write("243", "");
    assert_eq!(
        folder.run(&["run", r"hw [1]\*.mog"]).ok(),
        "1 : Int\n2 : Int\n"
    );
    assert_eq!(
        folder.run(&["*/?.txt", "-e", "2*3"]).ok(),
        "3 : Int\n6 : Int\n"
    );
    folder.run(&["check", "*.mog"]).fails(2, "`*.mog`");
}

#[test]
fn a_file_that_another_program_holds_is_left_whole() {
    const SHARE_READ: u32 = 1;
    let folder = Folder::new();
    folder.write("s.mog", "mine");
    let mut options = std::fs::File::options();
    options.read(true).share_mode(SHARE_READ);
    let _held = options.open(folder.path("s.mog")).unwrap();
    folder
        .feed(&[], ":save! s.mog")
        .fails(1, "another program has it open");
    assert_eq!(folder.read("s.mog"), "mine");
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 1);
}
