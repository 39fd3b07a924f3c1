//! The lines of a written derivation, read as a tree by their indentation.

use super::error::{ProofError, ProofFault};
use crate::syntax::{Claim, Inference};

/// A conclusion, followed by all the lines that are indented under it.
#[derive(Clone, Copy)]
pub struct Tree<'l>(&'l [Inference]);

impl<'l> Tree<'l> {
    /// The trees that stand side by side in these lines.
    pub fn forest(mut lines: &'l [Inference]) -> Vec<Tree<'l>> {
        let mut trees = Vec::new();
        while let Some((root, rest)) = lines.split_first() {
            let indented = rest.iter().take_while(|line| line.indent > root.indent);
            let (tree, others) = lines.split_at(1 + indented.count());
            trees.push(Tree(tree));
            lines = others;
        }
        trees
    }

    pub fn conclusion(self) -> &'l Claim {
        &self.0[0].claim
    }

    pub fn premises(self) -> Vec<Tree<'l>> {
        Tree::forest(&self.0[1..])
    }

    /// Whether the conclusion names this rule.
    pub fn is_by(self, rule: &str) -> bool {
        self.0[0].rule.item.eq_ignore_ascii_case(rule)
    }

    /// The error for a fault in the conclusion's line.
    pub fn wrong(self, fault: ProofFault) -> ProofError {
        ProofError::Wrong {
            span: self.0[0].span,
            rule: self.0[0].rule.item.clone(),
            fault: Box::new(fault),
        }
    }

    pub fn wrong_count(self, expected: usize, found: usize) -> ProofError {
        self.wrong(ProofFault::PremiseCount { expected, found })
    }
}
