//! From bytes to a spanned, named surface tree.

mod commands;
mod encoding;
mod entries;
mod error;
mod grammar;
mod heads;
mod lexer;
mod token;
mod tree;

pub use commands::{COMMANDS, Command, CommandInfo, JudgementVerb, TermVerb, TypesVerb, WordsVerb};
pub use commands::{
    CoercionQuery, CoercionVerb, Detail, Equation, EquationVerb, Reduction, Syntax, WrittenStep,
    find_command,
};
pub use encoding::{Undecodable, decode, guess_encoding, lines};
pub use entries::{Completeness, Entries, RawEntry, begins_declaration, completeness};
pub use error::{Expected, SyntaxError, SyntaxProblem};
pub use grammar::{Answer, parse};
pub use heads::{begins_with_joiner, heads, pattern_variables};
pub use lexer::{Lexer, SYMBOL_NAMES, spelling};
pub use token::{Fault, KEYWORDS, Lexeme, Token, partners};
pub use tree::*;
