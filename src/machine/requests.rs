//! Declared operations on the machine: finding the handler, and ending a branch that has none.

use super::{Cursor, Frame};
use crate::calculus::{Handler, Kind, Role, Term};

impl Cursor {
    /// For a cursor on a declared operation in `E`: its handler, and how many frames lie inside that.
    pub fn handler_of_request(&self) -> Option<(&Handler, usize)> {
        let (operation, 0) = self.focus.as_request()? else {
            return None;
        };
        self.frames
            .iter()
            .enumerate()
            .find_map(|(inside, Frame { parent, .. })| match parent.kind() {
                Kind::Handle(handler) if handler.clause(Some(operation)).is_some() => {
                    Some((&**handler, inside))
                }
                _ => None,
            })
    }

    /// The rule `handle`: replaces the handler, and all that is inside it, by its clause for the operation.
    pub(super) fn handle_request(&mut self) {
        let (handler, inside) = self
            .handler_of_request()
            .expect("the redex is a handled operation");
        let result = handler.on_request(&self.focus, |hole| self.filled(hole, inside));
        self.focus = result.expect("the handler has the clause");
        for _ in 0..=inside {
            self.pop();
        }
    }
}

/// The `op v` of `E[op v]`, for a term that has no step left, so that no handler in `E` has `op`.
pub fn unhandled(mut term: &Term) -> Option<&Term> {
    loop {
        term = match term.kind() {
            _ if matches!(term.as_request(), Some((_, 0))) => return Some(term),
            Kind::Bind { first, .. } => first,
            Kind::Handle(handler) => &handler.body,
            Kind::Apply(tried, _) => match term.as_operation()? {
                (_, operation, 0) if matches!(operation.role, Role::Handler { .. }) => {
                    tried.kind().argument()?
                }
                _ => return None,
            },
            _ => return None,
        };
    }
}
