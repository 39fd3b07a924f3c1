//! Counting the heap, for the `memory` limit.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::null_mut;

use mimalloc::MiMalloc;

/// Small blocks come in sizes that are multiples of this, up to `SIZES` of them.
const GRAIN: usize = 16;
const SIZES: usize = 8;
const MOST_SPARE: usize = 64;

/// For each thread, so that submissions that are graded side by side do not count against each other.
struct Heap {
    in_use: Cell<isize>,
    /// For each small size, the blocks that were freed last, linked through their first words, and their number.
    spare: [Cell<(*mut u8, usize)>; SIZES],
}

thread_local! {
    static HEAP: Heap = const { Heap { in_use: Cell::new(0), spare: [const { Cell::new((null_mut(), 0)) }; SIZES] } };
}

#[inline(always)]
fn heap() -> &'static Heap {
    // SAFETY: it has no destructor, so it lasts as long as its thread, which a `&Heap` cannot leave.
    unsafe { &*HEAP.with(std::ptr::from_ref) }
}

pub fn in_use() -> usize {
    heap().in_use.get().max(0) as usize
}

/// The global allocator that the `memory` limit needs: without it, the heap counts as empty.
pub struct Allocator;

/// The system grows a large block in place, and takes it back at once.
#[inline(always)]
fn is_large(size: usize) -> bool {
    size >= 1 << 20
}

/// The number of its size, and the layout that all blocks of that size have.
#[inline(always)]
fn small(layout: Layout) -> Option<(usize, Layout)> {
    let grains = layout.size().div_ceil(GRAIN);
    let common = Layout::from_size_align(grains * GRAIN, GRAIN).ok()?;
    ((1..=SIZES).contains(&grains) && layout.align() <= GRAIN).then(|| (grains - 1, common))
}

// SAFETY: each block belongs to one allocator and one list, both chosen by its layout, which the caller must
// give again to free it. A spare block is no longer the caller's, and has room for the link.
unsafe impl GlobalAlloc for Allocator {
    #[inline(always)]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let heap = heap();
        unsafe {
            heap.in_use.set(heap.in_use.get() + layout.size() as isize);
            match small(layout).map(|(size, common)| (&heap.spare[size], heap.spare[size].get(), common)) {
                Some((_, (_, 0), common)) => MiMalloc.alloc(common),
                Some((spare, (block, count), _)) => {
                    spare.set((block.cast::<*mut u8>().read(), count - 1));
                    block
                }
                None if is_large(layout.size()) => System.alloc(layout),
                None => MiMalloc.alloc(layout),
            }
        }
    }

    #[inline(always)]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        let heap = heap();
        unsafe {
            heap.in_use.set(heap.in_use.get() - layout.size() as isize);
            match small(layout).map(|(size, common)| (&heap.spare[size], heap.spare[size].get(), common)) {
                Some((_, (_, MOST_SPARE), common)) => MiMalloc.dealloc(block, common),
                Some((spare, (next, count), _)) => {
                    block.cast::<*mut u8>().write(next);
                    spare.set((block, count + 1));
                }
                None if is_large(layout.size()) => System.dealloc(block, layout),
                None => MiMalloc.dealloc(block, layout),
            }
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if is_large(layout.size()) && is_large(size) {
            heap().in_use.set(heap().in_use.get() + size as isize - layout.size() as isize);
            return unsafe { System.realloc(block, layout, size) };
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
