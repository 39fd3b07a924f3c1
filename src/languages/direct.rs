//! The source language of `cbv` and `cbn`: the core without `T`, in which any term may have effects.
//! Its checker is the core's, in direct style.
//!
//! A global name here is a definition whose type is the source type, and whose body is the core's
//! term for it.

use super::table::{Order, arity, direct_type, mentions_monad};
use super::{Core, SourceProblem, Translated};
use crate::calculus::{Kind, Term, Type, Written};
use crate::support::{Name, Span};
use crate::syntax::{Binding, Expr, Word};
use crate::typing::{Problem, Resolver, RunTime, Scope, Style, TypeError, Typed};

/// The names of each order. A definition is translated for both, so one program can be run under each.
#[derive(Clone)]
pub struct Direct([Scope; 2]);

impl Default for Direct {
    fn default() -> Self {
        Direct([(); 2].map(|()| Scope::of_types()))
    }
}

/// The core's own names, such as `print`, as far as their types make sense in direct style.
struct Imports<'a>(Order, Core<'a>);

impl Imports<'_> {
    fn import(&self, term: &Term) -> Option<Term> {
        if term.is_fix() || term.as_literal().is_some() {
            return Some(term.clone());
        }
        let ty = direct_type(&term.global_type()?, self.0).filter(|_| arity(term) <= Term::MOST_ARGUMENTS)?;
        Some(term.clone().defined(term.global_name()?.into(), ty, false))
    }
}

impl RunTime for Imports<'_> {
    fn cell(&self, _number: usize) -> Option<Term> {
        None
    }

    fn generated(&self, name: &Name) -> Option<Term> {
        self.import(&self.1.scope.terms.get(name)?.item)
    }
}

impl Direct {
    fn check(
        &self,
        order: Order,
        core: Core,
        resolve: impl FnOnce(&mut Resolver) -> Result<Term, TypeError>,
    ) -> Translated<Typed> {
        let (imports, mut scope) = (Imports(order, core), self.0[order as usize].clone());
        scope.types = core.scope.types.clone();
        for name in ["fix", "handle"] {
            let imported = core.scope.built_in(name).and_then(|term| imports.import(term));
            imported.into_iter().for_each(|term| scope.provide(name.into(), term));
        }
        let mut resolver = Core { scope: &scope, ..core }.resolver();
        resolver.run_time = Some(&imports);
        let term = resolve(&mut resolver).map_err(|error| explain_unbound(error, core))?;
        admit(&term, core)?;
        let mut checker = core.checker();
        checker.style = Style::Direct;
        Ok(checker.infer(&term)?)
    }

    pub fn translate(&self, written: &Expr, order: Order, core: Core) -> Translated<(Term, Type)> {
        let Typed { term, ty, .. } = self.check(order, core, |resolver| resolver.term(written))?;
        Ok((order.term(&term, core)?, ty))
    }

    pub fn define(&mut self, binding: &Binding, order: Order, core: Core) -> Translated {
        let definition = self.define_for(binding, order, core)?;
        // It may use a value that was computed under this order, and that the other cannot read.
        if self.define_for(binding, order.other(), core).is_err() {
            self.0[order.other() as usize].terms.remove(&binding.name.item);
        }
        Ok(definition)
    }

    fn define_for(&mut self, binding: &Binding, order: Order, core: Core) -> Translated {
        let Typed { term, ty, .. } =
            self.check(order, core, |resolver| resolver.binding(binding, Written::Implied))?;
        let translated = core.define(
            &binding.name.item,
            &order.term(&term, core)?,
            Type::monad(order.ty(&ty)),
            binding.recursive,
        )?;
        self.declare(&binding.name, &translated, &ty, order);
        Ok(translated)
    }

    pub fn adopt(&mut self, name: &Name, other: &Direct) {
        for (ours, theirs) in self.0.iter_mut().zip(&other.0) {
            ours.terms.remove(name);
            ours.terms.extend(theirs.terms.get(name).map(|declared| (name.clone(), declared.clone())));
        }
    }

    pub fn declare_constant(&mut self, name: &Word, ty: &Type, order: Order) -> Term {
        // As a computation, so that it is not taken for a function of the core's that needs adapting.
        let constant = |order: Order| Term::opaque(name.item.clone(), Type::monad(order.ty(ty)));
        self.declare(name, &constant(order.other()), ty, order.other());
        let own = constant(order);
        self.declare(name, &own, ty, order);
        own
    }

    pub fn declare_result(
        &mut self,
        name: &Word,
        written: &Expr,
        value: &Term,
        order: Order,
        core: Core,
    ) -> Translated<()> {
        let ty = self.check(order, core, |resolver| resolver.term(written))?.ty;
        for each in [order, order.other()] {
            match each.ty(&ty) == order.ty(&ty) {
                true => self.declare(name, &value.clone().returned(), &ty, each),
                false => drop(self.0[each as usize].terms.remove(&name.item)),
            }
        }
        Ok(())
    }

    fn declare(&mut self, name: &Word, translation: &Term, ty: &Type, order: Order) {
        self.0[order as usize].declare(
            name.item.clone(),
            translation.clone().defined(name.item.clone(), ty.clone(), false),
            name.span,
        );
    }

    pub fn type_of_name(&self, name: &Name, order: Order, core: Core) -> Option<Type> {
        let own = self.0[order as usize].terms.get(name).map(|declared| declared.item.clone());
        own.or_else(|| Imports(order, core).generated(name))?.global_type()
    }
}

/// The resolver knows neither the core's names nor why one of them could not be used.
fn explain_unbound(error: TypeError, core: Core) -> super::LanguageError {
    let Problem::Unbound { name, sort: crate::typing::Sort::Term, nearest: None } = &*error.problem else {
        return error.into();
    };
    match core.resolver().global(name, &[], error.span).map(|term| term.global_type()) {
        Ok(Some(ty)) => {
            SourceProblem::NotImportable { name: name.clone(), ty: ty.to_string().into() }.at(error.span)
        }
        Ok(None) => error.into(),
        Err(unbound) => unbound.into(),
    }
}

fn admit(term: &Term, core: Core) -> Result<(), TypeError> {
    let mut foreign: Option<(&'static str, Span)> = None;
    term.walk(|part, _| {
        match (part.kind(), part.kind().annotation()) {
            (Kind::Return(_), _) => foreign = Some(("`[t]`", part.span())),
            (_, Some(ty)) if mentions_monad(ty) => foreign = Some(("the type `T`", ty.span())),
            _ => {}
        }
        foreign.is_none()
    });
    foreign.map_or(Ok(()), |(form, span)| Err(core.foreign(form, span)))
}
