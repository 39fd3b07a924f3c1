mod calculus;
mod effects;
mod eval;
mod machine;
mod reasoning;
mod support;
mod syntax;
mod typing;
