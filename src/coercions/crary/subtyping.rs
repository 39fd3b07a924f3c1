//! From a derivation of `A <: B` to a coercion from the image of `A` to that of `B` (appendix C).

use std::rc::Rc;

use super::coercion::{Coercion, Form, restricted};
use super::compile::Compiler;
use super::map::map;
use crate::calculus::{Binds, Fields, Type, TypeKind, same_type};
use crate::coercions::{CoercionError, Construct, Translated, labelled};
use crate::support::{Meter, Name, Span, deep};
use crate::typing::{Derivation, Rule, premise_variables};

impl Compiler<'_> {
    /// One arm for each rule of subtyping.
    pub(super) fn coercion(&mut self, by: &Derivation) -> Translated<Coercion> {
        self.core.meter.tick()?;
        let sub = by.source();
        let sup = by.target();
        if by.rule == Rule::Trans
            && let Some(amber) = self.by_amber(&sub, &sup)?
        {
            // Meeting a pair again inside itself is what Brandt's hypotheses are for.
            let pair = [&sub, &sup].map(|ty| ty.unaliased().replace_levels(0, &|_| Type::top()));
            if self.opened.contains(&pair) {
                return Err(CoercionError::Outside(Construct::EquiRecursion, Span::NONE));
            }
            self.opened.push(pair);
            let coercion = deep(|| self.coercion(&amber));
            self.opened.pop();
            return coercion;
        }
        let from = self.images.written(&sub)?;
        let to = self.images.written(&sup)?;
        let mut part = |position: usize| deep(|| self.coercion(&by.premises[position]));
        Ok(Coercion::from(match by.rule {
            Rule::Refl | Rule::RecordPermutation => Form::Id,
            Rule::Trans => return Ok(part(1)?.after(part(0)?)),
            Rule::Variable => Form::Project(1, from),
            Rule::Top => Form::Top(from),
            Rule::Arrow => Form::Arrow(part(0)?, part(1)?),
            Rule::Forall => return deep(|| self.polymorphic(by)),
            Rule::Amber => return deep(|| self.recursive(by)),
            Rule::Fold => Form::Fold(to),
            Rule::Unfold => Form::Unfold(from),
            Rule::Monad => Form::Monad(part(0)?),
            Rule::Ref => Form::Ref(part(0)?, part(1)?),
            Rule::Bot | Rule::Base | Rule::RecordWidth => Form::Include(from, to),
            Rule::Record | Rule::RecordDepth => {
                let inside = labelled(&to).holding(
                    (0..by.premises.len())
                        .map(part)
                        .collect::<Translated<_>>()?,
                );
                let kept = Type::new(TypeKind::Record(restricted(labelled(&from), labelled(&to))));
                return Ok(by_labels(Form::Record, inside).after(inclusion(from, kept)));
            }
            Rule::Variant => {
                let inside = labelled(&from).holding(
                    (0..by.premises.len())
                        .map(part)
                        .collect::<Translated<_>>()?,
                );
                let reached = Type::new(TypeKind::Variant(restricted(
                    labelled(&to),
                    labelled(&from),
                )));
                return Ok(inclusion(reached, to).after(by_labels(Form::Variant, inside)));
            }
            Rule::Hypothesis => {
                return Err(CoercionError::Outside(Construct::EquiRecursion, Span::NONE));
            }
            Rule::Typing | Rule::Subsumption | Rule::Failed | Rule::Unexamined => {
                unreachable!("the subtyping holds")
            }
        }))
    }

    /// Two `mu` types by the Amber rule, though their bodies may still fold and unfold.
    fn by_amber(&self, sub: &Type, sup: &Type) -> Translated<Option<Rc<Derivation>>> {
        let (TypeKind::Mu { body: ours, .. }, TypeKind::Mu { body: theirs, .. }) =
            (sub.shape(), sup.shape())
        else {
            return Ok(None);
        };
        if same_type(sub, sup, self.core.meter)? {
            return Ok(Some(Derivation::subtyping(
                Rule::Refl,
                sub,
                sup,
                Vec::new(),
            )));
        }
        let [lower, upper] = premise_variables(sub, sup, 0);
        let mut subtyping = self.core.subtyping();
        let ours = ours.open(&lower);
        let theirs = theirs.open(&upper);
        if !subtyping.holds(&ours, &theirs)? {
            return Ok(None);
        }
        Ok(Some(Derivation::subtyping(
            Rule::Amber,
            sub,
            sup,
            vec![subtyping.derive(&ours, &theirs)?],
        )))
    }

    /// (forall X. c2 o map[X. B](pi1, <id, c1 o pi2>) o app (X & A')) o gen
    fn polymorphic(&mut self, by: &Derivation) -> Translated<Coercion> {
        let Quantified { whole, bound, body } = self.parts_of(&by.source())?;
        let bounds = self.coercion(&by.premises[0])?;
        let [variable, _] = premise_variables(&by.source(), &by.target(), 0);
        let outer = self.images.outer();
        let name: Name = self.images.enter(&variable)?.to_string().into();
        let argument = self.images.written(&variable)?;
        let bodies = self.coercion(&by.premises[by.premises.len() - 1])?;
        self.images.leave(outer);
        let within_bound = bounds
            .shifted(Binds::TYPE)
            .after(Form::Project(1, argument.clone()).into());
        let instance = instantiation(
            &Quantified {
                whole: whole.shifted(1),
                bound: bound.shifted(1),
                body,
            },
            &argument,
            within_bound,
            self.core.meter,
        );
        Ok(Coercion::from(Form::Forall(name, bodies.after(instance))).after(Form::Gen.into()))
    }

    /// rec(k: X => X'. map[X'. B'](pi1, <id, top>) o c o map[X. B](<id, <k, top>>, pi1))
    fn recursive(&mut self, by: &Derivation) -> Translated<Coercion> {
        let sub = by.source();
        let sup = by.target();
        let (TypeKind::Mu { name, body: ours }, TypeKind::Mu { body: theirs, .. }) =
            (sub.shape(), sup.shape())
        else {
            unreachable!("the rule is for `mu`")
        };
        let ours = self.images.body(name, ours)?;
        let theirs = self.images.body(name, theirs)?;
        let [lower, upper] = premise_variables(&sub, &sup, 0);
        let outer = self.images.outer();
        let from = self.images.fresh(name);
        let to = Type::both(self.images.fresh(name), Type::top());
        self.images.assign(&upper, to.clone());
        self.images.assign(&lower, Type::both(from, to));
        let bodies = self.coercion(&by.premises[0])?;
        let lower = self.images.written(&lower)?;
        let upper = self.images.written(&upper)?;
        self.images.leave(outer);
        let with_top = |first: Coercion, variable| {
            Coercion::from(Form::Pair(first, Form::Top(Type::index(variable)).into()))
        };
        let before = [
            Form::Pair(Form::Id.into(), with_top(Coercion::variable(0), 1)).into(),
            Form::Project(0, lower).into(),
        ];
        let after = [Form::Project(0, upper).into(), with_top(Form::Id.into(), 0)];
        Ok(Form::Rec(
            name.clone(),
            map(&theirs, &[Some(after)], self.core.meter)
                .after(bodies)
                .after(map(&ours, &[Some(before)], self.core.meter)),
        )
        .into())
    }

    pub(super) fn parts_of(&mut self, ty: &Type) -> Translated<Quantified> {
        let TypeKind::Forall { name, bound, body } = ty.shape() else {
            unreachable!("the rule is for `forall`")
        };
        Ok(Quantified {
            whole: self.images.written(ty)?,
            bound: self.images.written(bound)?,
            body: self.images.body(name, body)?,
        })
    }
}

/// The images of `forall X <: A. B`, of `A`, and of `B` with a bare `X`.
pub(super) struct Quantified {
    whole: Type,
    bound: Type,
    body: Type,
}

/// map[X. B](pi1, <id, c>) o app A
pub(super) fn instantiation(
    Quantified { whole, bound, body }: &Quantified,
    argument: &Type,
    within_bound: Coercion,
    meter: &Meter,
) -> Coercion {
    let cut_down = [
        Form::Project(0, Type::both(argument.clone(), bound.clone())).into(),
        Form::Pair(Form::Id.into(), within_bound).into(),
    ];
    map(body, &[Some(cut_down)], meter).after(Form::App(whole.clone(), argument.clone()).into())
}

/// `{l: c}` or `<L: c>`, or `id` if all its parts are.
fn by_labels(former: fn(Fields<Coercion>) -> Form, parts: Fields<Coercion>) -> Coercion {
    if parts.items.iter().all(Coercion::is_identity) {
        return Form::Id.into();
    }
    former(parts).into()
}

/// `width` or `widen`, or `id` if no label is dropped or added.
fn inclusion(from: Type, to: Type) -> Coercion {
    if labelled(&from).len() == labelled(&to).len() {
        return Form::Id.into();
    }
    Form::Include(from, to).into()
}
