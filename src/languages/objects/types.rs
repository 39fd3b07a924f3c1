//! Which types of the core are translations of object types.

use rustc_hash::FxHashMap;

use crate::calculus::{Fingerprint, Type, TypeKind};
use crate::reasoning::any_part_among;
use crate::support::deep;

/// The type at which a name of the core can be used: it is a value or a computation of an object type.
pub fn imported(core_type: &Type) -> Option<&Type> {
    let ty = core_type.result().unwrap_or(core_type);
    foreign_part(ty).is_none().then_some(ty)
}

/// What to call the part of `ty` that the object calculus lacks, if it has one.
pub fn foreign_part(ty: &Type) -> Option<&'static str> {
    let has_foreign_part = any_part_among(ty, |part, waiting| match part {
        TypeKind::Record(members) => {
            for member in &members.items {
                match member.kind() {
                    TypeKind::Ref(inner) | TypeKind::Monad(inner) => waiting.push(inner),
                    _ => return true,
                }
            }
            false
        }
        TypeKind::Primitive(_) | TypeKind::Base(_) | TypeKind::Top | TypeKind::Bound(_) => false,
        _ => true,
    });
    has_foreign_part
        .then_some("a type other than an object type, `Int`, `Float`, `Bool`, `String` or `Top`")
}

/// Makes an object type of a join or a meet that the core found. A member that has joined to `Top` is dropped,
/// and if one has met in `Bot`, so does the whole object.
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
