//! Classes and instances. A class declares an alias for its evidence, a record of its superclasses and
//! methods; an instance defines such a record.

use std::rc::Rc;

use super::class_table::{Class, Classes, Instance, REPRESENTATION, former_name};
use super::draft::DraftKind;
use super::inference::Inference;
use super::scheme::{Parameter, Scheme};
use super::schemes::{Variables, qualified};
use super::unify::Shape;
use super::variation::Variation;
use crate::calculus::{Alias, Fields, Kind, Term, Type, TypeKind};
use crate::languages::{Core, LanguageError, SourceProblem, Translated};
use crate::support::{List, Name, Span, Spanned};
use crate::syntax::{Binding, TypeExpr, TypeForm, Word};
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
    fn class_of<'w>(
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
            let mut inference = Inference::new(self, core);
            let class_variable = inference.types.rigid(variable.item.clone());
            let mut scheme =
                inference.written_scheme(written, &[(variable.clone(), class_variable)])?;
            scheme.parameters.insert(0, Parameter::Type(class_variable));
            if !inference
                .types
                .variables(&[scheme.body], 0)
                .contains(&class_variable)
            {
                let text = format!(
                    "{} {} => {}",
                    name.item,
                    variable.item,
                    inference.shown(&[scheme.body])[0]
                );
                return Err(SourceProblem::Ambiguous {
                    variable: variable.item.clone(),
                    scheme: text.into(),
                }
                .at(label.span));
            }
            inference.require_unambiguous(&scheme, label.span)?;
            let TypeKind::Forall { body, .. } = inference.core_type(&scheme).kind().clone() else {
                unreachable!("it was just quantified")
            };
            fields.push((label.clone(), body));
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

    /// Gives the core's scope with the instance's evidence in it, under a name that was free.
    pub fn declare_instance(
        &mut self,
        written: &TypeExpr,
        methods: &[Binding],
        core: Core,
    ) -> Translated<Scope> {
        let (context, predicate) = qualified(written);
        let (class, argument) = self.class_of(predicate, core)?;
        // Then every step of entailment makes the type smaller.
        for premise in context {
            let about = class_head(premise).map_or(premise, |(_, about)| about);
            if variable_of(about).is_none() || variable_of(argument).is_some() {
                return Err(SourceProblem::IllFormedHead(
                    "a context is about the variables inside the instance's type",
                )
                .at(premise.span));
            }
        }
        let ty = self.scheme(written, core)?;
        let mut head = &ty;
        while let TypeKind::Forall { body: rest, .. } | TypeKind::Arrow(_, rest) = head.kind() {
            head = rest;
        }
        self.refuse_overlap(&class, &ty, predicate.span, core)?;
        // As in `sharing.rs`. The scheme is given here, so any derivation of it will do.
        let dictionary = |variation| self.dictionary(&class, written, methods, variation, core);
        let term =
            dictionary(Variation::OuterEvidence).or_else(|_| dictionary(Variation::Principal))?;

        let class_name = former_name(&class);
        let mut about = Name::default();
        head.kind()
            .for_each_child(|argument, _| about = former_name(argument));
        let mut letters = class_name.chars();
        let mut name: String = letters
            .next()
            .into_iter()
            .flat_map(char::to_lowercase)
            .chain(letters)
            .chain(about.chars())
            .collect();
        while core.scope.terms.contains_key(name.as_str()) {
            name.push('\'');
        }
        let head = head.clone();
        let mut scope = core.scope.clone();
        let dictionary = core.define(&name.as_str().into(), &term, ty, false)?;
        scope.declare(name.into(), dictionary.clone(), predicate.span);
        self.0[&class].instances.push(Instance {
            head,
            dictionary,
            span: predicate.span,
        });
        Ok(scope)
    }

    fn refuse_overlap(&self, class: &Type, ty: &Type, span: Span, core: Core) -> Translated<()> {
        for earlier in self.instances(class) {
            let mut inference = Inference::new(self, core);
            let other = earlier.dictionary.global_type().unwrap_or_else(Type::top);
            if let [Some(ours), Some(theirs)] =
                [ty, &other].map(|ty| inference.import(ty, Variables::Flexible))
                && inference.types.unify(ours.body, theirs.body).is_ok()
            {
                return Err(SourceProblem::Overlap {
                    first: earlier.span,
                }
                .at(span));
            }
        }
        Ok(())
    }

    fn dictionary(
        &self,
        class: &Type,
        written: &TypeExpr,
        methods: &[Binding],
        variation: Variation,
        core: Core,
    ) -> Translated {
        distinct(methods.iter().map(|method| &method.name))?;
        let TypeKind::Alias { alias, .. } = class.kind() else {
            unreachable!("a class is an alias")
        };
        let TypeKind::Record(fields) = alias.body.kind() else {
            unreachable!("its evidence is a record")
        };
        let superclasses = &self.0[class].superclasses;
        let mut inference = Inference::varied(self, core, variation);
        let scheme = inference.written_scheme(written, &[])?;
        let Shape::Formed(_, about) = inference.types.shape(scheme.body) else {
            unreachable!("its head is a predicate")
        };
        let owner = inference.shown(&[scheme.body]).remove(0);
        let is_method = |label: &Name| {
            fields
                .labels
                .position(label)
                .is_some_and(|position| position >= superclasses.len())
        };
        if let Some(Binding { name, .. }) =
            methods.iter().find(|method| !is_method(&method.name.item))
        {
            return Err(SourceProblem::ExtraMember {
                label: name.item.clone(),
                owner,
            }
            .at(name.span));
        }
        let draft = inference.checked(&scheme, written.span, |inference| {
            let mut parts = Vec::new();
            for (_, superclass) in superclasses {
                let predicate = inference.types.formed(superclass.clone(), about.clone());
                parts.push(inference.want(predicate, written.span));
            }
            for (label, ty) in fields.iter().skip(superclasses.len()) {
                let missing = || {
                    SourceProblem::MissingMember {
                        label: label.clone(),
                        owner: owner.clone(),
                    }
                    .at(written.span)
                };
                let method = methods
                    .iter()
                    .find(|method| method.name.item == *label)
                    .ok_or_else(missing)?;
                let method_scheme: Scheme = inference
                    .import_under(ty, about.clone(), Variables::Rigid)
                    .expect("it was written as a scheme");
                parts.push(
                    inference.checked(&method_scheme, method.value.span, |inference| {
                        inference.value(method, 0, true)
                    })?,
                );
            }
            let record: Fields<Term> = fields.map(|_| Term::var(0));
            Ok((
                inference
                    .drafts
                    .add(DraftKind::Form(Term::new(Kind::Record(record)), parts)),
                scheme.body,
            ))
        });
        let draft = draft.map_err(|error| match error {
            LanguageError::Source(span, problem) => match *problem {
                SourceProblem::NoInstance(wanted) if wanted.as_str() == owner.to_string() => {
                    SourceProblem::OwnInstance(wanted).at(span)
                }
                other => other.at(span),
            },
            other => other,
        })?;
        Ok(inference.finish(draft, &scheme)?.0)
    }
}

fn applied(alias: &Rc<Alias>, argument: Type) -> Type {
    Type::new(TypeKind::Alias {
        alias: alias.clone(),
        arguments: vec![argument],
    })
}

fn class_head(predicate: &TypeExpr) -> Translated<(&Word, &TypeExpr)> {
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

fn variable_of(written: &TypeExpr) -> Option<&Word> {
    match written.form() {
        TypeForm::Named(name, arguments)
            if arguments.is_empty() && !name.item.starts_with(char::is_uppercase) =>
        {
            Some(name)
        }
        _ => None,
    }
}
