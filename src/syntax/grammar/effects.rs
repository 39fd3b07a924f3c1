//! The grammar of handlers, and of the declarations of effects and monads.

use chumsky::prelude::*;

use super::bindings::binding;
use super::parts::{Reader, Rule};
use super::patterns::{Patterns, patterns};
use super::types::{Types, type_variable};
use crate::syntax::{Entry, Expr, Form, HandlerClause, MonadDeclaration, Token};

/// `try t catch {...}`
pub fn handler<'a>(
    r: &'a Reader<'a>,
    types: &Types<'a>,
    patterns: &Patterns<'a>,
    term: Rule<'a, Expr>,
) -> Rule<'a, Expr> {
    let for_result = r
        .within(Token::OpenBracket, patterns.any.clone())
        .map(|pattern| (None, Vec::new(), vec![pattern]));
    let for_operation = group((
        r.word(Token::Lower).map(Some),
        r.just(Token::At)
            .ignore_then(type_variable(r))
            .repeated()
            .collect(),
        patterns.atom.clone().repeated().collect(),
    ));
    let clause = group((
        for_result.or(for_operation),
        r.just(Token::FatArrow),
        term.clone(),
    ))
    .map(
        |((operation, type_names, parameters), _, body)| HandlerClause {
            operation,
            type_names,
            parameters,
            body,
        },
    );
    let form = group((
        r.ahead(|next| r.begins_handler(next)),
        term.delimited_by(r.just(Token::Try), r.just(Token::Catch)),
        r.just(Token::At).ignore_then(types.atom.clone()).or_not(),
        r.within(Token::OpenBrace, r.commas(clause)),
    ));
    r.tree(form.map(|((), body, result, clauses)| Form::Handle {
        body,
        result,
        clauses,
    }))
    .boxed()
}

/// `effect Name { op : A -> T R, ... }`
pub fn effect<'a>(r: &'a Reader<'a>, types: &Types<'a>) -> Rule<'a, Entry> {
    let operation = r
        .word(Token::Lower)
        .then_ignore(r.just(Token::Colon))
        .then(types.any.clone());
    group((
        r.soft_keyword("effect"),
        r.word(Token::Upper),
        r.within(Token::OpenBrace, r.commas(operation)),
    ))
    .map(|(_, name, operations)| Entry::Effect { name, operations })
    .boxed()
}

/// `monad Name S A = body where { unit a = ..., bind m f = ... }`
pub fn monad<'a>(r: &'a Reader<'a>, types: &Types<'a>, term: Rule<'a, Expr>) -> Rule<'a, Entry> {
    group((
        r.soft_keyword("monad").ignore_then(r.word(Token::Upper)),
        type_variable(r).repeated().at_least(1).collect(),
        types
            .any
            .clone()
            .delimited_by(r.just(Token::Equals), r.soft_keyword("where")),
        r.within(
            Token::OpenBrace,
            r.commas(binding(r, types, &patterns(r), term)),
        ),
    ))
    .map(|(name, parameters, body, definitions)| {
        Entry::Monad(Box::new(MonadDeclaration {
            name,
            parameters,
            body,
            definitions,
        }))
    })
    .boxed()
}
