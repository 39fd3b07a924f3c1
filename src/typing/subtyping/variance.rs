//! Questions about where a variable stands in a type, and types that leave some variables out.

use std::ops::{Not, Range};

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Quantifiers, Subtyping};
use crate::calculus::{Alias, Fingerprint, Type, TypeKind, TypeVariable};
use crate::support::{Halt, deep};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Polarity {
    Positive,
    Negative,
}

use Polarity::{Negative, Positive};

impl Not for Polarity {
    type Output = Polarity;

    fn not(self) -> Polarity {
        if self == Positive { Negative } else { Positive }
    }
}

impl Polarity {
    /// The nearest type in this direction that a variable has: its bound above it, or `Bot` below.
    fn bound_of(self, variable: &TypeVariable) -> Type {
        match self {
            Positive => variable.bound.clone(),
            Negative => Type::bot(),
        }
    }

    /// The furthest that one can go: up for `Positive`, down for `Negative`.
    pub fn extreme(self) -> Type {
        if self == Positive {
            Type::top()
        } else {
            Type::bot()
        }
    }
}

/// The levels of variables, each with a polarity that it occurs at.
pub(super) type Occurrences = SmallVec<[(u32, Polarity); 2]>;

impl Subtyping<'_> {
    /// Each variable at one of `levels` that occurs in `ty`, with each polarity that it occurs at.
    pub fn occurrences(
        &self,
        ty: &Type,
        levels: Range<u32>,
    ) -> Result<FxHashSet<(u32, Polarity)>, Halt> {
        let found = self.occurrences_from(ty, levels.start)?;
        Ok(found
            .into_iter()
            .filter(|(level, _)| *level < levels.end)
            .collect())
    }

    /// The same for all levels from `floor` up. Each part of a type is asked only once.
    fn occurrences_from(&self, ty: &Type, floor: u32) -> Result<Occurrences, Halt> {
        if ty.levels() <= floor {
            return Ok(Occurrences::new());
        }
        let key = (ty.fingerprint(), floor);
        if let Some(known) = self.occurrences.borrow().get(&key) {
            return Ok(known.clone());
        }
        self.meter.tick()?;
        let mut found = deep(|| self.occurrences_in_parts(ty, floor))?;
        found.sort_unstable();
        found.dedup();
        self.occurrences.borrow_mut().insert(key, found.clone());
        Ok(found)
    }

    fn occurrences_in_parts(&self, ty: &Type, floor: u32) -> Result<Occurrences, Halt> {
        let inside = |part: &Type| self.occurrences_from(part, floor);
        let mut found = Occurrences::new();
        match ty.shape() {
            TypeKind::Free(variable) if variable.level >= floor => {
                found.push((variable.level, Positive))
            }
            TypeKind::Arrow(from, to) => {
                found = reversed(&inside(from)?);
                found.extend(inside(to)?);
            }
            TypeKind::Ref(contents) => {
                found = inside(contents)?;
                found.extend(reversed(&found));
            }
            TypeKind::Forall { bound, body, .. } => {
                found = reversed(&inside(bound)?);
                if self.rules.quantifiers == Quantifiers::Kernel {
                    found.extend(reversed(&found));
                }
                found.extend(inside(&body.open(&Type::top()))?);
            }
            TypeKind::Mu { name, body } => {
                let itself = ty.levels();
                found = inside(&body.open(&Type::variable(name, itself, Type::top())))?;
                let recurs_negatively = found.contains(&(itself, Negative));
                found.retain(|(level, _)| *level != itself);
                if recurs_negatively {
                    found.extend(reversed(&found));
                }
            }
            covariant => {
                let mut parts = Vec::new();
                covariant.for_each_child(|part, _| parts.push(part));
                for part in parts {
                    found.extend(inside(part)?);
                }
            }
        }
        Ok(found)
    }

    /// Whether one of the `count` innermost loose indices of `body` occurs negatively.
    fn has_negative_index(&self, body: &Type, count: u32) -> Result<bool, Halt> {
        let levels = body.levels()..body.levels() + count;
        let variables: Vec<_> = levels
            .clone()
            .map(|level| Type::variable(&"X".into(), level, Type::top()))
            .collect();
        Ok(self
            .occurrences(&body.instantiate(&variables), levels)?
            .iter()
            .any(|(_, side)| *side == Negative))
    }

    /// For the body of a `mu`.
    pub fn recurs_negatively(&self, body: &Type) -> bool {
        self.has_negative_index(body, 1) == Ok(true)
    }

    pub fn is_covariant(&self, alias: &Alias) -> Result<bool, Halt> {
        Ok(!self.has_negative_index(&alias.body, alias.parameters.len() as u32)?)
    }

    /// A supertype (`Positive`) or a subtype of `ty` without the variables from `floor` up: Pierce
    /// and Turner's promotion and demotion. `replace` gives such a type for a variable itself.
    pub fn eliminate(
        &self,
        ty: &Type,
        direction: Polarity,
        floor: u32,
        replace: &dyn Fn(&TypeVariable, Polarity) -> Type,
    ) -> Result<Type, Halt> {
        let mut elimination = Elimination {
            subtyping: self,
            floor,
            replace,
            done: FxHashMap::default(),
        };
        let result = elimination.apply(ty, direction);
        self.meter.status().map(|()| result)
    }

    /// [`Self::eliminate`], with its bound or `Bot` for each variable.
    pub fn eliminate_by_bounds(
        &self,
        ty: &Type,
        direction: Polarity,
        floor: u32,
    ) -> Result<Type, Halt> {
        self.eliminate(ty, direction, floor, &|variable, direction| {
            direction.bound_of(variable)
        })
    }
}

fn reversed(occurrences: &Occurrences) -> Occurrences {
    occurrences
        .iter()
        .map(|(level, polarity)| (*level, !*polarity))
        .collect()
}

struct Elimination<'a> {
    subtyping: &'a Subtyping<'a>,
    floor: u32,
    replace: &'a dyn Fn(&TypeVariable, Polarity) -> Type,
    done: FxHashMap<(Fingerprint, Polarity), Type>,
}

impl Elimination<'_> {
    fn apply(&mut self, ty: &Type, direction: Polarity) -> Type {
        if ty.levels() <= self.floor || self.subtyping.meter.tick().is_err() {
            return ty.clone();
        }
        if let Some(known) = self.done.get(&(ty.fingerprint(), direction)) {
            return known.clone();
        }
        let result = deep(|| match ty.shape() {
            _ if ty.unaliased().levels() <= self.floor => ty.unaliased().clone(),
            TypeKind::Free(variable) => self.apply(&(self.replace)(variable, direction), direction),
            TypeKind::Arrow(from, to) => {
                Type::arrow(self.apply(from, !direction), self.apply(to, direction))
            }
            TypeKind::Ref(_) => direction.extreme(),
            TypeKind::Forall { bound, .. } if bound.levels() > self.floor => direction.extreme(),
            TypeKind::Mu { body, .. } if self.subtyping.recurs_negatively(body) => {
                direction.extreme()
            }
            covariant => Type::new(covariant.map_children(|part, _| self.apply(part, direction))),
        });
        self.done
            .insert((ty.fingerprint(), direction), result.clone());
        result
    }
}
