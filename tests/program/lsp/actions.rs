//! Quick fixes, and the commands behind the lenses.

use serde_json::{Value, json};

use super::{Editor, applied, list, string};

fn fixed(editor: &mut Editor, text: &str, title: &str) -> String {
    editor.open(text);
    let actions = editor.ask("codeAction");
    let action = list(&actions)
        .iter()
        .find(|action| string(&action["title"]).contains(title));
    let action = action.unwrap_or_else(|| panic!("{text}: {actions}"));
    applied(&editor.text, &action["edit"]["changes"][&editor.uri])
}

#[test]
fn the_edit_of_a_help_is_a_quick_fix() {
    let mut editor = Editor::new();
    let text = fixed(&mut editor, "1\r\n(\"😀\",\r\n len$ght [1,])", "`length`");
    assert_eq!(text, "1\r\n(\"😀\",\r\n length [1,])");
}

#[test]
fn missing_arms_are_filled_in() {
    let mut editor = Editor::new();
    for (text, added) in [
        ("\\o: Option Int. $case o of None => 1", " | Some _ => ???"),
        ("\\o: List Int. $case o of", " [] => ??? | _ :: _ => ???"),
        ("\\n: Int. $case n of 0 => 1", " | _ => ???"),
        (
            "\\o: <A | B: Int | C>.\r\n  $case o of\r\n  | A => 1",
            "\r\n  | B _ => ???\r\n  | C => ???",
        ),
        (
            "\\p: Bool * Option Int. $case p of (true, Some 1) => 1",
            " | (false, _) => ??? | (true, None) => ??? | (true, Some _) => ???",
        ),
        (":lang ml\ndef f l = $case l of [] => 1", " | _ :: _ => ???"),
        (
            ":lang cbn\n\\b: Bool. $case b of true => 1",
            " | false => ???",
        ),
    ] {
        let text = fixed(&mut editor, text, "missing arms");
        assert_eq!(text, editor.text.clone() + added);
        assert!(
            editor.open(&text).iter().all(|each| each["code"] == "hole"),
            "{text}"
        );
    }
    assert_eq!(
        fixed(
            &mut editor,
            "\\b: Bool. $case b of true => case 1 of _ => 2",
            "missing arms"
        ),
        "\\b: Bool. case b of true => (case 1 of _ => 2) | false => ???"
    );
    editor.open("def f (b: Bool) = $case b of _ => 1");
    assert_eq!(editor.ask("codeAction"), json!([]));
}

fn lenses(editor: &mut Editor) -> Vec<Value> {
    let lenses = editor.ask("codeLens");
    list(&lenses)
        .iter()
        .map(|lens| lens["command"].clone())
        .collect()
}

fn titles(editor: &mut Editor) -> Vec<String> {
    lenses(editor)
        .iter()
        .map(|lens| string(&lens["title"]).into())
        .collect()
}

fn execute(editor: &mut Editor, command: &Value) -> String {
    let response = editor
        .connection
        .request("workspace/executeCommand", command.clone());
    string(&response["result"]).into()
}

#[test]
fn a_lens_runs_its_entry_after_those_above_it() {
    let mut editor = Editor::new();
    editor.open("def n = 2\nlet r <= new 1\n:save saved.mog\nprint \"a\"; update r n\nderef r");
    assert_eq!(titles(&mut editor), ["Run", "Run", "Trace", "Run", "Trace"]);
    let commands = lenses(&mut editor);
    assert_eq!(execute(&mut editor, &commands[3]), "[2] : T Int");
    let shown = editor
        .connection
        .take(|message| message["method"] == "window/showMessage");
    assert_eq!(shown["params"]["message"], "[2] : T Int");
    assert_eq!(titles(&mut editor)[3], "[2] : T Int");
    assert!(execute(&mut editor, &commands[4]).contains("\n~deref~> [2]"));
    assert!(!editor.folder.path("saved.mog").exists());

    editor
        .connection
        .change(&editor.uri, 9, json!([{"text": editor.text}]));
    assert_eq!(titles(&mut editor)[3], "Run");
}

#[test]
fn a_run_ends_at_its_budget() {
    let mut editor = Editor::with(&["--timeout", "3600"], json!({}));
    editor.open("def rec spin (n: Int) : T Int = spin n\nspin 0");
    let run = lenses(&mut editor).remove(0);
    assert!(execute(&mut editor, &run).starts_with("[limit] Error: the `budget`"));
}

#[test]
fn an_editor_without_lenses_has_the_commands_as_actions() {
    let mut editor = Editor::new();
    editor.open("$1 + 2$ < 4");
    let actions = editor.ask("codeAction");
    let outputs: Vec<_> = list(&actions)
        .iter()
        .map(|each| execute(&mut editor, each))
        .collect();
    assert_eq!([&outputs[0], &outputs[2]], ["true : Bool", "1 + 2 : Int"]);
}

#[test]
fn a_handout_has_a_mark_for_each_exercise() {
    let mut editor = Editor::new();
    let solved = editor.folder.run(&["lab", "solution", "subtyping"]).ok();
    assert!(editor.open(&solved).is_empty());
    let commands = lenses(&mut editor);
    assert!(
        commands.len() > 3
            && commands
                .iter()
                .all(|each| each["title"] == "Check the exercise")
    );
    assert!(execute(&mut editor, &commands[1]).starts_with("2. "));
    assert!(
        titles(&mut editor)
            .iter()
            .all(|title| title.contains(" ok"))
    );

    editor.folder.run(&["lab", "start", "subtyping"]).ok();
    editor.open(&editor.folder.read("subtyping.mog"));
    let first = lenses(&mut editor).remove(0);
    assert!(execute(&mut editor, &first).contains(": 0/"));
}

#[test]
fn an_answer_that_is_a_monad_can_be_checked_too() {
    let mut editor = Editor::new();
    let solved = editor.folder.run(&["lab", "solution", "laws"]).ok();
    assert!(solved.contains("\nmonad "));
    editor.open(&solved);
    let exercises = solved.matches("-- Exercise ").count();
    assert_eq!(lenses(&mut editor).len(), exercises);
}
