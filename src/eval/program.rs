//! All that has been compiled in a session. Stored closures point into it, so it only grows.
//!
//! What is kept by the address of a term also holds that term, so no address is used again.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::clauses::HandlerCode;
use super::contexts::Contexts;
use super::instruction::Code;
use super::versions::Versions;
use crate::calculus::{Defined, Fingerprint, Group, Handler, InMonad, Kind, Term};
use crate::values::{Datum, Object, Template};

type Members = Rc<[Rc<Template>]>;

/// The bytecode of a session, and the values of its closed terms.
#[derive(Default)]
pub struct Program {
    pub(super) code: Code,
    pub(super) versions: Versions,
    pub(super) shared: SharedTerms,
    pub(super) contexts: Contexts,
    /// By source and arity. A body that is put in place of many calls still has one template for each of its lambdas.
    templates: FxHashMap<(usize, usize), Rc<Template>>,
    /// The templates for the functions of each `let rec`, by the addresses of those functions and their types.
    groups: FxHashMap<(Vec<usize>, Fingerprint), Members>,
    handlers: FxHashMap<usize, (Term, Rc<HandlerCode>)>,
    /// The parts of those handlers' clauses that pass a state.
    passings: FxHashMap<usize, Term>,
    /// Each form of a declared monad, with the call that it stands for.
    calls: FxHashMap<usize, (Term, Term)>,
}

impl Program {
    /// For a function with all the parameters that it begins with.
    pub(super) fn template(&mut self, source: &Term) -> Rc<Template> {
        self.with_arity(source, arity(source))
    }

    /// For a term as the body of a function with no parameters.
    pub(super) fn thunk(&mut self, source: &Term) -> Rc<Template> {
        self.with_arity(source, 0)
    }

    pub(super) fn with_arity(&mut self, source: &Term, arity: usize) -> Rc<Template> {
        self.templates
            .entry((source.address(), arity))
            .or_insert_with(|| Rc::new(Template::new(source, arity)))
            .clone()
    }

    /// A template for each function of a `let rec`. Each of them asks for its siblings, and gets the same ones.
    pub(super) fn members(&mut self, group: &Group) -> Members {
        let key = (
            group.functions().iter().map(Term::address).collect(),
            group.types.fingerprint(),
        );
        let member = |(source, function): (&Term, &Term)| {
            let with = |arity, saturated| {
                let member = source.recursion().map(|recursion| (recursion, saturated));
                Rc::new(Template {
                    member,
                    ..Template::new(source, arity)
                })
            };
            with(0, Some(with(arity(function), None)))
        };
        self.groups
            .entry(key)
            .or_insert_with(|| {
                group
                    .members()
                    .iter()
                    .zip(group.functions())
                    .map(member)
                    .collect()
            })
            .clone()
    }

    pub(super) fn handler_code(&mut self, term: &Term, handler: &Handler) -> Rc<HandlerCode> {
        let made = || {
            let code = HandlerCode::new(handler, &self.contexts);
            self.passings.extend(
                code.passings()
                    .into_iter()
                    .map(|part| (part.address(), part)),
            );
            (term.clone(), Rc::new(code))
        };
        self.handlers
            .entry(term.address())
            .or_insert_with(made)
            .1
            .clone()
    }

    pub(super) fn passes_state(&self, term: &Term) -> bool {
        self.passings.contains_key(&term.address())
    }

    pub(super) fn call_of(&mut self, term: &Term, form: &InMonad) -> Term {
        self.calls
            .entry(term.address())
            .or_insert_with(|| (term.clone(), form.call()))
            .1
            .clone()
    }
}

/// Closed terms, such as the bodies of definitions. They are pure, so one value serves for good.
#[derive(Default)]
pub struct SharedTerms {
    pub terms: Vec<Shared>,
    by_address: FxHashMap<usize, u32>,
    recursive: FxHashMap<usize, (Defined, u32)>,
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

fn arity(source: &Term) -> usize {
    parameters_and_body(source).count() - 1
}

impl SharedTerms {
    pub fn of_term(&mut self, term: &Term) -> u32 {
        *self.by_address.entry(term.address()).or_insert_with(|| {
            let arity = arity(term);
            let value = (arity > 0).then(|| {
                Object::Closure(Rc::new(Template::new(term, arity)), Default::default()).into()
            });
            self.terms.push(Shared {
                thunk: Rc::new(Template::new(term, 0)),
                value,
            });
            self.terms.len() as u32 - 1
        })
    }

    /// The body that a definition unfolds to.
    pub fn of_definition(&mut self, definition: &Defined) -> u32 {
        if definition.recursion.is_none() {
            return self.of_term(&definition.body);
        }
        if let Some((_, number)) = self.recursive.get(&definition.address()) {
            return *number;
        }
        let number = self.of_term(&definition.unfolding());
        self.recursive
            .insert(definition.address(), (definition.clone(), number));
        number
    }

    /// The template of a definition whose body is a lambda.
    pub fn function(&mut self, definition: &Defined) -> Option<Rc<Template>> {
        let number = self.of_definition(definition);
        match self.terms[number as usize].value.as_ref()?.object()? {
            Object::Closure(template, _) if arity(&definition.body) > 0 => Some(template.clone()),
            _ => None,
        }
    }
}
