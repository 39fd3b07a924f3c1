//! Slips get their cures, and the search for one changes nothing.

use std::fs::read_to_string;
use std::thread;

use serde_json::Value;

use crate::{Folder, files_in, piped, project};

/// Entries with a slip in the last, and that entry as it is cured.
struct Slip<'a> {
    entries: &'a str,
    cure: &'a str,
}

/// The records of each text, run in a fresh session.
fn records(texts: &[String]) -> Vec<Vec<Value>> {
    const MARK: &str = ":echo next";
    let input: String = texts
        .iter()
        .map(|text| format!("{text}\n;;\n{MARK}\n:reset\n"))
        .collect();
    let printed = Folder::new().feed(&["--json"], input).out;
    let all: Vec<Value> = printed
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    let groups = all
        .split(|record| record["entry"] == MARK)
        .take(texts.len());
    groups.map(<[Value]>::to_vec).collect()
}

/// The entry after the edit of its first diagnostic.
fn edited(record: &Value) -> Option<String> {
    let entry = record["entry"].as_str()?;
    let edit = &record["diagnostics"][0]["edit"];
    let offset = |line: &str, column: &str| {
        let lines_before = edit[line].as_u64()? - record["line"].as_u64()?;
        let lines = entry.split_inclusive('\n').take(lines_before as usize);
        let start: usize = lines.map(str::len).sum();
        let characters = entry[start..]
            .chars()
            .take(edit[column].as_u64()? as usize - 1);
        Some(start + characters.map(char::len_utf8).sum::<usize>())
    };
    let before = &entry[..offset("line", "column")?];
    let after = &entry[offset("end_line", "end_column")?..];
    Some([before, edit["replacement"].as_str()?, after].concat())
}

/// What is wrong with the cures of these slips.
fn failures(slips: &[Slip]) -> Vec<String> {
    let texts: Vec<_> = slips.iter().map(|slip| slip.entries.to_owned()).collect();
    let mut failures = Vec::new();
    let mut cured = Vec::new();
    for (slip, records) in slips.iter().zip(records(&texts)) {
        let last = records.last().unwrap();
        let edited = edited(last).unwrap_or_default();
        if edited != slip.cure {
            failures.push(format!("{}\nbecomes {edited:?}", slip.entries));
        }
        let (earlier, _) = slip
            .entries
            .rsplit_once(last["entry"].as_str().unwrap())
            .unwrap();
        // Some cures would run for ever, so they are only checked.
        cured.push(format!("{earlier}{edited}\n;;\n:reset\n"));
    }
    let folder = Folder::new();
    let checked = folder
        .write("cured.mog", cured.concat())
        .run(&["check", "cured.mog"]);
    if checked.status != 0 || checked.err.contains("[surprise]") {
        failures.push(checked.err);
    }
    failures
}

#[test]
fn every_edit_is_the_intended_one_and_cures_its_slip() {
    let table = read_to_string(project().join("tests/program/slips.txt")).unwrap();
    let slips: Vec<_> = table
        .trim_end()
        .split("\n\n")
        .map(|paragraph| paragraph.split_once("\n~> ").unwrap())
        .map(|(entries, cure)| Slip { entries, cure })
        .collect();
    assert!(slips.len() > 400);
    // One run has a budget for all its searches, so each gets few slips.
    let failures: Vec<_> = thread::scope(|scope| {
        let runs = slips
            .chunks(60)
            .map(|chunk| scope.spawn(|| failures(chunk)));
        let runs: Vec<_> = runs.collect();
        runs.into_iter()
            .flat_map(|run| run.join().unwrap())
            .collect()
    });
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

#[test]
fn a_question_gets_no_advice_that_changes_it() {
    for question in [":why Int === Nonsense", ":derive (1 as Float) : Int"] {
        let ran = piped(question);
        assert!(
            ran.err.contains("Error") && !ran.err.contains("help:"),
            "{ran:?}"
        );
    }
}

#[test]
fn a_search_runs_nothing_and_defines_nothing() {
    let ran = piped("let r <= new 0\nr := 1; print \"ran\"\nval x = 3\nderef r\nx");
    assert!(
        ran.err.contains("update r 1") && ran.err.contains("def x = 3"),
        "{ran:?}"
    );
    let printed = ran.fails(1, "`x` is not defined");
    assert_eq!(printed, "r = #0 : Ref Int\n[0] : T Int\n");
}

#[test]
fn no_cure_is_made_up_for_a_plain_mistake() {
    let mistakes = [
        "1 + true",
        "not true false",
        "(\\x: Int. x) 1 2",
        "if true then 1",
        "1 +",
        "{x = 1}.y",
        "size true",
        "length 5",
    ];
    let texts = mistakes.map(str::to_owned);
    for (mistake, records) in mistakes.iter().zip(records(&texts)) {
        let last = records.last().unwrap();
        assert!(
            last["ok"] == false && edited(last).is_none(),
            "{mistake}: {last}"
        );
    }
}

#[test]
fn a_warning_is_no_failure() {
    let ran = piped("if true then 1 else \"one\"");
    assert_eq!(ran.fails(0, "[surprise] Warning"), "1 : Top\n");
}

#[test]
fn the_prelude_and_the_manual_have_no_surprises_but_those_that_they_show() {
    for file in files_in("prelude".as_ref()) {
        let checked = Folder::new().run(&["check", &file.to_string_lossy()]);
        assert!(!checked.err.contains("[surprise]"), "{}", checked.err);
    }
    for page in files_in("docs".as_ref())
        .into_iter()
        .chain([project().join("README.md")])
    {
        let text = read_to_string(&page).unwrap_or_default();
        let blocks = text
            .split("```moggi\n")
            .skip(1)
            .filter_map(|rest| rest.split("```").next());
        let lines = blocks
            .filter(|block| !block.contains("[surprise]"))
            .flat_map(|block| {
                let typed = block
                    .lines()
                    .filter_map(|line| line.strip_prefix("> ").or(line.strip_prefix("| ")));
                typed.chain([":reset"])
            });
        let folder = Folder::new();
        folder.write("page.mog", lines.collect::<Vec<_>>().join("\n"));
        let checked = folder.run(&["check", "page.mog"]);
        assert!(
            !checked.err.contains("[surprise]"),
            "{}: {}",
            page.display(),
            checked.err
        );
    }
}
