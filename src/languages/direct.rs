//! The source language of `cbv` and `cbn`: the core without `T`, in which any term may have effects.
//! Its checker is the core's, in direct style.
//!
//! A global name here is a definition whose type is the source type, and whose body is the core's
//! term for it.

mod globals;
mod prelude;

use std::rc::Rc;

use rustc_hash::FxBuildHasher;

use super::order::{Order, mentions_monad};
use super::{Core, Definitions, LanguageError, Translated, table};
use crate::calculus::{Hole, Kind, Term, Type, Written};
use crate::support::{Name, Span};
use crate::syntax::{Binding, Expr, Word};
use crate::typing::{Problem, Resolver, RunTime, Scope, Style, TypeError, Typed, Warning};
use globals::{Global, Globals, explain_unbound};
use prelude::DirectPrelude;

/// What was declared under either order. A definition is translated for both, so one program can be run under each.
#[derive(Clone, Default)]
pub struct Direct {
    globals: imbl::GenericHashMap<Name, Global, FxBuildHasher, imbl::shared_ptr::RcK>,
    prelude: Option<Rc<DirectPrelude>>,
}

/// A translation with its source type.
type Translation = (Term, Type);

impl Direct {
    /// The prelude has just been loaded into `scope`.
    pub fn note_prelude(&mut self, scope: &Scope) {
        self.prelude = Some(Rc::new(DirectPrelude::new(scope)));
    }

    /// The source term, and the errors of its names and of foreign forms.
    pub fn resolved(
        &self,
        order: Order,
        core: Core,
        resolve: impl FnOnce(&mut Resolver) -> Result<Term, TypeError>,
    ) -> (Term, Vec<LanguageError>) {
        let globals = Globals {
            direct: self,
            order,
            core,
        };
        let mut scope = core.scope.without_terms();
        for name in ["fix", "handle"] {
            if let Some(imported) = core
                .scope
                .built_in(name)
                .and_then(|term| globals.import(term))
            {
                scope.provide(name.into(), imported);
            }
        }
        let mut resolver = Core {
            scope: &scope,
            ..core
        }
        .resolver();
        resolver.run_time = Some(&globals);
        let (mut term, errors) = resolver.recovering(resolve);
        let mut errors: Vec<_> = errors
            .into_iter()
            .map(|error| explain_unbound(error, &globals))
            .collect();
        // The types of a term in another language would only confuse.
        if let Err(foreign) = admit(&term, core) {
            errors.push(foreign.into());
            term = Term::new(Kind::Hole(Hole::Unresolved));
        }
        (term, errors)
    }

    /// The typed tree, and the errors that it does not hold.
    fn tree(
        &self,
        order: Order,
        core: Core,
        resolve: impl FnOnce(&mut Resolver) -> Result<Term, TypeError>,
    ) -> (Typed, Vec<LanguageError>) {
        let (term, errors) = self.resolved(order, core, resolve);
        let checker = core.checker().in_style(Style::Direct);
        let mut checker = if order == Order::ByName {
            checker.expanding_patterns()
        } else {
            checker
        };
        (checker.tree(&term, None), errors)
    }

    fn check(
        &self,
        order: Order,
        core: Core,
        resolve: impl FnOnce(&mut Resolver) -> Result<Term, TypeError>,
    ) -> Translated<Typed> {
        let (typed, mut errors) = self.tree(order, core, resolve);
        errors.extend(typed.errors().into_iter().map(LanguageError::from));
        match errors.len() {
            0 if typed.term.has_gap() => Err(Problem::UsesFailed.unplaced().into()),
            0 => Ok(typed),
            1 => Err(errors.remove(0)),
            _ => Err(LanguageError::Several(errors)),
        }
    }

    pub fn translate(
        &self,
        written: &Expr,
        order: Order,
        core: Core,
    ) -> Translated<(Translation, Vec<Warning>)> {
        let typed = self.check(order, core, |resolver| resolver.term(written))?;
        let term = table::translate(&typed.term, order, core)?;
        Ok(((term, typed.ty.clone()), typed.warnings()))
    }

    /// The source types of a binding's functions, as far as they can be made out.
    pub fn declared_types(&self, binding: &Binding, order: Order, core: Core) -> Vec<Type> {
        let (typed, _) = self.tree(order, core, |resolver| {
            resolver.binding(binding, Written::Implied)
        });
        typed.defined_types(binding.recursive)
    }

    /// The core's definition for each of a binding's functions.
    fn translate_binding(
        &self,
        binding: &Binding,
        order: Order,
        core: Core,
    ) -> Translated<(Vec<Translation>, Vec<Warning>)> {
        let typed = self.check(order, core, |resolver| {
            resolver.binding(binding, Written::Implied)
        })?;
        let term = table::translate(&typed.term, order, core)?;
        let definitions = match core.checker().type_of(&term)?.term.kind() {
            Kind::Rec(group) if binding.recursive => group.definitions(),
            _ => vec![core.define(
                &binding.name.item,
                &term,
                Type::monad(order.ty(&typed.ty)),
                binding.recursive,
            )?],
        };
        let types = typed.defined_types(binding.recursive);
        let translations = definitions.into_iter().zip(types).collect();
        Ok((translations, typed.warnings()))
    }

    pub fn define(
        &mut self,
        binding: &Binding,
        order: Order,
        core: Core,
    ) -> Translated<Definitions> {
        let (translations, warnings) = self.translate_binding(binding, order, core)?;
        let mut others = self
            .translate_binding(binding, order.other(), core)
            .into_iter()
            .flat_map(|(others, _)| others);
        for (member, translation) in binding.group().zip(&translations) {
            self.declare(
                &member.name.item,
                &translation.0,
                order,
                translation.clone(),
                others.next(),
            );
        }
        Ok(Definitions {
            terms: translations.into_iter().map(|(term, _)| term).collect(),
            warnings,
        })
    }

    pub fn adopt(&mut self, name: &Name, other: &Direct) {
        if let Some(global) = other.globals.get(name) {
            self.globals.insert(name.clone(), global.clone());
        }
    }

    pub fn declare_constant(&mut self, name: &Word, ty: &Type, order: Order) -> Term {
        // As a computation, so that it is not taken for a function of the core's that needs adapting.
        let constant = |order: Order| Term::opaque(name.item.clone(), Type::monad(order.ty(ty)));
        let declared = constant(order);
        self.declare(
            &name.item,
            &declared,
            order,
            (declared.clone(), ty.clone()),
            Some((constant(order.other()), ty.clone())),
        );
        declared
    }

    pub fn declare_result(
        &mut self,
        name: &Word,
        written: &Expr,
        value: &Term,
        order: Order,
        core: Core,
    ) -> Translated<()> {
        let ty = self
            .check(order, core, |resolver| resolver.term(written))?
            .ty;
        let is_shared = order.other().ty(&ty) == order.ty(&ty);
        let translation = (value.clone().returned(), ty);
        self.declare(
            &name.item,
            value,
            order,
            translation.clone(),
            is_shared.then_some(translation),
        );
        Ok(())
    }

    /// `translation` is for `order`, and `other` for the other one.
    fn declare(
        &mut self,
        name: &Name,
        core: &Term,
        order: Order,
        translation: Translation,
        other: Option<Translation>,
    ) {
        let named = |(term, ty): Translation| term.defined(name.clone(), ty, false);
        let mut meanings = [None, None];
        meanings[order as usize] = Some(named(translation));
        meanings[order.other() as usize] = other.map(named);
        self.globals.insert(
            name.clone(),
            Global {
                core: core.clone(),
                meanings,
            },
        );
    }

    pub fn type_of_name(&self, name: &Name, order: Order, core: Core) -> Option<Type> {
        let globals = Globals {
            direct: self,
            order,
            core,
        };
        globals.generated(name)?.global_type()
    }
}

/// Refuses `[t]` and the type `T`, which direct style lacks.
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
    match foreign {
        Some((form, span)) => Err(core.foreign(form, span)),
        None => Ok(()),
    }
}
