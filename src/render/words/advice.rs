//! Causes, cures and blame, added to a diagnostic; and the warnings of surprises.

use std::ops::Range;

use super::{Diagnostic, Words, quoted};
use crate::calculus::Type;
use crate::render::forms;
use crate::session::{Code, Explanation};
use crate::slips::{Blame, Surprise, SurpriseKind};
use crate::support::Span;

/// The most bytes of a cure that a help shows.
const SHOWN: usize = 200;

impl Words<'_> {
    /// The first diagnostic gets the explanation.
    pub(super) fn explained(
        &self,
        mut diagnostics: Vec<Diagnostic>,
        explanation: &Explanation,
    ) -> Vec<Diagnostic> {
        let Explanation {
            advice,
            blame,
            construct,
        } = explanation;
        if diagnostics.is_empty() {
            return diagnostics;
        }
        let position = diagnostics
            .iter()
            .position(|diagnostic| diagnostic.code != Code::Hole)
            .unwrap_or(0);
        let mut first = diagnostics.remove(position);
        if let Some(blame) = blame {
            first = self.blamed(first, blame);
        }
        // The others then follow from the same slip.
        let is_one_slip = first.code == Code::Syntax || advice.is_one_slip;
        if advice.cure.is_some() {
            diagnostics.retain(|other| {
                other.code == Code::Hole || !is_one_slip && !overlap(other, &first)
            });
        }
        if advice.causes.len() <= 1
            && let Some(form) =
                construct.and_then(|construct| forms::of(construct, self.context.language))
            && advice.causes.iter().all(|cause| cause.len() < 40)
        {
            first = first.note(form);
        }
        first = match &advice.cure {
            Some(cure) => self.cured(first, &advice.causes, cure),
            None => with_causes(first, &advice.causes),
        };
        diagnostics.insert(position.min(diagnostics.len()), first);
        diagnostics
    }

    fn cured(&self, mut diagnostic: Diagnostic, causes: &[String], cure: &str) -> Diagnostic {
        let entry = self.context.entry;
        let text = self.text(entry);
        let is_known = diagnostic.edit.as_ref().is_some_and(|edit| {
            let bytes = edit.span.bytes();
            edit.span.source == entry.source
                && [&text[..bytes.start], &edit.replacement, &text[bytes.end..]].concat() == cure
        });
        if is_known && causes.len() == 1 {
            return diagnostic;
        }
        let (old, new) = difference(text, cure);
        let write = format!("write `{}`", excerpt(cure, new.clone()));
        let help = match causes {
            [only] if only.ends_with(&format!("`{cure}`")) => only.clone(),
            [only] => format!("{only}; here, {write}"),
            _ => {
                diagnostic.notes.extend(causes.iter().cloned());
                write
            }
        };
        diagnostic
            .help(help)
            .edit(Span::new(entry.source, old), &cure[new])
    }

    fn blamed(&self, diagnostic: Diagnostic, blame: &Blame) -> Diagnostic {
        match blame {
            Blame::Branch {
                span,
                found,
                expected,
            } => {
                let message = format!(
                    "this branch has type {}, but {} is wanted",
                    self.ty(found),
                    self.ty(expected)
                );
                Diagnostic::new(diagnostic.code, message)
                    .label(*span, format!("this has type {}", self.ty(found)))
                    .label(expected.span(), "the type is required here")
                    .help("every branch must have the type that is wanted of the whole")
            }
            Blame::Join(branches) => self.with_branches(diagnostic, branches).note(
                "the `Top` is the join of these branches, which have nothing else in common"
                    .to_owned(),
            ),
            Blame::Cell { span, contents } => diagnostic
                .label(
                    *span,
                    format!("this made it a cell for {}", self.ty(contents)),
                )
                .help(
                    "a cell keeps the type of its first contents: to hold more, allocate it with \
                     `new @A t`",
                ),
            Blame::DefinedCell { name, origin } => diagnostic
                .label(
                    *origin,
                    "this names the computation, which makes a new cell at each use",
                )
                .help(format!(
                    "make the cell once: write the entry `let {name} <= new ...` in place of the \
                     `def`"
                )),
            Blame::Forgetful {
                name,
                origin,
                label,
                result,
            } => {
                let bound = self.notation.ty(result);
                diagnostic
                    .label(
                        *origin,
                        format!(
                            "the result type of {} forgets {}",
                            quoted(name),
                            quoted(label)
                        ),
                    )
                    .help(format!(
                        "keep the argument's own type with a bound: `def {name} @(X <: {bound}) \
                         (p: X) = ...`"
                    ))
            }
        }
    }

    fn with_branches(&self, diagnostic: Diagnostic, branches: &[(Span, Type)]) -> Diagnostic {
        branches.iter().fold(diagnostic, |diagnostic, (span, ty)| {
            diagnostic.label(*span, format!("this has type {}", self.ty(ty)))
        })
    }

    pub(super) fn surprise(&self, Surprise { span, kind }: &Surprise) -> Diagnostic {
        let warning = |message: &str| Diagnostic::new(Code::Surprise, message);
        match kind {
            SurpriseKind::JoinAtTop(branches) => self
                .with_branches(warning("these branches join only at `Top`"), branches)
                .note(
                    "nothing can be done with a `Top`, and a computation of that type is never run"
                        .to_owned(),
                )
                .help(
                    "give the branches one type, with tags if they are of two kinds; or write `as \
                     Top`",
                ),
            SurpriseKind::TypeAsTags => warning("this is a type, and is read here as tags")
                .label(*span, "this is a value of a variant")
                .help(
                    "a type argument is written `f @A`; `:info` and `:sub` answer questions about \
                     types",
                ),
            SurpriseKind::AngleBrackets => {
                warning("this is a variant type with one tag, and not a type argument")
                    .label(*span, "here")
                    .help("a type's arguments follow it without brackets, as in `List Int`")
            }
            SurpriseKind::BooleanTag => warning("this is a tag, and not a Boolean")
                .label(*span, "here")
                .help("the Booleans are `true` and `false`"),
            SurpriseKind::ForeignTag(ours) => warning("this is a new tag, and makes no `Option`")
                .label(*span, "here")
                .help(format!(
                    "write `{ours}`, or declare a type that has this tag"
                )),
            SurpriseKind::NameAsTag(tag) => {
                warning(&format!("this is a name, and not the tag `{tag}`"))
                    .label(*span, "this matches anything")
                    .help("a tag begins with a capital; to match anything, write `_`")
            }
            SurpriseKind::InnerCase => warning("this arm belongs to the inner `case`")
                .label(*span, "here")
                .help("put the inner `case` in parentheses"),
            SurpriseKind::AfterElse => {
                warning("this runs after the whole `if`, and not only after the `else`")
                    .label(*span, "here")
                    .help("put the branch in parentheses, or the whole `if`")
            }
            SurpriseKind::DefinedCell => warning("this makes a new cell at each use of the name")
                .label(*span, "`def` does not run this")
                .help("write the entry `let x <= new ...`"),
            SurpriseKind::HidesType(name) => warning(&format!(
                "this hides {}, the type of computations",
                quoted(name)
            ))
            .label(*span, "here")
            .help("choose another name"),
        }
    }
}

fn overlap(one: &Diagnostic, other: &Diagnostic) -> bool {
    let places = one.labels.first().zip(other.labels.first());
    places.is_some_and(|((one, _), (other, _))| {
        one.bytes().start < other.bytes().end && other.bytes().start < one.bytes().end
    })
}

/// The last cause is the help.
fn with_causes(mut diagnostic: Diagnostic, causes: &[String]) -> Diagnostic {
    let Some((last, others)) = causes.split_last() else {
        return diagnostic;
    };
    // A guess at a type is no cause unless it has cured.
    if diagnostic.help.is_some()
        && diagnostic.code != Code::Syntax
        && diagnostic.code != Code::Unbound
    {
        return diagnostic;
    }
    diagnostic.notes.extend(others.iter().cloned());
    diagnostic.help(last)
}

/// The parts of two texts that differ, as whole words.
fn difference(old: &str, new: &str) -> (Range<usize>, Range<usize>) {
    let same = |(a, b): (char, char)| (a == b).then_some(a.len_utf8());
    let start: usize = old.chars().zip(new.chars()).map_while(same).sum();
    let start = old[..start].trim_end_matches(char::is_alphanumeric).len();
    let from_ends = old[start..].chars().rev().zip(new[start..].chars().rev());
    let after: usize = from_ends.map_while(same).sum();
    let after = old[old.len() - after..]
        .trim_start_matches(char::is_alphanumeric)
        .len();
    (start..old.len() - after, start..new.len() - after)
}

/// The lines of `text` that have changed, as one line.
fn excerpt(text: &str, changed: Range<usize>) -> String {
    let start = text[..changed.start]
        .rfind('\n')
        .map_or(0, |newline| newline + 1);
    let end = text[changed.end..]
        .find('\n')
        .map_or(text.len(), |newline| changed.end + newline);
    let start = if end - start > SHOWN {
        start.max(text.floor_char_boundary(changed.start.saturating_sub(20)))
    } else {
        start
    };
    let lines: Vec<_> = text[start..end].lines().map(str::trim).collect();
    let mark = |is_cut: bool, mark: &'static str| if is_cut { mark } else { "" };
    let shown = super::clipped(&lines.join(" "), SHOWN).to_string();
    format!(
        "{}{shown}{}",
        mark(start > 0, "... "),
        mark(end < text.len(), " ...")
    )
}
