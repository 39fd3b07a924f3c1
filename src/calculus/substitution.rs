//! Substitution in terms. Closed parts are shared, and shared parts are visited once.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{Binds, Kind, Term, Type};
use crate::support::{deep, opening};

/// A loose index of either sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Variable {
    Term(u32),
    Type(u32),
}

/// What to put for the loose indices of each sort, all as seen from outside the term.
struct Substitution<'a> {
    terms: Option<&'a dyn Fn(u32) -> Term>,
    types: Option<&'a dyn Fn(u32) -> Type>,
    done: FxHashMap<(usize, Binds), Term>,
}

impl Substitution<'_> {
    fn apply(&mut self, term: &Term, depth: Binds) -> Term {
        let terms = self.terms.filter(|_| term.loose() > depth.terms);
        let types = self.types.filter(|_| term.loose_types() > depth.types);
        if terms.is_none() && types.is_none() {
            return term.clone();
        }
        if let (Kind::Var(index), Some(replace)) = (term.kind(), terms) {
            return replace(index - depth.terms).shifted(depth);
        }
        let key = term.is_worth_remembering().then(|| (term.address(), depth));
        if let Some(known) = key.and_then(|key| self.done.get(&key)) {
            return known.clone();
        }
        let in_type =
            |ty: &Type| types.map_or_else(|| ty.clone(), |put| ty.replace_loose(depth.types, put));
        let kind = deep(|| {
            term.kind()
                .map(in_type, |child, binds| self.apply(child, depth + binds))
        });
        let result = Term::at(term.span(), kind);
        if let Some(key) = key {
            self.done.insert(key, result.clone());
        }
        result
    }
}

impl Term {
    /// Replaces the loose indices of each sort for which a function is given.
    pub fn substitute(
        &self,
        terms: Option<&dyn Fn(u32) -> Term>,
        types: Option<&dyn Fn(u32) -> Type>,
    ) -> Term {
        Substitution {
            terms,
            types,
            done: FxHashMap::default(),
        }
        .apply(self, Binds::NONE)
    }

    /// This term, moved under more binders.
    pub fn shifted(&self, by: Binds) -> Term {
        if by == Binds::NONE || self.is_closed() {
            return self.clone();
        }
        let term = |index| Term::var(index + by.terms);
        let ty = |index| Type::index(index + by.types);
        self.substitute(
            (by.terms > 0).then_some(&term),
            (by.types > 0).then_some(&ty),
        )
    }

    /// `self[x := argument]`, for the body of a binder of `x`.
    pub fn open(&self, argument: &Term) -> Term {
        let put = |index: u32| match index {
            0 => argument.clone(),
            _ => Term::var(index - 1),
        };
        self.substitute(Some(&put), None)
    }

    /// The same for several binders. The last argument is for the innermost.
    pub fn open_all(&self, arguments: &[Term]) -> Term {
        self.substitute(Some(&opening(arguments, Term::var)), None)
    }

    /// `self[X := argument]`, for the body of a binder of `X`.
    pub fn open_type(&self, argument: &Type) -> Term {
        self.substitute(
            None,
            Some(&opening(std::slice::from_ref(argument), Type::index)),
        )
    }

    /// The body of a binder, taken out from under it, if it does not use the variable.
    pub fn without_binder(&self) -> Option<Term> {
        if self.mentions(Variable::Term(0)) {
            return None;
        }
        // The argument is never used: opening only lowers the other indices.
        Some(self.open(&Term::var(0)))
    }

    pub fn mentions(&self, variable: Variable) -> bool {
        let mut found = false;
        self.walk(|term, depth| {
            let (loose, index) = match variable {
                Variable::Term(index) => (term.loose(), index + depth.terms),
                Variable::Type(index) => {
                    found |= term
                        .kind()
                        .annotation()
                        .is_some_and(|ty| ty.mentions_index(index + depth.types));
                    (term.loose_types(), index + depth.types)
                }
            };
            // `loose` tells the highest index that is used, which may be the one that is looked for.
            found |= loose == index + 1;
            !found && loose > index
        });
        found
    }

    pub fn free_variables(&self) -> BTreeSet<Variable> {
        let mut free = BTreeSet::new();
        self.walk(|term, depth| {
            if let Kind::Var(index) = term.kind() {
                free.extend(index.checked_sub(depth.terms).map(Variable::Term));
            }
            if let Some(ty) = term.kind().annotation() {
                ty.for_each_loose(|index| {
                    free.extend(index.checked_sub(depth.types).map(Variable::Type))
                });
            }
            term.loose() > depth.terms || term.loose_types() > depth.types
        });
        free
    }
}
