//! From written types to types.

use super::{Resolver, distinct};
use crate::calculus::{Fields, Gap, Type, TypeKind};
use crate::support::{Name, Span, deep, nearest};
use crate::syntax::{MemberType, TypeExpr, TypeForm, Word};
use crate::typing::{Problem, Sort, TypeError, TypeName};

impl Resolver<'_> {
    pub fn ty(&mut self, written: &TypeExpr) -> Result<Type, TypeError> {
        self.meter.tick()?;
        let kind = deep(|| self.type_kind(written));
        Ok(Type::at(
            written.span,
            self.recover(kind, || TypeKind::Gap(Gap::Invalid))?,
        ))
    }

    fn type_kind(&mut self, written: &TypeExpr) -> Result<TypeKind, TypeError> {
        Ok(match written.form() {
            TypeForm::Named(name, arguments) => self.named_type(name, arguments, written.span)?,
            TypeForm::Arrow(from, to) => TypeKind::Arrow(self.ty(from)?, self.ty(to)?),
            TypeForm::Record(fields) => TypeKind::Record(self.type_fields(fields)?),
            TypeForm::Variant(tags) => TypeKind::Variant(self.type_fields(tags)?),
            TypeForm::Forall { name, bound, body } => TypeKind::Forall {
                name: name.item.clone(),
                bound: self.bound(bound.as_ref())?,
                body: self.under_types(std::slice::from_ref(name), body)?,
            },
            TypeForm::Mu { name, body } => {
                let body = self.under_types(std::slice::from_ref(name), body)?;
                if !is_guarded(&body) {
                    return Err(Problem::NotContractive(name.item.clone()).at(written.span));
                }
                TypeKind::Mu {
                    name: name.item.clone(),
                    body,
                }
            }
            // Brunotte, section 4.3: [f: A, m(): B]* = {f: Ref A*, m: T B*}
            TypeForm::Object(members) => {
                distinct(members.iter().map(|(label, _)| label))?;
                let mut fields = Vec::new();
                for (label, MemberType { is_method, ty }) in members {
                    let ty = self.ty(ty)?;
                    let field = if *is_method {
                        Type::monad(ty)
                    } else {
                        Type::reference(ty)
                    };
                    fields.push((label.item.clone(), field));
                }
                TypeKind::Record(fields.into_iter().collect())
            }
            TypeForm::Qualified(..) => return Err(self.foreign("a qualified type", written.span)),
        })
    }

    /// An annotation that is left out is a gap.
    pub(super) fn annotation(&mut self, written: Option<&TypeExpr>) -> Result<Type, TypeError> {
        written.map_or_else(|| Ok(Type::omitted()), |written| self.ty(written))
    }

    /// A bound that is left out is `Top`.
    pub(super) fn bound(&mut self, bound: Option<&TypeExpr>) -> Result<Type, TypeError> {
        bound.map_or_else(|| Ok(Type::top()), |bound| self.ty(bound))
    }

    pub fn under_types(&mut self, variables: &[Word], body: &TypeExpr) -> Result<Type, TypeError> {
        for variable in variables {
            self.type_variables.push(&variable.item);
        }
        let body = self.ty(body);
        for _ in variables {
            self.type_variables.pop();
        }
        body
    }

    fn type_fields(&mut self, fields: &[(Word, TypeExpr)]) -> Result<Fields<Type>, TypeError> {
        distinct(fields.iter().map(|(label, _)| label))?;
        fields
            .iter()
            .map(|(label, field)| Ok((label.item.clone(), self.ty(field)?)))
            .collect()
    }

    fn named_type(
        &mut self,
        name: &Word,
        arguments: &[TypeExpr],
        span: Span,
    ) -> Result<TypeKind, TypeError> {
        let meaning = match self.type_variables.index_of(&name.item) {
            Some(index) => TypeName::Plain(Type::index(index)),
            None => self.type_name(name)?.clone(),
        };
        // A type whose declaration failed takes any arguments.
        let has_failed = matches!(&meaning, TypeName::Plain(ty) if ty.is_invalid());
        if meaning.arity() != arguments.len() && !has_failed {
            let problem = Problem::WrongArity {
                name: name.item.clone(),
                expected: meaning.arity(),
                found: arguments.len(),
            };
            return Err(problem.at(span));
        }
        let mut arguments = arguments
            .iter()
            .map(|argument| self.ty(argument))
            .collect::<Result<Vec<_>, _>>()?;
        Ok(match meaning {
            TypeName::Plain(ty) => ty.kind().clone(),
            TypeName::Alias(alias) => TypeKind::Alias { alias, arguments },
            TypeName::Monad => TypeKind::Monad(arguments.remove(0)),
            TypeName::Ref => TypeKind::Ref(arguments.remove(0)),
        })
    }

    pub fn type_name(&self, name: &Word) -> Result<&TypeName, TypeError> {
        self.scope.type_name(&name.item).ok_or_else(|| {
            let known = self
                .scope
                .types
                .keys()
                .chain(self.type_variables.names())
                .map(|name: &Name| &**name);
            Problem::Unbound {
                name: name.item.clone(),
                sort: Sort::Type,
                nearest: nearest(&name.item, known),
            }
            .at(name.span)
        })
    }
}

/// Whether the body of a `mu` is more than its own variable under further `mu`s.
fn is_guarded(mut body: &Type) -> bool {
    let mut depth = 0;
    while let TypeKind::Mu { body: inner, .. } = body.shape()
        && body.loose() > depth
    {
        body = inner;
        depth += 1;
    }
    !matches!(body.shape(), TypeKind::Bound(index) if *index == depth)
}
