//! Translations out of the core, which say what a use of subsumption does. Each works on the
//! derivations that the checker gives.

pub mod brandt;
pub mod crary;
mod error;
mod images;
pub mod schwinghammer;

use std::rc::Rc;

pub use error::{CoercionError, Construct};

use crate::calculus::{Arm, Defined, Fields, Kind, Recursion, Term, Type, TypeKind, Written};
use crate::languages::Core;
use crate::typing::Derivation;

type Translated<T> = Result<T, CoercionError>;

/// The checker's derivation of `term : ty`, with T-Sub.
fn weak_derivation(core: Core, term: &Term, ty: &Type) -> Translated<Rc<Derivation>> {
    let mut checker = core.checker().in_detail();
    let tree = checker
        .tree(&with_simple_patterns(core, term)?, Some(ty))
        .into_result()?;
    Ok(tree.derivation(true, &mut checker.subtyping)?)
}

/// The papers have rules for a `case` on one tag alone, so nested patterns and the notation of monads are spelt out first.
fn with_simple_patterns(core: Core, term: &Term) -> Translated<Term> {
    if term.any(|part| matches!(part.kind(), Kind::Handle(_))) {
        return Err(CoercionError::Outside(Construct::Handler, term.span()));
    }
    let is_nested = |part: &Term| match part.kind() {
        Kind::Case(_, arms) => !arms.iter().all(Arm::is_simple),
        form => matches!(form, Kind::InMonad(_)),
    };
    Ok(if term.any(is_nested) {
        core.checker().expanding_patterns().type_of(term)?.term
    } else {
        term.clone()
    })
}

fn fixed_point(core: Core, ty: Type, function: Term) -> Term {
    core.scope
        .built_in("fix")
        .expect("every scope has it")
        .clone()
        .instance(ty, Written::Explicit)
        .apply(function)
}

/// The term that a definition stands for.
fn definiens(core: Core, definition: &Defined) -> Term {
    let ty = definition.ty.clone();
    let body = definition.body.clone();
    match (definition.recursion, definition.group()) {
        (None, _) => body,
        (Some(Recursion::Fix), [_]) => fixed_point(
            core,
            ty.clone(),
            Term::lambda(definition.name.clone(), ty, body),
        ),
        _ => definition.as_group().into(),
    }
}

/// The fields of a record type, or the tags of a variant type.
fn labelled(ty: &Type) -> &Fields<Type> {
    match ty.shape() {
        TypeKind::Record(fields) | TypeKind::Variant(fields) => fields,
        _ => unreachable!("the rule is for records or variants"),
    }
}

/// One use of the rule for a type former: its two types, and something for each premise.
type Step<'a, P> = (&'a Type, &'a Type, &'a [P]);

/// Composes a step for `a <: b` with one for `c <: d`, where `b` and `c` are the same type. For each premise of
/// `a <: d`, it gives the two parts that follow each other there. In a contravariant place they change order.
fn composed_premises<P: Clone>((a, b, first): Step<P>, (c, d, second): Step<P>) -> Vec<[P; 2]> {
    let onward = |at: usize| [first[at].clone(), second[at].clone()];
    let backward = |at: usize| [second[at].clone(), first[at].clone()];
    let by_label = |parts: &[P], ty: &Type, label: &str| {
        let position = labelled(ty).labels.position(label);
        parts[position.expect("the steps meet at one type")].clone()
    };
    match a.shape() {
        TypeKind::Arrow(..) => vec![backward(0), onward(1)],
        TypeKind::Ref(_) => vec![onward(0), backward(1)],
        // There is a premise for each field of the supertype, and for each tag of the subtype.
        TypeKind::Record(_) => {
            let fields = labelled(d).names().iter().zip(second);
            fields
                .map(|(label, part)| [by_label(first, b, label), part.clone()])
                .collect()
        }
        TypeKind::Variant(tags) => {
            let tags = tags.names().iter().zip(first);
            tags.map(|(tag, part)| [part.clone(), by_label(second, c, tag)])
                .collect()
        }
        _ => vec![onward(0)],
    }
}
