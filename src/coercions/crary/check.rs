//! The checker of the coercion calculus (appendix B.1). It has no subtyping, and searches for nothing.

use super::compile::{Compiler, restricted};
use super::syntax::{Coercion, Form, Shape, Target};
use crate::calculus::{Arm, Fields, Kind, Primitive, Type, TypeKind, same_type};
use crate::coercions::{CoercionError, Translated};
use crate::support::deep;
use crate::typing::{Polarity, is_inhabited};

/// The type of each term variable, with the number of type binders around its own binder.
#[derive(Default)]
struct Context {
    variables: Vec<(Type, u32)>,
    depth: u32,
}

/// For each coercion variable: the type variables that it leads from and to, as levels.
#[derive(Clone, Default)]
struct Hypotheses {
    ends: crate::support::List<[u32; 2]>,
    depth: u32,
}

fn ill<T>(reason: &'static str) -> Translated<T> {
    Err(CoercionError::IllTyped(reason))
}

impl Compiler<'_> {
    /// Checks that a closed term has exactly the type `ty`.
    pub fn require(&mut self, term: &Target, ty: &Type) -> Translated<()> {
        let found = self.type_of(term, &mut Context::default())?;
        self.same(&found, ty)
    }

    pub(super) fn same(&self, left: &Type, right: &Type) -> Translated<()> {
        if same_type(left, right, self.core.meter)? {
            Ok(())
        } else {
            ill("two types of the coercion calculus differ")
        }
    }

    fn type_of(&mut self, term: &Target, context: &mut Context) -> Translated<Type> {
        self.core.meter.tick()?;
        deep(|| match term.shape() {
            Shape::Coerced(by, inner) => {
                let found = self.type_of(inner, context)?;
                self.across(
                    by,
                    &found,
                    Polarity::Positive,
                    &Hypotheses {
                        depth: context.depth,
                        ..Hypotheses::default()
                    },
                )
            }
            Shape::Core(model, parts) => match (model.kind(), model.global_type()) {
                (Kind::TypeApply(_, shown, _), _) => {
                    Ok(Type::arrow(shown.clone(), Primitive::String.into()))
                }
                (_, Some(ty)) => Ok(self.images.of(&ty)?),
                (form, _) => self.type_of_form(form, parts, context),
            },
        })
    }

    fn type_under(
        &mut self,
        variable: &Type,
        body: &Target,
        context: &mut Context,
    ) -> Translated<Type> {
        context.variables.push((variable.clone(), context.depth));
        let ty = self.type_of(body, context);
        context.variables.pop();
        ty
    }

    fn type_of_form(
        &mut self,
        form: &Kind,
        parts: &[Target],
        context: &mut Context,
    ) -> Translated<Type> {
        let open = form
            .children()
            .take_while(|(_, binds)| *binds == Default::default());
        let types = open
            .zip(parts)
            .map(|(_, part)| self.type_of(part, context))
            .collect::<Translated<Vec<_>>>()?;
        Ok(match (form, types.first().map(Type::shape)) {
            (Kind::Var(index), _) => {
                let (ty, depth) = &context.variables[context.variables.len() - 1 - *index as usize];
                ty.shifted(context.depth - depth)
            }
            (Kind::Location(location), _) => Type::reference(self.images.of(&location.contents)?),
            (Kind::Lambda { annotation, .. }, _) => Type::arrow(
                annotation.clone(),
                self.type_under(annotation, &parts[0], context)?,
            ),
            (Kind::Apply(..), Some(TypeKind::Arrow(from, to))) => {
                self.same(from, &types[1]).map(|()| to.clone())?
            }
            (Kind::Record(fields), _) => Type::new(TypeKind::Record(fields.holding(types))),
            (Kind::Project(_, label), Some(TypeKind::Record(fields))) => fields
                .get(label)
                .cloned()
                .map_or(ill("a field is missing"), Ok)?,
            (Kind::TypeLambda { name, .. }, _) => {
                context.depth += 1;
                let body = self.type_of(&parts[0], context)?;
                context.depth -= 1;
                Type::forall(name.clone(), Type::top(), body)
            }
            (Kind::Return(_), _) => Type::monad(types[0].clone()),
            (Kind::Bind { .. }, Some(TypeKind::Monad(result))) => {
                match self.type_under(result, &parts[1], context)? {
                    rest if rest.result().is_some() => rest,
                    _ => return ill("the body of a `let <=` is no computation"),
                }
            }
            (Kind::Let { .. }, _) => self.type_under(&types[0], &parts[1], context)?,
            (Kind::If(..), Some(TypeKind::Primitive(Primitive::Bool))) => {
                self.same(&types[1], &types[2]).map(|()| types[1].clone())?
            }
            (Kind::Operate(operator, ..), Some(TypeKind::Primitive(primitive)))
                if operator.signature().operands.contains(primitive) =>
            {
                self.same(&types[0], &types[1])
                    .map(|()| operator.signature().result.into())?
            }
            (Kind::Compare(_, ty, ..), _) => types
                .iter()
                .try_for_each(|operand| self.same(operand, ty))
                .map(|()| Primitive::Bool.into())?,
            (Kind::Tag(tag, _), _) => Type::new(TypeKind::Variant(
                [(tag.clone(), types[0].clone())].into_iter().collect(),
            )),
            (Kind::Case(_, arms), Some(subject)) if self.covers(arms, subject) => {
                let payloads = arms.iter().map(|arm| match (arm.tag(), subject) {
                    (Some(tag), TypeKind::Variant(tags)) => {
                        tags.find(tag).cloned().unwrap_or_else(Type::bot)
                    }
                    _ => Type::top(),
                });
                let results = payloads
                    .zip(&parts[1..])
                    .map(|(payload, body)| self.type_under(&payload, body, context));
                let results = results.collect::<Translated<Vec<_>>>()?;
                results
                    .iter()
                    .try_for_each(|result| self.same(result, &results[0]))
                    .map(|()| results[0].clone())?
            }
            _ => return ill("no rule of the coercion calculus applies to a term"),
        })
    }

    /// Whether these simple arms take every value of a type.
    fn covers(&self, arms: &[Arm], subject: &TypeKind) -> bool {
        let is_taken = |(tag, payload)| {
            arms.iter().any(|arm| arm.accepts(tag))
                || is_inhabited(payload, self.core.meter) == Ok(false)
        };
        match subject {
            TypeKind::Variant(tags) => tags.iter().all(is_taken),
            _ => arms.iter().all(|arm| arm.tag().is_none()),
        }
    }

    /// For a closed coercion: its target given its source (`Positive`), or the reverse.
    pub(super) fn other_end(
        &self,
        coercion: &Coercion,
        ty: &Type,
        way: Polarity,
    ) -> Translated<Type> {
        self.across(coercion, ty, way, &Hypotheses::default())
    }

    /// Proposition 3.1: either end of a coercion determines the other.
    fn across(
        &self,
        coercion: &Coercion,
        ty: &Type,
        way: Polarity,
        known: &Hypotheses,
    ) -> Translated<Type> {
        self.core.meter.tick()?;
        let part = |part: &Coercion, ty: &Type, way| deep(|| self.across(part, ty, way, known));
        let between = |from: &Type, to: &Type| {
            let (given, other) = if way == Polarity::Positive {
                (from, to)
            } else {
                (to, from)
            };
            self.same(given, ty).map(|()| other.clone())
        };
        let each = |parts: &Fields<Coercion>, types: &Fields<Type>| match restricted(types, parts) {
            labelled if labelled.len() == parts.len() && labelled.len() == types.len() => Ok(parts
                .holding(
                    parts
                        .items
                        .iter()
                        .zip(&labelled.items)
                        .map(|(c, ty)| part(c, ty, way))
                        .collect::<Translated<_>>()?,
                )),
            _ => ill("a coercion and its type have different labels"),
        };
        let unfolding = |mu: &Type| mu.unfolding().map_or(ill("there is no `mu` type"), Ok);
        Ok(match (coercion.form(), ty.shape(), way) {
            (Form::Id, ..) => ty.clone(),
            (Form::Compose(second, first), _, Polarity::Positive)
            | (Form::Compose(first, second), _, Polarity::Negative) => {
                part(second, &part(first, ty, way)?, way)?
            }
            (Form::Arrow(c, d), TypeKind::Arrow(a, b), _) => {
                Type::arrow(part(c, a, !way)?, part(d, b, way)?)
            }
            (Form::Record(parts), TypeKind::Record(types), _) => {
                Type::new(TypeKind::Record(each(parts, types)?))
            }
            (Form::Forall(_, c), TypeKind::Forall { name, body, .. }, _) => {
                let inner = Hypotheses {
                    depth: known.depth + 1,
                    ..known.clone()
                };
                Type::forall(
                    name.clone(),
                    Type::top(),
                    deep(|| self.across(c, body, way, &inner))?,
                )
            }
            (Form::Pair(c, d), _, Polarity::Positive) => {
                Type::both(part(c, ty, way)?, part(d, ty, way)?)
            }
            (Form::Pair(c, d), TypeKind::Both(a, b), _) => {
                let source = part(c, a, way)?;
                self.same(&source, &part(d, b, way)?).map(|()| source)?
            }
            (Form::Both(c, d), TypeKind::Both(a, b), _) => {
                Type::both(part(c, a, way)?, part(d, b, way)?)
            }
            (Form::Project(side, both), ..) => match both.shape() {
                TypeKind::Both(left, right) => between(both, [left, right][*side])?,
                _ => return ill("there is no intersection"),
            },
            (Form::Top(from), ..) => between(from, &Type::top())?,
            (Form::App(forall, argument), ..) => match forall.shape() {
                TypeKind::Forall { body, .. } => between(forall, &body.open(argument))?,
                _ => return ill("there is no `forall` type"),
            },
            (Form::Gen, _, Polarity::Positive) => Type::forall("X", Type::top(), ty.shifted(1)),
            (Form::Gen, TypeKind::Forall { body, .. }, _) if !body.mentions_index(0) => {
                body.open(&Type::top())
            }
            (Form::Fold(mu), ..) => between(&unfolding(mu)?, mu)?,
            (Form::Unfold(mu), ..) => between(mu, &unfolding(mu)?)?,
            (Form::Variable(index), ..) => {
                let ends = known
                    .ends
                    .iter()
                    .nth(*index as usize)
                    .map_or(ill("a coercion variable is unbound"), Ok)?;
                let [from, to] = ends.map(|level| Type::index(known.depth - 1 - level));
                between(&from, &to)?
            }
            (Form::Rec(_, c), TypeKind::Mu { name, body }, _) => {
                Type::mu(name.clone(), self.across_bodies(c, None, body, way, known)?)
            }
            (Form::IsoRec(_, c, d), TypeKind::Mu { name, body }, _) => Type::mu(
                name.clone(),
                self.across_bodies(c, Some(d), body, way, known)?,
            ),
            (Form::Monad(c), TypeKind::Monad(result), _) => Type::monad(part(c, result, way)?),
            (Form::Variant(parts), TypeKind::Variant(types), _) => {
                Type::new(TypeKind::Variant(each(parts, types)?))
            }
            (Form::Ref(read, write), TypeKind::Ref(contents), _) => {
                let other = part(read, contents, way)?;
                self.same(&part(write, &other, way)?, contents)
                    .map(|()| Type::reference(other))?
            }
            (Form::Include(from, to), ..) if self.is_included(from, to)? => between(from, to)?,
            _ => return ill("no rule of the coercion calculus applies to a coercion"),
        })
    }

    /// The premises of the rules for `rec` and, with a coercion `back`, for `isorec`.
    fn across_bodies(
        &self,
        forth: &Coercion,
        back: Option<&Coercion>,
        body: &Type,
        way: Polarity,
        known: &Hypotheses,
    ) -> Translated<Type> {
        let source = known.depth;
        let target = known.depth + 1;
        let mut inner = Hypotheses {
            ends: known.ends.with([source, target]),
            depth: known.depth + 2,
        };
        if back.is_some() {
            inner.ends.push([target, source]);
        }
        let (given, sought) = if way == Polarity::Positive {
            (1, 0)
        } else {
            (0, 1)
        };
        let opened = body.replace_loose(0, &|index| {
            Type::index(if index == 0 { given } else { index + 1 })
        });
        let other = deep(|| self.across(forth, &opened, way, &inner))?;
        back.map_or(Ok(()), |back| {
            self.same(&deep(|| self.across(back, &other, way, &inner))?, &opened)
        })?;
        if other.mentions_index(given) {
            return ill("the variable of a `mu` escapes");
        }
        Ok(other.replace_loose(0, &|index| {
            Type::index(if index == sought { 0 } else { index - 1 })
        }))
    }

    fn is_included(&self, from: &Type, to: &Type) -> Translated<bool> {
        Ok(match (from.shape(), to.shape()) {
            (TypeKind::Bot, _) => true,
            (TypeKind::Record(more), TypeKind::Record(fewer))
            | (TypeKind::Variant(fewer), TypeKind::Variant(more)) => {
                let shared = restricted(more, fewer);
                shared
                    .items
                    .iter()
                    .zip(&fewer.items)
                    .try_for_each(|(a, b)| self.same(a, b))?;
                shared.len() == fewer.len()
            }
            (TypeKind::Base(_), TypeKind::Base(_))
            | (TypeKind::Primitive(_), TypeKind::Primitive(_)) => {
                self.core.subtyping().holds(from, to)?
            }
            _ => false,
        })
    }
}
