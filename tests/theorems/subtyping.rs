//! Subtyping is a preorder with joins and meets, and on recursive types it is Brandt's relation.

use fastrand::Rng;

use super::generator::{Features, Generator};
use super::{Bench, pick, seeds};
use crate::calculus::{Type, TypeKind};

/// Types of one shape, so that many of the pairs are related.
fn family(bench: &Bench, seed: u64) -> Vec<Type> {
    let mut generator = Generator::new(seed, Features::ALL, bench.core());
    let mut members = vec![generator.ty(3)];
    for count in 0..7 {
        members.push(generator.related(&members[count / 2], (seed >> count) & 1 == 0));
    }
    members.extend([
        Type::bot(),
        Type::reference(members[0].clone()),
        Type::reference(members[1].clone()),
    ]);
    members
}

/// `shape` decides the formers and `rng` the leaves, so that types of one shape are often related.
pub fn recursive_type(shape: &mut Rng, rng: &mut Rng, depth: u32, binders: u32) -> String {
    if depth == 0 || shape.u32(..7) == 0 {
        let usual = shape.u32(..binders + 1);
        return match (rng.u32(..8), usual) {
            (0, _) => pick(rng, &["Top", "Bot", "Float"]).into(),
            (1, _) if binders > 0 => format!("X{}", rng.u32(..binders)),
            (_, 0) => "Int".into(),
            _ => format!("X{}", usual - 1),
        };
    }
    let binder = shape.u32(..3) > 0;
    let former = shape.u32(..6);
    let [a, b] =
        [(); 2].map(|()| recursive_type(shape, rng, depth - 1, binders + u32::from(binder)));
    let body = match former {
        0 | 1 => format!("{a} -> {b}"),
        2 if rng.u32(..4) == 0 => format!("{{a: {a}}}"),
        2 => format!("{{a: {a}, b: {b}}}"),
        3 if rng.u32(..4) == 0 => format!("<B: {b}>"),
        3 => format!("<A: {a} | B: {b}>"),
        4 => format!("T {a}"),
        _ => format!("Ref {a} -> {b}"),
    };
    if binder {
        format!("(mu X{binders}. {body})")
    } else {
        format!("({body})")
    }
}

pub fn recursive_family(bench: &mut Bench, seed: u64) -> Vec<Type> {
    let mut rng = Rng::with_seed(!seed);
    let mut members: Vec<_> = (0..5)
        .map(|_| bench.ty(&recursive_type(&mut Rng::with_seed(seed), &mut rng, 3, 0)))
        .collect();
    members.extend(
        [0, 1]
            .map(|at| members[at].unfolding())
            .into_iter()
            .flatten(),
    );
    members
}

fn check_lattice(bench: &Bench, members: &[Type], are_best: bool) -> usize {
    let mut strict = 0;
    for (a, b) in members
        .iter()
        .flat_map(|a| members.iter().map(move |b| (a, b)))
    {
        let mut subtyping = bench.core().subtyping();
        let (Ok(join), Ok(meet)) = (subtyping.join(a, b), subtyping.meet(a, b)) else {
            panic!("{a}, {b} have no join")
        };
        assert!(
            [a, b]
                .iter()
                .all(|own| bench.is_below(own, &join) && bench.is_below(&meet, own)),
            "{a}, {b}: join {join}, meet {meet}"
        );
        strict += usize::from(bench.is_below(a, b) && !bench.is_below(b, a));
        for c in members {
            assert!(
                !(bench.is_below(a, b) && bench.is_below(b, c)) || bench.is_below(a, c),
                "{a} <: {b} <: {c}"
            );
            assert!(
                !(are_best && bench.is_below(a, c) && bench.is_below(b, c))
                    || bench.is_below(&join, c),
                "{a}, {b} <: {c}, but not {join}"
            );
            assert!(
                !(are_best && bench.is_below(c, a) && bench.is_below(c, b))
                    || bench.is_below(c, &meet),
                "{c} <: {a}, {b}, but not {meet}"
            );
        }
    }
    strict
}

#[test]
fn subtyping_is_a_preorder_with_least_joins_and_greatest_meets() {
    let benches = Bench::for_all_rules();
    let mut strict = 0;
    for seed in seeds(150) {
        // Under the full rule a join is only an upper bound.
        strict += check_lattice(
            &benches[seed as usize % 3],
            &family(&benches[seed as usize % 3], seed),
            seed % 3 < 2,
        );
    }
    assert!(strict > 2000, "{strict}");
}

#[test]
fn so_it_is_on_recursive_types_under_both_rules() {
    let mut benches = Bench::for_all_rules();
    for seed in seeds(160) {
        let members = recursive_family(&mut benches[seed as usize % 2], seed / 2);
        check_lattice(&benches[seed as usize % 2], &members, seed % 2 == 0);
    }
}

#[test]
fn the_amber_rule_is_reflexive_on_negative_types_however_they_are_spelt() {
    let mut bench = Bench::new(":set recursion iso\ntype Same A = A");
    for seed in seeds(200) {
        let text = recursive_type(&mut Rng::with_seed(seed), &mut Rng::with_seed(seed), 3, 0);
        assert_eq!(
            bench.ok(&format!(
                ":sub {text} <: {}",
                text.replace("Int", "(Same Int)").replace('X', "Y")
            )),
            "yes\n",
            "{text}"
        );
    }
}

/// Brandt's Definition 3.2.1: the two trees, cut off at this depth, are related as finite types.
fn approximates(
    sub: &Type,
    sup: &Type,
    depth: u32,
    seen: &mut rustc_hash::FxHashSet<(Type, Type, u32)>,
) -> bool {
    let tree = |ty: &Type| {
        std::iter::successors(Some(ty.clone()), Type::unfolding)
            .last()
            .unwrap()
    };
    if depth == 0 || !seen.insert((sub.clone(), sup.clone(), depth)) {
        return true;
    }
    let mut below = |a: &Type, b: &Type| approximates(a, b, depth - 1, seen);
    match (tree(sub).shape(), tree(sup).shape()) {
        (TypeKind::Bot, _) | (_, TypeKind::Top) => true,
        (TypeKind::Primitive(a), TypeKind::Primitive(b)) => {
            a == b || a.name() == "Int" && b.name() == "Float"
        }
        (TypeKind::Arrow(a, c), TypeKind::Arrow(b, d)) => below(b, a) && below(c, d),
        (TypeKind::Monad(a), TypeKind::Monad(b)) => below(a, b),
        (TypeKind::Ref(a), TypeKind::Ref(b)) => below(a, b) && below(b, a),
        (TypeKind::Record(ours), TypeKind::Record(theirs)) => theirs
            .iter()
            .all(|(label, b)| ours.get(label).is_some_and(|a| below(a, b))),
        (TypeKind::Variant(ours), TypeKind::Variant(theirs)) => ours
            .iter()
            .all(|(tag, a)| theirs.get(tag).is_some_and(|b| below(a, b))),
        _ => false,
    }
}

#[test]
fn recursive_subtyping_is_that_of_all_finite_approximations() {
    let mut bench = Bench::new("");
    let mut answers = [0; 2];
    for seed in seeds(150) {
        let members = recursive_family(&mut bench, seed);
        for (a, b) in members
            .iter()
            .flat_map(|a| members.iter().map(move |b| (a, b)))
            .filter(|(a, b)| a != b)
        {
            // Each type has at most 15 nodes, so a difference shows well before this depth.
            let expected = approximates(a, b, 30, &mut Default::default());
            assert_eq!(bench.is_below(a, b), expected, "{a} <: {b}");
            answers[usize::from(expected)] += 1;
        }
    }
    assert!(answers.iter().all(|count| *count > 500), "{answers:?}");
}
