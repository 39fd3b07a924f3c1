//! Building a translation in the monadic style: each intermediate computation gets a `let <=`, and its result
//! is referred to by that variable.

use crate::calculus::Term;
use crate::support::Name;

/// Something that can be written wherever it is needed, without computing it again.
#[derive(Clone)]
pub enum Operand {
    Closed(Term),
    /// The variable of the binder that has this many binders around it.
    Level(u32),
}

/// The binders around the place in a translation that is being built.
#[derive(Default)]
pub struct Lets {
    /// The `let`s that are still waiting for their body, outermost first.
    pending: Vec<(Name, Term)>,
    /// The number of those and of all other binders.
    depth: u32,
}

/// Where a term begins, so that the `let`s added since can be put around it.
pub struct Mark(usize);

impl Lets {
    pub fn mark(&self) -> Mark {
        Mark(self.pending.len())
    }

    /// Adds `let name <= computation in`, and gives its variable.
    pub fn run(&mut self, name: impl Into<Name>, computation: Term) -> Operand {
        self.pending.push((name.into(), computation));
        self.enter()
    }

    /// `last`, inside the `let`s that have been added since `mark`.
    pub fn finish(&mut self, mark: Mark, last: Term) -> Term {
        self.depth -= (self.pending.len() - mark.0) as u32;
        self.pending
            .drain(mark.0..)
            .rev()
            .fold(last, |rest, (name, first)| Term::bind(name, first, rest))
    }

    /// Goes under a binder that the caller builds, and gives its variable.
    pub fn enter(&mut self) -> Operand {
        self.depth += 1;
        Operand::Level(self.depth - 1)
    }

    pub fn leave(&mut self) {
        self.depth -= 1;
    }

    /// The operand as a term at this place.
    pub fn refer(&self, operand: &Operand) -> Term {
        match operand {
            Operand::Closed(term) => term.clone(),
            Operand::Level(level) => Term::level(*level, self.depth),
        }
    }
}
