//! Reading a type of the core as a scheme or a monotype, where it is one.

use rustc_hash::FxHashMap;

use super::inference::Inference;
use super::scheme::{Parameter, Scheme};
use super::unify::Mono;
use crate::calculus::{Fingerprint, Type, TypeKind};
use crate::support::deep;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Variables {
    /// The scheme is being used, so its variables are unknowns.
    Flexible,
    /// A term is being checked against the scheme.
    Rigid,
}

/// Whether ML is given the values of a type, supplies them, or both. A `Bot` that it is only given,
/// as in the type of `raise`, can stand for any type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Side {
    Given,
    Supplied,
    Both,
}

impl Side {
    fn opposite(self) -> Side {
        match self {
            Side::Given => Side::Supplied,
            Side::Supplied => Side::Given,
            Side::Both => Side::Both,
        }
    }
}

/// The parts of a core type that have been turned into monotypes.
type Imported = FxHashMap<(Fingerprint, Side), Mono>;

impl Inference<'_> {
    /// `None` unless the core type is a scheme.
    pub fn import(&mut self, ty: &Type, kind: Variables) -> Option<Scheme> {
        self.import_under(ty, Vec::new(), kind)
    }

    /// `variables` are for the loose indices of `ty`, outermost first.
    pub fn import_under(
        &mut self,
        mut ty: &Type,
        mut variables: Vec<Mono>,
        kind: Variables,
    ) -> Option<Scheme> {
        let mut parameters = Vec::new();
        loop {
            ty = match ty.shape() {
                TypeKind::Forall { name, bound, body }
                    if matches!(bound.shape(), TypeKind::Top) =>
                {
                    let variable = if kind == Variables::Rigid {
                        self.types.rigid(name.to_lowercase().into())
                    } else {
                        self.types.fresh()
                    };
                    variables.push(variable);
                    parameters.push(Parameter::Type(variable));
                    body
                }
                TypeKind::Arrow(from, to) if self.classes.is_predicate(from) => {
                    parameters.push(Parameter::Evidence(self.monotype(
                        from,
                        &variables,
                        Side::Both,
                    )?));
                    to
                }
                _ => {
                    return Some(Scheme {
                        parameters,
                        body: self.monotype(ty, &variables, Side::Given)?,
                    });
                }
            };
        }
    }

    pub fn monotype(&mut self, ty: &Type, variables: &[Mono], side: Side) -> Option<Mono> {
        self.part(ty, variables, side, &mut Imported::default())
    }

    fn part(
        &mut self,
        ty: &Type,
        variables: &[Mono],
        side: Side,
        done: &mut Imported,
    ) -> Option<Mono> {
        if let Some(known) = done.get(&(ty.fingerprint(), side)) {
            return Some(*known);
        }
        // An alias for a type that ML lacks, such as `List`, is a type constructor.
        let is_opaque = self.classes.is_predicate(ty)
            || matches!(ty.shape(), TypeKind::Mu { .. } | TypeKind::Variant(_));
        let mut named = if is_opaque { ty } else { ty.unaliased() }.clone();
        while let TypeKind::Alias { alias, arguments } = named.kind()
            && !self.classes.is_predicate(&named)
            && !matches!(
                alias.body.kind(),
                TypeKind::Mu { .. } | TypeKind::Variant(_)
            )
        {
            named = alias.body.instantiate(arguments);
        }
        let kind = named.kind();
        // The side of the first part, and that of all others.
        let sides = match kind {
            TypeKind::Bound(index) => return variables.iter().rev().nth(*index as usize).copied(),
            TypeKind::Gap(_) => return Some(self.types.fresh()),
            TypeKind::Bot if side == Side::Given => return Some(self.types.fresh()),
            TypeKind::Arrow(..) => [side.opposite(), side],
            TypeKind::Monad(_) | TypeKind::Primitive(_) | TypeKind::Base(_) => [side; 2],
            TypeKind::Record(fields) if fields.is_empty() || fields.is_tuple() => [side; 2],
            TypeKind::Alias { alias, arguments }
                if arguments
                    .iter()
                    .any(|part| matches!(part.kind(), TypeKind::Bot))
                    && self.core.subtyping().is_covariant(alias).ok()? =>
            {
                [side; 2]
            }
            TypeKind::Ref(_) | TypeKind::Alias { .. } => [Side::Both; 2],
            _ => return None,
        };
        let mut parts = Vec::new();
        kind.for_each_child(|child, _| {
            parts.push(deep(|| {
                self.part(child, variables, sides[parts.len().min(1)], done)
            }))
        });
        let formed = self
            .types
            .formed(named.former(), parts.into_iter().collect::<Option<_>>()?);
        Some(*done.entry((ty.fingerprint(), side)).or_insert(formed))
    }
}
