//! Monotypes as a graph, with unification in place. Each variable has the level of the innermost
//! `let` whose context it occurs in (Rémy's ranks), so generalising never looks at the context.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::calculus::Type;
use crate::languages::Clash;
use crate::support::{Meter, Name, deep};

/// A monotype: a node of the `Types`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Mono(usize);

#[derive(Clone)]
pub enum Shape {
    Flexible,
    /// A variable that a signature quantifies.
    Rigid(Name),
    /// The former is a core type whose parts are all `Top`.
    Formed(Type, Vec<Mono>),
    /// It has been unified with this.
    Same(Mono),
}

struct TypeCell {
    shape: Shape,
    /// No variable in it has a higher level.
    level: u32,
}

pub struct Types<'a> {
    nodes: Vec<TypeCell>,
    pub level: u32,
    meter: &'a Meter,
}

/// The innermost pair that cannot be unified.
pub struct Failure(pub Mono, pub Mono, pub Clash);

/// The level around a whole entry.
const OUTERMOST: u32 = 1;

/// The level of the variables that a scheme quantifies.
const GENERIC: u32 = u32::MAX;

impl<'a> Types<'a> {
    pub fn new(meter: &'a Meter) -> Self {
        Types {
            nodes: Vec::new(),
            level: OUTERMOST,
            meter,
        }
    }

    /// Whether no `let` or signature is being inferred.
    pub fn is_outermost(&self) -> bool {
        self.level == OUTERMOST
    }

    fn add(&mut self, shape: Shape, level: u32) -> Mono {
        self.nodes.push(TypeCell { shape, level });
        Mono(self.nodes.len() - 1)
    }

    pub fn fresh(&mut self) -> Mono {
        self.add(Shape::Flexible, self.level)
    }

    /// A variable that only the whole entry can generalise.
    pub fn fresh_in_entry(&mut self) -> Mono {
        self.add(Shape::Flexible, OUTERMOST + 1)
    }

    /// It belongs to the signature that will be checked next, one level further in.
    pub fn rigid(&mut self, name: Name) -> Mono {
        self.add(Shape::Rigid(name), self.level + 1)
    }

    pub fn formed(&mut self, former: Type, parts: Vec<Mono>) -> Mono {
        let level = self.highest(&parts);
        self.add(Shape::Formed(former, parts), level)
    }

    pub fn arrow(&mut self, from: Mono, to: Mono) -> Mono {
        self.formed(Type::arrow(Type::top(), Type::top()), vec![from, to])
    }

    pub fn monad(&mut self, result: Mono) -> Mono {
        self.formed(Type::monad(Type::top()), vec![result])
    }

    fn highest(&mut self, parts: &[Mono]) -> u32 {
        parts
            .iter()
            .map(|part| self.level_of(*part))
            .max()
            .unwrap_or(0)
    }

    fn level_of(&mut self, ty: Mono) -> u32 {
        let root = self.root(ty);
        self.nodes[root.0].level
    }

    /// The node that `ty` has been unified with. It shortens the path there.
    pub fn root(&mut self, ty: Mono) -> Mono {
        let mut root = ty;
        while let Shape::Same(next) = self.nodes[root.0].shape {
            root = next;
        }
        let mut passed = ty;
        while let Shape::Same(next) = &mut self.nodes[passed.0].shape {
            passed = std::mem::replace(next, root);
        }
        root
    }

    /// The shape of the root, which is never `Same`.
    pub fn shape(&mut self, ty: Mono) -> Shape {
        let root = self.root(ty);
        self.nodes[root.0].shape.clone()
    }

    pub fn is_computation(&mut self, ty: Mono) -> bool {
        matches!(self.shape(ty), Shape::Formed(former, _) if former.result().is_some())
    }

    /// If a limit is reached it stops early with `Ok`, and the caller finds that out from the meter.
    pub fn unify(&mut self, left: Mono, right: Mono) -> Result<(), Failure> {
        let left = self.root(left);
        let right = self.root(right);
        if left == right || self.meter.tick().is_err() {
            return Ok(());
        }
        match (self.shape(left), self.shape(right)) {
            (Shape::Flexible, _) => self
                .bind(left, right)
                .map_err(|clash| Failure(left, right, clash)),
            (_, Shape::Flexible) => self
                .bind(right, left)
                .map_err(|clash| Failure(left, right, clash)),
            (Shape::Formed(ours, our_parts), Shape::Formed(theirs, other)) if ours == theirs => {
                our_parts
                    .into_iter()
                    .zip(other)
                    .try_for_each(|(a, b)| deep(|| self.unify(a, b)))?;
                // Shared parts are then unified only once.
                if self.root(left) != self.root(right) {
                    self.nodes[left.0].shape = Shape::Same(right);
                }
                Ok(())
            }
            (Shape::Formed(..), Shape::Formed(..)) => Err(Failure(left, right, Clash::Different)),
            _ => Err(Failure(left, right, Clash::Rigid)),
        }
    }

    fn bind(&mut self, variable: Mono, ty: Mono) -> Result<(), Clash> {
        self.lower(ty, variable, &mut FxHashSet::default())?;
        self.nodes[variable.0].shape = Shape::Same(ty);
        Ok(())
    }

    /// The occurs check, which also brings the variables of `ty` down to the level of `variable`.
    fn lower(&mut self, ty: Mono, variable: Mono, seen: &mut FxHashSet<Mono>) -> Result<(), Clash> {
        let ty = self.root(ty);
        let level = self.nodes[variable.0].level;
        if self.nodes[ty.0].level < level || self.meter.tick().is_err() {
            return Ok(());
        }
        self.nodes[ty.0].level = match self.shape(ty) {
            _ if ty == variable => return Err(Clash::Infinite),
            Shape::Rigid(_) if self.nodes[ty.0].level > level => return Err(Clash::Rigid),
            Shape::Formed(_, parts) => {
                if seen.insert(ty) {
                    parts
                        .iter()
                        .try_for_each(|part| deep(|| self.lower(*part, variable, seen)))?;
                }
                self.highest(&parts)
            }
            _ => level,
        };
        Ok(())
    }

    /// The variables of `types` whose level is above `floor`, in the order in which they occur.
    pub fn variables(&mut self, types: &[Mono], floor: u32) -> Vec<Mono> {
        let mut found = Vec::new();
        let mut seen = FxHashSet::default();
        let mut waiting: Vec<_> = types.iter().rev().copied().collect();
        while let Some(ty) = waiting.pop().map(|ty| self.root(ty)) {
            match self.shape(ty) {
                _ if self.nodes[ty.0].level <= floor || !seen.insert(ty) => {}
                Shape::Formed(_, parts) => waiting.extend(parts.into_iter().rev()),
                _ => found.push(ty),
            }
        }
        found
    }

    /// Brings the variables of `ty` into the context, so that the current `let` cannot generalise them.
    pub fn keep_monomorphic(&mut self, ty: Mono) {
        for variable in self.variables(&[ty], self.level) {
            self.nodes[variable.0].level = self.level;
        }
    }

    /// Makes generic all that lies above the current level.
    pub fn generalise(&mut self, ty: Mono) {
        let ty = self.root(ty);
        if (self.level + 1..GENERIC).contains(&self.nodes[ty.0].level) {
            self.nodes[ty.0].level = match self.shape(ty) {
                Shape::Formed(_, parts) => {
                    for part in &parts {
                        deep(|| self.generalise(*part));
                    }
                    self.highest(&parts)
                }
                _ => GENERIC,
            };
        }
    }

    /// A copy with fresh variables for the generic ones.
    pub fn instantiate(&mut self, ty: Mono, copies: &mut FxHashMap<Mono, Mono>) -> Mono {
        let ty = self.root(ty);
        if self.nodes[ty.0].level != GENERIC || self.meter.tick().is_err() {
            return ty;
        }
        if let Some(copy) = copies.get(&ty) {
            return *copy;
        }
        let copy = match self.shape(ty) {
            Shape::Formed(former, parts) => {
                let parts = parts
                    .into_iter()
                    .map(|part| deep(|| self.instantiate(part, copies)))
                    .collect();
                self.formed(former, parts)
            }
            _ => self.fresh(),
        };
        *copies.entry(ty).or_insert(copy)
    }

    pub fn are_equal(&mut self, left: Mono, right: Mono) -> bool {
        match (self.shape(left), self.shape(right)) {
            _ if self.root(left) == self.root(right) => true,
            (Shape::Formed(ours, our_parts), Shape::Formed(theirs, other))
                if ours == theirs && self.meter.tick().is_ok() =>
            {
                our_parts
                    .into_iter()
                    .zip(other)
                    .all(|(a, b)| deep(|| self.are_equal(a, b)))
            }
            _ => false,
        }
    }

    /// As a core type. `known` holds the types for variables, and gains those of all other parts.
    pub fn export(&mut self, ty: Mono, known: &mut FxHashMap<Mono, Type>) -> Type {
        let ty = self.root(ty);
        if let Some(exported) = known.get(&ty) {
            return exported.clone();
        }
        // Nothing constrains a variable that nothing binds, so any type would do.
        let Shape::Formed(former, parts) = self.shape(ty) else {
            return Type::unit();
        };
        let mut parts = parts.into_iter();
        let part = |_: &Type, _| {
            parts
                .next()
                .map_or_else(Type::top, |part| deep(|| self.export(part, known)))
        };
        let exported = Type::new(former.kind().map_children(part));
        known.entry(ty).or_insert(exported).clone()
    }
}
