//! Making the tests of one trial, running both terms in each, and shrinking a test that tells them apart.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::behaviour::{Behaviour, Comparison, End, Event};
use super::choices::{Choices, shrink};
use super::generator::Generator;
use super::probes::{Probe, probe};
use super::suites::{MOST_KEPT_TESTS, Recipe, Suite};
use super::vocabulary::{Vocabulary, with_unknowns_in_sight};
use super::{Agreement, Difference, Finding, Trial};
use crate::calculus::{Kind, Literal, Primitive, Term, Type, TypeKind};
use crate::effects::{Effects, Outcome};
use crate::eval::{Evaluation, Program};
use crate::machine::{Machine, Strategy};
use crate::support::Halt;
use crate::typing::{Rules, Scope, Subsumption, Subtyping};

/// The work that one run may do.
const WORK: usize = 20_000;

/// The work that a run is given before it is said not to end, where the other side has ended.
const EXTENDED_WORK: usize = 2_000_000;

/// A run that does not end counts as a difference only if no number in it is larger, or it may just be slow.
const SMALL_NUMBER: u64 = 12;

/// After this many runs that did not end, no more tests are made.
const MOST_UNENDING: usize = 30;

const LARGEST_SIZE: u64 = 16;

/// So many tests are made for each large number that the terms mention.
const TESTS_PER_NUMBER: u64 = 8;

/// These get such tests too.
const FAR_NUMBERS: [i64; 3] = [100, 1 << 20, 1 << 40];

/// A test may be refused by the precondition, so there are more attempts than tests.
const ATTEMPTS_PER_TEST: usize = 5;

pub struct Tester<'t, 'a> {
    trial: &'t Trial<'t>,
    terms: [Term; 2],
    vocabulary: Vocabulary<'a>,
    effects: &'t Effects,
    subtyping: Subtyping<'a>,
    /// Large numbers, each of which gets tests of its own.
    special_numbers: Vec<i64>,
    program: Program,
    suite: Rc<Suite>,
    /// The result of each test that has been run, by its choices.
    compared: FxHashMap<Vec<u64>, Comparison>,
}

/// A probe, and how it came about.
pub struct Test {
    probe: Probe,
    choices: Vec<u64>,
    invented: Vec<Term>,
    largest_number: u64,
    /// How the second term behaves in it, once that has been run.
    second: OnceCell<Behaviour>,
}

impl<'t, 'a> Tester<'t, 'a> {
    pub fn new(
        trial: &'t Trial,
        scope: &'a Scope,
        effects: &'t Effects,
        subtyping: &Subtyping<'a>,
    ) -> Self {
        // Probes are typed by subsumption, whatever the terms were.
        let rules = Rules {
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

    pub fn agreement(&mut self) -> Result<Agreement, Halt> {
        for seed in 0..self.trial.tests * ATTEMPTS_PER_TEST {
            if self.compared.len() == self.trial.tests {
                break;
            }
            if let Some(test) = self.numbered(seed)? {
                self.compare(&test)?;
            }
        }
        let mut agreement = Agreement::default();
        for comparison in self.compared.values() {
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

    /// Runs tests until one shows a difference.
    pub fn search(&mut self) -> Result<Finding, Halt> {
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

    /// Whether the precondition admits the arguments of this call. It refuses only by giving `false`, so a call
    /// that needs a variable of the probe is admitted.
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
        let behaviour = self.run(&condition, &Primitive::Bool.into(), false, WORK)?;
        let is_false = |event: &Event| match event {
            Event::Outcome(Outcome::Final(term)) => {
                term.as_literal() == Some(&Literal::Bool(false))
            }
            _ => false,
        };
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
        let work = if comparison == Comparison::OneEnds {
            EXTENDED_WORK
        } else {
            WORK
        };
        let difference = self.run_both(smallest.as_ref().unwrap_or(test), work)?;
        let [left, right] = &difference.behaviours;
        Ok(match left.compare(right) {
            Comparison::Different | Comparison::OneEnds => Some(difference),
            Comparison::Same | Comparison::Unknown => None,
        })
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
