//! Seeded property tests. `MOGGI_SEEDS=N` runs N times as many, and `MOGGI_FIRST_SEED=N` skips the first N.

mod agreement;
mod calculus;
mod coercions;
mod commands;
mod data;
mod direct;
mod free_monad;
mod generator;
mod matching;
mod ml;
mod objects;
mod outline;
mod reasoning;
mod recursion;
mod subtyping;
mod transformers;
mod type_equality;

use std::collections::BTreeSet;
use std::rc::Rc;

use fastrand::Rng;

use crate::calculus::print::Notation;
use crate::calculus::{Term, Type, TypeKind};
use crate::frontend::{Buffer, Console, NoFiles};
use crate::languages::Core;
use crate::machine::Machine;
use crate::session::{Origin, Session};
use crate::support::{Meter, Unwatched};
use crate::syntax::{Entries, Entry};
use crate::typing::Typed;
use generator::{Features, Generator};

const EFFECTS: [&str; 4] = ["exceptions", "state", "nondeterminism", "output"];

/// The order with this number, counting modulo 24.
fn order(number: u64) -> Vec<&'static str> {
    let mut left = EFFECTS.to_vec();
    let mut number = number as usize;
    let mut next = |size: usize| {
        let chosen = left.remove(number % size);
        number /= size;
        chosen
    };
    [4, 3, 2, 1].map(&mut next).to_vec()
}

#[allow(clippy::disallowed_methods)]
fn number_in(variable: &str) -> Option<u64> {
    let text = std::env::var(variable).ok()?;
    Some(text.parse().expect("the variable holds a number"))
}

/// The seeds of a test. If the test fails, this says at which one.
struct Seeds(std::ops::Range<u64>);

impl Iterator for Seeds {
    type Item = u64;

    fn next(&mut self) -> Option<u64> {
        self.0.next()
    }
}

impl Drop for Seeds {
    #[allow(clippy::disallowed_macros, clippy::print_stderr)]
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!(
                "MOGGI_FIRST_SEED={} begins with this case",
                self.0.start.saturating_sub(1)
            );
        }
    }
}

fn seeds(count: u64) -> Seeds {
    let first = number_in("MOGGI_FIRST_SEED").unwrap_or(0);
    Seeds(first..count * number_in("MOGGI_SEEDS").unwrap_or(1))
}

fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())].clone()
}

/// Fails unless each of the names was met.
#[track_caller]
fn assert_reached(met: &BTreeSet<String>, names: &str) {
    let missed: Vec<_> = names
        .split_whitespace()
        .filter(|name| !met.contains(*name))
        .collect();
    assert!(missed.is_empty(), "the generator never reached {missed:?}");
}

fn captured() -> (Rc<Buffer>, Console) {
    let screen = Rc::new(Buffer::default());
    (
        screen.clone(),
        Console::new(screen, Rc::new(NoFiles), false),
    )
}

/// A session, with ways to look inside it.
struct Bench {
    session: Session,
    meter: Meter,
}

/// A generated term, and a type that it has by construction.
struct Sample {
    text: String,
    typed: Typed,
    weak_type: Type,
}

impl Bench {
    fn new(setup: &str) -> Bench {
        let mut session = Session::new(Vec::new(), true, Rc::new(Unwatched)).unwrap();
        session.seeks_cures = false;
        let mut bench = Bench {
            session,
            meter: Meter::default(),
        };
        bench.ok(":set outcomes 100000\n:set steps 100000\n");
        bench.ok(&generator::DECLARATIONS.join("\n"));
        bench.ok(setup);
        bench.session.settle();
        bench
    }

    /// One for each setting of the rules of subtyping.
    fn for_all_rules() -> Vec<Bench> {
        ["", ":set recursion iso", ":set quantifiers full"]
            .map(Bench::new)
            .into()
    }

    fn run(&mut self, entries: &str) -> Result<String, String> {
        let (screen, mut console) = captured();
        let summary = self.session.run(
            &mut Entries::of(entries),
            &Origin::Stream("<test>"),
            &mut console,
        );
        if summary.errors == 0 {
            Ok(screen.take())
        } else {
            Err(screen.take())
        }
    }

    #[track_caller]
    fn ok(&mut self, entries: &str) -> String {
        self.run(entries)
            .unwrap_or_else(|printed| panic!("{entries}\n{printed}"))
    }

    /// Goes back to an empty store, under the order of effects with this number.
    fn restart(&mut self, order_number: u64) {
        self.ok(&format!(
            ":reset\n:effects {}, continuations",
            order(order_number).join(", ")
        ));
    }

    #[track_caller]
    fn elaborate(&mut self, text: &str) -> Typed {
        let raw = Entries::of(text).next().unwrap();
        let (screen, mut console) = captured();
        let mut found = None;
        self.session.run_entry(
            &raw,
            &Origin::Stream("<test>"),
            &mut console,
            |turn, entry| {
                let Entry::Term(term) = entry else {
                    panic!("{text} is no term")
                };
                turn.elaborate(term).map(|typed| found = Some(typed))
            },
        );
        found.unwrap_or_else(|| panic!("{text}\n{}", screen.take()))
    }

    fn ty(&mut self, text: &str) -> Type {
        self.elaborate(&format!("\\x: {text}. x"))
            .term
            .kind()
            .annotation()
            .unwrap()
            .clone()
    }

    fn core(&self) -> Core<'_> {
        self.session.state.core(&self.meter)
    }

    fn is_below(&self, sub: &Type, sup: &Type) -> bool {
        self.core()
            .subtyping()
            .holds(sub, sup)
            .unwrap_or_else(|_| panic!("{sub} <: {sup} is undecided"))
    }

    #[track_caller]
    fn type_of(&self, term: &Term) -> Type {
        self.core()
            .checker()
            .type_of(term)
            .unwrap_or_else(|_| panic!("{} has no type", explicit(term)))
            .ty
    }

    fn is_computation(&self, ty: &Type) -> bool {
        let exposed = self.core().subtyping().expose(ty).unwrap();
        matches!(exposed.shape(), TypeKind::Monad(_))
    }

    fn machine(&self, typed: &Typed) -> Machine {
        Machine::new(
            typed.term.clone(),
            self.is_computation(&typed.ty),
            &self.session.state.effects,
        )
    }

    fn sample(
        &mut self,
        seed: u64,
        features: Features,
        ty: impl FnOnce(&mut Generator) -> Type,
    ) -> Sample {
        self.restart(seed);
        let (text, weak_type) = {
            let mut generator = Generator::new(seed, features, self.core());
            let ty = ty(&mut generator);
            (generator.term(&ty, 4), ty)
        };
        Sample {
            typed: self.elaborate(&text),
            text,
            weak_type,
        }
    }

    /// Of any type, and every other one a computation.
    fn any_sample(&mut self, seed: u64, features: Features) -> Sample {
        self.sample(seed, features, |generator| {
            if seed.is_multiple_of(2) {
                Type::monad(generator.ty(2))
            } else {
                generator.ty(3)
            }
        })
    }

    /// A computation of an `Int`, a `Bool` or a `String`.
    fn program(&mut self, seed: u64, features: Features) -> Sample {
        self.sample(seed, features, |generator| {
            Type::monad(generator.observable())
        })
    }
}

fn explicit(term: &Term) -> String {
    Notation {
        explicit: true,
        ..Notation::default()
    }
    .term(term)
    .to_string()
}

fn without_warnings(printed: &str) -> Vec<&str> {
    printed
        .lines()
        .filter(|line| !line.starts_with(' ') && !line.starts_with("[unreachable]"))
        .collect()
}
