//! The context `Γ`, and the types of constants.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::Checker;
use crate::calculus::{Fingerprint, Kind, Term, Type, TypeKind};
use crate::support::{Name, Span};
use crate::typing::subtyping::{NAMES_AVOIDED, fresh_variable};
use crate::typing::{Assumption, Context, Problem, Typed};

/// `name: ty`
pub struct Local {
    pub name: Name,
    pub ty: Type,
    /// The place of the bound term, for a variable of `let x =`.
    pub named: Option<Span>,
    /// A hash of the types of this local and of all before it. `check_once` remembers trees by it.
    pub key: Option<Fingerprint>,
}

impl Checker<'_> {
    /// The level of the next type variable.
    pub(super) fn level(&self) -> u32 {
        self.floor + self.type_variables.len() as u32
    }

    /// A type in the term, with its loose indices replaced by the variables that they stand for.
    pub(super) fn open(&self, ty: &Type) -> Type {
        self.substitute(ty, &self.type_variables)
    }

    /// The other way round, for storing an inferred type in the term.
    pub(super) fn close(&self, ty: &Type) -> Type {
        self.close_levels(ty, self.floor..self.level())
    }

    /// `body`, with `arguments` for its innermost loose indices.
    pub(super) fn substitute(&self, body: &Type, arguments: &[Type]) -> Type {
        self.substitutions
            .instantiate(body, arguments, &self.type_variables)
    }

    /// `ty`, with indices for the variables at `levels`.
    pub(super) fn close_levels(&self, ty: &Type, levels: Range<u32>) -> Type {
        self.substitutions.close(ty, levels, &self.type_variables)
    }

    pub(super) fn local(&self, index: u32) -> Option<&Local> {
        self.locals.iter().rev().nth(index as usize)
    }

    /// In an excerpt of a term, nothing is known of a variable that is bound outside it.
    pub(super) fn type_of_variable(&self, index: u32) -> Type {
        self.local(index)
            .map_or_else(Type::invalid, |local| local.ty.clone())
    }

    /// A constant or a definition must not use an effect that is off.
    pub(super) fn type_of_constant(&mut self, constant: &Term) -> Type {
        if let Some(effect) = constant.effects().first_outside(self.effects) {
            let name = constant.global_name().unwrap_or_default().into();
            let is_hidden = matches!(constant.kind(), Kind::Defined(_));
            self.report(
                Problem::EffectOff {
                    effect,
                    name,
                    is_hidden,
                }
                .unplaced(),
            );
        }
        constant.global_type().unwrap_or_else(Type::invalid)
    }

    /// The local names that a term could use here, outermost first.
    pub(super) fn visible_locals(&self) -> Vec<(Name, Type)> {
        const MOST: usize = 40;
        let mut seen = FxHashSet::default();
        let is_visible = |local: &&Local| {
            local.name.span().is_known()
                && !local.name.is_wildcard()
                && seen.insert(local.name.clone())
        };
        let visible = self.locals.iter().rev().filter(is_visible).take(MOST);
        let mut visible: Vec<_> = visible
            .map(|local| (local.name.clone(), local.ty.clone()))
            .collect();
        visible.reverse();
        visible
    }

    fn push(&mut self, name: &Name, ty: &Type, named: Option<Span>) {
        let outer = self.locals.last().and_then(|local| local.key);
        let key = self
            .uses_expectations
            .then(|| Fingerprint::of(|hasher| std::hash::Hash::hash(&(outer, ty), hasher)));
        self.locals.push(Local {
            name: name.clone(),
            ty: ty.clone(),
            named,
            key,
        });
        if let Some(context) = &mut self.context {
            context.0.push(Assumption::Term(name.clone(), ty.clone()));
        }
    }

    fn pop(&mut self) {
        self.locals.pop();
        if let Some(context) = &mut self.context {
            context.0.pop();
        }
    }

    /// Checks something in `Γ, name: ty`.
    pub(super) fn assuming<T>(
        &mut self,
        name: &Name,
        ty: &Type,
        premise: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.push(name, ty, None);
        let premise = premise(self);
        self.pop();
        premise
    }

    /// The same for `let name = value`, which an error may point back to.
    pub(super) fn naming<T>(
        &mut self,
        name: &Name,
        value: &Typed,
        premise: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.push(name, &value.ty, Some(value.term.span()));
        let premise = premise(self);
        self.pop();
        premise
    }

    /// As `assuming`, for several variables, outermost first.
    pub(super) fn assuming_all<T>(
        &mut self,
        assumptions: &[(Name, Type)],
        premise: impl FnOnce(&mut Self) -> T,
    ) -> T {
        for (name, ty) in assumptions {
            self.push(name, ty, None);
        }
        let premise = premise(self);
        for _ in assumptions {
            self.pop();
        }
        premise
    }

    /// Checks something in a context that a whole tree has kept, with expected types and without detail.
    pub(super) fn within<T>(
        &mut self,
        context: &Context,
        premise: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let detail = self.context.take();
        let used_expectations = std::mem::replace(&mut self.uses_expectations, true);
        let outer = std::mem::replace(&mut self.type_variables, context.type_variables());
        let local = |assumption: &Assumption| match assumption {
            Assumption::Term(name, ty) => Some((name.clone(), ty.clone())),
            Assumption::Type(_) => None,
        };
        let locals: Vec<_> = context
            .0
            .oldest_first()
            .into_iter()
            .filter_map(local)
            .collect();
        let premise = self.assuming_all(&locals, premise);
        self.type_variables = outer;
        self.uses_expectations = used_expectations;
        self.context = detail;
        premise
    }

    /// Checks `body` in `Γ, name <: bound`. The premise is given the variable.
    pub(super) fn assuming_type<T>(
        &mut self,
        name: &Name,
        bound: &Type,
        body: &Term,
        premise: impl FnOnce(&mut Self, &Type) -> T,
    ) -> T {
        let variable = fresh_variable(
            name,
            self.level(),
            bound.clone(),
            &self.type_names_around(name, body),
        );
        self.type_variables.push(variable.clone());
        if let Some(context) = &mut self.context {
            context.0.push(Assumption::Type(variable.clone()));
        }
        let premise = premise(self, &variable);
        if let Some(context) = &mut self.context {
            context.0.pop();
        }
        self.type_variables.pop();
        premise
    }

    /// The names that a new type variable called `name` must not be printed as: those of the nearest variables,
    /// and `name` itself if a declared type of that name can come up in `body`.
    fn type_names_around(&self, name: &Name, body: &Term) -> Vec<Name> {
        let outer = self
            .type_variables
            .iter()
            .rev()
            .take(NAMES_AVOIDED)
            .filter_map(|variable| match variable.kind() {
                TypeKind::Free(variable) => Some(variable.name.clone()),
                _ => None,
            });
        let mut taken: Vec<_> = outer.collect();
        // Only derivations and errors print the variable. The first need a context, and the second come from
        // the run with expected types.
        let may_be_printed = self.context.is_some() || self.uses_expectations;
        if may_be_printed && !taken.contains(name) {
            let in_term = |part: &Term| {
                part.kind()
                    .annotation()
                    .cloned()
                    .or(part.global_type())
                    .is_some_and(|ty| ty.mentions_declared(name))
            };
            if body.any(in_term)
                || self
                    .locals
                    .iter()
                    .any(|local| local.ty.mentions_declared(name))
            {
                taken.push(name.clone());
            }
        }
        taken
    }
}
