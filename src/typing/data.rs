//! Which types are data, which have values, and which are pointed.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::calculus::{Type, TypeKind};
use crate::support::{Halt, Meter, deep};

/// The part of `ty` that keeps it from being data, if there is one.
///
/// Data are the built-in base types, `Bot`, records and variants of data, and a `mu` over data whose every
/// cycle passes through a variant. Such a value is finite, and can be compared and displayed.
pub fn non_data_part(ty: &Type, meter: &Meter) -> Result<Option<Type>, Halt> {
    let mut seen = FxHashSet::default();
    // Each part comes with the number of `mu`s around it that no variant has come after.
    let mut waiting = vec![(ty, 0)];
    while let Some((part, unguarded)) = waiting.pop() {
        meter.tick()?;
        match part.shape() {
            _ if !seen.insert((part.fingerprint(), unguarded)) => {}
            TypeKind::Primitive(_) | TypeKind::Bot | TypeKind::Gap(_) => {}
            TypeKind::Record(fields) => {
                waiting.extend(fields.items.iter().rev().map(|field| (field, unguarded)))
            }
            TypeKind::Variant(tags) => {
                waiting.extend(tags.items.iter().rev().map(|payload| (payload, 0)))
            }
            TypeKind::Mu { body, .. } => waiting.push((body, unguarded + 1)),
            TypeKind::Bound(index) if *index >= unguarded => {}
            _ if part.loose() == 0 => return Ok(Some(part.clone())),
            // A part that mentions the variable of a `mu` cannot be shown alone.
            _ => return Ok(Some(ty.clone())),
        }
    }
    Ok(None)
}

/// Whether data are compared and displayed alike at the type `narrow` and at its supertype `wide`.
pub fn shows_the_same(narrow: &Type, wide: &Type, meter: &Meter) -> bool {
    let mut seen = FxHashSet::default();
    let mut waiting = vec![(narrow.clone(), wide.clone())];
    while let Some((narrow, wide)) = waiting.pop() {
        if narrow == wide
            || !seen.insert((narrow.fingerprint(), wide.fingerprint()))
            || meter.tick().is_err()
        {
            continue;
        }
        match (narrow.shape(), wide.shape()) {
            (TypeKind::Bot | TypeKind::Gap(_), _) => {}
            (TypeKind::Mu { body, .. }, TypeKind::Mu { body: other, .. }) => {
                waiting.push((body.open(&narrow), other.open(&wide)))
            }
            (TypeKind::Mu { body, .. }, _) => waiting.push((body.open(&narrow), wide.clone())),
            // At a `mu` type a list is displayed in brackets.
            (TypeKind::Variant(tags), TypeKind::Mu { .. })
                if tags.get("Nil").or(tags.get("Cons")).is_some() =>
            {
                return false;
            }
            (_, TypeKind::Mu { body, .. }) => waiting.push((narrow.clone(), body.open(&wide))),
            (TypeKind::Record(ours), TypeKind::Record(theirs))
                if ours.names() == theirs.names() =>
            {
                waiting.extend(ours.items.iter().cloned().zip(theirs.items.iter().cloned()));
            }
            (TypeKind::Variant(ours), TypeKind::Variant(theirs)) => {
                waiting.extend(ours.iter().filter_map(|(tag, payload)| {
                    Some((payload.clone(), theirs.find(tag)?.clone()))
                }));
            }
            (TypeKind::Primitive(ours), TypeKind::Primitive(theirs)) if ours == theirs => {}
            _ => return false,
        }
    }
    true
}

/// Whether a type may have a value. It has none if each way of building one needs a `Bot`.
pub fn is_inhabited(ty: &Type, meter: &Meter) -> Result<bool, Halt> {
    inhabited(ty, &mut FxHashMap::default(), meter)
}

fn inhabited(ty: &Type, known: &mut FxHashMap<Type, bool>, meter: &Meter) -> Result<bool, Halt> {
    meter.tick()?;
    if let Some(answer) = known.get(ty) {
        return Ok(*answer);
    }
    // Whether some part gives this answer.
    let mut any_is = |parts: &[Type], answer: bool| -> Result<bool, Halt> {
        for part in parts {
            if deep(|| inhabited(part, known, meter))? == answer {
                return Ok(true);
            }
        }
        Ok(false)
    };
    let answer = match ty.shape() {
        TypeKind::Bot => false,
        TypeKind::Free(variable) => any_is(std::slice::from_ref(&variable.bound), true)?,
        TypeKind::Record(fields) => !any_is(&fields.items, false)?,
        TypeKind::Variant(tags) => any_is(&tags.items, true)?,
        // The smallest value of a `mu` type holds no other, unless `fix` makes it.
        TypeKind::Mu { body, .. } => {
            any_is(&[body.open(&Type::bot())], true)? || unpointed_part(ty, meter)?.is_none()
        }
        _ => true,
    };
    known.insert(ty.clone(), answer);
    Ok(answer)
}

/// The part of `ty` that keeps it from being pointed (Schwinghammer, section 5), if there is one.
pub fn unpointed_part(ty: &Type, meter: &Meter) -> Result<Option<Type>, Halt> {
    let mut seen = FxHashSet::default();
    let mut waiting = vec![ty.clone()];
    while let Some(ty) = waiting.pop() {
        meter.tick()?;
        match ty.shape() {
            _ if !seen.insert(ty.fingerprint()) => {}
            TypeKind::Monad(_) | TypeKind::Gap(_) => {}
            TypeKind::Arrow(_, result) => waiting.push(result.clone()),
            TypeKind::Record(fields) => waiting.extend(fields.items.iter().rev().cloned()),
            TypeKind::Forall { name, body, .. } => {
                waiting.push(body.open(&Type::variable(name, 0, Type::top())))
            }
            TypeKind::Mu { body, .. } => waiting.push(body.open(&Type::monad(Type::top()))),
            _ => return Ok(Some(ty)),
        }
    }
    Ok(None)
}
