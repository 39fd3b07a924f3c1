//! The session's host: replies to standard output, diagnostics to standard error, or both as JSON.

use std::io::IsTerminal;
use std::path::Path;
use std::rc::Rc;

use super::prompt::Keyboard;
use super::streams::Streams;
use super::watch::Watch;
use super::{disk, lab};
use crate::calculus::print::Notation;
use crate::lab::Tutor;
use crate::render::json::Record;
use crate::render::{Style, diagnose, export};
use crate::session::{Backdrop, Document, Error, File, FileError, Host, Origin, Reply, Session, Source};
use crate::syntax::Entries;

pub struct Console {
    pub(super) streams: Rc<Streams>,
    /// With `--json`: the entries that have begun and not ended.
    records: Option<Vec<Record>>,
    /// Whether results are left out, and only diagnostics are shown.
    pub(super) is_quiet: bool,
    /// Whether standard input is free for the stepper, even if it is no terminal.
    pub(super) reads_requests: bool,
    pub(super) keyboard: Option<Keyboard>,
    lab: Option<OpenLab>,
    has_files: bool,
    is_captured: bool,
}

struct OpenLab {
    tutor: Tutor,
    /// The commands that put back what opening it changed.
    closing: String,
}

impl Console {
    pub(super) fn new(streams: Rc<Streams>, is_json: bool) -> Console {
        let records = is_json.then(Vec::new);
        Console {
            streams,
            records,
            is_quiet: false,
            reads_requests: false,
            keyboard: None,
            lab: None,
            has_files: true,
            is_captured: false,
        }
    }

    /// It keeps all that it would print, for `take`.
    pub fn captured(has_files: bool) -> Console {
        Console { has_files, is_captured: true, ..Console::new(Rc::default(), false) }
    }

    pub fn take(&self) -> String {
        self.streams.take()
    }

    fn files(&self) -> Result<(), FileError> {
        if self.has_files { Ok(()) } else { Err(FileError::Forbidden) }
    }

    fn say(&mut self, text: &str) {
        self.reply(Reply::Echo(text.trim_end().to_owned()), &Notation::default());
    }

    /// The colours of the marks are this stream's, so a JSON record gets none.
    fn lab_style(&self) -> Style {
        if self.records.is_some() { Style::default() } else { self.streams.out_style() }
    }

    fn print_record(&self, record: Record, succeeded: bool) {
        self.streams.print(&format!("{}\n", record.finish(succeeded)));
    }
}

impl Host for Console {
    fn begin(&mut self, entry: &Source) {
        self.records.iter_mut().for_each(|open| open.push(Record::new(Some(entry))));
    }

    fn reply(&mut self, reply: Reply, notation: &Notation) {
        match (self.records.as_mut().and_then(|open| open.last_mut()), &reply) {
            (Some(record), _) => record.add_reply(&reply, notation),
            _ if self.is_quiet => {}
            (None, Reply::Output(text)) => self.streams.print(text),
            (None, _) => {
                let text = self.streams.out_style().reply(&reply, notation);
                // What was cut short by an interrupt or a limit is not a result.
                if notation.meter.as_ref().is_none_or(|meter| meter.status().is_ok()) {
                    self.streams.end_line();
                    self.streams.print(&text);
                }
            }
        }
    }

    fn report(&mut self, error: &Error, backdrop: &Backdrop) {
        for diagnostic in diagnose(error, backdrop) {
            match self.records.as_mut().map(|open| open.last_mut()) {
                None => {
                    self.streams.complain(&self.streams.err_style().diagnostic(&diagnostic, backdrop.sources))
                }
                Some(Some(record)) => record.add_diagnostic(&diagnostic, backdrop.sources),
                Some(None) => {
                    let mut record = Record::new(None);
                    record.add_diagnostic(&diagnostic, backdrop.sources);
                    self.print_record(record, false);
                }
            }
        }
    }

    fn end(&mut self, succeeded: bool) {
        self.streams.end_line();
        if let Some(record) = self.records.as_mut().and_then(Vec::pop) {
            self.print_record(record, succeeded);
        }
        self.streams.hide_progress();
    }

    fn read(&mut self, path: &Path, most_bytes: usize) -> Result<File, FileError> {
        self.files().and_then(|()| disk::read(path, most_bytes))
    }

    fn write(&mut self, path: &Path, text: &str) -> Result<(), FileError> {
        self.files().and_then(|()| disk::write(path, text))
    }

    fn export(&mut self, path: &Path, document: &Document) -> Result<(), FileError> {
        let text = export(document);
        let is_whole = document.notation.meter.as_ref().is_none_or(|meter| meter.status().is_ok());
        if is_whole { self.write(path, &text) } else { Ok(()) }
    }

    fn offer(&mut self, session: &Session) {
        if let Some(mark) =
            self.lab.as_ref().and_then(|open| open.tutor.react(&session.state, self.lab_style()))
        {
            self.say(&mark);
        }
    }

    fn lab(&mut self, words: &str, session: &mut Session) -> Result<(), String> {
        let style = self.lab_style();
        let run = |session: &mut Session, entries: &str| {
            session.run(&mut Entries::of(entries), &Origin::Stream("<lab>"), &mut Console::captured(false))
        };
        let text = match (
            self.lab.as_mut().and_then(|open| open.tutor.respond(words, &session.state, style)),
            words,
        ) {
            (Some(response), _) => response,
            (_, "" | "list") => lab::list() + "`:lab NAME` opens one.",
            (_, "close") if let Some(open) = self.lab.take() => {
                run(session, &open.closing);
                return Ok(());
            }
            _ if Tutor::REQUESTS.contains(&words) => {
                return Err("no lab is open; `:lab` lists them, and `:lab NAME` opens one".into());
            }
            _ => {
                let (opened, examiner) = lab::open(words, self.has_files)?;
                let mut tutor = Tutor::new(opened, examiner);
                let closing = match self.lab.take() {
                    Some(earlier) => earlier.closing,
                    None => session.state.rules_as_commands(session.state.language),
                };
                run(session, &tutor.setup());
                let first = tutor.respond("", &session.state, style);
                self.lab = Some(OpenLab { tutor, closing });
                first.unwrap_or_default()
            }
        };
        self.say(&text);
        Ok(())
    }

    fn ask_stepper(&mut self) -> Option<String> {
        self.streams.flush();
        self.streams.hide_progress();
        if self.keyboard.is_none() && !self.is_captured && std::io::stdin().is_terminal() {
            self.keyboard = Keyboard::new(self.streams.out_style()).ok();
        }
        match &mut self.keyboard {
            Some(keyboard) => keyboard.ask_stepper(),
            None if self.reads_requests => Watch::waiting(|| std::io::stdin().lines().next()?.ok()),
            None => None,
        }
    }
}
