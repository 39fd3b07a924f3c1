//! Hover, inlay hints and completion.

use serde_json::json;

use super::{Editor, applied, list, offset, string};

#[test]
fn hover_gives_the_strong_type_of_a_name_a_term_or_a_selection() {
    let mut editor = Editor::new();
    for (text, expected) in [
        ("def f (x: Int) = $x", "x : Int"),
        ("def rec $f (n: Int) : T Int = f n", "f : Int -> T Int"),
        ("\\(a, $b): Int * Bool. a", "b : Bool"),
        ("def f (x: Int) = x $< 1", "x < 1 : Bool"),
        ("def f (x: Int) = $show x $++ \"!\"", "show x : String"),
        ("def r = {a = 1}\nr.$a", "r.a : Int"),
        ("$[1, 2.0]", "[1, 2.0] : List Float"),
        ("try [1] catch e => $[2]", "[2] : T Int"),
        ("let $r <= new 1", "r : Ref Int"),
        ("def a = 1\ndef a = $a == 1", "a : Int"),
        (":equal n: Int |- $n === n", "n : Int"),
        ("def f (x: Int) = nope $x", "x : Int"),
        ("def f (x: Int) = if ($x +", "x : Int"),
        ("def f (x: Int) : Bool = 1\n$f", "f : Int -> Bool"),
        ("1 -- $one", ""),
        (":lang ml\ndef f x y = (x, $y, x + 1)", "y : a"),
        (":lang ml\nlet $i = \\x. x in i 1", "i : forall a. a -> a"),
        (":lang ml\ndef f x = (nope, 1 + true, $x + 1)", "x : Int"),
        (
            ":lang objects\nlet a = nope + true in let b = 1 in $b",
            "b : Int",
        ),
        (
            "effect E { ask : T Int }\ntry ask catch { ask $k => k 1 }",
            "k : Int -> T Int",
        ),
        (
            "monad Id A = A where { unit a = a, bind m f = $f m }",
            "f : A -> Id B",
        ),
        (
            "monad Id A = A where { unit a = a, bind m f = f m }\nId.(let n <= [1] in [$n])",
            "n : Int",
        ),
        (":lang cbv\n$deref (new 1)$ + 1", "deref (new 1) : Int"),
        (":lang cbn\ndef f (x: Int) = $x + true", "x : Int"),
        (
            ":lang objects\n[m = sigma(s: [m(): Int]) $s.m]",
            "s : [m(): Int]",
        ),
    ] {
        assert_eq!(editor.hover(text), expected, "{text}");
    }
}

#[test]
fn hover_explains_what_was_inferred() {
    let mut editor = Editor::new();
    for (text, expected) in [
        (
            "-- Adds one.\ndef next (n: Int) = n + 1\n$next 1",
            "next : Int -> Int\n\nAdds one.",
        ),
        (
            "def f (x: $Option Int) = x",
            "type Option A = <None | Some: A>\n\nA value that",
        ),
        (
            "$new 1",
            "Inferred type arguments:\n@Int\n\nWith them:\nInt -> T (Ref Int)",
        ),
        (
            "def f @X (x: X) = $id (x, x)",
            "Inferred type arguments:\n@(X * X)",
        ),
        (":lang ml\n$id true", "Inferred type arguments:\n@Bool"),
        (
            "(\\r: {a: Int}. r) ${a = 1, b = 2}",
            "Subsumption:\n{a: Int, b: Int} <: {a: Int}",
        ),
        ("def half : Float = $1", "Subsumption:\nInt <: Float"),
        (
            ":lang objects\n$[a = 1, b = 2] as [a: Int]",
            "[a: Int, b: Int] <: [a: Int]",
        ),
        (
            "def f (x: Bool) (x: Int) : T Int = let y <= [\"\"] in $???",
            "??? : T Int\n\nIn scope:\nx : Int\ny : String",
        ),
        (
            ":lang ml\ndef f x = x + $???",
            "??? : Int\n\nIn scope:\nx : Int",
        ),
        (":$sub Int <: Top", "whether A is a subtype of B"),
    ] {
        let hover = editor.hover(text);
        assert!(hover.contains(expected), "{text}: {hover}");
    }
    for text in ["(\\n: Int. n) $1", "(\\n: Int. n) $true"] {
        assert!(!editor.hover(text).contains("Subsumption"), "{text}");
    }
}

#[test]
fn a_comment_is_no_markup() {
    let capabilities = json!({"textDocument": {"hover": {"contentFormat": ["markdown"]}}});
    let mut editor = Editor::with(&[], capabilities);
    assert_eq!(
        editor.hover("-- <b> ![a](b) `<A>`\ndef $a = 1"),
        "```moggi\na : Int\n```\n\n\\<b\\> !\\[a\\](b) `<A>`"
    );
    assert_eq!(
        editor.hover("$\"```\""),
        "````moggi\n\"```\" : String\n````"
    );
}

#[test]
fn hints_stand_where_the_types_could_be_written() {
    let mut editor = Editor::new();
    for (text, expected) in [
        (
            "$def f (n: Int) = let r <= new n in map (\\x. x < 1) [n,]$\ndef unseen = 1",
            "def f (n: Int) : T (List Bool) = let r: Ref Int <= new @Int n in \
             map @Int @Bool (\\x: Int. x < 1) [n,]\ndef unseen = 1",
        ),
        (
            "$:lang ml\ndef f x = id x + 1$",
            ":lang ml\ndef f x: Int : Int = id x + 1",
        ),
        (
            "$def a : Int = 1\ndef b = nope$",
            "def a : Int = 1\ndef b = nope",
        ),
    ] {
        editor.open(text);
        let mut shown = editor.text.clone();
        for hint in list(&editor.ask("inlayHint")).iter().rev() {
            let space = if hint["paddingLeft"] == true { " " } else { "" };
            let label = format!("{space}{}", string(&hint["label"]));
            shown.insert_str(offset(&editor.text, &hint["position"]), &label);
        }
        assert_eq!(shown, expected);
    }
}

fn completions(editor: &mut Editor, text: &str) -> Vec<String> {
    editor.open(text);
    let completions = editor.ask("completion");
    let labels = list(&completions["items"])
        .iter()
        .map(|item| string(&item["label"]).into());
    labels.collect()
}

#[test]
fn completion_offers_just_the_members_of_a_known_type() {
    let mut editor = Editor::new();
    for (text, expected) in [
        ("def r = {a = 1, b = {c = 2}}\nr.$", &["a", "b"][..]),
        ("def f (r: {a: {c: Int}}) = (1 + r.a.$", &["c"]),
        ("def f @(X <: {a: Int}) (r: X) = let q = r.$ in 1", &["a"]),
        ("def f : {a: Int, b: Int} = {$}", &["a", "b"]),
        ("def f (o: Option Int) = case o of $", &["None", "Some"]),
        (
            "def f (o: Option (<A | B>)) = case o of None => 1 | Some $",
            &["A", "B"],
        ),
        ("def f : <Up | Down> = U$", &["Up", "Down"]),
        (":lang objects\nlet o = [a = 1] in o.$", &["a"]),
        (":lang cbv\n(deref (new {a = 1})).$", &["a"]),
        (
            "monad Id A = A where { unit a = a, bind m f = f m }\nId.$",
            &["unit", "bind"],
        ),
        (":set strategy n$", &["name"]),
        ("1 -- su$", &[]),
        ("\"su$\"", &[]),
        ("def su$", &[]),
    ] {
        assert_eq!(completions(&mut editor, text), expected, "{text}");
    }
}

#[test]
fn completion_offers_the_names_in_scope_nearest_first() {
    let mut editor = Editor::new();
    editor.folder.write("library.mog", "def loaded = 1");
    let text = ":load library.mog\ndef failed = nope\ndef f (x: Int) =\n  \
                let y = (\\gone: Int. 1) 2 in $\ndef later = 2";
    let names = completions(&mut editor, text);
    assert_eq!(names[..4], ["y", "x", "failed", "loaded"]);
    let has = |name: &str| names.iter().any(|offered| offered == name);
    assert!(has("foldl") && has("case") && !has("gone") && !has("later") && !has("f"));

    assert_eq!(
        completions(&mut editor, "type Mine = Int\ndef f @X (x: $")[..2],
        ["X", "Mine"]
    );
    assert_eq!(
        completions(&mut editor, ":lang ml\ndef f arg = a$")[0],
        "arg"
    );
    assert_eq!(completions(&mut editor, "def first = 1\n\n$")[0], "first");
}

#[test]
fn completion_replaces_what_was_typed() {
    let mut editor = Editor::new();
    for (text, label, expected) in [
        ("(\"😀\", \\lam$)", "\\lambda", "(\"😀\", λ)"),
        ("1\n:ty$", ":type", "1\n:type"),
        ("λx: Int. sho$ x", "show", "λx: Int. show x"),
    ] {
        editor.open(text);
        let completions = editor.ask("completion");
        let item = list(&completions["items"])
            .iter()
            .find(|item| item["label"] == label);
        assert_eq!(
            applied(&editor.text, &json!([item.unwrap()["textEdit"]])),
            expected
        );
    }
    editor.open("\\x: Int.$");
    let by_dot = json!({"context": {"triggerKind": 2, "triggerCharacter": "."}});
    assert_eq!(
        editor.request("completion", by_dot)["result"]["items"],
        json!([])
    );
}
