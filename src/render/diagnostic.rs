//! Drawing a diagnostic with ariadne, over an excerpt that is clipped and safe to show.

use std::ops::Range;

use ariadne::{CharSet, Color, Config, Label, Report, ReportKind};

use super::style::harmless;
use super::{Ink, Style, defused};
use crate::session::{Code, Source, Sources};
use crate::support::{SourceId, Span};

pub struct Diagnostic {
    pub code: Code,
    pub message: String,
    /// The first is the place of the error.
    pub labels: Vec<(Span, String)>,
    pub notes: Vec<String>,
    pub help: Option<String>,
}

impl Diagnostic {
    pub(super) fn new(code: Code, message: impl Into<String>) -> Diagnostic {
        Diagnostic { code, message: message.into(), labels: Vec::new(), notes: Vec::new(), help: None }
    }

    pub(super) fn label(mut self, span: Span, text: impl Into<String>) -> Diagnostic {
        self.labels.extend(span.is_known().then(|| (span, text.into())));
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
        Diagnostic { help: help.or(self.help), ..self }
    }

    pub fn severity(&self) -> &'static str {
        if self.code == Code::Unreachable { "Warning" } else { "Error" }
    }
}

/// Ends the name of a source. ariadne follows it with a place in the excerpt, which is cut out again.
const END_OF_NAME: char = '\u{1}';

struct Excerpt {
    name: String,
    text: ariadne::Source<String>,
    /// For each span, in characters of `text`.
    places: Vec<Range<usize>>,
}

impl Excerpt {
    /// The lines of `spans`, and of a long line only what is within `margin` bytes of their ends.
    fn new(source: &Source, spans: &[Span], margin: usize) -> Excerpt {
        let text = &*source.text;
        let line_end = |offset: usize| {
            text.get(offset..).and_then(|rest| rest.find('\n')).map_or(text.len(), |end| offset + end)
        };
        let shortened = |span: &Span| match span.bytes() {
            bytes if text.get(bytes.clone()).is_some_and(|inside| inside.matches('\n').count() < 4) => bytes,
            bytes => bytes.start.min(text.len())..line_end(bytes.start),
        };
        let ends: Vec<usize> =
            spans.iter().map(shortened).flat_map(|bytes| [bytes.start, bytes.end]).collect();
        let first = ends
            .iter()
            .min()
            .and_then(|first| text.get(..*first)?.rfind('\n'))
            .map_or(0, |newline| newline + 1);
        let last = line_end(ends.iter().max().copied().unwrap_or(0));

        let (mut shown, mut length, mut moved, mut start) = (String::new(), 0, vec![0; ends.len()], first);
        for line in text[first..last].split('\n') {
            let mut is_in_gap = false;
            for (offset, c) in
                line.char_indices().chain([(line.len(), '\n')]).map(|(offset, c)| (start + offset, c))
            {
                ends.iter()
                    .zip(&mut moved)
                    .filter(|(end, _)| **end >= offset)
                    .for_each(|(_, moved)| *moved = length);
                let is_kept = c == '\n'
                    || line.len() <= 3 * margin
                    || ends.iter().any(|end| end.abs_diff(offset) <= margin);
                let piece =
                    if is_kept { harmless(c).to_string() } else { "...".repeat(usize::from(!is_in_gap)) };
                (is_in_gap, length) = (!is_kept, length + piece.chars().count());
                shown += &piece;
            }
            start += line.len() + 1;
        }
        let (line, column) = source.place(ends[0]);
        Excerpt {
            name: format!("{}:{line}:{column}{END_OF_NAME}", defused(&source.origin.name())),
            text: ariadne::Source::from(shown).with_display_line_offset(source.place(first).0 - 1),
            places: moved.chunks(2).map(|pair| pair[0]..pair[1].max(pair[0] + 1)).collect(),
        }
    }
}

struct Excerpts(Vec<Excerpt>);

impl ariadne::Cache<usize> for Excerpts {
    type Storage = String;

    fn fetch(&mut self, number: &usize) -> Result<&ariadne::Source<String>, impl std::fmt::Debug> {
        self.0.get(*number).map(|excerpt| &excerpt.text).ok_or(())
    }

    fn display<'a>(&self, number: &'a usize) -> Option<impl std::fmt::Display + 'a> {
        self.0.get(*number).map(|excerpt| excerpt.name.clone())
    }
}

impl Style {
    pub fn diagnostic(self, diagnostic: &Diagnostic, sources: &Sources) -> String {
        let Diagnostic { code, message, labels, notes, help } = diagnostic;
        let is_warning = *code == Code::Unreachable;
        let heading = format!("[{}] {}:", code.name(), diagnostic.severity());
        let mut text = format!(
            "{} {}\n",
            self.paint(if is_warning { Ink::Strong } else { Ink::Bad }, &heading),
            defused(message)
        );
        if !labels.is_empty() {
            text += &self.drawing(labels, sources, if is_warning { Color::Yellow } else { Color::Red });
        }
        for (kind, line) in
            notes.iter().map(|note| ("note:", note)).chain(help.iter().map(|help| ("help:", help)))
        {
            text += &format!("  {} {}\n", self.paint(Ink::Rule, kind), defused(line));
        }
        text
    }

    fn drawing(self, labels: &[(Span, String)], sources: &Sources, colour: Color) -> String {
        let config = Config::default().with_color(self.colour).with_char_set(if self.width.is_some() {
            CharSet::Unicode
        } else {
            CharSet::Ascii
        });
        let (mut excerpts, mut drawn, mut seen) = (Vec::new(), Vec::new(), Vec::<SourceId>::new());
        for source in labels.iter().map(|(span, _)| span.source) {
            if seen.contains(&source) {
                continue;
            }
            seen.push(source);
            let own: Vec<_> =
                labels.iter().enumerate().filter(|(_, (span, _))| span.source == source).collect();
            let spans: Vec<_> = own.iter().map(|(_, (span, _))| *span).collect();
            let excerpt =
                Excerpt::new(sources.get(source), &spans, self.width.map_or(40, |width| (width / 4).max(8)));
            for ((position, (_, text)), place) in own.into_iter().zip(&excerpt.places) {
                let label = Label::new((excerpts.len(), place.clone()))
                    .with_message(defused(text))
                    .with_order(excerpts.len() as i32);
                drawn.push((
                    excerpts.len(),
                    place.start,
                    label.with_color(if position == 0 { colour } else { Color::Blue }),
                ));
            }
            excerpts.push(excerpt);
        }
        drawn.sort_by_key(|(excerpt, start, _)| (*excerpt, *start));
        let report = Report::build(ReportKind::Error, (0, excerpts[0].places[0].clone())).with_config(config);
        let mut bytes = Vec::new();
        // Writing to memory cannot fail.
        let _ = report
            .with_labels(drawn.into_iter().map(|(.., label)| label))
            .finish()
            .write(Excerpts(excerpts), &mut bytes);
        let cleaned = |line: &str| match line.split_once(END_OF_NAME) {
            Some((name, rest)) => {
                format!("{name}{}\n", rest.trim_start_matches(|c: char| c == ':' || c.is_ascii_digit()))
            }
            None => format!("{}\n", line.trim_end()),
        };
        String::from_utf8_lossy(&bytes).lines().skip(1).map(cleaned).collect()
    }
}
