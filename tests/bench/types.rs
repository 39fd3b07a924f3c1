//! Types that are far larger as trees than as written, and recursive types.

use crate::{Bench, repeated};

pub fn rows(bench: &Bench) {
    aliases(bench);
    lets(bench);
    recursive(bench);
}

/// `function (function (... innermost))`
fn nested(count: usize, function: &str, innermost: &str) -> String {
    format!(
        "{}{innermost}{}",
        format!("{function} (").repeat(count),
        ")".repeat(count)
    )
}

/// A subtyping and a join, between the types that `doubled` builds around three records.
fn questions(doubled: impl Fn(&str) -> String) -> String {
    let [a, b, c] = ["{a: Int, c: Int}", "{b: Int, c: Int}", "{c: Top}"].map(doubled);
    format!(
        ":sub {a} <: {c}\n:type let f = \\a: {a}. \\b: {b}. (if true then a else b) as {c} in 0"
    )
}

fn aliases(bench: &Bench) {
    bench.growth("subtyping and joins, doubled 10,000 times by aliases", 10_000, |count| {
        let doubled = |name| repeated(count, move |n| format!("type {name}{n} = {name}{0} * {name}{0}\n", n - 1));
        format!(
            "type A0 = {{a: Int, c: Int}}\ntype B0 = {{b: Int, c: Int}}\ntype C0 = {{c: Top}}\n{}\
             :sub A{count} <: C{count}\n\
             :type \\a: A{count}. \\b: B{count}. (if true then a else b) as C{count}",
            ["A", "B", "C"].map(doubled).concat()
        )
    });
    bench.growth(
        "subtyping and joins, doubled 5,000 times as `D (D ...)`",
        5000,
        |count| {
            format!(
                "type D A = A * A\n{}",
                questions(|record| nested(count, "D", record))
            )
        },
    );
    for body in ["E (A * A)", "E A * E A"] {
        let work = format!("subtyping and joins, doubled by 10,000 aliases `D A = {body}`");
        bench.growth(&work, 10_000, |count| {
            let alias = |n| {
                format!(
                    "type D{n} A = {}\n",
                    body.replace('E', &format!("D{}", n - 1))
                )
            };
            let questions = questions(|record| format!("D{count} {record}"));
            format!("type D0 A = A * A\n{}{questions}", repeated(count, alias))
        });
    }
}

fn lets(bench: &Bench) {
    bench.growth("a join, doubled 10,000 times by `let`", 10_000, |count| {
        let doubled = repeated(count, |n| {
            format!(
                "let a{n} = (a{0}, a{0}) in let b{n} = (b{0}, b{0}) in\n",
                n - 1
            )
        });
        format!(
            ":type let a0 = {{a = 1, c = 1}} in let b0 = {{b = 1, c = 1}} in\n\
             {doubled}let joined = if true then a{count} else b{count} in 0"
        )
    });
    for (language, lambda) in [("core", "/\\A. \\x: A."), ("ml", "\\x.")] {
        let work = format!(
            "a type variable, doubled by 10,000 calls of a polymorphic function in `{language}`"
        );
        bench.growth(&work, 10_000, |count| {
            let calls = repeated(count, |_| "let x = double x in\n".into());
            format!(
                ":lang {language}\nlet double = {lambda} (x, x) in let f = {lambda}\n{calls}0 in 0"
            )
        });
    }
    bench.growth(
        "a type doubled by each of 10,000 polymorphic `let`s",
        10_000,
        |count| {
            let chain = repeated(count, |n| {
                format!("let f{n} = /\\A. \\x: A. f{} (x, x) in\n", n - 1)
            });
            format!(":type let f0 = /\\A. \\x: A. x in\n{chain}0")
        },
    );
}

fn cycles(arrows: usize) -> String {
    format!(
        "type A = mu X. {}X\ntype B = mu Y. {}Y\n",
        "Top -> ".repeat(arrows),
        "Int -> ".repeat(arrows + 1)
    )
}

fn recursive(bench: &Bench) {
    for command in [":sub", ":coercion"] {
        bench.growth(
            &format!("`{command}` on cycles of 1,000 and 1,001 arrows"),
            1000,
            |count| format!("{}{command} A <: B", cycles(count)),
        );
    }
    for (variable, is_outermost) in [("its own", false), ("the outermost", true)] {
        let work = format!(
            "`:sub` under `iso` on 5,000 nested `mu` types, each using {variable} variable"
        );
        bench.growth(&work, 5000, |count| {
            let binders = repeated(count, |n| {
                format!("mu X{n}. X{} * (", if is_outermost { 1 } else { n })
            });
            let ends = ")".repeat(count);
            format!(":set recursion iso\n:sub {binders}Int{ends} <: {binders}Top{ends}")
        });
    }
}
