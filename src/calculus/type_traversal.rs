//! The parts of each form of type, and the walks that look at all of them.

use rustc_hash::FxHashSet;

use super::type_substitution::WORTH_REMEMBERING;
use super::{Fields, Type, TypeKind};
use crate::support::Name;

impl TypeKind {
    /// Visits each direct part, with the number of binders that it is under.
    pub fn for_each_child<'a>(&'a self, mut visit: impl FnMut(&'a Type, u32)) {
        use TypeKind::*;
        match self {
            Top | Bot | Primitive(_) | Base(_) | Bound(_) | Free(_) | Gap(_) => {}
            Monad(inner) | Ref(inner) => visit(inner, 0),
            Mu { body, .. } => visit(body, 1),
            Arrow(left, right) | Both(left, right) => {
                visit(left, 0);
                visit(right, 0);
            }
            Forall { bound, body, .. } => {
                visit(bound, 0);
                visit(body, 1);
            }
            Record(Fields { items, .. })
            | Variant(Fields { items, .. })
            | Alias {
                arguments: items, ..
            } => {
                items.iter().for_each(|item| visit(item, 0));
            }
        }
    }

    /// The same form, with `change` applied to each direct part.
    pub fn map_children(&self, mut change: impl FnMut(&Type, u32) -> Type) -> TypeKind {
        use TypeKind::*;
        match self {
            Top | Bot | Primitive(_) | Base(_) | Bound(_) | Free(_) | Gap(_) => self.clone(),
            Arrow(from, to) => Arrow(change(from, 0), change(to, 0)),
            Both(left, right) => Both(change(left, 0), change(right, 0)),
            Monad(inner) => Monad(change(inner, 0)),
            Ref(inner) => Ref(change(inner, 0)),
            Record(fields) => Record(fields.map(|field| change(field, 0))),
            Variant(tags) => Variant(tags.map(|tag| change(tag, 0))),
            Forall { name, bound, body } => Forall {
                name: name.clone(),
                bound: change(bound, 0),
                body: change(body, 1),
            },
            Mu { name, body } => Mu {
                name: name.clone(),
                body: change(body, 1),
            },
            Alias { alias, arguments } => Alias {
                alias: alias.clone(),
                arguments: arguments.iter().map(|a| change(a, 0)).collect(),
            },
        }
    }
}

impl Type {
    /// Visits the parts as written, each with its depth in binders. `enter` says whether to go inside.
    pub fn walk(&self, mut enter: impl FnMut(&Type, u32) -> bool) {
        let mut seen = FxHashSet::default();
        let mut waiting = vec![(self, 0)];
        while let Some((ty, depth)) = waiting.pop() {
            let is_new = ty.size() <= WORTH_REMEMBERING || seen.insert((ty.fingerprint(), depth));
            if is_new && enter(ty, depth) {
                ty.kind()
                    .for_each_child(|child, binders| waiting.push((child, depth + binders)));
            }
        }
    }

    /// Reports each index that points out of this type, as seen from outside it.
    pub fn for_each_loose(&self, mut visit: impl FnMut(u32)) {
        self.walk(|ty, depth| {
            if let Some(set) = ty.loose_set() {
                let indices = (depth..ty.loose()).filter(|index| set >> index & 1 == 1);
                indices.for_each(|index| visit(index - depth));
                return false;
            }
            if let TypeKind::Bound(index) = ty.kind()
                && *index >= depth
            {
                visit(index - depth);
            }
            ty.loose() > depth
        });
    }

    pub fn mentions_index(&self, index: u32) -> bool {
        let mut found = self.loose() == index + 1;
        if self.loose() > index + 1 {
            self.for_each_loose(|loose| found |= loose == index);
        }
        found
    }

    /// Whether `test` holds of some part as written.
    pub fn any(&self, test: impl Fn(&Type) -> bool) -> bool {
        let mut found = false;
        self.walk(|part, _| {
            found = found || test(part);
            !found
        });
        found
    }

    /// Whether a declared type or an alias with this name is written in it.
    pub fn mentions_declared(&self, name: &Name) -> bool {
        self.any(|part| match part.kind() {
            TypeKind::Base(base) => base.name == *name,
            TypeKind::Alias { alias, .. } => alias.name == *name,
            _ => false,
        })
    }
}
