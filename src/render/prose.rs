//! Wrapping prose between words. A pipe has no width, so nothing wraps in it.

use textwrap::core::display_width;
use textwrap::{Options, WordSplitter};

use super::{Ink, Style};

/// Prose is not squeezed into fewer columns than these.
const LEAST_ROOM: usize = 16;
/// Stands between the columns of a table.
const COLUMN_GAP: &str = "  ";
/// A lab's prose is shown as comments.
const COMMENT: &str = "-- ";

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

    /// A row of a diagnostic's drawing. The words at the end of an arrow are wrapped beside it, or if they have
    /// no room there, below it.
    pub(super) fn label_row(self, row: &str) -> String {
        let is_drawn = |c: char| c == ' ' || ('─'..='╿').contains(&c);
        let first_word = visible(row).find(|(_, c)| !is_drawn(*c));
        let (Some(width), Some((start, _))) = (self.width, first_word) else {
            return format!("{row}\n");
        };
        if display_width(row) <= width {
            return format!("{row}\n");
        }
        let (arrow, words) = row.split_at(start);
        let drawn: String = visible(arrow).map(|(_, c)| c).collect();
        let shortened = format!("{}─ ", drawn.trim_end_matches([' ', '─']));
        let below: String = shortened
            .chars()
            .map(|c| if c == '│' { c } else { ' ' })
            .collect();
        let faint = |text: &str| self.paint(Ink::Faint, text);
        if display_width(&shortened) + display_width(words).min(LEAST_ROOM) <= width {
            return self.wrap(&faint(&shortened), &faint(&below), words);
        }
        let gutter: String = below.split_inclusive('│').take(1).collect();
        let gutter = faint(&gutter) + "   ";
        faint(shortened.trim_end()) + "\n" + &self.wrap(&gutter, &gutter, words)
    }

    /// Wraps whole lines: paragraphs, items of a list, and rows of a table, whose last column stays one.
    pub fn prose(self, text: &str) -> String {
        let Some(width) = self.width else {
            return text.to_owned();
        };
        let mut wrapped = String::new();
        let mut lines = text.lines().peekable();
        while let Some(line) = lines.next() {
            if display_width(line) <= width || is_drawing(line) {
                wrapped.extend([line, "\n"]);
                continue;
            }
            // Lines that were broken for a wider page are joined, or each would leave a stub.
            let (lead, words) = split_lead(line);
            let mut paragraph = words.to_owned();
            while let Some(next) = lines.next_if(|next| goes_on(lead, &paragraph, next)) {
                paragraph.extend([" ", split_lead(next).1]);
            }
            wrapped += &if lead.ends_with(COMMENT) {
                self.wrap(lead, lead, &paragraph)
            } else {
                self.hanging(lead, &paragraph)
            };
        }
        wrapped
    }
}

/// A line's indentation, bullet, comment mark or earlier columns, and then its prose.
fn split_lead(line: &str) -> (&str, &str) {
    let line = line.trim_end();
    let indent = line.len() - line.trim_start().len();
    let mark = [COMMENT, "- ", "* "]
        .into_iter()
        .find(|mark| line[indent..].starts_with(mark));
    line.split_at(match (mark, line.rfind(COLUMN_GAP)) {
        (Some(mark), _) => indent + mark.len(),
        (None, Some(gap)) => gap + COLUMN_GAP.len(),
        (None, None) => indent,
    })
}

/// Whether `next` goes on with the last sentence of a paragraph whose lines begin with `lead`.
fn goes_on(lead: &str, paragraph: &str, next: &str) -> bool {
    let (next_lead, words) = split_lead(next);
    let is_cut = paragraph.ends_with(|c: char| c.is_alphanumeric() || ",;`".contains(c));
    let begins_with_word = words.starts_with(|c: char| c.is_alphanumeric() || "`(".contains(c));
    ["", COMMENT].contains(&lead) && next_lead == lead && is_cut && begins_with_word
}

/// Whether it is a row of a diagnostic's drawing, as in the examples of `:explain`.
fn is_drawing(line: &str) -> bool {
    line.starts_with(' ')
        && line
            .trim_start_matches(|c: char| c == ' ' || c.is_ascii_digit())
            .starts_with('|')
}

/// The characters of a line that are not part of a colour code, with their offsets.
pub(super) fn visible(line: &str) -> impl Iterator<Item = (usize, char)> {
    let mut is_in_code = false;
    line.char_indices().filter(move |(_, c)| {
        let is_hidden = is_in_code || *c == '\u{1b}';
        is_in_code = is_hidden && *c != 'm';
        !is_hidden
    })
}
