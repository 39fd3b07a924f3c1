//! The equations that have no normal forms: eta for sums, of which the commuting conversions are instances, and
//! the unrolling of `fix` (Schwinghammer's Table 5). They are tried where two long forms differ, within a budget.
//!
//! Going under a binder puts a fresh constant for its variable, so the terms here are always closed.

use super::paired_parts;
use super::reader::{Reader, Shape};
use super::values::Normalised;
use crate::calculus::{
    Arm, EffectSet, Kind, Likeness, Literal, Primitive, Recursion, Term, Type, TypeKind,
};
use crate::support::{List, deep};
use crate::typing::{Checker, Rules, Subsumption, Subtyping};

/// How many nodes may be normalised in one search.
const BUDGET: u32 = 60_000;

/// How often `fix` may be unrolled on the way to one part.
const MOST_UNROLLINGS: u32 = 64;

/// What holds on the way to a pair of parts.
#[derive(Clone, Default)]
struct Path {
    /// Each neutral term that has been split on, with the value that it has in this case.
    cases: List<(Term, Term)>,
    unrollings: u32,
    /// The level of the next type variable.
    level: u32,
}

struct Search<'s, 'a> {
    subtyping: &'s mut Subtyping<'a>,
    budget: u32,
}

/// Whether the equations can be seen to give `left = right : ty`.
pub fn can_equate(
    left: &Term,
    right: &Term,
    ty: &Type,
    subtyping: &mut Subtyping,
) -> Normalised<bool> {
    let path = Path {
        level: subtyping.bases.open_variables,
        ..Path::default()
    };
    Search {
        subtyping,
        budget: BUDGET,
    }
    .equal(left, right, ty, &path)
}

impl<'a> Search<'_, 'a> {
    fn equal(&mut self, left: &Term, right: &Term, ty: &Type, path: &Path) -> Normalised<bool> {
        if self.are_alike(left, right)? {
            return Ok(true);
        }
        let cost = left.size().saturating_add(right.size());
        if cost > self.budget {
            self.budget = 0;
            return Ok(false);
        }
        self.budget -= cost;
        let left = self.normalise(left, ty, path)?;
        let right = self.normalise(right, ty, path)?;
        deep(|| {
            if self.are_alike(&left, &right)? {
                return Ok(true);
            }
            if let Some(subject) = self.subject_where_they_differ(&left, &right)?
                && let Some(cases) = self.cases_of(&subject, path)
            {
                return self.equal_in_each(cases, &left, &right, ty, path);
            }
            Ok(self.have_equal_parts(&left, &right, ty, path)?
                || self.equal_unrolled(&left, &right, ty, path)?)
        })
    }

    fn are_alike(&self, left: &Term, right: &Term) -> Normalised<bool> {
        Ok(left.size() == right.size()
            && left.is_like(right, Likeness::Exact, self.subtyping.meter)?)
    }

    /// A checker that only finds types. The terms are known to be well typed, so subsumption is always on.
    fn checker(&self, path: &Path) -> Checker<'a> {
        let rules = Rules {
            subsumption: Subsumption::On,
            ..self.subtyping.rules
        };
        let subtyping = Subtyping::new(rules, self.subtyping.bases, self.subtyping.meter);
        Checker::new(subtyping, EffectSet::ALL).under_variables(path.level)
    }

    /// The long form, with simple arms alone, and with what is known of the path's cases put in.
    fn normalise(&mut self, term: &Term, ty: &Type, path: &Path) -> Normalised<Term> {
        let mut term = term.clone();
        // Putting in one case may bring out another, but each can do so only once.
        for _ in 0..path.cases.len() + 2 {
            let normal =
                Reader::new(self.subtyping, Shape::Long, path.level).normalise(&term, ty)?;

            term = normal.clone();
            if normal.any(has_nested_pattern)
                && let Ok(expanded) = self.checker(path).expanding_patterns().type_of(&normal)
            {
                term = expanded.term;
            }
            term = term.replacing(&|part, _| {
                let is_subject =
                    |(subject, _): &&(Term, Term)| self.are_alike(part, subject).unwrap_or(false);
                path.cases
                    .iter()
                    .find(is_subject)
                    .map(|(_, value)| value.clone())
            });
            if term.address() == normal.address() {
                break;
            }
        }
        Ok(term)
    }

    /// A closed term that one side branches on, in a part that the other side does not share.
    fn subject_where_they_differ(&self, left: &Term, right: &Term) -> Normalised<Option<Term>> {
        let mut waiting = vec![(left, right)];
        while let Some((left, right)) = waiting.pop() {
            if self.are_alike(left, right)? {
                continue;
            }
            if left.kind().outline() == right.kind().outline()
                && closed_subject(left).or(closed_subject(right)).is_none()
            {
                waiting.extend(paired_parts(left, right));
            } else if let Some(subject) =
                innermost_subject(left).or_else(|| innermost_subject(right))
            {
                return Ok(Some(subject));
            }
        }
        Ok(None)
    }

    /// The forms that a neutral term of a sum type can have, each as a term to replace and its value.
    fn cases_of(&mut self, subject: &Term, path: &Path) -> Option<Vec<(Term, Term)>> {
        let ty = self.checker(path).type_of(subject).ok()?.ty;
        let values: Vec<Term> = match self.subtyping.expose(&ty).ok()?.shape() {
            TypeKind::Primitive(Primitive::Bool) => [true, false]
                .map(|truth| Literal::Bool(truth).into())
                .to_vec(),
            TypeKind::Variant(tags) if !tags.is_empty() => tags
                .iter()
                .map(|(tag, payload)| Term::opaque("y".into(), payload.clone()).tagged(tag.clone()))
                .collect(),
            _ => return None,
        };
        // By eta for `mu`, what is unfolded is the `fold` of the value.
        if let Kind::Unfold(folded) = subject.kind() {
            let ty = self.checker(path).type_of(folded).ok()?.ty;
            let ty = self.subtyping.expose(&ty).ok()?;
            return Some(
                values
                    .into_iter()
                    .map(|value| (folded.clone(), value.folded(ty.clone())))
                    .collect(),
            );
        }
        Some(
            values
                .into_iter()
                .map(|value| (subject.clone(), value))
                .collect(),
        )
    }

    /// ```text
    /// t[e := Li y] = u[e := Li y] for each tag Li
    /// ─────────────────────────────────────────── +.eta
    ///                   t = u
    /// ```
    fn equal_in_each(
        &mut self,
        cases: Vec<(Term, Term)>,
        left: &Term,
        right: &Term,
        ty: &Type,
        path: &Path,
    ) -> Normalised<bool> {
        for case in cases {
            let inside = Path {
                cases: path.cases.with(case),
                ..path.clone()
            };
            if !self.equal(left, right, ty, &inside)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The congruence rules.
    fn have_equal_parts(
        &mut self,
        left: &Term,
        right: &Term,
        ty: &Type,
        path: &Path,
    ) -> Normalised<bool> {
        let ty = self.subtyping.expose(ty)?;
        let fresh = |ty: &Type| Term::opaque("x".into(), ty.clone());
        match (left.kind(), right.kind(), ty.shape()) {
            (
                Kind::Lambda { body: t, .. },
                Kind::Lambda { body: u, .. },
                TypeKind::Arrow(from, to),
            ) => {
                let x = fresh(from);
                self.equal(&t.open(&x), &u.open(&x), to, path)
            }
            (
                Kind::TypeLambda { body: t, .. },
                Kind::TypeLambda { body: u, .. },
                TypeKind::Forall { name, bound, body },
            ) => {
                let x = Type::variable(name, path.level, bound.clone());
                let inside = Path {
                    level: path.level + 1,
                    ..path.clone()
                };
                self.equal(&t.open_type(&x), &u.open_type(&x), &body.open(&x), &inside)
            }
            (Kind::Record(ours), Kind::Record(theirs), TypeKind::Record(fields)) => {
                for (label, ty) in fields.iter() {
                    let Some((t, u)) = ours.get(label).zip(theirs.get(label)) else {
                        return Ok(false);
                    };
                    if !self.equal(t, u, ty, path)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            (Kind::Tag(ours, t), Kind::Tag(theirs, u), TypeKind::Variant(tags)) => {
                match tags.get(ours) {
                    Some(payload) if ours == theirs => self.equal(t, u, payload, path),
                    _ => Ok(false),
                }
            }
            (Kind::Fold(_, t, _), Kind::Fold(_, u, _), _)
                if let Some(unfolding) = ty.unfolding() =>
            {
                self.equal(t, u, &unfolding, path)
            }
            (Kind::Return(t), Kind::Return(u), TypeKind::Monad(result)) => {
                self.equal(t, u, result, path)
            }
            (
                Kind::Bind {
                    first: m, rest: t, ..
                },
                Kind::Bind {
                    first: n, rest: u, ..
                },
                _,
            ) => {
                let first = self.type_if_equal(m, n, path)?;
                let Some(x) = first.as_ref().and_then(Type::result).map(fresh) else {
                    return Ok(false);
                };
                self.equal(&t.open(&x), &u.open(&x), &ty, path)
            }
            _ => Ok(self.type_if_equal(left, right, path)?.is_some()),
        }
    }

    /// The exposed type of two neutral terms, if they have the same head and equal arguments.
    fn type_if_equal(
        &mut self,
        left: &Term,
        right: &Term,
        path: &Path,
    ) -> Normalised<Option<Type>> {
        let are_equal = match (left.kind(), right.kind()) {
            _ if self.are_alike(left, right)? => true,
            (ours, theirs)
                if ours.outline() != theirs.outline()
                    || ours.annotation() != theirs.annotation() =>
            {
                false
            }
            (Kind::Apply(f, t), Kind::Apply(g, u)) => {
                match deep(|| self.type_if_equal(f, g, path))?
                    .as_ref()
                    .map(Type::shape)
                {
                    Some(TypeKind::Arrow(from, _)) => self.equal(t, u, from, path)?,
                    _ => false,
                }
            }
            (Kind::TypeApply(t, ..), Kind::TypeApply(u, ..))
            | (Kind::Project(t, _), Kind::Project(u, _))
            | (Kind::Unfold(t), Kind::Unfold(u)) => {
                deep(|| self.type_if_equal(t, u, path))?.is_some()
            }
            (Kind::Operate(operator, a, b), Kind::Operate(_, c, d)) => {
                let ty = operator.signature().operands[0].into();
                self.equal(a, c, &ty, path)? && self.equal(b, d, &ty, path)?
            }
            _ => false,
        };
        if !are_equal {
            return Ok(None);
        }
        let ty = left
            .global_type()
            .or_else(|| Some(self.checker(path).type_of(left).ok()?.ty));
        Ok(ty.map(|ty| self.subtyping.expose(&ty)).transpose()?)
    }

    /// ```text
    /// fix f = f (fix f)
    /// ```
    fn equal_unrolled(
        &mut self,
        left: &Term,
        right: &Term,
        ty: &Type,
        path: &Path,
    ) -> Normalised<bool> {
        if path.unrollings == MOST_UNROLLINGS {
            return Ok(false);
        }
        // One step of each is tried before many of either, since a recursion may go on for ever.
        let path = Path {
            unrollings: path.unrollings + 1,
            ..path.clone()
        };
        let last = Path {
            unrollings: MOST_UNROLLINGS,
            ..path.clone()
        };
        match (unrolled(left), unrolled(right)) {
            (Some(t), Some(u)) => Ok(self.equal(&t, right, ty, &last)?
                || self.equal(left, &u, ty, &last)?
                || self.equal(&t, &u, ty, &path)?),
            (Some(t), None) => self.equal(&t, right, ty, &path),
            (None, Some(u)) => self.equal(left, &u, ty, &path),
            (None, None) => Ok(false),
        }
    }
}

/// What `term` itself branches on, if that mentions no bound variable.
fn closed_subject(term: &Term) -> Option<&Term> {
    match term.kind() {
        Kind::If(subject, ..) | Kind::Case(subject, _) if subject.is_closed() => Some(subject),
        _ => None,
    }
}

/// The first closed subject in `term`, or else one inside that.
fn innermost_subject(term: &Term) -> Option<Term> {
    let mut found = None;
    term.walk(|part, _| {
        if found.is_none() {
            found = closed_subject(part).cloned();
        }
        found.is_none()
    });
    found.map(|subject| deep(|| innermost_subject(&subject)).unwrap_or(subject))
}

/// `term` with the recursive function that it begins by using unrolled once, or with a step of the handler that it begins with.
fn unrolled(term: &Term) -> Option<Term> {
    if let Some((_, function)) = term.as_fix() {
        return Some(function.clone().apply(term.clone()));
    }
    match term.kind() {
        Kind::Handle(handler) => {
            let body = &handler.body;
            let step = match body.kind() {
                Kind::Return(result) => Some(handler.on_result(result)),
                Kind::Bind { first, .. } => {
                    handler.on_request(first, |hole| body.with_children([hole]))
                }
                _ => handler.on_request(body, |hole| hole),
            };
            step.or_else(|| Some(handler.around(deep(|| unrolled(body))?)))
        }
        _ if term.recursion() == Some(Recursion::Fix) => term.unfolding(),
        Kind::Bind { first: head, .. }
        | Kind::Apply(head, _)
        | Kind::TypeApply(head, ..)
        | Kind::Project(head, _)
        | Kind::Unfold(head) => Some(term.with_children([deep(|| unrolled(head))?])),
        _ => None,
    }
}

fn has_nested_pattern(term: &Term) -> bool {
    matches!(term.kind(), Kind::Case(_, arms) if !arms.iter().all(Arm::is_simple))
}
