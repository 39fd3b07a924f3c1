//! All that has been compiled in a session. Stored closures point into it, so it only grows.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::instruction::{Instruction, preamble};
use crate::calculus::{Definition, Kind, Term};
use crate::values::{Datum, Object, Template};

pub struct Program {
    pub(super) code: Vec<Instruction>,
    pub(super) shared: SharedTerms,
}

impl Default for Program {
    fn default() -> Self {
        Program { code: preamble(), shared: SharedTerms::default() }
    }
}

/// Closed terms, such as the bodies of definitions. They are pure, so one value serves for good.
#[derive(Default)]
pub struct SharedTerms {
    pub terms: Vec<Shared>,
    /// The terms are held, so no address is used again.
    by_address: FxHashMap<usize, u32>,
    recursive: FxHashMap<u32, Term>,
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

pub fn template(source: &Term) -> Rc<Template> {
    let (captured, arity) =
        (source.free_variables().into_iter().collect(), parameters_and_body(source).count() - 1);
    Rc::new(Template { source: source.clone(), captured, arity, code: Default::default() })
}

/// A closed term as the body of a function with no parameters.
pub fn thunk(source: &Term) -> Rc<Template> {
    Rc::new(Template { source: source.clone(), captured: Vec::new(), arity: 0, code: Default::default() })
}

impl SharedTerms {
    fn number(&mut self, address: usize, term: impl FnOnce() -> Term) -> u32 {
        *self.by_address.entry(address).or_insert_with(|| {
            let term = term();
            let is_function = matches!(term.kind(), Kind::Lambda { .. } | Kind::TypeLambda { .. });
            let value = is_function.then(|| Object::Closure(template(&term), Default::default()).into());
            self.terms.push(Shared { thunk: thunk(&term), value });
            self.terms.len() as u32 - 1
        })
    }

    pub fn of_term(&mut self, term: &Term) -> u32 {
        self.number(term.address(), || term.clone())
    }

    /// The body that `name` unfolds to.
    pub fn of_definition(&mut self, name: &Term, definition: &Rc<Definition>) -> u32 {
        if !definition.recursive {
            return self.of_term(&definition.body);
        }
        // The unfolded body holds the definition only if it recurs, so the name is held as well.
        let number = self.number(Rc::as_ptr(definition) as usize, || definition.body.open(name));
        self.recursive.entry(number).or_insert_with(|| name.clone());
        number
    }
}
