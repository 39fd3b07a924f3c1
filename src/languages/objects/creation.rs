//! The rule O-Obj, and the translation of a new object.

use super::{Computation, Objects};
use crate::calculus::{Fields, Kind, Term, Type, TypeKind, Written};
use crate::languages::{SourceProblem, Translated};
use crate::support::{Name, Span};
use crate::syntax::{Member, Word};
use crate::typing::{Demand, distinct};

impl Objects<'_> {
    /// ```text
    /// Γ ⊢ xi : Ai    Γ, yj: A ⊢ bj : Bj    A = [fi: Ai, mj(): Bj]
    /// ─────────────────────────────────────────────────────────── O-Obj
    ///          Γ ⊢ [fi = xi, mj = sigma(yj: A) bj] : A
    /// ```
    pub(super) fn object(
        &mut self,
        members: &[(Word, Member)],
        wanted: Option<&Type>,
        span: Span,
    ) -> Translated<Computation> {
        distinct(members.iter().map(|(label, _)| label))?;
        let self_type = self.self_type(members, span)?;
        let declared = |label: &Word| match self_type.as_ref().or(wanted)?.shape() {
            TypeKind::Record(declared) => declared.get(&label.item).cloned(),
            _ => None,
        };
        let mut fields = Vec::new();
        for (label, member) in members {
            let Member::Field(value) = member else {
                continue;
            };
            fields.push(match declared(label).as_ref().map(Type::kind) {
                Some(TypeKind::Ref(ty)) => {
                    (self.operand_of_type(value, ty, Demand::Member)?, ty.clone())
                }
                _ => self.operand(value, None)?,
            });
        }
        // let z <= new x in ..., where the cell has the field's declared type
        let mut cells = Vec::new();
        for (value, ty) in &fields {
            let new = self.effect("new", ty, span)?.apply(self.lets.refer(value));
            cells.push(self.lets.run("z", new));
        }
        let ty = self_type.clone().unwrap_or_else(|| {
            let labels = members.iter().map(|(label, _)| label.item.clone());
            Type::new(TypeKind::Record(
                labels
                    .zip(fields.into_iter().map(|(_, ty)| Type::reference(ty)))
                    .collect(),
            ))
        });

        // fix (\self: T A*. [{f = z, m = let y <= self in b*}])
        let itself = self.lets.enter();
        let mut cells = cells.into_iter();
        let record = members.iter().map(|(label, member)| {
            let translated = match (member, declared(label)) {
                (Member::Method { this, body, .. }, Some(method)) => {
                    let first = self.lets.refer(&itself);
                    let variable = self.lets.enter();
                    let result = method.result().unwrap_or(&method);
                    let body = self.naming(&this.item, variable, ty.clone(), |objects| {
                        objects.term_of_type(body, result, Demand::Member)
                    })?;
                    self.lets.leave();
                    Term::bind(this.item.clone(), first, body)
                }
                _ => cells
                    .next()
                    .map_or_else(Term::unit, |cell| self.lets.refer(&cell)),
            };
            Ok((label.item.clone(), translated))
        });
        let record = Term::new(Kind::Record(record.collect::<Translated<Fields<_>>>()?));
        self.lets.leave();
        let fix = self
            .core
            .built_in("fix", span)?
            .instance(Type::monad(ty.clone()), Written::Implied);
        let function = Term::lambda("self", Type::monad(ty.clone()), record.returned());
        Ok((fix.apply(function), ty))
    }

    /// The type that the methods give to self. It must list exactly the object's members.
    fn self_type(&mut self, members: &[(Word, Member)], span: Span) -> Translated<Option<Type>> {
        let mut annotations = members.iter().filter_map(|(_, member)| match member {
            Member::Method { this_type, .. } => Some(this_type),
            Member::Field(_) => None,
        });
        let Some(first) = annotations.next() else {
            return Ok(None);
        };
        let owner = self.core.ty(&[], first)?;
        for other in annotations {
            if !self
                .subtyping
                .is_equivalent(&owner, &self.core.ty(&[], other)?)?
            {
                return Err(SourceProblem::SelfTypesDiffer { first: first.span }.at(other.span));
            }
        }
        let TypeKind::Record(declared) = owner.shape() else {
            return Err(SourceProblem::NotAnObject(owner).at(first.span));
        };
        for (word, member) in members {
            let label = word.item.clone();
            let owner = owner.clone();
            match declared.get(&label).map(|ty| ty.result().is_some()) {
                None => return Err(SourceProblem::ExtraMember { label, owner }.at(word.span)),
                Some(is_method) if is_method == matches!(member, Member::Field(_)) => {
                    return Err(SourceProblem::OtherSortOfMember {
                        label,
                        owner,
                        is_method,
                    }
                    .at(word.span));
                }
                Some(_) => {}
            }
        }
        let is_missing = |label: &&Name| {
            declared.len() > members.len()
                && members.iter().all(|(member, _)| member.item != **label)
        };
        match declared.names().iter().find(is_missing) {
            Some(label) => Err(SourceProblem::MissingMember {
                label: label.clone(),
                owner: owner.clone(),
            }
            .at(span)),
            None => Ok(Some(owner.clone())),
        }
    }
}
