//! Replies and errors as text, diagnostics, JSON, LaTeX, DOT and HTML. It writes nothing itself.

mod diagnostic;
mod export;
mod forms;
mod help;
pub mod json;
mod layout;
mod prose;
mod replies;
mod stepper;
mod style;
mod tree;
mod words;

pub use diagnostic::Diagnostic;
pub use export::export;
#[cfg(feature = "web")]
pub use layout::Laid;
pub use replies::outcome_text;
#[cfg(feature = "web")]
pub use stepper::excerpt_text;
pub use style::{Ink, Style, clipped, counted, defused};
pub use words::{diagnose, file_diagnostic};
