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

impl Cell {
    /// Whether nothing refers to it at all. That is how most cells end, and it takes no search to see.
    pub fn is_abandoned(&self) -> bool {
        Rc::strong_count(&self.location) == 1
    }

    fn address(&self) -> usize {
        Rc::as_ptr(&self.location).addr()
    }
}

/// A cell, or an object with several references. An object with one counts as a part of what holds it.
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

/// A reference to what is counted: its address, and for an object the value that refers to it.
type Reference<'a> = (usize, Option<&'a Datum>);

/// Follows references.
#[derive(Default)]
struct Search<'a> {
    waiting: Vec<Holds<'a>>,
    found: Vec<Reference<'a>>,
    /// How many cells and objects it has looked into.
    visited: usize,
}

impl<'a> Search<'a> {
    fn next_reference(&mut self) -> Option<Reference<'a>> {
        while self.found.is_empty() {
            match self.waiting.pop()? {
                Holds::Contents(contents) => self.follow(contents),
                Holds::Parts(Object::Location(_, location)) => {
                    self.found.push((Rc::as_ptr(location).addr(), None))
                }
                Holds::Parts(object) => object.for_each_part(|part| self.follow(part)),
            }
            self.visited += 1;
        }
        self.found.pop()
    }

    #[inline]
    fn follow(&mut self, datum: &'a Datum) {
        match datum.object() {
            Some(object) if datum.references() == Some(1) => {
                self.waiting.push(Holds::Parts(object))
            }
            Some(Object::Literal(_) | Object::Type(..)) | None => {}
            Some(_) => self.found.push((datum.identity(), Some(datum))),
        }
    }
}

/// Roughly how many objects a new cell keeps alive, itself included. It looks no further than a bound.
pub fn weight(contents: &Datum) -> usize {
    const HEAVIEST: usize = 256;
    if contents.object().is_none() {
        return 1;
    }
    let mut weight = 1;
    let mut waiting = SmallVec::<[&Object; 8]>::from_iter(contents.object());
    while let Some(object) = waiting.pop().filter(|_| weight < HEAVIEST) {
        weight += 1;
        if let Object::Literal(literal) = object {
            weight += literal.bytes() / size_of::<Object>();
        }
        object.for_each_part(|part| {
            waiting.extend(part.object().filter(|_| part.references() == Some(1)))
        });
    }
    weight.min(HEAVIEST)
}

/// The numbers of the unreachable cells, and how many cells and objects are live.
pub fn find_garbage(cells: &[&Cell]) -> (Vec<usize>, usize) {
    let counted = |references: usize, holds| Counted {
        unexplained: references - 1,
        is_live: false,
        holds,
    };
    let mut nodes = FxHashMap::<usize, Counted>::default();
    nodes.reserve(cells.len());
    for cell in cells {
        nodes.insert(
            cell.address(),
            counted(
                Rc::strong_count(&cell.location),
                Holds::Contents(&cell.contents),
            ),
        );
    }

    let mut search = Search::default();
    for cell in cells {
        search.waiting.push(Holds::Contents(&cell.contents));
        while let Some((address, datum)) = search.next_reference() {
            if let Some(known) = nodes.get_mut(&address) {
                known.unexplained -= 1;
            } else if let Some((object, references)) =
                datum.and_then(|datum| datum.object().zip(datum.references()))
            {
                nodes.insert(address, counted(references, Holds::Parts(object)));
                search.waiting.push(Holds::Parts(object));
            }
        }
    }

    let mut search = Search::default();
    for root in nodes.values_mut().filter(|node| node.unexplained > 0) {
        root.is_live = true;
        search.waiting.push(root.holds);
    }
    while let Some((address, _)) = search.next_reference() {
        if let Some(reached) = nodes.get_mut(&address).filter(|node| !node.is_live) {
            reached.is_live = true;
            search.waiting.push(reached.holds);
        }
    }

    let garbage = cells.iter().filter(|cell| !nodes[&cell.address()].is_live);
    (
        garbage.map(|cell| cell.location.number).collect(),
        search.visited,
    )
}
