//! An entry that is not parsed yet, and what its tokens alone show of it.

use super::commands::{Syntax, find_command};
use super::lexer::spelling;
use super::token::{Lexeme, Token};

/// The text of one entry, from its first token to its last.
#[derive(Clone, Default)]
pub struct RawEntry {
    pub text: String,
    pub lexemes: Vec<Lexeme>,
    /// Where it starts, counting from 1.
    pub line: usize,
    pub column: usize,
    /// The `--` comment directly above it.
    pub doc: String,
}

impl RawEntry {
    pub fn word(&self, lexeme: &Lexeme) -> std::borrow::Cow<'_, str> {
        spelling(&self.text[lexeme.bytes()])
    }

    /// Whether it is a command that takes no term or type.
    pub fn is_plain_command(&self) -> bool {
        matches!(self.command(), Some(Syntax::Words(_)))
    }

    /// For an entry that begins with `let`: whether that has no `in` of its own.
    pub fn lacks_in(&self) -> bool {
        let mut open = 0;
        for lexeme in &self.lexemes {
            match lexeme.token {
                Token::Let => open += 1,
                Token::In => open -= 1,
                _ => {}
            }
            if open <= 0 {
                return false;
            }
        }
        true
    }

    /// Whether it is an `effect` declaration.
    pub fn declares_effect(&self) -> bool {
        begins_effect(&self.text, &self.lexemes)
    }

    /// Whether it is a `monad` declaration.
    pub fn declares_monad(&self) -> bool {
        begins_monad(&self.text, &self.lexemes)
    }

    /// The names that stand before a `:` directly inside its braces: the operations of an effect.
    pub fn members(&self) -> Vec<&Lexeme> {
        let mut depth = 0_usize;
        let mut members = Vec::new();
        for pair in self.lexemes.windows(2) {
            match pair[0].token {
                Token::OpenBrace => depth += 1,
                Token::CloseBrace => depth = depth.saturating_sub(1),
                Token::Lower if depth == 1 && pair[1].token == Token::Colon => {
                    members.push(&pair[0])
                }
                _ => {}
            }
        }
        members
    }

    /// Whether it declares a monad, and has not come to the definitions.
    pub(super) fn awaits_definitions(&self) -> bool {
        let is_where =
            |pair: &[Lexeme]| pair[1].token == Token::OpenBrace && self.word(&pair[0]) == "where";
        self.declares_monad() && !self.lexemes.windows(2).any(is_where)
    }

    /// Whether it is `:step`, which the stepper's requests may follow.
    pub fn is_step(&self) -> bool {
        let Some(first) = self.lexemes.first() else {
            return false;
        };
        first.token == Token::Command
            && find_command(&self.word(first)).is_ok_and(|command| command.name == ":step")
    }

    /// How the arguments are written, if it is a command. For an `:export`, those of the command inside.
    pub fn command(&self) -> Option<&'static Syntax> {
        let last = self
            .lexemes
            .iter()
            .take(3)
            .rfind(|lexeme| lexeme.token == Token::Command)?;
        find_command(&self.word(last))
            .ok()
            .map(|command| &command.syntax)
    }
}

/// The tokens after `keyword` and a capitalised name. There are none unless the lexemes begin with those.
fn after_head<'a>(
    keyword: &str,
    text: &str,
    lexemes: &'a [Lexeme],
) -> impl Iterator<Item = Token> + use<'a> {
    let rest = match lexemes {
        [first, name, rest @ ..]
            if name.token == Token::Upper && text[first.bytes()] == *keyword =>
        {
            rest
        }
        _ => &[],
    };
    rest.iter().map(|lexeme| lexeme.token)
}

/// `effect Name { op :` begins no term, so `effect` is an ordinary name elsewhere.
fn begins_effect(text: &str, lexemes: &[Lexeme]) -> bool {
    // With type parameters it is refused, but as a declaration.
    after_head("effect", text, lexemes)
        .skip_while(|token| *token == Token::Upper)
        .take(3)
        .eq([Token::OpenBrace, Token::Lower, Token::Colon])
}

/// `monad Name A =` begins no term either, so `monad` is an ordinary name elsewhere.
fn begins_monad(text: &str, lexemes: &[Lexeme]) -> bool {
    after_head("monad", text, lexemes).find(|token| !matches!(token, Token::Upper | Token::Lower))
        == Some(Token::Equals)
}

/// Whether a line begins an `effect` or a `monad` declaration, as far as that line shows.
pub fn begins_declaration(text: &str, lexemes: &[Lexeme]) -> bool {
    begins_effect(text, lexemes) || begins_monad(text, lexemes)
}
