//! Terms that can have any type: they take some other value apart.

use super::types::{TAGS, record, variant};
use super::{Generator, Table, annotations, library, monads, patterns, pick, recursion};
use crate::calculus::{Primitive, Type, TypeKind};

const CALCULUS: Table = &[
    (5, use_of_variable),
    (2, use_of_term),
    (2, application),
    (2, projection),
    (3, pure_let),
    (2, conditional),
    (1, ascription),
    (2, simple_case),
    (1, first_of_list),
    (1, or_else),
    (1, upcast),
    (2, instance),
];

const PROGRAMS: Table = &[
    (5, patterns::nested_case),
    (2, recursion::over_list),
    (1, recursion::over_tree),
    (1, annotations::expected),
    (1, annotations::callback),
    (1, annotations::mapped),
    (1, recursion::escaping),
    (2, library::pure_call),
    (2, monads::run),
];

impl Generator<'_> {
    pub(super) fn elimination(&mut self, ty: &Type, fuel: u32) -> String {
        let programs = if self.features.programs {
            PROGRAMS
        } else {
            &[]
        };
        self.by_one_of(&[CALCULUS, programs], ty, fuel)
    }

    /// Applies, instantiates, projects or unfolds a term. Gives the new term and its type.
    pub(super) fn use_once(&mut self, term: &str, ty: &Type, fuel: u32) -> Option<(String, Type)> {
        match ty.shape() {
            TypeKind::Arrow(from, to) if self.has_term(from) => {
                Some((format!("({term} {})", self.term(from, fuel)), to.clone()))
            }
            TypeKind::Record(fields) if !fields.is_empty() => {
                let (label, field) = pick(&mut self.rng, &Vec::from_iter(fields.iter()));
                Some((format!("({term}).{label}"), field.clone()))
            }
            TypeKind::Forall { bound, body, .. } => {
                let argument = self.related(bound, false);
                Some((format!("({term} @({argument}))"), body.open(&argument)))
            }
            TypeKind::Mu { body, .. } => Some((format!("(unfold {term})"), body.open(ty))),
            TypeKind::Free(variable) => self.use_once(term, &variable.bound, fuel),
            _ => None,
        }
    }

    /// Uses a term until it has the type that is `wanted`, or else binds what has come of it.
    fn use_for(&mut self, term: &str, ty: &Type, wanted: &Type, fuel: u32) -> Option<String> {
        let (mut term, mut ty) = self.use_once(term, ty, fuel)?;
        for _ in 0..4 {
            if self.is_below(&ty, wanted) {
                return Some(term);
            }
            match self.use_once(&term, &ty, fuel / 2) {
                Some(used) => (term, ty) = used,
                None => break,
            }
        }
        Some(self.let_in(&term, &ty, wanted, fuel))
    }

    pub(super) fn let_in(&mut self, value: &str, bound: &Type, ty: &Type, fuel: u32) -> String {
        self.binding(bound, ty, |generator, binder| {
            format!("(let {binder} = {value} in {})", generator.term(ty, fuel))
        })
    }

    /// `ty`, with `variable` for some of the places where it has `part`.
    fn abstracted(&mut self, ty: &Type, part: &Type, variable: &Type) -> Type {
        if ty == part && !self.one_in(4) {
            return variable.clone();
        }
        let abstracted = |child: &Type, _| self.abstracted(child, part, variable);
        match ty.kind() {
            TypeKind::Ref(_) => ty.clone(),
            kind => Type::new(kind.map_children(abstracted)),
        }
    }
}

fn use_of_variable(generator: &mut Generator, ty: &Type, fuel: u32) -> Option<String> {
    let (name, found) = generator.variable_of(|_, _| true)?;
    generator.use_for(&name, &found, ty, fuel)
}

fn use_of_term(generator: &mut Generator, ty: &Type, fuel: u32) -> Option<String> {
    let other = generator.ty(3);
    let term = generator.term(&other, fuel);
    generator.use_for(&term, &other, ty, fuel)
}

fn application(generator: &mut Generator, ty: &Type, fuel: u32) -> Option<String> {
    let other = generator.ty(2);
    let function = generator.term(&Type::arrow(other.clone(), ty.clone()), fuel);
    Some(format!("({function} {})", generator.term(&other, fuel)))
}

fn projection(generator: &mut Generator, ty: &Type, fuel: u32) -> Option<String> {
    let fields = [("a".into(), generator.ty(2)), ("b".into(), ty.clone())];
    let record = generator.term(&record(fields.into_iter().collect()), fuel);
    Some(format!("{record}.b"))
}

fn pure_let(generator: &mut Generator, ty: &Type, fuel: u32) -> Option<String> {
    let other = generator.ty(2);
    let value = generator.term(&other, fuel);
    Some(generator.let_in(&value, &other, ty, fuel))
}

fn conditional(generator: &mut Generator, ty: &Type, fuel: u32) -> Option<String> {
    let test = generator.term(&Primitive::Bool.into(), fuel);
    let [yes, no] = [(); 2].map(|()| generator.term(ty, fuel));
    Some(format!("(if {test} then {yes} else {no})"))
}

fn ascription(generator: &mut Generator, ty: &Type, fuel: u32) -> Option<String> {
    Some(format!("({} as {ty})", generator.term(ty, fuel)))
}

fn simple_case(generator: &mut Generator, ty: &Type, fuel: u32) -> Option<String> {
    let tags = generator.fields(&TAGS, 1, |generator| generator.ty(1));
    let subject = generator.term(&variant(tags.clone()), fuel);
    let mut arms = Vec::new();
    for (tag, payload) in tags.iter() {
        arms.push(generator.under(payload, |generator, x| {
            format!("{tag} {x} => {}", generator.term(ty, fuel / 2))
        }));
    }
    if generator.one_in(3) {
        *arms.last_mut()? = format!("_ => {}", generator.term(ty, 0));
    }
    Some(format!("(case {subject} of {})", arms.join(" | ")))
}

fn first_of_list(generator: &mut Generator, ty: &Type, fuel: u32) -> Option<String> {
    let list = if generator.one_in(2) {
        generator.term(&generator.named("List", Some(ty.clone())), fuel)
    } else {
        format!("((/\\L. \\x: L. [x,]) {})", generator.term(ty, fuel))
    };
    let none = generator.term(ty, fuel / 2);
    Some(format!(
        "(case unfold {list} of Nil => {none} | Cons c => c.1)"
    ))
}

fn or_else(generator: &mut Generator, ty: &Type, fuel: u32) -> Option<String> {
    let some = generator.term(ty, fuel);
    Some(format!("(orElse (Some {some}) {})", generator.term(ty, 0)))
}

fn upcast(generator: &mut Generator, ty: &Type, fuel: u32) -> Option<String> {
    let term = generator.term(ty, fuel);
    Some(format!(
        "((/\\U. /\\V <: U. \\x: V. x as U) @({ty}) {term})"
    ))
}

/// A call of a function that is polymorphic in some part of `ty`, or in some other type.
fn instance(generator: &mut Generator, ty: &Type, fuel: u32) -> Option<String> {
    let mut parts = vec![generator.ty(2)];
    ty.walk(|part, _| {
        parts.push(part.clone());
        true
    });
    parts.retain(|part| part.loose() == 0 && generator.has_term(part));
    let argument = pick(&mut generator.rng, &parts);
    let bound = generator.related(&argument, true);
    let mut is_plain = false;
    let function = generator.forall(&bound, |generator, variable| {
        let result = generator.abstracted(ty, &argument, variable);
        is_plain = result == *variable || result == *ty;
        Type::arrow(variable.clone(), result)
    });
    if !generator.has_term(&function) {
        return None;
    }
    // Where the result also takes the variable, the least choice for it may not be the one that is meant.
    let written = if is_plain && generator.one_in(2) {
        String::new()
    } else {
        format!("@({argument})")
    };
    Some(format!(
        "(({} as {function}) {written} {})",
        generator.term(&function, fuel),
        generator.term(&argument, fuel)
    ))
}
