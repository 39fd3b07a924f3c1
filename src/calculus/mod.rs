//! Types and terms (Brunotte, Figure 5, and its extensions), substitution and printing.

mod alpha;
mod build;
mod constant;
mod fields;
mod literal;
mod operator;
pub mod print;
mod substitution;
mod terms;
mod traversal;
mod type_substitution;
mod types;

pub use alpha::{Digests, Likeness, same_type};
pub use constant::{Constant, Definition, EffectId, EffectSet, Location, Meaning, Operation, Role};
pub use fields::{Fields, Labels};
pub use literal::{Integer, Literal};
pub use operator::Operator;
pub use substitution::Variable;
pub use terms::{Arm, Kind, Term, Written};
pub use traversal::Binds;
pub use types::{Alias, BaseType, Fingerprint, Primitive, Type, TypeKind, TypeVariable};
