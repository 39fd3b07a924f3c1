//! Going through a text once, with a host that keeps what later questions need.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::budget::{CHECKING, ReadOnly, bounded};
use super::diagnostics::Reports;
use super::document::Placement;
use super::entry::CheckedEntry;
use super::{Analyser, Analysis, Document};
use crate::calculus::print::Notation;
use crate::frontend::{Buffer, Console, Files};
use crate::lab::Tutor;
use crate::session::{Error, ErrorContext, File, FileError, Host, Origin, Reply, Session};
use crate::support::SourceId;
use crate::syntax::{Entries, RawEntry, decode};

struct Recorder {
    files: Rc<dyn Files>,
    documents: Vec<Rc<Document>>,
    /// The same, by each spelling of a path that was loaded.
    by_path: FxHashMap<PathBuf, Rc<Document>>,
    entries: Vec<CheckedEntry>,
    outermost: Vec<usize>,
    reports: Reports,
}

impl Host for Recorder {
    fn inspect(&mut self, raw: &RawEntry, source: SourceId, session: &Session) {
        let Origin::File(path) = &session.sources.get(source).origin else {
            return;
        };
        let Some(document) = self.by_path.get(&**path) else {
            return;
        };
        let depth = session.load_depth();
        if depth == 1 {
            self.outermost.push(self.entries.len());
        }
        let placement = Placement::new(document, raw.line, raw.column, &raw.text);
        let state = session.state.clone();
        let entry = CheckedEntry::new(raw.clone(), source, state, placement, depth);
        self.entries.push(entry);
    }

    fn reply(&mut self, _reply: Reply, _notation: &Notation) {}

    fn report(&mut self, error: &Error, context: &ErrorContext) {
        if let Some(current) = self.outermost.last() {
            let current = self.entries[*current].source;
            self.reports.add(error, context, current);
        }
    }

    fn read(&mut self, path: &Path, most_bytes: usize) -> Result<File, FileError> {
        let file = self.files.read(path, most_bytes)?;
        let mut documents = self.documents.iter();
        let document = match documents.find(|known| known.path == file.identity) {
            Some(known) => known.clone(),
            None => {
                let text = decode(&file.bytes).map_err(FileError::Undecodable)?;
                let document = Rc::new(Document::new(file.identity.clone(), text));
                self.documents.push(document.clone());
                document
            }
        };
        self.by_path.insert(path.into(), document);
        Ok(file)
    }

    /// Opening a lab declares what it gives. Its other requests would run the answers.
    fn lab(&mut self, words: &str, session: &mut Session) -> Result<(), String> {
        if Tutor::REQUESTS.contains(&words) || words.parse::<usize>().is_ok() {
            return Ok(());
        }
        Console::new(Rc::new(Buffer::default()), self.files.clone(), false).lab(words, session)
    }
}

pub fn check(analyser: &Analyser, text: &str, path: &Path, files: Rc<dyn Files>) -> Analysis {
    let identity = files
        .read(path, text.len())
        .map_or_else(|_| path.into(), |file| file.identity);
    let document = Rc::new(Document::new(identity.clone(), text.into()));
    let mut recorder = Recorder {
        files: ReadOnly::new(files.clone()),
        documents: vec![document.clone()],
        by_path: FxHashMap::from_iter([(path.into(), document)]),
        entries: Vec::new(),
        outermost: Vec::new(),
        reports: Reports::default(),
    };
    let mut session = analyser
        .session
        .sibling(bounded(CHECKING, &analyser.watcher));
    session.evaluates = false;
    let summary = session.run_in_file(&mut Entries::of(text), path, &identity, &mut recorder);
    let mut analysis = Analysis {
        analyser: analyser.clone(),
        files,
        path: path.into(),
        documents: recorder.documents,
        session,
        entries: recorder.entries,
        outermost: recorder.outermost,
        diagnostics: Vec::new(),
        errors: summary.errors,
        was_interrupted: summary.was_interrupted,
    };
    analysis.diagnostics = recorder.reports.placed(&analysis);
    analysis
}
