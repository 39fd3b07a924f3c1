//! Names, subtyping, joins and strong types.

mod checker;
mod data;
mod derivation;
mod error;
mod matching;
mod resolve;

mod scope;
mod structural;
mod subtyping;
mod tree;

pub use checker::{Checker, Instance, Style};
pub use data::{is_inhabited, non_data_part, unpointed_part};
pub use derivation::{Assumption, Context, Derivation, Judgement, Rule, typing_rule};
pub use error::{
    Demand, EffectProblem, Hint, Problem, Sequenced, Sort, TypeError, Unreachable, Warning,
};
pub use matching::Match;
pub use resolve::{Resolver, RunTime, distinct, distinct_in_pattern};
pub use scope::{Declared, Scope, TypeName};
pub use subtyping::{
    Bases, By, Flaw, Goal, Polarity, Quantifiers, RecursiveTypes, Refutation, Rules, Stop,
    Subsumption, Subtyping, Via, premise_variables,
};
pub use tree::Typed;
