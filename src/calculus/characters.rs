//! The contents of a string. It is indexed by characters, and taking one apart from end to end takes linear time.

use std::cell::{Cell, OnceCell};
use std::ops::Deref;

/// A text, with what has been found out about the places of its characters.
#[derive(Debug, Default)]
pub struct Characters {
    text: String,
    count: OnceCell<usize>,
    /// The number and the byte offset of the character that was looked for last.
    last: Cell<(usize, usize)>,
}

impl Characters {
    pub fn new(text: String) -> Characters {
        Characters {
            text,
            ..Characters::default()
        }
    }

    pub fn count(&self) -> usize {
        *self.count.get_or_init(|| self.text.chars().count())
    }

    /// The characters from `from` up to `to`, as far as there are any.
    pub fn slice(&self, from: usize, to: usize) -> &str {
        if from >= to {
            ""
        } else {
            &self.text[self.offset(from)..self.offset(to)]
        }
    }

    /// The byte offset of the character with this number. The search starts at the one that was found last.
    fn offset(&self, number: usize) -> usize {
        if number >= self.count() {
            return self.text.len();
        }
        if self.count() == self.text.len() {
            return number;
        }
        let (last, offset) = self.last.get();
        let found = match number.checked_sub(last) {
            Some(further) => self.text[offset..]
                .char_indices()
                .nth(further)
                .map(|(at, _)| offset + at),
            None => self.text[..offset]
                .char_indices()
                .nth_back(last - number - 1)
                .map(|(at, _)| at),
        };
        let found = found.expect("there are that many");
        self.last.set((number, found));
        found
    }
}

impl Deref for Characters {
    type Target = String;

    fn deref(&self) -> &String {
        &self.text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slices_agree_with_counting_in_any_order() {
        for text in ["", "plain text", "λx→ é y😀z"] {
            let characters = Characters::new(text.into());
            for (from, to) in (0..144).map(|n| (n * 7 % 12, n / 12)) {
                let expected: String = text.chars().take(to).skip(from).collect();
                assert_eq!(characters.slice(from, to), expected, "{text} {from} {to}");
            }
        }
    }
}
