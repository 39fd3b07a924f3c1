//! Syntax errors, and hints for habits from other languages.

use super::{Diagnostic, Words, did_you_mean, listed, quoted};
use crate::session::Code;
use crate::syntax::{CommandInfo, Expected, Fault, Habit, SyntaxError, SyntaxProblem, Token};

impl Words<'_> {
    pub(super) fn syntax(
        &self,
        SyntaxError {
            span,
            problem,
            habit,
        }: &SyntaxError,
    ) -> Diagnostic {
        let usage =
            |command: &CommandInfo| format!("the form is `{} {}`", command.name, command.arguments);
        let diagnostic = match problem {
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
                let diagnostic = Diagnostic::new(Code::Syntax, message).label(
                    *span,
                    if found.is_some() {
                        "here"
                    } else {
                        "after this"
                    },
                );
                open.iter()
                    .fold(diagnostic, |diagnostic, open| {
                        diagnostic.label(*open, "this is never closed")
                    })
                    .note(command.map(usage))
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
        };
        let diagnostic = diagnostic.maybe_help(habit.map(hint));
        match habit {
            Some(Habit::ForeignType(ours)) => diagnostic.edit(*span, *ours),
            Some(Habit::LambdaArrow) if matches!(self.text(*span), "->" | "=>" | "→") => {
                diagnostic.edit(*span, ".")
            }
            Some(Habit::ColonInRecord) => diagnostic.edit(*span, " ="),
            Some(Habit::EqualsInComparison) => diagnostic.edit(*span, "=="),
            Some(Habit::BracketedPattern) => diagnostic.edit(*span, ",]"),
            _ => diagnostic,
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

pub fn hint(habit: Habit) -> String {
    match habit {
        Habit::PastedPrompt => "this looks like a pasted prompt: leave out the `> `",
        Habit::Fun => "a function is written `\\x: A. t`, not `fun x -> t`",
        Habit::LambdaArrow => "a lambda has a type and a dot, not an arrow: `\\x: A. t`",
        Habit::Return => "`return t` is written `[t]`",
        Habit::HaskellBind => "`m >>= f` is written `let x <= m in f x`",
        Habit::Do => "there is no `do` block: write `let x <= t in u`, or `t; u`",
        Habit::Assignment => "`r := t` is written `update r t`; a name is defined by `def x = t`",
        Habit::Bang => "`!r` is written `deref r`, and negation is `not b`",
        Habit::MlComment => "a comment is `-- to the end of the line` or `/* like this */`, not `(* *)`",
        Habit::SlashComment => "a comment is `-- to the end of the line` or `/* like this */`",
        Habit::Match => "write `case t of Some x => u | None => v`",
        Habit::ClosingSemicolon => {
            "an entry needs no closing `;`: here `t; u` runs the computation t and then u"
        }
        Habit::LetWithoutIn => {
            "to name a term for later entries, write `def x = t`; `let x <= t` runs t and names its result"
        }
        Habit::EquationWithoutDef => "a definition begins with `def`: `def f (x: A) = t`",
        Habit::ChainedComparison => "comparisons do not chain: write `a < b && b < c`",
        Habit::UnbracketedBinder => "as an argument or an operand, this form needs parentheses around it",
        Habit::LowerCaseType => "the name of a type or a tag begins with a capital",
        Habit::CapitalisedName => "the name of a term or a field begins with a lower-case letter",
        Habit::ColonInRecord => "a record is `{x = 1}`; `{x: Int}` is its type",
        Habit::EqualsInComparison => "equality is tested with `==`",
        Habit::BracketedPattern => "the pattern for a list of one element is `[p,]`, with a comma",
Habit::Negation => "only a literal can be negative: write `0 - x`",
        Habit::MissingElse => "an `if` has both branches; `when b t` runs t only if b holds",
        Habit::IndentedEntry => {
            "an indented line continues the entry above it: begin this one in the first column"
        }
        Habit::ForeignType(ours) => return format!("this type is called `{ours}` here"),
        Habit::ForeignConstant(ours) => return format!("this is written `{ours}` here"),
    }
    .to_owned()
}
