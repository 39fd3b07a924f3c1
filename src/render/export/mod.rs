//! The files that `:export` writes.

mod dot;
mod html;
mod latex;

use serde_json::json;

use super::Style;
use crate::reasoning::Graph;
use crate::session::{Document, Format, Proof, Reply, TraceStep};

/// What a document shows.
enum Part<'a> {
    Trace(Vec<&'a TraceStep>),
    Proof(&'a Proof),
    Graph(&'a Graph),
    /// Any other reply, as the prompt prints it.
    Plain(String),
}

pub fn export(document: &Document) -> String {
    let mut parts = Vec::new();
    for reply in &document.replies {
        match (reply, parts.last_mut()) {
            (Reply::Step(step), Some(Part::Trace(steps))) if step.rule.is_some() => {
                steps.push(step)
            }
            (Reply::Step(step), _) => parts.push(Part::Trace(vec![step])),
            (Reply::Proof(proof), _) => parts.push(Part::Proof(proof)),
            (Reply::Graph(graph), _) => parts.push(Part::Graph(graph)),
            (other, _) => parts.push(Part::Plain(
                Style::default().reply(other, &document.notation),
            )),
        }
    }
    match document.format {
        Format::Latex => latex::document(&parts, document),
        Format::Dot => dot::document(&parts, document),
        Format::Html => html::document(&parts, document),
        Format::Json => {
            let results: Vec<_> = document
                .replies
                .iter()
                .map(|reply| super::json::reply(reply, &document.notation))
                .collect();
            let whole = json!({
                "format": super::json::FORMAT,
                "origin": Document::MARK,
                "entry": document.title,
                "results": results,
            });
            format!("{whole:#}\n")
        }
    }
}
