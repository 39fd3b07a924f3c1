//! Finding the heads of definitions from tokens alone, for entries that are not parsed, or do not parse.

use super::{Lexeme, Token, spelling};

/// No head is looked for beyond this many tokens, so that a long run of names is read in linear time.
const LONGEST_HEAD: usize = 400;

/// Whether the tokens begin with an `and` that joins two recursive definitions, and is not a name.
/// It does if a head follows, which no term can be mistaken for.
pub fn begins_with_joiner(text: &str, lexemes: &[Lexeme]) -> bool {
    let [and, name, head @ ..] = lexemes else {
        return false;
    };
    if and.token != Token::Lower
        || name.token != Token::Lower
        || spelling(&text[and.bytes()]) != "and"
    {
        return false;
    }
    let mut depth = 0_usize;
    let mut is_in_type = false;
    for (position, lexeme) in head.iter().enumerate().take(LONGEST_HEAD) {
        let next = |ahead: usize| head.get(position + ahead).map(|lexeme| lexeme.token);
        match lexeme.token {
            // An annotated parameter settles it, even if the head goes on in the next line.
            Token::OpenParen
                if depth == 0 && next(1) == Some(Token::Lower) && next(2) == Some(Token::Colon) =>
            {
                return true;
            }
            token if token.closer().is_some() => depth += 1,
            token if token.is_closer() && depth > 0 => depth -= 1,
            _ if depth > 0 => {}
            Token::Equals => return true,
            Token::Colon => is_in_type = true,
            Token::Lower | Token::Upper | Token::At => {}
            Token::Arrow
            | Token::FatArrow
            | Token::Dot
            | Token::Subtype
            | Token::Below
            | Token::Bar
            | Token::Operator(_)
                if is_in_type => {}
            _ => return false,
        }
    }
    false
}

/// The heads of a `def`, or of a `let` that stands alone: from each name up to its `=`, or else to the end.
pub fn heads<'a>(text: &str, lexemes: &'a [Lexeme]) -> Vec<&'a [Lexeme]> {
    let is_recursive = lexemes
        .get(1)
        .is_some_and(|second| second.token == Token::Rec);
    let mut starts = vec![1 + usize::from(is_recursive)];
    // An `and` inside a `let rec` joins that one's functions.
    let mut open_lets = 0_usize;
    for (position, lexeme) in lexemes.iter().enumerate().skip(starts[0] + 1) {
        match lexeme.token {
            Token::Let => open_lets += 1,
            Token::In => open_lets = open_lets.saturating_sub(1),
            _ if is_recursive
                && open_lets == 0
                && begins_with_joiner(text, &lexemes[position..]) =>
            {
                starts.push(position + 1)
            }
            _ => {}
        }
    }
    let head = |start: usize| {
        let rest = lexemes.get(start..)?;
        let length = rest
            .iter()
            .position(|lexeme| lexeme.token == Token::Equals)
            .unwrap_or(rest.len());
        (rest.first()?.token == Token::Lower).then(|| &rest[..length])
    };
    starts.into_iter().filter_map(head).collect()
}

/// The variables of the pattern that a `let` begins with.
pub fn pattern_variables(lexemes: &[Lexeme]) -> Vec<&Lexeme> {
    let mut variables = Vec::new();
    let mut depth = 0_usize;
    for (position, lexeme) in lexemes.iter().enumerate().skip(1) {
        let next = lexemes.get(position + 1).map(|next| next.token);
        let is_label = depth > 0 && next == Some(Token::Equals);
        match lexeme.token {
            Token::AT_MOST | Token::BindArrow | Token::Below => break,
            Token::Equals | Token::Colon if depth == 0 => break,
            Token::Lower if !is_label => variables.push(lexeme),
            token if token.closer().is_some() => depth += 1,
            token if token.is_closer() => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    variables
}
