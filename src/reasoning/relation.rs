//! All the ways in which a machine can go on, and when two machines are the same.

use std::hash::Hash;

use crate::calculus::{Digests, Fingerprint};
use crate::effects::{Fault, Outcome};
use crate::machine::{Machine, Note, Redex, Remark, Step, Strategy};
use crate::support::{Halt, Meter};

pub struct Successor {
    pub machine: Machine,
    pub step: Step,
    pub output: String,
    /// Of the branch that this step leaves.
    pub outcome: Option<Outcome>,
}

/// The machine after each of its redexes. Leaving a branch is a step too, once that has no redex.
/// With `leaves_values` it may be left once it has none outside binders, as the strategies `value` and `name` do.
pub fn successors(
    machine: &Machine,
    leaves_values: bool,
    meter: &Meter,
) -> Result<Vec<Successor>, Fault> {
    let mut root = machine.clone();
    root.rewind();
    let moves = root.moves(usize::MAX, meter)?;
    let can_fail = moves
        .iter()
        .any(|chosen| matches!(chosen.redex, Redex::Failure(_)));
    let is_over = moves.is_empty()
        || leaves_values && !can_fail && root.next_move(Strategy::Value, meter)?.is_none();
    // `None` stands for leaving the branch.
    let mut choices: Vec<_> = moves.into_iter().map(Some).collect();
    if is_over {
        choices.push(None);
    }
    let mut found = Vec::new();
    for chosen in choices {
        let depth = chosen
            .as_ref()
            .map_or(1, |chosen| chosen.cursor.frames.len());
        meter.spend(depth, 0)?;
        let mut machine = root.clone();
        let mut output = String::new();
        let out = &mut |text: &str| output.push_str(text);
        let progress = machine.make(chosen, meter, out)?;
        let (step, outcome) = machine.go_on(progress, meter, out)?;
        machine.rewind();
        found.extend(step.map(|step| Successor {
            machine,
            step,
            output,
            outcome,
        }));
    }
    Ok(found)
}

pub fn state_of(machine: &Machine, meter: &Meter) -> Result<Vec<Note>, Halt> {
    machine
        .world
        .view()
        .flat_map(|(_, lines)| lines)
        .map(|line| Note::of(&line, meter))
        .collect()
}

/// A fingerprint of the term and the state. It does not depend on the names of bound variables.
pub fn identity(
    machine: &Machine,
    digests: &mut Digests,
    meter: &Meter,
) -> Result<Fingerprint, Halt> {
    let state = state_of(machine, meter)?;
    Ok(Fingerprint::of(|hasher| {
        digests.of(&machine.cursor.whole()).hash(hasher);
        for remark in state.iter().flat_map(|note| &note.0) {
            match remark {
                Remark::Text(text) => text.hash(hasher),
                Remark::Term(term) | Remark::Typed(term, _) => digests.of(term).hash(hasher),
            }
        }
    }))
}
