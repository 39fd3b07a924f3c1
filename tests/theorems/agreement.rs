//! The fast evaluator against the machine: on terms of any type, and on programs that aim at its short ways.

mod grammar;

use fastrand::Rng;

use super::generator::{Features, Generator};
use super::{Bench, seeds};
use crate::calculus::print::Notation;
use crate::eval::{Evaluation, Program};
use crate::machine::{Note, Strategy};
use crate::render::outcome_text;
use crate::typing::Typed;
use grammar::Grammar;

/// Outcomes, output and the store, with every type spelt out.
fn observe(mut evaluation: Evaluation, bench: &Bench) -> Vec<String> {
    let notation = Notation {
        explicit: true,
        ..Notation::default()
    };
    let mut seen = Vec::new();
    loop {
        let mut output = String::new();
        let outcome = evaluation
            .next_outcome(&mut |text| output.push_str(text))
            .unwrap();
        seen.extend([
            output,
            outcome_text(outcome.as_ref(), &notation).to_string(),
        ]);
        if outcome.is_none() {
            let cells = evaluation.effects().view();
            return [
                seen,
                cells
                    .iter()
                    .map(|cell| {
                        Note::of(cell, &bench.meter)
                            .unwrap()
                            .text(&notation)
                            .to_string()
                    })
                    .collect(),
            ]
            .concat();
        }
    }
}

/// What the fast evaluator shows.
fn fast(bench: &Bench, typed: &Typed, program: &mut Program) -> Vec<String> {
    let is_computation = bench.is_computation(&typed.ty);
    let effects = &bench.session.state.effects;
    let fast = Evaluation::fast(&typed.term, is_computation, effects, program, &bench.meter);
    observe(fast, bench)
}

/// What both evaluators show, which must be the same.
#[track_caller]
fn agreed(bench: &Bench, typed: &Typed, program: &mut Program, text: &str) -> Vec<String> {
    let fast = fast(bench, typed, program);
    let defined = Evaluation::stepwise(bench.machine(typed), Strategy::Value, &bench.meter);
    assert_eq!(fast, observe(defined, bench), "{text}");
    fast
}

/// Fails unless each mark is in several of the lines.
#[track_caller]
fn assert_compared(seen: &[String], marks: &[&str]) {
    for mark in marks {
        let count = seen.iter().filter(|line| line.contains(mark)).count();
        assert!(count >= 5, "`{mark}` was compared only {count} times");
    }
}

#[test]
fn the_fast_evaluator_agrees_with_the_machine_in_every_order() {
    let mut benches = Bench::for_all_rules();
    let mut program = Program::default();
    let mut seen = Vec::new();
    for seed in seeds(2400) {
        let bench = &mut benches[seed as usize / 48 % 3];
        let sample = if seed / 24 % 2 == 0 {
            bench.any_sample(seed, Features::ALL)
        } else {
            bench.program(seed, Features::ALL)
        };
        seen.extend(agreed(bench, &sample.typed, &mut program, &sample.text));
    }
    for seed in seeds(120) {
        let bench = &mut benches[seed as usize % 3];
        bench.restart(seed);
        let text = Generator::new(seed, Features::ALL, bench.core()).kept_values(2);
        let typed = bench.elaborate(&text);
        seen.extend(agreed(bench, &typed, &mut program, &text));
    }
    // Cells, resumptions, operations without a handler, declared monads, groups, objects and ropes
    let rope = "bytes differa line";
    let marks = [
        "#0",
        ". try ",
        "unhandled ",
        "State.(",
        "let rec ",
        ".down (n - 1)",
        rope,
    ];
    assert_compared(&seen, &marks);
}

/// A small definition is put in place of its call, and a large one is called.
#[test]
fn the_fast_evaluator_agrees_with_the_machine_on_calls_of_definitions() {
    let mut benches = Bench::for_all_rules();
    for seed in seeds(480) {
        let bench = &mut benches[seed as usize / 24 % 3];
        bench.restart(seed);
        let mut generator = Generator::new(seed, Features::ALL, bench.core());
        let definitions: String = (0..3).map(|_| generator.definition()).collect();
        let calls = generator.calls_of_definitions(2);
        bench.ok(&definitions);
        let typed = bench.elaborate(&calls);
        agreed(
            bench,
            &typed,
            &mut Program::default(),
            &(definitions + &calls),
        );
    }
}

fn bench_for_grammars() -> Bench {
    // Once a frame as large as this one's has been compiled, all slots are read in another way.
    let large = format!("def large (n: Int) = ({}n).301", "n + 1, ".repeat(300));
    Bench::new(&(include_str!("agreement/declarations.mog").to_owned() + &large))
}

/// Compares programs of a grammar, which must use all its rules, and gives what they showed.
fn agreed_on(rules: &str, count: u64) -> Vec<String> {
    const DEPTH: u32 = 6;
    let mut bench = bench_for_grammars();
    let mut grammar = Grammar::new(include_str!("agreement/common.grammar"), rules);
    let mut seen = Vec::new();
    for seed in seeds(count) {
        let rng = &mut Rng::with_seed(seed);
        bench.restart(seed);
        let mut definitions = String::new();
        if grammar.has("Definitions") {
            definitions = grammar.text("Definitions", DEPTH - 1, rng);
            bench.ok(&definitions);
        }
        let text = grammar.text("Program", DEPTH, rng);
        let typed = bench.elaborate(&text);
        let text = format!("{definitions}\n{text}");
        let mut program = Program::default();
        let first = agreed(&bench, &typed, &mut program, &text);
        // Now its functions have code, and the compiler has the values of the definitions.
        let again = fast(&bench, &typed, &mut program);
        assert_eq!(again, first, "the second run of {text}");
        seen.extend(first);
    }
    assert_eq!(grammar.unused(), [""; 0], "these rules were never used");
    seen
}

#[test]
fn the_fast_evaluator_agrees_with_the_machine_on_operators_and_tests() {
    let seen = agreed_on(include_str!("agreement/operators.grammar"), 600);
    // Integers that no word holds, strings that one does, ropes, floats and the results of `toInt`
    let marks = ["922337203685477580", "λ\"", "bytes differ", "nan", "Some "];
    assert_compared(&seen, &marks);
}

#[test]
fn the_fast_evaluator_agrees_with_the_machine_on_versions_of_functions() {
    let seen = agreed_on(include_str!("agreement/versions.grammar"), 400);
    let marks = [
        // The types and the functions that have grown past the limit on nested versions
        "Int * Int) * Int) * Int) * Int) * Int",
        "n + i",
        // A resumption with the frame of a version in it, a deferred `fix`, and a function of a `let rec`
        "let end <= chain @Int",
        "fix @(Int -> T Int)",
        "let rec ping",
    ];
    assert_compared(&seen, &marks);
}

#[test]
fn the_fast_evaluator_agrees_with_the_machine_on_known_records_and_objects() {
    let seen = agreed_on(include_str!("agreement/constants.grammar"), 300);
    let marks = ["plus = ", "fix @Object", "fix @(T ", ").get"];
    assert_compared(&seen, &marks);
}

#[test]
fn the_fast_evaluator_agrees_with_the_machine_on_patterns_and_equality() {
    let seen = agreed_on(include_str!("agreement/matching.grammar"), 250);
    // Payloads that are too wide for one object, hidden fields, and floats
    let marks = ["Five {", "Six (", "extra = ", "Real nan", "fold @Shape"];
    assert_compared(&seen, &marks);
}

#[test]
fn the_fast_evaluator_agrees_with_the_machine_on_cells_and_control() {
    let seen = agreed_on(include_str!("agreement/control.grammar"), 720);
    // Resumptions that hold a `try` or another handler, and each way for a branch to end
    let marks = ["handle @Int", "next y =>", "raised ", "unhandled "];
    assert_compared(&seen, &marks);
}

#[test]
fn the_fast_evaluator_agrees_with_the_machine_on_handlers_that_pass_a_state() {
    let seen = agreed_on(include_str!("agreement/passing.grammar"), 480);
    // Resumptions that hold the frame which waits with the state
    assert_compared(&seen, &["let w <= try "]);
}

/// Each function calls the one before it at two new types, so there are more versions than one entry may make.
#[test]
fn the_fast_evaluator_agrees_with_the_machine_past_the_budget_for_versions() {
    const LEVELS: u32 = 10;
    let mut bench = bench_for_grammars();
    bench.ok(r"def level0 @A (y: A) : Top = \w: A. y");
    for level in 1..=LEVELS {
        let below = level - 1;
        let too_large_to_inline = "1 + ".repeat(25);
        bench.ok(&format!(
            "def level{level} @A (y: A) : Top = if true then
               (level{below} {{left = y}}, level{below} (Right y)) else {too_large_to_inline} 1"
        ));
    }
    let text = format!("level{LEVELS} 1");
    let typed = bench.elaborate(&text);
    let seen = agreed(&bench, &typed, &mut Program::default(), &text);
    assert_eq!(seen.concat().matches(r"\w: ").count(), 1 << LEVELS);
}
