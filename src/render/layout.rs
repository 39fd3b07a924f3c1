//! Breaking a text into lines, and showing its focus.

use std::ops::Range;

use pretty::{Arena, DocAllocator, Render, RenderAnnotated};
use unicode_width::UnicodeWidthStr;

use super::{Ink, Style};
use crate::calculus::print::{Mark, Text};
use crate::support::{Halt, Meter};

/// A text that has been laid out in lines.
#[derive(Default)]
pub struct Laid {
    pub text: String,
    pub focus: Option<Range<usize>>,
    /// If the focus is a declared operation: the context that it will capture, and its handler's clauses.
    captured: Option<Range<usize>>,
    handler: Option<Range<usize>>,
    /// While it is being laid out: the marked parts that have begun.
    open: Vec<Mark>,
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
                captured: text.between(Mark::CapturedStart, Mark::CapturedEnd),
                handler: text.between(Mark::HandlerStart, Mark::HandlerEnd),
                open: Vec::new(),
            };
        };
        let arena = Arena::<Mark>::new();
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
                    // The break takes the place of the space.
                    current = current.append(arena.line());
                    at = (at + 1).min(line.len());
                }
                Mark::Group
                | Mark::Indent
                | Mark::FocusStart
                | Mark::CapturedStart
                | Mark::HandlerStart => {
                    if mark == Mark::Indent {
                        depth += 2;
                    }
                    open.push((mark, std::mem::replace(&mut current, arena.nil())));
                }
                Mark::End | Mark::FocusEnd | Mark::CapturedEnd | Mark::HandlerEnd => {
                    let Some((opener, before)) = open.pop() else {
                        continue;
                    };
                    current = before.append(match opener {
                        Mark::Group => current.group(),
                        Mark::FocusStart | Mark::CapturedStart | Mark::HandlerStart => {
                            current.annotate(opener)
                        }
                        // Deep terms would otherwise march off the right edge.
                        _ => current.nest(if depth <= width / 2 { 2 } else { 0 }),
                    });
                    if opener == Mark::Indent {
                        depth -= 2;
                    }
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
        if from == 0 && to == self.text.len() {
            return self;
        }
        let before = if from > 0 { "... " } else { "" };
        let after = if to < self.text.len() { " ..." } else { "" };
        let moved = |offset: usize| offset.min(to) - from + before.len();
        Laid {
            text: format!("{before}{}{after}", &self.text[from..to]),
            focus: self.focus.map(|_| moved(start)..moved(end)),
            ..Laid::default()
        }
    }

    /// Keeps `most` lines, from just above the start of the focus, without the indentation that they share.
    pub fn lines_near_focus(self, most: usize) -> Laid {
        let Range { start, end } = self.focus.clone().unwrap_or(0..0);
        let lines: Vec<_> = self.text.split('\n').collect();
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
            if number > 0 {
                laid.text += "\n";
            } else if first > 0 {
                laid.text += "... ";
            }
            // An end of the focus is moved once for each line up to its own, and the last move counts.
            let moved =
                |old: usize| laid.text.len() + (old - at).min(line.len()).saturating_sub(shared);
            if start >= at {
                focus.start = moved(start);
            }
            if end >= at {
                focus.end = moved(end);
            }
            laid.text += &line[shared..];
            at += line.len() + 1;
        }
        if first + most < lines.len() {
            laid.text += " ...";
        }
        Laid {
            focus: self.focus.map(|_| focus),
            ..laid
        }
    }

    pub fn painted(&self, style: Style, focus: Ink, context: Ink) -> String {
        let Some(Range { start, end }) = self.focus.clone() else {
            return self.text.clone();
        };
        let captured = self.captured.clone().unwrap_or(start..end);
        let handler = self.handler.clone().unwrap_or(captured.end..captured.end);
        let parts = [
            (context, &self.text[..captured.start]),
            (Ink::Rule, &self.text[captured.start..start]),
            (focus, &self.text[start..end]),
            (Ink::Rule, &self.text[end..captured.end]),
            (context, &self.text[captured.end..handler.start]),
            (Ink::Keyword, &self.text[handler.clone()]),
            (context, &self.text[handler.end..]),
        ];
        parts
            .into_iter()
            .filter(|(_, part)| !part.is_empty())
            .map(|(ink, part)| style.paint(ink, part))
            .collect()
    }

    /// For a stream without colour: a line of carets below each line of the focus. What an operation captures has
    /// dashes, and its handler has equals signs.
    pub fn underlined(&self) -> String {
        let sign_at = |offset: usize| {
            let covers = |part: &Option<Range<usize>>| {
                part.as_ref().is_some_and(|part| part.contains(&offset))
            };
            if covers(&self.focus) {
                "^"
            } else if covers(&self.captured) {
                "-"
            } else if covers(&self.handler) {
                "="
            } else {
                " "
            }
        };
        let mut lines = Vec::new();
        let mut start = 0;
        for line in self.text.split('\n') {
            lines.push(line.to_owned());
            let indent = line.len() - line.trim_start().len();
            let mut below = " ".repeat(indent);
            let characters: Vec<_> = line
                .char_indices()
                .skip_while(|(at, _)| *at < indent)
                .collect();
            for run in
                characters.chunk_by(|(a, _), (b, _)| sign_at(start + a) == sign_at(start + b))
            {
                let text: String = run.iter().map(|(_, c)| c).collect();
                below += &sign_at(start + run[0].0).repeat(text.width());
            }
            if !below.trim_end().is_empty() {
                lines.push(below.trim_end().to_owned());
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

impl Laid {
    fn part(&mut self, opener: Mark) -> &mut Option<Range<usize>> {
        match opener {
            Mark::CapturedStart => &mut self.captured,
            Mark::HandlerStart => &mut self.handler,
            _ => &mut self.focus,
        }
    }
}

impl RenderAnnotated<'_, Mark> for Writer<'_> {
    fn push_annotation(&mut self, opener: &Mark) -> Result<(), Halt> {
        self.laid.open.push(*opener);
        let start = self.laid.text.len();
        *self.laid.part(*opener) = Some(start..start);
        Ok(())
    }

    fn pop_annotation(&mut self) -> Result<(), Halt> {
        let end = self.laid.text.len();
        if let Some(part) = self
            .laid
            .open
            .pop()
            .and_then(|opener| self.laid.part(opener).as_mut())
        {
            part.end = end;
        }
        Ok(())
    }
}
