//! `cargo bench --bench bench` prints the tables of `docs/performance.md`, which also says how to choose rows
//! and programs. Each module but `measure` has the rows of one subject.

#![allow(
    clippy::disallowed_methods,
    clippy::disallowed_macros,
    clippy::disallowed_types
)]

mod editing;
mod effects;
mod labs;
mod measure;
mod programs;
mod sizes;
mod types;

use std::sync::LazyLock;

use measure::{Cost, measure};

/// The program to measure.
static MOGGI: LazyLock<String> =
    LazyLock::new(|| std::env::var("MOGGI").unwrap_or(env!("CARGO_BIN_EXE_moggi").into()));

struct Bench {
    folder: tempfile::TempDir,
    /// A row is run if it has one of these words, or if there are none.
    words: Vec<String>,
}

impl Bench {
    fn wants(&self, work: &str) -> bool {
        self.words.is_empty() || self.words.iter().any(|word| work.contains(word))
    }

    fn row(&self, work: &str, result: impl FnOnce() -> String) {
        if self.wants(work) {
            println!("| {work} | {} |", result());
        }
    }

    /// The cost of `moggi run` on each text.
    fn run<const N: usize>(&self, sources: [String; N]) -> [Cost; N] {
        let commands: [_; N] = std::array::from_fn(|number| {
            let path = self.folder.path().join(format!("{number}.mog"));
            std::fs::write(&path, &sources[number]).unwrap();
            measure::command(&[&MOGGI, "run", path.to_str().unwrap()])
        });
        let costs = measure(&commands);
        std::array::from_fn(|number| costs[number].clone())
    }

    /// The seconds that `rounds` of some work add to its setting up, in each of two settings.
    fn added_seconds(
        &self,
        [first, second]: [usize; 2],
        rounds: usize,
        source: impl Fn(usize, usize) -> String,
    ) -> [f64; 2] {
        let runs = [(first, 0), (first, rounds), (second, 0), (second, rounds)];
        let costs = self.run(runs.map(|(setting, rounds)| source(setting, rounds)));
        [0, 2].map(|at| costs[at + 1].seconds - costs[at].seconds)
    }

    /// A row that compares an input of this size with one of a tenth of it.
    fn growth(&self, work: &str, size: usize, source: impl Fn(usize) -> String) {
        self.row(work, || {
            let [small, large] = self.run([size / 10, size].map(source));
            format!(
                "{:.1} times the time, {:.1} times the memory of a tenth ({:.0} ms, {:.0} MB)",
                large.seconds / small.seconds,
                large.megabytes / small.megabytes,
                large.seconds * 1e3,
                large.megabytes
            )
        });
    }
}

fn repeated(count: usize, piece: impl Fn(usize) -> String) -> String {
    (1..=count).map(piece).collect()
}

fn main() {
    let arguments = std::env::args().skip(1);
    let bench = Bench {
        folder: tempfile::tempdir().unwrap(),
        words: arguments.filter(|word| !word.starts_with('-')).collect(),
    };
    programs::table(&bench);
    println!("| work | measured |\n| --- | --- |");
    programs::start_up(&bench);
    effects::rows(&bench);
    sizes::rows(&bench);
    types::rows(&bench);
    labs::rows(&bench);
    editing::rows(&bench);
}
