//! Counting the heap, for the `memory` limit.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::null_mut;
use std::sync::OnceLock;

use mimalloc::MiMalloc;

use crate::support::stack_in_use;

/// Small blocks come in sizes that are multiples of this, up to `SIZES` of them.
const GRAIN: usize = 16;
const SIZES: usize = 16;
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

/// A stack counts half, since unlike the heap it has no slack and is never moved as it grows.
pub fn in_use() -> usize {
    heap().in_use.get().max(0) as usize + stack_in_use() / 2
}

/// What the system lets this process map, if it says. It is asked once, so the answer never changes.
pub fn address_space() -> Option<usize> {
    static CAP: OnceLock<Option<usize>> = OnceLock::new();
    *CAP.get_or_init(|| {
        #[cfg(unix)]
        let caps = [rlimit::Resource::AS, rlimit::Resource::DATA]
            .map(|resource| resource.get_soft().ok().filter(|cap| *cap != rlimit::INFINITY));
        #[cfg(not(unix))]
        let caps = [None::<u64>];
        caps.into_iter().flatten().min()?.try_into().ok()
    })
}

/// mimalloc is faster, but it reserves a gigabyte of addresses at once, which a cap cannot spare.
#[inline(always)]
fn small_blocks() -> &'static dyn GlobalAlloc {
    if address_space().is_some() { &System } else { &MiMalloc }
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
                Some((_, (_, 0), common)) => small_blocks().alloc(common),
                Some((spare, (block, count), _)) => {
                    spare.set((block.cast::<*mut u8>().read(), count - 1));
                    block
                }
                None if is_large(layout.size()) => System.alloc(layout),
                None => small_blocks().alloc(layout),
            }
        }
    }

    #[inline(always)]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        let heap = heap();
        unsafe {
            heap.in_use.set(heap.in_use.get() - layout.size() as isize);
            match small(layout).map(|(size, common)| (&heap.spare[size], heap.spare[size].get(), common)) {
                Some((_, (_, MOST_SPARE), common)) => small_blocks().dealloc(block, common),
                Some((spare, (next, count), _)) => {
                    block.cast::<*mut u8>().write(next);
                    spare.set((block, count + 1));
                }
                None if is_large(layout.size()) => System.dealloc(block, layout),
                None => small_blocks().dealloc(block, layout),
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
