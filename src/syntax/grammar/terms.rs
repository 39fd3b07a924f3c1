//! The grammar of terms, loosest first.

use chumsky::pratt::{infix, left};
use chumsky::prelude::*;

use super::bindings::{Unpacking, bind, binding, lambda_parameters, type_parameter, unpacking};
use super::effects::handler;
use super::nesting::recursive;
use super::parts::{Reader, Rule};
use super::patterns::{Patterns, patterns};
use super::types::{Types, numbered};
use crate::calculus::Operator;
use crate::support::{Span, Spanned};
use crate::syntax::{
    Binding, CaseArm, Expr, Form, Language, Lexeme, Member, Parameter, Token, TypeExpr, Word,
    begins_with_joiner,
};

/// A form that reaches as far right as it can, without its last part.
enum Opening {
    Lambda(Vec<Parameter>),
    Bind(Word, Expr),
    Let(Box<Binding>),
    Unpack(Unpacking),
    Try(Expr, Word),
}

type Link = (Vec<Spanned<Opening>>, Expr);

pub fn term<'a>(r: &'a Reader<'a>, types: &Types<'a>) -> Rule<'a, Expr> {
    let patterns = &patterns(r);
    recursive(|term| {
        let term = term.boxed();
        let link = opening(r, types, patterns, term.clone())
            .repeated()
            .collect()
            .then(statement(r, types, patterns, term))
            .boxed();
        link.clone()
            .then(r.just(Token::Semicolon).then(link).repeated().collect())
            .map(sequence)
    })
    .boxed()
}

fn sequence((first, mut others): (Link, Vec<(Span, Link)>)) -> Expr {
    let mut rest: Option<(Span, Expr)> = None;
    let finish = |(openings, statement): Link, rest: Option<(Span, Expr)>| {
        let body = match rest {
            Some((span, rest)) => {
                let name = Spanned {
                    item: "_".into(),
                    span,
                };
                Expr::new(
                    statement.span.to(rest.span),
                    Form::Bind {
                        name,
                        first: statement,
                        rest,
                    },
                )
            }
            None => statement,
        };
        openings.into_iter().rev().fold(body, close)
    };
    while let Some((semicolon, link)) = others.pop() {
        rest = Some((semicolon, finish(link, rest)));
    }
    finish(first, rest)
}

fn close(body: Expr, opening: Spanned<Opening>) -> Expr {
    let span = opening.span.to(body.span);
    let form = match opening.item {
        Opening::Lambda(parameters) => Form::Lambda(parameters, body),
        Opening::Bind(name, first) => Form::Bind {
            name,
            first,
            rest: body,
        },
        Opening::Let(binding) => Form::Let(binding, body),
        Opening::Unpack(Unpacking {
            pattern,
            value,
            is_monadic,
        }) => Form::Unpack {
            pattern,
            value,
            body,
            is_monadic,
        },
        Opening::Try(tried, name) => Form::Try {
            body: tried,
            name,
            handler: body,
        },
    };
    Expr::new(span, form)
}

fn opening<'a>(
    r: &'a Reader<'a>,
    types: &Types<'a>,
    patterns: &Patterns<'a>,
    term: Rule<'a, Expr>,
) -> Rule<'a, Spanned<Opening>> {
    let parameters = lambda_parameters(r, types, patterns);
    let type_parameters = type_parameter(r, types).repeated().at_least(1).collect();
    let after_let = choice((
        bind(r, types, term.clone()).map(|(name, first)| Opening::Bind(name, first)),
        binding(r, types, patterns, term.clone()).map(|binding| Opening::Let(Box::new(binding))),
        unpacking(r, types, patterns, term.clone()).map(Opening::Unpack),
    ));
    let caught = r
        .word(Token::Lower)
        .delimited_by(r.just(Token::Catch), r.just(Token::FatArrow));
    choice((
        parameters
            .delimited_by(r.just(Token::Lambda), r.just(Token::Dot))
            .map(Opening::Lambda),
        type_parameters
            .delimited_by(r.just(Token::TypeLambda), r.just(Token::Dot))
            .map(Opening::Lambda),
        after_let.delimited_by(r.just(Token::Let), r.just(Token::In)),
        r.ahead(|next| !r.begins_handler(next))
            .ignore_then(r.just(Token::Try))
            .ignore_then(term)
            .then(caught)
            .map(|(tried, name)| Opening::Try(tried, name)),
    ))
    .map_with(|item, e| Spanned {
        item,
        span: r.span(e.span()),
    })
    .boxed()
}

/// What may stand left of a `;`.
fn statement<'a>(
    r: &'a Reader<'a>,
    types: &Types<'a>,
    patterns: &Patterns<'a>,
    term: Rule<'a, Expr>,
) -> Rule<'a, Expr> {
    recursive(|statement| {
        let opens = r
            .either(Token::Lambda, Token::TypeLambda)
            .or(r.either(Token::Let, Token::Try));
        let opens = r
            .ahead(|next| !r.begins_handler(next))
            .ignore_then(opens)
            .rewind();
        let last_part = opens.ignore_then(term.clone()).or(statement).boxed();
        let conditional = group((
            term.clone()
                .delimited_by(r.just(Token::If), r.just(Token::Then)),
            term.clone().then_ignore(r.just(Token::Else)),
            last_part.clone(),
        ));
        let subject = term
            .clone()
            .delimited_by(r.just(Token::Case), r.just(Token::Of));
        let arm = patterns
            .any
            .clone()
            .then_ignore(r.just(Token::FatArrow))
            .then(term.clone());
        let arms = arm
            .map(|(pattern, body)| CaseArm { pattern, body })
            .separated_by(r.just(Token::Bar))
            .allow_leading()
            .at_least(1)
            .collect();
        let branching = choice((
            conditional.map(|(test, yes, no)| Form::If(test, yes, no)),
            subject
                .then(arms)
                .map(|(subject, arms)| Form::Case(subject, arms)),
        ));
        let ascribed = handler(r, types, patterns, term.clone())
            .or(operations(r, application(r, types, term)));
        let ascription = ascribed.foldl(
            r.just(Token::As).ignore_then(types.any.clone()).repeated(),
            |inner, ty| Expr::new(inner.span.to(ty.span), Form::Ascribe(inner, ty)),
        );
        let assigned = group((
            r.only_in(&[Language::Objects]),
            r.just(Token::Assign),
            last_part,
        ))
        .or_not();
        let assignment = ascription
            .then(assigned)
            .map(|(target, assigned)| match assigned {
                Some((_, _, value)) => {
                    Expr::new(target.span.to(value.span), Form::Assign(target, value))
                }
                None => target,
            });
        r.tree(branching).or(assignment)
    })
    .boxed()
}

fn operations<'a>(r: &'a Reader<'a>, operand: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let sign = |sample: Operator| {
        r.select(Token::Operator(sample), move |lexeme| {
            let operator = match lexeme.token {
                Token::Operator(operator) => operator,
                Token::Below => Operator::AtMost,
                _ => return None,
            };
            (operator.precedence() == sample.precedence()).then_some(operator)
        })
    };
    let level = |sample: Operator| {
        infix(
            left(sample.precedence().into()),
            sign(sample),
            |l, operator, r, _: &mut _| operate(l, operator, r),
        )
    };
    let arithmetic = operand
        .pratt((level(Operator::Add), level(Operator::Multiply)))
        .boxed();
    let listed = arithmetic
        .separated_by(r.just(Token::Cons))
        .at_least(1)
        .collect()
        .map(conses)
        .boxed();
    let compared = sign(Operator::Equal)
        .then(listed.clone())
        .repeated()
        .at_most(1);
    let comparison = listed.foldl(compared, |left, (operator, right)| {
        operate(left, operator, right)
    });
    comparison
        .pratt((level(Operator::Or), level(Operator::And)))
        .boxed()
}

fn conses(parts: Vec<Expr>) -> Expr {
    let cons = |tail: Expr, head: Expr| Expr::new(head.span.to(tail.span), Form::Cons(head, tail));
    parts
        .into_iter()
        .rev()
        .reduce(cons)
        .expect("the grammar asks for at least one")
}

fn operate(left: Expr, operator: Operator, right: Expr) -> Expr {
    Expr::new(
        left.span.to(right.span),
        Form::Operate(operator, left, right),
    )
}

enum Argument {
    Term(Expr),
    Type(TypeExpr),
}

fn application<'a>(r: &'a Reader<'a>, types: &Types<'a>, term: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let projected = atom(r, types, term)
        .foldl(
            r.just(Token::Dot).ignore_then(r.label()).repeated(),
            |record, label| Expr::new(record.span.to(label.span), Form::Project(record, label)),
        )
        .boxed();
    let tagged = r
        .word(Token::Upper)
        .then(projected.clone())
        .map(|(tag, payload)| Form::Tag(tag.item, Some(payload)));
    let negative = r
        .just(Token::MINUS)
        .ignore_then(r.number(true))
        .map(Form::Literal);
    let argument = choice((
        projected.clone().map(Argument::Term),
        r.just(Token::At)
            .ignore_then(types.atom.clone())
            .map(Argument::Type),
    ));
    let applied =
        r.tree(tagged)
            .or(projected)
            .foldl_with(argument.repeated(), |function, argument, e| {
                let form = match argument {
                    Argument::Term(argument) => Form::Apply(function, argument),
                    Argument::Type(argument) => Form::TypeApply(function, argument),
                };
                Expr::new(r.span(e.span()), form)
            });
    applied.or(r.tree(negative)).boxed()
}

fn atom<'a>(r: &'a Reader<'a>, types: &Types<'a>, term: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let single = r.select(Token::Text, |lexeme| {
        Some(match lexeme.token {
            Token::Lower => Form::Name(r.name(lexeme)),
            Token::Upper => Form::Tag(r.name(lexeme), None),
            Token::Hole => Form::Hole,
            Token::Location => {
                Form::Location(r.raw.word(lexeme)[1..].parse().unwrap_or(usize::MAX))
            }
            _ => Form::Literal(r.literal(lexeme)?),
        })
    });
    let single = r
        .ahead(|next| !begins_with_joiner(&r.raw.text, next))
        .ignore_then(single);
    let begins_notation = |next: &[Lexeme]| matches!(next, [name, dot, open, ..] if (name.token, dot.token, open.token) == (Token::Upper, Token::Dot, Token::OpenParen));
    let in_monad = group((
        r.ahead(begins_notation),
        r.word(Token::Upper),
        r.just(Token::Dot),
        r.within(Token::OpenParen, term.clone()),
    ))
    .map(|((), monad, _, inner)| Form::InMonad(monad, inner));
    let single = in_monad.or(r
        .ahead(move |next| !begins_notation(next))
        .ignore_then(single));
    let field = r
        .label()
        .then_ignore(r.just(Token::Equals))
        .then(term.clone());
    let elements = term
        .clone()
        .separated_by(r.just(Token::Comma))
        .collect::<Vec<_>>();
    let square =
        elements
            .clone()
            .then(r.just(Token::Comma).or_not())
            .map(|(mut elements, comma)| match (elements.len(), comma) {
                (1, None) => Form::Return(elements.remove(0)),
                _ => Form::List(elements),
            });
    let square = if r.language == Language::Objects {
        object(r, types, term)
    } else {
        square.boxed()
    };
    let round = r
        .within(Token::OpenParen, elements)
        .map_with(|mut elements, e| match elements.len() {
            1 => elements.remove(0).spanning(r.span(e.span())),
            _ => Expr::new(r.span(e.span()), Form::Record(numbered(elements))),
        });
    let form = choice((
        single,
        r.number(false).map(Form::Literal),
        r.within(Token::OpenBracket, square),
        r.within(Token::OpenBrace, r.commas(field))
            .map(Form::Record),
    ));
    choice((
        r.tree(form),
        round,
        r.tree(r.skip_brackets().map(|()| Form::Skipped)),
    ))
    .boxed()
}

/// The inside of `[f = t, m = sigma(s: A) u]`.
fn object<'a>(r: &'a Reader<'a>, types: &Types<'a>, term: Rule<'a, Expr>) -> Rule<'a, Form> {
    let this = r
        .word(Token::Lower)
        .then_ignore(r.just(Token::Colon))
        .then(types.any.clone());
    let method = group((
        r.soft_keyword("sigma"),
        r.within(Token::OpenParen, this),
        r.just(Token::Dot).or_not(),
        term.clone(),
    ))
    .map(|(_, (this, this_type), _, body)| Member::Method {
        this,
        this_type,
        body,
    });
    let field = r
        .soft_keyword("sigma")
        .not()
        .ignore_then(term)
        .map(Member::Field);
    r.commas(
        r.word(Token::Lower)
            .then_ignore(r.just(Token::Equals))
            .then(method.or(field)),
    )
    .map(Form::Object)
    .boxed()
}
