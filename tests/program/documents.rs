//! The docs and the transcripts are true.

use std::fs::read_to_string;

use crate::{Folder, files_in, piped, project};

#[test]
fn every_transcript_replays() {
    let places = ["README.md", "docs", "tests/transcripts"]
        .map(|place| project().join(place).to_string_lossy().into_owned());
    let printed = Folder::new()
        .run(&["test", &places[0], &places[1], &places[2]])
        .ok();
    assert!(printed.ends_with(" passed, 0 failed\n"), "{printed}");
}

#[test]
fn a_wrong_transcript_is_shown_and_can_be_updated() {
    let folder = Folder::new();
    folder.write("a.md", "```moggi\n> 1 + 1\n3 : Int\n> nothing\n...\n```\n");
    let ran = folder.run(&["test", "a.md"]);
    assert!(
        ran.status == 1
            && ran.out.contains("a.md:2: > 1 + 1\n- 3 : Int\n+ 2 : Int\n")
            && ran.out.ends_with("0 passed, 2 failed\n"),
        "{ran:?}"
    );
    folder.run(&["test", "--update", "a.md"]).ok();
    assert_eq!(folder.run(&["test", "a.md"]).ok(), "2 passed, 0 failed\n");
}

#[test]
fn an_updated_transcript_keeps_its_line_ends() {
    let folder = Folder::new();
    folder.write("a.md", "```moggi\r\n> 1 + 1\r\n3 : Int\r\n```\r\n");
    folder.run(&["test", "--update", "a.md"]).ok();
    assert_eq!(
        folder.read("a.md"),
        "```moggi\r\n> 1 + 1\r\n2 : Int\r\n```\r\n"
    );
}

#[test]
fn every_error_code_is_explained_and_has_a_snapshot() {
    let page = read_to_string(project().join("docs/errors.md")).unwrap();
    let listing = piped(":explain").ok();
    let codes: Vec<_> = listing
        .lines()
        .skip(1)
        .map(|line| {
            line.trim()
                .split_once("  ")
                .expect("a code has a summary")
                .0
        })
        .collect();
    assert!(codes.len() >= 24);
    // These three cannot arise in a transcript. `files`, `terminal` and `effect` have their snapshots.
    for code in codes
        .into_iter()
        .filter(|code| !["encoding", "interrupted", "bug"].contains(code))
    {
        assert!(page.contains(&format!("\n[{code}] ")), "{code}");
        assert!(
            piped(&format!(":explain {code}"))
                .ok()
                .contains(&format!("    [{code}] ")),
            "{code}"
        );
    }
}

#[test]
fn links_lead_to_files() {
    for page in files_in("docs".as_ref())
        .into_iter()
        .chain([project().join("README.md")])
        .filter(|path| path.extension().is_some_and(|own| own == "md"))
    {
        for link in read_to_string(&page)
            .unwrap()
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next())
        {
            assert!(
                page.parent().unwrap().join(link).exists(),
                "{}: {link}",
                page.display()
            );
        }
    }
}

#[test]
fn the_code_map_is_true_and_no_folder_uses_a_later_one() {
    let map = read_to_string(project().join("docs/code.md")).unwrap();
    let rows = map
        .lines()
        .take_while(|line| !line.starts_with("## "))
        .filter_map(|line| line.strip_prefix("| `")?.split('`').next());
    let folders: Vec<_> = rows.collect();
    for file in files_in("src".as_ref())
        .iter()
        .filter(|file| file.parent() != Some(&project().join("src")))
        .filter(|file| file.extension().is_some_and(|ending| ending == "rs"))
    {
        let own = folders
            .iter()
            .position(|folder| file.starts_with(project().join("src").join(folder)))
            .expect("the map lists every folder");
        let text = read_to_string(file).unwrap();
        assert!(
            folders[own + 1..]
                .iter()
                .all(|later| !text.contains(&format!("crate::{later}"))),
            "{}",
            file.display()
        );
    }
    let sources = [files_in("src".as_ref()), files_in("tests/bench".as_ref())].concat();
    for name in map.split('`').filter(|word| word.ends_with(".rs")) {
        assert!(sources.iter().any(|file| file.ends_with(name)), "{name}");
    }
}
