//! The theorems of Schwinghammer, Brandt and Crary.

use std::collections::BTreeSet;

use super::generator::{Features, Generator};
use super::subtyping::recursive_family;
use super::{Bench, assert_reached, explicit, seeds, without_warnings};
use crate::calculus::print::Notation;
use crate::calculus::{Kind, Term, Type};
use crate::coercions::CoercionError;
use crate::coercions::crary::{Compiler, Progress};
use crate::coercions::schwinghammer::coherence;
use crate::languages::Core;
use crate::reasoning::{Verdict, compare};
use crate::typing::{RecursiveTypes, Rules};

// The papers have no rule for a handler, and the translations refuse one.
const EFFECTS: Features = Features {
    handlers: false,
    ..Features::EFFECTS
};
const ALL: Features = Features {
    continuations: true,
    ..EFFECTS
};

/// `None` for a term outside the translation's fragment.
#[track_caller]
fn covered<T>(translated: Result<T, CoercionError>, text: &str) -> Option<T> {
    match translated {
        Err(CoercionError::Outside(..)) => None,
        Err(CoercionError::IllTyped(reason)) => panic!("{text}\n{reason}"),
        other => Some(other.unwrap_or_else(|_| panic!("{text}\nwas not translated"))),
    }
}

#[test]
fn a_converted_program_needs_no_subsumption_and_has_the_same_outcomes_in_every_order() {
    let mut benches = Bench::for_all_rules();
    let mut changed = 0;
    for seed in seeds(720) {
        let bench = &mut benches[seed as usize / 24 % 3];
        let sample = bench.program(seed, ALL);
        let text = format!("{} as {}", sample.text, sample.weak_type);
        let command = if seed % 5 == 0 {
            ":convert!"
        } else {
            ":convert"
        };
        let expected = bench.ok(&text);
        let converted = bench.ok(&format!(
            ":set print 64 MiB\n:set explicit on\n{command} {text}"
        ));
        bench.restart(seed);
        let got = bench.ok(&format!(":set subsumption off\n{converted}"));
        assert_eq!(
            without_warnings(&got),
            without_warnings(&expected),
            "{text}\n{converted}"
        );
        changed += usize::from(bench.run(&format!(":type {text}")).is_err());
    }
    assert!(changed > 300, "only {changed} programs needed subsumption");
}

#[test]
fn rewriting_lowers_the_measure_keeps_the_translation_and_ends_in_one_normal_form() {
    let mut benches = Bench::for_all_rules();
    let mut rules = BTreeSet::new();
    let mut decided = 0;
    for seed in seeds(400) {
        let bench = &mut benches[seed as usize % 2];
        let sample = bench.any_sample(seed, EFFECTS);
        let Some(found) = (sample.typed.term.size() < 60)
            .then(|| {
                covered(
                    coherence(bench.core(), &sample.typed.term, &sample.weak_type),
                    &sample.text,
                )
            })
            .flatten()
        else {
            continue;
        };
        assert!(
            found.has_one_normal_form && found.translations != Verdict::NotEqual,
            "{} : {}",
            sample.text,
            sample.weak_type
        );
        let target = Core {
            rules: Rules {
                recursion: RecursiveTypes::Iso,
                ..bench.core().rules
            },
            ..bench.core()
        };
        let ty = bench.type_of(&found.translation);
        for pair in found
            .derivations
            .iter()
            .flat_map(|derivation| derivation.rewrites.windows(2))
        {
            let rule = pair[1].rule.unwrap();
            let is_table_3 = rule.ends_with("Ref") && rule != "T-SubRef"
                || "T-Arrow T-Monad T-RcdTrans T-Variant T-Top T-Bot T-Base T-Trans"
                    .split(' ')
                    .any(|name| name == rule);
            let before = pair[0].measure();
            let after = pair[1].measure();
            assert!(
                if is_table_3 {
                    after == before
                } else {
                    after < before
                },
                "{rule} took {before} to {after} in {}",
                pair[0].term()
            );
            let [Some(before), Some(after)] =
                [0, 1].map(|at| covered(pair[at].translation(bench.core()), &sample.text))
            else {
                continue;
            };
            // Normalisation uses neither the eta rules of variants and `Bot` nor induction,
            // which some rewrites rest on.
            let verdict = compare([&before, &after], &ty, &mut target.subtyping())
                .unwrap()
                .verdict;
            let is_beyond = |part: &Term| match part.kind() {
                Kind::Case(..) | Kind::If(..) | Kind::Fold(..) | Kind::Unfold(_) => true,
                Kind::Ascribe(inner, ..) => !matches!(inner.kind(), Kind::Tag(..)),
                _ => part.is_fix(),
            };
            let needs_more = before.any(is_beyond) || after.any(is_beyond);
            assert!(
                verdict == Verdict::Equal || verdict == Verdict::Undecided && needs_more,
                "{rule}: {verdict:?}\n{}\n{}",
                explicit(&before),
                explicit(&after)
            );
            decided += usize::from(verdict == Verdict::Equal);
            rules.insert(rule.to_owned());
        }
    }
    assert!(decided > 2000, "{decided}");
    let all = "T-ArrowRef T-MonadRef T-Arrow T-Monad T-Sub T-Abs T-App T-Unit T-BindL T-BindR T-Rcd T-Proj \
               T-Tag T-Join T-LetL T-LetR T-RcdRef T-RcdTrans T-Variant T-TransRef T-SubRef T-Top T-Trans \
               T-Case T-TAbs T-TApp";
    assert_reached(&rules, all);
}

/// Types in a row, of which many are related.
fn triples(bench: &mut Bench, seed: u64) -> Vec<[Type; 3]> {
    let members = recursive_family(bench, seed);
    let mut generator = Generator::new(seed, Features::PURE, bench.core());
    let middle = generator.ty(3);
    let related = [
        generator.related(&middle, false),
        middle.clone(),
        generator.related(&middle, true),
    ];
    members
        .windows(2)
        .flat_map(|pair| {
            [[0, 1], [1, 0]].map(|[a, b]| {
                [
                    pair[a].clone(),
                    pair[b].clone(),
                    pair[b].unfolding().unwrap_or(pair[b].clone()),
                ]
            })
        })
        .chain([related])
        .collect()
}

#[test]
fn o_succeeds_just_when_subtyping_does_with_a_minimal_coercion_that_equals_any_other() {
    let mut benches = Bench::for_all_rules();
    let mut longer = 0;
    let mut recursive = 0;
    for seed in seeds(150) {
        let bench = &mut benches[seed as usize % 3];
        for [a, b, c] in triples(bench, seed) {
            let mut coercion = |verb: &str, sub: &Type, sup: &Type| {
                let found = bench.run(&format!("{verb} {sub} <: {sup}")).ok();
                assert_eq!(found.is_some(), bench.is_below(sub, sup), "{sub} <: {sup}");
                found.map(|text| text.trim().to_owned())
            };
            let (Some(first), Some(second), Some(whole)) = (
                coercion(":coercion", &a, &b),
                coercion(":coercion", &b, &c),
                coercion(":coercion!", &a, &c),
            ) else {
                continue;
            };
            assert_eq!(
                bench.ok(&format!(
                    ":ccheck {first} : {a} <: {b}\n:ccheck {whole} : {a} <: {c}"
                )),
                "ok, and optimal\n".repeat(2),
                "{first}"
            );
            let detour = format!("({first}); id @({b}); ({second})");
            let normal = bench.ok(&format!(":cnormal {detour} : {a} <: {c}"));
            for other in [detour.as_str(), normal.trim()] {
                assert_eq!(
                    bench.ok(&format!(":cequal {other} === {whole} : {a} <: {c}")),
                    "equal\n",
                    "{other} === {whole} : {a} <: {c}"
                );
            }
            let program = bench.run(&format!(":cterm {detour} : {a} <: {c}"));
            assert!(
                program
                    .as_ref()
                    .err()
                    .is_none_or(|error| error.contains("does not cover")),
                "{detour} : {a} <: {c}\n{program:?}"
            );
            longer += usize::from(
                !bench
                    .ok(&format!(":ccheck {detour} : {a} <: {c}"))
                    .starts_with("ok, and"),
            );
            recursive += usize::from(first.contains("fix"));
        }
    }
    assert!(longer > 200 && recursive > 20, "{longer}, {recursive}");
}

/// Figure 14, for the source.
fn erasure(term: &Term) -> Term {
    let mut parts = term.kind().children().map(|(part, _)| erasure(part));
    match term.kind() {
        // The type decides what `display` does.
        Kind::TypeApply(function, ..) if function.as_builtin().is_some() => term.clone(),
        Kind::TypeLambda { .. }
        | Kind::TypeApply(..)
        | Kind::Ascribe(..)
        | Kind::Fold(..)
        | Kind::Unfold(_) => parts.next().unwrap(),
        _ => term.with_children(parts),
    }
}

#[test]
fn compiled_terms_are_well_typed_and_safe_and_coercions_do_not_change_the_erasure() {
    let mut benches = Bench::for_all_rules();
    let mut rules = BTreeSet::new();
    let mut results = 0;
    let erased = |term: &Term| {
        Notation {
            erased: true,
            ..Notation::default()
        }
        .term(term)
        .to_string()
    };
    for seed in seeds(900) {
        let bench = &mut benches[seed as usize % 3];
        let features = if seed % 5 == 0 { ALL } else { Features::PURE };
        let sample = if seed % 2 == 0 {
            bench.program(seed, features)
        } else {
            bench.any_sample(seed / 2, features)
        };
        let expected = bench.ok(&sample.text);
        let mut compiler = Compiler::new(bench.core());
        let text = &sample.text;
        // Theorem 3.3: `compile` gives the term only if the target's checker finds the image of the type.
        let Some((mut target, ty)) = covered(
            compiler.compile(&sample.typed.term, &sample.weak_type),
            text,
        ) else {
            continue;
        };
        // The paper's calculus has no nested patterns, so its source is the term with those spelt out.
        let mut checker = bench.core().checker().expanding_patterns();
        let source = checker.tree(&sample.typed.term, None).term;
        assert_eq!(erased(&target.erasure()), erased(&erasure(&source)));
        for _ in 0..600 {
            match covered(compiler.progress(&target, &ty), text) {
                Some(Progress::Step(step)) => {
                    // Lemma 5.1, and Proposition 5.4
                    covered(
                        compiler.require(&step.result, &ty),
                        &format!("{text}\nafter {}", step.rule),
                    );
                    assert!(
                        !step.rule.starts_with("c.")
                            || erased(&step.result.erasure()) == erased(&target.erasure()),
                        "{text}\n{}",
                        step.rule
                    );
                    rules.insert(step.rule.to_owned());
                    target = step.result;
                }
                // Lemma 5.2
                Some(Progress::Waiting) if !features.effects => {
                    panic!("{text}\nis stuck at {}", target.text(&Notation::default()))
                }
                Some(Progress::Done) if seed % 2 == 0 => {
                    assert!(
                        without_warnings(&expected)[0]
                            .starts_with(&format!("{} : ", target.erasure())),
                        "{text}\n{expected}{}",
                        target.erasure()
                    );
                    results += 1;
                    break;
                }
                _ => break,
            }
        }
    }
    assert!(results > 200, "{results}");
    let all = "beta beta.rec beta.let let if prim case def fix c.id c.compose c.arrow c.record c.variant \
               c.monad c.forall c.pi c.both c.app c.gen c.unfold c.rec c.isorec c.call";
    assert_reached(&rules, all);
}

/// Each rule that the manual names is used on one of these judgements, which are all coherent.
#[test]
fn every_rewrite_in_the_manual_is_reached() {
    let judgements = [
        "(\\x: Int. [x]) 1 : T Top",
        "let r <= [{a = 1, b = 2}] in [r.a] : T Float",
        "let n = 1 in if true then n else 2 : Float",
        "case A 1 of A x => [x] | B y => [2] : T Float",
        "case A 1 of A x => x | _ => 2 : Float",
        "/\\X. \\x: X. 1 : forall X. X -> Float",
        "(/\\X <: Int. \\x: X. {a = x, b = 1}) @Int : Int -> {a: Int, b: Float}",
        "let f = /\\X. \\x: X. 1 in (f, f) : (forall X. X -> Float) * (forall X. X -> Top)",
        "unfold stream : {a: Float}",
        "unfold stream : {a: Float, n: T Top}",
    ];
    let manual = include_str!("../../docs/conversions.md");
    let words = manual.split(|c: char| !c.is_alphanumeric() && c != '-');
    let listed: Vec<_> = words.filter(|word| word.starts_with("T-")).collect();
    assert!(listed.contains(&"T-Unfold"));
    for mut bench in Bench::for_all_rules() {
        bench.ok("const stream : mu X. {a: Int, n: T X}");
        let mut rules = BTreeSet::new();
        for judgement in judgements {
            let printed = bench.ok(&format!(":coherence! {judgement}"));
            assert!(
                printed.starts_with("coherent") && printed.contains("have one normal form"),
                "{printed}"
            );
            let steps = printed
                .lines()
                .filter_map(|line| line.strip_prefix('~')?.split_once('~'));
            rules.extend(steps.map(|(rule, _)| rule.to_owned()));
        }
        assert_reached(&rules, &listed.join(" "));
    }
}

#[test]
fn a_subtyping_compiles_just_when_it_holds() {
    let mut benches = Bench::for_all_rules();
    let mut compiled = 0;
    for seed in seeds(90) {
        let bench = &mut benches[seed as usize % 3];
        for [a, _, c] in triples(bench, seed) {
            for (sub, sup) in [(&a, &c), (&c, &a)] {
                // The command fails unless the target's checker accepts the coercion.
                match bench.run(&format!(":compile {sub} <: {sup}")) {
                    Ok(printed) => {
                        assert!(bench.is_below(sub, sup), "{printed}");
                        let is_identity = printed.starts_with("id : ");
                        assert!(!is_identity || bench.is_below(sup, sub), "{printed}");
                        compiled += usize::from(!is_identity);
                    }
                    Err(error) => assert!(
                        !bench.is_below(sub, sup) || error.contains("equi-recursive"),
                        "{error}"
                    ),
                }
            }
        }
    }
    assert!(compiled > 60, "{compiled}");
}
