//! Names, subtyping, joins and strong types.

mod application;
mod bases;
mod check;
mod derivation;
mod error;
mod hints;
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
pub use derivation::{Assumption, Context, Derivation, Judgement, Rule};
pub use error::{Demand, Hint, Problem, Sort, TypeError, Unreachable, Warning};
pub use resolve::{Resolver, RunTime, distinct};
pub use scope::{Scope, TypeName};
pub use subtyping::{Flaw, Quantifiers, RecursiveTypes, Refutation, Rules, Stop, Subtyping, Via};
pub use variance::{Polarity, unpointed_part};
