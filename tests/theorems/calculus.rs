//! Brunotte's chapters 3 and 4, and the printer.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::generator::{Annotations, Features, Generator};
use super::{Bench, assert_reached, explicit, seeds, without_warnings};
use crate::calculus::print::Notation;
use crate::calculus::{Kind, Likeness, PatternKind, Site, Term, Type, TypeKind};
use crate::effects::Outcome;
use crate::machine::Strategy;
use crate::typing::{Quantifiers, typing_rule};

/// What a closed term without a step may look like, outside binders and suspended computations.
fn is_canonical(term: &Term) -> bool {
    match term.kind() {
        Kind::Record(_) | Kind::Tag(..) | Kind::Fold(..) | Kind::Return(_) => {
            term.kind().children().all(|(part, _)| is_canonical(part))
        }
        _ => term.is_value(),
    }
}

#[test]
fn preservation_and_progress_hold_at_every_step() {
    let mut benches = Bench::for_all_rules();
    let mut rules = BTreeSet::new();
    for seed in seeds(1200) {
        let bench = &mut benches[seed as usize % 3];
        let sample = bench.any_sample(seed, Features::ALL);
        let strategy = Strategy::ALL[seed as usize / 6 % 3].1;
        let mut machine = bench.machine(&sample.typed);
        let mut ty = sample.typed.ty.clone();
        let is_computation = bench.is_computation(&sample.typed.ty);
        let mut found = |outcome| match outcome {
            Outcome::Final(term) => assert!(
                is_canonical(&term) && (!is_computation || matches!(term.kind(), Kind::Return(_))),
                "{}\nis stuck at {term}",
                sample.text
            ),
            Outcome::Signalled {
                word: "unhandled",
                payload,
            } => {
                assert!(
                    matches!(payload.head().kind(), Kind::Constant(_)),
                    "{payload}"
                )
            }
            Outcome::Signalled { payload, .. } => assert!(payload.as_literal().is_some()),
        };
        for _ in 0..400 {
            let Some(step) = machine
                .step(strategy, &bench.meter, &mut |_| {}, &mut found)
                .unwrap()
            else {
                break;
            };
            // A jump leaves the term that the type was narrowed for.
            if matches!(step.rule.name(), "backtrack" | "throw") {
                ty = sample.typed.ty.clone();
            }
            // Without least joins, the checker may miss the type that a reduct has under the full rule.
            if bench.core().rules.quantifiers == Quantifiers::Kernel {
                let next = bench.type_of(&machine.cursor.whole());
                assert!(
                    bench.is_below(&next, &ty),
                    "{}\n{} took {ty} to {next}",
                    sample.text,
                    step.rule.name()
                );
                ty = next;
            }
            rules.insert(step.rule.name().to_owned());
        }
    }
    let all = "beta eta beta.rec eta.rec beta.let eta.let assoc fix def let if prim as case beta.type \
               unfold rec new deref update raise catch try choose backtrack print callcc throw \
               return handle monad";
    assert_reached(&rules, all);
}

/// Names for what is special about the outermost form of a term.
fn traits_of(term: &Term) -> Vec<String> {
    let mut traits = vec![typing_rule(term.kind()).to_owned()];
    match term.kind() {
        Kind::Compare(operator, ..) if operator.is_equality() => traits.push("equality".into()),
        Kind::Compare(..) => traits.push("order".into()),
        Kind::Constant(constant) => traits.push(constant.name.to_string()),
        Kind::Rec(group) => {
            let recursion = format!("{:?}", group.recursions.as_ref().unwrap()[0]);
            let way = recursion.split(' ').next().unwrap();
            traits.push(format!("{way}/{}", group.names.len()));
        }
        Kind::Case(_, arms) => {
            let site = match arms[0].site {
                Site::Case => "case",
                Site::Let => "let",
                Site::Parameter => "parameter",
            };
            for pattern in arms.iter().flat_map(|arm| arm.pattern.subpatterns()) {
                let form = match pattern.kind() {
                    PatternKind::Variable(_) => "variable",
                    PatternKind::Literal(_) => "literal",
                    PatternKind::Record(_) => "record",
                    PatternKind::Tag(..) => "tag",
                    PatternKind::Unfold(_) => "list",
                };
                traits.push(format!("{site}/{form}"));
            }
        }
        _ => {}
    }
    traits
}

/// The same for the outermost form of a type.
fn trait_of(ty: &Type) -> Option<&'static str> {
    let TypeKind::Forall { bound, body, .. } = ty.kind() else {
        let TypeKind::Mu { body, .. } = ty.kind() else {
            return None;
        };
        return match body.kind() {
            _ if !body.mentions_index(0) => None,
            TypeKind::Arrow(from, _) if from.mentions_index(0) => Some("mu/negative"),
            TypeKind::Mu { .. } => Some("mu/mu"),
            TypeKind::Forall { .. } => Some("mu/forall"),
            TypeKind::Monad(_) => Some("mu/monad"),
            TypeKind::Record(_) => Some("mu/record"),
            TypeKind::Variant(_) => Some("mu/variant"),
            _ => None,
        };
    };
    match body.kind() {
        _ if bound.loose() > 0 => Some("forall/dependent"),
        TypeKind::Forall { .. } => Some("forall/forall"),
        TypeKind::Record(_) if body.mentions_index(0) => Some("forall/record"),
        _ => None,
    }
}

#[test]
fn the_generator_reaches_every_typing_rule_and_form() {
    let mut bench = Bench::new("");
    let mut met = BTreeSet::new();
    for seed in seeds(400) {
        let term = bench.any_sample(seed, Features::ALL).typed.term;
        for node in bench.core().checker().in_detail().tree(&term, None).nodes() {
            met.extend(traits_of(&node.term));
            node.ty.walk(|part, _| {
                met.extend(trait_of(part).map(str::to_owned));
                true
            });
        }
    }
    let all = "T-Var T-Const T-Abs T-App T-Mon T-Let T-Rcd T-Proj T-Def T-Prim T-If T-PureLet T-As T-TAbs \
               T-TApp T-Tag T-Case T-Fold T-Unfold T-Rec T-Handle T-Unit T-Bind \
               Fix/2 Structural/1 Structural/2 equality order \
               display chars size slice toInt case/literal case/record case/tag case/list let/record \
               let/tag parameter/record parameter/tag mu/negative mu/mu mu/forall mu/monad mu/record \
               mu/variant forall/dependent forall/forall forall/record";
    assert_reached(&met, all);
}

/// Where its place gives the type, the term must be accepted. Elsewhere it may be refused.
#[test]
fn leaving_out_an_annotation_never_changes_a_result() {
    let mut benches = Bench::for_all_rules();
    let mut shortened = [0; 2];
    for seed in seeds(600) {
        let bench = &mut benches[seed as usize % 3];
        let [all, needed, fewer] =
            [Annotations::All, Annotations::Needed, Annotations::Fewer].map(|annotations| {
                let features = Features {
                    annotations,
                    ..Features::ALL
                };
                let mut generator = Generator::new(seed, features, bench.core());
                let ty = Type::monad(generator.observable());
                format!("{} as {ty}", generator.term(&ty, 4))
            });
        if fewer == all {
            continue;
        }
        let [expected, with_needed, with_fewer] = [&all, &needed, &fewer].map(|text| {
            bench.restart(seed);
            let printed = bench.run(text)?;
            Ok::<_, String>(without_warnings(&printed).join("\n"))
        });
        assert!(expected.is_ok(), "{all}\n{expected:?}");
        assert_eq!(with_needed, expected, "{needed}");
        shortened[0] += usize::from(needed != all);
        match &with_fewer {
            Ok(_) => assert_eq!(with_fewer, expected, "{fewer}"),
            Err(error) => assert!(error.contains("[needs-annotation]"), "{fewer}\n{error}"),
        }
        shortened[1] += usize::from(with_fewer.is_ok() && fewer != needed);
    }
    assert!(shortened.iter().all(|count| *count > 25), "{shortened:?}");
}

/// Lemma 3.12, under the kernel rule. The generator follows the weak rules, so each type that it aims at is derivable.
#[test]
fn the_strong_type_is_least() {
    let mut benches = Bench::for_all_rules();
    let mut narrower = 0;
    for seed in seeds(900) {
        let bench = &mut benches[seed as usize / 2 % 2];
        let sample = bench.any_sample(seed, Features::ALL);
        assert!(
            bench.is_below(&sample.typed.ty, &sample.weak_type),
            "{} : {}",
            sample.text,
            sample.weak_type
        );
        narrower += usize::from(!bench.is_below(&sample.weak_type, &sample.typed.ty));
    }
    assert!(
        narrower > 200,
        "subsumption was needed only {narrower} times"
    );
}

#[test]
fn printing_then_parsing_is_the_identity() {
    let mut bench = Bench::new("");
    for seed in seeds(900) {
        let typed = bench.any_sample(seed, Features::ALL).typed;
        let notation = Notation {
            explicit: true,
            unicode: seed % 3 == 0,
            ..Notation::default()
        };
        // The session's notation knows where a type that is otherwise hidden could not be inferred again.
        let usual = bench.session.state.notation(&Rc::default());
        for (text, likeness) in [
            (notation.term(&typed.term), Likeness::Exact),
            (usual.term(&typed.term), Likeness::AsPrinted),
        ] {
            let again = bench.elaborate(text.as_str()).term;
            assert!(
                typed.term.is_like(&again, likeness, &bench.meter).unwrap(),
                "{text}\ncame back as\n{}",
                explicit(&again)
            );
        }
        assert!(
            bench.ty(notation.ty(&typed.ty).as_str()) == typed.ty,
            "{}",
            typed.ty
        );
    }
}
