//! Canonicalisation (Figure 13): the coercions around a value move inwards, until its form shows.

use super::coercion::{Coercion, Form, Substitution, restricted};
use super::compile::Compiler;
use super::reduction::{Stepped, inside, step};
use super::target::{Shape, Target};
use crate::calculus::{Binds, Kind, Term, Type, TypeKind};
use crate::coercions::labelled;
use crate::support::{deep, opening};
use crate::typing::Polarity;

impl Compiler<'_> {
    pub(super) fn canonicalise(&mut self, value: &Target) -> Stepped {
        self.core.meter.tick()?;
        let Shape::Coerced(by, inner) = value.shape() else {
            return Ok(None);
        };
        match by.form() {
            Form::Pair(..) | Form::Top(_) | Form::Fold(_) => return Ok(None),
            Form::Id => return step("c.id", inner.clone()),
            Form::Compose(second, first) => {
                return step(
                    "c.compose",
                    inner.clone().coerced(first.clone()).coerced(second.clone()),
                );
            }
            Form::Gen => {
                let binder = Term::type_lambda("X", Type::top(), Term::unit());
                return step("c.gen", Shape::Core(binder, vec![inner.clone()]).into());
            }
            _ => {}
        }
        if let found @ Some(_) = deep(|| self.canonicalise(inner))? {
            return Ok(inside(value, 0, found));
        }
        match inner.shape() {
            Shape::Core(model, parts) => self.enter(by, model, parts),
            Shape::Coerced(earlier, inner) => self.cancel(by, earlier, inner),
        }
    }

    /// A coercion meets the form that it acts on.
    fn enter(&mut self, by: &Coercion, model: &Term, parts: &[Target]) -> Stepped {
        let with = |parts: Vec<Target>| Target::from(Shape::Core(model.clone(), parts));
        let coerced = |position: usize, by: &Coercion| parts[position].clone().coerced(by.clone());
        match (by.form(), model.kind()) {
            (Form::Arrow(before, after), Kind::Lambda { annotation, .. }) => {
                let body = parts[0]
                    .open(&Target::from(Term::var(0)).coerced(before.clone()))
                    .coerced(after.clone());
                let from = self.other_end(before, annotation, Polarity::Negative)?;
                step("c.arrow", Target::like(model, |_| from, vec![body]))
            }
            (Form::Record(labelled), Kind::Record(fields)) => {
                let in_order = restricted(labelled, fields).items;
                let fields = in_order.iter().enumerate().map(|(at, by)| coerced(at, by));
                step("c.record", with(fields.collect()))
            }
            (Form::Forall(_, body), Kind::TypeLambda { .. }) => {
                step("c.forall", with(vec![coerced(0, body)]))
            }
            (Form::App(_, argument), Kind::TypeLambda { .. }) => {
                step("c.app", parts[0].open_type(argument))
            }
            (Form::Variant(labelled), Kind::Tag(..)) => {
                step("c.variant", with(vec![coerced(0, &labelled.items[0])]))
            }
            (Form::Monad(result), Kind::Return(_)) => {
                step("c.monad", with(vec![coerced(0, result)]))
            }
            (Form::Monad(_), Kind::Bind { .. }) => {
                step("c.monad", with(vec![parts[0].clone(), coerced(1, by)]))
            }
            _ => Ok(None),
        }
    }

    /// A coercion meets one that is part of a canonical value.
    fn cancel(&mut self, by: &Coercion, earlier: &Coercion, value: &Target) -> Stepped {
        let coerced =
            |first: Coercion, second: Form| value.clone().coerced(first).coerced(second.into());
        let target = |of: &Coercion, source: &Type| self.other_end(of, source, Polarity::Positive);
        match (by.form(), earlier.form()) {
            (Form::Project(side, _), Form::Pair(left, right)) => {
                step("c.pi", value.clone().coerced([left, right][*side].clone()))
            }
            (Form::Both(c, d), Form::Pair(left, right)) => {
                let left = c.clone().after(left.clone());
                let right = d.clone().after(right.clone());
                step(
                    "c.both",
                    value.clone().coerced(Form::Pair(left, right).into()),
                )
            }
            (Form::Unfold(_), Form::Fold(_)) => step("c.unfold", value.clone()),
            (Form::Rec(_, body) | Form::IsoRec(_, body, _), Form::Fold(from)) => {
                let ends = [from.clone(), target(by, from)?];
                let mut itself = vec![by.clone()];
                if let Form::IsoRec(name, forth, back) = by.form() {
                    itself.push(Form::IsoRec(name.clone(), reversed(back), reversed(forth)).into());
                }
                let unrolled = body.substitute(
                    &Substitution {
                        variables: &opening(&itself, Coercion::variable),
                        types: &opening(&ends, Type::index),
                    },
                    Binds::NONE,
                );
                let rule = match by.form() {
                    Form::Rec(..) => "c.rec",
                    _ => "c.isorec",
                };
                step(rule, coerced(unrolled, Form::Fold(ends[1].clone())))
            }
            (Form::Record(parts), Form::Include(from, to))
                if matches!(from.shape(), TypeKind::Record(_)) =>
            {
                let all = labelled(from)
                    .names()
                    .iter()
                    .map(|label| parts.get(label).cloned().unwrap_or_else(|| Form::Id.into()));
                let all = Coercion::from(Form::Record(labelled(from).holding(all.collect())));
                step(
                    "c.record",
                    coerced(
                        all.clone(),
                        Form::Include(target(&all, from)?, target(by, to)?),
                    ),
                )
            }
            (Form::Variant(parts), Form::Include(from, to))
                if matches!(from.shape(), TypeKind::Variant(_)) =>
            {
                let some = Coercion::from(Form::Variant(restricted(parts, labelled(from))));
                step(
                    "c.variant",
                    coerced(
                        some.clone(),
                        Form::Include(target(&some, from)?, target(by, to)?),
                    ),
                )
            }
            _ => Ok(None),
        }
    }
}

/// A part of an `isorec`, for the `isorec` that goes the other way: each pair of variables is swapped.
fn reversed(part: &Coercion) -> Coercion {
    let swap = |index: u32| if index < 2 { 1 - index } else { index };
    part.substitute(
        &Substitution {
            variables: &|index| Coercion::variable(swap(index)),
            types: &|index| Type::index(swap(index)),
        },
        Binds::NONE,
    )
}
