//! Replies and diagnostics as JSON. Terms and types are strings, as they are printed.

use serde_json::{Value, json};

use super::replies::node_state;
use super::words::refutation;
use super::{Diagnostic, Style};
use crate::calculus::print::{Notation, Text};
use crate::effects::Outcome;
use crate::reasoning::{Graph, Vertex};
use crate::session::{Proof, ProofLine, Reply, Source, Sources, TraceStep};
use crate::support::Span;

pub const FORMAT: u32 = 1;

/// What has come of one entry so far.
pub struct Record {
    head: Value,
    results: Vec<Value>,
    diagnostics: Vec<Value>,
}

impl Record {
    pub fn new(entry: Option<&Source>) -> Record {
        let head = match entry {
            None => json!({"format": FORMAT}),
            Some(entry) => json!({
                "format": FORMAT,
                "file": entry.origin.name(),
                "line": entry.line,
                "column": entry.column,
                "entry": entry.text,
            }),
        };
        Record {
            head,
            results: Vec::new(),
            diagnostics: Vec::new(),
        }
    }

    pub fn add_reply(&mut self, added: &Reply, notation: &Notation) {
        let last_output = self
            .results
            .last_mut()
            .filter(|last| last["kind"] == "output")
            .map(|last| &mut last["text"]);
        match (added, last_output) {
            (Reply::Output(more), Some(Value::String(text))) => text.push_str(more),
            _ => self.results.push(reply(added, notation)),
        }
    }

    pub fn add_diagnostic(&mut self, added: &Diagnostic, sources: &Sources) {
        let place = |span: Span| {
            let source = sources.get(span.source);
            let (line, column) = source.place(span.bytes().start);
            let (end_line, end_column) = source.place(span.bytes().end);
            json!({
                "file": source.origin.name(),
                "line": line,
                "column": column,
                "end_line": end_line,
                "end_column": end_column,
            })
        };
        let described = json!({
            "severity": added.severity().to_lowercase(),
            "code": added.code.name(),
            "message": added.message,
        });
        let labels: Vec<_> = added
            .labels
            .iter()
            .map(|(span, text)| merged(place(*span), json!({"message": text})))
            .collect();
        let placed = match added.labels.first() {
            Some((span, _)) => merged(described, place(*span)),
            None => described,
        };
        let mut diagnostic = merged(
            placed,
            json!({"labels": labels, "notes": added.notes, "help": added.help}),
        );
        if let Some(edit) = &added.edit {
            diagnostic["edit"] = merged(place(edit.span), json!({"replacement": edit.replacement}));
        }
        self.diagnostics.push(diagnostic);
    }

    pub fn finish(self, succeeded: bool) -> Value {
        let mut record = self.head;
        record["ok"] = succeeded.into();
        record["results"] = self.results.into();
        record["diagnostics"] = self.diagnostics.into();
        record
    }
}

fn merged(mut first: Value, second: Value) -> Value {
    if let (Value::Object(first), Value::Object(second)) = (&mut first, second) {
        first.extend(second);
    }
    first
}

fn strings(texts: &[Text]) -> Vec<&str> {
    texts.iter().map(Text::as_str).collect()
}

pub fn reply(reply: &Reply, notation: &Notation) -> Value {
    let term = |term| notation.term(term).to_string();
    let ty = |ty| notation.ty(ty).to_string();
    match reply {
        Reply::Output(text) => json!({"kind": "output", "text": text}),
        Reply::Outcome {
            outcome: Some(Outcome::Final(value)),
            ty: its_type,
        } => {
            json!({"kind": "value", "value": term(value), "type": ty(its_type)})
        }
        Reply::Outcome {
            outcome: Some(Outcome::Signalled { word, payload }),
            ty: its_type,
        } => {
            json!({"kind": "signal", "signal": word, "value": term(payload), "type": ty(its_type)})
        }
        Reply::Outcome {
            outcome: None,
            ty: its_type,
        } => json!({"kind": "no-result", "type": ty(its_type)}),
        Reply::Defined { name, ty: its_type } => {
            json!({"kind": "definition", "name": **name, "type": ty(its_type)})
        }
        Reply::Named {
            name,
            value,
            ty: its_type,
        } => {
            json!({"kind": "definition", "name": **name, "value": term(value), "type": ty(its_type)})
        }
        Reply::Type(text) => json!({"kind": "type", "type": text.as_str()}),
        Reply::Term(text) => json!({"kind": "term", "term": text.as_str()}),
        Reply::Typed { term, ty } => {
            json!({"kind": "term", "term": term.as_str(), "type": ty.as_str()})
        }
        Reply::Subtyping(None) => json!({"kind": "subtyping", "holds": true}),
        Reply::Subtyping(Some(reason)) => {
            json!({
                "kind": "subtyping",
                "holds": false,
                "sub": ty(&reason.sub),
                "super": ty(&reason.sup),
                "path": refutation(reason, notation).1,
            })
        }
        Reply::Verdict { answer, details } => {
            json!({"kind": "verdict", "answer": answer, "details": strings(details)})
        }
        Reply::Step(TraceStep {
            rule, term, label, ..
        }) => {
            let redex = term.focus().map(|bytes| {
                [bytes.start, bytes.end].map(|offset| term.as_str()[..offset].chars().count())
            });
            json!({
                "kind": "step",
                "rule": rule,
                "term": term.as_str(),
                "label": label.as_ref().map(Text::as_str),
                "redex": redex,
            })
        }
        Reply::Count(counts) => {
            let rules: serde_json::Map<_, _> = counts
                .iter()
                .map(|(rule, count)| (rule.name().to_owned(), json!(count)))
                .collect();
            json!({
                "kind": "count",
                "steps": counts.iter().map(|(_, count)| count).sum::<u64>(),
                "rules": rules,
            })
        }
        Reply::Redexes(redexes) => {
            let redexes = redexes.iter().map(
                |(rule, redex)| json!({"rule": rule.name(), "term": redex.text(notation).as_str()}),
            );
            json!({"kind": "redexes", "redexes": redexes.collect::<Vec<_>>()})
        }
        Reply::Graph(reductions) => graph(reductions, notation),
        Reply::Proof(proof) => derivation(proof),
        Reply::Echo(text) => json!({"kind": "text", "text": text}),
        Reply::Stepper(_) | Reply::Lines(_) | Reply::Help(_) => {
            json!({"kind": "text", "text": Style::default().reply(reply, notation).trim_end()})
        }
    }
}

/// It is flat, since a reader of JSON may not cope with any depth.
pub(super) fn derivation(proof: &Proof) -> Value {
    let inference = |(line, premises): (&ProofLine, Vec<usize>)| {
        json!({
            "rule": line.rule,
            "judgement": line.judgement.as_str(),
            "fails": line.fails,
            "premises": premises,
        })
    };
    let nodes = proof.0.iter().zip(proof.premises()).map(inference);
    json!({"kind": "derivation", "nodes": nodes.collect::<Vec<_>>()})
}

pub(super) fn graph(graph: &Graph, notation: &Notation) -> Value {
    let nodes = graph.0.iter().map(|vertex| node(vertex, notation));
    json!({"kind": "graph", "nodes": nodes.collect::<Vec<_>>()})
}

fn node(node: &Vertex, notation: &Notation) -> Value {
    let steps = node.edges.iter().map(|edge| {
        json!({
            "rule": edge.rule.name(),
            "label": edge.label.as_ref().map(|label| label.text(notation).to_string()),
            "to": edge.target,
        })
    });
    json!({
        "term": notation.term(&node.term).as_str(),
        "state": strings(&node_state(node, notation)),
        "steps": steps.collect::<Vec<_>>(),
    })
}
