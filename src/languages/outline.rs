//! A printed derivation in a system other than the core's.

use crate::calculus::print::{Notation, Text};

/// Each conclusion comes before its premises, which are one level deeper.
pub struct Outline {
    pub lines: Vec<OutlineLine>,
    /// How many more bytes the `print` limit allows. It is `None` once the rest has been left out.
    room: Option<usize>,
}

/// One use of a rule.
pub struct OutlineLine {
    pub depth: usize,
    pub rule: &'static str,
    pub judgement: Text,
    pub fails: bool,
}

impl Outline {
    /// An empty one, which may grow to the notation's limit.
    pub fn new(notation: &Notation) -> Outline {
        Outline {
            lines: Vec::new(),
            room: Some(notation.limit),
        }
    }

    /// Whether it takes no more lines.
    pub fn is_full(&self) -> bool {
        self.room.is_none()
    }

    /// Adds the line, or a mark that it and all later ones are left out.
    pub fn add(&mut self, line: OutlineLine) {
        match self.room {
            None => {}
            Some(0) => {
                self.room = None;
                self.lines.push(OutlineLine {
                    depth: line.depth,
                    rule: "elided",
                    judgement: "...".into(),
                    fails: false,
                });
            }
            Some(room) => {
                self.room = Some(room.saturating_sub(line.judgement.as_str().len() + line.depth));
                self.lines.push(line);
            }
        }
    }
}
