//! A session for other programs: text in, text out.

use std::rc::Rc;

use super::{Buffer, Console, NoFiles};
use crate::effects::{Effect, InvalidEffect};
use crate::session::{Origin, Session};
use crate::support::{Budget, Unwatched};
use crate::syntax::Entries;

/// A session with the prelude. It touches no file: `:load`, `:save` and `:export` are errors in it.
pub struct Interpreter(Session);

/// What a run of entries printed.
#[derive(Debug)]
#[non_exhaustive]
pub struct Printed {
    /// Results and diagnostics in their order, as a pipe would get them.
    pub text: String,
    /// How many of the entries failed.
    pub errors: usize,
}

impl Interpreter {
    /// With the built-in effects.
    pub fn new() -> Interpreter {
        Interpreter::with_effects(Vec::new()).expect("the built-in effects are valid")
    }

    /// With these effects too, innermost in the stack.
    pub fn with_effects(effects: Vec<Box<dyn Effect>>) -> Result<Interpreter, InvalidEffect> {
        Session::new(effects, true, Rc::new(Unwatched)).map(Interpreter)
    }

    /// Ends each later entry with `[limit]` after about this many steps of work, the same on every machine.
    pub fn set_budget(&mut self, steps: usize) {
        self.0.watcher = Rc::new(Budget::for_each_entry(steps));
    }

    /// Runs the entries of a source, as `moggi run` does.
    pub fn run(&mut self, source: &str) -> Printed {
        let screen = Rc::new(Buffer::default());
        let mut console = Console::new(screen.clone(), Rc::new(NoFiles), false);
        let summary = self.0.run(
            &mut Entries::of(source),
            &Origin::Stream("<input>"),
            &mut console,
        );
        Printed {
            text: screen.take(),
            errors: summary.errors,
        }
    }
}

impl Default for Interpreter {
    fn default() -> Self {
        Interpreter::new()
    }
}
