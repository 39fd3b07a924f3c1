//! Generating a value by the form of its type: a literal, a record, a tag, a function or a cell.

use rustc_hash::FxHashSet;

use super::generator::{Allocation, Generator, Known};
use crate::calculus::print::is_list;
use crate::calculus::{
    Fields, Fingerprint, Integer, Kind, Literal, Primitive, Term, Type, TypeKind, Written,
};
use crate::support::Sorting;
use crate::typing::RecursiveTypes;

impl Generator<'_, '_> {
    pub fn introduction(&mut self, ty: &Type, has_room: bool) -> Option<Term> {
        Some(match ty.shape() {
            TypeKind::Top => Term::unit(),
            TypeKind::Primitive(primitive) => self.literal(*primitive).into(),
            TypeKind::Base(_) => self.base_constant(ty),
            TypeKind::Record(fields) => Term::new(Kind::Record(
                fields.try_map(|ty| self.term(ty).ok_or(())).ok()?,
            )),
            TypeKind::Variant(tags) => self.tagged(tags, has_room)?,
            TypeKind::Arrow(from, to) => {
                let parameter = self.fresh("xyzuvw", from.clone());
                let body = self.knowing(&parameter, to)?.abstracted(&parameter.term);
                Term::lambda(parameter.name(), from.clone(), body)
            }
            TypeKind::Forall { name, bound, body } => {
                let variable = Type::variable(name, self.levels, bound.clone());
                self.levels += 1;
                let instance = self.term(&body.open(&variable));
                self.levels -= 1;
                Term::type_lambda(
                    name.clone(),
                    bound.clone(),
                    instance?.abstracted_type(self.levels),
                )
            }
            TypeKind::Mu { .. } => self.folded(ty, has_room)?,
            TypeKind::Monad(result) => self.computation(result, has_room)?,
            TypeKind::Ref(contents) => self.cell(contents)?.term,
            _ => return None,
        })
    }

    /// Most often a small number. It may also be the favourite, or one next to a number that the terms mention.
    fn integer(&mut self) -> i64 {
        let size = self.size;
        let mentioned = &self.vocabulary.integers;
        let favourite = self.favourite;
        let mut is_negative = None;
        let magnitude = self
            .choices
            .up_to(i64::MAX as u64, |random| match random.u8(..16) {
                draw if let Some(number) = favourite
                    && (draw < 10 || size == 1) =>
                {
                    is_negative = Some(number < 0);
                    number.unsigned_abs()
                }
                0..3 if !mentioned.is_empty() && size > 2 => {
                    let near = mentioned[random.u64(..mentioned.len() as u64) as usize]
                        .saturating_add(random.i64(-1..=1));
                    is_negative = Some(near < 0);
                    near.unsigned_abs()
                }
                3 => random.u64(..=size * 4),
                _ => random.u64(..=size),
            });
        let sign = self.choices.up_to(1, |random| {
            u64::from(is_negative.unwrap_or(random.u8(..4) == 0))
        });
        self.largest_number = self.largest_number.max(magnitude);
        if sign == 1 {
            -(magnitude as i64)
        } else {
            magnitude as i64
        }
    }

    fn literal(&mut self, primitive: Primitive) -> Literal {
        const LETTERS: &[u8] = b"abc1 0A2(),-";
        match primitive {
            Primitive::Int => Literal::Int(Integer::Small(self.integer())),
            Primitive::Float => Literal::Float(self.integer() as f64 / 2.0),
            Primitive::Bool => Literal::Bool(self.choices.odds(1, 1)),
            Primitive::String if !self.vocabulary.strings.is_empty() && self.choices.odds(1, 2) => {
                self.vocabulary.strings[self.choices.index(self.vocabulary.strings.len())].clone()
            }
            Primitive::String => {
                let mut text = String::new();
                while text.len() < 12 && self.choices.odds(self.size.min(4), 1) {
                    let among = (self.size as usize + 1).min(LETTERS.len()) as u64;
                    let letter = self
                        .choices
                        .up_to(LETTERS.len() as u64 - 1, |random| random.u64(..among));
                    text.push(char::from(LETTERS[letter as usize]));
                }
                Literal::text(text)
            }
        }
    }

    /// A declared constant of the type. Two are made up, since the type need not have just those that are declared.
    fn base_constant(&mut self, ty: &Type) -> Term {
        let mut declared = self.vocabulary.base_constants();
        declared.retain(|constant| {
            constant
                .global_type()
                .is_some_and(|found| self.fits(&found, ty))
        });
        let number = self.choices.index(declared.len().max(2));
        if let Some(constant) = declared.get(number) {
            return constant.clone();
        }
        let name = format!("some{}{}", ty.unaliased(), number + 1);
        if let Some(known) = self
            .invented
            .iter()
            .find(|known| known.global_name() == Some(&name))
        {
            return known.clone();
        }
        let constant = Term::opaque(name.into(), ty.clone());
        self.invented.push(constant.clone());
        constant
    }

    /// The tag that ends a recursion soonest is the simplest, and grows rarer with the size.
    fn tagged(&mut self, tags: &Fields<Type>, has_room: bool) -> Option<Term> {
        let mut options: Vec<_> = tags
            .iter()
            .map(|(tag, payload)| (recursive_parts(payload), tag, payload))
            .collect();
        options.order_by_key(|(parts, ..)| *parts);
        let weight = |parts: usize| match parts {
            0 => 4,
            1 => 2 + self.size * 2,
            _ => 2 + self.size.min(8) / 2,
        };
        let weighted: Vec<_> = options
            .iter()
            .enumerate()
            .map(|(number, (parts, ..))| (weight(*parts), number))
            .collect();
        let first = if has_room && options.len() > 1 {
            self.choices.weighted(&weighted)
        } else {
            0
        };
        options.rotate_left(first);
        options
            .into_iter()
            .find_map(|(_, tag, payload)| Some(self.term(payload)?.tagged(tag.clone())))
    }

    fn folded(&mut self, ty: &Type, has_room: bool) -> Option<Term> {
        let unfolding = ty.unfolding()?;
        let inner = self.introduction(&unfolding, has_room)?;
        Some(match self.subtyping.rules.recursion {
            RecursiveTypes::Iso => inner.folded(ty.clone()),
            RecursiveTypes::Equi if is_list(ty) => Term::list_cell(Some(ty.clone()), inner),
            RecursiveTypes::Equi => inner,
        })
    }

    /// A cell for this type: a new one, or one that the test has already, which makes an alias.
    pub fn cell(&mut self, contents: &Type) -> Option<Known> {
        let ty = Type::reference(contents.clone());
        let mut earlier: Vec<_> = self
            .allocations
            .iter()
            .map(|allocation| allocation.cell.clone())
            .collect();
        earlier.retain(|cell| self.fits(&cell.ty, &ty));
        if !earlier.is_empty() && self.choices.odds(1, 2) {
            return Some(earlier[self.choices.index(earlier.len())].clone());
        }
        // A new cell is allocated before any variable is bound, so neither its type nor its contents can mention one.
        if contents.levels() > 0 {
            return None;
        }
        let new = self.vocabulary.constant("new")?;
        let known = std::mem::take(&mut self.known);
        let initial = self.term(contents);
        self.known = known;
        let cell = self.fresh("rsq", ty);
        let written = if matches!(contents.shape(), TypeKind::Primitive(_)) {
            Written::Implied
        } else {
            Written::Explicit
        };
        let new = new.instance(contents.clone(), written).apply(initial?);
        self.allocations.push(Allocation {
            cell: cell.clone(),
            new,
        });
        Some(cell)
    }
}

/// How many `mu` types a value of this type holds side by side.
pub fn recursive_parts(ty: &Type) -> usize {
    let mut seen = FxHashSet::<Fingerprint>::default();
    let mut waiting = vec![ty];
    let mut count = 0;
    while let Some(part) = waiting.pop() {
        match part.shape() {
            TypeKind::Mu { .. } => count += 1,
            TypeKind::Record(fields) if seen.insert(part.fingerprint()) => {
                waiting.extend(&fields.items)
            }
            _ => {}
        }
    }
    count
}
