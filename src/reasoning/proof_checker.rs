//! Checking a derivation that someone wrote out, one rule at a time. Subtyping may be a premise of the
//! rule that needs it (Brunotte's Figure 9), or come in by T-Sub (Figure 7).

use super::contexts::rearranged;
use super::premises::Discrepancy;
use crate::calculus::{Binds, Kind, Term, Type, TypeKind, Written, same_type};
use crate::support::{Halt, Name, Span, Spanned, deep};
use crate::syntax::{Claim, Inference, TypeExpr, Word};
use crate::typing::{Assumption, Checker, Context, Judgement, RecursiveTypes, Resolver, Rule};
use crate::typing::{Subsumption, TypeError, premise_variables, typing_rule};

pub enum ProofError {
    Type(TypeError),
    Wrong {
        span: Span,
        rule: Name,
        fault: Box<ProofFault>,
    },
}

/// Why a line does not follow from its premises by its rule.
pub enum ProofFault {
    SecondConclusion,
    UnknownRule,
    /// The form of the term asks for this rule.
    OtherRule(&'static str),
    DoesNotApply,
    PremiseCount {
        expected: usize,
        found: usize,
    },
    MissingPremise(Judgement),
    /// T-Sub has its typing, and lacks its subtyping.
    MissingSubtyping(Type),
    WrongPremise {
        written: Judgement,
        wanted: Judgement,
        discrepancy: Discrepancy,
    },
    NeedlessPremise(Judgement),
    /// The context of a premise lacks this variable of the conclusion's.
    MissingAssumption(Name),
    /// It is a proper subtyping, and `subsumption` is off.
    SubsumptionOff,
    /// The premises give this type.
    OtherType(Type),
}

impl From<TypeError> for ProofError {
    fn from(error: TypeError) -> Self {
        ProofError::Type(error)
    }
}

impl From<Halt> for ProofError {
    fn from(halt: Halt) -> Self {
        ProofError::Type(halt.into())
    }
}

type Verified<T = ()> = Result<T, ProofError>;

/// A line with the lines above it in the tree.
#[derive(Clone, Copy)]
struct Tree<'l>(&'l [Inference]);

impl<'l> Tree<'l> {
    fn forest(mut lines: &'l [Inference]) -> Vec<Tree<'l>> {
        let mut trees = Vec::new();
        while let Some((root, rest)) = lines.split_first() {
            let (subtree, others) = lines.split_at(
                1 + rest
                    .iter()
                    .take_while(|line| line.indent > root.indent)
                    .count(),
            );
            trees.push(Tree(subtree));
            lines = others;
        }
        trees
    }

    fn require(self, holds: bool, fault: impl FnOnce() -> ProofFault) -> Verified {
        if holds {
            Ok(())
        } else {
            Err(self.wrong(fault()))
        }
    }

    fn wrong(self, fault: ProofFault) -> ProofError {
        ProofError::Wrong {
            span: self.0[0].span,
            rule: self.0[0].rule.item.clone(),
            fault: Box::new(fault),
        }
    }

    fn is_by(self, rule: &str) -> bool {
        self.0[0].rule.item.eq_ignore_ascii_case(rule)
    }
}

pub struct ProofChecker<'a> {
    pub resolver: Resolver<'a>,
    pub checker: &'a dyn Fn() -> Checker<'a>,
}

/// What a subtyping inherits from the lines below it in the tree.
#[derive(Clone, Default)]
struct Inherited {
    variables: Vec<Type>,
    hypotheses: crate::support::List<(Type, Type)>,
}

impl ProofChecker<'_> {
    /// Gives the conclusion. There must be a line.
    pub fn check(&mut self, lines: &[Inference]) -> Verified<Judgement> {
        let trees = Tree::forest(lines);
        trees.get(1).map_or(Ok(()), |second| {
            Err(second.wrong(ProofFault::SecondConclusion))
        })?;
        self.tree(trees[0], &Inherited::default())
    }

    fn tree(&mut self, tree: Tree, inherited: &Inherited) -> Verified<Judgement> {
        let conclusion = self.judgement(&tree.0[0].claim, &inherited.variables)?;
        deep(|| match &conclusion {
            Judgement::Subtyping { sub, sup } => self.subtyping(tree, sub, sup, inherited.clone()),
            Judgement::Typing { context, term, ty } => {
                let premises = self.premises(
                    tree,
                    &Inherited {
                        variables: context.type_variables(),
                        ..Inherited::default()
                    },
                )?;
                let premises = in_context(tree, context, term, premises)?;
                let derived = self.typing(tree, context, term, ty.as_ref(), &premises)?;
                let is_claimed = ty
                    .as_ref()
                    .map_or(Ok(true), |ty| self.is_same(ty, &derived))?;
                tree.require(is_claimed, || ProofFault::OtherType(derived))
            }
        })?;
        Ok(conclusion)
    }

    fn premises(&mut self, tree: Tree, inherited: &Inherited) -> Verified<Vec<Judgement>> {
        Tree::forest(&tree.0[1..])
            .into_iter()
            .map(|premise| self.tree(premise, inherited))
            .collect()
    }

    /// `variables` are the type variables that a subtyping may mention.
    pub fn judgement(&mut self, claim: &Claim, variables: &[Type]) -> Result<Judgement, TypeError> {
        let (parameters, term, ty) = match claim {
            Claim::Typing { context, term, ty } => (context, term, ty),
            Claim::Subtyping(sub, sup) => {
                return Ok(Judgement::Subtyping {
                    sub: self.ty(sub, variables)?,
                    sup: self.ty(sup, variables)?,
                });
            }
        };
        let claimed = |r: &mut Resolver| {
            Ok(Term::new(Kind::Ascribe(
                r.term(term)?,
                r.ty(ty)?,
                Written::Explicit,
            )))
        };
        let mut context = Context::default();
        let mut rest = self.resolver.function(parameters, term.span, &claimed)?;
        loop {
            let ty = context.open(
                rest.kind()
                    .annotation()
                    .expect("a binder or the ascription"),
            );
            let inner = rest.kind().child(0).expect("likewise").0.clone();
            context.0.push(match rest.kind() {
                Kind::Lambda { name, .. } => Assumption::Term(name.clone(), ty),
                Kind::TypeLambda { name, .. } => Assumption::Type(Type::variable(
                    name,
                    context.type_variables().len() as u32,
                    ty,
                )),
                _ => {
                    return Ok(Judgement::Typing {
                        context,
                        term: inner,
                        ty: Some(ty),
                    });
                }
            });
            rest = inner;
        }
    }

    fn ty(&mut self, written: &TypeExpr, variables: &[Type]) -> Result<Type, TypeError> {
        let names: Vec<Word> = variables
            .iter()
            .map(|variable| Spanned {
                item: variable.to_string().into(),
                span: Span::NONE,
            })
            .collect();
        Ok(self
            .resolver
            .under_types(&names, written)?
            .instantiate(variables))
    }

    pub(super) fn is_same(&self, left: &Type, right: &Type) -> Result<bool, Halt> {
        same_type(left, right, self.resolver.meter)
    }

    /// The premises must be the `needed` ones in any order, and may also be `allowed` ones.
    fn expect(
        &self,
        tree: Tree,
        premises: &[&Judgement],
        needed: &[Judgement],
        allowed: &[Judgement],
    ) -> Verified {
        let fault = self.premise_fault(premises, needed, allowed)?;
        fault.map_or(Ok(()), |fault| Err(tree.wrong(fault)))
    }

    /// The type that the rule gives the term.
    fn typing(
        &self,
        tree: Tree,
        context: &Context,
        term: &Term,
        claimed: Option<&Type>,
        premises: &[Judgement],
    ) -> Verified<Type> {
        let (typings, subtypings): (Vec<_>, Vec<_>) = premises
            .iter()
            .partition(|premise| matches!(premise, Judgement::Typing { .. }));
        let types: Vec<Type> = typings
            .iter()
            .filter_map(|premise| {
                if let Judgement::Typing { ty, .. } = premise {
                    ty.clone()
                } else {
                    None
                }
            })
            .collect();
        let about = |context: Context, term: &Term| {
            [Judgement::Typing {
                context,
                term: term.clone(),
                ty: None,
            }]
        };
        if tree.is_by("T-Sub") {
            match (&types[..], &subtypings[..]) {
                ([], _) => self.expect(tree, &[], &about(context.clone(), term), &[])?,
                ([only], []) => return Err(tree.wrong(ProofFault::MissingSubtyping(only.clone()))),
                _ => {}
            }
            let ([premise_type], [Judgement::Subtyping { sup, .. }]) =
                (&types[..], &subtypings[..])
            else {
                return Err(tree.wrong(if premises.len() == 2 {
                    ProofFault::DoesNotApply
                } else {
                    ProofFault::PremiseCount {
                        expected: 2,
                        found: premises.len(),
                    }
                }));
            };
            self.expect(tree, &typings, &about(context.clone(), term), &[])?;
            return self
                .expect(tree, &subtypings, &[below(premise_type, sup)], &[])
                .map(|()| sup.clone());
        }
        let rule = typing_rule(term.kind());
        let expected = term.kind().children().count();
        tree.require(tree.is_by(rule), || ProofFault::OtherRule(rule))?;
        if types.len() < expected {
            let unbound = term
                .kind()
                .children()
                .filter(|(_, binds)| *binds == Binds::NONE);
            let needed = unbound.flat_map(|(subterm, _)| about(context.clone(), subterm));
            self.expect(tree, &typings, &needed.collect::<Vec<_>>(), premises)?;
        }
        tree.require(types.len() == expected, || ProofFault::PremiseCount {
            expected,
            found: types.len(),
        })?;
        if let Kind::Var(index) = term.kind() {
            let mut known = context.0.iter().filter_map(|assumption| {
                if let Assumption::Term(_, ty) = assumption {
                    Some(ty)
                } else {
                    None
                }
            });
            self.expect(tree, &subtypings, &[], &[])?;
            return Ok(known
                .nth(*index as usize)
                .expect("the resolver found it")
                .clone());
        }
        let instance = (self.checker)().instance_at(context, term, &types, claimed)?;
        for ((premise, (subterm, _)), written) in instance
            .premises
            .iter()
            .zip(term.kind().children())
            .zip(&typings)
        {
            let inner = premise
                .assumptions
                .iter()
                .fold(context.clone(), |outer, new| {
                    Context(outer.0.with(new.clone()))
                });
            self.expect(tree, &[written], &about(inner, subterm), &[])?;
        }
        let mut needed = Vec::new();
        let mut allowed = types.iter().map(|ty| below(ty, ty)).collect::<Vec<_>>();
        for raised in instance
            .premises
            .iter()
            .flat_map(|premise| &premise.raised)
            .chain(&instance.bound)
        {
            let is_trivial = self.is_same(&raised.source(), &raised.target())?;
            if is_trivial {
                &mut allowed
            } else {
                &mut needed
            }
            .push(raised.conclusion.clone());
        }
        if let Kind::TypeApply(_, argument, _) = term.kind() {
            allowed.push(below(&context.open(argument), &Type::top()));
        }
        self.expect(tree, &subtypings, &needed, &allowed)
            .map(|()| instance.ty)
    }

    fn subtyping(
        &mut self,
        tree: Tree,
        sub: &Type,
        sup: &Type,
        mut inherited: Inherited,
    ) -> Verified {
        let is_fix = |name: &str| tree.is_by(&format!("{}/Fix", name.trim_start_matches("S-")));
        let known = Rule::SUBTYPING
            .iter()
            .find(|(name, _)| tree.is_by(name) || is_fix(name));
        let (name, rule) = *known.ok_or_else(|| tree.wrong(ProofFault::UnknownRule))?;
        let mut subtyping = (self.checker)().subtyping;
        let is_allowed = subtyping.rules.subsumption == Subsumption::On
            || subtyping.holds(sub, sup).map_err(TypeError::from)?;
        tree.require(is_allowed, || ProofFault::SubsumptionOff)?;
        let is_equi = subtyping.rules.recursion == RecursiveTypes::Equi;
        let floor = inherited
            .variables
            .iter()
            .map(Type::levels)
            .max()
            .unwrap_or(0);
        let is_former = Rule::for_former(sub)
            == Some(if rule == Rule::RecordDepth {
                Rule::Record
            } else {
                rule
            });
        if is_fix(name) {
            tree.require(is_former && is_equi && rule != Rule::Amber, || {
                ProofFault::DoesNotApply
            })?;
            inherited.hypotheses.push((sub.clone(), sup.clone()));
        }
        if matches!(rule, Rule::Forall | Rule::Amber) && is_former {
            inherited
                .variables
                .extend(premise_variables(sub, sup, floor).into_iter().rev());
        }
        // A premise that the rule does not want is reported as that, and not as one that cannot be derived.
        let above = Tree::forest(&tree.0[1..]).into_iter();
        let claims = above.map(|premise| self.judgement(&premise.0[0].claim, &inherited.variables));
        let premises = claims.collect::<Result<Vec<_>, _>>()?;
        let unfolds_to = |folded: &Type, other| {
            folded
                .unfolding()
                .filter(|_| is_equi)
                .map_or(Ok(false), |instance| self.is_same(&instance, other))
        };
        let parts = subtyping.premises(sub, sup, floor);
        let mut needed = Vec::new();
        let applies = match (rule, sub.shape(), sup.shape()) {
            (Rule::Refl, ..) | (Rule::RecordPermutation, TypeKind::Record(_), _) => {
                self.is_same(sub, sup)?
            }
            (Rule::Trans, ..) => {
                let [
                    Judgement::Subtyping {
                        sub: start,
                        sup: end,
                    },
                    _,
                ] = &premises[..]
                else {
                    return Err(tree.wrong(ProofFault::PremiseCount {
                        expected: 2,
                        found: premises.len(),
                    }));
                };
                let middle = if self.is_same(start, sub)? || !self.is_same(end, sup)? {
                    end
                } else {
                    start
                };
                needed = vec![below(sub, middle), below(middle, sup)];
                true
            }
            (Rule::Top, _, TypeKind::Top) | (Rule::Bot, TypeKind::Bot, _) => true,
            (Rule::Base, TypeKind::Base(_), TypeKind::Base(_))
            | (Rule::Base, TypeKind::Primitive(_), TypeKind::Primitive(_)) => {
                subtyping.holds(sub, sup).map_err(TypeError::from)?
            }
            (Rule::Variable, TypeKind::Free(variable), _) => self.is_same(&variable.bound, sup)?,
            (Rule::RecordWidth, TypeKind::Record(ours), TypeKind::Record(kept))
                if ours.names().starts_with(kept.names()) =>
            {
                parts.iter().flatten().try_fold(true, |all, (a, b)| {
                    Ok::<_, Halt>(all && self.is_same(a, b)?)
                })?
            }
            (Rule::RecordDepth, TypeKind::Record(ours), TypeKind::Record(theirs))
                if ours.names() != theirs.names() =>
            {
                false
            }
            (Rule::Unfold, ..) => unfolds_to(sub, sup)?,
            (Rule::Fold, ..) => unfolds_to(sup, sub)?,
            (Rule::Hypothesis, ..) => {
                inherited.hypotheses.iter().try_fold(false, |any, (a, b)| {
                    Ok::<_, Halt>(any || self.is_same(a, sub)? && self.is_same(b, sup)?)
                })?
            }
            _ => {
                needed = parts.iter().flatten().map(|(a, b)| below(a, b)).collect();
                is_former && parts.is_some()
            }
        };
        tree.require(applies, || ProofFault::DoesNotApply)?;
        self.expect(tree, &premises.iter().collect::<Vec<_>>(), &needed, &[])?;
        self.premises(tree, &inherited).map(drop)
    }
}

/// The premises of a typing of `term`, each with its context in the order of the conclusion's.
fn in_context(
    tree: Tree,
    context: &Context,
    term: &Term,
    premises: Vec<Judgement>,
) -> Verified<Vec<Judgement>> {
    let mut subterm = 0;
    let mut arrange = |premise: Judgement| {
        let is_about_subterm = !tree.is_by("T-Sub") && term.kind().child(subterm).is_some();
        let binders = if is_about_subterm {
            term.kind().bound_names(subterm)
        } else {
            Vec::new()
        };
        subterm += usize::from(matches!(premise, Judgement::Typing { .. }));
        rearranged(premise, context, &binders)
            .map_err(|name| tree.wrong(ProofFault::MissingAssumption(name)))
    };
    premises.into_iter().map(&mut arrange).collect()
}

fn below(sub: &Type, sup: &Type) -> Judgement {
    Judgement::Subtyping {
        sub: sub.clone(),
        sup: sup.clone(),
    }
}
