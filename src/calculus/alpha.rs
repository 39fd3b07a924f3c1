//! When two types, or two terms, are the same up to the names of bound variables.

use std::hash::Hash;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Fingerprint, Kind, Term, Type, TypeKind, Written};
use crate::support::{Halt, Meter, deep};

/// The same type but for aliases and the order of fields and tags. Nothing is unfolded.
pub fn same_type(left: &Type, right: &Type, meter: &Meter) -> Result<bool, Halt> {
    Differences::default().same_type(left, right, meter)
}

/// The pairs of types that are known not to be the same.
#[derive(Default)]
pub struct Differences(FxHashSet<(Fingerprint, Fingerprint)>);

impl Differences {
    /// As [`same_type`]. Each pair on the way to a difference is remembered, so asking again about the parts
    /// of two types costs nothing more.
    pub fn same_type(&mut self, left: &Type, right: &Type, meter: &Meter) -> Result<bool, Halt> {
        let mut seen = FxHashSet::default();
        let mut path = Vec::new();
        let mut waiting = vec![(left, right, 0)];
        while let Some((left, right, depth)) = waiting.pop() {
            let left = left.unaliased();
            let right = right.unaliased();
            let pair = (left.fingerprint(), right.fingerprint());
            if left == right || !seen.insert(pair) {
                continue;
            }
            meter.tick()?;
            path.truncate(depth);
            path.push(pair);
            if self.0.contains(&pair)
                || !same_former(left, right, |a, b| waiting.push((a, b, depth + 1)))
            {
                self.0.extend(path);
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Whether two types have the same outermost form. If so, `parts` is given each pair of their parts.
fn same_former<'t>(
    left: &'t Type,
    right: &'t Type,
    mut parts: impl FnMut(&'t Type, &'t Type),
) -> bool {
    use TypeKind::*;
    match (left.kind(), right.kind()) {
        (Monad(a), Monad(b)) | (Ref(a), Ref(b)) | (Mu { body: a, .. }, Mu { body: b, .. }) => {
            parts(a, b)
        }
        (Arrow(a, c), Arrow(b, d))
        | (Both(a, c), Both(b, d))
        | (
            Forall {
                bound: a, body: c, ..
            },
            Forall {
                bound: b, body: d, ..
            },
        ) => {
            parts(a, b);
            parts(c, d);
        }
        (Record(ours), Record(theirs)) | (Variant(ours), Variant(theirs))
            if ours.len() == theirs.len() =>
        {
            for (label, our_part) in ours.iter() {
                let Some(other) = theirs.get(label) else {
                    return false;
                };
                parts(our_part, other);
            }
        }
        _ => return false,
    }
    true
}

/// How strictly two terms are compared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Likeness {
    Exact,
    /// The second term is unchecked, and may leave out whatever the printer leaves out of the first.
    AsPrinted,
}

impl Term {
    /// Whether two terms are the same up to the names of bound variables.
    pub fn is_like(&self, other: &Term, likeness: Likeness, meter: &Meter) -> Result<bool, Halt> {
        let lenient = likeness == Likeness::AsPrinted;
        let mut seen = FxHashSet::default();
        let mut waiting = vec![(self, other)];
        while let Some((left, right)) = waiting.pop() {
            let pair = (left.address(), right.address());
            if pair.0 == pair.1 || left.is_worth_remembering() && !seen.insert(pair) {
                continue;
            }
            meter.tick()?;
            let ours = left.kind();
            let theirs = right.kind();
            // The lenient arms each pass over one thing that the printer leaves out or adds.
            match (ours, theirs) {
                (Kind::TypeApply(..), Kind::TypeApply(..))
                    if !lenient || left.type_argument_count() <= right.type_argument_count() => {}
                (Kind::TypeApply(function, _, Written::Implied), _) if lenient => {
                    waiting.push((function, right));
                    continue;
                }
                (Kind::Compare(operator, ty, a, b), Kind::Operate(written, c, d))
                    if lenient && operator == written =>
                {
                    waiting.extend([
                        (a, without_ascription(c, a, ty)),
                        (b, without_ascription(d, b, ty)),
                    ]);
                    continue;
                }
                (Kind::Apply(function, datum), Kind::Apply(written, argument))
                    if lenient && let Some((ty, _)) = left.as_display() =>
                {
                    waiting.extend([
                        (function, written),
                        (datum, without_ascription(argument, datum, ty)),
                    ]);
                    continue;
                }
                (Kind::Tag(..), Kind::Fold(None, inner, _))
                | (_, Kind::Ascribe(inner, _, Written::Implied))
                    if lenient =>
                {
                    waiting.push((left, inner));
                    continue;
                }
                _ if lenient
                    && left.global_name().is_some()
                    && left.global_name() == right.global_name() =>
                {
                    continue;
                }
                _ if ours.outline() != theirs.outline() => return Ok(false),
                _ => {}
            }
            if let (Some(a), Some(b)) = (ours.annotation(), theirs.annotation())
                && !(lenient && b.is_omitted())
                && !same_type(a, b, meter)?
            {
                return Ok(false);
            }
            waiting.extend(
                ours.children()
                    .zip(theirs.children())
                    .map(|((a, _), (b, _))| (a, b)),
            );
        }
        Ok(true)
    }

    /// How many type arguments it ends with.
    fn type_argument_count(&self) -> usize {
        let mut count = 0;
        let mut term = self;
        while let Kind::TypeApply(function, ..) = term.kind() {
            count += 1;
            term = function;
        }
        count
    }
}

/// A written operand without the `as` that the printer adds to show the stored type `ty`.
fn without_ascription<'t>(written: &'t Term, operand: &Term, ty: &Type) -> &'t Term {
    match (written.kind(), operand.kind()) {
        (_, Kind::Ascribe(_, present, _)) if present == ty => written,
        (Kind::Ascribe(inner, shown, _), _) if shown.unaliased() == ty.unaliased() => inner,
        _ => written,
    }
}

impl Kind {
    /// Everything about one node but its subterms, its type and the name that it binds.
    pub fn outline(&self) -> Fingerprint {
        Fingerprint::of(|hasher| {
            std::mem::discriminant(self).hash(hasher);
            match self {
                Kind::Var(index) => index.hash(hasher),
                Kind::Constant(constant) => Rc::as_ptr(constant).hash(hasher),
                Kind::Defined(definition) => definition.address().hash(hasher),
                Kind::Location(location) => location.number.hash(hasher),
                Kind::Literal(literal) => literal.hash(hasher),
                Kind::Record(fields) => fields.names().hash(hasher),
                Kind::Project(_, label) | Kind::Tag(label, _) => label.hash(hasher),
                Kind::Rec(group) => group.names.len().hash(hasher),
                Kind::Handle(handler) => {
                    for clause in &handler.clauses {
                        let operation = clause.operation.as_ref();
                        operation.map(|name| name.kind().outline()).hash(hasher);
                        for pattern in clause.parameters.iter() {
                            pattern.fingerprint().hash(hasher);
                        }
                    }
                }
                Kind::InMonad(_) => self.held_names()[0].kind().outline().hash(hasher),
                Kind::Operate(operator, ..) | Kind::Compare(operator, ..) => operator.hash(hasher),
                Kind::Case(_, arms) => {
                    for arm in arms {
                        arm.pattern.fingerprint().hash(hasher);
                    }
                }
                _ => {}
            }
        })
    }
}

/// Fingerprints of terms, for sets of terms up to renaming.
#[derive(Default)]
pub struct Digests {
    /// Holding the term keeps its address from being used again.
    known: FxHashMap<usize, (Term, Fingerprint)>,
}

impl Digests {
    pub fn of(&mut self, term: &Term) -> Fingerprint {
        if let Some((_, known)) = self.known.get(&term.address()) {
            return *known;
        }
        let digest = Fingerprint::of(|hasher| {
            (term.kind().outline(), term.kind().annotation()).hash(hasher);
            deep(|| {
                term.kind()
                    .for_each_child(|child, _| self.of(child).hash(hasher))
            });
        });
        if term.is_worth_remembering() {
            self.known.insert(term.address(), (term.clone(), digest));
        }
        digest
    }
}
