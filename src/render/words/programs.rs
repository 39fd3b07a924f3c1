//! Errors about patterns, holes, omitted types, data and recursion.

use super::{Diagnostic, Words, listed, quoted};
use crate::calculus::{
    Kind, Operator, Pattern, PatternKind, Primitive, Site, Term, Type, TypeKind,
};
use crate::session::Code;
use crate::support::{Name, Span};
use crate::typing::RecursiveTypes;

impl Words<'_> {
    pub(super) fn unannotated_parameter(&self, expected: Option<&Type>, span: Span) -> Diagnostic {
        let written = self.text(span);
        Diagnostic::new(
            Code::NeedsAnnotation,
            format!("the parameter {} needs a type", quoted(written)),
        )
        .label(span, "here")
        .note(match expected {
            Some(ty) => format!("its place expects {}, which is not a function", self.ty(ty)),
            None => "a type may be left out only where an annotation, a result type or a call \
                     gives it"
                .into(),
        })
        .help(format!(
            "write it with its type, as in `({}: Int)`; `:lang ml` infers such types",
            super::clipped(written, 60)
        ))
    }

    pub(super) fn hole(
        &self,
        expected: Option<&Type>,
        locals: &[(Name, Type)],
        span: Span,
    ) -> Diagnostic {
        let (message, label) = match expected {
            Some(ty) => (
                format!(
                    "this hole must be filled with a term of type {}",
                    self.ty(ty)
                ),
                format!("this needs {}", self.ty(ty)),
            ),
            None => (
                "this hole is still to be filled".into(),
                "its place does not say with what type".into(),
            ),
        };
        let mut diagnostic = Diagnostic::new(Code::Hole, message).label(span, label);
        for (name, ty) in locals {
            diagnostic = diagnostic.note(format!("it can use `{name} : {}`", self.notation.ty(ty)));
        }
        diagnostic
    }

    pub(super) fn not_exhaustive(
        &self,
        subject: &Type,
        missed: &[Term],
        site: Site,
        span: Span,
    ) -> Diagnostic {
        // A tag that is missed whatever it carries is named alone.
        let value = |value: &Term| match value.kind() {
            Kind::Tag(tag, payload) if payload.global_name().is_some() => quoted(tag),
            _ => self.term(value),
        };
        let missed = listed(missed.iter().map(value), "or");
        let note = format!("it takes apart a value of type {}", self.ty(subject));
        match site {
            Site::Case => {
                Diagnostic::new(Code::NotExhaustive, format!("there is no arm for {missed}"))
                    .label(span, "in this `case`")
                    .note(note)
                    .help("add an arm for each, or `| _ => ...`")
            }
            Site::Let | Site::Parameter => Diagnostic::new(
                Code::NotExhaustive,
                format!("this pattern does not match {missed}"),
            )
            .label(span, "here")
            .note(note)
            .help(
                "outside a `case`, a pattern must match every value: use `case`, with an arm for \
                 the rest",
            ),
        }
    }

    pub(super) fn pattern_mismatch(&self, pattern: &Pattern, ty: &Type, span: Span) -> Diagnostic {
        let what = match pattern.kind() {
            PatternKind::Literal(literal) => {
                format!("a value of type `{}`", literal.primitive().name())
            }
            PatternKind::Record(fields) if fields.is_tuple() => {
                format!("a tuple of {} parts", fields.len())
            }
            PatternKind::Record(_) => "a record".into(),
            PatternKind::Unfold(_) => "a list".into(),
            PatternKind::Tag(..) | PatternKind::Variable(_) => "a variant".into(),
        };
        let help = match (pattern.kind(), ty.shape()) {
            (_, TypeKind::Monad(_)) => Some(
                "this is a computation, not its result: run it first, with `let ... <= ... in`",
            ),
            (PatternKind::Tag(tag, _), _) if matches!(tag.as_str(), "True" | "False") => {
                Some("the Booleans are `true` and `false`; with a capital this is a tag")
            }
            (PatternKind::Unfold(_), TypeKind::Primitive(Primitive::String)) => {
                Some("`chars s` is the list of a string's characters")
            }
            (_, TypeKind::Mu { .. }) if self.context.rules.recursion == RecursiveTypes::Iso => {
                Some("under `:set recursion iso`, a `mu` type is opened with `unfold t`")
            }
            _ => None,
        };
        Diagnostic::new(
            Code::Mismatch,
            format!(
                "this pattern is for {what}, but the value has type {}",
                self.ty(ty)
            ),
        )
        .label(span, "here")
        .maybe_help(help.map(str::to_owned))
    }

    pub(super) fn not_comparable(&self, operator: Operator, ty: &Type, span: Span) -> Diagnostic {
        let symbol = operator.symbol();
        let message = if operator.is_equality() {
            format!("`{symbol}` compares data, and this is none")
        } else {
            format!("`{symbol}` compares numbers, or strings")
        };
        Diagnostic::new(Code::Mismatch, message)
            .label(span, format!("this has type {}", self.ty(ty)))
            .note(operator.is_equality().then(|| WHAT_DATA_ARE.to_owned()))
            .maybe_help(variable_help(ty))
    }

    pub(super) fn not_data(&self, ty: &Type, part: &Type, span: Span) -> Diagnostic {
        Diagnostic::new(
            Code::Mismatch,
            format!("`display` shows data, and {} is none", self.ty(ty)),
        )
        .label(span, format!("it would have to show {}", self.ty(part)))
        .note(WHAT_DATA_ARE.to_owned())
        .maybe_help(variable_help(ty))
    }

    pub(super) fn not_structural(
        &self,
        function: &Name,
        has_variant: bool,
        call: Option<Span>,
        results: &[Type],
        span: Span,
    ) -> Diagnostic {
        let (message, label) = match call {
            Some(call) => (
                format!(
                    "the call {} is not on a smaller part, so it may not end",
                    quoted(self.text(call))
                ),
                "this call",
            ),
            None => (
                format!("{} is not structurally recursive", quoted(function)),
                "here",
            ),
        };
        let rule = if has_variant {
            "a pure recursion must always pass, for one and the same parameter, a part of it that \
             a `case` found under a tag"
                .into()
        } else {
            format!(
                "a pure recursion goes down a variant, such as a list, and {} has no such \
                 parameter",
                quoted(function)
            )
        };
        let monadic = listed(
            results
                .iter()
                .map(|result| self.ty(&Type::monad(result.clone()))),
            "and",
        );
        let mut diagnostic = Diagnostic::new(Code::NotPointed, message).label(span, label);
        for result in results {
            if result.span().source == span.source {
                diagnostic =
                    diagnostic.label(result.span(), format!("{} is not pointed", self.ty(result)));
            }
        }
        diagnostic.note(rule).help(format!(
            "any other recursion is an effect: write the result type {monadic}, and put the \
             results in `[ ]`"
        ))
    }
}

const WHAT_DATA_ARE: &str = "data are numbers, Booleans, strings, and records and variants of \
                             data; functions, computations, cells and `Top` are not";

fn variable_help(ty: &Type) -> Option<String> {
    (ty.levels() > 0).then(|| {
        "a type variable counts as its bound: give it one, as in `@(X <: Int)`, or pass a function \
         that does the work"
            .into()
    })
}
