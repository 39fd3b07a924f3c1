//! State: Brunotte's Figure 10. The store is a persistent map, so saving it costs nothing and
//! undoing costs only what was changed.

use std::any::Any;
use std::rc::Rc;

use super::collector::{Cell, find_garbage};
use super::{Action, Call, Datum, Description, Effect, Line, Object, Piece, Value};
use crate::calculus::{Location, Role};

const NEW: usize = 0;
const DEREF: usize = 1;

/// Smaller stores are never collected, so that small examples show all their cells.
const SMALL_STORE: usize = 4096;

#[derive(Clone, Default)]
pub struct State {
    cells: imbl::GenericOrdMap<usize, Cell, imbl::shared_ptr::RcK>,
    allocated: usize,
    allocations_until_collection: usize,
}

impl State {
    #[inline(never)]
    fn allocate(&mut self, call: Call<'_>) -> Datum {
        if self.allocations_until_collection == 0 && self.cells.len() >= SMALL_STORE {
            let (garbage, live) = find_garbage(self.cells.values());
            garbage.iter().for_each(|number| drop(self.cells.remove(number)));
            self.allocations_until_collection = live.max(SMALL_STORE);
        }
        self.allocations_until_collection = self.allocations_until_collection.saturating_sub(1);
        let location = Rc::new(Location { number: self.allocated, contents: call.type_argument() });
        self.cells
            .insert(location.number, Cell { location: location.clone(), contents: call.datum(0).clone() });
        self.allocated += 1;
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
            DEREF => self.cells.get(&number(call.datum(0))).expect(NO_DANGLING).contents.clone(),
            _ => {
                self.cells.get_mut(&number(call.datum(0))).expect(NO_DANGLING).contents =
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
        self.cells.values().map(line).collect()
    }

    /// A value that is carried past the undoing may hold newer locations, so their cells stay.
    fn outlast(&mut self, undone: &dyn Effect, carried: &Value) {
        let may_hold_locations = carried.0.object().is_some() && carried.0.literal().is_none();
        if may_hold_locations && let Some(undone) = (undone as &dyn Any).downcast_ref::<State>() {
            let newer = undone.cells.range(self.allocated..).map(|(number, cell)| (*number, cell.clone()));
            self.cells.extend(newer);
            self.allocated = self.allocated.max(undone.allocated);
        }
    }

    fn location(&self, number: usize) -> Option<Value> {
        Some(Value(Object::Location(self.cells.get(&number)?.location.clone()).into()))
    }
}
