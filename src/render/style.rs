//! What a stream can show: colour, and lines of a limited width.

use std::borrow::Cow;
use std::fmt::Display;

use colored::Colorize;

use crate::support::is_unprintable;

#[derive(Clone, Copy, Default)]
pub struct Style {
    pub colour: bool,
    /// A pipe has none, and nothing wraps in it.
    pub width: Option<usize>,
    pub height: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ink {
    Plain,
    Faint,
    Strong,
    Redex,
    Result,
    Rule,
    Bad,
    Keyword,
    Type,
    Literal,
}

impl Style {
    pub fn paint(self, ink: Ink, text: &str) -> String {
        let line = |line: &str| match ink {
            Ink::Plain => line.normal(),
            Ink::Faint => line.dimmed(),
            Ink::Strong => line.bold(),
            Ink::Redex => line.yellow().bold().underline(),
            Ink::Result => line.green().bold(),
            Ink::Rule | Ink::Type => line.cyan(),
            Ink::Bad => line.red().bold(),
            Ink::Keyword => line.magenta(),
            Ink::Literal => line.green(),
        };
        if !self.colour || text.is_empty() {
            return text.to_owned();
        }
        // Indentation is left bare, so that it is not underlined.
        let lines = text.split('\n').map(|whole| {
            let (indent, rest) = whole.split_at(whole.len() - whole.trim_start().len());
            format!("{indent}{}", line(rest))
        });
        lines.collect::<Vec<_>>().join("\n")
    }
}

/// A stand-in of one character for one that a terminal would act on.
pub fn harmless(c: char) -> char {
    match c {
        '\n' | '\t' => c,
        '\0'..' ' => char::from_u32(0x2400 + c as u32).unwrap_or(char::REPLACEMENT_CHARACTER),
        _ if is_unprintable(c) => char::REPLACEMENT_CHARACTER,
        _ => c,
    }
}

/// The text with nothing in it that a terminal would act on.
pub fn defused(text: &str) -> Cow<'_, str> {
    if text.chars().all(|c| harmless(c) == c) {
        text.into()
    } else {
        text.chars().map(harmless).collect()
    }
}

/// At most `most` characters, and a mark if there were more.
pub fn clipped(text: &str, most: usize) -> Cow<'_, str> {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}...", &text[..end]).into(),
        None => text.into(),
    }
}

/// `1 step`, or `2 steps`.
pub fn counted(count: impl Display, noun: &str) -> String {
    let count = count.to_string();
    let ending = if count == "1" { "" } else { "s" };
    format!("{count} {noun}{ending}")
}
