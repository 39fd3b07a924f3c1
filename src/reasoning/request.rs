//! What one can ask of the stepper.

use crate::support::Name;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Request {
    Forward(usize),
    Back(usize),
    Restart,
    NextEffect,
    NextCall(Name),
    Over,
    End,
    Redexes,
    Pick(usize),
    /// The number of the alternative to take first, from 0.
    Branch(usize),
    ToggleArithmetic,
    Show,
    Help,
    Quit,
}

impl Request {
    pub const HELP: [(&str, &str); 13] = [
        ("Enter, N", "one step, or N steps"),
        ("b, back [N]", "go back, undoing effects"),
        ("e, effect", "run to the next effect"),
        ("c, call NAME", "run to the next call of NAME"),
        ("o, over", "step over the next call"),
        ("end", "run to the end"),
        ("r, redexes", "list every redex"),
        ("p, pick N", "contract redex number N"),
        (
            "left, right",
            "run to the next choice, and take that branch first",
        ),
        ("hide", "hide arithmetic steps, or show them again"),
        ("state", "show the term and all of the state"),
        ("restart", "go back to the start"),
        ("q, quit", "leave the stepper"),
    ];

    pub fn parse(line: &str) -> Option<Request> {
        let words: Vec<&str> = line.split("--").next()?.split_whitespace().collect();
        Some(match words[..] {
            [] | ["n" | "next" | "s" | "step"] => Request::Forward(1),
            ["b" | "back"] => Request::Back(1),
            ["b" | "back", count] => Request::Back(count.parse().ok()?),
            ["restart"] => Request::Restart,
            ["e" | "effect"] => Request::NextEffect,
            ["c" | "call", name] => Request::NextCall(name.into()),
            ["o" | "over"] => Request::Over,
            ["end" | "run"] => Request::End,
            ["r" | "redexes" | "p" | "pick"] => Request::Redexes,
            ["p" | "pick", number] => Request::Pick(number.parse().ok()?),
            ["left"] => Request::Branch(0),
            ["right"] => Request::Branch(1),
            ["hide"] => Request::ToggleArithmetic,
            ["state"] => Request::Show,
            ["?" | "h" | "help"] => Request::Help,
            ["q" | "quit"] => Request::Quit,
            [count] | ["n" | "next" | "s" | "step", count] => Request::Forward(count.parse().ok()?),
            _ => return None,
        })
    }
}
