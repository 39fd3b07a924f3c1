//! Working out the types between the links of a written composition `c; d; e`, from the types at its two ends.

use super::primitives::{self};
use super::written::Reader;
use crate::calculus::{Fields, Type, TypeKind};
use crate::coercions::{CoercionError, Translated};
use crate::support::{Name, deep};
use crate::syntax::{CoercionExpr, CoercionForm, Word};
use crate::typing::{Polarity, Rule};

impl<'w> Reader<'_, '_, 'w> {
    /// The types before, between and after the links.
    pub fn junctions(
        &mut self,
        links: &'w [CoercionExpr],
        sub: &Type,
        sup: &Type,
    ) -> Translated<Vec<Type>> {
        let mut types = vec![None; links.len() + 1];
        types[0] = Some(sub.clone());
        types[links.len()] = Some(sup.clone());
        // What is learnt on the way back may let a second pass forwards get further.
        self.fill_forwards(links, &mut types)?;
        for (at, link) in links.iter().enumerate().rev() {
            if types[at].is_none() {
                types[at] = self.other_end(link, types[at + 1].as_ref(), Polarity::Negative)?;
            }
        }
        self.fill_forwards(links, &mut types)?;
        if let Some(unknown) = types.iter().position(Option::is_none) {
            return Err(CoercionError::UnknownMiddle(links[unknown - 1].span));
        }
        Ok(types.into_iter().flatten().collect())
    }

    fn fill_forwards(
        &mut self,
        links: &'w [CoercionExpr],
        types: &mut [Option<Type>],
    ) -> Translated<()> {
        for (at, link) in links.iter().enumerate() {
            if types[at + 1].is_none() {
                types[at + 1] = self.other_end(link, types[at].as_ref(), Polarity::Positive)?;
            }
        }
        Ok(())
    }

    /// The target (`Positive`) or the source, as far as the type at the other end shows it.
    fn other_end(
        &mut self,
        written: &'w CoercionExpr,
        known: Option<&Type>,
        way: Polarity,
    ) -> Translated<Option<Type>> {
        self.coercions.core.meter.tick()?;
        let mut part = |part: &'w CoercionExpr, known: &Type, way| {
            deep(|| self.other_end(part, Some(known), way))
        };
        Ok(match (written.form(), known.map(Type::shape), way) {
            (CoercionForm::Arrow(c, d), Some(TypeKind::Arrow(a, b)), _) => {
                match (part(c, a, !way)?, part(d, b, way)?) {
                    (Some(from), Some(to)) => Some(Type::arrow(from, to)),
                    _ => None,
                }
            }
            (CoercionForm::Monad(c), Some(TypeKind::Monad(a)), _) => {
                part(c, a, way)?.map(Type::monad)
            }
            (CoercionForm::Ref(c, d), Some(TypeKind::Ref(a)), _) => {
                part(c, a, way)?.or(part(d, a, !way)?).map(Type::reference)
            }
            // The source of a record may have more fields than the coercion, and the target of a variant more tags.
            (CoercionForm::Record(parts), Some(TypeKind::Record(types)), Polarity::Positive) => {
                self.labelled_ends(parts, types, way)?
                    .map(|fields| Type::new(TypeKind::Record(fields)))
            }
            (CoercionForm::Variant(parts), Some(TypeKind::Variant(types)), Polarity::Negative) => {
                self.labelled_ends(parts, types, way)?
                    .map(|tags| Type::new(TypeKind::Variant(tags)))
            }
            (CoercionForm::Then(links), ..) => {
                let mut links: Vec<_> = links.iter().collect();
                if way == Polarity::Negative {
                    links.reverse();
                }
                let mut ty = known.cloned();
                for link in links {
                    ty = deep(|| self.other_end(link, ty.as_ref(), way))?;
                }
                ty
            }
            (CoercionForm::Fix(name, body), ..) => self.scoped([(name, body)], |reader| {
                deep(|| reader.other_end(body, known, way))
            })?,
            (CoercionForm::Name(name, subscript), ..) => {
                match (self.scope_of(name), primitives::named(name)) {
                    (Some(scope), _) => self.end_of_variable(scope, name, way),
                    (None, Some(rule)) => {
                        end_of_primitive(rule, self.subscript(subscript.as_ref())?, known, way)
                    }
                    // Checking the link will report the unknown name.
                    (None, None) => known.cloned(),
                }
            }
            _ => None,
        })
    }

    /// The other end of each part of a record or a variant, if all are known.
    fn labelled_ends(
        &mut self,
        parts: &'w [(Word, CoercionExpr)],
        types: &Fields<Type>,
        way: Polarity,
    ) -> Translated<Option<Fields<Type>>> {
        let mut ends = Vec::new();
        for (label, part) in parts {
            let Some(known) = types.get(&label.item) else {
                return Ok(None);
            };
            let Some(end) = deep(|| self.other_end(part, Some(known), way))? else {
                return Ok(None);
            };
            ends.push((label.item.clone(), end));
        }
        Ok(Some(ends.into_iter().collect()))
    }

    /// A variable has no type before its first use.
    fn end_of_variable(&self, scope: usize, name: &Name, way: Polarity) -> Option<Type> {
        let (_, coercion) = self.scopes[scope][name];
        let node = self.coercions.node(coercion?);
        Some(match way {
            Polarity::Positive => node.sup.clone(),
            Polarity::Negative => node.sub.clone(),
        })
    }
}

fn end_of_primitive(
    rule: Rule,
    mut subscript: Option<Type>,
    known: Option<&Type>,
    way: Polarity,
) -> Option<Type> {
    let is_target_known = way == Polarity::Negative;
    let is_subscript_known =
        rule == Rule::Refl || primitives::has_target_as_subscript(rule) == is_target_known;
    if subscript.is_none() && is_subscript_known {
        subscript = known.cloned();
    }
    let [source, target] = match (subscript, rule) {
        (Some(subscript), _) => primitives::ends(rule, &subscript),
        (None, Rule::Bot) => [Some(Type::bot()), None],
        (None, Rule::Top) => [None, Some(Type::top())],
        (None, _) => [None, None],
    };
    if is_target_known { source } else { target }
}
