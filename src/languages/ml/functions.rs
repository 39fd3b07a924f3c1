//! Names, functions and calls, once their parts are inferred.

use super::draft::{DraftFunction, DraftKind};
use super::import::Variables;
use super::inference::{Inference, Inferred, Located};
use super::unify::{Mono, Shape};
use crate::calculus::{Term, Type, TypeKind};
use crate::languages::{SourceProblem, Translated};
use crate::support::{Name, Span};
use crate::syntax::Binding;
use crate::typing::{Problem, distinct};

impl Inference<'_> {
    /// ```text
    ///  x : forall a. P => t is in A    b and v are new
    /// ───────────────────────────────────────────────── (var)
    ///   v : P[a := b] | A ⊢ x ⇝ x @b v : t[a := b]
    /// ```
    pub fn variable(&mut self, name: &Name, span: Span) -> Translated<Inferred> {
        if let Some(index) = self.binders.index_of(name) {
            return Ok(self.local(self.locals.len() - 1 - index as usize, span));
        }
        let resolver = self.core.resolver();
        self.global(resolver.global(name, self.binders.names(), span)?)
    }

    /// The same for a name of the core.
    pub fn global(&mut self, term: Term) -> Translated<Inferred> {
        let ty = term.global_type().unwrap_or_else(Type::top);
        let span = term.span();
        let Some(scheme) = self.import(&ty, Variables::Flexible) else {
            return Err(SourceProblem::NotImportable {
                name: term.to_string().into(),
                ty: ty.to_string().into(),
            }
            .at(span));
        };
        if term.is_fix() {
            self.recursive
                .extend(scheme.variables().into_iter().map(|ty| (ty, span)));
        } else if term.is_restricted() {
            self.compared
                .extend(scheme.variables().into_iter().map(|ty| (ty, None, span)));
        }
        let draft = self.drafts.closed(term);
        Ok(self.instance(draft, &scheme, span))
    }

    /// ```text
    /// P | A ⊢ E ⇝ E' : t -> u    Q | A ⊢ F ⇝ F' : t
    /// ───────────────────────────────────────────── (->E)
    ///          P, Q | A ⊢ E F ⇝ E' F' : u
    /// ```
    pub fn call(
        &mut self,
        ((function, ty), at): Located,
        ((argument, found), span): Located,
    ) -> Translated<Inferred> {
        let (parameter, result) = match self.types.shape(ty) {
            Shape::Formed(former, parts) if matches!(former.kind(), TypeKind::Arrow(..)) => {
                (parts[0], parts[1])
            }
            Shape::Flexible => {
                let result = self.types.fresh();
                let arrow = self.types.arrow(found, result);
                self.require(ty, arrow, at)?;
                (found, result)
            }
            _ => {
                return Err(Problem::NotAFunction(self.shown_alone(ty)).at(at).into());
            }
        };
        self.require(found, parameter, span)?;
        Ok((self.drafts.apply(function, argument), result))
    }

    /// ```text
    ///       P | A, x: t ⊢ E ⇝ E' : u
    /// ──────────────────────────────────── (->I)
    /// P | A ⊢ \x. E ⇝ \x: t. E' : t -> u
    /// ```
    pub fn lambda(
        &mut self,
        name: &Name,
        annotation: Mono,
        body: impl FnOnce(&mut Self) -> Translated<Inferred>,
    ) -> Translated<Inferred> {
        let variable = self.enter(name, annotation.into());
        let (body, result) = body(self)?;
        self.leave();
        Ok((
            self.drafts.add(DraftKind::Lambda {
                name: name.clone(),
                variable,
                annotation,
                body,
            }),
            self.types.arrow(annotation, result),
        ))
    }

    /// The function with this number in a `let rec`. `function` infers one member of the group.
    pub fn recursive_group(
        &mut self,
        binding: &Binding,
        number: usize,
        function: impl Fn(&mut Self, &Binding) -> Translated<Inferred>,
    ) -> Translated<Inferred> {
        distinct(binding.group().map(|member| &member.name))?;
        // Inside the group, each function has one type.
        let mut functions = Vec::new();
        for member in binding.group() {
            let ty = self.types.fresh();
            let variable = self.enter(&member.name.item, ty.into());
            functions.push(DraftFunction {
                name: member.name.item.clone(),
                variable,
                ty,
                body: variable,
            });
        }
        for (member, draft) in binding.group().zip(&mut functions) {
            let (body, ty) = function(self, member)?;
            self.require(ty, draft.ty, member.value.span)?;
            draft.body = body;
        }
        for _ in &functions {
            self.leave();
        }
        let ty = functions[number].ty;
        let fix = self.core.built_in("fix", binding.name.span)?;
        Ok((
            self.drafts.add(DraftKind::Recursive {
                functions,
                selected: number,
                fix,
            }),
            ty,
        ))
    }
}
