//! What a `term` answer must do `without`, and what it must be `using`.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::calculus::{Alias, Kind, Term, Type, TypeKind};
use crate::session::State;
use crate::support::Meter;
use crate::typing::TypeName;

/// In `without`, this stands for all recursion, also that of the prelude.
pub(super) const ANY_RECURSION: &str = "rec";

/// Says which restriction the answer breaks. `given` has the lab's own names.
pub(super) fn check(
    answer: &Term,
    without: &[String],
    using: &[String],
    given: &State,
) -> Result<(), String> {
    for name in without {
        if name == ANY_RECURSION {
            if let Some(culprit) = recursion_in(answer, given, true) {
                return Err(format!(
                    "expected a definition without any recursion, but this one has {culprit}"
                ));
            }
            continue;
        }
        let banned = named(name, given)?;
        if banned.is_fix() {
            if let Some(culprit) = recursion_in(answer, given, false) {
                return Err(format!(
                    "expected a definition without `{name}`, but this one has {culprit}"
                ));
            }
        } else if mentions(answer, banned) {
            return Err(format!(
                "expected a definition without `{name}`, but this one uses it"
            ));
        }
    }
    for name in using {
        if !mentions(answer, named(name, given)?) {
            return Err(format!(
                "expected a definition that uses `{name}`, but this one does not"
            ));
        }
    }
    Ok(())
}

pub(super) fn named<'s>(name: &str, given: &'s State) -> Result<&'s Term, String> {
    match given.scope.terms.get(name) {
        Some(declared) => Ok(declared.item()),
        None => Err(format!(
            "the lab restricts the use of `{name}`, which is not defined"
        )),
    }
}

fn is_same_name(left: &Term, right: &Term) -> bool {
    left.global_name().is_some() && left.kind().outline() == right.kind().outline()
}

/// Looks through definitions.
fn mentions(answer: &Term, name: &Term) -> bool {
    let mut found = false;
    answer.walk_with_definitions(|part| {
        found |= is_same_name(part, name);
        !found
    });
    found
}

/// How the answer recurs, if it does. What the lab and the prelude define counts only `with_given`.
fn recursion_in(answer: &Term, given: &State, with_given: bool) -> Option<String> {
    let is_given = |part: &Term| {
        let declared = part
            .global_name()
            .and_then(|name| given.scope.terms.get(name));
        declared.is_some_and(|declared| is_same_name(part, declared.item()))
    };
    let mut culprit = None;
    answer.walk_with_definitions(|part| {
        let found = match part.kind() {
            _ if culprit.is_some() => return false,
            Kind::Defined(_) if !with_given && is_given(part) => return false,
            Kind::Defined(definition) if definition.recursion.is_some() => {
                format!("the recursive function `{}`", definition.name)
            }
            Kind::Rec(_) => "a `let rec`".into(),
            _ if part.is_fix() => "a `fix` or a `let rec`".into(),
            kind if kind
                .annotation()
                .is_some_and(|ty| allows_self_application(ty, given)) =>
            {
                "a `mu` type that lets a function be applied to itself".into()
            }
            _ => return true,
        };
        culprit = Some(found);
        false
    });
    culprit
}

/// Whether a type lets a function be applied to itself, which is recursion without `fix`.
fn allows_self_application(ty: &Type, given: &State) -> bool {
    let meter = Meter::default();
    let mut found = false;
    let mut waiting = vec![ty.clone()];
    let mut seen = FxHashSet::default();
    let is_given = |alias: &Rc<Alias>| match given.scope.type_name(&alias.name) {
        Some(TypeName::Alias(declared)) => Rc::ptr_eq(declared, alias),
        _ => false,
    };
    while let Some(ty) = waiting.pop() {
        ty.walk(|part, _| {
            match part.kind() {
                TypeKind::Mu { body, .. } => {
                    found |= given.subtyping(&meter).recurs_negatively(body)
                }
                TypeKind::Alias { alias, .. } if is_given(alias) => {}
                TypeKind::Alias { alias, .. } if seen.insert(Rc::as_ptr(alias)) => {
                    waiting.push(alias.body.clone())
                }
                _ => {}
            }
            !found
        });
    }
    found
}
