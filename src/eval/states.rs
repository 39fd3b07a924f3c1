//! The short ways to the two effects that loops use most. Their states are kept here for as long as no other effect
//! is at work, and are handed back before one is.
//!
//! The store is taken out of `state` at the first write. An alternative of `choose` waits here until something
//! changes that resuming it would have to undo; most are resumed before that.

use std::rc::Rc;

use super::fault::{Go, PROGRESS};
use super::frozen::Frozen;
use crate::calculus::EffectId;
use crate::effects::{Store, Value, ValueType, World};
use crate::values::{Datum, Object};

/// The states of the effects.
pub struct States {
    world: World,
    /// It is empty while `world` has the store.
    store: Store,
    has_store: bool,
    /// Those that are newer than all in `world`, newest last. Nothing has changed since any of them was opened.
    alternatives: Vec<Alternative>,
}

/// The rest of a computation, and what to run in front of it.
pub struct Alternative {
    pub continuation: Rc<Frozen>,
    pub computation: Datum,
}

#[inline(always)]
fn cell_number(location: &Datum) -> usize {
    match location.object() {
        Some(Object::Location(number, _)) => *number,
        _ => Value(location.clone()).as_location().expect(PROGRESS),
    }
}

impl States {
    pub fn new(world: World) -> States {
        States {
            world,
            store: Store::default(),
            has_store: false,
            alternatives: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn world(&mut self) -> &mut World {
        if self.has_store || !self.alternatives.is_empty() {
            self.hand_back();
        }
        &mut self.world
    }

    #[inline(never)]
    fn hand_back(&mut self) {
        if std::mem::take(&mut self.has_store) {
            let place = self
                .world
                .store_mut()
                .expect("the store was taken from there");
            std::mem::swap(place, &mut self.store);
        }
        for Alternative {
            continuation,
            computation,
        } in self.alternatives.drain(..)
        {
            self.world.add_alternative(continuation, computation);
        }
    }

    /// Whether `choose` is on, and no other effect has alternatives.
    #[inline(always)]
    pub fn can_keep_alternatives(&self) -> bool {
        self.world.only_nondeterminism_chooses()
    }

    #[inline(always)]
    pub fn keep(&mut self, alternative: Alternative) {
        self.alternatives.push(alternative);
    }

    /// Takes it, and undoes what it must.
    #[inline(always)]
    pub fn newest_alternative(&mut self) -> Option<Alternative> {
        self.alternatives.pop().or_else(|| self.older_alternative())
    }

    /// The same, but only if it is kept here, and is a call whose code is known.
    #[inline(always)]
    pub fn compiled_alternative(&mut self) -> Option<Alternative> {
        let is_compiled = matches!(
            self.alternatives.last()?.computation.object(),
            Some(Object::Applied(1.., ..))
        );
        if is_compiled {
            self.alternatives.pop()
        } else {
            None
        }
    }

    #[inline(never)]
    fn older_alternative(&mut self) -> Option<Alternative> {
        let (continuation, computation) = self.world().backtrack()?;
        Some(Alternative {
            continuation: Frozen::of(continuation),
            computation,
        })
    }

    #[inline(always)]
    pub fn require(&self, effect: EffectId) -> Go<()> {
        Ok(self.world.require(effect)?)
    }

    #[inline(always)]
    fn store_mut(&mut self) -> Go<&mut Store> {
        if !self.has_store || !self.alternatives.is_empty() {
            self.take_store()?;
        }
        Ok(&mut self.store)
    }

    #[cold]
    #[inline(never)]
    fn take_store(&mut self) -> Go<()> {
        self.hand_back();
        std::mem::swap(self.world.store_mut()?, &mut self.store);
        self.has_store = true;
        Ok(())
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
