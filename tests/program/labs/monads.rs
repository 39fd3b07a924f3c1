//! Answers that are, or that use, `effect` and `monad` declarations.

use crate::{Folder, piped};

const WRITER: &str = "monad Writer A = A * String where";

fn feedback(lab: &str, exercise: &str, answer: &str) -> String {
    let arguments = ["lab", "check", lab, "a.mog", "--exercise", exercise];
    Folder::new().write("a.mog", answer).run(&arguments).out
}

#[test]
fn a_broken_monad_is_told_just_the_laws_that_it_breaks() {
    let joining = |text: &str| format!("bind (a, s) f = let (b, t) = f a in (b, {text})");
    for (bind, broken) in [
        (joining("s"), vec!["left identity"]),
        (joining("t"), vec!["right identity"]),
        (
            joining("if s == t then s else s ++ t"),
            vec!["associativity"],
        ),
        // A monad, but not the one that was asked for.
        (joining("t ++ s"), vec![]),
    ] {
        let answer = format!("{WRITER} {{ unit a = (a, \"\"), {bind} }}");
        let printed = feedback("laws", "Writer", &answer);
        let named: Vec<_> = printed
            .lines()
            .filter_map(|line| {
                line.trim()
                    .strip_prefix("this breaks the law of ")?
                    .strip_suffix(':')
            })
            .collect();
        assert_eq!(named, broken, "{printed}");
        assert!(!printed.contains("3/3"), "{printed}");
    }
}

#[test]
fn a_monad_must_have_the_type_that_is_asked_for() {
    for answer in [
        "monad Writer A = A where { unit a = a, bind m f = f m }",
        "monad Writer S A = A * String where { unit a = (a, \"\"), bind m f = f m.1 }",
        "type Writer A = A * String",
    ] {
        let printed = feedback("laws", "Writer", answer);
        assert!(
            printed.contains(&format!("expected `{WRITER}")),
            "{printed}"
        );
    }
}

#[test]
fn a_missing_bracket_costs_one_monad_and_the_prompt_marks_the_next() {
    let answers = "monad Reader R A = R -> A where { unit a = (\n\
                   monad Maybe A = Option A where { unit a = Some a, bind m f = andThen m f }\n";
    assert!(feedback("laws", "Maybe", answers).contains("Maybe: 2/2"));
    let ran = piped(&format!(":lab laws\n{answers}"));
    assert!(ran.out.contains("Maybe: 2/2"), "{ran:?}");
}

#[test]
fn an_answer_may_declare_an_effect_but_cannot_replace_a_given_one() {
    let product = "effect Stop { stop : T Bot }\n\
                   def product (list: List Int) = try multiply stop list catch { stop _ => [0] }";
    assert!(feedback("handlers", "product", product).contains("3/3"));
    let answering = "effect Ask { ask : T Int, other : T Int }\n\
                     def answering (n: Int) (t: T Int) = try t catch { ask k => k n }";
    assert!(feedback("handlers", "answering", answering).contains("unhandled ask"));
}
