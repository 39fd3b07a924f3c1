//! Jones's translation, on those random terms that have a scheme.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{Bench, assert_reached, pick, seeds};
use crate::calculus::print::Notation;
use crate::calculus::{Integer, Kind, Literal, Term, Type, TypeKind};
use crate::typing::Derivation;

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

#[derive(Clone, PartialEq)]
enum Mono {
    Variable(usize),
    Formed(&'static str, Vec<Mono>),
}

type Predicate = (&'static str, Mono);

#[derive(Clone)]
struct Scheme {
    quantified: Vec<usize>,
    predicates: Vec<Predicate>,
    body: Mono,
}

fn formed<const N: usize>(former: &'static str, parts: [Mono; N]) -> Mono {
    Mono::Formed(former, parts.into())
}

impl Mono {
    fn replaced(&self, replace: &dyn Fn(usize) -> Mono) -> Mono {
        match self {
            Mono::Variable(number) => replace(*number),
            Mono::Formed(former, parts) => Mono::Formed(
                former,
                parts.iter().map(|part| part.replaced(replace)).collect(),
            ),
        }
    }

    fn variables(&self) -> Vec<usize> {
        match self {
            Mono::Variable(number) => vec![*number],
            Mono::Formed(_, parts) => parts.iter().flat_map(Mono::variables).collect(),
        }
    }

    fn text(&self) -> String {
        match self {
            Mono::Variable(number) => format!("a{number}"),
            Mono::Formed(former, parts) => match &parts[..] {
                [left, right] => format!("({} {former} {})", left.text(), right.text()),
                [part] => format!("({former} {})", part.text()),
                _ => former.to_string(),
            },
        }
    }
}

/// Figure 7 as it is printed: one substitution, no levels, and no entailment until the end.
#[derive(Default)]
struct Figure7 {
    substitution: Vec<Option<Mono>>,
}

impl Figure7 {
    fn fresh(&mut self) -> Mono {
        self.substitution.push(None);
        Mono::Variable(self.substitution.len() - 1)
    }

    fn applied(&self, ty: &Mono) -> Mono {
        ty.replaced(&|number| match &self.substitution[number] {
            Some(known) => self.applied(known),
            None => Mono::Variable(number),
        })
    }

    fn unify(&mut self, left: &Mono, right: &Mono) -> Option<()> {
        match (self.applied(left), self.applied(right)) {
            (left, right) if left == right => Some(()),
            (Mono::Variable(number), other) | (other, Mono::Variable(number)) => {
                (!other.variables().contains(&number))
                    .then(|| self.substitution[number] = Some(other))
            }
            (Mono::Formed(ours, a), Mono::Formed(theirs, b)) if ours == theirs => {
                a.iter().zip(&b).try_for_each(|(a, b)| self.unify(a, b))
            }
            _ => None,
        }
    }

    fn generalised(&self, context: &[Scheme], predicates: &[Predicate], body: &Mono) -> Scheme {
        let variables = |scheme: &Scheme| -> Vec<usize> {
            let types = scheme
                .predicates
                .iter()
                .map(|(_, ty)| ty)
                .chain([&scheme.body]);
            let all = types.flat_map(|ty| self.applied(ty).variables());
            all.filter(|number| !scheme.quantified.contains(number))
                .collect()
        };
        let free: Vec<_> = context.iter().flat_map(variables).collect();
        let mut scheme = Scheme {
            quantified: Vec::new(),
            predicates: predicates
                .iter()
                .map(|(class, ty)| (*class, self.applied(ty)))
                .collect(),
            body: self.applied(body),
        };
        scheme.quantified = variables(&scheme);
        scheme.quantified.retain(|number| !free.contains(number));
        scheme
    }

    /// Gives the type, and adds to `wanted` the predicates of the judgement.
    fn infer(
        &mut self,
        term: &Term,
        context: &[Scheme],
        wanted: &mut Vec<Predicate>,
    ) -> Option<Mono> {
        let with = |scheme: Scheme| [context, &[scheme]].concat();
        let with_type = |body: &Mono| {
            with(Scheme {
                quantified: Vec::new(),
                predicates: Vec::new(),
                body: body.clone(),
            })
        };
        let a = self.fresh();
        Some(match term.kind() {
            Kind::Var(index) => {
                let scheme = &context[context.len() - 1 - *index as usize];
                let copies: Vec<_> = scheme.quantified.iter().map(|_| self.fresh()).collect();
                let copy = |number| match scheme.quantified.iter().position(|n| *n == number) {
                    Some(position) => copies[position].clone(),
                    None => Mono::Variable(number),
                };
                wanted.extend(
                    scheme
                        .predicates
                        .iter()
                        .map(|(class, ty)| (*class, ty.replaced(&copy))),
                );
                scheme.body.replaced(&copy)
            }
            Kind::Lambda { body, .. } => {
                let result = self.infer(body, &with_type(&a), wanted)?;
                formed("->", [a, result])
            }
            Kind::Apply(function, argument) => {
                let function = self.infer(function, context, wanted)?;
                let argument = self.infer(argument, context, wanted)?;
                self.unify(&function, &formed("->", [argument, a.clone()]))?;
                a
            }
            Kind::Let { value, body, .. } => {
                let mut predicates = Vec::new();
                let ty = self.infer(value, context, &mut predicates)?;
                let scheme = self.generalised(context, &predicates, &ty);
                self.infer(body, &with(scheme), wanted)?
            }
            Kind::Bind { first, rest, .. } => {
                let first = self.infer(first, context, wanted)?;
                self.unify(&first, &formed("T", [a.clone()]))?;
                self.infer(rest, &with_type(&a), wanted)?
            }
            Kind::Return(result) => formed("T", [self.infer(result, context, wanted)?]),
            Kind::Record(parts) => {
                let left = self.infer(&parts.items[0], context, wanted)?;
                formed("*", [left, self.infer(&parts.items[1], context, wanted)?])
            }
            Kind::Literal(literal) => formed(literal.primitive().name(), []),
            _ => match term.global_name().unwrap() {
                "new" => formed("->", [a.clone(), formed("T", [formed("Ref", [a])])]),
                "typeOf" => {
                    wanted.push(("", a.clone()));
                    formed("->", [a, formed("TypeRep", [])])
                }
                method => {
                    wanted.push((if method == "same" { "Same" } else { "Ordered" }, a.clone()));
                    formed("->", [a.clone(), formed("->", [a, formed("Bool", [])])])
                }
            },
        })
    }

    /// The principal scheme, unless it is ambiguous or the instances of `CLASSES` cannot satisfy it.
    fn scheme_of(term: &Term) -> Option<String> {
        let mut algorithm = Figure7::default();
        let mut wanted = Vec::new();
        let ty = algorithm.infer(term, &[], &mut wanted)?;
        let Scheme {
            mut predicates,
            body,
            ..
        } = algorithm.generalised(&[], &wanted, &ty);
        let mut context = BTreeSet::new();
        while let Some((class, ty)) = predicates.pop() {
            match (class, &ty) {
                (_, Mono::Variable(number)) if body.variables().contains(number) => {
                    context.insert(format!("{class} {}", ty.text()));
                }
                ("", Mono::Formed(_, parts))
                | ("Same", Mono::Formed("Int" | "Bool" | "*", parts))
                | ("Ordered", Mono::Formed("Int", parts)) => {
                    predicates.extend(parts.iter().map(|part| (class, part.clone())));
                }
                _ => return None,
            }
        }
        if context.is_empty() {
            return Some(body.text());
        }
        Some(format!(
            "({}) => {}",
            Vec::from_iter(context).join(", "),
            body.text()
        ))
    }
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
