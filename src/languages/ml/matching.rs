//! Tags, and patterns that test them. A tag belongs to the newest declared variant alias that has it.

use std::rc::Rc;

use super::draft::{Draft, DraftArm, DraftKind};
use super::import::Side;
use super::inference::{Inference, Inferred, Located};
use super::unify::Mono;
use crate::calculus::{Alias, Fields, Pattern, PatternKind, Site, Term, Type, TypeKind};
use crate::languages::{SourceProblem, Translated};
use crate::support::{Name, Sorting, Span, deep, nearest};
use crate::typing::{RecursiveTypes, Scope, TypeName, distinct_in_pattern};

/// A tag as a constructor, at fresh type variables.
struct Constructor {
    payload: Mono,
    result: Mono,
    is_recursive: bool,
}

/// An alias that is written as a variant, or as a `mu` over one.
struct DeclaredVariant {
    /// The alias, applied to its own parameters.
    applied: Type,
    parameters: usize,
    tags: Fields<Type>,
}

impl DeclaredVariant {
    fn of(alias: &Rc<Alias>) -> Option<DeclaredVariant> {
        let parameters = alias.parameters.len();
        let applied = Type::new(TypeKind::Alias {
            alias: alias.clone(),
            arguments: (0..parameters as u32).rev().map(Type::index).collect(),
        });
        let form = match alias.body.kind() {
            TypeKind::Variant(_) => applied.clone(),
            TypeKind::Mu { .. } => applied.unfolding()?,
            _ => return None,
        };
        let TypeKind::Variant(tags) = form.shape() else {
            return None;
        };
        Some(DeclaredVariant {
            applied,
            parameters,
            tags: tags.clone(),
        })
    }
}

/// The oldest comes first.
fn declared_variants(scope: &Scope) -> Vec<DeclaredVariant> {
    let mut variants = Vec::new();
    for declared in scope.types.values() {
        if let TypeName::Alias(alias) = declared.item()
            && let Some(variant) = DeclaredVariant::of(alias)
        {
            variants.push((declared.origin.source.0, variant));
        }
    }
    variants.order_by_key(|(entry, _)| *entry);
    variants.into_iter().map(|(_, variant)| variant).collect()
}

impl Inference<'_> {
    fn constructor(&mut self, tag: &Name, span: Span) -> Translated<Constructor> {
        let variants = declared_variants(self.core.scope);
        let newest = variants
            .iter()
            .rfind(|variant| variant.tags.find(tag).is_some());
        let Some(DeclaredVariant {
            applied,
            parameters,
            tags,
        }) = newest
        else {
            let known = variants.iter().flat_map(|variant| variant.tags.names());
            let nearest = nearest(tag, known.map(Name::as_str));
            return Err(SourceProblem::UnknownTag {
                tag: tag.clone(),
                nearest,
            }
            .at(span));
        };
        let variables: Vec<_> = (0..*parameters).map(|_| self.types.fresh()).collect();
        let payload = tags
            .find(tag)
            .and_then(|payload| self.monotype(payload, &variables, Side::Both));
        match (payload, self.monotype(applied, &variables, Side::Both)) {
            (Some(payload), Some(result)) => Ok(Constructor {
                payload,
                result,
                is_recursive: applied.unfolding().is_some(),
            }),
            _ => Err(self
                .core
                .foreign("a tag that carries a record or an unnamed variant", span)
                .into()),
        }
    }

    /// `Tag payload`, or a bare `Tag`. `payload` infers it at the type that the tag carries.
    pub fn tagged(
        &mut self,
        tag: &Name,
        payload: Option<impl FnOnce(&mut Self, Mono) -> Translated<Draft>>,
        span: Span,
    ) -> Translated<Inferred> {
        let constructor = self.constructor(tag, span)?;
        let payload = match payload {
            Some(payload) => payload(self, constructor.payload)?,
            None => {
                let unit = self.tuple(Vec::new());
                self.require(unit, constructor.payload, span)?;
                self.drafts.closed(Term::unit())
            }
        };
        let tagged = self
            .drafts
            .form([payload], |[payload]| payload.tagged(tag.clone()));
        let typed = if constructor.is_recursive {
            DraftKind::Fold(constructor.result, tagged)
        } else {
            DraftKind::Inject(constructor.result, tagged)
        };
        Ok((self.drafts.add(typed), constructor.result))
    }

    /// A `case` of a `subject` whose type is known so far. `body` infers the arm with the given number.
    pub fn case(
        &mut self,
        (subject, ty): Inferred,
        patterns: &[&Pattern],
        site: Site,
        body: &dyn Fn(&mut Self, usize) -> Translated<Located>,
    ) -> Translated<Inferred> {
        let result = self.types.fresh();
        let mut arms = Vec::new();
        for (number, pattern) in patterns.iter().enumerate() {
            distinct_in_pattern(pattern)?;
            let mut variables = Vec::new();
            let pattern = self.pattern(pattern, ty, &mut variables)?;
            let ((draft, found), span) = body(self, number)?;
            for _ in &variables {
                self.leave();
            }
            self.require(found, result, span)?;
            arms.push(DraftArm {
                pattern,
                variables,
                body: draft,
            });
        }
        Ok((
            self.drafts.add(DraftKind::Case {
                subject,
                arms,
                site,
            }),
            result,
        ))
    }

    /// Takes apart the innermost variable, which stands for a pattern.
    pub fn match_innermost(
        &mut self,
        pattern: &Pattern,
        body: &dyn Fn(&mut Self) -> Translated<Inferred>,
    ) -> Translated<Inferred> {
        self.hide_innermost();
        let subject = self.local(self.locals.len() - 1, pattern.span());
        self.case(subject, &[pattern], Site::Parameter, &|inference, _| {
            Ok((body(inference)?, pattern.span()))
        })
    }

    /// Brings the variables of a pattern for type `ty` into scope. Gives the pattern as the core needs it.
    fn pattern(
        &mut self,
        pattern: &Pattern,
        ty: Mono,
        variables: &mut Vec<Draft>,
    ) -> Translated<Pattern> {
        let span = pattern.span();
        let mut part = |inference: &mut Self, part: &Pattern, ty| {
            deep(|| inference.pattern(part, ty, variables))
        };
        let rebuilt = |rebuilt: Pattern| {
            if pattern.is_short() {
                rebuilt.shortened()
            } else {
                rebuilt
            }
        };
        Ok(match pattern.kind() {
            PatternKind::Variable(name) => {
                variables.push(self.enter(name, ty.into()));
                pattern.clone()
            }
            PatternKind::Literal(literal) => {
                let found = self.primitive(literal.primitive());
                self.require(found, ty, span)?;
                pattern.clone()
            }
            PatternKind::Record(fields) if fields.is_empty() || fields.is_tuple() => {
                let types: Vec<_> = fields.items.iter().map(|_| self.types.fresh()).collect();
                let found = self.tuple(types.clone());
                self.require(found, ty, span)?;
                let parts = fields
                    .items
                    .iter()
                    .zip(types)
                    .map(|(field, ty)| part(self, field, ty));
                Pattern::new(
                    span,
                    PatternKind::Record(fields.holding(parts.collect::<Translated<_>>()?)),
                )
            }
            PatternKind::Record(_) => return Err(self.core.foreign("a record", span).into()),
            PatternKind::Tag(tag, payload) => {
                let constructor = self.constructor(tag, span)?;
                self.require(constructor.result, ty, span)?;
                let tagged = Pattern::new(
                    span,
                    PatternKind::Tag(tag.clone(), part(self, payload, constructor.payload)?),
                );
                let must_unfold =
                    constructor.is_recursive && self.core.rules.recursion == RecursiveTypes::Iso;
                if must_unfold {
                    Pattern::new(span, PatternKind::Unfold(tagged))
                } else {
                    tagged
                }
            }
            PatternKind::Unfold(_) => {
                let element = self.types.fresh();
                let list = self.list_of(element);
                self.require(list, ty, span)?;
                match pattern.as_list_cell() {
                    Some([head, tail]) => rebuilt(Pattern::cons(
                        span,
                        part(self, head, element)?,
                        part(self, tail, list)?,
                    )),
                    _ => pattern.clone(),
                }
            }
        })
    }
}
