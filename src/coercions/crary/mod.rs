//! Crary's compilation of subtyping and bounded quantification into a calculus of static coercions.

mod canonical;
mod check;
mod coercion;
mod compile;
mod ends;
mod map;
mod names;
mod print;
mod reduction;
mod step;
mod subtyping;
mod target;

pub use compile::Compiler;
pub use reduction::Reduction;
pub use step::Progress;
