//! The limits of an entry, and the meter that every long computation consults.

use std::cell::Cell;
use std::rc::Rc;

use super::memory_in_use;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Steps,
    Outcomes,
    Nesting,
    Depth,
    Memory,
    Integer,
    Input,
    Print,
}

impl Limit {
    pub const ALL: [Limit; 8] = {
        use Limit::*;
        [
            Steps, Outcomes, Nesting, Depth, Memory, Integer, Input, Print,
        ]
    };

    pub fn name(self) -> &'static str {
        match self {
            Limit::Steps => "steps",
            Limit::Outcomes => "outcomes",
            Limit::Nesting => "nesting",
            Limit::Depth => "depth",
            Limit::Memory => "memory",
            Limit::Integer => "integer",
            Limit::Input => "input",
            Limit::Print => "print",
        }
    }

    fn default_bound(self) -> usize {
        match self {
            Limit::Steps => 1_000,
            Limit::Outcomes => 100,
            Limit::Nesting => 20_000,
            Limit::Depth => 10_000_000,
            Limit::Memory => 2 << 30,
            Limit::Integer => 512 << 10,
            Limit::Input => 64 << 20,
            Limit::Print => 1 << 20,
        }
    }

    pub fn counts_bytes(self) -> bool {
        matches!(
            self,
            Limit::Memory | Limit::Integer | Limit::Input | Limit::Print
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits([usize; Limit::ALL.len()]);

impl Default for Limits {
    fn default() -> Self {
        Limits(Limit::ALL.map(Limit::default_bound))
    }
}

impl Limits {
    pub fn get(&self, limit: Limit) -> usize {
        self.0[limit as usize]
    }

    pub fn set(&mut self, limit: Limit, bound: usize) {
        self.0[limit as usize] = bound;
    }
}

/// Why an entry was ended from outside the calculus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Interrupted,
    TimedOut,
    /// It did more work than a lab allows.
    OverBudget,
    Exceeded {
        limit: Limit,
        bound: usize,
    },
}

/// What only a front end can know: the clock, the keyboard and the heap.
pub trait Watcher {
    /// Called as each entry starts.
    fn begin(&self) {}

    /// Called after every thousand or more units of work.
    fn poll(&self, _work: usize) -> Result<(), Halt> {
        Ok(())
    }

    fn heap_in_use(&self) -> usize {
        0
    }

    /// The most that the system will grant, whatever the `memory` limit says.
    fn heap_available(&self) -> usize {
        usize::MAX
    }
}

pub struct Unwatched;

impl Watcher for Unwatched {}

/// Bounds work by counting it, so it ends an entry at the same point on every machine.
pub struct Budget {
    polls: usize,
    left: Cell<usize>,
    is_renewed: bool,
    /// What was in use before does not count.
    heap_before: usize,
}

impl Budget {
    /// One budget for all the entries that follow.
    pub fn in_all(steps: usize) -> Budget {
        let polls = steps.div_ceil(Meter::POLL_EVERY);
        Budget {
            polls,
            left: Cell::new(polls),
            is_renewed: false,
            heap_before: memory_in_use(),
        }
    }

    /// A budget that is renewed as each entry starts.
    pub fn for_each_entry(steps: usize) -> Budget {
        Budget {
            is_renewed: true,
            ..Budget::in_all(steps)
        }
    }
}

impl Watcher for Budget {
    fn begin(&self) {
        self.left.set(if self.is_renewed {
            self.polls
        } else {
            self.left.get().saturating_sub(1)
        });
    }

    fn poll(&self, work: usize) -> Result<(), Halt> {
        let left = self
            .left
            .replace(self.left.get().saturating_sub(work / Meter::POLL_EVERY));
        if left == 0 {
            Err(Halt::OverBudget)
        } else {
            Ok(())
        }
    }

    fn heap_in_use(&self) -> usize {
        memory_in_use().saturating_sub(self.heap_before)
    }
}

/// A part of the work that another watcher allows.
struct Share {
    whole: Rc<dyn Watcher>,
    left: Cell<usize>,
}

impl Watcher for Share {
    fn poll(&self, work: usize) -> Result<(), Halt> {
        self.whole.poll(work)?;
        let left = self.left.get().checked_sub(work).ok_or(Halt::OverBudget)?;
        self.left.set(left);
        Ok(())
    }

    fn heap_in_use(&self) -> usize {
        self.whole.heap_in_use()
    }
}

pub struct Meter {
    limits: Limits,
    watcher: Rc<dyn Watcher>,
    until_poll: Cell<usize>,
    halted: Cell<Option<Halt>>,
}

impl Default for Meter {
    fn default() -> Self {
        Meter::new(Limits::default(), Rc::new(Unwatched))
    }
}

impl Meter {
    pub const POLL_EVERY: usize = 1024;

    pub fn new(mut limits: Limits, watcher: Rc<dyn Watcher>) -> Meter {
        limits.set(
            Limit::Memory,
            limits.get(Limit::Memory).min(watcher.heap_available()),
        );
        Meter {
            limits,
            watcher,
            until_poll: Cell::new(Self::POLL_EVERY),
            halted: Cell::new(None),
        }
    }

    /// Runs something that may well not end, with `work` units at most. Gives `None` if it needs more, or meets a
    /// limit. That does not halt this meter, unless its own watcher objects too.
    pub fn attempt<T>(
        &self,
        work: usize,
        action: impl FnOnce(&Meter) -> Result<T, Halt>,
    ) -> Result<Option<T>, Halt> {
        const BYTES_PER_UNIT: usize = 256;
        let mut limits = self.limits;
        let most_bytes = self
            .watcher
            .heap_in_use()
            .saturating_add(work.saturating_mul(BYTES_PER_UNIT));
        limits.set(Limit::Memory, limits.get(Limit::Memory).min(most_bytes));
        let share = Share {
            whole: self.watcher.clone(),
            left: Cell::new(work),
        };
        match action(&Meter::new(limits, Rc::new(share))) {
            Ok(result) => Ok(Some(result)),
            Err(halt @ (Halt::Interrupted | Halt::TimedOut)) => {
                self.halted.set(Some(halt));
                Err(halt)
            }
            Err(Halt::OverBudget | Halt::Exceeded { .. }) => {
                self.spend(Self::POLL_EVERY, 0).map(|()| None)
            }
        }
    }

    pub fn bound(&self, limit: Limit) -> usize {
        self.limits.get(limit)
    }

    pub fn within(&self, limit: Limit, amount: usize) -> Result<(), Halt> {
        let bound = self.bound(limit);
        if amount > bound {
            Err(Halt::Exceeded { limit, bound })
        } else {
            Ok(())
        }
    }

    pub fn tick(&self) -> Result<(), Halt> {
        self.spend(1, 0)
    }

    /// Accounts for `work` units of time, and asks ahead for `bytes` more of the heap.
    pub fn spend(&self, work: usize, bytes: usize) -> Result<(), Halt> {
        self.status()?;
        let mut verdict = self.within(
            Limit::Memory,
            self.watcher.heap_in_use().saturating_add(bytes),
        );
        let left = self.until_poll.get().saturating_sub(work);
        self.until_poll
            .set(if left == 0 { Self::POLL_EVERY } else { left });
        if left == 0 {
            verdict = verdict.and_then(|()| self.watcher.poll(work.max(Self::POLL_EVERY)));
        }
        verdict.inspect_err(|halt| self.halted.set(Some(*halt)))
    }

    /// A halt lasts, so code that cannot fail, such as the printer, may just stop early.
    pub fn status(&self) -> Result<(), Halt> {
        self.halted.get().map_or(Ok(()), Err)
    }
}
