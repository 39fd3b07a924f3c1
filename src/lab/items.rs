//! Reading a student's list of what happens, such as `output "a", then [1]`.

use crate::syntax::{Lexeme, Lexer, Token, spelling};

/// Words that only join the items of a list.
pub(super) const JOINERS: [&str; 3] = ["and", "then", "gives"];

/// The items of a list of outcomes, as their tokens. Commas or lines separate them, a type after one does
/// not count, and outputs that follow each other are one.
pub(super) fn items(text: &str) -> Vec<Vec<String>> {
    let text = text.trim_end().trim_end_matches('.');
    let mut items = Vec::new();
    let mut item = Vec::new();
    let mut depth = 0_i32;
    let mut is_type = false;
    let mut passed = 0;
    for lexeme in Lexer::all(text) {
        let token = lexeme.token;
        let is_separator = depth == 0 && token == Token::Comma;
        let begins_line = depth == 0 && text[passed..lexeme.bytes().start].contains('\n');
        if is_separator || begins_line {
            items.push(std::mem::take(&mut item));
            is_type = false;
        }
        is_type |= depth == 0 && token == Token::Colon;
        if !is_type && !is_separator {
            item.push(usual_spelling(text, &lexeme));
        }
        depth += i32::from(token.closer().is_some()) - i32::from(token.is_closer());
        passed = lexeme.bytes().end;
    }
    items.push(item);
    items.retain(|item| !item.is_empty());
    items.dedup_by(|later, earlier| join_outputs(earlier, later));
    items
}

/// The same for each way of writing a token, in ASCII or in Unicode.
fn usual_spelling(text: &str, lexeme: &Lexeme) -> String {
    let written = &text[lexeme.bytes()];
    match (lexeme.token, lexeme.token.spelling()) {
        (Token::Text, _) => written.to_owned(),
        (_, Some(symbol)) => symbol.to_owned(),
        (_, None) => spelling(written).into_owned(),
    }
}

/// If both items are outputs, adds the text of the later to the earlier. Says whether it did.
fn join_outputs(earlier: &mut [String], later: &[String]) -> bool {
    let ([word, text], [later_word, more]) = (earlier, later) else {
        return false;
    };
    let are_outputs =
        word == "output" && later_word == "output" && text.ends_with('"') && more.starts_with('"');
    if are_outputs {
        text.pop();
        text.push_str(&more[1..]);
    }
    are_outputs
}

/// Without the separators at its start.
pub(super) fn from_next_item(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches(|c: char| c.is_whitespace() || c == ',' || c == ';');
        match text.split_once(char::is_whitespace) {
            Some((word, rest)) if JOINERS.contains(&word) => text = rest,
            _ => return text,
        }
    }
}

/// The first item without its type, and the text from the next one on.
pub(super) fn split_item(text: &str) -> (&str, &str) {
    let mut depth = 0_usize;
    let mut end = 0;
    let mut passed = 0;
    let mut is_whole = false;
    let mut is_type = false;
    for lexeme in Lexer::all(text) {
        let token = lexeme.token;
        if depth == 0 && passed > 0 {
            let is_separated = text[passed..lexeme.start as usize].contains('\n')
                || matches!(token, Token::Comma | Token::Semicolon)
                || JOINERS.contains(&&text[lexeme.bytes()]);
            is_type |= token == Token::Colon;
            if is_separated || is_whole && !is_type {
                break;
            }
        }
        depth += usize::from(token.closer().is_some());
        depth = depth.saturating_sub(usize::from(token.is_closer()));
        is_whole = matches!(token, Token::CloseBracket | Token::Text);
        passed = lexeme.end as usize;
        if !is_type {
            end = passed;
        }
    }
    let passed = if passed == 0 { text.len() } else { passed };
    (&text[..end], from_next_item(&text[passed..]))
}

/// What follows `output`, if `text` begins with it as the prompt prints it. Layout does not count.
pub(super) fn after_raw<'t>(text: &'t str, output: &str) -> Option<&'t str> {
    let mut rest = text;
    for word in output.split_whitespace() {
        rest = rest.trim_start().strip_prefix(word)?;
    }
    Some(from_next_item(rest))
}

/// The item in the words that the prompt uses: `prints "a"` becomes `output "a"`.
pub(super) fn respelt(item: &str) -> String {
    let (word, rest) = item.split_at(
        item.find(|c: char| !c.is_alphabetic())
            .unwrap_or(item.len()),
    );
    match (word.to_lowercase().as_str(), rest.trim()) {
        ("raise" | "raises" | "raised" | "exception", rest) => format!("raised {rest}"),
        ("output" | "outputs" | "print" | "prints" | "printed", rest) => format!("output {rest}"),
        ("no", "result" | "results" | "outcome" | "outcomes")
        | ("fail" | "fails" | "nothing", "") => "no result".into(),
        _ => item.into(),
    }
}
