//! From bytes to a spanned, named surface tree.

mod commands;
mod completeness;
mod encoding;
mod entries;
mod error;
mod grammar;
mod heads;
mod lexer;
mod raw_entry;
mod token;
mod tree;

pub use commands::{
    COMMANDS, CoercionQuery, CoercionVerb, Command, CommandInfo, Detail, Equation, EquationVerb,
    JudgementVerb, Reduction, Syntax, TermVerb, TypesVerb, WordsVerb, WrittenStep, find_command,
};
pub use completeness::{Completeness, completeness};
pub use encoding::{Undecodable, decode, guess_encoding, lines};
pub use entries::Entries;
pub use error::{Expected, SyntaxError, SyntaxProblem};
pub use grammar::{Answer, parse};
pub use heads::{begins_with_joiner, heads, pattern_variables};
pub use lexer::{Lexer, SYMBOL_NAMES, spelling};
pub use raw_entry::{RawEntry, begins_declaration};
pub use token::{Fault, KEYWORDS, Lexeme, Token, partners};
pub use tree::*;
