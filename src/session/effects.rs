//! Declaring effects and monads.

use std::rc::Rc;

use super::turn::Done;
use super::{Reply, Turn};
use crate::calculus::{Constant, Kind, Meaning, Monad, Signature, Term};
use crate::support::{Name, Spanned};
use crate::syntax::{Language, MonadDeclaration, TypeExpr, Word};
use crate::typing::{EffectProblem, Resolver, TypeName, distinct};

impl Turn<'_> {
    pub(super) fn declare_effect(&mut self, name: &Word, operations: &[(Word, TypeExpr)]) -> Done {
        if !matches!(self.state().language, Language::Core | Language::ByValue) {
            return Err(self
                .resolver()
                .foreign("an `effect` declaration", name.span)
                .into());
        }
        distinct(operations.iter().map(|(name, _)| name))?;
        for (name, written) in operations {
            let ty = self.core().type_of_operation(&self.ty(written)?);
            let signature = Signature::of(&ty)
                .ok_or_else(|| EffectProblem::OperationType(ty.clone()).at(written.span))?;
            if signature.arity() > Term::MOST_ARGUMENTS {
                return Err(EffectProblem::TooManyParameters.at(written.span).into());
            }
            let constant = Constant {
                name: name.item.clone(),
                ty,
                meaning: Meaning::Operation(signature),
            };
            self.declare(name, Term::new(Kind::Constant(Rc::new(constant))));
        }
        Ok(())
    }

    pub(super) fn declare_monad(&mut self, declaration: &MonadDeclaration) -> Done {
        let MonadDeclaration {
            name,
            parameters,
            body,
            definitions,
        } = declaration;
        if self.state().language != Language::Core {
            return Err(self
                .resolver()
                .foreign("a `monad` declaration", name.span)
                .into());
        }
        let written: Vec<_> = definitions
            .iter()
            .flat_map(|definition| definition.group())
            .collect();
        distinct(written.iter().map(|definition| &definition.name))?;
        if let Some(other) = written
            .iter()
            .find(|definition| !["unit", "bind"].contains(&definition.name.item.as_str()))
        {
            return Err(EffectProblem::UnknownDefinition(other.name.item.clone())
                .at(other.name.span)
                .into());
        }
        self.declare_alias(name, parameters, body)?;
        let TypeName::Alias(alias) = self.resolver().type_name(name)?.clone() else {
            unreachable!("it has just been declared")
        };
        // Within the declaration, `bind` can call `unit` by that name.
        let mut inner = self.state().scope.clone();
        let mut defined = Vec::new();
        for (method, ty) in [
            ("unit", Monad::unit_type(&alias)),
            ("bind", Monad::bind_type(&alias)),
        ] {
            let missing = || EffectProblem::MissingDefinition(method).at(name.span);
            let binding = written
                .iter()
                .find(|definition| definition.name.item.as_str() == method)
                .ok_or_else(missing)?;
            let qualified = Name::at(&format!("{}.{method}", name.item), binding.name.span);
            let resolve = |resolver: &mut Resolver| {
                resolver.monad_definition(&name.item, qualified.clone(), binding, &ty)
            };
            let resolved = Resolver::new(&inner, &self.meter).recovering(resolve);
            let term = self.check(resolved, Some(&ty))?.term.defined(
                qualified.clone(),
                ty.clone(),
                binding.recursive,
            );
            inner.declare(method.into(), term.clone(), binding.name.span);
            self.declare(
                &Spanned {
                    item: qualified.clone(),
                    span: binding.name.span,
                },
                term,
            );
            defined.push(Reply::Defined {
                name: qualified,
                ty,
            });
        }
        defined.into_iter().try_for_each(|reply| self.reply(reply))
    }
}
