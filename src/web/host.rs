//! What the worker lends the core: a channel to the page, the Stop button, and files.

use std::path::Path;

use serde_json::{Value, json};
use wasm_bindgen::prelude::wasm_bindgen;

use crate::frontend::Files;
use crate::session::{File, FileError};
use crate::support::{Halt, Watcher, memory_in_use};

/// Of the 4 GiB that can be addressed. The rest is slack for a table that doubles.
const MEMORY: usize = 1 << 30;

#[wasm_bindgen(raw_module = "moggi:host")]
extern "C" {
    #[wasm_bindgen(js_name = nextRequest)]
    pub fn next_request() -> String;

    fn send(event: &str);

    /// Text has a call of its own, since a program may print millions of pieces.
    #[wasm_bindgen(js_name = sendText)]
    pub fn send_text(role: &str, text: &str);

    #[wasm_bindgen(js_name = shouldStop)]
    fn should_stop() -> bool;

    #[wasm_bindgen(js_name = readFile)]
    fn read_file(name: &str) -> Option<Vec<u8>>;
}

/// Sends the page an event. `page/protocol.ts` has their types.
pub fn emit(event: Value) {
    send(&event.to_string());
}

/// Ends an entry when Stop is pressed, or memory runs short.
pub struct PageWatcher;

impl Watcher for PageWatcher {
    fn poll(&self, _work: usize) -> Result<(), Halt> {
        if should_stop() {
            Err(Halt::Interrupted)
        } else {
            Ok(())
        }
    }

    fn heap_in_use(&self) -> usize {
        memory_in_use()
    }

    fn heap_available(&self) -> usize {
        MEMORY
    }
}

/// The files that the user has opened. A page sees no folders, and what it writes is a download.
pub struct PageFiles;

fn file_name(path: &Path) -> Result<&str, FileError> {
    let name = path.file_name().and_then(|name| name.to_str());
    name.ok_or(FileError::Folder)
}

impl Files for PageFiles {
    fn read(&self, path: &Path, most_bytes: usize) -> Result<File, FileError> {
        let name = file_name(path)?;
        let bytes = read_file(name).ok_or(FileError::Missing)?;
        if bytes.len() > most_bytes {
            return Err(FileError::TooLarge(most_bytes));
        }
        Ok(File {
            bytes,
            identity: name.into(),
        })
    }

    fn write(&self, path: &Path, text: &str) -> Result<(), FileError> {
        emit(json!({"kind": "file", "name": file_name(path)?, "text": text}));
        Ok(())
    }
}
