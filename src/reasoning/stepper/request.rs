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
    Toggle(Hideable),
    Show,
    /// Whether the state is shown after a step that has not changed it.
    KeepState(bool),
    /// A command of the session, such as `:store`.
    Command(String),
    Help,
    Quit,
}

/// What `hide` can be asked to hide.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hideable {
    Arithmetic,
    Calls,
    Prelude,
    All,
}

/// The steps that are not shown one by one.
#[derive(Clone, Copy, Default)]
pub struct Hidden {
    pub arithmetic: bool,
    /// Those that unfold a function and bind its parameters.
    pub calls: bool,
    /// All the steps of a call of the prelude.
    pub prelude: bool,
}

impl Hidden {
    /// Hides the steps, or shows them if they were hidden, and says which.
    pub fn toggle(&mut self, steps: Hideable) -> String {
        let (flags, name) = match steps {
            Hideable::Arithmetic => (vec![&mut self.arithmetic], "arithmetic steps"),
            Hideable::Calls => (vec![&mut self.calls], "the steps into a call"),
            Hideable::Prelude => (vec![&mut self.prelude], "the steps of the prelude"),
            Hideable::All => (
                vec![&mut self.arithmetic, &mut self.calls, &mut self.prelude],
                "arithmetic, the steps into a call and those of the prelude",
            ),
        };
        let hides = flags.iter().any(|flag| !**flag);
        for flag in flags {
            *flag = hides;
        }
        format!("{name} are {}", if hides { "hidden" } else { "shown" })
    }
}

impl Request {
    /// The requests for moving about.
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

    /// The requests that set how much is shown, and the commands.
    pub const MORE_HELP: [(&str, &str); 5] = [
        ("hide calls", "go from a call to its body in one step"),
        ("hide prelude", "step over the calls of the prelude"),
        ("hide all", "all three, as on a blackboard"),
        (
            "state on|off",
            "keep the state in view, or show changes only",
        ),
        (
            ":COMMAND",
            "such as :store or :type; in a file or a pipe, `do :store`",
        ),
    ];

    /// A command needs `do` before it. Without that it is no request, since in a file it is the next entry.
    pub fn parse(line: &str) -> Option<Request> {
        if let Some(command) = line.trim().strip_prefix("do ").map(str::trim_start)
            && command.starts_with(':')
        {
            return Some(Request::Command(command.to_owned()));
        }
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
            ["hide"] | ["hide", "arithmetic"] => Request::Toggle(Hideable::Arithmetic),
            ["hide", "calls"] => Request::Toggle(Hideable::Calls),
            ["hide", "prelude"] => Request::Toggle(Hideable::Prelude),
            ["hide", "all"] => Request::Toggle(Hideable::All),
            ["state", "on"] => Request::KeepState(true),
            ["state", "off"] => Request::KeepState(false),
            ["state"] => Request::Show,
            ["?" | "h" | "help"] => Request::Help,
            ["q" | "quit"] => Request::Quit,
            [count] | ["n" | "next" | "s" | "step", count] => Request::Forward(count.parse().ok()?),
            _ => return None,
        })
    }
}
