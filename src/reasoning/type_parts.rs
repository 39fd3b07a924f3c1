//! Searching the parts of a type, with aliases seen through. A part that is shared is looked at once.

use rustc_hash::FxHashSet;

use crate::calculus::{Type, TypeKind};

/// Whether `test` holds of `ty` or of any type inside it.
pub fn any_part(ty: &Type, test: impl Fn(&TypeKind) -> bool) -> bool {
    any_part_among(ty, |part, waiting| {
        part.for_each_child(|child, _| waiting.push(child));
        test(part)
    })
}

/// The same, but `visit` chooses where to look: it adds the parts that are to be visited next to its list.
pub fn any_part_among<'t>(
    ty: &'t Type,
    mut visit: impl FnMut(&'t TypeKind, &mut Vec<&'t Type>) -> bool,
) -> bool {
    let mut seen = FxHashSet::default();
    let mut waiting = vec![ty];
    while let Some(part) = waiting.pop() {
        if seen.insert(part.fingerprint()) && visit(part.shape(), &mut waiting) {
            return true;
        }
    }
    false
}
