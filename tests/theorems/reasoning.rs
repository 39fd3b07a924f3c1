//! The whole relation, derivations, written reductions and the equations.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::generator::Features;
use super::subtyping::recursive_family;
use super::{Bench, assert_reached, explicit, pick, seeds, without_warnings};
use crate::calculus::print::Notation;
use crate::machine::{Machine, Progress, Redex, Rule, Strategy};
use crate::reasoning::{Verdict, compare};
use crate::render::outcome_text;

/// Runs to the end, after `detours` steps at redexes that are picked at random.
fn observe(
    bench: &Bench,
    mut machine: Machine,
    mut detours: u32,
    rng: &mut Rng,
    mut visit: impl FnMut(&Machine),
) -> String {
    let seen = std::cell::RefCell::new(String::new());
    let out = &mut |text: &str| seen.borrow_mut().push_str(text);
    loop {
        machine.rewind();
        let mut moves = if detours > 0 {
            machine.moves(usize::MAX, &bench.meter).unwrap()
        } else {
            Vec::new()
        };
        moves.retain(|own| !matches!(own.redex, Redex::Failure(_)));
        if !moves.is_empty() {
            detours -= 1;
            assert!(matches!(
                machine.make(Some(pick(rng, &moves)), &bench.meter, out),
                Ok(Progress::Stepped(_))
            ));
            visit(&machine);
            continue;
        }
        let found = &mut |outcome| {
            *seen.borrow_mut() +=
                &format!("<{}>", outcome_text(Some(&outcome), &Notation::default()))
        };
        if machine
            .step(Strategy::Value, &bench.meter, out, found)
            .unwrap()
            .is_none()
        {
            return seen.take();
        }
    }
}

#[test]
fn any_choice_of_redexes_preserves_types_outcomes_and_output() {
    let mut bench = Bench::new("");
    for seed in seeds(480) {
        let sample = bench.program(seed, Features::EFFECTS);
        let rng = &mut Rng::with_seed(seed);
        let typed = |machine: &Machine| {
            assert!(
                bench.is_below(&bench.type_of(&machine.cursor.whole()), &sample.typed.ty),
                "{}",
                sample.text
            )
        };
        let [usual, random] = [0, 60]
            .map(|detours| observe(&bench, bench.machine(&sample.typed), detours, rng, typed));
        assert_eq!(usual, random, "{}", sample.text);
    }
}

#[test]
fn the_three_strategies_give_the_same_results() {
    let mut bench = Bench::new("");
    for seed in seeds(240) {
        let text = bench.program(seed, Features::EFFECTS).text;
        let [value, name, full] =
            Strategy::ALL.map(|(name, _)| bench.ok(&format!(":set strategy {name}\n{text}")));
        assert_eq!([&value, &value], [&name, &full], "{text}");
    }
}

fn check_derivation(bench: &mut Bench, command: &str, rules: &mut BTreeSet<String>) {
    let printed = bench.ok(command);
    let lines: Vec<_> = printed.lines().collect();
    // A very large derivation is elided, and a very deep one is not indented all the way.
    if printed.contains("...") || lines.iter().any(|line| line.trim_start().starts_with('(')) {
        return;
    }
    rules.extend(
        lines
            .iter()
            .filter_map(|line| line.split_whitespace().next())
            .map(str::to_owned),
    );
    let indented = |lines: &[&str]| {
        lines
            .iter()
            .map(|line| format!("  {line}\n"))
            .collect::<String>()
    };
    assert_eq!(bench.ok(&format!(":proof\n{}", indented(&lines))), "ok\n");
    let last = lines[lines.len() - 1].trim();
    let is_optional = last.starts_with("S-Refl")
        || last.starts_with("S-RcdPerm")
        || printed.matches(last).count() > 1;
    if lines.len() > 1 && !is_optional {
        assert!(
            bench
                .run(&format!(":proof\n{}", indented(&lines[..lines.len() - 1])))
                .is_err(),
            "the last premise of\n{printed}was not needed"
        );
    }
}

#[test]
fn every_derivation_passes_the_rule_by_rule_checker() {
    let mut benches = Bench::for_all_rules();
    let mut rules = BTreeSet::new();
    for seed in seeds(360) {
        let bench = &mut benches[seed as usize % 3];
        let sample = bench.any_sample(seed, Features::EFFECTS);
        if sample.typed.term.size() < 150 {
            let target = if seed % 4 < 2 {
                format!(" : {}", sample.weak_type)
            } else {
                String::new()
            };
            check_derivation(
                bench,
                &format!(":derive {}{target}", sample.text),
                &mut rules,
            );
        }
        let members = recursive_family(bench, seed);
        if bench.is_below(&members[0], &members[1]) {
            check_derivation(
                bench,
                &format!(":why {} <: {}", members[0], members[1]),
                &mut rules,
            );
        }
    }
    let all = "T-Var T-Const T-Abs T-App T-Mon T-Let T-Rcd T-Proj T-Sub T-Def T-Prim T-If T-PureLet T-As \
               T-TAbs T-TApp T-Tag T-Case T-Fold T-Unfold S-Refl S-Trans S-Top S-Bot S-Base S-TVar S-Arrow \
               S-Mon S-RcdWidth S-RcdDepth S-RcdPerm S-Variant S-All S-Amber Unfold Fold Hyp Arrow/Fix \
               Rcd/Fix";
    assert_reached(&rules, all);
}

#[test]
fn every_trace_passes_the_check() {
    let mut bench = Bench::new("");
    for seed in seeds(300) {
        let sample = bench.any_sample(seed, Features::ALL);
        let start = format!(
            ":set strategy {}\n:set explicit {}\n",
            Strategy::ALL[seed as usize % 3].0,
            if seed % 5 == 0 { "on" } else { "off" }
        );
        let printed = bench.ok(&format!("{start}:trace {}", sample.text));
        let trace: Vec<_> = without_warnings(&printed).into_iter().take(40).collect();
        let checked = bench.ok(&format!(":check {}", trace.join("\n")));
        assert!(checked.ends_with("ok\n"), "{checked}");
    }
}

#[test]
fn terms_that_pure_steps_relate_are_equal() {
    let mut bench = Bench::new("");
    let mut rules = BTreeSet::new();
    for seed in seeds(500) {
        let sample = bench.any_sample(seed, Features::EFFECTS);
        let rng = &mut Rng::with_seed(seed);
        let mut machine = bench.machine(&sample.typed);
        for _ in 0..rng.u32(1..12) {
            let mut moves = machine.moves(usize::MAX, &bench.meter).unwrap();
            moves
                .retain(|own| !matches!(own.rule(), Rule::Effect(_) | Rule::Backtrack | Rule::Fix));
            if let Some(chosen) = (!moves.is_empty()).then(|| pick(rng, &moves)) {
                rules.insert(chosen.rule().name().to_owned());
                assert!(matches!(
                    machine.make(Some(chosen), &bench.meter, &mut |_| {}),
                    Ok(Progress::Stepped(_))
                ));
            }
        }
        let reduct = machine.cursor.whole();
        let verdict = compare(
            [&sample.typed.term, &reduct],
            &sample.typed.ty,
            &mut bench.core().subtyping(),
        )
        .unwrap()
        .verdict;
        assert_eq!(
            verdict,
            Verdict::Equal,
            "{}\n===\n{}",
            sample.text,
            explicit(&reduct)
        );
    }
    assert_reached(
        &rules,
        "beta eta beta.rec eta.rec beta.let eta.let assoc def let if prim as case beta.type unfold",
    );
}
