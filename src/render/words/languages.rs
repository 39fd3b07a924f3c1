//! Errors of the source languages, in their own terms.

use super::{Diagnostic, Words, quoted};
use crate::languages::{Clash, SourceProblem};
use crate::session::Code;
use crate::support::Span;

impl Words<'_> {
    pub(super) fn source_problem(&self, problem: &SourceProblem, span: Span) -> Diagnostic {
        let error = |code, message: String| Diagnostic::new(code, message).label(span, "here");
        let unavailable = |name: &str| {
            let language = self.context.language.name();
            error(
                Code::Unbound,
                format!(
                    "{} is not available in the language `{language}`",
                    quoted(name)
                ),
            )
        };
        match problem {
            SourceProblem::NotImportable { name, ty } => unavailable(name).note(format!(
                "it is a name of the core, whose type `{}` has no counterpart in this language",
                super::clipped(ty.as_str(), super::BRIEF)
            )),
            SourceProblem::OtherOrder(name) => unavailable(name)
                .note(
                    "it holds a value that was computed under the other order, or uses a name \
                     that only that order has"
                        .to_owned(),
                )
                .help("define it again here, with `def`, to see what is in the way"),
            SourceProblem::OwnInstance(predicate) => error(
                Code::NoInstance,
                format!("the methods of the instance `{predicate}` cannot use that instance"),
            )
            .note(
                "its evidence is a record, and a record that needs itself would be a recursion at \
                 a type that is not pointed"
                    .to_owned(),
            )
            .help("define what the methods share with `def`, or `def rec`, before the instance"),
            SourceProblem::MissingMember { label, owner } => {
                error(Code::Mismatch, format!("{} is missing", quoted(label)))
                    .label(owner.span(), "it is required here")
                    .note(format!("{} has it", self.ty(owner)))
            }
            SourceProblem::ExtraMember { label, owner } => error(
                Code::Mismatch,
                format!("{} has no member {}", self.ty(owner), quoted(label)),
            )
            .label(owner.span(), "this must list every member"),
            SourceProblem::OtherSortOfMember {
                label,
                owner,
                is_method,
            } => {
                let (declared, written) = if *is_method {
                    ("method", "field")
                } else {
                    ("field", "method")
                };
                error(
                    Code::Mismatch,
                    format!(
                        "{} is a {written} here, but a {declared} in {}",
                        quoted(label),
                        self.ty(owner)
                    ),
                )
                .help("in a type, `f: A` is a field and `m(): A` a method")
            }
            SourceProblem::SelfTypesDiffer { first } => error(
                Code::Mismatch,
                "the methods of an object must agree on the type of self".into(),
            )
            .label(*first, "the first says this"),
            SourceProblem::NotAnObject(ty) => error(
                Code::NotARecord,
                format!("{} is not an object type", self.ty(ty)),
            ),
            SourceProblem::NoSuchMember {
                object,
                label,
                nearest,
            } => error(
                Code::NoField,
                format!("there is no field or method {}", quoted(label)),
            )
            .note(format!("the object has type {}", self.ty(object)))
            .did_you_mean(nearest, label.span()),
            SourceProblem::NotAField(Some(label)) => error(
                Code::Mismatch,
                format!(
                    "{} is a method, and only a field can be updated",
                    quoted(label)
                ),
            ),
            SourceProblem::NotAField(None) => error(
                Code::Syntax,
                "only a field can be updated, as in `o.f := t`".into(),
            ),
            SourceProblem::Clash {
                found,
                expected,
                parts: [left, right],
                reason,
            } => {
                let is_inner = left != found || right != expected;
                let left = self.ty(left);
                let right = self.ty(right);
                Diagnostic::new(
                    Code::Mismatch,
                    format!(
                        "expected {}, but found {}",
                        self.ty(expected),
                        self.ty(found)
                    ),
                )
                .label(span, format!("this has type {}", self.ty(found)))
                .note(match reason {
                    Clash::Different => is_inner.then(|| format!("{left} is not {right}")),
                    Clash::Infinite => Some(format!(
                        "{left} and {right} can only be the same if a type contains itself (the \
                         occurs check)"
                    )),
                    Clash::Rigid => Some(format!(
                        "{left} cannot be {right}: a variable of a signature stands for every type"
                    )),
                })
            }
            SourceProblem::UnknownTag { tag, nearest } => error(
                Code::Unbound,
                format!("no declared type has the tag {}", quoted(tag)),
            )
            .help("declare its variant first, as in `type Colour = <Red | Green>`")
            .did_you_mean(nearest, tag.span()),
            SourceProblem::UnknownTuple => error(
                Code::NeedsAnnotation,
                "the length of this tuple is not known".into(),
            )
            .help("take it apart with a pattern: `let (a, b) = t in ...`"),
            SourceProblem::NoInstance(predicate) => error(
                Code::NoInstance,
                format!("there is no instance for `{predicate}`"),
            )
            .help(
                "declare one with `instance`; for a type variable, add the predicate to the \
                 signature or to the instance's context",
            ),
            SourceProblem::Ambiguous { variable, scheme } => error(
                Code::Ambiguous,
                format!("nothing determines the type variable {}", quoted(variable)),
            )
            .note(format!(
                "in `{scheme}`, the evidence depends on {}, so each choice could mean something \
                 else",
                quoted(variable)
            ))
            .help("say which type is meant, with `as`"),
            SourceProblem::Overlap { first } => error(
                Code::Ambiguous,
                "this instance overlaps an earlier one".into(),
            )
            .label(*first, "some type fits both")
            .note("a predicate must have only one piece of evidence".to_owned()),
            SourceProblem::NotAClass(name) => {
                error(Code::Unbound, format!("{} is not a class", quoted(name)))
            }
            SourceProblem::IllFormedHead(rule) => error(Code::Syntax, (*rule).to_owned()),
        }
    }
}
