//! Recursive functions that end. Their names are not among the variables, so only these calls use them.

use super::Generator;
use super::types::{int, tree};
use crate::calculus::Type;

/// `if n <= 0 then last else (each; next (n - 1))`, which a large `n` ends too.
fn counting(generator: &mut Generator, ty: &Type, next: &str, fuel: u32) -> String {
    let last = generator.term(ty, fuel / 2);
    let other = Type::monad(generator.ty(1));
    let each = generator.term(&other, fuel / 2);
    format!("(n: Int) : {ty} = if n <= 0 || n > 2 then {last} else ({each}; {next} (n - 1))")
}

/// A loop by `fix`.
pub fn repeated(generator: &mut Generator, result: &Type, fuel: u32) -> Option<String> {
    let body = counting(generator, &Type::monad(result.clone()), "loop", fuel);
    Some(format!("(let rec loop {body} in loop 2)"))
}

/// Two loops that call each other.
pub fn alternating(generator: &mut Generator, result: &Type, fuel: u32) -> Option<String> {
    let ty = Type::monad(result.clone());
    let [ping, pong] = ["pong", "ping"].map(|next| counting(generator, &ty, next, fuel / 2));
    let first = if generator.one_in(2) { "ping" } else { "pong" };
    Some(format!(
        "(let rec ping {ping} and pong {pong} in {first} 2)"
    ))
}

/// A term that may use a part of the argument, and the result of `call`.
fn step(generator: &mut Generator, ty: &Type, call: &str, fuel: u32) -> String {
    generator.under(ty, |generator, x| {
        format!("(let {x} = {call} in {})", generator.term(ty, fuel / 2))
    })
}

/// `case items of [] => ... | head :: rest => ...`, which makes the `call`.
fn list_body(
    generator: &mut Generator,
    element: &Type,
    ty: &Type,
    call: &str,
    fuel: u32,
) -> String {
    let none = generator.term(ty, fuel / 2);
    generator.binding(element, ty, |generator, head| {
        let some = step(generator, ty, call, fuel);
        if generator.one_in(3) {
            format!("(case unfold items of Nil => {none} | Cons ({head}, rest) => {some})")
        } else {
            format!("(case items of [] => {none} | {head} :: rest => {some})")
        }
    })
}

/// Structural recursion on a list. Where `ty` is pointed, it is a `fix`.
pub fn over_list(generator: &mut Generator, ty: &Type, fuel: u32) -> Option<String> {
    let element = generator.ty(1);
    let list = generator.named("List", Some(element.clone()));
    let argument = generator.term(&list, fuel);
    let mut functions = format!("(items: {list}) : {ty} = ");
    if generator.one_in(2) {
        functions += &list_body(generator, &element, ty, "skip @Int 1 rest", fuel);
        functions += &format!(" and skip @S (_: S) (items: {list}) : {ty} = ");
    }
    functions += &list_body(generator, &element, ty, "walk rest", fuel);
    Some(format!("(let rec walk {functions} in walk {argument})"))
}

/// Structural recursion on a tree, with an accumulator before or after it.
pub fn over_tree(generator: &mut Generator, ty: &Type, fuel: u32) -> Option<String> {
    let tree = tree(int());
    let argument = generator.datum(&tree, 2);
    let start = generator.term(ty, fuel / 2);
    let [total, leaf] = ["total", "leaf"].map(|stem| generator.fresh(stem));
    let variables = [(total.clone(), ty.clone()), (leaf.clone(), int())];
    let at_leaf = generator.assuming(&variables, |generator| generator.term(ty, fuel / 2));
    let is_tree_first = generator.one_in(2);
    let climb = |tree: &str, total: &str| {
        if is_tree_first {
            format!("climb ({tree}) ({total})")
        } else {
            format!("climb ({total}) ({tree})")
        }
    };
    let head = climb(&format!("tree: {tree}"), &format!("{total}: {ty}"));
    let at_node = climb("node.1", &climb("node.2", &total));
    Some(format!(
        "(let rec {head} : {ty} = case unfold tree of Leaf {leaf} => {at_leaf} | Node node => {at_node} in {})",
        climb(&argument, &start)
    ))
}

/// A member of a group that leaves its `let rec`, to be called or printed elsewhere.
pub fn escaping(generator: &mut Generator, ty: &Type, fuel: u32) -> Option<String> {
    let action = Type::monad(generator.ty(1));
    let [ping, pong] = ["pong", "ping"].map(|next| counting(generator, &action, next, fuel / 2));
    let function = format!("(let rec ping {ping} and pong {pong} in pong)");
    Some(generator.let_in(&function, &Type::arrow(int(), action), ty, fuel))
}
