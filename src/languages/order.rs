//! Call by value and call by name, and what Brunotte's Table 1 makes of types under each.

use rustc_hash::FxHashMap;

use crate::calculus::{Fingerprint, Term, Type, TypeKind};
use crate::reasoning::any_part;
use crate::support::deep;
use crate::syntax::Language;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Order {
    ByValue,
    ByName,
}

use Order::{ByName, ByValue};

impl Order {
    pub fn of(language: Language) -> Option<Order> {
        match language {
            Language::ByValue => Some(ByValue),
            Language::ByName => Some(ByName),
            _ => None,
        }
    }

    pub fn other(self) -> Order {
        if self == ByValue { ByName } else { ByValue }
    }

    /// Table 1's `A*`. A term of type `A` is translated to one of type `T A*`.
    pub fn ty(self, ty: &Type) -> Type {
        self.shared_type(ty, &mut FxHashMap::default())
    }

    fn shared_type(self, ty: &Type, done: &mut FxHashMap<Fingerprint, Type>) -> Type {
        if let Some(known) = done.get(&ty.fingerprint()) {
            return known.clone();
        }
        let mut part = |part: &Type| deep(|| self.shared_type(part, done));
        let translated = match ty.shape() {
            TypeKind::Arrow(from, to) => {
                Type::arrow(self.passed(part(from)), Type::monad(part(to)))
            }
            TypeKind::Forall { name, bound, body } => {
                Type::forall(name.clone(), part(bound), Type::monad(part(body)))
            }
            data @ (TypeKind::Record(_) | TypeKind::Variant(_)) => {
                Type::new(data.map_children(|item, _| self.passed(part(item))))
            }
            other => Type::new(other.map_children(|item, _| part(item))),
        };
        let translated = if translated == *ty.unaliased() {
            ty.clone()
        } else {
            translated
        };
        done.entry(ty.fingerprint()).or_insert(translated).clone()
    }

    /// The type of what a variable, a field or a tag holds.
    pub fn passed(self, ty: Type) -> Type {
        if self == ByName { Type::monad(ty) } else { ty }
    }

    /// Whether the values of a type are the same in the core as under this order.
    pub fn keeps(self, ty: &Type) -> bool {
        !mentions_monad(ty) && self.ty(ty) == *ty
    }

    /// Whether they are the same but for the computations that call by name puts into records and tags.
    fn can_convert(self, ty: &Type) -> bool {
        !any_part(ty, |part| match part {
            TypeKind::Ref(contents) => !self.keeps(contents),
            TypeKind::Arrow(..) | TypeKind::Forall { .. } | TypeKind::Monad(_) => true,
            _ => false,
        })
    }

    /// The type that a name of the core has in direct style: its own without `T`. There is none unless a call
    /// can adapt the arguments and the result.
    pub fn direct_type(self, core_type: &Type) -> Option<Type> {
        let kept = |ty: &Type| self.keeps(ty).then(|| ty.clone());
        let converted = |ty: &Type| self.can_convert(ty).then(|| ty.clone());
        let rest = |rest| deep(|| self.direct_type(rest));
        match core_type.shape() {
            TypeKind::Forall { name, bound, body } => {
                Some(Type::forall(name.clone(), kept(bound)?, rest(body)?))
            }
            TypeKind::Arrow(from, to) => {
                let from = match from.shape() {
                    TypeKind::Monad(result) => kept(result),
                    TypeKind::Arrow(..) => self.direct_callback(from),
                    _ => converted(from),
                };
                Some(Type::arrow(from?, rest(to)?))
            }
            _ => converted(core_type.result().unwrap_or(core_type)),
        }
    }

    /// The same for what a function of the core is given, or gives to a function that it is given.
    fn direct_callback(self, ty: &Type) -> Option<Type> {
        let kept = |ty: &Type| self.keeps(ty).then(|| ty.clone());
        let TypeKind::Arrow(from, to) = ty.shape() else {
            return kept(ty);
        };
        let from = if self == ByValue {
            deep(|| self.direct_callback(from))
        } else {
            kept(from)
        };
        Some(Type::arrow(from?, kept(to.result()?)?))
    }
}

pub fn mentions_monad(ty: &Type) -> bool {
    any_part(ty, |part| matches!(part, TypeKind::Monad(_)))
}

/// How many arguments of either sort a global of the core takes.
pub fn arity(global: &Term) -> usize {
    let Some(whole) = global.global_type() else {
        return 0;
    };
    let mut ty = &whole;
    let mut count = 0;
    while let TypeKind::Arrow(_, rest) | TypeKind::Forall { body: rest, .. } = ty.shape() {
        ty = rest;
        count += 1;
    }
    count
}
