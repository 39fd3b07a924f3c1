//! First-class continuations. The state only counts them, to give each a name.

use super::{Action, Call, Description, Effect, Value};
use crate::calculus::Role;

#[derive(Clone, Default)]
pub struct Continuations {
    captured: usize,
}

impl Effect for Continuations {
    fn description(&self) -> Description {
        Description::new("continuations", "ContT R").off_by_default().constant(
            "callcc",
            "forall A. ((A -> T Bot) -> T A) -> T A",
            Role::Control,
            "Calls a function with the rest of the computation, as a function that does not return.",
        )
    }

    fn perform(&mut self, call: Call<'_>) -> Action {
        self.captured += 1;
        Action::apply(
            call.argument(0),
            call.continuation(&format!("k'{}", self.captured)),
        )
    }

    fn after_undo(&mut self, undone: &dyn Effect, _carried: &Value) {
        if let Some(undone) = (undone as &dyn std::any::Any).downcast_ref::<Continuations>() {
            self.captured = undone.captured;
        }
    }
}
