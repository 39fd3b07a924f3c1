//! Blocks that are meant to be secret, but would be handed out as prose.

use super::{Block, Format, Lab, LabError};
use crate::session::Fence;
use crate::syntax::Lexer;

/// What an author may call a secret block, having forgotten its label.
const MISTAKEN_LABELS: [&str; 8] = [
    "test",
    "tests",
    "secret",
    "private",
    "answer",
    "solutions",
    "wrong",
    "right",
];

/// These say that a block is an example for the student.
const EXAMPLE_LABELS: [&str; 2] = ["moggi", "text"];

impl Lab {
    /// For a block of prose: whether it looks like a hidden check or an answer of the exercise before it. Format 1
    /// accepts such a block, so there it is only held back.
    pub(super) fn mislabelled_secret(&mut self, fence: &Fence) -> Result<Option<Block>, LabError> {
        let Some(exercise) = self.exercises.last() else {
            return Ok(None);
        };
        let label = fence.info.to_lowercase();
        let names_exercise = |text: &str| {
            let lexemes = Lexer::all(text);
            lexemes
                .iter()
                .any(|lexeme| text[lexeme.bytes()] == exercise.name)
        };
        let is_check = fence
            .exchanges()
            .iter()
            .any(|exchange| names_exercise(&exchange.entry));
        let is_suspect = MISTAKEN_LABELS.contains(&label.as_str())
            || is_check && !EXAMPLE_LABELS.contains(&label.as_str());
        // `refuse_leaks` has better words for a label such as `moggi hidden`.
        let is_refused = self
            .format
            .secret_labels()
            .iter()
            .any(|secret| label.split(' ').any(|word| word == *secret));
        if !is_suspect || is_refused {
            return Ok(None);
        }
        let block = match label.as_str() {
            "" => "this block without a label".into(),
            _ => format!("this `{}` block", fence.info),
        };
        let advice = match label.as_str() {
            "wrong" | "right" if self.format == Format::First => "it needs `format: 2`",
            _ => "label it `hidden` or `check` if it is a check, or `moggi` if it is an example",
        };
        let message = format!(
            "{block} looks like a part of `{}`, but is never run; {advice}",
            exercise.name
        );
        let slip = LabError::at(fence.line - 1, message);
        if self.format > Format::First {
            return Err(slip);
        }
        self.slips.push(slip);
        Ok(Some(Block::Secret))
    }

    /// Refuses a secret block that Markdown takes for something else.
    pub(super) fn refuse_leaks(&self) -> Result<(), LabError> {
        let labels = self.format.secret_labels();
        let mut start = 0;
        for (text, line) in self.markdown.split_inclusive('\n').zip(1..) {
            let bytes = start..start + text.len();
            start = bytes.end;
            let bare = text.trim_start_matches([' ', '\t', '>']);
            if !bare.starts_with("```") && !bare.starts_with("~~~") {
                continue;
            }
            let mut words = bare
                .split(|c: char| !c.is_alphabetic())
                .map(str::to_lowercase);
            let Some(label) = words.find(|word| labels.contains(&word.as_str())) else {
                continue;
            };
            let is_known = self.blocks.iter().any(|(place, block)| {
                matches!(block, Block::Secret) && bytes.contains(&place.start)
            });
            if !is_known {
                let message = format!(
                    "this would be handed out: a secret block is fenced with just `{label}`, in the \
                     first column, after an empty line, and outside any other block"
                );
                return Err(LabError::at(line, message));
            }
        }
        Ok(())
    }
}
