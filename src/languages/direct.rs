//! The source language of `cbv` and `cbn`: the core without `T`, in which any term may have effects.
//! Its checker is the core's, in direct style.
//!
//! A global name here is a definition whose type is the source type, and whose body is the core's
//! term for it.

use rustc_hash::FxBuildHasher;

use super::table::{Order, arity, direct_type, mentions_monad};
use super::{Core, SourceProblem, Translated};
use crate::calculus::{Kind, Term, Type, Written};
use crate::support::{Name, Span};
use crate::syntax::{Binding, Expr, Word};
use crate::typing::{Problem, Resolver, RunTime, Scope, Style, TypeError, Typed};

/// What was declared under either order. A definition is translated for both, so one program can be run under each.
#[derive(Clone, Default)]
pub struct Direct(imbl::GenericHashMap<Name, Global, FxBuildHasher, imbl::shared_ptr::RcK>);

#[derive(Clone)]
struct Global {
    /// What the core declared with it. Once the core's name is another term, this is out of date.
    core: Term,
    /// By order. The other order lacks it if it rests on something that only one has.
    meanings: [Option<Term>; 2],
}

/// The global names: the language's own, and the core's as far as their types make sense in direct style.
struct Globals<'a> {
    direct: &'a Direct,
    order: Order,
    core: Core<'a>,
}

impl Globals<'_> {
    fn own(&self, name: &str) -> Option<&Global> {
        let present = self.core.scope.term(name)?.kind().outline();
        self.direct.0.get(name).filter(|global| global.core.kind().outline() == present)
    }

    fn import(&self, term: &Term) -> Option<Term> {
        if term.is_fix() || term.as_literal().is_some() {
            return Some(term.clone());
        }
        let ty =
            direct_type(&term.global_type()?, self.order).filter(|_| arity(term) <= Term::MOST_ARGUMENTS)?;
        Some(term.clone().defined(term.global_name()?.into(), ty, false))
    }
}

impl RunTime for Globals<'_> {
    fn cell(&self, _number: usize) -> Option<Term> {
        None
    }

    fn generated(&self, name: &Name) -> Option<Term> {
        match self.own(name) {
            Some(global) => global.meanings[self.order as usize].clone(),
            None => self.import(self.core.scope.term(name)?),
        }
    }
}

impl Direct {
    fn check(
        &self,
        order: Order,
        core: Core,
        resolve: impl FnOnce(&mut Resolver) -> Result<Term, TypeError>,
    ) -> Translated<Typed> {
        let (globals, mut scope) = (Globals { direct: self, order, core }, Scope::of_types());
        scope.types = core.scope.types.clone();
        for name in ["fix", "handle"] {
            if let Some(imported) = core.scope.built_in(name).and_then(|term| globals.import(term)) {
                scope.provide(name.into(), imported);
            }
        }
        let mut resolver = Core { scope: &scope, ..core }.resolver();
        resolver.run_time = Some(&globals);
        let term = resolve(&mut resolver).map_err(|error| explain_unbound(error, &globals))?;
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
        let name = &binding.name.item;
        let translate = |order: Order| -> Translated<(Term, Type)> {
            let Typed { term, ty, .. } =
                self.check(order, core, |resolver| resolver.binding(binding, Written::Implied))?;
            Ok((
                core.define(name, &order.term(&term, core)?, Type::monad(order.ty(&ty)), binding.recursive)?,
                ty,
            ))
        };
        let (own, other) = (translate(order)?, translate(order.other()).ok());
        let definition = own.0.clone();
        self.declare(name, &definition, order, own, other);
        Ok(definition)
    }

    pub fn adopt(&mut self, name: &Name, other: &Direct) {
        self.0.extend(other.0.get(name).map(|global| (name.clone(), global.clone())));
    }

    pub fn declare_constant(&mut self, name: &Word, ty: &Type, order: Order) -> Term {
        // As a computation, so that it is not taken for a function of the core's that needs adapting.
        let [own, other] =
            [order, order.other()].map(|order| Term::opaque(name.item.clone(), Type::monad(order.ty(ty))));
        self.declare(&name.item, &own, order, (own.clone(), ty.clone()), Some((other, ty.clone())));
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
        let is_shared = order.other().ty(&ty) == order.ty(&ty);
        let own = (value.clone().returned(), ty);
        self.declare(&name.item, value, order, own.clone(), is_shared.then_some(own));
        Ok(())
    }

    /// `own` and `other` are translations with their source types.
    fn declare(
        &mut self,
        name: &Name,
        core: &Term,
        order: Order,
        own: (Term, Type),
        other: Option<(Term, Type)>,
    ) {
        let mut meanings =
            [Some(own), other].map(|each| each.map(|(term, ty)| term.defined(name.clone(), ty, false)));
        meanings.rotate_left(order as usize);
        self.0.insert(name.clone(), Global { core: core.clone(), meanings });
    }

    pub fn type_of_name(&self, name: &Name, order: Order, core: Core) -> Option<Type> {
        Globals { direct: self, order, core }.generated(name)?.global_type()
    }
}

/// The resolver knows neither the global names nor why one of them could not be used.
fn explain_unbound(error: TypeError, globals: &Globals) -> super::LanguageError {
    let Problem::Unbound { name, sort: crate::typing::Sort::Term, nearest } = &*error.problem else {
        return error.into();
    };
    match globals.core.resolver().global(name, &[], error.span).map(|term| term.global_type()) {
        _ if globals.own(name).is_some() => SourceProblem::OtherOrder(name.clone()).at(error.span),
        Ok(Some(ty)) => {
            SourceProblem::NotImportable { name: name.clone(), ty: ty.to_string().into() }.at(error.span)
        }
        Err(unbound) if nearest.is_none() => unbound.into(),
        _ => error.into(),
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
