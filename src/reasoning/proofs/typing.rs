//! Checking one use of a typing rule. Subtyping may be a premise of the rule that needs it (Brunotte's
//! Figure 9), or come in by T-Sub (Figure 7).

use super::contexts::rearranged;
use super::error::{ProofFault, Verified};
use super::tree::Tree;
use super::{Inherited, ProofChecker, below};
use crate::calculus::{Binds, Kind, Term, Type};
use crate::typing::{Assumption, Context, Instance, Judgement, typing_rule};

/// The premises that were written for one line, also sorted by their kind.
struct Premises<'p> {
    all: &'p [Judgement],
    typings: Vec<&'p Judgement>,
    subtypings: Vec<&'p Judgement>,
    /// The type in each of the `typings`.
    types: Vec<Type>,
}

impl<'p> Premises<'p> {
    fn sorted(all: &'p [Judgement]) -> Self {
        let mut premises = Premises {
            all,
            typings: Vec::new(),
            subtypings: Vec::new(),
            types: Vec::new(),
        };
        for premise in all {
            match premise {
                Judgement::Typing { ty, .. } => {
                    premises.typings.push(premise);
                    premises.types.extend(ty.clone());
                }
                Judgement::Subtyping { .. } => premises.subtypings.push(premise),
            }
        }
        premises
    }
}

impl ProofChecker<'_> {
    /// Checks a tree whose conclusion is `context ⊢ term : claimed`.
    pub(super) fn typing(
        &mut self,
        tree: Tree,
        context: &Context,
        term: &Term,
        claimed: Option<&Type>,
    ) -> Verified {
        let inherited = Inherited {
            variables: context.type_variables(),
            ..Inherited::default()
        };
        let premises = self.premises(tree, &inherited)?;
        let premises = in_context(tree, context, term, premises)?;
        let premises = Premises::sorted(&premises);
        let derived = if tree.is_by("T-Sub") {
            self.subsumption(tree, context, term, &premises)?
        } else {
            self.rule_of_form(tree, context, term, claimed, &premises)?
        };
        if let Some(claimed) = claimed
            && !self.is_same(claimed, &derived)?
        {
            return Err(tree.wrong(ProofFault::OtherType(derived)));
        }
        Ok(())
    }

    /// ```text
    /// Γ ⊢ t : A    A <: B
    /// ─────────────────── T-Sub
    ///      Γ ⊢ t : B
    /// ```
    fn subsumption(
        &self,
        tree: Tree,
        context: &Context,
        term: &Term,
        premises: &Premises,
    ) -> Verified<Type> {
        let typing = at_any_type(context, term);
        match (&premises.types[..], &premises.subtypings[..]) {
            ([], _) => Err(tree.wrong(ProofFault::MissingPremise(typing))),
            ([a], []) => Err(tree.wrong(ProofFault::MissingSubtyping(a.clone()))),
            ([a], [Judgement::Subtyping { sup: b, .. }]) => {
                self.expect(tree, &premises.typings, &[typing], &[])?;
                self.expect(tree, &premises.subtypings, &[below(a, b)], &[])?;
                Ok(b.clone())
            }
            _ if premises.all.len() == 2 => Err(tree.wrong(ProofFault::DoesNotApply)),
            _ => Err(tree.wrong_count(2, premises.all.len())),
        }
    }

    /// Any other rule is the one for the form of the term. The checker applies it to the types in the written
    /// premises, and so finds both the conclusion's type and what the premises should have been.
    fn rule_of_form(
        &self,
        tree: Tree,
        context: &Context,
        term: &Term,
        claimed: Option<&Type>,
        premises: &Premises,
    ) -> Verified<Type> {
        let rule = typing_rule(term.kind());
        if !tree.is_by(rule) {
            return Err(tree.wrong(ProofFault::OtherRule(rule)));
        }
        self.count_typings(tree, context, term, premises)?;
        if let Kind::Var(index) = term.kind() {
            self.expect(tree, &premises.subtypings, &[], &[])?;
            return Ok(type_of_variable(context, *index));
        }
        let instance = (self.checker)().instance_at(context, term, &premises.types, claimed)?;
        let subterms = term.kind().children().zip(&premises.typings);
        for (premise, ((subterm, _), written)) in instance.premises.iter().zip(subterms) {
            let mut inner = context.clone();
            for assumption in &premise.assumptions {
                inner.0.push(assumption.clone());
            }
            self.expect(tree, &[written], &[at_any_type(&inner, subterm)], &[])?;
        }
        self.expect_subtypings(tree, context, term, &instance, premises)?;
        Ok(instance.ty)
    }

    /// There must be one typing for each subterm.
    fn count_typings(
        &self,
        tree: Tree,
        context: &Context,
        term: &Term,
        premises: &Premises,
    ) -> Verified {
        let expected = term.kind().children().count();
        let found = premises.types.len();
        if found < expected {
            // The error names the missing premise, unless that is under a binder, whose type is not known yet.
            let mut needed = Vec::new();
            for (subterm, binds) in term.kind().children() {
                if binds == Binds::NONE {
                    needed.push(at_any_type(context, subterm));
                }
            }
            self.expect(tree, &premises.typings, &needed, premises.all)?;
        }
        if found != expected {
            return Err(tree.wrong_count(expected, found));
        }
        Ok(())
    }

    /// The subtypings that the rule uses must be written. Trivial ones may be written or left out.
    fn expect_subtypings(
        &self,
        tree: Tree,
        context: &Context,
        term: &Term,
        instance: &Instance,
        premises: &Premises,
    ) -> Verified {
        let mut needed = Vec::new();
        let mut allowed: Vec<_> = premises.types.iter().map(|ty| below(ty, ty)).collect();
        let raised = instance.premises.iter().flat_map(|premise| &premise.raised);
        for used in raised.chain(&instance.bound) {
            if self.is_same(&used.source(), &used.target())? {
                allowed.push(used.conclusion.clone());
            } else {
                needed.push(used.conclusion.clone());
            }
        }
        if let Kind::TypeApply(_, argument, _) = term.kind() {
            allowed.push(below(&context.open(argument), &Type::top()));
        }
        self.expect(tree, &premises.subtypings, &needed, &allowed)
    }
}

/// `context ⊢ term : ?`, which agrees with a typing at any type.
fn at_any_type(context: &Context, term: &Term) -> Judgement {
    Judgement::Typing {
        context: context.clone(),
        term: term.clone(),
        ty: None,
    }
}

fn type_of_variable(context: &Context, index: u32) -> Type {
    let mut types = context.0.iter().filter_map(|assumption| match assumption {
        Assumption::Term(_, ty) => Some(ty),
        Assumption::Type(_) => None,
    });
    types
        .nth(index as usize)
        .expect("the resolver found it")
        .clone()
}

/// The premises of a typing of `term`, each with its context in the order of the conclusion's.
fn in_context(
    tree: Tree,
    context: &Context,
    term: &Term,
    premises: Vec<Judgement>,
) -> Verified<Vec<Judgement>> {
    let mut arranged = Vec::new();
    let mut subterm = 0;
    for premise in premises {
        let is_about_subterm = !tree.is_by("T-Sub") && term.kind().child(subterm).is_some();
        let binders = if is_about_subterm {
            term.kind().bound_names(subterm)
        } else {
            Vec::new()
        };
        if matches!(premise, Judgement::Typing { .. }) {
            subterm += 1;
        }
        match rearranged(premise, context, &binders) {
            Ok(premise) => arranged.push(premise),
            Err(name) => return Err(tree.wrong(ProofFault::MissingAssumption(name))),
        }
    }
    Ok(arranged)
}
