//! The host of a graded session. It has no files, and it keeps output apart from outcomes, so that
//! printing a result is not having it.

use crate::calculus::print::Notation;
use crate::calculus::{Kind, Literal, Primitive, Term, Type, TypeKind};
use crate::effects::Outcome;
use crate::render::{Style, diagnose, outcome_text};
use crate::session::{Error, ErrorContext, Host, Reply};
use crate::support::{Meter, deep};

/// A longer output, or more lines, are cut. No check can expect that much.
const MOST_BYTES: usize = 1 << 14;

#[derive(Default)]
pub struct Capture {
    /// Whether outcomes are shown without their types.
    pub is_bare: bool,
    lines: Vec<String>,
    output: String,
    pub diagnostics: String,
}

impl Capture {
    pub fn bare() -> Capture {
        Capture {
            is_bare: true,
            ..Capture::default()
        }
    }

    fn end_output(&mut self) {
        if !self.output.is_empty() {
            self.lines.push(format!(
                "output {}",
                Literal::text(std::mem::take(&mut self.output))
            ));
        }
    }

    pub fn lines(&mut self) -> &[String] {
        self.end_output();
        &self.lines
    }
}

impl Host for Capture {
    fn reply(&mut self, reply: Reply, notation: &Notation) {
        let text = match reply {
            Reply::Output(text) => {
                return self.output.extend(
                    text.chars()
                        .take(MOST_BYTES.saturating_sub(self.output.len())),
                );
            }
            Reply::Outcome { outcome, ty } => {
                let meter = notation.meter.clone().unwrap_or_default();
                let outcome = outcome.map(|outcome| {
                    if let Outcome::Final(value) = outcome {
                        Outcome::Final(seen_at(&value, &ty, &meter))
                    } else {
                        outcome
                    }
                });
                match self.is_bare {
                    true => outcome_text(outcome.as_ref(), notation).to_string(),
                    false => Style::default().reply(&Reply::Outcome { outcome, ty }, notation),
                }
            }
            other => Style::default().reply(&other, notation),
        };
        self.end_output();
        self.lines.extend(
            text.lines()
                .map(str::to_owned)
                .take(MOST_BYTES.saturating_sub(self.lines.len())),
        );
    }

    fn report(&mut self, error: &Error, context: &ErrorContext) {
        if self.diagnostics.len() < MOST_BYTES / 8 && !error.is_warning() {
            self.diagnostics.extend(
                diagnose(error, context)
                    .iter()
                    .take(2)
                    .map(|diagnostic| Style::default().diagnostic(diagnostic, context.sources)),
            );
        }
    }
}

/// What a type shows of a value: only its own fields in its own order, and a `fold` at each `mu`.
fn seen_at(value: &Term, ty: &Type, meter: &Meter) -> Term {
    let part = |value: &Term, ty: &Type| deep(|| seen_at(value, ty, meter));
    let seen = match (value.kind(), ty.shape()) {
        _ if meter.tick().is_err() => None,
        (Kind::Fold(_, inner, _), _) => Some(part(inner, ty)),
        (Kind::Tag(..) | Kind::Record(_), TypeKind::Mu { .. }) => ty
            .unfolding()
            .map(|unfolded| part(value, &unfolded).folded(ty.clone())),
        (Kind::Return(result), TypeKind::Monad(inner)) => Some(part(result, inner).returned()),
        (Kind::Tag(tag, payload), TypeKind::Variant(tags)) => tags
            .get(tag)
            .map(|payload_type| part(payload, payload_type).tagged(tag.clone())),
        (Kind::Record(present), TypeKind::Record(fields)) => {
            let kept = fields
                .iter()
                .map(|(label, ty)| Some(part(present.get(label)?, ty)))
                .collect::<Option<_>>();
            kept.map(|kept| Term::new(Kind::Record(fields.holding(kept))))
        }
        (Kind::Literal(number), TypeKind::Primitive(Primitive::Float)) => {
            number.as_float().map(|float| Literal::Float(float).into())
        }
        _ => None,
    };
    seen.unwrap_or_else(|| value.clone())
}
