//! The grammar of what follows `let`, `def` and `\`: names, parameters and patterns with their types.

use chumsky::prelude::*;

use super::parts::{Grammar, Reader, Rule};
use super::patterns::{Patterns, tuple};
use super::types::{Types, type_variable};
use crate::calculus::Pattern;
use crate::support::Spanned;
use crate::syntax::{Binding, Expr, Form, Parameter, Token, TypeExpr, TypeForm, Word};

fn annotation<'a>(r: &'a Reader<'a>, types: &Types<'a>) -> impl Grammar<'a, TypeExpr> + use<'a> {
    r.just(Token::Colon).ignore_then(types.any.clone())
}

fn bind_arrow<'a>(r: &'a Reader<'a>) -> impl Grammar<'a, ()> {
    r.either(Token::AT_MOST, Token::BindArrow)
        .or(r.either(Token::AT_MOST, Token::Below))
        .ignored()
}

/// The annotation of a `let` says that its term is an `A`, or for `<=` a `T A`.
fn ascribed(term: Expr, annotation: Option<TypeExpr>, is_monadic: bool) -> Expr {
    let Some(mut ty) = annotation else {
        return term;
    };
    if is_monadic {
        let monad = Spanned {
            item: "T".into(),
            span: ty.span,
        };
        ty = TypeExpr::new(ty.span, TypeForm::Named(monad, vec![ty]));
    }
    Expr::new(term.span, Form::Ascribe(term, ty))
}

/// `x <= t` or `x : A <= t`.
pub fn bind<'a>(
    r: &'a Reader<'a>,
    types: &Types<'a>,
    term: Rule<'a, Expr>,
) -> impl Grammar<'a, (Word, Expr)> + use<'a> {
    group((
        r.word(Token::Lower),
        annotation(r, types).or_not(),
        bind_arrow(r),
        term,
    ))
    .map(|(name, annotation, (), first)| (name, ascribed(first, annotation, true)))
}

/// `p = t` or `p <= t`, where `p` is more than a name.
pub struct Unpacking {
    pub pattern: Pattern,
    pub value: Expr,
    pub is_monadic: bool,
}

pub fn unpacking<'a>(
    r: &'a Reader<'a>,
    types: &Types<'a>,
    patterns: &Patterns<'a>,
    term: Rule<'a, Expr>,
) -> Rule<'a, Unpacking> {
    let pattern = r.ahead(|next| !matches!(next, [first, second, ..] if first.token == Token::Lower && second.token != Token::Cons));
    let sign = r.just(Token::Equals).to(false).or(bind_arrow(r).to(true));
    group((
        pattern.ignore_then(patterns.any.clone()),
        annotation(r, types).or_not(),
        sign,
        term,
    ))
    .map(|(pattern, annotation, is_monadic, value)| Unpacking {
        pattern,
        value: ascribed(value, annotation, is_monadic),
        is_monadic,
    })
    .boxed()
}

/// `f (x: A) : B = t`, or with `rec` several of them, joined by `and`.
pub fn binding<'a>(
    r: &'a Reader<'a>,
    types: &Types<'a>,
    patterns: &Patterns<'a>,
    term: Rule<'a, Expr>,
) -> Rule<'a, Binding> {
    let parameters = parameter(r, types, patterns).repeated().collect();
    let single = group((
        r.word(Token::Lower),
        parameters,
        annotation(r, types).or_not(),
        r.just(Token::Equals),
        term,
    ))
    .map(|(name, parameters, result, _, value)| Binding {
        name,
        recursive: false,
        parameters,
        result,
        value,
        others: Vec::new(),
    })
    .boxed();
    let function = single.clone().map(|function| Binding {
        recursive: true,
        ..function
    });
    let others = r
        .soft_keyword("and")
        .ignore_then(function.clone())
        .repeated()
        .collect();
    let group = r.just(Token::Rec).ignore_then(function).then(others);
    group
        .map(|(first, others)| Binding { others, ..first })
        .or(single)
        .boxed()
}

fn term_parameter(pattern: Pattern, annotation: Option<TypeExpr>) -> Parameter {
    match pattern.as_variable() {
        Some(name) => Parameter::Term {
            name: Spanned {
                item: name.clone(),
                span: name.span(),
            },
            annotation,
        },
        None => Parameter::Pattern {
            pattern,
            annotation,
        },
    }
}

/// `x`, `(p: A)`, `(p, q)`, `{x, y}`, `@X` or `@(X <: A)`.
fn parameter<'a>(
    r: &'a Reader<'a>,
    types: &Types<'a>,
    patterns: &Patterns<'a>,
) -> Rule<'a, Parameter> {
    let others = r
        .just(Token::Comma)
        .ignore_then(r.commas(patterns.any.clone()));
    let rest = annotation(r, types)
        .map(|ty| (Vec::new(), Some(ty)))
        .or(others
            .or_not()
            .map(|others| (others.unwrap_or_default(), None)));
    let round = r
        .within(Token::OpenParen, patterns.any.clone().then(rest).or_not())
        .map_with(|inside, e| {
            let (parts, annotation) = match inside {
                Some((first, (others, annotation))) => ([vec![first], others].concat(), annotation),
                None => (Vec::new(), None),
            };
            term_parameter(tuple(parts, r.span(e.span())), annotation)
        });
    let plain = r
        .either(Token::Lower, Token::OpenBrace)
        .rewind()
        .ignore_then(patterns.atom.clone());
    let unbounded = type_variable(r).map(|name| Parameter::Type { name, bound: None });
    let of_types = r
        .just(Token::At)
        .ignore_then(unbounded.or(r.within(Token::OpenParen, type_parameter(r, types))));
    choice((
        round,
        plain.map(|pattern| term_parameter(pattern, None)),
        of_types,
    ))
    .boxed()
}

/// Between the `\` and the dot. A single parameter needs no parentheses around its type.
pub fn lambda_parameters<'a>(
    r: &'a Reader<'a>,
    types: &Types<'a>,
    patterns: &Patterns<'a>,
) -> Rule<'a, Vec<Parameter>> {
    let parameter = parameter(r, types, patterns);
    let is_unannotated = |parameter: &Parameter| {
        matches!(
            parameter,
            Parameter::Term {
                annotation: None,
                ..
            } | Parameter::Pattern {
                annotation: None,
                ..
            }
        )
    };
    let single = parameter
        .clone()
        .filter(is_unannotated)
        .then(annotation(r, types))
        .map(|(mut parameter, ty)| {
            if let Parameter::Term { annotation, .. } | Parameter::Pattern { annotation, .. } =
                &mut parameter
            {
                *annotation = Some(ty);
            }
            vec![parameter]
        });
    single
        .or(parameter.repeated().at_least(1).collect())
        .boxed()
}

pub fn type_parameter<'a>(
    r: &'a Reader<'a>,
    types: &Types<'a>,
) -> impl Grammar<'a, Parameter> + use<'a> {
    let bound = r.subtype_sign().ignore_then(types.any.clone()).or_not();
    let bare = type_variable(r)
        .then(bound)
        .map(|(name, bound)| Parameter::Type { name, bound });
    bare.clone().or(r.within(Token::OpenParen, bare))
}
