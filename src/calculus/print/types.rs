//! Printing types.

use super::names::{global_name, type_mentions};
use super::{Printed, Printer};
use crate::calculus::{Fields, Type, TypeKind};
use crate::support::{Name, deep};

/// The loosest form that may stand at a place without parentheses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Any,
    Both,
    Sum,
    Product,
    Applied,
    Atom,
}

fn is_sum(tags: &Fields<Type>) -> bool {
    matches!(tags.names(), [left, right] if &**left == "Inl" && &**right == "Inr")
}

fn level(ty: &Type) -> Level {
    match ty.kind() {
        TypeKind::Forall { .. } | TypeKind::Mu { .. } | TypeKind::Arrow(..) => Level::Any,
        TypeKind::Both(..) => Level::Both,
        TypeKind::Variant(tags) if is_sum(tags) => Level::Sum,
        TypeKind::Record(fields) if fields.is_tuple() => Level::Product,
        TypeKind::Monad(_) | TypeKind::Ref(_) => Level::Applied,
        TypeKind::Alias { arguments, .. } if !arguments.is_empty() => Level::Applied,
        _ => Level::Atom,
    }
}

impl Printer<'_> {
    pub(super) fn ty(&mut self, ty: &Type, place: Level) -> Printed {
        deep(|| self.parenthesised(level(ty) < place, |p| p.bare_type(ty)))
    }

    fn bare_type(&mut self, ty: &Type) -> Printed {
        let notation = self.notation;
        let written = global_name(ty).unwrap_or_default();
        let marked = notation.outdated.of_type(ty, written);
        let name = marked.map_or(written, |spelling| spelling);
        match ty.kind() {
            TypeKind::Top if marked.is_none() => self.symbol("Top", "⊤"),
            TypeKind::Bot if marked.is_none() => self.symbol("Bot", "⊥"),
            TypeKind::Top
            | TypeKind::Bot
            | TypeKind::Primitive(_)
            | TypeKind::Base(_)
            | TypeKind::Free(_) => self.put(name),
            TypeKind::Gap(_) => self.put('?'),
            TypeKind::Bound(index) => self.put(self.types.at(*index)),
            TypeKind::Monad(part) | TypeKind::Ref(part) => self.applied(name, [part]),
            TypeKind::Alias { arguments, .. } => self.applied(name, arguments),
            TypeKind::Arrow(from, to) => self.group(|p| {
                p.ty(from, Level::Both)?;
                p.symbol(" ->", " →")?;
                p.gap()?;
                p.ty(to, Level::Any)
            }),
            TypeKind::Both(left, right) => {
                self.separated(["", " &", ""], [left, right], |p, side| {
                    p.ty(side, Level::Applied)
                })
            }
            TypeKind::Record(members) if self.notation.objects => {
                self.separated(["[", ",", "]"], members.iter(), |p, (label, member)| {
                    let (sign, ty) = match member.kind() {
                        TypeKind::Monad(result) => ("():", result),
                        TypeKind::Ref(contents) => (":", contents),
                        _ => (":", member),
                    };
                    p.put(format_args!("{label}{sign} "))?;
                    p.ty(ty, Level::Any)
                })
            }
            TypeKind::Record(fields) if fields.is_tuple() => {
                let times = self.notation.pick(" *", " ×");
                self.separated(["", times, ""], &fields.items, |p, item| {
                    p.ty(item, Level::Applied)
                })
            }
            TypeKind::Record(fields) => {
                self.separated(["{", ",", "}"], fields.iter(), |p, (label, field)| {
                    p.put(format_args!("{label}: "))?;
                    p.ty(field, Level::Any)
                })
            }
            TypeKind::Variant(tags) if is_sum(tags) => {
                let sides = tags.items.iter().zip([Level::Product, Level::Sum]);
                self.separated(["", " +", ""], sides, |p, (side, place)| p.ty(side, place))
            }
            TypeKind::Variant(tags) => {
                self.separated(["<", " |", ">"], tags.iter(), |p, (tag, payload)| {
                    p.put(tag)?;
                    if payload.is_unit() {
                        return Ok(());
                    }
                    p.put(": ")?;
                    p.ty(payload, Level::Any)
                })
            }
            TypeKind::Forall { name, bound, body } => {
                self.quantified(["forall ", "∀"], name, Some(bound), body)
            }
            TypeKind::Mu { name, body } => self.quantified(["mu ", "μ"], name, None, body),
        }
    }

    fn applied<'t>(
        &mut self,
        name: &str,
        arguments: impl IntoIterator<Item = &'t Type>,
    ) -> Printed {
        self.put(name)?;
        arguments.into_iter().try_for_each(|argument| {
            self.put(' ')?;
            self.ty(argument, Level::Atom)
        })
    }

    fn quantified(
        &mut self,
        word: [&str; 2],
        name: &Name,
        bound: Option<&Type>,
        body: &Type,
    ) -> Printed {
        let name = self.types.choose(name, |used| type_mentions(body, &used));
        self.type_binder(word, name, bound, |p| p.ty(body, Level::Any))
    }

    /// `forall X <: A. body`, and the other binders of a type variable.
    pub(super) fn type_binder(
        &mut self,
        [ascii, unicode]: [&str; 2],
        name: Name,
        bound: Option<&Type>,
        body: impl FnOnce(&mut Self) -> Printed,
    ) -> Printed {
        self.symbol(ascii, unicode)?;
        self.put(&name)?;
        if let Some(bound) = bound.filter(|bound| !matches!(bound.kind(), TypeKind::Top)) {
            self.put(" <: ")?;
            self.ty(bound, Level::Any)?;
        }
        self.put('.')?;
        self.types.push(name);
        self.hanging(body)?;
        self.types.pop();
        Ok(())
    }
}
