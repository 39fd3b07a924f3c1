//! Type errors.

use super::{Diagnostic, Words, quoted, refutation};
use crate::calculus::print::Outdated;
use crate::calculus::{Operator, Primitive, Type, TypeKind};
use crate::session::Code;
use crate::support::{Name, Span};
use crate::syntax::Language;
use crate::typing::{
    Demand, Flaw, Problem, Refutation, Sequenced, Sort, Stop, TypeError, Unreachable, Via, Warning,
};

impl Words<'_> {
    pub(super) fn type_error(&self, error: &TypeError) -> Diagnostic {
        let diagnostic = self.problem(&error.problem, error.span);
        error.hint.iter().fold(diagnostic, |diagnostic, hint| {
            self.hinted(diagnostic, hint, error.span)
        })
    }

    fn problem(&self, problem: &Problem, span: Span) -> Diagnostic {
        let error =
            |code, message: String, label: &str| Diagnostic::new(code, message).label(span, label);
        let has_type = |code, message: &str, ty| {
            error(
                code,
                message.to_owned(),
                &format!("this has type {}", self.ty(ty)),
            )
        };
        let result = if matches!(self.context.language, Language::ByValue | Language::ByName) {
            "Int"
        } else {
            "T Int"
        };
        match problem {
            Problem::Unbound { name, sort, nearest } => self.unbound(name, *sort, nearest, span),
            Problem::NotYetBound(name) => error(
                Code::Unbound,
                format!("{} is not defined inside its own definition", quoted(name)),
                "here",
            )
            .help(format!(
                "a recursive definition begins with `def rec` or `let rec`, and has a result type such as \
                 `{result}`"
            ))
            .maybe_help(self.closing_semicolon(span)),
                        Problem::Effect(problem) => self.effect_problem(problem, span),
            Problem::NoSuchCell(number) => {
                error(Code::Unbound, format!("there is no cell #{number}"), "here")
                    .help("`:store` lists the cells")
            }
            Problem::WrongArity { name, expected, found } => {
                let plural = if *expected == 1 { "" } else { "s" };
                error(
                    Code::Mismatch,
                    format!("{} takes {expected} type argument{plural}, but has {found}", quoted(name)),
                    "here",
                )
                .maybe_help(
                    (found > expected && *expected > 0)
                        .then(|| "an argument of several words needs parentheses: `T (Ref Int)`".into()),
                )
            }
            Problem::NotABaseType(name) => {
                error(Code::Mismatch, format!("{} is not a declared base type", quoted(name)), "here")
                    .note("a base type can only lie below others that were declared with `type N`".to_owned())
            }
            Problem::NoJoin { pair: [a, b], bounds: [c, d] } => error(
                Code::Ambiguous,
                format!("{} and {} would have no join", self.ty(a), self.ty(b)),
                "with this declaration",
            )
            .note(format!(
                "both lie below {} and {}, and neither of those is below the other",
                self.ty(c),
                self.ty(d)
            ))
            .help("declare one type below those two, and put both types below it"),
            Problem::DuplicateLabel { label, first } => {
                error(Code::DuplicateLabel, format!("{} occurs twice", quoted(label)), "again here")
                    .label(*first, "first here")
            }
            Problem::NotContractive(name) => error(
                Code::NotContractive,
                "this recursive type never unfolds to anything else".into(),
                "here",
            )
            .help(format!(
                "{} must stand under an arrow, a record, a variant, `T`, `Ref` or `forall`",
                quoted(name)
            )),
            Problem::Foreign { form, language } => error(
                Code::Syntax,
                format!("{form} is not part of the language `{}`", language.name()),
                "here",
            )
            .help("`:help syntax` lists the forms of this language, and `:lang` changes it"),
            Problem::UnannotatedParameter { expected } => self.unannotated_parameter(expected.as_ref(), span),
Problem::Hole { expected, locals } => self.hole(expected.as_ref(), locals, span),
Problem::PatternMismatch { pattern, ty } => self.pattern_mismatch(pattern, ty, span),
Problem::FloatPattern => error(Code::Syntax, "a float cannot be a pattern".into(), "here").help("compare it with `==` or `<`, in an `if`"),
Problem::NotData { ty, part } => self.not_data(ty, part, span),
Problem::NotAList(ty) => has_type(Code::Mismatch, "`::` puts an element in front of a list, and this is not one", ty)
    .help("a list ends in `[]`, as in `1 :: 2 :: []`"),
Problem::Incomparable { operator, left, right } => {
    error(Code::Mismatch, format!("`{}` cannot compare {} with {}", operator.symbol(), self.ty(left), self.ty(right)), "here")
        .note("they are compared at their join, which is not data".to_owned())
}
Problem::NotStructural { function, has_variant, call, results } => self.not_structural(function, *has_variant, *call, results, span),
Problem::UsesFailed => error(Code::NotRun, "this entry is left out, since it uses a declaration that failed".into(), "here"),
            Problem::UnannotatedRecursion(name) => error(
                Code::NeedsAnnotation,
                format!("the recursive {} needs a result type", quoted(name)),
                "here",
            )
            .help(format!("write it before the `=`, as in `rec {name} (n: Int) : {result} = ...`")),
            Problem::MissingFoldType => {
                error(Code::NeedsAnnotation, "`fold` and `unfold` are not functions".into(), "here")
                    .help("write `fold @A t`, where `A` is the `mu` type, or `unfold t`")
            }
            Problem::BareConstant(name) => error(Code::NeedsAnnotation, format!("{} needs an argument", quoted(name)), "here").help(match name.as_str() {
    "fix" => "apply it, or give it a pointed type, as in `fix @(T Int)`",
    _ => "apply it, or give it a type of data, as in `display @Int`",
}),
            Problem::CannotInfer { variable, earlier, function } => has_type(
                Code::NeedsAnnotation,
                &format!("the type argument for {} cannot be inferred", quoted(variable)),
                function,
            )
            .note("no argument constrains it, and no choice gives a least result".to_owned())
            .help(match earlier {
                0 => format!("write the type for {} after the function, as in `f @Int`", quoted(variable)),
                _ => format!(
                    "write the first {} type arguments after the function, as in `f @Bool @Int`; the last \
                     is for {}",
                    earlier + 1,
                    quoted(variable)
                ),
            }),
            Problem::Mismatch { found, expected, demand, refutation } => {
                self.mismatch(found, expected, *demand, refutation, span)
            }
            Problem::NotComparable(operator, ty) => self.not_comparable(*operator, ty, span),
            Problem::NotAFunction(ty) => {
                has_type(Code::NotAFunction, "this is applied to an argument, but it is not a function", ty)
                    .help("take away the argument that is too many, or put the missing operator or `;` before it")
            }
            Problem::NotPolymorphic(ty) => {
                has_type(Code::NotAFunction, "this is given a type argument, but it is not polymorphic", ty)
            }
            Problem::NotARecord(ty, label) => has_type(
                Code::NotARecord,
                &format!("this is not a record, so it has no field {}", quoted(label)),
                ty,
            ),
            Problem::NoField { record, label, nearest } => {
                error(Code::NoField, format!("there is no field {}", quoted(label)), "here")
                    .note(format!("the record has type {}", self.ty(record))).did_you_mean(nearest, label.span())
            }
            Problem::NotAComputation { found, place } => {
                let (message, help) = match place {
                    Sequenced::BesideSemicolon => (
                        "both sides of `;` must be computations",
                        "put a value in `[ ]` to make it a computation",
                    ),
                    Sequenced::Bound => (
                        "`let <=` runs a computation, and this is not one",
                        "to name a value, write `let x = ...`; or put it in `[ ]`",
                    ),
                    Sequenced::Body => ("the body of a `let <=` must be a computation", "put it in `[ ]`"),
                };
                has_type(Code::NotAComputation, message, found)
                    .help(help).edit(span, format!("[{}]", self.text(span))).maybe_help(self.closing_semicolon(span).filter(|_| *place == Sequenced::BesideSemicolon))
            }
            Problem::NotAVariant(ty) => {
                has_type(Code::Mismatch, "`case` takes a variant apart, and this is not one", ty).maybe_help(
                    matches!(ty.shape(), TypeKind::Primitive(Primitive::Bool))
                        .then(|| "a `Bool` is tested with `if`".into()),
                )
            }
            Problem::NotRecursive(ty) => {
                error(Code::Mismatch, format!("{} is not a `mu` type", self.ty(ty)), "here")
            }
            Problem::NotExhaustive { subject, missed, site } => self.not_exhaustive(subject, missed, *site, span),
            Problem::NotPointed { ty, culprit } => {
                let monadic = self.ty(&Type::monad(culprit.clone()));
                error(
                    Code::NotPointed,
                    format!("recursion is not allowed at type {}", self.ty(ty)),
                    &format!("{} is not pointed", self.ty(culprit)),
                )
                .note("a recursion may not end, which is an effect; pure terms always end".to_owned())
                .help(format!("make the result a computation: write {monadic}, and put the results in `[ ]`"))
            }
            Problem::EffectOff { effect, name, is_hidden } => {
                let verb = if *is_hidden { "uses" } else { "belongs to" };
                self.effect_off(*effect, &format!("{} {verb}", quoted(name))).label(span, "here")
            }
            Problem::Stop(Stop::Halt(halt)) => self.halt(*halt),
            Problem::Stop(Stop::Undecided(sub, sup)) => error(
                Code::Undecided,
                format!("gave up relating {} to {}", self.ty(sub), self.ty(sup)),
                "here",
            )
            .note(
                "subtyping is undecidable under `:set quantifiers full`, and may not end where `mu` and \
                 `forall` interleave"
                    .to_owned(),
            ),
        }
    }

    fn unbound(&self, name: &Name, sort: Sort, nearest: &Option<Name>, span: Span) -> Diagnostic {
        let what = match sort {
            Sort::Term => "",
            Sort::Type => "the type ",
        };
        Diagnostic::new(
            Code::Unbound,
            format!("{what}{} is not defined", quoted(name)),
        )
        .label(span, "here")
        .did_you_mean(nearest, name.span())
        .maybe_help(self.closing_semicolon(span).filter(|_| {
            self.context
                .sources
                .get(span.source)
                .text
                .starts_with("def")
        }))
        .maybe_help(
            Outdated::is_spelling(name)
                .then(|| "only a command or a pure term can name an earlier meaning".into()),
        )
    }

    /// A `;` that ends a line has drawn an unindented line, meant as the next entry, into this one.
    fn closing_semicolon(&self, span: Span) -> Option<String> {
        let lines: Vec<_> = self
            .context
            .sources
            .get(span.source)
            .text
            .lines()
            .filter(|line| !line.trim().is_empty())
            .collect();
        let is_joined = lines.windows(2).any(|pair| {
            pair[0].trim_end().ends_with(';') && !pair[1].starts_with(char::is_whitespace)
        });
        is_joined.then(|| {
            "an entry needs no closing `;`: here `t; u` runs the computation t and then u".into()
        })
    }

    fn mismatch(
        &self,
        found: &Type,
        expected: &Type,
        demand: Demand,
        reason: &Refutation,
        span: Span,
    ) -> Diagnostic {
        let what = self.ty(found);
        let wanted = self.ty(expected);
        let message = match demand {
            Demand::Argument { .. } => {
                format!("the function takes {wanted}, but the argument has type {what}")
            }
            Demand::Operand(operator) => {
                format!("`{}` takes {wanted} here, not {what}", operator.symbol())
            }
            Demand::Tried => format!("the body of this `try` must have type {wanted}, not {what}"),
            Demand::Handler => format!(
                "the handler of this `try`, as a function of the message, must have type {wanted}, not \
                 {what}"
            ),
            Demand::Clause => {
                format!("the handler has type {wanted}, but this clause has type {what}")
            }
            Demand::InMonad => format!("in this monad {wanted} is wanted, not {what}"),
            Demand::Condition => format!("a condition has type `Bool`, not {what}"),
            Demand::Branch => {
                format!(
                    "without subsumption the branches must have one type, not {wanted} and {what}"
                )
            }
            Demand::Bound => format!("the type argument {what} is not within its bound {wanted}"),
            Demand::ResultType => {
                format!("the result type is {wanted}, but the body has type {what}")
            }
            Demand::Ascription | Demand::Fold | Demand::Member | Demand::Query => {
                format!("expected {wanted}, but found {what}")
            }
        };
        let label = if matches!(demand, Demand::Bound) {
            "here".into()
        } else {
            format!("this has type {what}")
        };
        let mut diagnostic = Diagnostic::new(Code::Mismatch, message).label(span, label);
        diagnostic = match demand {
            _ if expected.span().is_known() => {
                diagnostic.label(expected.span(), "the type is required here")
            }
            Demand::Argument { function } => {
                diagnostic.label(function, format!("this takes {wanted}"))
            }
            _ => diagnostic,
        };
        let (pair, way) = refutation(reason, &self.notation);
        let is_inner = !reason.path.is_empty();
        let is_invariant = reason
            .path
            .iter()
            .any(|via| matches!(via, Via::Contents { .. }));
        let is_text = matches!(
            (demand, found.shape()),
            (
                Demand::Operand(Operator::Add),
                TypeKind::Primitive(Primitive::String)
            )
        );
        let is_float = matches!(found.shape(), TypeKind::Primitive(Primitive::Float))
            && matches!(demand, Demand::Operand(operator) if operator.signature().result == Primitive::Int);
        let near = match (&reason.flaw, reason.sub.shape(), reason.sup.shape()) {
            (Flaw::MissingField(label), TypeKind::Record(labelled), _)
            | (Flaw::ExtraTag(label), _, TypeKind::Variant(labelled)) => {
                crate::support::nearest(label, labelled.names().iter().map(|name| &**name))
                    .map(|near| (near, label))
            }
            _ => None,
        };
        diagnostic
            .note(way)
            .note(is_inner.then(|| format!("there, {pair}")))
            .maybe_help(flaw_help(reason))
            .maybe_help(
                near.map(|(near, label)| {
                    format!("is one of {} and {} misspelt?", quoted(&near), quoted(label))
                }),
            )
            .maybe_help(is_text.then(|| "strings are joined with `++`".into()))
            .maybe_help(is_float.then(|| "the operators on floats are `+.`, `-.`, `*.` and `/.`".into()))
            .maybe_help((is_invariant && self.context.language != Language::Objects).then(|| {
                "a cell is both read and written, so a subtype under `Ref` is not enough: allocate it at the \
                 larger type, as in `new @A t`"
                    .into()
            }))
    }

    pub(super) fn warning(&self, Warning { span, reason }: &Warning) -> Diagnostic {
        let arm = Diagnostic::new(Code::Unreachable, "this arm cannot be reached");
        let diagnostic = match reason {
            Unreachable::NoSuchTag { tag, subject } => {
                arm.note(format!("{} has no tag {}", self.ty(subject), quoted(tag)))
            }
            Unreachable::AlreadyCovered => {
                arm.note("the arms before it cover all that it does".to_owned())
            }
            Unreachable::PureRecursion => Diagnostic::new(
                Code::Unreachable,
                "this recursion will never run",
            )
            .note(
                "only a computation unfolds a recursion, and the result here is a plain `{}`"
                    .to_owned(),
            )
            .help("make the result a computation: write `T {}`, and put the results in `[ ]`"),
        };
        diagnostic.label(*span, "here")
    }
}

/// For a label that one side lacks, where no arrow or cell has turned the question round.
fn flaw_help(reason: &Refutation) -> Option<String> {
    if reason.path.iter().any(|via| *via != Via::Unfolding) {
        return None;
    }
    match &reason.flaw {
        Flaw::MissingField(label) => Some(format!(
            "a record may have more fields than are wanted, but not fewer: give it a field {}",
            quoted(label)
        )),
        Flaw::ExtraTag(tag) if !matches!(tag.as_str(), "Nil" | "Cons") => Some(format!(
            "the wanted type has no tag {}: use one of its tags, or add this one to it",
            quoted(tag)
        )),
        _ => None,
    }
}
