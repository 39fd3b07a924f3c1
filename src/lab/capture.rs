//! The host of a graded session. It has no files, and it keeps output apart from outcomes, so that
//! printing a result is not having it.

use crate::calculus::print::Notation;
use crate::calculus::{Literal, Term, Type};
use crate::effects::Outcome;
use crate::reasoning::{Sight, visible};
use crate::render::{Style, diagnose, outcome_text};
use crate::session::{Error, ErrorContext, Host, Reply};

/// A longer output, or more lines, are cut. No check can expect that much.
const MOST_BYTES: usize = 1 << 14;

/// One thing that a run does.
pub enum Happening {
    Output(String),
    Result {
        /// As its type shows it.
        value: Term,
        ty: Type,
        text: String,
    },
    /// Such as `raised "a"` or `no result`.
    Other(String),
}

impl Happening {
    /// As an item of a list of outcomes.
    pub fn text(&self) -> String {
        match self {
            Happening::Output(output) => format!("output {}", Literal::text(output.as_str())),
            Happening::Result { text, .. } | Happening::Other(text) => text.clone(),
        }
    }
}

#[derive(Default)]
pub struct Capture {
    /// Whether outcomes are shown without their types.
    is_bare: bool,
    /// That of the diagnostics.
    style: Style,
    lines: Vec<String>,
    happenings: Vec<Happening>,
    output: String,
    pub diagnostics: String,
    /// Whether one of those says why a step or an inference is wrong.
    pub has_wrong_step: bool,
}

impl Capture {
    pub fn bare() -> Capture {
        Capture {
            is_bare: true,
            ..Capture::default()
        }
    }

    pub fn in_style(style: Style) -> Capture {
        Capture {
            style,
            ..Capture::default()
        }
    }

    fn end_output(&mut self) {
        if !self.output.is_empty() {
            let output = Happening::Output(std::mem::take(&mut self.output));
            self.lines.push(output.text());
            self.happenings.push(output);
        }
    }

    pub fn lines(&mut self) -> &[String] {
        self.end_output();
        &self.lines
    }

    pub fn happenings(mut self) -> Vec<Happening> {
        self.end_output();
        self.happenings
    }

    /// Notes an outcome, and gives its text.
    fn outcome(&mut self, mut outcome: Option<Outcome>, ty: Type, notation: &Notation) -> String {
        if let Some(Outcome::Final(value)) = &mut outcome {
            let meter = notation.meter.clone().unwrap_or_default();
            *value = visible(value, &ty, Sight::Printed, &meter);
        }
        if !self.is_bare {
            return Style::default().reply(&Reply::Outcome { outcome, ty }, notation);
        }
        let text = outcome_text(outcome.as_ref(), notation).to_string();
        self.happenings.push(match outcome {
            Some(Outcome::Final(value)) => Happening::Result {
                value,
                ty,
                text: text.clone(),
            },
            _ => Happening::Other(text.clone()),
        });
        text
    }
}

impl Host for Capture {
    fn reply(&mut self, reply: Reply, notation: &Notation) {
        if let Reply::Output(text) = reply {
            let room = MOST_BYTES.saturating_sub(self.output.len());
            return self.output.extend(text.chars().take(room));
        }
        self.end_output();
        let text = match reply {
            Reply::Outcome { outcome, ty } => self.outcome(outcome, ty, notation),
            other => Style::default().reply(&other, notation),
        };
        let room = MOST_BYTES.saturating_sub(self.lines.len());
        self.lines
            .extend(text.lines().map(str::to_owned).take(room));
    }

    fn report(&mut self, error: &Error, context: &ErrorContext) {
        if self.diagnostics.len() >= MOST_BYTES / 8 || error.is_warning() {
            return;
        }
        self.has_wrong_step |= matches!(
            error,
            Error::WrongStep { .. } | Error::WrongInference { .. }
        );
        for mut diagnostic in diagnose(error, context).into_iter().take(2) {
            // The steps that are possible would be the solution.
            if let Error::WrongStep { wrong, .. } = error
                && !wrong.possible.is_empty()
            {
                diagnostic.notes.truncate(1);
            }
            self.diagnostics += &self.style.diagnostic(&diagnostic, context.sources);
        }
    }
}
