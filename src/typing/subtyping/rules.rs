//! The rules of subtyping: Brunotte's Figure 6, and then those for the other types.
//!
//! Each function takes the parts of its conclusion and gives its premises. `search.rs` picks the one
//! rule that fits a goal. So S-Trans is not tried, as it adds nothing to the others, and the three rules
//! for records are used as one. `derivation.rs` writes all of those out again.

use smallvec::{SmallVec, smallvec};

use super::variables::premise_variables;
use super::{Flaw, Quantifiers, Via};
use crate::calculus::{Fields, Type, TypeKind, TypeVariable};

/// `sub <: sup`, and where in the conclusion it comes from.
pub struct Premise {
    pub sub: Type,
    pub sup: Type,
    pub via: Via,
}

/// The premises of one use of a rule. If it does not apply, they go up to the flaw.
#[derive(Default)]
pub struct Premises {
    pub found: SmallVec<[Premise; 2]>,
    pub flaw: Option<Flaw>,
}

fn below(sub: &Type, sup: &Type, via: Via) -> Premise {
    Premise {
        sub: sub.clone(),
        sup: sup.clone(),
        via,
    }
}

fn given(found: SmallVec<[Premise; 2]>) -> Premises {
    Premises { found, flaw: None }
}

// Figure 6.

/// ```text
/// ────── S-Refl
/// A <: A
/// ```
pub fn refl(a: &Type, b: &Type) -> bool {
    a.unaliased() == b.unaliased()
}

/// ```text
/// ──────── S-Top
/// A <: Top
/// ```
pub fn top(b: &Type) -> bool {
    matches!(b.shape(), TypeKind::Top)
}

/// ```text
/// B1 <: A1    A2 <: B2
/// ──────────────────── S-Arrow
/// A1 -> A2 <: B1 -> B2
/// ```
fn arrow(a1: &Type, a2: &Type, b1: &Type, b2: &Type) -> Premises {
    given(smallvec![
        below(b1, a1, Via::Argument),
        below(a2, b2, Via::Result)
    ])
}

/// ```text
/// each label l of the right is one of the left    Al <: Bl
/// ──────────────────────────────────────────────────────── S-RcdPerm, S-RcdWidth, S-RcdDepth
///                {..., l: Al, ...} <: {l: Bl, ...}
/// ```
fn record(left: &Fields<Type>, right: &Fields<Type>) -> Premises {
    let mut found = SmallVec::new();
    for (l, b) in right.iter() {
        let Some(a) = left.find(l) else {
            return Premises {
                found,
                flaw: Some(Flaw::MissingField(l.clone())),
            };
        };
        found.push(below(a, b, Via::Field(l.clone())));
    }
    given(found)
}

/// ```text
///   A <: B
/// ────────── S-Mon
/// T A <: T B
/// ```
fn monad(a: &Type, b: &Type) -> Premises {
    given(smallvec![below(a, b, Via::Computation)])
}

// Beyond the thesis. The order on base types, S-Base, is in `bases.rs`.

/// ```text
/// ──────── S-Bot
/// Bot <: B
/// ```
pub fn bot(a: &Type) -> bool {
    matches!(a.shape(), TypeKind::Bot)
}

/// ```text
/// each tag L of the left is one of the right    AL <: BL
/// ────────────────────────────────────────────────────── S-Variant
///            <L: AL | ...> <: <... | L: BL | ...>
/// ```
fn variant(left: &Fields<Type>, right: &Fields<Type>) -> Premises {
    let mut found = SmallVec::new();
    for (l, a) in left.iter() {
        let Some(b) = right.find(l) else {
            return Premises {
                found,
                flaw: Some(Flaw::ExtraTag(l.clone())),
            };
        };
        found.push(below(a, b, Via::Tag(l.clone())));
    }
    given(found)
}

/// ```text
/// A <: B    B <: A
/// ──────────────── S-Ref
///  Ref A <: Ref B
/// ```
fn reference(a: &Type, b: &Type) -> Premises {
    given(smallvec![
        below(a, b, Via::Contents { reversed: false }),
        below(b, a, Via::Contents { reversed: true })
    ])
}

/// ```text
/// X <: A is assumed    A <: B
/// ─────────────────────────── S-TVar, and then S-Trans
///           X <: B
/// ```
pub fn variable(x: &TypeVariable, b: &Type) -> Premises {
    given(smallvec![below(
        &x.bound,
        b,
        Via::Promotion(x.name.clone())
    )])
}

/// ```text
/// B1 <: A1    X <: B1 ⊢ A2 <: B2
/// ────────────────────────────────────────── S-All. The kernel rule also has A1 <: B1.
/// forall X <: A1. A2 <: forall X <: B1. B2
/// ```
fn forall(x: &Type, [a1, a2]: [&Type; 2], [b1, b2]: [&Type; 2], rule: Quantifiers) -> Premises {
    let mut found = SmallVec::new();
    found.push(below(b1, a1, Via::Bound { reversed: true }));
    if rule == Quantifiers::Kernel {
        found.push(below(a1, b1, Via::Bound { reversed: false }));
    }
    found.push(below(&a2.open(x), &b2.open(x), Via::Body));
    given(found)
}

/// ```text
///   X <: Y ⊢ A <: B
/// ────────────────── S-Amber, under `recursion iso`
/// mu X. A <: mu Y. B
/// ```
fn amber(x: &Type, a: &Type, y: &Type, b: &Type) -> Premises {
    given(smallvec![below(&a.open(x), &b.open(y), Via::Body)])
}

/// Brandt's two rules, under `recursion equi`. The search unfolds one side, and gives both here.
///
/// ```text
/// A[X := mu X. A] <: B            A <: B[X := mu X. B]
/// ──────────────────── Unfold     ──────────────────── Fold
///     mu X. A <: B                    A <: mu X. B
/// ```
pub fn unfolded(a: &Type, b: &Type) -> Premises {
    given(smallvec![below(a, b, Via::Unfolding)])
}

/// The rule for the type former that both sides share. A variable that it opens has a level of `floor` or more.
pub fn by_former(sub: &Type, sup: &Type, quantifiers: Quantifiers, floor: u32) -> Premises {
    use TypeKind::*;
    match (sub.shape(), sup.shape()) {
        (Arrow(a1, a2), Arrow(b1, b2)) => arrow(a1, a2, b1, b2),
        (Record(left), Record(right)) => record(left, right),
        (Monad(a), Monad(b)) => monad(a, b),
        (Variant(left), Variant(right)) => variant(left, right),
        (Ref(a), Ref(b)) => reference(a, b),
        (
            Forall {
                bound: a1,
                body: a2,
                ..
            },
            Forall {
                bound: b1,
                body: b2,
                ..
            },
        ) => {
            let [x, _] = premise_variables(sub, sup, floor);
            forall(&x, [a1, a2], [b1, b2], quantifiers)
        }
        (Mu { body: a, .. }, Mu { body: b, .. }) => {
            let [x, y] = premise_variables(sub, sup, floor);
            amber(&x, a, &y, b)
        }
        _ => Premises::refused(Flaw::Unrelated),
    }
}

impl Premises {
    pub fn refused(flaw: Flaw) -> Premises {
        Premises {
            found: SmallVec::new(),
            flaw: Some(flaw),
        }
    }
}
