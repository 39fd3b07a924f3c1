//! Substitution in types. Parts without the variable are shared, and shared parts are visited once.

use std::cell::RefCell;
use std::hash::Hash;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Fingerprint, Type, TypeKind};
use crate::support::{deep, opening};

/// Below this size, doing the work again is cheaper than remembering it.
pub(super) const WORTH_REMEMBERING: u32 = 48;

/// What one substitution has made of the large parts that it met, each at a depth in binders.
type Done = FxHashMap<(Fingerprint, u32), Type>;

/// One pass over a type. Both functions are given a part, and the number of binders above it.
struct Rewrite<'a> {
    is_unaffected: &'a dyn Fn(&Type, u32) -> bool,
    variable: &'a dyn Fn(&Type, u32) -> Type,
    done: &'a mut Done,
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

/// Substitutions that remember their work from one use to the next. In a chain of polymorphic `let`s each type
/// holds the one before it and meets the same substitutions, so only its new part is visited.
#[derive(Default)]
pub struct Substitutions(RefCell<Remembered>);

#[derive(Default)]
struct Remembered {
    by_substitution: FxHashMap<Fingerprint, Done>,
    results: usize,
}

impl Substitutions {
    /// Work is kept only for types above this size, and only so much of it.
    const LARGE: u32 = 256;
    const MOST_RESULTS: usize = 1 << 19;

    /// As [`Type::instantiate`]. `scope` has the opened variables that the types may mention.
    pub fn instantiate(&self, ty: &Type, arguments: &[Type], scope: &[Type]) -> Type {
        if ty.loose() == 0 {
            return ty.clone();
        }
        let key = ("instantiate", arguments);
        self.remembering(ty, key, [arguments, scope], |done| {
            ty.replace_loose_with(0, &opening(arguments, Type::index), done)
        })
    }

    /// As [`Type::close`]. `scope` has the opened variables that may be left.
    pub fn close(&self, ty: &Type, levels: Range<u32>, scope: &[Type]) -> Type {
        if ty.levels() <= levels.start {
            return ty.clone();
        }
        let key = ("close", levels.clone());
        self.remembering(ty, key, [&[], scope], |done| ty.close_with(levels, done))
    }

    fn remembering(
        &self,
        ty: &Type,
        substitution: impl Hash,
        variables: [&[Type]; 2],
        substitute: impl FnOnce(&mut Done) -> Type,
    ) -> Type {
        if ty.size() <= Self::LARGE {
            return substitute(&mut Done::default());
        }
        let key = Fingerprint::of(|hasher| {
            substitution.hash(hasher);
            // A type's fingerprint does not tell the names of its variables.
            for variable in variables.into_iter().flatten() {
                if let TypeKind::Free(variable) = variable.kind() {
                    variable.name.hash(hasher);
                }
            }
        });
        let mut remembered = self.0.borrow_mut();
        if remembered.results > Self::MOST_RESULTS {
            *remembered = Remembered::default();
        }
        let done = remembered.by_substitution.entry(key).or_default();
        let before = done.len();
        let result = substitute(done);
        remembered.results += done.len() - before;
        result
    }
}

impl Type {
    fn rewrite(
        &self,
        is_unaffected: &dyn Fn(&Type, u32) -> bool,
        variable: &dyn Fn(&Type, u32) -> Type,
        done: &mut Done,
    ) -> Type {
        Rewrite {
            is_unaffected,
            variable,
            done,
        }
        .apply(self, 0)
    }

    /// Replaces each index that points more than `inside` binders out of this type. `replace` is
    /// given the index as seen from out there, and answers with a type as seen from there.
    pub fn replace_loose(&self, inside: u32, replace: &dyn Fn(u32) -> Type) -> Type {
        self.replace_loose_with(inside, replace, &mut Done::default())
    }

    fn replace_loose_with(
        &self,
        inside: u32,
        replace: &dyn Fn(u32) -> Type,
        done: &mut Done,
    ) -> Type {
        self.rewrite(
            &|ty, depth| ty.loose() <= inside + depth,
            &|variable, depth| {
                replace(variable.loose() - 1 - inside - depth).shifted(inside + depth)
            },
            done,
        )
    }

    /// This type, moved under `binders` more binders.
    pub fn shifted(&self, binders: u32) -> Type {
        self.rewrite(
            &|ty, depth| binders == 0 || ty.loose() <= depth,
            &|variable, _| Type::index(variable.loose() - 1 + binders),
            &mut Done::default(),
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
    pub fn close(&self, levels: Range<u32>) -> Type {
        self.close_with(levels, &mut Done::default())
    }

    fn close_with(&self, levels: Range<u32>, done: &mut Done) -> Type {
        self.rewrite(
            &|ty, _| ty.levels() <= levels.start,
            &|variable, depth| match levels.end.checked_sub(variable.levels()) {
                Some(index) => Type::index(depth + index),
                None => variable.clone(),
            },
            done,
        )
    }

    /// Replaces each opened variable whose level is `floor` or higher by a type without loose indices.
    pub fn replace_levels(&self, floor: u32, replace: &dyn Fn(u32) -> Type) -> Type {
        self.rewrite(
            &|ty, _| ty.levels() <= floor,
            &|variable, _| replace(variable.levels() - 1),
            &mut Done::default(),
        )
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

    /// This type, unfolded until it does not begin with a `mu`.
    pub fn fully_unfolded(&self) -> Type {
        let mut ty = self.clone();
        while let Some(unfolding) = ty.unfolding() {
            ty = unfolding;
        }
        ty
    }
}
