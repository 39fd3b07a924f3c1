//! Writing a lab, and the slips that `verify` must catch.

use super::{released, score};
use crate::{Folder, Ran, project};

/// The example of the teacher's guide.
fn newest() -> String {
    let guide = std::fs::read_to_string(project().join("docs/teaching.md")).unwrap();
    guide
        .split("````")
        .nth(1)
        .unwrap()
        .trim_start_matches("markdown")
        .into()
}

/// That of the released guide.
fn oldest() -> String {
    std::fs::read_to_string(released("pairs")).unwrap()
}

fn call(verb: &str, lab: &str) -> Ran {
    Folder::new()
        .write("pairs.md", lab)
        .run(&["lab", verb, "pairs.md"])
}

#[test]
fn an_author_is_told_what_is_wrong() {
    call("verify", &oldest().replace('\n', "\r\n")).ok();
    #[rustfmt::skip]
    let slips = [
        ("= (p.2, p.1)", "= p", 1, "got:      (1, 2) : Pair"),
        ("p === \\p", "p === \\p", 0, "flip: 2 checks (1 hidden)"),
        ("flip (flip p)", "flip p", 1, "> :equal \\p: Pair. flip p"),
        ("format: 1", "format: 3", 2, "needs a newer moggi"),
        ("```solution", "```soluton", 2, "is it `solution`?"),
        ("```hidden", "```moggi hidden", 2, "would be handed out"),
        ("```hidden", "<details>\n```hidden", 2, "would be handed out"),
        ("```hidden", "    ```hidden", 2, "would be handed out"),
        ("```hidden", "```tests", 1, "never run"),
        ("```hidden", "```", 1, "never run"),
        ("points: 2", "points: 1,5", 1, "is read as 15"),
        ("points: 2", "pionts: 2", 2, "`pionts`"),
        ("points: 2", "compare: on", 2, "needs `format: 2`"),
        ("\nequal\n", "\nequal\n> flip (3, 4)\n", 1, "checks nothing"),
        ("type: Pair ->", "type: Piar ->", 1, "fault in its `type:` line"),
        ("format: 1", "format: 1\nvisibility: later", 2, "after_due_date"),
        ("Int * Int", "Int * Nat", 2, "`Nat` is not defined"),
    ];
    for (old, new, status, words) in slips {
        let ran = call("verify", &oldest().replace(old, new));
        assert!(
            ran.status == status && (ran.out.contains(words) || ran.err.contains(words)),
            "{new}: {ran:?}"
        );
    }
}

#[test]
fn students_get_no_secret() {
    let lab = oldest()
        .replace("```hidden", "```tests")
        .replace("Prose is", "<!-- a note -->Prose is");
    let copy = call("strip", &lab).fails(0, "never run");
    assert!(!copy.contains(":equal") && !copy.contains("note"), "{copy}");
    assert!(!call("strip", &newest()).ok().contains("def "));
}

#[test]
fn weak_checks_are_shown_by_wrong_answers_and_mutants() {
    let lab = |keys: &str, rest: &str| {
        format!(
            "```lab\nformat: 2\n```\n```exercise\nname: square\nkind: term\ntype: Int -> Int\n{keys}```\n\
             ```solution\ndef square (n: Int) = n * n\n```\n{rest}"
        )
    };
    let check = "```check\n> square 2\n4 : Int\n```\n";
    let wrong = format!("{check}```wrong\ndef square (n: Int) = n + n\n```\n");
    assert!(!call("verify", &lab("", &wrong)).ok().contains("survives"));
    let off = "compare: off\n";
    assert!(
        call("verify", &lab(off, &wrong))
            .fails(1, "")
            .contains("full marks for a wrong answer")
    );
    let text = call("verify", &lab(off, check)).ok();
    assert!(
        text.contains("`+` for `*`") && text.contains("> square 1"),
        "{text}"
    );
    assert!(
        call("verify", &lab(off, ""))
            .fails(1, "")
            .contains("has no checks")
    );
    assert!(
        call("verify", &lab("assume: \\n: Int. false\n", ""))
            .fails(1, "")
            .contains("no arguments")
    );
    assert!(
        call("verify", &lab("assume: \\b: Bool. b\n", ""))
            .fails(1, "")
            .contains("`assume` must")
    );
}

#[test]
fn checks_have_weights_and_messages_and_an_exam_keeps_quiet() {
    let lab = |keys: &str| {
        format!(
            "```lab\nformat: 2\n{keys}\n```\n```exercise\nname: size\nkind: term\ntype: Int -> Int\npoints: 2.5\n```\n\
             ```check\nweight: 4\n> size 2\n2 : Int\n```\n```solution\ndef size = abs\n```\n\
             ```hidden\nmessage: Mind the sign.\n> size (-2)\n2 : Int\n```\n"
        )
    };
    let answer = "def size (n: Int) = n";
    let folder = Folder::new();
    folder
        .write("off.md", lab("compare: off"))
        .write("exam.md", lab("feedback: exam"))
        .write("a.mog", answer);
    assert_eq!(score(folder.path("off.md").to_str().unwrap(), answer), 2.0);
    let text = folder.run(&["lab", "check", "exam.md", "a.mog"]).out;
    assert!(
        text.contains("1/2.5") && text.contains("Mind the sign.") && !text.contains("expected"),
        "{text}"
    );
    folder
        .feed(&[], ":lab exam.md\n:lab solution")
        .fails(1, "an exam");
}
