//! What students get of a lab: the handout, one exercise of it, or the lab without its secrets.

use super::restrictions::ANY_RECURSION;
use super::{Block, Exercise, Format, Lab, Task};
use crate::machine::Strategy;
use crate::render::counted;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Answers {
    Holes,
    Solutions,
}

/// The lab that a handout's opening advice names, as it was given to `moggi lab start`.
pub fn lab_of_handout(text: &str) -> Option<&str> {
    let (_, rest) = text.split_once("then run `moggi lab check ")?;
    let (call, _) = rest.lines().next()?.split_once(".mog`")?;
    // The call is `LAB STEM`, where STEM is the stem of LAB. Either may hold spaces.
    call.match_indices(' ').find_map(|(space, _)| {
        let lab = &call[..space];
        let stem = std::path::Path::new(lab).file_stem()?;
        (*stem == call[space + 1..]).then_some(lab)
    })
}

/// Markdown as comments, without its fences.
fn commented(text: &str) -> String {
    let is_fence = |line: &str| line.trim_start().starts_with("```") || line.starts_with("~~~");
    let lines = text.trim_matches('\n').lines();
    lines
        .filter(|line| !is_fence(line))
        .map(|line| indented_line(line, "-- "))
        .collect()
}

fn indented_line(line: &str, by: &str) -> String {
    format!("{by}{line}").trim_end().to_owned() + "\n"
}

pub(super) fn indented(text: &str, by: &str) -> String {
    text.lines().map(|line| indented_line(line, by)).collect()
}

impl Exercise {
    pub(super) fn question(&self) -> String {
        let shown = |words: &str, text: &str| format!("{words}\n{}", indented(text, "    "));
        let under = self
            .effects
            .as_ref()
            .map(|effects| format!(" under `:effects {effects}`"))
            .unwrap_or_default();
        match &self.task {
            Task::Term { without, using, .. } => {
                let mut sentence = format!("Define `{}`{under}", self.name);
                if !using.is_empty() {
                    sentence += &format!(", using `{}`", using.join("`, `"));
                }
                let banned = without.iter().map(|name| match name.as_str() {
                    ANY_RECURSION => "any recursive function".into(),
                    _ => format!("`{name}`"),
                });
                if !without.is_empty() {
                    sentence += &format!(", without {}", banned.collect::<Vec<_>>().join(", "));
                }
                sentence + ".\n"
            }
            Task::Monad(_) => format!(
                "Define the monad `{}`{under}, so that it keeps the three laws.\n",
                self.name
            ),
            Task::Type { term } => shown("Give the strong type of", term),
            Task::Join { types } => shown("Give the join of", types),
            Task::Meet { types } => shown("Give the meet of", types),
            Task::Subtyping { claim } => shown("Answer `yes` or `no`: does this hold?", claim),
            Task::Outcomes { term } => {
                shown(&format!("List what happens{under} in"), term)
                    + "Separate the items by commas. Each is like `[1]`, `raised \"a\"`, `output \"a\"` or \
                       `no result`.\n"
            }
            Task::Stack { term, outcomes } => {
                shown("List effects, as for `:effects`, under which", term)
                    + &shown("gives", outcomes)
            }
            Task::Reduction { strategy, .. } => {
                let order = strategy.map_or("in any order".into(), |strategy| {
                    format!("by the strategy `{}`", Strategy::ALL[strategy as usize].0)
                });
                format!(
                    "Reduce this to the end{under}, {order}, with a line `~rule~> term` for each step.\n"
                )
            }
            Task::Derivation { .. } => {
                "Derive this, with a line `Rule judgement` for each premise, \
                 indented below its conclusion.\n"
                    .into()
            }
        }
    }

    pub(super) fn answer(&self, answers: Answers) -> String {
        match (&self.solution, &self.task) {
            (Some(solution), _) if answers == Answers::Solutions => self.answer_with(solution),
            (_, Task::Term { ty, .. }) => format!("def {} : {ty} = ???\n", self.name),
            (_, Task::Monad(alias)) => format!(
                "monad {} where {{\n  unit a = ???,\n  bind m f = ???\n}}\n",
                alias.text
            ),
            (_, Task::Reduction { term, .. }) => self.answer_with(&format!("{term}\n~> ???")),
            (_, Task::Derivation { judgement }) => self.answer_with(&format!("??? {judgement}\n")),
            _ => self.answer_with("???"),
        }
    }

    /// The entries for an answer that is written as a solution is.
    pub(super) fn answer_with(&self, text: &str) -> String {
        let name = &self.name;
        if self.is_term() {
            format!("{text}\n")
        } else if text.contains('\n') {
            format!(":answer {name}\n{}", indented(text, "  "))
        } else {
            format!(":answer {name} {text}\n")
        }
    }
}

impl Block {
    /// Whether it is a part of the exercise before it.
    fn belongs_to_exercise(&self) -> bool {
        matches!(self, Block::Check | Block::Secret)
    }
}

impl Lab {
    /// A block as the handout has it, after the prose that leads up to it.
    fn block_text(&self, position: usize, answers: Answers) -> String {
        let (bytes, block) = &self.blocks[position];
        let block_text = match block {
            Block::Given(entries, _) => entries.clone(),
            Block::Secret => String::new(),
            Block::Check => {
                let block = &self.markdown[bytes.clone()];
                // A weight and a message are not a part of the example.
                match block.find("\n> ") {
                    Some(first) if self.format > Format::First => commented(&block[first..]),
                    _ => commented(block),
                }
            }
            Block::Exercise(index) => {
                let exercise @ Exercise { name, points, .. } = &self.exercises[*index];
                let heading = format!(
                    "Exercise {}, {name} ({})",
                    index + 1,
                    counted(points, "point")
                );
                commented(&format!("{heading}\n{}", exercise.question()))
                    + &exercise.answer(answers)
            }
        };
        let prose_start = match position {
            0 => 0,
            _ => self.blocks[position - 1].0.end,
        };
        let prose = commented(&self.markdown[prose_start..bytes.start]);
        let mut text = String::new();
        if !prose.is_empty() || !block.belongs_to_exercise() {
            text.push('\n');
        }
        text += &prose;
        if !prose.is_empty() && !block_text.is_empty() {
            text.push('\n');
        }
        text + &block_text
    }

    /// A source file, with the prose as comments.
    pub fn handout(&self, answers: Answers, call: &str) -> String {
        let advice = format!(
            "Replace each hole, then run `moggi lab check {call} {}.mog`. Add `--hints` for hints.",
            self.name
        );
        let blocks: String = (0..self.blocks.len())
            .map(|position| self.block_text(position, answers))
            .collect();
        let closing =
            commented(&self.markdown[self.blocks.last().map_or(0, |(bytes, _)| bytes.end)..]);
        format!("{}{blocks}\n{closing}", commented(&advice))
            .trim_end()
            .to_owned()
            + "\n"
    }

    /// The part of the handout from the end of the exercise before to the end of this one.
    pub(super) fn exercise_text(&self, index: usize) -> String {
        let start = match index {
            0 => 0,
            _ => self.end_of_exercise(index - 1),
        };
        let blocks = start..self.end_of_exercise(index);
        let text: String = blocks
            .map(|position| self.block_text(position, Answers::Holes))
            .collect();
        text.trim().to_owned()
    }

    /// The position of the first block after an exercise and its checks.
    fn end_of_exercise(&self, index: usize) -> usize {
        let mut blocks = self.blocks.iter().map(|(_, block)| block);
        let position =
            blocks.position(|block| matches!(block, Block::Exercise(found) if *found == index));
        let checks = blocks.take_while(|block| block.belongs_to_exercise());
        position.unwrap_or(0) + 1 + checks.count()
    }

    /// The lab's own file, without solutions and hidden checks.
    pub fn students_copy(&self) -> String {
        let mut copy = String::new();
        let mut kept_from = 0;
        for (bytes, block) in &self.blocks {
            if matches!(block, Block::Secret) {
                copy += self.markdown[kept_from..bytes.start].trim_end_matches('\n');
                kept_from = bytes.end;
            }
        }
        copy + &self.markdown[kept_from..]
    }
}
