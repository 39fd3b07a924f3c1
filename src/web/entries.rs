//! Running entries for the page, which gets text as a terminal would, and pictures as data.

use std::cell::Cell;
use std::path::Path;
use std::rc::Rc;

use serde::Deserialize;
use serde_json::{Value, json};

use super::host::{PageFiles, emit, send_text};
use crate::calculus::print::Notation;
use crate::frontend::{Buffer, Console, Screen};
use crate::reasoning::Request;
use crate::render::{Style, json};
use crate::session::{
    Document, Error, ErrorContext, File, FileError, Host, Origin, Reply, Session, SilentHost,
    Source, State, next_request, transcripts,
};
use crate::syntax::{Entries, RawEntry};

#[derive(Deserialize)]
pub struct Run {
    text: String,
    place: Place,
    /// In characters.
    width: usize,
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "camelCase")]
enum Place {
    Prompt,
    /// It begins a new session.
    Program,
    /// It runs in a copy of the session.
    Aside,
}

#[derive(Default)]
struct PageScreen {
    width: Cell<usize>,
}

impl Screen for PageScreen {
    fn print(&self, text: &str) {
        send_text("result", text);
    }

    fn complain(&self, text: &str) {
        send_text("diagnostic", text);
    }

    /// Each run of text with one role is a block of the page.
    fn end_line(&self) {}

    fn result_style(&self) -> Style {
        Style {
            width: Some(self.width.get().max(24)),
            ..Style::default()
        }
    }
}

/// A console, but for the replies that the page shows in a way of its own.
struct PageHost(Console);

impl Host for PageHost {
    fn begin(&mut self, entry: &Source) {
        self.0.begin(entry);
    }

    fn reply(&mut self, reply: Reply, notation: &Notation) {
        match &reply {
            Reply::Output(text) => send_text("output", text),
            Reply::Proof(_) | Reply::Graph(_) => {
                emit(json!({"kind": "picture", "picture": json::reply(&reply, notation)}));
            }
            _ => self.0.reply(reply, notation),
        }
    }

    fn report(&mut self, error: &Error, context: &ErrorContext) {
        self.0.report(error, context);
    }

    fn end(&mut self, succeeded: bool) {
        self.0.end(succeeded);
    }

    fn read(&mut self, path: &Path, most_bytes: usize) -> Result<File, FileError> {
        self.0.read(path, most_bytes)
    }

    fn write(&mut self, path: &Path, text: &str) -> Result<(), FileError> {
        self.0.write(path, text)
    }

    fn export(&mut self, path: &Path, document: &Document) -> Result<(), FileError> {
        self.0.export(path, document)
    }

    fn offer(&mut self, session: &Session) -> Result<(), String> {
        self.0.offer(session)
    }

    fn lab(&mut self, words: &str, session: &mut Session) -> Result<(), String> {
        self.0.lab(words, session)
    }
}

/// The page's session.
pub struct Prompt {
    pub session: Session,
    screen: Rc<PageScreen>,
    host: PageHost,
}

/// Another session, which begins where this one is.
pub fn copy_of(session: &Session) -> Session {
    let mut copy = session.sibling(session.watcher.clone());
    copy.state = session.state.clone();
    copy
}

/// The lines after `:step` that are requests to the stepper.
fn requests_after(raw: &RawEntry, entries: &mut Entries) -> Vec<String> {
    let mut requests = Vec::new();
    while raw.is_step()
        && let Some((line, request)) = next_request(entries)
    {
        requests.push(line);
        if request == Request::Quit {
            break;
        }
    }
    requests
}

/// Tells the page how to bring its copy of the journal up to date.
fn emit_journal(state: &State, earlier: &State) {
    let (kept, added) = state.history_since(earlier);
    let added: Vec<_> = added.into_iter().map(Source::with_doc).collect();
    emit(json!({"kind": "journal", "kept": kept, "added": added}));
}

/// As `Session::run`, but the page hears of each entry, so an instance that dies loses only the last.
fn run_entries(session: &mut Session, run: &Run, host: &mut PageHost) -> usize {
    let origin = Origin::Stream(match run.place {
        Place::Program => "<program>",
        Place::Prompt | Place::Aside => "<prompt>",
    });
    let mut entries = Entries::of(&run.text);
    let mut errors = 0;
    while let Some(raw) = entries.next() {
        let requests = requests_after(&raw, &mut entries);
        emit(json!({"kind": "entry", "text": raw.text}));
        let before = session.state.clone();
        let summary = session.run_entry(&raw, &origin, host, |turn, entry| turn.entry(entry));
        errors += summary.errors;
        if raw.is_step() && session.is_stepping() {
            let term = &raw.text[raw.lexemes[0].bytes().end..];
            // Empty lines alone are only the space before the next entry.
            if requests.iter().any(|line| !line.trim().is_empty()) {
                for line in &requests {
                    errors += session.request(line, host).errors;
                }
            }
            emit(json!({"kind": "step", "term": term.trim()}));
        }
        session.close_stepper(host);
        if run.place != Place::Aside {
            emit_journal(&session.state, &before);
        }
        if summary.has_quit || summary.was_interrupted {
            break;
        }
    }
    errors
}

impl Prompt {
    pub fn new(session: Session) -> Prompt {
        let screen = Rc::new(PageScreen::default());
        let console = Console::new(screen.clone(), Rc::new(PageFiles), false);
        Prompt {
            session,
            screen,
            host: PageHost(console),
        }
    }

    fn start_again(&mut self) {
        *self = Prompt::new(self.session.sibling(self.session.watcher.clone()));
    }

    /// Gives the number of entries that failed.
    pub fn run(&mut self, run: &Run) -> Value {
        if run.place == Place::Program {
            self.start_again();
            emit_journal(&self.session.state, &self.session.state);
        }
        self.screen.width.set(run.width);
        if run.place == Place::Aside {
            run_entries(&mut copy_of(&self.session), run, &mut self.host).into()
        } else {
            run_entries(&mut self.session, run, &mut self.host).into()
        }
    }

    /// Gives the number of entries that could not be restored.
    pub fn restore(&mut self, journal: &[String]) -> Value {
        self.start_again();
        let start = self.session.state.clone();
        let origin = Origin::Stream("<session>");
        let mut restored = 0;
        for entry in journal {
            let entries = &mut Entries::of(entry);
            let summary = self.session.run(entries, &origin, &mut SilentHost);
            if summary.was_interrupted {
                break;
            }
            restored += usize::from(summary.errors == 0);
        }
        emit_journal(&self.session.state, &start);
        (journal.len() - restored).into()
    }

    pub fn replay(&self, markdown: &str) -> Value {
        let mut passed = 0;
        let mut failures = Vec::new();
        for transcript in transcripts(markdown) {
            let mut session = self.session.sibling(self.session.watcher.clone());
            let screen = Rc::new(Buffer::default());
            let mut console = Console::new(screen.clone(), Rc::new(PageFiles), false);
            for exchange in transcript {
                let entries = &mut Entries::of(&exchange.entry);
                let summary = session.run(entries, &Origin::Stream("<prompt>"), &mut console);
                let printed = screen.take();
                if exchange.is_met_by(&printed, summary.errors > 0) {
                    passed += 1;
                } else {
                    failures.push(json!({"line": exchange.line, "printed": printed}));
                }
            }
        }
        json!({"passed": passed, "failures": failures})
    }
}
