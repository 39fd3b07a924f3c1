//! Entailment with evidence: Jones's Figure 3.

use super::class_table::{Instance, former_name, is_representation};
use super::draft::{Draft, DraftKind};
use super::import::Variables;
use super::inference::{Inference, Wanted};
use super::print::predicate_text;
use super::unify::{Mono, Shape};
use crate::calculus::{Literal, Term, Type, TypeKind};
use crate::languages::{LanguageError, SourceProblem, Translated};
use crate::support::deep;
use crate::typing::RecursiveTypes;

/// A predicate and its evidence.
pub type Given = (Mono, Draft);

/// How the head of an instance stands to a predicate.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Never,
    /// It depends on types that are not known yet.
    Perhaps,
    Matches,
}

impl<'a> Inference<'a> {
    /// Finds evidence for the wanted predicates from `first` on, as far as their types are known. Gives the rest.
    pub fn simplify(&mut self, first: usize, givens: &[Given]) -> Translated<Vec<Wanted>> {
        let mut left = Vec::new();
        let mut next = first;
        while let Some(&wanted) = self.wanted.get(next) {
            self.core.meter.tick()?;
            let evidence = match self.find(givens, wanted.predicate) {
                Some(given) => Some(given),
                None => self.construct(&wanted)?,
            };
            match evidence {
                Some(evidence) => self.drafts.fill(wanted.hole, evidence),
                None => left.push(wanted),
            }
            next += 1;
        }
        self.wanted.truncate(first);
        Ok(left)
    }

    /// Evidence from what is given, or from its superclasses.
    pub fn find(&mut self, givens: &[Given], predicate: Mono) -> Option<Draft> {
        let Shape::Formed(class, wanted) = self.types.shape(predicate) else {
            return None;
        };
        for &(given, mut evidence) in givens {
            if let Shape::Formed(given_class, about) = self.types.shape(given)
                && let Some(path) = self.classes.path(&given_class, &class)
                && self.types.are_equal(about[0], wanted[0])
            {
                for label in path {
                    evidence = self.drafts.project(evidence, label);
                }
                return Some(evidence);
            }
        }
        None
    }

    /// Evidence from an instance, or from the form of a type. It may want more.
    fn construct(&mut self, wanted: &Wanted) -> Translated<Option<Draft>> {
        let Shape::Formed(class, arguments) = self.types.shape(wanted.predicate) else {
            return Ok(None);
        };
        if is_representation(&class) {
            return Ok(self.represent(&class, arguments[0], wanted));
        }
        let Some((Fit::Matches, instance)) = self.best_instance(&class, wanted.predicate) else {
            return Ok(None);
        };
        let ty = instance.dictionary.global_type().unwrap_or_else(Type::top);
        let scheme = self
            .import(&ty, Variables::Flexible)
            .expect("it was written as a scheme");
        self.require(scheme.body, wanted.predicate, wanted.span)?;
        let dictionary = self
            .drafts
            .closed(instance.dictionary.spanning(wanted.span));
        Ok(Some(self.instance(dictionary, &scheme, wanted.span).0))
    }

    fn best_instance(&mut self, class: &Type, predicate: Mono) -> Option<(Fit, &'a Instance)> {
        let classes = self.classes;
        classes
            .instances(class)
            .map(|instance| {
                (
                    self.fit(&instance.head, predicate, &mut Vec::new()),
                    instance,
                )
            })
            .max_by_key(|(fit, _)| *fit)
    }

    /// Fails if one of the predicates has no instance, whatever its variables come to stand for.
    pub fn require_satisfiable(&mut self, predicates: &[Wanted]) -> Translated<()> {
        for wanted in predicates {
            let Shape::Formed(class, arguments) = self.types.shape(wanted.predicate) else {
                continue;
            };
            let is_about_former = matches!(self.types.shape(arguments[0]), Shape::Formed(..));
            let best = self.best_instance(&class, wanted.predicate);
            if is_about_former && best.is_none_or(|(fit, _)| fit == Fit::Never) {
                return Err(self.no_instance(wanted));
            }
        }
        Ok(())
    }

    /// Matches the head of an instance against a type. `bound` has what the head's variables have matched so far.
    fn fit(&mut self, pattern: &Type, ty: Mono, bound: &mut Vec<(u32, Mono)>) -> Fit {
        match (pattern.kind(), self.types.shape(ty)) {
            (TypeKind::Bound(index), _) => {
                bound.push((*index, ty));
                let earlier = bound
                    .iter()
                    .find(|(position, _)| position == index)
                    .map_or(ty, |(_, earlier)| *earlier);
                let is_open = !self.types.variables(&[earlier, ty], 0).is_empty();
                if self.types.are_equal(earlier, ty) {
                    Fit::Matches
                } else if is_open {
                    Fit::Perhaps
                } else {
                    Fit::Never
                }
            }
            (kind, Shape::Formed(former, parts)) if pattern.former() == former => {
                let mut fit = Fit::Matches;
                let mut parts = parts.into_iter();
                kind.for_each_child(|child, _| {
                    if let Some(part) = parts.next() {
                        fit = fit.min(deep(|| self.fit(child, part, bound)));
                    }
                });
                fit
            }
            (_, Shape::Formed(..)) => Fit::Never,
            _ => Fit::Perhaps,
        }
    }

    /// Section 4.1: `b : b`, and `v : t, w : t'` entail `v -> w : t -> t'`. Other formers are applied to their parts.
    fn represent(&mut self, class: &Type, ty: Mono, wanted: &Wanted) -> Option<Draft> {
        let Shape::Formed(former, parts) = self.types.shape(ty) else {
            return None;
        };
        let parts: Vec<_> = (parts.into_iter())
            .map(|part| {
                let predicate = self.types.formed(class.clone(), vec![part]);
                self.want(predicate, wanted.span)
            })
            .collect();
        let tagged = |inference: &mut Self, tag: &str, payload| {
            let tagged = inference
                .drafts
                .form([payload], |[payload]| payload.tagged(tag));
            let needs_fold = inference.core.rules.recursion == RecursiveTypes::Iso;
            if needs_fold {
                inference
                    .drafts
                    .add(DraftKind::Fold(wanted.predicate, tagged))
            } else {
                tagged
            }
        };
        let pair = |inference: &mut Self, tag, parts| {
            let pair = inference.drafts.form::<2>(parts, Term::tuple);
            tagged(inference, tag, pair)
        };
        if let (TypeKind::Arrow(..), [from, to]) = (former.kind(), &parts[..]) {
            return Some(pair(self, "Arrow", [*from, *to]));
        }
        let name = self
            .drafts
            .closed(Literal::text(&*former_name(&former)).into());
        let base = tagged(self, "Base", name);
        Some(
            parts
                .into_iter()
                .fold(base, |function, part| pair(self, "Apply", [function, part])),
        )
    }

    pub fn no_instance(&mut self, wanted: &Wanted) -> LanguageError {
        let predicate = self.shown_alone(wanted.predicate);
        let notation = self.core.default_notation();
        SourceProblem::NoInstance(predicate_text(&predicate, &notation.limited(400)))
            .at(wanted.span)
    }
}
