//! Markdown as a list of events, from which the page builds elements. No text is ever read as HTML.

use pulldown_cmark::{Event, Options, Parser, Tag};
use serde_json::{Value, json};

fn opening(tag: &Tag) -> Value {
    let element = match tag {
        Tag::Heading { level, .. } => return json!({"open": level.to_string()}),
        Tag::Link { dest_url, .. } => return json!({"open": "a", "address": **dest_url}),
        Tag::Image { dest_url, .. } => return json!({"open": "img", "address": **dest_url}),
        Tag::List(Some(first)) => return json!({"open": "ol", "first": first}),
        Tag::List(None) => "ul",
        Tag::Item => "li",
        Tag::Paragraph | Tag::HtmlBlock => "p",
        Tag::BlockQuote(_) => "blockquote",
        Tag::CodeBlock(_) => "pre",
        Tag::Emphasis => "em",
        Tag::Strong => "strong",
        Tag::Strikethrough => "s",
        Tag::Table(_) => "table",
        Tag::TableHead | Tag::TableRow => "tr",
        Tag::TableCell => "td",
        _ => "span",
    };
    json!({"open": element})
}

/// Each is a text, an element that opens, or `null` for the end of the innermost one.
pub fn events(markdown: &str) -> Vec<Value> {
    let options = Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH;
    let mut events = Vec::new();
    for event in Parser::new_ext(markdown, options) {
        match event {
            Event::Start(tag) => events.push(opening(&tag)),
            Event::End(_) => events.push(Value::Null),
            Event::Text(text) | Event::Html(text) | Event::InlineHtml(text) => {
                events.push(json!(*text));
            }
            Event::Code(text) => {
                events.extend([json!({"open": "code"}), json!(*text), Value::Null])
            }
            Event::SoftBreak => events.push(json!("\n")),
            Event::HardBreak => events.extend([json!({"open": "br"}), Value::Null]),
            Event::Rule => events.extend([json!({"open": "hr"}), Value::Null]),
            _ => {}
        }
    }
    events
}
