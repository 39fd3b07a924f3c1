//! A session's host for a front end that shows text: replies and diagnostics, or both as JSON.

use std::path::Path;
use std::rc::Rc;

use super::prompt_lab::{Opening, PromptLab};
use super::{Files, Screen};
use crate::calculus::print::Notation;
use crate::lab::{Response, Styles};
use crate::render::json::Record;
use crate::render::{diagnose, export};
use crate::session::{
    Document, Error, ErrorContext, File, FileError, Host, Reply, Session, Source,
};
use crate::support::Meter;

/// Renders what a session says onto a screen, and lends it files and a lab.
pub struct Console {
    screen: Rc<dyn Screen>,
    files: Rc<dyn Files>,
    /// For JSON: the entries that have begun and not ended.
    records: Option<Vec<Record>>,
    /// Whether results are left out, and only diagnostics are shown.
    pub is_quiet: bool,
    lab: PromptLab,
}

impl Console {
    pub fn new(screen: Rc<dyn Screen>, files: Rc<dyn Files>, is_json: bool) -> Console {
        let lab = PromptLab::new(files.clone());
        Console {
            screen,
            files,
            records: is_json.then(Vec::new),
            is_quiet: false,
            lab,
        }
    }

    /// Once after a lab has shown an exercise: the line of its answer up to the hole, for the prompt to fill in.
    pub fn take_opening(&mut self) -> Option<Opening> {
        self.lab.take_opening()
    }

    fn say(&mut self, response: Response) {
        let Response {
            errors, mut text, ..
        } = response;
        if self.records.is_some() {
            text.insert_str(0, &errors);
        } else if !errors.is_empty() {
            self.screen.complain(&errors);
        }
        if !text.is_empty() {
            self.reply(
                Reply::Echo(text.trim_end().to_owned()),
                &Notation::default(),
            );
        }
    }

    /// A JSON record gets no colours and no wrapping.
    fn lab_styles(&self) -> Styles {
        if self.records.is_some() {
            return Styles::default();
        }
        Styles {
            results: self.screen.result_style(),
            diagnostics: self.screen.diagnostic_style(),
        }
    }

    fn print_record(&self, record: Record, succeeded: bool) {
        self.screen
            .print(&format!("{}\n", record.finish(succeeded)));
    }
}

/// What was cut short by an interrupt or a limit is not a result.
fn is_whole(notation: &Notation) -> bool {
    notation
        .meter
        .as_ref()
        .is_none_or(|meter| meter.status().is_ok())
}

impl Host for Console {
    fn begin(&mut self, entry: &Source) {
        self.lab.watch(entry);
        if let Some(open) = &mut self.records {
            open.push(Record::new(Some(entry)));
        }
    }

    fn reply(&mut self, reply: Reply, notation: &Notation) {
        let record = self.records.as_mut().and_then(|open| open.last_mut());
        match (record, &reply) {
            (Some(record), _) => record.add_reply(&reply, notation),
            _ if self.is_quiet => {}
            (None, Reply::Output(text)) => self.screen.print(text),
            (None, _) => {
                let text = self.screen.result_style().reply(&reply, notation);
                if is_whole(notation) {
                    self.screen.end_line();
                    self.screen.print(&text);
                }
            }
        }
        // An entry learns of an interrupt from its meter, which is due to ask after this much work.
        if self.screen.is_interrupted()
            && let Some(meter) = &notation.meter
        {
            let _ = meter.spend(Meter::POLL_EVERY, 0);
        }
    }

    fn report(&mut self, error: &Error, context: &ErrorContext) {
        for diagnostic in diagnose(error, context) {
            let Some(open) = &mut self.records else {
                let style = self.screen.diagnostic_style();
                self.screen
                    .complain(&style.diagnostic(&diagnostic, context.sources));
                continue;
            };
            match open.last_mut() {
                Some(record) => record.add_diagnostic(&diagnostic, context.sources),
                // An error outside any entry has a record of its own.
                None => {
                    let mut record = Record::new(None);
                    record.add_diagnostic(&diagnostic, context.sources);
                    self.print_record(record, false);
                }
            }
        }
    }

    fn end(&mut self, succeeded: bool) {
        self.screen.end_entry();
        if let Some(record) = self.records.as_mut().and_then(Vec::pop) {
            self.print_record(record, succeeded);
        }
    }

    fn read(&mut self, path: &Path, most_bytes: usize) -> Result<File, FileError> {
        self.files.read(path, most_bytes)
    }

    fn write(&mut self, path: &Path, text: &str) -> Result<(), FileError> {
        self.files.write(path, text)
    }

    fn export(&mut self, path: &Path, document: &Document) -> Result<(), FileError> {
        let text = export(document);
        if is_whole(&document.notation) {
            self.write(path, &text)
        } else {
            Ok(())
        }
    }

    fn offer(&mut self, session: &Session) -> Result<(), String> {
        let response = self.lab.mark(session, self.lab_styles())?;
        self.say(response);
        Ok(())
    }

    fn lab(&mut self, words: &str, session: &mut Session) -> Result<(), String> {
        let response = self.lab.request(words, session, self.lab_styles())?;
        self.say(response);
        Ok(())
    }
}
