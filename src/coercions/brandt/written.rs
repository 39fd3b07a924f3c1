//! The checker for coercions that someone wrote (Figure 6.1). The figure puts a type on every primitive.
//! Here those may be left out wherever the types at the two ends determine them.

use rustc_hash::FxHashMap;

use super::{Coercion, Coercions, PRIMITIVES};
use crate::calculus::{Fields, Type, TypeKind};
use crate::coercions::{CoercionError, Translated, labelled};
use crate::support::{Name, Span, Spanned, deep, nearest};
use crate::syntax::{CoercionExpr, CoercionForm, TypeExpr, Word};
use crate::typing::{Polarity, Problem, Rule, Sort, distinct, premise_variables};

struct Reader<'c, 'a, 'w> {
    coercions: &'c mut Coercions<'a>,
    /// Each scope maps a variable to what it stands for, and to that coercion once its type is known.
    scopes: Vec<FxHashMap<&'w Name, (&'w CoercionExpr, Option<Coercion>)>>,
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

fn primitive(name: &str) -> Option<Rule> {
    PRIMITIVES
        .iter()
        .find(|(bound_name, ..)| *bound_name == name)
        .map(|(.., rule)| *rule)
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
                self.fill_former(coercion, written).map(|()| coercion)
            }
        })
    }

    fn scoped<T>(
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

    fn scope_of(&self, name: &Name) -> Option<usize> {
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
        let goals = self
            .coercions
            .subtyping
            .premises(&node.sub, &node.sup, 0)
            .filter(|_| node.is_former())
            .ok_or_else(misfit)?;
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
                if !kernel
                    .iter()
                    .try_fold(true, |_, (a, b)| self.coercions.subtyping.holds(a, b))?
                {
                    return Err(misfit());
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

    fn subscript(&self, written: Option<&TypeExpr>) -> Translated<Option<Type>> {
        let resolved = written
            .map(|ty| {
                self.coercions
                    .core
                    .resolver()
                    .under_types(&self.type_names, ty)
            })
            .transpose()?;
        Ok(resolved.map(|ty| ty.instantiate(&self.type_variables)))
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
        let rule = primitive(name).ok_or_else(unbound)?;
        let subscript_type = self.subscript(subscript)?.unwrap_or_else(|| {
            if has_target_as_subscript(rule) {
                sup
            } else {
                sub
            }
            .clone()
        });
        let is_base = |ty: &Type| matches!(ty.shape(), TypeKind::Base(_) | TypeKind::Primitive(_));
        let ends = match ends(rule, &subscript_type) {
            [_, target]
                if rule == Rule::Base
                    && is_base(sub)
                    && is_base(sup)
                    && self.coercions.subtyping.holds(sub, sup)? =>
            {
                [Some(sub.clone()), target]
            }
            ends => ends,
        };
        match ends.iter().zip([sub, sup]).all(|(end, wanted)| {
            end.as_ref()
                .is_some_and(|end| self.coercions.is_same(end, wanted))
        }) {
            true => Ok(self.coercions.add(rule, sub, sup, Vec::new())),
            false => Err(CoercionError::Misfit(span, sub.clone(), sup.clone())),
        }
    }

    /// The types before, between and after the links.
    fn junctions(
        &mut self,
        links: &'w [CoercionExpr],
        sub: &Type,
        sup: &Type,
    ) -> Translated<Vec<Type>> {
        let mut types = vec![None; links.len() + 1];
        (types[0], types[links.len()]) = (Some(sub.clone()), Some(sup.clone()));
        let onward = (0..links.len()).map(|link| (link, link, link + 1, Polarity::Positive));
        let backward = (0..links.len())
            .rev()
            .map(|link| (link, link + 1, link, Polarity::Negative));
        for (link, from, to, way) in onward.clone().chain(backward).chain(onward) {
            if types[to].is_none() {
                types[to] = self.other_end(&links[link], types[from].as_ref(), way)?;
            }
        }
        let known = |(junction, ty): (usize, Option<Type>)| {
            ty.ok_or_else(|| CoercionError::UnknownMiddle(links[junction - 1].span))
        };
        types.into_iter().enumerate().map(known).collect()
    }

    /// The target (`Positive`) or the source, as far as the type at the other end shows it.
    fn other_end(
        &mut self,
        written: &'w CoercionExpr,
        known: Option<&Type>,
        way: Polarity,
    ) -> Translated<Option<Type>> {
        self.coercions.core.meter.tick()?;
        let end = usize::from(way == Polarity::Positive);
        let mut part = |part: &'w CoercionExpr, known: &Type, way| {
            deep(|| self.other_end(part, Some(known), way))
        };
        Ok(match (written.form(), known.map(Type::shape)) {
            (CoercionForm::Arrow(c, d), Some(TypeKind::Arrow(a, b))) => part(c, a, !way)?
                .zip(part(d, b, way)?)
                .map(|(a, b)| Type::arrow(a, b)),
            (CoercionForm::Monad(c), Some(TypeKind::Monad(a))) => part(c, a, way)?.map(Type::monad),
            (CoercionForm::Ref(c, d), Some(TypeKind::Ref(a))) => {
                part(c, a, way)?.or(part(d, a, !way)?).map(Type::reference)
            }
            // Fields may have been dropped before a record, and tags added after a variant.
            (CoercionForm::Record(parts), Some(TypeKind::Record(types)))
            | (CoercionForm::Variant(parts), Some(TypeKind::Variant(types)))
                if matches!(written.form(), CoercionForm::Record(_))
                    == (way == Polarity::Positive) =>
            {
                let each = |(label, c): &'w (Word, CoercionExpr)| {
                    Ok(types
                        .get(&label.item)
                        .map(|ty| part(c, ty, way))
                        .transpose()?
                        .flatten()
                        .map(|ty| (label.item.clone(), ty)))
                };
                let former = if way == Polarity::Positive {
                    TypeKind::Record
                } else {
                    TypeKind::Variant
                };
                parts
                    .iter()
                    .map(each)
                    .collect::<Translated<Option<_>>>()?
                    .map(|fields| Type::new(former(fields)))
            }
            (CoercionForm::Then(links), _) => {
                let mut links: Vec<_> = links.iter().collect();
                if way == Polarity::Negative {
                    links.reverse();
                }
                links.into_iter().try_fold(known.cloned(), |ty, link| {
                    deep(|| self.other_end(link, ty.as_ref(), way))
                })?
            }
            (CoercionForm::Fix(name, body), _) => self.scoped([(name, body)], |reader| {
                deep(|| reader.other_end(body, known, way))
            })?,
            (CoercionForm::Name(name, subscript), _) => {
                match (self.scope_of(name), primitive(name)) {
                    (Some(scope), _) => self.scopes[scope][name]
                        .1
                        .map(|part| self.coercions.node(part))
                        .map(|node| [&node.sub, &node.sup][end].clone()),
                    (_, Some(rule)) => {
                        let is_given = rule == Rule::Refl
                            || has_target_as_subscript(rule) == (way == Polarity::Negative);
                        let fixed =
                            [(Rule::Bot, Type::bot()), (Rule::Top, Type::top())][end].clone();
                        match self
                            .subscript(subscript.as_ref())?
                            .or(known.filter(|_| is_given).cloned())
                        {
                            Some(subscript_type) => ends(rule, &subscript_type)[end].clone(),
                            None => (fixed.0 == rule).then_some(fixed.1),
                        }
                    }
                    _ => known.cloned(),
                }
            }
            _ => None,
        })
    }
}

fn has_target_as_subscript(rule: Rule) -> bool {
    matches!(rule, Rule::Bot | Rule::Fold | Rule::Base)
}

/// The source and the target of a primitive with this subscript.
fn ends(rule: Rule, subscript: &Type) -> [Option<Type>; 2] {
    let subscript_type = Some(subscript.clone());
    match (rule, subscript.shape()) {
        (Rule::Refl, _) => [subscript_type.clone(), subscript_type],
        (Rule::Bot, _) => [Some(Type::bot()), subscript_type],
        (Rule::Top, _) => [subscript_type, Some(Type::top())],
        (Rule::Unfold, _) => [subscript_type, subscript.unfolding()],
        (Rule::Fold, _) => [subscript.unfolding(), subscript_type],
        (Rule::Variable, TypeKind::Free(variable)) => {
            [subscript_type, Some(variable.bound.clone())]
        }
        (Rule::Base, _) => [None, subscript_type],
        _ => [None, None],
    }
}
