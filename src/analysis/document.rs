//! A text with its lines, and the ways in which editors count places in it.

use std::ops::Range;
use std::path::PathBuf;
use std::rc::Rc;

/// The text of a file. Its lines may end in LF, CRLF or CR.
pub struct Document {
    /// The same for every way of spelling it. For a file of the prelude, a name such as `prelude/list.mog`.
    pub path: PathBuf,
    pub is_prelude: bool,
    text: String,
    line_starts: Vec<usize>,
    /// The counts after each character that is not ASCII. Between two of them, all counts grow alike.
    marks: Vec<Counts>,
}

/// A length in bytes, in UTF-16 code units and in characters.
type Counts = [usize; 3];

const BYTES: usize = 0;
const UNITS: usize = 1;
const CHARACTERS: usize = 2;

/// A line, and the UTF-16 code units before a place in it. Both count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

/// Some bytes of a document.
#[derive(Clone)]
pub struct Location {
    pub document: Rc<Document>,
    pub range: Range<usize>,
}

impl Location {
    /// `file:line`, for a message.
    pub(super) fn place(&self) -> String {
        let file = self.document.path.file_name().unwrap_or_default().display();
        format!("{file}:{}", self.document.line_of(self.range.start) + 1)
    }
}

impl PartialEq for Location {
    fn eq(&self, other: &Location) -> bool {
        self.range == other.range && self.document.path == other.document.path
    }
}

impl Document {
    pub fn new(path: PathBuf, text: String) -> Document {
        let mut line_starts = vec![0];
        let mut marks = Vec::new();
        let mut counts = [0; 3];
        for c in text.chars() {
            counts[BYTES] += c.len_utf8();
            counts[UNITS] += c.len_utf16();
            counts[CHARACTERS] += 1;
            if c == '\n' || c == '\r' && !text[counts[BYTES]..].starts_with('\n') {
                line_starts.push(counts[BYTES]);
            } else if !c.is_ascii() {
                marks.push(counts);
            }
        }
        Document {
            path,
            is_prelude: false,
            text,
            line_starts,
            marks,
        }
    }

    pub(super) fn of_prelude(name: &str, text: &str) -> Document {
        Document {
            is_prelude: true,
            ..Document::new(name.into(), text.into())
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// What ends its first line.
    pub fn line_ending(&self) -> &str {
        match self.line_starts.get(1) {
            Some(second) => &self.text[self.line(0).end..*second],
            None => "\n",
        }
    }

    /// The bytes of a line, without its ending. A line that the text lacks is empty, and at its end.
    pub fn line(&self, line: usize) -> Range<usize> {
        let start_of = |line: usize| self.line_starts.get(line).map_or(self.text.len(), |at| *at);
        let start = start_of(line);
        let whole = &self.text[start..start_of(line.saturating_add(1))];
        start..start + whole.trim_end_matches(['\r', '\n']).len()
    }

    /// The number of the line that holds a byte.
    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|start| *start <= offset) - 1
    }

    fn convert(&self, count: usize, from: usize, to: usize) -> usize {
        let passed = self.marks.partition_point(|mark| mark[from] <= count);
        let mark = passed.checked_sub(1).map_or([0; 3], |at| self.marks[at]);
        mark[to].saturating_add(count - mark[from])
    }

    /// The UTF-16 code units of the whole text before a byte, as JavaScript counts.
    pub fn to_utf16(&self, offset: usize) -> usize {
        self.convert(self.text.floor_char_boundary(offset), BYTES, UNITS)
    }

    /// The other way round. A place inside a character, or beyond the text, moves back.
    pub fn offset_of_utf16(&self, units: usize) -> usize {
        self.text
            .floor_char_boundary(self.convert(units, UNITS, BYTES))
    }

    pub fn position(&self, offset: usize) -> Position {
        let line = self.line_of(offset);
        let column = self.to_utf16(offset) - self.to_utf16(self.line_starts[line]);
        Position { line, column }
    }

    /// A column beyond the end of its line stands for that end.
    pub fn offset(&self, position: Position) -> usize {
        let line = self.line(position.line);
        let units = self.to_utf16(line.start).saturating_add(position.column);
        self.offset_of_utf16(units).min(line.end)
    }
}

/// Where the text of an entry stands in its document. The entry has LF for every line ending.
pub(super) struct Placement {
    pub document: Rc<Document>,
    /// For each of its lines, where that starts in the entry and in the document.
    starts: Vec<(usize, usize)>,
}

impl Placement {
    /// The line and the column, which is in characters and leaves out a byte-order mark, count from 1.
    pub fn new(document: &Rc<Document>, line: usize, column: usize, text: &str) -> Placement {
        let first = document.line(line.saturating_sub(1));
        let unmarked = document.text[first.clone()].trim_start_matches('\u{feff}');
        let before = document.convert(first.end - unmarked.len(), BYTES, CHARACTERS);
        let start = document.convert(before + column.saturating_sub(1), CHARACTERS, BYTES);
        let mut starts = vec![(0, start)];
        for ((newline, _), next) in text.match_indices('\n').zip(line..) {
            starts.push((newline + 1, document.line(next).start));
        }
        Placement {
            document: document.clone(),
            starts,
        }
    }

    pub fn in_document(&self, offset: usize) -> usize {
        let line = self.starts.partition_point(|(start, _)| *start <= offset) - 1;
        let (in_entry, in_document) = self.starts[line];
        self.document
            .text
            .floor_char_boundary(in_document + offset - in_entry)
    }

    pub fn in_entry(&self, offset: usize) -> usize {
        let passed = self.starts.partition_point(|(_, start)| *start <= offset);
        let (in_entry, in_document) = self.starts[passed.saturating_sub(1)];
        in_entry + offset.saturating_sub(in_document)
    }

    pub fn range(&self, bytes: Range<usize>) -> Range<usize> {
        self.in_document(bytes.start)..self.in_document(bytes.end)
    }

    pub fn locate(&self, bytes: Range<usize>) -> Location {
        Location {
            document: self.document.clone(),
            range: self.range(bytes),
        }
    }
}
