//! `:lab` at a prompt.

use std::rc::Rc;

use super::Files;
use super::labs::{lab_source, list_labs, prepare_lab};
use crate::lab::{Response, Styles, Tutor};
use crate::session::{Origin, Session, SilentHost, Source, State};
use crate::syntax::{Entries, Lexer, Token};

/// The start of an answer, which the prompt fills in.
pub struct Opening(String);

impl Opening {
    pub fn text(&self) -> &str {
        &self.0
    }

    /// The entry that is meant by a line which began with this opening. If a command, a definition or nothing
    /// was typed after it, the opening is dropped.
    pub fn meant<'l>(&self, line: &'l str) -> &'l str {
        let Some(typed) = line.strip_prefix(&self.0) else {
            return line;
        };
        match Lexer::all(typed).first().map(|first| first.token) {
            None | Some(Token::Command | Token::Def | Token::Type | Token::Const) => typed,
            Some(_) => line,
        }
    }
}

/// The labs that have been opened at a prompt. Each has its own entries.
pub struct PromptLab {
    files: Rc<dyn Files>,
    /// The lab whose entries the session has.
    current: Option<Visit>,
    /// The others, each with the session as it was left.
    put_aside: Vec<(Visit, State)>,
}

/// A lab that has been opened in this session.
struct Visit {
    name: String,
    source: String,
    tutor: Tutor,
    /// The session without the entries of any lab.
    outside: State,
    /// If the lab is closed: the length of the session's history then.
    closed_at: Option<usize>,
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
        PromptLab {
            files,
            current: None,
            put_aside: Vec::new(),
        }
    }

    fn open(&mut self) -> Option<&mut Visit> {
        self.current
            .as_mut()
            .filter(|visit| visit.closed_at.is_none())
    }

    pub fn take_opening(&mut self) -> Option<Opening> {
        self.open()?.tutor.take_opening().map(Opening)
    }

    /// An entry is about to run.
    pub fn watch(&mut self, entry: &Source) {
        if let Some(visit) = self.open() {
            visit.tutor.watch(entry);
        }
    }

    /// The mark for the session's newest entry, if that answers an exercise.
    pub fn mark(&mut self, session: &Session, styles: Styles) -> Result<Response, String> {
        match self.open() {
            Some(visit) => visit.tutor.react(&session.state, styles),
            None => Ok(Response::default()),
        }
    }

    /// Carries out `:lab words`, and gives what to say.
    pub fn request(
        &mut self,
        words: &str,
        session: &mut Session,
        styles: Styles,
    ) -> Result<Response, String> {
        if let Some(visit) = self.open() {
            if let Some(response) = visit
                .tutor
                .respond(words, &session.state, styles)
                .transpose()?
            {
                run_silently(session, &response.entries);
                return Ok(response);
            }
            if words == "close" {
                run_silently(
                    session,
                    &visit.outside.rules_as_commands(visit.outside.language),
                );
                visit.closed_at = Some(session.state.history().count());
                return Ok(Response::default());
            }
        }
        let no_lab = || "no lab is open; `:lab` lists them, and `:lab NAME` opens one".to_owned();
        let is_request = Tutor::REQUESTS.contains(&words.split(' ').next().unwrap_or_default());
        match words {
            "" | "list" => Ok((list_labs() + "`:lab NAME` opens one.").into()),
            name => match lab_source(name, &*self.files) {
                Ok(source) => self.begin(name, source, session, styles),
                Err(_) if is_request => Err(no_lab()),
                Err(reason) => Err(reason),
            },
        }
    }

    fn begin(
        &mut self,
        name: &str,
        source: String,
        session: &mut Session,
        styles: Styles,
    ) -> Result<Response, String> {
        let (lab, examiner) = prepare_lab(name, &source)?;
        let mut note = String::new();
        if let Some(other) = self.current.take_if(|visit| visit.name != name) {
            note = format!(
                "the entries of `{0}` are put aside; `:lab {0}` brings them back\n\n",
                other.name
            );
            self.leave(other, session);
        }
        let mut outside = session.state.clone();
        let mut earlier = None;
        if let Some(visit) = self.current.take() {
            outside = visit.outside.clone();
            earlier = Some(visit);
        }
        let mut has_given = false;
        if let Some(position) = self
            .put_aside
            .iter()
            .position(|(visit, _)| visit.name == name)
        {
            let (visit, state) = self.put_aside.remove(position);
            session.state = state;
            has_given = visit.source == source;
            earlier = Some(visit);
        }
        // An author may have changed the file since.
        let mut tutor = match earlier {
            Some(visit) if visit.source == source => visit.tutor,
            _ => Tutor::new(lab, examiner),
        };
        let setup = if has_given {
            tutor.settings()
        } else {
            tutor.setup()
        };
        run_silently(session, &setup);
        let mut response = tutor
            .respond("", &session.state, styles)
            .transpose()?
            .unwrap_or_default();
        response.text.insert_str(0, &note);
        self.current = Some(Visit {
            name: name.into(),
            source,
            tutor,
            outside,
            closed_at: None,
        });
        Ok(response)
    }

    /// Takes a lab's entries out of the session. What was entered before it, or after it was closed, stays.
    fn leave(&mut self, visit: Visit, session: &mut Session) {
        let state = std::mem::replace(&mut session.state, visit.outside.clone());
        if let Some(closed_at) = visit.closed_at {
            let later = state.history().skip(closed_at);
            let entries: String = later.flat_map(|entry| [&*entry.text, "\n"]).collect();
            run_silently(session, &entries);
        }
        self.put_aside.push((visit, state));
    }
}
