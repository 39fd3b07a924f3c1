//! Traces, graphs and derivations for Graphviz.

use std::iter::once;

use super::Part;
use crate::calculus::print::{Notation, Text};
use crate::reasoning::Graph;
use crate::render::layout::Laid;
use crate::render::replies::node_state;
use crate::render::{clipped, defused};
use crate::session::{Document, Proof, TraceStep};

/// Graphviz refuses a longer string, and nobody could read such a node.
const LONGEST_LABEL: usize = 2000;

fn label<'a>(texts: impl IntoIterator<Item = &'a Text>) -> String {
    let lines: Vec<_> = texts
        .into_iter()
        .map(|text| Laid::out(text, Some(60), 0).text)
        .collect();
    let text = defused(&clipped(&lines.join("\n"), LONGEST_LABEL))
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;");
    format!("label=\"{}\\l\"", text.trim_end().replace('\n', "\\l"))
}

/// The statements that draw one part of a document.
struct Drawing {
    /// It begins the name of each node, to keep the parts apart.
    prefix: String,
    statements: Vec<String>,
}

impl Drawing {
    fn node<'a>(&mut self, number: usize, texts: impl IntoIterator<Item = &'a Text>, style: &str) {
        let statement = format!("{}{number} [{}{style}];", self.prefix, label(texts));
        self.statements.push(statement);
    }

    fn step(&mut self, from: usize, to: usize, rule: &str, note: Option<&Text>) {
        let prefix = &self.prefix;
        let rule = Text::from(format!(" {rule}"));
        let label = label(once(&rule).chain(note));
        self.statements
            .push(format!("{prefix}{from} -> {prefix}{to} [{label}];"));
    }

    fn trace(&mut self, steps: &[&TraceStep]) {
        for (number, step) in steps.iter().enumerate() {
            self.node(number, once(&step.term).chain(&step.state), "");
            if let Some(rule) = &step.rule {
                self.step(number - 1, number, rule, step.label.as_ref());
            }
        }
    }

    fn graph(&mut self, graph: &Graph, notation: &Notation) {
        for (number, vertex) in graph.0.iter().enumerate() {
            let mut texts = vec![notation.term(&vertex.term)];
            texts.extend(node_state(vertex, notation));
            let is_final = vertex.edges.is_empty();
            self.node(
                number,
                &texts,
                if is_final { ", peripheries=2" } else { "" },
            );
            for edge in &vertex.edges {
                let note = edge.label.as_ref().map(|note| note.text(notation));
                self.step(number, edge.target, edge.rule.name(), note.as_ref());
            }
        }
    }

    fn derivation(&mut self, proof: &Proof) {
        for (number, (line, premises)) in proof.0.iter().zip(proof.premises()).enumerate() {
            let style = if line.fails { ", color=red" } else { "" };
            self.node(number, [&line.rule.as_str().into(), &line.judgement], style);
            let prefix = &self.prefix;
            for premise in premises {
                self.statements
                    .push(format!("{prefix}{premise} -> {prefix}{number};"));
            }
        }
    }
}

pub fn document(parts: &[Part], document: &Document) -> String {
    let mut statements = Vec::new();
    for (number, part) in parts.iter().enumerate() {
        let mut drawing = Drawing {
            prefix: format!("p{number}_"),
            statements: Vec::new(),
        };
        match part {
            Part::Trace(steps) => drawing.trace(steps),
            Part::Graph(graph) => drawing.graph(graph, &document.notation),
            Part::Proof(proof) => drawing.derivation(proof),
            Part::Plain(text) => drawing.node(0, [&text.as_str().into()], ""),
        }
        statements.extend(drawing.statements);
    }
    let defaults = "node [shape=box, style=rounded, fontname=monospace];\n  edge [fontname=monospace, fontsize=11];";
    format!(
        "// {}\ndigraph moggi {{\n  {defaults}\n  {}\n}}\n",
        Document::MARK,
        statements.join("\n  ")
    )
}
