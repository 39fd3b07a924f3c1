//! The grammar of terms, loosest first.

use chumsky::pratt::{infix, left};
use chumsky::prelude::*;

use super::parts::{Grammar, Reader, Rule};
use super::types::{Types, numbered};
use crate::calculus::{Integer, Literal, Operator};
use crate::support::{Span, Spanned};
use crate::syntax::lexer::unescape;
use crate::syntax::{Binding, CaseArm, Expr, Form, Language, Member, Parameter, Pattern, PatternForm};
use crate::syntax::{Token, TypeExpr, Word};

/// A form that reaches as far right as it can, without its last part.
enum Opening {
    Lambda(Vec<Parameter>),
    Bind(Word, Expr),
    Let(Box<Binding>),
    Unpack(Pattern, Expr, bool),
    Try(Expr, Word),
}

type Link = (Vec<Spanned<Opening>>, Expr);

pub fn term<'a>(r: &'a Reader<'a>, types: &Types<'a>) -> Rule<'a, Expr> {
    recursive(|term| {
        let term = term.boxed();
        let link =
            opening(r, types, term.clone()).repeated().collect().then(statement(r, types, term)).boxed();
        link.clone().then(r.just(Token::Semicolon).then(link).repeated().collect()).map(sequence)
    })
    .boxed()
}

fn sequence((first, mut others): (Link, Vec<(Span, Link)>)) -> Expr {
    let mut rest: Option<(Span, Expr)> = None;
    let finish = |(openings, statement): Link, rest: Option<(Span, Expr)>| {
        let body = match rest {
            Some((span, rest)) => {
                let name = Spanned { item: "_".into(), span };
                Expr::new(statement.span.to(rest.span), Form::Bind { name, first: statement, rest })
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
        Opening::Bind(name, first) => Form::Bind { name, first, rest: body },
        Opening::Let(binding) => Form::Let(binding, body),
        Opening::Unpack(pattern, value, is_monadic) => Form::Unpack { pattern, value, body, is_monadic },
        Opening::Try(tried, name) => Form::Try { body: tried, name, handler: body },
    };
    Expr::new(span, form)
}

fn opening<'a>(r: &'a Reader<'a>, types: &Types<'a>, term: Rule<'a, Expr>) -> Rule<'a, Spanned<Opening>> {
    let annotated = r.word(Token::Lower).then(r.just(Token::Colon).ignore_then(types.any.clone()));
    let parameters = choice((
        annotated.map(|(name, ty)| vec![Parameter::Term { name, annotation: Some(ty) }]),
        parameter(r, types).repeated().at_least(1).collect(),
    ));
    let type_parameters = type_parameter(r, types).repeated().at_least(1).collect();
    let after_let = choice((
        bind_head(r, types).then(term.clone()).map(|(head, first)| {
            let (name, first) = head.bind(first);
            Opening::Bind(name, first)
        }),
        binding(r, types, term.clone()).map(|binding| Opening::Let(Box::new(binding))),
        tuple_pattern(r)
            .then(r.just(Token::Equals).to(false).or(r.either(Token::AT_MOST, Token::BindArrow).to(true)))
            .then(term.clone())
            .map(|((pattern, is_monadic), value)| Opening::Unpack(pattern, value, is_monadic)),
    ));
    let caught = r.word(Token::Lower).delimited_by(r.just(Token::Catch), r.just(Token::FatArrow));
    choice((
        parameters.delimited_by(r.just(Token::Lambda), r.just(Token::Dot)).map(Opening::Lambda),
        type_parameters.delimited_by(r.just(Token::TypeLambda), r.just(Token::Dot)).map(Opening::Lambda),
        after_let.delimited_by(r.just(Token::Let), r.just(Token::In)),
        r.just(Token::Try).ignore_then(term).then(caught).map(|(tried, name)| Opening::Try(tried, name)),
    ))
    .map_with(|item, e| Spanned { item, span: r.span(e.span()) })
    .boxed()
}

/// `x <=` or `x : A <=`.
pub struct BindHead(Word, Option<TypeExpr>);

impl BindHead {
    /// The annotation says that the bound computation is a `T A`.
    pub fn bind(self, first: Expr) -> (Word, Expr) {
        let Some(ty) = self.1 else { return (self.0, first) };
        let monad = Spanned { item: "T".into(), span: ty.span };
        let ty = TypeExpr::new(ty.span, crate::syntax::TypeForm::Named(monad, vec![ty]));
        (self.0, Expr::new(first.span, Form::Ascribe(first, ty)))
    }
}

pub fn bind_head<'a>(r: &'a Reader<'a>, types: &Types<'a>) -> impl Grammar<'a, BindHead> + use<'a> {
    let arrow = r.either(Token::AT_MOST, Token::BindArrow).or(r.either(Token::AT_MOST, Token::Below));
    let annotation = r.just(Token::Colon).ignore_then(types.any.clone()).or_not();
    r.word(Token::Lower).then(annotation).then_ignore(arrow).map(|(name, ty)| BindHead(name, ty))
}

pub fn binding<'a>(r: &'a Reader<'a>, types: &Types<'a>, term: Rule<'a, Expr>) -> Rule<'a, Binding> {
    let parameters = parameter(r, types).repeated().collect();
    let result = r.just(Token::Colon).ignore_then(types.any.clone()).or_not();
    group((
        r.just(Token::Rec).or_not(),
        r.word(Token::Lower),
        parameters,
        result,
        r.just(Token::Equals),
        term,
    ))
    .map(|(rec, name, parameters, result, _, value)| Binding {
        name,
        recursive: rec.is_some(),
        parameters,
        result,
        value,
    })
    .boxed()
}

fn parameter<'a>(r: &'a Reader<'a>, types: &Types<'a>) -> Rule<'a, Parameter> {
    let annotated = r.word(Token::Lower).then(r.just(Token::Colon).ignore_then(types.any.clone()));
    let unbounded = r.word(Token::Upper).map(|name| Parameter::Type { name, bound: None });
    choice((
        r.within(Token::OpenParen, annotated)
            .map(|(name, ty)| Parameter::Term { name, annotation: Some(ty) }),
        r.word(Token::Lower).map(|name| Parameter::Term { name, annotation: None }),
        r.just(Token::At).ignore_then(unbounded.or(r.within(Token::OpenParen, type_parameter(r, types)))),
        tuple_pattern(r).map(Parameter::Tuple),
    ))
    .boxed()
}

pub fn type_parameter<'a>(r: &'a Reader<'a>, types: &Types<'a>) -> impl Grammar<'a, Parameter> + use<'a> {
    let bound = r.subtype_sign().ignore_then(types.any.clone()).or_not();
    let bare = r.word(Token::Upper).then(bound).map(|(name, bound)| Parameter::Type { name, bound });
    bare.clone().or(r.within(Token::OpenParen, bare))
}

fn tuple_pattern<'a>(r: &'a Reader<'a>) -> Rule<'a, Pattern> {
    let tuple = recursive(|tuple| {
        let name = r.word(Token::Lower).map(|name| Pattern::new(name.span, PatternForm::Name(name.item)));
        r.within(Token::OpenParen, r.commas(name.or(tuple))).map_with(
            |mut parts: Vec<Pattern>, e| match parts.len() {
                1 => parts.remove(0),
                _ => Pattern::new(r.span(e.span()), PatternForm::Tuple(parts)),
            },
        )
    });
    r.only_in(&[Language::Ml]).ignore_then(tuple).boxed()
}

/// What may stand left of a `;`.
fn statement<'a>(r: &'a Reader<'a>, types: &Types<'a>, term: Rule<'a, Expr>) -> Rule<'a, Expr> {
    recursive(|statement| {
        let opens = r.either(Token::Lambda, Token::TypeLambda).or(r.either(Token::Let, Token::Try)).rewind();
        let last_part = opens.ignore_then(term.clone()).or(statement).boxed();
        let conditional = group((
            term.clone().delimited_by(r.just(Token::If), r.just(Token::Then)),
            term.clone().then_ignore(r.just(Token::Else)),
            last_part.clone(),
        ));
        let subject = term.clone().delimited_by(r.just(Token::Case), r.just(Token::Of));
        let arms =
            arm(r, term.clone()).separated_by(r.just(Token::Bar)).allow_leading().at_least(1).collect();
        let branching = choice((
            conditional.map(|(test, yes, no)| Form::If(test, yes, no)),
            subject.then(arms).map(|(subject, arms)| Form::Case(subject, arms)),
        ));
        let ascription = operations(r, application(r, types, term))
            .foldl(r.just(Token::As).ignore_then(types.any.clone()).repeated(), |inner, ty| {
                Expr::new(inner.span.to(ty.span), Form::Ascribe(inner, ty))
            });
        let assigned = group((r.only_in(&[Language::Objects]), r.just(Token::Assign), last_part)).or_not();
        let assignment = ascription.then(assigned).map(|(target, assigned)| match assigned {
            Some((_, _, value)) => Expr::new(target.span.to(value.span), Form::Assign(target, value)),
            None => target,
        });
        r.tree(branching).or(assignment)
    })
    .boxed()
}

fn arm<'a>(r: &'a Reader<'a>, term: Rule<'a, Expr>) -> impl Grammar<'a, CaseArm> {
    let tagged = r.word(Token::Upper).map(Some).then(r.word(Token::Lower).or_not());
    let pattern = tagged.or(r.soft_keyword("_").to((None, None))).map_with(|p, e| (p, r.span(e.span())));
    pattern.then_ignore(r.just(Token::FatArrow)).then(term).map(|(((tag, name), span), body)| CaseArm {
        tag,
        name: name.map_or_else(|| "_".into(), |name| name.item),
        body,
        span,
    })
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
        infix(left(sample.precedence().into()), sign(sample), |l, operator, r, _: &mut _| {
            operate(l, operator, r)
        })
    };
    let arithmetic = operand.pratt((level(Operator::Add), level(Operator::Multiply))).boxed();
    let compared = sign(Operator::Equal).then(arithmetic.clone()).repeated().at_most(1);
    let comparison = arithmetic.foldl(compared, |left, (operator, right)| operate(left, operator, right));
    comparison.pratt((level(Operator::Or), level(Operator::And))).boxed()
}

fn operate(left: Expr, operator: Operator, right: Expr) -> Expr {
    Expr::new(left.span.to(right.span), Form::Operate(operator, left, right))
}

enum Argument {
    Term(Expr),
    Type(TypeExpr),
}

fn application<'a>(r: &'a Reader<'a>, types: &Types<'a>, term: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let projected = atom(r, types, term)
        .foldl(r.just(Token::Dot).ignore_then(r.label()).repeated(), |record, label| {
            Expr::new(record.span.to(label.span), Form::Project(record, label))
        })
        .boxed();
    let tagged =
        r.word(Token::Upper).then(projected.clone()).map(|(tag, payload)| Form::Tag(tag.item, Some(payload)));
    let negative = r.just(Token::MINUS).ignore_then(number(r, true)).map(Form::Literal);
    let argument = choice((
        projected.clone().map(Argument::Term),
        r.just(Token::At).ignore_then(types.atom.clone()).map(Argument::Type),
    ));
    let applied = r.tree(tagged).or(projected).foldl_with(argument.repeated(), |function, argument, e| {
        let form = match argument {
            Argument::Term(argument) => Form::Apply(function, argument),
            Argument::Type(argument) => Form::TypeApply(function, argument),
        };
        Expr::new(r.span(e.span()), form)
    });
    applied.or(r.tree(negative)).boxed()
}

fn number<'a>(r: &'a Reader<'a>, negative: bool) -> impl Grammar<'a, Literal> {
    r.select(Token::Int, move |lexeme| match lexeme.token {
        Token::Int => {
            Integer::parse(&r.raw.word(lexeme)).map(|n| Literal::Int(if negative { n.negated() } else { n }))
        }
        Token::Float => {
            r.raw.word(lexeme).parse().ok().map(|x: f64| Literal::Float(if negative { -x } else { x }))
        }
        _ => None,
    })
}

fn atom<'a>(r: &'a Reader<'a>, types: &Types<'a>, term: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let single = r.select(Token::Text, |lexeme| {
        Some(match lexeme.token {
            Token::Lower => Form::Name(r.name(lexeme)),
            Token::Upper => Form::Tag(r.name(lexeme), None),
            Token::True | Token::False => Form::Literal(Literal::Bool(lexeme.token == Token::True)),
            Token::Location => Form::Location(r.raw.word(lexeme)[1..].parse().unwrap_or(usize::MAX)),
            Token::Text => {
                let (inside, _) = r.raw.text[lexeme.bytes()][1..].rsplit_once('"')?;
                Form::Literal(Literal::text(unescape(inside)?))
            }
            _ => return None,
        })
    });
    let field = r.label().then_ignore(r.just(Token::Equals)).then(term.clone());
    let elements = term.clone().separated_by(r.just(Token::Comma)).collect::<Vec<_>>();
    let square = elements.clone().then(r.just(Token::Comma).or_not()).map(|(mut elements, comma)| {
        match (elements.len(), comma) {
            (1, None) => Form::Return(elements.remove(0)),
            _ => Form::List(elements),
        }
    });
    let square = if r.language == Language::Objects { object(r, types, term) } else { square.boxed() };
    let round = r.within(Token::OpenParen, elements).map_with(|mut elements, e| match elements.len() {
        1 => elements.remove(0).spanning(r.span(e.span())),
        _ => Expr::new(r.span(e.span()), Form::Record(numbered(elements))),
    });
    let form = choice((
        single,
        number(r, false).map(Form::Literal),
        r.within(Token::OpenBracket, square),
        r.within(Token::OpenBrace, r.commas(field)).map(Form::Record),
    ));
    choice((r.tree(form), round, r.tree(r.skip_brackets().map(|()| Form::Skipped)))).boxed()
}

/// The inside of `[f = t, m = sigma(s: A) u]`.
fn object<'a>(r: &'a Reader<'a>, types: &Types<'a>, term: Rule<'a, Expr>) -> Rule<'a, Form> {
    let this = r.word(Token::Lower).then_ignore(r.just(Token::Colon)).then(types.any.clone());
    let method = group((
        r.soft_keyword("sigma"),
        r.within(Token::OpenParen, this),
        r.just(Token::Dot).or_not(),
        term.clone(),
    ))
    .map(|(_, (this, this_type), _, body)| Member::Method { this, this_type, body });
    let field = r.soft_keyword("sigma").not().ignore_then(term).map(Member::Field);
    r.commas(r.word(Token::Lower).then_ignore(r.just(Token::Equals)).then(method.or(field)))
        .map(Form::Object)
        .boxed()
}
