//! The store: the `S` and `Σ` of Brunotte's Figure 11, which give each location its contents and its type.
//!
//! It is a persistent map, so saving it costs nothing and undoing costs only what was changed.

use std::rc::Rc;

use crate::calculus::{Location, Type};
use crate::values::{Cell, Datum, Object, Trie, find_garbage, weight};

/// Until cells of this weight have been allocated none is collected, so that small examples show them all.
const SMALL_STORE: usize = 4096;

const NO_DANGLING: &str = "a location outlives neither its cell nor the undoing of its `new`";

#[derive(Clone, Default)]
pub struct Store {
    cells: Trie<Cell>,
    /// The number of the next cell.
    allocated: usize,
    /// What the last collection left, and the weight of what has been allocated since.
    live: usize,
    fresh: usize,
}

fn number(location: &Datum) -> usize {
    match location.unfolded().object() {
        Some(Object::Location(location)) => location.number,
        _ => unreachable!("an argument of type `Ref A` is evaluated first"),
    }
}

impl Store {
    /// Adds a cell for values of type `ty`, and gives its location.
    #[inline(never)]
    pub fn allocate(&mut self, contents: &Datum, ty: Type) -> Datum {
        if self.fresh >= self.live.max(SMALL_STORE) {
            self.collect();
        }
        let location = Rc::new(Location {
            number: self.allocated,
            contents: ty,
        });
        *self.cells.entry(location.number) = Some(Cell {
            location: location.clone(),
            contents: contents.clone(),
        });
        self.allocated += 1;
        self.fresh += weight(contents);
        Object::Location(location).into()
    }

    #[inline]
    pub fn read(&self, location: &Datum) -> &Datum {
        &self
            .cells
            .get(number(location))
            .expect(NO_DANGLING)
            .contents
    }

    #[inline]
    pub fn write(&mut self, location: &Datum, contents: &Datum) {
        self.cells
            .entry(number(location))
            .as_mut()
            .expect(NO_DANGLING)
            .contents = contents.clone();
    }

    pub fn cell(&self, number: usize) -> Option<&Cell> {
        self.cells.get(number)
    }

    /// In the order of their numbers.
    pub fn cells(&self) -> Vec<&Cell> {
        self.cells.values_from(0)
    }

    /// Takes over the cells that `later` has allocated since it was this store.
    pub fn keep_new_cells_of(&mut self, later: &Store) {
        for cell in later.cells.values_from(self.allocated) {
            *self.cells.entry(cell.location.number) = Some(cell.clone());
        }
        self.allocated = self.allocated.max(later.allocated);
    }

    fn collect(&mut self) {
        let (garbage, live) = find_garbage(self.cells());
        for number in garbage {
            self.cells.remove(number);
        }
        self.live = live;
        self.fresh = 0;
    }
}
