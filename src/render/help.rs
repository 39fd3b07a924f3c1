//! `:help` and `:explain`.

use crate::reasoning::Request;
use crate::session::{Code, Setting, Settings, Topic};
use crate::support::Limit;
use crate::syntax::{COMMANDS, CommandInfo};

/// The page that documents the codes is also what `:explain` shows.
const ERRORS: &str = include_str!("../../docs/errors.md");

const KEYS: &[(&str, &str)] = &[
    (
        "Tab",
        "completes commands, names, fields and paths; `\\lambda` becomes λ",
    ),
    (
        "Enter",
        "runs the entry if it is complete, and otherwise continues it",
    ),
    (
        "an empty line",
        "ends an entry that could go on; two end any entry",
    ),
    ("Up, Down, Ctrl-R", "the history"),
    ("Ctrl-C", "drops the line, or ends an evaluation"),
    ("Ctrl-D", "leaves"),
];

fn table(rows: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>) -> String {
    let rows: Vec<_> = rows.into_iter().collect();
    let width = rows
        .iter()
        .map(|(left, _)| left.as_ref().len())
        .max()
        .unwrap_or(0);
    rows.iter()
        .map(|(left, right)| format!("  {:width$}  {}\n", left.as_ref(), right.as_ref()))
        .collect()
}

fn usage(command: &CommandInfo) -> (String, &'static str) {
    (
        format!("{} {}", command.name, command.arguments)
            .trim_end()
            .to_owned(),
        command.summary,
    )
}

fn explanation(code: Code) -> impl Iterator<Item = &'static str> {
    let heading = format!("## {}", code.name());
    ERRORS
        .lines()
        .skip_while(move |line| *line != heading)
        .skip(2)
        .take_while(|line| !line.starts_with("## "))
}

/// The examples are indented, in place of their fences.
fn explanation_text(code: Code) -> String {
    let mut text = String::new();
    let mut is_example = false;
    for line in explanation(code) {
        if line.starts_with("```") {
            is_example = !is_example;
        } else {
            text.extend([if is_example { "    " } else { "" }, line, "\n"]);
        }
    }
    format!("[{}]\n{}\n", code.name(), text.trim_end())
}

/// What a limit bounds.
pub fn purpose(limit: Limit) -> &'static str {
    match limit {
        Limit::Steps => "steps in a trace, and terms in a graph",
        Limit::Outcomes => "outcomes of one entry",
        Limit::Nesting => "brackets inside each other",
        Limit::Depth => "pending frames while evaluating",
        Limit::Memory => "of memory while an entry runs",
        Limit::Integer => "of memory for one integer",
        Limit::Input => "in one source",
        Limit::Print => "in one printed term or type; the rest is elided",
    }
}

fn setting(setting: Setting) -> (&'static str, String) {
    let default = Settings::default().get(setting);
    let meaning = match setting {
        Setting::Strategy => "which redex is next",
        Setting::Quantifiers => {
            "whether the bounds of `forall` must be equal, or are contravariant"
        }
        Setting::Recursion => "whether a `mu` type equals its unfolding",
        Setting::Subsumption => "whether a term also has the supertypes of its type",
        Setting::Explicit => "whether inferred type arguments are printed",
        Setting::Unicode => "whether terms are printed with λ, → and the like",
        Setting::Limit(limit) => {
            return (
                setting.name(),
                format!("by default at most {default} {}", purpose(limit)),
            );
        }
    };
    (
        setting.name(),
        format!(
            "{} (default {default}): {meaning}",
            setting.choices().join(", ")
        ),
    )
}

/// All that one can ask of the stepper.
pub fn requests() -> String {
    table(Request::HELP.into_iter().chain(Request::MORE_HELP))
}

pub fn text(topic: &Topic) -> String {
    match topic {
        Topic::Commands => format!(
            "Type a term to see its value and its type, or one of these. A unique prefix is enough.\n{}More \
             help: {}\n",
            table(COMMANDS.iter().map(usage)),
            Topic::NAMES.map(|name| format!(":help {name}")).join(", ")
        ),
        Topic::Command(command) => {
            let more = match command.name {
                ":step" => requests(),
                ":set" => text(&Topic::Settings),
                _ => String::new(),
            };
            let (usage, summary) = usage(command);
            format!("{usage}\n  {summary}\n{more}")
        }
        Topic::Code(code) => explanation_text(*code),
        Topic::Codes => {
            let summary = |code: &Code| explanation(*code).next().unwrap_or_default();
            format!(
                "`:explain CODE` says more about each.\n{}",
                table(Code::ALL.iter().map(|code| (code.name(), summary(code))))
            )
        }
        Topic::Syntax(language) => table(super::forms::all(*language)),
        Topic::Keys => table(KEYS.iter().copied()),
        Topic::Stepper => table(Request::HELP),
        Topic::Settings => table(Setting::all().map(setting)),
    }
}
