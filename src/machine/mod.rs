//! The definition of the language: the rules, evaluation contexts and strategies.

mod configuration;
mod context;
mod note;
mod requests;
mod rules;
mod strategy;

pub use configuration::{Machine, Move, Progress, Step};
pub use context::{Cursor, Frame, Position};
pub use note::{Note, Remark};
pub use rules::{Redex, Rule, common_record};
pub use strategy::Strategy;
