//! What a user most likely meant by an entry that is wrong, or surprising.
//!
//! The cure is found by a search over small rewritings of the entry's text. Its caller checks each of
//! them, so a cure parses and has a type in the current language.

mod blame;
mod columns;
mod construct;
mod habits;
mod outline;
mod repairs;
mod search;
mod site;
mod surprises;
mod types;
mod verdict;

pub use blame::{Blame, blame};
pub use construct::{Construct, construct_at};
pub use search::{Advice, advise};
pub use surprises::{Surprise, SurpriseKind, surprises};
pub use types::Types;
pub use verdict::{Complaint, Objection, Verdict};

/// Whether another language has this name for something of ours.
pub fn is_foreign_name(name: &str) -> bool {
    matches!(
        name,
        "return" | "pure" | "fun" | "fn" | "function" | "do" | "match"
    ) || habits::names::our_terms(name).next().is_some()
}
