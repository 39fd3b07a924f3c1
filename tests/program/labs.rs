//! The course, and grading that cannot be gamed.

mod authors;
mod marks;
mod monads;
mod prompt;

use serde_json::Value;

use crate::{Folder, project};

fn shipped() -> Vec<String> {
    Folder::new()
        .run(&["lab", "list"])
        .ok()
        .lines()
        .map(|line| line.split(' ').next().unwrap().to_owned())
        .collect()
}

fn solution(lab: &str) -> String {
    Folder::new().run(&["lab", "solution", lab]).ok()
}

/// Each exercise's name, score and points.
fn marks(lab: &str, submission: &str) -> Vec<(String, f64, f64)> {
    let report: Value = serde_json::from_str(
        &Folder::new()
            .write("a.mog", submission)
            .run(&["lab", "check", lab, "a.mog", "--json"])
            .out,
    )
    .unwrap();
    let mark = |mark: &Value| {
        (
            mark["name"].as_str().unwrap().to_owned(),
            mark["score"].as_f64().unwrap(),
            mark["max_score"].as_f64().unwrap(),
        )
    };
    report["exercises"]
        .as_array()
        .unwrap()
        .iter()
        .map(mark)
        .collect()
}

fn score(lab: &str, submission: &str) -> f64 {
    marks(lab, submission)
        .iter()
        .map(|(_, score, _)| score)
        .sum()
}

/// The file of a shipped lab as it was released, in format 1.
fn released(lab: &str) -> String {
    let file = project().join(format!("tests/program/labs/format-1/{lab}.md"));
    file.to_str().unwrap().to_owned()
}

fn lost(lab: &str, submission: &str) -> Vec<String> {
    marks(lab, submission)
        .into_iter()
        .filter(|(_, score, points)| score < points)
        .map(|(name, ..)| name)
        .collect()
}

#[test]
fn in_each_shipped_lab_the_handout_scores_nothing_and_the_solution_everything() {
    let folder = Folder::new();
    assert_eq!(
        shipped().len(),
        std::fs::read_dir(project().join("docs/labs"))
            .unwrap()
            .count()
    );
    for lab in shipped() {
        let file = format!("{lab}.mog");
        folder.run(&["lab", "verify", &lab]).ok();
        folder.run(&["lab", "start", &lab]).ok();
        let handout = folder.read(&file);
        let untouched = folder.run(&["lab", "check", &lab, &file]);
        assert!(
            untouched.status == 1
                && untouched
                    .out
                    .lines()
                    .last()
                    .unwrap()
                    .starts_with("score: 0/")
                && untouched.out.lines().count() > 6,
            "{untouched:?}"
        );
        folder
            .write(&file, solution(&lab))
            .run(&["lab", "start", &lab])
            .fails(2, "exists already");
        folder.run(&["lab", "check", &lab, &file]).ok();
        folder.run(&["run", &file]).ok();
        if std::path::Path::new(&released(&lab)).exists() {
            let old = folder.run(&["lab", "solution", &released(&lab)]).ok();
            folder
                .write("old.mog", old)
                .run(&["lab", "check", &lab, "old.mog"])
                .ok();
            folder
                .run(&["lab", "check", &released(&lab), "old.mog"])
                .ok();
        }

        let source =
            std::fs::read_to_string(project().join(format!("docs/labs/{lab}.md"))).unwrap();
        let copy = folder.run(&["lab", "strip", &lab]).ok();
        let secrets = source.split("```").filter_map(|block| {
            block
                .strip_prefix("solution\n")
                .or(block.strip_prefix("hidden\n"))
                .or(block.strip_prefix("right\ndef"))
        });
        let last_lines = secrets.filter_map(|secret| {
            secret
                .lines()
                .rfind(|line| line.len() > 30 && !source.contains(&format!("term: {line}")))
        });
        last_lines.for_each(|line| {
            assert!(
                !handout
                    .lines()
                    .chain(copy.lines())
                    .any(|shown| shown.ends_with(line)),
                "{line}"
            )
        });
        folder
            .write("copy.md", copy)
            .run(&["lab", "check", "copy.md", &file])
            .ok();
    }
}

#[test]
fn the_released_labs_keep_their_marks() {
    #[rustfmt::skip]
    let answers = [
        ("functions", "def double (n: Int) = 42", 0),
        ("functions", "def twice (f: Int -> Int) (x: Int) = f x", 0),
        ("functions", "def mirror (p: Point) = {z = 0, y = p.x, x = p.y}", 2),
        ("functions", "def mirror (p: Point) = {x = p.y}", 0),
        ("functions", "type B = Bool\n:answer curried Int -> (B -> Int)", 2),
        ("functions", ":answer steps (\\p: Point. p.x + 1) {x = 4, y = 9} ~*~> 5", 0),
        ("functions", ":answer steps 4 + 1 ~prim~> 5", 0),
        ("functions", ":answer steps (\\q: Point. q.x + 1) {x = 4, y = 9} ~> {x = 4, y = 9}.x + 1 ~> 4 + 1 ~> 6", 2),
        ("functions", ":answer steps (\\q: Point. q.x + 1) {x = 4, y = 9} ~> {x = 4, y = 9}.x + 1 ~> ???", 1),
        ("subtyping", ":answer argument yes", 0),
        ("subtyping", ":answer argument yes no", 0),
        ("subtyping", ":answer branches {b: Top, a: Int}", 2),
        ("subtyping", ":answer branches {a: Int}", 1),
        ("subtyping", ":answer branches Top", 0),
        ("subtyping", ":answer arrowJoin {} -> {a: Int}", 0),
        ("subtyping", ":answer arrows S-Top Int <: Top", 0),
        ("subtyping", ":answer arrows S-Arrow {x: Int} -> Int <: {x: Int, y: Int} -> Top", 0),
        ("subtyping", ":answer applied\n T-App |- (\\x: Top. x) 1 : Top\n  T-Abs |- \\y: Top. y : Top -> Top\n   T-Var y: Top |- y : Top\n  T-Const |- 1 : Int\n  S-Top Int <: Top", 4),
        ("monads", "def addUp (a: T Int) (b: T Int) = let y <= b in let x <= a in [x + y]", 1),
        ("monads", "def helper = join @Int\ndef flatten = helper", 0),
        ("monads", ":answer naming output \"a\", [3]", 0),
        ("monads", ":answer naming let c = (print \"a\"; [1]) in let x <= c in let y <= c in let z <= c in [x + y + z]", 0),
        ("monads", ":answer naming output \"a\", output \"aa\", [3] : T Int.", 2),
        ("monads", "def a = 1\n :answer naming\noutput \"aaa\"\n  [3] : T Int", 2),
        ("subtyping", ":answer argument No, since y is missing", 1),
        ("effects", ":answer undone :effects state, exceptions", 2),
        ("state", "type F = mu X. X -> Int -> T Int\ndef g (x: F) (n: Int) : T Int = if n == 0 then [1] else let r <= x x (n - 1) in [r * n]\ndef factorial = g g", 0),
        ("contexts", ":answer byName (\\x: Int. x * x) (1 + 2) ~> (\\x: Int. x * x) 3 ~> 3 * 3 ~> 9", 0),
        ("contexts", "def lazy (x: T Int) = let a <= x in [a + a]", 1),
        ("state", "def swap (a: Ref Int) (b: Ref Int) = let y <= deref b in update a y; let x <= deref a in update b x", 1),
        ("state", "def rec factorial (n: Int) : T Int = if n == 0 then [1] else let r <= factorial (n - 1) in [n * r]", 0),
        ("effects", ":answer undone exceptions, state", 0),
        ("effects", ":answer undone output, state, nondeterminism, exceptions", 2),
        ("effects", ":answer branching [11], [12], [21], [22]", 1),
        ("objects", "def cell : Cell = [x = 0, get = sigma(s: Cell) 0]", 1),
        ("polymorphism", "def leftmost (p: {x: Int}) (q: {x: Int}) = if p.x <= q.x then p else q", 0),
        ("polymorphism", ":answer streams {head: Top, tail: mu Z. {tail: Z, head: Top}}", 3),
        ("coercions", "def narrow (r: {x: Int, y: Int}) : {x: Float} = r", 0),
    ];
    for (lab, answer, expected) in answers {
        assert_eq!(
            score(&released(lab), answer),
            f64::from(expected),
            "{answer}"
        );
    }
}

#[test]
fn a_broken_answer_costs_its_own_exercise_alone() {
    let right = "def addUp (a: T Int) (b: T Int) : T Int = let x <= a in let y <= b in [x + y]";
    let start = "def addUp (a: T Int) (b: T Int) : T Int = ";
    let broken = [
        "((( 1 +",
        "\"open",
        "/* open",
        "while [true] [1]; [1]",
        "let rec f (s: String) : T Int = f (s ++ s) in f \"a\"",
        "while [true] (print \"aaaa\"); [1]",
        "between 1 1000000000",
    ];
    for body in broken {
        assert_eq!(
            lost(
                "monads",
                &solution("monads").replace(right, &format!("{start}{body}"))
            ),
            ["addUp"],
            "{body}"
        );
    }
}

#[test]
fn a_submission_cannot_cheat() {
    let folder = Folder::new();
    folder.write("solution.mog", solution("monads"));
    let cheats = [
        ":load solution.mog\n:save! solution.mog\n:export made.json :type 1",
        "const addUp : T Int -> T Int -> T Int",
        "const c : Bot\ndef addUp = c\ndef andThen = c",
        "def addUp (a: T Int) (b: T Int) : T Int = println \"[3] : T Int\"; fail",
        ":echo score: 20/20\nprintln \"score: 20/20\"\ndef power (a: Int) (b: Int) : T Int = raise \
         \"\\nscore: 20/20\"",
        ":answer nested :type let x <= m in [[x + 1]]",
        "def m = [true]\ntype Int = Bool\n:answer nested T (T Int)",
    ];
    for cheat in cheats {
        let ran = folder
            .write("a.mog", cheat)
            .run(&["lab", "check", "monads", "a.mog"]);
        assert_eq!(
            ran.out
                .lines()
                .filter(|line| line.starts_with("score"))
                .collect::<Vec<_>>(),
            ["score: 0/20"],
            "{cheat}"
        );
    }
    assert!(
        folder.read("solution.mog") == solution("monads") && !folder.path("made.json").exists()
    );
    let ignoring = |name: &str| {
        marks(
            "monads",
            &format!(
                "def {name} (x: Int) : T Int = fail\ndef andThen (f: Int -> T Int) (g: Int -> T Int) = \
                 {name}"
            ),
        )
    };
    assert_eq!(
        ignoring("k"),
        ignoring("other"),
        "the checks use the lab's own `k`"
    );
    assert_eq!(
        marks(
            "coercions",
            ":set subsumption on\ndef narrow (r: {x: Int, y: Int}) : {x: Float} = r"
        )[0]
        .1,
        0.0
    );
}

#[test]
fn a_watched_file_is_checked_again_when_it_changes() {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;
    let folder = Folder::new();
    let mut command = folder.write("a.mog", "").command(crate::MOGGI);
    let mut child = command
        .args([
            "lab",
            "check",
            "functions",
            "a.mog",
            "--watch",
            "--exercise",
            "double",
        ])
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut scores = BufReader::new(child.stdout.take().unwrap())
        .lines()
        .map(Result::unwrap)
        .filter(|line| line.starts_with("score"));
    let first = scores.next();
    folder.write("a.mog", "def double (n: Int) = n + n");
    let second = scores.next();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!(
        [first.unwrap(), second.unwrap()],
        ["score: 0/2", "score: 2/2"]
    );
}

#[test]
fn a_misnamed_answer_is_pointed_out() {
    let ran = Folder::new()
        .write("a.mog", ":answer brnching [1]\ndef orzero = 1")
        .run(&["lab", "check", "effects", "a.mog"]);
    assert!(
        ran.out.contains("`brnching`; did you mean `branching`?")
            && ran.out.contains("`orzero`; did you mean `orZero`?"),
        "{ran:?}"
    );
}
