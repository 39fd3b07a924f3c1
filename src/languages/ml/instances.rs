//! Declaring an instance. It defines a dictionary: the record of its class's superclasses and methods.

use super::annotations::qualified;
use super::class_table::{Classes, Instance, former_name};
use super::classes::{class_head, variable_of};
use super::draft::DraftKind;
use super::import::Variables;
use super::inference::Inference;
use super::scheme::Scheme;
use super::unify::Shape;
use super::variation::Variation;
use crate::calculus::{Fields, Kind, Term, Type, TypeKind};
use crate::languages::with_lower_initial;
use crate::languages::{Core, LanguageError, SourceProblem, Translated};
use crate::support::{Name, Span};
use crate::syntax::{Binding, TypeExpr};
use crate::typing::{Scope, distinct};

impl Classes {
    /// Gives the core's scope with the instance's evidence in it, under a name that was free.
    pub fn declare_instance(
        &mut self,
        written: &TypeExpr,
        methods: &[Binding],
        core: Core,
    ) -> Translated<Scope> {
        let (context, predicate) = qualified(written);
        let (class, argument) = self.class_of(predicate, core)?;
        // With this restriction every step of entailment makes the type smaller, so that it ends.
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
        // The scheme is given, so any derivation of it will do. The first repeats less work: see `sharing.rs`.
        let dictionary = |variation| self.dictionary(&class, written, methods, variation, core);
        let term =
            dictionary(Variation::OuterEvidence).or_else(|_| dictionary(Variation::Principal))?;

        let name = dictionary_name(&class, head, core.scope);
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
        let owner = inference.shown_alone(scheme.body);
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
        let draft = draft.map_err(|error| as_own_instance(error, &owner))?;
        Ok(inference.finish(draft, &scheme)?.0)
    }
}

/// `sameInt` for `Same Int`, with primes until the name is free.
fn dictionary_name(class: &Type, head: &Type, scope: &Scope) -> String {
    let mut about = Name::default();
    head.kind()
        .for_each_child(|argument, _| about = former_name(argument));
    let mut name = with_lower_initial(&format!("{}{about}", former_name(class)));
    while scope.terms.contains_key(name.as_str()) {
        name.push('\'');
    }
    name
}

/// If the instance that is missing is the `owner`, which is being declared, the error says so.
fn as_own_instance(error: LanguageError, owner: &Type) -> LanguageError {
    if let LanguageError::Source(span, problem) = &error
        && let SourceProblem::NoInstance(wanted) = &**problem
        && wanted.as_str() == owner.to_string()
    {
        return SourceProblem::OwnInstance(wanted.clone()).at(*span);
    }
    error
}
