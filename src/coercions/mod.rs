//! Translations out of the core, which say what a use of subsumption does. Each works on the
//! derivations that the checker gives.

pub mod brandt;
pub mod crary;
mod images;
pub mod schwinghammer;

use std::rc::Rc;

use crate::calculus::{Defined, Fields, Kind, Recursion, Term, Type, TypeKind, Written};
use crate::languages::Core;
use crate::support::{Halt, Span};
use crate::typing::{Derivation, Stop, TypeError};

/// Why a term, a subtyping or a written coercion has no translation.
pub enum CoercionError {
    Type(TypeError),
    /// A construct that the translation does not cover.
    Outside(Construct, Span),
    /// A coercion that someone wrote does not lead from the first type to the second.
    Misfit(Span, Type, Type),
    /// Nothing says what the type after this coercion is.
    UnknownMiddle(Span),
    /// What a coercion variable stands for must act on a type former.
    Unguarded(Span),
    /// A translation failed the target's checker, which a theorem rules out.
    IllTyped(&'static str),
}

/// What a translation may not cover.
#[derive(Clone, Copy)]
pub enum Construct {
    /// Between `Ref` types whose contents are equivalent, but not the same.
    CellConversion,
    Location,
    /// `Top` has been put for a variable that is a bound, where no conversion can reach.
    TopAsBound,
    /// A recursive conversion that would call itself at another type.
    PolymorphicRecursion,
    /// A subtyping that needs Brandt's hypotheses, where the Amber rule does not give it.
    EquiRecursion,
    /// A conversion would stand between a structural call and the part that it passes.
    ConvertedRecursion,
    /// A `let rec` that is mutual or structural.
    LocalRecursion,
    /// `try t catch {...}`
    Handler,
}

type Translated<T> = Result<T, CoercionError>;

impl From<TypeError> for CoercionError {
    fn from(error: TypeError) -> Self {
        CoercionError::Type(error)
    }
}

impl From<Stop> for CoercionError {
    fn from(stop: Stop) -> Self {
        CoercionError::Type(stop.into())
    }
}

impl From<Halt> for CoercionError {
    fn from(halt: Halt) -> Self {
        CoercionError::Type(halt.into())
    }
}

impl CoercionError {
    /// A construct that has no place yet gets this one.
    fn within(self, span: Span) -> Self {
        match self {
            CoercionError::Outside(construct, place) if !place.is_known() => {
                CoercionError::Outside(construct, span)
            }
            other => other,
        }
    }
}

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
        Kind::Case(_, arms) => !arms.iter().all(crate::calculus::Arm::is_simple),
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

/// For two such steps in a row: the two parts that follow each other in each premise of the whole.
fn composed_premises<P: Clone>((a, b, first): Step<P>, (c, d, second): Step<P>) -> Vec<[P; 2]> {
    let onward = |at: usize| [first[at].clone(), second[at].clone()];
    let backward = |at: usize| [second[at].clone(), first[at].clone()];
    let by_label = |parts: &[P], ty: &Type, label: &str| {
        parts[labelled(ty)
            .labels
            .position(label)
            .expect("the steps meet at one type")]
        .clone()
    };
    match a.shape() {
        TypeKind::Arrow(..) => vec![backward(0), onward(1)],
        TypeKind::Ref(_) => vec![onward(0), backward(1)],
        TypeKind::Record(_) => labelled(d)
            .names()
            .iter()
            .zip(second)
            .map(|(label, last)| [by_label(first, b, label), last.clone()])
            .collect(),
        TypeKind::Variant(tags) => tags
            .names()
            .iter()
            .zip(first)
            .map(|(tag, first_payload)| [first_payload.clone(), by_label(second, c, tag)])
            .collect(),
        _ => vec![onward(0)],
    }
}
