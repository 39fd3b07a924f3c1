//! The hints for the classic slips.

use super::{Diagnostic, Words};
use crate::support::Span;
use crate::typing::Hint;

impl Words<'_> {
    /// Adds a hint about the term at `span`, with its edit if that is certain.
    pub(super) fn hinted(&self, diagnostic: Diagnostic, hint: &Hint, span: Span) -> Diagnostic {
        let diagnostic = with_hint(diagnostic, hint);
        let text = self.text(span);
        match hint {
            Hint::WiderHandler(ty) => diagnostic.help(format!(
                "the handler's type comes from its result and the clauses that do not resume; \
                 after its `}}`, write `as {}`",
                self.notation.ty(ty)
            )),
            Hint::MissingReturn => diagnostic.edit(span, format!("[{text}]")),
            Hint::CapitalisedBoolean if matches!(text, "True" | "False") => {
                diagnostic.edit(span, text.to_lowercase())
            }
            Hint::ListOfOne if let Some(inside) = text.strip_suffix(']') => {
                diagnostic.edit(span, format!("{inside},]"))
            }
            Hint::NeedsShow if text.contains(' ') => {
                diagnostic.edit(span, format!("(show ({text}))"))
            }
            Hint::NeedsShow => diagnostic.edit(span, format!("(show {text})")),
            _ => diagnostic,
        }
    }
}

fn with_hint(diagnostic: Diagnostic, hint: &Hint) -> Diagnostic {
    let help = match hint {
        Hint::ComputationAsValue {
            bound_at: Some((name, span)),
        } => {
            return diagnostic
                .label(
                    *span,
                    format!("`let {name} =` names this computation, and does not run it"),
                )
                .help(format!(
                    "to run it and name its result, write `let {name} <= ...`"
                ));
        }
        Hint::ComputationAsValue { bound_at: None } => {
            "this is a computation, not its result: run it first, with `let x <= ... in`, and use \
             `x` here"
        }
        Hint::MissingReturn => "a computation is wanted, and this is a value: put it in `[ ]`",
        Hint::WiderHandler(_) => return diagnostic,
        Hint::MixedBranches => {
            "only some of the branches are computations: put the others in `[ ]`"
        }
        Hint::NeedsUnfold => "under `:set recursion iso`, a `mu` type is opened with `unfold t`",
        Hint::NeedsFold => "under `:set recursion iso`, a value gets a `mu` type from `fold @A t`",
        Hint::NeedsTypeArgument => "this is polymorphic: give it a type argument, as in `t @Int`",
        Hint::CapitalisedBoolean => {
            "the Booleans are `true` and `false`; with a capital this is a tag"
        }
        Hint::MissingReturnInside => {
            "this must give a computation, and it gives a value: put that in `[ ]`"
        }
        Hint::ListOfOne => "`[a]` is a computation; a list of one element is written `[a,]`",
        Hint::UnbracketedArgument => {
            "a call binds tighter than an operator: put the argument in parentheses"
        }
        Hint::NegativeArgument => "this is a subtraction; a negative argument is written `f (-1)`",
        Hint::MissingArgument => "this is still a function: is an argument missing?",
        Hint::MissingSemicolon => "this call has all its arguments: is a `;` missing after it?",
        Hint::NeedsDeref => {
            "this is a cell, not its contents: read it first, with `let x <= deref ... in`"
        }
        Hint::NeedsShow => "`show n` is the text of a number",
        Hint::NeedsMu => {
            "an alias cannot name itself; a recursive type is written `mu X. ...`, with `X` for \
             itself"
        }
    };
    diagnostic.help(help)
}
