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

/// One for each redex. A branch may also be left once it has no redex; or, with `leaves_values`,
/// once it has none outside binders, which is where the strategies `value` and `name` leave it.
pub fn successors(
    machine: &Machine,
    leaves_values: bool,
    meter: &Meter,
) -> Result<Vec<Successor>, Fault> {
    let mut root = machine.clone();
    root.rewind();
    let moves = root.moves(usize::MAX, meter)?;
    let is_over = moves.is_empty()
        || leaves_values
            && !moves
                .iter()
                .any(|chosen| matches!(chosen.redex, Redex::Failure(_)))
            && root.next_move(Strategy::Value, meter)?.is_none();
    let mut found = Vec::new();
    for chosen in moves.into_iter().map(Some).chain(is_over.then_some(None)) {
        meter.spend(
            chosen
                .as_ref()
                .map_or(1, |machine| machine.cursor.frames.len()),
            0,
        )?;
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

/// The same for machines that differ only in the names of bound variables.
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
