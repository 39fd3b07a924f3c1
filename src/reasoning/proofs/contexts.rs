//! Contexts as maps from names to types. A judgement may list its assumptions in any order.

use rustc_hash::FxHashMap;

use crate::calculus::{Term, Type, TypeKind};
use crate::support::{List, Name, Sorting};
use crate::typing::{Assumption, Context, Judgement};

/// An assumption's name, and whether it is that of a type.
fn key(assumption: &Assumption) -> (Name, bool) {
    match assumption {
        Assumption::Term(name, _) => (name.clone(), false),
        Assumption::Type(variable) => match variable.kind() {
            TypeKind::Free(free) => (free.name.clone(), true),
            _ => unreachable!("an assumed type is a variable"),
        },
    }
}

/// Where an assumption of the rearranged context comes from.
enum Origin<'c> {
    /// Its place in the written context.
    Written(usize),
    /// It was left out, because a newer one of the same name hides it.
    Hidden(&'c Assumption),
}

/// The same judgement, with the names of `outer` first and in that order, and any others after them. `binders` are
/// the variables that the rule adds. If one of `outer` is missing, gives its name.
pub fn rearranged(
    judgement: Judgement,
    outer: &Context,
    binders: &[Name],
) -> Result<Judgement, Name> {
    let Judgement::Typing { context, term, ty } = &judgement else {
        return Ok(judgement);
    };
    let written = context.0.oldest_first();
    let mut places: FxHashMap<_, Vec<usize>> = FxHashMap::default();
    for (place, assumption) in written.iter().enumerate().rev() {
        places.entry(key(assumption)).or_default().push(place);
    }
    let is_short = written.len() < outer.0.len() + binders.len();
    let mut origins = Vec::new();
    for assumption in outer.0.oldest_first() {
        let (name, is_type) = key(assumption);
        let left = places.entry((name.clone(), is_type)).or_default();
        let is_hidden = is_short && !is_type && left.len() == 1 && binders.contains(&name);
        origins.push(if is_hidden {
            Origin::Hidden(assumption)
        } else {
            Origin::Written(left.pop().ok_or(name)?)
        });
    }
    let mut others: Vec<_> = places.into_values().flatten().collect();
    others.sort_unstable();
    let binder_number = |place: &usize| {
        binders
            .iter()
            .position(|binder| *binder == key(written[*place]).0)
    };
    if others.iter().all(|place| binder_number(place).is_some()) {
        others.order_by_key(binder_number);
    }
    origins.extend(others.into_iter().map(Origin::Written));
    match Renaming::new(&written, &origins) {
        Some(renaming) => Ok(renaming.apply(term, ty.as_ref())),
        None => Ok(judgement.clone()),
    }
}

/// A new context, and where each variable of the old one is in it.
struct Renaming {
    context: Context,
    /// The new level of each term variable, and the new variable for each type variable, by their old levels.
    terms: Vec<u32>,
    types: Vec<Option<Type>>,
    term_count: u32,
    type_count: u32,
}

impl Renaming {
    /// There is none if a type would come before a variable that it mentions.
    fn new(written: &[&Assumption], origins: &[Origin]) -> Option<Renaming> {
        // Term variables and type variables are counted apart.
        let mut old_terms = 0;
        let mut old_types = 0;
        let mut old_levels = Vec::new();
        for assumption in written {
            let count = match assumption {
                Assumption::Term(..) => &mut old_terms,
                Assumption::Type(_) => &mut old_types,
            };
            old_levels.push(*count);
            *count += 1;
        }
        let mut renaming = Renaming {
            context: Context(List::default()),
            terms: vec![0; old_terms],
            types: vec![None; old_types],
            term_count: 0,
            type_count: 0,
        };
        for origin in origins {
            let assumption = match *origin {
                Origin::Hidden(assumption) => assumption.clone(),
                Origin::Written(place) => renaming.moved(written[place], old_levels[place])?,
            };
            match assumption {
                Assumption::Term(..) => renaming.term_count += 1,
                Assumption::Type(_) => renaming.type_count += 1,
            }
            renaming.context.0.push(assumption);
        }
        Some(renaming)
    }

    fn moved(&mut self, assumption: &Assumption, old_level: usize) -> Option<Assumption> {
        Some(match assumption {
            Assumption::Term(name, ty) => {
                self.terms[old_level] = self.term_count;
                Assumption::Term(name.clone(), self.ty(ty)?)
            }
            Assumption::Type(variable) => {
                let TypeKind::Free(free) = variable.kind() else {
                    return None;
                };
                let variable = Type::variable(&free.name, self.type_count, self.ty(&free.bound)?);
                self.types[old_level] = Some(variable.clone());
                Assumption::Type(variable)
            }
        })
    }

    fn ty(&self, ty: &Type) -> Option<Type> {
        let moved = ty.replace_levels(0, &|level| {
            self.types[level as usize]
                .clone()
                .unwrap_or_else(Type::invalid)
        });
        (!moved.has_gap()).then_some(moved)
    }

    fn apply(self, term: &Term, ty: Option<&Type>) -> Judgement {
        let new_term = |index: u32| {
            Term::level(
                self.terms[self.terms.len() - 1 - index as usize],
                self.term_count,
            )
        };
        let new_type = |index: u32| {
            let variable = self.types[self.types.len() - 1 - index as usize].as_ref();
            Type::index(self.type_count - variable.map_or(1, Type::levels))
        };
        let term = term.substitute(Some(&new_term), Some(&new_type));
        let ty = ty.map(|ty| self.ty(ty).unwrap_or_else(Type::invalid));
        Judgement::Typing {
            context: self.context,
            term,
            ty,
        }
    }
}
