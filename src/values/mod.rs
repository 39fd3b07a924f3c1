//! Values at run time: what the fast evaluator computes with, and what effects store.

mod collector;
mod datum;
mod quote;
mod trie;
mod word;

pub use collector::{Cell, find_garbage, weight};
pub use datum::{Data, Object, Quote, Resumption, Template};
pub use quote::with_values;
pub use trie::Trie;
pub use word::Datum;
