//! From a written term of the current language to a checked term of the core, with all its errors.

use super::{Error, Turn};
use crate::calculus::{Term, Type};
use crate::languages::Purpose;
use crate::syntax::{Expr, Language};
use crate::typing::{Problem, Resolver, TypeError, Typed, Warning};

/// A term of the core that is not checked yet, with what has been found in getting it.
pub struct Resolved {
    pub term: Term,
    /// Each has left a hole or an invalid type in the term.
    pub errors: Vec<TypeError>,
    /// From the checker of another language. They take the place of the core's.
    warnings: Option<Vec<Warning>>,
}

impl Resolved {
    pub fn without_warnings(self) -> Resolved {
        Resolved {
            warnings: Some(Vec::new()),
            ..self
        }
    }
}

impl From<Term> for Resolved {
    fn from(term: Term) -> Resolved {
        Resolved {
            term,
            errors: Vec::new(),
            warnings: None,
        }
    }
}

impl From<(Term, Vec<TypeError>)> for Resolved {
    fn from((term, errors): (Term, Vec<TypeError>)) -> Resolved {
        Resolved {
            term,
            errors,
            warnings: None,
        }
    }
}

impl Turn<'_> {
    /// Resolves something of the core, going on after errors.
    pub(super) fn resolve_with(
        &self,
        resolve: impl FnOnce(&mut Resolver) -> Result<Term, TypeError>,
    ) -> Resolved {
        self.resolver().recovering(resolve).into()
    }

    pub(super) fn resolve(&self, written: &Expr, purpose: Purpose) -> Result<Resolved, Error> {
        if self.state().language == Language::Core {
            return Ok(self.resolve_with(|resolver| resolver.term(written)));
        }
        let translation = self.state().languages.translate(
            written,
            purpose,
            self.core(),
            &self.notation.limited(0),
        )?;
        Ok(Resolved {
            term: translation.term,
            errors: Vec::new(),
            warnings: translation.warnings,
        })
    }

    /// Fails with the errors of a term and of its tree. If there are none, it reports the warnings.
    pub(super) fn judge(&mut self, resolved: Resolved, tree: &Typed) -> Result<(), Error> {
        let mut errors = resolved.errors;
        errors.extend(tree.errors());
        if !errors.is_empty() {
            return Err(Error::several(
                errors.into_iter().map(Error::Type).collect(),
            ));
        }
        self.warn(resolved.warnings.unwrap_or_else(|| tree.warnings()));
        Ok(())
    }

    pub(super) fn warn(&mut self, warnings: Vec<Warning>) {
        for surprise in std::mem::take(&mut self.surprises) {
            self.report(&surprise);
        }
        for warning in warnings {
            self.report(&Error::Unreachable(warning));
        }
    }

    /// The term with its strong type, which must be below `target` if there is one. It is then safe to run.
    pub(super) fn check(
        &mut self,
        resolved: impl Into<Resolved>,
        target: Option<&Type>,
    ) -> Result<Typed, Error> {
        let resolved = resolved.into();
        let tree = self
            .state()
            .checker(&self.meter)
            .tree(&resolved.term, target);
        self.accept(resolved, tree)
    }

    /// The tree, if it has no error and uses no declaration that failed.
    pub(super) fn accept(&mut self, resolved: Resolved, tree: Typed) -> Result<Typed, Error> {
        self.judge(resolved, &tree)?;
        if tree.term.has_gap() {
            return Err(Problem::UsesFailed.unplaced().into());
        }
        Ok(tree)
    }

    /// Resolves and checks a term of the current language.
    pub fn elaborate(&mut self, written: &Expr) -> Result<Typed, Error> {
        self.check(self.resolve(written, Purpose::Run)?, None)
    }
}
