//! Diagnostics: their places, their freshness, and that making them does nothing else.

use serde_json::{Value, json};

use super::{Editor, covered, list, string};
use crate::files_in;

fn codes(diagnostics: &[Value]) -> Vec<&str> {
    diagnostics
        .iter()
        .map(|each| string(&each["code"]))
        .collect()
}

#[test]
fn every_entry_is_checked_and_a_failed_one_causes_no_further_error() {
    let mut editor = Editor::new();
    let found = editor.open("def a : Int = true\ndef b = a + 1\ndef c = (1 +\ndef d = nope\n");
    let errors: Vec<_> = found
        .iter()
        .filter(|each| each["severity"] == 1)
        .cloned()
        .collect();
    assert_eq!(codes(&errors), ["mismatch", "syntax", "unbound"]);
    assert_eq!(covered(&editor.text, &errors[0]["range"]), "true");
    assert_eq!(covered(&editor.text, &errors[2]["range"]), "nope");

    let warnings = editor.open("case true of _ => 1 | false => 2");
    assert_eq!(codes(&warnings), ["unreachable"]);
    assert_eq!(warnings[0]["severity"], 2);
}

#[test]
fn related_places_are_given() {
    let mut editor = Editor::new();
    let found = editor.open("{a = 1,\n b = 2, a = 3}");
    let related = &found[0]["relatedInformation"][0]["location"];
    assert_eq!(
        found[0]["range"]["start"],
        json!({"line": 1, "character": 8})
    );
    assert_eq!(
        related["range"]["start"],
        json!({"line": 0, "character": 1})
    );
    assert_eq!(related["uri"], editor.uri);
}

#[test]
fn places_are_in_utf16_under_every_line_ending() {
    let mut editor = Editor::new();
    for ending in ["\n", "\r\n", "\r"] {
        let text = "\u{feff}def a = \"😀\" ;; def b = λx: Int.\n  -- 𝑥\n\n  (\"😀é\", $x, nope)\n";
        let found = editor.open(&text.replace('\n', ending));
        assert_eq!(
            found[0]["range"]["start"],
            json!({"line": 3, "character": 13})
        );
        assert_eq!(covered(&editor.text, &found[0]["range"]), "nope");
        let binder = editor.ask("definition");
        assert_eq!(
            binder["range"]["start"],
            json!({"line": 0, "character": 26})
        );
    }
}

#[test]
fn changes_are_applied_in_turn_and_clipped() {
    let mut editor = Editor::new();
    assert_eq!(codes(&editor.open("(\"😀\", nope)\r\n2")), ["unbound"]);
    let change = |[line, from, to]: [u32; 3], text| {
        let at = |character| json!({"line": line, "character": character});
        json!({"range": {"start": at(from), "end": at(to)}, "text": text})
    };
    let changes = [
        change([0, 7, 11], "1"),
        change([0, 500, 500], ".1 ++ \"\""),
        change([70, 0, 0], " + other"),
    ];
    editor.connection.change(&editor.uri, 9, json!(changes));
    let found = editor.connection.diagnostics(&editor.uri, 9);
    assert_eq!(codes(&found), ["unbound"]);
    assert_eq!(
        found[0]["range"]["start"],
        json!({"line": 1, "character": 4})
    );

    editor
        .connection
        .change(&editor.uri, 10, json!([{"text": "1"}]));
    assert!(editor.connection.diagnostics(&editor.uri, 10).is_empty());
}

#[test]
fn each_language_is_checked_as_itself() {
    let mut editor = Editor::new();
    for (language, right) in [
        ("ml", "def twice f x = f (f x)"),
        ("cbv", "def n : Int = deref (new 1)"),
        ("cbn", "def n : Int = deref (new 1)"),
        ("objects", "def o = [a = 1].a := 2"),
    ] {
        let found = editor.open(&format!(":lang {language}\n{right}\n1 + true"));
        assert_eq!(codes(&found), ["mismatch"], "{language}");
        assert_eq!(found[0]["range"]["start"]["line"], 2);
    }
}

#[test]
fn an_open_buffer_counts_before_the_disk() {
    let mut editor = Editor::new();
    editor.folder.write("a b/é.mog", "def n = true");
    assert_eq!(codes(&editor.open(":load a b/é.mog\nn + 1")), ["mismatch"]);
    let main = editor.uri.clone();

    editor.open_as("a%20b/%C3%A9.mog", "def n = 1");
    assert!(editor.connection.diagnostics(&main, 1).is_empty());

    editor
        .connection
        .change(&editor.uri, 5, json!([{"text": "\ndef n : Int = nope"}]));
    let found = editor.connection.diagnostics(&main, 1);
    assert_eq!(found[0]["range"]["start"]["line"], 0);
    assert!(string(&found[0]["message"]).starts_with("é.mog:2: `nope`"));
    assert_eq!(
        found[0]["relatedInformation"][0]["location"]["uri"],
        editor.uri
    );

    let closed = json!({"textDocument": {"uri": editor.uri}});
    editor.connection.notify("textDocument/didClose", closed);
    assert_eq!(
        codes(&editor.connection.diagnostics(&main, 1)),
        ["mismatch"]
    );

    editor.folder.write("a b/é.mog", "def n = 2");
    editor
        .connection
        .notify("workspace/didChangeWatchedFiles", json!({"changes": []}));
    assert!(editor.connection.diagnostics(&main, 1).is_empty());
}

#[test]
fn a_load_that_would_not_end_is_an_error() {
    let mut editor = Editor::new();
    assert_eq!(codes(&editor.open(":load main.mog")), ["limit"]);
    for number in 0..40 {
        let load = format!(":load {}.mog\n", number + 1);
        editor
            .folder
            .write(&format!("{number}.mog"), load.repeat(2));
    }
    editor.folder.write("40.mog", "");
    assert!(string(&editor.open(":load 0.mog")[0]["message"]).contains("at most 1000 loads"));
    if cfg!(unix) {
        assert!(string(&editor.open(":load /dev/stdin")[0]["message"]).contains("plain files"));
    }
}

#[test]
fn opening_evaluates_nothing_and_writes_nothing() {
    let mut editor = Editor::new();
    let text = "def rec spin (n: Int) : T Int = spin n\nspin 0\nlet x <= spin 0\n:count spin x\n\
                let y <= raise \"no\"\nprint \"hello\"\n:save! saved.mog\n:export a.tex :trace 1 + 1\n$sum true";
    assert_eq!(codes(&editor.open(text)), ["mismatch"]);
    for method in [
        "hover",
        "codeLens",
        "codeAction",
        "semanticTokens/full",
        "documentSymbol",
    ] {
        assert!(!editor.ask(method).is_null(), "{method}");
    }
    assert_eq!(
        files_in(&editor.folder.path("")),
        Vec::<std::path::PathBuf>::new()
    );
}

#[test]
fn flags_and_settings_count() {
    let mut editor = Editor::with(&["--no-prelude", "--effects", "none"], json!({}));
    let found = editor.open("sum\nnew 1\n:set subsumption off\n1 as Top");
    assert_eq!(codes(&found), ["unbound", "effect-off", "mismatch"]);
    assert!(list(&editor.ask("documentSymbol")).is_empty());
}
