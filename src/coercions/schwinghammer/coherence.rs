//! Theorem 4.1 for one judgement: its derivations have one normal form, and equal translations.

use num_bigint::BigUint;

use super::measure::measure;
use super::rewriting::{Rewriter, abridged};
use super::terms::with_marked_tops;
use super::trees::{Tree, annotated};
use super::variations::Variation;
use super::{Converter, Simplification};
use crate::calculus::{Likeness, Term, Type};
use crate::coercions::{CoercionError, Translated, weak_derivation};
use crate::languages::Core;
use crate::reasoning::{Verdict, compare};
use crate::support::Limit;
use crate::typing::RecursiveTypes;

/// The derivations of one judgement, and how they compare.
pub struct Coherence {
    pub derivations: Vec<Normalisation>,
    pub has_one_normal_form: bool,
    /// What normalisation by the equations says of all the translations, before and after rewriting.
    pub translations: Verdict,
    pub translation: Term,
}

/// One derivation, on its way to normal form.
pub struct Normalisation {
    pub name: &'static str,
    pub length: usize,
    /// The start, and as many of the steps as the limit `steps` allows.
    pub rewrites: Vec<Rewrite>,
    pub normal_form: Term,
}

/// A derivation, and the rule of the tables that gave it.
pub struct Rewrite {
    pub rule: Option<&'static str>,
    tree: Tree,
}

impl Rewrite {
    /// The term, with an `as` for each T-Sub.
    pub fn term(&self) -> Term {
        annotated(&self.tree)
    }

    /// The measure of Lemma 4.6.
    pub fn measure(&self) -> BigUint {
        measure(&self.tree, &mut Vec::new())
    }

    #[cfg(test)]
    pub fn translation(&self, core: Core) -> Translated<Term> {
        Converter::for_equations(core).term(&*Rewriter::new(core).completed(&self.tree)?)
    }
}

/// Builds different derivations of `term : ty`, rewrites them, and compares their translations.
pub fn coherence(core: Core, term: &Term, ty: &Type) -> Translated<Coherence> {
    let mut rewriter = Rewriter::new(core);
    let mut converter = Converter::new(core, Simplification::Full);
    let first = converter.translate(term, ty)?;
    let reference = Converter::for_equations(core).closed_term(term, ty)?;
    let checkers = abridged(&*weak_derivation(core, &with_marked_tops(term), ty)?);
    let is_like = |left: &Term, right: &Term| left.is_like(right, Likeness::Exact, core.meter);
    // The translations fold and unfold explicitly.
    let mut target = core.with_recursion(RecursiveTypes::Iso).subtyping();
    let mut derivations = Vec::<Normalisation>::new();
    let mut verdicts = Vec::new();
    let mut starts = Vec::<Term>::new();
    for (name, variation) in Variation::ALL {
        let mut tree = rewriter.varied(&checkers, variation)?;
        let start = annotated(&tree);
        if starts
            .iter()
            .any(|earlier| is_like(earlier, &start) == Ok(true))
        {
            continue;
        }
        // The checker's derivation has been translated, but another may need a conversion that is not covered.
        let attempt = Converter::for_equations(core).term(&*rewriter.completed(&tree)?);
        if variation != Variation::Checkers && matches!(attempt, Err(CoercionError::Outside(..))) {
            continue;
        }
        starts.push(start);
        let mut rewrites = vec![Rewrite {
            rule: None,
            tree: tree.clone(),
        }];
        let mut length = 0;
        while let Some((rule, next)) = rewriter.step(&tree)? {
            tree = next;
            length += 1;
            if length <= core.meter.bound(Limit::Steps) {
                rewrites.push(Rewrite {
                    rule: Some(rule),
                    tree: tree.clone(),
                });
            }
        }
        for end in [&rewrites[0].tree, &tree] {
            let completed = rewriter.completed(end)?;
            let translation = converter.term(&completed)?;
            converter.checked(&translation, ty)?;
            let comparable = Converter::for_equations(core).term(&completed)?;
            verdicts.push(compare([&reference, &comparable], &first.ty, &mut target)?.verdict);
        }
        derivations.push(Normalisation {
            name,
            length,
            rewrites,
            normal_form: annotated(&tree),
        });
    }
    let has_one_normal_form = derivations
        .iter()
        .all(|other| is_like(&other.normal_form, &derivations[0].normal_form) == Ok(true));
    let translations = [Verdict::NotEqual, Verdict::Undecided]
        .into_iter()
        .find(|bad| verdicts.contains(bad))
        .unwrap_or(Verdict::Equal);
    Ok(Coherence {
        derivations,
        has_one_normal_form,
        translations,
        translation: first.term,
    })
}
