//! Wrapping prose between words. A pipe has no width, so nothing wraps in it.

use textwrap::core::display_width;
use textwrap::{Options, WordSplitter};

use super::Style;

/// Stands between the columns of a table.
const COLUMN_GAP: &str = "  ";

impl Style {
    /// `text` after `lead`, with `indent` before each further line. It ends in a newline.
    pub(super) fn wrap(self, lead: &str, indent: &str, text: &str) -> String {
        let whole = format!("{lead}{text}\n");
        let Some(width) = self.width else {
            return whole;
        };
        if whole.lines().all(|line| display_width(line) <= width) {
            return whole;
        }
        let options = Options::new(width)
            .initial_indent(lead)
            .subsequent_indent(indent)
            .word_splitter(WordSplitter::NoHyphenation)
            .break_words(false);
        textwrap::fill(text, options) + "\n"
    }

    /// Further lines begin below the first word of `text`, if that leaves them room.
    pub(super) fn hanging(self, lead: &str, text: &str) -> String {
        let mut indent = display_width(lead);
        if self.width.is_some_and(|width| indent > width / 2) {
            indent = 4;
        }
        self.wrap(lead, &" ".repeat(indent), text)
    }

    /// Wraps whole lines: paragraphs, items of a list, and rows of a table, whose last column stays one.
    pub fn prose(self, text: &str) -> String {
        let Some(width) = self.width else {
            return text.to_owned();
        };
        let mut wrapped = String::new();
        let mut lines = text.lines().peekable();
        while let Some(line) = lines.next() {
            let mut paragraph = line.to_owned();
            let mut last = line;
            // Lines that were broken for a wider page are joined, or each would leave a stub.
            if display_width(line) > width {
                while let Some(next) = lines.next_if(|next| goes_on(last, next)) {
                    paragraph.extend([" ", next]);
                    last = next;
                }
            }
            let (lead, words) = paragraph.split_at(lead_length(&paragraph));
            wrapped += &self.hanging(lead, words);
        }
        wrapped
    }
}

/// The bytes of a line before its prose: indentation, a bullet, or the earlier columns of a table.
fn lead_length(line: &str) -> usize {
    let line = line.trim_end();
    match line.rfind(COLUMN_GAP) {
        Some(gap) => gap + COLUMN_GAP.len(),
        None if line.starts_with("- ") || line.starts_with("* ") => 2,
        None => line.len() - line.trim_start().len(),
    }
}

/// Whether `next` goes on with a sentence that `line` has begun.
fn goes_on(line: &str, next: &str) -> bool {
    let is_plain = |line: &str| !line.is_empty() && lead_length(line) == 0;
    let is_cut = line.ends_with(|c: char| c.is_alphanumeric() || ",;`".contains(c));
    let begins_with_word = next.starts_with(|c: char| c.is_alphanumeric() || "`(".contains(c));
    is_plain(line) && is_plain(next) && is_cut && begins_with_word
}
