//! Generating a term of any type. It either builds a value (`arguments.rs`, `computations.rs`), or looks at a
//! variable that is in scope (`uses.rs`).
//!
//! A variable is a fresh constant until its binder is put around it.

use rustc_hash::FxHashMap;

use super::choices::Choices;
use super::vocabulary::Vocabulary;
use crate::calculus::{Kind, Term, Type};
use crate::support::deep;
use crate::typing::Subtyping;

/// A term that may be used here, with its type.
#[derive(Clone)]
pub struct Known {
    pub term: Term,
    pub ty: Type,
}

impl Known {
    pub fn variable(name: &str, ty: Type) -> Known {
        Known {
            term: Term::opaque(name.into(), ty.clone()),
            ty,
        }
    }

    pub fn name(&self) -> &str {
        self.term.global_name().unwrap_or_default()
    }

    /// `let self <= first in rest`, which is written as shortly as it can be.
    pub fn bound_to(&self, first: Term, rest: &Term) -> Term {
        let rest = rest.abstracted(&self.term);
        match rest.kind() {
            Kind::Return(result) if matches!(result.kind(), Kind::Var(0)) => first,
            _ if rest.loose() == 0 => Term::bind("_", first, rest),
            _ => Term::bind(self.name(), first, rest),
        }
    }
}

/// A cell that a test allocates before it begins.
pub struct Allocation {
    pub cell: Known,
    pub new: Term,
}

/// After this many nodes, each further one is the simplest of its type.
const MOST_NODES: u32 = 150;

/// A type for which this many nodes are not enough is taken to have no term.
const HOPELESS: u32 = 1500;

pub struct Generator<'g, 'a> {
    pub choices: Choices,
    /// A larger size makes larger terms likelier. It changes only the odds, so a replayed test does not need it.
    pub size: u64,
    /// If there is one, most generated numbers are this one, and at size 1 all are. It too changes only the odds.
    pub favourite: Option<i64>,
    pub vocabulary: &'g Vocabulary<'a>,
    pub subtyping: &'g mut Subtyping<'a>,
    /// The variables in scope, the newest last.
    pub known: Vec<Known>,
    pub allocations: Vec<Allocation>,
    /// Constants that were made up for declared types that have too few.
    pub invented: Vec<Term>,
    pub largest_number: u64,
    nodes: u32,
    /// How many type variables are open.
    pub levels: u32,
    /// How many variables have been named from each row of letters.
    names: FxHashMap<&'static str, usize>,
}

impl<'g, 'a> Generator<'g, 'a> {
    pub fn new(
        choices: Choices,
        size: u64,
        vocabulary: &'g Vocabulary<'a>,
        subtyping: &'g mut Subtyping<'a>,
    ) -> Self {
        Generator {
            choices,
            size,
            favourite: None,
            vocabulary,
            subtyping,
            known: Vec::new(),
            allocations: Vec::new(),
            invented: Vec::new(),
            largest_number: 0,
            nodes: 0,
            levels: 0,
            names: FxHashMap::default(),
        }
    }

    /// Counts a node. Says whether there is room for more than the simplest term.
    pub fn has_room(&mut self) -> bool {
        self.nodes += 1;
        self.nodes < MOST_NODES
    }

    /// Gives the next term its part of the room, so that the first of `count` terms does not leave the others none.
    pub fn share_room(&mut self, count: usize) {
        self.nodes = MOST_NODES - MOST_NODES / count.clamp(1, 5) as u32;
    }

    pub fn fits(&mut self, sub: &Type, sup: &Type) -> bool {
        self.subtyping.holds(sub, sup).unwrap_or(false)
    }

    /// A variable that is named after the next of the `letters`, with a number once they are used up.
    pub fn fresh(&mut self, letters: &'static str, ty: Type) -> Known {
        let count = self.names.entry(letters).or_default();
        let letter = &letters[*count % letters.len()..][..1];
        let name = match *count / letters.len() {
            0 => letter.to_owned(),
            round => format!("{letter}{}", round + 1),
        };
        *count += 1;
        Known::variable(&name, ty)
    }

    /// A term of type `ty`, if one can be found.
    pub fn term(&mut self, ty: &Type) -> Option<Term> {
        let has_room = self.has_room();
        if self.nodes > HOPELESS {
            return None;
        }
        if has_room && !self.known.is_empty() && self.choices.odds(3, 2) {
            // The newest variables matter most: they are a function's own parameters.
            let newer = self.choices.index(self.known.len().min(4));
            let used = self.known[self.known.len() - 1 - newer].clone();
            if let Some(term) = deep(|| self.using(&used, ty)) {
                return Some(term);
            }
        }
        deep(|| self.introduction(ty, has_room)).or_else(|| self.any_known(ty))
    }

    /// For an abstract or an empty type, which only a variable can give.
    fn any_known(&mut self, ty: &Type) -> Option<Term> {
        let mut known = self.known.clone();
        known.retain(|known| self.fits(&known.ty, ty));
        (!known.is_empty()).then(|| known[self.choices.index(known.len())].term.clone())
    }

    /// A term of type `ty` that may use `variable`.
    pub fn knowing(&mut self, variable: &Known, ty: &Type) -> Option<Term> {
        self.known.push(variable.clone());
        let term = self.term(ty);
        self.known.pop();
        term
    }
}
