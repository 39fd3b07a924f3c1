//! The whole relation, written reductions and the equations.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::generator::Features;
use super::{Bench, assert_reached, explicit, pick, seeds, without_warnings};
use crate::calculus::Likeness;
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

/// The steps that leave the effects alone, each with the machine after it.
fn pure_steps(bench: &Bench, machine: &Machine) -> Vec<(Rule, Machine)> {
    let mut machine = machine.clone();
    machine.rewind();
    let mut steps = Vec::new();
    for chosen in machine.moves(usize::MAX, &bench.meter).unwrap() {
        let rule = chosen.rule();
        if !matches!(chosen.redex, Redex::Failure(_)) && Rule::PURE.contains(&rule) {
            let mut next = machine.clone();
            next.make(Some(chosen), &bench.meter, &mut |_| {}).unwrap();
            steps.push((rule, next));
        }
    }
    steps
}

/// The claims have the wrong rule, take no step or two steps, or are right.
#[test]
fn the_check_accepts_a_step_only_if_the_machine_has_it() {
    let mut bench = Bench::new("");
    let mut verdicts = [0; 2];
    for seed in seeds(600) {
        let sample = bench.any_sample(seed, Features::EFFECTS);
        if sample.typed.term.size() > 40 {
            continue;
        }
        let rng = &mut Rng::with_seed(seed);
        let mut machine = bench.machine(&sample.typed);
        let possible = pure_steps(&bench, &machine);
        let mut rule = pick(rng, &Rule::PURE);
        for _ in 0..pick(rng, &[0, 1, 1, 1, 2, 2]) {
            let steps = pure_steps(&bench, &machine);
            if !steps.is_empty() {
                (rule, machine) = pick(rng, &steps);
            }
        }
        if rng.u32(..3) == 0 {
            rule = pick(rng, &Rule::PURE);
        }
        let target = machine.cursor.whole();
        let is_right = possible.iter().any(|(possible_rule, next)| {
            let next = next.cursor.whole();
            *possible_rule == rule
                && next
                    .is_like(&target, Likeness::AsPrinted, &bench.meter)
                    .unwrap()
        });
        let claim = format!(
            ":check {} ~{}~> {}",
            sample.text,
            rule.name(),
            explicit(&target)
        );
        match bench.run(&claim) {
            Ok(_) => assert!(is_right, "{claim}"),
            Err(error) => assert!(
                !is_right && error.contains("[wrong-step]"),
                "{claim}\n{error}"
            ),
        }
        verdicts[usize::from(is_right)] += 1;
    }
    assert!(verdicts.iter().all(|count| *count > 20), "{verdicts:?}");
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
        "beta eta beta.rec eta.rec beta.let eta.let assoc def let if prim as case beta.type unfold return monad",
    );
}
