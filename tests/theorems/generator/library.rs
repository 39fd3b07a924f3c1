//! Global definitions, the prelude's functions and objects, for which the fast evaluator has special paths.

use super::types::int;
use super::{Generator, Place};
use crate::calculus::{Primitive, Type, TypeKind};

/// Two of `line` are longer than the longest string that `++` copies.
pub const DECLARATIONS: &str = "def line = \"a line of about a hundred bytes, with a λ and an é in it, so that its letters and its bytes differ\"";

impl Generator<'_> {
    /// A small or a large `def`, which later terms may use.
    pub fn definition(&mut self) -> String {
        let fuel = self.rng.u32(..4);
        let ty = if self.one_in(4) {
            self.polymorphic_function()
        } else {
            self.curried_function()
        };
        let body = self.introduction(&ty, fuel, Place::Unknown);
        let name = self.fresh("global");
        self.variables.push((name.clone(), ty.clone()));
        format!("def {name} : {ty} = {body}\n")
    }

    fn curried_function(&mut self) -> Type {
        let mut ty = self.ty(2);
        if self.one_in(2) {
            ty = Type::monad(ty);
        }
        for _ in 0..self.rng.u32(1..=3) {
            ty = Type::arrow(self.ty(1), ty);
        }
        ty
    }

    fn polymorphic_function(&mut self) -> Type {
        self.forall(&Type::top(), |generator, variable| {
            let given = [(String::new(), variable.clone())];
            let rest = generator.assuming(&given, Self::curried_function);
            Type::arrow(variable.clone(), rest)
        })
    }

    /// Calls each definition with some or all of its arguments, and keeps the results in cells, where they are seen.
    pub fn calls_of_definitions(&mut self, fuel: u32) -> String {
        let mut text = String::new();
        for (mut call, mut ty) in self.variables.clone() {
            while !self.one_in(6)
                && let Some(used) = self.use_once(&call, &ty, fuel / 2)
            {
                (call, ty) = used;
            }
            text += &match ty.kind() {
                TypeKind::Monad(_) => format!("(let result <= {call} in new result); "),
                _ => format!("new {call}; "),
            };
        }
        let ty = Type::monad(self.ty(2));
        text + &self.term(&ty, fuel)
    }

    fn function(&mut self, from: &Type, to: &Type, fuel: u32) -> String {
        self.term(&Type::arrow(from.clone(), to.clone()), fuel)
    }

    fn list_of(&mut self, element: &Type, fuel: u32) -> String {
        self.term(&self.named("List", Some(element.clone())), fuel)
    }
}

/// A call of a pure function of the prelude.
pub fn pure_call(generator: &mut Generator, ty: &Type, fuel: u32) -> Option<String> {
    let a = generator.ty(1);
    let half = fuel / 2;
    Some(match generator.rng.u32(..4) {
        0 => {
            let pair = generator.term(&Type::tuple([a.clone(), ty.clone()]), fuel);
            format!("(snd @({a}) @({ty}) {pair})")
        }
        1 => {
            let function = generator.function(&a, ty, fuel);
            let argument = generator.term(&a, half);
            format!("(id @(({a}) -> {ty}) {function} {argument})")
        }
        2 => {
            let outer = generator.function(&a, ty, half);
            let inner = generator.function(&int(), &a, half);
            format!("(let both = compose @Int @({a}) @({ty}) {outer} {inner} in both 1)")
        }
        _ => {
            let list = generator.list_of(ty, fuel);
            let none = generator.term(ty, 0);
            format!("(orElse @({ty}) (head @({ty}) (take @({ty}) 2 {list})) {none})")
        }
    })
}

/// A call of a function of the prelude that takes computations. It is given the `A` of `T A`.
pub fn effectful_call(generator: &mut Generator, result: &Type, fuel: u32) -> Option<String> {
    let a = generator.ty(1);
    let half = fuel / 2;
    let first = match generator.rng.u32(..7) {
        0 => {
            let test = generator.term(&Primitive::Bool.into(), half);
            format!("when {test} {}", generator.action(&Type::unit(), half))
        }
        1 => format!("repeat @({a}) 2 {}", generator.action(&a, half)),
        2 => {
            let list = generator.list_of(&a, half);
            let each = generator.function(&a, &Type::monad(int()), half);
            format!("forEach @({a}) @Int {list} {each}")
        }
        3 => {
            let start = generator.term(&a, 0);
            let change = generator.function(&a, &a, half);
            let changed = format!(
                "(let changed <= new @({a}) {start} in modify changed {change}; deref changed)"
            );
            return Some(generator.after(&changed, &a, result, fuel));
        }
        4 => {
            let step = generator.function(result, &Type::arrow(a.clone(), result.clone()), fuel);
            let start = generator.term(result, 0);
            let list = generator.list_of(&a, half);
            return Some(format!("(foldl @({a}) @({result}) {step} {start} {list})"));
        }
        5 => {
            let function = generator.function(&int(), &a, half);
            let mapped = format!(
                "map @Int @({a}) {function} {}",
                generator.list_of(&int(), half)
            );
            let list = generator.named("List", Some(a));
            return Some(generator.after(&mapped, &list, result, fuel));
        }
        _ => {
            let action = generator.action(result, fuel);
            let cleanup = generator.action(&a, half);
            return Some(format!("(finally @({result}) @({a}) {action} {cleanup})"));
        }
    };
    Some(format!("({first}; {})", generator.action(result, fuel)))
}

/// Method calls through a `fix` of a record, which may override a method of another. It is given the `A` of `T A`.
pub fn object(generator: &mut Generator, result: &Type, fuel: u32) -> Option<String> {
    let action = Type::monad(result.clone());
    let ty = format!("{{last: {action}, down: Int -> {action}}}");
    let last = generator.action(result, fuel / 2);
    let each = generator.action(&int(), fuel / 2);
    let down = format!("\\n: Int. if n <= 0 then self.last else ({each}; self.down (n - 1))");
    let mut class = format!("(\\self: {ty}. {{last = {last}, down = {down}}})");
    if generator.one_in(2) {
        let more = generator.action(result, fuel / 2);
        class = format!(
            "(\\self: {ty}. let super = {class} self in {{down = super.down, last = (super.last; {more})}})"
        );
    }
    let calls = if generator.one_in(2) {
        "object.down 1"
    } else {
        "object.down 0; object.down 1"
    };
    Some(format!("(let object = fix @({ty}) {class} in {calls})"))
}
