//! Counting the heap, for the `memory` limit.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use mimalloc::MiMalloc;

thread_local! {
    /// For each thread, so that submissions that are graded side by side do not count against each other.
    static IN_USE: Cell<isize> = const { Cell::new(0) };
}

pub fn in_use() -> usize {
    IN_USE.get().max(0) as usize
}

/// The global allocator that the `memory` limit needs: without it, the heap counts as empty.
pub struct Allocator;

/// The system grows a large block in place, and takes it back at once.
#[inline(always)]
fn is_large(size: usize) -> bool {
    size >= 1 << 20
}

// SAFETY: each block goes to one allocator, chosen by its size, which the caller must give again to free it.
unsafe impl GlobalAlloc for Allocator {
    #[inline(always)]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        IN_USE.set(IN_USE.get() + layout.size() as isize);
        unsafe { if is_large(layout.size()) { System.alloc(layout) } else { MiMalloc.alloc(layout) } }
    }

    #[inline(always)]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        IN_USE.set(IN_USE.get() - layout.size() as isize);
        unsafe {
            if is_large(layout.size()) {
                System.dealloc(block, layout)
            } else {
                MiMalloc.dealloc(block, layout)
            }
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if is_large(layout.size()) == is_large(size) {
            IN_USE.set(IN_USE.get() + size as isize - layout.size() as isize);
            return unsafe {
                if is_large(size) {
                    System.realloc(block, layout, size)
                } else {
                    MiMalloc.realloc(block, layout, size)
                }
            };
        }
        unsafe {
            let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}
