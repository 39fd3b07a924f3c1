//! The checker for coercions that someone wrote (Figure 6.1). The figure puts a type on every primitive.
//! Here those may be left out wherever the types at the two ends determine them.

use rustc_hash::FxHashMap;

use super::primitives::{self, PRIMITIVES};
use super::{Coercion, Coercions};
use crate::calculus::{Fields, Type, TypeKind};
use crate::coercions::{CoercionError, Translated, labelled};
use crate::support::{Name, Span, Spanned, deep, nearest};
use crate::syntax::{CoercionExpr, CoercionForm, TypeExpr, Word};
use crate::typing::{Problem, Rule, Sort, distinct, premise_variables};

pub struct Reader<'c, 'a, 'w> {
    pub coercions: &'c mut Coercions<'a>,
    /// Each scope maps a variable to what it stands for, and to that coercion once its type is known.
    pub scopes: Vec<FxHashMap<&'w Name, (&'w CoercionExpr, Option<Coercion>)>>,
    type_names: Vec<Word>,
    type_variables: Vec<Type>,
}

impl Coercions<'_> {
    /// Checks that a written coercion leads from the one type to the other, and adds it to the graph.
    pub fn check(
        &mut self,
        written: &CoercionExpr,
        sub: &Type,
        sup: &Type,
    ) -> Translated<Coercion> {
        Reader {
            coercions: self,
            scopes: Default::default(),
            type_names: Default::default(),
            type_variables: Default::default(),
        }
        .check(written, sub, sup)
    }
}

fn former(form: &CoercionForm) -> Option<Rule> {
    Some(match form {
        CoercionForm::Arrow(..) => Rule::Arrow,
        CoercionForm::Monad(_) => Rule::Monad,
        CoercionForm::Ref(..) => Rule::Ref,
        CoercionForm::Record(_) => Rule::Record,
        CoercionForm::Variant(_) => Rule::Variant,
        CoercionForm::Forall { .. } => Rule::Forall,
        _ => return None,
    })
}

impl<'w> Reader<'_, '_, 'w> {
    fn check(&mut self, written: &'w CoercionExpr, sub: &Type, sup: &Type) -> Translated<Coercion> {
        self.coercions.core.meter.tick()?;
        deep(|| match written.form() {
            // C9
            CoercionForm::Name(name, None) if self.scope_of(name).is_some() => {
                self.variable(name, written.span, sub, sup)
            }
            // C1 to C5
            CoercionForm::Name(name, subscript) => {
                self.primitive(name, subscript.as_ref(), written.span, sub, sup)
            }
            // C6
            CoercionForm::Then(links) => {
                let types = self.junctions(links, sub, sup)?;
                let links = links
                    .iter()
                    .zip(types.windows(2))
                    .map(|(link, ends)| self.check(link, &ends[0], &ends[1]));
                let links = links.collect::<Translated<_>>()?;
                Ok(self.coercions.sequence(links, sub, sup))
            }
            // C8
            CoercionForm::Fix(name, body) => self.scoped([(name, body)], |reader| {
                reader.variable(&name.item, written.span, sub, sup)
            }),
            CoercionForm::Let(equations, body) => {
                distinct(equations.iter().map(|(name, _)| name))?;
                self.scoped(
                    equations.iter().map(|(name, defined)| (name, defined)),
                    |reader| reader.check(body, sub, sup),
                )
            }
            // C7
            _ => {
                let coercion = self.begin_former(written, sub, sup)?;
                self.fill_former(coercion, written)?;
                Ok(coercion)
            }
        })
    }

    pub fn scoped<T>(
        &mut self,
        equations: impl IntoIterator<Item = (&'w Word, &'w CoercionExpr)>,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.scopes.push(
            equations
                .into_iter()
                .map(|(name, defined)| (&name.item, (defined, None)))
                .collect(),
        );
        let result = body(self);
        self.scopes.pop();
        result
    }

    pub fn scope_of(&self, name: &Name) -> Option<usize> {
        self.scopes
            .iter()
            .rposition(|scope| scope.contains_key(name))
    }

    /// Its first use gives a variable its type.
    fn variable(
        &mut self,
        name: &Name,
        span: Span,
        sub: &Type,
        sup: &Type,
    ) -> Translated<Coercion> {
        let scope = self.scope_of(name).expect("it is bound");
        let (body, known) = self.scopes[scope][name];
        if let Some(known) = known {
            let node = self.coercions.node(known).clone();
            let fits =
                self.coercions.is_same(&node.sub, sub) && self.coercions.is_same(&node.sup, sup);
            return if fits {
                Ok(known)
            } else {
                Err(CoercionError::Misfit(span, sub.clone(), sup.clone()))
            };
        }
        let coercion = self.begin_former(body, sub, sup)?;
        self.scopes[scope].get_mut(name).expect("it is bound").1 = Some(coercion);
        let inner = self.scopes.split_off(scope + 1);
        self.fill_former(coercion, body)?;
        self.scopes.extend(inner);
        Ok(coercion)
    }

    /// Adds the node before its parts, so that they can refer back to it. `fill_former` then checks them.
    fn begin_former(
        &mut self,
        written: &CoercionExpr,
        sub: &Type,
        sup: &Type,
    ) -> Translated<Coercion> {
        let rule = former(written.form()).ok_or(CoercionError::Unguarded(written.span))?;
        Ok(self.coercions.add(rule, sub, sup, Vec::new()))
    }

    fn fill_former(&mut self, coercion: Coercion, written: &'w CoercionExpr) -> Translated<()> {
        let node = self.coercions.node(coercion).clone();
        let misfit = || CoercionError::Misfit(written.span, node.sub.clone(), node.sup.clone());
        let goals = match self.coercions.subtyping.premises(&node.sub, &node.sup, 0) {
            Some(goals) if node.is_former() => goals,
            _ => return Err(misfit()),
        };
        let in_order = |parts: &'w [(Word, CoercionExpr)], ty: &Type| -> Translated<Vec<_>> {
            distinct(parts.iter().map(|(label, _)| label))?;
            let parts: Fields<_> = parts
                .iter()
                .map(|(label, part)| (label.item.clone(), part))
                .collect();
            let found: Option<Vec<_>> = labelled(ty)
                .names()
                .iter()
                .map(|label| parts.get(label).copied())
                .collect();
            found
                .filter(|found| found.len() == parts.len())
                .ok_or_else(misfit)
        };
        let parts = match written.form() {
            CoercionForm::Arrow(first, second) | CoercionForm::Ref(first, second) => {
                vec![first, second]
            }
            CoercionForm::Monad(inner) => vec![inner],
            CoercionForm::Record(fields) => in_order(fields, &node.sup)?,
            CoercionForm::Variant(tags) => in_order(tags, &node.sub)?,
            CoercionForm::Forall { name, bound, body } => {
                let [(narrow, wide), kernel @ .., (sub, sup)] = &goals[..] else {
                    return Err(misfit());
                };
                // Under the kernel rule the bounds are also compared the other way round.
                for (a, b) in kernel {
                    if !self.coercions.subtyping.holds(a, b)? {
                        return Err(misfit());
                    }
                }
                let bound = match bound {
                    Some(bound) => self.check(bound, narrow, wide)?,
                    None => self.primitive(&"id".into(), None, name.span, narrow, wide)?,
                };
                self.type_names.push(Spanned::clone(name));
                self.type_variables
                    .push(premise_variables(&node.sub, &node.sup, 0)[0].clone());
                self.coercions.nodes[coercion.0].parts = vec![bound, self.check(body, sub, sup)?];
                self.type_names.pop();
                self.type_variables.pop();
                return Ok(());
            }
            _ => unreachable!("it is a former"),
        };
        self.coercions.nodes[coercion.0].parts = parts
            .into_iter()
            .zip(&goals)
            .map(|(part, (sub, sup))| self.check(part, sub, sup))
            .collect::<Translated<_>>()?;
        Ok(())
    }

    pub fn subscript(&self, written: Option<&TypeExpr>) -> Translated<Option<Type>> {
        let Some(written) = written else {
            return Ok(None);
        };
        let ty = self
            .coercions
            .core
            .resolver()
            .under_types(&self.type_names, written)?;
        Ok(Some(ty.instantiate(&self.type_variables)))
    }

    fn primitive(
        &mut self,
        name: &Name,
        subscript: Option<&TypeExpr>,
        span: Span,
        sub: &Type,
        sup: &Type,
    ) -> Translated<Coercion> {
        let unbound = || {
            Problem::Unbound {
                name: name.clone(),
                sort: Sort::Term,
                nearest: nearest(name, PRIMITIVES.map(|(known_name, ..)| known_name)),
            }
            .at(span)
        };
        let rule = primitives::named(name).ok_or_else(unbound)?;
        let subscript = match self.subscript(subscript)? {
            Some(written) => written,
            None if primitives::has_target_as_subscript(rule) => sup.clone(),
            None => sub.clone(),
        };
        let [mut source, target] = primitives::ends(rule, &subscript);
        // `base` leads from any base type that is below its target.
        let is_base = |ty: &Type| matches!(ty.shape(), TypeKind::Base(_) | TypeKind::Primitive(_));
        if rule == Rule::Base
            && is_base(sub)
            && is_base(sup)
            && self.coercions.subtyping.holds(sub, sup)?
        {
            source = Some(sub.clone());
        }
        if let (Some(source), Some(target)) = (source, target)
            && self.coercions.is_same(&source, sub)
            && self.coercions.is_same(&target, sup)
        {
            return Ok(self.coercions.add(rule, sub, sup, Vec::new()));
        }
        Err(CoercionError::Misfit(span, sub.clone(), sup.clone()))
    }
}
