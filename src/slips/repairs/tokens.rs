//! Repairs of a syntax error: a token more, one less, or another one.

use crate::slips::habits::names::our_type;
use crate::slips::habits::pieces::{Sort, is_among};
use crate::slips::habits::{capitalised, uncapitalised};
use crate::slips::site::{Move, Site, Trust};
use crate::support::Sorting;
use crate::syntax::{KEYWORDS, Token};

/// The tokens that people leave out, the likeliest first, each with what to tell them.
const MISSING: &[(Token, &str)] = &[
    (Token::CloseParen, "a `(` is not closed"),
    (Token::CloseBracket, "a `[` is not closed"),
    (Token::CloseBrace, "a `{` is not closed"),
    (Token::In, "the `let` lacks its `in`"),
    (Token::Then, "the `if` lacks its `then`"),
    (Token::Else, "the `if` lacks its `else`"),
    (Token::Of, "the `case` lacks its `of`"),
    (Token::Catch, "the `try` lacks its `catch`"),
    (Token::FatArrow, "a `=>` is missing"),
    (Token::Comma, "a comma is missing"),
    (Token::Bar, "a `|` is missing"),
    (Token::Equals, "a `=` is missing"),
    (Token::Dot, "a `.` is missing before the body"),
    (Token::Colon, "a `:` is missing before the type"),
    (Token::GREATER, "a `<` is not closed"),
    (Token::Subtype, "a `<:` is missing"),
    (Token::Semicolon, "a `;` is missing"),
];

/// Tokens that are typed for one another.
const CONFUSED: &[&str] = &[
    ") ] } >",
    ", ; |",
    "= == := : => -> <-",
    ". , : => -> =",
    "then else of in do with catch",
];

/// How many places before the error a token is tried at.
const PLACES: usize = 10;

pub fn moves(site: &Site) -> Vec<Move> {
    let at = site.focus().start;
    let mut moves = Vec::new();
    change_case(site, at, &mut moves);
    rename_keyword(site, at, &mut moves);
    enclose_form(site, at, &mut moves);
    count_from_one(site, at, &mut moves);
    add_token(site, at, &mut moves);
    drop_token(site, at, &mut moves);
    respell_keyword(site, at, &mut moves);
    if site.pieces.word(at) == "\"" {
        moves.push(blind(1, "the string is not closed", close_string(site, at)));
    }
    add_backslash(site, at, &mut moves);
    moves
}

fn blind(cost: usize, cause: impl Into<String>, text: String) -> Move {
    Move {
        text,
        cause: cause.into(),
        cost,
        trust: Trust::Blind,
    }
}

/// Puts in a token that the parser wanted, or puts it for one that it is often confused with.
fn add_token(site: &Site, at: usize, moves: &mut Vec<Move>) {
    let found = site.pieces.word(at);
    for (token, cause) in MISSING.iter().filter(|(token, _)| site.wants(*token)) {
        let word = token.spelling().unwrap_or_default();
        for place in places(site, at) {
            let cost = if place == at { 3 } else { 4 };
            moves.push(blind(cost, *cause, inserted(site, place, word)));
        }
        if CONFUSED
            .iter()
            .any(|set| is_among(word, set) && is_among(found, set))
        {
            let cause = format!("`{word}` belongs here, not `{found}`");
            moves.push(blind(5, cause, site.replaced(at..at + 1, word)));
        }
    }
}

fn drop_token(site: &Site, at: usize, moves: &mut Vec<Move>) {
    let pieces = &site.pieces;
    for place in [at, at.wrapping_sub(1)] {
        let word = pieces.word(place);
        let is_sign = pieces.is(place, Sort::Symbol) || pieces.is(place, Sort::Keyword);
        let is_doubled = word == pieces.word_before(place);
        // An operator more likely lacks an operand than is one too many.
        let takes_operands = pieces.is_operator(place) || is_among(word, "-> \\ if let case try");
        if is_sign && (is_doubled || !takes_operands) {
            let cost = if is_among(word, ") ] } , ; |") { 4 } else { 6 };
            let cause = format!("the `{word}` is one too many");
            moves.push(blind(cost, cause, site.replaced(place..place + 1, "")));
        }
    }
}

fn respell_keyword(site: &Site, at: usize, moves: &mut Vec<Move>) {
    for place in (at.saturating_sub(PLACES)..=at).chain([0]) {
        if let Some(keyword) = misspelt_keyword(site, place) {
            let word = site.pieces.word(place);
            let cause = format!("`{word}` is misspelt: the word is `{keyword}`");
            moves.push(blind(1, cause, site.replaced(place..place + 1, &keyword)));
        }
    }
}

/// `x: Int. x`
fn add_backslash(site: &Site, at: usize, moves: &mut Vec<Move>) {
    let pieces = &site.pieces;
    if !site.wants(Token::Text) && pieces.word(at) != ":" {
        return;
    }
    if let Some(name) = (at.saturating_sub(2)..at).find(|name| pieces.is(*name, Sort::Name)) {
        let text = site.replaced(name..name, "\\");
        moves.push(blind(5, "a function begins with `\\`", text));
    }
}

/// The error itself, the beginnings of lines before it, and then the other joints between two terms.
pub(super) fn places(site: &Site, at: usize) -> Vec<usize> {
    let pieces = &site.pieces;
    let is_joint = |place: &usize| {
        let may_follow = pieces.begins_atom(*place)
            || is_among(
                pieces.word(*place),
                "let if case try \\ in then else of catch = ; |",
            );
        pieces.follows_atom(*place) && may_follow
    };
    let mut places: Vec<_> = (1..at).rev().filter(is_joint).collect();
    places.order_by_key(|place| !pieces.begins_line(*place));
    places.truncate(PLACES);
    places.insert(0, at);
    places
}

pub(super) fn inserted(site: &Site, place: usize, word: &str) -> String {
    let pieces = &site.pieces;
    if place == 0 || word == "|" && pieces.begins_line(place) {
        let start = pieces.bytes(place..place).start;
        return site.edited(&[(start..start, &format!("{word} "))]);
    }
    let end = pieces.bytes(place - 1..place).end;
    let before = if is_among(word, ") ] } > , . : ;") {
        ""
    } else {
        " "
    };
    let after = if pieces.is_glued(place) && !is_among(word, ") ] } >") {
        " "
    } else {
        ""
    };
    site.edited(&[(end..end, &format!("{before}{word}{after}"))])
}

fn misspelt_keyword(site: &Site, at: usize) -> Option<String> {
    let word = site.pieces.word(at);
    if !site.pieces.is(at, Sort::Name) && !site.pieces.is(at, Sort::Capitalised) {
        return None;
    }
    let mut keywords = KEYWORDS.iter().map(|(keyword, _)| *keyword);
    let same = keywords
        .clone()
        .find(|keyword| keyword.eq_ignore_ascii_case(word));
    let near =
        || keywords.find(|keyword| word.len() > 2 && strsim::osa_distance(word, keyword) == 1);
    same.or_else(near).map(str::to_owned)
}

/// Before the brackets that end the line, which are more likely the term's than the string's.
fn close_string(site: &Site, at: usize) -> String {
    let start = site.pieces.bytes(at..at).start;
    let line = site.text()[start..].lines().next().unwrap_or_default();
    let end = start + line.trim_end_matches([')', ']', '}']).len();
    site.edited(&[(end..end, "\"")])
}

fn change_case(site: &Site, at: usize, moves: &mut Vec<Move>) {
    let word = site.pieces.word(at);
    if our_type(word).is_some() && site.wants_type() && site.pieces.word_before(at) != "type" {
        return;
    }
    let (other, cause) = if site.pieces.is(at, Sort::Name) && site.wants(Token::Upper) {
        (
            capitalised(word),
            "the name of a type or a tag begins with a capital",
        )
    } else if site.pieces.is(at, Sort::Capitalised) && site.wants(Token::Lower) {
        (
            uncapitalised(word),
            "the name of a term or a field begins with a lower-case letter",
        )
    } else {
        return;
    };
    let cost = if site.pieces.follows_atom(at) { 4 } else { 2 };
    moves.push(Move {
        text: site.renamed(word, &other),
        cause: cause.into(),
        cost,
        trust: Trust::Guess,
    });
}

fn rename_keyword(site: &Site, at: usize, moves: &mut Vec<Move>) {
    let word = site.pieces.word(at);
    let is_bound = is_among(site.pieces.word_before(at), "def let rec \\ ( { ,");
    let is_named = is_among(site.pieces.word(at + 1), "= : <= ( .");
    if site.pieces.is(at, Sort::Keyword) && site.wants(Token::Lower) && is_bound && is_named {
        moves.push(Move {
            text: site.renamed(word, &format!("{word}'")),
            cause: format!("`{word}` is a reserved word, and cannot be a name"),
            cost: 3,
            trust: Trust::Guess,
        });
    }
}

/// `f \x. t` and `1 + if a then b else c`.
fn enclose_form(site: &Site, at: usize, moves: &mut Vec<Move>) {
    let pieces = &site.pieces;
    let is_form = is_among(pieces.word(at), "\\ /\\ lambda let if try case");
    if !is_form
        || !site.wants(Token::Int)
        || pieces.begins_line(at) && pieces.follows_atom(at) && pieces.word(at) == "let"
    {
        return;
    }
    let end = pieces.end_of_term(at);
    let ends: Vec<_> = pieces
        .level(at)
        .take_while(|at| *at < end)
        .map(|at| pieces.after(at))
        .collect();
    for end in ends
        .into_iter()
        .rev()
        .filter(|end| pieces.follows_atom(*end))
        .take(4)
    {
        let bytes = pieces.bytes(at..end);
        moves.push(Move {
            text: site.edited(&[(bytes.start..bytes.start, "("), (bytes.end..bytes.end, ")")]),
            cause: format!(
                "as an argument or an operand, a form that begins with `{}` needs parentheses",
                pieces.word(at)
            ),
            cost: 2,
            trust: Trust::Guess,
        });
    }
}

/// With a `t.0`, each `t.1` is the second part.
fn count_from_one(site: &Site, at: usize, moves: &mut Vec<Move>) {
    let pieces = &site.pieces;
    if pieces.word(at) != "0" || pieces.word_before(at) != "." {
        return;
    }
    let selections = (0..pieces.len()).filter(|dot| pieces.is_selection(*dot));
    let raised = selections.filter_map(|dot| {
        let label: u16 = pieces.word(dot + 1).parse().ok()?;
        Some((
            pieces.bytes(dot + 1..dot + 2),
            (u32::from(label) + 1).to_string(),
        ))
    });
    let raised: Vec<_> = raised.collect();
    moves.push(Move {
        text: site.edited(&raised),
        cause: "the parts of a tuple are counted from 1".into(),
        cost: 1,
        trust: Trust::Sure,
    });
}
