//! How a step of the evaluator ends.

use crate::effects::Fault;

/// A place in the bytecode.
pub type Address = u32;

/// Where to go on. The fault is boxed so that this fits in registers.
pub type Go<T = Address> = Result<T, Box<Fault>>;

/// Why a value has the form that an instruction expects.
pub const PROGRESS: &str = "a well-typed term does not get stuck";
