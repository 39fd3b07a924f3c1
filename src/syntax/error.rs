//! What can be wrong with the text of an entry.

use super::{CommandInfo, Fault, Token};
use crate::support::{Halt, Name, Span};

pub struct SyntaxError {
    pub span: Span,
    pub problem: SyntaxProblem,
    /// All that the parser would have taken there. It is empty if the parser did not fail.
    pub wanted: Vec<Token>,
}

pub enum SyntaxProblem {
    Fault(Fault, String),
    Unexpected {
        /// `None` at the end of the entry.
        found: Option<String>,
        expected: Vec<Expected>,
        /// The bracket or keyword that is still waiting to be closed.
        open: Option<Span>,
        command: Option<&'static CommandInfo>,
    },
    UnknownCommand {
        word: String,
        begins: Vec<&'static str>,
        nearest: Option<Name>,
    },
    MissingArguments(&'static CommandInfo),
    Halt(Halt),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expected {
    Term,
    Type,
    Pattern,
    Token(Token),
}
