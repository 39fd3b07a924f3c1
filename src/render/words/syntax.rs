//! Syntax errors.

use super::{Diagnostic, Words, did_you_mean, listed, quoted};
use crate::session::Code;
use crate::syntax::{CommandInfo, Expected, Fault, SyntaxError, SyntaxProblem, Token};

impl Words<'_> {
    pub(super) fn syntax(&self, SyntaxError { span, problem, .. }: &SyntaxError) -> Diagnostic {
        let usage =
            |command: &CommandInfo| format!("the form is `{} {}`", command.name, command.arguments);
        match problem {
            SyntaxProblem::Fault(fault, text) => lexical(*fault, text).label(*span, "here"),
            SyntaxProblem::Unexpected {
                found,
                expected,
                open,
                command,
            } => {
                let wanted = listed(expected.iter().map(|expected| describe(*expected)), "or");
                let message = match (found, wanted.is_empty()) {
                    (Some(found), true) => format!("{} cannot stand here", quoted(found)),
                    (Some(found), false) => {
                        format!("expected {wanted}, but found {}", quoted(found))
                    }
                    (None, true) => "the entry ends too early".into(),
                    (None, false) => format!("expected {wanted}, but the entry ends"),
                };
                let label = if found.is_some() {
                    "here"
                } else {
                    "after this"
                };
                let mut diagnostic = Diagnostic::new(Code::Syntax, message).label(*span, label);
                if let Some(open) = open {
                    diagnostic = diagnostic.label(*open, "this is never closed");
                }
                diagnostic.note(command.map(usage))
            }
            SyntaxProblem::UnknownCommand {
                word,
                begins,
                nearest,
            } => match begins[..] {
                [] => Diagnostic::new(
                    Code::Command,
                    format!("there is no command {}", quoted(word)),
                )
                .help("`:help` lists the commands")
                .maybe_help(did_you_mean(nearest)),
                _ => Diagnostic::new(
                    Code::Command,
                    format!(
                        "{} could be {}",
                        quoted(word),
                        listed(begins.iter().map(|name| quoted(name)), "or")
                    ),
                ),
            }
            .label(*span, "here"),
            SyntaxProblem::MissingArguments(command) => {
                Diagnostic::new(Code::Command, format!("`{}` needs more", command.name))
                    .label(*span, "here")
                    .note(usage(command))
            }
            SyntaxProblem::Halt(halt) => self.halt(*halt).label(*span, "in this entry"),
        }
    }
}

fn lexical(fault: Fault, text: &str) -> Diagnostic {
    let error = |message: &str| Diagnostic::new(Code::Syntax, message);
    match fault {
        Fault::Character => {
            let c = text.chars().next().unwrap_or_default();
            let diagnostic = error(&format!(
                "the character {} (U+{:04X}) means nothing here",
                quoted(text),
                c as u32
            ));
            diagnostic.maybe_help(match c {
                '\'' => Some("a string goes between double quotes".into()),
                '#' => Some("a comment begins with `--`; `#0` is a cell".into()),
                '&' => Some("conjunction is `&&`".into()),
                '^' => Some("strings are joined with `++`".into()),
                _ => None,
            })
        }
        Fault::CurlyQuote => {
            error("this is a curly quote, as word processors and slides make them")
                .help("a string goes between straight quotes: \"text\"")
        }
        Fault::Dash => {
            error("this is a typographic dash").help("write `-` for minus, or `--` for a comment")
        }
        Fault::Escape => error("this string has an unknown escape")
            .note("the escapes are `\\n`, `\\t`, `\\\"`, `\\\\` and `\\u{3bb}`".to_owned()),
        Fault::OpenString => error("this string is not closed on its line")
            .help("end it with `\"`, and write `\\n` for a line break"),
        Fault::OpenComment => error("this comment is never closed").help("end it with `*/`"),

        Fault::SlashComment => error("`//` does not begin a comment"),
        Fault::HaskellBind => error("there is no operator `>>=`"),
        Fault::Bang => error("there is no operator `!`"),
    }
}

fn describe(expected: Expected) -> String {
    match expected {
        Expected::Term => "a term",
        Expected::Type => "a type",
        Expected::Pattern => "a pattern",
        Expected::Token(Token::Lower) => "a name",
        Expected::Token(Token::Upper) => "a capitalised name",
        Expected::Token(Token::Int | Token::Float) => "a number",
        Expected::Token(Token::Text) => "a term",
        Expected::Token(Token::Step) => "a step such as `~>`",
        Expected::Token(Token::End) => "the end of the entry",
        Expected::Token(token) => return quoted(token.spelling().unwrap_or_default()),
    }
    .to_owned()
}
