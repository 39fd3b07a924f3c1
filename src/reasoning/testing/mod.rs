//! Looking for a difference between two terms, by running both in generated programs.
//!
//! Seeds are fixed and work is counted, so the answer is the same on every machine.

mod arguments;
mod behaviour;
mod choices;
mod operations;
mod probes;
mod suites;
mod uses;
mod vocabulary;

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use behaviour::{Behaviour, End, Event, Sight, visible};
pub use suites::Suites;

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
use suites::{MOST_KEPT_TESTS, Recipe, Suite};
use vocabulary::{Vocabulary, with_unknowns_in_sight};

/// The work that one run may do, and that which it is given once the other side has ended.
const WORK: usize = 20_000;
const PATIENCE: usize = 2_000_000;

/// A run that does not end counts as a difference only if no number in it is larger, or it may just be slow.
const SMALL_NUMBER: u64 = 12;

/// After this many runs that did not end, no more tests are made.
const MOST_UNENDING: usize = 30;

const LARGEST_SIZE: u64 = 16;

/// So many tests are made for each number that the terms mention, and for each of these.
const TESTS_PER_NUMBER: u64 = 8;
const FAR_NUMBERS: [i64; 3] = [100, 1 << 20, 1 << 40];

/// A test may be refused by the precondition, so there are more attempts than tests.
const ATTEMPTS_PER_TEST: usize = 5;

/// Two terms to compare.
pub struct Trial<'t> {
    /// Both are closed and checked, and have the type `ty`.
    pub terms: [&'t Term; 2],
    pub ty: &'t Type,
    /// A checked function to `Bool` of the terms' first arguments, with its type. Calls for which it is false are not made.
    pub precondition: Option<(&'t Term, &'t Type)>,
    pub tests: usize,
    /// Whether the second term says what is right. Where it does not end, the first may then do anything.
    pub has_reference: bool,
    pub suites: Option<&'t Suites>,
}

impl<'t> Trial<'t> {
    pub fn new(terms: [&'t Term; 2], ty: &'t Type) -> Self {
        Trial {
            terms,
            ty,
            precondition: None,
            tests: 200,
            has_reference: false,
            suites: None,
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
    Tester::new(trial, scope, effects, subtyping).search()
}

/// In how many distinct tests two terms behave alike, and in how many they do not.
#[derive(Default)]
pub struct Agreement {
    pub same: usize,
    pub different: usize,
    /// Of the latter, those in which one term does not end.
    pub unended: usize,
}

/// Runs all of the trial's tests, and goes on after a difference.
pub fn agreement(
    trial: &Trial,
    scope: &Scope,
    effects: &Effects,
    subtyping: &Subtyping,
) -> Result<Agreement, Halt> {
    let mut tester = Tester::new(trial, scope, effects, subtyping);
    let mut agreement = Agreement::default();
    for seed in 0..trial.tests * ATTEMPTS_PER_TEST {
        if tester.compared.len() == trial.tests {
            break;
        }
        if let Some(test) = tester.numbered(seed)? {
            tester.compare(&test)?;
        }
    }
    for comparison in tester.compared.values() {
        match comparison {
            Comparison::Same => agreement.same += 1,
            Comparison::Different => agreement.different += 1,
            Comparison::OneEnds => {
                agreement.different += 1;
                agreement.unended += 1;
            }
            Comparison::Unknown => {}
        }
    }
    Ok(agreement)
}

struct Tester<'t, 'a> {
    trial: &'t Trial<'t>,
    terms: [Term; 2],
    vocabulary: Vocabulary<'a>,
    effects: &'t Effects,
    subtyping: Subtyping<'a>,
    /// Each gets tests of its own.
    special_numbers: Vec<i64>,
    program: Program,
    suite: Rc<Suite>,
    /// By the choices of each test that has been run.
    compared: FxHashMap<Vec<u64>, Comparison>,
}

/// A probe, and how it came about.
struct Test {
    probe: Probe,
    choices: Vec<u64>,
    invented: Vec<Term>,
    largest_number: u64,
    /// That of the second term, once it has been run.
    second: OnceCell<Behaviour>,
}

impl<'t, 'a> Tester<'t, 'a> {
    fn new(
        trial: &'t Trial,
        scope: &'a Scope,
        effects: &'t Effects,
        subtyping: &Subtyping<'a>,
    ) -> Self {
        // Probes are typed by subsumption, whatever the terms were.
        let rules = crate::typing::Rules {
            subsumption: Subsumption::On,
            ..subtyping.rules
        };
        let terms = trial.terms.map(with_unknowns_in_sight);
        let mut vocabulary = Vocabulary::of(&terms, scope, effects.enabled());
        let mut special_numbers = vocabulary.integers.clone();
        special_numbers.retain(|number| number.unsigned_abs() > SMALL_NUMBER / 2);
        special_numbers.extend(FAR_NUMBERS);
        if trial.has_reference {
            // The other tests are then the same for any first term, so a suite can keep them.
            vocabulary.integers = Vocabulary::of(&terms[1..], scope, effects.enabled()).integers;
        }
        Tester {
            trial,
            suite: trial
                .suites
                .map(|suites| suites.with(&vocabulary))
                .unwrap_or_default(),
            vocabulary,
            special_numbers,
            terms,
            effects,
            subtyping: Subtyping::new(rules, subtyping.bases, subtyping.meter),
            program: Program::default(),
            compared: FxHashMap::default(),
        }
    }

    fn search(&mut self) -> Result<Finding, Halt> {
        let wanted = self.trial.tests;
        let mut passed = 0;
        let mut unending = 0;
        let mut has_waited = false;
        for seed in 0..wanted * ATTEMPTS_PER_TEST {
            if passed == wanted || unending == MOST_UNENDING {
                break;
            }
            let Some(test) = self.numbered(seed)? else {
                continue;
            };
            let comparison = self.compare(&test)?;
            let is_suspect = comparison == Comparison::OneEnds
                && !has_waited
                && test.largest_number <= SMALL_NUMBER;
            if comparison == Comparison::Different || is_suspect {
                has_waited |= is_suspect;
                if let Some(difference) = self.smallest_difference(&test, comparison)? {
                    return Ok(Finding::Difference(Box::new(difference)));
                }
            }
            match comparison {
                Comparison::Same => passed += 1,
                _ => unending += 1,
            }
        }
        Ok(match self.search_special_numbers()? {
            Some(difference) => Finding::Difference(Box::new(difference)),
            None => Finding::NoDifference(passed),
        })
    }

    /// Chance alone would miss a special case at one large number, or for all numbers beyond some bound.
    fn search_special_numbers(&mut self) -> Result<Option<Difference>, Halt> {
        for number in self.special_numbers.clone() {
            for round in 0..TESTS_PER_NUMBER {
                let seed = number
                    .unsigned_abs()
                    .wrapping_mul(TESTS_PER_NUMBER)
                    .wrapping_add(round);
                let favourite = match round {
                    1 => number.saturating_add(1),
                    2 => number.saturating_sub(1),
                    3 | 4 => number.saturating_neg(),
                    _ => number,
                };
                let recipe = Recipe {
                    seed,
                    size: if round == 0 { 1 } else { 4 },
                    favourite: Some(favourite),
                };
                let Some(test) = self.random(recipe)? else {
                    continue;
                };
                match self.compare(&test)? {
                    Comparison::Same => {}
                    Comparison::Different => {
                        return self.smallest_difference(&test, Comparison::Different);
                    }
                    // The number is too large to compute with.
                    _ => break,
                }
            }
        }
        Ok(None)
    }

    /// The test with this number. Later ones are larger.
    fn numbered(&mut self, seed: usize) -> Result<Option<Rc<Test>>, Halt> {
        let wanted = self.trial.tests;
        let size = 1 + (seed % wanted) as u64 * LARGEST_SIZE / wanted as u64;
        self.random(Recipe {
            seed: seed as u64,
            size,
            favourite: None,
        })
    }

    fn random(&mut self, recipe: Recipe) -> Result<Option<Rc<Test>>, Halt> {
        if let Some(known) = self.suite.borrow().get(&recipe) {
            return Ok(known.clone());
        }
        let test = self
            .generate(Choices::random(recipe.seed), recipe.size, recipe.favourite)?
            .map(Rc::new);
        let mut suite = self.suite.borrow_mut();
        if suite.len() < MOST_KEPT_TESTS {
            suite.insert(recipe, test.clone());
        }
        Ok(test)
    }

    fn generate(
        &mut self,
        choices: Choices,
        size: u64,
        favourite: Option<i64>,
    ) -> Result<Option<Test>, Halt> {
        let mut generator = Generator::new(choices, size, &self.vocabulary, &mut self.subtyping);
        generator.favourite = favourite;
        let test = probe(&mut generator, self.trial.ty).map(|probe| Test {
            probe,
            choices: generator.choices.made,
            invented: generator.invented,
            largest_number: generator.largest_number,
            second: OnceCell::new(),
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
        let probe = &test.probe;
        let right = match test.second.get() {
            Some(known) => known,
            None => {
                let program = probe.around(&self.terms[1]);
                let behaviour = self.run(&program, &probe.seen, probe.is_computation, WORK)?;
                test.second.get_or_init(|| behaviour)
            }
        };
        let is_open = self.trial.has_reference && right.end == End::OutOfWork;
        let comparison = if is_open && right.events.is_empty() {
            Comparison::Unknown
        } else {
            let left = self.run(
                &probe.around(&self.terms[0]),
                &probe.seen,
                probe.is_computation,
                WORK,
            )?;
            match left.compare(right) {
                Comparison::OneEnds if is_open => Comparison::Unknown,
                comparison => comparison,
            }
        };
        self.compared.insert(test.choices.clone(), comparison);
        Ok(comparison)
    }

    /// Shrinks a test whose sides compare in this way. There is no difference if the slower side was only slow.
    fn smallest_difference(
        &mut self,
        test: &Test,
        comparison: Comparison,
    ) -> Result<Option<Difference>, Halt> {
        let smallest = shrink(test.choices.clone(), |choices| {
            let Some(test) = self.generate(Choices::replaying(choices), 0, None)? else {
                return Ok(None);
            };
            Ok((self.compare(&test)? == comparison).then_some(test.choices))
        })?;
        let smallest = self.generate(Choices::replaying(&smallest), 0, None)?;
        let difference = self.run_both(
            smallest.as_ref().unwrap_or(test),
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
