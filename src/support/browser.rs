//! What is done another way in a browser: growing the stack, counting memory, and decoding text.
//!
//! WebAssembly has two stacks. `stacker` can grow the one in linear memory, but not the engine's own.
//! The page can: it calls back into the module on a new one.

use std::alloc::System;
use std::borrow::Cow;
use std::cell::Cell;

use cap::Cap;
use scoped_tls_hkt::scoped_thread_local;
use wasm_bindgen::prelude::wasm_bindgen;

#[global_allocator]
static HEAP: Cap<System> = Cap::new(System, usize::MAX);

#[wasm_bindgen(raw_module = "moggi:host")]
extern "C" {
    /// How many levels of a recursion one stack of the engine is trusted with.
    #[wasm_bindgen(js_name = levelsPerStack)]
    fn levels_per_stack() -> u32;

    /// Calls `run_level` on a new stack.
    #[wasm_bindgen(js_name = onNewStack)]
    fn on_new_stack();

    /// If it is strict, it gives nothing for bytes that break the encoding's rules.
    fn decode(encoding: &str, bytes: &[u8], is_strict: bool) -> Option<String>;
}

thread_local! {
    static LEVELS_LEFT: Cell<u32> = Cell::new(levels_per_stack());
}

scoped_thread_local!(static mut LEVEL: for<'a> &'a mut (dyn FnMut() + 'a));

#[wasm_bindgen]
pub fn run_level() {
    LEVEL.with(|level| level());
}

/// Runs one level of a recursion, on a new stack of the engine if this one has had its share.
pub(super) fn with_engine_stack(level: &mut dyn FnMut()) {
    let left = LEVELS_LEFT.get();
    if left > 0 {
        LEVELS_LEFT.set(left - 1);
        level();
    } else {
        LEVELS_LEFT.set(levels_per_stack());
        LEVEL.set(level, on_new_stack);
    }
    LEVELS_LEFT.set(left);
}

pub(super) fn heap_in_use() -> usize {
    HEAP.allocated()
}

/// The text, and whether it was damaged. With `encoding_rs`, the download would hold the tables of every encoding.
pub fn decode_in_browser(encoding: &str, bytes: &[u8]) -> (Cow<'static, str>, bool) {
    match decode(encoding, bytes, true) {
        Some(text) => (text.into(), false),
        None => (
            decode(encoding, bytes, false).unwrap_or_default().into(),
            true,
        ),
    }
}
