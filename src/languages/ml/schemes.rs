//! Type schemes: from the core's types and from written ones, and back.

use rustc_hash::FxHashMap;

use super::class_table::{REPRESENTATION, is_representation};
use super::draft::Writer;
use super::inference::Inference;
use super::scheme::{Parameter, Scheme};
use super::unify::{Mono, Shape};
use crate::calculus::print::{Notation, Text};
use crate::calculus::{Fingerprint, Type, TypeKind};
use crate::languages::{SourceProblem, Translated};
use crate::support::{Name, Span, Spanned, deep};
use crate::syntax::{TypeExpr, TypeForm, Word};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Variables {
    /// The scheme is being used, so its variables are unknowns.
    Flexible,
    /// A term is being checked against the scheme.
    Rigid,
}

/// The lower-case names in a written type, each once.
pub fn free_variables(written: &TypeExpr, found: &mut Vec<Word>) {
    let mut inside = |parts: &mut dyn Iterator<Item = &TypeExpr>| {
        parts.for_each(|part| deep(|| free_variables(part, found)))
    };
    match written.form() {
        TypeForm::Named(name, arguments) => {
            inside(&mut arguments.iter());
            if !name.item.starts_with(char::is_uppercase)
                && found.iter().all(|known| known.item != name.item)
            {
                found.push(name.clone());
            }
        }
        TypeForm::Arrow(from, to) => inside(&mut [from, to].into_iter()),
        TypeForm::Record(parts) | TypeForm::Variant(parts) => {
            inside(&mut parts.iter().map(|(_, part)| part))
        }
        TypeForm::Qualified(predicates, body) => inside(&mut predicates.iter().chain([body])),
        TypeForm::Forall { body, .. } | TypeForm::Mu { body, .. } => {
            inside(&mut std::iter::once(body))
        }
        TypeForm::Object(_) => {}
    }
}

/// The predicates of a written scheme, and what they qualify.
pub fn qualified(mut written: &TypeExpr) -> (&[TypeExpr], &TypeExpr) {
    while let TypeForm::Forall { body, .. } = written.form() {
        written = body;
    }
    match written.form() {
        TypeForm::Qualified(predicates, body) => (predicates, body),
        _ => (&[], written),
    }
}

/// Whether ML is given the values of a type, supplies them, or both. A `Bot` that it is only given,
/// as in the type of `raise`, can stand for any type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Side {
    Given,
    Supplied,
    Both,
}

impl Side {
    fn opposite(self) -> Side {
        match self {
            Side::Given => Side::Supplied,
            Side::Supplied => Side::Given,
            Side::Both => Side::Both,
        }
    }
}

/// The parts of a core type that have been turned into monotypes.
type Imported = FxHashMap<(Fingerprint, Side), Mono>;

impl Inference<'_> {
    /// `None` unless the core type is a scheme.
    pub fn import(&mut self, ty: &Type, kind: Variables) -> Option<Scheme> {
        self.import_under(ty, Vec::new(), kind)
    }

    /// `variables` are for the loose indices of `ty`, outermost first.
    pub fn import_under(
        &mut self,
        mut ty: &Type,
        mut variables: Vec<Mono>,
        kind: Variables,
    ) -> Option<Scheme> {
        let mut parameters = Vec::new();
        loop {
            ty = match ty.shape() {
                TypeKind::Forall { name, bound, body }
                    if matches!(bound.shape(), TypeKind::Top) =>
                {
                    let variable = if kind == Variables::Rigid {
                        self.types.rigid(name.to_lowercase().into())
                    } else {
                        self.types.fresh()
                    };
                    variables.push(variable);
                    parameters.push(Parameter::Type(variable));
                    body
                }
                TypeKind::Arrow(from, to) if self.classes.is_predicate(from) => {
                    parameters.push(Parameter::Evidence(self.monotype(
                        from,
                        &variables,
                        Side::Both,
                    )?));
                    to
                }
                _ => {
                    return Some(Scheme {
                        parameters,
                        body: self.monotype(ty, &variables, Side::Given)?,
                    });
                }
            };
        }
    }

    pub fn monotype(&mut self, ty: &Type, variables: &[Mono], side: Side) -> Option<Mono> {
        self.part(ty, variables, side, &mut Imported::default())
    }

    fn part(
        &mut self,
        ty: &Type,
        variables: &[Mono],
        side: Side,
        done: &mut Imported,
    ) -> Option<Mono> {
        if let Some(known) = done.get(&(ty.fingerprint(), side)) {
            return Some(*known);
        }
        // An alias for a type that ML lacks, such as `List`, is a type constructor.
        let is_opaque = self.classes.is_predicate(ty)
            || matches!(ty.shape(), TypeKind::Mu { .. } | TypeKind::Variant(_));
        let mut named = if is_opaque { ty } else { ty.unaliased() }.clone();
        while let TypeKind::Alias { alias, arguments } = named.kind()
            && !self.classes.is_predicate(&named)
            && !matches!(
                alias.body.kind(),
                TypeKind::Mu { .. } | TypeKind::Variant(_)
            )
        {
            named = alias.body.instantiate(arguments);
        }
        let kind = named.kind();
        let sides = match kind {
            TypeKind::Bound(index) => return variables.iter().rev().nth(*index as usize).copied(),
            TypeKind::Gap(_) => return Some(self.types.fresh()),
            TypeKind::Bot if side == Side::Given => return Some(self.types.fresh()),
            TypeKind::Arrow(..) => [side.opposite(), side],
            TypeKind::Monad(_) | TypeKind::Primitive(_) | TypeKind::Base(_) => [side; 2],
            TypeKind::Record(fields) if fields.is_empty() || fields.is_tuple() => [side; 2],
            TypeKind::Alias { alias, arguments }
                if arguments
                    .iter()
                    .any(|part| matches!(part.kind(), TypeKind::Bot))
                    && self.core.subtyping().is_covariant(alias).ok()? =>
            {
                [side; 2]
            }
            TypeKind::Ref(_) | TypeKind::Alias { .. } => [Side::Both; 2],
            _ => return None,
        };
        let mut parts = Vec::new();
        kind.for_each_child(|child, _| {
            parts.push(deep(|| {
                self.part(child, variables, sides[parts.len().min(1)], done)
            }))
        });
        let formed = self
            .types
            .formed(named.former(), parts.into_iter().collect::<Option<_>>()?);
        Some(*done.entry((ty.fingerprint(), side)).or_insert(formed))
    }

    /// A written monotype over the named variables.
    pub fn written(&mut self, written: &TypeExpr, named: &[(Word, Mono)]) -> Translated<Mono> {
        let ty = self.type_or_predicate(written, named)?;
        let mut has_predicate = false;
        self.shown(&[ty])[0].walk(|part, _| {
            has_predicate |= self.classes.is_predicate(part);
            true
        });
        if has_predicate {
            Err(self
                .core
                .foreign("a class in place of a type", written.span)
                .into())
        } else {
            Ok(ty)
        }
    }

    fn type_or_predicate(
        &mut self,
        written: &TypeExpr,
        named: &[(Word, Mono)],
    ) -> Translated<Mono> {
        let (names, variables): (Vec<_>, Vec<_>) = named.iter().cloned().unzip();
        let ty = self.core.resolver().under_types(&names, written)?;
        if ty.has_gap() {
            return Err(crate::typing::Problem::UsesFailed.unplaced().into());
        }
        let monotype = self.monotype(&ty, &variables, Side::Both);
        Ok(monotype.ok_or_else(|| {
            self.core.foreign(
                "a type other than a function, tuple or named type",
                written.span,
            )
        })?)
    }

    /// In an annotation, a variable stands for one unknown type throughout the entry.
    pub fn annotation(&mut self, written: &TypeExpr) -> Translated<Mono> {
        let mut names = Vec::new();
        free_variables(written, &mut names);
        for name in names {
            if self
                .annotated
                .iter()
                .all(|(known, _)| known.item != name.item)
            {
                self.annotated.push((name, self.types.fresh_in_entry()));
            }
        }
        self.written(written, &self.annotated.clone())
    }

    /// Its variables, but for the `outer` ones, are quantified and rigid.
    pub fn written_scheme(
        &mut self,
        written: &TypeExpr,
        outer: &[(Word, Mono)],
    ) -> Translated<Scheme> {
        let (predicates, body) = qualified(written);
        let mut names = Vec::new();
        std::iter::once(body)
            .chain(predicates)
            .for_each(|part| free_variables(part, &mut names));
        names.retain(|name| outer.iter().all(|(known, _)| known.item != name.item));
        let introduced: Vec<_> = names
            .into_iter()
            .map(|name| (name.clone(), self.types.rigid(name.item)))
            .collect();
        let mut parameters: Vec<_> = introduced
            .iter()
            .map(|(_, variable)| Parameter::Type(*variable))
            .collect();
        let named = [outer, &introduced].concat();
        for predicate in predicates {
            let ty = self.type_or_predicate(predicate, &named)?;
            let is_class = match self.types.shape(ty) {
                Shape::Formed(former, _) => self.classes.is_predicate(&former),
                _ => false,
            };
            parameters.push(Parameter::Evidence(if is_class {
                ty
            } else {
                self.representation(ty, predicate.span)?
            }));
        }
        // The body of an instance's head is a predicate too.
        Ok(Scheme {
            parameters,
            body: self.type_or_predicate(body, &named)?,
        })
    }

    /// The predicate of section 4.1 that is the type `ty` itself.
    fn representation(&mut self, ty: Mono, span: Span) -> Translated<Mono> {
        let variable = Spanned {
            item: Name::from("a"),
            span,
        };
        let argument = TypeExpr::new(span, TypeForm::Named(variable.clone(), Vec::new()));
        let name = Spanned {
            item: REPRESENTATION.into(),
            span,
        };
        let predicate = self.type_or_predicate(
            &TypeExpr::new(span, TypeForm::Named(name, vec![argument])),
            &[(variable, ty)],
        )?;
        match self.types.shape(predicate) {
            Shape::Formed(former, _) if is_representation(&former) => Ok(predicate),
            _ => Err(SourceProblem::IllFormedHead(
                "a type can be a predicate only while `Rep` is the prelude's",
            )
            .at(span)),
        }
    }

    pub fn core_type(&mut self, scheme: &Scheme) -> Type {
        Writer::new(&self.drafts, &mut self.types, self.core.meter).scheme(scheme)
    }

    /// Definition 6: each quantified variable in a predicate must occur in the type.
    pub fn require_unambiguous(&mut self, scheme: &Scheme, span: Span) -> Translated<()> {
        if scheme.predicates().is_empty() {
            return Ok(());
        }
        let determined = self.types.variables(&[scheme.body], 0);
        let qualified = self.types.variables(&scheme.predicates(), 0);
        match scheme
            .variables()
            .into_iter()
            .find(|variable| qualified.contains(variable) && !determined.contains(variable))
        {
            Some(variable) => Err(self.ambiguity(scheme, variable).at(span)),
            None => Ok(()),
        }
    }

    pub fn ambiguity(&mut self, scheme: &Scheme, variable: Mono) -> SourceProblem {
        let shown = self.shown(&[vec![scheme.body], scheme.predicates(), vec![variable]].concat());
        let variable = shown.last().map(Type::to_string).unwrap_or_default().into();
        SourceProblem::Ambiguous {
            variable,
            scheme: self.describe(scheme, &Notation::default().limited(400)),
        }
    }

    pub fn describe(&mut self, scheme: &Scheme, notation: &Notation) -> Text {
        // What stood for `Bot` is quantified too, though no type argument is passed for it.
        let parts = [vec![scheme.body], scheme.predicates()].concat();
        let variables = self.types.variables(&parts, 0);
        let shown = self.shown(&[parts.clone(), variables].concat());
        let (predicates, variables) = shown[1..].split_at(parts.len() - 1);
        scheme_prefix(variables, predicates, notation).then(notation.ty(&shown[0]))
    }
}

/// `forall a b. P => `
pub fn scheme_prefix(variables: &[Type], predicates: &[Type], notation: &Notation) -> Text {
    let names: Vec<_> = variables.iter().map(Type::to_string).collect();
    let mut text = Text::from(if names.is_empty() {
        String::new()
    } else {
        format!("{}{}. ", notation.pick("forall ", "∀"), names.join(" "))
    });
    let context: Vec<_> = predicates
        .iter()
        .map(|predicate| predicate_text(predicate, notation).to_string())
        .collect();
    match &context[..] {
        [] => {}
        [only] => text.push(&format!("{only} {} ", notation.pick("=>", "⇒"))),
        several => text.push(&format!(
            "({}) {} ",
            several.join(", "),
            notation.pick("=>", "⇒")
        )),
    }
    text
}

pub fn predicate_text(predicate: &Type, notation: &Notation) -> Text {
    match predicate.kind() {
        TypeKind::Alias { arguments, .. } if is_representation(predicate) => {
            notation.ty(&arguments[0])
        }
        _ => notation.ty(predicate),
    }
}
