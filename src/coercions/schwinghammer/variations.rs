//! Different derivations of one judgement.

use super::rewriting::{
    Rewriter, Tree, replace_variable, subterms, with_premises, with_type, without_subsumption,
};
use crate::calculus::{Kind, Type, TypeKind};
use crate::coercions::Translated;
use crate::support::{Meter, deep};
use crate::typing::{Bases, Derivation, Rule};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Variation {
    /// T-Sub only where a rule needs it.
    Checkers,
    /// T-Sub as early as it can be, and each variable at the largest type that its uses allow.
    AtLeaves,
    /// Likewise, but a function is converted to take its argument as that is.
    AtFunctions,
    /// Each subtyping in two steps, and a needless T-Sub on the whole.
    WithDetours,
}

impl Variation {
    pub const ALL: [(&str, Variation); 4] = [
        ("the checker's", Variation::Checkers),
        ("at the leaves", Variation::AtLeaves),
        ("at the functions", Variation::AtFunctions),
        ("with detours", Variation::WithDetours),
    ];
}

impl Rewriter<'_> {
    /// `checkers` is abridged, and so is the result.
    pub fn varied(&mut self, checkers: &Tree, variation: Variation) -> Translated<Tree> {
        let ty = checkers.target();
        match variation {
            Variation::Checkers => Ok(checkers.clone()),
            Variation::WithDetours => Ok(self
                .with_detours(checkers)?
                .subsumed(Derivation::subtyping(Rule::Refl, &ty, &ty, Vec::new()))),
            _ => self.pushed(checkers, &ty, variation),
        }
    }

    fn raised(&mut self, tree: Tree, ty: &Type) -> Translated<Tree> {
        if self.is_same(&tree.target(), ty)? {
            return Ok(tree);
        }
        let by = self.subtyping.derive(&tree.target(), ty)?;
        Ok(tree.subsumed(by))
    }

    /// A derivation at `wanted`, in which the subterms do as much of the raising as they can.
    fn pushed(&mut self, tree: &Tree, wanted: &Type, variation: Variation) -> Translated<Tree> {
        let tree = without_subsumption(tree);
        let form = tree.subject().1.kind();
        let old = &tree.premises;
        if old.is_empty() {
            return self.raised(tree.clone(), wanted);
        }
        let argument = || {
            old.get(1).map(|premise| {
                if variation == Variation::AtFunctions {
                    without_subsumption(premise)
                } else {
                    premise
                }
                .target()
            })
        };
        let mut premises = old.clone();
        for position in (0..old.len()).rev() {
            let share = match (form, position, wanted.shape()) {
                (Kind::Lambda { .. }, _, TypeKind::Arrow(_, part))
                | (Kind::Return(_), _, TypeKind::Monad(part)) => Some(part.clone()),
                (Kind::Record(labelled), _, TypeKind::Record(parts)) => {
                    parts.get(&labelled.names()[position]).cloned()
                }
                (Kind::Tag(tag, _), _, TypeKind::Variant(parts)) => parts.get(tag).cloned(),
                (Kind::Bind { .. }, 1, TypeKind::Monad(_))
                | (Kind::Let { .. } | Kind::If(..) | Kind::Case(..), 1.., _) => {
                    Some(wanted.clone())
                }
                (Kind::Apply(..), 0, _) => argument().map(|from| Type::arrow(from, wanted.clone())),
                (Kind::Apply(..), ..) => argument(),
                (Kind::Project(_, label), ..) => Some(Type::new(TypeKind::Record(
                    [(label.clone(), wanted.clone())].into_iter().collect(),
                ))),
                (Kind::Bind { .. }, 0, _) => match old[0].target().result() {
                    Some(result_type) => self
                        .widened(&mut premises[1], result_type)?
                        .map(Type::monad),
                    None => None,
                },
                (Kind::Let { .. }, 0, _) => self.widened(&mut premises[1], &old[0].target())?,
                _ => None,
            };
            premises[position] = deep(|| {
                self.pushed(
                    &old[position],
                    &share.unwrap_or_else(|| old[position].target()),
                    variation,
                )
            })?;
        }
        let ty = self.instance(tree, &premises)?.ty;
        self.raised(with_type(tree, ty, premises), wanted)
    }

    /// Gives variable 0 of `body` the meet of the types that it is used at, if that is above `own`.
    fn widened(&mut self, body: &mut Tree, result_type: &Type) -> Translated<Option<Type>> {
        let mut uses = Vec::new();
        let outside = body.subject().0.type_variables().len() as u32;
        replace_variable(body, 0, &mut |occurrence| {
            uses.push(occurrence.target());
            Ok(occurrence.clone())
        })?;
        let meet = self.subtyping.meet_all(&uses)?;
        if meet.levels() > outside || !self.subtyping.holds(result_type, &meet)? {
            return Ok(None);
        }
        *body = replace_variable(body, 0, &mut |occurrence| {
            self.raised(
                with_type(occurrence, meet.clone(), Vec::new()),
                &occurrence.target(),
            )
        })?;
        Ok(Some(meet))
    }

    fn with_detours(&mut self, tree: &Tree) -> Translated<Tree> {
        let mut premises = subterms(tree)
            .iter()
            .map(|premise| deep(|| self.with_detours(premise)))
            .collect::<Translated<Vec<_>>>()?;
        if tree.rule == Rule::Subsumption {
            let sub = premises[0].target();
            let sup = tree.target();
            let middle = halfway(&sub, &sup, self.subtyping.meter);
            let first = self.subtyping.derive(&sub, &middle)?;
            let second = self.subtyping.derive(&middle, &sup)?;
            // A T-Sub of its own shows the type in the middle.
            if !self.is_same(&sub, &middle)? && !self.is_same(&middle, &sup)? {
                return Ok(premises.remove(0).subsumed(first).subsumed(second));
            }
            premises.push(first.then(second));
        }
        Ok(with_premises(tree, premises))
    }
}

/// A type between `sub` and its supertype `sup`.
fn halfway(sub: &Type, sup: &Type, meter: &Meter) -> Type {
    match (sub.shape(), sup.shape()) {
        (TypeKind::Arrow(from, _), TypeKind::Arrow(_, to)) => Type::arrow(from.clone(), to.clone()),
        (TypeKind::Monad(a), TypeKind::Monad(b)) => Type::monad(deep(|| halfway(a, b, meter))),
        (TypeKind::Record(ours), TypeKind::Record(wanted)) => {
            let field = |(label, field_type): (&crate::support::Name, &Type)| {
                (
                    label.clone(),
                    wanted.get(label).unwrap_or(field_type).clone(),
                )
            };
            Type::new(TypeKind::Record(ours.iter().map(field).collect()))
        }
        // The conversion takes the first path up, so this takes the last.
        (TypeKind::Base(base), TypeKind::Base(top)) => base
            .parents
            .iter()
            .rfind(|parent| Bases::is_below(parent, top, meter) == Ok(true))
            .unwrap_or(sub)
            .clone(),
        (TypeKind::Base(base), TypeKind::Top) => base.parents.last().unwrap_or(sub).clone(),
        _ => sub.clone(),
    }
}
