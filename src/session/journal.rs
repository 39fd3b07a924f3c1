//! How the journal has changed, for a front end that keeps a copy of it.

use std::rc::Rc;

use super::{Source, State};

impl State {
    /// How many entries of the history of `earlier` are still there, and the entries after those.
    pub fn history_since(&self, earlier: &State) -> (usize, Vec<&Source>) {
        let last_known = earlier.journal.top();
        let is_new = |entry: &&Rc<Source>| !last_known.is_some_and(|last| Rc::ptr_eq(last, entry));
        let newest_first = self.journal.iter().take_while(is_new);
        let mut added: Vec<&Source> = newest_first.map(Rc::as_ref).collect();
        added.reverse();
        (self.journal.len() - added.len(), added)
    }
}
