//! Fresh type variables, for going under a binder.

use crate::calculus::{Type, TypeKind};
use crate::support::{Name, unused_name};

/// Names only serve the reader, so a new variable is told apart from just this many others.
pub const NAMES_AVOIDED: usize = 32;

/// A variable at this level, with a name like `name` that is not among those `taken`.
pub fn fresh_variable(name: &Name, level: u32, bound: Type, taken: &[Name]) -> Type {
    Type::variable(
        &unused_name(name, level as usize, |name| taken.contains(name)),
        level,
        bound,
    )
}

/// The names of the variables and declared types that a new variable could be mistaken for.
fn names_in(sub: &Type, sup: &Type) -> Vec<Name> {
    let mut waiting = vec![sub.clone(), sup.clone()];
    let mut taken = Vec::new();
    // In a large type only so many nodes are looked at, and fewer of those without a variable.
    let mut visited = 0;
    while let Some(ty) = waiting.pop() {
        ty.walk(|part, _| {
            let name = match part.kind() {
                TypeKind::Free(variable) => Some(&variable.name),
                TypeKind::Base(base) => Some(&base.name),
                TypeKind::Alias { alias, .. } => Some(&alias.name),
                _ => None,
            };
            if let Some(name) = name
                && taken.len() < NAMES_AVOIDED
                && !taken.contains(name)
            {
                taken.push(name.clone());
                if let TypeKind::Free(variable) = part.kind() {
                    waiting.push(variable.bound.clone());
                }
            }
            visited += 1;
            let most = if part.levels() > 0 { 16 } else { 8 } * NAMES_AVOIDED;
            visited < most && taken.len() < NAMES_AVOIDED
        });
    }
    taken
}

/// What the premise of S-All or S-Amber opens each side's body with. The levels are `floor` or higher.
pub fn premise_variables(sub: &Type, sup: &Type, floor: u32) -> [Type; 2] {
    let level = sub.levels().max(sup.levels()).max(floor);
    let mut taken = names_in(sub, sup);
    match (sub.shape(), sup.shape()) {
        (_, TypeKind::Forall { name, bound, .. }) => {
            let variable = fresh_variable(name, level, bound.clone(), &taken);
            [variable.clone(), variable]
        }
        (TypeKind::Mu { name: x, .. }, TypeKind::Mu { name: y, .. }) => {
            let x = unused_name(x, level as usize + 1, |name| taken.contains(name));
            taken.push(x.clone());
            let upper = fresh_variable(y, level, Type::top(), &taken);
            [Type::variable(&x, level + 1, upper.clone()), upper]
        }
        _ => [sub.clone(), sup.clone()],
    }
}
