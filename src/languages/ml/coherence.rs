//! Jones's Theorem 8 for one term: if its principal scheme is unambiguous, its translations are equal.

use std::collections::BTreeSet;

use super::class_table::Classes;
use super::import::Variables;
use super::inference::{Inference, Inferred};
use super::variation::Variation;
use crate::calculus::{Likeness, Primitive, Term, Type};
use crate::languages::{Core, LanguageError, SourceProblem, Translated};
use crate::reasoning::{Verdict, compare};
use crate::support::{Halt, Meter, deep};
use crate::syntax::{Expr, TypeExpr};
use crate::typing::Demand;

/// The different translations of one term at one scheme.
pub struct SchemeCoherence {
    /// Each with how it was derived. The core has checked that it has the type `ty`.
    pub translations: Vec<(String, Term)>,
    pub ty: Type,
    /// What the equations say of them all.
    pub verdict: Verdict,
    /// The error, if the principal scheme is ambiguous.
    pub ambiguity: Option<LanguageError>,
}

/// One term, and the translations of it that have been found so far.
struct Search<'a> {
    classes: &'a Classes,
    core: Core<'a>,
    written: &'a Expr,
    found: Vec<(String, Term)>,
}

impl Classes {
    /// Translates a term in several ways, at the `target` scheme or else at its principal one.
    pub fn coherence(
        &self,
        written: &Expr,
        target: Option<&TypeExpr>,
        core: Core,
    ) -> Translated<SchemeCoherence> {
        let mut search = Search {
            classes: self,
            core,
            written,
            found: Vec::new(),
        };
        let (mut term, mut ty) = match search.inferred(Variation::Principal) {
            Ok(principal) => principal,
            Err(error) if is_ambiguity(&error) => return search.ambiguous(error),
            Err(error) => return Err(error),
        };
        if let Some(target) = target {
            ty = self.scheme(target, core)?;
            term = search.translated(&ty, Variation::Principal)?;
        }
        search.add("principal", term, &ty)?;
        for (name, variation) in [
            ("with monomorphic lets", search.fewest_generalisations(&ty)?),
            ("with evidence from outside", Variation::OuterEvidence),
            ("with a parameter for each use", Variation::Unsimplified),
            ("with parameters reversed", Variation::Reversed),
        ] {
            if let Some(term) = search.possible(search.translated(&ty, variation))? {
                search.add(name, term, &ty)?;
            }
        }
        if let Some(term) = search.possible(search.generalised_first(&ty))? {
            search.add("generalised first", term, &ty)?;
        }
        search.compared(ty, None)
    }
}

impl<'a> Search<'a> {
    fn inference(&self, variation: Variation) -> Inference<'a> {
        Inference::varied(self.classes, self.core, variation)
    }

    /// The translation at the scheme that is inferred, with that scheme's core type.
    fn inferred(&self, variation: Variation) -> Translated<(Term, Type)> {
        let mut inference = self.inference(variation);
        let (draft, scheme) =
            inference.generalised(self.written.span, |inference| inference.term(self.written))?;
        inference.finish(draft, &scheme)
    }

    /// What `infer` gives, at the scheme whose core type is `ty`.
    fn at_scheme(
        &self,
        ty: &Type,
        variation: Variation,
        infer: impl FnOnce(&mut Inference) -> Translated<Inferred>,
    ) -> Translated {
        let span = self.written.span;
        let mut inference = self.inference(variation);
        let Some(scheme) = inference.import(ty, Variables::Rigid) else {
            return Err(self.core.foreign("a type that is no scheme", span).into());
        };
        let draft = inference.checked(&scheme, span, infer)?;
        Ok(inference.finish(draft, &scheme)?.0)
    }

    fn translated(&self, ty: &Type, variation: Variation) -> Translated {
        self.at_scheme(ty, variation, |inference| inference.term(self.written))
    }

    /// The form of Theorem 5: the principal translation, and then a conversion to the scheme.
    fn generalised_first(&self, ty: &Type) -> Translated {
        let span = self.written.span;
        self.at_scheme(ty, Variation::Principal, |inference| {
            let (value, scheme) =
                inference.generalised(span, |inference| inference.term(self.written))?;
            if scheme.parameters.is_empty() {
                return Ok((value, scheme.body));
            }
            let open = inference.open(&"t".into(), value, scheme, false);
            let instance = inference.local(0, span);
            Ok(inference.close([open], instance))
        })
    }

    /// Makes each `let` in turn monomorphic, if the term then still has the type.
    fn fewest_generalisations(&self, ty: &Type) -> Translated<Variation> {
        let mut counting = self.inference(Variation::Principal);
        counting.generalised(self.written.span, |inference| inference.term(self.written))?;
        let all = Variation::Monomorphic((0..counting.let_count).collect());
        if self.possible(self.translated(ty, all.clone()))?.is_some() {
            return Ok(all);
        }
        let mut lets = BTreeSet::new();
        for number in 0..counting.let_count {
            lets.insert(number);
            let attempt = self.translated(ty, Variation::Monomorphic(lets.clone()));
            if self.possible(attempt)?.is_none() {
                lets.remove(&number);
            }
        }
        Ok(Variation::Monomorphic(lets))
    }

    /// Shows what the ambiguity leaves open, if two base types have the instances that it needs.
    fn ambiguous(mut self, error: LanguageError) -> Translated<SchemeCoherence> {
        let mut shared = None;
        for primitive in [
            Primitive::Int,
            Primitive::Bool,
            Primitive::String,
            Primitive::Float,
        ] {
            let attempt = self.inferred(Variation::Defaulted(primitive));
            let Some((term, ty)) = self.possible(attempt)? else {
                continue;
            };
            if *shared.get_or_insert(ty.clone()) == ty {
                self.add(&format!("at {}", primitive.name()), term, &ty)?;
            }
            if self.found.len() == 2 {
                return self.compared(ty, Some(error));
            }
        }
        Err(error)
    }

    /// `None` if there is no such derivation. A limit that was reached is still an error.
    fn possible<T>(&self, attempt: Translated<T>) -> Translated<Option<T>> {
        self.core.meter.status()?;
        Ok(attempt.ok())
    }

    /// Keeps a translation, unless an earlier derivation gave the same.
    fn add(&mut self, name: &str, term: Term, ty: &Type) -> Translated<()> {
        let mut checker = self.core.checker();
        let typed = match checker.type_of(&term) {
            Ok(typed) => typed,
            // The core judges recursion by its form, which a further parameter can hide.
            Err(_) if !self.found.is_empty() => return Ok(self.core.meter.status()?),
            Err(error) => return Err(error.into()),
        };
        checker.require(&typed, ty, Demand::Query)?;
        for (_, earlier) in &self.found {
            if earlier.is_like(&typed.term, Likeness::Exact, self.core.meter)? {
                return Ok(());
            }
        }
        self.found.push((name.to_owned(), typed.term.clone()));
        Ok(())
    }

    fn compared(self, ty: Type, ambiguity: Option<LanguageError>) -> Translated<SchemeCoherence> {
        let meter = self.core.meter;
        let mut subtyping = self.core.subtyping();
        let mut verdict = Verdict::Equal;
        let (_, first) = &self.found[0];
        for (_, other) in &self.found[1..] {
            let equality = compare([first, other], &ty, &mut subtyping)?;
            if equality.verdict == Verdict::Equal {
                continue;
            }
            let [left, right] = &equality.normal_forms;
            let left = untyped(left, meter)?;
            let right = untyped(right, meter)?;
            if !left.is_like(&right, Likeness::Exact, meter)? && verdict != Verdict::NotEqual {
                verdict = equality.verdict;
            }
        }
        Ok(SchemeCoherence {
            translations: self.found,
            ty,
            verdict,
            ambiguity,
        })
    }
}

fn is_ambiguity(error: &LanguageError) -> bool {
    let LanguageError::Source(_, problem) = error else {
        return false;
    };
    matches!(**problem, SourceProblem::Ambiguous { .. })
}

/// With `Top` for every type. Jones's target passes only evidence, so a type argument that no predicate
/// mentions tells no two translations apart.
fn untyped(term: &Term, meter: &Meter) -> Result<Term, Halt> {
    meter.tick()?;
    let parts = term
        .kind()
        .children()
        .map(|(part, _)| deep(|| untyped(part, meter)))
        .collect::<Result<Vec<_>, _>>()?;
    Ok(Term::new(term.kind().with_parts(Some(Type::top()), parts)))
}
