//! The order on declared base types. With `Top` and `Bot` it is kept a lattice.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::Stop;
use crate::calculus::{BaseType, Type, TypeKind};
use crate::support::{Halt, List, Meter, Name};
use crate::typing::Problem;

#[derive(Clone, Default)]
pub struct Bases {
    declared: List<Type>,
    /// How many type variables the context of the current command has opened. They are free in all its terms.
    pub open_variables: u32,
}

/// A base type and all above it, by serial.
type Ancestors<'a> = BTreeMap<usize, &'a Type>;

fn ancestors<'a>(base: &'a Type, meter: &Meter) -> Result<Ancestors<'a>, Halt> {
    let mut found = Ancestors::new();
    let mut waiting = vec![base];
    while let Some(ty) = waiting.pop() {
        meter.tick()?;
        if let TypeKind::Base(base) = ty.shape()
            && found.insert(base.serial, ty).is_none()
        {
            waiting.extend(&base.parents);
        }
    }
    Ok(found)
}

fn common<'a>(mut left: Ancestors<'a>, right: &Ancestors) -> Ancestors<'a> {
    left.retain(|serial, _| right.contains_key(serial));
    left
}

impl Bases {
    pub fn is_below(sub: &Type, sup: &BaseType, meter: &Meter) -> Result<bool, Halt> {
        Ok(ancestors(sub, meter)?.contains_key(&sup.serial))
    }

    /// Parents are declared first, so the least common ancestor is the newest one.
    pub fn join(left: &Type, right: &Type, meter: &Meter) -> Result<Type, Halt> {
        let shared = common(ancestors(left, meter)?, &ancestors(right, meter)?);
        Ok(shared
            .values()
            .next_back()
            .map_or_else(Type::top, |ty| (*ty).clone()))
    }

    /// Likewise, the greatest common descendant is the oldest one.
    pub fn meet(&self, left: &BaseType, right: &BaseType, meter: &Meter) -> Result<Type, Halt> {
        // By serial: whether that type is below `left`, and whether it is below `right`.
        let mut below: Vec<[bool; 2]> = Vec::new();
        for ty in self.declared.oldest_first() {
            meter.tick()?;
            let TypeKind::Base(base) = ty.kind() else {
                continue;
            };
            let inherits = |side: usize| {
                base.parents.iter().any(
                    |parent| matches!(parent.shape(), TypeKind::Base(p) if below[p.serial][side]),
                )
            };
            let both = [
                base.serial == left.serial || inherits(0),
                base.serial == right.serial || inherits(1),
            ];
            if both == [true; 2] {
                return Ok(ty.clone());
            }
            below.push(both);
        }
        Ok(Type::bot())
    }

    pub fn declare(
        &mut self,
        name: Name,
        parents: Vec<Type>,
        meter: &Meter,
    ) -> Result<Type, Problem> {
        let has_several_parents = parents.len() > 1;
        let new = Type::new(TypeKind::Base(Rc::new(BaseType {
            name,
            serial: self.declared.len(),
            parents,
        })));
        if has_several_parents
            && let Some(problem) = self.lost_join(&new, meter).map_err(Stop::from)?
        {
            return Err(problem);
        }
        self.declared.push(new.clone());
        Ok(new)
    }

    /// The error, if `new` and some declared type would have two least common supertypes.
    fn lost_join(&self, new: &Type, meter: &Meter) -> Result<Option<Problem>, Halt> {
        let above_new = ancestors(new, meter)?;
        for other in self.declared.iter() {
            let shared = common(ancestors(other, meter)?, &above_new);
            let Some(newest) = shared.values().next_back() else {
                continue;
            };
            let above_newest = ancestors(newest, meter)?;
            if let Some((_, rival)) = shared
                .iter()
                .rev()
                .find(|(serial, _)| !above_newest.contains_key(serial))
            {
                let pair = [new.clone(), other.clone()];
                let bounds = [(*rival).clone(), (*newest).clone()];
                return Ok(Some(Problem::NoJoin { pair, bounds }));
            }
        }
        Ok(None)
    }
}
