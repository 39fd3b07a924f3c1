//! Tools that know nothing of the calculus.

mod binders;
#[cfg(all(feature = "web", target_family = "wasm"))]
mod browser;
mod list;
mod memory;
mod meter;
mod name;
mod sorting;
mod span;
mod stack;

pub use binders::{Binders, opening};
#[cfg(all(feature = "web", target_family = "wasm"))]
pub use browser::decode_in_browser;
pub use list::List;
#[cfg(feature = "cli")]
pub use memory::count_heap;
pub use memory::memory_in_use;
pub use meter::{Budget, Halt, Limit, Limits, Meter, Unwatched, Watcher};
pub use name::{Name, nearest, unused_name};
pub use sorting::Sorting;
pub use span::{SourceId, Span, Spanned};
pub use stack::{deep, on_fresh_stack};

/// Whether a terminal would act on `c` instead of showing it.
pub fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
