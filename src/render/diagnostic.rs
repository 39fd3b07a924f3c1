//! Drawing a diagnostic with ariadne, over an excerpt that is clipped and safe to show.

use std::ops::Range;

use ariadne::{CharSet, Color, Config, Label, Report, ReportKind};

use super::prose::visible;
use super::style::harmless;
use super::{Ink, Style, defused};
use crate::session::{Code, Source, Sources};
use crate::support::{Name, Span};

/// An error or a warning in words, ready to be drawn.
pub struct Diagnostic {
    pub code: Code,
    pub message: String,
    /// The first is the place of the error.
    pub labels: Vec<(Span, String)>,
    pub notes: Vec<String>,
    pub help: Option<String>,
    /// The change to the source that the help asks for, if it can be made without the user.
    pub edit: Option<Edit>,
}

/// A part of a source, and the text to put in its place.
#[derive(Clone)]
pub struct Edit {
    pub span: Span,
    pub replacement: String,
}

impl Diagnostic {
    pub(super) fn new(code: Code, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            code,
            message: message.into(),
            labels: Vec::new(),
            notes: Vec::new(),
            help: None,
            edit: None,
        }
    }

    pub(super) fn label(mut self, span: Span, text: impl Into<String>) -> Diagnostic {
        self.labels
            .extend(span.is_known().then(|| (span, text.into())));
        self
    }

    pub(super) fn note(mut self, note: impl Into<Option<String>>) -> Diagnostic {
        self.notes.extend(note.into());
        self
    }

    /// The last help that is given counts.
    pub(super) fn help(self, help: impl Into<String>) -> Diagnostic {
        self.maybe_help(Some(help.into()))
    }

    pub(super) fn maybe_help(self, help: Option<String>) -> Diagnostic {
        if help.is_some() {
            Diagnostic {
                help,
                edit: None,
                ..self
            }
        } else {
            self
        }
    }

    /// Gives the last help its edit.
    pub(super) fn edit(self, span: Span, replacement: impl Into<String>) -> Diagnostic {
        Diagnostic {
            edit: span.is_known().then(|| Edit {
                span,
                replacement: replacement.into(),
            }),
            ..self
        }
    }

    /// A help that offers `nearest`, if there is one, for the name at `span`.
    pub(super) fn did_you_mean(self, nearest: &Option<Name>, span: Span) -> Diagnostic {
        let Some(name) = nearest else { return self };
        self.help(format!(
            "did you mean `{}`?",
            super::style::clipped(name, 60)
        ))
        .edit(span, name.as_str())
    }

    pub fn is_warning(&self) -> bool {
        matches!(self.code, Code::Unreachable | Code::NotRun | Code::Surprise)
    }

    pub fn severity(&self) -> &'static str {
        if self.is_warning() {
            "Warning"
        } else {
            "Error"
        }
    }
}

struct Excerpt {
    text: String,
    /// For each span, in characters of `text`.
    places: Vec<Range<usize>>,
    first_line: usize,
}

impl Excerpt {
    /// With as much around the spans as a terminal of this width has room for.
    fn fitting(source: &Source, spans: &[Span], width: Option<usize>) -> Excerpt {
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
        let line_end = |offset: usize| {
            text.get(offset..)
                .and_then(|rest| rest.find('\n'))
                .map_or(text.len(), |end| offset + end)
        };
        let shortened = |span: &Span| match span.bytes() {
            bytes
                if text
                    .get(bytes.clone())
                    .is_some_and(|inside| inside.matches('\n').count() < 4) =>
            {
                bytes
            }
            bytes => bytes.start.min(text.len())..line_end(bytes.start),
        };
        let ends: Vec<usize> = spans
            .iter()
            .map(shortened)
            .flat_map(|bytes| [bytes.start, bytes.end])
            .collect();
        let first = ends
            .iter()
            .min()
            .and_then(|first| text.get(..*first)?.rfind('\n'))
            .map_or(0, |newline| newline + 1);
        let last = line_end(ends.iter().max().copied().unwrap_or(0));

        let mut shown = String::new();
        let mut length = 0;
        let mut moved = vec![0; ends.len()];
        let mut start = first;
        for line in text[first..last].split('\n') {
            let mut is_in_gap = false;
            for (offset, c) in line
                .char_indices()
                .chain([(line.len(), '\n')])
                .map(|(offset, c)| (start + offset, c))
            {
                ends.iter()
                    .zip(&mut moved)
                    .filter(|(end, _)| **end >= offset)
                    .for_each(|(_, moved)| *moved = length);
                let is_kept = c == '\n'
                    || line.len() <= 3 * margin
                    || ends.iter().any(|end| end.abs_diff(offset) <= margin);
                let piece = if is_kept {
                    harmless(c).to_string()
                } else {
                    "...".repeat(usize::from(!is_in_gap))
                };
                (is_in_gap, length) = (!is_kept, length + piece.chars().count());
                shown += &piece;
            }
            start += line.len() + 1;
        }
        let places = moved
            .chunks(2)
            .map(|pair| pair[0]..pair[1].max(pair[0] + 1))
            .collect();
        Excerpt {
            text: shown,
            places,
            first_line: source.place(first).0,
        }
    }
}

impl Style {
    pub fn diagnostic(self, diagnostic: &Diagnostic, sources: &Sources) -> String {
        let Diagnostic {
            code,
            message,
            labels,
            notes,
            help,
            ..
        } = diagnostic;
        let (ink, colour) = if diagnostic.is_warning() {
            (Ink::Strong, Color::Yellow)
        } else {
            (Ink::Bad, Color::Red)
        };
        let heading = format!("[{}] {}:", code.name(), diagnostic.severity());
        let mut text = self.wrap(
            &format!("{} ", self.paint(ink, &heading)),
            "  ",
            &defused(message),
        );
        for (position, (first, _)) in labels.iter().enumerate() {
            if labels[..position]
                .iter()
                .all(|(earlier, _)| earlier.source != first.source)
            {
                let in_source: Vec<_> = labels
                    .iter()
                    .filter(|(span, _)| span.source == first.source)
                    .collect();
                text += &self.drawing(
                    sources.get(first.source),
                    &in_source,
                    if position == 0 { colour } else { Color::Blue },
                );
            }
        }
        for (kind, line) in notes
            .iter()
            .map(|note| ("note:", note))
            .chain(help.iter().map(|help| ("help:", help)))
        {
            text += &self.hanging(
                &format!("  {} ", self.paint(Ink::Rule, kind)),
                &defused(line),
            );
        }
        text
    }

    /// `colour` is for the first label.
    fn drawing(self, source: &Source, labels: &[&(Span, String)], colour: Color) -> String {
        let spans: Vec<_> = labels.iter().map(|(span, _)| *span).collect();
        let Excerpt {
            text,
            places,
            first_line,
        } = Excerpt::fitting(source, &spans, self.width);
        let (characters, corner) = if self.width.is_some() {
            (CharSet::Unicode, "╭─")
        } else {
            (CharSet::Ascii, ",-")
        };
        let colours = std::iter::once(colour).chain(std::iter::repeat(Color::Blue));
        let mut drawn: Vec<_> = places.iter().zip(labels).zip(colours).collect();
        drawn.sort_by_key(|((place, _), _)| place.start);
        let report = Report::build(ReportKind::Error, places[0].clone())
            .with_config(
                Config::default()
                    .with_color(self.colour)
                    .with_char_set(characters),
            )
            .with_labels(drawn.iter().map(|((place, (_, words)), colour)| {
                Label::new((*place).clone())
                    .with_message(defused(words))
                    .with_color(*colour)
            }));
        let mut bytes = Vec::new();
        // Writing to memory cannot fail.
        let _ = report
            .finish()
            .write(ariadne::Source::from(&text), &mut bytes);

        // ariadne counts lines and columns within the excerpt, so its heading and its gutter are replaced.
        let (width, (line, column)) = (
            (first_line + text.lines().count() - 1).ilog10() as usize + 2,
            source.place(spans[0].bytes().start),
        );
        let heading = format!(
            "{:width$} {corner}[ {}:{line}:{column} ]\n",
            "",
            defused(&source.origin.name())
        );
        heading + &self.renumbered(&String::from_utf8_lossy(&bytes), first_line, width)
    }

    /// The rows of ariadne's drawing, behind a gutter of this width that counts from `first_line`.
    fn renumbered(self, drawing: &str, first_line: usize, width: usize) -> String {
        let mut rows: Vec<_> = drawing.lines().skip(1).collect();
        let old_width = visible(rows.first().unwrap_or(&""))
            .take_while(|(_, c)| *c == ' ')
            .count();
        rows.pop();
        let row = |row: &&str| {
            let gutter: Vec<_> = visible(row).take(old_width).collect();
            let number = gutter
                .iter()
                .map(|(_, c)| c)
                .collect::<String>()
                .trim()
                .parse::<usize>()
                .map(|line| (line + first_line - 1).to_string());
            let rest = &row[gutter.last().map_or(0, |(at, c)| at + c.len_utf8())..];
            let is_source = number.is_ok();
            let number = format!("{:>width$}", number.unwrap_or_default());
            let row = format!("{} {}", self.paint(Ink::Faint, &number), rest.trim_end());
            if is_source {
                row + "\n"
            } else {
                self.label_row(&row)
            }
        };
        rows.iter().skip(2).map(row).collect()
    }
}
