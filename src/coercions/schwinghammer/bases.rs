//! The conversions between declared base types. Each is defined once, when its type is declared, so the
//! printer can tell it from whatever takes its name later.

use crate::calculus::{Term, Type, TypeKind};
use crate::languages::with_lower_initial;
use crate::support::{Name, Span};
use crate::typing::Scope;

/// Defines `catToAnimal` for `type Cat <: Animal`. If the user has taken that name, it gets a prime.
pub fn declare_base_conversions(scope: &mut Scope, base: &Type) {
    let TypeKind::Base(declared) = base.kind() else {
        return;
    };
    for parent in &declared.parents {
        let mut name = usual_name(base, parent);
        while scope
            .terms
            .get(name.as_str())
            .is_some_and(|taken| taken.origin.is_known())
        {
            name.push('\'');
        }
        let conversion = identity(name.as_str().into(), base, parent);
        scope.provide(key(base, parent), conversion.clone());
        scope.declare(name.into(), conversion, Span::NONE);
    }
}

/// The conversion that the declaration of `sub` defined.
pub fn base_conversion(scope: &Scope, sub: &Type, parent: &Type) -> Term {
    match scope.built_in(&key(sub, parent)) {
        Some(declared) => declared.clone(),
        // A lab takes over definitions from other sessions, without the declarations of their types.
        None => identity(usual_name(sub, parent).into(), sub, parent),
    }
}

/// It does nothing, so all paths commute: the equations (1).
fn identity(name: Name, sub: &Type, parent: &Type) -> Term {
    let ty = Type::arrow(sub.clone(), parent.clone());
    Term::lambda("x", sub.clone(), Term::var(0)).defined(name, ty, false)
}

fn usual_name(sub: &Type, parent: &Type) -> String {
    with_lower_initial(&format!("{sub}To{parent}"))
}

/// No program can write this name, and two types that are spelt alike have different ones.
fn key(sub: &Type, parent: &Type) -> Name {
    let [sub, parent] = [sub, parent].map(|ty| ty.unaliased().fingerprint());
    format!("{sub:?} <: {parent:?}").into()
}
