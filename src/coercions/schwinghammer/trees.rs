//! Taking typing derivations apart, and building them again.

use std::rc::Rc;

use crate::calculus::{Kind, Term, Type};
use crate::coercions::Translated;
use crate::support::deep;
use crate::typing::{Derivation, Judgement, Rule};

pub type Tree = Rc<Derivation>;

/// The premises that are typings.
pub fn subterms(tree: &Derivation) -> &[Tree] {
    let count = match tree.rule {
        Rule::Subsumption => 1,
        _ => tree.subject().1.kind().children().count(),
    };
    &tree.premises[..count]
}

pub fn with_premises(tree: &Derivation, premises: Vec<Tree>) -> Tree {
    Rc::new(Derivation {
        premises,
        conclusion: tree.conclusion.clone(),
        ..*tree
    })
}

pub fn with_type(tree: &Derivation, ty: Type, premises: Vec<Tree>) -> Tree {
    let (context, term) = tree.subject();
    Derivation::new(
        Rule::Typing,
        Judgement::Typing {
            context: context.clone(),
            term: term.clone(),
            ty: Some(ty),
        },
        premises,
    )
}

pub fn without_subsumption(tree: &Tree) -> &Tree {
    if tree.rule == Rule::Subsumption {
        &tree.premises[0]
    } else {
        tree
    }
}

/// Replaces each use of a term variable. `replace` is given the largest derivation for that use.
pub fn replace_variable(
    tree: &Tree,
    index: u32,
    replace: &mut dyn FnMut(&Tree) -> Translated<Tree>,
) -> Translated<Tree> {
    let term = tree.subject().1;
    match term.kind() {
        _ if term.loose() <= index => Ok(tree.clone()),
        Kind::Var(found) if *found == index => replace(tree),
        form => {
            let mut premises = tree.premises.clone();
            for (position, premise) in subterms(tree).iter().enumerate() {
                let binds = match form.child(position) {
                    Some((_, binds)) if tree.rule == Rule::Typing => binds.terms,
                    _ => 0,
                };
                premises[position] = deep(|| replace_variable(premise, index + binds, replace))?;
            }
            Ok(with_premises(tree, premises))
        }
    }
}

/// The term, with an `as` for each T-Sub.
pub fn annotated(tree: &Derivation) -> Term {
    let (context, term) = tree.subject();
    let mut parts = subterms(tree)
        .iter()
        .map(|subtree| deep(|| annotated(subtree)));
    match parts.next() {
        Some(inner) if tree.rule == Rule::Subsumption => inner.ascribed(
            tree.target()
                .close(0..context.type_variables().len() as u32),
        ),
        first => term.with_children(first.into_iter().chain(parts)),
    }
}
