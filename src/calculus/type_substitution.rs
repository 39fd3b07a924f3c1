//! Substitution in types. Parts without the variable are shared, and shared parts are visited once.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Fingerprint, Type, TypeKind};
use crate::support::{deep, opening};

/// Below this size, doing the work again is cheaper than remembering it.
pub(super) const WORTH_REMEMBERING: u32 = 48;

struct Rewrite<'a> {
    is_unaffected: &'a dyn Fn(&Type, u32) -> bool,
    variable: &'a dyn Fn(&Type, u32) -> Type,
    done: FxHashMap<(Fingerprint, u32), Type>,
}

impl Rewrite<'_> {
    fn apply(&mut self, ty: &Type, depth: u32) -> Type {
        if (self.is_unaffected)(ty, depth) {
            return ty.clone();
        }
        if matches!(ty.kind(), TypeKind::Bound(_) | TypeKind::Free(_)) {
            return (self.variable)(ty, depth);
        }
        if let Some(known) = self.done.get(&(ty.fingerprint(), depth)) {
            return known.clone();
        }
        let kind = deep(|| {
            ty.kind()
                .map_children(|child, binders| self.apply(child, depth + binders))
        });
        let result = Type::at(ty.span(), kind);
        if ty.size() > WORTH_REMEMBERING {
            self.done.insert((ty.fingerprint(), depth), result.clone());
        }
        result
    }
}

impl Type {
    fn rewrite(
        &self,
        skip: &dyn Fn(&Type, u32) -> bool,
        variable: &dyn Fn(&Type, u32) -> Type,
    ) -> Type {
        Rewrite {
            is_unaffected: skip,
            variable,
            done: FxHashMap::default(),
        }
        .apply(self, 0)
    }

    /// Replaces each index that points more than `inside` binders out of this type. `replace` is
    /// given the index as seen from out there, and answers with a type as seen from there.
    pub fn replace_loose(&self, inside: u32, replace: &dyn Fn(u32) -> Type) -> Type {
        self.rewrite(
            &|ty, depth| ty.loose() <= inside + depth,
            &|variable, depth| {
                replace(variable.loose() - 1 - inside - depth).shifted(inside + depth)
            },
        )
    }

    /// This type, moved under `binders` more binders.
    pub fn shifted(&self, binders: u32) -> Type {
        self.rewrite(
            &|ty, depth| binders == 0 || ty.loose() <= depth,
            &|variable, _| Type::index(variable.loose() - 1 + binders),
        )
    }

    /// Takes away as many binders as there are arguments; the last argument is for the innermost.
    pub fn instantiate(&self, arguments: &[Type]) -> Type {
        self.replace_loose(0, &opening(arguments, Type::index))
    }

    /// The body of one binder, with `argument` for its variable.
    pub fn open(&self, argument: &Type) -> Type {
        self.instantiate(std::slice::from_ref(argument))
    }

    /// Turns the opened variables at `levels` back into indices; the highest becomes index 0.
    pub fn close(&self, levels: std::ops::Range<u32>) -> Type {
        self.rewrite(
            &|ty, _| ty.levels() <= levels.start,
            &|variable, depth| match levels.end.checked_sub(variable.levels()) {
                Some(index) => Type::index(depth + index),
                None => variable.clone(),
            },
        )
    }

    /// Replaces each opened variable whose level is `floor` or higher by a type without loose indices.
    pub fn replace_levels(&self, floor: u32, replace: &dyn Fn(u32) -> Type) -> Type {
        self.rewrite(&|ty, _| ty.levels() <= floor, &|variable, _| {
            replace(variable.levels() - 1)
        })
    }

    /// The outermost type former as written, with `Top` for each part.
    pub fn former(&self) -> Type {
        Type::new(self.kind().map_children(|_, _| Type::top()))
    }

    /// `A[X := mu X. A]` for `mu X. A`.
    pub fn unfolding(&self) -> Option<Type> {
        match self.shape() {
            TypeKind::Mu { body, .. } => Some(body.open(self)),
            _ => None,
        }
    }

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
}
