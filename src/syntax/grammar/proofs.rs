//! The grammar of written derivations. Each line is a rule's name and a judgement.

use chumsky::prelude::*;

use super::bindings::type_parameter;
use super::parts::{Reader, Rule};
use super::terms::term;
use super::types::{Types, types};
use crate::support::{Meter, SourceId, Span, Spanned};
use crate::syntax::lexer::spelling;
use crate::syntax::{Claim, Inference, Language, Parameter, RawEntry, SyntaxError, Token};

/// `x: A, X <: B |-`
pub fn context<'a>(r: &'a Reader<'a>, types: &Types<'a>) -> Rule<'a, Vec<Parameter>> {
    let typed = r.just(Token::Colon).ignore_then(types.any.clone());
    let assumption = r
        .word(Token::Lower)
        .then(typed)
        .map(|(name, ty)| Parameter::Term {
            name,
            annotation: Some(ty),
        });
    r.commas(assumption.or(type_parameter(r, types)))
        .then_ignore(r.just(Token::Turnstile))
        .boxed()
}

fn claim<'a>(r: &'a Reader<'a>) -> Rule<'a, Claim> {
    let types = types(r);
    let typed = r.just(Token::Colon).ignore_then(types.any.clone());
    let typing = group((context(r, &types), term(r, &types), typed))
        .map(|(context, term, ty)| Claim::Typing { context, term, ty });
    let subtyping = group((types.any.clone(), r.subtype_sign(), types.any))
        .map(|(a, _, b)| Claim::Subtyping(a, b));
    typing
        .then_ignore(r.end())
        .or(subtyping.then_ignore(r.end()))
        .boxed()
}

/// The lines after the command's name. Layout matters here, so each line is parsed by itself.
pub fn inferences(
    raw: &RawEntry,
    source: SourceId,
    meter: &Meter,
) -> Result<Vec<Inference>, Vec<SyntaxError>> {
    let mut line = RawEntry {
        text: raw.text.clone(),
        ..RawEntry::default()
    };
    let mut found = Vec::new();
    for lexemes in
        raw.lexemes[1..].chunk_by(|a, b| !raw.text[a.end as usize..b.start as usize].contains('\n'))
    {
        let start = lexemes[0].start as usize;
        let end = lexemes[lexemes.len() - 1].end as usize;
        let name_length = 1 + lexemes
            .windows(2)
            .take_while(|pair| pair[0].end == pair[1].start)
            .count();
        let name = start..lexemes[name_length - 1].end as usize;
        // A line without a judgement is reported at its only word.
        line.lexemes = lexemes[name_length.min(lexemes.len() - 1)..].to_vec();
        let reader = Reader::new(&line, source, Language::Core, meter);
        let claim = reader.finish(claim(&reader).parse(&line.lexemes).into_output())?;
        found.push(Inference {
            // What shares the command's line is the root.
            indent: raw.text[..start]
                .rfind('\n')
                .map_or(0, |newline| raw.text[newline..start].chars().count()),
            rule: Spanned {
                item: spelling(&raw.text[name.clone()]).as_ref().into(),
                span: Span::new(source, name),
            },
            claim,
            span: Span::new(source, start..end),
        });
    }
    Ok(found)
}
