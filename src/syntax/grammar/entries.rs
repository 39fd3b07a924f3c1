//! The grammar of entries and commands. The first tokens say which one to expect.

use chumsky::prelude::*;

use super::bindings::{Unpacking, bind, binding, unpacking};
use super::coercions::coercion;
use super::effects;
use super::parts::{Reader, Rule};
use super::patterns::patterns;
use super::proofs::context;
use super::terms::term;
use super::types::{Types, numbered, type_variable, types};
use crate::support::Spanned;
use crate::syntax::Equation;
use crate::syntax::Reduction;
use crate::syntax::{
    Binding, Command, Entry, Expr, Form, Language, Token, WrittenStep, find_command,
};
use crate::syntax::{CoercionQuery, CoercionVerb, Detail, Lexeme, Syntax, TermVerb, TypesVerb};

pub fn entry<'a>(r: &'a Reader<'a>) -> Rule<'a, Entry> {
    let types = types(r);
    let first = r.raw.lexemes[0];
    let is_ml = |word| r.language == Language::Ml && r.raw.word(&first) == word;
    let entry = match first.token {
        Token::Command => command(r, &types, 0).map(Entry::Command).boxed(),
        Token::Def => r
            .just(Token::Def)
            .ignore_then(binding(r, &types, &patterns(r), term(r, &types)))
            .map(Entry::Def)
            .boxed(),
        Token::Type => type_declaration(r, &types),
        Token::Const => group((
            r.just(Token::Const),
            r.word(Token::Lower),
            r.just(Token::Colon),
            types.any,
        ))
        .map(|(_, name, _, ty)| Entry::Const { name, ty })
        .boxed(),
        Token::Let if r.raw.lacks_in() => naming(r, &types),
        Token::Lower if r.raw.declares_effect() => effects::effect(r, &types),
        Token::Lower if r.raw.declares_monad() => effects::monad(r, &types, term(r, &types)),
        Token::Lower if is_ml("class") => {
            let method = r
                .word(Token::Lower)
                .then_ignore(r.just(Token::Colon))
                .then(types.any.clone());
            let head = r.soft_keyword("class").ignore_then(types.any.clone());
            head.then(r.within(Token::OpenBrace, r.commas(method)))
                .map(|(head, methods)| Entry::Class { head, methods })
                .boxed()
        }
        Token::Lower if is_ml("instance") => {
            let methods = r.within(
                Token::OpenBrace,
                r.commas(binding(r, &types, &patterns(r), term(r, &types))),
            );
            r.soft_keyword("instance")
                .ignore_then(types.any.clone())
                .then(methods)
                .map(|(head, methods)| Entry::Instance { head, methods })
                .boxed()
        }
        _ => term(r, &types).map(Entry::Term).boxed(),
    };
    entry.then_ignore(r.end()).boxed()
}

fn naming<'a>(r: &'a Reader<'a>, types: &Types<'a>) -> Rule<'a, Entry> {
    let term = term(r, types);
    let patterns = &patterns(r);
    let run =
        bind(r, types, term.clone()).map(|(name, computation)| Entry::Let { name, computation });
    // A pattern with `=` is reported as lacking its `in`.
    let unpack = unpacking(r, types, patterns, term.clone());
    let runs = r
        .only_in(&[Language::Core, Language::Ml])
        .ignore_then(unpack.clone().filter(|unpacking| unpacking.is_monadic));
    let unpack = runs.or(unpack.then_ignore(r.just(Token::In))).map(unpacked);
    // The other languages have `let x = t` as an entry too. In the core it is reported as lacking its `in`.
    let define = binding(r, types, patterns, term);
    let define = match r.language {
        Language::Core => define
            .then_ignore(r.just(Token::In))
            .map(Entry::Def)
            .boxed(),
        Language::Objects | Language::ByValue => define.map(evaluated).boxed(),
        Language::ByName | Language::Ml => define.map(Entry::Def).boxed(),
    };
    r.just(Token::Let)
        .ignore_then(choice((run, define, unpack)))
        .boxed()
}

/// `let p <= t` runs `let p <= t in [(x, y, {})]`, for the variables `x` and `y` of `p`.
fn unpacked(
    Unpacking {
        pattern,
        value,
        is_monadic,
    }: Unpacking,
) -> Entry {
    let span = pattern.span().to(value.span);
    let names: Vec<_> = pattern
        .variables()
        .filter(|name| !name.is_wildcard())
        .cloned()
        .collect();
    let variables = names
        .iter()
        .map(|name| Expr::new(name.span(), Form::Name(name.clone())));
    // The last part keeps it a tuple when there is one name.
    let parts = variables
        .chain([Expr::new(span, Form::Record(Vec::new()))])
        .collect();
    let body = Expr::new(
        span,
        Form::Return(Expr::new(span, Form::Record(numbered(parts)))),
    );
    Entry::Unpack {
        names,
        computation: Expr::new(
            span,
            Form::Unpack {
                pattern,
                value,
                body,
                is_monadic,
            },
        ),
    }
}

/// Where a `let` is strict, so is one that stands alone.
fn evaluated(binding: Binding) -> Entry {
    if binding.recursive || !binding.parameters.is_empty() {
        return Entry::Def(binding);
    }
    let Binding {
        name,
        result,
        value,
        ..
    } = binding;
    let computation = result.into_iter().fold(value, |value, ty| {
        Expr::new(value.span, Form::Ascribe(value, ty))
    });
    Entry::Let { name, computation }
}

fn type_declaration<'a>(r: &'a Reader<'a>, types: &Types<'a>) -> Rule<'a, Entry> {
    let parameter = match r.language {
        Language::Ml => r.word(Token::Lower).boxed(),
        _ => type_variable(r).boxed(),
    };
    let alias = group((
        r.word(Token::Upper),
        parameter.repeated().collect(),
        r.just(Token::Equals),
        types.any.clone(),
    ))
    .map(|(name, parameters, _, body)| Entry::Alias {
        name,
        parameters,
        body,
    });
    let parents = r
        .word(Token::Upper)
        .separated_by(r.just(Token::Comma))
        .at_least(1)
        .collect();
    let base = r
        .word(Token::Upper)
        .then(r.subtype_sign().ignore_then(parents).or_not());
    let base = base.map(|(name, parents)| Entry::Base {
        name,
        parents: parents.unwrap_or_default(),
    });
    r.just(Token::Type).ignore_then(alias.or(base)).boxed()
}

/// The command whose name is the token at `position`.
fn command<'a>(r: &'a Reader<'a>, types: &Types<'a>, position: usize) -> Rule<'a, Command> {
    let name = r
        .raw
        .lexemes
        .get(position)
        .filter(|lexeme| lexeme.token == Token::Command);
    let Some(info) = name
        .and_then(|name| find_command(&r.raw.word(name)).ok())
        .filter(|_| position <= 2)
    else {
        return r.select(Token::Colon, |_| None).boxed();
    };
    let words = r
        .text(Token::Words)
        .map(|words| Spanned::words(words.item, words.span));
    let ty = types.any.clone();
    let term = || term(r, types);
    let subtyping = |verb| {
        group((types.any.clone(), r.subtype_sign(), types.any.clone()))
            .map(move |(a, _, b)| Command::Types(verb, a, b))
            .boxed()
    };
    let arguments = match info.syntax {
        Syntax::Words(verb) => words.map(move |words| Command::Words(verb, words)).boxed(),
        Syntax::Term(TermVerb::Compile) if is_only_subtyping(r) => {
            subtyping(TypesVerb::Compile(Detail::Brief))
        }
        Syntax::Term(TermVerb::CompileFirst) if is_only_subtyping(r) => {
            subtyping(TypesVerb::Compile(Detail::Full))
        }
        Syntax::Subtyping(TypesVerb::Why) if has_token(r, &[Token::Equivalent]) => {
            group((ty.clone(), r.just(Token::Equivalent), ty))
                .map(|(a, _, b)| Command::Types(TypesVerb::Equal, a, b))
                .boxed()
        }
        Syntax::Term(verb) => term().map(move |term| Command::Term(verb, term)).boxed(),
        Syntax::Subtyping(verb) => subtyping(verb),
        Syntax::TwoTypes(verb) => group((ty.clone(), r.just(Token::Comma), ty))
            .map(move |(a, _, b)| Command::Types(verb, a, b))
            .boxed(),
        Syntax::Judgement(verb) => term()
            .then(r.just(Token::Colon).ignore_then(ty).or_not())
            .map(move |(term, ty)| Command::Judgement(verb, term, ty))
            .boxed(),
        Syntax::Conversion(detail) if is_subtyping(r) => subtyping(TypesVerb::Convert(detail)),
        Syntax::Conversion(detail) => term()
            .map(move |term| Command::Term(TermVerb::Convert(detail), term))
            .boxed(),
        Syntax::Coercion(verb) => {
            let sides = coercion(r, types).separated_by(r.just(Token::Equivalent));
            let sides = sides
                .exactly(if verb == CoercionVerb::Equal { 2 } else { 1 })
                .collect();
            let argument = match verb {
                CoercionVerb::Run => r.just(Token::Comma).ignore_then(term()).map(Some).boxed(),
                _ => empty().map(|()| None).boxed(),
            };
            group((
                sides,
                r.just(Token::Colon),
                ty.clone(),
                r.subtype_sign(),
                ty,
                argument,
            ))
            .map(move |(coercions, _, sub, _, sup, argument)| {
                Command::Coercion(
                    verb,
                    Box::new(CoercionQuery {
                        coercions,
                        sub,
                        sup,
                        argument,
                    }),
                )
            })
            .boxed()
        }
        // These get here only under `:export`, which refuses them.
        Syntax::Proof | Syntax::Answer => any().repeated().map(|()| Command::Answer).boxed(),
        Syntax::Equation(verb) => group((
            term(),
            r.just(Token::Equivalent),
            term(),
            r.just(Token::Colon).ignore_then(ty).or_not(),
        ))
        .map(move |(left, _, right, ty)| {
            Command::Equation(verb, Box::new(Equation { left, right, ty }))
        })
        .boxed(),
        Syntax::Reduction => reduction(r, types)
            .map(|(start, steps)| Command::Check(start, steps))
            .boxed(),
        Syntax::Export => words
            .then(command(r, types, position + 2))
            .map(|(path, command)| Command::Export {
                path,
                command: Box::new(command),
            })
            .boxed(),
    };
    let takes_context = !matches!(
        info.syntax,
        Syntax::Words(_) | Syntax::Proof | Syntax::Answer | Syntax::Export
    );
    if takes_context
        && r.raw
            .lexemes
            .iter()
            .any(|lexeme| lexeme.token == Token::Turnstile)
    {
        return group((r.just(Token::Command), context(r, types), arguments))
            .map(|(_, context, command)| Command::Assuming(context, Box::new(command)))
            .boxed();
    }
    r.just(Token::Command).ignore_then(arguments).boxed()
}

/// Whether there is a `<:` that is not the bound of a binder. A `≤` between numbers is an operator.
fn is_subtyping(r: &Reader) -> bool {
    let lexemes = &r.raw.lexemes;
    let is_term = |lexeme: &Lexeme| {
        matches!(
            lexeme.token,
            Token::Lambda | Token::TypeLambda | Token::At | Token::As | Token::Let
        )
    };
    let ends_type = |pair: &[Lexeme]| match pair[1].token {
        Token::Below => !matches!(pair[0].token, Token::Int | Token::Lower),
        token => token == Token::Subtype,
    };
    !lexemes.iter().any(is_term) && lexemes.windows(2).any(ends_type)
}

/// The same, where `(f x) ≤ 2` must stay a term: a comparison has names or numbers, and no type's signs.
fn is_only_subtyping(r: &Reader) -> bool {
    let has_value = has_token(r, &[Token::Lower, Token::Int, Token::Float, Token::Text]);
    let has_type = has_token(r, &[Token::Subtype, Token::Arrow, Token::Colon]);
    let is_binder = |lexeme| matches!(&*r.raw.word(lexeme), "mu" | "forall");
    is_subtyping(r) && (has_type || !has_value || r.raw.lexemes.iter().any(is_binder))
}

fn has_token(r: &Reader, tokens: &[Token]) -> bool {
    r.raw
        .lexemes
        .iter()
        .any(|lexeme| tokens.contains(&lexeme.token))
}

pub fn reduction<'a>(r: &'a Reader<'a>, types: &Types<'a>) -> Rule<'a, Reduction> {
    let arrow = r.word(Token::Step).map(|arrow| Spanned {
        item: written_step(&arrow.item),
        span: arrow.span,
    });
    // The papers' arrows, which name no rule.
    let plain = r
        .just(Token::Arrow)
        .then(r.just(Token::TIMES).or_not())
        .map(|(arrow, star)| Spanned {
            item: if star.is_some() {
                WrittenStep::Many
            } else {
                WrittenStep::Any
            },
            span: arrow,
        });
    term(r, types)
        .then(arrow.or(plain).then(term(r, types)).repeated().collect())
        .boxed()
}

fn written_step(arrow: &str) -> WrittenStep {
    match arrow.trim_matches(['~', '>']) {
        "" => WrittenStep::Any,
        "*" => WrittenStep::Many,
        rule => WrittenStep::By(rule.replace('β', "beta").replace('η', "eta").into()),
    }
}
