//! Answers are judged by what they do and mean. The shipped labs hold many more, which `verify` runs.

use super::{released, score};
use crate::Folder;

fn feedback(lab: &str, answer: &str) -> String {
    Folder::new()
        .write("a.mog", answer)
        .run(&["lab", "check", lab, "a.mog"])
        .out
}

#[test]
fn format_2_mends_the_marks_that_format_1_keeps() {
    #[rustfmt::skip]
    let answers = [
        ("state", "def bump (r: Ref Int) : T Int = let n <= deref r in update r (n + 1); [5]", 2.0, 0.0),
        ("polymorphism", "def leftmost @(X <: {x: Int}) (p: X) (q: X) = if abs p.x <= abs q.x then p else q", 3.0, 1.5),
        ("polymorphism", "def leftmost @(X <: {x: Int}) (p: X) (q: X) = p", 2.0, 0.0),
        ("monads", "def andThen (f: Int -> T Int) (g: Int -> T Int) = k", 3.0, 0.0),
        ("subtyping", ":answer arrowJoin Bot -> Top", 2.0, 0.0),
        ("subtyping", ":answer width yes because no field is lost", 0.0, 1.0),
        ("subtyping", ":answer width yes, no", 1.0, 0.0),
        ("functions", "def mirror (p: Point) : Point = if p.x == p.y then p else {x = p.y, y = p.x}", 1.0, 2.0),
        ("functions", "def double (n: Int) = if n == 123456 then 0 else n + n", 2.0, 1.0),
        ("functions", ":answer steps {y = 9, x = 4}.x + 1 ~> 4 + 1 ~> 5", 0.0, 3.0),
        ("state", ":answer aliasing [{2 = 1, 1 = 5}]", 0.0, 2.0),
        ("monads", ":answer naming prints \"aaa\", then gives [3]", 0.0, 2.0),
        ("monads", ":answer naming output \"aaa\", [1 + 1 + 1]", 1.0, 1.0),
    ];
    for (lab, answer, old, new) in answers {
        assert_eq!(
            [score(&released(lab), answer), score(lab, answer)],
            [old, new],
            "{answer}"
        );
    }
}

#[test]
fn a_wrong_answer_is_told_why_and_not_the_solution() {
    #[rustfmt::skip]
    let answers = [
        ("functions", "def double (n: Int) = n * n", "> double 1\n      expected: 2\n      got:      1\n", "2 * n"),
        ("functions", "def twiceIt (n: Int) = n + n\ndef double = twiceIt", "2/2", "did you mean"),
        ("functions", ":answer steps ~beta~> 4 + 1", "it takes 2 steps", "9}.x + 1"),
        ("subtyping", ":answer branches {a: Int, b: Int}", "in field `b`", "Top"),
        ("subtyping", ":answer branches a record", "the answer is a type", "b: Top"),
        ("effects", ":answer branching [11], [22]", "something else happens before `[22]`", "[12]"),
        ("subtyping", ":answer arrows\n S-Arrow {x: Int} -> Int <: {x: Int, y: Int} -> Top\n  S-Top Top <: Int\n  S-RcdWidth {x: Int, y: Int} <: {x: Int}", "`Top <: Int` of `S-Arrow` is the wrong way round", "S-Top Int"),
    ];
    for (lab, answer, told, untold) in answers {
        let text = feedback(lab, answer);
        assert!(text.contains(told) && !text.contains(untold), "{text}");
    }
}

#[test]
fn a_ban_on_recursion_cannot_be_dodged() {
    let folder = Folder::new();
    folder.write(
        "count.md",
        "```lab\nformat: 2\n```\n```exercise\nname: count\nkind: term\ntype: List Int -> T Int\nwithout: fix\n```\n\
         ```solution\ndef count (l: List Int) = length l\n```\n",
    );
    let lab = folder.path("count.md");
    let dodges = [
        "def count (l: List Int) = let rec go (m: List Int) : Int = case m of [] => 0 | _ :: r => 1 + go r in [go l]",
        "def rec go (m: List Int) : Int = case m of [] => 0 | _ :: r => 1 + go r\ndef count (l: List Int) = [go l]",
        "type F = mu X. X * List Int -> T Int\n\
         def go : F = \\(f, m). case m of [] => [0] | _ :: r => let n <= f (f, r) in [n + 1]\n\
         def count (l: List Int) = go (go, l)",
    ];
    for dodge in dodges {
        let text = feedback(lab.to_str().unwrap(), dodge);
        assert!(text.contains("without `fix`"), "{text}");
    }
    assert_eq!(
        score(
            lab.to_str().unwrap(),
            "def count = foldl (\\(n: Int) (_: Int). n + 1) 0"
        ),
        1.0
    );
}

#[test]
fn only_equal_programs_share_their_marks() {
    let folder = Folder::new();
    for (student, body) in ["n + n", "n + 1", "n * n", "n + n"].iter().enumerate() {
        let text = format!("def help (n: Int) = {body}\ndef double = help");
        for copy in 0..4 {
            folder.write(&format!("class/{student}{copy}.mog"), &text);
        }
    }
    let csv = folder
        .run(&["lab", "grade", "functions", "class", "--csv"])
        .out;
    for (student, score) in [2, 0, 0, 2].iter().enumerate() {
        let has_score = |copy| {
            csv.lines().any(|row| {
                row.starts_with(&format!("{student}{copy}"))
                    && row.contains(&format!(",{score},18,"))
            })
        };
        assert!((0..4).all(has_score), "{csv}");
    }
}
