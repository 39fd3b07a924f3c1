//! Between the analysis's bytes and plain text, and the protocol's positions and Markdown.

use std::ops::Range;

use lsp_types::{
    DiagnosticRelatedInformation, DiagnosticSeverity, MarkupContent, MarkupKind, NumberOrString,
    Uri,
};

use super::Server;
use crate::analysis::{Analysis, Diagnostic, Document, Hover, Location, Position, TextEdit};

pub fn offset(document: &Document, position: lsp_types::Position) -> usize {
    document.offset(Position {
        line: position.line as usize,
        column: position.character as usize,
    })
}

/// Its ends may come in either order.
pub fn bytes(document: &Document, range: lsp_types::Range) -> Range<usize> {
    let start = offset(document, range.start);
    let end = offset(document, range.end);
    start.min(end)..start.max(end)
}

pub fn position(document: &Document, offset: usize) -> lsp_types::Position {
    let Position { line, column } = document.position(offset);
    lsp_types::Position::new(line as u32, column as u32)
}

pub fn range(document: &Document, bytes: &Range<usize>) -> lsp_types::Range {
    lsp_types::Range::new(
        position(document, bytes.start),
        position(document, bytes.end),
    )
}

pub fn edits(document: &Document, edits: &[TextEdit]) -> Vec<lsp_types::TextEdit> {
    let edit =
        |edit: &TextEdit| lsp_types::TextEdit::new(range(document, &edit.range), edit.text.clone());
    edits.iter().map(edit).collect()
}

/// The fence is longer than any run of backticks in the code.
fn fenced(code: &str) -> String {
    let longest = code.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}moggi\n{code}\n{fence}")
}

/// A comment as Markdown. Code between backticks is kept, and nothing else in it is markup.
fn escaped(comment: &str) -> String {
    let mut markdown = String::new();
    for line in comment.lines() {
        let pieces: Vec<_> = line.trim_start().split('`').collect();
        let has_code = pieces.len() % 2 == 1 && !line.contains("``");
        for (number, piece) in pieces.iter().enumerate() {
            if number > 0 {
                markdown += if has_code { "`" } else { "\\`" };
            }
            for c in piece.chars() {
                let is_code = has_code && number % 2 == 1;
                if !is_code && "\\*_[]<>#&|~".contains(c) {
                    markdown.push('\\');
                }
                markdown.push(c);
            }
        }
        markdown.push('\n');
    }
    markdown.trim_end().into()
}

impl Server {
    pub(super) fn location(&self, location: &Location) -> Option<lsp_types::Location> {
        let uri = self.workspace.uri_of(&location.document)?;
        Some(lsp_types::Location::new(
            uri,
            range(&location.document, &location.range),
        ))
    }

    pub(super) fn diagnostic(
        &self,
        analysis: &Analysis,
        diagnostic: &Diagnostic,
        uri: &Uri,
    ) -> lsp_types::Diagnostic {
        let range = range(analysis.document(), &diagnostic.range);
        let related = |(location, message): &(Location, String)| {
            // Checking writes nothing, so there is no file of the prelude to point to.
            if location.document.is_prelude {
                let line = location.document.line_of(location.range.start) + 1;
                return Some(DiagnosticRelatedInformation {
                    location: lsp_types::Location::new(uri.clone(), range),
                    message: format!("{}:{line}: {message}", location.document.path.display()),
                });
            }
            Some(DiagnosticRelatedInformation {
                location: self.location(location)?,
                message: message.clone(),
            })
        };
        let related: Vec<_> = diagnostic.related.iter().filter_map(related).collect();
        lsp_types::Diagnostic {
            range,
            severity: Some(if diagnostic.is_warning {
                DiagnosticSeverity::WARNING
            } else {
                DiagnosticSeverity::ERROR
            }),
            code: Some(NumberOrString::String(diagnostic.code.name().into())),
            source: Some("moggi".into()),
            message: diagnostic.full_text(),
            related_information: (!related.is_empty()).then_some(related),
            ..Default::default()
        }
    }

    pub(super) fn markup(&self, hover: &Hover) -> MarkupContent {
        let is_markdown = self.client.reads_markdown;
        let code = |code: &str| {
            if is_markdown {
                fenced(code)
            } else {
                code.into()
            }
        };
        let mut parts = vec![code(&hover.signature)];
        for (heading, detail) in &hover.details {
            parts.push(format!("{heading}:\n{}", code(detail)));
        }
        match &hover.documentation {
            none if none.is_empty() => {}
            comment if is_markdown => parts.push(escaped(comment)),
            comment => parts.push(comment.clone()),
        }
        MarkupContent {
            kind: if is_markdown {
                MarkupKind::Markdown
            } else {
                MarkupKind::PlainText
            },
            value: parts.join("\n\n"),
        }
    }
}
