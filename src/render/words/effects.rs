//! The words for errors in declared effects, handlers and monads.

use super::{Words, quoted};
use crate::calculus::Term;
use crate::render::Diagnostic;
use crate::session::Code;
use crate::support::Span;
use crate::typing::EffectProblem;

impl Words<'_> {
    pub(super) fn effect_problem(&self, problem: &EffectProblem, span: Span) -> Diagnostic {
        let error = |code, message: String| Diagnostic::new(code, message).label(span, "here");
        match problem {
            EffectProblem::OperationType(ty) => error(
                Code::NotAComputation,
                format!(
                    "an operation's type ends in `T R`, and {} does not",
                    self.ty(ty)
                ),
            )
            .help("its form is `forall X. A -> B -> T R`, with any `forall` in front"),
            EffectProblem::TooManyParameters => error(
                Code::Limit,
                format!(
                    "an operation has at most {} parameters, types included",
                    Term::MOST_ARGUMENTS
                ),
            )
            .help("put some of them in a record"),
            EffectProblem::NotAnOperation(name) => error(
                Code::Mismatch,
                format!("{} is not a declared operation", quoted(name)),
            )
            .help(
                "a handler has clauses for the operations of an `effect` declaration; `try t \
                 catch e => u` catches a `raise`",
            ),
            EffectProblem::ClauseArity {
                operation,
                type_parameters,
                parameters,
            } => {
                let types = (1..=*type_parameters).map(|number| format!(" @X{number}"));
                let arguments = (1..=*parameters).map(|number| format!(" x{number}"));
                let form: String = types.chain(arguments).collect();
                error(
                    Code::Mismatch,
                    format!(
                        "a clause for {} has a pattern for each argument, and then a name for the \
                         resumption",
                        quoted(operation)
                    ),
                )
                .help(format!(
                    "its form is `{operation}{form} k => ...`; write `_` for a resumption that is \
                     not used"
                ))
            }
            EffectProblem::Escapes(ty) => error(
                Code::Mismatch,
                format!(
                    "this clause gives {}, which mentions its own type variable",
                    self.ty(ty)
                ),
            )
            .note(
                "that variable stands for another type at each call, so the handler's type cannot \
                 mention it"
                    .to_owned(),
            ),
            EffectProblem::NotAMonad(name) if name.as_str() == "T" => {
                error(Code::Unbound, "`T` is no declared monad".into()).help(
                    "its laws are the rules `beta.let`, `eta.let` and `assoc`; `:equal` uses them",
                )
            }
            EffectProblem::NotAMonad(name) => error(
                Code::Unbound,
                format!("no monad is called {}", quoted(name)),
            )
            .help(format!(
                "declare it with `monad {name} A = ... where {{ unit a = ..., bind m f = ... }}`"
            )),
            EffectProblem::MissingDefinition(name) => error(
                Code::NoField,
                format!("this monad does not define `{name}`"),
            )
            .help("a monad has two definitions: `where { unit a = ..., bind m f = ... }`"),
            EffectProblem::UnknownDefinition(name) => error(
                Code::NoField,
                format!(
                    "a monad defines `unit` and `bind`, and not {}",
                    quoted(name)
                ),
            )
            .help(
                "what other languages call `return` or `pure` is `unit`; any further function is \
                 a `def` after the declaration",
            ),
            EffectProblem::UnknownParameter { monad, parameter } => error(
                Code::NeedsAnnotation,
                format!(
                    "nothing says what the parameter {} of {} is here",
                    quoted(parameter),
                    quoted(monad)
                ),
            )
            .help(format!(
                "give the term its type, with `as {monad} ...` or a result type"
            )),
        }
    }
}
