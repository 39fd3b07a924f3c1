//! Reading messages on a thread of their own, so that a cancellation is seen while the server is busy.
//!
//! `lsp_server`'s own reader stops at the first malformed message, and believes any length. This one goes on.

use std::collections::HashMap;
use std::io::{self, BufRead, Read};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Weak};

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId};
use lsp_types::notification::{Cancel, DidChangeTextDocument, Notification as _};
use serde_json::Value;

/// Room for a source of the default `input` limit, with its escapes.
const LONGEST_MESSAGE: usize = 256 << 20;

/// Of a longer line, only the end can be a header.
const LONGEST_HEADER: usize = 1024;

/// Set once the work that it belongs to is no longer wanted.
pub type Flag = Arc<AtomicBool>;

pub enum Incoming {
    Request(Request, Flag),
    Notification(Notification),
    /// With the id that it seems to have, or null.
    Malformed(Value, ErrorCode, String),
}

/// The messages on standard input. `is_stale` is set as each change to a text arrives.
pub fn listen(is_stale: Flag) -> Receiver<Incoming> {
    let (sender, receiver) = channel();
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        let mut pending = HashMap::new();
        while let Ok(Some(length)) = read_headers(&mut input) {
            let incoming = match length {
                Some(length) => match read_body(&mut input, length) {
                    Some(body) => decode(&body, &mut pending),
                    None => break,
                },
                None => Some(unreadable(
                    "a `Content-Length` is no number, or is too large",
                )),
            };
            let is_change = matches!(&incoming, Some(Incoming::Notification(notification))
                if notification.method == DidChangeTextDocument::METHOD);
            if incoming.is_some_and(|incoming| sender.send(incoming).is_err()) {
                break;
            }
            is_stale.fetch_or(is_change, SeqCst);
        }
        is_stale.store(true, SeqCst);
    });
    receiver
}

fn unreadable(reason: impl ToString) -> Incoming {
    Incoming::Malformed(Value::Null, ErrorCode::ParseError, reason.to_string())
}

/// The end of the next line, or nothing at the end of the input.
fn read_line(input: &mut impl BufRead) -> io::Result<Option<String>> {
    let mut line = Vec::new();
    while !line.ends_with(b"\n") {
        line.drain(..line.len().saturating_sub(LONGEST_HEADER));
        if input
            .take(LONGEST_HEADER as u64)
            .read_until(b'\n', &mut line)?
            == 0
        {
            return Ok(None);
        }
    }
    Ok(Some(String::from_utf8_lossy(&line).to_ascii_lowercase()))
}

/// Skips whatever comes before a `Content-Length`, and then reads to the empty line. Gives nothing at the end of
/// the input, and otherwise the length if it is believable.
fn read_headers(input: &mut impl BufRead) -> io::Result<Option<Option<usize>>> {
    let mut length = None;
    while let Some(line) = read_line(input)? {
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            let claimed = value.trim().parse().ok();
            length = Some(claimed.filter(|length| *length <= LONGEST_MESSAGE));
        } else if line.trim().is_empty() && length.is_some() {
            return Ok(length);
        }
    }
    Ok(None)
}

fn read_body(input: &mut impl Read, length: usize) -> Option<String> {
    let mut body = Vec::new();
    input.take(length as u64).read_to_end(&mut body).ok()?;
    (body.len() == length).then(|| String::from_utf8_lossy(&body).into_owned())
}

/// A JavaScript string may hold half of a surrogate pair, and a Rust string may not. The replacement character is
/// as long, so positions stay right.
fn without_lone_surrogates(json: &str) -> String {
    let pair_or_escape = r"(?i)(\\ud[89ab]..\\ud[c-f]..)|(\\ud[89a-f]..)|\\.";
    let escapes = regex_lite::Regex::new(pair_or_escape).expect("the pattern is fixed");
    let replacement = |found: &regex_lite::Captures| match found.get(2) {
        Some(_) => "\u{fffd}".to_owned(),
        None => found[0].to_owned(),
    };
    escapes.replace_all(json, replacement).into_owned()
}

/// Responses and cancellations need go no further. `pending` has the requests that may not be answered yet.
fn decode(body: &str, pending: &mut HashMap<RequestId, Weak<AtomicBool>>) -> Option<Incoming> {
    let parsed = serde_json::from_str::<Value>(body)
        .or_else(|_| serde_json::from_str(&without_lone_surrogates(body)));
    let value = match parsed {
        Ok(value) => value,
        Err(error) => return Some(unreadable(error)),
    };
    let id = value.get("id").cloned();
    let is_response = value.get("result").or(value.get("error")).is_some();
    match serde_json::from_value(value) {
        Ok(Message::Request(request)) => {
            let flag = Flag::default();
            pending.retain(|_, flag| flag.strong_count() > 0);
            pending.insert(request.id.clone(), Arc::downgrade(&flag));
            Some(Incoming::Request(request, flag))
        }
        Ok(Message::Notification(cancel)) if cancel.method == Cancel::METHOD => {
            let id = serde_json::from_value(cancel.params.get("id")?.clone()).ok()?;
            pending.remove(&id)?.upgrade()?.store(true, SeqCst);
            None
        }
        Ok(Message::Notification(notification)) if id.is_none() => {
            Some(Incoming::Notification(notification))
        }
        _ if is_response => None,
        _ => {
            let id = id.filter(|id| id.is_number() || id.is_string());
            let reason = "this is no request, notification or response".into();
            Some(Incoming::Malformed(
                id.unwrap_or_default(),
                ErrorCode::InvalidRequest,
                reason,
            ))
        }
    }
}

/// If the editor has gone, the end of the input will tell.
pub fn send(message: impl Into<Message>) {
    let _ = message.into().write(&mut io::stdout().lock());
}

/// The crate's responses cannot have the null id that this one may need.
pub fn send_error(id: Value, code: ErrorCode, message: &str) {
    let error = serde_json::json!({"code": code as i32, "message": message});
    let body = serde_json::json!({"jsonrpc": "2.0", "id": id, "error": error}).to_string();
    let frame = format!("Content-Length: {}\r\n\r\n{body}", body.len());
    let mut output = io::stdout().lock();
    let _ = io::Write::write_all(&mut output, frame.as_bytes());
    let _ = io::Write::flush(&mut output);
}
