//! What students type into a platform's own text box, and Blackboard's receipts.

use std::sync::LazyLock;

use regex_lite::{Captures, Regex};

use super::pattern;

/// Canvas puts the titles into `head` and `h1`.
static UNSEEN: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(?is)<!DOCTYPE[^<>]*>|<head[ >][^<]*(?:<[^<]*){0,40}?</head>|<h1[^<>]*>[^<]*</h1>")
});

static TAG: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"</?([a-zA-Z][a-zA-Z0-9]*)(?:[\s/][^<>]*)?>"));

const LINE_BREAKING: [&str; 9] = [
    "br",
    "p",
    "div",
    "pre",
    "li",
    "tr",
    "blockquote",
    "h2",
    "h3",
];

/// The lines that a browser would show, without the empty ones.
pub fn html_text(html: &str) -> String {
    let body = UNSEEN.replace_all(html, "");
    let text = TAG.replace_all(&body, |tag: &Captures| {
        if LINE_BREAKING.contains(&tag[1].to_lowercase().as_str()) {
            "\n"
        } else {
            ""
        }
    });
    let text = html_escape::decode_html_entities(&text).replace('\u{a0}', " ");
    text.lines()
        .filter(|line| !line.trim().is_empty())
        .flat_map(|line| [line, "\n"])
        .collect()
}

/// The name and the user name in a receipt's first line, which is `Name: NAME (USER)` in any language.
pub fn receipt_sender(receipt: &str) -> Option<(&str, &str)> {
    let (_, sender) = receipt.lines().next()?.split_once([':', '：'])?;
    let (name, user) = sender.trim().strip_suffix(')')?.rsplit_once('(')?;
    Some((name.trim(), user))
}

/// What the student typed, if anything.
pub fn receipt_text(receipt: &str) -> Option<String> {
    let (_, rest) = receipt.split_once("\nSubmission Field:")?;
    let field = rest.split("\nComments:").next()?.trim();
    if field.is_empty() || field.starts_with("There is no student submission text") {
        return None;
    }
    Some(html_text(field))
}
