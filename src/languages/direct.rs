//! The source language of `cbv` and `cbn`: the core without `T`, in which any term may have effects.
//! Its checker is the core's, in direct style.
//!
//! A global name here is a definition whose type is the source type, and whose body is the core's
//! term for it.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::order::{Order, arity, mentions_monad};
use super::{Core, Definitions, LanguageError, SourceProblem, Translated, table};
use crate::calculus::{Kind, Meaning, Term, Type, Written};
use crate::support::{Name, SourceId, Span};
use crate::syntax::{Binding, Entries, Entry, Expr, RawEntry, Word, heads, parse};
use crate::typing::{Problem, Resolver, RunTime, Scope, Style, TypeError, Typed, Warning};

/// What was declared under either order. A definition is translated for both, so one program can be run under each.
#[derive(Clone, Default)]
pub struct Direct {
    globals: imbl::GenericHashMap<Name, Global, FxBuildHasher, imbl::shared_ptr::RcK>,
    prelude: Option<Rc<DirectPrelude>>,
}

/// The prelude's functions again, in direct style, for where the core's cannot be called. The core's `map`
/// takes a pure function, and here any function may have effects. Each is translated when it is first used.
struct DirectPrelude {
    /// The core's names, as the prelude left them.
    scope: Scope,
    entries: OnceCell<FxHashMap<Name, RawEntry>>,
    translations: RefCell<FxHashMap<(Name, Order), Term>>,
}

impl DirectPrelude {
    fn entry(&self, name: &Name) -> Option<&RawEntry> {
        let named = |raw: RawEntry| {
            Some((
                Name::from(&*raw.word(heads(&raw.text, &raw.lexemes).first()?.first()?)),
                raw,
            ))
        };
        self.entries
            .get_or_init(|| {
                Entries::of(include_str!("../../prelude/direct.mog"))
                    .filter_map(named)
                    .collect()
            })
            .get(name)
    }

    fn translation(self: &Rc<Self>, name: &Name, order: Order, core: Core) -> Option<Term> {
        if let Some(known) = self.translations.borrow().get(&(name.clone(), order)) {
            return Some(known.clone());
        }
        let Entry::Def(binding) = parse(
            self.entry(name)?,
            SourceId::default(),
            core.language,
            core.meter,
        )
        .ok()?
        else {
            return None;
        };
        let direct = Direct {
            prelude: Some(self.clone()),
            ..Direct::default()
        };
        let (mut translations, _) = direct
            .translate_binding(
                &binding,
                order,
                Core {
                    scope: &self.scope,
                    ..core
                },
            )
            .ok()?;
        let (term, ty) = translations.pop()?;
        let global = term.defined(name.clone(), ty, false);
        self.translations
            .borrow_mut()
            .insert((name.clone(), order), global.clone());
        Some(global)
    }
}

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
    fn declared(&self, name: &str) -> Option<&Global> {
        let present = self.core.scope.term(name)?.kind().outline();
        self.direct
            .globals
            .get(name)
            .filter(|global| global.core.kind().outline() == present)
    }

    fn import(&self, term: &Term) -> Option<Term> {
        let has_failed = matches!(term.kind(), Kind::Constant(constant) if matches!(constant.meaning, Meaning::Failed));
        if term.is_restricted() || term.as_literal().is_some() || has_failed {
            return Some(term.clone());
        }
        let ty = self
            .order
            .direct_type(&term.global_type()?)
            .filter(|_| arity(term) <= Term::MOST_ARGUMENTS)?;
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

/// A translation with its source type.
type Translation = (Term, Type);

impl Direct {
    /// The prelude has just been loaded into `scope`.
    pub fn note_prelude(&mut self, scope: &Scope) {
        self.prelude = Some(Rc::new(DirectPrelude {
            scope: scope.clone(),
            entries: OnceCell::new(),
            translations: RefCell::default(),
        }));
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
            term = Term::new(Kind::Hole(crate::calculus::Hole::Unresolved));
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
        Ok((
            (
                table::translate(&typed.term, order, core)?,
                typed.ty.clone(),
            ),
            typed.warnings(),
        ))
    }

    /// The source types of a binding's functions, as far as they can be made out.
    pub fn declared_types(&self, binding: &Binding, order: Order, core: Core) -> Vec<Type> {
        self.tree(order, core, |resolver| {
            resolver.binding(binding, Written::Implied)
        })
        .0
        .defined_types(binding.recursive)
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
        Ok((
            definitions
                .into_iter()
                .zip(typed.defined_types(binding.recursive))
                .collect(),
            typed.warnings(),
        ))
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
        self.globals.extend(
            other
                .globals
                .get(name)
                .map(|global| (name.clone(), global.clone())),
        );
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
        let mut meanings = [Some(translation), other]
            .map(|each| each.map(|(term, ty)| term.defined(name.clone(), ty, false)));
        meanings.rotate_left(order as usize);
        self.globals.insert(
            name.clone(),
            Global {
                core: core.clone(),
                meanings,
            },
        );
    }

    pub fn type_of_name(&self, name: &Name, order: Order, core: Core) -> Option<Type> {
        Globals {
            direct: self,
            order,
            core,
        }
        .generated(name)?
        .global_type()
    }
}

/// The resolver knows neither the global names nor why one of them could not be used.
fn explain_unbound(error: TypeError, globals: &Globals) -> LanguageError {
    let Problem::Unbound {
        name,
        sort: crate::typing::Sort::Term,
        nearest,
    } = &*error.problem
    else {
        return error.into();
    };
    match globals
        .core
        .resolver()
        .global(name, &[], error.span)
        .map(|term| term.global_type())
    {
        _ if globals.declared(name).is_some() => {
            SourceProblem::OtherOrder(name.clone()).at(error.span)
        }
        Ok(Some(ty)) => SourceProblem::NotImportable {
            name: name.clone(),
            ty: ty.to_string().into(),
        }
        .at(error.span),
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
