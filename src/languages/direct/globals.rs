//! What a global name means in `cbv` or `cbn`.

use super::Direct;
use crate::calculus::{Kind, Meaning, Term};
use crate::languages::order::{Order, arity};
use crate::languages::{Core, LanguageError, SourceProblem};
use crate::support::Name;
use crate::typing::{Problem, RunTime, Sort, TypeError};

/// A name that `cbv` or `cbn` has declared.
#[derive(Clone)]
pub struct Global {
    /// What the core declared with it. Once the core's name is another term, this is out of date.
    pub core: Term,
    /// By order. The other order lacks it if it rests on something that only one has.
    pub meanings: [Option<Term>; 2],
}

/// The global names: the language's own, and the core's as far as their types make sense in direct style.
pub struct Globals<'a> {
    pub direct: &'a Direct,
    pub order: Order,
    pub core: Core<'a>,
}

impl Globals<'_> {
    /// What `cbv` or `cbn` has declared under this name, unless the core has declared the name again since.
    fn declared(&self, name: &str) -> Option<&Global> {
        let present = self.core.scope.term(name)?.kind().outline();
        self.direct
            .globals
            .get(name)
            .filter(|global| global.core.kind().outline() == present)
    }

    /// A name of the core at its type in direct style, if it has one.
    pub fn import(&self, term: &Term) -> Option<Term> {
        let has_failed = matches!(term.kind(), Kind::Constant(constant) if matches!(constant.meaning, Meaning::Failed));
        if term.is_restricted() || term.as_literal().is_some() || has_failed {
            return Some(term.clone());
        }
        let ty = self.order.direct_type(&term.global_type()?)?;
        if arity(term) > Term::MOST_ARGUMENTS {
            return None;
        }
        Some(term.clone().defined(term.global_name()?.into(), ty, false))
    }

    /// The direct prelude's function, if the core's name is still the prelude's.
    fn counterpart(&self, name: &Name, term: &Term) -> Option<Term> {
        let prelude = self.direct.prelude.as_ref()?;
        if prelude.scope.term(name)?.kind().outline() != term.kind().outline() {
            return None;
        }
        prelude.translation(name, self.order, self.core)
    }
}

impl RunTime for Globals<'_> {
    fn cell(&self, _number: usize) -> Option<Term> {
        None
    }

    fn generated(&self, name: &Name) -> Option<Term> {
        if let Some(global) = self.declared(name) {
            return global.meanings[self.order as usize].clone();
        }
        let term = self.core.scope.term(name)?;
        match self.order {
            Order::ByValue => self.import(term).or_else(|| self.counterpart(name, term)),
            // A call of the core's function would run all of a list, which may have no end.
            Order::ByName => self.counterpart(name, term).or_else(|| self.import(term)),
        }
    }
}

/// The resolver knows neither the global names nor why one of them could not be used.
pub fn explain_unbound(error: TypeError, globals: &Globals) -> LanguageError {
    let Problem::Unbound {
        name,
        sort: Sort::Term,
        nearest,
    } = &*error.problem
    else {
        return error.into();
    };
    let in_core = globals.core.resolver().global(name, &[], error.span);
    if globals.declared(name).is_some() {
        return SourceProblem::OtherOrder(name.clone()).at(error.span);
    }
    match in_core.map(|term| term.global_type()) {
        Ok(Some(ty)) => SourceProblem::NotImportable {
            name: name.clone(),
            ty: ty.to_string().into(),
        }
        .at(error.span),
        Err(unbound) if nearest.is_none() => unbound.into(),
        _ => error.into(),
    }
}
