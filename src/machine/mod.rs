//! The definition of the language: the rules, evaluation contexts and strategies.

mod configuration;
mod context;
mod effect_rules;
mod note;
mod requests;
mod rule_names;
mod rules;
mod strategy;

pub use configuration::{Machine, Move, Progress, Step};
pub use context::{Cursor, Frame, Position};
pub use note::{Note, Remark};
pub use rule_names::Rule;
pub use rules::{Redex, common_record};
pub use strategy::Strategy;
