//! Exceptions. They have no state, and their roles are their rules.

use super::{Action, Call, Description, Effect};
use crate::calculus::Role;

#[derive(Clone)]
pub struct Exceptions;

impl Effect for Exceptions {
    fn description(&self) -> Description {
        Description::new("exceptions", "ExceptT String")
            .constant(
                "raise",
                "String -> T Bot",
                Role::Signal { outcome: "raised" },
                "Abandons the computation, up to the nearest `try`.",
            )
            .constant(
                "handle",
                "forall A. T A -> (String -> T A) -> T A",
                Role::Handler { on_return: "try", on_signal: "catch" },
                "Runs a computation, and the handler if that raises. `try t catch e => u` is short for it.",
            )
    }

    fn perform(&mut self, _call: Call<'_>) -> Action {
        unreachable!("neither constant is an operation")
    }
}
