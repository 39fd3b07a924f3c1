//! Random types, and random subtypes and supertypes of a type.

use super::{Generator, pick};
use crate::calculus::{Fields, Primitive, Type, TypeKind};
use crate::support::Name;
use crate::typing::{Quantifiers, TypeName};

const BASES: [&str; 4] = ["Cat", "Pet", "Wild", "Animal"];
const LABELS: [&str; 3] = ["a", "b", "c"];
pub const TAGS: [&str; 3] = ["A", "B", "C"];

pub fn int() -> Type {
    Primitive::Int.into()
}

pub fn string() -> Type {
    Primitive::String.into()
}

pub fn record(fields: Fields<Type>) -> Type {
    Type::new(TypeKind::Record(fields))
}

pub fn variant(tags: Fields<Type>) -> Type {
    Type::new(TypeKind::Variant(tags))
}

/// The `A` of `List A`.
pub fn element_of(ty: &Type) -> Option<&Type> {
    match ty.kind() {
        TypeKind::Alias { alias, arguments } if &*alias.name == "List" => arguments.first(),
        _ => None,
    }
}

/// Whether no variable that is bound in it stands in a parameter, a bound or a cell.
pub fn is_covariant(ty: &Type) -> bool {
    !super::mentions(ty, |part| match part {
        TypeKind::Arrow(inner, _) | TypeKind::Ref(inner) => inner.loose() > 0,
        TypeKind::Forall { bound, .. } => bound.loose() > 0,
        _ => false,
    })
}

impl Generator<'_> {
    pub(super) fn named(&self, name: &str, argument: Option<Type>) -> Type {
        match &self.core.scope.types[name].item() {
            TypeName::Alias(alias) => Type::new(TypeKind::Alias {
                alias: alias.clone(),
                arguments: argument.into_iter().collect(),
            }),
            TypeName::Plain(ty) => ty.clone(),
            _ => unreachable!("{name} is declared"),
        }
    }

    /// A type whose values print the same however they were computed.
    pub fn observable(&mut self) -> Type {
        use Primitive::{Bool, Int, String};
        pick(&mut self.rng, &[Int, Int, Bool, String]).into()
    }

    /// One that has terms here.
    pub fn ty(&mut self, depth: u32) -> Type {
        loop {
            let ty = self.any_type(depth);
            if self.has_term(&ty) {
                return ty;
            }
        }
    }

    /// One that may have no terms.
    pub(super) fn any_type(&mut self, depth: u32) -> Type {
        let inner = depth.saturating_sub(1);
        if !self.type_variables.is_empty() && self.one_in(if depth == 0 { 2 } else { 5 }) {
            return pick(&mut self.rng, &self.type_variables);
        }
        match self.rng.u32(..if depth == 0 { 7 } else { 20 }) {
            0..=2 => self.observable(),
            3 => pick(
                &mut self.rng,
                &[Primitive::Float.into(), Type::top(), Type::unit()],
            ),
            4 => {
                let name = pick(&mut self.rng, &BASES);
                self.named(name, None)
            }
            5 | 6 if !self.variables.is_empty() => pick(&mut self.rng, &self.variables).1,
            5 | 6 => int(),
            7..=14 => self.compound(inner),
            15 => {
                let name = pick(&mut self.rng, &["List", "List", "Option", "Stream"]);
                let element = self.any_type(inner);
                self.named(name, Some(element))
            }
            16 | 17 => self.recursive(inner),
            _ => self.quantified(inner),
        }
    }

    /// One that begins with a type former, and so is contractive.
    fn compound(&mut self, depth: u32) -> Type {
        match self.rng.u32(..9) {
            0 | 1 => Type::arrow(self.any_type(depth), self.any_type(depth)),
            2 | 3 => Type::monad(self.any_type(depth)),
            4 | 5 => record(self.fields(&LABELS, 0, |generator| generator.any_type(depth))),
            6 => Type::tuple([self.any_type(depth), self.any_type(depth)]),
            7 if self.one_in(2) => self.wide_variant(),
            _ => variant(self.fields(&TAGS, 1, |generator| generator.any_type(depth))),
        }
    }

    fn recursive(&mut self, depth: u32) -> Type {
        let level = self.type_depth;
        let body = self.under_type(&Type::top(), |generator, _| match generator.rng.u32(..8) {
            0 => generator.recursive(depth.saturating_sub(1)),
            1 => generator.quantified(depth.saturating_sub(1)),
            _ => generator.compound(depth),
        });
        Type::mu(format!("X{level}"), body.close(level..level + 1))
    }

    fn quantified(&mut self, depth: u32) -> Type {
        let bound = if self.one_in(2) {
            Type::top()
        } else {
            self.any_type(depth)
        };
        self.forall(&bound, |generator, variable| match generator.rng.u32(..4) {
            0 => Type::arrow(variable.clone(), generator.any_type(depth)),
            1 => generator.quantified(depth.saturating_sub(1)),
            _ => generator.compound(depth),
        })
    }

    pub(super) fn forall(
        &mut self,
        bound: &Type,
        body: impl FnOnce(&mut Self, &Type) -> Type,
    ) -> Type {
        let level = self.type_depth;
        let body = self.under_type(bound, body).close(level..level + 1);
        Type::forall(format!("X{level}"), bound.clone(), body)
    }

    /// A type whose values can be compared and displayed.
    pub(super) fn data_type(&mut self, depth: u32) -> Type {
        let part = |generator: &mut Self| generator.data_type(depth - 1);
        match self.rng.u32(..if depth == 0 { 3 } else { 10 }) {
            0 | 1 => self.observable(),
            2 => pick(&mut self.rng, &[Primitive::Float.into(), Type::unit()]),
            3 => record(self.fields(&LABELS, 1, part)),
            4 => Type::tuple([part(self), part(self)]),
            5 => variant(self.fields(&TAGS, 1, part)),
            6 | 7 => {
                let name = pick(&mut self.rng, &["List", "Option"]);
                let element = part(self);
                self.named(name, Some(element))
            }
            8 => self.wide_variant(),
            _ => tree(part(self)),
        }
    }

    /// A variant whose payloads have from one to five fields. The fast evaluator keeps a few in the tag's object.
    pub(super) fn wide_variant(&mut self) -> Type {
        variant(self.fields(&TAGS, 1, |generator| {
            let mut labels = ["a", "b", "c", "e", "f"];
            generator.rng.shuffle(&mut labels);
            let labels = &labels[..generator.rng.usize(1..=labels.len())];
            let field = |label: &&str| (Name::from(*label), generator.observable());
            record(labels.iter().map(field).collect())
        }))
    }

    pub(super) fn fields(
        &mut self,
        labels: &[&str],
        least: usize,
        part: impl Fn(&mut Self) -> Type,
    ) -> Fields<Type> {
        let mut labels = labels.to_vec();
        self.rng.shuffle(&mut labels);
        labels.truncate(self.rng.usize(least..=3));
        let field = |label| (Name::from(label), part(self));
        labels.into_iter().map(field).collect()
    }

    /// A supertype if `is_up`, and otherwise a subtype. It may have no terms.
    pub fn related(&mut self, ty: &Type, is_up: bool) -> Type {
        match ty.kind() {
            _ if self.one_in(3) => ty.clone(),
            _ if is_up && self.one_in(10) => Type::top(),
            TypeKind::Top if !is_up => self.any_type(1),
            TypeKind::Primitive(Primitive::Int) if is_up => Primitive::Float.into(),
            TypeKind::Primitive(Primitive::Float) if !is_up => int(),
            TypeKind::Base(_) => self.named(if is_up { "Animal" } else { "Cat" }, None),
            TypeKind::Free(variable) if is_up => variable.bound.clone(),
            TypeKind::Arrow(from, to) => {
                Type::arrow(self.related(from, !is_up), self.related(to, is_up))
            }
            TypeKind::Monad(result) => Type::monad(self.related(result, is_up)),
            TypeKind::Record(fields) => record(self.resized(fields, "d", !is_up, is_up)),
            TypeKind::Variant(tags) => variant(self.resized(tags, "D", is_up, is_up)),
            TypeKind::Alias { alias, arguments } => {
                let argument = arguments.first().map(|first| self.related(first, is_up));
                self.named(&alias.name, argument)
            }
            TypeKind::Forall { bound, body, .. } => {
                let bound = if self.core.rules.quantifiers == Quantifiers::Full && is_up {
                    self.related(bound, false)
                } else {
                    bound.clone()
                };
                self.forall(&bound, |generator, variable| {
                    generator.related(&body.open(variable), is_up)
                })
            }
            TypeKind::Mu { body, .. } if is_covariant(ty) => {
                let level = self.type_depth;
                let body = self.opening(&Type::top(), |generator, variable| {
                    generator.related(&body.open(variable), is_up)
                });
                Type::mu(format!("X{level}"), body.close(level..level + 1))
            }
            _ => ty.clone(),
        }
    }

    fn resized(
        &mut self,
        fields: &Fields<Type>,
        extra: &str,
        grows: bool,
        is_up: bool,
    ) -> Fields<Type> {
        let mut resized: Vec<_> = fields
            .iter()
            .map(|(label, ty)| (label.clone(), self.related(ty, is_up)))
            .collect();
        self.rng.shuffle(&mut resized);
        if grows && fields.get(extra).is_none() {
            resized.push((extra.into(), self.any_type(0)));
        } else if !grows && resized.len() > 1 {
            resized.pop();
        }
        resized.into_iter().collect()
    }
}

/// `mu Tree. <Leaf: A | Node: Tree * Tree>`
pub fn tree(leaf: Type) -> Type {
    let node = Type::tuple([0, 0].map(Type::index));
    let tags = [("Leaf".into(), leaf), ("Node".into(), node)];
    Type::mu("Tree", variant(tags.into_iter().collect()))
}
