//! The types and schemes that a program writes.

use super::class_table::{REPRESENTATION, is_representation};
use super::import::Side;
use super::inference::Inference;
use super::scheme::{Parameter, Scheme};
use super::unify::{Mono, Shape};
use crate::languages::{SourceProblem, Translated};
use crate::support::{Name, Span, Spanned, deep};
use crate::syntax::{TypeExpr, TypeForm, Word};
use crate::typing::Problem;

/// Adds the lower-case names in a written type, each once.
fn free_variables(written: &TypeExpr, found: &mut Vec<Word>) {
    let parts: Vec<&TypeExpr> = match written.form() {
        TypeForm::Named(_, arguments) => arguments.iter().collect(),
        TypeForm::Arrow(from, to) => vec![from, to],
        TypeForm::Record(parts) | TypeForm::Variant(parts) => {
            parts.iter().map(|(_, part)| part).collect()
        }
        TypeForm::Qualified(predicates, body) => predicates.iter().chain([body]).collect(),
        TypeForm::Forall { body, .. } | TypeForm::Mu { body, .. } => vec![body],
        TypeForm::Object(_) => Vec::new(),
    };
    for part in parts {
        deep(|| free_variables(part, found));
    }
    if let TypeForm::Named(name, _) = written.form()
        && !name.item.starts_with(char::is_uppercase)
        && found.iter().all(|known| known.item != name.item)
    {
        found.push(name.clone());
    }
}

/// The predicates of a written scheme, and what they qualify.
pub fn qualified(mut written: &TypeExpr) -> (&[TypeExpr], &TypeExpr) {
    while let TypeForm::Forall { body, .. } = written.form() {
        written = body;
    }
    match written.form() {
        TypeForm::Qualified(predicates, body) => (predicates, body),
        _ => (&[], written),
    }
}

impl Inference<'_> {
    /// A written monotype over the named variables.
    fn written(&mut self, written: &TypeExpr, named: &[(Word, Mono)]) -> Translated<Mono> {
        let ty = self.type_or_predicate(written, named)?;
        let mut has_predicate = false;
        self.shown_alone(ty).walk(|part, _| {
            has_predicate |= self.classes.is_predicate(part);
            true
        });
        if has_predicate {
            Err(self
                .core
                .foreign("a class in place of a type", written.span)
                .into())
        } else {
            Ok(ty)
        }
    }

    fn type_or_predicate(
        &mut self,
        written: &TypeExpr,
        named: &[(Word, Mono)],
    ) -> Translated<Mono> {
        let (names, variables): (Vec<_>, Vec<_>) = named.iter().cloned().unzip();
        let ty = self.core.resolver().under_types(&names, written)?;
        if ty.has_gap() {
            return Err(Problem::UsesFailed.unplaced().into());
        }
        let monotype = self.monotype(&ty, &variables, Side::Both);
        Ok(monotype.ok_or_else(|| {
            self.core.foreign(
                "a type other than a function, tuple or named type",
                written.span,
            )
        })?)
    }

    /// In an annotation, a variable stands for one unknown type throughout the entry.
    pub fn annotation(&mut self, written: &TypeExpr) -> Translated<Mono> {
        let mut names = Vec::new();
        free_variables(written, &mut names);
        for name in names {
            if self
                .annotated
                .iter()
                .all(|(known, _)| known.item != name.item)
            {
                self.annotated.push((name, self.types.fresh_in_entry()));
            }
        }
        self.written(written, &self.annotated.clone())
    }

    /// Its variables, but for the `outer` ones, are quantified and rigid.
    pub fn written_scheme(
        &mut self,
        written: &TypeExpr,
        outer: &[(Word, Mono)],
    ) -> Translated<Scheme> {
        let (predicates, body) = qualified(written);
        let mut names = Vec::new();
        free_variables(body, &mut names);
        for predicate in predicates {
            free_variables(predicate, &mut names);
        }
        names.retain(|name| outer.iter().all(|(known, _)| known.item != name.item));
        let introduced: Vec<_> = names
            .into_iter()
            .map(|name| (name.clone(), self.types.rigid(name.item)))
            .collect();
        let mut parameters: Vec<_> = introduced
            .iter()
            .map(|(_, variable)| Parameter::Type(*variable))
            .collect();
        let named = [outer, &introduced].concat();
        for predicate in predicates {
            let ty = self.type_or_predicate(predicate, &named)?;
            let is_class = match self.types.shape(ty) {
                Shape::Formed(former, _) => self.classes.is_predicate(&former),
                _ => false,
            };
            parameters.push(Parameter::Evidence(if is_class {
                ty
            } else {
                self.representation(ty, predicate.span)?
            }));
        }
        // The body of an instance's head is a predicate too.
        Ok(Scheme {
            parameters,
            body: self.type_or_predicate(body, &named)?,
        })
    }

    /// The predicate of section 4.1 that is the type `ty` itself.
    fn representation(&mut self, ty: Mono, span: Span) -> Translated<Mono> {
        let variable = Spanned {
            item: Name::from("a"),
            span,
        };
        let argument = TypeExpr::new(span, TypeForm::Named(variable.clone(), Vec::new()));
        let name = Spanned {
            item: REPRESENTATION.into(),
            span,
        };
        let predicate = self.type_or_predicate(
            &TypeExpr::new(span, TypeForm::Named(name, vec![argument])),
            &[(variable, ty)],
        )?;
        match self.types.shape(predicate) {
            Shape::Formed(former, _) if is_representation(&former) => Ok(predicate),
            _ => Err(SourceProblem::IllFormedHead(
                "a type can be a predicate only while `Rep` is the prelude's",
            )
            .at(span)),
        }
    }
}
