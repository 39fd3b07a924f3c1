//! The checker for terms of the coercion calculus (appendix B.1). It has no subtyping, and searches for nothing.

use super::compile::Compiler;
use super::target::{Shape, Target};
use crate::calculus::{Arm, Binds, Kind, Primitive, Type, TypeKind, same_type};
use crate::coercions::{CoercionError, Translated};
use crate::support::deep;
use crate::typing::is_inhabited;

/// The type of each term variable, with the number of type binders around its own binder.
#[derive(Default)]
struct Context {
    variables: Vec<(Type, u32)>,
    depth: u32,
}

pub(super) fn ill<T>(reason: &'static str) -> Translated<T> {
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
                self.target_under(by, &found, context.depth)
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
            .take_while(|(_, binds)| *binds == Binds::NONE);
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
                self.same(from, &types[1])?;
                to.clone()
            }
            (Kind::Record(fields), _) => Type::new(TypeKind::Record(fields.holding(types))),
            (Kind::Project(_, label), Some(TypeKind::Record(fields))) => match fields.get(label) {
                Some(field) => field.clone(),
                None => return ill("a field is missing"),
            },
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
                self.same(&types[1], &types[2])?;
                types[1].clone()
            }
            (Kind::Operate(operator, ..), Some(TypeKind::Primitive(primitive)))
                if operator.signature().operands.contains(primitive) =>
            {
                self.same(&types[0], &types[1])?;
                operator.signature().result.into()
            }
            (Kind::Compare(_, ty, ..), _) => {
                for operand in &types {
                    self.same(operand, ty)?;
                }
                Primitive::Bool.into()
            }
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
                for result in &results {
                    self.same(result, &results[0])?;
                }
                results[0].clone()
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
}
