//! Below a limit things work. Past it the entry is refused, and the next one runs.

use crate::{Folder, Ran, piped};

fn nested(open: &str, inside: &str, close: &str) -> String {
    format!("{}{inside}{}", open.repeat(10_000), close.repeat(10_000))
}

#[test]
fn deep_and_long_terms_go_through_everything() {
    let terms = [
        nested("[", "1 + 1", "]"),
        nested("\\x: Int. ", "x", ""),
        nested("{a = (", "1", ")}"),
        vec!["1"; 200_000].join(" + "),
    ];
    for term in terms {
        let commands = [
            "",
            ":count ",
            ":normal ",
            ":step ",
            ":export a.html :trace ",
            ":export a.tex :derive ",
        ];
        let entries: String = commands
            .iter()
            .map(|command| format!("{command}{term}\n"))
            .collect();
        let ran = Folder::new().feed(&["--set", "steps=2"], entries + ":echo done");
        assert!(
            ran.out.ends_with("done\n")
                && ran.err.matches("Error").count() == ran.err.matches("the limit `steps`").count(),
            "{}",
            ran.err
        );
    }
}

/// Under a cap on memory, where the system has one.
fn capped(entries: &str) -> Ran {
    let folder = Folder::new();
    folder.write("a.mog", format!("let r <= new 0\n{entries}\n:store"));
    #[cfg(target_os = "linux")]
    return folder.shell(r#"ulimit -v 1000000; "$0" run a.mog"#);
    #[cfg(not(target_os = "linux"))]
    folder.run(&["--set", "memory=256MiB", "run", "a.mog"])
}

#[test]
fn each_limit_ends_its_entry_and_changes_nothing() {
    let recursion = |parameter: &str, body: &str, call: &str| {
        format!("def rec f (x: {parameter}) : T Int = {body}\n{call}")
    };
    // A cycle of nine states, of which only the first has the field `mark`.
    let cycle = |onward: &str, still: &str, mark: &str| {
        let state = |n| {
            format!(
                "mu X{n}. {{{mark}: {}, {still}: X{n}, {onward}: ",
                if n == 0 { "Int" } else { "Top" }
            )
        };
        format!(
            "({}X0{})",
            (0..9).map(state).collect::<String>(),
            "}".repeat(9)
        )
    };
    let cases = [
        (
            "memory",
            format!(":meet {}, {}", cycle("a", "b", "p"), cycle("b", "a", "q")),
        ),
        ("nesting", "(".repeat(1_000_000)),
        (
            "depth",
            format!(
                ":set depth 100000\n{}",
                recursion("Int", "let y <= f x in [y]", "update r 1; f 1")
            ),
        ),
        (
            "memory",
            recursion("String", "f (x ++ x)", "update r 1; f \"a\""),
        ),
        ("memory", recursion("List Int", "f (cons 1 x)", "f nil")),
        (
            "memory",
            format!(
                ":set strategy name\n{}",
                recursion("Int", "f (x + 1)", "f 1")
            ),
        ),
        (
            "memory",
            format!(":graph {}", nested("(\\x: Int. x) (", "1", ")")),
        ),
        (
            "memory",
            format!(
                "const c : forall X. {}X{}\n:compile c @Int",
                "Ref (".repeat(50),
                ")".repeat(50)
            ),
        ),
        ("integer", recursion("Int", "f (x * x)", "f 3")),
        (
            "outcomes",
            recursion("Int", "choose [x] (f (x + 1))", "update r 1; f 1"),
        ),
        ("steps", recursion("Int", "f x", ":trace f 1")),
        (
            "input",
            format!(":set input 1 KiB\n{}", vec!["1"; 1000].join(" + ")),
        ),
    ];
    for (limit, entries) in cases {
        let printed = capped(&entries).fails(
            1,
            &format!("[limit] Error: the limit `{limit}` was reached"),
        );
        assert!(printed.ends_with("#0 = 0 : Int\n"), "{limit}");
    }
}

#[test]
fn what_is_too_large_to_print_is_elided() {
    let printed = capped(&format!(
        "let a = 1 in {}a",
        "let a = (a, a) in ".repeat(60)
    ))
    .ok();
    assert!(printed.len() < 3 << 20 && printed.contains("... : "));
    let ran = piped(&format!(
        "{}true{}",
        "1 + ".repeat(25_000),
        " + 1".repeat(100)
    ));
    assert!(
        ran.err.len() < 1000 && ran.err.contains("<stdin>:1:100001 ]"),
        "{}",
        ran.err
    );
}

#[test]
fn a_timeout_ends_evaluating_checking_normalising_and_printing() {
    let doubled = |first: &str, step: &str| format!("{first}{}a", step.repeat(60));
    let arrows = |count| "Int -> ".repeat(count);
    let endless = [
        "while [true] [1]".into(),
        format!(
            ":sub (mu X. {}X) <: (mu Y. {}Y)",
            arrows(20_000),
            arrows(20_001)
        ),
        doubled(
            ":normal let a = \\x: Int. x in ",
            "let a = \\x: Int. a (a x) in ",
        ),
        doubled(":set print 1 GiB\nlet a = 1 in ", "let a = (a, a) in "),
    ];
    for entry in endless {
        assert_eq!(
            Folder::new()
                .feed(&["--timeout", "0.3"], entry + "\n:echo done")
                .fails(1, "the limit `timeout`"),
            "done\n"
        );
    }
}

#[test]
fn dropped_cells_with_large_contents_are_collected() {
    let ran = Folder::new().feed(
        &["--set", "memory=32MiB"],
        "repeat 3000 (let l <= range 1 300 in new l)",
    );
    assert_eq!(ran.ok(), "[{}] : T {}\n");
}

/// Running it remembers that its body is its own name, which the compiler must not follow for ever.
#[test]
fn a_definition_that_has_looped_can_be_mentioned_again() {
    let entries = "def rec a : T Int = id a\na\nif size \"\" == 0 then [1] else a";
    let ran = Folder::new().feed(&["--timeout", "1"], entries);
    assert_eq!(
        ran.fails(1, "the limit `timeout`"),
        "a : T Int\n[1] : T Int\n"
    );
}
