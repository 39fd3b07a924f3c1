//! The `Effect` interface, the built-in effects, and the one rule that stacks them.

mod continuations;
pub mod exceptions;
mod interface;
mod nondeterminism;
mod output;
mod stack;
pub mod state;
mod store;
mod value;
mod world;

pub(crate) use interface::Next;
pub use interface::{Action, Arguments, Branch, Call, Description, Effect, Line, Piece};
pub use stack::{Effects, InvalidEffect, StackError};
pub use store::Store;
pub use value::{Value, ValueType};

pub use world::{Checkpoint, Continuation, Fault, Outcome, Sink, World};

use crate::calculus::EffectId;

// The places of two of the effects below.
pub const STATE: EffectId = EffectId(1);
pub const NONDETERMINISM: EffectId = EffectId(2);

/// Those that every session knows, in their default order.
pub fn built_in() -> Vec<Box<dyn Effect>> {
    vec![
        Box::new(exceptions::Exceptions),
        Box::new(state::State::default()),
        Box::new(nondeterminism::Nondeterminism::default()),
        Box::new(output::Output::default()),
        Box::new(continuations::Continuations::default()),
    ]
}
