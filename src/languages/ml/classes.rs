//! Declaring a class. It is an alias for its evidence, a record of its superclasses and methods.

use std::rc::Rc;

use super::annotations::qualified;
use super::class_table::{Class, Classes, REPRESENTATION, former_name};
use super::inference::Inference;
use super::scheme::Parameter;
use crate::calculus::{Alias, Term, Type, TypeKind};
use crate::languages::{Core, SourceProblem, Translated};
use crate::support::{List, Name, Spanned};
use crate::syntax::{TypeExpr, TypeForm, Word};
use crate::typing::{Scope, TypeName, distinct};

impl Classes {
    /// The core type for a written scheme, whose free variables count as quantified.
    pub(in crate::languages) fn scheme(&self, written: &TypeExpr, core: Core) -> Translated<Type> {
        let mut inference = Inference::new(self, core);
        let scheme = inference.written_scheme(written, &[])?;
        inference.require_unambiguous(&scheme, written.span)?;
        Ok(inference.core_type(&scheme))
    }

    /// The class that a written predicate names, and its argument.
    pub(super) fn class_of<'w>(
        &self,
        predicate: &'w TypeExpr,
        core: Core,
    ) -> Translated<(Type, &'w TypeExpr)> {
        let (name, argument) = class_head(predicate)?;
        match core.resolver().type_name(name)? {
            TypeName::Alias(alias) if self.0.contains_key(&applied(alias, Type::top())) => {
                Ok((applied(alias, Type::top()), argument))
            }
            _ => Err(SourceProblem::NotAClass(name.item.clone()).at(name.span)),
        }
    }

    /// Gives the core's scope with the alias and the methods in it.
    pub fn declare_class(
        &mut self,
        head: &TypeExpr,
        methods: &[(Word, TypeExpr)],
        core: Core,
    ) -> Translated<Scope> {
        let (context, head) = qualified(head);
        let (name, argument) = class_head(head)?;
        let variable = variable_of(argument).ok_or_else(|| {
            SourceProblem::IllFormedHead("a class is about one type variable").at(argument.span)
        })?;
        if &*name.item == REPRESENTATION {
            return Err(SourceProblem::IllFormedHead(
                "this name is taken by the evidence for types as predicates",
            )
            .at(name.span));
        }
        let mut fields = Vec::new();
        let mut superclasses = Vec::new();
        for predicate in context {
            let (class, about) = self.class_of(predicate, core)?;
            if variable_of(about).is_none_or(|class_variable| class_variable.item != variable.item)
            {
                return Err(SourceProblem::IllFormedHead(
                    "a superclass is about the class's own variable",
                )
                .at(about.span));
            }
            let label = Spanned {
                item: Name::from(format!("super{}", former_name(&class))),
                span: predicate.span,
            };
            fields.push((
                label.clone(),
                Type::new(class.kind().map_children(|_, _| Type::index(0))),
            ));
            superclasses.push((label.item, class));
        }
        for (label, written) in methods {
            let ty = self.method_type(name, variable, label, written, core)?;
            fields.push((label.clone(), ty));
        }
        distinct(fields.iter().map(|(label, _)| label))?;

        let body = Type::new(TypeKind::Record(
            fields
                .iter()
                .map(|(label, ty)| (label.item.clone(), ty.clone()))
                .collect(),
        ));
        let alias = Rc::new(Alias {
            name: name.item.clone(),
            parameters: vec!["A".into()],
            body,
        });
        let mut scope = core.scope.clone();
        let evidence = applied(&alias, Type::index(0));
        for (label, ty) in &fields[superclasses.len()..] {
            let selector = Term::type_lambda(
                "A",
                Type::top(),
                Term::lambda(
                    "v",
                    evidence.clone(),
                    Term::var(0).project(label.item.clone()),
                ),
            );
            let ty = Type::forall("A", Type::top(), Type::arrow(evidence.clone(), ty.clone()));
            scope.declare(
                label.item.clone(),
                core.define(&label.item, &selector, ty, false)?,
                label.span,
            );
        }
        self.0.insert(
            applied(&alias, Type::top()),
            Class {
                superclasses,
                instances: List::default(),
            },
        );
        scope.declare_type(name.item.clone(), TypeName::Alias(alias), name.span);
        Ok(scope)
    }

    /// The core type of a method of `class variable`, with index 0 for that variable, which it must mention.
    fn method_type(
        &self,
        class: &Word,
        variable: &Word,
        label: &Word,
        written: &TypeExpr,
        core: Core,
    ) -> Translated<Type> {
        let mut inference = Inference::new(self, core);
        let class_variable = inference.types.rigid(variable.item.clone());
        let mut scheme =
            inference.written_scheme(written, &[(variable.clone(), class_variable)])?;
        scheme.parameters.insert(0, Parameter::Type(class_variable));
        let mentioned = inference.types.variables(&[scheme.body], 0);
        if !mentioned.contains(&class_variable) {
            let body = inference.shown_alone(scheme.body);
            let problem = SourceProblem::Ambiguous {
                variable: variable.item.clone(),
                scheme: format!("{} {} => {body}", class.item, variable.item).into(),
            };
            return Err(problem.at(label.span));
        }
        inference.require_unambiguous(&scheme, label.span)?;
        match inference.core_type(&scheme).kind() {
            TypeKind::Forall { body, .. } => Ok(body.clone()),
            _ => unreachable!("it was just quantified"),
        }
    }
}

fn applied(alias: &Rc<Alias>, argument: Type) -> Type {
    Type::new(TypeKind::Alias {
        alias: alias.clone(),
        arguments: vec![argument],
    })
}

pub(super) fn class_head(predicate: &TypeExpr) -> Translated<(&Word, &TypeExpr)> {
    match predicate.form() {
        TypeForm::Named(name, arguments)
            if arguments.len() == 1 && name.item.starts_with(char::is_uppercase) =>
        {
            Ok((name, &arguments[0]))
        }
        _ => Err(SourceProblem::IllFormedHead(
            "this must be the name of a class, applied to one type",
        )
        .at(predicate.span)),
    }
}

pub(super) fn variable_of(written: &TypeExpr) -> Option<&Word> {
    match written.form() {
        TypeForm::Named(name, arguments)
            if arguments.is_empty() && !name.item.starts_with(char::is_uppercase) =>
        {
            Some(name)
        }
        _ => None,
    }
}
