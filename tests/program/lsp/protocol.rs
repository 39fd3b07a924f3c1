//! The life of the server, and what must not end it.

use serde_json::{Value, json};

use super::connection::{Connection, framed};
use super::{Editor, list, position};
use crate::{Folder, MOGGI};

fn error_code(response: &Value) -> i64 {
    response["error"]["code"]
        .as_i64()
        .unwrap_or_else(|| panic!("no error: {response}"))
}

#[test]
fn the_server_starts_shuts_down_and_exits() {
    let folder = Folder::new();
    let mut connection = Connection::start(&mut folder.command(MOGGI));
    assert_eq!(
        error_code(&connection.request("shutdown", Value::Null)),
        -32002
    );
    assert_eq!(
        error_code(&connection.request("initialize", json!(7))),
        -32602
    );
    let started = connection.request("initialize", json!({"capabilities": {}}));
    assert_eq!(started["result"]["capabilities"]["hoverProvider"], true);
    assert_eq!(
        connection.request("shutdown", Value::Null).get("result"),
        Some(&Value::Null)
    );
    assert_eq!(
        error_code(&connection.request("workspace/symbol", json!({"query": ""}))),
        -32600
    );
    connection.notify("exit", Value::Null);
    assert_eq!(connection.server.wait().unwrap().code(), Some(0));

    assert_eq!(
        folder
            .feed(&["lsp", "--stdio"], "Content-Length: 9\r\n\r\n{")
            .status,
        1
    );
}

#[test]
fn a_malformed_message_gets_an_error_and_the_next_an_answer() {
    let mut editor = Editor::new();
    for (bytes, code) in [
        (framed("{not json").into_bytes(), -32700),
        (framed("").into_bytes(), -32700),
        (framed(&"[".repeat(100_000)).into_bytes(), -32700),
        (b"Content-Length: 2\r\n\r\n\xff\xfe".to_vec(), -32700),
        (b"Content-Length: many\r\n\r\n{}".to_vec(), -32700),
        (b"Content-Length: 99999999999999\r\n\r\n{}".to_vec(), -32700),
        (
            format!("noise\n\n{}{}", "x".repeat(5000), framed("[]")).into_bytes(),
            -32600,
        ),
        (
            framed(r#"{"id": null, "method": "shutdown"}"#).into_bytes(),
            -32600,
        ),
    ] {
        editor.connection.write(bytes);
        assert_eq!(error_code(&editor.connection.response(&Value::Null)), code);
        assert_eq!(editor.hover("$1"), "1 : Int");
    }
    let connection = &mut editor.connection;
    assert_eq!(
        error_code(&connection.request("no/such", Value::Null)),
        -32601
    );
    assert_eq!(
        error_code(&connection.request("textDocument/hover", json!([]))),
        -32602
    );
    let closed = json!({"textDocument": {"uri": "file:///closed.mog"}});
    assert_eq!(
        error_code(&connection.request("textDocument/codeLens", closed)),
        -32602
    );
    connection.notify("textDocument/didChange", json!({"textDocument": 1}));
    connection.notify("$/cancelRequest", json!({"id": 12345}));
    connection.write(framed(r#"{"id": 77, "result": null}"#));
    let far = json!({"position": {"line": u32::MAX, "character": u32::MAX}, "range": null});
    assert!(editor.request("hover", far).get("result").is_some());
}

#[test]
fn half_of_a_surrogate_pair_is_one_unit() {
    let mut editor = Editor::new();
    let text = r#"(\"\ud83d \ud83d\ude00 \\\\ud83d\", nope)"#;
    let item =
        format!(r#"{{"uri": "untitled:1", "languageId": "", "version": 1, "text": "{text}"}}"#);
    let message =
        format!(r#"{{"method": "textDocument/didOpen", "params": {{"textDocument": {item}}}}}"#);
    editor.connection.write(framed(&message));
    let found = editor.connection.diagnostics("untitled:1", 1);
    assert_eq!(found[0]["range"]["start"]["character"], 17);
}

#[test]
fn a_cancelled_request_ends_and_the_next_is_answered() {
    let mut editor = Editor::with(&["--timeout", "3600"], json!({}));
    // Without the cancellation, these would take a budget each.
    editor
        .open(&("def rec spin (n: Int) : T Int = spin n\n".to_owned() + &"spin $0\n".repeat(5000)));
    let last = list(&editor.ask("codeLens")).last().unwrap()["command"].clone();
    let running = editor
        .connection
        .send("workspace/executeCommand", last.clone());
    let waiting = editor.connection.send("workspace/executeCommand", last);
    for id in [&waiting, &running] {
        editor
            .connection
            .notify("$/cancelRequest", json!({"id": id}));
    }
    for id in [&waiting, &running] {
        assert_eq!(error_code(&editor.connection.response(id)), -32800);
    }
    assert_eq!(editor.hover("$1"), "1 : Int");
}

const QUESTIONS: [&str; 10] = [
    "hover",
    "completion",
    "definition",
    "references",
    "documentHighlight",
    "documentSymbol",
    "semanticTokens/full",
    "inlayHint",
    "codeAction",
    "codeLens",
];

#[test]
fn an_input_at_a_limit_is_answered() {
    let mut editor = Editor::with(&["--timeout", "3600"], json!({}));
    let nested = |depth| format!("{}$1{}", "[".repeat(depth), "]".repeat(depth));
    assert_eq!(editor.open(&nested(20_001))[0]["code"], "limit");
    for text in [
        nested(20_001),
        nested(1500),
        format!("let x = 1 in {}$x", "let x = x in ".repeat(2000)),
        format!(":set memory 1 KiB\n{}", nested(50)),
        format!(":set input 5\n:set print 1\n{}", nested(50)),
        format!("def f = {}$", "(if ".repeat(200)),
        "\0\u{1b}$\u{202e} \"".into(),
        "1\n  /* $never closed".into(),
        "$".into(),
    ] {
        editor.open(&text);
        for method in QUESTIONS {
            editor.ask(method);
        }
    }
}

/// Each prefix is a text that someone has had on the screen.
#[test]
fn every_question_is_answered_while_a_program_is_typed() {
    let text = "type S = <A | B: {x: Int}>\r\ndef rec f @X (s: S) : T Int = case s of A => [1] | B {x} => \
                let r <= new x in (λy. [y]) \"é😀\".1\n:check f A ~> 1\n:lang ml\nclass C a { m : a }\n\
                :lang objects\n[m = sigma(s: []) s.m := 1]";
    let mut editor = Editor::new();
    for (end, _) in text.char_indices() {
        editor.open(&format!("${}$", &text[..end]));
        editor.ask("inlayHint");
        editor.selection["start"] = position(&text[..end]);
        for method in QUESTIONS {
            editor.ask(method);
        }
    }
}
