//! The part of a source that a diagnostic shows. It is clipped, and safe to print.

use std::ops::Range;

use crate::render::style::harmless;
use crate::session::Source;
use crate::support::Span;

/// Of a span with more lines, only the first is shown.
const MOST_LINES: usize = 4;

pub struct Excerpt {
    pub text: String,
    /// For each span, in characters of `text`.
    pub places: Vec<Range<usize>>,
    pub first_line: usize,
}

impl Excerpt {
    /// With as much around the spans as a terminal of this width has room for.
    pub fn fitting(source: &Source, spans: &[Span], width: Option<usize>) -> Excerpt {
        const GUTTER: usize = 8;
        const LEAST_MARGIN: usize = 4;
        let Some(width) = width else {
            return Excerpt::new(source, spans, 40);
        };
        let mut margin = (width / 4).max(8);
        loop {
            let excerpt = Excerpt::new(source, spans, margin);
            let fits = |line: &str| GUTTER + line.chars().count() <= width;
            if margin <= LEAST_MARGIN || excerpt.text.lines().all(fits) {
                return excerpt;
            }
            margin = margin * 2 / 3;
        }
    }

    /// The lines of `spans`, and of a long line only what is within `margin` bytes of their ends.
    fn new(source: &Source, spans: &[Span], margin: usize) -> Excerpt {
        let text = &*source.text;
        let mut ends = Vec::new();
        for span in spans {
            let bytes = shown_part(text, span.bytes());
            ends.extend([bytes.start, bytes.end]);
        }
        let first = line_start(text, ends.iter().min().copied().unwrap_or(0));
        let last = line_end(text, ends.iter().max().copied().unwrap_or(0));

        let mut shown = String::new();
        let mut characters = 0;
        // For each of `ends`, how many of the shown characters come before it.
        let mut moved = vec![0; ends.len()];
        let mut start = first;
        for line in text[first..last].split('\n') {
            let is_short = line.len() <= 3 * margin;
            let mut is_in_gap = false;
            for (column, c) in line.char_indices().chain([(line.len(), '\n')]) {
                let offset = start + column;
                for (end, moved) in ends.iter().zip(&mut moved) {
                    if offset <= *end {
                        *moved = characters;
                    }
                }
                let is_kept =
                    c == '\n' || is_short || ends.iter().any(|end| end.abs_diff(offset) <= margin);
                if is_kept {
                    shown.push(harmless(c));
                    characters += 1;
                } else if !is_in_gap {
                    shown += "...";
                    characters += 3;
                }
                is_in_gap = !is_kept;
            }
            start += line.len() + 1;
        }
        // An empty span is given one character, so that it can be pointed at.
        let places = moved
            .chunks(2)
            .map(|pair| pair[0]..pair[1].max(pair[0] + 1));
        Excerpt {
            text: shown,
            places: places.collect(),
            first_line: source.place(first).0,
        }
    }
}

fn shown_part(text: &str, bytes: Range<usize>) -> Range<usize> {
    match text.get(bytes.clone()) {
        Some(inside) if inside.matches('\n').count() < MOST_LINES => bytes,
        _ => bytes.start.min(text.len())..line_end(text, bytes.start),
    }
}

fn line_start(text: &str, offset: usize) -> usize {
    let before = text.get(..offset).unwrap_or_default();
    before.rfind('\n').map_or(0, |newline| newline + 1)
}

fn line_end(text: &str, offset: usize) -> usize {
    let rest = text.get(offset..).unwrap_or_default();
    rest.find('\n').map_or(text.len(), |end| offset + end)
}
