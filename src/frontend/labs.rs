//! Finding and opening labs, and `:lab` at a prompt.

use std::path::Path;
use std::rc::Rc;

use super::Files;
use crate::lab::{Examiner, Lab, LabError, SHIPPED, Tutor};
use crate::render::{Style, file_diagnostic};
use crate::session::{FileError, Origin, Session, SilentHost};
use crate::support::nearest;
use crate::syntax::Entries;

/// For a lab, and for a submission.
pub const LARGEST_FILE: usize = 4 << 20;

/// The text of a lab or a submission, or why it cannot be read.
pub fn read_for_lab(path: &Path, files: &dyn Files) -> Result<String, String> {
    files
        .read_text(path, LARGEST_FILE)
        .map_err(|error| file_diagnostic(path, &error, false).message)
}

/// A fault of the lab file `name`, behind its place.
pub fn located(name: &str, LabError { line, message }: &LabError) -> String {
    format!("{name}:{line}: {}", message.trim_end())
}

/// The text of the shipped lab with this name, or else of the file.
pub fn lab_source(name: &str, files: &dyn Files) -> Result<String, String> {
    if let Some((_, text)) = SHIPPED.iter().find(|(shipped, _)| *shipped == name) {
        return Ok((*text).to_owned());
    }
    match files.read_text(Path::new(name), LARGEST_FILE) {
        Ok(text) => Ok(text),
        Err(FileError::Missing | FileError::Forbidden) => {
            let advice = match nearest(name, SHIPPED.iter().map(|(shipped, _)| *shipped)) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "`moggi lab list` shows the labs".into(),
            };
            Err(format!(
                "there is no lab `{name}`, and no such file; {advice}"
            ))
        }
        Err(error) => Err(file_diagnostic(Path::new(name), &error, false).message),
    }
}

/// A shipped lab or a lab file, ready to grade answers.
pub fn open_lab(name: &str, files: &dyn Files) -> Result<(Lab, Examiner), String> {
    prepare_lab(name, &lab_source(name, files)?)
}

/// The same, from the lab's text.
pub fn prepare_lab(name: &str, text: &str) -> Result<(Lab, Examiner), String> {
    let stem = Path::new(name)
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy();
    let lab = Lab::parse(&stem, text).map_err(|error| located(name, &error))?;
    let examiner = Examiner::new(&lab).map_err(|error| located(name, &error))?;
    Ok((lab, examiner))
}

/// A line for each shipped lab.
pub fn list_labs() -> String {
    let labs = SHIPPED
        .iter()
        .filter_map(|(name, text)| Lab::parse(name, text).ok());
    let line = |lab: Lab| {
        format!(
            "{:13} {} ({} exercises, {} points)\n",
            lab.name,
            lab.title,
            lab.exercises.len(),
            lab.points()
        )
    };
    labs.map(line).collect()
}

/// The lab that is open at a prompt, if one is.
pub struct PromptLab {
    files: Rc<dyn Files>,
    open: Option<OpenLab>,
}

struct OpenLab {
    tutor: Tutor,
    /// The commands that put back what opening it changed.
    closing: String,
}

fn run_silently(session: &mut Session, entries: &str) {
    session.run(
        &mut Entries::of(entries),
        &Origin::Stream("<lab>"),
        &mut SilentHost,
    );
}

impl PromptLab {
    pub fn new(files: Rc<dyn Files>) -> PromptLab {
        PromptLab { files, open: None }
    }

    /// The mark for the session's newest entry, if that answers an exercise.
    pub fn mark(&self, session: &Session, style: Style) -> Option<String> {
        self.open.as_ref()?.tutor.react(&session.state, style)
    }

    /// Carries out `:lab words`, and gives what to say.
    pub fn request(
        &mut self,
        words: &str,
        session: &mut Session,
        style: Style,
    ) -> Result<Option<String>, String> {
        if let Some(response) = self
            .open
            .as_mut()
            .and_then(|open| open.tutor.respond(words, &session.state, style))
        {
            return Ok(Some(response));
        }
        match words {
            "" | "list" => Ok(Some(list_labs() + "`:lab NAME` opens one.")),
            "close" if let Some(open) = self.open.take() => {
                run_silently(session, &open.closing);
                Ok(None)
            }
            _ if Tutor::REQUESTS.contains(&words) => {
                Err("no lab is open; `:lab` lists them, and `:lab NAME` opens one".into())
            }
            name => self.begin(name, session, style),
        }
    }

    fn begin(
        &mut self,
        name: &str,
        session: &mut Session,
        style: Style,
    ) -> Result<Option<String>, String> {
        let (lab, examiner) = open_lab(name, &*self.files)?;
        let mut tutor = Tutor::new(lab, examiner);
        let closing = match self.open.take() {
            Some(earlier) => earlier.closing,
            None => session.state.rules_as_commands(session.state.language),
        };
        run_silently(session, &tutor.setup());
        let first = tutor.respond("", &session.state, style);
        self.open = Some(OpenLab { tutor, closing });
        Ok(first)
    }
}
