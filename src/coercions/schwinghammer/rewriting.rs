//! Tables 3 and 4: rewriting a derivation, one rule at a time, until subsumption is left only where
//! a rule needs a certain type.
//!
//! Here a rule that takes a term apart includes the step from a type variable or a `mu` type to the
//! form that it needs, and `if` and `case` include the steps to their join. `completed` puts those back.

use super::trees::{
    Tree, replace_variable, subterms, with_premises, with_type, without_subsumption,
};
use crate::calculus::{Kind, Type, same_type};
use crate::coercions::images::has_marked_bound;
use crate::coercions::{Translated, composed_premises};
use crate::languages::Core;
use crate::support::deep;
use crate::typing::{Assumption, Derivation, Instance, Rule, Subtyping};

/// The name of a rule of the tables, and what it gives.
type Rewritten = Translated<Option<(&'static str, Tree)>>;

pub struct Rewriter<'a> {
    core: Core<'a>,
    pub(super) subtyping: Subtyping<'a>,
}

/// The rule that moves a T-Sub out of this subterm. Where there is none, a T-Sub may stay.
pub(super) fn rule_out_of(form: &Kind, position: usize) -> Option<&'static str> {
    Some(match (form, position) {
        (Kind::Lambda { .. }, _) => "T-Abs",
        (Kind::Apply(..), 0) => "T-App",
        (Kind::Return(_), _) => "T-Unit",
        (Kind::Bind { .. }, 0) => "T-BindL",
        (Kind::Bind { .. }, _) => "T-BindR",
        // Section 5.
        (Kind::Record(_), _) => "T-Rcd",
        (Kind::Project(..), _) => "T-Proj",
        (Kind::Tag(..), _) => "T-Tag",
        (Kind::Case(..), 0) => "T-Case",
        (Kind::Case(..) | Kind::If(..), 1..) => "T-Join",
        (Kind::Let { .. }, 0) => "T-LetL",
        (Kind::Let { .. }, _) => "T-LetR",
        (Kind::TypeLambda { .. }, _) => "T-TAbs",
        (Kind::TypeApply(..), _) => "T-TApp",
        (Kind::Unfold(_), _) => "T-Unfold",
        _ => return None,
    })
}

/// The checker's weak derivation, without the steps that the rules include here.
pub fn abridged(tree: &Derivation) -> Tree {
    let form = tree.subject().1.kind();
    let mut premises = Vec::new();
    for (position, mut premise) in subterms(tree).iter().enumerate() {
        if tree.rule == Rule::Typing && rule_out_of(form, position).is_some() {
            premise = without_subsumption(premise);
        }
        premises.push(deep(|| abridged(premise)));
    }
    if tree.rule == Rule::Subsumption {
        premises.push(tree.premises[1].clone());
    }
    with_premises(tree, premises)
}

impl<'a> Rewriter<'a> {
    pub fn new(core: Core<'a>) -> Self {
        Rewriter {
            core,
            subtyping: core.subtyping(),
        }
    }

    pub(super) fn is_same(&self, left: &Type, right: &Type) -> Translated<bool> {
        Ok(left == right
            || same_type(left, right, self.core.meter)?
                && !has_marked_bound(left)
                && !has_marked_bound(right))
    }

    pub(super) fn instance(&self, tree: &Derivation, premises: &[Tree]) -> Translated<Instance> {
        let (context, term) = tree.subject();
        let types: Vec<_> = premises.iter().map(|premise| premise.target()).collect();
        Ok(self.core.checker().instance(context, term, &types)?)
    }

    /// A derivation by the rules of Table 1 alone.
    pub fn completed(&self, tree: &Tree) -> Translated<Tree> {
        let mut premises = subterms(tree)
            .iter()
            .map(|subtree| deep(|| self.completed(subtree)))
            .collect::<Translated<Vec<_>>>()?;
        if tree.rule == Rule::Subsumption || premises.is_empty() {
            premises.extend(tree.premises.get(1).cloned());
        } else {
            let instance = self.instance(tree, &premises)?;
            let raised = premises
                .into_iter()
                .zip(instance.premises)
                .map(|(subtree, needed)| {
                    needed
                        .raised
                        .into_iter()
                        .fold(subtree, Derivation::subsumed)
                });
            premises = raised.chain(instance.bound).collect();
        }
        Ok(with_premises(tree, premises))
    }

    /// The innermost rewrite, if there is one.
    pub fn step(&mut self, tree: &Tree) -> Rewritten {
        self.core.meter.tick()?;
        let is_trivial = tree.rule == Rule::Subsumption
            && self.is_same(&tree.premises[0].target(), &tree.target())?;
        // Premises under a hypothesis or a type binder are the checker's, and are left as they are.
        let is_closed = tree.is_assumed || matches!(tree.rule, Rule::Forall | Rule::Amber);
        let open_premises = match (is_closed, is_trivial) {
            (true, _) => &[],
            (false, true) => &tree.premises[..1],
            (false, false) => &tree.premises[..],
        };
        for (position, premise) in open_premises.iter().enumerate() {
            if let Some((rule, rewritten)) = deep(|| self.step(premise))? {
                let mut premises = tree.premises.clone();
                premises[position] = rewritten;
                return Ok(Some((rule, with_premises(tree, premises))));
            }
        }
        match (tree.rule, &tree.premises[..]) {
            (Rule::Subsumption, [inner, _]) if is_trivial => Ok(Some(("T-SubRef", inner.clone()))),
            (Rule::Subsumption, [inner, second]) if inner.rule == Rule::Subsumption => {
                let both = inner.premises[1].clone().then(second.clone());
                Ok(Some(("T-Sub", inner.premises[0].clone().subsumed(both))))
            }
            (Rule::Subsumption, _) => Ok(None),
            (Rule::Typing, _) => self.table_4(tree),
            _ => self.table_3(tree),
        }
    }

    /// Rewrites the last rule of a subtyping.
    fn table_3(&mut self, tree: &Tree) -> Rewritten {
        let sub = tree.source();
        let sup = tree.target();
        let by = |rule, premises| Derivation::subtyping(rule, &sub, &sup, premises);
        let former = Rule::for_former(&sub).unwrap_or(Rule::Refl);
        // The rule that takes reflexivity inside the former, and the rule that takes transitivity inside it.
        let names = match former {
            Rule::Arrow => Some(["T-ArrowRef", "T-Arrow"]),
            Rule::Monad => Some(["T-MonadRef", "T-Monad"]),
            Rule::Record => Some(["T-RcdRef", "T-RcdTrans"]),
            Rule::Variant => Some(["T-VariantRef", "T-Variant"]),
            _ => None,
        };
        Ok(Some(match (tree.rule, &tree.premises[..], names) {
            (Rule::Refl | Rule::RecordWidth | Rule::RecordPermutation, _, Some([name, _])) => {
                let parts = self.subtyping.premises(&sub, &sup, 0).unwrap_or_default();
                let premises = parts
                    .iter()
                    .map(|(a, b)| Derivation::subtyping(Rule::Refl, a, b, Vec::new()));
                (name, by(former, premises.collect()))
            }
            (Rule::Trans, [first, second], Some([_, name]))
                if [first, second].iter().all(|subtree| is_by(subtree, former)) =>
            {
                let parts = composed_premises(
                    (&sub, &first.target(), &first.premises),
                    (&second.source(), &sup, &second.premises),
                );
                let premises = parts.into_iter().map(|[first, second]| first.then(second));
                (name, by(former, premises.collect()))
            }
            (Rule::Trans, [first, second], _) => match (first.rule, second.rule) {
                (Rule::Refl, _) => ("T-TransRef", second.clone()),
                (_, Rule::Refl) => ("T-TransRef", first.clone()),
                (_, Rule::Top) => ("T-Top", by(Rule::Top, Vec::new())),
                (Rule::Bot, _) => ("T-Bot", by(Rule::Bot, Vec::new())),
                (Rule::Base, Rule::Base) => ("T-Base", by(Rule::Base, Vec::new())),
                (Rule::Variable | Rule::Unfold, _) | (_, Rule::Fold) => return Ok(None),
                // Lemma 4.4: any derivation will do, so through a binder the checker's is taken.
                _ => ("T-Trans", self.subtyping.derive(&sub, &sup)?),
            },
            _ => return Ok(None),
        }))
    }

    /// The rules of Table 4 have one shape: the premise gives up its T-Sub, and the rule is used again at
    /// the smaller type. Whatever that narrows, be it the result, a parameter or a variable, is raised again.
    fn table_4(&mut self, tree: &Tree) -> Rewritten {
        let form = tree.subject().1.kind();
        let Some((position, name)) = movable_subsumption(tree) else {
            return Ok(None);
        };
        let mut premises = tree.premises.clone();
        let given = tree.premises[position].premises[1].clone();
        premises[position] = premises[position].premises[0].clone();
        let before = self.instance(tree, &tree.premises)?;
        let after = self.instance(tree, &premises)?;
        // Under the full rule a join need not be least.
        if !self.subtyping.holds(&after.ty, &tree.target())? {
            return Ok(None);
        }
        for (other, (old, new)) in before.premises.iter().zip(&after.premises).enumerate() {
            if let ([Assumption::Term(_, old)], [Assumption::Term(_, new)]) =
                (&old.assumptions[..], &new.assumptions[..])
                && old != new
            {
                let by = self.related(new, old, &given)?;
                premises[other] = replace_variable(&premises[other], 0, &mut |occurrence| {
                    Ok(narrowed(occurrence, &by))
                })?;
            } else if let (Some(raised), None) = (&new.raised, rule_out_of(form, other)) {
                premises[other] = premises[other].clone().subsumed(self.related(
                    &raised.source(),
                    &raised.target(),
                    &given,
                )?);
            }
        }
        if self.is_same(&after.ty, &tree.target())? {
            return Ok(Some((name, with_premises(tree, premises))));
        }
        let by = self.related(&after.ty, &tree.target(), &given)?;
        Ok(Some((
            name,
            with_type(tree, after.ty, premises).subsumed(by),
        )))
    }

    /// A derivation of `sub <: sup` that is `given`, or a premise of it, or has it as a premise.
    fn related(&mut self, sub: &Type, sup: &Type, given: &Tree) -> Translated<Tree> {
        let concludes = |subtree: &Tree, sub: &Type, sup: &Type| {
            subtree.source() == *sub && subtree.target() == *sup
        };
        let is_open = |rule| !matches!(rule, Rule::Forall | Rule::Amber | Rule::Ref);
        if concludes(given, sub, sup) {
            return Ok(given.clone());
        }
        if !given.is_assumed
            && is_open(given.rule)
            && let Some(found) = given
                .premises
                .iter()
                .find(|premise| concludes(premise, sub, sup))
        {
            return Ok(found.clone());
        }
        match (Rule::for_former(sub), self.subtyping.premises(sub, sup, 0)) {
            (Some(rule), Some(parts)) if is_open(rule) => {
                let part = |(a, b): &(Type, Type)| {
                    if concludes(given, a, b) {
                        Ok(given.clone())
                    } else {
                        self.subtyping.derive(a, b)
                    }
                };
                Ok(Derivation::subtyping(
                    rule,
                    sub,
                    sup,
                    parts.iter().map(part).collect::<Result<_, _>>()?,
                ))
            }
            _ => Ok(self.subtyping.derive(sub, sup)?),
        }
    }
}

fn is_by(tree: &Derivation, former: Rule) -> bool {
    !tree.is_assumed
        && (tree.rule == former || former == Rule::Record && tree.rule == Rule::RecordDepth)
}

/// `D[x: A, C]` at one use of `x`.
fn narrowed(occurrence: &Tree, by: &Tree) -> Tree {
    match &occurrence.premises[..] {
        [inner, outer] => deep(|| narrowed(inner, by)).subsumed(outer.clone()),
        _ => with_type(occurrence, by.source(), Vec::new()).subsumed(by.clone()),
    }
}

/// The first premise that ends in a T-Sub which can be moved out, with the rule that moves it.
fn movable_subsumption(tree: &Derivation) -> Option<(usize, &'static str)> {
    let form = tree.subject().1.kind();
    for (position, premise) in tree.premises.iter().enumerate() {
        if premise.rule == Rule::Subsumption
            && let Some(name) = rule_out_of(form, position)
        {
            return Some((position, name));
        }
    }
    None
}
