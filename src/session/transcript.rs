//! Transcripts: entries, each with what it must print.

use std::ops::Range;

use super::{Fence, fences, with_line_feeds};

pub struct Exchange {
    pub entry: String,
    /// Where it starts, counting from 1.
    pub line: usize,
    /// `...` stands for any text, and alone for any lines. `error [code]` stands for a diagnostic.
    pub expected: Vec<String>,
    /// Counting from 0.
    pub expected_lines: Range<usize>,
}

/// Each `moggi` block is one session.
pub fn transcripts(markdown: &str) -> Vec<Vec<Exchange>> {
    fences(&with_line_feeds(markdown))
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
            let continuation = if line == "|" {
                Some("")
            } else {
                line.strip_prefix("| ")
            };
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
        for exchange in &mut found {
            if exchange.entry.ends_with('\n') {
                exchange.entry.push('\n');
            }
        }
        found
    }
}

impl Exchange {
    /// Empty lines do not count. An error must be expected in so many words, and a warning need not be.
    pub fn is_met_by(&self, printed: &str, has_failed: bool) -> bool {
        if let Some(first) = self.expected.first()
            && let Some(code) = first.strip_prefix("error ")
            && code.starts_with('[')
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
        if has_failed && !self.expected.iter().any(|line| line.contains("Error")) {
            return false;
        }
        let runs: Vec<_> = self.expected.split(|line| line == "...").collect();
        let is_like = |pattern: &String, line: &&str| {
            let pieces: Vec<_> = pattern.split("...").map(str::as_bytes).collect();
            fits(&pieces, line.as_bytes(), |a, b| a == b)
        };
        fits(&runs, &printed, is_like)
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
    if !is_at(first, 0) {
        return false;
    }
    // Each run is taken as early as it can be, which leaves the most room for the others.
    let mut end = first.len();
    for run in middle {
        let Some(start) = (end..=whole.len()).find(|at| is_at(run, *at)) else {
            return false;
        };
        end = start + run.len();
    }
    end + last.len() <= whole.len() && is_at(last, whole.len() - last.len())
}
