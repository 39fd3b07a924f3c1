//! The short way to the store. Reading and writing cells is so common that the evaluator takes the store out of the
//! effect `state` at the first write, and puts it back before any other effect is at work.

use super::fault::{Go, PROGRESS};
use crate::effects::{Store, Value, ValueType, World};
use crate::values::{Datum, Object};

/// The states of the effects.
pub struct States {
    world: World,
    /// It is empty while `world` has the store.
    store: Store,
    has_store: bool,
}

#[inline(always)]
fn cell_number(location: &Datum) -> usize {
    match location.unfolded().object() {
        Some(Object::Location(location)) => location.number,
        _ => unreachable!("{PROGRESS}"),
    }
}

impl States {
    pub fn new(world: World) -> States {
        States {
            world,
            store: Store::default(),
            has_store: false,
        }
    }

    #[inline(always)]
    pub fn world(&mut self) -> &mut World {
        if self.has_store {
            self.swap_store().expect("the store was taken from there");
        }
        &mut self.world
    }

    #[inline(never)]
    fn swap_store(&mut self) -> Go<()> {
        std::mem::swap(self.world.store_mut()?, &mut self.store);
        self.has_store = !self.has_store;
        Ok(())
    }

    #[inline(always)]
    fn store_mut(&mut self) -> Go<&mut Store> {
        if !self.has_store {
            self.swap_store()?;
        }
        Ok(&mut self.store)
    }

    #[inline(always)]
    pub fn read(&self, location: &Datum) -> Go<Datum> {
        let store = if self.has_store {
            &self.store
        } else {
            self.world.store()?
        };
        Ok(store.read(cell_number(location)).0)
    }

    /// Gives what the cell held before.
    #[inline(always)]
    pub fn write(&mut self, location: &Datum, contents: &Datum) -> Go<Datum> {
        Ok(self
            .store_mut()?
            .write(cell_number(location), Value(contents.clone()))
            .0)
    }

    #[inline(never)]
    pub fn allocate(&mut self, ty: &Datum, contents: &Datum) -> Go<Datum> {
        let ty = ValueType(ty.ty().expect(PROGRESS).clone());
        Ok(self.store_mut()?.allocate(Value(contents.clone()), ty).0)
    }
}
