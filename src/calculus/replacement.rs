//! Replacing subterms other than variables, and making a constant a bound variable.
//!
//! Code that builds or takes apart terms under many binders can stand a fresh constant in for each variable,
//! and so never needs to shift an index.

use rustc_hash::FxHashMap;

use super::{Binds, Term, Type};
use crate::support::deep;

struct Replacement<'a> {
    term: &'a dyn Fn(&Term, Binds) -> Option<Term>,
    ty: &'a dyn Fn(&Type, Binds) -> Type,
    done: FxHashMap<(usize, Binds), Term>,
}

impl Replacement<'_> {
    fn apply(&mut self, term: &Term, depth: Binds) -> Term {
        if let Some(known) = self.done.get(&(term.address(), depth)) {
            return known.clone();
        }
        let result = (self.term)(term, depth).unwrap_or_else(|| deep(|| self.inside(term, depth)));
        if term.is_worth_remembering() {
            self.done.insert((term.address(), depth), result.clone());
        }
        result
    }

    /// It is the same node if nothing in it has changed.
    fn inside(&mut self, term: &Term, depth: Binds) -> Term {
        let form = term.kind();
        let ty = form.annotation().map(|ty| (self.ty)(ty, depth));
        let children: Vec<_> = form
            .children()
            .map(|(child, binds)| self.apply(child, depth + binds))
            .collect();
        let is_same = form
            .children()
            .zip(&children)
            .all(|((old, _), new)| old.address() == new.address());
        if is_same && ty.as_ref() == form.annotation() {
            return term.clone();
        }
        Term::at(term.span(), form.with_parts(ty, children))
    }
}

impl Term {
    /// With each outermost subterm for which `replace` gives another term replaced by that. `replace` is told the
    /// binders above the subterm.
    pub fn replacing(&self, replace: &dyn Fn(&Term, Binds) -> Option<Term>) -> Term {
        Replacement {
            term: replace,
            ty: &|ty, _| ty.clone(),
            done: FxHashMap::default(),
        }
        .apply(self, Binds::NONE)
    }

    /// For a term without loose indices: the body of a binder, whose variable stands where `constant` stood.
    pub fn abstracted(&self, constant: &Term) -> Term {
        self.replacing_constant(constant, &|depth| Term::var(depth.terms))
    }

    /// With what `replacement` gives, for the binders above it, wherever `constant` stood.
    pub fn replacing_constant(&self, constant: &Term, replacement: &dyn Fn(Binds) -> Term) -> Term {
        let outline = constant.kind().outline();
        let name = constant.global_name();
        self.replacing(&|part, depth| {
            if constant.is_symbolic() && !part.is_symbolic() {
                return Some(part.clone());
            }
            (part.global_name() == name && part.kind().outline() == outline)
                .then(|| replacement(depth))
        })
    }

    /// The same for the opened type variable at `level`, which must be the highest.
    pub fn abstracted_type(&self, level: u32) -> Term {
        let close = |ty: &Type, depth: Binds| ty.close(level..level + 1 + depth.types);
        Replacement {
            term: &|_, _| None,
            ty: &close,
            done: FxHashMap::default(),
        }
        .apply(self, Binds::NONE)
    }
}
