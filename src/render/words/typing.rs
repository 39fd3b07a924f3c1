//! Type errors.

use super::{Diagnostic, Words, quoted};
use crate::calculus::print::Outdated;
use crate::calculus::{Primitive, Type, TypeKind};
use crate::render::counted;
use crate::session::Code;
use crate::support::{Name, Span};
use crate::syntax::Language;
use crate::typing::{Problem, Sequenced, Sort, Stop, TypeError, Unreachable, Warning};

impl Words<'_> {
    pub(super) fn type_error(&self, error: &TypeError) -> Diagnostic {
        let diagnostic = self.problem(&error.problem, error.span);
        match &error.hint {
            Some(hint) => self.hinted(diagnostic, hint, error.span),
            None => diagnostic,
        }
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
            Problem::Unbound {
                name,
                sort,
                nearest,
            } => self.unbound(name, *sort, nearest, span),
            Problem::NotYetBound(name) => error(
                Code::Unbound,
                format!("{} is not defined inside its own definition", quoted(name)),
                "here",
            )
            .help(format!(
                "a recursive definition begins with `def rec` or `let rec`, and has a result type \
                 such as `{result}`"
            ))
            .maybe_help(self.closing_semicolon(span)),
            Problem::Effect(problem) => self.effect_problem(problem, span),
            Problem::NoSuchCell(number) => {
                error(Code::Unbound, format!("there is no cell #{number}"), "here")
                    .help("`:store` lists the cells")
            }
            Problem::WrongArity {
                name,
                expected,
                found,
            } => {
                let expected_count = counted(expected, "type argument");
                error(
                    Code::Mismatch,
                    format!("{} takes {expected_count}, but has {found}", quoted(name)),
                    "here",
                )
                .maybe_help((found > expected && *expected > 0).then(|| {
                    "an argument of several words needs parentheses: `T (Ref Int)`".into()
                }))
            }
            Problem::NotABaseType(name) => error(
                Code::Mismatch,
                format!("{} is not a declared base type", quoted(name)),
                "here",
            )
            .note(
                "a base type can only lie below others that were declared with `type N`".to_owned(),
            ),
            Problem::NoJoin {
                pair: [a, b],
                bounds: [c, d],
            } => error(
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
            Problem::DuplicateLabel { label, first } => error(
                Code::DuplicateLabel,
                format!("{} occurs twice", quoted(label)),
                "again here",
            )
            .label(*first, "first here"),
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
            Problem::UnannotatedParameter { expected } => {
                self.unannotated_parameter(expected.as_ref(), span)
            }
            Problem::Hole { expected, locals } => self.hole(expected.as_ref(), locals, span),
            Problem::PatternMismatch { pattern, ty } => self.pattern_mismatch(pattern, ty, span),
            Problem::FloatPattern => {
                error(Code::Syntax, "a float cannot be a pattern".into(), "here")
                    .help("compare it with `==` or `<`, in an `if`")
            }
            Problem::NotData { ty, part } => self.not_data(ty, part, span),
            Problem::NotAList(ty) => has_type(
                Code::Mismatch,
                "`::` puts an element in front of a list, and this is not one",
                ty,
            )
            .help("a list ends in `[]`, as in `1 :: 2 :: []`"),
            Problem::Incomparable {
                operator,
                left,
                right,
            } => error(
                Code::Mismatch,
                format!(
                    "`{}` cannot compare {} with {}",
                    operator.symbol(),
                    self.ty(left),
                    self.ty(right)
                ),
                "here",
            )
            .note("they are compared at their join, which is not data".to_owned()),
            Problem::NotStructural {
                function,
                has_variant,
                call,
                results,
            } => self.not_structural(function, *has_variant, *call, results, span),
            Problem::UsesFailed => error(
                Code::NotRun,
                "this entry is left out, since it uses a declaration that failed".into(),
                "here",
            ),
            Problem::UnannotatedRecursion(name) => error(
                Code::NeedsAnnotation,
                format!("the recursive {} needs a result type", quoted(name)),
                "here",
            )
            .help(format!(
                "write it before the `=`, as in `rec {name} (n: Int) : {result} = ...`"
            )),
            Problem::MissingFoldType => error(
                Code::NeedsAnnotation,
                "`fold` and `unfold` are not functions".into(),
                "here",
            )
            .help("write `fold @A t`, where `A` is the `mu` type, or `unfold t`"),
            Problem::BareConstant(name) => error(
                Code::NeedsAnnotation,
                format!("{} needs an argument", quoted(name)),
                "here",
            )
            .help(match name.as_str() {
                "fix" => "apply it, or give it a pointed type, as in `fix @(T Int)`",
                _ => "apply it, or give it a type of data, as in `display @Int`",
            }),
            Problem::CannotInfer {
                variable,
                earlier,
                function,
            } => has_type(
                Code::NeedsAnnotation,
                &format!(
                    "the type argument for {} cannot be inferred",
                    quoted(variable)
                ),
                function,
            )
            .note("no argument constrains it, and no choice gives a least result".to_owned())
            .help(match earlier {
                0 => format!(
                    "write the type for {} after the function, as in `f @Int`",
                    quoted(variable)
                ),
                _ => format!(
                    "write the first {} type arguments after the function, as in `f @Bool @Int`; \
                     the last is for {}",
                    earlier + 1,
                    quoted(variable)
                ),
            }),
            Problem::Mismatch {
                found,
                expected,
                demand,
                refutation,
            } => self.mismatch(found, expected, *demand, refutation, span),
            Problem::NotComparable(operator, ty) => self.not_comparable(*operator, ty, span),
            Problem::NotAFunction(ty) => has_type(
                Code::NotAFunction,
                "this is applied to an argument, but it is not a function",
                ty,
            )
            .help(
                "take away the argument that is too many, or put the missing operator or `;` \
                 before it",
            ),
            Problem::NotPolymorphic(ty) => has_type(
                Code::NotAFunction,
                "this is given a type argument, but it is not polymorphic",
                ty,
            ),
            Problem::NotARecord(ty, label) => has_type(
                Code::NotARecord,
                &format!("this is not a record, so it has no field {}", quoted(label)),
                ty,
            ),
            Problem::NoField {
                record,
                label,
                nearest,
            } => error(
                Code::NoField,
                format!("there is no field {}", quoted(label)),
                "here",
            )
            .note(format!("the record has type {}", self.ty(record)))
            .did_you_mean(nearest, label.span()),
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
                    Sequenced::Body => (
                        "the body of a `let <=` must be a computation",
                        "put it in `[ ]`",
                    ),
                };
                let diagnostic = has_type(Code::NotAComputation, message, found)
                    .help(help)
                    .edit(span, format!("[{}]", self.text(span)));
                match place {
                    Sequenced::BesideSemicolon => {
                        diagnostic.maybe_help(self.closing_semicolon(span))
                    }
                    _ => diagnostic,
                }
            }
            Problem::NotAVariant(ty) => has_type(
                Code::Mismatch,
                "`case` takes a variant apart, and this is not one",
                ty,
            )
            .maybe_help(
                matches!(ty.shape(), TypeKind::Primitive(Primitive::Bool))
                    .then(|| "a `Bool` is tested with `if`".into()),
            ),
            Problem::NotRecursive(ty) => error(
                Code::Mismatch,
                format!("{} is not a `mu` type", self.ty(ty)),
                "here",
            ),
            Problem::NotExhaustive {
                subject,
                missed,
                site,
            } => self.not_exhaustive(subject, missed, *site, span),
            Problem::NotPointed { ty, culprit } => {
                let monadic = self.ty(&Type::monad(culprit.clone()));
                error(
                    Code::NotPointed,
                    format!("recursion is not allowed at type {}", self.ty(ty)),
                    &format!("{} is not pointed", self.ty(culprit)),
                )
                .note(
                    "a recursion may not end, which is an effect; pure terms always end".to_owned(),
                )
                .help(format!(
                    "make the result a computation: write {monadic}, and put the results in `[ ]`"
                ))
            }
            Problem::EffectOff {
                effect,
                name,
                is_hidden,
            } => {
                let verb = if *is_hidden { "uses" } else { "belongs to" };
                self.effect_off(*effect, &format!("{} {verb}", quoted(name)))
                    .label(span, "here")
            }
            Problem::Stop(Stop::Halt(halt)) => self.halt(*halt),
            Problem::Stop(Stop::Undecided(sub, sup)) => error(
                Code::Undecided,
                format!("gave up relating {} to {}", self.ty(sub), self.ty(sup)),
                "here",
            )
            .note(
                "subtyping is undecidable under `:set quantifiers full`, and may not end where \
                 `mu` and `forall` interleave"
                    .to_owned(),
            ),
        }
    }

    fn unbound(&self, name: &Name, sort: Sort, nearest: &Option<Name>, span: Span) -> Diagnostic {
        let what = match sort {
            Sort::Term => "",
            Sort::Type => "the type ",
        };
        let message = format!("{what}{} is not defined", quoted(name));
        let mut diagnostic = Diagnostic::new(Code::Unbound, message)
            .label(span, "here")
            .did_you_mean(nearest, name.span());
        let entry = &self.context.sources.get(span.source).text;
        if entry.starts_with("def") {
            diagnostic = diagnostic.maybe_help(self.closing_semicolon(span));
        }
        if Outdated::is_spelling(name) {
            diagnostic =
                diagnostic.help("only a command or a pure term can name an earlier meaning");
        }
        diagnostic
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

    pub(super) fn warning(&self, Warning { span, reason }: &Warning) -> Diagnostic {
        let arm = Diagnostic::new(Code::Unreachable, "this arm cannot be reached");
        let diagnostic = match reason {
            Unreachable::NoSuchTag { tag, subject } => {
                arm.note(format!("{} has no tag {}", self.ty(subject), quoted(tag)))
            }
            Unreachable::AlreadyCovered => {
                arm.note("the arms before it cover all that it does".to_owned())
            }
            Unreachable::PureRecursion => {
                Diagnostic::new(Code::Unreachable, "this recursion will never run")
                    .note(
                        "only a computation unfolds a recursion, and the result here is a plain \
                         `{}`"
                            .to_owned(),
                    )
                    .help(
                        "make the result a computation: write `T {}`, and put the results in `[ ]`",
                    )
            }
        };
        diagnostic.label(*span, "here")
    }
}
