//! Nondeterminism, searched depth first. The state is the alternatives that are waiting.

use super::{Action, Branch, Call, Description, Effect, Line};
use crate::calculus::Role;
use crate::support::List;

#[derive(Clone, Default)]
pub struct Nondeterminism {
    /// Kept apart, since it is often resumed before another is opened.
    newest: Option<Branch>,
    older: List<Branch>,
}

impl Nondeterminism {
    pub(super) fn open(&mut self, alternative: Branch) {
        if let Some(older) = self.newest.replace(alternative) {
            self.older.push(older);
        }
    }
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
            .constant(
                "fail",
                "T Bot",
                Role::Failure,
                "Ends this branch with no result.",
            )
    }

    fn perform(&mut self, call: Call<'_>) -> Action {
        self.open(call.branch(call.argument(1)));
        Action::run(call.argument(0))
    }

    fn next_branch(&mut self) -> Option<Branch> {
        self.newest.take().or_else(|| self.older.pop())
    }

    fn view(&self) -> Vec<Line> {
        self.newest
            .iter()
            .chain(self.older.iter())
            .map(|branch| Line::default().text("waiting: ").branch(branch))
            .collect()
    }
}
