//! The bounds on work that an editor sets off, where there is no Ctrl-C.

use std::rc::Rc;

use crate::support::{Budget, Halt, Watcher};

/// The steps that checking one entry may take.
pub const CHECKING: usize = 20_000_000;

/// The steps that running one entry may take.
pub const RUNNING: usize = 20_000_000;

/// Whatever the text's own `:set memory` says.
const MEMORY: usize = 1 << 30;

/// A budget for each entry, under the front end's own watcher.
struct Bounded {
    budget: Budget,
    outer: Rc<dyn Watcher>,
}

pub fn bounded(steps: usize, outer: &Rc<dyn Watcher>) -> Rc<dyn Watcher> {
    Rc::new(Bounded {
        budget: Budget::for_each_entry(steps),
        outer: outer.clone(),
    })
}

impl Watcher for Bounded {
    fn begin(&self) {
        self.budget.begin();
        self.outer.begin();
    }

    fn poll(&self, work: usize) -> Result<(), Halt> {
        self.outer.poll(work)?;
        self.budget.poll(work)
    }

    fn heap_in_use(&self) -> usize {
        self.budget.heap_in_use()
    }

    fn heap_available(&self) -> usize {
        self.outer.heap_available().min(MEMORY)
    }
}
