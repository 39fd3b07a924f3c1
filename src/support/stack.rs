//! Recursion over user input, on stack segments that are added as they are needed.

use std::cell::Cell;

const RED_ZONE: usize = 56 << 10;
const SEGMENT: usize = 2 << 20;

thread_local! {
    /// Only a count, for the `memory` limit. No result depends on it.
    static SEGMENTS: Cell<usize> = const { Cell::new(0) };
}

struct Segment;

impl Drop for Segment {
    fn drop(&mut self) {
        SEGMENTS.set(SEGMENTS.get() - 1);
    }
}

/// Runs one level of a recursion, on a new segment if this one is nearly full.
#[cfg(not(all(feature = "web", target_family = "wasm")))]
#[inline]
pub fn deep<R>(level: impl FnOnce() -> R) -> R {
    with_segment(level)
}

/// The same in a browser, where the engine's own stack must grow too.
#[cfg(all(feature = "web", target_family = "wasm"))]
pub fn deep<R>(level: impl FnOnce() -> R) -> R {
    /// One copy for all callers keeps the download small.
    #[inline(never)]
    fn enter(level: &mut dyn FnMut()) {
        with_segment(|| super::browser::with_engine_stack(level));
    }
    let mut level = Some(level);
    let mut result = None;
    enter(&mut || result = level.take().map(|level| level()));
    result.expect("the level has run")
}

#[inline]
fn with_segment<R>(level: impl FnOnce() -> R) -> R {
    if stacker::remaining_stack().is_some_and(|room| room >= RED_ZONE) {
        return level();
    }
    SEGMENTS.set(SEGMENTS.get() + 1);
    let _counted = Segment;
    stacker::grow(SEGMENT, level)
}

/// The bytes of the segments that this thread has added.
pub fn stack_in_use() -> usize {
    SEGMENTS.get() * SEGMENT
}

/// Runs `work` on a stack of a fixed size, so that the segments that it adds do not depend on its caller. A browser
/// has one thread, and needs none.
pub fn on_fresh_stack<R>(work: impl FnOnce() -> R) -> R {
    /// That of a main thread on Linux.
    const STACK: usize = 8 << 20;
    if cfg!(target_family = "wasm") {
        work()
    } else {
        stacker::grow(STACK, work)
    }
}
