//! The store: the `S` and `Σ` of Brunotte's Figure 11, which give each location its contents and its type.
//!
//! It is a persistent map, so saving it costs nothing and undoing costs only what was changed.

use std::rc::Rc;

use super::{Value, ValueType};
use crate::calculus::Location;
use crate::values::{Cell, Trie, find_garbage, weight};

/// Until cells of this weight have been allocated none is collected, so that small examples show them all.
const SMALL_STORE: usize = 4096;

const NO_DANGLING: &str = "a location outlives neither its cell nor the undoing of its `new`";

#[derive(Clone, Default)]
pub struct Store {
    cells: Trie<Cell>,
    /// The number of the next cell.
    allocated: usize,
    /// What the last search for garbage left: the cells, and those with the objects in them.
    live_cells: usize,
    live: usize,
    /// The cells that have been allocated since the last collection, and their weight.
    fresh_cells: usize,
    fresh: usize,
}

#[inline]
fn location_of(cell: &Cell) -> Value {
    Value(cell.location.clone().into())
}

impl Store {
    /// Adds a cell for values of type `ty`, and gives its location.
    #[inline(never)]
    pub fn allocate(&mut self, Value(contents): Value, ValueType(ty): ValueType) -> Value {
        if self.fresh >= (2 * self.live).max(SMALL_STORE) {
            self.collect();
        }
        let location = Rc::new(Location {
            number: self.allocated,
            contents: ty,
        });
        self.allocated += 1;
        self.fresh_cells += 1;
        self.fresh += weight(&contents);
        let cell = Cell { location, contents };
        let location = location_of(&cell);
        self.cells.insert(cell.location.number, cell);
        location
    }

    #[inline(always)]
    pub fn read(&self, number: usize) -> Value {
        Value(self.cells.get(number).expect(NO_DANGLING).contents.clone())
    }

    /// Gives what the cell held before.
    #[inline(always)]
    pub fn write(&mut self, number: usize, contents: Value) -> Value {
        let cell = self.cells.get_mut(number).expect(NO_DANGLING);
        Value(std::mem::replace(&mut cell.contents, contents.0))
    }

    pub fn location(&self, number: usize) -> Option<Value> {
        self.cells.get(number).map(location_of)
    }

    /// Each location with its contents and their type, in the order of their numbers.
    pub fn cells(&self) -> impl Iterator<Item = (Value, Value, ValueType)> {
        let entry = |cell: &Cell| {
            (
                location_of(cell),
                Value(cell.contents.clone()),
                ValueType(cell.location.contents.clone()),
            )
        };
        self.cells.values_from(0).into_iter().map(entry)
    }

    /// Takes over the cells that `later` has allocated since it was this store.
    pub fn keep_new_cells_of(&mut self, later: &Store) {
        for cell in later.cells.values_from(self.allocated) {
            self.cells.insert(cell.location.number, cell.clone());
        }
        self.allocated = self.allocated.max(later.allocated);
    }

    /// Drops the cells that nothing refers to. Only if the store has grown even so does it search for the others.
    #[inline(never)]
    fn collect(&mut self) {
        let cells = self.cells.values_from(0);
        let abandoned = cells.iter().filter(|cell| cell.is_abandoned());
        let mut garbage: Vec<_> = abandoned.map(|cell| cell.location.number).collect();
        let growth = (cells.len() - garbage.len()).saturating_sub(self.live_cells);
        let weight_of_growth = growth.saturating_mul(self.fresh.div_ceil(self.fresh_cells));
        if weight_of_growth >= self.fresh / 2 {
            (garbage, self.live) = find_garbage(&cells);
            self.live_cells = cells.len() - garbage.len();
        }
        for number in garbage {
            self.cells.remove(number);
        }
        self.fresh_cells = 0;
        self.fresh = 0;
    }
}
