//! Which types of the core are translations of object types.

use rustc_hash::FxHashMap;

use crate::calculus::{Fingerprint, Type, TypeKind};
use crate::languages::find_part;
use crate::support::deep;

/// The type at which a name of the core can be used: it is a value or a computation of an object type.
pub fn imported(core_type: &Type) -> Option<&Type> {
    let ty = core_type.result().unwrap_or(core_type);
    foreign_part(ty).is_none().then_some(ty)
}

/// What to call the part of `ty` that the object calculus lacks, if it has one.
pub fn foreign_part(ty: &Type) -> Option<&'static str> {
    let found = find_part(ty, |part, inside| match part {
        TypeKind::Record(members) => members.items.iter().any(|member| match member.kind() {
            TypeKind::Ref(ty) | TypeKind::Monad(ty) => {
                inside.push(ty.clone());
                false
            }
            _ => true,
        }),
        other => !matches!(
            other,
            TypeKind::Primitive(_) | TypeKind::Base(_) | TypeKind::Top | TypeKind::Bound(_)
        ),
    });
    found.map(|_| "a type other than an object type, `Int`, `Float`, `Bool`, `String` or `Top`")
}

/// Members that do not agree join to `Top`, and are dropped. If they meet in `Bot`, so do the objects.
pub fn tidy(ty: &Type) -> Type {
    fn tidied(ty: &Type, done: &mut FxHashMap<Fingerprint, Type>) -> Type {
        let TypeKind::Record(members) = ty.kind() else {
            return ty.clone();
        };
        if let Some(known) = done.get(&ty.fingerprint()) {
            return known.clone();
        }
        let mut kept = Vec::new();
        for (label, member) in members.iter() {
            match member.kind() {
                TypeKind::Monad(result) => {
                    kept.push((label.clone(), Type::monad(deep(|| tidied(result, done)))))
                }
                TypeKind::Ref(_) => kept.push((label.clone(), member.clone())),
                TypeKind::Bot => return Type::bot(),
                _ => {}
            }
        }
        done.entry(ty.fingerprint())
            .or_insert(Type::new(TypeKind::Record(kept.into_iter().collect())))
            .clone()
    }
    tidied(ty, &mut FxHashMap::default())
}
