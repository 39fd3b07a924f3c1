//! Joins and meets. Each is the other's dual, so one function computes both: `Positive` is the join.

use rustc_hash::FxHashMap;

use super::equations::Equations;
use super::search::MOST_RISKY_OPENINGS;
use super::{Bases, Polarity, Quantifiers, RecursiveTypes, Stop, Subtyping};
use crate::calculus::{Fields, Fingerprint, Type, TypeKind};
use crate::support::{Name, deep};
use Polarity::{Negative, Positive};

impl Subtyping<'_> {
    pub fn join(&mut self, left: &Type, right: &Type) -> Result<Type, Stop> {
        self.combine(Positive, left, right)
    }

    pub fn meet(&mut self, left: &Type, right: &Type) -> Result<Type, Stop> {
        self.combine(Negative, left, right)
    }

    pub fn join_all<'t>(
        &mut self,
        types: impl IntoIterator<Item = &'t Type>,
    ) -> Result<Type, Stop> {
        self.combine_all(Positive, &types.into_iter().collect::<Vec<_>>())
    }

    pub fn meet_all<'t>(
        &mut self,
        types: impl IntoIterator<Item = &'t Type>,
    ) -> Result<Type, Stop> {
        self.combine_all(Negative, &types.into_iter().collect::<Vec<_>>())
    }

    /// By halves: the arms of a large `case` may each add a tag to the result.
    fn combine_all(&mut self, direction: Polarity, types: &[&Type]) -> Result<Type, Stop> {
        match types {
            [] => Ok((!direction).extreme()),
            [only] => Ok((*only).clone()),
            _ => {
                let (left, right) = types.split_at(types.len().div_ceil(2));
                let left = self.combine_all(direction, left)?;
                let right = self.combine_all(direction, right)?;
                self.combine(direction, &left, &right)
            }
        }
    }

    fn combine(&mut self, direction: Polarity, left: &Type, right: &Type) -> Result<Type, Stop> {
        if left == right {
            return Ok(left.clone());
        }
        let floor = left.levels().max(right.levels());
        let mut lattice = Lattice {
            subtyping: self,
            known: FxHashMap::default(),
            scoped: Vec::new(),
            equations: Equations::default(),
            level: floor,
            floor,
            unfoldings: 0,
            risky_openings: 0,
        };
        lattice.solving(floor, |lattice| lattice.combine(direction, left, right))
    }
}

type Key = (Polarity, Fingerprint, Fingerprint);

struct Lattice<'s, 'a> {
    subtyping: &'s mut Subtyping<'a>,
    /// The results so far. That for a pair of recursive types is a variable of the equations.
    known: FxHashMap<Key, Type>,
    /// The keys whose results mention variables that were made here, and must be forgotten with those.
    scoped: Vec<Key>,
    equations: Equations,
    /// The next free level.
    level: u32,
    /// The first level of the variables that are made here.
    floor: u32,
    /// How many unfoldings lie between the query and here.
    unfoldings: usize,
    /// How many quantifiers have been opened below an unfolding, where that might not end.
    risky_openings: usize,
}

impl Lattice<'_, '_> {
    fn combine(&mut self, direction: Polarity, left: &Type, right: &Type) -> Result<Type, Stop> {
        self.subtyping.meter.tick()?;
        let key = (
            direction,
            left.unaliased().fingerprint(),
            right.unaliased().fingerprint(),
        );
        if let Some(known) = self.known.get(&key) {
            return Ok(known.clone());
        }
        let result = deep(|| self.compute(key, left, right))?;
        self.remember(key, &result);
        Ok(result)
    }

    fn remember(&mut self, key: Key, result: &Type) {
        if result.levels() > self.floor {
            self.scoped.push(key);
        }
        self.known.insert(key, result.clone());
    }

    /// Whether `outer` lies beyond `inner`: above it for a join, below it for a meet.
    fn absorbs(&mut self, direction: Polarity, outer: &Type, inner: &Type) -> Result<bool, Stop> {
        if direction == Positive {
            self.subtyping.holds(inner, outer)
        } else {
            self.subtyping.holds(outer, inner)
        }
    }

    fn compute(&mut self, key: Key, left: &Type, right: &Type) -> Result<Type, Stop> {
        use TypeKind::*;
        let direction = key.0;
        if self.absorbs(direction, left, right)? {
            return Ok(left.clone());
        }
        // Where both sides are spelt out, going inside keeps the left side's order of fields.
        let is_spelt_out =
            |ty: &Type| matches!(ty.kind(), Arrow(..) | Monad(_) | Record(_) | Variant(_));
        let goes_inside = is_spelt_out(right) && is_spelt_out(left.unaliased());
        if !goes_inside && self.absorbs(direction, right, left)? {
            return Ok(right.clone());
        }
        let is_equi = self.subtyping.rules.recursion == RecursiveTypes::Equi;
        if let Some(instance) = self.recursive_instance(direction, left, right)? {
            return Ok(instance);
        }
        Ok(match (left.shape(), right.shape()) {
            (Mu { name, .. }, _) | (_, Mu { name, .. }) if is_equi => {
                self.equi_recursive(key, name, left, right)?
            }
            (Mu { name, body: a }, Mu { body: b, .. }) => {
                self.iso_recursive(direction, name, a, b)?
            }
            // Of two variables, only the newer can have the other in its bound.
            (Free(x), Free(y)) if direction == Positive && y.level > x.level => {
                self.combine(direction, left, &y.bound)?
            }
            (Free(x), _) if direction == Positive => self.combine(direction, &x.bound, right)?,
            (_, Free(y)) if direction == Positive => self.combine(direction, left, &y.bound)?,
            (Base(_), Base(_)) if direction == Positive => {
                Bases::join(left, right, self.subtyping.meter)?
            }
            (Base(a), Base(b)) => self.subtyping.bases.meet(a, b, self.subtyping.meter)?,
            (Arrow(a1, a2), Arrow(b1, b2)) => Type::arrow(
                self.combine(!direction, a1, b1)?,
                self.combine(direction, a2, b2)?,
            ),
            (Monad(a), Monad(b)) => Type::monad(self.combine(direction, a, b)?),
            (Record(a), Record(b)) => Type::new(Record(self.fields(
                direction,
                a,
                b,
                direction == Negative,
            )?)),
            (Variant(a), Variant(b)) => Type::new(Variant(self.fields(
                direction,
                a,
                b,
                direction == Positive,
            )?)),
            (
                Forall {
                    name,
                    bound: a1,
                    body: a2,
                },
                Forall {
                    bound: b1,
                    body: b2,
                    ..
                },
            ) => {
                self.risky_openings += usize::from(self.unfoldings > 0);
                if self.risky_openings > MOST_RISKY_OPENINGS {
                    return Err(Stop::Undecided(left.clone(), right.clone()));
                }
                self.quantified(direction, name, [a1, b1], [a2, b2])?
            }
            _ => direction.extreme(),
        })
    }

    /// Two instances of a recursive alias that is covariant, such as `List`, give a third.
    fn recursive_instance(
        &mut self,
        direction: Polarity,
        left: &Type,
        right: &Type,
    ) -> Result<Option<Type>, Stop> {
        let TypeKind::Alias {
            alias,
            arguments: ours,
        } = left.kind()
        else {
            return Ok(None);
        };
        let TypeKind::Alias {
            arguments: theirs, ..
        } = right.kind()
        else {
            return Ok(None);
        };
        if !matches!(alias.body.kind(), TypeKind::Mu { .. })
            || left.former() != right.former()
            || !self.subtyping.is_covariant(alias)?
        {
            return Ok(None);
        }
        let arguments = ours
            .iter()
            .zip(theirs)
            .map(|(a, b)| self.combine(direction, a, b))
            .collect::<Result<_, _>>()?;
        Ok(Some(Type::applied_alias(alias.clone(), arguments)))
    }

    /// Combines the fields or tags that both sides have. With `keep_all`, those of one side alone stay too.
    fn fields(
        &mut self,
        direction: Polarity,
        left: &Fields<Type>,
        right: &Fields<Type>,
        keep_all: bool,
    ) -> Result<Fields<Type>, Stop> {
        let mut fields = Vec::new();
        for (label, a) in left.iter() {
            match right.get(label) {
                Some(b) => fields.push((label.clone(), self.combine(direction, a, b)?)),
                None if keep_all => fields.push((label.clone(), a.clone())),
                None => {}
            }
        }
        let only_right = right
            .iter()
            .filter(|(label, _)| keep_all && left.get(label).is_none());
        Ok(fields
            .into_iter()
            .chain(only_right.map(|(label, b)| (label.clone(), b.clone())))
            .collect())
    }

    /// Builds the body of a binder from a fresh variable, and closes it.
    fn binding(
        &mut self,
        name: &Name,
        bound: Type,
        body: impl FnOnce(&mut Self, Type) -> Result<Type, Stop>,
    ) -> Result<Type, Stop> {
        let level = self.level;
        self.level += 1;
        let body = self.solving(level, |lattice| {
            body(lattice, Type::variable(name, level, bound))
        })?;
        Ok(body.close(level..level + 1))
    }

    /// Builds a result with equations of its own, and solves them. The levels from `level` up are then free again.
    fn solving(
        &mut self,
        level: u32,
        build: impl FnOnce(&mut Self) -> Result<Type, Stop>,
    ) -> Result<Type, Stop> {
        let inner = Equations {
            first: self.level,
            bodies: Vec::new(),
        };
        let outer = std::mem::replace(&mut self.equations, inner);
        let mark = self.scoped.len();
        let result = build(self)?;
        self.level = level;
        for key in self.scoped.split_off(mark) {
            match self.known.get(&key) {
                Some(result) if result.levels() <= level => self.scoped.push(key),
                _ => drop(self.known.remove(&key)),
            }
        }
        let inner = std::mem::replace(&mut self.equations, outer);
        Ok(if inner.bodies.is_empty() {
            result
        } else {
            inner.solve(&result, self.subtyping.meter)?
        })
    }

    /// Walks both trees together, and meets each pair once.
    fn equi_recursive(
        &mut self,
        key: Key,
        name: &Name,
        left: &Type,
        right: &Type,
    ) -> Result<Type, Stop> {
        let left = self
            .subtyping
            .silent_unfolding(left)
            .unwrap_or_else(|| left.clone());
        let right = self
            .subtyping
            .silent_unfolding(right)
            .unwrap_or_else(|| right.clone());
        let itself = Type::variable(name, self.level, Type::top());
        let number = self.equations.bodies.len();
        self.equations.bodies.push((name.clone(), itself.clone()));
        self.remember(key, &itself);
        self.level += 1;
        self.unfoldings += 1;
        self.equations.bodies[number].1 = self.combine(key.0, &left, &right)?;
        self.unfoldings -= 1;
        Ok(itself)
    }

    /// The Amber rule relates the two variables to the result's, and to nothing else.
    fn iso_recursive(
        &mut self,
        direction: Polarity,
        name: &Name,
        left: &Type,
        right: &Type,
    ) -> Result<Type, Stop> {
        let body = self.binding(name, Type::top(), |lattice, itself| {
            let floor = lattice.level;
            let [x, y] = [floor, floor + 1].map(|level| Type::variable(name, level, Type::top()));
            lattice.level += 2;
            for (a, b) in [(&x, &y), (&y, &x)] {
                lattice.remember((direction, a.fingerprint(), b.fingerprint()), &itself);
            }
            let body = lattice.combine(direction, &left.open(&x), &right.open(&y))?;
            let replace = |_: &_, wanted: Polarity| {
                if wanted == direction {
                    itself.clone()
                } else {
                    wanted.extreme()
                }
            };
            Ok(lattice
                .subtyping
                .eliminate(&body, direction, floor, &replace)?)
        })?;
        let is_bare = matches!(body.shape(), TypeKind::Bound(0));
        Ok(if is_bare {
            direction.extreme()
        } else {
            Type::mu(name.clone(), body)
        })
    }

    /// Under the full rule this is a bound, but there may be no least one.
    fn quantified(
        &mut self,
        direction: Polarity,
        name: &Name,
        bounds: [&Type; 2],
        bodies: [&Type; 2],
    ) -> Result<Type, Stop> {
        let is_shared = self.subtyping.is_equivalent(bounds[0], bounds[1])?;
        let bound = match self.subtyping.rules.quantifiers {
            _ if is_shared => bounds[0].clone(),
            Quantifiers::Kernel => return Ok(direction.extreme()),
            // A bound is used in subtyping, so it must not mention a result that is still being built.
            Quantifiers::Full => {
                let known = std::mem::take(&mut self.known);
                let scoped = std::mem::take(&mut self.scoped);
                let bound = self.solving(self.level, |lattice| {
                    lattice.combine(!direction, bounds[0], bounds[1])
                })?;
                self.known = known;
                self.scoped = scoped;
                bound
            }
        };
        let body = self.binding(name, bound.clone(), |lattice, variable| {
            lattice.combine(
                direction,
                &bodies[0].open(&variable),
                &bodies[1].open(&variable),
            )
        })?;
        Ok(Type::forall(name.clone(), bound, body))
    }
}
