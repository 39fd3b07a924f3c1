//! The entries that declare a name.

use std::rc::Rc;

use super::turn::Done;
use super::{Error, Reply, Turn};
use crate::calculus::{Alias, Kind, Term, Type, TypeKind, Written};
use crate::coercions::schwinghammer::declare_base_conversions;
use crate::languages::{Core, LanguageError, Languages};
use crate::syntax::{Binding, Language, TypeExpr, Word};
use crate::typing::{Hint, Problem, TypeName, distinct};

impl Turn<'_> {
    pub(super) fn define(&mut self, binding: &Binding) -> Done {
        let terms = self.defined_terms(binding)?;
        for (member, term) in binding.group().zip(terms) {
            let ty = term.global_type().unwrap_or_else(Type::top);
            self.declare(&member.name, term);
            self.reply(Reply::Defined {
                name: member.name.item.clone(),
                ty,
            })?;
        }
        Ok(())
    }

    /// The checked term of each definition in the group that `and` joins.
    fn defined_terms(&mut self, binding: &Binding) -> Result<Vec<Term>, Error> {
        if self.state().language != Language::Core {
            let definitions =
                self.extend_language(|languages, core| languages.define(binding, core))?;
            self.warn(definitions.warnings);
            return Ok(definitions.terms);
        }
        let resolved = self.resolve_with(|resolver| resolver.binding(binding, Written::Implied));
        let typed = self.check(resolved, None)?;
        let name = binding.name.item.clone();
        Ok(match typed.term.kind() {
            Kind::Rec(group) if binding.recursive => group.definitions(),
            _ => vec![typed.term.defined(name, typed.ty, binding.recursive)],
        })
    }

    pub(super) fn declare(&mut self, name: &Word, term: Term) {
        self.session
            .state
            .scope
            .declare(name.item.clone(), term, name.span);
    }

    pub(super) fn extend_language<T>(
        &mut self,
        change: impl FnOnce(&mut Languages, Core) -> Result<T, LanguageError>,
    ) -> Result<T, Error> {
        let mut languages = self.state().languages.clone();
        let result = change(&mut languages, self.core())?;
        self.session.state.languages = languages;
        Ok(result)
    }

    pub(super) fn declare_alias(
        &mut self,
        name: &Word,
        parameters: &[Word],
        body: &TypeExpr,
    ) -> Done {
        distinct(parameters)?;
        let body = self.core().ty(parameters, body).map_err(|mut error| {
            if let Problem::Unbound { name: unbound, .. } = &*error.problem
                && *unbound == name.item
            {
                error.hint = Some(Hint::NeedsMu);
            }
            error
        })?;
        let alias = Alias {
            name: name.item.clone(),
            parameters: parameters.iter().map(|each| each.item.clone()).collect(),
            body,
        };
        self.session.state.scope.declare_type(
            name.item.clone(),
            TypeName::Alias(Rc::new(alias)),
            name.span,
        );
        Ok(())
    }

    pub(super) fn declare_base(&mut self, name: &Word, parents: &[Word]) -> Done {
        distinct(parents)?;
        let parents = parents.iter().map(|parent| self.base_named(parent));
        let parents = parents.collect::<Result<_, _>>()?;
        let scope = &mut self.session.state.scope;
        let base = scope
            .bases
            .declare(name.item.clone(), parents, &self.meter)
            .map_err(|problem| problem.at(name.span))?;
        declare_base_conversions(scope, &base);
        scope.declare_type(name.item.clone(), TypeName::Plain(base), name.span);
        Ok(())
    }

    fn base_named(&self, name: &Word) -> Result<Type, Error> {
        let not_a_base = || {
            Problem::NotABaseType(name.item.clone())
                .at(name.span)
                .into()
        };
        let ty = match self.resolver().type_name(name)? {
            TypeName::Plain(ty) => ty.clone(),
            TypeName::Alias(alias) => alias.body.unaliased().clone(),
            TypeName::Monad | TypeName::Ref => return Err(not_a_base()),
        };
        if ty.has_gap() {
            return Err(Problem::UsesFailed.unplaced().into());
        }
        match ty.kind() {
            TypeKind::Base(_) => Ok(ty),
            _ => Err(not_a_base()),
        }
    }

    pub(super) fn declare_constant(&mut self, name: &Word, ty: &TypeExpr) -> Done {
        let constant =
            self.extend_language(|languages, core| languages.declare_constant(name, ty, core))?;
        self.declare(name, constant);
        Ok(())
    }

    pub(super) fn declare_class(&mut self, head: &TypeExpr, methods: &[(Word, TypeExpr)]) -> Done {
        self.session.state.scope = self.extend_language(|languages, core| {
            languages.classes.declare_class(head, methods, core)
        })?;
        Ok(())
    }

    pub(super) fn declare_instance(&mut self, head: &TypeExpr, methods: &[Binding]) -> Done {
        self.session.state.scope = self.extend_language(|languages, core| {
            languages.classes.declare_instance(head, methods, core)
        })?;
        Ok(())
    }
}
