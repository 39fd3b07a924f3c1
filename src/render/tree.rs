//! Derivations: drawn as on paper where that fits the terminal, and as an outline otherwise.

use unicode_width::UnicodeWidthStr;

use super::{Ink, Style};
use crate::calculus::print::Notation;
use crate::session::{Proof, ProofLine};

/// Beyond this depth an outline gives the depth as a number.
const DEEPEST_INDENT: usize = 40;

/// Lines that all take up `width` columns.
struct Block {
    lines: Vec<String>,
    width: usize,
}

impl Style {
    pub(super) fn proof(self, proof: &Proof, notation: &Notation) -> String {
        let drawn = self
            .width
            .filter(|_| proof.0.len() < 200)
            .map(|width| (self.block(proof, &proof.premises(), 0, notation), width));
        match drawn {
            Some((block, width)) if block.width <= width => block
                .lines
                .iter()
                .map(|line| format!("{}\n", line.trim_end()))
                .collect(),
            _ => proof.0.iter().map(|line| self.outline(line)).collect(),
        }
    }

    fn outline(
        self,
        ProofLine {
            depth,
            rule,
            judgement,
            fails,
        }: &ProofLine,
    ) -> String {
        let deepest = self.width.map_or(DEEPEST_INDENT, |width| width / 6);
        let indent = "  ".repeat(*depth.min(&deepest))
            + &if *depth > deepest {
                format!("({depth}) ")
            } else {
                String::new()
            };
        let line = self.indented(&format!("{indent}{rule}  "), judgement);
        line.replacen(
            rule,
            &self.paint(if *fails { Ink::Bad } else { Ink::Rule }, rule),
            1,
        )
    }

    fn block(
        self,
        proof: &Proof,
        premises: &[Vec<usize>],
        number: usize,
        notation: &Notation,
    ) -> Block {
        const BETWEEN: usize = 3;
        let ProofLine {
            rule,
            judgement,
            fails,
            ..
        } = &proof.0[number];
        let above: Vec<_> = premises[number]
            .iter()
            .map(|premise| self.block(proof, premises, *premise, notation))
            .collect();
        let above_width = above
            .iter()
            .map(|block| block.width + BETWEEN)
            .sum::<usize>()
            .saturating_sub(BETWEEN);
        let judgement_width = judgement.as_str().width();
        let label = rule.len() + 1;
        let bar = judgement_width.max(above_width.saturating_sub(label));
        let width = bar + label;
        let padded = |text: &str, shown: usize, left: usize| {
            format!(
                "{}{text}{}",
                " ".repeat(left),
                " ".repeat(width - left - shown)
            )
        };

        let height = above
            .iter()
            .map(|block| block.lines.len())
            .max()
            .unwrap_or(0);
        let row = |row: usize| {
            let part = |block: &Block| {
                (row + block.lines.len()).checked_sub(height).map_or_else(
                    || " ".repeat(block.width),
                    |row_index| block.lines[row_index].clone(),
                )
            };
            padded(
                &above
                    .iter()
                    .map(part)
                    .collect::<Vec<_>>()
                    .join(&" ".repeat(BETWEEN)),
                above_width,
                (width - above_width) / 2,
            )
        };
        let mut lines: Vec<_> = (0..height).map(row).collect();
        lines.push(format!(
            "{} {}",
            notation.pick("-", "─").repeat(bar),
            self.paint(if *fails { Ink::Bad } else { Ink::Rule }, rule)
        ));
        lines.push(padded(
            judgement.as_str(),
            judgement_width,
            (bar - judgement_width) / 2,
        ));
        Block { lines, width }
    }
}
