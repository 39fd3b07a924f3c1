//! Checking a reduction that someone wrote out.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::relation::{identity, successors};
use crate::calculus::{Digests, Likeness, Term};
use crate::effects::Fault;
use crate::machine::{Machine, Move, Progress, Rule, Strategy};
use crate::support::{Halt, Limit, Meter};
use crate::syntax::WrittenStep;

pub struct WrongStep {
    /// Counting from 0.
    pub index: usize,
    pub from: Term,
    pub miss: Miss,
    /// The steps that are possible: by the rule that was named, if there are any.
    pub possible: Vec<(Rule, Term)>,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Miss {
    /// The term is right, but this is the rule.
    OtherRule(Rule),
    /// The term is right, but it takes this many steps.
    OtherLength(usize),
    /// The term is right, but the strategy that was asked for takes another redex first.
    OtherOrder,
    NotOneStep,
    Unreachable,
    /// There are too many reductions to try them all.
    Undecided,
}

/// With a `strategy`, each step must be the one that it takes.
pub fn check_reduction(
    start: Machine,
    steps: &[(WrittenStep, Term)],
    strategy: Option<Strategy>,
    meter: &Meter,
) -> Result<Result<Machine, WrongStep>, Fault> {
    // Different redexes may give the same term with different states, so there may be several.
    let mut machines = vec![start];
    for (index, (written, target)) in steps.iter().enumerate() {
        let search = Search {
            target,
            strategy,
            meter,
        };
        let mut reached = Vec::new();
        let mut seen = FxHashSet::default();
        let mut digests = Digests::default();
        let mut is_exhaustive = true;
        for machine in &machines {
            let found = match written {
                WrittenStep::Many => match search.many(machine)? {
                    Reach::Reached(found, _) => vec![*found],
                    Reach::Unreachable => Vec::new(),
                    Reach::GaveUp => {
                        is_exhaustive = false;
                        Vec::new()
                    }
                },
                _ => search.one(machine, written)?,
            };
            for machine in found {
                if seen.insert(identity(&machine, &mut digests, meter)?) {
                    reached.push(machine);
                }
            }
        }
        if reached.is_empty() {
            return search
                .diagnose(index, &machines[0], written, is_exhaustive)
                .map(Err);
        }
        machines = reached;
    }
    Ok(Ok(machines.swap_remove(0)))
}

struct Search<'a> {
    target: &'a Term,
    strategy: Option<Strategy>,
    meter: &'a Meter,
}

/// What came of looking for the target among all reductions.
enum Reach {
    /// With the number of steps that it took.
    Reached(Box<Machine>, usize),
    Unreachable,
    GaveUp,
}

/// Whether the written step allows this rule. One that names no rule allows any.
fn is_by(written: &WrittenStep, rule: &Rule) -> bool {
    match written {
        WrittenStep::By(name) => **name == *rule.name(),
        _ => true,
    }
}

impl Search<'_> {
    fn has_arrived(&self, machine: &Machine) -> Result<bool, Halt> {
        machine
            .cursor
            .whole()
            .is_like(self.target, Likeness::AsPrinted, self.meter)
    }

    fn next(
        &self,
        machine: &Machine,
        strategy: Option<Strategy>,
    ) -> Result<Vec<(Rule, Machine)>, Fault> {
        let Some(strategy) = strategy else {
            return Ok(successors(machine, true, self.meter)?
                .into_iter()
                .map(|next| (next.step.rule, next.machine))
                .collect());
        };
        let mut machine = machine.clone();
        machine.rewind();
        let step = machine.step(strategy, self.meter, &mut |_| {}, &mut drop)?;
        Ok(step.map(|step| (step.rule, machine)).into_iter().collect())
    }

    fn one(&self, machine: &Machine, written: &WrittenStep) -> Result<Vec<Machine>, Fault> {
        let mut found = Vec::new();
        for (rule, next) in self.next(machine, self.strategy)? {
            if is_by(written, &rule) && self.has_arrived(&next)? {
                found.push(next);
            }
        }
        Ok(found)
    }

    /// Looks for the target any number of steps on. Likely orders are tried first, and then all orders.
    fn many(&self, start: &Machine) -> Result<Reach, Fault> {
        let steps = self.meter.bound(Limit::Steps);
        if self.strategy.is_none()
            && let Some(reach) =
                self.follow(start, steps, |machine| self.step_towards_target(machine))?
        {
            return Ok(reach);
        }
        let strategies = match self.strategy {
            Some(only) => vec![only],
            None => Strategy::ALL.map(|(_, each)| each).to_vec(),
        };
        for strategy in strategies {
            let step = |machine: &mut Machine| {
                let step = machine.step(strategy, self.meter, &mut |_| {}, &mut drop)?;
                Ok(step.is_some())
            };
            if let Some(reach) = self.follow(start, steps.saturating_mul(100), step)? {
                return Ok(reach);
            }
        }
        self.breadth_first(start)
    }

    fn breadth_first(&self, start: &Machine) -> Result<Reach, Fault> {
        let steps = self.meter.bound(Limit::Steps);
        let most_terms = steps.saturating_mul(10);
        let most_nodes = steps.saturating_mul(5000);
        let mut waiting = VecDeque::from([(start.clone(), 0)]);
        let mut seen = FxHashSet::default();
        let mut digests = Digests::default();
        let mut nodes = 0;
        while let Some((machine, length)) = waiting.pop_front() {
            if self.has_arrived(&machine)? {
                return Ok(Reach::Reached(Box::new(machine), length));
            }
            for (_, next) in self.next(&machine, self.strategy)? {
                nodes += next.cursor.whole().size() as usize;
                if seen.insert(identity(&next, &mut digests, self.meter)?) {
                    waiting.push_back((next, length + 1));
                }
            }
            if seen.len() > most_terms || nodes > most_nodes {
                return Ok(Reach::GaveUp);
            }
        }
        Ok(Reach::Unreachable)
    }

    /// Repeats `step` until it reaches the target. `step` gives false if there is no step to take.
    fn follow(
        &self,
        start: &Machine,
        most_steps: usize,
        step: impl Fn(&mut Machine) -> Result<bool, Fault>,
    ) -> Result<Option<Reach>, Fault> {
        let mut machine = start.clone();
        machine.rewind();
        // Comparing costs a walk to the root, so a term that keeps growing is given up sooner.
        let mut work = 0;
        for length in 0..=most_steps {
            if self.has_arrived(&machine)? {
                return Ok(Some(Reach::Reached(Box::new(machine), length)));
            }
            work += machine.cursor.frames.len() + 1;
            if work > most_steps.saturating_mul(30) || !step(&mut machine)? {
                break;
            }
        }
        Ok(None)
    }

    /// Contracts the outermost redex at whose place the target has another form.
    fn step_towards_target(&self, machine: &mut Machine) -> Result<bool, Fault> {
        const MOST_REDEXES: usize = 200;
        let is_gone = |chosen: &Move| {
            let there = chosen
                .cursor
                .path()
                .into_iter()
                .try_fold(self.target, |term, index| Some(term.kind().child(index)?.0));
            there.is_none_or(|there| there.kind().outline() != chosen.cursor.focus.kind().outline())
        };
        match machine
            .moves(MOST_REDEXES, self.meter)?
            .into_iter()
            .find(is_gone)
        {
            Some(chosen) if machine.cursor.whole().size() < 10_000 => Ok(matches!(
                machine.make(Some(chosen), self.meter, &mut |_| {})?,
                Progress::Stepped(_)
            )),
            _ => Ok(false),
        }
    }

    fn diagnose(
        &self,
        index: usize,
        machine: &Machine,
        written: &WrittenStep,
        is_exhaustive: bool,
    ) -> Result<WrongStep, Fault> {
        let terms = |next: Vec<(Rule, Machine)>| {
            next.into_iter()
                .map(|(rule, next)| (rule, next.cursor.whole()))
        };
        let mut possible: Vec<_> = terms(self.next(machine, self.strategy)?).collect();
        let mut miss = None;
        for (rule, term) in terms(self.next(machine, None)?) {
            if miss.is_none() && term.is_like(self.target, Likeness::AsPrinted, self.meter)? {
                let is_in_order = possible
                    .iter()
                    .any(|(possible_rule, _)| *possible_rule == rule)
                    && !is_by(written, &rule);
                miss = Some(if is_in_order {
                    Miss::OtherRule(rule)
                } else {
                    Miss::OtherOrder
                });
            }
        }
        let miss = match (written, miss) {
            (WrittenStep::Many, _) if is_exhaustive => Miss::Unreachable,
            (WrittenStep::Many, _) => Miss::Undecided,
            (_, Some(miss)) => miss,
            _ => match self.many(machine)? {
                Reach::Reached(_, length) => Miss::OtherLength(length),
                Reach::Unreachable | Reach::GaveUp => Miss::NotOneStep,
            },
        };
        if possible.iter().any(|(rule, _)| is_by(written, rule)) {
            possible.retain(|(rule, _)| is_by(written, rule));
        }
        Ok(WrongStep {
            index,
            from: machine.cursor.whole(),
            miss,
            possible,
        })
    }
}
