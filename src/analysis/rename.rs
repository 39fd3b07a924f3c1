//! Renaming. The changed texts are analysed again, and every name in them must mean what it did.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::names::Sort;
use super::navigation::{Reference, Symbol, Usage};
use super::{Analysis, Document, Location, TextEdit};
use crate::frontend::Files;
use crate::session::{File, FileError};
use crate::support::Span;
use crate::syntax::{Lexer, Token, spelling};

/// The tags that lists, sums and the built-in functions are made of.
const BUILT_IN_TAGS: [&str; 6] = ["Nil", "Cons", "Inl", "Inr", "None", "Some"];

/// The edits to one file.
pub struct FileEdit {
    pub document: Rc<Document>,
    /// From the top.
    pub edits: Vec<TextEdit>,
}

impl FileEdit {
    fn applied(&self) -> String {
        let text = self.document.text();
        let mut changed = String::new();
        let mut kept_from = 0;
        for edit in &self.edits {
            changed.extend([&text[kept_from..edit.range.start], &edit.text]);
            kept_from = edit.range.end;
        }
        changed + &text[kept_from..]
    }
}

/// Files as they would be after the edits.
struct Edited {
    files: Rc<dyn Files>,
    texts: FxHashMap<PathBuf, String>,
}

impl Files for Edited {
    fn read(&self, path: &Path, most_bytes: usize) -> Result<File, FileError> {
        let mut file = self.files.read(path, most_bytes)?;
        if let Some(text) = self.texts.get(&file.identity) {
            file.bytes = text.clone().into_bytes();
        }
        Ok(file)
    }

    fn write(&self, _path: &Path, _text: &str) -> Result<(), FileError> {
        Err(FileError::Forbidden)
    }
}

impl Symbol {
    /// Whether it can be given another name at all, and if not, why not.
    pub fn check_renamable(&self) -> Result<(), String> {
        if self.name.contains('.') {
            return Err("a monad's definitions must be called `unit` and `bind`".into());
        }
        let is_ours = match &self.origin {
            Some(origin) => !origin.document.is_prelude,
            None => self.is_member() && !BUILT_IN_TAGS.contains(&self.name.as_str()),
        };
        if is_ours {
            return Ok(());
        }
        Err(format!("`{}` is not declared in your files", self.name))
    }

    fn check_spelling(&self, name: &str) -> Result<(), String> {
        let (token, letter) = if self.name.starts_with(char::is_uppercase) {
            (Token::Upper, "a capital")
        } else {
            (Token::Lower, "a small letter")
        };
        match Lexer::all(name)[..] {
            [only] if only.token == token && only.bytes() == (0..name.len()) && name != "_" => {
                Ok(())
            }
            _ => Err(format!(
                "`{name}` will not do: the name must be one word that begins with {letter}, and no keyword"
            )),
        }
    }
}

impl Usage<'_> {
    /// The edits that give the symbol another name, or why they would change what the program means.
    pub fn rename(&self, name: &str) -> Result<Vec<FileEdit>, String> {
        self.symbol.check_renamable()?;
        self.symbol.check_spelling(name)?;
        if name == self.symbol.name {
            return Ok(Vec::new());
        }
        if let Some(guessed) = self.references.iter().find(|each| each.is_guessed) {
            let place = guessed.location.place();
            return Err(format!(
                "the syntax error at {place} hides what its names mean"
            ));
        }
        self.check_members_stay_apart(name)?;
        let by_file = self
            .references
            .chunk_by(|one, next| one.location.document.path == next.location.document.path);
        let file_edit = |references: &[Reference]| FileEdit {
            document: references[0].location.document.clone(),
            edits: references
                .iter()
                .map(|each| self.edit(each, name))
                .collect(),
        };
        let edits: Vec<_> = by_file.map(file_edit).collect();
        for analysis in &self.analyses {
            analysis.check_same_meaning(&edits, [&self.symbol.name, &spelling(name)])?;
        }
        Ok(edits)
    }

    /// The pattern `{x}` is written out, since only its label or its variable changes.
    fn edit(&self, reference: &Reference, name: &str) -> TextEdit {
        let old = &self.symbol.name;
        let text = match self.symbol.sort {
            _ if !reference.is_pun => name.into(),
            Sort::Label => format!("{name} = {old}"),
            _ => format!("{old} = {name}"),
        };
        let range = reference.location.range.clone();
        TextEdit { range, text }
    }

    fn check_members_stay_apart(&self, name: &str) -> Result<(), String> {
        if !self.symbol.is_member() {
            return Ok(());
        }
        let other = Symbol {
            name: spelling(name).into(),
            sort: self.symbol.sort,
            origin: None,
        };
        let is_used = |analysis: &&Analysis| !analysis.references(&other).is_empty();
        if BUILT_IN_TAGS.contains(&name) || self.analyses.iter().any(is_used) {
            return Err(format!("`{name}` is in use, and the two would become one"));
        }
        Ok(())
    }
}

/// A declaration or a binder, told in a way that edits to names do not disturb: its entry, and its number among
/// the names there. Outside the analysed files nothing is edited, so its first byte serves.
type Meaning = Option<(u32, usize)>;

impl Analysis {
    fn meaning(&self, origin: Option<Span>) -> Meaning {
        let origin = origin?;
        let start = origin.bytes().start;
        let Some(entry) = super::entry::find(&self.entries, origin.source) else {
            return Some((origin.source.0, start));
        };
        let occurrences = &self.reading(entry).names().occurrences;
        let number = occurrences.partition_point(|each| each.span.bytes().end <= start);
        let is_pun = occurrences
            .get(number)
            .is_some_and(|each| each.is_pun && each.sort == Sort::Label);
        Some((origin.source.0, number + usize::from(is_pun)))
    }

    /// For each name that is written with one of the two spellings.
    fn meanings(&self, spellings: [&str; 2]) -> Vec<(Meaning, Location)> {
        let mut meanings = Vec::new();
        for entry in &self.entries {
            for occurrence in &self.reading(entry).names().occurrences {
                if spellings.contains(&occurrence.name.as_str()) {
                    let location = entry.placement.locate(occurrence.span.bytes());
                    meanings.push((self.meaning(occurrence.origin), location));
                }
            }
        }
        meanings
    }

    fn check_same_meaning(&self, edits: &[FileEdit], spellings: [&str; 2]) -> Result<(), String> {
        let edited = |edit: &FileEdit| (edit.document.path.clone(), edit.applied());
        let files = Rc::new(Edited {
            files: self.files.clone(),
            texts: edits.iter().map(edited).collect(),
        });
        let text = files.texts.get(&self.document().path);
        let text = text.map_or(self.document().text(), String::as_str);
        let renamed = self.analyser.analyse(text, &self.path, files.clone());

        let before = self.meanings(spellings);
        let after = renamed.meanings(spellings);
        let [_, name] = spellings;
        let mut pairs = before.iter().zip(&after);
        if let Some(((_, location), _)) = pairs.find(|((old, _), (new, _))| old != new) {
            let place = location.place();
            return Err(format!(
                "`{name}` would capture a name, or be captured, at {place}"
            ));
        }
        if before.len() != after.len() || renamed.errors > self.errors {
            return Err(format!("with the name `{name}` there would be new errors"));
        }
        Ok(())
    }
}
