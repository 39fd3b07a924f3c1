//! Crary's compilation of subtyping and bounded quantification into a calculus of static coercions.

mod check;
mod compile;
mod print;
mod step;
mod syntax;

pub use compile::Compiler;
pub use step::{Progress, Reduction};
