//! The types of the parts of an entry, and the questions that the repairs ask of a type.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::calculus::{Kind, Type, TypeKind, Written};
use crate::support::Name;
use crate::syntax::Expr;
use crate::typing::Typed;

/// The types of the parts of a text, by their places. Only the core has them.
#[derive(Default)]
pub struct Types(FxHashMap<Range<usize>, Type>);

impl Types {
    /// From a tree that was kept whole.
    pub fn of(tree: &Typed) -> Types {
        let mut types = FxHashMap::default();
        for node in tree.nodes() {
            // A declared result type has the place of the body, and is not its type.
            let is_declared = matches!(node.term.kind(), Kind::Ascribe(_, _, Written::Implied))
                || matches!(node.premises(), [only] if only.term.address() == node.term.address());
            if !is_declared && node.term.span().is_known() {
                types
                    .entry(node.term.span().bytes())
                    .or_insert_with(|| node.ty.clone());
            }
        }
        Types(types)
    }

    /// The type of the widest term.
    pub fn of_whole(&self) -> Option<&Type> {
        self.0
            .iter()
            .max_by_key(|(bytes, _)| (bytes.len(), bytes.start))
            .map(|(_, ty)| ty)
    }

    pub(super) fn get(&self, term: &Expr) -> Option<&Type> {
        self.0.get(&term.span.bytes()).filter(|ty| !ty.has_gap())
    }
}

pub fn is_computation(ty: &Type) -> bool {
    matches!(ty.shape(), TypeKind::Monad(_))
}

/// Whether it is `Top`, or `Top` under some `T`.
pub fn is_top(mut ty: &Type) -> bool {
    while let TypeKind::Monad(result) = ty.shape() {
        ty = result;
    }
    matches!(ty.shape(), TypeKind::Top)
}

/// The tags of a variant type, which may be recursive.
pub fn tags_of(ty: &Type) -> Vec<&Name> {
    let body = match ty.shape() {
        TypeKind::Mu { body, .. } => body,
        _ => ty,
    };
    match body.shape() {
        TypeKind::Variant(tags) => tags.iter().map(|(tag, _)| tag).collect(),
        _ => Vec::new(),
    }
}
