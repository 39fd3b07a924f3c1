//! The wording of every error.

mod advice;
mod commands;
mod derivations;
mod effects;
mod hints;
mod languages;
mod mismatch;
mod programs;
mod reductions;
mod subtyping;
mod syntax;
mod typing;

pub use commands::file as file_diagnostic;
pub use subtyping::refutation;

use super::Diagnostic;
use super::style::clipped;
use crate::calculus::print::Notation;
use crate::calculus::{Term, Type};
use crate::languages::LanguageError;
use crate::session::{Code, Error, ErrorContext};
use crate::support::{Name, Span};

/// The most bytes of a type or a term in a message.
const BRIEF: usize = 240;

struct Words<'a> {
    context: &'a ErrorContext<'a>,
    notation: Notation,
}

/// An error in words: one diagnostic for each thing that is wrong.
pub fn diagnose(error: &Error, context: &ErrorContext) -> Vec<Diagnostic> {
    let words = Words {
        context,
        notation: context.notation.limited(BRIEF),
    };
    let diagnostic = match error {
        Error::Several(errors) => {
            return errors
                .iter()
                .flat_map(|error| diagnose(error, context))
                .collect();
        }
        Error::Source(LanguageError::Several(_)) => unreachable!("they become `Error::Several`"),
        Error::NotRun(name) => Diagnostic::new(
            Code::NotRun,
            format!("this entry is left out, since it uses {}", quoted(name)),
        )
        .note(format!(
            "the declaration of {} in line {} failed; nothing else is wrong here",
            quoted(name),
            context.sources.get(name.span().source).line
        )),
        Error::Syntax(errors) => return errors.iter().map(|error| words.syntax(error)).collect(),
        Error::Type(error) | Error::Source(LanguageError::Type(error)) => words.type_error(error),
        Error::Source(LanguageError::Source(span, problem)) => words.source_problem(problem, *span),
        Error::Unreachable(warning) => words.warning(warning),
        Error::Surprise(surprise) => words.surprise(surprise),
        Error::Explained(error, explanation) => {
            return words.explained(diagnose(error, context), explanation);
        }
        Error::Fault(fault) => words.fault(*fault),
        Error::NoResult(name, outcome) => words.no_result(name, outcome.as_ref()),
        Error::WrongStep {
            wrong,
            written,
            arrow,
            target,
        } => words.wrong_step(wrong, written, *arrow, *target),
        Error::UnrelatedSides {
            types: [left, right],
            join,
        } => Diagnostic::new(
            Code::Mismatch,
            format!(
                "one side has type {}, and the other {}",
                words.ty(left),
                words.ty(right)
            ),
        )
        .note(format!(
            "they are equal at {}, but only because that type hides the rest",
            words.ty(join)
        ))
        .help("to compare them at a type, write it with `as` on one side"),
        Error::WrongInference { span, rule, fault } => words.wrong_inference(*span, rule, fault),
        Error::Coercion(error) => words.coercion(error),
        Error::NoNormalForm => Diagnostic::new(Code::Undecided, "no normal form was found").note(
            "with a recursive type in a negative position, a pure term may reduce for ever"
                .to_owned(),
        ),
        Error::File {
            path,
            error,
            is_writing,
        } => commands::file(path, error, *is_writing),
        Error::Misuse(misuse) => commands::misuse(misuse),
        Error::Bug(message) => bug(message),
    };
    if diagnostic.labels.is_empty() {
        return vec![diagnostic.label(context.entry, "in this entry")];
    }
    vec![diagnostic]
}

impl Words<'_> {
    fn ty(&self, ty: &Type) -> String {
        format!("`{}`", self.notation.ty(ty))
    }

    /// The user's text at `span`.
    fn text(&self, span: Span) -> &str {
        self.context
            .sources
            .get(span.source)
            .text
            .get(span.bytes())
            .unwrap_or_default()
    }

    fn term(&self, term: &Term) -> String {
        format!("`{}`", self.notation.term(term))
    }
}

fn bug(message: &str) -> Diagnostic {
    Diagnostic::new(
        Code::Bug,
        format!("moggi itself failed: {}", clipped(message, BRIEF)),
    )
    .note("the session is as it was before this entry; please report the entry as a bug".to_owned())
}

fn quoted(word: &str) -> String {
    format!("`{}`", clipped(word, 60))
}

fn did_you_mean(nearest: &Option<Name>) -> Option<String> {
    nearest
        .as_ref()
        .map(|name| format!("did you mean {}?", quoted(name)))
}

/// `a, b or c`, and no more than a dozen.
fn listed(items: impl IntoIterator<Item = String>, conjunction: &str) -> String {
    let mut items: Vec<_> = items.into_iter().collect();
    if items.len() > 12 {
        let others = items.split_off(11).len();
        items.push(format!("{others} more"));
    }
    match items.split_last() {
        Some((last, others)) if !others.is_empty() => {
            format!("{} {conjunction} {last}", others.join(", "))
        }
        _ => items.concat(),
    }
}
