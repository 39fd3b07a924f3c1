//! The record or variant type that a written label or tag belongs to.

use super::entry::Reading;
use super::names::{Occurrence, Role};
use crate::calculus::{Fields, Pattern, PatternKind, Type, TypeKind};
use crate::support::{Name, Span};

/// An object's type is kept as its translation, with `Ref A` for a field and `T A` for a method.
fn contents(member: &Type) -> Type {
    match member.kind() {
        TypeKind::Ref(contents) | TypeKind::Monad(contents) => contents.clone(),
        _ => member.clone(),
    }
}

impl Reading<'_> {
    /// The fields of a record type, or the tags of a variant type.
    pub fn members(&self, ty: &Type) -> Option<Fields<Type>> {
        match self.exposed(ty).shape() {
            TypeKind::Record(members) if self.notation.objects => Some(members.map(contents)),
            TypeKind::Record(members) | TypeKind::Variant(members) => Some(members.clone()),
            _ => None,
        }
    }

    /// The types that a label or a tag may be a part of, the most telling first.
    pub fn owners(&self, occurrence: &Occurrence) -> Vec<Type> {
        let Role::PartOf(term) = occurrence.role else {
            return Vec::from_iter(self.matched_type(occurrence.span));
        };
        let Some(subterm) = self.types().term(term) else {
            return Vec::new();
        };
        match &subterm.used_at {
            // A record that is projected is used at the one field alone, which tells nothing.
            Some(used_at) if !occurrence.is_projected() => {
                vec![used_at.clone(), subterm.ty.clone()]
            }
            _ => vec![subterm.ty.clone()],
        }
    }

    /// The label or tag as it is written in its type, and what it holds.
    pub fn member(&self, occurrence: &Occurrence) -> Option<(Name, Type)> {
        self.owners(occurrence).iter().find_map(|owner| {
            let members = self.members(owner)?;
            let (name, ty) = members.iter().find(|(name, _)| **name == occurrence.name)?;
            Some((name.clone(), ty.clone()))
        })
    }

    /// The type that is taken apart by the pattern whose own label, tag or variable is at `word`.
    pub fn matched_type(&self, word: Span) -> Option<Type> {
        let holds = |pattern: &&Pattern| {
            let bytes = pattern.span().bytes();
            bytes.start <= word.bytes().start && word.bytes().end <= bytes.end
        };
        let (matching, mut pattern) = self.names().matchings.iter().find_map(|matching| {
            let pattern = matching.patterns.iter().find(holds)?;
            Some((matching, pattern))
        })?;
        let subject = &self.types().term(matching.subject)?.ty;
        let mut ty = subject.result().unwrap_or(subject).clone();
        loop {
            let (label, part) = match pattern.kind() {
                PatternKind::Unfold(inner) => {
                    pattern = inner;
                    continue;
                }
                PatternKind::Tag(tag, payload) if tag.span() != word => (tag, payload),
                PatternKind::Record(fields) if fields.names().iter().all(|l| l.span() != word) => {
                    fields.iter().find(|(_, part)| holds(part))?
                }
                _ => return Some(ty),
            };
            ty = self.members(&ty)?.find(label)?.clone();
            pattern = part;
        }
    }
}
