//! Names, subtyping, joins and strong types.

mod application;
mod bases;
mod check;
mod derivation;
mod equations;
mod error;
mod hints;
mod instance;
mod lattice;
mod recorder;
mod resolve;
mod resolve_types;
mod scope;
mod subtype_derivation;
mod subtyping;
mod variance;

pub use bases::Bases;
pub use check::{Checker, Style, Typed};
pub use derivation::{Assumption, Context, Derivation, Judgement, Rule, typing_rule};
pub use error::{Demand, Hint, Problem, Sequenced, Sort, TypeError, Unreachable, Warning};
pub use instance::Instance;
pub use resolve::{Resolver, RunTime, distinct};
pub use scope::{Scope, TypeName};
pub use subtyping::{By, Flaw, Goal, Quantifiers, RecursiveTypes, Refutation, Rules, Stop, Subsumption};
pub use subtyping::{Subtyping, Via, premise_variables};
pub use variance::{Polarity, unpointed_part};
