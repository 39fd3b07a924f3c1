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
        let ending = path
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        let known = Format::ALL
            .iter()
            .find(|(known_ending, _)| *known_ending == ending);
        let format = known
            .ok_or_else(|| Misuse::unknown("ending", &ending, Format::ALL.map(|(name, _)| name)))?
            .1;
        let has_result = match command {
            Command::Words(verb, _) => {
                matches!(verb, WordsVerb::Store | WordsVerb::Env | WordsVerb::Info)
            }
            _ => !matches!(command, Command::Answer),
        };
        if !has_result {
            return Err(Misuse::NotExportable.into());
        }
        if !self.may_replace(&path, |text| {
            text.lines()
                .take(5)
                .any(|line| line.contains(Document::MARK))
        }) {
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
        // A derivation that fails, or a trace that is cut short, is still worth having.
        let is_usable = |error: &Error| {
            error.halt().is_none_or(|halt| {
                matches!(
                    halt,
                    Halt::Exceeded {
                        limit: Limit::Steps,
                        ..
                    }
                )
            })
        };
        if result
            .as_ref()
            .err()
            .is_none_or(|error| is_usable(error) && !replies.is_empty())
        {
            let entry = &self.session.sources.get(self.source).text;
            let title = entry
                .split_once(written)
                .map_or(&**entry, |(_, rest)| rest.trim_start_matches('"'))
                .trim()
                .to_owned();
            let document = Document {
                format,
                title,
                replies,
                notation: self.notation.clone(),
            };
            self.host
                .export(&path, &document)
                .map_err(|error| Error::File {
                    path,
                    error,
                    is_writing: true,
                })?;
        }
        self.notation.unicode = self.state().settings.unicode;
        result
    }
}
