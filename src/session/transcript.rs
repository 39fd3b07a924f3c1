//! Transcripts: entries, each with what it must print.

use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};

use crate::syntax::lines;

pub struct Exchange {
    pub entry: String,
    /// Where it starts, counting from 1.
    pub line: usize,
    /// `...` stands for any text, and alone for any lines. `error [code]` stands for a diagnostic.
    pub expected: Vec<String>,
    /// Counting from 0.
    pub expected_lines: Range<usize>,
}

/// A fenced block of a Markdown text.
pub struct Fence {
    pub info: String,
    pub text: String,
    /// With the fences themselves.
    pub bytes: Range<usize>,
    /// Of the first line inside, counting from 1.
    pub line: usize,
}

/// The text's lines must end in LF.
pub fn fences(markdown: &str) -> Vec<Fence> {
    let mut found = Vec::<Fence>::new();
    let mut is_open = false;
    let mut passed = (0, 2);
    for (event, bytes) in Parser::new(markdown).into_offset_iter() {
        match (event, found.last_mut()) {
            (Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))), _) => {
                passed = (
                    bytes.start,
                    passed.1 + markdown[passed.0..bytes.start].matches('\n').count(),
                );
                found.push(Fence {
                    info: info.trim().to_owned(),
                    text: String::new(),
                    bytes,
                    line: passed.1,
                });
                is_open = true;
            }
            (Event::Text(text), Some(fence)) if is_open => fence.text += &text,
            (Event::End(TagEnd::CodeBlock), _) => is_open = false,
            _ => {}
        }
    }
    found
}

/// Each `moggi` block is one session.
pub fn transcripts(markdown: &str) -> Vec<Vec<Exchange>> {
    let markdown: String = lines(markdown).flat_map(|line| [line, "\n"]).collect();
    fences(&markdown)
        .iter()
        .filter(|fence| fence.info == "moggi")
        .map(Fence::exchanges)
        .collect()
}

impl Fence {
    /// `> ` starts an entry and `| ` continues it.
    pub fn exchanges(&self) -> Vec<Exchange> {
        let mut found: Vec<Exchange> = Vec::new();
        for (line, number) in self.text.lines().zip(self.line..) {
            let continuation = line.strip_prefix("| ").or((line == "|").then_some(""));
            match (line.strip_prefix("> "), continuation, found.last_mut()) {
                (Some(entry), ..) => found.push(Exchange {
                    entry: entry.into(),
                    line: number,
                    expected: Vec::new(),
                    expected_lines: number..number,
                }),
                (_, Some(more), Some(last)) if last.expected.is_empty() => {
                    last.entry.extend(["\n", more]);
                    last.expected_lines = number..number;
                }
                (_, _, Some(last)) if !line.trim().is_empty() => {
                    last.expected.push(line.trim_end().into());
                    last.expected_lines.end = number;
                }
                _ => {}
            }
        }
        // A last line that is empty still counts, as a request to the stepper.
        found.iter_mut().for_each(|exchange| {
            exchange
                .entry
                .extend(exchange.entry.ends_with('\n').then_some('\n'))
        });
        found
    }
}

impl Exchange {
    /// Empty lines do not count. An error must be expected in so many words, and a warning need not be.
    pub fn is_met_by(&self, printed: &str, has_failed: bool) -> bool {
        if let Some(code) = self
            .expected
            .first()
            .and_then(|line| line.strip_prefix("error "))
            .filter(|code| code.starts_with('['))
        {
            return has_failed && printed.contains(&format!("{code} Error"));
        }
        let mut printed: Vec<_> = printed
            .lines()
            .map(str::trim_end)
            .filter(|line| !line.is_empty())
            .collect();
        if !self.expected.iter().any(|line| line.contains("] Warning")) {
            drop_warnings(&mut printed);
        }
        let runs: Vec<_> = self.expected.split(|line| line == "...").collect();
        let is_like = |pattern: &String, line: &&str| {
            let pieces: Vec<_> = pattern.split("...").map(str::as_bytes).collect();
            fits(&pieces, line.as_bytes(), |a, b| a == b)
        };
        (!has_failed || self.expected.iter().any(|line| line.contains("Error")))
            && fits(&runs, &printed, is_like)
    }
}

/// A warning is its heading, and the lines of its drawing, notes and help.
fn drop_warnings(lines: &mut Vec<&str>) {
    let mut is_in_warning = false;
    lines.retain(|line| {
        let is_heading = line.starts_with('[')
            && line
                .split_once("] ")
                .is_some_and(|(_, rest)| rest.starts_with("Warning: "));
        let detail = line.trim_start_matches(|c: char| c == ' ' || c.is_ascii_digit());
        let is_detail = ["|", ",-[", "note: ", "help: "]
            .iter()
            .any(|start| detail.starts_with(start))
            && detail.len() < line.len();
        is_in_warning = is_heading || is_in_warning && is_detail;
        !is_in_warning
    });
}

/// Whether `whole` is the `runs` in order, with anything between them.
fn fits<P, T>(runs: &[&[P]], whole: &[T], is_like: impl Fn(&P, &T) -> bool) -> bool {
    let is_at = |run: &[P], at: usize| {
        whole
            .get(at..at + run.len())
            .is_some_and(|part| run.iter().zip(part).all(|(a, b)| is_like(a, b)))
    };
    let [first, middle @ .., last] = runs else {
        return runs
            .iter()
            .all(|only| only.len() == whole.len() && is_at(only, 0));
    };
    let after = |from: usize, run: &&[P]| {
        (from..=whole.len())
            .find(|at| is_at(run, *at))
            .map(|at| at + run.len())
    };
    let end = middle
        .iter()
        .try_fold(first.len(), after)
        .filter(|_| is_at(first, 0));
    end.is_some_and(|end| end + last.len() <= whole.len() && is_at(last, whole.len() - last.len()))
}
