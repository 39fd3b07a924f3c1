//! Drawing a diagnostic. The arrows under the source are ariadne's.

use ariadne::{CharSet, Color, Config, Label, Report, ReportKind};

use super::Diagnostic;
use super::excerpt::Excerpt;
use crate::render::prose::visible;
use crate::render::{Ink, Style, defused};
use crate::session::{Source, Sources};
use crate::support::{Sorting, Span};

/// Of every label but the one at the place of the error.
const OTHER_LABELS: Color = Color::Blue;

impl Style {
    pub fn diagnostic(self, diagnostic: &Diagnostic, sources: &Sources) -> String {
        let (ink, colour) = if diagnostic.is_warning() {
            (Ink::Strong, Color::Yellow)
        } else {
            (Ink::Bad, Color::Red)
        };
        let heading = format!("[{}] {}:", diagnostic.code.name(), diagnostic.severity());
        let lead = self.paint(ink, &heading) + " ";
        let mut text = self.wrap(&lead, "  ", &defused(&diagnostic.message));

        // Each source is drawn once, with all its labels.
        let mut drawn = Vec::new();
        for (first, _) in &diagnostic.labels {
            if drawn.contains(&first.source) {
                continue;
            }
            let labels = diagnostic.labels.iter();
            let labels: Vec<_> = labels
                .filter(|(span, _)| span.source == first.source)
                .collect();
            let colour = if drawn.is_empty() {
                colour
            } else {
                OTHER_LABELS
            };
            text += &self.drawing(sources.get(first.source), &labels, colour);
            drawn.push(first.source);
        }

        for note in &diagnostic.notes {
            text += &self.remark("note:", note);
        }
        if let Some(help) = &diagnostic.help {
            text += &self.remark("help:", help);
        }
        text
    }

    fn remark(self, kind: &str, words: &str) -> String {
        self.hanging(
            &format!("  {} ", self.paint(Ink::Rule, kind)),
            &defused(words),
        )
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
        let config = Config::default()
            .with_color(self.colour)
            .with_char_set(characters);
        let mut report = Report::build(ReportKind::Error, places[0].clone()).with_config(config);
        let mut from_left: Vec<usize> = (0..labels.len()).collect();
        from_left.order_by_key(|number| places[*number].start);
        for number in from_left {
            let (_, words) = labels[number];
            let colour = if number == 0 { colour } else { OTHER_LABELS };
            let label = Label::new(places[number].clone()).with_message(defused(words));
            report.add_label(label.with_color(colour));
        }
        let mut bytes = Vec::new();
        // Writing to memory cannot fail.
        let _ = report
            .finish()
            .write(ariadne::Source::from(&text), &mut bytes);

        // ariadne counts lines and columns within the excerpt, so its heading and its gutter are replaced.
        let last_line = first_line + text.lines().count() - 1;
        let width = last_line.ilog10() as usize + 2;
        let (line, column) = source.place(spans[0].bytes().start);
        let file = source.origin.name();
        let heading = format!(
            "{:width$} {corner}[ {}:{line}:{column} ]\n",
            "",
            defused(&file)
        );
        heading + &self.renumbered(&String::from_utf8_lossy(&bytes), first_line, width)
    }

    /// The rows of ariadne's drawing, behind a gutter of this width that counts from `first_line`.
    fn renumbered(self, drawing: &str, first_line: usize, width: usize) -> String {
        let rows: Vec<_> = drawing.lines().collect();
        let [_message, heading, _empty, body @ .., _closing] = &rows[..] else {
            return String::new();
        };
        let old_width = visible(heading).take_while(|(_, c)| *c == ' ').count();
        let mut text = String::new();
        for row in body {
            let gutter: Vec<_> = visible(row).take(old_width).collect();
            let gutter_end = gutter.last().map_or(0, |(at, c)| at + c.len_utf8());
            let rest = row[gutter_end..].trim_end();
            let with_gutter = |number: &str| {
                let number = self.paint(Ink::Faint, &format!("{number:>width$}"));
                format!("{number} {rest}")
            };
            // A row of the source has a number, and a row of arrows has none.
            let old_number: String = gutter.iter().map(|(_, c)| c).collect();
            text += &match old_number.trim().parse::<usize>() {
                Ok(line) => with_gutter(&(line + first_line - 1).to_string()) + "\n",
                Err(_) => self.label_row(&with_gutter("")),
            };
        }
        text
    }
}
