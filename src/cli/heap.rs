//! The global allocator. It counts the heap for the `memory` limit, and keeps small blocks for reuse.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::null_mut;
use std::sync::OnceLock;

use mimalloc::MiMalloc;

use crate::support::count_heap;

/// Small blocks come in sizes that are multiples of this, up to `SIZES` of them.
const GRAIN: usize = 16;
const SIZES: usize = 16;
const MOST_SPARE: usize = 64;

/// The blocks of one small size that were freed last, linked through their first words.
#[derive(Clone, Copy)]
struct Spares {
    first: *mut u8,
    count: usize,
}

thread_local! {
    static SPARES: [Cell<Spares>; SIZES] = const { [const { Cell::new(Spares { first: null_mut(), count: 0 }) }; SIZES] };
}

#[inline(always)]
fn spares(size: usize) -> &'static Cell<Spares> {
    let Ok(lists) = SPARES.try_with(std::ptr::from_ref) else {
        unreachable!("it has no destructor")
    };
    // SAFETY: so it lasts as long as its thread, which a `&Cell` cannot leave.
    unsafe { &(*lists)[size] }
}

/// What the system lets this process map, if it says. It is asked once, so the answer never changes.
pub fn address_space() -> Option<usize> {
    static CAP: OnceLock<Option<usize>> = OnceLock::new();
    *CAP.get_or_init(|| {
        #[cfg(unix)]
        let caps = [rlimit::Resource::AS, rlimit::Resource::DATA].map(|resource| {
            resource
                .get_soft()
                .ok()
                .filter(|cap| *cap != rlimit::INFINITY)
        });
        #[cfg(not(unix))]
        let caps = [None::<u64>];
        caps.into_iter().flatten().min()?.try_into().ok()
    })
}

/// mimalloc is faster, but it reserves a gigabyte of addresses at once, which a cap cannot spare.
#[inline(always)]
fn small_blocks() -> &'static dyn GlobalAlloc {
    if address_space().is_some() {
        &System
    } else {
        &MiMalloc
    }
}

/// The global allocator that the `memory` limit needs: without it, the heap counts as empty.
pub struct Allocator;

/// The system grows a block of this size in place, and takes it back at once. A smaller one is better kept for the
/// next use: grading runs one endless recursion after another, and fresh pages cost more than the recursion does.
const LARGE: usize = 64 << 20;

#[inline(always)]
fn is_large(size: usize) -> bool {
    size >= LARGE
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
        let block = unsafe {
            match small(layout) {
                Some((size, common)) => match spares(size).get() {
                    Spares { count: 0, .. } => small_blocks().alloc(common),
                    Spares { first, count } => {
                        spares(size).set(Spares {
                            first: first.cast::<*mut u8>().read(),
                            count: count - 1,
                        });
                        first
                    }
                },
                None if is_large(layout.size()) => System.alloc(layout),
                None => small_blocks().alloc(layout),
            }
        };
        // A request that fails holds no memory.
        if !block.is_null() {
            count_heap(layout.size(), 0);
        }
        block
    }

    #[inline(always)]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count_heap(0, layout.size());
        unsafe {
            match small(layout) {
                Some((size, common)) => match spares(size).get() {
                    Spares {
                        count: MOST_SPARE, ..
                    } => small_blocks().dealloc(block, common),
                    Spares { first, count } => {
                        block.cast::<*mut u8>().write(first);
                        spares(size).set(Spares {
                            first: block,
                            count: count + 1,
                        });
                    }
                },
                None if is_large(layout.size()) => System.dealloc(block, layout),
                None => small_blocks().dealloc(block, layout),
            }
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if is_large(layout.size()) && is_large(size) {
            let moved = unsafe { System.realloc(block, layout, size) };
            if !moved.is_null() {
                count_heap(size, layout.size());
            }
            return moved;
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

/// The test program keeps the system's allocator, so the count here is of these calls alone.
#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::memory_in_use;

    fn bytes(size: usize) -> Layout {
        Layout::from_size_align(size, 8).unwrap()
    }

    #[test]
    fn a_request_that_fails_is_not_counted_and_leaves_the_block_as_it_was() {
        let too_large = std::hint::black_box(isize::MAX as usize - 4096);
        for size in [24, 4096, LARGE] {
            unsafe {
                let block = Allocator.alloc(bytes(size));
                block.write_bytes(7, size);
                // Two of these would overflow the count.
                for _ in 0..3 {
                    assert!(std::hint::black_box(Allocator.alloc(bytes(too_large))).is_null());
                    assert!(
                        std::hint::black_box(Allocator.realloc(block, bytes(size), too_large))
                            .is_null()
                    );
                }
                assert_eq!(memory_in_use(), size);
                assert_eq!(block.add(size - 1).read(), 7);
                Allocator.dealloc(block, bytes(size));
            }
            assert_eq!(memory_in_use(), 0);
        }
    }

    #[test]
    fn a_block_keeps_its_contents_as_it_grows_large_and_shrinks_again() {
        let sizes = [5000, LARGE, LARGE + 5000, 5000];
        unsafe {
            let mut block = Allocator.alloc(bytes(sizes[0]));
            block.write_bytes(7, sizes[0]);
            for pair in sizes.windows(2) {
                block = Allocator.realloc(block, bytes(pair[0]), pair[1]);
                assert_eq!((block.add(4999).read(), memory_in_use()), (7, pair[1]));
            }
            Allocator.dealloc(block, bytes(5000));
        }
        assert_eq!(memory_in_use(), 0);
    }

    #[test]
    fn blocks_are_aligned_keep_their_contents_and_are_counted_exactly() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut live: Vec<(*mut u8, Layout, u8)> = Vec::new();
        for step in 0..6000 {
            let most = [256, 256, 256, 5000][rng.usize(..4)];
            let size = rng.usize(1..=most);
            let mark = step as u8;
            // Growing first and shrinking later fills and empties the lists of spare blocks.
            let frees = !live.is_empty() && rng.u32(..10) < if step < 3000 { 3 } else { 8 };
            unsafe {
                if frees {
                    let (block, layout, mark) = live.swap_remove(rng.usize(..live.len()));
                    assert!(
                        std::slice::from_raw_parts(block, layout.size())
                            .iter()
                            .all(|byte| *byte == mark)
                    );
                    if rng.u32(..4) == 0 {
                        let moved = Allocator.realloc(block, layout, size);
                        let kept = std::slice::from_raw_parts(moved, size.min(layout.size()));
                        assert!(kept.iter().all(|byte| *byte == mark));
                        moved.write_bytes(mark, size);
                        live.push((
                            moved,
                            Layout::from_size_align(size, layout.align()).unwrap(),
                            mark,
                        ));
                    } else {
                        Allocator.dealloc(block, layout);
                    }
                } else {
                    let layout = Layout::from_size_align(size, 1 << rng.u32(..8)).unwrap();
                    let block = Allocator.alloc(layout);
                    block.write_bytes(mark, size);
                    live.push((block, layout, mark));
                }
            }
            assert!(
                live.last()
                    .is_none_or(|(block, layout, _)| block.addr() % layout.align() == 0)
            );
            assert_eq!(
                memory_in_use(),
                live.iter()
                    .map(|(_, layout, _)| layout.size())
                    .sum::<usize>()
            );
        }
    }
}
