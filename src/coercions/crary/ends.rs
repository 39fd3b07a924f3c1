//! The typing of coercions (appendix B.1), as a function from the type at one end to that at the other.

use super::check::ill;
use super::coercion::{Coercion, Form, restricted};
use super::compile::Compiler;
use crate::calculus::{Fields, Type, TypeKind};
use crate::coercions::Translated;
use crate::support::{List, deep};
use crate::typing::Polarity;

/// For each coercion variable: the type variables that it leads from and to, as levels.
#[derive(Clone, Default)]
struct Hypotheses {
    ends: List<[u32; 2]>,
    depth: u32,
}

impl Compiler<'_> {
    /// For a closed coercion: its target given its source (`Positive`), or the reverse.
    pub(super) fn other_end(
        &self,
        coercion: &Coercion,
        ty: &Type,
        way: Polarity,
    ) -> Translated<Type> {
        self.across(coercion, ty, way, &Hypotheses::default())
    }

    /// The target of a coercion that stands under `depth` type binders.
    pub(super) fn target_under(
        &self,
        coercion: &Coercion,
        source: &Type,
        depth: u32,
    ) -> Translated<Type> {
        let known = Hypotheses {
            depth,
            ..Hypotheses::default()
        };
        self.across(coercion, source, Polarity::Positive, &known)
    }

    /// Proposition 3.1: either end of a coercion determines the other.
    fn across(
        &self,
        coercion: &Coercion,
        ty: &Type,
        way: Polarity,
        known: &Hypotheses,
    ) -> Translated<Type> {
        self.core.meter.tick()?;
        let part = |part: &Coercion, ty: &Type, way| deep(|| self.across(part, ty, way, known));
        let between = |from: &Type, to: &Type| -> Translated<Type> {
            let (given, other) = if way == Polarity::Positive {
                (from, to)
            } else {
                (to, from)
            };
            self.same(given, ty)?;
            Ok(other.clone())
        };
        let each = |parts: &Fields<Coercion>, types: &Fields<Type>| {
            let in_order = restricted(types, parts);
            if in_order.len() != parts.len() || in_order.len() != types.len() {
                return ill("a coercion and its type have different labels");
            }
            let mut ends = Vec::new();
            for (c, ty) in parts.items.iter().zip(&in_order.items) {
                ends.push(part(c, ty, way)?);
            }
            Ok(parts.holding(ends))
        };
        let unfolding = |mu: &Type| mu.unfolding().map_or(ill("there is no `mu` type"), Ok);
        Ok(match (coercion.form(), ty.shape(), way) {
            (Form::Id, ..) => ty.clone(),
            (Form::Compose(second, first), _, Polarity::Positive)
            | (Form::Compose(first, second), _, Polarity::Negative) => {
                part(second, &part(first, ty, way)?, way)?
            }
            (Form::Arrow(c, d), TypeKind::Arrow(a, b), _) => {
                Type::arrow(part(c, a, !way)?, part(d, b, way)?)
            }
            (Form::Record(parts), TypeKind::Record(types), _) => {
                Type::new(TypeKind::Record(each(parts, types)?))
            }
            (Form::Forall(_, c), TypeKind::Forall { name, body, .. }, _) => {
                let inner = Hypotheses {
                    depth: known.depth + 1,
                    ..known.clone()
                };
                Type::forall(
                    name.clone(),
                    Type::top(),
                    deep(|| self.across(c, body, way, &inner))?,
                )
            }
            (Form::Pair(c, d), _, Polarity::Positive) => {
                Type::both(part(c, ty, way)?, part(d, ty, way)?)
            }
            (Form::Pair(c, d), TypeKind::Both(a, b), _) => {
                let source = part(c, a, way)?;
                self.same(&source, &part(d, b, way)?)?;
                source
            }
            (Form::Both(c, d), TypeKind::Both(a, b), _) => {
                Type::both(part(c, a, way)?, part(d, b, way)?)
            }
            (Form::Project(side, both), ..) => match both.shape() {
                TypeKind::Both(left, right) => between(both, [left, right][*side])?,
                _ => return ill("there is no intersection"),
            },
            (Form::Top(from), ..) => between(from, &Type::top())?,
            (Form::App(forall, argument), ..) => match forall.shape() {
                TypeKind::Forall { body, .. } => between(forall, &body.open(argument))?,
                _ => return ill("there is no `forall` type"),
            },
            (Form::Gen, _, Polarity::Positive) => Type::forall("X", Type::top(), ty.shifted(1)),
            (Form::Gen, TypeKind::Forall { body, .. }, _) if !body.mentions_index(0) => {
                body.open(&Type::top())
            }
            (Form::Fold(mu), ..) => between(&unfolding(mu)?, mu)?,
            (Form::Unfold(mu), ..) => between(mu, &unfolding(mu)?)?,
            (Form::Variable(index), ..) => {
                let Some(ends) = known.ends.iter().nth(*index as usize) else {
                    return ill("a coercion variable is unbound");
                };
                let [from, to] = ends.map(|level| Type::index(known.depth - 1 - level));
                between(&from, &to)?
            }
            (Form::Rec(_, c), TypeKind::Mu { name, body }, _) => {
                Type::mu(name.clone(), self.across_bodies(c, None, body, way, known)?)
            }
            (Form::IsoRec(_, c, d), TypeKind::Mu { name, body }, _) => Type::mu(
                name.clone(),
                self.across_bodies(c, Some(d), body, way, known)?,
            ),
            (Form::Monad(c), TypeKind::Monad(result), _) => Type::monad(part(c, result, way)?),
            (Form::Variant(parts), TypeKind::Variant(types), _) => {
                Type::new(TypeKind::Variant(each(parts, types)?))
            }
            (Form::Ref(read, write), TypeKind::Ref(contents), _) => {
                let other = part(read, contents, way)?;
                self.same(&part(write, &other, way)?, contents)?;
                Type::reference(other)
            }
            (Form::Include(from, to), ..) if self.is_included(from, to)? => between(from, to)?,
            _ => return ill("no rule of the coercion calculus applies to a coercion"),
        })
    }

    /// The premises of the rules for `rec` and, with a coercion `back`, for `isorec`.
    fn across_bodies(
        &self,
        forth: &Coercion,
        back: Option<&Coercion>,
        body: &Type,
        way: Polarity,
        known: &Hypotheses,
    ) -> Translated<Type> {
        let source = known.depth;
        let target = known.depth + 1;
        let mut inner = Hypotheses {
            ends: known.ends.with([source, target]),
            depth: known.depth + 2,
        };
        if back.is_some() {
            inner.ends.push([target, source]);
        }
        // The indices of the two type variables: that of the end which is given, and that of the other.
        let (given, sought) = if way == Polarity::Positive {
            (1, 0)
        } else {
            (0, 1)
        };
        let opened = body.replace_loose(0, &|index| {
            Type::index(if index == 0 { given } else { index + 1 })
        });
        let other = deep(|| self.across(forth, &opened, way, &inner))?;
        if let Some(back) = back {
            let returned = deep(|| self.across(back, &other, way, &inner))?;
            self.same(&returned, &opened)?;
        }
        if other.mentions_index(given) {
            return ill("the variable of a `mu` escapes");
        }
        Ok(other.replace_loose(0, &|index| {
            Type::index(if index == sought { 0 } else { index - 1 })
        }))
    }

    fn is_included(&self, from: &Type, to: &Type) -> Translated<bool> {
        Ok(match (from.shape(), to.shape()) {
            (TypeKind::Bot, _) => true,
            (TypeKind::Record(more), TypeKind::Record(fewer))
            | (TypeKind::Variant(fewer), TypeKind::Variant(more)) => {
                let shared = restricted(more, fewer);
                for (a, b) in shared.items.iter().zip(&fewer.items) {
                    self.same(a, b)?;
                }
                shared.len() == fewer.len()
            }
            (TypeKind::Base(_), TypeKind::Base(_))
            | (TypeKind::Primitive(_), TypeKind::Primitive(_)) => {
                self.core.subtyping().holds(from, to)?
            }
            _ => false,
        })
    }
}
