//! The programs in `programs/`, against their twins in Python and OCaml.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::measure::{command, measure, run_once};
use crate::{Bench, MOGGI};

/// The interpreter itself, since `python3` may be a script that starts it.
fn python() -> String {
    let named = std::env::var("PYTHON").unwrap_or("python3".into());
    let asked = run_once(&command(&[
        &named,
        "-c",
        "import sys; print(sys.executable)",
    ]));
    asked.output.trim().into()
}

/// The command that runs a program's twin as bytecode, if it has one and OCaml is installed.
fn ocaml(bench: &Bench, program: &Path) -> Option<Vec<String>> {
    let twin = program.with_extension("ml");
    if !twin.exists() || Command::new("ocamlc").arg("-version").output().is_err() {
        return None;
    }
    // The compiler leaves files beside its source.
    let source = bench.folder.path().join("twin.ml");
    std::fs::copy(twin, &source).unwrap();
    let bytecode = source.with_extension("byte");
    let bytecode = bytecode.to_str().unwrap();
    run_once(&command(&[
        "ocamlc",
        "-o",
        bytecode,
        source.to_str().unwrap(),
    ]));
    Some(command(&[bytecode]))
}

fn programs() -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/bench/programs");
    let mut programs: Vec<_> = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "mog"))
        .collect();
    programs.sort();
    programs
}

/// The `v` of each line `[v] : T A`.
fn results(output: &str) -> Vec<&str> {
    output
        .lines()
        .filter_map(|line| line.strip_prefix('[')?.rsplit_once("] : T "))
        .map(|(value, _)| value)
        .collect()
}

/// The least seconds of a program and of its twins.
struct Times {
    moggi: f64,
    python: f64,
    ocaml: Option<f64>,
}

fn times(bench: &Bench, program: &Path) -> Times {
    let twin = program.with_extension("py");
    let mut commands = vec![
        command(&[&MOGGI, "run", program.to_str().unwrap()]),
        command(&[&python(), twin.to_str().unwrap()]),
    ];
    commands.extend(ocaml(bench, program));
    let costs = measure(&commands);
    let ours = results(&costs[0].output);
    assert!(!ours.is_empty(), "{} has no result", program.display());
    for (command, cost) in commands.iter().zip(&costs).skip(1) {
        let theirs: Vec<_> = cost.output.lines().collect();
        assert_eq!(
            ours,
            theirs,
            "{} and {command:?} disagree",
            program.display()
        );
    }
    Times {
        moggi: costs[0].seconds,
        python: costs[1].seconds,
        ocaml: costs.get(2).map(|cost| cost.seconds),
    }
}

fn geometric_mean(ratios: &[f64]) -> Option<f64> {
    let logarithms: f64 = ratios.iter().map(|ratio| ratio.ln()).sum();
    (!ratios.is_empty()).then(|| (logarithms / ratios.len() as f64).exp())
}

fn cell(ratio: Option<f64>) -> String {
    ratio.map_or(String::new(), |ratio| format!("{ratio:.2}"))
}

pub fn table(bench: &Bench) {
    let name = |program: &Path| program.file_stem().unwrap().to_string_lossy().into_owned();
    let mut programs = programs();
    programs.retain(|program| bench.wants(&format!("programs/{}.mog", name(program))));
    if programs.is_empty() {
        return;
    }
    println!(
        "| program | time | against CPython | against OCaml bytecode |\n| --- | --- | --- | --- |"
    );
    let mut against_python = Vec::new();
    let mut against_ocaml = Vec::new();
    for program in programs {
        let times = times(bench, &program);
        let python = times.moggi / times.python;
        let ocaml = times.ocaml.map(|seconds| times.moggi / seconds);
        println!(
            "| `{}` | {:.0} ms | {python:.2} | {} |",
            name(&program),
            times.moggi * 1e3,
            cell(ocaml)
        );
        against_python.push(python);
        against_ocaml.extend(ocaml);
    }
    println!(
        "| geometric mean | | {} | {} |\n",
        cell(geometric_mean(&against_python)),
        cell(geometric_mean(&against_ocaml))
    );
}

pub fn start_up(bench: &Bench) {
    bench.row("start-up, `moggi -e 1`", || {
        let costs = measure(&[
            command(&[&MOGGI, "-e", "1"]),
            command(&[&python(), "-c", "1"]),
        ]);
        format!(
            "{:.2} times CPython's time ({:.1} ms)",
            costs[0].seconds / costs[1].seconds,
            costs[0].seconds * 1e3
        )
    });
}
