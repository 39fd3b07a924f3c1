//! The grammar of types.

use chumsky::prelude::*;

use super::nesting::recursive;
use super::parts::{Grammar, Reader, Rule};
use crate::support::{Name, Span, Spanned};
use crate::syntax::{Language, MemberType, Token, Tree, TypeExpr, TypeForm, Word};

#[derive(Clone)]
pub struct Types<'a> {
    pub any: Rule<'a, TypeExpr>,
    pub atom: Rule<'a, TypeExpr>,
}

/// What may stand before a type and reach to its end.
enum Opening {
    Forall(Span, Vec<Word>, Option<TypeExpr>),
    Mu(Span, Word),
}

pub fn types<'a>(r: &'a Reader<'a>) -> Types<'a> {
    let any = recursive(|any| {
        let any = any.boxed();
        let atom = atom(r, any.clone());
        let applied = name(r)
            .then(atom.clone().repeated().collect())
            .map_with(|(name, arguments), e| {
                TypeExpr::new(r.span(e.span()), TypeForm::Named(name, arguments))
            })
            .or(atom);
        let product = applied
            .separated_by(r.just(Token::TIMES))
            .at_least(1)
            .collect()
            .map(product);
        let sum = product
            .separated_by(r.just(Token::PLUS))
            .at_least(1)
            .collect();
        let sum = sum.map(|sides| fold_right(sides, sum_of)).boxed();
        let links = opening(r, any).repeated().collect::<Vec<_>>().then(sum);
        links
            .separated_by(r.just(Token::Arrow))
            .at_least(1)
            .collect()
            .map(arrows)
    })
    .boxed();
    let atom = atom(r, any.clone());
    Types {
        any: if r.language == Language::Ml {
            scheme(r, any)
        } else {
            any
        },
        atom,
    }
}

fn name<'a>(r: &'a Reader<'a>) -> impl Grammar<'a, Word> {
    let reference = r.soft_keyword("ref").map(|span| Spanned {
        item: "Ref".into(),
        span,
    });
    choice((
        reference,
        type_variable(r),
        r.only_in(&[Language::Ml]).ignore_then(ml_variable(r)),
    ))
}

/// Whether a name is one small Greek letter, with any digits and primes after it.
fn is_greek(name: &str) -> bool {
    let mut characters = name.chars();
    characters
        .next()
        .is_some_and(|first| ('α'..='ω').contains(&first))
        && characters.all(|c| c.is_ascii_digit() || c == '\'')
}

/// A capitalised name, or as in the papers a Greek letter.
pub fn type_variable<'a>(r: &'a Reader<'a>) -> impl Grammar<'a, Word> {
    r.word(Token::Upper).or(r.special_word(is_greek))
}

fn ml_variable<'a>(r: &'a Reader<'a>) -> impl Grammar<'a, Word> {
    r.word_if(Token::Lower, |word| word != "forall")
}

fn atom<'a>(r: &'a Reader<'a>, any: Rule<'a, TypeExpr>) -> Rule<'a, TypeExpr> {
    let typed = r.just(Token::Colon).ignore_then(any.clone());
    let tag = r
        .word(Token::Upper)
        .then(typed.clone().or_not())
        .map(|(tag, payload)| {
            let payload =
                payload.unwrap_or_else(|| TypeExpr::new(tag.span, TypeForm::Record(Vec::new())));
            (tag, payload)
        });
    let member = group((
        r.word(Token::Lower),
        r.within(Token::OpenParen, empty()).or_not(),
        typed.clone(),
    ))
    .map(|(label, call, ty)| {
        (
            label,
            MemberType {
                is_method: call.is_some(),
                ty,
            },
        )
    });
    let form = choice((
        name(r).map(|name| TypeForm::Named(name, Vec::new())),
        // ML has tuples alone, and braces after the head of a class.
        r.only_in(&[Language::Core, Language::ByValue, Language::ByName])
            .ignore_then(r.within(Token::OpenBrace, r.commas(r.label().then(typed))))
            .map(TypeForm::Record),
        r.within(
            Token::LESS,
            tag.separated_by(r.just(Token::Bar))
                .allow_leading()
                .collect(),
        )
        .map(TypeForm::Variant),
        r.only_in(&[Language::Objects])
            .ignore_then(r.within(Token::OpenBracket, r.commas(member)))
            .map(TypeForm::Object),
    ));
    let parenthesised = r
        .within(Token::OpenParen, any.or_not())
        .map_with(|inner, e| {
            inner.unwrap_or_else(|| TypeExpr::new(r.span(e.span()), TypeForm::Record(Vec::new())))
        });
    r.tree(form).or(parenthesised).boxed()
}

fn opening<'a>(r: &'a Reader<'a>, any: Rule<'a, TypeExpr>) -> Rule<'a, Opening> {
    let variables = type_variable(r).repeated().at_least(1).collect();
    let forall = group((
        r.soft_keyword("forall"),
        variables,
        r.subtype_sign().ignore_then(any).or_not(),
    ))
    .map(|(start, names, bound)| Opening::Forall(start, names, bound));
    let mu = r
        .soft_keyword("mu")
        .then(type_variable(r))
        .map(|(start, name)| Opening::Mu(start, name));
    // `μα` is one word, as any run of letters is.
    let joined = r
        .special_word(|word| word.strip_prefix('μ').is_some_and(is_greek))
        .map(|Spanned { item, span }| {
            Opening::Mu(
                span,
                Spanned {
                    item: Name::at(item.trim_start_matches('μ'), span),
                    span,
                },
            )
        });
    choice((forall, mu, joined))
        .then_ignore(r.just(Token::Dot))
        .boxed()
}

/// ML's `forall a b. (P, Q) => R => type`.
fn scheme<'a>(r: &'a Reader<'a>, ty: Rule<'a, TypeExpr>) -> Rule<'a, TypeExpr> {
    let variables = ml_variable(r).repeated().at_least(1).collect();
    let forall = r
        .soft_keyword("forall")
        .then(variables)
        .then_ignore(r.just(Token::Dot));
    let context = choice((
        r.within(Token::OpenParen, r.commas(ty.clone()))
            .then_ignore(r.just(Token::FatArrow)),
        ty.clone()
            .map(|only| vec![only])
            .then_ignore(r.just(Token::FatArrow)),
    ));
    let qualified =
        context
            .repeated()
            .collect::<Vec<_>>()
            .then(ty)
            .map_with(|(contexts, body), e| {
                match contexts.into_iter().flatten().collect::<Vec<_>>() {
                    none if none.is_empty() => body,
                    predicates => {
                        TypeExpr::new(r.span(e.span()), TypeForm::Qualified(predicates, body))
                    }
                }
            });
    let quantify = |(start, names), body| close(Opening::Forall(start, names, None), body);
    forall.repeated().foldr(qualified, quantify).boxed()
}

fn close(opening: Opening, body: TypeExpr) -> TypeExpr {
    match opening {
        Opening::Mu(start, name) => TypeExpr::new(start.to(body.span), TypeForm::Mu { name, body }),
        Opening::Forall(start, names, mut bound) => {
            names.into_iter().rev().fold(body, |body, name| {
                TypeExpr::new(
                    start.to(body.span),
                    TypeForm::Forall {
                        name,
                        bound: bound.take(),
                        body,
                    },
                )
            })
        }
    }
}

fn arrows(links: Vec<(Vec<Opening>, TypeExpr)>) -> TypeExpr {
    let join = |result: Option<TypeExpr>, (openings, ty): (Vec<Opening>, TypeExpr)| {
        let body = match result {
            Some(result) => TypeExpr::new(ty.span.to(result.span), TypeForm::Arrow(ty, result)),
            None => ty,
        };
        Some(
            openings
                .into_iter()
                .rev()
                .fold(body, |body, opening| close(opening, body)),
        )
    };
    links
        .into_iter()
        .rev()
        .fold(None, join)
        .expect("the grammar asks for at least one")
}

fn fold_right(sides: Vec<TypeExpr>, join: fn(TypeExpr, TypeExpr) -> TypeExpr) -> TypeExpr {
    sides
        .into_iter()
        .rev()
        .reduce(|right, left| join(left, right))
        .expect("the grammar asks for at least one")
}

fn sum_of(left: TypeExpr, right: TypeExpr) -> TypeExpr {
    let tagged = |tag: &str, side: TypeExpr| {
        (
            Spanned {
                item: tag.into(),
                span: side.span,
            },
            side,
        )
    };
    TypeExpr::new(
        left.span.to(right.span),
        TypeForm::Variant(vec![tagged("Inl", left), tagged("Inr", right)]),
    )
}

fn product(mut factors: Vec<TypeExpr>) -> TypeExpr {
    match &factors[..] {
        [first, .., last] => TypeExpr::new(
            first.span.to(last.span),
            TypeForm::Record(numbered(factors)),
        ),
        _ => factors.remove(0),
    }
}

/// Labels the parts of a tuple from 1.
pub fn numbered<Form>(parts: Vec<Tree<Form>>) -> Vec<(Word, Tree<Form>)> {
    let label = |position: usize, span| Spanned {
        item: position.to_string().into(),
        span,
    };
    parts
        .into_iter()
        .zip(1..)
        .map(|(part, position)| (label(position, part.span), part))
        .collect()
}
