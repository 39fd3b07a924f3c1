//! State: the rules of Brunotte's Figure 10, each with what Figure 11 has it do to the store.
//! The figure's fourth rule, `fix`, needs no store and is in `machine/rules.rs`.

use std::any::Any;

use super::store::Store;
use super::{Action, Call, Description, Effect, Line, Piece, Value};
use crate::calculus::{Role, Type};
use crate::values::{Cell, Datum, Object};

#[derive(Clone, Default)]
pub struct State {
    store: Store,
}

/// ```text
/// new_A t  ──(l = t : A)──>  [l]      for a fresh l; then S(l) = t and Σ(l) = Ref A
/// ```
fn new(store: &mut Store, a: Type, t: &Datum) -> Action {
    let l = store.allocate(t, a);
    Action::give(Value(l))
}

/// ```text
/// deref_A l  ──(?l = t)──>  [t]       where S(l) = t
/// ```
fn deref(store: &Store, l: &Datum) -> Action {
    let t = store.read(l);
    Action::give(Value(t.clone()))
}

/// ```text
/// update_A l t  ──(!l := t)──>  [{}]  and then S(l) = t
/// ```
fn update(store: &mut Store, l: &Datum, t: &Datum) -> Action {
    store.write(l, t);
    Action::give(Value::unit())
}

/// The constants, in the order of the description.
#[derive(Clone, Copy)]
enum Operation {
    New,
    Deref,
    Update,
}

impl Operation {
    fn of(call: Call<'_>) -> Operation {
        [Operation::New, Operation::Deref, Operation::Update][call.constant()]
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
            .constant(
                "deref",
                "forall A. Ref A -> T A",
                Role::Operation,
                "Reads a cell.",
            )
            .constant(
                "update",
                "forall A. Ref A -> A -> T {}",
                Role::Operation,
                "Writes to a cell.",
            )
    }

    fn perform(&mut self, call: Call<'_>) -> Action {
        match Operation::of(call) {
            Operation::New => new(&mut self.store, call.type_argument(), call.datum(0)),
            Operation::Deref => deref(&self.store, call.datum(0)),
            Operation::Update => update(&mut self.store, call.datum(0), call.datum(1)),
        }
    }

    fn label(&self, call: Call<'_>, action: &Action) -> Line {
        let result = action.result().unwrap_or_else(Value::unit);
        let line = Line::default();
        match Operation::of(call) {
            Operation::New => line.value(result).text(" = ").value(call.argument(0)),
            Operation::Deref => line.value(call.argument(0)).text(" is ").value(result),
            Operation::Update => line
                .value(call.argument(0))
                .text(" := ")
                .value(call.argument(1)),
        }
    }

    fn view(&self) -> Vec<Line> {
        let line = |cell: &Cell| {
            let contents = Piece::Typed(cell.contents.clone(), cell.location.contents.clone());
            Line::default()
                .value(location_of(cell))
                .text(" = ")
                .then(contents)
        };
        self.store.cells().into_iter().map(line).collect()
    }

    /// A value that is carried past the undoing may hold newer locations, so their cells stay.
    fn after_undo(&mut self, undone: &dyn Effect, carried: &Value) {
        let may_hold_locations = carried.0.object().is_some() && carried.0.literal().is_none();
        if may_hold_locations && let Some(undone) = (undone as &dyn Any).downcast_ref::<State>() {
            self.store.keep_new_cells_of(&undone.store);
        }
    }

    fn location(&self, number: usize) -> Option<Value> {
        self.store.cell(number).map(location_of)
    }
}

fn location_of(cell: &Cell) -> Value {
    Value(Object::Location(cell.location.clone()).into())
}
