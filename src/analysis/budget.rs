//! The bounds on work that an editor sets off, where there is no Ctrl-C.

use std::cell::Cell;
use std::path::Path;
use std::rc::Rc;

use crate::frontend::Files;
use crate::session::{File, FileError};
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

/// Files that each load the next twice would otherwise take for ever.
const MOST_LOADS: usize = 1000;

/// Files that can be read, so many times, and never written.
pub struct ReadOnly {
    files: Rc<dyn Files>,
    loads: Cell<usize>,
}

impl ReadOnly {
    pub fn new(files: Rc<dyn Files>) -> Rc<ReadOnly> {
        let loads = Cell::new(0);
        Rc::new(ReadOnly { files, loads })
    }
}

impl Files for ReadOnly {
    fn read(&self, path: &Path, most_bytes: usize) -> Result<File, FileError> {
        self.loads.set(self.loads.get() + 1);
        if self.loads.get() > MOST_LOADS {
            let reason = format!("an editor follows at most {MOST_LOADS} loads");
            return Err(FileError::System(reason));
        }
        self.files.read(path, most_bytes)
    }

    fn write(&self, _path: &Path, _text: &str) -> Result<(), FileError> {
        Err(FileError::Forbidden)
    }
}
