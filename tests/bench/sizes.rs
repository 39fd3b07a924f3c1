//! Long programs and large terms.

use crate::{Bench, repeated};

pub fn rows(bench: &Bench) {
    terms(bench);
    coverage(bench);
}

fn terms(bench: &Bench) {
    bench.growth("100,000 definitions", 100_000, |count| {
        format!(
            "def d0 = 0\n{}d{count}",
            repeated(count, |n| format!("def d{n} = d{} + 1\n", n - 1))
        )
    });
    bench.growth(
        "a record of 100,000 fields against its reversed type",
        100_000,
        |count| {
            format!(
                "({{{}}} as {{{}}}).f1",
                repeated(count, |n| format!("f{n} = {n}, ")),
                repeated(count, |n| format!("f{}: Int, ", count + 1 - n))
            )
        },
    );
    for (name, sign, [open, close]) in [("`let =`", "=", ["", ""]), ("`let <=`", "<=", ["[", "]"])]
    {
        bench.growth(&format!("a chain of 100,000 {name}"), 100_000, |count| {
            format!(
                "let x0 = 0 in\n{}[x{count} + x0]",
                repeated(count, |n| format!(
                    "let x{n} {sign} {open}x{} + 1{close} in\n",
                    n - 1
                ))
            )
        });
    }
    bench.growth("recursion a million deep", 1_000_000, |count| {
        format!(
            "def rec down (n: Int) : T Int = if n == 0 then [0] else let r <= down (n - 1) in [r + 1]\ndown \
             {count}"
        )
    });
    bench.growth(
        "a chain of 100,000 polymorphic `let`s in `ml`",
        100_000,
        |count| {
            format!(
                ":lang ml\nlet f0 = \\x. x in\n{}f{count} 1",
                repeated(count, |n| format!("let f{n} = \\x. f{} x in\n", n - 1))
            )
        },
    );
}

fn coverage(bench: &Bench) {
    bench.growth(
        "coverage of 100 arms, over a pair of variants with 100 tags",
        100,
        |count| {
            let tags: Vec<_> = (1..=count).map(|n| format!("C{n}")).collect();
            let arms = repeated(count, |n| format!("(C{n}, C{n}) => {n} | "));
            format!(
                "type V = <{}>\ndef f (p: V * V) : Int = case p of {arms}_ => 0",
                tags.join(" | ")
            )
        },
    );
    // Trying both values of each field in turn would take exponential time.
    bench.growth(
        "coverage of 100 arms, each testing two of 200 Booleans",
        100,
        |count| {
            let fields = repeated(count, |n| format!("a{n}: Bool, b{n}: Bool, "));
            let arms = repeated(count, |n| format!("{{a{n} = true, b{n} = true}} => {n} | "));
            format!("def f (r: {{{fields}}}) : Int = case r of {arms}_ => 0")
        },
    );
}
