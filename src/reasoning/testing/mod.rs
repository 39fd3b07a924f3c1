//! Looking for a difference between two terms, by running both in generated programs.
//!
//! Seeds are fixed and work is counted, so the answer is the same on every machine.

mod arguments;
mod behaviour;
mod choices;
mod probes;
mod uses;
mod vocabulary;

use rustc_hash::FxHashMap;

pub use behaviour::{Behaviour, End, Event};

use crate::calculus::{Kind, Literal, Term, Type, TypeKind};
use crate::effects::{Effects, Outcome};
use crate::eval::{Evaluation, Program};
use crate::machine::{Machine, Strategy};
use crate::support::Halt;
use crate::typing::{Scope, Subsumption, Subtyping};
use arguments::Generator;
use behaviour::Comparison;
use choices::{Choices, shrink};
use probes::{Probe, probe};
use vocabulary::{Vocabulary, with_unknowns_in_sight};

/// The work that one run may do, and that which it is given once the other side has ended.
const WORK: usize = 20_000;
const PATIENCE: usize = 2_000_000;

/// A run that does not end counts as a difference only if no number in it is larger, or it may just be slow.
const SMALL_NUMBER: u64 = 12;

/// After this many runs that did not end, no more tests are made.
const MOST_UNENDING: usize = 30;

const LARGEST_SIZE: u64 = 16;

/// Two terms to compare.
pub struct Trial<'t> {
    /// Both are closed and checked, and have the type `ty`.
    pub terms: [&'t Term; 2],
    pub ty: &'t Type,
    /// A checked function to `Bool` of the terms' first arguments, with its type. Calls for which it is false are not made.
    pub precondition: Option<(&'t Term, &'t Type)>,
    pub tests: usize,
}

impl<'t> Trial<'t> {
    pub fn new(terms: [&'t Term; 2], ty: &'t Type) -> Self {
        Trial {
            terms,
            ty,
            precondition: None,
            tests: 200,
        }
    }
}

/// What testing has found.
pub enum Finding {
    /// With the number of tests in which both sides ended.
    NoDifference(usize),
    Difference(Box<Difference>),
}

/// One program around each of the terms, and how the two behave.
pub struct Difference {
    pub programs: [Term; 2],
    pub behaviours: [Behaviour; 2],
    /// Constants that the programs use, and that are not declared.
    pub invented: Vec<Term>,
}

impl Difference {
    /// Whether it rests on what both runs showed, and not on one's failing to end.
    pub fn is_certain(&self) -> bool {
        self.behaviours[0].compare(&self.behaviours[1]) == Comparison::Different
    }
}

/// Compares the trial's terms. The store of `effects` is where each run starts, and is not changed.
pub fn test(
    trial: &Trial,
    scope: &Scope,
    effects: &Effects,
    subtyping: &Subtyping,
) -> Result<Finding, Halt> {
    // Probes are typed by subsumption, whatever the terms were.
    let rules = crate::typing::Rules {
        subsumption: Subsumption::On,
        ..subtyping.rules
    };
    let terms = trial.terms.map(with_unknowns_in_sight);
    let mut tester = Tester {
        trial,
        vocabulary: Vocabulary::of(&terms, scope, effects.enabled()),
        terms,
        effects,
        subtyping: Subtyping::new(rules, subtyping.bases, subtyping.meter),
        program: Program::default(),
        compared: FxHashMap::default(),
    };
    tester.search()
}

struct Tester<'t, 'a> {
    trial: &'t Trial<'t>,
    terms: [Term; 2],
    vocabulary: Vocabulary<'a>,
    effects: &'t Effects,
    subtyping: Subtyping<'a>,
    program: Program,
    /// By the choices of each test that has been run.
    compared: FxHashMap<Vec<u64>, Comparison>,
}

/// A probe, and how it came about.
struct Test {
    probe: Probe,
    choices: Vec<u64>,
    invented: Vec<Term>,
    largest_number: u64,
}

impl Tester<'_, '_> {
    fn search(&mut self) -> Result<Finding, Halt> {
        const ATTEMPTS_PER_TEST: usize = 5;
        let wanted = self.trial.tests;
        let mut passed = 0;
        let mut unending = 0;
        let mut has_waited = false;
        for seed in 0..wanted * ATTEMPTS_PER_TEST {
            if passed == wanted || unending == MOST_UNENDING {
                break;
            }
            let size = 1 + (seed % wanted) as u64 * LARGEST_SIZE / wanted as u64;
            let Some(test) = self.generate(Choices::random(seed as u64), size)? else {
                continue;
            };
            let comparison = self.compare(&test)?;
            let is_suspect = comparison == Comparison::OneEnds
                && !has_waited
                && test.largest_number <= SMALL_NUMBER;
            if comparison == Comparison::Different || is_suspect {
                has_waited |= is_suspect;
                if let Some(difference) = self.smallest_difference(test, comparison)? {
                    return Ok(Finding::Difference(Box::new(difference)));
                }
            }
            match comparison {
                Comparison::Same => passed += 1,
                _ => unending += 1,
            }
        }
        Ok(Finding::NoDifference(passed))
    }

    fn generate(&mut self, choices: Choices, size: u64) -> Result<Option<Test>, Halt> {
        let mut generator = Generator::new(choices, size, &self.vocabulary, &mut self.subtyping);
        let test = probe(&mut generator, self.trial.ty).map(|probe| Test {
            probe,
            choices: generator.choices.made,
            invented: generator.invented,
            largest_number: generator.largest_number,
        });
        self.subtyping
            .meter
            .spend(test.as_ref().map_or(1, |test| test.choices.len()), 0)?;
        for call in test.iter().flat_map(|test| &test.probe.calls) {
            if !self.is_allowed(call)? {
                return Ok(None);
            }
        }
        Ok(test)
    }

    /// Whether the precondition admits the arguments of this call. One that needs a variable of the probe does.
    fn is_allowed(&mut self, call: &Term) -> Result<bool, Halt> {
        let Some((precondition, ty)) = self.trial.precondition else {
            return Ok(true);
        };
        let mut condition = precondition.clone();
        let mut ty = ty;
        for node in call.spine().1 {
            if let (Kind::Apply(..), TypeKind::Arrow(_, rest))
            | (Kind::TypeApply(..), TypeKind::Forall { body: rest, .. }) =
                (node.kind(), ty.shape())
            {
                condition = node.with_children([condition]);
                ty = rest;
            }
        }
        let behaviour = self.run(
            &condition,
            &crate::calculus::Primitive::Bool.into(),
            false,
            WORK,
        )?;
        let is_false = |event: &Event| matches!(event, Event::Outcome(Outcome::Final(term)) if term.as_literal() == Some(&Literal::Bool(false)));
        Ok(!behaviour.events.iter().any(is_false))
    }

    fn compare(&mut self, test: &Test) -> Result<Comparison, Halt> {
        if let Some(known) = self.compared.get(&test.choices) {
            return Ok(*known);
        }
        let [left, right] = self.run_both(test, WORK)?.behaviours;
        Ok(*self
            .compared
            .entry(test.choices.clone())
            .or_insert(left.compare(&right)))
    }

    /// Shrinks a test whose sides compare in this way. There is no difference if the slower side was only slow.
    fn smallest_difference(
        &mut self,
        test: Test,
        comparison: Comparison,
    ) -> Result<Option<Difference>, Halt> {
        let smallest = shrink(test.choices.clone(), |choices| {
            let Some(test) = self.generate(Choices::replaying(choices), 0)? else {
                return Ok(None);
            };
            Ok((self.compare(&test)? == comparison).then_some(test.choices))
        })?;
        let test = self
            .generate(Choices::replaying(&smallest), 0)?
            .unwrap_or(test);
        let difference = self.run_both(
            &test,
            if comparison == Comparison::OneEnds {
                PATIENCE
            } else {
                WORK
            },
        )?;
        let [left, right] = &difference.behaviours;
        Ok(matches!(
            left.compare(right),
            Comparison::Different | Comparison::OneEnds
        )
        .then_some(difference))
    }

    fn run_both(&mut self, test: &Test, work: usize) -> Result<Difference, Halt> {
        let probe = &test.probe;
        let programs = self.terms.each_ref().map(|term| probe.around(term));
        let left = self.run(&programs[0], &probe.seen, probe.is_computation, work)?;
        let right = self.run(&programs[1], &probe.seen, probe.is_computation, work)?;
        Ok(Difference {
            programs,
            behaviours: [left, right],
            invented: test.invented.clone(),
        })
    }

    fn run(
        &mut self,
        term: &Term,
        seen: &Type,
        is_computation: bool,
        work: usize,
    ) -> Result<Behaviour, Halt> {
        // The session's cells may hold code that was compiled for the session, which only the machine can do without.
        let needs_machine = term.is_symbolic() || !self.vocabulary.cells.is_empty();
        let mut behaviour = Behaviour::default();
        self.subtyping.meter.attempt(work, |meter| {
            let mut evaluation = if needs_machine {
                Evaluation::stepwise(
                    Machine::new(term.clone(), is_computation, self.effects),
                    Strategy::Value,
                    meter,
                )
            } else {
                Evaluation::fast(term, is_computation, self.effects, &mut self.program, meter)
            };
            behaviour.record(&mut evaluation, seen, meter)
        })?;
        Ok(behaviour)
    }
}
