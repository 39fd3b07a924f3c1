//! Terms that begin with their type's own constructor.

use super::types::{element_of, is_covariant};
use super::{Generator, Place, pick};
use crate::calculus::{Fields, Type, TypeKind};

impl Generator<'_> {
    pub(super) fn introduction(&mut self, ty: &Type, fuel: u32, place: Place) -> String {
        if let Some(element) = element_of(ty) {
            return self.list(ty, element, fuel, place);
        }
        let is_expanded = fuel > 0 && self.one_in(6);
        match ty.shape() {
            TypeKind::Primitive(primitive) => self.primitive(*primitive, fuel),
            TypeKind::Top => "{}".into(),
            TypeKind::Base(_) => "tom".into(),
            TypeKind::Arrow(from, _) if is_expanded => {
                format!("(\\eta: {from}. {} eta)", self.term(ty, fuel))
            }
            TypeKind::Arrow(from, to) => self.lambda(from, to, fuel, place),
            TypeKind::Monad(result) if fuel == 0 || place == Place::Known => {
                format!("[{}]", self.part(result, fuel, place))
            }
            TypeKind::Monad(result) => self.computation(result, fuel),
            TypeKind::Record(fields) if is_expanded => {
                let copied = self.term(ty, fuel / 2);
                let projections = fields
                    .names()
                    .iter()
                    .map(|label| format!("{copied}.{label}"));
                record_text(&fields.holding(projections.collect()))
            }
            TypeKind::Record(fields) => {
                record_text(&fields.map(|field| self.part(field, fuel, place)))
            }
            TypeKind::Variant(tags) => {
                let mut usable: Vec<_> = tags.iter().collect();
                usable.retain(|(_, payload)| self.has_term(payload));
                let (tag, payload) = pick(&mut self.rng, &usable);
                format!("({tag} {})", self.part(payload, fuel, place))
            }
            TypeKind::Forall { bound, body, .. } => self.under_type(bound, |generator, x| {
                let body = generator.part(&body.open(x), fuel, place);
                format!("(/\\{x} <: {bound}. {body})")
            }),
            TypeKind::Mu { .. } => self.folded(ty, fuel),
            _ => unreachable!("{ty} has no constructor"),
        }
    }

    pub(super) fn lambda(&mut self, from: &Type, to: &Type, fuel: u32, place: Place) -> String {
        let annotation = self.annotation(from, place);
        self.binding(from, to, |generator, binder| {
            let body = generator.part(to, fuel, place);
            format!("(\\{binder}{annotation}. {body})")
        })
    }

    fn list(&mut self, ty: &Type, element: &Type, fuel: u32, place: Place) -> String {
        if !self.has_term(element) {
            return "[]".into();
        }
        if self.features.programs && fuel > 0 && self.one_in(3) {
            let head = self.part(element, fuel / 2, place);
            return format!("({head} :: {})", self.term(ty, fuel));
        }
        let items = (0..self.rng.u32(..3)).map(|_| self.part(element, fuel / 2, place) + ",");
        format!("[{}]", items.collect::<String>())
    }

    fn folded(&mut self, ty: &Type, fuel: u32) -> String {
        let smallest = |generator: &mut Self| {
            generator.while_folding(ty, |generator, unfolding| generator.term(unfolding, 0))
        };
        // Where the type takes itself as an argument, a term that used that argument might never end.
        let folded = |generator: &mut Self| {
            let unfolding = ty.unfolding().expect("it is a `mu` type");
            let inner = if fuel > 0 && is_covariant(ty) {
                generator.term(&unfolding, fuel)
            } else {
                smallest(generator)
            };
            format!("(fold @({ty}) {inner})")
        };
        if self.while_folding(ty, Self::has_term) {
            return folded(self);
        }
        let more = self.fresh("more");
        let rest = Type::monad(ty.clone());
        self.assuming(&[(more.clone(), rest.clone())], |generator| {
            let again = smallest(generator);
            let first = folded(generator);
            format!("(let rec {more} : {rest} = [fold @({ty}) {again}] in {first})")
        })
    }
}

/// A record or its pattern, from the text of each field.
pub fn record_text(fields: &Fields<String>) -> String {
    if fields.is_tuple() {
        return format!("({})", fields.items.join(", "));
    }
    let field = |(label, text)| format!("{label} = {text}");
    let fields: Vec<_> = fields.iter().map(field).collect();
    format!("{{{}}}", fields.join(", "))
}
