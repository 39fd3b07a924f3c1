//! The usual repairs of an entry that is meant to be in our own notation.

mod annotations;
mod arguments;
mod computations;
mod conversions;
mod data;
mod layout;
mod names;
mod retyping;
mod running;
mod tokens;

use std::ops::Range;

use super::habits::needs_parentheses;
use super::habits::pieces::argument;
use super::outline::{Outline, is_parenthesised};
use super::site::{Move, Site, Trust};
use super::verdict::Objection;
use crate::calculus::print::Notation;
use crate::calculus::{Type, TypeKind};
use crate::syntax::{Expr, Form};

/// The repairs of one entry that parses, as they are being collected.
struct Repairs<'a> {
    site: &'a Site<'a>,
    outline: Outline<'a>,
    /// The terms that contain the place of the complaint, from the inside out.
    around: Vec<&'a Expr>,
    moves: Vec<Move>,
}

pub fn moves(site: &Site) -> Vec<Move> {
    if site.is_syntax() {
        return tokens::moves(site);
    }
    let Some(entry) = &site.verdict.entry else {
        return Vec::new();
    };
    let outline = Outline::of(entry);
    let around = outline.around(&site.complaint.bytes).collect();
    let mut repairs = Repairs {
        site,
        outline,
        around,
        moves: Vec::new(),
    };
    if let Objection::Surprise(surprise) = &site.complaint.objection {
        repairs.remove_surprise(surprise);
    } else if !repairs.annotate() {
        repairs.mend_computations();
        repairs.mend_arguments();
        repairs.mend_data();
        repairs.mend_types();
        repairs.close_inner_cases();
        repairs.enclose_else_branches();
    }
    repairs.moves
}

impl<'a> Repairs<'a> {
    fn text(&self, term: &Expr) -> &'a str {
        &self.site.text()[term.span.bytes()]
    }

    /// The text without the parentheses that it may be in.
    fn bare(&self, term: &Expr) -> &'a str {
        let text = self.text(term);
        let is_tuple = matches!(term.form(), Form::Record(_));
        match text
            .strip_prefix('(')
            .and_then(|rest| rest.strip_suffix(')'))
        {
            Some(inside)
                if !is_tuple
                    && is_parenthesised(term, self.site.text())
                    && !matches!(term.form(), Form::Project(..)) =>
            {
                inside
            }
            _ => text,
        }
    }

    /// The term's text, if that is short enough for a sentence.
    fn brief(&self, term: &Expr) -> String {
        let text = self.bare(term);
        match text.char_indices().find(|(at, c)| *at > 40 || *c == '\n') {
            Some((end, _)) => format!("{} ...", &text[..end]),
            None => text.to_owned(),
        }
    }

    /// The term that the complaint is about, if it is about one.
    fn culprit(&self) -> Option<&'a Expr> {
        let innermost = self.around.first().copied();
        innermost.filter(|term| term.span.bytes() == self.site.complaint.bytes)
    }

    fn type_of(&self, term: &Expr) -> Option<&'a Type> {
        match self.site.verdict.types.get(term) {
            None if term.span.bytes() == self.site.complaint.bytes => self.site.complaint.found(),
            known => known,
        }
    }

    /// Proposes these edits, as a guess. Repairs of a lower `cost` are tried first. `cause` is told to the user.
    fn offer(&mut self, cost: usize, cause: &str, edits: &[(Range<usize>, &str)]) {
        self.offer_text(cost, cause, self.site.edited(edits), Trust::Guess);
    }

    fn offer_text(&mut self, cost: usize, cause: &str, text: String, trust: Trust) {
        self.moves.push(Move {
            text,
            cause: cause.to_owned(),
            cost,
            trust,
        });
    }

    /// Offers another term for this one, in parentheses if its place needs them.
    fn replace(&mut self, cost: usize, cause: &str, term: &Expr, other: &str) {
        let text = self.fitted(term, other);
        self.offer(cost, cause, &[(term.span.bytes(), &text)]);
    }

    /// `other`, as it must be written in the place of `term`.
    fn fitted(&self, term: &Expr, other: &str) -> String {
        let pieces = &self.site.pieces;
        let bytes = term.span.bytes();
        let place = pieces.at_byte(bytes.start)..pieces.at_byte(bytes.end);
        if needs_parentheses(other, pieces, &place) {
            return argument(other);
        }
        let space = if pieces.is_glued(place.start) && pieces.follows_atom(place.start) {
            " "
        } else {
            ""
        };
        format!("{space}{other}")
    }

    fn parenthesise(&mut self, cost: usize, cause: &str, bytes: Range<usize>) {
        self.offer(
            cost,
            cause,
            &[(bytes.start..bytes.start, "("), (bytes.end..bytes.end, ")")],
        );
    }

    /// The first of the names that the entry does not have yet.
    fn fresh(&self, names: &str) -> String {
        let pieces = &self.site.pieces;
        let numbered = (1..).map(|number| format!("{}{number}", &names[..1]));
        let mut names = names.split(' ').map(str::to_owned).chain(numbered);
        names
            .find(|name| (0..pieces.len()).all(|at| pieces.word(at) != name))
            .unwrap_or_default()
    }
}

fn written(ty: &Type) -> String {
    Notation::default().ty(ty).as_str().to_owned()
}

/// What a function gives once it has all its arguments.
fn last_result(mut ty: &Type) -> &Type {
    while let TypeKind::Arrow(_, result) = ty.shape() {
        ty = result;
    }
    ty
}
