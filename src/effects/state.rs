//! State: the rules of Brunotte's Figure 10, each with what Figure 11 has it do to the store.
//! The figure's fourth rule, `fix`, needs no store and is in `machine/rules.rs`.

use std::any::Any;

use super::store::Store;
use super::{Action, Call, Description, Effect, Line, Value, ValueType};
use crate::calculus::Role;

#[derive(Clone, Default)]
pub struct State {
    pub(super) store: Store,
}

/// ```text
/// new_A t  ──(l = t : A)──>  [l]      for a fresh l; then S(l) = t and Σ(l) = Ref A
/// ```
fn new(store: &mut Store, a: ValueType, t: Value) -> Action {
    let l = store.allocate(t, a);
    Action::give(l)
}

/// ```text
/// deref_A l  ──(?l = t)──>  [t]       where S(l) = t
/// ```
fn deref(store: &Store, l: &Value) -> Action {
    let t = store.read(number(l));
    Action::give(t)
}

/// ```text
/// update_A l t  ──(!l := t)──>  [{}]  and then S(l) = t
/// ```
fn update(store: &mut Store, l: &Value, t: Value) -> Action {
    store.write(number(l), t);
    Action::give(Value::unit())
}

fn number(location: &Value) -> usize {
    location
        .as_location()
        .expect("an argument of type `Ref A` is evaluated first")
}

/// The constants, in the order of the description.
#[derive(Clone, Copy)]
pub enum Operation {
    New,
    Deref,
    Update,
}

impl Operation {
    pub const ALL: [Operation; 3] = [Operation::New, Operation::Deref, Operation::Update];

    fn of(call: Call<'_>) -> Operation {
        Operation::ALL[call.constant()]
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
            Operation::New => new(&mut self.store, call.type_argument(), call.argument(0)),
            Operation::Deref => deref(&self.store, &call.argument(0)),
            Operation::Update => update(&mut self.store, &call.argument(0), call.argument(1)),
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
        let line = |(location, contents, ty)| {
            Line::default()
                .value(location)
                .text(" = ")
                .typed(contents, &ty)
        };
        self.store.cells().map(line).collect()
    }

    /// A value that is carried past the undoing may hold newer locations, so their cells stay.
    fn after_undo(&mut self, undone: &dyn Effect, carried: &Value) {
        if carried.may_hold_locations()
            && let Some(undone) = (undone as &dyn Any).downcast_ref::<State>()
        {
            self.store.keep_new_cells_of(&undone.store);
        }
    }

    fn location(&self, number: usize) -> Option<Value> {
        self.store.location(number)
    }
}
