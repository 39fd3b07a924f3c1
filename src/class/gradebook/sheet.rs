//! A sheet of separated values, whose cells can be changed while every other byte stays.

use std::ops::Range;

use csv_core::{ReadFieldResult, ReaderBuilder};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::support::Sorting;
use crate::syntax::guess_encoding;

const SEPARATORS: [u8; 5] = *b"|:\t;,";

pub struct Sheet {
    /// The byte order mark, if there is one.
    mark: Vec<u8>,
    encoding: &'static Encoding,
    text: String,
    separator: u8,
    /// The first is the header. None is empty.
    rows: Vec<Vec<Cell>>,
}

struct Cell {
    value: String,
    /// Where it is written, with its quotes.
    place: Range<usize>,
}

/// A new value for a cell.
pub struct Edit {
    pub row: usize,
    pub column: usize,
    pub value: String,
}

impl Sheet {
    pub fn read(bytes: &[u8]) -> Result<Sheet, String> {
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            return Err("it is a workbook; export the sheet as CSV".into());
        }
        let (encoding, mark) =
            Encoding::for_bom(bytes).unwrap_or_else(|| (guess_encoding(bytes), 0));
        let (mark, body) = bytes.split_at(mark);
        // Windows-1252 gives every byte back, so it also carries the code pages that it misreads.
        let is_code_page = encoding == UTF_8 && str::from_utf8(body).is_err();
        let encoding = if is_code_page { WINDOWS_1252 } else { encoding };
        let text = match encoding.decode_without_bom_handling_and_without_replacement(body) {
            Some(text) if !text.contains('\0') => text.into_owned(),
            _ => return Err("it is not text in UTF-8, UTF-16 or a code page".into()),
        };
        // Excel's first line `sep=;` is no row.
        let start = if text.starts_with("sep=") {
            text.find('\n').unwrap_or(0)
        } else {
            0
        };
        let width = |separator: &u8| {
            rows(&text, start, *separator, 1)
                .first()
                .map_or(0, Vec::len)
        };
        let separator = SEPARATORS.into_iter().max_by_key(width).unwrap_or(b',');
        let rows = rows(&text, start, separator, usize::MAX);
        if rows.len() < 2 {
            return Err("it has no rows below its header".into());
        }
        Ok(Sheet {
            mark: mark.into(),
            encoding,
            text,
            separator,
            rows,
        })
    }

    /// The rows below the header.
    pub fn body(&self) -> Range<usize> {
        1..self.rows.len()
    }

    pub fn columns(&self) -> Range<usize> {
        0..self.rows[0].len()
    }

    /// Empty beyond the end of a row.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        self.rows[row]
            .get(column)
            .map_or("", |cell| cell.value.trim())
    }

    pub fn title(&self, column: usize) -> &str {
        self.cell(0, column)
    }

    pub fn column_titled(&self, title: &str) -> Option<usize> {
        self.columns()
            .find(|column| self.title(*column).eq_ignore_ascii_case(title))
    }

    /// The sheet in its own encoding, with at most one edit to a row.
    pub fn edited(&self, mut edits: Vec<Edit>) -> Vec<u8> {
        edits.order_by_key(|edit| edit.row);
        let mut text = String::new();
        let mut kept_from = 0;
        for Edit { row, column, value } in edits {
            let cells = &self.rows[row];
            let nearest = &cells[column.min(cells.len() - 1)].place;
            let missing = (column + 1).saturating_sub(cells.len());
            // A row that is too short gets empty cells after its last.
            let kept_to = if missing == 0 {
                nearest.start
            } else {
                nearest.end
            };
            text += &self.text[kept_from..kept_to];
            text.extend(std::iter::repeat_n(char::from(self.separator), missing));
            if self.text[nearest.clone()].starts_with('"')
                || value.contains([self.separator.into(), '"'])
            {
                text += &format!("\"{}\"", value.replace('"', "\"\""));
            } else {
                text += &value;
            }
            kept_from = nearest.end;
        }
        text += &self.text[kept_from..];
        [self.mark.as_slice(), &self.encoded(&text)].concat()
    }

    fn encoded(&self, text: &str) -> Vec<u8> {
        // encoding_rs does not write UTF-16.
        if self.encoding == UTF_16LE {
            text.encode_utf16().flat_map(u16::to_le_bytes).collect()
        } else if self.encoding == UTF_16BE {
            text.encode_utf16().flat_map(u16::to_be_bytes).collect()
        } else {
            self.encoding.encode(text).0.into_owned()
        }
    }
}

/// At most `most` rows of the text from `start` on.
fn rows(text: &str, mut start: usize, separator: u8, most: usize) -> Vec<Vec<Cell>> {
    let mut reader = ReaderBuilder::new().delimiter(separator).build();
    let mut buffer = vec![0; text.len() + 1];
    let mut rows = Vec::new();
    let mut row = Vec::new();
    let mut position = start;
    let mut length = 0;
    while rows.len() < most {
        let (result, read, written) =
            reader.read_field(&text.as_bytes()[position..], &mut buffer[length..]);
        position += read;
        length += written;
        match result {
            ReadFieldResult::InputEmpty => {}
            ReadFieldResult::OutputFull | ReadFieldResult::End => break,
            ReadFieldResult::Field { record_end } => {
                // What was read ends with a separator or a line end, except at the end of the text.
                let end = if read == 0 { position } else { position - 1 };
                let written = text[start..end].trim_start_matches(['\r', '\n']);
                let value = String::from_utf8_lossy(&buffer[..length]).into_owned();
                row.push(Cell {
                    value,
                    place: end - written.len()..end,
                });
                start = position;
                length = 0;
                if record_end {
                    rows.push(std::mem::take(&mut row));
                }
            }
        }
    }
    rows
}
