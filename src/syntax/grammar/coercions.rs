//! The grammar of Brandt's coercions. Each former is written like the type that it acts on.

use chumsky::prelude::*;

use super::nesting::recursive;
use super::parts::{Reader, Rule};
use super::types::Types;
use crate::syntax::{CoercionExpr, CoercionForm, Token};

pub fn coercion<'a>(r: &'a Reader<'a>, types: &Types<'a>) -> Rule<'a, CoercionExpr> {
    recursive(|any| {
        let any = any.boxed();
        let links = link(r, atom(r, types, any.clone()), any.clone());
        let chain = links
            .separated_by(r.just(Token::Semicolon))
            .at_least(1)
            .collect()
            .map_with(|mut links: Vec<_>, e| match links.len() {
                1 => links.remove(0),
                _ => CoercionExpr::new(r.span(e.span()), CoercionForm::Then(links)),
            });
        let equation = r
            .word(Token::Lower)
            .then_ignore(r.just(Token::Equals))
            .then(any.clone());
        let shared = r
            .commas(equation)
            .delimited_by(r.just(Token::Let), r.just(Token::In))
            .then(any);
        r.tree(shared.map(|(equations, body)| CoercionForm::Let(equations, body)))
            .or(chain)
    })
    .boxed()
}

/// What may stand on either side of a `;`.
fn link<'a>(
    r: &'a Reader<'a>,
    atom: Rule<'a, CoercionExpr>,
    any: Rule<'a, CoercionExpr>,
) -> Rule<'a, CoercionExpr> {
    recursive(|link| {
        let fix = group((
            r.soft_keyword("fix"),
            r.word(Token::Lower),
            r.just(Token::Dot),
            link.clone(),
        ));
        let bound = r.subtype_sign().ignore_then(any).or_not();
        let forall = group((
            r.soft_keyword("forall"),
            r.word(Token::Upper),
            bound,
            r.just(Token::Dot),
            link.clone(),
        ));
        let binder = choice((
            fix.map(|(_, name, _, body)| CoercionForm::Fix(name, body)),
            forall.map(|(_, name, bound, _, body)| CoercionForm::Forall { name, bound, body }),
        ));
        let former = |name: &'static str| r.word_if(Token::Upper, move |word| word == name);
        let applied = choice((
            former("T")
                .ignore_then(atom.clone())
                .map(CoercionForm::Monad),
            group((former("Ref"), atom.clone(), atom.clone()))
                .map(|(_, read, write)| CoercionForm::Ref(read, write)),
        ));
        let arrow = r
            .tree(applied)
            .or(atom)
            .then(r.just(Token::Arrow).ignore_then(link).or_not());
        r.tree(binder).or(arrow.map(
            |(from, to): (CoercionExpr, Option<CoercionExpr>)| match to {
                Some(to) => CoercionExpr::new(from.span.to(to.span), CoercionForm::Arrow(from, to)),
                None => from,
            },
        ))
    })
    .boxed()
}

fn atom<'a>(
    r: &'a Reader<'a>,
    types: &Types<'a>,
    any: Rule<'a, CoercionExpr>,
) -> Rule<'a, CoercionExpr> {
    let name = r.word_if(Token::Lower, |word| word != "fix" && word != "forall");
    let symbol = r.word_if(Token::Upper, |word| word == "Top" || word == "Bot");
    let subscript = r.just(Token::At).ignore_then(types.atom.clone()).or_not();
    let named = name.or(symbol).then(subscript).map(|(word, ty)| {
        let name = match &*word.item {
            "ι" => "id".into(),
            "Top" | "Bot" => word.item.to_lowercase().into(),
            _ => word.item,
        };
        CoercionForm::Name(name, ty)
    });
    let part = r.just(Token::Colon).ignore_then(any.clone());
    let tags = r
        .word(Token::Upper)
        .then(part.clone())
        .separated_by(r.just(Token::Bar))
        .collect();
    let form = choice((
        named,
        r.within(Token::OpenBrace, r.commas(r.label().then(part)))
            .map(CoercionForm::Record),
        r.within(Token::LESS, tags).map(CoercionForm::Variant),
    ));
    r.tree(form).or(r.within(Token::OpenParen, any)).boxed()
}
