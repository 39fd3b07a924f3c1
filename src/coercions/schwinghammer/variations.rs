//! Different derivations of one judgement.

use super::rewriting::Rewriter;
use super::trees::{
    Tree, replace_variable, subterms, with_premises, with_type, without_subsumption,
};
use crate::calculus::{Arm, Fields, Kind, Type, TypeKind, Variable};
use crate::coercions::Translated;
use crate::support::{Meter, Name, deep};
use crate::typing::{Bases, Derivation, Rule, Stop};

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
            let premise = old.get(1)?;
            Some(match variation {
                Variation::AtFunctions => without_subsumption(premise).target(),
                _ => premise.target(),
            })
        };
        let mut premises = old.clone();
        for position in (0..old.len()).rev() {
            // The type that this subterm can be raised to, if there is one above its present type.
            let raised_to = match (form, position, wanted.shape()) {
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
                (Kind::Case(_, arms), 0, _) => self.widened_subject(arms, &mut premises)?,
                (Kind::TypeLambda { .. }, _, TypeKind::Forall { body, .. }) => {
                    let opened = body.open(old[0].subject().0.newest_variable());
                    // Under the full rule, the body may fit only once its variable has the smaller bound.
                    self.subtyping
                        .holds(&old[0].target(), &opened)?
                        .then_some(opened)
                }
                // `fix` and `display` are no terms without their type argument.
                (Kind::TypeApply(function, ..), ..) if function.is_restricted() => None,
                (Kind::TypeApply(_, argument, _), ..) => {
                    let argument = tree.subject().0.open(argument);
                    self.widened_quantifier(&old[0].target(), &argument, wanted)?
                }
                (Kind::Unfold(_), ..) => self.widened_recursion(&old[0].target(), wanted)?,
                _ => None,
            };
            let raised_to = raised_to.unwrap_or_else(|| old[position].target());
            premises[position] = deep(|| self.pushed(&old[position], &raised_to, variation))?;
        }
        let ty = self.instance(tree, &premises)?.ty;
        self.raised(with_type(tree, ty, premises), wanted)
    }

    /// Gives variable 0 of `body` the meet of the types that it is used at, if that is above `result_type`.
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

    /// A variant above the subject of a `case`, with each payload as large as its arm allows.
    /// `premises` are those of the subject and of the arms, whose variables get the new types.
    fn widened_subject(&mut self, arms: &[Arm], premises: &mut [Tree]) -> Translated<Option<Type>> {
        let subject = premises[0].target();
        let TypeKind::Variant(tags) = subject.shape() else {
            return Ok(None);
        };
        let uses_subject = |arm: &Arm| arm.tag().is_none() && arm.body.mentions(Variable::Term(0));
        if arms.iter().any(uses_subject) {
            return Ok(None);
        }
        let mut payloads = Vec::new();
        for (tag, payload) in tags.iter() {
            let with_tag: Vec<_> = (0..arms.len())
                .filter(|at| arms[*at].tag() == Some(tag))
                .collect();
            let widened = match with_tag[..] {
                [] => Some(Type::top()),
                [only] => self.widened(&mut premises[only + 1], payload)?,
                _ => None,
            };
            payloads.push(widened.unwrap_or_else(|| payload.clone()));
        }
        Ok(Some(Type::new(TypeKind::Variant(tags.holding(payloads)))))
    }

    /// A `forall` above `ty`, whose instance at `argument` is still below `wanted`.
    fn widened_quantifier(
        &mut self,
        ty: &Type,
        argument: &Type,
        wanted: &Type,
    ) -> Translated<Option<Type>> {
        let TypeKind::Forall { name, bound, body } = ty.shape() else {
            return Ok(None);
        };
        let body = towards(body, wanted, self.subtyping.meter);
        let instance = body.open(argument);
        let widened = Type::forall(name.clone(), bound.clone(), body);
        let fits =
            self.is_surely_below(ty, &widened)? && self.is_surely_below(&instance, wanted)?;
        Ok(fits.then_some(widened))
    }

    /// A `mu` type above `ty`, whose unfolding is still below `wanted`.
    fn widened_recursion(&mut self, ty: &Type, wanted: &Type) -> Translated<Option<Type>> {
        let TypeKind::Mu { name, body } = ty.shape() else {
            return Ok(None);
        };
        if self.is_same(&body.open(ty), wanted)? {
            return Ok(None);
        }
        for body in [towards(body, wanted, self.subtyping.meter), wanted.clone()] {
            let widened = Type::mu(name.clone(), body.clone());
            if self.is_surely_below(ty, &widened)?
                && self.is_surely_below(&body.open(&widened), wanted)?
            {
                return Ok(Some(widened));
            }
        }
        Ok(None)
    }

    /// A type that was only a guess is dropped if the search for its subtyping gives up.
    fn is_surely_below(&mut self, sub: &Type, sup: &Type) -> Translated<bool> {
        match self.subtyping.holds(sub, sup) {
            Err(Stop::Undecided(..)) => Ok(false),
            answer => Ok(answer?),
        }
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

/// The body of a binder, made as like `wanted` as it can be while its variable stays where it is.
fn towards(body: &Type, wanted: &Type, meter: &Meter) -> Type {
    if body.loose() == 0 || meter.tick().is_err() {
        return wanted.clone();
    }
    let part = |ours: &Type, theirs: &Type| deep(|| towards(ours, theirs, meter));
    // Fields and tags are those of `wanted`.
    let labelled = |ours: &Fields<Type>, theirs: &Fields<Type>| {
        let parts = theirs.iter().map(|(label, ty)| match ours.get(label) {
            Some(our_part) => part(our_part, ty),
            None => ty.clone(),
        });
        theirs.holding(parts.collect())
    };
    match (body.shape(), wanted.shape()) {
        (_, TypeKind::Top) => wanted.clone(),
        (TypeKind::Arrow(a, b), TypeKind::Arrow(c, d)) => Type::arrow(part(a, c), part(b, d)),
        (TypeKind::Monad(a), TypeKind::Monad(b)) => Type::monad(part(a, b)),
        (TypeKind::Record(a), TypeKind::Record(b)) => Type::new(TypeKind::Record(labelled(a, b))),
        (TypeKind::Variant(a), TypeKind::Variant(b)) => {
            Type::new(TypeKind::Variant(labelled(a, b)))
        }
        _ => body.clone(),
    }
}

/// A type between `sub` and its supertype `sup`.
fn halfway(sub: &Type, sup: &Type, meter: &Meter) -> Type {
    match (sub.shape(), sup.shape()) {
        (TypeKind::Arrow(from, _), TypeKind::Arrow(_, to)) => Type::arrow(from.clone(), to.clone()),
        (TypeKind::Monad(a), TypeKind::Monad(b)) => Type::monad(deep(|| halfway(a, b, meter))),
        (TypeKind::Record(ours), TypeKind::Record(wanted)) => {
            let field = |(label, field_type): (&Name, &Type)| {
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
