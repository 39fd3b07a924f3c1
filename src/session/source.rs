//! The text of every entry so far, which spans point into.

use std::path::Path;
use std::rc::Rc;

use crate::support::{SourceId, Span};
use crate::syntax::RawEntry;

#[derive(Clone)]
pub enum Origin {
    /// The prompt, a pipe or an argument, under a name such as `<stdin>`.
    Stream(&'static str),
    File(Rc<Path>),
    Prelude(&'static str),
}

impl Origin {
    pub fn name(&self) -> String {
        match self {
            Origin::Stream(name) | Origin::Prelude(name) => (*name).to_owned(),
            Origin::File(path) => path.display().to_string(),
        }
    }
}

pub struct Source {
    pub origin: Origin,
    pub text: Box<str>,
    /// Where the text starts, counting from 1.
    pub line: usize,
    pub column: usize,
    /// The comment above it.
    pub doc: Box<str>,
}

impl Source {
    /// The line and column, in characters, of a byte of the text.
    pub fn place(&self, offset: usize) -> (usize, usize) {
        let before = self.text.get(..offset).unwrap_or(&self.text);
        match before.rsplit_once('\n') {
            Some((lines, last)) => (
                self.line + lines.matches('\n').count() + 1,
                last.chars().count() + 1,
            ),
            None => (self.line, self.column + before.chars().count()),
        }
    }

    /// The text below its comment, as a saved session has it.
    pub fn with_doc(&self) -> String {
        let comment = self.doc.lines().map(|line| format!("-- {line}\n"));
        comment.collect::<String>() + &self.text
    }

    /// Whether the user wrote it. The prelude, and the source that stands for no place, are not theirs.
    pub fn is_users(&self) -> bool {
        self.line > 0 && !matches!(self.origin, Origin::Prelude(_))
    }
}

#[derive(Clone)]
pub struct Sources(Vec<Rc<Source>>);

impl Default for Sources {
    /// The first source stands for no place at all.
    fn default() -> Self {
        let mut sources = Sources(Vec::new());
        sources.add(&RawEntry::default(), &Origin::Stream(""));
        sources
    }
}

impl Sources {
    pub fn add(&mut self, raw: &RawEntry, origin: &Origin) -> SourceId {
        let RawEntry {
            text,
            line,
            column,
            doc,
            ..
        } = raw;
        let text = text.as_str().into();
        let doc = doc.as_str().into();
        self.0.push(Rc::new(Source {
            origin: origin.clone(),
            text,
            line: *line,
            column: *column,
            doc,
        }));
        SourceId(self.0.len() as u32 - 1)
    }

    pub fn get(&self, id: SourceId) -> &Rc<Source> {
        &self.0[id.0 as usize]
    }

    pub fn whole(&self, id: SourceId) -> Span {
        Span::new(id, 0..self.get(id).text.len())
    }
}
