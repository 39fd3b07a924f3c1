//! Moggi's monadic calculus with records, subtyping and pluggable effects.
//!
//! The public interface is small: [`Interpreter`] runs entries, [`effect`] adds an effect, and [`main`]
//! is the whole program. `docs/code.md` is a map of the rest.
//!
//! ```
//! let mut moggi = moggi::Interpreter::new();
//! assert_eq!(moggi.run("let x <= choose [1] [2] in [x * 10]").text, "[10] : T Int\n[20] : T Int\n");
//! ```

// Without the command line, what only it calls has no caller.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// Each of these uses only those above it.
mod support;

mod calculus;

mod syntax;

mod typing;

mod values;

mod effects;

mod machine;

mod eval;

mod reasoning;

mod languages;

mod coercions;

mod session;
mod slips;

mod render;

mod lab;

#[cfg(feature = "cli")]
mod class;

mod frontend;

mod analysis;

#[cfg(feature = "web")]
mod web;

#[cfg(feature = "cli")]
mod cli;

#[cfg(feature = "cli")]
pub use cli::{Allocator, main};
pub use frontend::{Interpreter, Printed};

/// What it takes to write an effect. `docs/adding-an-effect.md` walks through one.
pub mod effect {
    pub use crate::calculus::Role;
    pub use crate::effects::{
        Action, Branch, Call, Description, Effect, InvalidEffect, Line, Value, ValueType,
    };
}

/// The papers' theorems, as property tests. They look inside terms and derivations.
#[cfg(test)]
#[path = "../tests/theorems/mod.rs"]
mod theorems;

#[cfg(doctest)]
#[doc = include_str!("../docs/adding-an-effect.md")]
struct AddingAnEffect;
