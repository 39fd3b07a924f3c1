//! `:export`: runs a command, and hands its replies to the front end as a document.

use super::turn::Done;
use super::{Error, Misuse, Reply, Turn};
use crate::calculus::print::Notation;
use crate::support::{Halt, Limit};
use crate::syntax::{Command, WordsVerb};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Latex,
    Dot,
    Html,
    Json,
}

impl Format {
    pub const ALL: [(&str, Format); 4] = [
        ("tex", Format::Latex),
        ("dot", Format::Dot),
        ("html", Format::Html),
        ("json", Format::Json),
    ];
}

pub struct Document {
    pub format: Format,
    /// The command, as it was written.
    pub title: String,
    pub replies: Vec<Reply>,
    pub notation: Notation,
}

impl Document {
    /// Every export says this near its start, and only such a file is replaced by another.
    pub const MARK: &str = "exported by moggi";
}

impl Turn<'_> {
    pub(super) fn export(&mut self, written: &str, command: &Command) -> Done {
        let path = self.path(written);
        let ending = path.extension().unwrap_or_default().to_string_lossy();
        let format = Misuse::look_up("ending", &ending.to_lowercase(), &Format::ALL)?;
        if !has_result(command) {
            return Err(Misuse::NotExportable.into());
        }
        if !self.may_replace(&path, is_export) {
            return Err(Misuse::WouldOverwrite {
                path,
                is_save: false,
            }
            .into());
        }

        self.notation.unicode |= format == Format::Latex;
        self.exported = Some(Vec::new());
        let result = self.command(command);
        let replies = self.exported.take().unwrap_or_default();
        let is_worth_writing = match &result {
            Ok(()) => true,
            Err(error) => !replies.is_empty() && leaves_usable_replies(error),
        };
        if is_worth_writing {
            let document = Document {
                format,
                title: self.text_after(written),
                replies,
                notation: self.notation.clone(),
            };
            if let Err(error) = self.host.export(&path, &document) {
                return Err(Error::File {
                    path,
                    error,
                    is_writing: true,
                });
            }
        }
        self.notation.unicode = self.state().settings.unicode;
        result
    }

    /// What follows the path in this entry, which is the command that is exported.
    fn text_after(&self, path: &str) -> String {
        let entry = &*self.session.sources.get(self.source).text;
        let command = match entry.split_once(path) {
            Some((_, rest)) => rest.trim_start_matches('"'),
            None => entry,
        };
        command.trim().to_owned()
    }
}

fn has_result(command: &Command) -> bool {
    match command {
        Command::Words(verb, _) => {
            matches!(verb, WordsVerb::Store | WordsVerb::Env | WordsVerb::Info)
        }
        Command::Answer => false,
        _ => true,
    }
}

fn is_export(text: &str) -> bool {
    let mut first_lines = text.lines().take(5);
    first_lines.any(|line| line.contains(Document::MARK))
}

/// A derivation that fails, or a trace that is cut short, is still worth having.
fn leaves_usable_replies(error: &Error) -> bool {
    match error.halt() {
        None => true,
        Some(Halt::Exceeded { limit, .. }) => limit == Limit::Steps,
        Some(_) => false,
    }
}
