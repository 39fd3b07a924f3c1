//! One use of one typing rule, for those who check or rewrite derivations.

use std::rc::Rc;

use super::check::Checked;
use super::recorder::Recorder;
use super::{Assumption, Checker, Context, Derivation, Problem, Rule};
use crate::calculus::{Kind, Term, Type};

pub struct Instance {
    pub ty: Type,
    /// One for each subterm.
    pub premises: Vec<Premise>,
    /// That a type argument is within its bound.
    pub bound: Option<Rc<Derivation>>,
}

pub struct Premise {
    /// What the rule adds to the context.
    pub assumption: Option<Assumption>,
    /// That the subterm's type is below the one that the rule needs, if that is another.
    pub raised: Option<Rc<Derivation>>,
}

impl Checker<'_> {
    /// The rule for the form of `term`, which is no variable, if its subterms have these `types`.
    pub fn instance(mut self, context: &Context, term: &Term, types: &[Type]) -> Checked<Instance> {
        if let Some(ty) = term.global_type().filter(|_| term.is_fix()) {
            return Ok(Instance { ty, premises: Vec::new(), bound: None });
        }
        let stand_in = |((child, _), ty): ((&Term, _), &Type)| match child.is_fix() {
            true => child.clone(),
            false => Term::opaque("_".into(), ty.clone()).spanning(child.span()),
        };
        (self.type_variables, self.recorder) = (context.type_variables(), Some(Recorder::default()));
        let ty = self.infer(&term.with_children(term.kind().children().zip(types).map(stand_in)))?.ty;
        let derivation = self.recorder.and_then(|recorder| recorder.derivation(true));
        let recorded = derivation.as_ref().map_or(&[][..], |derivation| &derivation.premises);
        let mut premises = Vec::new();
        for (premise, own) in recorded.iter().zip(types) {
            let raised = (premise.rule == Rule::Subsumption).then(|| premise.premises[1].clone());
            let (context, subterm) = premise.subject();
            // A type argument that is left out would be a rule that is left out.
            if !matches!(subterm.kind(), Kind::Constant(_)) {
                return Err(Problem::NotAFunction(own.clone()).at(term.span()));
            }
            premises.push(Premise { assumption: context.0.top().cloned(), raised });
        }
        Ok(Instance { ty, premises, bound: recorded.get(types.len()).cloned() })
    }
}
