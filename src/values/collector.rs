//! Finding the cells that nothing can reach, cycles included.
//!
//! It needs no list of roots. Whatever has more references than the store itself accounts for is
//! held from outside: by a name, a result, a frame or another effect.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Datum, Object};
use crate::calculus::Location;

#[derive(Clone)]
pub struct Cell {
    pub location: Rc<Location>,
    pub contents: Datum,
}

struct Counted<'a> {
    /// References that have not been found inside the store.
    unexplained: usize,
    is_live: bool,
    holds: Holds<'a>,
}

#[derive(Clone, Copy)]
enum Holds<'a> {
    Contents(&'a Datum),
    Parts(&'a Object),
}

/// The address of a location or an object, and the object with its number of references.
type Candidate<'a> = (usize, Option<(&'a Object, usize)>);

impl<'a> Holds<'a> {
    fn push_onto(self, waiting: &mut Vec<Candidate<'a>>) {
        let reference = |datum: &'a Datum| {
            Some((
                datum.identity(),
                Some(datum.object().zip(datum.references())?),
            ))
        };
        match self {
            Holds::Contents(contents) => waiting.extend(reference(contents)),
            Holds::Parts(Object::Location(_, location)) => {
                waiting.push((Rc::as_ptr(location) as usize, None))
            }
            Holds::Parts(object) => object.for_each_part(|part| waiting.extend(reference(part))),
        }
    }
}

/// Roughly how many objects a new cell keeps alive, itself included. It looks no further than a bound.
pub fn weight(contents: &Datum) -> usize {
    const HEAVIEST: usize = 256;
    let mut weight = 1;
    let mut waiting = SmallVec::<[&Object; 8]>::from_iter(contents.object());
    while let Some(object) = waiting.pop().filter(|_| weight < HEAVIEST) {
        weight += 1 + if let Object::Literal(literal) = object {
            literal.bytes() / size_of::<Object>()
        } else {
            0
        };
        object.for_each_part(|part| {
            waiting.extend(part.object().filter(|_| part.references() == Some(1)))
        });
    }
    weight.min(HEAVIEST)
}

/// The numbers of the unreachable cells, and how many cells and objects are live.
pub fn find_garbage(cells: Vec<&Cell>) -> (Vec<usize>, usize) {
    let place = |cell: &Cell| Rc::as_ptr(&cell.location) as usize;
    let node = |references: usize, holds| Counted {
        unexplained: references - 1,
        is_live: false,
        holds,
    };
    let mut nodes: FxHashMap<usize, Counted> = cells
        .iter()
        .map(|cell| {
            (
                place(cell),
                node(
                    Rc::strong_count(&cell.location),
                    Holds::Contents(&cell.contents),
                ),
            )
        })
        .collect();

    let mut waiting = Vec::new();
    cells
        .iter()
        .for_each(|cell| Holds::Contents(&cell.contents).push_onto(&mut waiting));
    while let Some((address, object)) = waiting.pop() {
        if let Some(known) = nodes.get_mut(&address) {
            known.unexplained -= 1;
        } else if let Some((object, references)) = object {
            nodes.insert(address, node(references, Holds::Parts(object)));
            Holds::Parts(object).push_onto(&mut waiting);
        }
    }

    for root in nodes.values_mut().filter(|node| node.unexplained > 0) {
        root.is_live = true;
        root.holds.push_onto(&mut waiting);
    }
    while let Some((address, _)) = waiting.pop() {
        if let Some(reached) = nodes.get_mut(&address).filter(|node| !node.is_live) {
            reached.is_live = true;
            reached.holds.push_onto(&mut waiting);
        }
    }

    let garbage = cells
        .iter()
        .filter(|cell| !nodes[&place(cell)].is_live)
        .map(|cell| cell.location.number);
    (
        garbage.collect(),
        nodes.values().filter(|node| node.is_live).count(),
    )
}
