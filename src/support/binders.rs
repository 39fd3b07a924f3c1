//! The binders around a place in a tree, for turning names into de Bruijn indices and back.

use rustc_hash::FxHashMap;

use super::Name;

#[derive(Default)]
pub struct Binders {
    stack: Vec<Name>,
    places: FxHashMap<Name, Vec<usize>>,
}

impl Binders {
    pub fn push(&mut self, name: &Name) {
        self.places
            .entry(name.clone())
            .or_default()
            .push(self.stack.len());
        self.stack.push(name.clone());
    }

    pub fn pop(&mut self) {
        if let Some(places) = self.stack.pop().and_then(|name| self.places.get_mut(&name)) {
            places.pop();
        }
    }

    /// The innermost binder of `name` is index 0. Nothing refers to `_`.
    pub fn index_of(&self, name: &str) -> Option<u32> {
        let place = self.places.get(name).filter(|_| name != "_")?.last()?;
        Some((self.stack.len() - 1 - place) as u32)
    }

    /// Outermost first.
    pub fn names(&self) -> &[Name] {
        &self.stack
    }
}

/// What each index becomes when there is an argument for each of some binders, the last for the innermost.
pub fn opening<T: Clone>(arguments: &[T], variable: impl Fn(u32) -> T) -> impl Fn(u32) -> T {
    move |index| match arguments.iter().rev().nth(index as usize) {
        Some(argument) => argument.clone(),
        None => variable(index - arguments.len() as u32),
    }
}
