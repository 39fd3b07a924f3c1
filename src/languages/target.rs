//! The core as a translation sees it: the session's names, rules and effects, and the types of each language in it.

use super::objects;
use super::order::{self, Order};
use crate::calculus::print::Notation;
use crate::calculus::{EffectSet, Term, Type, TypeKind};
use crate::support::{Meter, Name, Span, deep};
use crate::syntax::{Language, TypeExpr, Word};
use crate::typing::{
    Checker, Demand, Problem, RecursiveTypes, Resolver, Rules, Scope, Subtyping, TypeError,
};

/// The core that a language translates into.
#[derive(Clone, Copy)]
pub struct Core<'a> {
    pub language: Language,
    pub scope: &'a Scope,
    pub effects: EffectSet,
    pub rules: Rules,
    pub meter: &'a Meter,
}

impl<'a> Core<'a> {
    /// The same, with this treatment of recursive types.
    pub fn with_recursion(self, recursion: RecursiveTypes) -> Self {
        let rules = Rules {
            recursion,
            ..self.rules
        };
        Core { rules, ..self }
    }

    /// Resolves names as the language does.
    pub fn resolver(self) -> Resolver<'a> {
        let mut resolver = Resolver::new(self.scope, self.meter);
        resolver.language = self.language;
        resolver
    }

    /// Subtyping under the session's rules.
    pub fn subtyping(self) -> Subtyping<'a> {
        Subtyping::new(self.rules, &self.scope.bases, self.meter)
    }

    /// The core's checker, under the session's rules and effects.
    pub fn checker(self) -> Checker<'a> {
        Checker::new(self.subtyping(), self.effects)
    }

    pub(super) fn built_in(self, name: &str, span: Span) -> Result<Term, TypeError> {
        self.resolver().built_in(name, span)
    }

    /// Checks that a translation has the translated type, and names it.
    pub(super) fn define(
        self,
        name: &Name,
        term: &Term,
        ty: Type,
        is_recursive: bool,
    ) -> Result<Term, TypeError> {
        let mut checker = self.checker();
        let typed = checker.type_of(term)?;
        checker.require(&typed, &ty, Demand::ResultType)?;
        if typed.term.has_gap() {
            return Err(Problem::UsesFailed.unplaced());
        }
        Ok(typed.term.defined(name.clone(), ty, is_recursive))
    }

    /// A type of the language, as the core's subtyping sees it.
    pub fn ty(self, parameters: &[Word], written: &TypeExpr) -> Result<Type, TypeError> {
        let ty = self.resolver().under_types(parameters, written)?;
        if ty.has_gap() {
            return Err(Problem::UsesFailed.unplaced());
        }
        self.admit(&ty, written.span)?;
        Ok(ty)
    }

    /// Refuses a type with a former that the language lacks.
    fn admit(self, ty: &Type, span: Span) -> Result<(), TypeError> {
        let foreign = match self.language {
            Language::Core | Language::Ml => None,
            Language::Objects => objects::foreign_part(ty),
            Language::ByValue | Language::ByName => {
                order::mentions_monad(ty).then_some("the type `T`")
            }
        };
        match foreign {
            Some(form) => Err(self.foreign(form, span)),
            None => Ok(()),
        }
    }

    /// The error for a form that the language lacks.
    pub(super) fn foreign(self, form: &'static str, span: Span) -> TypeError {
        self.resolver().foreign(form, span)
    }

    /// The type that the translation of a term of type `ty` has.
    pub fn type_of_translation(self, ty: &Type) -> Type {
        match Order::of(self.language) {
            Some(order) => Type::monad(order.ty(ty)),
            None if self.language == Language::Objects => Type::monad(ty.clone()),
            None => ty.clone(),
        }
    }

    /// The core's type for a declared operation. In direct style, that has a `T` on its last result alone.
    pub fn type_of_operation(self, ty: &Type) -> Type {
        let Some(order) = Order::of(self.language) else {
            return ty.clone();
        };
        let rest = |rest| deep(|| self.type_of_operation(rest));
        match ty.shape() {
            TypeKind::Forall { name, bound, body } => {
                Type::forall(name.clone(), order.ty(bound), rest(body))
            }
            TypeKind::Arrow(parameter, result) => Type::arrow(order.ty(parameter), rest(result)),
            _ => Type::monad(order.ty(ty)),
        }
    }

    /// A join or a meet that the core found, as a type of the language.
    pub fn tidy(self, ty: Type) -> Type {
        if self.language == Language::Objects {
            objects::tidy(&ty)
        } else {
            ty
        }
    }

    /// The default notation, which also knows the spellings of names that have been declared again.
    pub fn default_notation(self) -> Notation {
        Notation {
            outdated: self.scope.outdated.clone(),
            ..Notation::default()
        }
    }

    /// The notation in which the language's types are printed.
    pub fn notation(self, notation: &Notation) -> Notation {
        Notation {
            objects: self.language == Language::Objects,
            ..notation.clone()
        }
    }
}
