//! The core's side of the site. The worker calls `serve` for each request, and both ways all is JSON.

mod editing;
mod entries;
mod host;
mod labs;
mod markdown;
mod request;
mod stepper;

use std::cell::RefCell;

use serde_json::{Value, json};
use wasm_bindgen::prelude::wasm_bindgen;

use crate::support::deep;
use request::Server;

thread_local! {
    static SERVER: RefCell<Server> = RefCell::new(Server::new());
}

/// Answers the request that is waiting, after any number of events.
#[wasm_bindgen]
pub fn serve() {
    // On a segment of `stacker`'s from the start, since it does not know where the first stack ends.
    let answer = deep(|| {
        let request = serde_json::from_str(&host::next_request());
        let request = request.map_err(|error| error.to_string())?;
        SERVER.with_borrow_mut(|server| server.answer(request))
    });
    host::emit(match answer {
        Ok(value) => json!({"kind": "answer", "value": value}),
        Err(message) => json!({"kind": "refusal", "message": message}),
    });
}

/// What a request gives, or why it cannot be done, in words for the user.
type Answer = Result<Value, String>;

/// JavaScript counts in UTF-16.
fn utf16_offset(text: &str, byte: usize) -> usize {
    text.get(..byte).unwrap_or(text).encode_utf16().count()
}
