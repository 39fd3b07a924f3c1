//! Types and terms (Brunotte, Figure 5, and its extensions), substitution and printing.

mod alpha;
mod build;
mod builtin;
mod constant;
mod data;
mod fields;
mod handler;
mod literal;
pub mod matrix;
mod monad;
mod operator;
mod pattern;
pub mod print;
mod recursion;
mod replacement;
mod substitution;
mod summary;
mod terms;
mod traversal;
mod type_substitution;
mod types;

pub use alpha::{Digests, Likeness, same_type};
pub use builtin::{Builtin, Computed};
pub use constant::{Constant, EffectId, EffectSet, Location, Meaning, Operation, Role};
pub use data::{Inspect, View, compare_data, select_arm};
pub use fields::{Fields, Labels};
pub use handler::{Clause, Handler, Signature, resumption};
pub use literal::{Integer, Literal};
pub use monad::{InMonad, Monad};
pub use operator::Operator;
pub use pattern::{Arm, Pattern, PatternKind, Site};
pub use recursion::{Defined, Definition, Group, Recursion};
pub use substitution::Variable;
pub use terms::{Hole, Kind, Term, Written};
pub use traversal::Binds;
pub use types::{Alias, BaseType, Fingerprint, Gap, Primitive, Type, TypeKind, TypeVariable};
