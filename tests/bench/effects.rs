//! What the store, handlers and the machine cost as a run gets long or its context deep.

use crate::Bench;

const TICK: &str = "effect Tick { tick : T {} }";
const RESUMING: &str = "catch { tick k => k {} }";

pub fn rows(bench: &Bench) {
    store(bench);
    handlers(bench);
    machine(bench);
}

/// Defines `nest`, which runs `innermost` under as many frames as its argument says.
fn nest(innermost: &str) -> String {
    format!(
        "def rec nest (n: Int) : T {{}} = if n == 0 then {innermost} else let r <= nest (n - 1) in [{{}}]"
    )
}

fn store(bench: &Bench) {
    bench.growth("`counter`, 100 million times", 100_000_000, |count| {
        include_str!("programs/counter.mog").replace("10000000", &count.to_string())
    });
    bench.growth(
        "10 million cells, allocated and dropped",
        10_000_000,
        |count| format!("repeat {count} (new 0)"),
    );
    for (undoing, action) in [
        ("backtracking", "choose (update r 1; fail) [{}]"),
        ("`try`", "try (update r 1; raise \"\") catch _ => [{}]"),
    ] {
        bench.row(&format!("{undoing} over 100,000 cells"), || {
            let [few, many] = bench.added_seconds([100, 100_000], 200_000, |cells, rounds| {
                format!(
                    ":effects state, exceptions, nondeterminism\n\
                     let ns <= range 1 {cells} in let rs <= traverse (\\n: Int. new n) ns in \
                     let r <= new 0 in repeat {rounds} ({action}); length rs"
                )
            });
            format!("{:.1} times the time over 100", many / few)
        });
    }
}

fn handlers(bench: &Bench) {
    const OPERATIONS: usize = 1_000_000;
    for (clause, handler) in [
        ("resumes last", RESUMING),
        ("goes on after resuming", "catch { tick k => k {}; [{}] }"),
    ] {
        let work = format!("an operation under 10 and 100,000 frames, whose handler {clause}");
        bench.row(&work, || {
            let seconds = bench.added_seconds([10, 100_000], OPERATIONS, |frames, rounds| {
                let nest = nest(&format!("repeat {rounds} tick"));
                format!("{TICK}\n{nest}\ntry nest {frames} {handler}")
            });
            let [shallow, deep] = seconds.map(|seconds| seconds * 1e9 / OPERATIONS as f64);
            format!("{shallow:.0} and {deep:.0} ns")
        });
    }
    bench.growth(
        "10 million operations, whose handler resumes last",
        10_000_000,
        |count| format!("{TICK}\ntry repeat {count} tick {RESUMING}"),
    );
}

fn machine(bench: &Bench) {
    const ROUNDS: usize = 400_000;
    // A round of `spin` is fix, prim, beta, prim and if.
    const STEPS: usize = 5 * ROUNDS;
    const SPIN: &str = "def rec spin (n: Int) : T {} = if n == 0 then [{}] else spin (n - 1)";
    bench.row("`:count` under 10 and 100,000 frames", || {
        let seconds = bench.added_seconds([10, 100_000], ROUNDS, |frames, rounds| {
            let nest = nest(&format!("spin {rounds}"));
            format!("{SPIN}\n{nest}\n:count nest {frames}")
        });
        let [shallow, deep] = seconds.map(|seconds| STEPS as f64 / seconds / 1e6);
        format!("{shallow:.1} and {deep:.1} million steps a second")
    });
}
