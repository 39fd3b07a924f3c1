//! Graphviz.

use super::super::layout::Laid;
use super::super::replies::node_state;
use super::super::style::{clipped, defused};
use super::Part;
use crate::calculus::print::Text;
use crate::session::Document;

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

pub fn document(parts: &[Part], document: &Document) -> String {
    let mut lines = Vec::new();
    let notation = &document.notation;
    for (part, name) in parts.iter().zip((0..).map(|number| format!("p{number}_"))) {
        let node =
            |number: usize, label: String, style: &str| format!("{name}{number} [{label}{style}];");
        let edge = |from: usize, to: usize, rule: &str, note: Option<&Text>| {
            format!(
                "{name}{from} -> {name}{to} [{}];",
                label([&Text::from(format!(" {rule}"))].into_iter().chain(note))
            )
        };
        match part {
            Part::Trace(steps) => {
                for (number, step) in steps.iter().enumerate() {
                    lines.push(node(
                        number,
                        label([&step.term].into_iter().chain(&step.state)),
                        "",
                    ));
                    lines.extend(
                        step.rule
                            .iter()
                            .map(|rule| edge(number - 1, number, rule, step.label.as_ref())),
                    );
                }
            }
            Part::Graph(graph) => {
                for (number, vertex) in graph.0.iter().enumerate() {
                    let texts = [
                        vec![notation.term(&vertex.term)],
                        node_state(vertex, notation),
                    ]
                    .concat();
                    lines.push(node(
                        number,
                        label(&texts),
                        if vertex.edges.is_empty() {
                            ", peripheries=2"
                        } else {
                            ""
                        },
                    ));
                    for step in &vertex.edges {
                        lines.push(edge(
                            number,
                            step.target,
                            step.rule.name(),
                            step.label.as_ref().map(|note| note.text(notation)).as_ref(),
                        ));
                    }
                }
            }
            Part::Proof(proof) => {
                for (number, (line, premises)) in proof.0.iter().zip(proof.premises()).enumerate() {
                    lines.push(node(
                        number,
                        label([&line.rule.as_str().into(), &line.judgement]),
                        if line.fails { ", color=red" } else { "" },
                    ));
                    lines.extend(
                        premises
                            .iter()
                            .map(|premise| format!("{name}{premise} -> {name}{number};")),
                    );
                }
            }
            Part::Plain(text) => lines.push(node(0, label([&text.as_str().into()]), "")),
        }
    }
    let defaults = "node [shape=box, style=rounded, fontname=monospace];\n  edge [fontname=monospace, fontsize=11];";
    format!(
        "// {}\ndigraph moggi {{\n  {defaults}\n  {}\n}}\n",
        Document::MARK,
        lines.join("\n  ")
    )
}
