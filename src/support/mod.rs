//! Tools that know nothing of the calculus.

mod binders;
mod list;
mod meter;
mod span;
mod stack;

pub use binders::{Binders, opening};
pub use list::List;
pub use meter::{Budget, Halt, Limit, Limits, Meter, Unwatched, Watcher};
pub use span::{SourceId, Span, Spanned};
pub use stack::{deep, stack_in_use};

/// A variable, label or tag, as the user spelt it.
pub type Name = std::rc::Rc<str>;

/// The name itself or primed, or else numbered: a suffix that tells the depth does not grow as primes would.
pub fn unused_name(name: &Name, depth: usize, is_taken: impl Fn(&Name) -> bool) -> Name {
    let mut plain = [name.clone(), format!("{name}'").into()].into_iter();
    plain.find(|own| !is_taken(own)).unwrap_or_else(|| format!("{name}'{depth}").into())
}

/// The candidate that `word` is most likely a misspelling of.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<Name> {
    let length = word.chars().count();
    let allowed = if length < 3 { 0 } else { length.div_ceil(4).min(3) };
    let lower = word.to_lowercase();
    candidates
        .into_iter()
        .filter(|candidate| *candidate != word && length < 100)
        .filter(|candidate| candidate.chars().count().abs_diff(length) <= allowed)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate.into())
}

/// Whether a terminal would act on `c` instead of showing it.
pub fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
