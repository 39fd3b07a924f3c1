//! Exceptions. They have no state. Their rules hold for any effect that has a `Signal` and a `Handler`,
//! and both evaluators ask `rule` which one applies.

use super::{Action, Call, Description, Effect};
use crate::calculus::{EffectId, Role};

/// The innermost frame of the evaluation context.
#[derive(Clone, Copy)]
pub enum Frame {
    /// `let x <= o in t`
    Let,
    /// `handle o h`, of this effect.
    Handler(EffectId),
}

/// What has arrived in the frame's hole.
#[derive(Clone, Copy)]
pub enum Arrival {
    /// `[v]`
    Result,
    /// `raise s`, of this effect.
    Signal(EffectId),
}

/// The rules of exceptions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rule {
    /// `handle [v] h` to `[v]`
    Try,
    /// `handle (raise s) h` to `h s`. The effects that are listed before this one go back to where they were.
    Catch,
    /// `let x <= raise s in t` to `raise s`, and likewise through the handler of another effect.
    Raise,
}

/// The rule that applies, if it is one of these. A result in a `let` is for `beta.let`.
#[inline]
pub fn rule(frame: Frame, arrival: Arrival) -> Option<Rule> {
    match (frame, arrival) {
        (Frame::Let, Arrival::Result) => None,
        (Frame::Handler(_), Arrival::Result) => Some(Rule::Try),
        (Frame::Handler(handled), Arrival::Signal(raised)) if handled == raised => {
            Some(Rule::Catch)
        }
        (_, Arrival::Signal(_)) => Some(Rule::Raise),
    }
}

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
