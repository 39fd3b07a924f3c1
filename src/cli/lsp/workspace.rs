//! The open buffers, and which of their analyses are still good.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use lsp_server::ErrorCode;
use lsp_types::{DidChangeTextDocumentParams, DidOpenTextDocumentParams, Uri};

use super::files::{Overlay, copy_of_prelude, identity, sources_under};
use super::uris::{path_of, uri_of};
use super::{Answer, Refusal, convert};
use crate::analysis::{Analyser, Analysis, Document};
use crate::frontend::{Files, LARGEST_FILE};

pub struct Buffer {
    uri: Uri,
    version: i32,
    /// Its path is the file's identity.
    document: Rc<Document>,
    analysis: Option<Rc<Analysis>>,
    is_published: bool,
    /// What the lenses show until the next change: by the first byte of an entry, and the command that was run.
    pub results: HashMap<(usize, &'static str), String>,
}

impl Buffer {
    fn outdate(&mut self) {
        self.analysis = None;
        self.is_published = false;
    }
}

pub struct Workspace {
    analyser: Analyser,
    overlay: Rc<Overlay>,
    /// The one that was changed last is last.
    buffers: Vec<Buffer>,
    pub roots: Vec<PathBuf>,
}

impl Workspace {
    pub fn new(analyser: Analyser) -> Workspace {
        Workspace {
            analyser,
            overlay: Rc::default(),
            buffers: Vec::new(),
            roots: Vec::new(),
        }
    }

    fn take(&mut self, uri: &Uri) -> Option<Buffer> {
        let position = self.buffers.iter().position(|buffer| buffer.uri == *uri)?;
        Some(self.buffers.remove(position))
    }

    fn put(&mut self, uri: Uri, version: i32, document: Rc<Document>) {
        let mut texts = self.overlay.0.borrow_mut();
        texts.insert(document.path.clone(), document.clone());
        self.buffers.push(Buffer {
            uri,
            version,
            document,
            analysis: None,
            is_published: false,
            results: HashMap::new(),
        });
    }

    pub fn open(&mut self, opened: DidOpenTextDocumentParams) {
        let item = opened.text_document;
        self.close(&item.uri);
        let document = Document::new(identity(&path_of(&item.uri)), item.text);
        self.put(item.uri, item.version, Rc::new(document));
    }

    pub fn change(&mut self, changed: DidChangeTextDocumentParams) {
        let Some(Buffer {
            uri, mut document, ..
        }) = self.take(&changed.text_document.uri)
        else {
            return;
        };
        for change in changed.content_changes {
            let mut text = document.text().to_owned();
            let range = change.range.map(|range| convert::bytes(&document, range));
            text.replace_range(range.unwrap_or(0..text.len()), &change.text);
            document = Rc::new(Document::new(document.path.clone(), text));
        }
        for buffer in &mut self.buffers {
            let analysis = buffer.analysis.as_ref();
            if analysis.is_none_or(|analysis| analysis.includes(&document.path)) {
                buffer.outdate();
                buffer.results.clear();
            }
        }
        self.put(uri, changed.text_document.version, document);
    }

    pub fn close(&mut self, uri: &Uri) {
        if let Some(buffer) = self.take(uri) {
            self.overlay.0.borrow_mut().remove(&buffer.document.path);
        }
        self.outdate_all();
    }

    /// For when any file may have come, gone or changed.
    pub fn outdate_all(&mut self) {
        self.buffers.iter_mut().for_each(Buffer::outdate);
    }

    pub fn forget_analyses(&mut self) {
        for buffer in &mut self.buffers {
            buffer.analysis = None;
        }
    }

    /// A buffer whose diagnostics the editor lacks.
    pub fn unpublished(&self) -> Option<Uri> {
        let buffer = self.buffers.iter().rfind(|buffer| !buffer.is_published)?;
        Some(buffer.uri.clone())
    }

    /// Gives the buffer's version.
    pub fn mark_published(&mut self, uri: &Uri) -> Option<i32> {
        let buffer = self.buffer(uri).ok()?;
        buffer.is_published = true;
        Some(buffer.version)
    }

    pub fn buffer(&mut self, uri: &Uri) -> Answer<&mut Buffer> {
        let buffer = self.buffers.iter_mut().find(|buffer| buffer.uri == *uri);
        let closed = || format!("`{}` is not open", uri.as_str());
        buffer.ok_or_else(|| Refusal(ErrorCode::InvalidParams, closed()))
    }

    fn analyse(&self, text: &str, path: &Path) -> Answer<Rc<Analysis>> {
        let analysis = self.analyser.analyse(text, path, self.overlay.clone());
        if analysis.was_interrupted() {
            return Err(Refusal::cancelled());
        }
        Ok(Rc::new(analysis))
    }

    pub fn analysis(&mut self, uri: &Uri) -> Answer<Rc<Analysis>> {
        let buffer = self.buffer(uri)?;
        if let Some(analysis) = &buffer.analysis {
            return Ok(analysis.clone());
        }
        let document = buffer.document.clone();
        let analysis = self.analyse(document.text(), &path_of(uri))?;
        self.buffer(uri)?.analysis = Some(analysis.clone());
        Ok(analysis)
    }

    /// The analyses of all the buffers, and of those other sources in the editor's folders whose text is wanted.
    pub fn analyses(&mut self, is_wanted: impl Fn(&str) -> bool) -> Answer<Vec<Rc<Analysis>>> {
        let uris: Vec<_> = self
            .buffers
            .iter()
            .map(|buffer| buffer.uri.clone())
            .collect();
        let analyses = uris.iter().map(|uri| self.analysis(uri));
        let mut analyses = analyses.collect::<Answer<Vec<_>>>()?;
        for path in self.roots.iter().flat_map(|root| sources_under(root)) {
            let identity = identity(&path);
            if analyses
                .iter()
                .all(|known| known.document().path != identity)
                && let Ok(text) = self.overlay.read_text(&path, LARGEST_FILE)
                && is_wanted(&text)
            {
                analyses.push(self.analyse(&text, &path)?);
            }
        }
        Ok(analyses)
    }

    /// An open file keeps the editor's own spelling. A file of the prelude is written out for this.
    pub fn uri_of(&self, document: &Document) -> Option<Uri> {
        if document.is_prelude {
            return uri_of(&copy_of_prelude(document)?);
        }
        let mut buffers = self.buffers.iter();
        match buffers.find(|buffer| buffer.document.path == document.path) {
            Some(buffer) => Some(buffer.uri.clone()),
            None => uri_of(&self.under_root(&document.path)),
        }
    }

    /// The editor may know its folder by a link or by the letter of a network drive, which an identity lacks.
    fn under_root(&self, file: &Path) -> PathBuf {
        for root in &self.roots {
            if let Ok(inside) = file.strip_prefix(identity(root)) {
                return root.join(inside);
            }
        }
        file.into()
    }
}
