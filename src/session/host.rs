//! What a session tells its front end, and what it asks of it.

use std::path::{Path, PathBuf};

use super::{Code, Document, Error, Proof, Session, Source, Sources};
use crate::calculus::print::{Notation, Text};
use crate::calculus::{Term, Type};
use crate::effects::{Effects, Outcome};
use crate::machine::Rule;
use crate::reasoning::{Excerpt, Graph, StepperReply};
use crate::support::{Name, SourceId, Span};
use crate::syntax::{CommandInfo, Language, RawEntry, Undecodable};
use crate::typing::{Refutation, Rules};

pub enum Reply {
    /// What the program printed.
    Output(String),
    /// `None` if there was no outcome at all.
    Outcome {
        outcome: Option<Outcome>,
        ty: Type,
    },
    Defined {
        name: Name,
        ty: Type,
    },
    Named {
        name: Name,
        value: Term,
        ty: Type,
    },
    Type(Text),
    Term(Text),
    Typed {
        term: Text,
        ty: Text,
    },
    /// `None` if it holds.
    Subtyping(Option<Refutation>),
    /// An answer such as `not equal`, and the lines that back it.
    Verdict {
        answer: String,
        details: Vec<Text>,
    },
    Step(TraceStep),
    Count(Vec<(Rule, u64)>),
    Redexes(Vec<(Rule, Excerpt)>),
    Graph(Graph),
    Proof(Proof),
    Stepper(StepperReply),
    Lines(Vec<Text>),
    /// The user's own text, shown as it stands.
    Echo(String),
    Help(Topic),
}

/// One line of a trace.
#[derive(Default)]
pub struct TraceStep {
    /// The first line has none.
    pub rule: Option<String>,
    /// Its focus is the next redex.
    pub term: Text,
    pub label: Option<Text>,
    /// These two are filled in only for an export.
    pub explanation: String,
    pub state: Vec<Text>,
}

pub enum Topic {
    Commands,
    Command(&'static CommandInfo),
    Code(Code),
    Codes,
    Syntax(Language),
    Keys,
    Stepper,
    Settings,
}

/// What it takes to put an error into words.
pub struct ErrorContext<'a> {
    /// The entry, for an error that has no place of its own.
    pub entry: Span,
    pub sources: &'a Sources,
    pub effects: &'a Effects,
    pub language: Language,
    pub rules: Rules,
    pub notation: Notation,
}

pub struct File {
    pub bytes: Vec<u8>,
    /// The same for every way of spelling its path.
    pub identity: PathBuf,
}

pub enum FileError {
    Missing,
    Folder,
    TooLarge(usize),
    Undecodable(Undecodable),
    /// This front end has no files.
    Forbidden,
    System(String),
}

pub trait Host {
    /// Entries nest where one loads a file.
    fn begin(&mut self, _entry: &Source) {}

    /// The session as an entry finds it, for a front end that will ask about the entry later.
    fn inspect(&mut self, _entry: &RawEntry, _source: SourceId, _session: &Session) {}

    fn reply(&mut self, reply: Reply, notation: &Notation);

    fn report(&mut self, error: &Error, context: &ErrorContext);

    fn end(&mut self, _succeeded: bool) {}

    fn read(&mut self, _path: &Path, _most_bytes: usize) -> Result<File, FileError> {
        Err(FileError::Forbidden)
    }

    /// Either writes all of the text or leaves the file as it was.
    fn write(&mut self, _path: &Path, _text: &str) -> Result<(), FileError> {
        Err(FileError::Forbidden)
    }

    fn export(&mut self, _path: &Path, _document: &Document) -> Result<(), FileError> {
        Err(FileError::Forbidden)
    }

    /// The newest entry of the session's history may answer an exercise of an open lab, which may refuse it.
    fn offer(&mut self, _session: &Session) -> Result<(), String> {
        Ok(())
    }

    /// Carries out `:lab words`.
    fn lab(&mut self, _words: &str, _session: &mut Session) -> Result<(), String> {
        Err("labs are not available here".into())
    }
}

/// A host that shows nothing, for entries that the program runs for itself.
pub struct SilentHost;

impl Host for SilentHost {
    fn reply(&mut self, _reply: Reply, _notation: &Notation) {}

    fn report(&mut self, _error: &Error, _context: &ErrorContext) {}
}
