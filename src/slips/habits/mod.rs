//! The notations of other languages, as a table of rules that rewrite them into ours.

mod blocks;
pub mod names;
mod pattern;
pub mod pieces;
mod table;
mod template;

use std::ops::Range;

use super::site::{Move, Site, Trust};
use crate::typing::{Demand, Problem};
use pattern::{Match, Matcher};
use pieces::{Pieces, Sort, is_among};
use table::{DECLARATION_HABITS, HABITS, Habit, TYPE_HABITS};
pub use template::{capitalised, uncapitalised};

/// How many pieces before an error a habit may begin.
const REACH: usize = 150;

/// What the table says about the place of a complaint.
#[derive(Default)]
pub struct Findings {
    pub moves: Vec<Move>,
    /// The cause of the first rule that fits there and has no rewriting.
    pub advice: Option<String>,
    /// The cause of the first rule that fits there and is no guess.
    pub likeliest: Option<String>,
}

/// Tries every rule at each place from which it could reach the complaint.
pub fn consult(site: &Site) -> Findings {
    let pieces = &site.pieces;
    let focus = site.focus();
    let matcher = Matcher::new(pieces);
    // An argument may be blamed when the slip is in the name of its function.
    let function = match site.complaint.problem() {
        Some(Problem::Mismatch {
            demand: Demand::Argument { function },
            ..
        }) => Some(pieces.at_byte(function.bytes().start)),
        _ => None,
    };
    let mut findings = Findings::default();
    for (habit, first) in relevant_habits(site) {
        let Some(cause) = habit.cause(site.language) else {
            continue;
        };
        for rule in &habit.rules {
            let starts =
                first.max(focus.start.saturating_sub(REACH))..pieces.len().min(focus.end + 1);
            for found in starts.filter_map(|start| matcher.at(&rule.pattern, start)) {
                let is_function = function == Some(found.whole.start) && found.whole.len() == 1;
                let is_there = found.whole.end >= focus.start || is_function;
                let is_sure = rule.trust == Trust::Sure;
                // The parser may read a little way past a slip.
                let is_near = site.is_syntax() && found.whole.end + 3 >= focus.start;
                let cause = template::fill(cause, pieces, &found);
                if is_there && is_sure {
                    findings.likeliest.get_or_insert_with(|| cause.clone());
                }
                match rule.template {
                    Some(template) if is_there || is_near || is_sure && site.is_syntax() => {
                        let cost = match (is_there, is_sure) {
                            (true, true) => 1,
                            (true, false) => 2,
                            (false, _) => 5,
                        };
                        let trust = if is_there || is_near {
                            rule.trust
                        } else {
                            Trust::Guess
                        };
                        let text = rewritten(template, pieces, &found);
                        findings.moves.push(Move {
                            text,
                            cause,
                            cost,
                            trust,
                        });
                    }
                    None if is_there => {
                        findings.advice.get_or_insert(cause);
                    }
                    _ => {}
                }
            }
        }
    }
    let renamed = renamings(site, focus);
    if findings.likeliest.is_none() {
        let sure = renamed
            .iter()
            .find(|renaming| renaming.trust == Trust::Sure);
        findings.likeliest = sure.map(|renaming| renaming.cause.clone());
    }
    findings.moves.extend(renamed);
    findings
}

/// The habits to try, each with the first piece at which it may begin.
fn relevant_habits(site: &Site) -> Vec<(&'static Habit, usize)> {
    let head = end_of_our_head(&site.pieces);
    let mut habits = Vec::new();
    if head > 0 {
        habits.extend(DECLARATION_HABITS.iter().map(|habit| (habit, 0)));
    }
    habits.extend(HABITS.iter().map(|habit| (habit, head)));
    if site.may_be_in_type() {
        habits.extend(TYPE_HABITS.iter().map(|habit| (habit, head)));
    }
    habits
}

/// `monad M A = ... where {` and `effect E {` look like other languages' definitions, and are ours.
fn end_of_our_head(pieces: &Pieces) -> usize {
    if !is_among(pieces.word(0), "monad effect") || !pieces.is(1, Sort::Capitalised) {
        return 0;
    }
    let brace = pieces.level(0).filter(|at| pieces.word(*at) == "{").last();
    brace.unwrap_or(pieces.len())
}

fn rewritten(template: &str, pieces: &Pieces, found: &Match) -> String {
    let place = found.replaced();
    let enclosed = template
        .strip_prefix("<<")
        .and_then(|rest| rest.strip_suffix(">>"));
    let mut text = template::fill(enclosed.unwrap_or(template), pieces, found)
        .trim()
        .to_owned();
    if enclosed.is_some() && needs_parentheses(&text, pieces, &place) {
        text = format!("({text})");
    }
    let bytes = pieces.bytes(place);
    joined(&[
        &pieces.text[..bytes.start],
        &text,
        &pieces.text[bytes.end..],
    ])
}

pub fn needs_parentheses(text: &str, pieces: &Pieces, place: &Range<usize>) -> bool {
    let new = Pieces::of(text);
    if new.is_atom() {
        false
    } else if new.is_call() {
        let is_argument = pieces.follows_atom(place.start) && !pieces.may_begin_term(place.start);
        is_argument || pieces.begins_atom(place.end) || pieces.is_selection(place.end)
    } else {
        !pieces.may_begin_term(place.start) || !pieces.ends_term(place.end)
    }
}

/// The parts, with a space where two words would run together, and never two spaces at a joint.
pub fn joined(parts: &[&str]) -> String {
    let mut text = String::new();
    for part in parts {
        let ends_word = text.ends_with(|c: char| c.is_alphanumeric() || "_=)]}\"".contains(c));
        let begins_word = part.starts_with(|c: char| c.is_alphanumeric() || "_=\"@|".contains(c));
        if ends_word && begins_word {
            text.push(' ');
        }
        if part.starts_with(',') {
            text.truncate(text.trim_end_matches(' ').len());
        }
        let is_spaced = text.is_empty() || text.ends_with(' ');
        text += if is_spaced {
            part.trim_start_matches(' ')
        } else {
            part
        };
    }
    text.trim_end().to_owned()
}

/// Puts our word for a foreign one, all through the entry.
fn renamings(site: &Site, mut focus: Range<usize>) -> Vec<Move> {
    let pieces = &site.pieces;
    // The subject of a `case` is blamed for the tags of its arms.
    if matches!(site.complaint.problem(), Some(Problem::NotAVariant(_))) {
        focus.end = pieces.len();
    }
    let mut moves = Vec::new();
    for at in focus.clone() {
        let word = pieces.word(at);
        let is_blamed = focus.len() == 1 && (site.is_syntax() || site.is_unbound());
        if !is_blamed && !pieces.is(at, Sort::Capitalised) {
            continue;
        }
        let mut rename = |ours: &str, cause: String, trust| {
            moves.push(Move {
                text: site.renamed(word, ours),
                cause,
                cost: 1,
                trust,
            });
        };
        if site.wants_type() {
            let is_declared = pieces.word(0) == "type" && pieces.word(1) == word;
            if !is_declared && let Some(ours) = names::our_type(word) {
                rename(
                    ours,
                    format!("the type `{word}` is called `{ours}`"),
                    Trust::Sure,
                );
            }
        } else if !site.is_syntax() {
            for ours in names::our_terms(word) {
                let trust = if is_blamed { Trust::Sure } else { Trust::Guess };
                rename(ours, format!("`{word}` is written `{ours}`"), trust);
            }
        }
    }
    moves
}
