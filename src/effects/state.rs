//! State: Brunotte's Figure 10. The store is a persistent map, so saving it costs nothing and
//! undoing costs only what was changed.

use std::any::Any;
use std::rc::Rc;

use super::collector::{Cell, find_garbage, weight};
use super::trie::Trie;
use super::{Action, Call, Datum, Description, Effect, Line, Object, Piece, Value};
use crate::calculus::{Location, Role};

const NEW: usize = 0;
const DEREF: usize = 1;

/// Until cells of this weight have been allocated none is collected, so that small examples show them all.
const SMALL_STORE: usize = 4096;

#[derive(Clone, Default)]
pub struct State {
    cells: Trie<Cell>,
    allocated: usize,
    /// What the last collection left, and the weight of what has been allocated since.
    live: usize,
    fresh: usize,
}

impl State {
    #[inline(never)]
    fn allocate(&mut self, call: Call<'_>) -> Datum {
        if self.fresh >= self.live.max(SMALL_STORE) {
            let (garbage, live) = find_garbage(self.cells.values_from(0));
            garbage.into_iter().for_each(|number| self.cells.remove(number));
            (self.live, self.fresh) = (live, 0);
        }
        let location = Rc::new(Location { number: self.allocated, contents: call.type_argument() });
        *self.cells.entry(location.number) =
            Some(Cell { location: location.clone(), contents: call.datum(0).clone() });
        self.allocated += 1;
        self.fresh += weight(call.datum(0));
        Object::Location(location).into()
    }
}

const NO_DANGLING: &str = "a location outlives neither its cell nor the undoing of its `new`";

fn number(location: &Datum) -> usize {
    match location.unfolded().object() {
        Some(Object::Location(location)) => location.number,
        _ => unreachable!("an argument of type `Ref A` is evaluated first"),
    }
}

impl Effect for State {
    fn description(&self) -> Description {
        Description::new("state", "StateT Store")
            .lasting()
            .constant(
                "new",
                "forall A. A -> T (Ref A)",
                Role::Operation,
                "Allocates a cell that holds the value.",
            )
            .constant("deref", "forall A. Ref A -> T A", Role::Operation, "Reads a cell.")
            .constant("update", "forall A. Ref A -> A -> T {}", Role::Operation, "Writes to a cell.")
    }

    fn perform(&mut self, call: Call<'_>) -> Action {
        Action::give(Value(match call.constant() {
            NEW => self.allocate(call),
            DEREF => self.cells.get(number(call.datum(0))).expect(NO_DANGLING).contents.clone(),
            _ => {
                self.cells.entry(number(call.datum(0))).as_mut().expect(NO_DANGLING).contents =
                    call.datum(1).clone();
                Datum::UNIT
            }
        }))
    }

    fn label(&self, call: Call<'_>, action: &Action) -> Line {
        let result = action.result().unwrap_or_else(Value::unit);
        let (cell, sign, contents) = match call.constant() {
            NEW => (result, " = ", call.argument(0)),
            DEREF => (call.argument(0), " is ", result),
            _ => (call.argument(0), " := ", call.argument(1)),
        };
        Line::default().value(cell).text(sign).value(contents)
    }

    fn view(&self) -> Vec<Line> {
        let line = |Cell { location, contents }: &Cell| {
            let typed = Piece::Typed(contents.clone(), location.contents.clone());
            Line::default().value(Value(Object::Location(location.clone()).into())).text(" = ").then(typed)
        };
        self.cells.values_from(0).into_iter().map(line).collect()
    }

    /// A value that is carried past the undoing may hold newer locations, so their cells stay.
    fn outlast(&mut self, undone: &dyn Effect, carried: &Value) {
        let may_hold_locations = carried.0.object().is_some() && carried.0.literal().is_none();
        if may_hold_locations && let Some(undone) = (undone as &dyn Any).downcast_ref::<State>() {
            for newer in undone.cells.values_from(self.allocated) {
                *self.cells.entry(newer.location.number) = Some(newer.clone());
            }
            self.allocated = self.allocated.max(undone.allocated);
        }
    }

    fn location(&self, number: usize) -> Option<Value> {
        Some(Value(Object::Location(self.cells.get(number)?.location.clone()).into()))
    }
}
