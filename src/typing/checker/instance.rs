//! One use of one typing rule, for those who check or rewrite derivations.

use std::rc::Rc;

use super::{Checker, Expected};
use crate::calculus::{Kind, Term, Type};
use crate::typing::{Assumption, Context, Derivation, Problem, Rule, TypeError};

/// A rule, applied to subterms of given types.
pub struct Instance {
    pub ty: Type,
    /// One for each subterm.
    pub premises: Vec<Premise>,
    /// That a type argument is within its bound.
    pub bound: Option<Rc<Derivation>>,
}

pub struct Premise {
    /// What the rule adds to the context, outermost first.
    pub assumptions: Vec<Assumption>,
    /// That the subterm's type is below the one that the rule needs, if that is another.
    pub raised: Option<Rc<Derivation>>,
}

impl Checker<'_> {
    /// The rule for the form of `term`, which is no variable, if its subterms have these `types`.
    pub fn instance(
        self,
        context: &Context,
        term: &Term,
        types: &[Type],
    ) -> Result<Instance, TypeError> {
        self.instance_at(context, term, types, None)
    }

    /// The same, for a conclusion whose type is `claimed`. That gives a handler or a monad the types that its text leaves out.
    pub fn instance_at(
        self,
        context: &Context,
        term: &Term,
        types: &[Type],
        claimed: Option<&Type>,
    ) -> Result<Instance, TypeError> {
        if let Some(ty) = term.global_type()
            && term.is_restricted()
        {
            return Ok(Instance {
                ty,
                premises: Vec::new(),
                bound: None,
            });
        }
        // Copies, since one node may stand in two places with two types.
        let subterms: Vec<_> = term
            .kind()
            .children()
            .map(|(child, _)| child.with_children([]))
            .collect();
        let mut checker = self.in_detail();
        checker.type_variables = context.type_variables();
        checker.given = subterms
            .iter()
            .map(Term::address)
            .zip(types.iter().cloned())
            .collect();
        let claimed = match term.kind() {
            Kind::Handle(_) | Kind::InMonad(_) => claimed,
            _ => None,
        };
        checker.uses_expectations = claimed.is_some();
        let expected = claimed.map_or(Expected::NOTHING, |ty| checker.expecting(ty));
        let typed = checker
            .check(&term.with_children(subterms.iter().cloned()), &expected)
            .into_result()?;
        let mut premises = Vec::new();
        for (premise, ty) in typed.premises().iter().zip(types) {
            // A type argument that is left out would be a rule that is left out.
            if !checker.is_given(&premise.term) {
                return Err(Problem::NotAFunction(ty.clone()).at(term.span()));
            }
            let raised = premise
                .subsumption(&mut checker.subtyping)?
                .filter(|by| by.rule != Rule::Refl);
            let assumptions = premise
                .context()
                .0
                .oldest_first()
                .into_iter()
                .cloned()
                .collect();
            premises.push(Premise {
                assumptions,
                raised,
            });
        }
        Ok(Instance {
            ty: typed.ty.clone(),
            premises,
            bound: typed.within_bound(&mut checker.subtyping)?,
        })
    }
}
