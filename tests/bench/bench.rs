//! `cargo bench` prints the table of `docs/performance.md`. `cargo bench -- WORD` runs the rows with that word.
//! Each time is the least of several runs of a whole process.

#![allow(
    clippy::disallowed_methods,
    clippy::disallowed_macros,
    clippy::disallowed_types
)]

mod editing;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

const MOGGI: &str = env!("CARGO_BIN_EXE_moggi");

#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    megabytes: f64,
}

/// The runs of the commands take turns, so that a slow spell of the machine hits them all.
fn measure<const N: usize>(commands: [&[&str]; N]) -> [Cost; N] {
    let mut best = [Cost {
        seconds: f64::MAX,
        megabytes: f64::MAX,
    }; N];
    let start = Instant::now();
    for _ in (0..200).take_while(|round| *round < 5 || start.elapsed().as_secs() < 3) {
        for (command, best) in commands.iter().zip(&mut best) {
            let began = Instant::now();
            let used = Command::new(command[0])
                .args(&command[1..])
                .stdout(Stdio::null())
                .spawn()
                .and_then(|mut child| child.wait4());
            let used = used.unwrap_or_else(|error| panic!("{}: {error}", command[0]));
            assert!(used.status.success(), "{command:?} failed");
            best.seconds = best.seconds.min(began.elapsed().as_secs_f64());
            best.megabytes = best.megabytes.min(used.rusage.maxrss as f64 / 1e6);
        }
    }
    best
}

struct Bench {
    folder: tempfile::TempDir,
    python: String,
    only: Option<String>,
}

impl Bench {
    fn row(&self, work: &str, target: &str, result: impl FnOnce() -> String) {
        if self.only.as_ref().is_none_or(|word| work.contains(word)) {
            println!("| {work} | {} | {target} |", result());
        }
    }

    fn run<const N: usize>(&self, sources: [String; N]) -> [Cost; N] {
        let paths: [PathBuf; N] =
            std::array::from_fn(|number| self.folder.path().join(format!("{number}.mog")));
        paths
            .iter()
            .zip(sources)
            .for_each(|(path, source)| std::fs::write(path, source).unwrap());
        let commands = paths
            .each_ref()
            .map(|path| [MOGGI, "run", path.to_str().unwrap()]);
        measure(commands.each_ref().map(|command| &command[..]))
    }

    fn against_python(&self, work: &str, target: &str, ours: [&str; 2], theirs: &[&str]) {
        self.row(work, target, || {
            let [ours, theirs] = measure([
                &[MOGGI, ours[0], ours[1]],
                &[&[self.python.as_str()], theirs].concat(),
            ]);
            format!(
                "{:.2} times Python's time ({:.1} ms)",
                ours.seconds / theirs.seconds,
                ours.seconds * 1e3
            )
        });
    }

    fn growth(&self, work: &str, target: &str, size: usize, source: impl Fn(usize) -> String) {
        self.row(work, target, || {
            let [small, large] = self.run([size / 10, size].map(source));
            let ratios = (
                large.seconds / small.seconds,
                large.megabytes / small.megabytes,
            );
            format!(
                "{:.1} times the time, {:.1} times the memory of a tenth ({:.0} ms, {:.0} MB)",
                ratios.0,
                ratios.1,
                large.seconds * 1e3,
                large.megabytes
            )
        });
    }
}

fn repeated(count: usize, piece: impl Fn(usize) -> String) -> String {
    (1..=count).map(piece).collect()
}

fn cycles(arrows: usize) -> String {
    format!(
        "type A = mu X. {}X\ntype B = mu Y. {}Y\n",
        "Top -> ".repeat(arrows),
        "Int -> ".repeat(arrows + 1)
    )
}

fn evaluation(bench: &Bench) {
    let here = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/bench/programs");
    let file = |name: &str| here.join(name).to_string_lossy().into_owned();
    for name in ["fib", "counter", "triples"] {
        bench.against_python(
            &format!("`{name}`"),
            "1.0",
            ["run", &file(&format!("{name}.mog"))],
            &[&file(&format!("{name}.py"))],
        );
    }
    bench.against_python("`moggi -e 1`", "0.5", ["-e", "1"], &["-c", "1"]);
    let counter = std::fs::read_to_string(file("counter.mog")).unwrap();
    bench.growth(
        "`counter`, 100 million times",
        "flat, under 50 MB",
        100_000_000,
        |count| counter.replace("10000000", &count.to_string()),
    );
    bench.growth(
        "10 million cells, allocated and dropped",
        "flat, under 50 MB",
        10_000_000,
        |count| format!("repeat {count} (new 0)"),
    );
    for (undoing, action) in [
        ("backtracking", "choose (update r 1; fail) [{}]"),
        ("`try`", "try (update r 1; raise \"\") catch _ => [{}]"),
    ] {
        bench.row(&format!("{undoing} over 100,000 cells"), "follows the cells changed", || {
            let source = |cells, times| {
                let setup = format!(
                    ":effects state, exceptions, nondeterminism\nlet ns <= range 1 {cells} in let rs <= \
                     traverse (\\n: Int. new n) ns in let r <= new 0 in"
                );
                format!("{setup} repeat {times} ({action}); length rs")
            };
            let costs = bench.run(
                [(100, 0), (100, 200_000), (100_000, 0), (100_000, 200_000)]
                    .map(|(cells, times)| source(cells, times)),
            );
            format!(
                "{:.1} times the time over 100",
                (costs[3].seconds - costs[2].seconds) / (costs[1].seconds - costs[0].seconds)
            )
        });
    }
}

fn machine(bench: &Bench) {
    bench.row("`:count` under 10 and 100,000 frames", "a million steps a second, at any depth", || {
        let source = |frames, loops| {
            let spin = "def rec spin (n: Int) : T Int = if n == 0 then [0] else spin (n - 1)";
            let nest = format!(
                "def rec nest (n: Int) : T Int = if n == 0 then spin {loops} else let r <= nest (n - 1) in \
                 [r]"
            );
            format!("{spin}\n{nest}\n:count nest {frames}")
        };
        let costs = bench.run(
            [(10, 0), (10, 400_000), (100_000, 0), (100_000, 400_000)]
                .map(|(frames, loops)| source(frames, loops)),
        );
        // A round of `spin` is fix, prim, beta, prim and if.
        let [shallow, deep] = [0, 2].map(|at| 2.0 / (costs[at + 1].seconds - costs[at].seconds));
        format!("{shallow:.1} and {deep:.1} million steps a second")
    });
}

fn sizes(bench: &Bench) {
    bench.growth("100,000 definitions", "15", 100_000, |count| {
        format!(
            "def d0 = 0\n{}d{count}",
            repeated(count, |n| format!("def d{n} = d{} + 1\n", n - 1))
        )
    });
    bench.growth(
        "a record of 100,000 fields against its reversed type",
        "15",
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
        bench.growth(
            &format!("a chain of 100,000 {name}"),
            "15",
            100_000,
            |count| {
                format!(
                    "let x0 = 0 in\n{}[x{count} + x0]",
                    repeated(count, |n| format!(
                        "let x{n} {sign} {open}x{} + 1{close} in\n",
                        n - 1
                    ))
                )
            },
        );
    }
    bench.growth("recursion a million deep", "15", 1_000_000, |count| {
        format!(
            "def rec down (n: Int) : T Int = if n == 0 then [0] else let r <= down (n - 1) in [r + 1]\ndown \
             {count}"
        )
    });
    bench.growth(
        "a chain of 100,000 polymorphic `let`s in `ml`",
        "near-linear",
        100_000,
        |count| {
            format!(
                ":lang ml\nlet f0 = \\x. x in\n{}f{count} 1",
                repeated(count, |n| format!("let f{n} = \\x. f{} x in\n", n - 1))
            )
        },
    );
}

fn types(bench: &Bench) {
    bench.growth("subtyping and joins, doubled 1,000 times by aliases", "linear: 10", 1000, |count| {
        let doubled =
            |name| repeated(count, move |n| format!("type {name}{n} = {name}{0} * {name}{0}\n", n - 1));
        let query = format!(
            ":sub A{count} <: C{count}\n:type \\a: A{count}. \\b: B{count}. (if true then a else b) as \
             C{count}"
        );
        format!(
            "type A0 = {{a: Int, c: Int}}\ntype B0 = {{b: Int, c: Int}}\ntype C0 = {{c: Top}}\n{}{query}",
            ["A", "B", "C"].map(doubled).concat()
        )
    });
    bench.growth("the same, doubled by `let`", "linear: 10", 1000, |count| {
        let doubled =
            repeated(count, |n| format!("let a{n} = (a{0}, a{0}) in let b{n} = (b{0}, b{0}) in\n", n - 1));
        format!(
            ":type let a0 = {{a = 1, c = 1}} in let b0 = {{b = 1, c = 1}} in\n{doubled}let joined = if true \
             then a{count} else b{count} in 0"
        )
    });
    bench.growth(
        "`:sub` on cycles of 1,000 and 1,001 arrows",
        "quadratic: 100",
        1000,
        |count| cycles(count) + ":sub A <: B",
    );
    bench.growth("`:coercion` on the same", "quadratic: 100", 1000, |count| {
        cycles(count) + ":coercion A <: B"
    });
}

/// A solution of the lab `monads` that is the student's own in its text, and in its programs too if `variant` is.
fn submission(solution: &str, student: usize, variant: usize) -> String {
    let mut text = solution.replace("rest", &format!("rest{student}"));
    if student.is_multiple_of(10) {
        text = text.replace("power b (n - 1)", "power b n");
    }
    for start in ["let x <= a in", "let inner <=", "let y <= f x", "if n == 0"] {
        text = text.replace(
            start,
            &format!("let unused = {{v{variant} = true}} in {start}"),
        );
    }
    text
}

fn grading(bench: &Bench) {
    let rows = [
        (
            "grading 500 submissions with 47 different programs for each exercise, each tenth with an endless loop",
            47,
        ),
        (
            "grading 500 submissions in which no two programs are alike, each tenth with an endless loop",
            500,
        ),
    ];
    for (work, variants) in rows {
        bench.row(work, "10 s", || {
            let class = bench.folder.path().join(format!("class{variants}"));
            let solution = Command::new(MOGGI)
                .args(["lab", "solution", "monads"])
                .output()
                .unwrap();
            let solution = String::from_utf8(solution.stdout).unwrap();
            std::fs::create_dir(&class).unwrap();
            for student in 0..500 {
                let text = submission(&solution, student, student % variants);
                std::fs::write(class.join(format!("{student}.mog")), text).unwrap();
            }
            let [cost] = measure([&[MOGGI, "lab", "grade", "monads", class.to_str().unwrap()]]);
            format!("{:.1} s", cost.seconds)
        });
    }
}

fn main() {
    let python = std::env::var("PYTHON").unwrap_or("python3".into());
    let bench = Bench {
        folder: tempfile::tempdir().unwrap(),
        python,
        only: std::env::args().skip(1).find(|word| !word.starts_with('-')),
    };
    println!("| work | measured | target |\n| --- | --- | --- |");
    [evaluation, machine, sizes, types, grading, editing::rows]
        .into_iter()
        .for_each(|rows| rows(&bench));
}
