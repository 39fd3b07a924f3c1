//! One self-contained page: a trace to step through, a derivation to fold, or a graph with arrows.

use serde_json::Value;

use super::Part;
use crate::calculus::print::{Notation, Text};
use crate::reasoning::Graph;
use crate::render::json;
use crate::render::replies::{graph_summary, node_state};
use crate::render::{clipped, defused};
use crate::session::{Document, Proof, TraceStep};

const STYLE: &str = concat!(include_str!("page.css"), include_str!("pictures.css"));
const SCRIPT: &str = concat!(include_str!("pictures.js"), include_str!("page.js"));

fn escaped(text: &str) -> String {
    defused(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

fn marked(text: &Text) -> String {
    let line = text.as_str();
    let Some(focus) = text.focus() else {
        return escaped(line);
    };
    format!(
        "{}<mark>{}</mark>{}",
        escaped(&line[..focus.start]),
        escaped(&line[focus.clone()]),
        escaped(&line[focus.end..])
    )
}

fn state(lines: &[Text]) -> String {
    lines
        .iter()
        .map(|line| format!("<div class=\"state\">{}</div>", escaped(line.as_str())))
        .collect()
}

fn trace(steps: &[&TraceStep]) -> String {
    let items = steps.iter().map(|step| {
        let remark = step
            .label
            .as_ref()
            .map_or(step.explanation.as_str(), Text::as_str);
        let rule = step.rule.as_ref().map(|rule| {
            format!(
                "<div class=\"why\"><b>{}</b> {}</div>",
                escaped(rule),
                escaped(remark)
            )
        });
        format!(
            "<li>{}<pre>{}</pre>{}</li>\n",
            rule.unwrap_or_default(),
            marked(&step.term),
            state(&step.state)
        )
    });
    let buttons =
        "<button id=\"back\">&larr; back</button> <button id=\"next\">next &rarr;</button>";
    format!(
        "<nav>{buttons} <span id=\"count\" aria-live=\"polite\"></span></nav>\n<ol class=\"trace\">\n{}</ol>\n",
        items.collect::<String>()
    )
}

fn derivation(proof: &Proof) -> String {
    let mut page = String::new();
    for (number, line) in proof.0.iter().enumerate() {
        let class = if line.fails { " class=\"fails\"" } else { "" };
        let content = format!(
            "<b{class}>{}</b> {}",
            escaped(&line.rule),
            escaped(line.judgement.as_str())
        );
        let next_depth = proof.0.get(number + 1).map_or(0, |next| next.depth);
        if next_depth > line.depth {
            page += &format!("<details open><summary>{content}</summary>\n");
        } else {
            let closings = "</details>".repeat(line.depth - next_depth);
            page += &format!("<div class=\"axiom\">{content}</div>{closings}\n");
        }
    }
    page
}

fn graph(graph: &Graph, notation: &Notation) -> String {
    let items = graph.0.iter().zip(1..).map(|(node, number): (_, usize)| {
        let edges = node.edges.iter().map(|edge| {
            let label = edge
                .label
                .as_ref()
                .map(|label| label.text(notation))
                .unwrap_or_default();
            format!(
                "<div class=\"why\"><a href=\"#n{0}\"><b>{1}</b> to {0}</a> {2}</div>",
                edge.target + 1,
                escaped(edge.rule.name()),
                escaped(label.as_str())
            )
        });
        let term = escaped(notation.term(&node.term).as_str());
        format!(
            "<li id=\"n{number}\"><pre>{term}</pre>{}{}</li>\n",
            state(&node_state(node, notation)),
            edges.collect::<String>()
        )
    });
    format!(
        "<p>{}</p>\n<ol>\n{}</ol>\n",
        graph_summary(graph),
        items.collect::<String>()
    )
}

/// The script draws `data` in place of `outline`.
fn picture(data: &Value, outline: &str) -> String {
    let data = escaped(&data.to_string());
    format!("<div data-picture=\"{data}\">\n{outline}</div>\n")
}

pub fn document(parts: &[Part], document: &Document) -> String {
    let body = parts.iter().map(|part| match part {
        Part::Trace(steps) => trace(steps),
        Part::Proof(proof) => picture(&json::derivation(proof), &derivation(proof)),
        Part::Graph(reductions) => picture(
            &json::graph(reductions, &document.notation),
            &graph(reductions, &document.notation),
        ),
        Part::Plain(text) => format!("<pre>{}</pre>\n", escaped(text)),
    });
    // The site imports the pictures as a module, which a page opened from a file cannot do.
    let script = SCRIPT.replace("\nexport ", "\n");
    let title = escaped(&clipped(&document.title, 200));
    format!(
        "<!DOCTYPE html>\n<!-- {} -->\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>{title}</title>\n\
         <style>\n{STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{}<script>\n{script}</script>\n</body>\n</html>\n",
        Document::MARK,
        body.collect::<String>()
    )
}
