//! Breaking a text into lines, and showing its focus.

use std::ops::Range;

use pretty::{Arena, DocAllocator, Render, RenderAnnotated};
use unicode_width::UnicodeWidthStr;

use super::{Ink, Style};
use crate::calculus::print::{Mark, Text};
use crate::support::{Halt, Meter};

#[derive(Default)]
pub struct Laid {
    pub text: String,
    pub focus: Option<Range<usize>>,
}

impl Laid {
    /// Every line after the first is indented by `indent` at least.
    pub fn out(text: &Text, width: Option<usize>, indent: usize) -> Laid {
        Laid::metered(text, width, indent, None)
    }

    /// The same for a text that may be huge. It stops short once the meter halts.
    pub fn metered(
        text: &Text,
        width: Option<usize>,
        indent: usize,
        meter: Option<&Meter>,
    ) -> Laid {
        let line = text.as_str();
        let Some(width) = width.filter(|width| line.width() > *width) else {
            return Laid {
                text: line.to_owned(),
                focus: text.focus(),
            };
        };
        let arena = Arena::<()>::new();
        let mut open = Vec::new();
        let mut current = arena.nil();
        let mut at = 0;
        let mut depth = indent;
        let mut writer = Writer {
            laid: Laid::default(),
            meter,
        };
        for &(offset, mark) in text.marks() {
            if writer.tick().is_err() {
                return writer.laid;
            }
            current = current.append(line.get(at..offset).unwrap_or_default());
            at = at.max(offset);
            match mark {
                Mark::Gap => {
                    (current, at) = (current.append(arena.line()), (at + 1).min(line.len()))
                }
                Mark::Group | Mark::Indent | Mark::FocusStart => {
                    depth += if mark == Mark::Indent { 2 } else { 0 };
                    open.push((mark, std::mem::replace(&mut current, arena.nil())));
                }
                Mark::End | Mark::FocusEnd => {
                    let Some((opener, before)) = open.pop() else {
                        continue;
                    };
                    current = before.append(match opener {
                        Mark::Group => current.group(),
                        Mark::FocusStart => current.annotate(()),
                        // Deep terms would otherwise march off the right edge.
                        _ => current.nest(if depth <= width / 2 { 2 } else { 0 }),
                    });
                    depth -= if opener == Mark::Indent { 2 } else { 0 };
                }
            }
        }
        // The meter remembers a halt.
        let _ = current
            .append(&line[at..])
            .nest(indent as isize)
            .group()
            .render_raw(width, &mut writer);
        writer.laid
    }

    /// Keeps about `margin` characters on either side of the start of the focus.
    pub fn near_focus(self, margin: usize) -> Laid {
        let Range { start, end } = self.focus.clone().unwrap_or(0..0);
        let from = self.text[..start]
            .char_indices()
            .rev()
            .nth(margin)
            .map_or(0, |(at, _)| at);
        let to = self.text[start..]
            .char_indices()
            .nth(2 * margin)
            .map_or(self.text.len(), |(at, _)| start + at);
        let before = if from > 0 { "... " } else { "" };
        let after = if to < self.text.len() { " ..." } else { "" };
        let moved = |offset: usize| offset.min(to) - from + before.len();
        Laid {
            text: format!("{before}{}{after}", &self.text[from..to]),
            focus: self.focus.map(|_| moved(start)..moved(end)),
        }
    }

    /// Keeps `most` lines, from just above the start of the focus, without the indentation that they share.
    pub fn lines_near_focus(self, most: usize) -> Laid {
        let (Range { start, end }, lines) = (
            self.focus.clone().unwrap_or(0..0),
            self.text.split('\n').collect::<Vec<_>>(),
        );
        if lines.len() <= most {
            return self;
        }
        let first = self.text[..start]
            .matches('\n')
            .count()
            .saturating_sub(most / 3)
            .min(lines.len() - most);
        let kept = &lines[first..first + most];
        let shared = kept
            .iter()
            .map(|line| line.len() - line.trim_start().len())
            .min()
            .unwrap_or(0);
        let mut laid = Laid::default();
        let mut at = lines[..first]
            .iter()
            .map(|line| line.len() + 1)
            .sum::<usize>();
        let mut focus = 0..0;
        for (number, line) in kept.iter().enumerate() {
            laid.text += if number > 0 {
                "\n"
            } else if first > 0 {
                "... "
            } else {
                ""
            };
            for (old, new) in [(start, &mut focus.start), (end, &mut focus.end)]
                .into_iter()
                .filter(|(old, _)| *old >= at)
            {
                *new = laid.text.len() + (old - at).min(line.len()).saturating_sub(shared);
            }
            laid.text += &line[shared..];
            at += line.len() + 1;
        }
        laid.text += if first + most < lines.len() {
            " ..."
        } else {
            ""
        };
        Laid {
            focus: self.focus.map(|_| focus),
            ..laid
        }
    }

    pub fn painted(&self, style: Style, focus: Ink, context: Ink) -> String {
        let Some(Range { start, end }) = self.focus.clone() else {
            return self.text.clone();
        };
        let parts = [
            (context, &self.text[..start]),
            (focus, &self.text[start..end]),
            (context, &self.text[end..]),
        ];
        parts.map(|(ink, part)| style.paint(ink, part)).concat()
    }

    /// For a stream without colour: a line of carets below each line of the focus.
    pub fn underlined(&self) -> String {
        let focus = self.focus.clone().unwrap_or(0..0);
        let mut lines = Vec::new();
        let mut start = 0;
        for line in self.text.split('\n') {
            lines.push(line.to_owned());
            let indent = line.len() - line.trim_start().len();
            let from = focus.start.saturating_sub(start).max(indent);
            let to = focus.end.saturating_sub(start).min(line.len());
            if from < to {
                lines.push(" ".repeat(line[..from].width()) + &"^".repeat(line[from..to].width()));
            }
            start += line.len() + 1;
        }
        lines.join("\n")
    }
}

/// Takes the lines as they are broken.
struct Writer<'a> {
    laid: Laid,
    meter: Option<&'a Meter>,
}

impl Writer<'_> {
    fn tick(&self) -> Result<(), Halt> {
        self.meter.map_or(Ok(()), Meter::tick)
    }
}

impl Render for Writer<'_> {
    type Error = Halt;

    fn write_str(&mut self, piece: &str) -> Result<usize, Halt> {
        self.tick()?;
        self.laid.text.push_str(piece);
        Ok(piece.len())
    }

    fn fail_doc(&self) -> Halt {
        unreachable!("no document here can fail")
    }
}

impl RenderAnnotated<'_, ()> for Writer<'_> {
    fn push_annotation(&mut self, _focus: &()) -> Result<(), Halt> {
        let Laid { text, focus } = &mut self.laid;
        *focus = Some(text.len()..text.len());
        Ok(())
    }

    fn pop_annotation(&mut self) -> Result<(), Halt> {
        let Laid { text, focus } = &mut self.laid;
        *focus = focus.take().map(|focus| focus.start..text.len());
        Ok(())
    }
}
