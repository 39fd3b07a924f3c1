//! Calls, flags, exit statuses and exports.

use serde_json::{Value, json};

use crate::{Folder, piped};

#[test]
fn an_error_ends_its_entry_alone_and_sets_the_status() {
    assert_eq!(
        piped("1\nnothing\n2").fails(
            1,
            "[unbound] Error: `nothing` is not defined\n   ,-[ <stdin>:2:1 ]"
        ),
        "1 : Int\n2 : Int\n"
    );
    assert_eq!(
        piped("raise \"a\"\n:quit\nnothing").ok(),
        "raised \"a\" : T Bot\n"
    );
    let folder = Folder::new();
    folder
        .run(&["run", "missing.mog"])
        .fails(2, "there is no such file");
    folder
        .run(&["--set", "strategy=lazy", "-e", "1"])
        .fails(2, "`strategy` cannot be `lazy`");
    folder.run(&["--wrong"]).fails(2, "--wrong");
}

#[test]
fn files_are_loaded_before_entries() {
    let folder = Folder::new();
    folder.write("a.mog", "def a = 1\nprint \"run\"");
    assert_eq!(
        folder.run(&["a.mog", "-e", "a + 1", "-e", "-3"]).ok(),
        "a : Int\nrun\n[{}] : T {}\n2 : Int\n-3 : Int\n"
    );
    assert_eq!(
        folder.feed(&["a.mog"], "a").ok(),
        "a : Int\nrun\n[{}] : T {}\n1 : Int\n"
    );
}

#[test]
fn check_reports_every_error_and_evaluates_nothing() {
    let folder = Folder::new();
    folder
        .write(
            "a.mog",
            "def rec f : T Int = f\nlet x <= f\nprint (show x)\n:count f\n:save out.mog",
        )
        .write("b.mog", "(1 +\ndef b = 1 true\nb");
    assert_eq!(folder.run(&["check", "a.mog"]).ok(), "");
    assert!(!folder.path("out.mog").exists());
    assert_eq!(
        folder
            .run(&["check", "b.mog"])
            .err
            .matches("] Error: ")
            .count(),
        2
    );
}

#[test]
fn flags_set_up_the_session() {
    let folder = Folder::new();
    assert_eq!(
        folder.run(&["--unicode", "-e", "\\x: Top. x"]).ok(),
        "(λx: ⊤. x) : ⊤ → ⊤\n"
    );
    assert_eq!(
        folder
            .run(&[
                "--effects",
                "state",
                "--set",
                "steps=7",
                "-e",
                ":reset",
                "-e",
                ":set steps",
                "-e",
                ":effects"
            ])
            .ok(),
        "steps 7\nstate\nT = StateT Store Identity\n"
    );
    folder
        .run(&["--no-prelude", "-e", "not true"])
        .fails(1, "[unbound]");
    assert!(
        folder
            .run(&["--color", "always", "-e", ":trace 1 + 2"])
            .ok()
            .contains("\x1b[")
    );
    assert!(
        folder
            .run(&["completions", "bash"])
            .ok()
            .contains("--no-prelude")
    );
}

#[test]
fn json_has_one_object_for_each_entry() {
    let ran = Folder::new().feed(&["--json"], "print \"a\\\"\"; [1]\n1 + \"é\"");
    let records: Vec<Value> = ran
        .out
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    let results = json!([{"kind": "output", "text": "a\""}, {"kind": "value", "value": "[1]", "type": "T Int"}]);
    let first = json!({
        "format": 1,
        "file": "<stdin>",
        "line": 1,
        "column": 1,
        "entry": "print \"a\\\"\"; [1]",
        "ok": true,
        "results": results,
        "diagnostics": [],
    });
    assert_eq!((ran.status, records.len(), &records[0]), (1, 2, &first));
    let place = ["code", "line", "column", "end_column"]
        .map(|field| records[1]["diagnostics"][0][field].clone());
    assert_eq!(place, [json!("mismatch"), json!(2), json!(5), json!(8)]);
}

#[test]
fn control_characters_never_reach_the_terminal_in_a_diagnostic() {
    let ran = piped("\"\x1b[2J\x07\" + 1 \x1b]0;title\x07\n:load \x1b[31m\n\"\u{202e}\" 1");
    assert!(
        ran.status == 1 && !ran.err.contains(['\x1b', '\x07', '\u{202e}']),
        "{ran:?}"
    );
}

#[test]
fn exports_keep_text_as_text() {
    let folder = Folder::new();
    let trace = r#":trace print "</pre><script>\\input{x} $_% \" &""#;
    for ending in ["tex", "dot", "html", "json"] {
        folder
            .feed(
                &[],
                format!(
                    ":export a.{ending} {trace}\n:export a.{ending} {trace}\n:export b.{ending} :derive [1] \
                     : T Top\n:export c.{ending} :graph 1 + 2"
                ),
            )
            .ok();
    }
    assert!(
        !folder.read("a.tex").contains("\\input") && folder.read("b.tex").contains("\\BinaryInfC")
    );
    assert!(
        folder.read("a.html").contains("&lt;/pre&gt;&lt;script&gt;")
            && folder.read("a.html").matches("<script>").count() == 1
    );
    assert!(
        folder
            .read("a.dot")
            .contains(r#"\\\\input{x} $_% \\\" &amp;\""#)
            && folder.read("c.dot").contains("p0_0 -> p0_1")
    );
    let exported: Value = serde_json::from_str(&folder.read("b.json")).unwrap();
    assert_eq!(
        exported["results"][0]["nodes"][0],
        json!({"rule": "T-Sub", "judgement": "|- [1] : T Top", "fails": false, "premises": [1, 3]})
    );
    folder
        .write("thesis.tex", "mine")
        .feed(&[], ":export thesis.tex :trace 1")
        .fails(1, "is not an earlier export");
    assert_eq!(folder.read("thesis.tex"), "mine");
}

#[cfg(unix)]
#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let ran = Folder::new()
        .shell(r#""$0" -e 'while [true] (println "y")' | head -n 1; exit ${PIPESTATUS[0]}"#);
    assert_eq!(ran.ok(), "y\n");
}

#[test]
fn check_accepts_and_refuses_what_run_does() {
    let sources = [
        (":step 1 + 2\nend\nback\nquit\n1", 0),
        (":lab functions\ndef f (p: Point) = p", 0),
        (":coherence 1 : Nonsense", 1),
        (":check 1 + 2 ~> nonsense", 1),
    ];
    for (source, status) in sources {
        let folder = Folder::new();
        folder.write("a.mog", source);
        assert_eq!(
            ["run", "check"].map(|call| folder.run(&[call, "a.mog"]).status),
            [status; 2],
            "{source}"
        );
    }
}
