//! From a block of statements, in braces or by layout, to one term.

use std::ops::Range;

use super::names::our_type;
use super::pieces::{Pieces, Sort, is_among};

/// In a `do` block `return` makes a computation, and is kept. In a function's body it means nothing.
pub fn term(text: &str, keeps_return: bool) -> String {
    let pieces = Pieces::of(text);
    let statements = statements(&pieces);
    let mut term = String::new();
    for (number, statement) in statements.iter().enumerate() {
        let written = |range: Range<usize>| {
            if keeps_return {
                pieces.slice(range).to_owned()
            } else {
                without_return(&pieces, range)
            }
        };
        let has = |word| statement.clone().any(|at| pieces.word(at) == word);
        let is_early_exit = pieces.word(statement.start) == "if" && has("return") && !has("else");
        if number + 1 == statements.len() {
            term += &written(statement.clone());
        } else if let Some((name, sign)) = binding(&pieces, statement.clone()) {
            let arrow = if pieces.word(sign) == "=" { "=" } else { "<=" };
            let value = written(sign + 1..statement.end);
            term += &format!("let {} {arrow} {value} in ", pieces.slice(name..sign));
        } else if is_early_exit && !keeps_return {
            term += &format!("{} else ", written(statement.clone()));
        } else {
            term += &format!("{}; ", written(statement.clone()));
        }
    }
    if term.is_empty() { "()".into() } else { term }
}

fn without_return(pieces: &Pieces, range: Range<usize>) -> String {
    let mut text = String::new();
    let mut from = pieces.bytes(range.clone()).start;
    for at in range.clone() {
        if pieces.word(at) == "return" && at + 1 < range.end {
            text += &pieces.text[from..pieces.bytes(at..at).start];
            from = pieces.bytes(at + 1..at + 1).start;
        }
    }
    text + &pieces.text[from..pieces.bytes(range).end]
}

fn statements(pieces: &Pieces) -> Vec<Range<usize>> {
    let mut found = Vec::new();
    let mut start = 0;
    for at in pieces.level(0) {
        let begins_statement = pieces.begins_atom(at)
            || is_among(pieces.word(at), "let if return const case match for");
        let is_after_block = pieces.word_before(at) == "}" && pieces.word(start) == "if";
        let is_after_test = pieces.word(start) == "if"
            && pieces.after(start + 1) == at
            && pieces.word(start + 1) == "(";
        if pieces.word(at) == ";" {
            found.push(start..at);
            start = at + 1;
        } else if (pieces.begins_line(at) || is_after_block)
            && pieces.follows_atom(at)
            && begins_statement
            && !is_after_test
        {
            found.push(start..at);
            start = at;
        }
    }
    found.push(start..pieces.len());
    found.retain(|statement| !statement.is_empty());
    // `if (c) a; else b` is one statement.
    found.dedup_by(|later, earlier| {
        let goes_on = pieces.word(later.start) == "else";
        if goes_on {
            earlier.end = later.end;
        }
        goes_on
    });
    found
}

/// For a statement that names something: where the name begins, and where its `=` or `<-` is.
fn binding(pieces: &Pieces, statement: Range<usize>) -> Option<(usize, usize)> {
    if statement.clone().any(|at| pieces.word(at) == "in") {
        return None;
    }
    let is_prefix = |at: usize| {
        is_among(pieces.word(at), "let val var const mut final auto def")
            || pieces.is(at + 1, Sort::Name)
                && (pieces.is(at, Sort::Capitalised) || our_type(pieces.word(at)).is_some())
    };
    let name = statement.clone().find(|at| !is_prefix(*at))?;
    let sign = pieces
        .level(name)
        .take_while(|at| *at < statement.end)
        .find(|at| !pieces.begins_atom(*at) && pieces.word(*at) != ":")?;
    let is_bind = pieces.word(sign) == "<=" && pieces.word(statement.start) == "let";
    (sign > name && (is_bind || is_among(pieces.word(sign), "= <-"))).then_some((name, sign))
}
