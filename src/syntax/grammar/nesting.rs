//! Recursive rules, for any depth of nesting.

use chumsky::prelude::*;
use chumsky::recursive::Direct;

use super::parts::{Grammar, Input};
use crate::support::deep;

type Nested<'a, T> = Recursive<Direct<'a, 'a, Input<'a>, T, extra::Default>>;

/// As chumsky's, whose own way to grow the stack is not enough in a browser.
pub fn recursive<'a, T: 'a, G: Grammar<'a, T>>(
    define: impl FnOnce(Nested<'a, T>) -> G,
) -> Nested<'a, T> {
    if !cfg!(target_family = "wasm") {
        return chumsky::recursive::recursive(define);
    }
    chumsky::recursive::recursive(|itself| {
        let rule = define(itself).boxed();
        custom(move |input| deep(|| input.parse(&rule)))
    })
}
