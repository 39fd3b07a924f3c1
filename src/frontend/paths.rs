//! Completing the name of a file, spelt so that its command reads it back.

use crate::support::Sorting;
use crate::syntax::{Syntax, WordsVerb, find_command};

/// Something that a folder holds.
pub struct FolderEntry {
    pub name: String,
    pub is_folder: bool,
}

/// The byte at which a command begins, if one does on the last line of `text` or after its last `;;`.
pub(super) fn command_start(text: &str) -> Option<usize> {
    let line = text.rfind('\n').map_or(0, |newline| newline + 1);
    let after_entry = text[line..].rfind(";;").map(|end| line + end + 2);
    after_entry.into_iter().chain([line]).find_map(|start| {
        let command = text[start..].trim_start();
        command.starts_with(':').then(|| text.len() - command.len())
    })
}

/// A path that is being typed.
pub(super) struct PathArgument<'a> {
    /// The byte at which it begins, with its quote.
    start: usize,
    typed: &'a str,
    is_quoted: bool,
    /// That of `:export` ends at a space. The others go on to the end of the line.
    is_one_word: bool,
}

impl<'a> PathArgument<'a> {
    pub fn at_end_of(text: &'a str) -> Option<PathArgument<'a>> {
        let (name, rest) = text[command_start(text)?..].split_once(char::is_whitespace)?;
        let is_one_word = match find_command(name).ok()?.syntax {
            Syntax::Words(WordsVerb::Load | WordsVerb::Save { .. }) => false,
            Syntax::Export => true,
            _ => return None,
        };
        let written = rest.trim_start();
        let quoted = written.strip_prefix('"');
        let has_ended = match quoted {
            Some(inside) => inside.contains('"'),
            None => is_one_word && written.contains(char::is_whitespace),
        };
        (!has_ended).then(|| PathArgument {
            start: text.len() - written.len(),
            typed: quoted.unwrap_or(written),
            is_quoted: quoted.is_some(),
            is_one_word,
        })
    }

    /// Whether a part of the bare path would be taken for a comment, for the end of the entry or for spacing.
    fn needs_quotes(&self, path: &str) -> bool {
        let mut words = path.split(char::is_whitespace);
        self.is_quoted
            || path.trim() != path
            || path.contains(";;")
            || words.any(|word| word.starts_with("--"))
            || self.is_one_word && path.contains(char::is_whitespace)
    }
}

/// For the text up to the cursor: the byte at which its path begins, and each name that may follow with what
/// to put there. `list` gives what a folder holds, where the empty path is the present one.
pub fn complete_path(
    before: &str,
    list: impl FnOnce(&str) -> Vec<FolderEntry>,
) -> (usize, Vec<(String, String)>) {
    let Some(argument) = PathArgument::at_end_of(before) else {
        return (before.len(), Vec::new());
    };
    let separator = argument.typed.rfind(std::path::is_separator);
    let (folder, stem) = argument.typed.split_at(separator.map_or(0, |at| at + 1));
    let mut fitting = Vec::new();
    for FolderEntry { name, is_folder } in list(folder) {
        let is_hidden = name.starts_with('.') && stem.is_empty();
        if !name.starts_with(stem) || is_hidden || name.contains(char::is_control) {
            continue;
        }
        // At the start of a path, `~` is the home folder and `"` opens a quotation.
        let is_misread = folder.is_empty() && (name == "~" || name.starts_with('"'));
        let label = if is_folder { name + "/" } else { name };
        let path = format!("{}{label}", if is_misread { "./" } else { folder });
        fitting.push((label, path, is_folder));
    }
    fitting.order();

    // All are spelt alike, so that what they have in common can be filled in.
    let are_quoted = fitting
        .iter()
        .any(|(_, path, _)| argument.needs_quotes(path));
    let spelt = |(label, path, is_folder): (String, String, bool)| {
        if path.contains('"') {
            // Nothing escapes a quote between quotes.
            return (!argument.needs_quotes(&path)).then_some((label, path));
        }
        let replacement = match (are_quoted, is_folder) {
            (false, _) => path,
            (true, true) => format!("\"{path}"),
            (true, false) => format!("\"{path}\""),
        };
        Some((label, replacement))
    };
    let candidates = fitting.into_iter().filter_map(spelt);
    (argument.start, candidates.collect())
}
