//! Definitions, references, renaming, symbols and semantic tokens.

use serde_json::{Value, json};

use super::{Editor, applied, covered, list, offset, string};

/// The text with a `^` before each of the locations.
fn pointed(text: &str, locations: &[Value]) -> String {
    let mut shown = text.to_owned();
    for location in locations.iter().rev() {
        shown.insert(offset(text, &location["range"]["start"]), '^');
    }
    shown
}

#[test]
fn a_name_leads_to_its_own_binder() {
    let mut editor = Editor::new();
    for text in [
        "def x = 1\ndef ^x = 2\ndef x = $x",
        "def x = 1\n\\^x: Int. let x = $x in x",
        "let rec f (n: Int) : T Int = $g n and ^g (n: Int) : T Int = f n in 1",
        "case (1, 2) of (a, ^b) => $b",
        "try [\"\"] catch ^e => [$e]",
        "let (a, ^b) <= [(1, 2)]\n$b",
        "type X = Int\ndef f @^X (x: $X) = x",
        "type ^X = Int\n:sub (forall X. X) <: $X",
        "def ^broken (x: Int) = x + )\n$broken 1",
        "type P = {^x: Int}\ndef f (p: P) = p.$x",
        "type S = <^On | Off>\ndef f (s: S) = case s of $On => 1 | Off => 0",
        ":lang ml\nclass Same a { ^same : a -> a -> Bool }\ninstance Same Int { $same = \\x. \\y. true }",
        ":lang objects\n[m = sigma(^s: [m(): Int]) $s.m]",
        "effect E { ^ask : T Int }\n\\ask: Int. try [1] catch { $ask k => k 1 }",
        "monad Id A = A where { unit a = a, ^bind m f = f m }\nId.$bind",
        ":lang cbn\ndef ^one = 1\n$one",
    ] {
        editor.open(&text.replace('^', ""));
        let found = editor.ask("definition");
        assert_eq!(pointed(&editor.text, &[found]), text.replace('$', ""));
    }
}

/// A link stands in for a network drive of Windows, whose letter is not in a canonical path either.
#[cfg(unix)]
#[test]
fn a_closed_file_is_named_under_the_editors_own_folder() {
    let folder = crate::Folder::new();
    folder.write("real/library.mog", "def two = 2");
    std::os::unix::fs::symlink("real", folder.path("link")).unwrap();
    let root = format!("{}/link", super::uri_of_folder(&folder.path("")));
    let mut connection = super::Connection::start(&mut folder.command(crate::MOGGI));
    connection.request("initialize", json!({"capabilities": {}, "rootUri": root}));
    let found = connection.request("workspace/symbol", json!({"query": "two"}));
    assert_eq!(
        found["result"][0]["location"]["uri"],
        format!("{root}/library.mog")
    );
}

#[cfg(windows)]
#[test]
fn a_buffer_counts_before_the_disk_however_its_drive_and_name_are_spelt() {
    let mut editor = Editor::new();
    editor.folder.write("My Work/Library.mog", "");
    let uri = editor.uri_of("My%20Work/Library.mog");
    for spelling in [uri.to_lowercase(), uri.replace("%3A", ":")] {
        editor.connection.open(&spelling, 1, "def two = 2");
        assert!(editor.open(":load my work\\LIBRARY.mog\r\n$two").is_empty());
        assert_eq!(editor.ask("definition")["uri"], spelling);
        let closed = json!({"textDocument": {"uri": spelling}});
        editor.connection.notify("textDocument/didClose", closed);
    }
}

#[test]
fn a_name_leads_into_a_loaded_file_and_the_prelude() {
    let mut editor = Editor::new();
    let library = "-- 😀\r\ndef one = 1 ;; def two = 2\r\n";
    editor.folder.write("sub/library.mog", library);
    editor.open(":load sub/library.mog\n$two");
    let found = editor.ask("definition");
    assert_eq!(found["uri"], editor.uri_of("sub/library.mog"));
    assert_eq!(covered(library, &found["range"]), "two");

    editor.open(":load sub/$library.mog");
    assert_eq!(
        editor.ask("definition")["uri"],
        editor.uri_of("sub/library.mog")
    );

    editor.open("$foldl");
    let found = editor.ask("definition");
    let copy = editor.folder.read(
        string(&found["uri"])
            .strip_prefix(&editor.uri_of(""))
            .unwrap(),
    );
    assert_eq!(copy, include_str!("../../../prelude/list.mog"));
    assert_eq!(covered(&copy, &found["range"]), "foldl");
}

#[test]
fn references_are_those_of_one_meaning() {
    let mut editor = Editor::new();
    let text =
        "def ^a = 1\n{a = ^$a}.a + (\\a: Int. a) ^a\n:info ^a\n:answer one ^a ~> 1\ndef a = ^a\na";
    editor.open(&text.replace('^', ""));
    for method in ["references", "documentHighlight"] {
        let found = editor.ask(method);
        assert_eq!(pointed(&editor.text, list(&found)), text.replace('$', ""));
    }
}

/// The new text, or the reason for refusing.
fn renamed(editor: &mut Editor, text: &str, name: &str) -> Result<String, String> {
    editor.open(text);
    let response = editor.request("rename", json!({"newName": name}));
    match response["error"]["message"].as_str() {
        Some(reason) => Err(reason.into()),
        None => Ok(applied(
            &editor.text,
            &response["result"]["changes"][&editor.uri],
        )),
    }
}

#[test]
fn renaming_changes_every_use_and_no_other() {
    let mut editor = Editor::new();
    for (text, name, expected) in [
        (
            "\\$x: Int. (x, \\x: Int. x, \"x\")",
            "y",
            "\\y: Int. (y, \\x: Int. x, \"x\")",
        ),
        (
            "def $a = 1\n\\y: Int. y\na",
            "y",
            "def y = 1\n\\y: Int. y\ny",
        ),
        ("\\{$a}: {a: Int}. a", "b", "\\{a = b}: {a: Int}. b"),
        ("\\{a}: {$a: Int}. a", "b", "\\{b = a}: {b: Int}. a"),
        ("type $A = <A>\nA as A", "B", "type B = <A>\nA as B"),
        (
            "monad $M A = A where { unit a = a, bind m f = f m }\nM.([M.unit 1])\n:laws M",
            "N",
            "monad N A = A where { unit a = a, bind m f = f m }\nN.([N.unit 1])\n:laws N",
        ),
        ("case $On of On => 1", "Up", "case Up of Up => 1"),
        ("def $a = 1\ndef b = a + (", "c", "def c = 1\ndef b = c + ("),
        ("def $x = 1\r\n𝑥 + x", "é", "def é = 1\r\né + é"),
        (
            ":lang ml\ndef f (x: $a) : a = x",
            "b",
            ":lang ml\ndef f (x: b) : b = x",
        ),
    ] {
        assert_eq!(renamed(&mut editor, text, name).as_deref(), Ok(expected));
    }
}

#[test]
fn renaming_never_captures() {
    let mut editor = Editor::new();
    for (text, name, reason) in [
        ("\\$x: Int. \\y: Int. x", "y", "capture"),
        ("\\x: Int. \\$y: Int. x", "x", "capture"),
        ("def $a = 1\ndef b = 2\na", "b", "capture"),
        ("def $a (n: Int) = n\nabs 1", "abs", "capture"),
        ("\\$x: Int. unbound", "unbound", "capture"),
        ("/\\$X. \\x: Int. x", "Int", "capture"),
        ("def $a = 1\ndef a = 2\na'old1", "b", "new errors"),
        ("{$a = 1, b = 2}", "b", "in use"),
        ("$Some 1", "Just", "not declared"),
        ("$sum", "total", "not declared"),
        ("def $a = 1", "in", "no keyword"),
        ("def $a = 1", "B", "small letter"),
        ("def $a = 1", "b c", "one word"),
    ] {
        let refusal = renamed(&mut editor, text, name).unwrap_err();
        assert!(refusal.contains(reason), "{text}: {refusal}");
    }
}

#[test]
fn renaming_reaches_the_files_that_load_this_one() {
    let mut editor = Editor::new();
    let user = ":load ../main.mog\n\\m: Int. n + m";
    editor
        .folder
        .write("sub/user.mog", user)
        .write("stranger.mog", ":lang ml\ndef n = 2\nn");
    editor.open("def $n = 1");
    let changes = &editor.request("rename", json!({"newName": "k"}))["result"]["changes"];
    assert_eq!(changes.as_object().unwrap().len(), 2);
    assert!(applied(user, &changes[editor.uri_of("sub/user.mog")]).ends_with("k + m"));
    assert!(
        renamed(&mut editor, "def $n = 1", "m")
            .unwrap_err()
            .contains("user.mog:2")
    );
}

#[test]
fn symbols_are_the_declarations() {
    let nested =
        json!({"textDocument": {"documentSymbol": {"hierarchicalDocumentSymbolSupport": true}}});
    let mut editor = Editor::with(&[], nested);
    editor.folder.write("other.mog", "def farAway = 1");
    editor
        .open("type P = Int\ndef f (p: P) = let q = p in q\nconst c : P\n1\ndef broken : Bool = (");
    let symbols = editor.ask("documentSymbol");
    let shown = |symbol: &Value| {
        let name = covered(&editor.text, &symbol["selectionRange"]);
        format!("{name} {} {}", symbol["kind"], string(&symbol["detail"]))
    };
    let shown: Vec<_> = list(&symbols).iter().map(shown).collect();
    assert_eq!(
        shown,
        [
            "P 23 type P = Int",
            "f 12 P -> P",
            "c 14 P",
            "broken 14 Bool"
        ]
    );

    let found = editor
        .connection
        .request("workspace/symbol", json!({"query": "away"}));
    assert_eq!(
        found["result"][0]["location"]["uri"],
        editor.uri_of("other.mog")
    );
}

#[test]
fn semantic_tokens_tell_names_apart() {
    let mut editor = Editor::new();
    editor.open("/* 😀\r\n*/ def f @X (p: {a: X}) = Some (id p.a, \"😀\", 1) -- end\r\n:type f");
    let data: Vec<u64> =
        serde_json::from_value(editor.ask("semanticTokens/full")["data"].clone()).unwrap();
    let types = "function variable parameter type typeParameter property enumMember keyword macro number \
                 string operator comment";
    let mut line = 0;
    let mut column = 0;
    let mut shown = Vec::new();
    for token in data.chunks(5) {
        line += token[0];
        column = token[1] + if token[0] == 0 { column } else { 0 };
        let at = |character| json!({"line": line, "character": character});
        let range = json!({"start": at(column), "end": at(column + token[2])});
        let kind = types.split(' ').nth(token[3] as usize).unwrap();
        shown.push(format!(
            "{} {kind} {}",
            covered(&editor.text, &range),
            token[4]
        ));
    }
    assert_eq!(
        shown.join(", "),
        "/* 😀 comment 0, */ comment 0, def keyword 0, f function 1, X typeParameter 1, p parameter 1, \
         a property 0, X typeParameter 0, Some enumMember 0, id function 2, p parameter 0, a property 0, \
         \"😀\" string 0, 1 number 0, -- end comment 0, :type macro 0, f function 0"
    );
}
