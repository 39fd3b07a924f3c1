//! Terms of a type `T A`. Each form is given the `A`.

use super::types::string;
use super::{Generator, Table, handlers, library, monads, pick, recursion};
use crate::calculus::{Type, TypeKind};

const MONAD: Table = &[
    (2, returned),
    (4, bind),
    (2, right_unit),
    (2, recursion::repeated),
];

const PROGRAMS: Table = &[
    (1, recursion::alternating),
    (1, library::object),
    (1, monads::run_reader),
];

const EFFECTS: Table = &[
    (6, state),
    (4, print),
    (2, raise),
    (4, catch),
    (2, fail),
    (4, choose),
    (3, library::effectful_call),
];

const CONTINUATIONS: Table = &[(2, callcc)];

impl Generator<'_> {
    pub(super) fn computation(&mut self, result: &Type, fuel: u32) -> String {
        let mut tables = vec![MONAD];
        for (is_used, table) in [
            (self.features.programs, PROGRAMS),
            (self.features.effects, EFFECTS),
            (self.features.continuations, CONTINUATIONS),
            (self.features.handlers, handlers::FORMS),
            (!self.handled.is_empty(), handlers::UNDER_HANDLER),
        ] {
            if is_used {
                tables.push(table);
            }
        }
        self.by_one_of(&tables, result, fuel)
    }

    /// A term of the type `T result`.
    pub(super) fn action(&mut self, result: &Type, fuel: u32) -> String {
        self.term(&Type::monad(result.clone()), fuel)
    }

    /// `let x <= first in ...`, where `first` gives a `bound`.
    pub(super) fn after(&mut self, first: &str, bound: &Type, result: &Type, fuel: u32) -> String {
        self.binding(bound, result, |generator, binder| {
            let rest = generator.action(result, fuel);
            format!("(let {binder} <= {first} in {rest})")
        })
    }
}

fn returned(generator: &mut Generator, result: &Type, fuel: u32) -> Option<String> {
    Some(format!("[{}]", generator.term(result, fuel)))
}

fn bind(generator: &mut Generator, result: &Type, fuel: u32) -> Option<String> {
    let other = generator.ty(1);
    let first = generator.action(&other, fuel);
    Some(generator.after(&first, &other, result, fuel))
}

fn right_unit(generator: &mut Generator, result: &Type, fuel: u32) -> Option<String> {
    let first = generator.action(result, fuel);
    Some(format!("(let same <= {first} in [same])"))
}

/// Reads or writes a cell, or makes one if there is none.
fn state(generator: &mut Generator, result: &Type, fuel: u32) -> Option<String> {
    let cell = generator.variable_of(|_, ty| matches!(ty.kind(), TypeKind::Ref(_)));
    let Some((name, ty)) = cell else {
        let contents = generator.ty(1);
        let first = format!("new @({contents}) {}", generator.term(&contents, fuel / 2));
        // The extra fuel is for using the cell.
        return Some(generator.after(&first, &Type::reference(contents), result, fuel + 1));
    };
    let TypeKind::Ref(contents) = ty.kind() else {
        return None;
    };
    if generator.one_in(2) || !generator.has_term(contents) {
        return Some(generator.after(&format!("deref {name}"), contents, result, fuel));
    }
    let new = generator.term(contents, fuel / 2);
    let rest = generator.action(result, fuel);
    Some(format!("(update {name} {new}; {rest})"))
}

fn print(generator: &mut Generator, result: &Type, fuel: u32) -> Option<String> {
    let text = generator.term(&string(), fuel / 2);
    Some(format!(
        "(print {text}; {})",
        generator.action(result, fuel)
    ))
}

fn raise(generator: &mut Generator, _: &Type, _: u32) -> Option<String> {
    Some(format!("(raise {})", generator.term(&string(), 1)))
}

fn catch(generator: &mut Generator, result: &Type, fuel: u32) -> Option<String> {
    let tried = generator.action(result, fuel);
    Some(generator.under(&string(), |generator, e| {
        let handler = generator.action(result, fuel);
        format!("(try {tried} catch {e} => {handler})")
    }))
}

fn fail(generator: &mut Generator, _: &Type, _: u32) -> Option<String> {
    let failures = [
        "fail",
        "(let never <= fail in never.a never)",
        "(when false fail; fail)",
    ];
    Some(pick(&mut generator.rng, &failures).into())
}

fn choose(generator: &mut Generator, result: &Type, fuel: u32) -> Option<String> {
    let [left, right] = [(); 2].map(|()| generator.action(result, fuel));
    Some(format!("(choose {left} {right})"))
}

fn callcc(generator: &mut Generator, result: &Type, fuel: u32) -> Option<String> {
    let early = generator.term(result, fuel / 2);
    let late = generator.action(result, fuel);
    Some(format!(
        "(callcc @({result}) (\\k: ({result}) -> T Bot. choose (print \"k\"; k {early}) {late}))"
    ))
}
