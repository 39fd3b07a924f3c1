//! A lab in parts, for a front end that sets it as a page.

use super::{Answers, Block, Lab, Score};
use crate::session::fences;

/// One part of a lab. Solutions and hidden checks are in none.
pub enum Section<'a> {
    /// In Markdown.
    Prose(&'a str),
    Given(&'a str),
    /// A transcript that the exercise before it must pass.
    Check(String),
    Exercise {
        name: &'a str,
        points: Score,
        /// As the handout asks it.
        question: String,
        /// The answer with its holes, as the handout has it.
        template: String,
        hints: &'a [String],
        /// In place of the lab's own.
        effects: Option<&'a str>,
    },
}

/// A weight and a message are not a part of the example.
fn transcript(check: &str) -> String {
    let lines = check.split_inclusive('\n');
    lines.skip_while(|line| !line.starts_with("> ")).collect()
}

impl Lab {
    /// In the order of the lab's file.
    pub fn sections(&self) -> Vec<Section<'_>> {
        let mut sections = Vec::new();
        let mut at = 0;
        for (bytes, block) in &self.blocks {
            sections.push(Section::Prose(&self.markdown[at..bytes.start]));
            at = bytes.end;
            match block {
                Block::Given(text, _) => sections.push(Section::Given(text)),
                Block::Secret => {}
                Block::Check => {
                    let checks = fences(&self.markdown[bytes.clone()]).into_iter();
                    sections.extend(checks.map(|fence| Section::Check(transcript(&fence.text))));
                }
                Block::Exercise(index) => {
                    let exercise = &self.exercises[*index];
                    sections.push(Section::Exercise {
                        name: &exercise.name,
                        points: exercise.points,
                        question: exercise.question(),
                        template: exercise.answer(Answers::Holes),
                        hints: &exercise.hints,
                        effects: exercise.effects.as_deref(),
                    });
                }
            }
        }
        sections.push(Section::Prose(&self.markdown[at..]));
        sections
    }

    /// The handout, with each exercise's template replaced by its answer.
    pub fn handout_with(&self, answers: &[String], call: &str) -> String {
        let handout = self.handout(Answers::Holes, call);
        let mut rest = handout.as_str();
        let mut filled = String::new();
        for (exercise, answer) in self.exercises.iter().zip(answers) {
            // All that comes before a template is a comment or is given, so it cannot be taken for one.
            let template = format!("\n{}", exercise.answer(Answers::Holes).trim_end());
            if let Some((before, after)) = rest.split_once(&template) {
                filled.extend([before, "\n", answer.trim_end()]);
                rest = after;
            }
        }
        filled + rest
    }
}
