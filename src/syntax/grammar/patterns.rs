//! The grammar of patterns. They name nothing, so they are read straight into the core's form.

use chumsky::prelude::*;

use super::nesting::recursive;
use super::parts::{Reader, Rule};
use crate::calculus::{Fields, Literal, Pattern, PatternKind};
use crate::support::Span;
use crate::syntax::{Token, Word};

#[derive(Clone)]
pub struct Patterns<'a> {
    pub any: Rule<'a, Pattern>,
    pub atom: Rule<'a, Pattern>,
}

pub fn patterns<'a>(r: &'a Reader<'a>) -> Patterns<'a> {
    let any = recursive(|any| {
        let atom = atom(r, any.boxed());
        let tagged = r
            .word(Token::Upper)
            .then(atom.clone())
            .map_with(|(tag, payload), e| {
                Pattern::new(r.span(e.span()), PatternKind::Tag(tag.item, payload))
            });
        let negative = r.just(Token::MINUS).ignore_then(r.number(true));
        let negative = negative
            .map_with(|number, e| Pattern::new(r.span(e.span()), PatternKind::Literal(number)));
        choice((tagged, negative, atom))
            .separated_by(r.just(Token::Cons))
            .at_least(1)
            .collect()
            .map(conses)
    })
    .boxed();
    Patterns {
        atom: atom(r, any.clone()),
        any,
    }
}

fn conses(parts: Vec<Pattern>) -> Pattern {
    let cons =
        |tail: Pattern, head: Pattern| Pattern::cons(head.span().to(tail.span()), head, tail);
    parts
        .into_iter()
        .rev()
        .reduce(cons)
        .expect("the grammar asks for at least one")
}

fn list(elements: Vec<Pattern>, span: Span) -> Pattern {
    let cons = |tail, head| Pattern::cons(span, head, tail).shortened();
    elements.into_iter().rev().fold(Pattern::nil(span), cons)
}

fn bare_tag(tag: Word) -> Pattern {
    Pattern::new(
        tag.span,
        PatternKind::Tag(tag.item, Pattern::variable("_".into()).shortened()),
    )
}

/// `(p)` is `p`, and any other number of parts is a tuple.
pub fn tuple(mut parts: Vec<Pattern>, span: Span) -> Pattern {
    if parts.len() == 1 {
        parts.remove(0)
    } else {
        Pattern::new(span, PatternKind::Record(Fields::tuple(parts)))
    }
}

fn atom<'a>(r: &'a Reader<'a>, any: Rule<'a, Pattern>) -> Rule<'a, Pattern> {
    let literal = r
        .number(false)
        .or(r.select(Token::Int, |lexeme| r.literal(lexeme)));
    let named = r
        .label()
        .then_ignore(r.just(Token::Equals))
        .then(any.clone());
    let punned = r
        .word(Token::Lower)
        .map(|name| (name.clone(), Pattern::variable(name.item).shortened()));
    let fields = r.commas(named.or(punned).map(|(label, part)| (label.item, part)));
    // As in a term, a list of one needs its comma.
    let elements = any
        .clone()
        .then_ignore(r.just(Token::Comma))
        .then(r.commas(any.clone()));
    let elements = elements
        .map(|(first, others)| [vec![first], others].concat())
        .or_not();
    choice((
        r.word(Token::Lower)
            .map(|name| Pattern::variable(name.item)),
        r.word(Token::Upper).map(bare_tag),
        literal.map_with(|literal: Literal, e| {
            Pattern::new(r.span(e.span()), PatternKind::Literal(literal))
        }),
        r.within(Token::OpenParen, r.commas(any))
            .map_with(|parts, e| tuple(parts, r.span(e.span()))),
        r.within(Token::OpenBrace, fields).map_with(|fields, e| {
            Pattern::new(
                r.span(e.span()),
                PatternKind::Record(fields.into_iter().collect()),
            )
        }),
        r.within(Token::OpenBracket, elements)
            .map_with(|elements, e| list(elements.unwrap_or_default(), r.span(e.span()))),
    ))
    .boxed()
}
