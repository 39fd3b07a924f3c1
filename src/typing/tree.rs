//! The typed tree: what the checker gives back. Errors, warnings and derivations are all read off it.
//!
//! The whole tree is kept only if it was asked for. Otherwise only the branches that lead to an error or a
//! warning are kept, so a term that checks cleanly is one leaf.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Context, Derivation, Judgement, Problem, Rule, Stop, Subtyping, TypeError, Warning};
use crate::calculus::{Kind, Term, Type};
use crate::support::{Sorting, deep};

/// A term with its strong type.
#[derive(Clone)]
pub struct Typed {
    /// With all that was inferred stored in it.
    pub term: Term,
    /// If the node is invalid, this is the best guess, and may have gaps.
    pub ty: Type,
    /// The supertype at which the enclosing rule uses it, if that rule needs one.
    pub used_at: Option<Type>,
    pub(super) inference: Option<Rc<Inference>>,
}

/// One use of a typing rule.
pub(super) struct Inference {
    pub context: Context,
    /// One for each subterm.
    pub premises: Vec<Typed>,
    /// For T-TApp: the argument, and the bound that it must be below.
    pub bound: Option<(Type, Type)>,
    pub findings: Vec<Finding>,
    /// Whether neither this rule nor one above it has failed.
    pub is_valid: bool,
}

/// What a rule has to say.
#[derive(Clone)]
pub(super) enum Finding {
    Error(TypeError),
    Warning(Warning),
}

impl Drop for Inference {
    fn drop(&mut self) {
        deep(|| self.premises.clear());
    }
}

impl Typed {
    /// A term that is taken to have this type.
    pub fn assumed(term: Term, ty: Type) -> Typed {
        Typed {
            term,
            ty,
            used_at: None,
            inference: None,
        }
    }

    /// Whether the term has its type: there is no error in it.
    pub fn is_valid(&self) -> bool {
        self.inference
            .as_ref()
            .is_none_or(|inference| inference.is_valid)
    }

    /// Makes the node invalid, by errors that were found after its rule had concluded.
    pub(super) fn fail_with(&mut self, errors: Vec<Finding>) {
        let mut findings = Vec::new();
        let mut bound = None;
        if let Some(earlier) = &self.inference {
            findings.clone_from(&earlier.findings);
            bound.clone_from(&earlier.bound);
        }
        findings.extend(errors);
        self.inference = Some(Rc::new(Inference {
            context: self.context(),
            premises: self.premises().to_vec(),
            bound,
            findings,
            is_valid: false,
        }));
    }

    /// The trees of the subterms, where they were kept.
    pub fn premises(&self) -> &[Typed] {
        self.inference
            .as_ref()
            .map_or(&[], |inference| &inference.premises)
    }

    /// What is assumed at this node, if the whole tree was kept.
    pub fn context(&self) -> Context {
        self.inference
            .as_ref()
            .map(|inference| inference.context.clone())
            .unwrap_or_default()
    }

    /// This node and all that were kept below it, each once.
    pub fn nodes(&self) -> impl Iterator<Item = &Typed> {
        let mut waiting = vec![self];
        let mut seen = FxHashSet::default();
        std::iter::from_fn(move || {
            let node = waiting.pop()?;
            if node
                .inference
                .as_ref()
                .is_some_and(|inference| seen.insert(Rc::as_ptr(inference)))
            {
                waiting.extend(node.premises().iter().rev());
            }
            Some(node)
        })
    }

    /// Those of a subterm come before those of the rule around it.
    fn findings(&self) -> impl Iterator<Item = &Finding> {
        let mut found = Vec::new();
        let mut waiting = Vec::from_iter(&self.inference);
        let mut seen = FxHashSet::default();
        while let Some(inference) = waiting.pop() {
            if seen.insert(Rc::as_ptr(inference)) {
                found.extend(inference.findings.iter().rev());
                waiting.extend(
                    inference
                        .premises
                        .iter()
                        .flat_map(|premise| &premise.inference),
                );
            }
        }
        found.into_iter().rev()
    }

    /// From left to right. If the checker was halted, that is the only one.
    pub fn errors(&self) -> Vec<TypeError> {
        let errors = self.findings().filter_map(|finding| match finding {
            Finding::Error(error) => Some(error),
            Finding::Warning(_) => None,
        });
        let errors: Vec<_> = errors.collect();
        match errors
            .iter()
            .find(|error| matches!(*error.problem, Problem::Stop(Stop::Halt(_))))
        {
            Some(halt) => vec![(*halt).clone()],
            None => errors.into_iter().cloned().collect(),
        }
    }

    /// In the order of their places. An arm that a translation made up is not the user's, and gets none.
    pub fn warnings(&self) -> Vec<Warning> {
        let warnings = self.findings().filter_map(|finding| match finding {
            Finding::Warning(warning) if warning.span.is_known() => Some(warning.clone()),
            _ => None,
        });
        let mut warnings: Vec<_> = warnings.collect();
        warnings.order_by_key(|warning| warning.span.bytes().start);
        warnings
    }

    /// For the term of a `def`: the type of each name that it defines.
    pub fn defined_types(&self, is_recursive: bool) -> Vec<Type> {
        match (self.term.kind(), self.term.as_fix()) {
            (Kind::Rec(group), _) if is_recursive => group.function_types().to_vec(),
            (_, Some((declared, _))) if is_recursive => vec![declared.clone()],
            _ => vec![self.ty.clone()],
        }
    }

    /// The tree if it is valid, and otherwise its first error.
    pub fn into_result(self) -> Result<Typed, TypeError> {
        if self.is_valid() {
            Ok(self)
        } else {
            Err(self.errors().remove(0))
        }
    }

    /// For a whole tree: Brunotte's Figure 9, where subtyping is a premise of the rules that need it; or with
    /// `is_weak` Figure 7, where it comes in by T-Sub. An invalid node concludes no type.
    pub fn derivation(
        &self,
        is_weak: bool,
        subtyping: &mut Subtyping,
    ) -> Result<Rc<Derivation>, Stop> {
        let mut premises = Vec::new();
        for (position, premise) in self.premises().iter().enumerate() {
            subtyping.meter.tick()?;
            premises.push(deep(|| premise.derivation(is_weak, subtyping))?);
            // Figure 9's T-App always has its subtyping.
            let is_argument = position == 1 && matches!(self.term.kind(), Kind::Apply(..));
            if !is_weak
                && let Some(by) = premise.subsumption(subtyping)?
                && (is_argument || by.rule != Rule::Refl)
            {
                premises.push(by);
            }
        }
        premises.extend(self.within_bound(subtyping)?);
        let ty = self.concludes().then(|| self.ty.clone());
        let conclusion = Judgement::Typing {
            context: self.context(),
            term: self.term.clone(),
            ty,
        };
        let derivation = Derivation::new(Rule::Typing, conclusion, premises);
        if is_weak
            && let Some(by) = self.subsumption(subtyping)?
            && by.rule != Rule::Refl
        {
            return Ok(derivation.subsumed(by));
        }
        Ok(derivation)
    }

    /// Whether the node has its type. It still does if all that failed is a command's question about a supertype.
    fn concludes(&self) -> bool {
        let is_query = |finding: &Finding| match finding {
            Finding::Error(error) => matches!(
                *error.problem,
                Problem::Mismatch {
                    demand: super::Demand::Query,
                    ..
                }
            ),
            Finding::Warning(_) => true,
        };
        let findings = self
            .inference
            .iter()
            .flat_map(|inference| &inference.findings);
        self.is_valid()
            || self.premises().iter().all(Typed::is_valid) && findings.into_iter().all(is_query)
    }

    /// That its type is below the one that it is used at.
    pub(super) fn subsumption(
        &self,
        subtyping: &mut Subtyping,
    ) -> Result<Option<Rc<Derivation>>, Stop> {
        match &self.used_at {
            Some(ty) if !ty.has_gap() && !self.ty.has_gap() => {
                subtyping.derive(&self.ty, ty).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// For T-TApp: that the argument is below its bound.
    pub(super) fn within_bound(
        &self,
        subtyping: &mut Subtyping,
    ) -> Result<Option<Rc<Derivation>>, Stop> {
        let bound = self
            .inference
            .as_ref()
            .and_then(|inference| inference.bound.as_ref());
        bound
            .map(|(argument, bound)| subtyping.derive(argument, bound))
            .transpose()
    }
}
