//! All that has been compiled in a session. Stored closures point into it, so it only grows.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::instruction::{Instruction, preamble};
use crate::calculus::{Defined, Fingerprint, Group, Kind, Term};
use crate::values::{Datum, Object, Template};

type Members = Rc<[Rc<Template>]>;

/// The bytecode of a session, and the values of its closed terms.
pub struct Program {
    /// The templates for the functions of each `let rec`, by the addresses of those functions and their types.
    groups: FxHashMap<(Vec<usize>, Fingerprint), Members>,
    pub(super) contexts: super::contexts::Contexts,
    pub(super) code: Vec<Instruction>,
    pub(super) shared: SharedTerms,
}

impl Default for Program {
    fn default() -> Self {
        Program {
            code: preamble(),
            shared: SharedTerms::default(),
            groups: FxHashMap::default(),
            contexts: Default::default(),
        }
    }
}

impl Program {
    /// A template for each function of a `let rec`. Each of them asks for its siblings, and gets the same ones.
    pub(super) fn members(&mut self, group: &Group) -> Members {
        let key = (
            group.functions().iter().map(Term::address).collect(),
            group.types.fingerprint(),
        );
        let member = |source: &Term| {
            Rc::new(Template {
                recursion: source.recursion(),
                ..capturing(source, 0)
            })
        };
        self.groups
            .entry(key)
            .or_insert_with(|| group.members().iter().map(member).collect())
            .clone()
    }
}

/// Closed terms, such as the bodies of definitions. They are pure, so one value serves for good.
#[derive(Default)]
pub struct SharedTerms {
    pub terms: Vec<Shared>,
    /// The terms are held, so no address is used again.
    by_address: FxHashMap<usize, u32>,
    recursive: FxHashMap<u32, Defined>,
}

pub struct Shared {
    pub thunk: Rc<Template>,
    pub value: Option<Datum>,
}

/// The lambdas that a term begins with, and then their body.
pub fn parameters_and_body(source: &Term) -> impl Iterator<Item = &Term> {
    std::iter::successors(Some(source), |term| match term.kind() {
        Kind::Lambda { body, .. } | Kind::TypeLambda { body, .. } => Some(body),
        _ => None,
    })
}

fn capturing(source: &Term, arity: usize) -> Template {
    Template::new(
        source.clone(),
        source.free_variables().into_iter().collect(),
        arity,
    )
}

pub fn template(source: &Term) -> Rc<Template> {
    Rc::new(capturing(source, parameters_and_body(source).count() - 1))
}

/// A closed term as the body of a function with no parameters.
pub fn thunk(source: &Term) -> Rc<Template> {
    Rc::new(capturing(source, 0))
}

impl SharedTerms {
    fn number(&mut self, address: usize, term: impl FnOnce() -> Term) -> u32 {
        *self.by_address.entry(address).or_insert_with(|| {
            let term = term();
            let is_function = matches!(term.kind(), Kind::Lambda { .. } | Kind::TypeLambda { .. });
            let value =
                is_function.then(|| Object::Closure(template(&term), Default::default()).into());
            self.terms.push(Shared {
                thunk: thunk(&term),
                value,
            });
            self.terms.len() as u32 - 1
        })
    }

    pub fn of_term(&mut self, term: &Term) -> u32 {
        self.number(term.address(), || term.clone())
    }

    /// The body that a definition unfolds to.
    pub fn of_definition(&mut self, definition: &Defined) -> u32 {
        if definition.recursion.is_none() {
            return self.of_term(&definition.body);
        }
        // The unfolded body holds the definition only if it recurs, so the definition is held as well.
        let number = self.number(definition.address(), || definition.unfolding());
        self.recursive
            .entry(number)
            .or_insert_with(|| definition.clone());
        number
    }
}
