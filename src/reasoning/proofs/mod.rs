//! Checking a derivation that someone wrote out, one rule at a time. `typing.rs` and `subtyping.rs` have the rules.

mod contexts;
mod error;
mod premises;
mod subtyping;
mod tree;
mod typing;

pub use error::{Discrepancy, ProofError, ProofFault};

use crate::calculus::{Kind, Term, Type, Written, same_type};
use crate::support::{Halt, List, Span, Spanned, deep};
use crate::syntax::{Claim, Inference, TypeExpr, Word};
use crate::typing::{Assumption, Checker, Context, Judgement, Resolver, TypeError};
use error::Verified;
use tree::Tree;

/// Checks written derivations, with the names and the rules of a session.
pub struct ProofChecker<'a> {
    pub resolver: Resolver<'a>,
    pub checker: &'a dyn Fn() -> Checker<'a>,
}

/// A subtyping is written without a context. It gets one from the lines between it and the root.
#[derive(Clone, Default)]
struct Inherited {
    variables: Vec<Type>,
    /// The subtypings that a `/Fix` rule has assumed.
    hypotheses: List<(Type, Type)>,
}

impl ProofChecker<'_> {
    /// Checks a whole derivation, and gives its conclusion. `lines` must not be empty.
    pub fn check(&mut self, lines: &[Inference]) -> Verified<Judgement> {
        let trees = Tree::forest(lines);
        if let Some(second) = trees.get(1) {
            return Err(second.wrong(ProofFault::SecondConclusion));
        }
        self.tree(trees[0], &Inherited::default())
    }

    fn tree(&mut self, tree: Tree, inherited: &Inherited) -> Verified<Judgement> {
        let conclusion = self.judgement(tree.conclusion(), &inherited.variables)?;
        deep(|| match &conclusion {
            Judgement::Subtyping { sub, sup } => self.subtyping(tree, sub, sup, inherited.clone()),
            Judgement::Typing { context, term, ty } => {
                self.typing(tree, context, term, ty.as_ref())
            }
        })?;
        Ok(conclusion)
    }

    /// Checks the derivation of each premise, and gives their conclusions.
    fn premises(&mut self, tree: Tree, inherited: &Inherited) -> Verified<Vec<Judgement>> {
        let premises = tree.premises().into_iter();
        premises
            .map(|premise| self.tree(premise, inherited))
            .collect()
    }

    /// Resolves the names in a claim. `variables` are the type variables that a subtyping may mention.
    pub fn judgement(&mut self, claim: &Claim, variables: &[Type]) -> Result<Judgement, TypeError> {
        match claim {
            Claim::Subtyping(sub, sup) => Ok(Judgement::Subtyping {
                sub: self.ty(sub, variables)?,
                sup: self.ty(sup, variables)?,
            }),
            // `x: A ⊢ t : B` is resolved as the function `\x: A. t as B`.
            Claim::Typing { context, term, ty } => {
                let body = |resolver: &mut Resolver| {
                    let term = resolver.term(term)?;
                    let ty = resolver.ty(ty)?;
                    Ok(Term::new(Kind::Ascribe(term, ty, Written::Explicit)))
                };
                let function = self.resolver.function(context, term.span, &body)?;
                Ok(as_typing(&function))
            }
        }
    }

    fn ty(&mut self, written: &TypeExpr, variables: &[Type]) -> Result<Type, TypeError> {
        let name = |variable: &Type| Spanned {
            item: variable.to_string().into(),
            span: Span::NONE,
        };
        let names: Vec<Word> = variables.iter().map(name).collect();
        let ty = self.resolver.under_types(&names, written)?;
        Ok(ty.instantiate(variables))
    }

    fn is_same(&self, left: &Type, right: &Type) -> Result<bool, Halt> {
        same_type(left, right, self.resolver.meter)
    }
}

/// From `\x: A. t as B` to `x: A ⊢ t : B`, for any number of binders of either sort.
fn as_typing(mut function: &Term) -> Judgement {
    let mut context = Context::default();
    loop {
        let (assumption, body) = match function.kind() {
            Kind::Lambda {
                name,
                annotation,
                body,
            } => (
                Assumption::Term(name.clone(), context.open(annotation)),
                body,
            ),
            Kind::TypeLambda { name, bound, body } => {
                let level = context.type_variables().len() as u32;
                let variable = Type::variable(name, level, context.open(bound));
                (Assumption::Type(variable), body)
            }
            Kind::Ascribe(term, ty, _) => {
                return Judgement::Typing {
                    term: term.clone(),
                    ty: Some(context.open(ty)),
                    context,
                };
            }
            _ => unreachable!("there are only binders around the ascription"),
        };
        context.0.push(assumption);
        function = body;
    }
}

/// `sub <: sup`
fn below(sub: &Type, sup: &Type) -> Judgement {
    Judgement::Subtyping {
        sub: sub.clone(),
        sup: sup.clone(),
    }
}
