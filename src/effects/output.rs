//! Output. The state is the text that has been printed but not yet shown.

use std::any::Any;

use super::{Action, Call, Description, Effect, Line, Value};
use crate::calculus::Role;
use crate::support::List;

#[derive(Clone, Default)]
pub struct Output {
    /// Each text with its serial number.
    pending: List<(u64, Value)>,
    printed: u64,
    /// Texts up to this serial number have been shown.
    shown: u64,
}

impl Output {
    fn unshown(&self) -> String {
        let texts = self
            .pending
            .oldest_first()
            .into_iter()
            .filter(|(serial, _)| *serial > self.shown);
        texts.filter_map(|(_, text)| text.as_text()).collect()
    }
}

impl Effect for Output {
    fn description(&self) -> Description {
        Description::new("output", "WriterT String")
            .writes()
            .constant(
                "print",
                "String -> T {}",
                Role::Operation,
                "Writes the text, with no newline.",
            )
    }

    fn perform(&mut self, call: Call<'_>) -> Action {
        self.printed += 1;
        self.pending.push((self.printed, call.argument(0)));
        Action::give(Value::unit())
    }

    fn label(&self, call: Call<'_>, _action: &Action) -> Line {
        Line::default().text("output ").value(call.argument(0))
    }

    fn view(&self) -> Vec<Line> {
        let held = Some(self.unshown()).filter(|text| !text.is_empty());
        held.iter()
            .map(|text| {
                Line::default()
                    .text("output held back: ")
                    .value(text.as_str().into())
            })
            .collect()
    }

    fn take_output(&mut self) -> String {
        let text = self.unshown();
        (self.pending, self.shown) = (List::default(), self.printed);
        text
    }

    /// Text that was shown is not taken back, so it must not be shown again.
    fn after_undo(&mut self, undone: &dyn Effect, _carried: &Value) {
        if let Some(undone) = (undone as &dyn Any).downcast_ref::<Output>() {
            (self.printed, self.shown) = (
                undone.printed.max(self.printed),
                undone.shown.max(self.shown),
            );
        }
    }
}
