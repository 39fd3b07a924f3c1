//! The forms of each language: for `:help syntax`, and for an error inside one.

use crate::slips::Construct;
use crate::syntax::Language::{self, ByName, ByValue, Core, Ml, Objects};

const ALL: &[Language] = &[Core, Objects, ByValue, ByName, Ml];
const FUNCTIONAL: &[Language] = &[Core, ByValue, ByName, Ml];
const ANNOTATED: &[Language] = &[Core, ByValue, ByName];
const MONADIC: &[Language] = &[Core, Ml];
const DIRECT: &[Language] = &[ByValue, ByName];

/// The languages that have a form, the form, and its meaning.
#[rustfmt::skip]
const SYNTAX: &[(&[Language], &str, &str)] = &[
    (ANNOTATED, "\\x: A. t", "a function; `t u` applies one. `\\x. t` will do where its place gives `A`"),
    (&[Ml], "\\x. t", "a function; `t u` applies one. Types are inferred"),
    (ANNOTATED, "{x = t, y = u}   t.x", "a record and a field; `(t, u)` and `t.1` for tuples"),
    (&[Ml], "(t, u)", "a tuple; there are no records"),
    (&[Objects], "[f = t, m = sigma(s: A) u]", "an object with a field and a method; `s` is the object itself"),
    (&[Objects], "[f: A, m(): B]", "its type"),
    (&[Objects], "t.f   t.m", "reads a field, or runs a method"),
    (&[Objects], "t.f := u", "updates a field, and gives the object"),
    (MONADIC, "[t]", "the computation that just gives t; its type is `T A`"),
    (MONADIC, "let x <= t in u", "runs t, and then u with its result; `t; u` ignores the result"),
    (MONADIC, "let x = t in u", "names a term, and runs nothing"),
    (&[ByValue, Objects], "let x = t in u", "runs t, and then u with its result; `t; u` ignores the result"),
    (&[ByName], "let x = t in u", "runs t at each use of x"),
    (&[ByName], "let x <= t in u", "runs t once, and then u with its result; `t; u` ignores the result"),
    (&[Core, Objects, ByValue, ByName], "if t then u else v", "has the join of the types of u and v"),
    (&[Ml], "if t then u else v", "u and v have one type"),
    (FUNCTIONAL, "try t catch e => u", "handles a `raise`"),
    (FUNCTIONAL, "Some t   case t of ...", "a tag, and `case t of Some x => u | None => v`"),
    (ANNOTATED, "/\\X <: A. t   t @A", "a type abstraction and a type argument"),
    (FUNCTIONAL, "[]   [a,]   [a, b]   a :: t", "lists"),
    (FUNCTIONAL, "let (a, b) = t in u", "a pattern; they nest, and also stand in `case` and for parameters"),
    (ALL, "t as A", "t at the type A"),
    (FUNCTIONAL, "???", "a hole: the error says what type it needs"),
    (ANNOTATED, "def f (x: A) : B = t", "defines f"),
    (&[Ml], "def f x = t", "defines f, at its most general type"),
    (&[Objects], "def x = t", "names a term, which runs at each use"),
    (MONADIC, "def rec f ... and g ...", "recursion: down a list or a variant, or else with a result type `T B`"),
    (DIRECT, "def rec f ... and g ...", "recursion, at any result type; any term may have effects, and there is no `T`"),
    (&[Core, Ml, ByName], "let x <= t", "runs t and names its result"),
    (&[ByValue, Objects], "let x = t", "runs t and names its result"),
    (&[Ml], "class C a { m : A }", "a class; `instance C Int { m = t }` is an instance"),
    (&[Core, Objects, ByValue, ByName], "type N = A", "an alias; `type N <: M` is a new base type"),
    (&[Ml], "type N a = <L: A | M>", "a variant, or an alias"),
    (&[Core, ByValue], "effect E { op : A -> T B }", "new operations; `try t catch { [x] => u, op a k => v }` handles them"),
    (&[Core], "monad M A = B where { ... }", "a monad, with its `unit` and `bind`; `M.(t)` reads t in it"),
    (ALL, "const c : A", "a constant without rules"),
];

#[rustfmt::skip]
const CONSTRUCTS: &[(Construct, &[Language], &str)] = &[
    (Construct::Definition, ANNOTATED, "a definition, whose form is `def f (x: A) (y: B) : C = t`"),
    (Construct::Definition, &[Ml], "a definition, whose form is `def f x y = t`"),
    (Construct::Definition, &[Objects], "a definition, whose form is `def x = t`"),
    (Construct::TypeDeclaration, &[Ml], "a type declaration, whose form is `type Name a = A`"),
    (Construct::TypeDeclaration, ALL, "a type declaration, whose form is `type Name X = A` or `type Name <: Parent`"),
    (Construct::Constant, ALL, "a constant, whose form is `const c : A`"),
    (Construct::Lambda, ANNOTATED, "a function, whose form is `\\x: A. t` or `\\(x: A) (y: B). t`"),
    (Construct::Lambda, &[Ml], "a function, whose form is `\\x. t`"),
    (Construct::TypeLambda, ANNOTATED, "a type abstraction, whose form is `/\\X. t` or `/\\X <: A. t`"),
    (Construct::Let, FUNCTIONAL, "a `let`, whose form is `let x = t in u` or `let x <= t in u`"),
    (Construct::Let, &[Objects], "a `let`, whose form is `let x = t in u`"),
    (Construct::If, ALL, "an `if`, whose form is `if c then t else u`, with both branches"),
    (Construct::Case, FUNCTIONAL, "a `case`, whose form is `case t of Some x => u | None => v`"),
    (Construct::Try, FUNCTIONAL, "a `try`, whose form is `try t catch e => u`"),
    (Construct::Handler, &[Core, ByValue], "a handler, whose form is `try t catch { [x] => u, op a k => v }`"),
    (Construct::Record, ANNOTATED, "a record, whose form is `{x = t, y = u}`, or as a type `{x: A, y: B}`"),
    (Construct::Brackets, MONADIC, "a computation `[t]`, or a list `[a, b]`"),
    (Construct::Brackets, DIRECT, "a list, whose form is `[a, b]`"),
    (Construct::Brackets, &[Objects], "an object, whose form is `[f = t, m = sigma(s: A) u]`, or as a type `[f: A, m(): B]`"),
    (Construct::Variant, FUNCTIONAL, "a variant type, whose form is `<Some: A | None>`"),
];

/// Each form of a language, with its meaning.
pub fn all(language: Language) -> impl Iterator<Item = (&'static str, &'static str)> {
    let rows = SYNTAX
        .iter()
        .filter(move |(languages, ..)| languages.contains(&language));
    rows.map(|(_, form, meaning)| (*form, *meaning))
}

/// A note that names a construct and shows its form, if the language has it.
pub fn of(construct: Construct, language: Language) -> Option<String> {
    let mut rows = CONSTRUCTS.iter();
    let (.., form) =
        rows.find(|(known, languages, _)| *known == construct && languages.contains(&language))?;
    Some(format!("this is in {form}"))
}
