//! Brunotte's Lemmas 4.3 and 4.6, and his conjecture: the translation of objects agrees with the
//! semantics that section 4.2 describes, in which an object is a reference into a store.

mod derivations;

use std::fmt::{self, Display};
use std::rc::Rc;

use fastrand::Rng;

use super::{Bench, pick, seeds};

/// Labels from `m` on are methods.
#[derive(Clone, PartialEq)]
enum Ty {
    Int,
    Object(Vec<(char, Ty)>),
}

fn is_method(label: char) -> bool {
    label >= 'm'
}

impl Display for Ty {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Ty::Object(members) = self else {
            return out.write_str("Int");
        };
        let members = members.iter().map(|(label, ty)| {
            format!("{label}{}: {ty}", if is_method(*label) { "()" } else { "" })
        });
        write!(out, "[{}]", members.collect::<Vec<_>>().join(", "))
    }
}

impl Ty {
    fn random(rng: &mut Rng, depth: u32) -> Ty {
        if depth == 0 || rng.u32(..3) == 0 {
            return Ty::Int;
        }
        let mut chosen = rng.fork();
        Ty::Object(
            ['f', 'g', 'm', 'n']
                .into_iter()
                .filter(|_| chosen.u32(..3) > 0)
                .map(|label| (label, Ty::random(rng, depth - 1)))
                .collect(),
        )
    }

    /// Figure 12, where the order of members does not matter.
    fn is_below(&self, other: &Ty) -> bool {
        let (Ty::Object(ours), Ty::Object(theirs)) = (self, other) else {
            return self == other;
        };
        let fits = |label, a: &Ty, b: &Ty| a.is_below(b) && (is_method(label) || b.is_below(a));
        theirs.iter().all(|(label, b)| {
            ours.iter()
                .any(|(ours, a)| ours == label && fits(*label, a, b))
        })
    }

    fn narrowed(&self, rng: &mut Rng) -> Ty {
        let Ty::Object(members) = self else {
            return Ty::Int;
        };
        let mut members: Vec<_> = members
            .iter()
            .map(|(label, ty)| {
                (
                    *label,
                    if is_method(*label) {
                        ty.narrowed(rng)
                    } else {
                        ty.clone()
                    },
                )
            })
            .collect();
        for extra in ['h', 'p'] {
            if rng.bool() && members.iter().all(|(label, _)| *label != extra) {
                members.push((extra, Ty::Int));
            }
        }
        Ty::Object(members)
    }
}

/// Variables are levels.
enum Term {
    Number(i64),
    Variable(usize),
    Add(Rc<Term>, Rc<Term>),
    Shown(Rc<Term>),
    Select(Rc<Term>, char),
    Update(Rc<Term>, char, Rc<Term>),
    Let(Rc<Term>, Ty, Rc<Term>),
    Object(Ty, Vec<(char, Rc<Term>)>),
}

fn generate(rng: &mut Rng, ty: &Ty, scope: &[Ty], fuel: u32) -> Rc<Term> {
    let members = |level: usize| {
        if let Ty::Object(members) = &scope[level] {
            members
                .iter()
                .map(|member| (level, member.clone()))
                .collect()
        } else {
            Vec::new()
        }
    };
    let all: Vec<_> = (0..scope.len()).flat_map(members).collect();
    let fields: Vec<_> = all
        .iter()
        .filter(|(_, (label, _))| !is_method(*label))
        .collect();
    let selectable: Vec<_> = all
        .iter()
        .filter(|(_, (_, part_type))| part_type.is_below(ty))
        .collect();
    let variables: Vec<_> = (0..scope.len())
        .filter(|level| scope[*level].is_below(ty))
        .collect();
    let less = fuel.saturating_sub(1);
    let variable = |level| Rc::new(Term::Variable(level));
    let then = |rng: &mut Rng, first, part_type: Ty| {
        Term::Let(
            first,
            part_type.clone(),
            generate(rng, ty, &[scope, &[part_type]].concat(), less),
        )
    };
    Rc::new(match (rng.u32(..if fuel == 0 { 4 } else { 12 }), ty) {
        (0, _) if !variables.is_empty() => Term::Variable(pick(rng, &variables)),
        (1 | 2, _) if !selectable.is_empty() => {
            let (level, (label, _)) = pick(rng, &selectable);
            Term::Select(variable(*level), *label)
        }
        (4..=6, _) if !fields.is_empty() => {
            let (level, (label, part_type)) = pick(rng, &fields);
            let update = Rc::new(Term::Update(
                variable(*level),
                *label,
                generate(rng, part_type, scope, less / 2),
            ));
            then(rng, update, scope[*level].clone())
        }
        (4..=8, _) => {
            let part_type = Ty::random(rng, 2);
            let value = generate(rng, &part_type, scope, less);
            then(rng, value, part_type)
        }
        (9, _) => {
            let label = pick(rng, &['f', 'm']);
            Term::Select(
                generate(rng, &Ty::Object(vec![(label, ty.clone())]), scope, less),
                label,
            )
        }
        (10, Ty::Int) => Term::Shown(generate(rng, ty, scope, less)),
        (11, Ty::Int) => Term::Add(
            generate(rng, ty, scope, less),
            generate(rng, ty, scope, less),
        ),
        (_, Ty::Int) => Term::Number(rng.i64(..100).rem_euclid(100)),
        _ => {
            let Ty::Object(members) = ty.narrowed(rng) else {
                unreachable!()
            };
            // A method sees the fields and the methods before it, so most programs end.
            let seen = |method: char| {
                Ty::Object(
                    members
                        .iter()
                        .filter(|(label, _)| *label < method)
                        .cloned()
                        .collect(),
                )
            };
            let body = |(label, part_type): &(char, Ty)| {
                (
                    *label,
                    generate(
                        rng,
                        part_type,
                        &[scope, is_method(*label).then(|| seen(*label)).as_slice()].concat(),
                        less / 2 + less.min(1),
                    ),
                )
            };
            Term::Object(
                Ty::Object(members.clone()),
                members.iter().map(body).collect(),
            )
        }
    })
}

impl Term {
    fn text(&self, depth: usize) -> String {
        match self {
            Term::Number(number) => number.to_string(),
            Term::Variable(level) => format!("x{level}"),
            Term::Add(left, right) => format!("({} + {})", left.text(depth), right.text(depth)),
            Term::Shown(number) => format!(
                "(let n = {} in print (show n ++ \" \"); n)",
                number.text(depth)
            ),
            Term::Select(object, label) => format!("({}).{label}", object.text(depth)),
            Term::Update(object, label, value) => {
                format!("({}.{label} := {})", object.text(depth), value.text(depth))
            }
            Term::Let(value, ty, body) => {
                format!(
                    "(let x{depth} : {ty} = {} in {})",
                    value.text(depth),
                    body.text(depth + 1)
                )
            }
            Term::Object(ty, members) => {
                let member = |(label, body): &(char, Rc<Term>)| match is_method(*label) {
                    true => format!("{label} = sigma(x{depth}: {ty}) {}", body.text(depth + 1)),
                    false => format!("{label} = {}", body.text(depth)),
                };
                format!(
                    "([{}] as {ty})",
                    members.iter().map(member).collect::<Vec<_>>().join(", ")
                )
            }
        }
    }
}

/// A value is a number, or the address of an object.
#[derive(Clone)]
enum Member {
    Field(i64),
    Method(Rc<Term>, Vec<i64>),
}

#[derive(Default)]
struct Store {
    objects: Vec<Vec<(char, Member)>>,
    output: String,
    calls: usize,
    updates: usize,
}

impl Store {
    fn member(&mut self, object: i64, label: char) -> &mut Member {
        &mut self.objects[object as usize]
            .iter_mut()
            .find(|(name, _)| *name == label)
            .unwrap()
            .1
    }

    /// `None` for a program that may not end.
    fn run(&mut self, term: &Term, scope: &[i64]) -> Option<i64> {
        Some(match term {
            Term::Number(number) => *number,
            Term::Variable(level) => scope[*level],
            Term::Add(left, right) => self
                .run(left, scope)?
                .checked_add(self.run(right, scope)?)?,
            Term::Shown(number) => self
                .run(number, scope)
                .inspect(|number| self.output += &format!("{number} "))?,
            Term::Select(object, label) => {
                let object = self.run(object, scope)?;
                match self.member(object, *label).clone() {
                    Member::Field(value) => value,
                    Member::Method(body, outer) => {
                        self.calls = Some(self.calls + 1).filter(|calls| *calls < 300)?;
                        self.run(&body, &[&outer[..], &[object]].concat())?
                    }
                }
            }
            Term::Update(object, label, value) => {
                let object = self.run(object, scope)?;
                let value = self.run(value, scope)?;
                (*self.member(object, *label), self.updates) =
                    (Member::Field(value), self.updates + 1);
                object
            }
            Term::Let(value, _, body) => {
                let value = self.run(value, scope)?;
                self.run(body, &[scope, &[value]].concat())?
            }
            Term::Object(_, members) => {
                let member = |(label, body): &(char, Rc<Term>)| {
                    Some((
                        *label,
                        if is_method(*label) {
                            Member::Method(body.clone(), scope.to_vec())
                        } else {
                            Member::Field(self.run(body, scope)?)
                        },
                    ))
                };
                let object = members.iter().map(member).collect::<Option<_>>()?;
                self.objects.push(object);
                self.objects.len() as i64 - 1
            }
        })
    }
}

#[test]
fn the_translation_preserves_and_reflects_subtyping() {
    let mut bench = Bench::new(":lang objects");
    let mut answers = [0; 2];
    for seed in seeds(600) {
        let rng = &mut Rng::with_seed(seed);
        let base = Ty::random(rng, 3);
        let a = base.narrowed(rng);
        let b = if rng.bool() {
            base.narrowed(rng)
        } else {
            Ty::random(&mut Rng::with_seed(seed), 2)
        };
        let holds = bench.ok(&format!(":sub {a} <: {b}")) == "yes\n";
        assert_eq!(holds, a.is_below(&b), "{a} <: {b}");
        answers[usize::from(holds)] += 1;
    }
    assert!(answers.iter().all(|count| *count > 100), "{answers:?}");
}

#[test]
fn a_translation_has_the_translated_type() {
    let mut bench = Bench::new(":lang objects");
    for seed in seeds(300) {
        let rng = &mut Rng::with_seed(seed);
        let ty = Ty::random(rng, 2);
        let text = generate(rng, &ty, &[], 3).text(0);
        let translation = bench.elaborate(&text);
        let translated_type = bench.elaborate(&format!("{text} as {ty}")).ty;
        assert!(
            translated_type.result().is_some()
                && bench.is_below(&bench.type_of(&translation.term), &translated_type),
            "{text}"
        );
    }
}

#[test]
fn the_translation_agrees_with_the_direct_semantics() {
    let mut bench = Bench::new(":lang objects");
    let mut calls = 0;
    let mut updates = 0;
    for seed in seeds(1000) {
        let program = generate(&mut Rng::with_seed(seed), &Ty::Int, &[], 5);
        let mut store = Store::default();
        let Some(result) = store.run(&program, &[]) else {
            continue;
        };
        let text = program.text(0);
        let newline = if store.output.is_empty() { "" } else { "\n" };
        assert_eq!(
            bench.ok(&format!(":reset\n{text}")),
            format!("{}{newline}[{result}] : T Int\n", store.output),
            "{text}"
        );
        (calls, updates) = (calls + store.calls, updates + store.updates);
    }
    assert!(
        calls > 200 && updates > 200,
        "{calls} calls, {updates} updates"
    );
}
