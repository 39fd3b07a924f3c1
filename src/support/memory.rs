//! How much memory this thread holds, for the `memory` limit.
//!
//! The count is for each thread, so that submissions that are graded side by side do not count
//! against each other. It stays at zero unless the global allocator reports here.

use std::cell::Cell;

use super::stack::stack_in_use;

thread_local! {
    /// It is negative in a thread that frees what another has allocated.
    static HEAP: Cell<isize> = const { Cell::new(0) };
}

/// For the allocator, once it has handed out `allocated` bytes and taken back `freed`. It never panics.
#[cfg(feature = "cli")]
#[inline(always)]
pub fn count_heap(allocated: usize, freed: usize) {
    // Unlike `set`, `try_with` is always inlined. It cannot fail, as the count has no destructor.
    let _ = HEAP.try_with(|heap| {
        heap.set(
            heap.get()
                .wrapping_add_unsigned(allocated)
                .wrapping_sub_unsigned(freed),
        )
    });
}

/// In bytes. A stack counts half, since unlike the heap it has no slack and is never moved as it grows.
pub fn memory_in_use() -> usize {
    #[cfg(all(feature = "web", target_family = "wasm"))]
    HEAP.set(super::browser::heap_in_use() as isize);
    HEAP.get().max(0) as usize + stack_in_use() / 2
}
