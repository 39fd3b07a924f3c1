//! Nondeterminism, searched depth first. The state is the alternatives that are waiting.

use super::{Action, Branch, Call, Description, Effect, Line};
use crate::calculus::Role;
use crate::support::List;

#[derive(Clone, Default)]
pub struct Nondeterminism {
    waiting: List<Branch>,
}

impl Effect for Nondeterminism {
    fn description(&self) -> Description {
        Description::new("nondeterminism", "ListT")
            .constant(
                "choose",
                "forall A. T A -> T A -> T A",
                Role::Choice,
                "Goes on with the left computation, and later with the right one.",
            )
            .constant("fail", "T Bot", Role::Failure, "Ends this branch with no result.")
    }

    fn perform(&mut self, call: Call<'_>) -> Action {
        self.waiting.push(call.branch(call.argument(1)));
        Action::run(call.argument(0))
    }

    fn next_branch(&mut self) -> Option<Branch> {
        self.waiting.pop()
    }

    fn view(&self) -> Vec<Line> {
        self.waiting.iter().map(|branch| Line::default().text("waiting: ").branch(branch)).collect()
    }
}
