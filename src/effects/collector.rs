//! Finding the cells that nothing can reach, cycles included.
//!
//! It needs no list of roots. Whatever has more references than the store itself accounts for is
//! held from outside: by a name, a result, a frame or another effect.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Datum;
use crate::calculus::Location;

#[derive(Clone)]
pub struct Cell {
    pub location: Rc<Location>,
    pub contents: Datum,
}

struct Node<'a> {
    /// References that have not been found inside the store.
    unexplained: usize,
    is_live: bool,
    holds: Holds<'a>,
}

#[derive(Clone, Copy)]
enum Holds<'a> {
    Contents(&'a Datum),
    Parts(&'a super::Object),
}

impl<'a> Holds<'a> {
    fn push_onto(self, waiting: &mut Vec<&'a Datum>) {
        match self {
            Holds::Contents(contents) => waiting.push(contents),
            Holds::Parts(object) => object.for_each_part(|part| waiting.push(part)),
        }
    }
}

fn address(datum: &Datum) -> Option<usize> {
    match datum {
        Datum::Location(location) => Some(Rc::as_ptr(location) as usize),
        Datum::Object(object) => Some(Rc::as_ptr(object) as usize),
        _ => None,
    }
}

/// The numbers of the unreachable cells, and how many cells and objects are live.
pub fn find_garbage<'a>(cells: impl Iterator<Item = &'a Cell>) -> (Vec<usize>, usize) {
    let cells: Vec<&Cell> = cells.collect();
    let place = |cell: &Cell| Rc::as_ptr(&cell.location) as usize;
    let node = |references: usize, holds| Node { unexplained: references - 1, is_live: false, holds };
    let mut nodes: FxHashMap<usize, Node> = cells
        .iter()
        .map(|cell| (place(cell), node(Rc::strong_count(&cell.location), Holds::Contents(&cell.contents))))
        .collect();

    let mut waiting: Vec<&Datum> = cells.iter().map(|cell| &cell.contents).collect();
    while let Some(datum) = waiting.pop() {
        let Some(address) = address(datum) else { continue };
        if let Some(known) = nodes.get_mut(&address) {
            known.unexplained -= 1;
        } else if let Datum::Object(object) = datum {
            nodes.insert(address, node(Rc::strong_count(object), Holds::Parts(object)));
            Holds::Parts(object).push_onto(&mut waiting);
        }
    }

    for root in nodes.values_mut().filter(|node| node.unexplained > 0) {
        root.is_live = true;
        root.holds.push_onto(&mut waiting);
    }
    while let Some(datum) = waiting.pop() {
        if let Some(reached) =
            address(datum).and_then(|address| nodes.get_mut(&address)).filter(|node| !node.is_live)
        {
            reached.is_live = true;
            reached.holds.push_onto(&mut waiting);
        }
    }

    let garbage = cells.iter().filter(|cell| !nodes[&place(cell)].is_live).map(|cell| cell.location.number);
    (garbage.collect(), nodes.values().filter(|node| node.is_live).count())
}
