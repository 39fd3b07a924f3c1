//! Places that expect a type, and the annotations that can be left out there.

use super::Generator;
use super::types::{element_of, int};
use crate::calculus::{Primitive, Type, TypeKind};

/// Which parameters have their types written.
#[derive(Clone, Copy, PartialEq)]
pub enum Annotations {
    All,
    /// Those whose place does not give it.
    Needed,
    /// Fewer than that, so the term may be refused.
    Fewer,
}

/// Whether the checker expects just the type that a term is built for.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Known,
    Unknown,
}

impl Generator<'_> {
    /// `: ty`, or nothing.
    pub(super) fn annotation(&mut self, ty: &Type, place: Place) -> String {
        let is_omitted = match self.features.annotations {
            Annotations::All => false,
            Annotations::Needed => place == Place::Known,
            Annotations::Fewer => place == Place::Known || self.omissions.u32(..3) == 0,
        };
        if is_omitted {
            String::new()
        } else {
            format!(": {ty}")
        }
    }

    /// A term for a place. If that knows its type, the term passes it on to its parts.
    pub(super) fn part(&mut self, ty: &Type, fuel: u32, place: Place) -> String {
        let takes_expectation = matches!(ty.shape(), TypeKind::Arrow(..))
            || super::mentions(ty, |part| matches!(part, TypeKind::Arrow(..)));
        if place == Place::Unknown || !takes_expectation || !self.can_introduce(ty) {
            return self.term(ty, fuel);
        }
        let fuel = fuel.saturating_sub(1);
        let has_least_join = !super::mentions(ty, |part| matches!(part, TypeKind::Forall { .. }));
        if fuel > 0 && has_least_join && self.one_in(4) {
            let test = self.term(&Primitive::Bool.into(), fuel);
            let [yes, no] = [(); 2].map(|()| self.part(ty, fuel, place));
            return format!("(if {test} then {yes} else {no})");
        }
        self.introduction(ty, fuel, place)
    }
}

/// A term under an ascription, as an argument, or under a result type.
pub fn expected(generator: &mut Generator, ty: &Type, fuel: u32) -> Option<String> {
    let term = generator.part(ty, fuel + 1, Place::Known);
    Some(match generator.rng.u32(..3) {
        0 => format!("({term} as {ty})"),
        1 => format!("((\\given: {ty}. given) {term})"),
        _ => format!("(let given (_: Int) : {ty} = {term} in given 0)"),
    })
}

/// A function whose place is known, and a use of it.
pub fn callback(generator: &mut Generator, ty: &Type, fuel: u32) -> Option<String> {
    let from = generator.ty(2);
    let arrow = Type::arrow(from.clone(), ty.clone());
    let function = generator.lambda(&from, ty, fuel, Place::Known);
    let argument = generator.term(&from, fuel);
    Some(format!("((\\call: {arrow}. call {argument}) {function})"))
}

/// A lambda whose parameter gets its type from a later argument of a polymorphic function.
pub fn mapped(generator: &mut Generator, ty: &Type, fuel: u32) -> Option<String> {
    let to = element_of(ty).unwrap_or(ty);
    if !generator.has_term(to) {
        return None;
    }
    let from = if generator.one_in(2) {
        int()
    } else {
        generator.ty(1)
    };
    let annotation = generator.annotation(&from, Place::Known);
    let function = generator.binding(&from, to, |generator, binder| {
        format!("(\\{binder}{annotation}. {})", generator.term(to, fuel))
    });
    let argument = generator.term(&from, fuel);
    let mapped = format!("mapOption {function} (Some ({argument} as {from}))");
    Some(if element_of(ty).is_some() {
        format!("(case {mapped} of None => [] | Some item => [item,])")
    } else {
        format!("(orElse ({mapped}) {})", generator.term(ty, 0))
    })
}
