//! An error hides no other error, and causes none.

use serde_json::Value;

use crate::Folder;

/// What the program says of each entry of a file that has an error.
fn entries(call: &[&str], file: &str) -> Vec<Value> {
    let folder = Folder::new();
    folder.write("a.mog", file);
    let ran = folder.run(&[&["--json"], call].concat());
    assert_eq!(ran.status, 1, "{ran:?}");
    let parsed = |line| serde_json::from_str(line).unwrap();
    ran.out.lines().map(parsed).collect()
}

fn diagnostics(entry: &Value) -> &[Value] {
    entry["diagnostics"].as_array().unwrap()
}

/// The line and the code of each error, as in `2 mismatch`.
fn errors(call: &str, file: &str) -> Vec<String> {
    let entries = entries(&[call, "a.mog"], file);
    let all = entries.iter().flat_map(diagnostics);
    all.filter(|found| found["severity"] == "error")
        .map(|error| format!("{} {}", error["line"], error["code"].as_str().unwrap()))
        .collect()
}

#[track_caller]
fn assert_errors(file: &str, expected: &[&str]) {
    for call in ["run", "check"] {
        assert_eq!(errors(call, file), expected, "{call}\n{file}");
    }
}

#[test]
fn each_error_of_an_entry_is_reported_at_its_place() {
    let entries = entries(&["check", "a.mog"], "def a = {x = 1 + true, y = \"s\" + 2}");
    let columns = diagnostics(&entries[0])
        .iter()
        .map(|error| &error["column"]);
    assert_eq!(Vec::from_iter(columns), [18, 28]);
    assert_errors(
        "(nothing, 1 + true, {}.x)",
        &["1 unbound", "1 mismatch", "1 no-field"],
    );
    assert_errors(
        "case Some 1 of Some n => n ++ \"\"\n  | None => 1 2",
        &["1 mismatch", "2 not-a-function"],
    );
}

#[test]
fn what_has_failed_causes_no_second_error_in_its_entry() {
    assert_errors(
        "let x = nothing in (x.a + x 1, [x, 1], x == x)",
        &["1 unbound"],
    );
    assert_errors("\\x: Nothing. case x of Some y => y + 1", &["1 unbound"]);
}

#[test]
fn a_failed_declaration_leaves_no_name_undefined_in_its_file() {
    for (failed, code, later) in [
        ("def f = 1 + true", "mismatch", "f"),
        ("def f = nothing", "unbound", "f.a 1"),
        ("def f (n: Int) = n + )", "syntax", "f 1"),
        ("def f (n: ) = n", "syntax", "f 1"),
        ("def f : Int = ???", "hole", "f + 1"),
        ("def rec f (n: Int) : Int = f n", "not-pointed", "f 1"),
        (
            "def rec f (n: Int) : T Int = g true and g (n: Int) : T Int = f n",
            "mismatch",
            "f 1; g 1",
        ),
        (
            "def rec f (n: Int) : T Int = g , and g (n: Int) : T Int = f n",
            "syntax",
            "f 1; g 1",
        ),
        ("let cell <= new (1 + true)", "mismatch", "deref cell"),
        ("let (a, b) <= [(1, 1 + true)]", "mismatch", "a + b"),
        ("let (a, b) <= [(1, 1 + )]", "syntax", "a + b"),
        ("let {a, unknown = (b, _)} = 1", "syntax", "a + b"),
        ("const c : Nothing", "unbound", "c"),
        ("type Point = {x: Nothing}", "unbound", "\\p: Point. p.x"),
        ("type Box A = {x: }", "syntax", "\\p: Box Int. p.x"),
    ] {
        let file = format!("{failed}\ndef later = {later}\nlater\nunknown");
        assert_errors(&file, &[&format!("1 {code}"), "4 unbound"]);
    }
}

#[test]
fn so_it_is_in_the_other_languages() {
    for language in ["cbv", "cbn", "ml"] {
        for (failed, code) in [("1 + true", "2 mismatch"), ("1 + )", "2 syntax")] {
            let file = format!(":lang {language}\ndef f (n: Int) : Int = {failed}\nf 1\nunknown");
            assert_errors(&file, &[code, "4 unbound"]);
        }
    }
}

#[test]
fn later_entries_are_checked_against_the_declared_type() {
    for (body, code) in [("n + true", "1 mismatch"), ("n + )", "1 syntax")] {
        let file = format!("def f (n: Int) : Int = {body}\nf 1 + 1\nf \"s\"\nf 1 ++ \"s\"");
        assert_errors(&file, &[code, "3 mismatch", "4 mismatch"]);
    }
}

#[test]
fn an_entry_that_uses_a_failed_definition_is_not_run_and_the_others_are() {
    let file = "def f : T {} = print \"earlier\"
def f : T {} = print \"failed\"; 1 + true
print \"direct\"; f
def g = print \"indirect\"; f
g
let x <= (print \"bound\"; f)
println \"unrelated\"
let f = println \"local\" in f
def f = println \"mended\"
f";
    let folder = Folder::new();
    let ran = folder.write("a.mog", file).run(&["run", "a.mog"]);
    assert_eq!(ran.err.matches("[not-run]").count(), 4, "{}", ran.err);
    let out = ran.fails(1, "the declaration of `f` in line 2 failed");
    let printed: Vec<_> = out.lines().filter(|line| !line.contains(" : ")).collect();
    assert_eq!(printed, ["unrelated", "local", "mended"]);
}

#[test]
fn a_failed_definition_is_forgotten_when_its_file_ends() {
    let folder = Folder::new();
    folder.write("a.mog", "def kept = 1 + true\ndef lost = 1 + true");
    let out = folder
        .feed(&[], "def kept = 7\n:load a.mog\nkept\nlost")
        .fails(1, "`lost` is not defined");
    assert!(out.ends_with("7 : Int\n"), "{out}");
}

#[test]
fn the_edit_of_a_help_is_in_the_json_and_mends_the_entry() {
    for (wrong, mended) in [
        ("let count = 1 in cuont", "let count = 1 in count"),
        ("(\"λ→\", {name = 1}.nmae)", "(\"λ→\", {name = 1}.name)"),
        ("def one : T Int = 0 + 1", "def one : T Int = [0 + 1]"),
        ("{a: 1}", "{a = 1}"),
    ] {
        let entries = entries(&["check", "a.mog"], wrong);
        let edit = &diagnostics(&entries[0])[0]["edit"];
        assert!(edit["line"] == 1 && edit["end_line"] == 1, "{entries:?}");
        let [start, end] =
            ["column", "end_column"].map(|key| edit[key].as_u64().unwrap() as usize - 1);
        let mut letters: Vec<_> = wrong.chars().collect();
        letters.splice(start..end, edit["replacement"].as_str().unwrap().chars());
        assert_eq!(String::from_iter(letters), mended);
        Folder::new().run(&["-e", mended]).ok();
    }
}

/// The first release saved this file. Its prelude had no `size`, `fst`, `take`, `zip` or `drop`.
#[test]
fn a_saved_session_opens_though_the_prelude_has_gained_its_names() {
    let folder = Folder::new();
    folder.write("s.mog", include_str!("session-with-later-names.mog"));
    let uses = "(two, size, size'old1 6, fst (1, 2))\ndrop 3\n:type zip";
    let results = "(2, \"new\", 7, 10) : Int * String * Int * Int\n[5] : T Int\nInt\n";
    // The second round opens what the first has saved.
    for _ in 0..2 {
        let out = folder
            .feed(&[], format!(":load s.mog\n{uses}\n:save s.mog"))
            .ok();
        assert!(out.ends_with(results), "{out}");
    }
}
