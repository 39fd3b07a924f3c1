//! Values at run time: what the fast evaluator computes with, and what effects store.

mod collector;
mod data;
mod datum;
mod layout;
mod quote;
mod rope;
#[cfg(test)]
mod tests;
mod text;
mod trie;
mod word;

pub use collector::{Cell, find_garbage, weight};
pub use datum::{Data, Object, Quote, Resumption, Template};

pub use layout::{Constructor, Field, Layout};
pub use trie::Trie;
pub use word::{Datum, Pool};
