//! What the page's editors ask: diagnostics with their fixes, hover and completion.

use std::ops::Range;
use std::path::Path;
use std::rc::Rc;

use serde_json::{Value, json};

use super::host::PageFiles;
use crate::analysis::{Analyser, Analysis, Diagnostic, Fix, TextEdit};
use crate::session::Session;

/// Beyond these, a diagnostic has only the fix that its help asks for.
const SEARCHED_FOR_FIXES: usize = 20;

/// Offsets in requests and answers are in UTF-16.
pub struct Editing {
    analyser: Analyser,
    latest: Option<Analysis>,
}

fn place(analysis: &Analysis, bytes: &Range<usize>) -> Value {
    let document = analysis.document();
    json!({"from": document.to_utf16(bytes.start), "to": document.to_utf16(bytes.end)})
}

fn fix(analysis: &Analysis, fix: &Fix) -> Value {
    let edit = |edit: &TextEdit| json!({"place": place(analysis, &edit.range), "text": edit.text});
    json!({"title": fix.title, "edits": fix.edits.iter().map(edit).collect::<Vec<_>>()})
}

impl Editing {
    pub fn new(session: &Session) -> Editing {
        Editing {
            analyser: Analyser::new(session, session.watcher.clone()),
            latest: None,
        }
    }

    fn analyse(&mut self, text: &str) -> &Analysis {
        let analysis = self
            .analyser
            .analyse(text, Path::new("<program>"), Rc::new(PageFiles));
        self.latest.insert(analysis)
    }

    /// The analysis that was made for the diagnostics, if the text is still the same.
    fn analysis(&mut self, text: &str) -> &Analysis {
        match self.latest.take() {
            Some(latest) if latest.document().text() == text => self.latest.insert(latest),
            _ => self.analyse(text),
        }
    }

    pub fn diagnostics(&mut self, text: &str) -> Value {
        let analysis = self.analyse(text);
        let described = |(number, diagnostic): (usize, &Diagnostic)| {
            let fixes = if number < SEARCHED_FOR_FIXES {
                analysis.fixes(diagnostic.range.clone())
            } else {
                diagnostic.fix.iter().cloned().collect()
            };
            json!({
                "place": place(analysis, &diagnostic.range),
                "code": diagnostic.code.name(),
                "isWarning": diagnostic.is_warning,
                "message": diagnostic.full_text(),
                "fixes": fixes.iter().map(|each| fix(analysis, each)).collect::<Vec<_>>(),
            })
        };
        let diagnostics = analysis.diagnostics().iter();
        diagnostics.enumerate().map(described).collect()
    }

    pub fn hover(&mut self, text: &str, from: usize, to: usize) -> Value {
        let analysis = self.analysis(text);
        let document = analysis.document();
        let bytes = document.offset_of_utf16(from)..document.offset_of_utf16(to);
        let Some(hover) = analysis.hover(bytes) else {
            return Value::Null;
        };
        json!({
            "place": place(analysis, &hover.range),
            "signature": hover.signature,
            "details": hover.details,
            "documentation": hover.documentation,
        })
    }

    pub fn complete(&mut self, text: &str, at: usize) -> Value {
        let analysis = self.analysis(text);
        let completions = analysis.complete(analysis.document().offset_of_utf16(at));
        let items = completions.items.iter().map(|item| {
            json!({
                "label": item.label,
                "text": item.text,
                "detail": item.detail,
                "documentation": item.documentation,
            })
        });
        json!({"place": place(analysis, &completions.range), "items": items.collect::<Vec<_>>()})
    }
}
