//! Crary's compilation of subtyping and bounded quantification into a calculus of static coercions.

mod canonical;
mod check;
mod compile;
mod map;
mod print;
mod reduction;
mod step;
mod syntax;

pub use compile::Compiler;
pub use reduction::Reduction;
pub use step::Progress;
