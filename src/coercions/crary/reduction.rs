//! One step of a compiled term, by evaluation or by canonicalisation.

use super::target::{Shape, Target};
use crate::coercions::Translated;

/// The name of a rule, and the term that it gives.
pub struct Reduction {
    /// Those that begin with `c.` only move coercions, and leave the erasure as it is.
    pub rule: &'static str,
    pub result: Target,
}

pub type Stepped = Translated<Option<Reduction>>;

pub fn step(rule: &'static str, result: Target) -> Stepped {
    Ok(Some(Reduction { rule, result }))
}

/// The same step, with subterm number `position` of `whole` as its redex.
pub fn inside(whole: &Target, position: usize, inner: Option<Reduction>) -> Option<Reduction> {
    let Reduction { rule, result } = inner?;
    let result = match whole.shape() {
        Shape::Coerced(by, _) => result.coerced(by.clone()),
        Shape::Core(model, parts) => {
            let mut parts = parts.clone();
            parts[position] = result;
            Shape::Core(model.clone(), parts).into()
        }
    };
    Some(Reduction { rule, result })
}
