//! Replies as the text that a terminal or a pipe gets.

use super::layout::Laid;
use super::words::refutation;
use super::{Ink, Style, counted, defused, help};
use crate::calculus::print::{Notation, Text};
use crate::calculus::{Literal, Type};
use crate::effects::Outcome;
use crate::machine::Rule;
use crate::reasoning::{Excerpt, Graph, Vertex};
use crate::session::{Reply, Topic, TraceStep};

/// `[v]`, `raised "text"` or `no result`.
pub fn outcome_text(outcome: Option<&Outcome>, notation: &Notation) -> Text {
    match outcome {
        Some(Outcome::Final(term)) => notation.result(term),
        Some(Outcome::Signalled { word, payload }) => {
            Text::from(format!("{word} ")).then(notation.result(payload))
        }
        None => "no result".into(),
    }
}

pub fn graph_summary(graph: &Graph) -> String {
    format!(
        "{} terms, {} steps, {} final",
        graph.0.len(),
        graph.steps(),
        graph.finals()
    )
}

/// What a node has besides its term.
pub fn node_state(node: &Vertex, notation: &Notation) -> Vec<Text> {
    let mut lines: Vec<_> = node.state.iter().map(|note| note.text(notation)).collect();
    if !node.output.is_empty() {
        let output = notation.term(&Literal::text(&node.output).into());
        lines.push(Text::from("output ").then(output));
    }
    lines
}

/// The number of steps, and then of each rule's.
fn count_text(counts: &[(Rule, u64)]) -> String {
    let total: u64 = counts.iter().map(|(_, count)| count).sum();
    let width = total.to_string().len();
    let mut text = counted(total, "step") + "\n";
    for (rule, count) in counts {
        text += &format!("  {count:>width$} {}\n", rule.name());
    }
    text
}

impl Style {
    /// It ends in a newline, unless it is the program's own output or is empty.
    pub fn reply(self, reply: &Reply, notation: &Notation) -> String {
        let typed = |text: Text, ty: &Type| {
            self.result(
                &text.then_hanging(Text::from(": ").then(notation.ty(ty))),
                notation,
            )
        };
        match reply {
            Reply::Output(text) => text.clone(),
            Reply::Echo(text) => self.prose(&format!("{text}\n")),
            Reply::Outcome { outcome, ty } => typed(outcome_text(outcome.as_ref(), notation), ty),
            Reply::Defined { name, ty } => typed((**name).into(), ty),
            Reply::Named { name, value, ty } => typed(
                Text::from(format!("{name} =")).then_hanging(notation.result(value)),
                ty,
            ),
            Reply::Type(text) | Reply::Term(text) => self.result(text, notation),
            Reply::Typed { term, ty } => {
                self.line(&term.clone().then_hanging(Text::from(": ").then(ty.clone())))
            }
            Reply::Subtyping(None) => "yes\n".into(),
            Reply::Subtyping(Some(reason)) => {
                let (pair, way) = refutation(reason, notation);
                let way = way.map(|way| self.hanging("  ", &way.to_string()));
                self.hanging("no: ", &pair.to_string()) + &way.unwrap_or_default()
            }
            Reply::Verdict { answer, details } => {
                let mut text = self.hanging("", answer);
                text.extend(details.iter().map(|detail| self.indented("  ", detail)));
                text
            }
            Reply::Step(step) => self.trace_step(step),
            Reply::Count(counts) => count_text(counts),
            Reply::Redexes(redexes) => self.redexes(redexes, notation),
            Reply::Graph(graph) => self.graph(graph, notation),
            Reply::Proof(proof) => self.proof(proof, notation),
            Reply::Stepper(reply) => self.stepper(reply, notation),
            Reply::Lines(lines) => self.lines(lines),
            Reply::Help(Topic::Stepper) if self.width.is_some() => self.prose(&help::requests()),
            Reply::Help(topic) => self.prose(&help::text(topic)),
        }
    }

    /// Breaking a huge value into lines takes long enough to be worth interrupting.
    fn result(self, text: &Text, notation: &Notation) -> String {
        let laid = Laid::metered(text, self.width, 0, notation.meter.as_deref());
        defused(&laid.text).into_owned() + "\n"
    }

    fn line(self, text: &Text) -> String {
        self.indented("", text)
    }

    /// A text without marks has no term in it, so it is prose.
    fn lines(self, lines: &[Text]) -> String {
        let is_prose = |line: &Text| line.marks().is_empty();
        let run = |run: &[Text]| {
            let text: String = run.iter().map(|line| self.line(line)).collect();
            if is_prose(&run[0]) {
                self.prose(&text)
            } else {
                text
            }
        };
        let runs = lines.chunk_by(|line, next| is_prose(line) == is_prose(next));
        runs.map(run).collect()
    }

    /// `lead` is plain text, and further lines are indented as far as it reaches.
    pub(super) fn indented(self, lead: &str, text: &Text) -> String {
        let indent = lead.len().min(self.width.unwrap_or(0) / 2);
        let laid = Laid::out(&Text::from(lead).then(text.clone()), self.width, indent);
        defused(&laid.text).into_owned() + "\n"
    }

    fn trace_step(self, step: &TraceStep) -> String {
        let TraceStep {
            rule, term, label, ..
        } = step;
        let arrow = rule
            .as_ref()
            .map(|rule| format!("~{rule}~> "))
            .unwrap_or_default();
        let laid = Laid::out(
            &Text::from(arrow.as_str()).then(term.clone()),
            self.width,
            4,
        );
        let label = label
            .as_ref()
            .map(|label| format!("  {}", self.paint(Ink::Faint, &format!("-- {label}"))));
        let painted = laid.painted(self, Ink::Redex, Ink::Plain);
        let term = painted.strip_prefix(&arrow).unwrap_or(&painted);
        format!(
            "{}{term}{}\n",
            self.paint(Ink::Rule, &arrow),
            label.unwrap_or_default()
        )
    }

    pub(super) fn redexes(self, redexes: &[(Rule, Excerpt)], notation: &Notation) -> String {
        let line = |((rule, redex), number): (&(Rule, Excerpt), usize)| {
            self.indented(
                &format!("{number}. {}: ", rule.name()),
                &redex.text(notation),
            )
        };
        redexes.iter().zip(1..).map(line).collect()
    }

    fn graph(self, graph: &Graph, notation: &Notation) -> String {
        let mut text = graph_summary(graph) + "\n";
        for (node, number) in graph.0.iter().zip(1..) {
            text += &self.indented(&format!("{number}. "), &notation.term(&node.term));
            text.extend(
                node_state(node, notation)
                    .iter()
                    .map(|state| self.paint(Ink::Faint, &self.indented("     with ", state))),
            );
            for edge in &node.edges {
                let label = edge
                    .label
                    .as_ref()
                    .map(|label| format!("  -- {}", label.text(notation)))
                    .unwrap_or_default();
                let arrow = self.paint(Ink::Rule, &format!("~{}~>", edge.rule.name()));
                text += &format!(
                    "     {arrow} {}{}\n",
                    edge.target + 1,
                    self.paint(Ink::Faint, &label)
                );
            }
            if node.edges.is_empty() {
                text += &format!("     {}\n", self.paint(Ink::Result, "final"));
            }
        }
        text
    }
}
