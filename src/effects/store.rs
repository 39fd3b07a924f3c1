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
    /// What the last collection left, and the weight of what has been allocated since.
    live: usize,
    fresh: usize,
}

fn location_of(cell: &Cell) -> Value {
    Value(cell.location.clone().into())
}

impl Store {
    /// Adds a cell for values of type `ty`, and gives its location.
    #[inline(never)]
    pub fn allocate(&mut self, Value(contents): Value, ValueType(ty): ValueType) -> Value {
        if self.fresh >= self.live.max(SMALL_STORE) {
            self.collect();
        }
        let location = Rc::new(Location {
            number: self.allocated,
            contents: ty,
        });
        self.allocated += 1;
        self.fresh += weight(&contents);
        location_of(
            self.cells
                .entry(location.number)
                .insert(Cell { location, contents }),
        )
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
            *self.cells.entry(cell.location.number) = Some(cell.clone());
        }
        self.allocated = self.allocated.max(later.allocated);
    }

    fn collect(&mut self) {
        let (garbage, live) = find_garbage(self.cells.values_from(0));
        for number in garbage {
            self.cells.remove(number);
        }
        self.live = live;
        self.fresh = 0;
    }
}
