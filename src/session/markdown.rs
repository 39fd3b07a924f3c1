//! The fenced blocks of a Markdown text, which hold transcripts and the parts of a lab.

use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};

use crate::syntax::lines;

/// A fenced block of a Markdown text.
pub struct Fence {
    pub info: String,
    pub text: String,
    /// With the fences themselves.
    pub bytes: Range<usize>,
    /// Of the first line inside, counting from 1.
    pub line: usize,
}

/// The text with LF at the end of every line.
pub fn with_line_feeds(text: &str) -> String {
    lines(text).flat_map(|line| [line, "\n"]).collect()
}

/// The text's lines must end in LF.
pub fn fences(markdown: &str) -> Vec<Fence> {
    let mut found = Vec::<Fence>::new();
    let mut is_open = false;
    // The number of the line that holds the byte `counted_to`.
    let mut line = 1;
    let mut counted_to = 0;
    for (event, bytes) in Parser::new(markdown).into_offset_iter() {
        match (event, found.last_mut()) {
            (Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))), _) => {
                line += markdown[counted_to..bytes.start].matches('\n').count();
                counted_to = bytes.start;
                found.push(Fence {
                    info: info.trim().to_owned(),
                    text: String::new(),
                    bytes,
                    line: line + 1,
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
