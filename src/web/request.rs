//! The requests of the page. `page/protocol.ts` has the same list, with the types of the answers.

use std::rc::Rc;

use serde::Deserialize;
use serde_json::{Value, json};

use super::Answer;
use super::editing::Editing;
use super::entries::{Prompt, Run};
use super::host::{PageFiles, PageWatcher};
use super::labs::{self, LabFile, Labs};
use super::stepper::{Steppers, ViewRequest};
use crate::frontend::{Files, LARGEST_FILE};
use crate::render::file_diagnostic;
use crate::session::Session;
use crate::syntax::{Completeness, completeness};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Request {
    Run(Run),
    /// Runs the entries of a journal in a new session, and shows nothing.
    Restore(Vec<String>),
    /// Runs the transcripts in a Markdown text, as `moggi test` does.
    Replay(String),
    /// Whether Enter at the prompt should run this text.
    IsComplete(String),
    /// The text of an opened file, in whatever encoding it was saved.
    Decode(String),
    Effects(()),
    Step(ViewRequest),
    ListLabs(()),
    OpenLab(LabFile),
    Grade(LabFile, Vec<String>, Option<usize>),
    Submission(LabFile, Vec<String>),
    Diagnostics(String),
    Hover(String, usize, usize),
    Complete(String, usize),
}

/// All that lasts from one request to the next.
pub struct Server {
    prompt: Prompt,
    steppers: Steppers,
    labs: Labs,
    editing: Editing,
}

impl Server {
    pub fn new() -> Server {
        let session = Session::new(Vec::new(), true, Rc::new(PageWatcher));
        let session = session.expect("the built-in effects are valid");
        Server {
            editing: Editing::new(&session),
            prompt: Prompt::new(session),
            steppers: Steppers::default(),
            labs: Labs::default(),
        }
    }

    pub fn answer(&mut self, request: Request) -> Answer {
        match request {
            Request::Run(run) => {
                self.steppers.forget();
                Ok(self.prompt.run(&run))
            }
            Request::Restore(journal) => {
                self.steppers.forget();
                Ok(self.prompt.restore(&journal))
            }
            Request::Replay(markdown) => Ok(self.prompt.replay(&markdown)),
            Request::IsComplete(text) => Ok(self.is_complete(&text).into()),
            Request::Decode(name) => {
                let text = PageFiles.read_text(name.as_ref(), LARGEST_FILE);
                let refusal = |error| file_diagnostic(name.as_ref(), &error, false).message;
                text.map(Value::from).map_err(refusal)
            }
            Request::Effects(()) => {
                let effects = &self.prompt.session.state.effects;
                let all: Vec<_> = effects.all().map(|effect| effect.name).collect();
                let on: Vec<_> = effects.stack().map(|effect| effect.name).collect();
                Ok(json!({"all": all, "on": on}))
            }
            Request::Step(request) => self.steppers.view(&self.prompt.session, request),
            Request::ListLabs(()) => Ok(labs::list()),
            Request::OpenLab(file) => self.labs.page(file),
            Request::Grade(file, answers, only) => self.labs.grade(file, &answers, only),
            Request::Submission(file, answers) => self.labs.submission(file, &answers),
            Request::Diagnostics(text) => Ok(self.editing.diagnostics(&text)),
            Request::Hover(text, from, to) => Ok(self.editing.hover(&text, from, to)),
            Request::Complete(text, at) => Ok(self.editing.complete(&text, at)),
        }
    }

    /// As at a terminal, empty lines end an entry that might go on.
    fn is_complete(&self, text: &str) -> bool {
        let lines = text.split('\n').rev();
        let empty_lines = lines.take_while(|line| line.trim().is_empty()).count();
        let text = format!("{text}\n");
        match completeness(&text) {
            Completeness::Complete => {
                empty_lines >= 1 || !self.prompt.session.state.awaits_and(&text)
            }
            Completeness::MayGoOn => empty_lines >= 1,
            Completeness::Unfinished => empty_lines >= 2,
        }
    }
}
