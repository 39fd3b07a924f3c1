//! Jones's translation, on those random terms that have a scheme.

mod figure7;

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{Bench, assert_reached, pick, seeds};
use crate::calculus::print::Notation;
use crate::calculus::{Integer, Kind, Literal, Term, Type, TypeKind};
use crate::typing::Derivation;
use figure7::Figure7;

const CLASSES: &str = ":lang ml
class Same a { same : a -> a -> Bool }
instance Same Int { same = \\x. \\y. x == y }
instance Same Bool { same = \\x. \\y. x == y }
instance (Same a, Same b) => Same (a * b) { same = \\p. \\q. let (a, b) = p in let (c, d) = q in same a c && \
                       same b d }
class Same a => Ordered a { less : a -> a -> Bool }
instance Ordered Int { less = \\x. \\y. x < y }";

/// Untyped: its lambdas say `Top`, and it is printed without that.
fn generate(rng: &mut Rng, depth: u32, fuel: u32) -> Term {
    let name = format!("x{depth}");
    let kind = rng.u32(..if fuel == 0 { 4 } else { 14 });
    let global = |name: &str| Term::opaque(name.into(), Type::top());
    let mut part = |binds: u32| generate(rng, depth + binds, fuel.saturating_sub(1));
    match kind {
        0..=2 if depth > 0 => Term::var(rng.u32(..depth)),
        0..=3 => pick(
            rng,
            &[
                Literal::Bool(true).into(),
                Literal::Int(Integer::Small(1)).into(),
                global("same"),
                global("less"),
                global("typeOf"),
            ],
        ),
        4..=6 => Term::lambda(name, Type::top(), part(1)),
        7 | 8 => part(0).apply(part(0)),
        9 => Term::new(Kind::Let {
            name: name.into(),
            value: part(0),
            body: part(1),
        }),
        10 => Term::tuple([part(0), part(0)]),
        11 => Term::bind(name, global("new").apply(part(0)), part(1).returned()),
        _ => global(if kind == 12 { "same" } else { "less" }).apply(part(0)),
    }
}

fn source(term: &Term) -> String {
    Notation {
        erased: true,
        ..Notation::default()
    }
    .term(term)
    .to_string()
}

/// Each with its principal scheme.
fn typable(bench: &mut Bench, count: u64) -> Vec<(String, String)> {
    let texts = seeds(count).map(|seed| source(&generate(&mut Rng::with_seed(seed), 0, 4)));
    let found: Vec<_> = texts
        .filter_map(|text| {
            Some((
                text.clone(),
                bench
                    .run(&format!(":type {text}"))
                    .inspect_err(|error| assert!(!error.contains("[bug]"), "{error}"))
                    .ok()?,
            ))
        })
        .collect();
    assert!(
        found
            .iter()
            .filter(|(_, scheme)| scheme.contains("=>"))
            .count() as u64
            > count / 20,
        "too few have predicates"
    );
    found
}

fn takes_evidence(function: &Type) -> bool {
    let TypeKind::Arrow(from, _) = function.shape() else {
        return false;
    };
    matches!(from.kind(), TypeKind::Alias { alias, .. } if matches!(&*alias.name, "Same" | "Ordered" | "Rep"))
}

fn erasure(derivation: &Derivation) -> Term {
    let term = derivation.subject().1;
    let typings = derivation
        .premises
        .iter()
        .filter(|premise| premise.rule == crate::typing::Rule::Typing);
    let mut parts = typings.map(|premise| erasure(premise));
    match term.kind() {
        Kind::TypeLambda { .. } | Kind::TypeApply(..) => parts.next().unwrap(),
        Kind::Apply(..) if takes_evidence(&derivation.premises[0].target()) => {
            parts.next().unwrap()
        }
        Kind::Lambda { .. } if takes_evidence(&derivation.target()) => parts
            .next()
            .unwrap()
            .without_binder()
            .expect("evidence is used only as evidence"),
        _ => term.with_children(parts),
    }
}

#[test]
fn a_translation_checks_in_the_core_at_its_scheme_and_erases_to_the_source() {
    let mut bench = Bench::new(CLASSES);
    for (text, scheme) in typable(&mut bench, 1500) {
        let translation = bench.ok(&format!(":lang ml\n:set explicit on\n:translate {text}"));
        bench.ok(&format!("const declared : {scheme}:lang core"));
        let typed = bench.elaborate(&translation);
        let declared = bench.elaborate("declared").ty;
        assert!(
            bench.is_below(&typed.ty, &declared),
            "{text}\n{translation}{} is not {declared}",
            typed.ty
        );
        let mut checker = bench.core().checker().in_detail();
        let tree = checker.tree(&typed.term, None);
        let derivation = tree.derivation(false, &mut checker.subtyping).ok().unwrap();
        assert_eq!(source(&erasure(&derivation)), text, "{translation}");
    }
}

/// Theorem 8: one translation instantiates each use as it goes, and the other generalises first.
#[test]
fn translations_that_instantiate_differently_are_equal() {
    let mut bench = Bench::new(CLASSES);
    for (text, scheme) in typable(&mut bench, 1000) {
        let monotype = scheme
            .rsplit("=>")
            .next()
            .unwrap()
            .rsplit(". ")
            .next()
            .unwrap()
            .trim();
        let is_variable = |word: &str| word.starts_with(char::is_lowercase);
        let instance: String = monotype
            .split_inclusive([' ', '(', ')'])
            .map(|word| {
                if is_variable(word) {
                    word.replacen(word.trim_end_matches([' ', ')']), "Int", 1)
                } else {
                    word.into()
                }
            })
            .collect();
        let equation = format!(
            ":equal ({text}) as {instance} === (let general = {text} in general) as {instance}"
        );
        assert_eq!(bench.ok(&equation), "equal\n", "{equation}");
    }
}

/// `\x0. let x1 = t in u`, where `t` often has a predicate about `x0`.
fn generate_let(seed: u64) -> Term {
    let rng = &mut Rng::with_seed(seed);
    let body = Term::new(Kind::Let {
        name: "x1".into(),
        value: generate(rng, 1, 3),
        body: generate(rng, 2, 3),
    });
    Term::lambda("x0", Type::top(), body)
}

/// Theorems 4 and 5: the same terms have a scheme as by Figure 7, and each scheme is as general as the other.
#[test]
fn schemes_are_principal() {
    let mut bench = Bench::new(CLASSES);
    let mut counts = [0; 2];
    for seed in seeds(2000) {
        let term = match seed % 4 {
            0 => generate(&mut Rng::with_seed(seed), 0, 4),
            _ => generate_let(seed),
        };
        let text = source(&term);
        let found = bench.run(&format!(":type {text}"));
        let principal = Figure7::scheme_of(&term);
        assert_eq!(
            found.is_ok(),
            principal.is_some(),
            "{text}\n{found:?}\n{principal:?}"
        );
        counts[usize::from(found.is_ok())] += 1;
        let (Ok(found), Some(principal)) = (found, principal) else {
            continue;
        };
        for [general, specific] in [[found.trim(), &principal], [&principal, found.trim()]] {
            let answer = bench.ok(&format!(":general {general}, {specific}"));
            assert!(
                answer.starts_with("yes"),
                "{text}\nhas {found}and not {principal}"
            );
        }
    }
    assert!(counts.iter().all(|count| *count > 400), "{counts:?}");
}

#[test]
fn coherence_shows_different_translations_that_the_core_finds_equal() {
    let mut bench = Bench::new(CLASSES);
    let mut derivations = BTreeSet::new();
    for seed in seeds(400) {
        let term = generate_let(seed);
        if Figure7::scheme_of(&term).is_none() {
            continue;
        }
        let text = source(&term);
        let printed = bench.ok(&format!(":lang ml\n:set explicit on\n:coherence {text}"));
        let lines: Vec<_> = printed.lines().collect();
        let shown: Vec<_> = lines[1..lines.len() - 1]
            .iter()
            .map(|line| line.split_once(": ").unwrap())
            .collect();
        let expected = match shown.len() {
            1 => "coherent: the derivations give one translation".to_owned(),
            count => format!("coherent: {count} translations are equal"),
        };
        assert_eq!(lines[0], expected, "{text}");
        let distinct: BTreeSet<_> = shown.iter().map(|(_, translation)| translation).collect();
        assert_eq!(distinct.len(), shown.len(), "{printed}");
        for (name, translation) in &shown {
            let equation = format!(":lang core\n:equal {} === {translation}", shown[0].1);
            assert!(!bench.ok(&equation).starts_with("not equal"), "{equation}");
            derivations.insert(name.rsplit(' ').next().unwrap().to_owned());
        }
    }
    assert_reached(&derivations, "principal lets outside use reversed first");
}
