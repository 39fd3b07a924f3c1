//! Derivations: drawn as on paper where that fits the terminal, and as an outline otherwise.

use unicode_width::UnicodeWidthStr;

use super::{Ink, Style};
use crate::calculus::print::Notation;
use crate::session::{Proof, ProofLine};

/// A derivation with so many lines is always an outline.
const MOST_DRAWN: usize = 200;
/// Beyond this depth an outline gives the depth as a number.
const DEEPEST_INDENT: usize = 40;

/// Lines that all take up `width` columns.
struct Block {
    lines: Vec<String>,
    width: usize,
}

impl Block {
    /// Their last lines are level.
    fn side_by_side(blocks: &[Block]) -> Block {
        const GAP: &str = "   ";
        let height = blocks.iter().map(|block| block.lines.len()).max();
        let mut lines = Vec::new();
        for from_bottom in (0..height.unwrap_or(0)).rev() {
            let part = |block: &Block| match block.lines.iter().nth_back(from_bottom) {
                Some(line) => line.clone(),
                None => " ".repeat(block.width),
            };
            lines.push(blocks.iter().map(part).collect::<Vec<_>>().join(GAP));
        }
        let gaps = GAP.len() * blocks.len().saturating_sub(1);
        let width = gaps + blocks.iter().map(|block| block.width).sum::<usize>();
        Block { lines, width }
    }
}

impl Style {
    pub(super) fn proof(self, proof: &Proof, notation: &Notation) -> String {
        if let Some(width) = self.width
            && proof.0.len() < MOST_DRAWN
        {
            let block = self.block(proof, &proof.premises(), 0, notation);
            if block.width <= width {
                return block
                    .lines
                    .iter()
                    .flat_map(|line| [line.trim_end(), "\n"])
                    .collect();
            }
        }
        proof.0.iter().map(|line| self.outline(line)).collect()
    }

    fn painted_rule(self, line: &ProofLine) -> String {
        self.paint(if line.fails { Ink::Bad } else { Ink::Rule }, &line.rule)
    }

    fn outline(self, line: &ProofLine) -> String {
        let deepest = self.width.map_or(DEEPEST_INDENT, |width| width / 6);
        let mut indent = "  ".repeat(line.depth.min(deepest));
        if line.depth > deepest {
            indent += &format!("({}) ", line.depth);
        }
        // The rule is painted afterwards, so that its colour codes take up no room.
        let text = self.indented(&format!("{indent}{}  ", line.rule), &line.judgement);
        text.replacen(&line.rule, &self.painted_rule(line), 1)
    }

    /// The tree above line `number` of the derivation.
    fn block(
        self,
        proof: &Proof,
        premises: &[Vec<usize>],
        number: usize,
        notation: &Notation,
    ) -> Block {
        let line = &proof.0[number];
        let above: Vec<_> = premises[number]
            .iter()
            .map(|premise| self.block(proof, premises, *premise, notation))
            .collect();
        let above = Block::side_by_side(&above);
        let judgement = line.judgement.as_str();
        let label = line.rule.len() + 1;
        let bar = judgement.width().max(above.width.saturating_sub(label));
        let width = bar + label;
        let padded = |text: &str, text_width: usize, left: usize| {
            let right = width - left - text_width;
            format!("{}{text}{}", " ".repeat(left), " ".repeat(right))
        };

        let mut lines = Vec::new();
        for row in &above.lines {
            lines.push(padded(row, above.width, (width - above.width) / 2));
        }
        let dashes = notation.pick("-", "─").repeat(bar);
        lines.push(format!("{dashes} {}", self.painted_rule(line)));
        let left = (bar - judgement.width()) / 2;
        lines.push(padded(judgement, judgement.width(), left));
        Block { lines, width }
    }
}
