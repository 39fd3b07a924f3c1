//! `moggi lsp`, as an editor meets it.

mod actions;
mod connection;
mod diagnostics;
mod names;
mod protocol;
mod types;

use std::path::Path;

use serde_json::{Value, json};

use crate::{Folder, MOGGI};
use connection::Connection;

/// A server for an empty folder, and the buffer that was opened last.
struct Editor {
    connection: Connection,
    folder: Folder,
    uri: String,
    version: i64,
    text: String,
    selection: Value,
}

/// As VS Code spells it, but for the case of a drive's letter.
fn uri_of_folder(folder: &Path) -> String {
    let path = dunce::canonicalize(folder).unwrap().display().to_string();
    let path = path
        .replace('\\', "/")
        .replace(':', "%3A")
        .replace(' ', "%20");
    format!("file:///{}", path.trim_start_matches('/'))
}

fn position(before: &str) -> Value {
    let before = before.replace("\r\n", "\n").replace('\r', "\n");
    let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
    json!({"line": before.matches('\n').count(), "character": column})
}

fn offset(text: &str, at: &Value) -> usize {
    let mut offsets = (0..=text.len()).filter(|offset| text.is_char_boundary(*offset));
    let is_inside_ending =
        |offset: usize| text[..offset].ends_with('\r') && text[offset..].starts_with('\n');
    offsets
        .find(|offset| !is_inside_ending(*offset) && position(&text[..*offset]) == *at)
        .unwrap_or_else(|| panic!("{at} is not in {text:?}"))
}

/// The text in a range.
fn covered<'a>(text: &'a str, range: &Value) -> &'a str {
    &text[offset(text, &range["start"])..offset(text, &range["end"])]
}

fn applied(text: &str, edits: &Value) -> String {
    let mut changed = text.to_owned();
    for edit in list(edits).iter().rev() {
        let bytes = offset(text, &edit["range"]["start"])..offset(text, &edit["range"]["end"]);
        changed.replace_range(bytes, string(&edit["newText"]));
    }
    changed
}

#[track_caller]
fn list(value: &Value) -> &[Value] {
    value
        .as_array()
        .unwrap_or_else(|| panic!("no list: {value}"))
}

#[track_caller]
fn string(value: &Value) -> &str {
    value
        .as_str()
        .unwrap_or_else(|| panic!("no string: {value}"))
}

impl Editor {
    fn new() -> Editor {
        Editor::with(&[], json!({}))
    }

    fn with(flags: &[&str], capabilities: Value) -> Editor {
        let folder = Folder::new();
        let mut command = folder.command(MOGGI);
        command
            .args(flags)
            .env("XDG_CACHE_HOME", folder.path(".cache"))
            .env("LOCALAPPDATA", folder.path(".cache"));
        let mut editor = Editor {
            connection: Connection::start(&mut command),
            folder,
            uri: String::new(),
            version: 0,
            text: String::new(),
            selection: Value::Null,
        };
        let params = json!({"capabilities": capabilities, "rootUri": editor.uri_of("")});
        editor.connection.request("initialize", params);
        editor.connection.notify("initialized", json!({}));
        editor
    }

    fn uri_of(&self, name: &str) -> String {
        format!("{}/{name}", uri_of_folder(&self.folder.path("")))
    }

    /// A `$` in the text is the cursor, and two are a selection. Gives the diagnostics.
    fn open_as(&mut self, name: &str, marked: &str) -> Vec<Value> {
        let pieces: Vec<_> = marked.split('$').collect();
        let end = pieces[..pieces.len().max(2) - 1].concat();
        self.selection = json!({"start": position(pieces[0]), "end": position(&end)});
        self.text = pieces.concat();
        self.uri = self.uri_of(name);
        self.version += 1;
        self.connection.open(&self.uri, self.version, &self.text);
        self.connection.diagnostics(&self.uri, self.version)
    }

    fn open(&mut self, marked: &str) -> Vec<Value> {
        self.open_as("main.mog", marked)
    }

    /// The whole response to a request about the selection. `more` has its other parameters.
    fn request(&mut self, method: &str, more: Value) -> Value {
        let mut params = json!({
            "textDocument": {"uri": self.uri},
            "position": self.selection["start"],
            "range": self.selection,
        });
        params
            .as_object_mut()
            .unwrap()
            .extend(more.as_object().unwrap().clone());
        self.connection
            .request(&format!("textDocument/{method}"), params)
    }

    #[track_caller]
    fn ask(&mut self, method: &str) -> Value {
        let context = json!({"diagnostics": [], "includeDeclaration": true, "triggerKind": 1});
        let response = self.request(method, json!({"context": context}));
        let result = response.get("result");
        result
            .unwrap_or_else(|| panic!("{method} in {:?}: {response}", self.text))
            .clone()
    }

    fn hover(&mut self, marked: &str) -> String {
        self.open(marked);
        let hover = self.ask("hover");
        hover["contents"]["value"]
            .as_str()
            .unwrap_or_default()
            .into()
    }
}
