//! A run-time value in one machine word, so that the evaluator moves values in registers; and the counted blocks
//! that such a word can point to. All that is unsafe about them is in this file.

use std::cell::Cell;
use std::mem::{ManuallyDrop, MaybeUninit};
use std::ptr::{NonNull, drop_in_place, null_mut};

use super::{Data, Object};
use crate::calculus::{Literal, Operator};
use crate::support::deep;

/// By its low bits: `1` is a small integer, `10` one of the forms below, and `00` a pointer to a block, of which it
/// owns one count.
pub struct Datum(NonNull<Block>);

/// The low bits of `[n]`, whose high bits are those of `n`.
const RETURNED: usize = 0b1010;
/// The low bits of a short string. Its length fills the rest of that byte, and its text the other bytes.
const TEXT: usize = 0b1_0010;
const TEXT_BITS: u32 = 5;

struct Block {
    header: Cell<Header>,
    object: Object,
}

#[derive(Clone, Copy)]
union Header {
    references: usize,
    /// Once it has no reference, a block is in a list: of those to be emptied, or of a pool's spare ones.
    next: *mut Block,
}

// A block fills one cache line.
const _: () = assert!(align_of::<Block>() >= 4 && size_of::<Block>() <= 64);

impl Datum {
    pub const UNIT: Datum = Datum::immediate(0b0010);
    pub const FALSE: Datum = Datum::immediate(0b0110);
    pub const TRUE: Datum = Datum::immediate(0b1110);

    /// The most bytes of a string that is kept in the word itself.
    pub const SHORT_TEXT: usize = if cfg!(target_endian = "little") {
        size_of::<usize>() - 1
    } else {
        0
    };

    #[inline(always)]
    const fn immediate(bits: usize) -> Datum {
        // SAFETY: every caller sets one of the two low bits.
        Datum(unsafe { NonNull::new_unchecked(std::ptr::without_provenance_mut(bits)) })
    }

    /// Equal for the same object, and for equal values that are no objects.
    #[inline(always)]
    pub fn identity(&self) -> usize {
        self.0.addr().get()
    }

    #[inline(always)]
    pub fn small(int: i64) -> Option<Datum> {
        Some(Datum::immediate(
            isize::try_from(int).ok()?.checked_mul(2)? as usize | 1,
        ))
    }

    #[inline(always)]
    pub fn as_small(&self) -> Option<i64> {
        (self.identity() & 1 == 1).then_some((self.identity() as isize >> 1) as i64)
    }

    /// Arithmetic on the words `2m + 1` and `2n + 1` themselves, where the result is small too.
    #[inline(always)]
    pub fn small_result(&self, operator: Operator, other: &Datum) -> Option<Datum> {
        let left = self.identity() as isize;
        let right = other.identity() as isize;
        if left & right & 1 == 0 {
            return None;
        }
        let doubled = match operator {
            Operator::Add => (left - 1).checked_add(right - 1)?,
            Operator::Subtract => left.checked_sub(right)?,
            Operator::Multiply => (left >> 1).checked_mul(right - 1)?,
            Operator::Divide if right > 1 => (left >> 1).div_euclid(right >> 1) * 2,
            Operator::Remainder if right > 1 => (left >> 1).rem_euclid(right >> 1) * 2,
            _ => return None,
        };
        Some(Datum::immediate(doubled as usize | 1))
    }

    /// For two small integers or two short strings: numbers that are in the order of the values.
    #[inline(always)]
    pub fn comparable_words(&self, other: &Datum) -> Option<(isize, isize)> {
        if self.identity() & other.identity() & 1 == 1 {
            return Some((self.identity() as isize, other.identity() as isize));
        }
        // The first byte of the text counts most, and the length least.
        let key = |word: usize| (word.swap_bytes() << 8 | word & 0xff) as isize ^ isize::MIN;
        (self.is_short_text() && other.is_short_text())
            .then(|| (key(self.identity()), key(other.identity())))
    }

    #[inline(always)]
    fn is_short_text(&self) -> bool {
        self.identity() % (1 << TEXT_BITS) == TEXT
    }

    /// The string, if it is short.
    #[inline(always)]
    pub fn short_text(text: &str) -> Option<Datum> {
        if text.len() > Datum::SHORT_TEXT {
            return None;
        }
        let mut word = 0;
        for byte in text.bytes().rev() {
            word = (word | usize::from(byte)) << 8;
        }
        Some(Datum::immediate(word | text.len() << TEXT_BITS | TEXT))
    }

    /// `self ++ other`, if they and that are short strings.
    #[inline(always)]
    pub fn joined_words(&self, other: &Datum) -> Option<Datum> {
        let before = self.as_short_text()?.len();
        let added = other.as_short_text()?.len();
        (before + added <= Datum::SHORT_TEXT).then(|| {
            let appended = (other.identity() & !0xff) << (8 * before);
            Datum::immediate((self.identity() | appended) + (added << TEXT_BITS))
        })
    }

    #[inline(always)]
    pub fn as_short_text(&self) -> Option<&str> {
        let length = (self.identity() & 0xff) >> TEXT_BITS;
        // SAFETY: `short_text` or `joined_words` has put that many bytes of UTF-8 after the first byte of this word.
        self.is_short_text().then(|| unsafe {
            let start = std::ptr::from_ref(self).cast::<u8>().add(1);
            str::from_utf8_unchecked(std::slice::from_raw_parts(start, length))
        })
    }

    #[inline(always)]
    pub fn as_truth(&self) -> Option<bool> {
        (self.identity() & 0b111 == 0b110).then_some(self.identity() & 0b1000 != 0)
    }

    /// `[self]`. For a small enough integer that too needs no object.
    #[inline(always)]
    pub fn wrapped(&self) -> Datum {
        match (self.identity() as isize).checked_mul(16) {
            Some(bits) if self.as_small().is_some() => Datum::immediate(bits as usize | RETURNED),
            _ => Object::Returned(self.clone()).into(),
        }
    }

    /// The `v` of `[v]`.
    #[inline(always)]
    pub fn returned(&self) -> Option<Datum> {
        match self.object() {
            Some(Object::Returned(result)) => Some(result.clone()),
            _ => (self.identity() & 0b1111 == RETURNED)
                .then(|| Datum::immediate((self.identity() as isize >> 4) as usize)),
        }
    }

    #[inline(always)]
    fn block(&self) -> Option<&Block> {
        // SAFETY: the count that this word owns keeps the block alive.
        if self.identity() & 0b11 == 0 {
            Some(unsafe { self.0.as_ref() })
        } else {
            None
        }
    }

    #[inline(always)]
    pub fn object(&self) -> Option<&Object> {
        self.block().map(|block| &block.object)
    }

    /// How many references there are to its object, if it is one.
    #[inline(always)]
    pub fn references(&self) -> Option<usize> {
        // SAFETY: a block that a word points to has references.
        self.block()
            .map(|block| unsafe { block.header.get().references })
    }

    /// Gives up this word's count. If it was the last, the block is now the caller's.
    ///
    /// # Safety
    /// The word must not be used or dropped afterwards.
    #[inline(always)]
    unsafe fn give_up(&self) -> Option<*mut Block> {
        let references = self.references()? - 1;
        if references == 0 {
            return Some(self.0.as_ptr());
        }
        self.block()?.header.set(Header { references });
        None
    }
}

impl Clone for Datum {
    #[inline(always)]
    fn clone(&self) -> Datum {
        if let (Some(block), Some(before)) = (self.block(), self.references()) {
            block.header.set(Header {
                references: before + 1,
            });
        }
        Datum(self.0)
    }
}

impl Drop for Datum {
    #[inline(always)]
    fn drop(&mut self) {
        #[inline(never)]
        unsafe fn free(block: *mut Block) {
            unsafe { Pool::with_room(0).free(block) }
        }
        // SAFETY: this is the word's last use.
        unsafe {
            if let Some(block) = self.give_up() {
                free(block);
            }
        }
    }
}

/// Blocks that have been freed, kept for the next objects. An evaluation has one, and so seldom calls the allocator.
pub struct Pool {
    first: *mut Block,
    /// How many more it will keep.
    room: usize,
}

impl Default for Pool {
    fn default() -> Pool {
        Pool::with_room(1 << 15)
    }
}

impl Pool {
    #[inline(always)]
    pub(super) fn with_room(room: usize) -> Pool {
        Pool {
            first: null_mut(),
            room,
        }
    }

    /// Finding the block first lets the object be built in place.
    #[inline(always)]
    pub fn build(&mut self, object: impl FnOnce() -> Object) -> Datum {
        let block = match self.take() {
            Some(block) => block,
            None => allocate(),
        };
        // SAFETY: the block is allocated, empty, and nobody else's.
        unsafe {
            (&raw mut (*block).header).write(Cell::new(Header { references: 1 }));
            (&raw mut (*block).object).write(object());
            Datum(NonNull::new_unchecked(block))
        }
    }

    #[inline(always)]
    fn take(&mut self) -> Option<*mut Block> {
        let block = NonNull::new(self.first)?.as_ptr();
        // SAFETY: a spare block is in the list.
        self.first = unsafe { (*block).header.get().next };
        self.room += 1;
        Some(block)
    }

    /// Drops a value, and keeps the blocks that this frees.
    #[inline(always)]
    pub fn release(&mut self, datum: Datum) {
        // SAFETY: the word is not dropped again.
        unsafe {
            if let Some(block) = ManuallyDrop::new(datum).give_up() {
                self.free(block);
            }
        }
    }

    /// Frees a block and all that only it refers to. Those wait in a list, so a deep value takes no stack.
    ///
    /// # Safety
    /// The block must hold an object, and have no reference.
    #[inline(never)]
    unsafe fn free(&mut self, mut block: *mut Block) {
        let mut waiting = Waiting(null_mut());
        // SAFETY: each part of an object is given up or dropped, once, and then the block counts as empty.
        unsafe {
            loop {
                waiting.take_parts_of(&mut (*block).object);
                if self.room == 0 {
                    deallocate(block);
                } else {
                    (*block).header.set(Header { next: self.first });
                    self.first = block;
                    self.room -= 1;
                }
                if waiting.0.is_null() {
                    return;
                }
                block = waiting.0;
                waiting.0 = (*block).header.get().next;
            }
        }
    }
}

impl Drop for Pool {
    #[inline(always)]
    fn drop(&mut self) {
        while let Some(block) = self.take() {
            // SAFETY: a spare block is empty, and the pool's alone.
            unsafe { deallocate(block) }
        }
    }
}

/// The blocks that have lost their last reference, and still hold their objects.
///
/// Each function takes over what it is given, which must not be used or dropped afterwards.
struct Waiting(*mut Block);

impl Waiting {
    #[inline(always)]
    unsafe fn take(&mut self, part: &Datum) {
        unsafe {
            if let Some(block) = part.give_up() {
                (*block).header.set(Header { next: self.0 });
                self.0 = block;
            }
        }
    }

    #[inline(always)]
    unsafe fn take_all(&mut self, parts: &mut Data) {
        unsafe {
            for part in parts.iter() {
                self.take(part);
            }
            if parts.spilled() {
                parts.set_len(0);
                drop_in_place(parts);
            }
        }
    }

    #[inline(always)]
    unsafe fn take_parts_of(&mut self, object: &mut Object) {
        unsafe {
            match object {
                Object::Tagged(_, fold, parts) => {
                    self.take(fold);
                    for part in parts {
                        self.take(part);
                    }
                }
                Object::Record(_, parts) => self.take_all(parts),
                Object::Closure(template, parts) => {
                    drop_in_place(template);
                    self.take_all(parts);
                }
                Object::Applied(_, head, parts) => {
                    self.take(head);
                    self.take_all(parts);
                }
                Object::Returned(result) => self.take(result),
                Object::Literal(Literal::Float(_)) => {}
                Object::Literal(literal) => drop_in_place(literal),
                Object::Rope(rope) if rope.shares_its_parts() => drop_in_place(rope),
                _ => drop_other(object),
            }
        }
    }
}

/// Its parts may be the last references to theirs, and so on without bound.
#[inline(never)]
unsafe fn drop_other(object: &mut Object) {
    deep(|| unsafe { drop_in_place(object) });
}

#[cold]
#[inline(never)]
fn allocate() -> *mut Block {
    Box::into_raw(Box::<Block>::new_uninit()).cast()
}

#[inline(always)]
unsafe fn deallocate(block: *mut Block) {
    drop(unsafe { Box::from_raw(block.cast::<MaybeUninit<Block>>()) });
}
