//! The graph of all reductions of a term.

use rustc_hash::FxHashMap;

use super::relation::{identity, state_of, successors};
use crate::calculus::{Digests, Term};
use crate::effects::Fault;
use crate::machine::{Machine, Note, Rule};
use crate::support::{Limit, Meter};

/// The first node is the start.
pub struct Graph(pub Vec<Vertex>);

pub struct Vertex {
    pub term: Term,
    pub state: Vec<Note>,
    /// All that has been shown on the way here.
    pub output: String,
    pub edges: Vec<Edge>,
}

pub struct Edge {
    pub rule: Rule,
    pub label: Option<Note>,
    pub target: usize,
}

impl Graph {
    pub fn steps(&self) -> usize {
        self.0.iter().map(|node| node.edges.len()).sum()
    }

    pub fn finals(&self) -> usize {
        self.0.iter().filter(|node| node.edges.is_empty()).count()
    }
}

pub fn reduction_graph(start: Machine, meter: &Meter) -> Result<Graph, Fault> {
    let mut digests = Digests::default();
    // A node is also told apart by what has been printed, outcomes included.
    let mut numbers = FxHashMap::from_iter([(
        (identity(&start, &mut digests, meter)?, String::new(), 0),
        0,
    )]);
    let mut reached = vec![(start, String::new(), 0usize)];
    let mut nodes = Vec::new();
    while let Some((machine, output, outcomes)) = reached.get(nodes.len()).cloned() {
        let mut edges = Vec::new();
        for next in successors(&machine, false, meter)? {
            let output = output.clone() + &next.output;
            let outcomes = outcomes + usize::from(next.outcome.is_some());
            let key = (
                identity(&next.machine, &mut digests, meter)?,
                output.clone(),
                outcomes,
            );
            let target = *numbers.entry(key).or_insert_with(|| {
                reached.push((next.machine, output, outcomes));
                reached.len() - 1
            });
            meter.within(Limit::Steps, reached.len())?;
            let label = next
                .step
                .label
                .map(|line| Note::of(&line, meter))
                .transpose()?;
            edges.push(Edge {
                rule: next.step.rule,
                label,
                target,
            });
        }
        nodes.push(Vertex {
            term: machine.cursor.whole(),
            state: state_of(&machine, meter)?,
            output,
            edges,
        });
    }
    Ok(Graph(nodes))
}
